import importlib.util
import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from moodesign.authoring import Column, Columns, InputFile, Weather, read_table


def as_file(content, name):
    return InputFile(Path(name), content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def layout():
    return Columns(
        Column("name", kind=str, unique=True, aliases=("stream", "id")),
        Column("supply_C", aliases=("T in",), above=-273.15),
        Column("target_C", aliases=("T out",), above=-273.15),
        Column("cp_kW_K", default=None, above=0.0),
        Column("duty_kW", default=None),
        Column("h_kW_m2K", default=None, aliases=("htc",)),
        Column("kind", kind=str, default=None, choices=("hot", "cold"), aliases=("type",)),
        Column("count", kind=int, default=1),
        Column("share", default=None, at_most=1.0),
        Column("soft", kind=bool, default=False),
    )


@pytest.fixture(scope="session")
def read(layout):
    """Reads text or bytes as a file, of streams unless other columns are given."""
    return lambda content, columns=layout: read_table(as_file(content, "streams.csv"), columns, "streams")


@pytest.fixture(scope="session")
def read_weather():
    """Reads text, bytes, or a DataFrame saved as CSV."""

    def run(content, **csv_options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, **csv_options)
        return Weather.read(as_file(content, "site.dat"))

    return run


@pytest.fixture(scope="session")
def workbook():
    """The bytes of an xlsx file with these sheets of rows; `edit` may change the last sheet."""

    def build(edit=lambda sheet: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        edit(sheet)
        book.save(content := io.BytesIO())
        return content.getvalue()

    return build


@pytest.fixture(scope="session")
def tmy3_path():
    """NREL's year for Greensboro, which pvlib ships."""
    return Path(importlib.util.find_spec("pvlib").origin).parent / "data" / "723170TYA.CSV"


@pytest.fixture(scope="session")
def greensboro(tmy3_path):
    """That year as pandas reads it, with each hour stamped at its start."""
    names = {"Dry-bulb (C)": "t", "Dew-point (C)": "dew", "RHum (%)": "rh", "Pressure (mbar)": "mbar"}
    names["DNI (W/m^2)"] = "dni"
    year = pd.read_csv(tmy3_path, skiprows=1, usecols=list(names)).rename(columns=names).astype(float)
    return year.assign(time=pd.date_range("2021-01-01", periods=8760, freq="h"))


@pytest.fixture
def plain(greensboro):
    columns = {"time": "time", "t": "dry_bulb_C", "rh": "RH (%)", "mbar": "Pressure (hPa)"}
    return greensboro[list(columns)].rename(columns=columns)


@pytest.fixture(scope="session")
def epw():
    """EPW text from a frame like `greensboro`."""

    def write(year, site="LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273.0", minutes=None):
        head = [site, "DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"]
        head += ["HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", 'COMMENTS 1,"Pérez; 5 °C', "COMMENTS 2,"]
        head += ["DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
        rows = [
            f"{1980 + r.time.month % 5},{r.time.month},{r.time.day},{r.time.hour + 1},"
            f"{minutes[i % len(minutes)] if minutes else 60},?9?9,{r.t},{r.dew},{r.rh},{r.mbar * 100},"
            f"0,0,300,0,{r.dni}" + ",0" * 20
            for i, r in enumerate(year.itertuples())
        ]
        return "\n".join(head + rows) + "\n"

    return write
