"""Numbers, tables and data sheets as plain text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from moodesign._declare.units import pretty_unit, split_unit

if TYPE_CHECKING:
    from moodesign._declare.sheet import SheetTable
    from moodesign._run.design import Design
    from moodesign._run.result import Result

LONGEST_CELL = 100
SUMMARY_ROWS = 9
SUMMARY_COLUMNS = 7


def number(value: Any) -> str:
    """Four significant digits, without an exponent where an engineer would write none."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if 1e4 <= abs(value) + 0.5 < 1e12 else f"{value + 0.0:.4g}"


def percent(share: float) -> str:
    """A share that is not quite none, or not quite all, never reads as such."""
    if 0 < share < 0.001:
        return f"{100 * share:.1g} %" if share >= 1e-6 else "under 0.0001 %"
    return "over 99.9 %" if 0.999 < share < 1 else f"{100 * share:.1f} %".replace(".0 ", " ")


def label(column: Mapping[str, Any]) -> str:
    """ "water dp [bar]" for an axis or a heading."""
    quantity, suffix = split_unit(column["name"])
    unit = column.get("unit", suffix)
    words = (quantity if suffix == unit else column["name"]).replace("_", " ")
    return (words if column["name"].isidentifier() else column["name"]) + (
        f" [{pretty_unit(unit)}]" if unit else ""
    )


def aligned(rows: Sequence[Sequence[Any]], indent: str = "  ") -> str:
    """Columns that hold numbers go to the right."""
    cells = [[_one_line(number(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    right = [any(isinstance(value, int | float) for value in column) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.rjust(w) if r else cell.ljust(w) for cell, w, r in zip(row, widths, right, strict=True)
        )
        for row in cells
    ]
    return "\n".join(indent + line.rstrip() for line in lines)


def _one_line(text: str) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 3] + "..."


def table_rows(table: SheetTable) -> list[list[Any]]:
    """With a row of headings first."""
    columns = [[label({"name": str(name)}), *column.tolist()] for name, column in table.frame.items()]
    return columns if table.across else [list(row) for row in zip(*columns, strict=True)]


def is_active(problem: Mapping[str, Any], name: str, values: Mapping[str, Any]) -> bool:
    """False for a structure's raw text, a failure code of 0, and a variable that does not matter here."""
    if name == "failure":
        return bool(values[name])
    switch = problem["only_if"].get(name)
    return name not in problem["structures"] and (switch is None or values[switch[0]] in switch[1])


def data_sheet(design: Design) -> str:
    problem, columns = design._problem, design._columns
    title = problem["name"] + ("" if design.id is None else f", design {design.id}")
    parts = [f"{title}: {design.reason or 'meets every limit'}"]
    values = design.variables | design.outputs
    for heading, role in (("Design", "design"), ("Operation", "operating"), ("Outputs", "output")):
        rows = [
            (name, values[name], pretty_unit(column["unit"]), column["meaning"])
            for name, column in columns.items()
            if column["role"] == role and is_active(problem, name, values)
        ]
        parts += [f"{heading}\n{aligned(rows)}"] if rows else []
    if len(limits := design.limits):
        states = [
            (
                row.name,
                row.value,
                "<=" if row.side == "max" else ">=",
                row.limit,
                row.state.replace("met", ""),
                row.why,
            )
            for row in limits.itertuples()
        ]
        parts.append(f"Limits\n{aligned(states)}")
    parts += [f"{table.title}\n{aligned(table_rows(table))}" for table in design._sheet.tables.values()]
    for heading, notes in (("Notes", design.notes), ("Limits of the model", problem["caveats"])):
        items = [textwrap.fill(note, 108, initial_indent="  - ", subsequent_indent="    ") for note in notes]
        parts += ["\n".join([heading, *items])] if items else []
    return "\n\n".join(parts)


def run_summary(result: Result) -> str:
    """A few designs from along the front."""
    record, front = result._record, result.front
    count = f"{len(front):,} design{'s' * (len(front) != 1)}"
    lines = [f"{record['problem']['name']}: {count} on the front, from {result.evaluations:,} evaluations"]
    lines = [str(result.screening), "", *lines] if result.screening else lines
    if len(front):
        variables = [c["name"] for c in record["columns"] if c["role"] == "design"]
        names = [*result.objectives, *result._merit, record["problem"]["colour_by"]]
        names += [
            name
            for name in variables
            if name not in record["problem"]["structures"] and front[name].nunique() > 1
        ]
        names = ["id", *dict.fromkeys(filter(None, names))][:SUMMARY_COLUMNS]
        picks = sorted({round(k * (len(front) - 1) / (SUMMARY_ROWS - 1)) for k in range(SUMMARY_ROWS)})
        lines += ["", aligned([names, *front.iloc[picks][names].itertuples(index=False)])]
        for name, aim in result._merit.items():
            end, best = (
                ("least", front[name].idxmin()) if aim == "minimize" else ("most", front[name].idxmax())
            )
            lines += [
                "",
                f"Design {front.at[best, 'id']} has the {end} {name}: {number(front.at[best, name])}",
            ]
    return "\n".join(lines)
