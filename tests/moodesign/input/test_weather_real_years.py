"""Real files, and edits of them, against statistics that were worked out apart from this reader."""

import gzip
import re

import pytest

from moodesign.authoring import Weather

# File: format, lowest, mean and highest dry bulb in C, mean pressure in Pa.
YEARS = {
    "ESP_Granada.084190_SWEC.epw": ("EPW", (-1.7, 14.88, 38.3), 94819),
    "USA_CO_Aurora-Buckley.Field.ANGB.724695_TMY3.epw": ("EPW", (-23.0, 10.02, 39.4), 82723),
    "daggett_ca_34.865371_-116.783023_psmv3_60_tmy.csv": ("NSRDB/SAM", (-3.0, 16.97, 44.0), 94196),
    "723170TYA.CSV": ("TMY3", (-16.7, 14.42, 35.6), 98692),
    "tmy_45.000_8.000_2005_2023.csv": ("PVGIS", (-2.34, 13.56, 34.33), 99855),
}
# Format: first row of data, columns of pressure and of relative humidity, and the code for a missing value.
LAYOUTS = {
    "EPW": (8, 9, 8, "999999"),
    "NSRDB/SAM": (3, 10, None, ""),
    "TMY3": (2, 40, 37, "-9900"),
    "PVGIS": (18, 9, None, ""),
}


def on_leap_day(row, kind):
    if kind == "PVGIS":
        return [row[0].replace("0228:", "0229:"), *row[1:]]
    return [row[0].replace("/28/", "/29/"), *row[1:]] if kind == "TMY3" else [*row[:2], "29", *row[3:]]


def halves(row, kind):
    if kind == "PVGIS":
        return row, [re.sub("00$", "30", row[0]), *row[1:]]
    if kind == "TMY3":
        return [row[0], f"{int(row[1][:2]) - 1:02}:30", *row[2:]], row
    return [[*row[:4], minute, *row[5:]] for minute in (("30", "60") if kind == "EPW" else ("0", "30"))]


@pytest.mark.parametrize("name", YEARS)
def test_a_real_year_gives_its_statistics(reference_data, name):
    kind, dry_bulb, pressure = YEARS[name]
    weather = Weather.read(reference_data / "weather" / f"{name}.gz")
    frame = weather.frame
    assert (weather.format, len(frame), frame["hours"].sum()) == (kind, 8760, 8760)
    assert list(frame["dry_bulb_C"].agg(["min", "mean", "max"])) == pytest.approx(dry_bulb, abs=0.005)
    assert frame["pressure_Pa"].mean() == pytest.approx(pressure, abs=0.5)
    assert frame.notna().all(axis=None)
    assert all("UTC" in notice for notice in weather.notices)


@pytest.mark.slow
@pytest.mark.parametrize("name", YEARS)
@pytest.mark.parametrize("edit", ["leap day", "half hours", "no pressure", "dew point alone"])
def test_so_does_that_year_edited_and_saved_as_latin_1(reference_data, read_weather, name, edit):
    kind, dry_bulb, pressure = YEARS[name]
    first, pressure_at, humidity_at, code = LAYOUTS[kind]
    lines = (
        gzip.decompress((reference_data / "weather" / f"{name}.gz").read_bytes())
        .decode("latin-1")
        .splitlines()
    )
    rows = [line.split(",") for line in lines[first : first + 8760]]
    if edit == "leap day":
        rows[1416:1416] = [on_leap_day(row, kind) for row in rows[1392:1416]]
    elif edit == "half hours":
        rows = [half for row in rows for half in halves(row, kind)]
    elif at := pressure_at if edit == "no pressure" else humidity_at:
        rows = [[*row[:at], code, *row[at + 1 :]] for row in rows]
    head = [lines[0].replace("a", "á", 1) if kind == "EPW" else "# Relevé\n" + lines[0], *lines[1:first]]
    weather = read_weather("\n".join(head + [",".join(row) for row in rows]).encode("latin-1"))
    frame = weather.frame
    assert (weather.format, weather.whole_year, len(frame)) == (kind, True, len(rows))
    # One more winter day moves the mean by up to 0.04 K, and a site's pressure is within 2 % of the standard.
    assert list(frame["dry_bulb_C"].agg(["min", "mean", "max"])) == pytest.approx(
        dry_bulb, abs=0.05 if edit == "leap day" else 0.005
    )
    assert frame["pressure_Pa"].mean() == pytest.approx(pressure, rel=0.02 if edit == "no pressure" else 1e-4)
