"""The year as the kernels take it: hour by hour for every report, and in bins for the search."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from moodesign.kernels import Floats, Ints
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.cooling.air import fill_humidities, fill_wet_bulbs
from moodesign.kernels.cooling.dispatch import Periods
from moodesign.problems.cooling.case import CoolingCase
from moodesign.problems.weather_bins import bin_hours

LOAD_BIN, PRICE_CLASSES = 0.125, 40
LEAST_LOAD = 1e-3  # below it the plant is taken as stopped
LEAP_DAY = 59  # of the year, from 0


class Year(NamedTuple):
    states: Floats  # a matrix of hours, each one distinct
    periods: Periods


def operating_rows(case: CoolingCase) -> pd.DataFrame:
    """The weather's rows in which the plant runs, for `hours` each, with `load` and `price`."""
    rows = case.weather.frame.copy()
    rows["day_of_year"] = np.floor((rows["hours"].cumsum() - 0.5 * rows["hours"]) / 24.0)
    rows["load"] = _resample(case, "load") if case.gives("load") else 1.0
    varying = case.gives("electricity_price_USD_kWh")
    rows["price"] = (
        _resample(case, "electricity_price_USD_kWh") if varying else case.electricity_price_USD_kWh
    )
    if not case.gives("load"):
        rows["hours"] = _scheduled_hours(case)
    rows = rows[(rows["load"] >= LEAST_LOAD) & (rows["hours"] > 0.0)].drop(columns="dni_W_m2")
    # Towers and pads hold liquid water, where the weather's wet bulb freezes below 0 C.
    states = _matrix(rows)
    fill_wet_bulbs(states)
    return rows.assign(wet_bulb_C=states[:, 1] - ZERO_C).reset_index(drop=True)


def _scheduled_hours(case: CoolingCase) -> Floats:
    weather = case.weather.frame
    start, length = weather["hour"].to_numpy(float), weather["hours"].to_numpy(float)
    if case.schedule != "daytime":
        running = case.schedule == "always" or weather["dni_W_m2"].to_numpy(float) >= case.min_dni_W_m2
        return np.where(running, length, 0.0)
    end_hour = case.end_hour + 24.0 * (case.end_hour < case.start_hour)
    overlap = np.zeros(len(weather))
    for shift in (-24.0, 0.0, 24.0):
        shared = np.minimum(start + length, end_hour + shift) - np.maximum(start, case.start_hour + shift)
        overlap += np.maximum(shared, 0.0)
    return overlap.round(9)


def _resample(case: CoolingCase, column: str) -> Floats:
    """The series' mean over each step of the weather. A missing leap day repeats the day before."""
    assert case.series is not None
    values, steps = case.series.frame[column].to_numpy(float), case.weather.frame["hours"].to_numpy(float)
    days = round(steps.sum() / 24.0)
    given_days = 1 if len(values) < 8760 else 365 if len(values) % 8760 == 0 else 366
    day: Ints = np.arange(days)
    day = np.zeros_like(day) if given_days == 1 else day + (day >= LEAP_DAY) * (given_days - days)
    values = values.reshape(given_days, -1)[day].ravel()
    edges = np.linspace(0.0, 24.0 * days, len(values) + 1)
    total = np.concatenate([[0.0], np.cumsum(values * np.diff(edges))])
    means: Floats = np.diff(np.interp(np.concatenate([[0.0], np.cumsum(steps)]), edges, total)) / steps
    return means.round(7)


def _matrix(rows: pd.DataFrame) -> Floats:
    columns = ["dry_bulb_C", "wet_bulb_C", "humidity_ratio", "pressure_Pa", "load"]
    return np.ascontiguousarray(rows[columns].to_numpy(float) + np.array([ZERO_C, ZERO_C, 0.0, 0.0, 0.0]))


def _periods(state: Ints, rows: pd.DataFrame) -> Periods:
    return Periods(state.astype(np.int64), np.array(rows["hours"], float), np.array(rows["price"], float))


def hourly_year(rows: pd.DataFrame) -> Year:
    """A period for each of `rows`."""
    states, state = np.unique(_matrix(rows), axis=0, return_inverse=True)
    return Year(np.ascontiguousarray(states), _periods(state.ravel(), rows))


def binned_year(rows: pd.DataFrame, width: float, icing_C: float, slices: int = 1) -> Year:
    """Cells are `width` [K] square, and cut into `slices` of dry bulb.

    Prices change no physics, so a cell's hours are split by price and still share one state.
    """
    depression = (rows["dry_bulb_C"] - rows["wet_bulb_C"]) * (rows["wet_bulb_C"] > icing_C)
    extremes = {int(column.argmax()) for column in (rows["dry_bulb_C"], rows["wet_bulb_C"], depression)}
    # No cell straddles the wet bulb at which sprays and pads start.
    keyed = rows.assign(below_icing=icing_C - rows["wet_bulb_C"])
    cells = bin_hours(
        keyed, {"dry_bulb_C": width / slices, "below_icing": width, "load": LOAD_BIN}, sorted(extremes)
    )
    states = _matrix(cells.frame)
    fill_humidities(states)
    price_class = (rows["price"] > 0.0) * (1.0 + PRICE_CLASSES * rows["price"].rank(method="min", pct=True))
    priced = rows[["hours", "price"]].assign(state=cells.cell, price_class=price_class)
    periods = bin_hours(priced, {"state": 1.0, "price_class": 1.0}).frame
    return Year(states, _periods(periods["state"].round().to_numpy(), periods))
