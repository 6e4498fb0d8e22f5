"""A wet train under the turbine, alone or in parallel with an air-cooled condenser.

Both condense at one temperature. With that and the two fan speeds chosen, the share of the wet train in
service follows from the heat balance. A dozen solutions of the fill sketch the train for one hour; the
settings are chosen on the sketch, and each one that is kept is then solved in full.
"""

import math

import numpy as np

from moodesign.kernels import Floats, Ints, kernel
from moodesign.kernels.cooling.air import Hour, hour_at
from moodesign.kernels.cooling.condenser import Condenser, Draft, draft
from moodesign.kernels.cooling.options import (
    FIELDS,
    ICING,
    MOST_OPTIONS,
    NET,
    WATER,
    Option,
    Plant,
    failed_option,
    keep_best,
    status_of,
    store,
    upper_hull,
)
from moodesign.kernels.cooling.wet_sketch import NODES, Slice, draw_sketch, sketch_at, slice_at
from moodesign.kernels.cooling.wet_train import WetTrain, keep_from_icing, rate_wet, wet_power
from moodesign.kernels.numerics.roots import find_minimum
from moodesign.kernels.turbine import gross_power, rejected_heat

DRY_SPEEDS = 41  # evenly spaced from 0 to 1
# The grid of settings that use less water than the best one.
COLDER, WARMER, WET_SPEEDS, DRY_STRIDE = 2, 11, 6, 2
MOST_CANDIDATES = 2 + (COLDER + 1 + WARMER) * (WET_SPEEDS + 1) * (DRY_SPEEDS // DRY_STRIDE + 2)
T_COND, WET_SPEED, DRY_SPEED = 2, 3, 4  # columns of a candidate, after water and net output
T_DRY = Option._fields.index("T_cond")
CONDUCTANCE, POWER = 0, 1  # columns of the dry condenser's curve
SHORTFALL_COST = 10.0  # W for each W of heat that is not rejected: steers the search back


@kernel
def _dry_speed_for(curve: Floats, conductance: float) -> tuple[float, float]:
    """(speed, fan power) at which the dry condenser has that conductance."""
    low, high = 0, DRY_SPEEDS - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle, CONDUCTANCE] <= conductance else (low, middle)
    share = (conductance - curve[low, CONDUCTANCE]) / (curve[high, CONDUCTANCE] - curve[low, CONDUCTANCE])
    power = curve[low, POWER] + share * (curve[high, POWER] - curve[low, POWER])
    return min(1.0, (low + share) / (DRY_SPEEDS - 1)), power


@kernel
def _split(curve: Floats, difference: float, duty: float, wet: float, power: float) -> tuple[float, float]:
    """(auxiliary power, dry speed) of the cheapest split, where the whole train takes `wet` for `power`."""
    most = curve[DRY_SPEEDS - 1, CONDUCTANCE] * difference
    if duty >= wet + max(most, 0.0):
        dry_power, speed = (curve[DRY_SPEEDS - 1, POWER], 1.0) if most > 0.0 else (0.0, 0.0)
        return power + dry_power + SHORTFALL_COST * (duty - wet - max(most, 0.0)), speed
    if most <= 0.0:
        return power * duty / wet, 0.0
    low, high = 0, DRY_SPEEDS - 1  # the speed at which both cost the same at the margin
    while high > low:
        middle = (low + high) // 2
        more_heat = (curve[middle + 1, CONDUCTANCE] - curve[middle, CONDUCTANCE]) * difference
        cheaper = (curve[middle + 1, POWER] - curve[middle, POWER]) * wet < power * more_heat
        low, high = (middle + 1, high) if cheaper else (low, middle)
    dry = min(duty, max(duty - wet, curve[low, CONDUCTANCE] * difference))
    speed, dry_power = _dry_speed_for(curve, dry / difference)
    return dry_power + power * (duty - dry) / wet, speed


@kernel
def _auxiliary(
    speed: float, train: WetTrain, hour: Hour, sketch: Slice, curve: Floats, T_cond: float, duty: float
) -> float:
    wet = sketch_at(train, sketch, speed, T_cond)[0]
    return _split(curve, T_cond - hour.T, duty, wet, wet_power(train, hour, speed))[0]


@kernel
def _best_wet_speed(
    plant: Plant, train: WetTrain, hour: Hour, nodes: Floats, curve: Floats, T_cond: float
) -> tuple[float, float]:
    """(speed, net output)."""
    duty = hour.load * rejected_heat(plant.turbine, T_cond)
    known = (train, hour, slice_at(train, nodes, T_cond), curve, T_cond, duty)
    speed, auxiliary = find_minimum(_auxiliary, known, train.min_speed, 1.0, 1e-3)
    return speed, hour.load * gross_power(plant.turbine, T_cond) - auxiliary


@kernel
def _loss(T_cond: float, plant: Plant, train: WetTrain, hour: Hour, nodes: Floats, curve: Floats) -> float:
    return -_best_wet_speed(plant, train, hour, nodes, curve, T_cond)[1]


@kernel
def _add(rows: Floats, count: int, water: float, net: float, T_cond: float, wet: float, dry: float) -> int:
    rows[count, WATER], rows[count, NET], rows[count, T_COND] = water, net, T_cond
    rows[count, WET_SPEED], rows[count, DRY_SPEED] = wet, dry
    return count + 1


@kernel
def _add_thrifty(
    plant: Plant,
    train: WetTrain,
    hour: Hour,
    nodes: Floats,
    curve: Floats,
    T: float,
    rows: Floats,
    count: int,
) -> int:
    """Candidates on a grid of both speeds at one condensing temperature, and those with the train full."""
    duty, gross = hour.load * rejected_heat(plant.turbine, T), hour.load * gross_power(plant.turbine, T)
    sketch, difference = slice_at(train, nodes, T), T - hour.T
    most_dry = max(0.0, curve[DRY_SPEEDS - 1, CONDUCTANCE] * difference)
    speed_before, wet_before = 0.0, math.inf
    for i in range(WET_SPEEDS):
        speed = train.min_speed + (1.0 - train.min_speed) * i / (WET_SPEEDS - 1)
        wet, water, _ = sketch_at(train, sketch, speed, T)
        power = wet_power(train, hour, speed)
        if most_dry == 0.0 and wet_before < duty < wet:
            full = speed_before + (speed - speed_before) * (duty - wet_before) / (wet - wet_before)
            reached, used, _ = sketch_at(train, sketch, full, T)
            share = duty / reached
            count = _add(
                rows, count, share * used, gross - share * wet_power(train, hour, full), T, full, 0.0
            )
        if 0.0 < duty - wet < most_dry:
            dry_speed, dry_power = _dry_speed_for(curve, (duty - wet) / difference)
            count = _add(rows, count, water, gross - power - dry_power, T, speed, dry_speed)
        for j in range(0, DRY_SPEEDS if most_dry > 0.0 else 1, DRY_STRIDE):
            share = (duty - curve[j, CONDUCTANCE] * difference) / wet
            if 0.0 < share <= 1.0:
                net = gross - share * power - curve[j, POWER]
                count = _add(rows, count, share * water, net, T, speed, j / (DRY_SPEEDS - 1))
        speed_before, wet_before = speed, wet
    return count


@kernel
def rate_hybrid(
    plant: Plant,
    train: WetTrain,
    condenser: Condenser,
    hour: Hour,
    T_cond: float,
    wet_speed: float,
    dry_speed: float,
    guess: float,
) -> Option:
    """If the whole train cannot hold T_cond, that rises; at the ceiling, load is shed."""
    for _ in range(50):
        air = draft(condenser, dry_speed, hour.T, hour.p, T_cond) if dry_speed > 0.0 else Draft(0.0, 0.0, 0.0)
        open_fill = rate_wet(train, hour, wet_speed, T_cond, guess)
        if not open_fill.converged:
            break
        wet, duty = (
            keep_from_icing(train, open_fill, T_cond),
            hour.load * rejected_heat(plant.turbine, T_cond),
        )
        dry = max(0.0, air.conductance * (T_cond - hour.T))
        shortfall = duty - dry - wet.duty
        if shortfall > 0.0 and T_cond < plant.T_max:
            slope = air.conductance + wet.duty / (T_cond - (train.T_icing if wet.bypassed else hour.T_wb))
            T_cond, guess = min(plant.T_max, T_cond + shortfall / slope + 1e-3), open_fill.T_cold
            continue
        served = hour.load * (dry + wet.duty) / duty if shortfall > 0.0 else hour.load
        # The sketch may have asked a trace too much of the dry side: fewer of its cells run then.
        running = min(1.0, duty / dry) if dry > 0.0 else 1.0
        share = min(1.0, max(0.0, duty - dry) / wet.duty)
        gross, status = (
            served * gross_power(plant.turbine, T_cond),
            status_of(plant, T_cond, served, hour.load),
        )
        return Option(
            share * wet.water,
            gross - running * air.power - share * wet_power(train, hour, wet_speed),
            gross,
            T_cond,
            served,
            running * dry,
            running * air.air_flow,
            running * dry_speed,
            0.0,
            share * wet.duty,
            wet_speed,
            share,
            wet.T_cold,
            max(status, ICING) if wet.bypassed else status,
        )
    return failed_option(plant.T_max)


@kernel
def wet_options(
    plant: Plant, train: WetTrain, condenser: Condenser, hours: Floats, options: Floats, counts: Ints
) -> None:
    """With a dry condenser, `options` must already hold its own best for each hour."""
    hybrid = condenser.area > 0.0
    nodes, curve = np.empty(NODES), np.zeros((DRY_SPEEDS, 2))
    candidates, rated = np.empty((MOST_CANDIDATES, 5)), np.empty((MOST_OPTIONS + 1, FIELDS))
    chosen = np.empty(MOST_OPTIONS, np.int64)
    for row in range(len(hours)):
        hour, T_high, count, kept = hour_at(hours, row), plant.T_max, 0, 0
        T_low = max(plant.turbine.T_floor, max(hour.T_wb, train.T_icing) + train.min_approach)
        if hybrid:
            dry = options[row, 0]
            for field in range(FIELDS):
                rated[0, field] = dry[field]
            count, kept = _add(candidates, 0, 0.0, dry[NET], 0.0, 0.0, 0.0), 1
            T_high = min(plant.T_max, max(dry[T_DRY], T_low) + 1.0)
            for j in range(DRY_SPEEDS):
                air = draft(condenser, j / (DRY_SPEEDS - 1), hour.T, hour.p, T_high)
                curve[j, CONDUCTANCE], curve[j, POWER] = air.conductance, air.power
        if T_low >= T_high:  # even the wet bulb is too close to the ceiling
            if not hybrid:
                status = status_of(plant, T_high, 0.0, hour.load)
                stopped = Option(0.0, 0.0, 0.0, T_high, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, status)
                store(options[row], 0, stopped)
            counts[row] = 1
            continue
        if not draw_sketch(train, hour, T_low, T_high, nodes):
            store(options[row], 0, failed_option(plant.T_max))
            counts[row] = 1
            continue

        T_best = find_minimum(_loss, (plant, train, hour, nodes, curve), T_low, T_high, 5e-3)[0]
        speed, net = _best_wet_speed(plant, train, hour, nodes, curve, T_best)
        wet, water, _ = sketch_at(train, slice_at(train, nodes, T_best), speed, T_best)
        duty, difference = hour.load * rejected_heat(plant.turbine, T_best), T_best - hour.T
        dry_speed = _split(curve, difference, duty, wet, wet_power(train, hour, speed))[1]
        left = duty - (
            draft(condenser, dry_speed, hour.T, hour.p, T_high).conductance * difference
            if dry_speed > 0.0
            else 0.0
        )
        if left > 1e-3 * duty or not hybrid:
            # Shedding at the ceiling loses less than the search was told.
            net = hour.load * gross_power(plant.turbine, T_best) if left > 1.01 * wet else net
            count = _add(candidates, count, water * min(1.0, left / wet), net, T_best, speed, dry_speed)
        for i in range(-COLDER if T_best > T_low + 0.1 else 0, WARMER + 1):
            if i < 0:  # colder water loses more of its heat without evaporating
                T = T_best + (T_best - T_low) * i / COLDER
            else:
                T = T_best + (T_high - T_best) * (i / WARMER) ** (1.5 if hybrid else 2.0)
            count = _add_thrifty(plant, train, hour, nodes, curve, T, candidates, count)

        for k in range(upper_hull(candidates, count, chosen)):
            pick = candidates[chosen[k]]
            if pick[WET_SPEED] > 0.0:
                T, speed = pick[T_COND], pick[WET_SPEED]
                guess = sketch_at(train, slice_at(train, nodes, T), speed, T)[2]
                store(
                    rated, kept, rate_hybrid(plant, train, condenser, hour, T, speed, pick[DRY_SPEED], guess)
                )
                kept += 1
        counts[row] = keep_best(rated, kept, chosen, options[row])
