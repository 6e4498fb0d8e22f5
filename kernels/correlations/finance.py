"""Turning an investment into a yearly cost."""

import math

from moodesign.kernels import kernel


@kernel
def annuity(interest: float, years: float) -> float:
    """Capital recovery factor [1/year] at a yearly `interest` given as a fraction."""
    if interest == 0.0:
        return 1.0 / years
    return -interest / math.expm1(-years * math.log1p(interest))
