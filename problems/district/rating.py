"""The outputs of a plan, with its pipes rounded up to the catalogue."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from moodesign.authoring import Fault, Output
from moodesign.problems.district.audit import violations
from moodesign.problems.district.district import CARRIERS, THERMAL, CostLine, Route
from moodesign.problems.district.formulation import CO2, COST, MEASURES
from moodesign.problems.district.pipes import fit_line
from moodesign.problems.district.plan import Plan

CATALOGUE_COST = "catalogue_cost_EUR"
OUTPUTS = (
    Output(COST, "yearly cost as the MILP counts it, with pipe prices on a straight line"),
    Output(CO2, "CO2 a year"),
    Output("gap", "most that a design as clean could save, as a share; 1 if unproven"),
    Output("stopped_early", "1 if the clock stopped the solver short of the gap that was asked for"),
    Output(CATALOGUE_COST, "yearly cost with each pipe rounded up to a size of the catalogue"),
    Output("investment_EUR", "investment"),
    Output("primary_energy_MWh", "fuel and the grid's primary energy, a year"),
    Output("peak_import_kW", "most electricity bought at once"),
    Output("network_share", "share of the heat and cold that the networks deliver"),
    Output("connected_consumers", "consumers on a heat or cold network"),
    Output("plant_sites", "sites at which a unit stands"),
    Output("route_length_m", "pipe routes and power lines in use"),
    Output("failure", "0, or the number of the reason why the design cannot be rated"),
)
FAILURES = (
    "the design is not a layout of this district",
    "the design cannot meet the demands",
    "the solver's answer failed the independent check",
)
UNREADABLE, SHORT, UNSOUND = 1, 2, 3


class Pipe(NamedTuple):
    route: Route
    kW: float
    size: int  # in its carrier's catalogue
    line_cost: float
    catalogue_cost: float


def pipes(plan: Plan) -> Iterator[Pipe]:
    for route in plan.district.routes:
        if route.carrier in THERMAL and route.length > 0.0:
            catalogue, kW = plan.district.catalogues[route.carrier], plan.size[route.key]
            size = int(catalogue.fitting(kW))
            price = route.length * route.cost_factor * float(catalogue.cost[size])
            yield Pipe(route, kW, size, route.fixed_cost + route.size_cost * kW, price)


def outputs(plan: Plan) -> dict[str, float]:
    district = plan.district
    rounding = sum(
        (pipe.catalogue_cost - pipe.line_cost)
        * (pipe.route.annuity * (not pipe.route.existing) + pipe.route.maintenance)
        for pipe in pipes(plan)
    )
    return {
        **failed(UNSOUND if violations(plan) else 0),
        **plan.measures,
        CATALOGUE_COST: plan.measures[COST] + rounding,
        "connected_consumers": len({route.end for route in district.routes if route.service}),
        "plant_sites": len({unit.node for unit in district.units if not district.is_consumer(unit.node)}),
        "route_length_m": float(sum(route.length for route in district.routes)),
    }


def failed(reason: int) -> dict[str, float]:
    counts = {"stopped_early": 0, "connected_consumers": 0, "plant_sites": 0, "failure": reason}
    return {output.name: 0.0 for output in OUTPUTS} | {"gap": 1.0} | counts


def misfits(plan: Plan, tolerance: float) -> Mapping[str, CostLine]:
    """A better line for each carrier whose own misprices the plan's new pipes by over `tolerance`."""
    lines = {}
    for carrier, catalogue in plan.district.catalogues.items():
        new = [pipe for pipe in pipes(plan) if pipe.route.carrier == carrier and not pipe.route.existing]
        true = sum(pipe.catalogue_cost for pipe in new)
        if abs(sum(pipe.line_cost for pipe in new) - true) > tolerance * true:
            kW, cost = np.array([(pipe.kW, catalogue.cost[pipe.size]) for pipe in new]).T
            metres = np.array([pipe.route.length * pipe.route.cost_factor for pipe in new])
            lines[CARRIERS[carrier]] = CostLine(*(float(f"{x:.5g}") for x in fit_line(kW, cost, metres)))
    return lines


def cautions(plan: Plan) -> Iterator[str]:
    district = plan.district
    for item in district.items:
        if item.assumed_largest and item.smallest < (1.0 - 1e-6) * item.largest <= plan.size[item.key]:
            yield f"{item.key} is as large as the assumed bound allows. Raise case.size_margin."
    if np.minimum(plan.forward, plan.backward).max(initial=0.0) > 1e-6 * district.power_scale:
        yield "Water is pumped to and fro only to use up electricity. Allow export, or add a use for it."


def senseless(goals: Sequence[tuple[str, float]]) -> list[Fault]:
    """Objectives that would be met by waste."""
    wasteful = [name for name, sign in goals if sign < 0 and name in (*MEASURES, CATALOGUE_COST)]
    what, cure = "it can be raised without end by waste.", "Minimize it, or give it a limit."
    return [Fault(f"objectives.{name}", what, cure) for name in wasteful if name != "network_share"]
