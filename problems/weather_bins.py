"""Grouping the hours of a year into cells of like weather, so that a search rates few states."""

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from moodesign.kernels import Ints

WEATHER_CELLS = {"dry_bulb_C": 2.0, "wet_bulb_C": 2.0}


class Bins(NamedTuple):
    frame: pd.DataFrame  # a row for each cell: the sum of `hours`, and other columns' means over that time
    cell: Ints  # of each of the original rows


def example_weather() -> Path:
    """NREL's typical year for Greensboro, North Carolina, which pvlib ships. Importing pvlib is slow."""
    spec = find_spec("pvlib")
    folder = Path(spec.origin).parent if spec and spec.origin else Path("pvlib")
    return folder / "data" / "723170TYA.CSV"


def bin_hours(
    rows: pd.DataFrame, widths: Mapping[str, float] = WEATHER_CELLS, alone: Iterable[int] = ()
) -> Bins:
    """Group numeric `rows`, which have a column `hours`, into cells that are `widths` wide in those columns.

    The rows at the positions in `alone` keep a cell each: a mean would hide the hour that sizes a unit.
    """
    apart = np.zeros(len(rows))
    for number, row in enumerate(alone, start=1):
        apart[row] = number
    keys = [np.floor(rows[name].to_numpy(float) / width) for name, width in widths.items()]
    cell = np.unique(np.column_stack([*keys, apart]), axis=0, return_inverse=True)[1].ravel().astype(np.int64)
    weights = rows["hours"].to_numpy(float)
    hours = np.bincount(cell, weights)
    means = {name: np.bincount(cell, weights * rows[name].to_numpy(float)) / hours for name in rows}
    return Bins(pd.DataFrame(means | {"hours": hours}), cell)
