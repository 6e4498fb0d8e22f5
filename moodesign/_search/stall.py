"""Tells when a search has stopped gaining."""

import moocore
import numpy as np

from moodesign._search.archive import to_unit_cube
from moodesign.kernels import Floats

LEAST_GAIN = 1e-4


def hypervolume(F: Floats, reference: Floats) -> float:
    """Exact up to four objectives; for five, moocore's deterministic approximation."""
    F = F[(reference > F).all(axis=1)]
    if len(F) == 0:
        return 0.0
    if F.shape[1] == 1:
        return float(reference[0] - F.min())
    return float((moocore.hypervolume if F.shape[1] <= 4 else moocore.hv_approx)(F, ref=reference))


def has_stalled(earlier: Floats, now: Floats) -> bool:
    """Whether a front gained less than LEAST_GAIN of its hypervolume. With no front yet, it has not."""
    if len(earlier) == 0:
        return False
    if now.shape[1] == 1 or len(now) == len(earlier) == 1:
        return bool(np.allclose(now, earlier, rtol=LEAST_GAIN, atol=0.0))
    unit, reference = to_unit_cube(np.vstack([earlier, now])), np.full(now.shape[1], 1.1)
    before, after = (hypervolume(part, reference) for part in np.split(unit, [len(earlier)]))
    return after - before < LEAST_GAIN * after
