"""A case as the kernels need it, in SI units."""

import math
from typing import NamedTuple

import numpy as np

from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.heat_recovery import exhaust
from moodesign.kernels.heat_recovery.records import (
    EXISTING,
    MATCH,
    NODE,
    PIECEWISE,
    SMOOTH,
    STEPWISE,
    Aim,
    Floats,
    Record,
    Records,
    Site,
)
from moodesign.kernels.properties.moist_air import dew_point
from moodesign.problems.heat_recovery.case import HeatRecoveryCase
from moodesign.problems.heat_recovery.points import Point, Row, is_hot, nominal_point, outlet, scenario_points

FORMS = {"smooth": SMOOTH, "piecewise": PIECEWISE, "stepwise": STEPWISE}
LEAST_APPROACH = 1e-3  # K; with none at all an area is infinite
PANELS = 16
# Three nodes follow the utilities. They need no exchanger, and take up what a stream's units leave over.
VIRTUAL = ("(discharge)", "(unmet cooling)", "(unmet heating)")
DISCHARGE, UNMET_COOLING, UNMET_HEATING = -3, -2, -1
UNMET_PRICE = 300.0  # times that of the dearest real way to heat or cool


class Plant(NamedTuple):
    names: tuple[str, ...]  # of the nodes
    nominal: Site
    sites: tuple[Site, ...]  # where the network is operated; the nominal one if the case has no scenarios
    points: tuple[Point, ...]  # the same, as the user's tables state them
    weights: tuple[float, ...]
    closers: tuple[int, ...]  # for each stream, the node that can take its whole duty at every site
    annual_factor: float
    cvar_share: float
    pressure: float
    air_cp_kJ_kgK: tuple[float, float]  # dry air, vapour
    hours: float
    borders: tuple[float, ...]

    @property
    def streams(self) -> int:
        return self.nominal.streams

    @property
    def varies(self) -> bool:
        return self.sites[0] is not self.nominal

    @property
    def first_virtual(self) -> int:
        return len(self.names) - len(VIRTUAL)

    @property
    def aim(self) -> Aim:
        """The annual cost."""
        return Aim(self.annual_factor, 0.0, 0.0, 0.0, 0.0, math.inf, 0.0, math.inf, 0.0)

    def pair(self, stream: int, other: int) -> tuple[int, int]:
        """(hot, cold)"""
        return (stream, other) if self.nominal.nodes[stream].hot else (other, stream)

    def remainder(self, stream: int) -> int:
        """The virtual node for heat that nothing real takes from the stream, or gives it."""
        if self.closers[stream] >= self.first_virtual:
            return self.closers[stream]
        return len(self.names) + (UNMET_COOLING if self.nominal.nodes[stream].hot else UNMET_HEATING)


def build_plant(case: HeatRecoveryCase) -> Plant:
    nominal, scenarios = nominal_point(case), scenario_points(case)
    points = [nominal, *scenarios]
    pressure, cost = case.air_pressure_kPa * 1e3, case.exchanger_cost
    names = (*nominal.rows, *VIRTUAL)
    humidities = [row.get("humidity_kg_kg") for point in points for row in point.rows.values() if is_hot(row)]
    air = np.zeros((2, 2))
    if any(humidities):
        highest = max(dew_point(float(max(filter(None, humidities))), pressure), ZERO_C)
        air = exhaust.saturation_table(
            highest, pressure, case.dry_air_cp_kJ_kgK * 1e3, case.vapour_cp_kJ_kgK * 1e3
        )
    owned = case.existing.records() if case.existing else []
    listed = [(row["area_m2"], names.index(row["hot"]), names.index(row["cold"])) for row in owned]
    existing = np.array(sorted(listed, reverse=True), EXISTING)
    sizes, streams = np.array(cost.sizes_m2, float), len(case.streams)
    sites = [
        Site(
            _nodes(case, point, air),
            match_table(case, point),
            existing,
            sizes,
            air,
            streams,
            FORMS[cost.form],
            PANELS,
        )
        for point in points
    ]
    closers = tuple(_closer(sites, stream) for stream in range(streams))
    unmet_price = UNMET_PRICE * _dearest_heat(sites[0], cost.annual_factor)
    for site in sites:
        site.nodes["price"][UNMET_COOLING:] = unmet_price
        for stream, closer in enumerate(closers):
            if site.nodes[closer].virtual:
                site.matches["allowed"][(stream, closer) if site.nodes[stream].hot else (closer, stream)] = (
                    True
                )
    operated = scenarios or [nominal]
    return Plant(
        names,
        sites[0],
        tuple(sites[-len(operated) :]),
        tuple(operated),
        tuple(point.weight for point in operated),
        closers,
        cost.annual_factor,
        case.cvar_share,
        pressure,
        (case.dry_air_cp_kJ_kgK, case.vapour_cp_kJ_kgK),
        case.hours_per_year,
        tuple(border + ZERO_C for border in case.interval_borders_C),
    )


def heat_capacity_kW_K(case: HeatRecoveryCase, row: Row) -> float | None:
    """None where the row gives no flow."""
    if "humidity_kg_kg" in row:
        return float(
            row["dry_air_kg_s"] * (case.dry_air_cp_kJ_kgK + row["humidity_kg_kg"] * case.vapour_cp_kJ_kgK)
        )
    if "cp_kW_K" in row:
        return float(row["cp_kW_K"])
    if "flow_kg_s" in row and "specific_heat_kJ_kgK" in row:
        return float(row["flow_kg_s"] * row["specific_heat_kJ_kgK"])
    return None


def match_table(case: HeatRecoveryCase, point: Point) -> Records:
    """Prices and rules of each pair of nodes. Pairs with a virtual node are not allowed yet."""
    names, cost, streams = list(point.rows), case.exchanger_cost, len(case.streams)
    matches = np.zeros((len(names) + len(VIRTUAL),) * 2, MATCH)
    real = matches[: len(names), : len(names)]
    defaults = (cost.fixed, cost.coefficient, cost.exponent, 0.0, case.min_approach_K, True)
    real[:] = defaults
    fields = {"layout_cost": "layout", "min_approach_K": "approach"}
    for row in case.matches.records() if case.matches else ():
        pairs = tuple(names.index(row.pop(side)) if side in row else slice(None) for side in ("hot", "cold"))
        for column, value in row.items():
            real[fields.get(column, column)][pairs] = value
    real["approach"] = np.maximum(real["approach"], LEAST_APPROACH)
    hot = np.array([is_hot(row) for row in point.rows.values()])
    supply = np.array([row["supply_C"] for row in point.rows.values()])
    real["allowed"] &= hot[:, None] & ~hot & (supply[:, None] - supply >= real["approach"] - 1e-9)
    real["allowed"][streams:, streams:] = False
    return matches


def _nodes(case: HeatRecoveryCase, point: Point, air: Floats) -> Records:
    nodes = np.zeros(len(point.rows) + len(VIRTUAL), NODE)
    for i, row in enumerate(point.rows.values()):
        node = nodes[i]
        node.hot = is_hot(row)
        node.supply, node.target = row["supply_C"] + ZERO_C, outlet(row) + ZERO_C
        node.film = row["h_kW_m2K"] * 1e3
        node.limit = row.get("branch_limit_C", -math.inf if node.hot else math.inf) + ZERO_C
        if i < len(case.streams):
            _fill_stream(node, case, row, air)
        else:
            node.price = (
                row.get("price_per_kW_year", row.get("price_per_MWh", 0) * case.hours_per_year / 1e3) / 1e3
            )
            node.last = case.utilities_at_ends
    nodes["virtual"][DISCHARGE:] = nodes["last"][DISCHARGE:] = nodes["hot"][UNMET_HEATING] = True
    return nodes


def _fill_stream(node: Record, case: HeatRecoveryCase, row: Row, air: Floats) -> None:
    span, capacity = row["target_C"] - row["supply_C"], heat_capacity_kW_K(case, row)
    node.duty = 1e3 * (capacity * abs(span) if span and capacity is not None else row["duty_kW"])
    node.slope = span / node.duty if node.duty else 0.0
    node.splits = case.splits and row["may_split"] and span != 0
    node.soft = row["free_discharge"]
    if node.hot and node.duty and row.get("humidity_kg_kg"):
        node.air_flow, node.humidity = row["dry_air_kg_s"], row["humidity_kg_kg"]
        node.cp_dry, node.cp_vapour = case.dry_air_cp_kJ_kgK * 1e3, case.vapour_cp_kJ_kgK * 1e3
        node.dew = min(node.supply, dew_point(float(node.humidity), case.air_pressure_kPa * 1e3))
        node.dry_duty = (node.dew - node.supply) / node.slope
        node.dew_heat = exhaust.saturated(air, float(node.dew))[2]
        node.duty = exhaust.heat_released(air, node, float(node.target))
        if "branch_limit_C" not in row:
            node.limit = node.target if node.soft else ZERO_C


def can_close(site: Site, stream: int, utility: int) -> bool:
    """Whether the utility alone can take the stream from its supply to its target."""
    node, other = site.nodes[stream], site.nodes[utility]
    hot, cold = (node, other) if node.hot else (other, node)
    match = site.matches[(stream, utility) if node.hot else (utility, stream)]
    gap = min(hot.supply - cold.target, hot.target - cold.supply)
    if hot.air_flow > 0 and hot.target < hot.dew:
        gap = min(gap, hot.dew - cold.target + (cold.target - cold.supply) * hot.dry_duty / hot.duty)
    return bool(match.allowed and gap >= match.approach - 1e-9)


def _closer(sites: list[Site], stream: int) -> int:
    nodes = sites[0].nodes
    if nodes[stream].soft:
        return len(nodes) + DISCHARGE
    utilities = range(sites[0].streams, len(nodes) - len(VIRTUAL))
    able = [utility for utility in utilities if all(can_close(site, stream, utility) for site in sites)]
    unmet = len(nodes) + (UNMET_COOLING if nodes[stream].hot else UNMET_HEATING)
    return min(able, key=lambda utility: nodes["price"][utility], default=unmet)


def _dearest_heat(site: Site, annual_factor: float) -> float:
    """[per W and year] roughly: the dearest utility, and a unit for the smallest stream across 5 K."""
    streams = site.nodes[: site.streams]
    duty = streams["duty"].min()
    area = duty * 2.0 / (streams["film"].min() * 5.0)
    prices = (
        site.matches["layout"]
        + site.matches["fixed"]
        + site.matches["coefficient"] * area ** site.matches["exponent"]
    )
    return float(np.abs(site.nodes["price"]).max() + annual_factor * prices.max() / duty) or 1.0
