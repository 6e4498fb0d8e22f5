"""The one table reader: a file, a DataFrame or a list of rows becomes a checked table."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import pandas as pd
from pydantic_core import core_schema

from moodesign._errors import Fault, InputError, suggest
from moodesign._input.files import InputFile


@dataclass(frozen=True)
class Column:
    """One column of a table. The suffix of its name is its unit.

    Without a `default` every row needs a value. With `default=None` an empty cell is NaN in a column of
    floats and None in any other. `aliases` are other headings that people use, without their units.
    """

    name: str
    meaning: str = ""
    _: KW_ONLY
    kind: type = float  # float, int, str or bool
    default: Any = ...
    aliases: Sequence[str] = ()
    choices: Sequence[str] = ()
    unique: bool = False
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` has every declared column, in the declared units, and rows numbered from 0."""

    frame: pd.DataFrame
    source: str
    places: Sequence[str]  # "line 4" or "row 3", for each row
    file: InputFile | None = None

    def __len__(self) -> int:
        return len(self.frame)

    def where(self, row: int) -> str:
        """A row as a fault names it: `streams.csv line 4, "H2"`."""
        first = self.frame.iloc[row, 0]
        return f"{self.source} {self.places[row]}" + (f', "{first}"' if isinstance(first, str) else "")

    def records(self) -> list[dict[str, Any]]:
        """The rows without their empty cells, as a study can hold them."""
        return [{k: v for k, v in row.items() if not pd.isna(v)} for row in self.frame.to_dict("records")]


class Columns:
    """The layout of a table. A `Case` field is declared as `Annotated[Table, Columns(...)]`.

    With `others=float` (or str), further columns are kept under their own headings.
    """

    def __init__(self, *columns: Column, others: type | None = None) -> None:
        self.columns = columns
        self.others = others

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def validate(value: Any, info: core_schema.ValidationInfo) -> Table:
            if isinstance(value, str | os.PathLike):
                value = InputFile.read(value, (info.context or {}).get("folder"))
            return read_table(value, self, info.field_name or "table")

        return core_schema.with_info_plain_validator_function(validate)


def read_table(
    source: InputFile | Table | pd.DataFrame | Sequence[Mapping[str, Any]], layout: Columns, name: str
) -> Table:
    """Raises InputError with every fault. `name` stands in messages for a table that is no file."""
    if isinstance(source, Table):
        return source
    file = source if isinstance(source, InputFile) else None
    if file:
        raw = pd.read_csv(io.BytesIO(file.content), dtype=str, keep_default_na=False, comment="#")
        name, places = file.name, [f"line {i + 2}" for i in range(len(raw))]
    else:
        raw = pd.DataFrame(source)
        places = [f"row {i + 1}" for i in range(len(raw))]
    columns = list(layout.columns)
    if layout.others:
        known = {column.name for column in columns}
        columns += [Column(heading, kind=layout.others) for heading in raw if heading not in known]
    faults, data = [], {}
    for column in columns:
        if column.name not in raw and column.default is ...:
            faults.append(Fault(name, f'it has no column "{column.name}".', "Add it."))
            continue
        values: list[Any] = []
        for place, cell in zip(places, raw.get(column.name, [None] * len(raw)), strict=True):
            try:
                values.append(_convert(cell, column, values))
            except ValueError as error:
                label = f', "{raw.iloc[len(values), 0]}"'
                faults.append(Fault(f"{name} {place}{label}", f"{column.name} {error}"))
                values.append(None)
        data[column.name] = pd.Series(values, dtype=float if column.kind is float else object)
    if faults:
        raise InputError(faults, name)
    return Table(pd.DataFrame(data), name, places, file)


def _convert(cell: Any, column: Column, earlier: list[Any]) -> Any:
    if pd.isna(cell) or cell == "":
        if column.default is ...:
            raise ValueError("is empty.")
        return column.default
    value = str(cell).lower() in ("true", "yes", "1") if column.kind is bool else column.kind(cell)
    if column.choices and value not in column.choices:
        raise ValueError(f'is "{value}". {suggest(value, column.choices)}')
    if column.unique and value in earlier:
        raise ValueError(f'"{value}" is used twice.')
    if column.above is not None and not value > column.above:
        raise ValueError(f"is {value}, but must be above {column.above}.")
    if column.at_least is not None and not value >= column.at_least:
        raise ValueError(f"is {value}, but must be at least {column.at_least}.")
    if column.at_most is not None and not value <= column.at_most:
        raise ValueError(f"is {value}, but must be at most {column.at_most}.")
    return value
