"""One rated design, with its data sheet."""

from __future__ import annotations

import functools
import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from moodesign._declare.goals import BINDING_MARGIN
from moodesign._declare.sheet import Drawing, Sheet
from moodesign._rating.verdict import BREAKS
from moodesign._report.style import save_drawing
from moodesign._report.text import data_sheet
from moodesign._run.record import describe_column, describe_problem

if TYPE_CHECKING:
    from moodesign._input.study import Study


class Design:
    """What `rate` and `Result.design` return. `print` it for its data sheet.

    variables, outputs  values by name
    feasible, reason    whether it meets every limit, and if not, why
    limits              a row for each limit, with its margin and whether it is met, binding or broken
    tables, drawings    the problem's detail, by name
    """

    def __init__(
        self,
        problem: Mapping[str, Any],
        columns: Sequence[Mapping[str, Any]],
        row: Mapping[str, Any],
        make_sheet: Callable[[], Sheet],
    ) -> None:
        self._problem, self._make_sheet = problem, make_sheet
        self._columns = {column["name"]: column for column in columns}
        self.id: int | None = row.get("id")
        self.variables = {k: row[k] for k, c in self._columns.items() if c["role"] in ("design", "operating")}
        self.outputs = {k: row[k] for k, c in self._columns.items() if c["role"] == "output"}
        self.reason: str = row.get("reason", "")
        self.feasible = not self.reason

    @functools.cached_property
    def _sheet(self) -> Sheet:
        return self._make_sheet()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table.frame for name, table in self._sheet.tables.items()}

    @property
    def drawings(self) -> dict[str, Drawing]:
        return dict(self._sheet.drawings)

    @property
    def notes(self) -> list[str]:
        return list(self._sheet.notes)

    @property
    def limits(self) -> pd.DataFrame:
        values, rows = self.variables | self.outputs, []
        for limit in self._problem["limits"]:
            value = values.get(limit["name"], math.nan)
            margin = (limit["limit"] - value) / limit["scale"] * (1 if limit["side"] == "max" else -1)
            state = "broken" if margin < 0 else "binding" if margin <= BINDING_MARGIN else "met"
            state = "unknown" if math.isnan(margin) else state
            rows.append((limit["name"], limit["side"], limit["limit"], value, margin, state, limit["why"]))
        return pd.DataFrame(rows, columns=["name", "side", "limit", "value", "margin", "state", "why"])

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it. A value that is not finite becomes None."""
        roles = {
            role: {
                name: value for name, value in self.variables.items() if self._columns[name]["role"] == role
            }
            for role in ("design", "operating")
        }
        head = {
            "problem": self._problem["name"],
            "id": self.id,
            "feasible": self.feasible,
            "reason": self.reason,
        }
        core = head | roles | {"outputs": self.outputs, "limits": self.limits, "notes": self.notes}
        return dict(for_json({**core, **self.tables, **core}))

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the data sheet as text and JSON, each drawing as PNG, and any files of the problem's."""
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        texts = {"data-sheet.txt": f"{self}\n", "design.json": json.dumps(self.to_dict(), indent=1)}
        texts |= self._sheet.files
        for name, text in texts.items():
            (target / name).write_text(text, encoding="utf-8")
        for name, drawing in self.drawings.items():
            save_drawing(drawing, target / f"{name}.png")
        return [target / name for name in (*texts, *(f"{name}.png" for name in self.drawings))]

    def __str__(self) -> str:
        return data_sheet(self)

    def _repr_html_(self) -> str:
        from moodesign._report.page import design_html

        return design_html(self)

    def __repr__(self) -> str:
        values = self.variables | self.outputs
        goals = ", ".join(
            f"{o['name']}={values.get(o['name'], math.nan):.6g}" for o in self._problem["objectives"]
        )
        return f"<Design of {self._problem['name']}: {goals}, {self.reason or 'feasible'}>"


def for_json(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, Mapping):
        return {str(key): for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value


def sheet_of(study: Study, row: Mapping[str, Any]) -> Sheet:
    return study.problem.sheet(study.problem, study.plant, row) if study.problem.sheet else Sheet()


def live_design(study: Study, row: Mapping[str, Any]) -> Design:
    """From a row with `reason`. A design that could not be rated has no detail."""
    rated = not row["reason"] or row["reason"].startswith(BREAKS)
    columns = [describe_column(study.problem, name) for name in row if name not in ("feasible", "reason")]
    return Design(
        describe_problem(study.problem), columns, row, lambda: sheet_of(study, row) if rated else Sheet()
    )
