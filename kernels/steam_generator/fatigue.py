"""Allowable heating rates at the junction of a vessel and a branch, after EN 12952-3.

Each start takes the junction through a stress range. Pressure uses part of it; what the fatigue life leaves
over is the thermal allowance, of which heating gets a share. This is pre-design, not a code calculation:
docs/problems/steam-generator.md says which steps were confirmed against a public source.
"""

import math
from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, kernel
from moodesign.kernels.constants import ATMOSPHERE, ZERO_C
from moodesign.kernels.numerics.roots import find_root
from moodesign.kernels.numerics.splines import spline_value
from moodesign.kernels.steam_generator.plant import (
    BOILING_CURVE_END,
    BOILING_CURVE_START,
    FatigueRules,
    Plant,
    Steel,
)
from moodesign.kernels.steam_generator.walls import YIELD, strength_at

GAUSS_NODES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(16)
LEAST_RISE = 1.0  # K; a start that hardly warms a part still has a rate, at next to no weight


class Junction(NamedTuple):
    pressure_stress: float  # peak stress per Pa of gauge pressure
    thermal_stress: float  # Pa of compression per K/s of heating


class Cycle(NamedTuple):
    """One kind of start, as a junction sees it."""

    starts: float
    gauge: float  # before the start
    T: float
    yield_strength: float
    temperature_factor: float


class Life(NamedTuple):
    """A junction with all that it must endure."""

    junction: Junction
    cycles: tuple[Cycle, Cycle, Cycle]
    gauge: float  # in operation
    T: float
    notch_factor: float
    tensile: float
    rules: FatigueRules


def notch_factor(roughness: float, tensile: float, cycles: float) -> float:
    """By how much a surface of roughness Rz [m] magnifies a stress range; the form of EN 13445-3."""
    log_Rz = math.log(roughness * 1e6)
    finish = 1.0 - 0.056 * math.pow(log_Rz, 0.64) * math.log(tensile / 1e6) + 0.289 * math.pow(log_Rz, 0.53)
    return max(1.0, math.pow(finish, 0.465 - 0.1 * math.log(min(cycles, 2e6))))


@kernel
def wall_shape_factor(diameter_ratio: float) -> float:
    """Mean less inner temperature of a steadily warming cylinder, over rate * wall^2 / diffusivity."""
    w, w2 = diameter_ratio, diameter_ratio**2
    return ((w2 - 1.0) * (3.0 * w2 - 1.0) - 4.0 * w2 * w2 * math.log(w)) / (8.0 * (w2 - 1.0) * (w - 1.0) ** 2)


@kernel
def junction(steel: Steel, bore: float, wall: float, od: float, branch_wall: float, film: float) -> Junction:
    """A branch of diameter `od` on a vessel that is heated through a film coefficient `film` [W/(m2 K)]."""
    mean = bore + wall
    z, b = (od - branch_wall) / mean, min(branch_wall / wall, 1.0)
    zeta = z * math.sqrt(mean / (2.0 * wall))
    exponent = 0.326 * b * b - 0.59 * b + 1.08
    alpha_m = 2.2 + math.exp(1.43 - 0.89 * b - 1.14 * b * b + exponent * math.log(zeta))
    hoop = 2.0 - (z * (film + 2700.0) - (math.exp(-7.0 * z) - 1.0) * film) / (film + 1700.0)
    alpha_t = math.sqrt(hoop * hoop + 0.81 * z * z)
    diffusivity = steel.wall_conductivity / (steel.wall_density * steel.wall_heat_capacity)
    lag = -wall_shape_factor(1.0 + 2.0 * wall / bore) * wall * wall / diffusivity
    per_kelvin = steel.modulus * steel.expansion / (1.0 - steel.poisson_ratio)
    return Junction(alpha_m * mean / (2.0 * wall), alpha_t * per_kelvin * lag)


@kernel
def _cycle(strength: Floats, starts: float, p: float, T_start: float, T_end: float) -> Cycle:
    governing = 0.75 * max(T_start, T_end) + 0.25 * min(T_start, T_end)
    t = governing - ZERO_C
    weakening = min(1.0, 1.03 - 1.5e-4 * t - 1.5e-6 * t * t)
    return Cycle(
        starts, max(0.0, p - ATMOSPHERE), T_start, strength_at(strength, YIELD, governing), weakening
    )


@kernel
def life_of(plant: Plant, at: Junction, p: float, T: float, p_drum: float) -> Life:
    """For a part that runs at (p, T). Its pressure before a start is in proportion to the drum's."""
    starts, strength, scale = plant.starts, plant.strength, p / p_drum
    cycles = (
        _cycle(strength, starts.cycles[0], starts.p[0] * scale, starts.T[0], T),
        _cycle(strength, starts.cycles[1], starts.p[1] * scale, starts.T[1], T),
        _cycle(strength, starts.cycles[2], starts.p[2] * scale, starts.T[2], T),
    )
    return Life(at, cycles, p - ATMOSPHERE, T, starts.notch_factor, plant.steel.tensile, plant.fatigue_rules)


@kernel
def stress_band(life: Life, cycle: Cycle, allowance: float) -> tuple[float, float]:
    """The least and the greatest hoop stress. Neither strays so far from service as to crack the magnetite.

    The band always holds the pressure stresses, even where they alone go too far for that.
    """
    rules = life.rules
    resting = life.junction.pressure_stress * cycle.gauge
    running = life.junction.pressure_stress * life.gauge
    least = max(resting - rules.startup_share * allowance, running - rules.magnetite_compression)
    return min(least, resting), running + min(
        (1.0 - rules.startup_share) * allowance, rules.magnetite_tension
    )


@kernel
def usage(life: Life, allowance: float) -> float:
    """Miner's sum of cycles over cycles to cracking, for a thermal allowance [Pa]."""
    rules = life.rules
    endurance = rules.endurance_share * life.tensile
    on_cycles = math.pow(rules.cycle_safety, rules.curve_exponent)
    total = 0.0
    for cycle in life.cycles:
        least, greatest = stress_band(life, cycle, allowance)
        low, high = least + cycle.gauge, greatest + life.gauge  # Tresca, against a radial stress of -p
        span = life.notch_factor * (high - low)
        if span <= 2.0 * cycle.yield_strength:
            mean = min(0.5 * life.notch_factor * abs(high + low), cycle.yield_strength - 0.5 * span)
            stress = span / (1.0 - (mean / life.tensile) ** 2)
        else:
            stress = span * span / (2.0 * cycle.yield_strength)
        stress /= cycle.temperature_factor
        excess = max(rules.stress_safety * stress - endurance, on_cycles * (stress - endurance))
        if excess > 0.0:
            share = excess / (rules.curve_intercept - endurance)
            total += cycle.starts * math.pow(share, 1.0 / rules.curve_exponent)
    return total


@kernel
def _overuse(allowance: float, life: Life) -> float:
    # This power of the usage is nearly straight in the allowance, which saves half the steps.
    return math.pow(usage(life, allowance) / life.rules.usage_limit, 0.5 * life.rules.curve_exponent) - 1.0


@kernel
def thermal_allowance(life: Life) -> float:
    """The allowance [Pa], one for all kinds of start, that uses up the life; 0 if pressure alone does."""
    rules = life.rules
    widest = max(
        rules.magnetite_compression / rules.startup_share,
        rules.magnetite_tension / (1.0 - rules.startup_share),
    )
    allowance, found = find_root(_overuse, (life,), 0.0, widest, 1e-4)
    if found:
        return allowance
    return 0.0 if usage(life, 0.0) > rules.usage_limit else widest


@kernel
def end_rates(life: Life, cycle: Cycle, allowance: float) -> tuple[float, float]:
    """Heating rates [K/s] at the beginning and the end of a start. Between them it is linear in pressure."""
    least, at = stress_band(life, cycle, allowance)[0], life.junction
    first = (at.pressure_stress * cycle.gauge - least) / at.thermal_stress
    return first, (at.pressure_stress * life.gauge - least) / at.thermal_stress


@kernel
def boiling_time(curve: Floats, life: Life, cycle: Cycle, allowance: float, T: float) -> float:
    """Seconds that a vessel of boiling water needs from the beginning of a start to T."""
    first, last = end_rates(life, cycle, allowance)
    if not first > 0.0:
        return math.inf
    slope, half = (last - first) / (life.gauge - cycle.gauge), 0.5 * (T - cycle.T)
    total = 0.0
    for k in range(len(GAUSS_NODES)):
        T_node = cycle.T + half * (1.0 + GAUSS_NODES[k])
        p = spline_value(curve, (T_node - BOILING_CURVE_START) / (BOILING_CURVE_END - BOILING_CURVE_START))
        total += GAUSS_WEIGHTS[k] / (first + slope * max(0.0, p - ATMOSPHERE - cycle.gauge))
    return half * total


@kernel
def drum_rate(curve: Floats, life: Life, allowance: float) -> float:
    """All kelvins gained over all the time spent in starts [K/s]."""
    rise = time = 0.0
    for cycle in life.cycles:
        if cycle.starts > 0.0:
            rise += cycle.starts * (life.T - cycle.T)
            time += cycle.starts * boiling_time(curve, life, cycle, allowance, life.T)
    return rise / time


@kernel
def header_rate(life: Life, allowance: float) -> float:
    """As `drum_rate`, where the pressure rises linearly in time."""
    rise = time = 0.0
    for cycle in life.cycles:
        if cycle.starts > 0.0:
            first, last = end_rates(life, cycle, allowance)
            if first <= 0.0:
                return 0.0
            kelvins = cycle.starts * max(life.T - cycle.T, LEAST_RISE)
            rise += kelvins
            time += kelvins / (0.5 * (first + last))
    return rise / time
