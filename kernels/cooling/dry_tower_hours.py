"""A natural-draft dry tower under the turbine, with louvres and sprays."""

import math

import numpy as np

from moodesign.kernels import Floats, Ints, kernel
from moodesign.kernels.cooling.air import Hour, Precooler, hour_at, water_to_saturate
from moodesign.kernels.cooling.dry_tower import (
    DryTower,
    airflow,
    inlet_temperature,
    least_air_flow,
    natural_air_flow,
    pump_power,
    water_temperatures,
)
from moodesign.kernels.cooling.options import (
    FIELDS,
    FLOOR,
    MOST_OPTIONS,
    Option,
    Plant,
    failed_option,
    keep_best,
    status_of,
    store,
)
from moodesign.kernels.numerics.roots import find_root
from moodesign.kernels.turbine import gross_power, rejected_heat

LEAST_SHARE = 1e-4  # of the load: below it the plant is taken as stopped
FAR_TOO_HOT = 1e3  # K
WETTINGS = (0.0, 0.5, 1.0)  # shares of the useful spray that are tried; the response is nearly linear


@kernel
def _overheat(share: float, tower: DryTower, hour: Hour, T3: float, duty: float, T_cond: float) -> float:
    """How far above T_cond the open tower condenses at a share of `duty` [K]."""
    air_flow = natural_air_flow(tower, hour, T3, share * duty)
    if math.isnan(air_flow):
        return FAR_TOO_HOT
    return water_temperatures(tower, T3, share * duty, air_flow).T_cond - T_cond


@kernel
def _louvred_overheat(log_flow: float, tower: DryTower, T3: float, duty: float, T_cond: float) -> float:
    return math.log((water_temperatures(tower, T3, duty, math.exp(log_flow)).T_cond - T3) / (T_cond - T3))


@kernel
def rate_dry_tower(plant: Plant, tower: DryTower, sprays: Precooler, hour: Hour, precooling: float) -> Option:
    T3, T_floor = inlet_temperature(tower, hour, precooling), plant.turbine.T_floor
    # The duty hardly depends on the condensing temperature, so a secant on that needs three or four steps.
    T_cond, T_before, miss_before, miss, duty = T_floor, 0.0, 0.0, 0.0, 0.0
    low, high = T_floor, math.inf
    for step in range(60):
        duty = hour.load * rejected_heat(plant.turbine, T_cond)
        miss = _overheat(1.0, tower, hour, T3, duty, T_cond)
        if abs(miss) < 1e-4 or T_cond == (plant.T_max if miss > 0.0 else T_floor):
            break
        low, high = (T_cond, high) if miss > 0.0 else (low, T_cond)
        slope = (miss - miss_before) / (T_cond - T_before) if step else -0.93
        T_before, miss_before = T_cond, miss
        T_cond = min(T_cond - miss / slope, plant.T_max)
        if not low < T_cond < high:
            T_cond = min(0.5 * (low + high), plant.T_max)
    else:
        return failed_option(plant.T_max)

    served = hour.load
    if miss >= 1e-4:
        share, found = find_root(_overheat, (tower, hour, T3, duty, T_cond), LEAST_SHARE, 1.0, 1e-7)
        if not found:  # the air is as hot as the condenser may be
            status = status_of(plant, T_cond, 0.0, hour.load)
            return Option(0.0, 0.0, 0.0, T_cond, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, T_cond, status)
        served, duty = share * served, share * duty
    air_flow = natural_air_flow(tower, hour, T3, duty)
    if miss <= -1e-4:  # louvres hold the floor
        shut, wide = math.log(least_air_flow(duty)), math.log(air_flow)
        air_flow = math.exp(find_root(_louvred_overheat, (tower, T3, duty, T_cond), shut, wide, 1e-6)[0])
    state = water_temperatures(tower, T3, duty, air_flow)
    if not abs(state.T_cond - T_cond) < 0.01:
        return failed_option(plant.T_max)
    water = sprays.water_factor * air_flow * precooling * water_to_saturate(hour)
    gross = served * gross_power(plant.turbine, T_cond)
    net = gross - pump_power(tower, 0.5 * (state.T_cold + state.T_hot)) - water * sprays.pump_work
    status = status_of(plant, T_cond, served, hour.load)
    return Option(
        water,
        net,
        gross,
        T_cond,
        served,
        duty,
        air_flow,
        0.0,
        precooling,
        0.0,
        0.0,
        0.0,
        state.T_cold,
        status,
    )


@kernel
def _above_floor(precooling: float, plant: Plant, tower: DryTower, hour: Hour) -> float:
    T_floor = plant.turbine.T_floor
    duty = hour.load * rejected_heat(plant.turbine, T_floor)
    return _overheat(1.0, tower, hour, inlet_temperature(tower, hour, precooling), duty, T_floor)


@kernel
def dry_tower_options(
    plant: Plant, tower: DryTower, sprays: Precooler, hours: Floats, options: Floats, counts: Ints
) -> None:
    rated, chosen = np.empty((len(WETTINGS), FIELDS)), np.empty(MOST_OPTIONS, np.int64)
    for row in range(len(hours)):
        hour, count, most = hour_at(hours, row), 0, sprays.spray_effectiveness
        for wetting in WETTINGS:
            option = rate_dry_tower(plant, tower, sprays, hour, wetting * most)
            store(rated, count, option)
            count += 1
            if wetting == 0.0:
                if most == 0.0 or option.status == FLOOR or not sprays.T_icing < hour.T_wb < hour.T - 1e-6:
                    break
                enough, found = find_root(_above_floor, (plant, tower, hour), 0.0, most, 1e-5)
                most = enough if found else most
        counts[row] = keep_best(rated, count, chosen, options[row])


@kernel
def open_inverse_froude(plant: Plant, tower: DryTower, hour: Hour) -> float:
    """At the outlet, with open louvres and no sprays, at the greatest duty that the hour can bring."""
    T3, duty = inlet_temperature(tower, hour, 0.0), hour.load * rejected_heat(plant.turbine, plant.T_max)
    air_flow = natural_air_flow(tower, hour, T3, duty)
    return airflow(
        tower, hour, T3, duty, least_air_flow(duty) if math.isnan(air_flow) else air_flow
    ).inverse_froude
