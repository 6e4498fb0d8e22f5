"""What the unit costs to buy [USD]."""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.aframe.cell import Cell
from moodesign.kernels.aframe.fan import curve_power

SQUARE_FOOT = 0.09290304  # m2
# Years over which Luceno and Martin (2018) write off each part, without interest.
FRAME_LIFE, FAN_LIFE = 25.0, 18.0


class Costs(NamedTuple):
    published: bool  # price by `published_frame_cost` and `published_fan_cost`, not by the next seven
    bare_tube: float  # per m2
    fin: float  # per m2
    plot: float  # per m2
    fan: float  # per m2 of diameter squared
    motor: float  # per W
    cell: float
    installation: float  # factor on all of the above
    motor_margin: float  # factor on the shaft power in the middle of the fan's curve
    capital_charge: float  # annuity and maintenance [1/year]
    electricity: float  # per Wh
    cell_wash: float
    wash_visit: float


@kernel
def motor_power(costs: Costs, cell: Cell) -> float:
    """Of one fan [W]."""
    return costs.motor_margin * curve_power(cell.fan, 0.5 * (cell.fan.flow_min + cell.fan.flow_max))


@kernel
def cell_cost_parts(costs: Costs, cell: Cell) -> tuple[float, float, float, float]:
    """Installed: the bundles, the structure, the fan with its motor, and the rest."""
    bundles = costs.bare_tube * cell.bundle.A_bare + costs.fin * cell.bundle.A_fin
    structure = costs.plot * cell.frame.width * cell.frame.span
    fan = costs.fan * cell.fan.diameter**2 + costs.motor * motor_power(costs, cell)
    factor = costs.installation
    return factor * bundles, factor * structure, factor * fan, factor * costs.cell


@kernel
def published_frame_cost(area: float) -> float:
    """Luceno and Martin (2018), Eq. (74), of 2014. `area` is all the finned area: ft2 in the design paper."""
    return 3109.0 * math.pow(area, 0.4)


@kernel
def published_fan_cost(flow: float, dp: float) -> float:
    """Their Eqs. (75) and (76), for one fan of `flow` [m3/s] and `dp` [Pa]."""
    size = math.log10(flow)
    base = math.pow(10.0, 2.9471 + size * (0.3302 + 0.1969 * size))
    return 2.2 * base * (1.0 + 0.2164 * math.log(max(dp, 1.0)))


def published_tower_cost(duty: float) -> float:
    """Their price of a wet tower alone, for `duty` [W]."""
    return 101923.0 * math.pow(3.414e-6 * duty, 0.6)
