"""Weather files: known by their content, repaired where that is safe, and refused where it is not."""

from moodesign._input.weather.year import Weather

__all__ = ["Weather"]
