"""How the fans are run in one period: how many cells, and how much air through each.

Running cells share the duty equally, and idle ones take none. The exhaust cools and the speed rises with the
air flow, and net output has one maximum in it, so bracketed searches in ln(flow) replace a general solver.
"""

import math
from typing import NamedTuple

from moodesign.kernels import Floats, kernel
from moodesign.kernels.aframe.cell import MOST_PASSES, Air, Cell, CellState, Dirt, cell_pass
from moodesign.kernels.aframe.steam import HOTTEST
from moodesign.kernels.numerics.roots import find_minimum, find_root
from moodesign.kernels.turbine import Turbine, gross_power, rejected_heat

SETPOINT, MAX_NET, RATE = range(3)
SPEED, TEMPERATURE, STEAM = range(3)

LARGEST_RISE = 120.0  # K, of the air; it sets the least flow that is tried
INSIDE = 1e-6  # a root aims this far inside its limit, so that rounding never breaks the limit


class Control(NamedTuple):
    mode: int
    staged: bool  # fans run at full speed or not at all
    min_speed: float  # share of full speed
    drive_efficiency: float
    running_power: float  # drawn by each running fan whatever its speed [W]
    T_max: float  # the limits within which net output is maximised: exhaust [K],
    max_velocity: float  # steam velocity [m/s]
    max_steam_loss: float  # and steam loss [-]


class Period(NamedTuple):
    air: Air
    dirt: Dirt
    load: float  # factor on the turbine's curves
    T_set: float
    speed: float  # for RATE, as a share of full speed


class Operation(NamedTuple):
    running: int
    state: CellState
    gross: float  # the turbine's curve times the load [W]
    fans: float  # electric, of all running cells [W]
    T_flat_out: float  # the exhaust with these cells at the highest speed allowed [K]
    solved: bool


class Share(NamedTuple):
    """All that one running cell's balance depends on, but its air flow."""

    cell: Cell
    steam: Floats
    turbine: Turbine
    control: Control
    air: Air
    dirt: Dirt
    load: float


@kernel
def balance(share: Share, m: float) -> CellState:
    """The cell at `m` [kg/s] of air, with the duty that the turbine rejects at the resulting exhaust."""
    air, turbine = share.air, share.turbine
    q = share.load * rejected_heat(turbine, air.T + 30.0)
    P_shaft, T_tube = 0.0, air.T + 1.4 * q / (m * air.cp)
    for _ in range(MOST_PASSES):
        state = cell_pass(share.cell, share.steam, air, share.dirt, m, q, P_shaft, T_tube)
        T = min(state.T_exhaust, HOTTEST)
        wanted = share.load * rejected_heat(turbine, T)
        if state.converged and abs(wanted - q) < 1e-7 * q:
            break
        slope = (share.load * rejected_heat(turbine, T + 1e-3) - wanted) * 1e3
        step = (wanted - q) / max(0.3, 1.0 - slope * (T - state.T_in) / q)  # Newton's
        step = max(step, -0.5 * q)
        P_shaft, T_tube = state.P_shaft, state.T_tube + step * (state.T_tube - state.T_in) / q
        q += step
    return state


@kernel
def steam_excess(control: Control, state: CellState) -> float:
    """Relative step beyond the nearer of the steam side's limits; negative within both."""
    return max(state.steam_velocity / control.max_velocity, state.steam_loss / control.max_steam_loss) - 1.0


@kernel
def _miss(log_m: float, share: Share, quantity: int, target: float) -> float:
    """Rises with the flow, and is nearly straight in its logarithm."""
    state = balance(share, math.exp(log_m))
    if quantity == SPEED:
        return math.log(state.speed / target)
    if quantity == TEMPERATURE:
        return math.log(max(target - share.air.T, 1e-9) / (state.T_exhaust - share.air.T))
    return steam_excess(share.control, state) - target


@kernel
def _flow_where(share: Share, quantity: int, target: float, low: float, high: float) -> tuple[float, bool]:
    """(ln of the flow, True); where the target is out of reach, (the nearer end, False)."""
    return find_root(_miss, (share, quantity, target), low, high, 1e-8)


@kernel
def _lost_output(log_m: float, share: Share) -> float:
    state = balance(share, math.exp(log_m))
    fan = state.P_shaft / share.control.drive_efficiency
    return fan - share.load * gross_power(share.turbine, min(state.T_exhaust, HOTTEST))


@kernel
def run_cells(
    cell: Cell, steam: Floats, turbine: Turbine, control: Control, period: Period, running: int
) -> Operation:
    """The best operation of exactly `running` cells."""
    air = period.air
    share = Share(cell, steam, turbine, control, air, period.dirt, period.load / running)
    speed = period.speed if control.mode == RATE else 1.0
    least = math.log(share.load * rejected_heat(turbine, air.T + 30.0) / (air.cp * LARGEST_RISE))
    # Beyond twice the curve's last flow no fan is trusted, unless it is slow and natural draft takes over.
    most = math.log(air.rho * cell.fan.flow_max * (0.3 + 2.0 * speed))
    high, solved = _flow_where(share, SPEED, speed, min(least, most), most)
    state = balance(share, math.exp(high))
    T_flat_out = state.T_exhaust

    can_slow = solved and control.mode != RATE and not control.staged
    if can_slow and control.mode == SETPOINT and T_flat_out < period.T_set:
        log_m, _ = _flow_where(share, TEMPERATURE, period.T_set - INSIDE, least, high)
        state = balance(share, math.exp(log_m))
        if state.speed < control.min_speed:
            log_m, solved = _flow_where(share, SPEED, control.min_speed, log_m, high)
            state = balance(share, math.exp(log_m))
    elif can_slow and control.mode == MAX_NET:
        low, _ = _flow_where(share, SPEED, control.min_speed, least, high)
        if steam_excess(control, state) > 0.0:
            high, _ = _flow_where(share, STEAM, -INSIDE, low, high)
        if low < high and balance(share, math.exp(low)).T_exhaust > control.T_max:
            low, _ = _flow_where(share, TEMPERATURE, control.T_max - INSIDE, low, high)
        log_m, _ = find_minimum(_lost_output, (share,), low, high, 2e-4)
        state = balance(share, math.exp(log_m))

    T = min(state.T_exhaust, HOTTEST)
    closed = state.converged and abs(share.load * rejected_heat(turbine, T) - state.q) < 1e-6 * state.q
    fans = running * (state.P_shaft / control.drive_efficiency + control.running_power)
    solved = solved and closed and state.T_exhaust < HOTTEST
    return Operation(running, state, period.load * gross_power(turbine, T), fans, T_flat_out, solved)


@kernel
def _demerit(control: Control, period: Period, run: Operation) -> tuple[float, float, float, float]:
    """To be compared in order: too hot, beyond the steam's limits, off the set point, and the cost."""
    T = run.state.T_exhaust
    hottest = period.T_set if control.mode == SETPOINT else control.T_max
    too_hot = max(0.0, T - hottest) if run.solved else math.inf
    too_fast = max(0.0, steam_excess(control, run.state))
    if control.mode == MAX_NET:
        return too_hot, too_fast, 0.0, run.fans - run.gross
    too_cold = 0.0 if control.staged else max(0.0, period.T_set - T - 1e-3)
    return too_hot, too_fast, too_cold, run.fans


@kernel
def operate(
    cell: Cell, steam: Floats, turbine: Turbine, control: Control, period: Period, cells: int
) -> tuple[Operation, float]:
    """The best operation of up to `cells` cells, and the exhaust [K] with all of them flat out.

    Up to 11 cells every count is a candidate. Above, a coarse scan is refined by halving its stride.
    """
    best = run_cells(cell, steam, turbine, control, period, cells)
    T_flat_out, lowest = best.T_flat_out, _demerit(control, period, best)
    if control.mode == RATE:
        return best, T_flat_out
    hottest = period.T_set if control.mode == SETPOINT else control.T_max
    stride, run = max(1, cells // 6), best
    while run.running > stride and run.T_flat_out < hottest:
        # Fan power is convex in the duty: once the fans are off their lowest speed, fewer only cost more.
        free = not control.staged and control.running_power == 0.0
        if free and run.state.speed > control.min_speed * (1.0 + 1e-3):
            break
        run = run_cells(cell, steam, turbine, control, period, run.running - stride)
        demerit = _demerit(control, period, run)
        if demerit < lowest:
            best, lowest = run, demerit
    while stride > 1 and run.running < cells:
        stride = (stride + 1) // 2
        for running in (best.running - stride, best.running + stride):
            if 1 <= running < cells:
                run = run_cells(cell, steam, turbine, control, period, running)
                demerit = _demerit(control, period, run)
                if demerit < lowest:
                    best, lowest = run, demerit
    return best, T_flat_out
