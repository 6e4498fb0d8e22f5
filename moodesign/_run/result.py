"""The outcome of a search."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from moodesign._declare.sheet import Sheet
from moodesign._errors import Fault, InputError
from moodesign._run.design import Design, sheet_of
from moodesign._run.folder import RunFolder
from moodesign._run.front_file import read_front_of, stored_front
from moodesign.kernels import Floats

if TYPE_CHECKING:
    from moodesign._input.study import Study


class Result:
    """What `optimize`, `resume` and `load` return.

    front        a row for each non-dominated feasible design, as in front.csv
    evaluations  how many designs were rated
    status       "finished", "running" or "interrupted"
    exact        whether the front is proven complete
    notices      what the run had to tell
    facts        figures of the method's own, such as a gap
    folder       where it is stored, if it is
    """

    def __init__(
        self,
        record: dict[str, Any],
        front: pd.DataFrame,
        folder: Path | None,
        study: Study | None = None,
        history: Callable[[], pd.DataFrame] | None = None,
    ) -> None:
        self._record, self._live_study, self._history = record, study, history
        self.front, self.folder = front, folder
        self.status: str = record["status"]
        self.evaluations: int = record["evaluations"]
        self.seed: int = record["seed"]
        self.exact: bool = record.get("exact", False)
        self.notices: list[str] = list(record["notices"])
        self.facts: dict[str, Any] = dict(record.get("facts", {}))

    @property
    def objectives(self) -> dict[str, str]:
        """ "minimize" or "maximize", by name."""
        return {goal["name"]: goal["direction"] for goal in self._record["problem"]["objectives"]}

    @property
    def _signs(self) -> Floats:
        return np.array([1.0 if direction == "minimize" else -1.0 for direction in self.objectives.values()])

    def hypervolume(self, reference: Sequence[float] | Mapping[str, float]) -> float:
        """The volume between the front and a point given in the objectives' own units."""
        from moodesign._search.stall import hypervolume

        point = [reference[name] for name in self.objectives] if isinstance(reference, Mapping) else reference
        F = self.front[list(self.objectives)].to_numpy(float) * self._signs
        return hypervolume(F, np.asarray(point, dtype=float) * self._signs)

    def history(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """Every evaluation in order, with `feasible` and `reason`."""
        if self._history:
            return self._history() if columns is None else self._history()[list(columns)]
        if self.folder is None:
            raise InputError(Fault("history", "a run this long keeps it on disk only.", "Run it with out=."))
        parts = sorted((self.folder / "evaluations").glob("part-*.parquet"))
        frames = [pd.read_parquet(part, columns=columns and list(columns)) for part in parts]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)

    def design(self, id: int) -> Design:
        """One design of the front, with its detail."""
        rows = self.front[self.front["id"] == id].to_dict("records")
        if not rows:
            cure = (
                f"Give an id from 0 to {len(self.front) - 1}." if len(self.front) else "The front is empty."
            )
            raise InputError(Fault("design", f"the front has none with id {id!r}.", cure), "the request")
        make_sheet = functools.partial(self._detail, lambda study: sheet_of(study, rows[0]))
        return Design(self._record["problem"], self._record["columns"], rows[0], make_sheet)

    @functools.cached_property
    def overview(self) -> Sheet:
        """The problem's tables and drawings of the study as a whole."""

        def make(study: Study) -> Sheet:
            overview = study.problem.overview
            return overview(study.problem, study.plant, self.front) if overview else Sheet()

        return self._detail(make)

    @functools.cached_property
    def _study(self) -> Study | None:
        """Only an installed problem is loaded again: opening a run executes nothing that it names."""
        from moodesign._input.registry import installed_problems
        from moodesign._run.api import stored_study

        if (
            self._live_study
            or self.folder is None
            or self._record["study"]["problem"] not in installed_problems()
        ):
            return self._live_study
        return stored_study(RunFolder(self.folder), self._record, None)

    def _detail(self, make: Callable[[Study], Sheet]) -> Sheet:
        try:
            return make(self._study) if self._study else Sheet()
        except InputError as error:
            return Sheet(notes=[f"The detail could not be rebuilt: {error}"])

    def __repr__(self) -> str:
        name = self._record["problem"]["name"]
        return f"<Result of {name}: {len(self.front):,} designs from {self.evaluations:,} evaluations, {self.status}>"


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a stored run, executing no code that it holds or names. An unfinished run has no front yet."""
    run = RunFolder(folder)
    record = run.read_record()
    if record["status"] == "finished":
        return Result(record, read_front_of(run.path), run.path)
    front = stored_front(run, record)
    if front is None:
        front = pd.DataFrame(columns=["id", *(goal["name"] for goal in record["problem"]["objectives"])])
    record["notices"] = [
        *record["notices"],
        f"The run has not finished. Go on with: moodesign resume {run.path}",
    ]
    return Result(record, front, run.path)
