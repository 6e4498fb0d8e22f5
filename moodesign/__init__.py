"""Multi-objective design of thermal plant equipment."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moodesign._analysis.comparison import compare as compare
    from moodesign._analysis.screening import screen as screen
    from moodesign._declare.goals import AtLeast as AtLeast
    from moodesign._declare.goals import AtMost as AtMost
    from moodesign._declare.goals import Maximize as Maximize
    from moodesign._declare.goals import Minimize as Minimize
    from moodesign._declare.problem import Problem as Problem
    from moodesign._declare.variables import Choice as Choice
    from moodesign._declare.variables import Integer as Integer
    from moodesign._declare.variables import Real as Real
    from moodesign._errors import InputError as InputError
    from moodesign._errors import RunError as RunError
    from moodesign._input.registry import get_problem as get_problem
    from moodesign._run.api import optimize as optimize
    from moodesign._run.api import rate as rate
    from moodesign._run.api import resume as resume
    from moodesign._run.design import Design as Design
    from moodesign._run.result import Result as Result
    from moodesign._run.result import load as load
    from moodesign._run.sweep import sweep as sweep
    from moodesign._search.nsga2 import NSGA2 as NSGA2
    from moodesign.kernels import kernel as kernel

__version__ = "0.1.0"

# Names load on first use, so that the command line starts without numba, pandas or pymoo.
_HOMES = {
    "_analysis.comparison": ("compare",),
    "_analysis.screening": ("screen",),
    "_declare.goals": ("AtLeast", "AtMost", "Maximize", "Minimize"),
    "_declare.problem": ("Problem",),
    "_declare.variables": ("Choice", "Integer", "Real"),
    "_errors": ("InputError", "RunError"),
    "_input.registry": ("get_problem",),
    "_run.api": ("optimize", "rate", "resume"),
    "_run.design": ("Design",),
    "_run.result": ("Result", "load"),
    "_run.sweep": ("sweep",),
    "_search.nsga2": ("NSGA2",),
    "kernels": ("kernel",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'moodesign' has no attribute {name!r}")
        return getattr(importlib.import_module(f"moodesign.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
