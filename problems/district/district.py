"""A checked district: what may be built, and what must be supplied. Units are kW, kWh, m and EUR."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from moodesign.problems.milp import Floats

if TYPE_CHECKING:
    from moodesign.problems.district.pipes import Catalogue

CARRIERS = ("heat", "cold", "el")
HEAT, COLD, EL = range(3)
THERMAL = (HEAT, COLD)

Point: TypeAlias = tuple[float, float]
Bus: TypeAlias = tuple[int, int]  # (node, carrier)


class Node(NamedTuple):
    name: str
    kind: str
    position: Point  # in the user's coordinates
    must_connect: bool = False
    on_grid: bool = True


class Periods(NamedTuple):
    names: list[str]
    hours: Floats  # a year; weighs costs
    duration: Floats  # of one occurrence; fills storage
    previous: NDArray[np.int64]  # within the cycle
    buying: Floats  # EUR/MWh
    selling: Floats
    grid_co2: Floats  # t/MWh


class CostLine(NamedTuple):
    """The price of a metre of route."""

    fixed: float
    per_kW: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Item:
    """Something that is built or not, and then has a size. What exists has one size and is paid for."""

    key: str
    carrier: int
    fixed_cost: float
    size_cost: float
    annuity: float
    maintenance: float
    smallest: float
    largest: float
    existing: bool = False
    assumed_largest: bool = False  # the bound is ours, not the user's


@dataclass(frozen=True, kw_only=True, eq=False)
class Unit(Item):
    node: int
    technology: str
    ratios: Floats  # [carrier, period]: flow into the district for each kW of output
    availability: Floats
    running_cost: float  # these three for each MWh of output
    co2: float
    fuel: float

    def gives(self, carrier: int) -> bool:
        return bool(self.ratios[carrier].max() > 0.0)

    def takes(self, carrier: int) -> bool:
        return bool(self.ratios[carrier].min() < 0.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Storage(Item):
    node: int
    technology: str
    loss_per_h: float
    seasonal: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Route(Item):
    """A `service` route ends at a consumer and carries flow one way only."""

    start: int
    end: int
    service: bool
    length: float
    cost_factor: float
    loss: float
    pumping: float  # kW of electricity for each kW carried
    shape: Sequence[Point]


@dataclass(frozen=True, kw_only=True, eq=False)
class District:
    name: str
    nodes: Sequence[Node]
    periods: Periods
    demand: Floats  # [node, carrier, period]
    units: Sequence[Unit]
    storages: Sequence[Storage]
    routes: Sequence[Route]
    plain: Collection[Bus]  # consumers' demands that only a service route or an own unit touches
    exclusive: bool  # whether those take all from one source
    power_lines: bool  # without them, electricity is one bus
    max_import: float
    max_export: float
    export_credit: bool
    grid_primary_factor: float
    catalogues: Mapping[int, Catalogue]
    fitted: Collection[int]  # carriers whose cost line is ours to refit
    crs: str  # "" for metres in no named system
    geographic: bool

    @cached_property
    def assets(self) -> list[Unit | Storage]:
        return [*self.units, *self.storages]

    @cached_property
    def sites(self) -> set[int]:
        """The nodes other than consumers that have a unit or a storage."""
        return {asset.node for asset in self.assets if not self.is_consumer(asset.node)}

    @cached_property
    def items(self) -> list[Item]:
        return [*self.assets, *self.routes]

    @cached_property
    def power_scale(self) -> float:
        """The size against which an imbalance is judged."""
        return float(self.demand.sum(axis=0).max())

    @cached_property
    def thermal_energy(self) -> float:
        return float(self.demand[:, :EL].sum(axis=(0, 1)) @ self.periods.hours)

    @cached_property
    def grid_nodes(self) -> list[int]:
        """Where electricity is bought and sold. The first one also feeds the pumps."""
        return [n for n, node in enumerate(self.nodes) if node.on_grid] if self.power_lines else [0]

    @cached_property
    def sources(self) -> dict[Bus, list[int]]:
        """For each consumer's heat and cold, the positions in `items` of all that can supply it."""
        found = defaultdict(list)
        for i, item in enumerate(self.items):
            if isinstance(item, Route) and item.service:
                found[item.end, item.carrier].append(i)
            elif isinstance(item, Unit) and self.is_consumer(item.node):
                for carrier in filter(item.gives, THERMAL):
                    found[item.node, carrier].append(i)
        return dict(found)

    def is_consumer(self, node: int) -> bool:
        return self.nodes[node].kind == "consumer"

    def is_fitted(self, carrier_name: str) -> bool:
        return CARRIERS.index(carrier_name) in self.fitted

    def bus(self, node: int, carrier: int) -> Bus:
        return (0 if carrier == EL and not self.power_lines else node), carrier

    def storage_steps(self, storage: Storage) -> tuple[Floats, NDArray[np.int64]]:
        """The hours of each period as this storage lives them, and the period before each."""
        if storage.seasonal:
            return self.periods.hours, np.roll(np.arange(len(self.periods.names)), 1)
        return self.periods.duration, self.periods.previous

    def replace(self, **changes: Any) -> District:
        return dataclasses.replace(self, **changes)

    def only(self, keys: Iterable[str]) -> District:
        kept = set(keys)
        groups = {"units": self.units, "storages": self.storages, "routes": self.routes}
        return self.replace(**{name: [i for i in items if i.key in kept] for name, items in groups.items()})

    def repriced(self, lines: Mapping[str, Sequence[float]]) -> District:
        """With other cost lines for some carriers' routes, by the carrier's name."""

        def priced(route: Route) -> Route:
            if CARRIERS[route.carrier] not in lines or route.carrier not in self.fitted:
                return route
            fixed, per_kW = (route.length * route.cost_factor * x for x in lines[CARRIERS[route.carrier]])
            return dataclasses.replace(route, fixed_cost=fixed, size_cost=per_kW)

        return self.replace(routes=[priced(route) for route in self.routes]) if lines else self


def each(items: Iterable[object], name: str, kind: type = float) -> NDArray[Any]:
    """One attribute of every item, as an array."""
    return np.array([getattr(item, name) for item in items], dtype=kind)
