"""Which cooling system a steam plant should have, how large, and when it should spend its water."""

from moodesign.problems.cooling.declaration import problem

__all__ = ["problem"]
