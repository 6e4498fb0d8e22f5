"""The outcome of a search."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from moodesign._analysis.choosing import Rule
from moodesign._analysis.findings import Findings
from moodesign._declare.sheet import Sheet
from moodesign._errors import Fault, InputError
from moodesign._report.front_plot import designs_text
from moodesign._run.design import Design, sheet_of
from moodesign._run.folder import RunFolder
from moodesign._run.front_file import read_front_of, stored_front
from moodesign.kernels import Floats

if TYPE_CHECKING:
    from moodesign._analysis.rerating import Rerating
    from moodesign._declare.problem import Problem
    from moodesign._input.study import Study


class Result:
    """What `optimize`, `screen`, `resume` and `load` return.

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
    def _merit(self) -> dict[str, str]:
        """The problem's figure of merit with its direction, unless it is an objective anyway."""
        merit = self._record["problem"].get("merit") or {}
        return {
            name: aim for name, aim in merit.items() if name in self.front and name not in self.objectives
        }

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
        if not self._has_history:
            raise InputError(Fault("history", "a run this long keeps it on disk only.", "Run it with out=."))
        frames = list(self._history_parts(columns))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)

    @property
    def _has_history(self) -> bool:
        return bool(self._history or self.folder)

    def _history_parts(self, columns: Sequence[str] | None) -> Iterator[pd.DataFrame]:
        if self._history:
            yield self._history() if columns is None else self._history()[list(columns)]
        elif self.folder:
            for part in sorted((self.folder / "evaluations").glob("part-*.parquet")):
                yield pd.read_parquet(part, columns=columns and list(columns))

    @functools.cached_property
    def screening(self) -> Findings | None:
        """What a screening found; None for a search."""
        return Findings(self._record["findings"]) if "findings" in self._record else None

    def choose(
        self,
        weights: Mapping[str, float] | None = None,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        at_most: Mapping[str, float | str] | None = None,
        at_least: Mapping[str, float | str] | None = None,
    ) -> Design:
        """One design of the front: the knee, the compromise by `weights`, or the best in any one column.

        `at_most` and `at_least` first set aside the designs beyond those caps, on any columns.
        """
        rule = Rule(weights or {}, minimize, maximize, at_most or {}, at_least or {})
        return self.design(rule.pick(self.front, self.objectives))

    def price(
        self,
        design: Design | int | None = None,
        *,
        step: float = 0.05,
        limits: Sequence[str] | Mapping[str, float] | None = None,
        objective: str | None = None,
        evaluations: int | None = None,
        problem: Problem | None = None,
        workers: int | None = None,
        executor: Any = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """What relaxing each limit would save in `objective`, with the others no worse than in `design`.

        By default: the knee, the first objective, and each limit that binds near the design, relaxed by the
        share `step`. `limits` names others, or maps them to steps in their own units. Each costs a search of
        `evaluations`. As `resume` does, this loads the model, or takes `problem`.
        """
        from moodesign._analysis.prices import Request, price_limits
        from moodesign._parallel.cluster import Spread

        chosen = self.choose() if design is None else design
        id = chosen.id if isinstance(chosen, Design) else chosen
        request = Request(id, step, limits, objective or next(iter(self.objectives)), evaluations)
        return price_limits(self, request, problem, Spread(workers, executor), progress)

    def rerate(
        self,
        case: Mapping[str, Any] | None = None,
        *,
        operating: Mapping[str, Any] | None = None,
        limits: Mapping[str, Any] | None = None,
        inner_loop: bool | None = None,
        problem: Problem | None = None,
        workers: int | None = None,
        executor: Any = None,
    ) -> Rerating:
        """The designs of the front under these changes to the study, with no new search.

        If the run set their operating variables, they are set anew. As `resume` does, this loads the model,
        or takes `problem`.
        """
        from moodesign._analysis.rerating import rerate
        from moodesign._analysis.restudy import dotted
        from moodesign._parallel.cluster import Spread
        from moodesign._rating.model import case_fields

        changes = dotted(case_fields(case), "case") | dotted(limits or {}, "limits")
        changes |= {f"operating.{name}": entry for name, entry in (operating or {}).items()}
        return rerate(self, changes, inner_loop, problem, Spread(workers, executor))

    def report(self, path: str | os.PathLike[str], *, designs: Sequence[int] | None = None) -> Path:
        """Write the report as a page (.html) or a workbook (.xlsx), by the path's ending.

        A workbook has a data sheet for each of `designs`; by default, for the knee and the ends.
        """
        from moodesign._report.page import front_picture, report_page

        target = Path(path)
        if target.suffix.lower() == ".xlsx":
            from moodesign._report.workbook import workbook

            content = workbook(self, designs)
        elif target.suffix.lower() == ".html":
            content = report_page(self, front_picture(self)).encode(errors="replace")
        else:
            raise InputError(Fault(str(path), "a report is .html or .xlsx.", "End it so."), "the request")
        RunFolder(target.parent).write(target.name, content)
        return target

    def design(self, id: int | None) -> Design:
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

    @property
    def _is_installed(self) -> bool:
        from moodesign._input.registry import installed_problems

        return self._record["study"]["problem"] in installed_problems()

    @functools.cached_property
    def _study(self) -> Study | None:
        """Only an installed problem is loaded again: opening a run executes nothing that it names."""
        from moodesign._run.api import stored_study

        if self._live_study or self.folder is None or not self._is_installed:
            return self._live_study
        return stored_study(RunFolder(self.folder), self._record, None)

    def _detail(self, make: Callable[[Study], Sheet]) -> Sheet:
        try:
            return make(self._study) if self._study else Sheet()
        except InputError as error:
            return Sheet(notes=[f"The detail could not be rebuilt: {error}"])

    def _repr_html_(self) -> str:
        from moodesign._report.page import result_html

        return result_html(self)

    def __repr__(self) -> str:
        name, designs = self._record["problem"]["name"], designs_text(len(self.front))
        return f"<Result of {name}: {designs} from {self.evaluations:,} evaluations, {self.status}>"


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
