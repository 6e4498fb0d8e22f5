"""The declaration of a problem."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from moodesign._declare.goals import Limit, Objective, Output
from moodesign._declare.variables import Choice, Real, Variable
from moodesign._errors import Fault, InputError, suggest

if TYPE_CHECKING:
    from moodesign._declare.search import Search
    from moodesign._declare.sheet import Check, Sheet

MOST_OBJECTIVES = 5
# Columns that a run adds, and the argument that carries the case.
RESERVED_NAMES = ("id", "case", "feasible", "reason", "evaluation")

Kind = TypeVar("Kind", bound=Variable)


@dataclass(frozen=True)
class InnerLoop:
    """The rule by which operating variables are set for each design.

    It improves `objective` (default: the first) within the limits. With `hold_others`, no other objective
    may get worse than at the defaults. To save time it can skip designs whose summed violation at the
    defaults exceeds `max_violation`, or that trail the front by over `front_margin` of its extent.
    `parts` maps an output that is the worst of several others to those, so that its limit has no kink.
    """

    objective: Objective | None = None
    hold_others: bool = True
    max_violation: float | None = None
    front_margin: float | None = None
    max_iterations: int = 50
    parts: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Prepared:
    """What `Problem.prepare` returns."""

    plant: Any  # the model's `case` argument; it is pickled to workers, so it must not refer to files
    problem: Problem | None = None  # a narrowed problem, if some choices had to be left out
    notices: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """A model with what may be chosen, what is traded and what is limited.

    `model` takes variables as keyword arguments and returns a mapping or NamedTuple of outputs. It may also
    take `case`, or single fields of the case by name. With `vectorized` it gets and returns arrays.
    """

    name: str
    design: Sequence[Variable]
    objectives: Sequence[Objective]
    model: Callable[..., Any]
    constraints: Sequence[Limit] = ()
    operating: Sequence[Real] = ()
    case: Any = None  # a Case, dataclass or NamedTuple (class or instance), or a dict
    vectorized: bool = False
    inner_loop: InnerLoop = InnerLoop()

    summary: str = ""
    outputs: Sequence[Output] = ()  # if given, all of them
    caveats: Sequence[str] = ()  # what the model leaves out; every report repeats them
    merit: Objective | None = None  # the one figure that most users buy by; its best design is pointed out
    colour_by: str = ""  # the choice that colours the front; default: the first one that varies
    # An output named `failure` that is k > 0 marks a design that cannot be rated, for reason k - 1 here.
    failures: Sequence[str] = ()
    evaluations: int = 10_000  # the default budget
    methods: Mapping[str, type[Search]] = field(default_factory=dict)  # its own; may replace "nsga2"
    default_method: str = "nsga2"

    # Defaults that depend on the case: gets the problem with its checked case, before the study's overrides.
    adapt: Callable[[Problem], Problem] | None = None
    # Builds tables for the model: gets the problem after the study's overrides. May raise InputError.
    prepare: Callable[[Problem], Prepared] | None = None
    # The detail of one design, from (problem, plant, its variables and outputs).
    sheet: Callable[[Problem, Any, Mapping[str, Any]], Sheet] | None = None
    # The detail of a whole study, from (problem, plant, front as a DataFrame).
    overview: Callable[[Problem, Any, Any], Sheet] | None = None
    checks: Callable[[], Iterable[Check]] | None = None

    def __post_init__(self) -> None:
        kinds = {"design": Variable, "operating": Real, "objectives": Objective, "constraints": Limit}
        wanted = {Variable: "Real, Integer or Choice", Objective: "Minimize or Maximize", Real: "Real"}
        faults = []
        for group, kind in kinds.items():
            object.__setattr__(self, group, tuple(getattr(self, group)))
            cure = f"List only {wanted.get(kind, 'AtMost or AtLeast')}."
            faults += [
                Fault(group, f"holds {x!r}.", cure) for x in getattr(self, group) if not isinstance(x, kind)
            ]
        if faults := faults or list(self._faults()):
            raise InputError(faults, f'problem "{self.name}"')

    def _faults(self) -> Iterator[Fault]:
        if not callable(self.model):
            yield Fault("model", f"{self.model!r} is not a function.", "Pass the function, uncalled.")
        if not self.design:
            yield Fault("design", "there is no variable.", "Declare at least one.")
        if not 1 <= len(self.objectives) <= MOST_OBJECTIVES:
            yield Fault("objectives", f"there are {len(self.objectives)}.", f"Give 1 to {MOST_OBJECTIVES}.")
        for group, items in (("variable", self.variables), ("objective", self.objectives)):
            for name, count in Counter(item.name for item in items).items():
                if count > 1:
                    yield Fault(f'{group} "{name}"', "it is declared twice.", "Remove or rename one.")
        choices = [variable.name for variable in self.design if isinstance(variable, Choice)]
        for variable in self.variables:
            where = f'variable "{variable.name}"'
            if variable.name in RESERVED_NAMES:
                yield Fault(where, "a run uses that name itself.", "Rename it.")
            if variable.only_if and variable.only_if[0] not in choices:
                yield Fault(where, "only_if names no choice.", suggest(variable.only_if[0], choices))

    @property
    def variables(self) -> tuple[Variable, ...]:
        """Design variables, then operating variables."""
        return (*self.design, *self.operating)

    def variable(self, name: str, kind: type[Kind] = Variable) -> Kind:  # type: ignore[assignment]
        """The variable of that name, which must be of that kind."""
        for variable in self.variables:
            if variable.name == name and isinstance(variable, kind):
                return variable
        raise KeyError(name)

    def replace(self, **changes: Any) -> Problem:
        """A copy with other fields."""
        return dataclasses.replace(self, **changes)

    def replace_variable(self, name: str, **changes: Any) -> Problem:
        """A copy in which one variable has other fields, such as `high=20`."""
        changed: Variable = dataclasses.replace(self.variable(name), **changes)
        return self.replace(
            design=[changed if variable.name == name else variable for variable in self.design],
            operating=[changed if variable.name == name else variable for variable in self.operating],
        )

    def to_pymoo(self, *, inner_loop: bool = True) -> Any:
        """A vectorised pymoo problem on a matrix of floats, for any pymoo algorithm.

        Integers and the positions of choices are rounded. Its `frame(X)` gives names, values and outputs.
        """
        from moodesign._search.pymoo_problem import to_pymoo

        return to_pymoo(self, inner_loop)
