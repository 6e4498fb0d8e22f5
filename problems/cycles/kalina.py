"""The `kalina` problem: net power from ammonia-water against investment."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from moodesign import AtLeast, AtMost, Choice, Maximize, Minimize, Problem, Real, kernel
from moodesign.authoring import Output, Prepared, given
from moodesign.kernels.constants import BAR, ZERO_C
from moodesign.kernels.cycles import cycle as cy
from moodesign.kernels.cycles.kalina import kalina_cycle
from moodesign.kernels.cycles.sizing import Sizing, size_machine
from moodesign.kernels.properties import ammonia_water
from moodesign.problems.cycles import outputs, variables
from moodesign.problems.cycles.blueprint import KALINA, Build, Layout, build
from moodesign.problems.cycles.case import Plant, PowerCase
from moodesign.problems.cycles.checks import kalina_checks
from moodesign.problems.cycles.periods import aim_at_year, with_periods
from moodesign.problems.cycles.sheet import cycle_sheet
from moodesign.problems.cycles.stream_curves import bulk_temperature_C


class KalinaCase(PowerCase):
    liquid_film_W_m2K: float = given(1200.0, "of the liquid solution, with fouling", above=0)
    two_phase_film_W_m2K: float = given(1500.0, "as it boils or condenses", above=0)


OUTPUTS = (
    *outputs.POWER,
    *outputs.COMMON,
    Output("vapour_share", "of the basic solution, by mass, that the separator sends to the turbine"),
    outputs.FAILURE,
)
KalinaOutputs = outputs.output_tuple("KalinaOutputs", __name__, OUTPUTS)
_UNRATED = (math.nan,) * (len(OUTPUTS) - 1)


@kernel
def _layout(
    case: Plant,
    ammonia_fraction: float,
    separator_pressure_bar: float,
    separator_C: float,
    condensate_C: float,
    low_recuperator: bool,
    recuperator_approach_K: float,
    source_approach_K: float,
    sink_approach_K: float,
    size_share: float,
) -> Layout:
    p_high, T_separator, T_condensate = (
        separator_pressure_bar * BAR,
        separator_C + ZERO_C,
        condensate_C + ZERO_C,
    )
    low_approach = recuperator_approach_K if low_recuperator else math.inf
    settings = np.array(
        [p_high, T_separator, T_condensate, recuperator_approach_K, low_approach, ammonia_fraction]
    )
    return Layout(settings, case.tables[0], Sizing(source_approach_K, sink_approach_K, size_share))


@kernel
def rate_kalina(
    case: Plant,
    ammonia_fraction: float,
    separator_pressure_bar: float,
    separator_C: float,
    condensate_C: float,
    low_recuperator: bool,
    recuperator_approach_K: float,
    source_approach_K: float,
    sink_approach_K: float,
    size_share: float,
) -> Any:
    settings, table, sizing = _layout(
        case, ammonia_fraction, separator_pressure_bar, separator_C, condensate_C, low_recuperator,
        recuperator_approach_K, source_approach_K, sink_approach_K, size_share,
    )  # fmt: skip
    cycle = kalina_cycle(settings, table, case.parts, cy.AS_DESIGNED)
    machine = size_machine(cycle, case.site, sizing)
    failure = outputs.power_failure(machine)
    if failure:
        return KalinaOutputs(*_UNRATED, failure)
    shared = outputs.power_values(cycle, machine) + outputs.common_values(
        cycle, machine, case.site, case.money
    )
    return KalinaOutputs(*shared, cycle.gauges[cy.VAPOUR_SHARE], failure)


def _build(plant: Plant, design: Mapping[str, Any]) -> Build:
    return build(KALINA, _layout(plant, **design), plant)


def _adapt(problem: Problem) -> Problem:
    source, sink = problem.case.inlets_C()
    span, bulk = source - sink, bulk_temperature_C(problem.case.source)
    separator, condensate = min(bulk - min(8.0, 0.2 * span), 150.0), sink + min(10.0, 0.2 * span)
    # The pressure at which the usual solution starts to boil halfway up.
    halfway = min(0.5 * (separator + condensate), 85.0) + ZERO_C
    pressure = ammonia_water.bubble_pressure(halfway, 0.8) / BAR
    problem = variables.ranged(
        problem,
        separator_pressure_bar=(min(10.0, 0.6 * pressure), pressure, 50.0),
        separator_C=(min(sink + 0.5 * span, 100.0), separator, source - min(3.0, 0.1 * span)),
        condensate_C=(sink + min(3.0, 0.1 * span), condensate, sink + min(30.0, 0.5 * span)),
    )
    return aim_at_year(variables.without_tiny_machines(problem, "net_power_kW"), "net_energy_MWh")


def _prepare(problem: Problem) -> Prepared:
    return Prepared(problem.case.plant(np.empty((1, 0))), with_periods(problem, rate_kalina, _build))


problem = Problem(
    name="kalina",
    summary="Kalina cycle with ammonia-water: net power from a waste-heat stream against investment",
    case=KalinaCase,
    design=[
        Real(
            "ammonia_fraction",
            0.5,
            0.95,
            default=0.8,
            valid=(0.2, 0.98),
            meaning="of the basic solution, by mass",
        ),
        Real("separator_pressure_bar", 10, 50, valid=(2, 50), meaning="the cycle's high pressure"),
        variables.temperature("separator_C", "at the evaporator's outlet", (0, 226)),
        variables.temperature("condensate_C", "the bubble point that sets the low pressure", (-20, 120)),
        Choice("low_recuperator", (True, False), meaning="with it the cycle is KCS-34, without it KCS-11"),
        Real("recuperator_approach_K", 3, 20, default=5, valid=(0.1, 200), meaning="of both recuperators"),
        variables.SOURCE_APPROACH,
        variables.SINK_APPROACH,
        variables.SIZE_SHARE,
    ],
    objectives=[Maximize("net_power_kW"), Minimize("investment_EUR")],
    constraints=[
        *outputs.APPROACH_LIMITS,
        AtLeast("turbine_quality", 0.9, scale=0.2, why="droplets erode the blades"),
        AtLeast("vapour_share", 0.05, scale=0.5, why="the separator needs vapour"),
        AtMost("vapour_share", 0.99, scale=0.2, why="the separator needs liquid"),
        AtLeast("pressure_ratio", 1.3, why="a turbine needs it"),
    ],
    model=rate_kalina,
    outputs=OUTPUTS,
    failures=outputs.FAILURES,
    merit=Maximize("annual_profit_EUR"),
    caveats=[
        "Ammonia-water follows Ibrahim and Klein (1993). Against the reference equation its bubble points"
        " are off by 2.5 K rms and up to 4.4 K, and compositions by up to 0.02. That is the size of a pinch:"
        " trust no approach under 5 K.",
        outputs.COST_CAVEAT,
        outputs.EXCHANGER_CAVEAT,
    ],
    evaluations=30_000,
    adapt=_adapt,
    prepare=_prepare,
    sheet=functools.partial(cycle_sheet, _build),
    checks=kalina_checks,
)
