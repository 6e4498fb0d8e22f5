"""Spending a year's water where it earns most.

Only the budget couples the hours, and each hour's options have falling slopes. So the best schedule takes
steps between options in the order of their value per cubic metre, and shares time on the last of them.
"""

from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, Ints
from moodesign.kernels.cooling.options import NET, STATUS, T_COLD, WATER, WET_FAN

M3_PER_KG_S_HOUR = 3.6


class Periods(NamedTuple):
    """The time spent in each row of a matrix of hours. Several prices may share one row."""

    row: Ints
    hours: Floats
    price: Floats  # per kWh


class Steps(NamedTuple):
    """For each period, the steps from one option to the next."""

    volume: Floats  # [m3]; 0 for a step that does not exist or earns nothing
    gain: Floats  # [kWh/m3]
    value: Floats  # price times gain
    least: float  # water with no step taken [m3]


class Schedule(NamedTuple):
    position: Floats  # among each period's options: 1.25 is a quarter of the time on the third
    gain: float  # what one more cubic metre would add [kWh]
    value: float  # and earn


def water_steps(options: Floats, counts: Ints, periods: Periods) -> Steps:
    longest = max(2, int(counts.max()))
    water, net = options[periods.row, :longest, WATER], options[periods.row, :longest, NET]
    exists = (np.arange(1, longest) < counts[periods.row, None]) & (periods.price[:, None] > 0.0)
    flow = np.where(exists, np.diff(water), 0.0)
    gain = np.divide(np.diff(net) / 1e3, flow * M3_PER_KG_S_HOUR, out=np.zeros_like(flow), where=exists)
    to_volume = periods.hours * M3_PER_KG_S_HOUR
    least = float((water[:, 0] * to_volume).sum())
    return Steps(flow * to_volume[:, None], gain, gain * periods.price[:, None], least)


def spend(steps: Steps, allowance: float) -> Schedule:
    """The best schedule within `allowance` [m3], or the driest if even that needs more."""
    useful = steps.volume > 0.0
    if allowance >= steps.least + steps.volume.sum() or not useful.any():
        return Schedule(useful.sum(axis=1).astype(float), 0.0, 0.0)
    spare = max(0.0, allowance - steps.least)
    values = steps.value[useful]
    order = np.argsort(-values, kind="stable")
    spent = np.cumsum(steps.volume[useful][order])
    last = order[min(int(np.searchsorted(spent, spare, side="right")), len(order) - 1)]
    # Equal hours are treated alike.
    taken, tied = useful & (steps.value > values[last]), useful & (steps.value == values[last])
    share = np.clip((spare - steps.volume[taken].sum()) / steps.volume[tied].sum(), 0.0, 1.0)
    position = taken.sum(axis=1) + share * tied.sum(axis=1)
    return Schedule(position, float(steps.gain[useful][last]), float(values[last]))


def blend(options: Floats, periods: Periods, position: Floats) -> Floats:
    """Each period's time-weighted mean of its two options, and the more severe of their statuses."""
    below, above = np.floor(position).astype(np.int64), np.ceil(position).astype(np.int64)
    first, second = options[periods.row, below], options[periods.row, above]
    mean: Floats = first + (position - below)[:, None] * (second - first)
    mean[:, STATUS] = np.maximum(first[:, STATUS], second[:, STATUS])
    for field in (WET_FAN, T_COLD):  # a wet train that rests for part of the hour has neither then
        mean[:, field] = np.where(first[:, field] > 0.0, mean[:, field], second[:, field])
    return mean
