"""An A-frame air-cooled condenser for a site and a turbine."""

from moodesign.problems.aframe.declaration import problem

__all__ = ["problem"]
