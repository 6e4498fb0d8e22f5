"""Our problems as pymoo sees them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pymoo.core.problem

from moodesign._declare.problem import Problem
from moodesign._input.study import Draft, resolve
from moodesign._parallel.workers import Workers
from moodesign._rating.rater import Ratings
from moodesign._run.job import RunJob
from moodesign.kernels import Floats
from moodesign.kernels.search import genome as gene
from moodesign.kernels.search.goals import limit_values


def to_pymoo(problem: Problem, inner_loop: bool) -> PymooProblem:
    study = resolve(Draft.of(problem).changed({"search.inner_loop": inner_loop}))
    return PymooProblem(RunJob(study, Workers()))


class PymooProblem(pymoo.core.problem.Problem):  # type: ignore[misc]
    """Maximised objectives are negated. A design that cannot be rated has F and G of 1e30."""

    def __init__(self, job: RunJob) -> None:
        self._kit, self._rater = job.kit, job.rater
        self.genome = job.rater.encoding.genome
        super().__init__(
            n_var=len(self.genome),
            n_obj=len(job.problem.objectives),
            n_ieq_constr=len(job.problem.constraints),
            xl=self.genome[:, gene.LOW].copy(),
            xu=self.genome[:, gene.HIGH].copy(),
            vtype=float,
        )

    def __deepcopy__(self, memo: Any) -> PymooProblem:
        return self  # pymoo's history would copy the property tables in every generation

    def _rate(self, X: Floats) -> Ratings:
        X = np.array(X, dtype=float, order="C", ndmin=2)
        gene.repair_all(X, self.genome)
        return self._kit.operate(self._rater.new_rows(X), None)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = self._rate(X).rows
        out["F"], violation = self._rater.score(rows)
        if self.n_ieq_constr:
            out["G"] = limit_values(rows, self._rater.limits, violation)

    def frame(self, X: Floats) -> pd.DataFrame:
        """The designs of X by name, with their outputs, `feasible` and `reason`."""
        return self._rater.typed(self._rater.frame(self._rate(X)))
