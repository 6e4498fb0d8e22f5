"""Runs stored by earlier versions open and resume. If this fails, write a migration: leave the runs alone."""

import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

from moodesign import load, resume
from moodesign._run.folder import FORMAT

HERE = Path(__file__).parent
RUNS = sorted(path.parent for path in HERE.glob("format-*/*/run.json"))


def test_every_format_has_frozen_runs():
    assert {run.parent.name for run in RUNS} == {f"format-{number}" for number in range(1, FORMAT + 1)}


@pytest.mark.parametrize(
    "frozen",
    [pytest.param(run, marks=pytest.mark.xdist_group(run.name.replace("-", "_"))) for run in RUNS],
    ids=lambda run: f"{run.parent.name}-{run.name}",
)
def test_it_opens_whole_and_goes_on_from_its_checkpoint(frozen, tmp_path, capsys):
    folder = shutil.copytree(frozen, tmp_path / "run")
    record, stored = json.loads((folder / "run.json").read_text()), load(folder)
    assert len(stored.front) == record["designs"] > 0 and len(stored.history()) == record["evaluations"]
    for name in stored.objectives:
        assert stored.front[name].tolist() == pytest.approx(pd.read_csv(folder / "front.csv")[name].tolist())
    assert stored.design(0).feasible and not [note for note in stored.design(0).notes if "rebuilt" in note]

    first_part = folder / "evaluations" / "part-000000.parquet"
    stamp = first_part.stat().st_mtime_ns
    own = None if record["study"]["problem"] else runpy.run_path(str(HERE / "freeze.py"))["OWN"]
    longer = resume(folder, own, evaluations=2 * record["evaluations"], workers=1)
    assert longer.evaluations == len(longer.history()) == 2 * record["evaluations"] and len(longer.front)
    assert first_part.stat().st_mtime_ns == stamp and "checkpoint" not in capsys.readouterr().err
