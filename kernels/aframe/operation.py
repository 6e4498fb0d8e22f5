"""How the fans are run in one period: how many cells, and how much air through each.

Running cells share the duty equally, and idle ones take none. The exhaust cools and the speed rises with the
air flow, and net output has one maximum in it, so searches along ln(flow) replace a general solver.
"""

import math
from typing import NamedTuple

from moodesign.kernels import Floats, kernel
from moodesign.kernels.aframe.cell import MOST_PASSES, Air, Cell, CellState, Dirt, cell_pass
from moodesign.kernels.aframe.steam import HOTTEST
from moodesign.kernels.numerics.roots import find_root
from moodesign.kernels.turbine import Turbine, gross_power, rejected_heat

SETPOINT, MAX_NET, RATE = range(3)
SPEED, TEMPERATURE, STEAM = 0.0, 1.0, 2.0  # floats, as numba compiles anew for each integer literal

LARGEST_RISE = 120.0  # K, of the air; it sets the least flow that is tried
COOLING_EXPONENT = 0.7  # a first guess: the steam's lead over the air falls with the flow to this power
DIFFERENCE = 5e-4  # in ln(flow), for slopes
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
def steam_excess(control: Control, state: CellState) -> float:
    """Relative step beyond the nearer of the steam side's limits; negative within both."""
    return max(state.steam_velocity / control.max_velocity, state.steam_loss / control.max_steam_loss) - 1.0


@kernel
def _miss(share: Share, state: CellState, quantity: float, target: float) -> float:
    """Rises with the flow, and is nearly straight in its logarithm."""
    if quantity == SPEED:
        return math.log(state.speed / target)
    if quantity == TEMPERATURE:
        return math.log(max(target - share.air.T, 1e-9) / (state.T_exhaust - share.air.T))
    return math.log(max(1.0 + steam_excess(share.control, state), 1e-9) / target)


@kernel
def _settle(
    share: Share, quantity: float, target: float, m: float, least: float, most: float
) -> tuple[CellState, bool]:
    """The cell at the air flow, from `least` to `most`, that brings `quantity` to `target` or nearest to it.

    The duty is what the turbine rejects at the resulting exhaust. Flow, duty and the cell's own guesses all
    move in each pass, which takes a quarter of the passes of nested loops. Also returns whether they settled.
    """
    air, turbine = share.air, share.turbine
    m = min(most, max(least, m))
    q = share.load * rejected_heat(turbine, target if quantity == TEMPERATURE else air.T + 30.0)
    P_shaft, T_tube = 0.0, air.T + 1.4 * q / (m * air.cp)
    slope = COOLING_EXPONENT if quantity == TEMPERATURE else 1.0
    step = last_miss = 0.0
    for _ in range(MOST_PASSES):
        state = cell_pass(share.cell, share.steam, air, share.dirt, m, q, P_shaft, T_tube)
        miss = _miss(share, state, quantity, target)
        if abs(step) > 1e-3:
            slope = min(4.0, max(0.3 * slope, (miss - last_miss) / step))
        following = min(most, max(least, m * math.exp(min(1.0, max(-1.0, -miss / slope)))))
        step, last_miss = math.log(following / m), miss

        cooler = math.exp(-min(slope, 1.0) * step if quantity == TEMPERATURE else -COOLING_EXPONENT * step)
        T = min(air.T + (state.T_exhaust - air.T) * cooler, HOTTEST)
        wanted = share.load * rejected_heat(turbine, T)
        if state.converged and abs(wanted - q) < 1e-7 * q and abs(step) * slope < 5e-9:
            return state, True
        feedback = (share.load * rejected_heat(turbine, T + 1e-3) - wanted) * 1e3 * (T - air.T) / q
        more = max(0.5, 1.0 + (wanted / q - 1.0) / max(0.3, 1.0 - feedback))  # Newton's step on the duty
        P_shaft = state.P_shaft * (following / m) ** 3
        T_tube = air.T + (state.T_tube - air.T) * cooler * more
        m, q = following, q * more
    return state, False


@kernel
def balance(share: Share, m: float) -> tuple[CellState, bool]:
    """The cell at `m` [kg/s] of air under its turbine, and whether it settled."""
    return _settle(share, SPEED, 1.0, m, m, m)


@kernel
def _settled_miss(log_m: float, share: Share, quantity: float, target: float) -> float:
    return _miss(share, balance(share, math.exp(log_m))[0], quantity, target)


@kernel
def _reach(
    share: Share, quantity: float, target: float, m: float, least: float, most: float
) -> tuple[CellState, bool]:
    """As `_settle`, with a bracketed search for when that fails, as it can where natural draft dominates."""
    state, settled = _settle(share, quantity, target, m, least, most)
    if settled:
        return state, True
    log_m = find_root(_settled_miss, (share, quantity, target), math.log(least), math.log(most), 1e-8)[0]
    return balance(share, math.exp(log_m))


@kernel
def _marginal_loss(log_m: float, share: Share) -> float:
    """ln of what the last of the air costs the fan over what it gains the turbine; it rises with the flow."""
    upper, lower = balance(share, math.exp(log_m))[0], balance(share, math.exp(log_m - DIFFERENCE))[0]
    cost = max(1e-9, (upper.P_shaft - lower.P_shaft) / share.control.drive_efficiency)
    gain = gross_power(share.turbine, upper.T_exhaust) - gross_power(share.turbine, lower.T_exhaust)
    return math.log(cost / max(share.load * gain, 1e-3 * cost))


@kernel
def _best_net_flow(share: Share, flat_out: CellState, least: float) -> tuple[float, bool]:
    """The air flow [kg/s] of most net output within the limits, and whether every limit's flow settled."""
    control, T_floor = share.control, share.turbine.T_floor
    low, settled = _reach(share, SPEED, control.min_speed, control.min_speed * flat_out.m, least, flat_out.m)
    high, found = flat_out, True
    if high.T_exhaust < T_floor:
        high, found = _reach(share, TEMPERATURE, T_floor, high.m, low.m, high.m)
    if found and steam_excess(control, high) > 0.0:
        high, found = _reach(share, STEAM, 1.0 - INSIDE, high.m, low.m, high.m)
    if found and low.T_exhaust > control.T_max:
        low, found = _reach(share, TEMPERATURE, control.T_max - INSIDE, low.m, low.m, high.m)
    if low.m >= high.m or _marginal_loss(math.log(high.m), share) <= 0.0:
        return high.m, settled and found
    log_m = find_root(_marginal_loss, (share,), math.log(low.m), math.log(high.m), DIFFERENCE)[0]
    return math.exp(log_m), settled and found


@kernel
def run_cells(
    cell: Cell, steam: Floats, turbine: Turbine, control: Control, period: Period, running: int
) -> Operation:
    """The best operation of exactly `running` cells."""
    air, fan = period.air, cell.fan
    share = Share(cell, steam, turbine, control, air, period.dirt, period.load / running)
    speed = period.speed if control.mode == RATE else 1.0
    least = share.load * rejected_heat(turbine, air.T + 30.0) / (air.cp * LARGEST_RISE)
    usual = air.rho * speed * 0.5 * (fan.flow_min + fan.flow_max)
    state, solved = _reach(share, SPEED, speed, usual, least, max(least, 20.0 * usual))
    solved = solved and abs(state.speed / speed - 1.0) < INSIDE
    T_flat_out, most = state.T_exhaust, state.m

    can_slow = solved and control.mode != RATE and not control.staged
    if can_slow and control.mode == SETPOINT and T_flat_out < period.T_set:
        guess = most * math.pow((T_flat_out - air.T) / (period.T_set - air.T), 1.0 / COOLING_EXPONENT)
        state, solved = _reach(share, TEMPERATURE, period.T_set - INSIDE, guess, least, most)
        if state.speed < control.min_speed or not solved:
            state, solved = _reach(share, SPEED, control.min_speed, control.min_speed * most, least, most)
            solved = solved and state.T_exhaust <= period.T_set
    elif can_slow and control.mode == MAX_NET:
        m, found = _best_net_flow(share, state, least)
        state, solved = balance(share, m)
        solved = solved and found

    T = min(state.T_exhaust, HOTTEST)
    if abs(T - period.T_set) < 10.0 * INSIDE:
        T = period.T_set  # a held set point loses exactly nothing
    fans = running * (state.P_shaft / control.drive_efficiency + control.running_power)
    solved = solved and state.T_exhaust < HOTTEST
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
def _useful_cells(turbine: Turbine, control: Control, period: Period, run: Operation) -> int:
    """Slightly more than would reach the set point, or the turbine's floor, with the fans as in `run`."""
    aim, T_air = period.T_set if control.mode == SETPOINT else turbine.T_floor, period.air.T
    if run.state.T_exhaust >= aim:
        return run.running
    per_kelvin = run.state.q / (run.state.T_exhaust - T_air)
    return math.ceil(1.05 * period.load * rejected_heat(turbine, aim) / (per_kelvin * (aim - T_air)))


@kernel
def operate(
    cell: Cell, steam: Floats, turbine: Turbine, control: Control, period: Period, cells: int
) -> tuple[Operation, float]:
    """The best operation of up to `cells` cells, and the exhaust [K] with all of them flat out.

    Counts are tried downward until fewer can only be worse. Where that end is far off, a large unit is
    scanned in strides, which are then halved around the best.
    """
    best = run_cells(cell, steam, turbine, control, period, cells)
    T_flat_out, lowest = best.T_flat_out, _demerit(control, period, best)
    if control.mode == RATE:
        return best, T_flat_out
    hottest = period.T_set if control.mode == SETPOINT else control.T_max
    free = not control.staged and control.running_power == 0.0
    stride, run = 1 if free else max(1, cells // 6), best
    while run.running > stride and run.T_flat_out < hottest:
        # Fan power is convex in the duty: once the fans are off their lowest speed, fewer only cost more.
        if free and run.state.speed > control.min_speed * (1.0 + 1e-3):
            break
        running = min(run.running - stride, _useful_cells(turbine, control, period, run))
        run = run_cells(cell, steam, turbine, control, period, running)
        demerit = _demerit(control, period, run)
        if demerit < lowest:
            best, lowest = run, demerit
    while stride > 1:
        stride = (stride + 1) // 2
        for running in (best.running - stride, best.running + stride):
            if 1 <= running < cells:
                run = run_cells(cell, steam, turbine, control, period, running)
                demerit = _demerit(control, period, run)
                if demerit < lowest:
                    best, lowest = run, demerit
    return best, T_flat_out
