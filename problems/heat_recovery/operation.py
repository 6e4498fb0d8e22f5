"""How a network runs: at the loads that it states, or within its installed areas at each operating point."""

import math
from typing import NamedTuple

import numpy as np

from moodesign.kernels.heat_recovery.loads import optimise_loads
from moodesign.kernels.heat_recovery.prices import bought_area, exchanger_price
from moodesign.kernels.heat_recovery.rating import rate_afresh
from moodesign.kernels.heat_recovery.records import NEW_GROUP, Floats, Network, Site, empty_network
from moodesign.problems.heat_recovery.flowsheet import Flowsheet, Unit
from moodesign.problems.heat_recovery.plant import UNMET_COOLING, Plant

# An area that is exactly enough would leave a heater running at a load of rounding errors.
AREA_MARGIN = 1e-5
FAILURES = (
    "the units of a stream exchange more than its duty",
    "a unit is below the minimum approach, passes a branch limit or is out of its allowed order",
    "the independent check refused the network",
)
OVERLOADED, TOO_CLOSE, REFUSED = 1, 2, 3


class Inoperable(Exception):
    """Its argument is one of the codes above."""


class Run(NamedTuple):
    """The state at one site. Units keep their keys as slots; an idle one has no load."""

    net: Network
    worth: Floats  # for each unit, the yearly saving by one more m2


class Purchase(NamedTuple):
    area: float  # m2 installed
    reused: float  # m2 of that which exist already
    price: float


class Operation(NamedTuple):
    flowsheet: Flowsheet  # real units only
    runs: list[Run]  # one for each site
    purchases: dict[int, Purchase]


def operate(plant: Plant, flowsheet: Flowsheet) -> Operation:
    """Raises Inoperable."""
    recovers = any(max(unit[:2]) < plant.streams for unit in flowsheet.units.values())
    if not flowsheet.installed and (recovers or not plant.varies):
        sheet = flowsheet.copy()
        if any(sheet.left_over(plant.nominal, stream) < 0 for stream in range(plant.streams)):
            raise Inoperable(OVERLOADED)
        sheet.close(plant, plant.nominal)
        net = sheet.to_arrays()
        if rate_afresh(plant.nominal, net, plant.aim) == math.inf:
            raise Inoperable(TOO_CLOSE)
        if not plant.varies:
            sheet = sheet.real(plant)
            areas = {key: float(net.units["area"][key]) for key in sheet.units}
            return Operation(sheet, [Run(net, np.zeros(len(net.units)))], purchase(plant, sheet.units, areas))
        flowsheet = install(plant, net)
    return _operate_installed(plant, flowsheet)


def install(plant: Plant, net: Network) -> Flowsheet:
    """The rated network, with the areas that its exchangers need now."""
    sheet = Flowsheet.from_arrays(net).real(plant)
    for stream, path in enumerate(sheet.paths):
        # Units in series get groups of their own, so that a heater at the end is recognised as the trim.
        alone = {group[0][1][0] for group in sheet.groups(stream) if len(group) == 1}
        path[:] = [seat._replace(link=NEW_GROUP) if seat.unit in alone else seat for seat in path]
    for key, unit in sheet.units.items():
        if max(unit.hot, unit.cold) < plant.streams:
            area = float(net.units["area"][key])
            at_step = plant.nominal.sizes.size or net.units["reused"][key]
            sheet.units[key] = unit._replace(area=area if at_step else area * (1 + AREA_MARGIN))
    return sheet


def purchase(plant: Plant, units: dict[int, Unit], areas: dict[int, float]) -> dict[int, Purchase]:
    """What must be bought for each unit to have at least its area."""
    site, purchases = plant.nominal, {}
    spare = site.existing.tolist()
    for key in sorted(areas, key=lambda key: -areas[key]):
        pair = units[key][:2]
        old = next((entry for entry in spare if entry[1:] == pair), None)
        reused = spare.pop(spare.index(old))[0] if old else 0.0
        match, more = site.matches[pair], areas[key] - reused
        price = 0.0 if old else float(match.layout)
        if more > 0:
            price += exchanger_price(match, site.form, site.sizes, more)
        purchases[key] = Purchase(
            reused + (bought_area(site.form, site.sizes, more) if more > 0 else 0.0), reused, price
        )
    return purchases


def _operate_installed(plant: Plant, flowsheet: Flowsheet) -> Operation:
    sheet = flowsheet.copy()
    exchangers = purchase(plant, sheet.units, {key: u.area for key, u in sheet.units.items() if u.area})
    matches = plant.nominal.matches
    # A heater or cooler that costs money is added only to a stream that cannot do without one.
    for stream, closer in enumerate(plant.closers):
        match = matches[plant.pair(stream, closer)]
        if not (match.fixed or match.coefficient or match.layout):
            _add_trim(plant, sheet, stream)
    while True:
        runs = [_run(plant, site, sheet, exchangers) for site in plant.sites]
        short = {
            min(hot, cold)
            for run in runs
            for hot, cold, load in run.net.units[["hot", "cold", "load"]].tolist()
            if load > 0 and max(hot, cold) >= len(plant.names) + UNMET_COOLING
        }
        if not sum(_add_trim(plant, sheet, stream) for stream in sorted(short)):
            break
    keys = list(sheet.units)
    needed = np.max([run.net.units["area"][keys] for run in runs], axis=0).tolist()
    loads = np.max([run.net.units["load"][keys] for run in runs], axis=0).tolist()
    trims = {key: area for key, area in zip(keys, needed, strict=True) if area and key not in exchangers}
    for key, load in zip(keys, loads, strict=True):
        if load:
            sheet.units[key] = sheet.units[key]._replace(load=load)
    sheet.remove([key for key in keys if key not in trims and key not in exchangers])
    return Operation(sheet, runs, exchangers | purchase(plant, sheet.units, trims))


def _trim_of(plant: Plant, sheet: Flowsheet, stream: int) -> int | None:
    path = sheet.paths[stream]
    if path and path[-1].link == NEW_GROUP and plant.closers[stream] in sheet.units[path[-1].unit][:2]:
        return path[-1].unit
    return None


def _add_trim(plant: Plant, sheet: Flowsheet, stream: int) -> bool:
    """End the stream in a heater or cooler that can take its whole duty, if there is one and it has none."""
    if plant.closers[stream] >= plant.first_virtual or _trim_of(plant, sheet, stream) is not None:
        return False
    sheet.append(Unit(*plant.pair(stream, plant.closers[stream]), 1.0))
    return True


def _run(plant: Plant, site: Site, flowsheet: Flowsheet, exchangers: dict[int, Purchase]) -> Run:
    """The least utility bill within the areas, from a start with next to no recovery."""
    duties, allowed = site.nodes["duty"].tolist(), site.matches["allowed"]
    base = flowsheet.copy()
    base.paths = [[seat._replace(weight=1.0) for seat in path] for path in base.paths]
    carriers = {}
    for stream in range(plant.streams):
        trim = _trim_of(plant, base, stream)
        if duties[stream]:
            carriers[stream] = (
                base.append(Unit(*plant.pair(stream, plant.remainder(stream)), 1.0)) if trim is None else trim
            )
    room = max(base.units, default=0) + 1
    most = {key: min(duties[stream] for stream in base.streams_of(unit)) for key, unit in base.units.items()}
    base.remove([key for key, unit in flowsheet.units.items() if not (most[key] and allowed[unit[:2]])])
    for share in (3e-2, 1e-3, 1e-5, 1e-7):
        sheet = base.copy()
        for key, unit in sheet.units.items():
            sheet.units[key] = unit._replace(load=0.0 if key in carriers.values() else share * most[key])
        for stream, key in carriers.items():
            sheet.units[key] = sheet.units[key]._replace(load=sheet.left_over(site, stream))
        net = sheet.to_arrays(room)
        for key, bought in exchangers.items():
            net.units["ceiling"][key] = bought.area
        aim = plant.aim._replace(capital=0.0)
        if all(unit.load > 0 for unit in sheet.units.values()) and rate_afresh(site, net, aim) < math.inf:
            if all(net.units["area"][key] < bought.area for key, bought in exchangers.items()):
                prices = np.abs(site.nodes["price"][np.maximum(net.units["hot"], net.units["cold"])])
                scale, worth = float(prices @ net.units["load"]) or 1.0, np.zeros(room)
                optimise_loads(site, net, empty_network(plant.streams, room), aim, scale, 1e-3, 1e-11, worth)
                return Run(net, worth)
    raise Inoperable(TOO_CLOSE)
