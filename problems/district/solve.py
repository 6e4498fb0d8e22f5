"""One point of a front: the best design under given caps, with its proven bound."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from moodesign.problems.district import merging
from moodesign.problems.district.district import District
from moodesign.problems.district.formulation import Formulation
from moodesign.problems.district.genome import Genome
from moodesign.problems.district.layout import Layout
from moodesign.problems.district.plan import Plan, operate, without_idle
from moodesign.problems.district.tightening import Tightening, tighten
from moodesign.problems.milp import Indices, Model, Solution, Status, relative_gap

Watch = Callable[[float, float], bool]

# HiGHS repeats its slow root heuristics after each restart.
OPTIONS = {"mip_allow_restart": False}
# On a small model, branching at once is several times faster than those heuristics.
FEW_BINARIES = 100
PLAIN_BRANCHING = {
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
}
MANY_BINARIES = 300
SITE_TURNS = 4
ROUGH_GAP, ROUGH_NODES = 0.01, 500  # for searches that only prepare the real one


@dataclass(frozen=True)
class Settings:
    gap: float = 0.005
    absolute_gap: float = 0.0
    tightening: Tightening = "parent"
    merged_consumers: int = 0


class Answer(NamedTuple):
    plan: Plan | None
    bound: float
    status: Status


def value(layout: Layout, measures: Mapping[str, float]) -> float:
    return sum(weight * measures[name] for name, weight in layout.weights.items())


def solve(
    district: District,
    goal: Layout,
    settings: Settings,
    *,
    starts: Iterable[tuple[str, ...]] = (),
    bound: float = -math.inf,
    seconds: float = math.inf,
    watch: Watch | None = None,
) -> Answer:
    """Chooses what `goal` is to build. `starts` are structures to try first; `bound` is known already."""
    attempt = _Attempt(district, goal, settings, time.monotonic() + seconds, watch, bound)
    attempt.offer(*starts)
    attempt.offer(*Genome(attempt.priced).guesses())
    if not attempt.over and 0 < settings.merged_consumers < len(merging.mergeable(attempt.priced)):
        attempt.merge_first()
    if not attempt.over and len(district.items) > MANY_BINARIES:
        attempt.sites_first()
    status = "optimal" if attempt.over else attempt.whole()
    if attempt.abandoned:
        status = "stopped"
    elif attempt.hurried and status == "optimal":  # good enough, but it may not repeat
        status = "time limit"
    return Answer(attempt.best, attempt.bound, status)


@dataclass
class _Attempt:
    """The best plan and the best bound so far, and the ways to better them."""

    district: District
    goal: Layout
    settings: Settings
    deadline: float
    watch: Watch | None
    bound: float
    best: Plan | None = None
    objective: float = math.inf
    hurried: bool = False
    abandoned: bool = False

    @functools.cached_property
    def priced(self) -> District:
        return self.district.repriced(self.goal.cost_lines)

    @property
    def over(self) -> bool:
        return self.abandoned or self._close(self.objective, self.bound)

    def offer(self, *builds: tuple[str, ...]) -> None:
        for build in builds:
            if plan := operate(self.district, self.goal.replace(build=build)):
                plan = without_idle(self.district, plan)
                if (objective := value(self.goal, plan.measures)) < self.objective:
                    self.best, self.objective = plan, objective

    def merge_first(self) -> None:
        """Choose the sites for merged consumers, and then all else for the real ones. It proves nothing."""
        limits: dict[str, Any] = {"gap": max(self.settings.gap, ROUGH_GAP), "nodes": ROUGH_NODES}
        rough = self._formulate(merging.merged(self.priced, self.settings.merged_consumers))
        if (solution := self._run(rough, rough.model, share=0.25, **limits)).found:
            sites = rough.district.only(rough.build(solution.values)).sites
            narrowed = self._formulate(merging.at_sites(self.priced, sites))
            self._take(narrowed, self._run(narrowed, narrowed.model, share=0.4, **limits))

    def sites_first(self) -> None:
        """Branch on the plants and storage alone, and solve the network for the best choices in turn.

        A few plants decide most of the bound, but among hundreds of routes the solver comes to them late.
        The bound is the least over the choices solved and, with routes relaxed, over all the others.
        """
        form = self._formulate(self.priced)
        at_site = np.array([asset.node in self.priced.sites for asset in self.priced.assets], bool)
        sites = form.built[: len(at_site)][at_site]
        others, floors = form.model.relaxed(), list[float]()
        others.integer[sites] = True
        for turn in range(SITE_TURNS + 1):
            limits: dict[str, Any] = {"gap": 0.25 * self.settings.gap, "nodes": ROUGH_NODES}
            relaxed = self._run(form, others, share=0.5, options=PLAIN_BRANCHING, **limits)
            self.bound = max(self.bound, min([relaxed.bound, *floors]))
            if (
                not relaxed.found
                or self.over
                or turn == SITE_TURNS
                or self._close(self.objective, relaxed.bound)
            ):
                return
            if turn == 0:  # most routes are whole already, and the few others are quickly settled
                built = relaxed.values[form.built]
                whole = form.built[np.abs(built - built.round()) < 1e-6]
                self._take(
                    form, self._run(form, _held(form.model, whole, relaxed), share=0.5, nodes=ROUGH_NODES)
                )
                if self.over:
                    return
            held = self._run(form, _held(form.model, sites, relaxed), share=0.7, floor=relaxed.bound)
            self._take(form, held)
            floors.append(max(held.bound, relaxed.bound))
            chosen = relaxed.values[sites].round()
            others.constrain_sum(1.0 - 2.0 * chosen, sites, low=1.0 - chosen.sum())

    def whole(self) -> Status:
        """A binary that is 1e-6 off can carry real flow. If rounding it matters, try more strictly."""
        form = self._formulate(self.priced)
        for tolerance in (1e-6, 1e-9):
            options = {"mip_feasibility_tolerance": tolerance}
            solution = self._run(form, form.model, floor=self.bound, options=options, shown=True)
            self._take(form, solution)
            if solution.status == "infeasible" and self.best:
                continue
            self.bound = max(self.bound, solution.bound)
            if solution.status not in ("optimal", "stopped"):
                return solution.status
            if self.over or self.objective <= solution.objective + 1e-5 * abs(solution.objective):
                return "optimal"
        return "failed"

    def _close(self, objective: float, bound: float) -> bool:
        near = math.isfinite(objective) and objective - bound <= self.settings.absolute_gap
        return near or relative_gap(objective, bound) <= self.settings.gap

    def _formulate(self, district: District) -> Formulation:
        form = Formulation(district)
        tighten(form, self.settings.tightening)
        form.limit(self.goal.ranges)
        form.objective(self.goal.weights)
        return form

    def _take(self, form: Formulation, solution: Solution) -> None:
        if solution.found:
            self.offer(form.build(solution.values))

    def _run(
        self,
        form: Formulation,
        model: Model,
        *,
        share: float = 1.0,
        gap: float | None = None,
        nodes: int | None = None,
        floor: float | None = None,
        options: Mapping[str, Any] | None = None,
        shown: bool = False,
    ) -> Solution:
        """A solve in the goal's own units, within a `share` of the time left.

        Given a `floor` that is known to bound it, it starts from the best plan and ends once it cannot beat
        that by more than the gap. Its own figures are `shown` only if they hold for the whole problem.
        """

        def watch(objective: float, bound: float) -> bool:
            objective = min(self.objective, form.worth * objective)
            bound = max(form.worth * bound, -math.inf if floor is None else floor)
            if self.watch and self.watch(*((objective, bound) if shown else (self.objective, self.bound))):
                self.abandoned = True
            return self.abandoned or (floor is not None and self._close(objective, bound))

        start = None
        if floor is not None and self.best:
            built = np.array([item.key in self.best.size for item in form.district.items])
            if (model.low[form.built] <= built).all() and (built <= model.high[form.built]).all():
                start = np.full(len(model.cost), np.nan)
                start[form.built] = built
        solution = model.solve(
            gap=self.settings.gap if gap is None else gap,
            seconds=share * (self.deadline - time.monotonic()),
            nodes=nodes,
            start=start,
            watch=watch,
            options={
                **OPTIONS,
                **(PLAIN_BRANCHING if len(form.built) <= FEW_BINARIES else {}),
                **(options or {}),
                "mip_abs_gap": max(self.settings.absolute_gap / form.worth, 1e-6),
            },
        )
        self.hurried |= solution.status == "time limit"
        return replace(solution, objective=form.worth * solution.objective, bound=form.worth * solution.bound)


def _held(model: Model, binaries: Indices, at: Solution) -> Model:
    twin = model.copy()
    twin.low[binaries] = twin.high[binaries] = at.values[binaries].round()
    return twin
