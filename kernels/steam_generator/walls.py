"""Wall thickness [m] under a design gauge pressure P and an allowable stress S, both in Pa.

Ferruzza et al., Eqs. (8) to (10), which follow the ASME code. Walls are not rounded to stock sizes.
"""

import math

from moodesign.kernels import Floats, kernel
from moodesign.kernels.constants import ATMOSPHERE
from moodesign.kernels.steam_generator.plant import Walls

ALLOWABLE, YIELD = 1, 2  # columns of `Plant.strength`


@kernel
def strength_at(strength: Floats, column: int, T: float) -> float:
    """Linear between the rows, and the first row's value below them."""
    row = len(strength) - 2
    while row > 0 and strength[row, 0] > T:
        row -= 1
    share = max(0.0, (T - strength[row, 0]) / (strength[row + 1, 0] - strength[row, 0]))
    return float(strength[row, column] + share * (strength[row + 1, column] - strength[row, column]))


@kernel
def design_gauge(walls: Walls, p: float) -> float:
    return walls.design_pressure_factor * (p - ATMOSPHERE)


@kernel
def shell_wall(walls: Walls, P: float, S: float, bore: float) -> float:
    holding = walls.weld_efficiency * S - (1.0 - walls.temperature_coefficient) * P
    return 0.5 * P * bore / holding + walls.corrosion


@kernel
def tube_wall(walls: Walls, P: float, S: float, od: float) -> float:
    return max(P * od / (2.0 * S + P) + 0.005 * od + walls.corrosion, walls.thinnest_tube)


@kernel
def pipe_wall(walls: Walls, P: float, S: float, od: float) -> float:
    needed = P * od / (2.0 * S + 2.0 * walls.temperature_coefficient * P) + walls.corrosion
    return max(needed, walls.thinnest_tube)


@kernel
def header_wall(walls: Walls, P: float, S: float, bore: float, tube: float) -> float:
    """A pipe weakened by its tube holes, solved for its bore, and never thinner than its tubes."""
    share = P / (2.0 * walls.ligament_efficiency * S + 2.0 * walls.temperature_coefficient * P)
    thinnest = walls.thinnest_header_share * bore / (1.0 - 2.0 * walls.thinnest_header_share)
    return max((share * bore + walls.corrosion) / (1.0 - 2.0 * share), thinnest, tube)


@kernel
def ring_area(bore: float, wall: float) -> float:
    return math.pi * (bore + wall) * wall
