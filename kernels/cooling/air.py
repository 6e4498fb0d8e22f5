"""The air that a cooling system draws in, and its evaporative pre-cooling."""

import math
from typing import NamedTuple

from moodesign.kernels import Floats, kernel
from moodesign.kernels.properties.moist_air import humidity_from_wet_bulb, saturation_humidity, wet_bulb

# As rounded in Gasco Arranz (2022), whose dry tower is reproduced to six digits.
GRAVITY = 9.81  # m/s2
R_AIR = 287.0  # J/(kg K); the dry exchangers take air as dry
WATER_DENSITY = 1000.0  # kg/m3

PAD_DEPTH = 0.2  # m, at which the pad's pressure drop was measured


class Hour(NamedTuple):
    """The weather and load of an hour, or of a bin of hours. A matrix of hours has these columns."""

    T: float
    T_wb: float  # over liquid water, also below 0 C
    w: float
    p: float
    load: float  # share of the turbine's full load


class Precooler(NamedTuple):
    """Sprays, a pad or, with no effectiveness and no depth, nothing."""

    spray_effectiveness: float
    pad_depth: float  # [m]
    pad_velocity: float  # at full fan speed [m/s]
    pump_work: float  # per kg supplied [J/kg]
    water_factor: float  # water supplied over water evaporated
    T_icing: float  # wet bulb at or below which it stays dry


@kernel
def hour_at(hours: Floats, row: int) -> Hour:
    return Hour(hours[row, 0], hours[row, 1], hours[row, 2], hours[row, 3], hours[row, 4])


@kernel
def fill_wet_bulbs(hours: Floats) -> None:
    for row in range(len(hours)):
        hours[row, 1] = wet_bulb(hours[row, 0], hours[row, 2], hours[row, 3], False)


@kernel
def fill_humidities(hours: Floats) -> None:
    for row in range(len(hours)):
        hours[row, 2] = max(0.0, humidity_from_wet_bulb(hours[row, 0], hours[row, 1], hours[row, 3], False))


@kernel
def water_to_saturate(hour: Hour) -> float:
    """Evaporated per kg of air at an effectiveness of 1 [kg/kg]; Gasco Arranz (2022), Eq. (39)."""
    return max(0.0, saturation_humidity(hour.T_wb, hour.p) - hour.w)


@kernel
def pad_effectiveness(depth: float, velocity: float) -> float:
    """Of a CELdek 7090-15 pad; Gasco Arranz (2022), Eq. (41) with the exponent of Table 12."""
    return -math.expm1(-13.2 * depth / math.pow(velocity, 0.26))


@kernel
def pad_pressure_drop(depth: float, velocity: float) -> float:
    """[Pa]. Gasco Arranz (2022) gives it for 0.2 m; that it grows in step with depth is our assumption."""
    return 17.84 * velocity * velocity * depth / PAD_DEPTH
