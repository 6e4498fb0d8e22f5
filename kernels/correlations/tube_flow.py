"""Single-phase friction and heat transfer in a round tube."""

import math

from moodesign.kernels import kernel

LAMINAR_RE = 2300.0


@kernel
def friction_haaland(Re: float, roughness: float) -> float:
    """Darcy friction factor [-] of turbulent flow; `roughness` is relative to the bore.

    Haaland (1983), J. Fluids Eng. 105, 89-90. Within 1.5 % of Colebrook for 4e3 < Re < 1e8.
    """
    return 1.0 / (1.8 * math.log10(math.pow(roughness / 3.7, 1.11) + 6.9 / Re)) ** 2


@kernel
def friction_colebrook(Re: float, roughness: float) -> float:
    """Darcy friction factor [-]: 64/Re below Re = 2300, else Colebrook (1939) solved to rounding."""
    if Re < LAMINAR_RE:
        return 64.0 / Re
    a, b, c = roughness / 3.7, 2.51 / Re, 2.0 / math.log(10.0)
    x = -c * math.log(a + 7.0 * b)
    for _ in range(3):  # Newton on x = 1/sqrt(f); a fixed count keeps the result smooth
        inner = a + b * x
        x -= (x + c * math.log(inner)) / (1.0 + c * b / inner)
    return 1.0 / (x * x)


@kernel
def nusselt_gnielinski(Re: float, Pr: float, f_darcy: float, d_over_L: float) -> float:
    """Mean Nusselt number [-] of turbulent flow; `d_over_L` is 0 for developed flow.

    Gnielinski (1976), Int. Chem. Eng. 16, 359-368, for 2300 < Re < 1e6 and 0.5 < Pr < 1e4.
    """
    eighth = 0.125 * f_darcy
    nusselt = eighth * (Re - 1000.0) * Pr / (1.0 + 12.7 * math.sqrt(eighth) * (math.pow(Pr, 2 / 3) - 1.0))
    return nusselt * (1.0 + math.pow(d_over_L, 2 / 3)) if d_over_L > 0.0 else nusselt


@kernel
def range_excess(value: float, low: float, high: float) -> float:
    """Relative step outside a correlation's positive range [-]; negative inside it."""
    return max(1.0 - value / low, value / high - 1.0)
