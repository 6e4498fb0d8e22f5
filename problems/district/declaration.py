"""The problem `district`."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from typing import Any

from moodesign import InputError, Minimize, Problem
from moodesign.authoring import Check, Fault, Prepared, Sheet, Structure, suggest
from moodesign.problems.district import rating
from moodesign.problems.district.assemble import assemble
from moodesign.problems.district.case import DistrictCase
from moodesign.problems.district.district import District
from moodesign.problems.district.exact import ExactSearch
from moodesign.problems.district.formulation import CO2, COST
from moodesign.problems.district.layout import Layout
from moodesign.problems.district.plan import operate
from moodesign.problems.district.sheet import plan_sheet
from moodesign.problems.district.shortfall import shortfall
from moodesign.problems.district.solve import Answer, Settings, solve
from moodesign.problems.district.structure_search import StructureSearch
from moodesign.problems.milp import relative_gap

RATING_SECONDS = 120.0


@functools.lru_cache(maxsize=1)
def _cheapest(district: District) -> Answer:
    return solve(district, Layout(), Settings(), seconds=RATING_SECONDS)


def rate_district(layout: str, case: District) -> dict[str, float]:
    """The outputs of a layout; without one, those of the cheapest design."""
    if not layout:
        plan, bound, status = _cheapest(case)
        if not plan:
            return rating.failed(rating.SHORT)
        gap = min(relative_gap(plan.measures[COST], bound), 1.0)
        return rating.outputs(plan) | {"gap": gap, "stopped_early": int(status == "time limit")}
    if not (read := Layout.read(layout)) or not set(read.build) <= {item.key for item in case.items}:
        return rating.failed(rating.UNREADABLE)
    plan = operate(case, read)
    return rating.outputs(plan) if plan else rating.failed(rating.SHORT)


def _prepare(problem: Problem) -> Prepared:
    district, notices = assemble(problem.case)
    if text := str(problem.variable("layout").default):
        if not (layout := Layout.read(text)):
            cure = 'Copy one from front.csv, or write {"build": ["site:technology", "heat:from-to"]}.'
            raise InputError(Fault("design.layout", "it is not a layout.", cure))
        keys = {item.key: None for item in district.items}
        if unknown := [key for key in layout.build if key not in keys][:10]:
            raise InputError(
                [Fault("design.layout", f'"{key}" cannot be built.', suggest(key, keys)) for key in unknown]
            )
    return Prepared(district, notices=notices)


def _sheet(problem: Problem, district: District, row: Mapping[str, Any]) -> Sheet:
    if not row["layout"]:
        plan, _, status = _cheapest(district)
        if status == "infeasible":
            return Sheet(notes=[f"No design is possible: {shortfall(district, RATING_SECONDS)}."])
    else:
        layout = Layout.read(row["layout"])
        plan = operate(district, layout) if layout else None
    return plan_sheet(plan) if plan else Sheet()


def _checks() -> Iterable[Check]:
    from moodesign.problems.district.checks import checks

    return checks()


problem = Problem(
    name="district",
    summary="District heating, cooling and power: plants, storage and routes by cost and CO2",
    case=DistrictCase,
    design=[Structure("layout", meaning="what is built and how it is run, as JSON; default: the cheapest")],
    objectives=[Minimize(COST), Minimize(CO2)],
    model=rate_district,
    outputs=rating.OUTPUTS,
    failures=rating.FAILURES,
    methods={"exact": ExactSearch, "nsga2": StructureSearch},
    default_method="exact",
    evaluations=4000,
    prepare=_prepare,
    sheet=_sheet,
    checks=_checks,
    caveats=(
        "Each period is one steady load. Part-load efficiency, start-ups and reserve plant are left out.",
        "Network temperatures are fixed. Pressure drop is only reported, and pumping is an upper estimate.",
        "Routes cost a fixed price plus a price per kW; catalogue_cost_EUR uses real pipe sizes.",
        "Consumers' substations are not priced. Biomass counts as whatever fuel_co2_t_MWh says.",
        "The front jumps where the structure changes: do not interpolate between its points.",
    ),
)
