"""The non-dominated designs among all that were rated, in bounded memory."""

from collections.abc import Mapping
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from moodesign.kernels import Floats, Ints
from moodesign.kernels.search.survival import best_in_cells

ARCHIVE_SIZE = 10_000


def non_dominated(F: Floats) -> Ints:
    """Positions of the rows that no other beats, all objectives minimised; of equal rows, one."""
    if len(F) == 0 or F.shape[1] == 1:
        return np.argsort(F[:, 0], kind="stable")[:1]
    return np.flatnonzero(moocore.is_nondominated(F))


def to_unit_cube(F: Floats) -> Floats:
    extent = np.ptp(F, axis=0)
    unit: Floats = (F - F.min(axis=0)) / np.where(extent > 0, extent, 1.0)
    return unit


def thin(F: Floats, size: int) -> Ints:
    """Positions of nearly `size` evenly spread points of a front, the best of each objective among them."""
    if len(F) <= size:
        return np.arange(len(F))
    unit, ends = to_unit_cube(F), np.unique(F.argmin(axis=0))
    room, kept = size - len(ends), ends[:0]
    dimension = max(F.shape[1] - 1, 1)
    coarse, fine, cells = 0.0, np.inf, max(room, 1) ** (1 / dimension)
    for _ in range(30):
        found = best_in_cells(unit, cells)
        if len(found) > room:
            fine = cells
        else:
            coarse, kept = cells, found
            if len(found) >= 0.97 * room or cells > 1e12:
                break
        cells *= (0.985 * room / len(found)) ** (1 / dimension) if room > 0 else 0.0
        if fine == np.inf:
            cells = max(cells, 1.5 * coarse)
        elif not coarse < cells < fine:
            cells = 0.5 * (coarse + fine)
    return np.union1d(kept, ends)[:size]


class Archive:
    """Rows gather in a buffer that is filtered when it is full. Reading it changes nothing."""

    def __init__(self, width: int, objectives: slice, size: int = ARCHIVE_SIZE) -> None:
        self.buffer = np.empty((0, width))
        self.count = 0
        self.objectives = objectives
        self.size = size
        self._settled = 0  # rows left by the last filtering

    def room(self, rows: int) -> Floats:
        """Space for that many rows. Write into it, then add those written to `count`."""
        if self.count > self._settled + max(self._settled, 8192):
            kept = self.front()
            self.buffer[: len(kept)] = kept
            self.count = self._settled = len(kept)
        if self.count + rows > len(self.buffer):
            grown = np.empty((2 * self.count + rows, self.buffer.shape[1]))
            grown[: self.count] = self.buffer[: self.count]
            self.buffer = grown
        return self.buffer[self.count :]

    def add(self, rows: Floats) -> None:
        self.room(len(rows))[: len(rows)] = rows
        self.count += len(rows)

    def front(self) -> Floats:
        F = self.buffer[: self.count, self.objectives]
        kept = non_dominated(F)
        return self.buffer[kept[thin(F[kept], self.size)]]

    def state(self) -> dict[str, NDArray[Any]]:
        return {"archive": self.buffer[: self.count], "archive_settled": np.array(self._settled)}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.buffer, self.count = state["archive"].copy(), len(state["archive"])
        self._settled = int(state["archive_settled"])
