"""How each reader's time and memory grow with ten times the rows, and its time beside a peer's.

The peers only parse: they check no heading, unit, value or gap.
"""

import functools
import gc
import importlib.util
import io
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from pvlib import iotools

from moodesign.authoring import Column, Columns, InputFile, Weather, read_table

TMY3 = Path(importlib.util.find_spec("pvlib").origin).parent / "data" / "723170TYA.CSV"
STREAMS = Columns(
    Column("name", kind=str, unique=True),
    Column("supply_C", above=-273.15),
    Column("target_C", above=-273.15),
    Column("cp_kW_K", above=0.0),
)
USUAL_STREAMS = 1000  # far more than usual, so that the fixed cost of a call hides nothing


def streams(scale):
    count = USUAL_STREAMS * scale
    values = np.random.default_rng(1).uniform(1, 400, (3, count)).round(2)
    columns = dict(zip(("supply_C", "Target (°F)", "cp_kW_K"), values, strict=True))
    return pd.DataFrame({"name": [f"S{i}" for i in range(count)]} | columns)


def as_file(frame, suffix=".csv", head="", **options):
    if suffix == ".xlsx":
        frame.to_excel(content := io.BytesIO(), index=False)
        return InputFile(Path("data.xlsx"), content.getvalue())
    return InputFile(Path("data.csv"), (head + frame.to_csv(index=False, **options)).encode())


def year(scale):
    """Greensboro's hours, each repeated `scale` times, and the start of each step."""
    hours = pd.read_csv(TMY3, skiprows=1)
    rows = hours.loc[hours.index.repeat(scale)].reset_index(drop=True)
    return rows, pd.Series(pd.date_range("2021", periods=len(rows), freq=f"{60 // scale}min")).dt


def plain_weather(scale):
    rows, start = year(scale)
    return as_file(rows[["Dry-bulb (C)", "RHum (%)"]].assign(time=start.strftime("%Y-%m-%d %H:%M")))


def tmy3(scale):
    rows, start = year(scale)
    end = start.hour * 60 + start.minute + 60 // scale
    rows["Time (HH:MM)"] = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in end]
    return as_file(rows, head=TMY3.read_text().partition("\n")[0] + "\n")


def epw(scale):
    rows, start = year(scale)
    columns = [start.year, start.month, start.day, start.hour + 1, start.minute + 60 // scale, "?"]
    columns += [rows[name] for name in ("Dry-bulb (C)", "Dew-point (C)", "RHum (%)")]
    columns += [rows["Pressure (mbar)"] * 100] + [0] * 25
    head = "LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5,273\n" + "DESIGN CONDITIONS,0\n" * 7
    return as_file(pd.DataFrame(dict(enumerate(columns))), head=head, header=False)


def seconds(read, source):
    times = []
    for _ in range(3):
        gc.collect()
        start = time.process_time()
        read(source)
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(read, source):
    gc.collect()
    tracemalloc.start()
    read(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def on_bytes(peer):
    return peer.__name__, lambda file: peer(io.BytesIO(file.content))


def on_text(peer):
    return peer.__name__, lambda file: peer(io.StringIO(file.content.decode()))


def main():
    table = functools.partial(read_table, layout=STREAMS, name="streams")
    readers = {
        "table, CSV": (lambda scale: as_file(streams(scale)), table, on_bytes(pd.read_csv)),
        "table, xlsx": (lambda scale: as_file(streams(scale), ".xlsx"), table, on_bytes(pd.read_excel)),
        "table, rows": (lambda scale: streams(scale).to_dict("records"), table, ("DataFrame", pd.DataFrame)),
        "weather, table": (plain_weather, Weather.read, on_bytes(pd.read_csv)),
        "weather, EPW": (epw, Weather.read, on_text(iotools.read_epw)),
        "weather, TMY3": (tmy3, Weather.read, on_text(iotools.read_tmy3)),
    }
    print("| Reader | Rows | Time, ms | 10 x rows: time | 10 x rows: memory | Peer | Time over the peer's |")
    print("|---|--:|--:|--:|--:|---|--:|")
    for name, (make, read, (peer_name, peer)) in readers.items():
        usual, large = make(1), make(10)
        rows, ours = len(read(usual).frame), seconds(read, usual)
        growth = seconds(read, large) / ours, peak_bytes(read, large) / peak_bytes(read, usual)
        cells = [name, rows, f"{ours * 1000:.0f}", *(f"{ratio:.1f} x" for ratio in growth), peer_name]
        print("|", " | ".join(map(str, cells)), f"| {ours / seconds(peer, usual):.1f} x |", flush=True)


if __name__ == "__main__":
    main()
