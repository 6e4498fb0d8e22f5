"""Purchase cost [USD], at the price level that the two indices give."""

import math

from moodesign.kernels import kernel
from moodesign.kernels.steam_generator.correlations import PITCH_RATIO
from moodesign.kernels.steam_generator.plant import Prices

INCH, FOOT, POUND = 0.0254, 0.3048, 0.45359237
PRICED_SHELLS = (12.0 * INCH, 148.0 * INCH)
SMALLEST_SHELL = 7.0 * INCH  # the base price has a pole here


@kernel
def base_price(prices: Prices, shell_id: float, tube_od: float) -> float:
    """[USD/m2] of outer tube surface. Purohit (1983), as in Ferruzza et al., Eq. (15), which needs inches."""
    tubes = prices.tube_factor * PITCH_RATIO**2 * tube_od / INCH
    per_square_foot = 6.6 / (1.0 - math.exp((SMALLEST_SHELL - shell_id) / (27.0 * INCH)))
    return per_square_foot * tubes * prices.head_factor * prices.exchanger_index / FOOT**2


@kernel
def surcharge(
    prices: Prices, shell_id: float, run: float, passes: float, P_shell: float, P_tubes: float
) -> float:
    """The sum of Purohit's corrections [-] for short runs, further passes and both design gauge pressures."""
    inches = (shell_id - PRICED_SHELLS[0]) / INCH
    length, shell, tubes = (
        prices.length_surcharge,
        prices.shell_pressure_surcharge,
        prices.tube_pressure_surcharge,
    )
    return (
        max(0.0, length[0] * (1.0 - run / prices.base_length) - length[1] * inches)
        + max(0.0, passes - 1.0) * prices.pass_surcharge
        + max(0.0, P_shell / prices.base_pressure - 1.0) * (shell[0] + shell[1] * inches)
        + max(0.0, P_tubes / prices.base_pressure - 1.0) * (tubes[0] + tubes[1] * inches)
    )


@kernel
def drum_cost(prices: Prices, mass: float) -> float:
    """Seider et al.'s horizontal carbon-steel vessel, as tabulated in IDAES's SSLW costing."""
    log_pounds = math.log(mass / POUND)
    return math.exp(8.9552 - 0.2330 * log_pounds + 0.04333 * log_pounds**2) * prices.drum_index
