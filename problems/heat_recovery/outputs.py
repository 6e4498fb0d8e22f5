"""The figures of a network, or of a set of matches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moodesign.authoring import Output
from moodesign.kernels.heat_recovery.records import Floats, Integers, Records, Site
from moodesign.problems.heat_recovery.operation import Operation, Purchase
from moodesign.problems.heat_recovery.plant import DISCHARGE, UNMET_COOLING, Plant

OUTPUTS = (
    Output("annual_cost", "annual_capital_cost plus utility_cost"),
    Output("capital_cost", "price of all new units and their layout"),
    Output("annual_capital_cost", "capital_cost times the annual factor"),
    Output("utility_cost", "a year's utilities, expected over all periods and scenarios"),
    Output("worst_annual_cost", "annual cost if the dearest scenario lasted all year"),
    Output("cvar_annual_cost", "mean annual cost in the dearest cvar_share of the time"),
    Output("units", "exchangers, heaters and coolers"),
    Output("splits", "branches beyond the first, over all splits"),
    Output("area_m2", "installed, heaters and coolers included"),
    Output("recovery_area_m2", "installed between process streams"),
    Output("recovered_kW", "mean heat passed between process streams"),
    Output("hot_utility_kW", "mean"),
    Output("cold_utility_kW", "mean"),
    Output("min_approach_K", "anywhere in any unit, in any scenario"),
    Output("unmet_kW", "heating or cooling that nothing provides, in the worst scenario"),
    Output("failure", "0, or the number of the reason why the network cannot be rated"),
)


class Balance(NamedTuple):
    """Of one operating point; heat in W."""

    bill: float
    recovered: float
    heating: float
    cooling: float
    discharged: float
    unmet: float


def balance(site: Site, hot: Integers, cold: Integers, loads: Floats) -> Balance:
    """From the load of each unit and its two nodes."""
    by_node = np.bincount(np.maximum(hot, cold), loads, len(site.nodes))
    nodes, used = site.nodes[site.streams : DISCHARGE], by_node[site.streams : DISCHARGE]
    return Balance(
        float(used @ nodes["price"]),
        float(by_node[: site.streams].sum()),
        float(used[nodes["hot"]].sum()),
        float(used[~nodes["hot"]].sum()),
        float(by_node[DISCHARGE]),
        float(by_node[UNMET_COOLING:].sum()),
    )


def balances(plant: Plant, operation: Operation) -> list[Balance]:
    units = (run.net.units for run in operation.runs)
    return [balance(site, u["hot"], u["cold"], u["load"]) for site, u in zip(plant.sites, units, strict=True)]


def tail_weights(weights: Sequence[float], bills: Sequence[float], share: float) -> Floats:
    """The weights of the scenarios within the dearest `share` of the time; they sum to 1."""
    tail, left = np.zeros(len(bills)), share
    for i in np.argsort(bills, kind="stable")[::-1]:
        tail[i] = min(weights[i], left)
        left -= tail[i]
    return tail / float(tail.sum())


def summarise(
    plant: Plant,
    bought: Sequence[tuple[Sequence[int], Purchase]],
    points: Sequence[Balance],
    splits: int,
    approach: float,
) -> dict[str, float]:
    """`bought` holds the two nodes and the purchase of each unit."""
    capital = sum(purchase.price for _, purchase in bought)
    yearly, bills = plant.annual_factor * capital, [point.bill for point in points]
    mean = Balance(*(np.array(plant.weights) @ np.array(points)).tolist())
    return {
        "annual_cost": yearly + mean.bill,
        "capital_cost": float(capital),
        "annual_capital_cost": yearly,
        "utility_cost": mean.bill,
        "worst_annual_cost": yearly + max(bills),
        "cvar_annual_cost": yearly + float(tail_weights(plant.weights, bills, plant.cvar_share) @ bills),
        "units": len(bought),
        "splits": splits,
        "area_m2": float(sum(purchase.area for _, purchase in bought)),
        "recovery_area_m2": float(
            sum(purchase.area for pair, purchase in bought if max(pair) < plant.streams)
        ),
        "recovered_kW": mean.recovered / 1e3,
        "hot_utility_kW": mean.heating / 1e3,
        "cold_utility_kW": mean.cooling / 1e3,
        "min_approach_K": approach,
        "unmet_kW": max(point.unmet for point in points) / 1e3,
        "failure": 0,
    }


def approaches(site: Site, units: Records) -> Floats:
    """[K] the tightest of each rated unit."""
    gaps = np.minimum(units["hot_in"] - units["cold_out"], units["hot_out"] - units["cold_in"])
    humid = site.nodes["air_flow"][units["hot"]] > 0
    return np.asarray(np.where(humid, np.minimum(gaps, units["dew_gap"]), gaps))


def network_outputs(plant: Plant, operation: Operation) -> dict[str, float]:
    sheet, gaps = operation.flowsheet, []
    for site, run in zip(plant.sites, operation.runs, strict=True):
        gaps += approaches(site, run.net.units[run.net.units["area"] > 0]).tolist()
    bought = [(sheet.units[key][:2], operation.purchases[key]) for key in sheet.units]
    splits = sum(len(group) - 1 for stream in range(plant.streams) for group in sheet.groups(stream))
    return summarise(plant, bought, balances(plant, operation), splits, min(gaps, default=widest_gap(plant)))


def widest_gap(plant: Plant) -> float:
    """[K] Stands for the smallest approach where there is no unit."""
    return float(np.ptp(plant.nominal.nodes["supply"][: plant.first_virtual]))


def failed(code: int) -> dict[str, float]:
    return dict.fromkeys((output.name for output in OUTPUTS), 0) | {"failure": code}
