"""The outline of a cell, and the losses that its shape causes to the air."""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.aframe.bundle import Bundle
from moodesign.kernels.correlations.inclined_bundle import contraction_coefficient, incidence_loss


class Layout(NamedTuple):
    """What a study holds fixed about the structure. Lengths in m."""

    half_walkway: float  # between the feet of neighbouring frames
    duct_diameter: float  # of the steam duct on the ridge
    K_supports: float  # on the face velocity
    K_upstream: float  # obstacles before the fan, on the velocity in its annulus
    K_downstream: float
    casing_ratio: float  # casing diameter over fan diameter
    hub_ratio: float
    K_steam: float  # duct and tube inlet, on the steam's velocity at the inlet


class Frame(NamedTuple):
    """SI. Loss coefficients are on the face velocity."""

    sin_theta: float
    width: float  # along the ridge
    span: float  # across the ridge, with half a walkway on each side
    draft_height: float
    K_inlet: float  # supports and obstacles at the fan, at ambient density
    K_incidence: float
    K_jetting: float
    K_outlet: float
    K_steam: float


@kernel
def frame_of(layout: Layout, bundle: Bundle, theta: float, fan_diameter: float) -> Frame:
    """`theta` is the semi-apex angle [deg]; the fits cover about 20 to 35.

    Luceno and Martin (2018), Eqs. (53) to (65), after Kroger (2004).
    """
    sine, Lt = math.sin(math.radians(theta)), bundle.length
    Lr = Lt + layout.half_walkway / sine
    Lb = Lr * sine
    Ls = Lb - 0.5 * layout.duct_diameter
    opening = bundle.entrance_share
    K_entrance = ((1.0 - 1.0 / contraction_coefficient(opening)) / opening) ** 2
    walkway = layout.half_walkway / Lt
    w = walkway * (2.93291 * walkway - 2.89188)
    r = 0.5 * layout.duct_diameter / Lb
    turning = math.exp(2.36987 + theta * (5.8601e-2 - 3.3797e-3 * theta))
    jet = w * Lt * Lb / (Ls * Ls) * math.pow(28.0 / theta, 0.4) + math.sqrt(turning * Ls / Lb) * Lt / Lr
    annulus = 0.25 * math.pi * fan_diameter**2 * (layout.casing_ratio**2 - layout.hub_ratio**2)
    at_fan = (layout.K_upstream + layout.K_downstream) * (bundle.A_face / annulus) ** 2
    return Frame(
        sin_theta=sine,
        width=0.5 * bundle.A_face / Lt,
        span=2.0 * Lb,
        draft_height=0.5 * Lt * math.cos(math.radians(theta)),
        K_inlet=layout.K_supports + at_fan,
        K_incidence=incidence_loss(theta, K_entrance),
        K_jetting=jet * jet,
        K_outlet=(w * (Ls / Lb) ** 3 + 1.9874 + r * (2.0187 * r - 3.02783)) * (Lt / Ls) ** 2,
        K_steam=layout.K_steam,
    )


def upstream_loss(blockage: float, distance: float) -> float:
    """Of an obstacle before the fan; its area and distance (0.05 to 0.4) are relative to the casing's.

    Luceno and Martin (2018), Eq. (48).
    """
    return blockage * (0.1560 * math.pow(distance, -1.5854) * blockage + 0.0782 * math.pow(distance, -0.9947))


def downstream_loss(blockage: float, distance: float) -> float:
    """Likewise behind the fan, for distances of 0.05 to 0.2; Eq. (52)."""
    return max(0.0, blockage * ((15.8845 - 75.4268 * distance) * blockage + 3.6192 - 18.2098 * distance))
