"""The ways in which an hour can be run. They depend on neither the water budget nor the prices."""

from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, Ints, kernel
from moodesign.kernels.turbine import Turbine

# An hour's status, from the least to the most severe.
OK, FLOOR, ICING, SHED, FAILED = 0.0, 1.0, 2.0, 3.0, 4.0
STATUS_NAMES = ("ok", "floor", "icing", "shed", "failed")
FLOOR_BAND = 0.02  # K; searches end this close to the floor's kink

MOST_OPTIONS = 10
NEGLIGIBLE_GAIN = 5e-5  # of an hour's output: an option that adds less to a blend of others is left out


class Plant(NamedTuple):
    turbine: Turbine
    T_max: float  # load is shed to keep the condenser at or below it


class Option(NamedTuple):
    """One steady state of the whole system, in SI. What a system does not have is 0."""

    water: float  # make-up [kg/s]
    net: float
    gross: float
    T_cond: float
    load: float  # served, as a share of full load
    dry_duty: float
    dry_air: float  # [kg/s]
    dry_fan: float  # share of full speed, averaged over running and idle cells
    precooling: float  # effectiveness
    wet_duty: float
    wet_fan: float
    wet_share: float  # of the wet train in service
    T_cold: float  # water leaving a tower
    status: float


WATER, NET = 0, 1
WET_FAN, T_COLD, STATUS = map(Option._fields.index, ("wet_fan", "T_cold", "status"))
FIELDS = len(Option._fields)


def empty_options(hours: int) -> tuple[Floats, Ints]:
    """Room for each hour's options, in order of rising water and output, and for their number."""
    return np.zeros((hours, MOST_OPTIONS, FIELDS)), np.zeros(hours, dtype=np.int64)


@kernel
def failed_option(T_cond: float) -> Option:
    return Option(0.0, 0.0, 0.0, T_cond, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, FAILED)


@kernel
def status_of(plant: Plant, T_cond: float, served: float, load: float) -> float:
    if served < load:
        return SHED
    return FLOOR if T_cond <= plant.turbine.T_floor + FLOOR_BAND else OK


@kernel
def store(rows: Floats, row: int, option: Option) -> None:
    for field in range(FIELDS):
        rows[row, field] = option[field]


@kernel
def upper_hull(points: Floats, count: int, chosen: Ints) -> int:
    """Choose the rows of `points` (water, net, ...) that no blend of others beats, and return their number.

    They run from the least water to the most output, with falling slopes. Corners are added in the order
    of their height above the chords so far, so a full `chosen` holds those that matter most.
    """
    driest = best = 0
    for i in range(1, count):
        water, net = points[i, WATER], points[i, NET]
        if water < points[driest, WATER] or (water == points[driest, WATER] and net > points[driest, NET]):
            driest = i
        if net > points[best, NET] or (net == points[best, NET] and water < points[best, WATER]):
            best = i
    chosen[0] = driest
    if not points[best, NET] > points[driest, NET]:
        return 1
    chosen[1] = best
    size = 2
    while size < len(chosen):
        height, corner, place = NEGLIGIBLE_GAIN * abs(points[best, NET]), -1, 0
        for side in range(1, size):
            left, right = chosen[side - 1], chosen[side]
            water, net = points[left, WATER], points[left, NET]
            slope = (points[right, NET] - net) / (points[right, WATER] - water)
            for i in range(count):
                above = points[i, NET] - net - slope * (points[i, WATER] - water)
                if above > height:
                    height, corner, place = above, i, side
        if corner < 0:
            break
        for side in range(size, place, -1):
            chosen[side] = chosen[side - 1]
        chosen[place] = corner
        size += 1
    return size


@kernel
def keep_best(rated: Floats, count: int, chosen: Ints, options: Floats) -> int:
    """Copy the hull of the first `count` rated options into one hour's `options`."""
    size, first = upper_hull(rated, count, chosen), 0
    # An option that gets less output from each kg than the next one saves water at more cost than stopping.
    while first + 1 < size:
        drier, wetter = chosen[first], chosen[first + 1]
        if (
            rated[drier, WATER] == 0.0
            or rated[drier, NET] * rated[wetter, WATER] >= rated[wetter, NET] * rated[drier, WATER]
        ):
            break
        first += 1
    for k in range(first, size):
        for field in range(FIELDS):
            options[k - first, field] = rated[chosen[k], field]
    return size - first
