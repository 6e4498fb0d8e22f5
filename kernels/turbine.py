"""A steam turbine as its condenser sees it: output and rejected heat against the condensing temperature."""

from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, kernel
from moodesign.kernels.numerics.splines import interpolate


class Turbine(NamedTuple):
    """At full load; a part load scales both columns. Linear between rows, and the end segments continue."""

    T: Floats  # condensing temperature, ascending [K]
    power: Floats  # gross electric output [W]
    heat: Floats  # rejected to the condenser [W]
    T_floor: float  # the exhaust chokes: a colder condenser changes nothing [K]


def linear_turbine(T_ref: float, power: float, heat: float, slope: float, T_floor: float) -> Turbine:
    """Through one point, at constant heat input: each kelvin turns `slope` [W/K] of output into heat."""
    steps = np.array([0.0, 10.0])
    return Turbine(T_ref + steps, power - slope * steps, heat + slope * steps, float(T_floor))


@kernel
def gross_power(turbine: Turbine, T_cond: float) -> float:
    """[W] at full load."""
    return interpolate(max(T_cond, turbine.T_floor), turbine.T, turbine.power)


@kernel
def rejected_heat(turbine: Turbine, T_cond: float) -> float:
    """[W] at full load."""
    return interpolate(max(T_cond, turbine.T_floor), turbine.T, turbine.heat)
