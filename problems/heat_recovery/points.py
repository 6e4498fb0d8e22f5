"""The operating points of a case: its tables as given, then each period under each random variation."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from moodesign.problems.heat_recovery.columns import CHANGEABLE

if TYPE_CHECKING:
    from moodesign.problems.heat_recovery.case import HeatRecoveryCase

Row: TypeAlias = dict[str, Any]  # without its empty cells
# Columns that say the same thing in different ways.
_RIVALS = (("cp_kW_K", "flow_kg_s", "duty_kW"), ("price_per_kW_year", "price_per_MWh"))


class Point(NamedTuple):
    name: str
    weight: float
    rows: dict[str, Row]  # streams, then utilities, by name


def outlet(row: Row) -> float:
    """[C] A utility without a target stays at its supply temperature."""
    return float(row["target_C" if "target_C" in row else "supply_C"])


def is_hot(row: Row) -> bool:
    return bool(row["kind"] == "hot" if "kind" in row else row["supply_C"] > row["target_C"])


def nominal_point(case: HeatRecoveryCase) -> Point:
    rows = case.streams.records() + case.utilities.records()
    sided = {row["name"]: row | {"kind": "hot" if is_hot(row) else "cold"} for row in rows}
    return Point("nominal", 1.0, sided)


def causes(case: HeatRecoveryCase) -> dict[str, list[Row]]:
    """The rows of `variation`, grouped by what they vary with."""
    grouped: dict[str, list[Row]] = {}
    for row in case.variation.records() if case.variation else ():
        grouped.setdefault(row.get("cause", f"{row['stream']} {row['column']}"), []).append(row)
    return grouped


def scenario_points(case: HeatRecoveryCase) -> list[Point]:
    """Empty for a case with neither periods nor variation. The weights sum to 1."""
    if not case.periods and not case.variation:
        return []
    grouped = causes(case)
    nodes, weights = np.polynomial.hermite_e.hermegauss(case.variation_nodes)
    points = []
    for period in _periods(case):
        for picks in itertools.product(range(len(nodes)), repeat=len(grouped)):
            rows, words = dict(period.rows), [period.name] if case.periods else []
            for (cause, members), pick in zip(grouped.items(), picks, strict=True):
                words.append(f"{cause} {round(nodes[pick], 2) + 0.0:+.2f} sd")
                for member in members:
                    row, column = rows[member["stream"]], member["column"]
                    shut_down = row.get(column) == 0 and column.endswith(("_kg_s", "_kW", "_kW_K"))
                    if column in row and not shut_down:
                        value = row[column] + float(nodes[pick]) * member["deviation"]
                        rows[member["stream"]] = _changed(row, {column: value})
            weight = period.weight * math.prod(float(weights[pick]) for pick in picks)
            points.append(Point(", ".join(words), weight, rows))
    total = sum(point.weight for point in points)
    return [point._replace(weight=point.weight / total) for point in points]


def _periods(case: HeatRecoveryCase) -> list[Point]:
    nominal = nominal_point(case)
    periods: dict[str, Point] = {}
    for row in case.periods.records() if case.periods else ():
        period = periods.get(row["period"]) or Point(row["period"], 1.0, dict(nominal.rows))
        if "stream" in row:
            changes = {column.name: row[column.name] for column in CHANGEABLE if column.name in row}
            period.rows[row["stream"]] = _changed(period.rows[row["stream"]], changes)
        periods[row["period"]] = period._replace(weight=row.get("share", period.weight))
    return list(periods.values()) or [nominal]


def _changed(row: Row, changes: Row) -> Row:
    """A new amount or price replaces the old one however that was stated; else a flow outlasts a duty."""
    dropped: list[str] = []
    for rivals in _RIVALS:
        stated = [name for name in rivals if name in row]
        dropped += stated if changes.keys() & rivals else stated[1:]
    return {name: value for name, value in row.items() if name not in dropped} | changes
