"""A surface condenser, its pumps and a mechanical-draft wet tower."""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.cooling.air import R_AIR, Hour
from moodesign.kernels.cooling.poppe import Fill, solve_fill
from moodesign.kernels.properties.moist_air import CP_LIQUID

RATED_DENSITY = 1.0636  # kg/m3: air at 37.4 C and 94.8 kPa, the design point of Gasco Arranz (2022)


class WetTrain(NamedTuple):
    air_flow: float  # at full speed and the rated density [kg/s]; 0 if there is no train
    water_flow: float  # [kg/s]
    merkel: float  # at equal flows of water and air
    merkel_exponent: float  # on water over air
    UA: float  # of the condenser [W/K]
    fan_power: float  # at full speed and the rated density [W]
    pump_power: float  # [W]
    min_speed: float
    drift: float  # share of the circulating water
    cycles: float  # of concentration
    T_icing: float  # coldest water allowed
    min_approach: float  # of the condensing temperature to the wet bulb [K]


class WetState(NamedTuple):
    """Of the whole train in service."""

    duty: float
    water: float  # evaporation, drift and blowdown [kg/s]
    T_cold: float
    bypassed: bool
    converged: bool


@kernel
def relative_density(hour: Hour) -> float:
    return hour.p / (R_AIR * hour.T * RATED_DENSITY)


@kernel
def fill_at(train: WetTrain, air_flow: float) -> Fill:
    ratio = train.water_flow / air_flow
    return Fill(ratio, train.merkel * math.pow(ratio, -train.merkel_exponent))


@kernel
def wet_power(train: WetTrain, hour: Hour, speed: float) -> float:
    """Fans and pumps [W]."""
    return train.pump_power + train.fan_power * relative_density(hour) * speed * speed * speed


@kernel
def make_up(train: WetTrain, evaporation: float) -> float:
    """[kg/s]; Gasco Arranz (2022), Eq. (47)."""
    return (evaporation + train.drift * train.water_flow) * train.cycles / (train.cycles - 1.0)


@kernel
def condenser_effectiveness(train: WetTrain) -> float:
    return -math.expm1(-train.UA / (train.water_flow * CP_LIQUID))


@kernel
def rate_wet(train: WetTrain, hour: Hour, speed: float, T_cond: float, guess: float) -> WetState:
    """With no regard to icing. `guess` is a first cold-water temperature."""
    air_flow, effectiveness = train.air_flow * speed * relative_density(hour), condenser_effectiveness(train)
    state = solve_fill(fill_at(train, air_flow), hour, T_cond, effectiveness, 0.0, guess)
    duty = train.water_flow * CP_LIQUID * effectiveness * (T_cond - state.T_cold)
    water = make_up(train, air_flow * (state.w_out - hour.w))
    return WetState(duty, water, state.T_cold, False, state.converged)


@kernel
def keep_from_icing(train: WetTrain, state: WetState, T_cond: float) -> WetState:
    """Water bypasses the fill for as much of the time as holds the basin at the icing limit."""
    if state.T_cold >= train.T_icing:
        return state
    share = (T_cond - train.T_icing) / (T_cond - state.T_cold)
    return WetState(share * state.duty, share * state.water, train.T_icing, True, state.converged)
