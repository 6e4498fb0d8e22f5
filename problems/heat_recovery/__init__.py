"""Heat recovery networks."""

from moodesign.problems.heat_recovery.declaration import problem

__all__ = ["problem"]
