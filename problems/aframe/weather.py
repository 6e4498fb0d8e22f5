"""A weather year as periods: the hours in which the plant runs, grouped by air temperature and load."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from moodesign.problems.weather_bins import bin_hours

if TYPE_CHECKING:
    from moodesign.problems.aframe.case import AframeCase
    from moodesign.problems.cooling.case import CoolingCase

SCHEDULE_KEYS = ("schedule", "start_hour", "end_hour", "min_dni_W_m2")
LOAD_BIN = 0.15


def as_cooling_case(case: AframeCase) -> CoolingCase:
    """The same weather and schedule in the cooling problem, whose rules for them we share.

    That problem is imported late, here and for the wet tower, because it can take an A-frame in turn.
    """
    from moodesign.problems.cooling.case import CoolingCase

    series = case.series
    if series is not None:
        series = dataclasses.replace(series, frame=series.frame.assign(electricity_price_USD_kWh=np.nan))
    keys = {key: getattr(case, key) for key in ("weather", *SCHEDULE_KEYS)}
    return CoolingCase.model_validate(keys | {"series": series})


def operating_hours(case: AframeCase) -> pd.DataFrame:
    """The weather's rows in which the plant runs, with their `load`."""
    from moodesign.problems.cooling.year import operating_rows

    return operating_rows(as_cooling_case(case))


def binned_periods(case: AframeCase, months: list[str]) -> pd.DataFrame:
    """With the hours of each calendar month under its name. The hours that size a unit stand alone."""
    rows = operating_hours(case)
    air, load = rows["dry_bulb_C"], rows["load"]
    hardest = load / np.maximum(case.setpoint_C - air, 1.0)
    alone = {int(air.argmin()): "coldest hour", int(hardest.argmax()): "hardest hour"}
    alone[int(air.argmax())] = "hottest hour"
    kept = rows[["hours", "dry_bulb_C", "humidity_ratio", "pressure_Pa", "load"]]
    periods, cell = bin_hours(kept, {"dry_bulb_C": case.weather_bin_K, "load": LOAD_BIN}, alone)
    by_month = np.zeros((len(periods), 12))
    np.add.at(by_month, (cell, rows["month"].to_numpy(int) - 1), rows["hours"])
    periods[months] = by_month
    names = [
        f"{t:.1f} C" + (f", load {share:.2f}" if load.nunique() > 1 else "")
        for t, share in zip(periods["dry_bulb_C"], periods["load"], strict=True)
    ]
    for row, name in alone.items():
        names[cell[row]] = name
    return periods.assign(period=names).sort_values(["dry_bulb_C", "load"])
