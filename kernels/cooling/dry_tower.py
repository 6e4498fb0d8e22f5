"""A natural-draft dry tower in still air; Gasco Arranz (2022), Eqs. (7)-(37), after Kroger (2004).

Stations: 1 ambient, 3 into the bundles, 4 out of them, 5 out of the tower, 6 ambient at its top.
"""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.cooling.air import GRAVITY, R_AIR, WATER_DENSITY, Hour
from moodesign.kernels.cooling.bundle import (
    BORE,
    FINNED_LENGTH,
    FREE_AREA,
    K_DOWNSTREAM,
    PASSES,
    ROUGHNESS,
    THETA,
    TUBE_LENGTH,
    TUBES,
    air_conductance,
    bundle_loss,
    crossflow_factor,
    turning_loss,
)
from moodesign.kernels.correlations.inclined_bundle import contraction_coefficient
from moodesign.kernels.correlations.tube_flow import LAMINAR_RE, friction_haaland, nusselt_gnielinski
from moodesign.kernels.numerics.roots import find_root
from moodesign.kernels.properties.moist_air import dry_air_heat_capacity, dry_air_viscosity

LAPSE = 0.00975  # K/m
SIN_THETA, COS_THETA = math.sin(math.radians(THETA)), math.cos(math.radians(THETA))
# Sixty supports 0.5 m thick with a drag coefficient of 2, each 15.78 m long under an inlet of 13.67 m.
SUPPORT_DRAG = 60 * 0.5 * 2.0 * 15.78 / 13.67  # m2 for each metre of inlet height
GREATEST_RISE = 400.0  # K, of the air: bounds the search for its flow


class DryTower(NamedTuple):
    height: float
    inlet_height: float
    outlet_diameter: float
    base_diameter: float
    face_area: float
    bundles: float
    water_flow: float
    UA: float  # of the surface condenser [W/K]
    circuit_drop: float  # of the condenser and pipes [Pa]
    pump_efficiency: float
    # Cold air falls into a tower beyond an inverse Froude number of about 3, which voids the exit loss.
    most_inverse_froude: float


class Airflow(NamedTuple):
    draft: float  # [Pa]
    loss: float  # [Pa]
    inverse_froude: float
    T_out: float


class Water(NamedTuple):
    T_cold: float
    T_hot: float
    T_cond: float


@kernel
def water_properties(T: float) -> tuple[float, float, float]:
    """(cp, mu, k) by Kroger's fits, which belong with the bundle's; held at their ends, 273 and 380 K."""
    T = min(380.0, max(273.15, T))
    T2 = T * T
    cp = 8155.99 - 28.0627 * T + 5.11283e-2 * T2 - 2.17582e-13 * T2 * T2 * T2
    k = -0.614255 + 6.9962e-3 * T - 1.01075e-5 * T2 + 4.74737e-12 * T2 * T2
    return cp, 2.414e-5 * math.pow(10.0, 247.8 / (T - 140.0)), k


@kernel
def tube_velocity(tower: DryTower) -> float:
    return tower.water_flow * PASSES / (WATER_DENSITY * 0.25 * math.pi * BORE * BORE * TUBES * tower.bundles)


@kernel
def tube_reynolds(tower: DryTower, T: float) -> float:
    return WATER_DENSITY * tube_velocity(tower) * BORE / water_properties(T)[1]


@kernel
def pump_power(tower: DryTower, T: float) -> float:
    friction = friction_haaland(max(tube_reynolds(tower, T), LAMINAR_RE), ROUGHNESS)
    drop = friction * PASSES * TUBE_LENGTH / BORE * 0.5 * WATER_DENSITY * tube_velocity(tower) ** 2
    return tower.water_flow * (drop + tower.circuit_drop) / (WATER_DENSITY * tower.pump_efficiency)


@kernel
def inlet_temperature(tower: DryTower, hour: Hour, precooling: float) -> float:
    """The air cools as it rises to the bundles, and by what the sprays evaporate."""
    return hour.T - LAPSE * tower.inlet_height - precooling * (hour.T - hour.T_wb)


@kernel
def _outlet_temperature(T3: float, duty: float, air_flow: float) -> float:
    T4 = T3
    for _ in range(3):
        T4 = T3 + duty / (air_flow * dry_air_heat_capacity(0.5 * (T3 + T4)))
    return T4


@kernel
def airflow(tower: DryTower, hour: Hour, T3: float, duty: float, air_flow: float) -> Airflow:
    """Both sides of the draft equation. The column outside stays at ambient, so sprays weaken the draft."""
    T4, H3, H5, face = (
        _outlet_temperature(T3, duty, air_flow),
        tower.inlet_height,
        tower.height,
        tower.face_area,
    )
    H4 = H3 + face / (tower.bundles * FINNED_LENGTH) * COS_THETA
    A3, A5 = 0.25 * math.pi * tower.base_diameter**2, 0.25 * math.pi * tower.outlet_diameter**2
    rho1, rho3, rho4 = hour.p / (R_AIR * hour.T), hour.p / (R_AIR * T3), hour.p / (R_AIR * T4)
    rho34, cooled = 2.0 / (1.0 / rho3 + 1.0 / rho4), 1.0 - LAPSE * H5 / hour.T
    p5 = hour.p * cooled * cooled * cooled * math.sqrt(cooled)
    rho5, rho6 = p5 / (R_AIR * (T4 - LAPSE * (H5 - H4))), p5 / (R_AIR * hour.T)

    flux, slender, covered = air_flow / face, tower.base_diameter / H3, face * SIN_THETA / A3
    oblique = (rho3 - rho4) / FREE_AREA**2 + rho4 * turning_loss() + rho3 * K_DOWNSTREAM
    K = bundle_loss(flux / dry_air_viscosity(0.5 * (T3 + T4))) + 2.0 * oblique / (rho3 + rho4)
    K += SUPPORT_DRAG * H3 * face**2 / (math.pi * tower.base_diameter * H3) ** 3 * rho34 / rho1
    K += (0.072 * slender**2 - 0.34 * slender + 1.7) * rho34 / rho3 * (face / A3) ** 2
    K += (1.0 - 1.0 / contraction_coefficient(covered)) ** 2 * rho34 / rho3 / SIN_THETA**2
    K += (1.0 - covered) ** 2 * rho34 / rho4 / SIN_THETA**2

    exit_flux = air_flow / A5
    inverse_froude = max(0.0, rho5 * (rho6 - rho5) * GRAVITY * tower.outlet_diameter / exit_flux**2)
    y = min(inverse_froude, tower.most_inverse_froude)
    K_exit = 1.0 - 0.28 * y + 0.04 * y * math.sqrt(y)
    loss = K * flux**2 / (2.0 * rho34) + K_exit * exit_flux**2 / (2.0 * rho5)
    return Airflow((rho1 - rho4) * GRAVITY * (H5 - 0.5 * (H3 + H4)), loss, inverse_froude, T4)


@kernel
def _excess_draft(log_flow: float, tower: DryTower, hour: Hour, T3: float, duty: float) -> float:
    flow = airflow(tower, hour, T3, duty, math.exp(log_flow))
    return (flow.draft - flow.loss) / (abs(flow.draft) + flow.loss)


@kernel
def least_air_flow(duty: float) -> float:
    return duty / (1000.0 * GREATEST_RISE)


@kernel
def natural_air_flow(tower: DryTower, hour: Hour, T3: float, duty: float) -> float:
    """[kg/s] with the louvres open; NaN if the tower cannot draw enough for this duty."""
    low, high = math.log(least_air_flow(duty)), math.log(20.0 * tower.face_area)
    log_flow, converged = find_root(_excess_draft, (tower, hour, T3, duty), low, high, 1e-8)
    return math.exp(log_flow) if converged else math.nan


@kernel
def water_temperatures(tower: DryTower, T3: float, duty: float, air_flow: float) -> Water:
    """Those at which the bundles pass `duty` to that flow of air."""
    T4 = _outlet_temperature(T3, duty, air_flow)
    T_air, rise = 0.5 * (T3 + T4), T4 - T3
    air_side = tower.face_area * air_conductance(
        air_flow / (tower.face_area * dry_air_viscosity(T_air)), T_air
    )
    inner_area = math.pi * BORE * FINNED_LENGTH * TUBES * tower.bundles
    T_cold, span, factor, cp = T4, 0.0, 1.0, 0.0
    for _ in range(40):
        cp, mu, k = water_properties(T_cold + 0.5 * span)
        # Laminar flow is far outside the limit on the Reynolds number; it is rated as at the transition.
        Re = max(WATER_DENSITY * tube_velocity(tower) * BORE / mu, LAMINAR_RE)
        Nu = nusselt_gnielinski(Re, mu * cp / k, friction_haaland(Re, ROUGHNESS), BORE / FINNED_LENGTH)
        mean = duty * (1.0 / air_side + BORE / (Nu * k * inner_area)) / factor
        span = duty / (tower.water_flow * cp)
        x = (span - rise) / mean
        approach = mean * (x / math.expm1(min(x, 700.0)) if abs(x) > 1e-9 else 1.0)
        moved, T_cold = abs(T3 + approach - T_cold), T3 + approach
        if moved < 1e-5 and factor != 1.0:
            break
        before, factor = factor, crossflow_factor(span / rise, mean / (approach + span))
        if moved < 1e-5 and factor == before:
            break
    effectiveness = -math.expm1(-tower.UA / (tower.water_flow * cp))
    return Water(T_cold, T_cold + span, T_cold + span / effectiveness)
