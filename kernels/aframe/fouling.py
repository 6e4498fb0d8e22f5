"""How a surface fouls with its age, in years since the last wash, and the few states that stand for all ages.

Performance is nearly linear in the amount of dirt, though not in age. So a design is solved at a few equally
spaced amounts, and each month of its life is shared between the two nearest.
"""

import numpy as np

from moodesign.kernels import Floats, kernel
from moodesign.kernels.numerics.splines import interpolate

# Columns of an ageing table, which has a row for each whole month of age from 0.
AMOUNT, RESISTANCE, DRAG = range(3)
# Where the published laws level off [m2 K/W, -], and the age [years] at which they are about half way.
FINAL_RESISTANCE, FINAL_DRAG_RISE, HALF_WAY = 9.355e-4, 0.26172, 5.0
# A resistance and a rise in drag that each count as an amount of 1.
UNIT_RESISTANCE, UNIT_DRAG_RISE = 1e-3, 0.25


def sigmoid_resistance(age: Floats) -> Floats:
    """[m2 K/W] on the finned area; Luceno and Martin (2018, fouling), Eq. (5)."""
    return 1e-4 * (9.379 / (1.0 + np.exp(5.091 - 1.020 * age)) - 0.024)


def sigmoid_drag(age: Floats) -> Floats:
    """Factor on the bundle's drag; their Eq. (11), with two signs restored. It starts just below 1."""
    return 1.26172 - 0.26891 / (1.0 + np.exp(np.minimum(0.973 * age - 4.806, 100.0)))


def ageing_table(law: str, months: int, resistance: float, drag_rise: float, years: float) -> Floats:
    """For ages of 0 to `months`. `resistance` and `drag_rise` are the law's amplitudes.

    sigmoid     the published curves, stretched to level off at the amplitudes and be half way after `years`
    asymptotic  amplitude * (1 - exp(-age / years))
    linear      amplitude * age / years
    """
    scaled = np.arange(months + 1.0) / (12.0 * years)
    if law == "sigmoid":
        R = sigmoid_resistance(HALF_WAY * scaled) * (resistance / FINAL_RESISTANCE)
        rise = np.maximum(0.0, sigmoid_drag(HALF_WAY * scaled) - 1.0) * (drag_rise / FINAL_DRAG_RISE)
    else:
        progress = scaled if law == "linear" else -np.expm1(-scaled)
        R, rise = resistance * progress, drag_rise * progress
    # The last term keeps the amount rising where the laws are level.
    amount = R / UNIT_RESISTANCE + rise / UNIT_DRAG_RISE + 1e-9 * np.arange(months + 1.0)
    return np.column_stack([amount, R, 1.0 + rise])


@kernel
def dirt_states(ageing: Floats, oldest: int, count: int) -> Floats:
    """`count` rows of an ageing table, equally spaced in amount from age 0 to `oldest` months."""
    states = np.empty((count, 3))
    first, last = ageing[0, AMOUNT], ageing[oldest, AMOUNT]
    for i in range(count):
        amount = first + (last - first) * i / max(1, count - 1)
        for column in range(3):
            states[i, column] = interpolate(amount, ageing[:, AMOUNT], ageing[:, column])
    return states


@kernel
def between_states(ageing: Floats, oldest: int, count: int, age: int) -> tuple[int, float]:
    """The state just below the middle of the month that starts at `age`, and the weight of the next one."""
    middle = 0.5 * (ageing[age, AMOUNT] + ageing[age + 1, AMOUNT])
    position = (count - 1) * (middle - ageing[0, AMOUNT]) / (ageing[oldest, AMOUNT] - ageing[0, AMOUNT])
    below = min(int(position), count - 2)
    return below, float(position - below)


@kernel
def state_shares(ageing: Floats, cycle: int, count: int) -> tuple[Floats, Floats]:
    """Washing every `cycle` months: each state's share of each calendar month [month, state], and the mean
    part of the life that is gone while the unit is in that state.

    The life starts in January, lasts as long as the table, and is a whole number of years.
    """
    life = len(ageing) - 1
    shares, time, gone = np.zeros((12, count)), np.zeros(count), np.zeros(count)
    for month in range(life):
        below, weight = between_states(ageing, cycle, count, month % cycle)
        for state, part in ((below, 1.0 - weight), (below + 1, weight)):
            shares[month % 12, state] += part * 12.0 / life
            time[state] += part
            if part > 0.0:
                gone[state] += part / time[state] * ((month + 0.5) / life - gone[state])
    return shares, gone
