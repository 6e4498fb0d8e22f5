"""When to wash. `loss[calendar month, age in months]` is what the dirt costs in that month.

A life starts clean in January and has as many months as `loss` has ages. Money is not discounted.
"""

import numpy as np

from moodesign.kernels import Floats, kernel


@kernel
def wash_count(life: int, cycle: int) -> int:
    """Washes in a life, both in months; none is due on the last day."""
    return (life - 1) // cycle


def cycle_losses(loss: Floats) -> Floats:
    """Over the life, for each cycle from 1 month to never. With the washes added, it has many minima."""
    months = np.arange(loss.shape[1])
    return np.array([loss[months % 12, months % cycle].sum() for cycle in months + 1])


def best_schedule(loss: Floats, wash_cost: float, longest: int) -> tuple[list[int], float]:
    """The months of the life at whose start to wash, at most `longest` apart, and the cost with the losses.

    Exact, by dynamic programming backward over the month of the latest wash.
    """
    life = loss.shape[1]
    ages = np.arange(life)
    run_loss = np.array([np.cumsum(loss[(start + ages) % 12, ages]) for start in range(12)])
    onward, following = np.zeros(life + 1), np.zeros(life, dtype=int)
    for start in reversed(range(life)):
        ends = np.arange(start + 1, min(life, start + longest) + 1)
        costs = run_loss[start % 12, : len(ends)] + onward[ends] + wash_cost * (ends < life)
        latest_best = len(ends) - 1 - int(np.argmin(costs[::-1]))
        onward[start], following[start] = costs[latest_best], ends[latest_best]
    washes, month = [], int(following[0])
    while month < life:
        washes.append(month)
        month = int(following[month])
    return washes, float(onward[0])
