"""The finned bundle of Kroger's (2004) dry tower, as given by Gasco Arranz (2022): four rows, two passes.

Ry is the air's mass flux at the face over its viscosity [1/m].
"""

import math

from moodesign.kernels import kernel
from moodesign.kernels.correlations.inclined_bundle import incidence_loss
from moodesign.kernels.properties.moist_air import (
    dry_air_conductivity,
    dry_air_heat_capacity,
    dry_air_viscosity,
)

TUBES, PASSES = 154, 2
BORE, TUBE_LENGTH, FINNED_LENGTH = 0.0216, 15.0, 14.4  # m
ROUGHNESS = 5.24e-4  # over the bore
FREE_AREA = 0.433  # least flow area over the face
FACE_AREA = 31.3  # m2 a bundle, in the thesis's tower
THETA = 30.75  # deg, half the apex of a delta

K_DOWNSTREAM = math.exp(5.488405 - 0.2131209 * THETA + 3.533265e-3 * THETA**2 - 2.901016e-5 * THETA**3)

# Roetzel's fit of the correction to the log mean, for this arrangement.
CROSSFLOW = (
    (-0.605, 4.34, -9.72, 7.54),
    (0.0231, 0.0059, -0.248, 0.287),
    (0.294, -1.99, 4.32, -3.00),
    (0.0198, -0.305, 0.897, -0.731),
)


@kernel
def air_conductance(Ry: float, T: float) -> float:
    """Air side and wall, per m2 of face [W/(m2 K)]. The bundle that was tested had 156 tubes."""
    k = dry_air_conductivity(T)
    Pr = dry_air_viscosity(T) * dry_air_heat_capacity(T) / k
    return k * math.pow(Pr, 1 / 3) * 383.617313 * math.pow(Ry, 0.523761) * TUBES / 156.0


@kernel
def bundle_loss(Ry: float) -> float:
    """Loss coefficient of isothermal, normal flow, on the face velocity."""
    return 1383.94795 * math.pow(Ry, -0.332458)


@kernel
def turning_loss() -> float:
    """What meeting the bundle obliquely adds to it."""
    return incidence_loss(THETA, 0.05)


@kernel
def crossflow_factor(capacity_ratio: float, mean_share: float) -> float:
    """Mean temperature difference over that of counterflow; Gasco Arranz (2022), Table 2.

    capacity_ratio  the water's change of temperature over the air's
    mean_share      the log mean over the difference between the inlets
    """
    square, x = capacity_ratio * capacity_ratio, 1.0 - mean_share
    cosine = (1.0 - square) / (1.0 + square)
    before, sine, shortfall = 0.0, 2.0 * capacity_ratio / (1.0 + square), 0.0
    for a in CROSSFLOW:  # sine runs through sin(2 i atan(capacity_ratio))
        shortfall += sine * x * (a[0] + x * (a[1] + x * (a[2] + x * a[3])))
        before, sine = sine, 2.0 * cosine * sine - before
    return min(1.0, max(0.5, 1.0 - shortfall))
