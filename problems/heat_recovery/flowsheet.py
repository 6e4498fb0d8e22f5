"""A network as plain lists: what the search edits, the kernels receive and the `network` text holds.

    {"units": [["H1", "C1", 900], ["H2", "C1", 600], ["steam", "C1", 250]],
     "paths": {"C1": [[[0.6, [1]], [0.4, [2]]], 3]}}

A unit is [hot, cold, duty in kW], and units count from 1. A path lists a stream's units in flow order; a
split is a list of [flow fraction, units]. A stream without a path passes its units in the order listed.
With a fourth figure, the area in m2, the exchangers are installed ones, and their duties are found anew.
"""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from moodesign.authoring import suggest
from moodesign.kernels.heat_recovery.records import (
    NEW_BRANCH,
    NEW_GROUP,
    SAME_BRANCH,
    Network,
    Site,
    empty_network,
)
from moodesign.problems.heat_recovery.plant import Plant

BALANCE_TOLERANCE = 1e-9  # of a stream's duty


class Unit(NamedTuple):
    hot: int
    cold: int
    load: float  # W
    area: float = 0.0  # m2 installed; 0 where it follows from the load


class Seat(NamedTuple):
    weight: float
    unit: int
    link: int


class NetworkError(ValueError):
    """The text describes no network of this plant."""


@dataclass
class Flowsheet:
    units: dict[int, Unit]
    paths: list[list[Seat]]

    @classmethod
    def empty(cls, plant: Plant) -> Flowsheet:
        return cls({}, [[] for _ in range(plant.streams)])

    @classmethod
    def from_arrays(cls, net: Network) -> Flowsheet:
        columns = zip(*(net.units[field].tolist() for field in ("hot", "cold", "load")), strict=True)
        units = {u: Unit(*values) for u, values in enumerate(columns) if values[2] > 0}
        lengths = net.rows["length"].tolist()
        return cls(
            units, [[Seat(*seat) for seat in net.seats[s, :n].tolist()] for s, n in enumerate(lengths)]
        )

    def to_arrays(self, room: int = 0) -> Network:
        """With units in the slots of their keys, and at least `room` slots."""
        net = empty_network(len(self.paths), max(room, max(self.units, default=0) + 1))
        slots = list(self.units)
        for field in ("hot", "cold", "load"):
            net.units[field][slots] = [getattr(unit, field) for unit in self.units.values()]
        net.rows["length"] = [len(path) for path in self.paths]
        for stream, path in enumerate(self.paths):
            net.seats[stream, : len(path)] = [tuple(seat) for seat in path]
        return net

    @property
    def installed(self) -> bool:
        return any(unit.area for unit in self.units.values())

    def copy(self) -> Flowsheet:
        return Flowsheet(dict(self.units), [list(path) for path in self.paths])

    def streams_of(self, unit: Unit) -> list[int]:
        return [node for node in (unit.hot, unit.cold) if node < len(self.paths)]

    def append(self, unit: Unit) -> int:
        """Add a unit at the end of its streams."""
        key = next(k for k in range(len(self.units) + 1) if k not in self.units)
        self.units[key] = unit
        for stream in self.streams_of(unit):
            self.paths[stream].append(Seat(1.0, key, NEW_GROUP))
        return key

    def remove(self, keys: Collection[int]) -> None:
        for key in list(keys):
            for stream in self.streams_of(self.units.pop(key)):
                path = self.paths[stream]
                k = next(k for k, seat in enumerate(path) if seat.unit == key)
                gone = path.pop(k)
                if k < len(path):
                    path[k] = path[k]._replace(link=min(path[k].link, gone.link))

    def groups(self, stream: int) -> list[list[tuple[float, list[int]]]]:
        """In flow order; each is a list of parallel (flow fraction, units)."""
        nested: list[list[list[Seat]]] = []
        for seat in self.paths[stream]:
            if seat.link == NEW_GROUP:
                nested.append([])
            if seat.link != SAME_BRANCH:
                nested[-1].append([])
            nested[-1][-1].append(seat)
        groups = []
        for group in nested:
            if len(group) == 1:
                groups += [[(1.0, [seat.unit])] for seat in group[0]]
            else:
                flows = [sum(s.weight * self.units[s.unit].load for s in branch) for branch in group]
                groups.append(
                    [(f / sum(flows), [s.unit for s in b]) for f, b in zip(flows, group, strict=True)]
                )
        return groups

    def left_over(self, site: Site, stream: int) -> float:
        """[W] of the stream's duty; 0 within rounding."""
        duty = float(site.nodes["duty"][stream])
        left = duty - sum(self.units[seat.unit].load for seat in self.paths[stream])
        return left if abs(left) > BALANCE_TOLERANCE * duty else 0.0

    def close(self, plant: Plant, site: Site) -> None:
        """Give what is left of each stream to the utility, or the discharge, at its end."""
        for stream, closer in enumerate(plant.closers):
            if (left := self.left_over(site, stream)) > 0:
                unit, path = Unit(*plant.pair(stream, closer), left), self.paths[stream]
                if path and path[-1].link == NEW_GROUP and self.units[path[-1].unit][:2] == unit[:2]:
                    self.units[path[-1].unit] = unit._replace(load=left + self.units[path[-1].unit].load)
                else:
                    self.append(unit)

    def real(self, plant: Plant) -> Flowsheet:
        """A copy without the virtual units."""
        twin, first = self.copy(), plant.first_virtual
        twin.remove([key for key, unit in self.units.items() if max(unit.hot, unit.cold) >= first])
        return twin


def write(plant: Plant, flowsheet: Flowsheet) -> str:
    """Exchangers come first, along each hot stream in turn; then heaters and coolers."""
    sheet = flowsheet.real(plant)
    seen = dict.fromkeys(
        seat.unit
        for stream, path in enumerate(sheet.paths)
        for seat in path
        if sheet.units[seat.unit].hot == stream or sheet.units[seat.unit].hot >= plant.streams
    )
    order = sorted(
        seen, key=lambda key: (sheet.units[key].cold >= plant.streams, sheet.units[key].hot >= plant.streams)
    )
    numbers = {key: number for number, key in enumerate(order, 1)}
    units = [
        [plant.names[hot], plant.names[cold], load / 1e3, *([area] if area else [])]
        for hot, cold, load, area in map(sheet.units.__getitem__, order)
    ]
    paths = {
        plant.names[stream]: [
            numbers[group[0][1][0]]
            if len(group) == 1
            else [[f, [numbers[k] for k in keys]] for f, keys in group]
            for group in sheet.groups(stream)
        ]
        for stream, path in enumerate(sheet.paths)
        if len(path) > 1
    }
    return json.dumps({"units": units, "paths": paths}, separators=(",", ":"), ensure_ascii=False)


def parse(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text or '{"units": []}')
    except (ValueError, RecursionError) as error:
        raise NetworkError(f"it is not JSON: {error}.") from error
    if not isinstance(content, dict) or set(content) not in ({"units"}, {"units", "paths"}, {"matches"}):
        raise NetworkError('it must be an object with "units" and, if needed, "paths".')
    return content


def read_pair(plant: Plant, entry: Any, label: str, lengths: tuple[int, ...]) -> tuple[int, int]:
    """The nodes of an entry [hot, cold, positive figures]."""
    if not (isinstance(entry, list) and len(entry) in lengths and all(map(_is_positive, entry[2:]))):
        raise NetworkError(f"{label} is {json.dumps(entry)}, not two names and a positive figure.")
    known = plant.names[: plant.first_virtual]
    for name in entry[:2]:
        if name not in known:
            raise NetworkError(f'{label} names "{name}", which is in no table. {suggest(name, known)}')
    hot, cold = known.index(entry[0]), known.index(entry[1])
    if not any(site.matches["allowed"][hot, cold] for site in (plant.nominal, *plant.sites)):
        raise NetworkError(f'{label}: "{entry[0]}" is forbidden, or not hot enough, to heat "{entry[1]}".')
    return hot, cold


def read(plant: Plant, text: str) -> Flowsheet:
    """Raises NetworkError."""
    content, sheet = parse(text), Flowsheet.empty(plant)
    entries, paths = content.get("units"), content.get("paths", {})
    if not (isinstance(entries, list) and isinstance(paths, dict)):
        raise NetworkError('"units" must be a list, and "paths" an object.')
    for number, entry in enumerate(entries, 1):
        pair = read_pair(plant, entry, f"unit {number}", (3, 4))
        sheet.append(Unit(*pair, entry[2] * 1e3, float(entry[3]) if len(entry) == 4 else 0.0))
    if sheet.installed and any(bool(u.area) != (max(u[:2]) < plant.streams) for u in sheet.units.values()):
        raise NetworkError("give an area for every exchanger or for none, and none for a heater or cooler.")
    streams = plant.names[: plant.streams]
    for name, path in paths.items():
        if name not in streams:
            raise NetworkError(f'there is a path for "{name}", which is no stream. {suggest(name, streams)}')
        stream = streams.index(name)
        own = [seat.unit for seat in sheet.paths[stream]]
        try:
            sheet.paths[stream] = [seat for step in path for seat in _seats(sheet, step)]
        except (TypeError, ValueError, KeyError) as error:
            what = (
                "must list unit numbers, and splits as [[fraction, [units]], ...] whose fractions sum to 1."
            )
            raise NetworkError(f'the path of "{name}" {what}') from error
        if not plant.nominal.nodes[stream].splits and any(s.link == NEW_BRANCH for s in sheet.paths[stream]):
            raise NetworkError(f'the path of "{name}" has a split, which the case does not allow.')
        if sorted(seat.unit for seat in sheet.paths[stream]) != own:
            raise NetworkError(
                f'the path of "{name}" must hold each of the units {[k + 1 for k in own]} once.'
            )
    return sheet


def _seats(sheet: Flowsheet, step: Any) -> Iterator[Seat]:
    if type(step) is int:
        yield Seat(1.0, step - 1, NEW_GROUP)
        return
    if not all(_is_positive(f) and numbers for f, numbers in step) or abs(sum(f for f, _ in step) - 1) > 1e-6:
        raise ValueError
    whole = sum(sheet.units[number - 1].load for _, numbers in step for number in numbers)
    for b, (fraction, numbers) in enumerate(step):
        weight = fraction * whole / sum(sheet.units[number - 1].load for number in numbers)
        for k, number in enumerate(numbers):
            yield Seat(weight, int(number) - 1, SAME_BRANCH if k else NEW_BRANCH if b else NEW_GROUP)


def _is_positive(value: Any) -> bool:
    return type(value) in (int, float) and 0 < value < math.inf
