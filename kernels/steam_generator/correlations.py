"""Film coefficients and friction in the tubes, across a staggered bank and in pool boiling."""

import math

from moodesign.kernels import kernel
from moodesign.kernels.constants import GRAVITY
from moodesign.kernels.correlations.tube_flow import LAMINAR_RE, nusselt_gnielinski
from moodesign.kernels.properties.pure_fluid import State

PITCH_RATIO = 1.25  # of both pitches; the friction fit holds for this one alone
TUBE_RE = (LAMINAR_RE, 5e6)
BANK_RE = (1e3, 2e5)
FEWEST_COILS = 6.0  # for cross flow over the coils to count as counterflow
BOILING_EXPONENT = 0.674
CONTACT_ANGLE = 35.0  # degrees, as Stephan and Abdelsalam's general form has it


@kernel
def tube_nusselt(Re: float, Pr: float) -> float:
    """Gnielinski's with Petukhov's smooth-tube friction factor; developed laminar flow below Re = 2300."""
    if Re < LAMINAR_RE:
        return 3.66
    return nusselt_gnielinski(Re, Pr, 1.0 / (0.79 * math.log(Re) - 1.64) ** 2, 0.0)


@kernel
def bank_nusselt(Re: float, Pr: float, high_exponent: float) -> float:
    """Zukauskas (1972), staggered, with equal pitches and no wall or row correction, within `BANK_RE`.

    His next branch starts with a jump, which would stall the inner loop, so only its slope is taken.
    """
    nusselt = 0.35 * math.pow(min(Re, BANK_RE[1]), 0.6) * math.pow(Pr, 0.36)
    return nusselt * math.pow(Re / BANK_RE[1], high_exponent) if Re > BANK_RE[1] else nusselt


@kernel
def bank_euler(Re: float, fit: tuple[float, float, float, float, float]) -> float:
    """Dynamic heads lost per row, from a series in 1/Re that holds above Re = 1000.

    The series turns negative a little below that, so there the loss goes on as 1/sqrt(Re).
    """
    x = 1.0 / max(Re, BANK_RE[0])
    euler = fit[0] + x * (fit[1] + x * (fit[2] + x * (fit[3] + x * fit[4])))
    return euler if Re >= BANK_RE[0] else euler * math.sqrt(BANK_RE[0] / Re)


@kernel
def pool_boiling_factor(wet: State, dry: State, sigma: float, T_sat: float) -> float:
    """C of h = C q^0.674, in SI. Stephan and Abdelsalam (1980), the form for all fluids."""
    bubble = 0.0146 * CONTACT_ANGLE * math.sqrt(2.0 * sigma / (GRAVITY * (wet.rho - dry.rho)))
    diffusivity = wet.k / (wet.rho * wet.cp)
    groups = (
        math.pow(bubble / (wet.k * T_sat), BOILING_EXPONENT)
        * math.pow(dry.rho / wet.rho, 0.297)
        * math.pow((dry.h - wet.h) * (bubble / diffusivity) ** 2, 0.371)
        * math.pow(1.0 - dry.rho / wet.rho, -1.73)
        * math.pow(diffusivity**2 * wet.rho / (sigma * bubble), 0.35)
    )
    return 0.23 * wet.k / bubble * groups


@kernel
def boiling_flux(factor: float, resistance: float, difference: float) -> float:
    """The heat flux [W/m2] that `difference` [K] drives through the boiling film and a further resistance."""
    # The two drops are convex in ln(q), so Newton's steps descend to the root from this upper bound.
    log_q = math.log(difference / resistance)
    for _ in range(50):
        across_rest = resistance * math.exp(log_q)
        across_film = math.exp((1.0 - BOILING_EXPONENT) * log_q) / factor
        step = (across_rest + across_film - difference) / (
            across_rest + (1.0 - BOILING_EXPONENT) * across_film
        )
        log_q -= step
        if not step > 1e-8:
            break
    return math.exp(log_q)
