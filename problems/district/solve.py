"""One point of a front: the best design under given caps, with its proven bound."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moodesign.problems.district import merging
from moodesign.problems.district.district import CARRIERS, District
from moodesign.problems.district.formulation import Formulation
from moodesign.problems.district.genome import Genome
from moodesign.problems.district.layout import Layout
from moodesign.problems.district.plan import Plan, operate, without_idle
from moodesign.problems.district.tightening import Tightening, tighten
from moodesign.problems.milp import Status, relative_gap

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
MERGING_GAP = 0.01
MERGING_NODES = 500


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
    deadline = time.monotonic() + seconds
    priced = district.repriced(goal.cost_lines)
    best = _best(district, goal, [*starts] or Genome(priced).guesses())

    def proven(objective: float) -> bool:
        return relative_gap(objective, bound) <= settings.gap

    if best and proven(value(goal, best.measures)):
        return Answer(best, bound, "optimal")

    def search(
        among: District, start: Plan | None, share: float, watch: Watch | None, **limits: float
    ) -> tuple[tuple[str, ...] | None, float, float, Status]:
        form = Formulation(among)
        tighten(form, settings.tightening)
        form.limit(goal.ranges)
        worth = form.objective(goal.weights)
        values = np.full(len(form.model.cost), np.nan)
        values[form.built] = [bool(start and item.key in start.size) for item in among.items]
        solution = form.model.solve(
            gap=limits.get("gap", settings.gap),
            seconds=share * (deadline - time.monotonic()),
            nodes=MERGING_NODES if share < 1.0 else None,
            start=values if start else None,
            watch=watch and (lambda objective, floor: watch(worth * objective, worth * floor)),
            options=OPTIONS
            | (PLAIN_BRANCHING if len(among.items) <= FEW_BINARIES else {})
            | {"mip_abs_gap": max(settings.absolute_gap / worth, 1e-6)}
            | {"mip_feasibility_tolerance": limits.get("tolerance", 1e-6)},
        )
        build = None
        if solution.found:
            build = tuple(
                i.key for i, y in zip(among.items, solution.values[form.built], strict=True) if y > 0.5
            )
        return build, worth * solution.objective, worth * solution.bound, solution.status

    hurried = False
    if 0 < settings.merged_consumers < len(merging.mergeable(priced)):
        # These bounds hold for smaller problems only, so the watcher is not shown them.
        blind = watch and (lambda *_: watch(math.inf, -math.inf))
        rough, gap = merging.merged(priced, settings.merged_consumers), max(settings.gap, MERGING_GAP)
        build, *_, first = search(rough, None, 0.25, blind, gap=gap)
        if build is not None:
            narrowed = merging.at_sites(priced, rough.only(build).sites)
            build, *_, second = search(narrowed, None, 0.4, blind, gap=gap)
            best = _best(district, goal, [build], best)
            hurried = second == "time limit"
        hurried |= first == "time limit"

    # A binary that is 1e-6 off can carry real flow. Should rounding it matter, try again more strictly.
    for tolerance in (1e-6, 1e-9):
        build, objective, floor, status = search(priced, best, 1.0, watch, tolerance=tolerance)
        best = _best(district, goal, [build], best)
        if status == "infeasible" and best:
            status = "failed"
            continue
        bound = max(bound, floor)
        if status != "optimal" or (best and value(goal, best.measures) <= objective + 1e-5 * abs(objective)):
            break
    return Answer(best, bound, "time limit" if hurried and status == "optimal" else status)


def _best(
    district: District, goal: Layout, builds: Iterable[tuple[str, ...] | None], known: Plan | None = None
) -> Plan | None:
    plans = [operate(district, goal.replace(build=build)) for build in builds if build is not None]
    lean = [without_idle(district, plan) for plan in plans if plan]
    return min([*lean, known] if known else lean, key=lambda plan: value(goal, plan.measures), default=None)


def shortfall(district: District, seconds: float) -> str:
    """Why no design meets the demands, whatever the limits."""
    form = Formulation(district, elastic=True)
    form.model.cost[form.unmet.variable] = 1.0
    for model in (form.model.relaxed(), form.model):
        solution = model.solve(gap=0.01, seconds=seconds, nodes=MERGING_NODES)
        if solution.bound > 1e-6 and solution.found:
            unmet = form.unmet.at(solution.values)
            by_carrier = np.array(
                [unmet[form.demand_carriers == k].sum(axis=0) for k in range(len(CARRIERS))]
            )
            return "; ".join(
                f'the {CARRIERS[k]} demand in period "{district.periods.names[p]}" '
                f"({district.demand[:, k, p].sum():,.0f} kW) is {by_carrier[k, p]:,.0f} kW "
                "beyond all that can be built"
                for k, p in enumerate(by_carrier.argmax(axis=1))
                if by_carrier[k, p] > 1e-7 * district.power_scale
            )
    single = Formulation(district)
    for (node, carrier), sources in district.sources.items():
        if not single.model.high[single.built[sources]].any():
            peak = district.periods.names[int(district.demand[node, carrier].argmax())]
            return (
                f'no single source can meet the {CARRIERS[carrier]} demand of "{district.nodes[node].name}" '
                f'in period "{peak}"; case.consumers = "hybrid" lets several share it'
            )
    k, p = np.unravel_index(district.demand.sum(axis=0).argmax(), district.demand.shape[1:])
    return (
        f'the demands, which peak with {CARRIERS[k]} in period "{district.periods.names[p]}", cannot be met '
        'with one source for each consumer; case.consumers = "hybrid" lets several share a load'
    )
