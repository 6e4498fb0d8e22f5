"""District heating, cooling and power: where to build and what to connect, at what cost and CO2."""

from moodesign.problems.district.declaration import problem

__all__ = ["problem"]
