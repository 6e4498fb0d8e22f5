"""Rating the other way round: the duty that a cell condenses at a given fan speed and exhaust temperature."""

import math

from moodesign.kernels import Floats
from moodesign.kernels.aframe.cell import Air, Cell, CellState, Dirt
from moodesign.kernels.aframe.operation import RATE, Control, Period, run_cells
from moodesign.kernels.turbine import linear_turbine

UNCONTROLLED = Control(RATE, False, 0.0, 1.0, 0.0, math.inf, math.inf, math.inf)
ONE_WATT = linear_turbine(300.0, 0.0, 1.0, 0.0, 0.0)  # rejects its load in W at any temperature


def at_speed(cell: Cell, steam: Floats, air: Air, dirt: Dirt, speed: float, q: float) -> CellState:
    """The cell condensing `q` [W] with its fan at `speed`, a share of full speed."""
    return run_cells(cell, steam, ONE_WATT, UNCONTROLLED, Period(air, dirt, q, 0.0, speed), 1).state


def capacity(cell: Cell, steam: Floats, air: Air, dirt: Dirt, speed: float, T_exhaust: float) -> float:
    """[W]; 0 where the fan's own heat takes the air to `T_exhaust`."""
    from scipy.optimize import brentq

    def too_hot(q: float) -> float:
        return at_speed(cell, steam, air, dirt, speed, q).T_exhaust - T_exhaust

    least = 1.0
    if too_hot(least) >= 0.0:
        return 0.0
    most = air.rho * air.cp * cell.fan.flow_max * (0.3 + 2.0 * speed) * (T_exhaust - air.T)
    return float(brentq(too_hot, least, most, rtol=1e-9))
