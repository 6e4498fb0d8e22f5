"""Compiled physics and numerics on SI floats and arrays. Internal: only `moodesign.kernel` is public."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from moodesign.kernels.decorator import kernel

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

__all__ = ["Bools", "Floats", "Ints", "kernel"]
