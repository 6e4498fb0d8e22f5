"""A smaller stand-in for a large district, good for choosing sites and for nothing else.

It lacks the pipes inside each cluster, so its cost is below that of any real design and is never reported.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Sequence

import numpy as np

from moodesign.problems.district.district import EL, THERMAL, District, Unit
from moodesign.problems.district.plan import without_dead_ends
from moodesign.problems.milp import Floats

MOST_CONSUMERS = 4000  # their distances are held as a square matrix


def mergeable(district: District) -> list[int]:
    """The consumers with a thermal demand; none, if there is no choice of sites to make."""
    consumers = np.flatnonzero(district.demand[:, :EL].any(axis=(1, 2))).tolist()
    return consumers if len(district.sites) > 1 and len(consumers) <= MOST_CONSUMERS else []


def at_sites(district: District, kept: Collection[int]) -> District:
    """The full district with nothing on offer at the other sites."""
    closed = district.sites - set(kept)
    district = district.replace(
        units=[unit for unit in district.units if unit.node not in closed],
        storages=[storage for storage in district.storages if storage.node not in closed],
    )
    return district.replace(routes=without_dead_ends(district))


def merged(district: District, count: int) -> District:
    """Each cluster's demand moves to its most central member, which keeps its own routes and units."""
    consumers = np.array(mergeable(district))
    peaks = district.demand[consumers, :EL].max(axis=2).sum(axis=1)
    distance = _distances(district, consumers)
    demand, growth, gone = district.demand.copy(), {}, set()
    for members in clusters(distance, peaks, count):
        centre = members[int(np.argmin(distance[np.ix_(members, members)] ** 2 @ peaks[members]))]
        demand[consumers[members]] = 0.0
        demand[consumers[centre]] = district.demand[consumers[members]].sum(axis=0)
        growth[int(consumers[centre])] = peaks[members].sum() / peaks[centre]
        gone |= {int(consumers[member]) for member in members if member != centre}

    def grown(unit: Unit) -> Unit:
        return dataclasses.replace(unit, largest=unit.largest * growth.get(unit.node, 1.0))

    district = district.replace(
        demand=demand,
        units=[grown(unit) for unit in district.units if unit.node not in gone],
        storages=[storage for storage in district.storages if storage.node not in gone],
        plain=frozenset(bus for bus in district.plain if bus[0] not in gone),
    )
    return district.replace(routes=without_dead_ends(district))


def clusters(distance: Floats, weight: Floats, count: int) -> Sequence[list[int]]:
    """Ward's method: merge the pair with the least w_a w_b / (w_a + w_b) times their distance squared."""
    weight = weight.copy()
    price = np.outer(weight, weight) / np.add.outer(weight, weight) * distance**2
    np.fill_diagonal(price, math.inf)
    members = {i: [i] for i in range(len(weight))}
    nearest = price.argmin(axis=1)
    while len(members) > count:
        a = int(price[np.arange(len(weight)), nearest].argmin())
        b = int(nearest[a])
        # The update of Lance and Williams stands in for a centroid, which streets do not have.
        joined = (weight[a] + weight) * price[a] + (weight[b] + weight) * price[b] - weight * price[a, b]
        price[a] = price[:, a] = joined / (weight[a] + weight[b] + weight)
        price[b] = price[:, b] = math.inf
        weight[a] += weight[b]
        members[a] += members.pop(b)
        stale = [i for i in members if i == a or nearest[i] in (a, b)]
        nearest[stale] = price[stale].argmin(axis=1)
    return list(members.values())


def _distances(district: District, consumers: Sequence[int] | Floats) -> Floats:
    """Along the routes. Consumers that none joins are farther apart than any others."""
    from scipy.sparse import dok_array
    from scipy.sparse.csgraph import dijkstra

    graph = dok_array((len(district.nodes),) * 2)
    for route in sorted(district.routes, key=lambda route: -route.length):
        if route.carrier in THERMAL:
            graph[route.start, route.end] = max(route.length, 1e-3)
    distance = dijkstra(graph.tocsr(), directed=False, indices=consumers)[:, consumers]
    return np.where(np.isfinite(distance), distance, 1e3 * (1.0 + sum(r.length for r in district.routes)))
