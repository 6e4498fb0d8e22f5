"""The built-in problems. Load them by name, with `moodesign.get_problem`."""
