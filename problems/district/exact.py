"""The default method: a front of MILP solutions, each with its proven gap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from moodesign import InputError
from moodesign.authoring import Fault, Job, Search
from moodesign.problems.district import rating
from moodesign.problems.district.formulation import COST, MEASURES
from moodesign.problems.district.sweep import Sweep, SweepOptions


def senses(names_and_signs: Sequence[tuple[str, float]]) -> dict[str, float]:
    """The objectives with cost first, as the gap is proven for the first."""
    return dict(sorted(names_and_signs, key=lambda pair: pair[0] != COST))


class ExactSearch(Search):
    Options = SweepOptions
    summary = "a MILP for each point of the front, with its proven gap"
    budgeted = False

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        goals = [(goal.name, goal.sign) for goal in job.problem.objectives]
        self.sweep = Sweep(job, job.options, self._linear(goals))

    def _linear(self, goals: Sequence[tuple[str, float]]) -> dict[str, float]:
        cure = f'Pick among {", ".join(MEASURES)}, or set search.method = "nsga2".'
        faults = [
            Fault(f"objectives.{name}", "the MILP cannot hold it.", cure)
            for name, _ in goals
            if name not in MEASURES
        ]
        if faults := faults + rating.senseless(goals):
            raise InputError(faults, "the study")
        return senses(goals)

    def step(self, budget: int) -> bool:
        if not (point := self.sweep.step()):
            return False
        self.repeatable &= point.status != "time limit"
        if point.outputs and point.status != "stopped":
            self.evaluations += 1
            self.job.record(pd.DataFrame([self.sweep.row(point)]))
        return True

    def finish(self, budget: int) -> pd.DataFrame:
        rows = self.sweep.rows()
        if others := [limit.name for limit in self.job.problem.constraints if limit.name not in MEASURES]:
            self.job.notice(
                f"The MILP cannot hold a limit on {', '.join(others)}: it only sifts the designs found."
            )
        if rows:
            self.facts["largest_gap"] = max(row["gap"] for row in rows)
        return self.reported(rows)

    def reported(self, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
        for text in self.sweep.notices():
            self.job.notice(text)
        reason = self.sweep.reason or "no design was found in the time allowed"
        return pd.DataFrame(rows or [{"layout": "", **rating.failed(rating.SHORT), "reason": reason}])

    def state(self) -> Mapping[str, NDArray[Any]]:
        return self.sweep.state()

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.sweep.restore(state)

    def fraction_done(self, budget: int) -> float:
        expected = self.sweep.options.points + 1 if len(self.sweep.senses) > 1 else 1
        return sum(bool(point.status) for point in self.sweep.points) / max(expected, len(self.sweep.points))
