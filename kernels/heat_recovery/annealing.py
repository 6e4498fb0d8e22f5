"""Simulated annealing of a network, or of some of its streams."""

import math

from moodesign.kernels import kernel
from moodesign.kernels.heat_recovery.editing import copy_network, copy_touched
from moodesign.kernels.heat_recovery.moves import Scope, propose
from moodesign.kernels.heat_recovery.rating import borrow, rate, rate_afresh
from moodesign.kernels.heat_recovery.records import Aim, Network, Site, borrowed
from moodesign.kernels.numerics.random import RandomState, uniform

STAGE = 200  # moves at one temperature


@kernel
def _equipment_cost(net: Network, scope: Scope, aim: Aim) -> float:
    """For an average stream in scope. Utility bills are left out, as most of them cannot be avoided."""
    total = 0.0
    for stream in scope.streams:
        for k in range(net.rows[stream].length):
            unit = net.units[net.seats[stream, k].unit]
            share = 0.5 if max(unit.hot, unit.cold) < len(net.rows) else 1.0
            total += share * (aim.capital * unit.price + aim.area * unit.area + aim.unit)
    return total / len(scope.streams)


@kernel
def anneal(
    site: Site,
    best: Network,
    spares: tuple[Network, Network],
    scope: Scope,
    aim: Aim,
    moves: int,
    hottest: float,
    coldest: float,
    random: RandomState,
) -> float:
    """Replace `best` by the cheapest network of the second half of the run, and return its cost.

    The first half does not count, or a run from a good network would mostly return that network.
    Temperatures are shares of the equipment cost of one stream. The start must be feasible.
    """
    site, net = borrow(site, spares[0])
    site, kept = borrow(site, spares[1])
    scope, random = (
        Scope(borrowed(scope.streams), borrowed(scope.marks), borrowed(scope.legs)),
        borrowed(random),
    )
    cost = rate_afresh(site, best, aim)
    copy_network(best, net)
    copy_network(best, kept)
    least, heat = math.inf, 0.0
    for move in range(moves):
        if move % STAGE == 0:
            heat = hottest * (coldest / hottest) ** (move / moves) * _equipment_cost(net, scope, aim)
        trial = rate(site, net, aim) if propose(site, net, scope, move + 1, random) else math.inf
        rise = trial - cost
        if rise <= 0.0 or (rise < 15.0 * heat and uniform(random) < math.exp(-rise / heat)):
            cost = trial
            copy_touched(net, net, kept)
        else:
            copy_touched(net, kept, net)
        if cost < least and 2 * move >= moves:
            least = cost
            copy_network(net, best)
    return least
