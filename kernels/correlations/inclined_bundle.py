"""Air that meets a finned bundle obliquely, in an A-frame or a dry tower's deltas.

`theta` is the semi-apex angle in degrees; the fits cover about 20 to 35. They are Kroger's (2004), as used by
Gasco Arranz (2022) in Eqs. (31) and (33) and, for the contraction, in the annex.
"""

import math

from moodesign.kernels import kernel


@kernel
def mean_incidence_angle(theta: float) -> float:
    """[deg]: less than `theta`, as the flow bends before it reaches the face."""
    return (0.0019 * theta + 0.9133) * theta - 3.1558


@kernel
def contraction_coefficient(ratio: float) -> float:
    """Area of the vena contracta over that of a slot [-], for a free-flow area `ratio` from 0 to 1."""
    tail = 0.4082743 + ratio * (2.672041 + ratio * (-5.963169 + 3.558944 * ratio))
    return 0.6144517 + ratio * (0.04566493 + ratio * (-0.336651 + ratio * tail))


@kernel
def incidence_loss(theta: float, K_entrance: float) -> float:
    """Loss coefficient [-] of turning into the bundle, on the face velocity, beyond that of normal flow."""
    excess = 1.0 / math.sin(math.radians(mean_incidence_angle(theta))) - 1.0
    return excess * (excess + 2.0 * math.sqrt(K_entrance))
