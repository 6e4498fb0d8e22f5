"""Design variables that several problems have, and ranges and fluids that depend on the case."""

import math
from collections.abc import Callable

import numpy as np

from moodesign import AtLeast, Choice, InputError, Problem, Real
from moodesign.authoring import Fault, suggest
from moodesign.kernels import Floats
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.properties import pure_fluid as pf
from moodesign.kernels.properties.tabulate import fluid_table
from moodesign.problems.cycles.case import LoadCase
from moodesign.problems.cycles.stream_curves import bulk_temperature_C, inlet_temperature

LEAST_SHARE = 0.02  # of the source's exergy, or of the duty that source and load allow
USABLE_COOLING_K = 15.0

SOURCE_APPROACH = Real(
    "source_approach_K", 3, 25, default=5, valid=(0.1, 500), meaning="the least difference to the source"
)
SINK_APPROACH = Real(
    "sink_approach_K", 3, 25, default=5, valid=(0.1, 200), meaning="the least difference to the sink"
)
SIZE_SHARE = Real(
    "size_share", 0.2, 1, default=1, valid=(0.001, 1), meaning="of the largest machine that the streams allow"
)
SOLUTION_EFFECTIVENESS = Real(
    "solution_effectiveness",
    0,
    0.95,
    default=0.7,
    valid=(0, 0.99),
    meaning="of the solution exchanger; 0 is none",
)
CRITICAL_LIMIT = AtLeast(
    "critical_margin_K", 10.0, scale=30.0, why="boiling is unsteady near the critical point"
)


def temperature(name: str, meaning: str, valid: tuple[float, float], **more: object) -> Real:
    """Its range is set from the streams by `ranged`."""
    return Real(name, *valid, valid=valid, meaning=meaning, **more)  # type: ignore[arg-type]


def ranged(problem: Problem, **ranges: tuple[float, float, float]) -> Problem:
    """With (low, default, high) for each variable, kept in order and inside what is valid."""
    for name, (low, default, high) in ranges.items():
        lowest, highest = problem.variable(name, Real).valid or (-math.inf, math.inf)
        high = round(min(highest, max(lowest, high)), 2)
        low = round(min(high, max(lowest, low)), 2)
        problem = problem.replace_variable(
            name, low=low, high=high, default=round(min(high, max(low, default)), 2)
        )
    return problem


def extent(problem: Problem, name: str) -> tuple[float, float]:
    """The lowest and highest value, whether the study gave a range or a list."""
    variable: Real | Choice = problem.variable(name)
    if isinstance(variable, Real):
        return variable.low, variable.high
    values = [float(value) for value in variable.values]
    return min(values), max(values)


def keep_values(problem: Problem, name: str, kept: list[str]) -> Problem:
    default = problem.variable(name, Choice).default
    return problem.replace_variable(name, values=kept, default=default if default in kept else kept[0])


def fluid_tables(problem: Problem) -> dict[str, Floats]:
    """Raises InputError for names that are no pure fluid."""
    tables, faults = {}, []
    for name in map(str, problem.variable("fluid", Choice).values):
        try:
            tables[name] = fluid_table(name)
        except ValueError as error:
            if "is a mixture" in str(error) or "&" in name or name.lower().endswith(".mix"):
                what = f'"{name}" is a mixture, and only pure fluids are modelled.'
                faults.append(
                    Fault("design.fluid", what, "Name a pure fluid. For ammonia-water there is kalina.")
                )
            else:
                from CoolProp.CoolProp import FluidsList

                faults.append(
                    Fault(
                        "design.fluid", f'CoolProp has no pure fluid "{name}".', suggest(name, FluidsList())
                    )
                )
    if faults:
        raise InputError(faults, "the study")
    return tables


def unfit_fluids(problem: Problem, tables: dict[str, Floats], upper: str, lower: str) -> dict[str, str]:
    """Why fluids cannot saturate within the ranges of the cycle's `upper` and `lower` temperature.

    A fluid that only breaks the critical margin stays if there is no better, so that it can be rated.
    """
    coolest, warmest = extent(problem, upper)[0], extent(problem, lower)[1]

    def reasons(highest: Callable[[Floats], float]) -> dict[str, str]:
        found = {}
        for name, table in tables.items():
            if coolest + ZERO_C > highest(table):
                critical = table[pf.T_CRITICAL] - ZERO_C
                where = "transcritical, which is not modelled" if coolest >= critical else "too close to it"
                found[name] = (
                    f"its critical point is at {critical:.1f} C, so {upper} from {coolest:g} is {where}"
                )
            elif warmest + ZERO_C < table[pf.T_SAT_MIN]:
                floor = table[pf.T_SAT_MIN] - ZERO_C
                found[name] = (
                    f"it has no usable vapour below {floor:.1f} C, and {lower} is at most {warmest:g}"
                )
        return found

    margins = [
        c.limit for c in problem.constraints if c.name == CRITICAL_LIMIT.name and isinstance(c, AtLeast)
    ]
    strict = reasons(lambda table: min(table[pf.T_SAT_MAX], table[pf.T_CRITICAL] - max(margins, default=0.0)))
    return strict if len(strict) < len(tables) else reasons(lambda table: table[pf.T_SAT_MAX])


def fluid_faults(unfit: dict[str, str]) -> list[Fault]:
    cure = "Name another fluid, or change the cycle's temperatures."
    return [Fault("design.fluid", f"{name} cannot work here: {why}.", cure) for name, why in unfit.items()]


def without_fluids(
    problem: Problem, tables: dict[str, Floats], unfit: dict[str, str]
) -> tuple[Problem, Floats, list[str]]:
    """The narrowed problem, the tables of its fluids, and notices."""
    kept = [name for name in tables if name not in unfit]
    notices = [f"{name} is left out: {why}." for name, why in unfit.items()]
    return keep_values(problem, "fluid", kept), np.array([tables[name] for name in kept]), notices


def without_tiny_machines(problem: Problem, output: str) -> Problem:
    """Adds a floor under the main output, or the cheap end of a front would run down to nothing."""
    case = problem.case
    source, sink, _ = case.streams()
    T, h, _ = source.curve.T
    if isinstance(case, LoadCase):
        warm_enough = bulk_temperature_C(case.source) + ZERO_C - USABLE_COOLING_K
        potential = min(case.load.duty_MW * 1e6, source.flow * (h[-1] - np.interp(warm_enough, T, h)))
    else:
        carnot = np.maximum(0.0, 1.0 - inlet_temperature(sink) / T)
        potential = source.flow * np.trapezoid(carnot, h)
    floor = float(f"{LEAST_SHARE * potential / 1e3:.1g}")
    limit = AtLeast(output, floor, why="smaller machines only clutter the front")
    return problem.replace(constraints=[*problem.constraints, limit])
