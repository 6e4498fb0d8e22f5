"""An air-cooled condenser with variable-speed fans, and sprays or a pad before it.

The bundle is that of the dry tower, under forced draft. A condenser that was rated elsewhere can stand in
its place, as a table.
"""

import math
from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, Ints, kernel
from moodesign.kernels.cooling.air import (
    R_AIR,
    Hour,
    Precooler,
    hour_at,
    pad_effectiveness,
    pad_pressure_drop,
    water_to_saturate,
)
from moodesign.kernels.cooling.bundle import K_DOWNSTREAM, air_conductance, bundle_loss, turning_loss
from moodesign.kernels.cooling.options import (
    FIELDS,
    MOST_OPTIONS,
    Option,
    Plant,
    keep_best,
    status_of,
    store,
)
from moodesign.kernels.numerics.roots import find_minimum, find_root
from moodesign.kernels.properties.moist_air import dry_air_heat_capacity, dry_air_viscosity
from moodesign.kernels.turbine import Turbine, gross_power, rejected_heat

MEAN_RISE = 7.5  # K above the inlet, at which the air's properties are taken
SPEED_TOLERANCE = 2e-4
WETTINGS = (0.0, 1 / 3, 2 / 3, 1.0)  # shares of the pre-cooler's effectiveness that are tried
# Water goes with the air flow, so where it is scarce the fans run below their best speed.
SLOWDOWNS = (1.0, 0.96, 0.91, 0.84, 0.76, 0.66)

# The axes of a rated condenser's table, after that of speed from its least to 1.
PRESSURE_AXIS = (0.97, 1.03)  # over Condenser.p_rated
INLET_AXIS = (223.15, 333.15)  # K
DIFFERENCE_AXIS = (1.0, 11.0)  # square root of condensing less inlet temperature [K]


class Condenser(NamedTuple):
    area: float  # of the bundles' face [m2]; 0 if there is no condenser
    velocity: float  # at the face, at full speed [m/s]
    min_speed: float
    fan_efficiency: float
    steam_conductance: float  # per m2 of face [W/(m2 K)]
    # A rated condenser's Draft per m2 of face over the four axes, divided by speed to the powers 1, 1 and 3.
    table: Floats
    p_rated: float
    running_power: float  # that its running fans draw at any speed, per m2 of face [W/m2]


NO_CONDENSER = Condenser(0.0, 0.0, 1.0, 1.0, 0.0, np.zeros((0, 0, 0, 0, 3)), 0.0, 0.0)


class Draft(NamedTuple):
    air_flow: float  # [kg/s]
    conductance: float  # duty over (condensing less inlet temperature) [W/K]
    power: float  # of the fans [W]


@kernel
def _locate(position: float, nodes: int) -> tuple[int, float]:
    scaled = position * (nodes - 1)
    cell = int(min(max(scaled, 0.0), nodes - 2.0))
    return cell, scaled - cell


@kernel
def _tabulated_draft(condenser: Condenser, speed: float, T_in: float, p: float, T_cond: float) -> Draft:
    table, root = condenser.table, math.sqrt(max(T_cond - T_in, 1.0))
    i, a = _locate((speed - condenser.min_speed) / max(1.0 - condenser.min_speed, 1e-9), table.shape[0])
    ratio = p / condenser.p_rated
    j, b = _locate((ratio - PRESSURE_AXIS[0]) / (PRESSURE_AXIS[1] - PRESSURE_AXIS[0]), table.shape[1])
    k, c = _locate((T_in - INLET_AXIS[0]) / (INLET_AXIS[1] - INLET_AXIS[0]), table.shape[2])
    n, d = _locate((root - DIFFERENCE_AXIS[0]) / (DIFFERENCE_AXIS[1] - DIFFERENCE_AXIS[0]), table.shape[3])
    air_flow = conductance = power = 0.0
    for corner in range(16):
        di, dj, dk, dn = corner & 1, corner >> 1 & 1, corner >> 2 & 1, corner >> 3
        weight = (a if di else 1 - a) * (b if dj else 1 - b) * (c if dk else 1 - c) * (d if dn else 1 - d)
        air_flow += weight * table[i + di, j + dj, k + dk, n + dn, 0]
        conductance += weight * table[i + di, j + dj, k + dk, n + dn, 1]
        power += weight * table[i + di, j + dj, k + dk, n + dn, 2]
    return Draft(air_flow * speed, conductance * speed, power * speed * speed * speed)


@kernel
def draft(condenser: Condenser, speed: float, T_in: float, p: float, T_cond: float) -> Draft:
    """Below the least speed, a share of the cells runs at that speed and the others are shut off."""
    running, speed = min(1.0, speed / condenser.min_speed), max(speed, condenser.min_speed)
    area = running * condenser.area
    if condenser.table.size:
        rated = _tabulated_draft(condenser, speed, T_in, p, T_cond)
        return Draft(
            area * rated.air_flow, area * rated.conductance, area * (rated.power + condenser.running_power)
        )
    T, velocity = T_in + MEAN_RISE, condenser.velocity * speed
    flux, cp = p / (R_AIR * T_in) * velocity, dry_air_heat_capacity(T)
    Ry = flux / dry_air_viscosity(T)
    U = 1.0 / (1.0 / air_conductance(Ry, T) + 1.0 / condenser.steam_conductance)
    drop = (bundle_loss(Ry) + turning_loss() + K_DOWNSTREAM) * 0.5 * flux * velocity
    conductance = -area * flux * cp * math.expm1(-U / (flux * cp))
    return Draft(area * flux, conductance, drop * area * velocity / condenser.fan_efficiency)


@kernel
def _surplus(
    T_cond: float, plant: Plant, condenser: Condenser, hour: Hour, speed: float, T_in: float
) -> float:
    taken = draft(condenser, speed, T_in, hour.p, T_cond).conductance * (T_cond - T_in)
    return taken - hour.load * rejected_heat(plant.turbine, T_cond)


@kernel
def _tabulated_balance(plant: Plant, condenser: Condenser, hour: Hour, speed: float, T_in: float) -> float:
    return find_root(_surplus, (plant, condenser, hour, speed, T_in), T_in, plant.T_max, 1e-7)[0]


@kernel
def _balance(turbine: Turbine, load: float, conductance: float, T_in: float) -> float:
    """The lowest condensing temperature at which the air takes the duty: both sides are straight lines."""
    T, duty = turbine.T_floor, load * rejected_heat(turbine, turbine.T_floor)
    if conductance * (T - T_in) >= duty:
        return T_in + duty / conductance
    row = 1
    while row < len(turbine.T) - 1 and (
        turbine.T[row] <= T or conductance * (turbine.T[row] - T_in) < load * turbine.heat[row]
    ):
        row += 1
    slope = load * (turbine.heat[row] - turbine.heat[row - 1]) / (turbine.T[row] - turbine.T[row - 1])
    surplus = conductance * (turbine.T[row] - T_in) - load * turbine.heat[row]
    return float(turbine.T[row] - surplus / (conductance - slope))


@kernel
def rate_condenser(
    plant: Plant, condenser: Condenser, precooler: Precooler, hour: Hour, speed: float, wetting: float
) -> Option:
    """The condenser alone under the turbine. `wetting` is the share of its effectiveness that is used."""
    effectiveness, pad_drop = precooler.spray_effectiveness, 0.0
    if precooler.pad_depth > 0.0:
        velocity = precooler.pad_velocity * max(speed, condenser.min_speed)
        effectiveness = pad_effectiveness(precooler.pad_depth, velocity)
        pad_drop = pad_pressure_drop(precooler.pad_depth, velocity)
    effectiveness *= wetting
    T_in = hour.T - effectiveness * (hour.T - hour.T_wb)
    T_cond, served = plant.T_max, hour.load
    air = draft(condenser, speed, T_in, hour.p, T_cond)
    most = max(0.0, air.conductance * (T_cond - T_in)) / rejected_heat(plant.turbine, T_cond)
    if most <= hour.load:
        served = most
    elif condenser.table.size:
        T_cond = _tabulated_balance(plant, condenser, hour, speed, T_in)
        air = draft(condenser, speed, T_in, hour.p, T_cond)
    else:
        T_cond = _balance(plant.turbine, hour.load, air.conductance, T_in)
    water = 0.0
    if effectiveness > 0.0:
        water = precooler.water_factor * air.air_flow * effectiveness * water_to_saturate(hour)
    pad_power = pad_drop * air.air_flow * R_AIR * hour.T / (hour.p * condenser.fan_efficiency)
    gross = served * gross_power(plant.turbine, T_cond)
    net = gross - air.power - pad_power - water * precooler.pump_work
    duty, status = served * rejected_heat(plant.turbine, T_cond), status_of(plant, T_cond, served, hour.load)
    return Option(
        water,
        net,
        gross,
        T_cond,
        served,
        duty,
        air.air_flow,
        speed,
        effectiveness,
        0.0,
        0.0,
        0.0,
        0.0,
        status,
    )


@kernel
def _loss(
    speed: float, plant: Plant, condenser: Condenser, precooler: Precooler, hour: Hour, wetting: float
) -> float:
    return -rate_condenser(plant, condenser, precooler, hour, speed, wetting).net


@kernel
def best_speed(plant: Plant, condenser: Condenser, precooler: Precooler, hour: Hour, wetting: float) -> float:
    """Of most net output. That often lies on the floor's kink, so no gradient is used."""
    return find_minimum(_loss, (plant, condenser, precooler, hour, wetting), 0.0, 1.0, SPEED_TOLERANCE)[0]


@kernel
def condenser_options(
    plant: Plant, condenser: Condenser, precooler: Precooler, hours: Floats, options: Floats, counts: Ints
) -> None:
    rated, chosen = np.empty((len(WETTINGS) * len(SLOWDOWNS), FIELDS)), np.empty(MOST_OPTIONS, np.int64)
    fitted = precooler.spray_effectiveness > 0.0 or precooler.pad_depth > 0.0
    for row in range(len(hours)):
        hour, count = hour_at(hours, row), 0
        for wetting in WETTINGS:
            speed = best_speed(plant, condenser, precooler, hour, wetting)
            for slowdown in SLOWDOWNS:
                option = rate_condenser(plant, condenser, precooler, hour, speed * slowdown, wetting)
                if slowdown == 1.0 or option.load == hour.load:
                    store(rated, count, option)
                    count += 1
                if wetting == 0.0:
                    break
            if not (fitted and precooler.T_icing < hour.T_wb < hour.T - 1e-6):
                break
        counts[row] = keep_best(rated, count, chosen, options[row])
