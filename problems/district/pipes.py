"""What a catalogue's pipes carry, lose and cost, and the straight line that stands for their cost."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.correlations.tube_flow import LAMINAR_RE, friction_haaland
from moodesign.kernels.properties import liquid
from moodesign.problems.district.district import CostLine
from moodesign.problems.milp import Floats, Indices

if TYPE_CHECKING:
    from moodesign.problems.district.case import DistrictCase, WaterNetwork

WATER_PRESSURE = 16e5  # Pa; it hardly moves the properties, and keeps water liquid to 200 C


@dataclass(frozen=True)
class Water:
    """Water at a network's mean temperature, in pipes of one roughness. SI."""

    rho: float
    cp: float
    mu: float
    spread: float
    roughness: float

    def velocity(self, kW: float, bore: float) -> float:
        return 1e3 * kW / (self.rho * self.cp * self.spread * 0.25 * math.pi * bore**2)

    def gradient(self, velocity: float, bore: float) -> float:
        """Pressure drop along one pipe [Pa/m]."""
        Re = self.rho * velocity * bore / self.mu
        if Re < LAMINAR_RE:
            return 32.0 * self.mu * velocity / bore**2
        return friction_haaland(Re, self.roughness / bore) * self.rho * velocity**2 / (2.0 * bore)

    def capacity(self, bore: float, gradient: float, fastest: float) -> float:
        """The load [kW] at which a pipe reaches either limit."""
        velocity = fastest
        for _ in range(60):  # each pass at least halves the error, as the drop goes with v to v squared
            velocity = min(fastest, velocity * math.sqrt(gradient / self.gradient(velocity, bore)))
        return velocity / self.velocity(1.0, bore)


@dataclass(frozen=True)
class Catalogue:
    """The sizes on offer for one carrier, from the smallest. Costs and losses are per metre of route."""

    water: Water
    dn: Floats
    bore: Floats  # m
    capacity: Floats  # kW
    loss: Floats  # W/m
    cost: Floats  # EUR/m

    def fitting(self, kW: ArrayLike) -> Indices:
        """The smallest size that carries each load, or else the largest."""
        rounded = np.asarray(kW) * (1.0 - 1e-9)
        return np.asarray(np.minimum(np.searchsorted(self.capacity, rounded), len(self.dn) - 1))

    def needed(self, least_kW: float, most_kW: float) -> slice:
        return slice(int(self.fitting(least_kW)), int(self.fitting(most_kW)) + 1)

    def line(self, sizes: slice) -> CostLine:
        """The fit of least relative error over these sizes."""
        return fit_line(self.capacity[sizes], self.cost[sizes], self.cost[sizes] ** -2.0)


def fit_line(kW: Floats, cost: Floats, weight: Floats) -> CostLine:
    """Weighted least squares, with neither part of the price negative."""
    from scipy.optimize import nnls

    if np.ptp(kW) == 0.0:
        return CostLine(float(np.average(cost, weights=weight)), 0.0)
    root = np.sqrt(weight)
    fixed, per_kW = nnls(np.column_stack([root, root * kW]), root * cost)[0]
    return CostLine(float(fixed), float(per_kW))


def make_catalogue(case: DistrictCase, network: WaterNetwork) -> Catalogue:
    mean_C = 0.5 * (network.supply_C + network.return_C)
    state = liquid.state(liquid.liquid_table("Water", WATER_PRESSURE), mean_C + ZERO_C)
    spread = abs(network.supply_C - network.return_C)
    water = Water(state.rho, state.cp, state.mu, spread, 1e-3 * case.roughness_mm)
    table = case.pipes.frame.sort_values("bore_mm")
    bore, outer, jacket = (1e-3 * table[f"{name}_mm"].to_numpy(float) for name in ("bore", "outer", "jacket"))
    # One buried pipe: its insulation, then the soil up to the surface.
    resistance = np.log(jacket / outer) / case.insulation_W_mK
    resistance += np.log(4.0 * case.depth_m / jacket) / case.soil_W_mK
    return Catalogue(
        water,
        table["dn"].to_numpy(float),
        bore,
        np.array([water.capacity(d, case.max_gradient_Pa_m, case.max_velocity_m_s) for d in bore]),
        2.0 * math.pi / resistance * 2.0 * abs(mean_C - case.ground_C),
        table["cost_EUR_m"].to_numpy(float),
    )
