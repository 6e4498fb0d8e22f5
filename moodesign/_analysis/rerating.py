"""A stored front under another case, with no new search."""

from __future__ import annotations

import dataclasses
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from moodesign._analysis.choosing import NoChoiceError, Rule, to_minimise, usual_rules
from moodesign._analysis.restudy import draft_again, own_keys, study_of
from moodesign._declare.problem import Problem
from moodesign._declare.sheet import Drawing
from moodesign._declare.variables import Choice, Structure
from moodesign._errors import Fault, InputError
from moodesign._input.study import Study, resolve
from moodesign._parallel.cluster import Spread
from moodesign._rating.inner_loop import pick
from moodesign._rating.rater import Ratings
from moodesign._rating.verdict import BREAKS, is_failure
from moodesign._report.front_plot import designs_text, groups_drawing
from moodesign._report.style import save_drawing
from moodesign._report.text import aligned
from moodesign._run.api import open_job
from moodesign._run.design import Design, live_design
from moodesign._run.front_file import to_csv
from moodesign._run.job import RunJob
from moodesign._run.progress import Progress
from moodesign._run.result import Result
from moodesign._search.archive import non_dominated
from moodesign.kernels import Floats

CHANGEABLE = ("case", "operating", "limits")
MOST_REASONS_PRINTED = 6


class Rerating:
    """What `Result.rerate` returns. `print` it for a summary. Designs keep their ids.

    designs  every design of the old front under the new case, with `feasible` and `reason`
    front    those that stay feasible, and that none of the others now beats
    """

    def __init__(self, before: Result, study: Study, designs: pd.DataFrame) -> None:
        self._before, self._study, self.designs = before, study, designs
        feasible = designs[designs["feasible"]].reindex(
            columns=[*dict.fromkeys([*designs, *before.objectives])]
        )
        kept = non_dominated(to_minimise(feasible, before.objectives))
        self.front = feasible.iloc[kept].drop(columns=["feasible", "reason"]).reset_index(drop=True)

    def design(self, id: int) -> Design:
        """One design under the new case, feasible or not."""
        self._before.design(id)  # refuses an unknown id
        return live_design(self._study, self.designs[self.designs["id"] == id].to_dict("records")[0])

    def choices(self, **rule: Any) -> pd.DataFrame:
        """The design chosen before and after, by the arguments of `Result.choose`; or the knee and ends.

        Beside each objective of the new choice stands, as `kept_...`, that of the old one under the new case.
        """
        objectives, rows = self._before.objectives, []
        now = self.designs.set_index("id").reindex(columns=[*objectives, "feasible"])
        given = {name: value for name, value in rule.items() if value}
        for each in [Rule(**given)] if given else usual_rules(objectives, len(self._before.front)):
            before, after = (_pick(each, front, objectives) for front in (self._before.front, self.front))
            old, new = now.reindex([before, after]).to_dict("records")
            row = {"choice": str(each), "before": before, "after": after, "changed": before != after}
            row["kept_feasible"] = old["feasible"] is True
            rows.append(row | {k: v for n in objectives for k, v in ((f"kept_{n}", old[n]), (n, new[n]))})
        return pd.DataFrame(rows).astype({"before": "Int64", "after": "Int64"})

    def _drawing(self) -> Drawing:
        names, designs = list(self._before.objectives), self.designs
        rated = designs[~is_failure(designs["reason"])].reindex(columns=[*names, "feasible"])
        feasible = rated["feasible"].astype(bool)
        groups = [
            ("as searched", self._before.front),
            ("now breaks a limit", rated[~feasible]),
            ("still feasible", rated[feasible]),
        ]
        return groups_drawing(f"{self._study.problem.name}: the front, rated again", self._before, groups, "")

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes every design as rerated.csv, and the picture as rerated.png."""
        table, picture = Path(folder) / "rerated.csv", Path(folder) / "rerated.png"
        save_drawing(self._drawing(), picture)
        table.write_bytes(to_csv(self.designs))
        return [table, picture]

    def _summary(self, **rule: Any) -> str:
        designs, choices = self.designs, self.choices(**rule)
        parts = [
            f"Of {designs_text(len(designs))}, {designs['feasible'].sum():,} stay feasible, "
            f"and {len(self.front):,} of those are beaten by no other."
        ]
        failed, reason = is_failure(designs["reason"]), designs["reason"]
        limits = reason[~designs["feasible"] & ~failed].str.removeprefix(BREAKS).str.split("; ").explode()
        causes = [*(f"now break {limit}" for limit in limits), *("not rated: " + reason[failed])]
        reasons = Counter(causes).most_common(MOST_REASONS_PRINTED)
        parts += [aligned([(count, cause) for cause, count in reasons])] if reasons else []
        names, rows = list(self._before.objectives), []
        for row in choices.to_dict("records"):
            state = "" if row["kept_feasible"] else "now infeasible"
            kept = [row["before"], *(row[f"kept_{name}"] for name in names), state]
            rows.append([row["choice"], "was" if row["changed"] else "stays", *kept])
            if row["changed"]:
                none = "no design qualifies" * (row["after"] is None)
                rows.append(["", "now", row["after"], *(row[name] for name in names), none])
        parts.append(f"Choices, rated under the new case:\n{aligned([['', '', 'id', *names, ''], *rows])}")
        return "\n\n".join(
            [*parts, "A new search may find designs that suit the new case better than these."]
        )

    def __repr__(self) -> str:
        return self._summary()


def _pick(rule: Rule, front: pd.DataFrame, objectives: Mapping[str, str]) -> int | None:
    try:
        return rule.pick(front, objectives)
    except NoChoiceError:
        return None


def rerate(
    result: Result,
    changes: Mapping[str, Any],
    inner_loop: bool | None,
    problem: Problem | None,
    spread: Spread,
) -> Rerating:
    """`changes` are dotted keys. Operating ranges and limits left at their defaults follow the case."""
    cure = f"Change only keys of {', '.join(f'[{section}]' for section in CHANGEABLE)}."
    if faults := [
        Fault(key, "the stored designs and their objectives stay as they are.", cure)
        for key in changes
        if key.partition(".")[0] not in CHANGEABLE
    ]:
        raise InputError(faults, "the request")
    old = study_of(result, problem)
    draft = draft_again(old)
    own = {section: own_keys(old, section) for section in ("operating", "limits")}
    study = resolve(dataclasses.replace(draft, keys={**draft.keys, **own}).changed(changes))
    if inner_loop is None:  # some methods hold the operating variables, whatever the study says
        inner_loop = old.settings.inner_loop and (
            not result.exact or any((result.front[v.name] != v.default).any() for v in old.problem.operating)
        )
    thorough = dataclasses.replace(study.problem.inner_loop, max_violation=None, front_margin=None)
    study = dataclasses.replace(
        study,
        problem=study.problem.replace(inner_loop=thorough),
        settings=study.settings.model_copy(
            update={"inner_loop": inner_loop, "evaluations": len(result.front)}
        ),
    )
    with open_job(study, spread, Progress(False)) as job:
        if any(isinstance(variable, Structure) for variable in study.problem.design):
            designs = job.rate(result.front[[variable.name for variable in study.problem.design]])
        else:
            designs = _rate_vectors(job, result.front)
    designs.insert(0, "id", result.front["id"].to_numpy())
    return Rerating(result, study, designs)


def _rate_vectors(job: RunJob, front: pd.DataFrame) -> pd.DataFrame:
    problem, rater = job.problem, job.rater
    designs = front[[variable.name for variable in problem.design]]
    offered = np.ones(len(front), bool)
    for variable in problem.design:
        if isinstance(variable, Choice):
            offered &= designs[variable.name].isin(variable.values).to_numpy()
    from_defaults = rater.new_rows(rater.encoding.genes(designs[offered].to_dict("records")))
    rows = from_defaults.copy()
    for variable in problem.operating if job.inner_loop else ():
        stored = front[variable.name].to_numpy(float)[offered]
        rows[:, rater.column[variable.name]] = stored.clip(variable.low, variable.high)
    if job.inner_loop and problem.operating:
        ratings = _operate(job, rows, from_defaults)
    else:
        ratings = job.rate_rows(rows)

    rated = rater.typed(rater.frame(ratings)).set_axis(designs.index[offered])
    ruled_out = designs[~offered].assign(feasible=False, reason="the new case rules out one of its choices")
    return pd.concat([rated, ruled_out]).sort_index() if len(ruled_out) else rated


def _operate(job: RunJob, stored: Floats, defaults: Floats) -> Ratings:
    """From each design's stored operating point; where that is now infeasible, from the defaults too."""
    score = job.rater.score
    upset = np.flatnonzero(score(job.rate_rows(stored.copy()).rows)[1] > 0)
    first = job.rate_rows(stored, operate=True)
    if not len(upset):
        return first
    second = job.rate_rows(defaults[upset], operate=True)
    (F, violation), (other_F, other_violation) = score(first.rows[upset]), score(second.rows)
    with np.errstate(invalid="ignore"):
        gain = np.nansum((F - other_F) / (np.abs(F) + np.abs(other_F)), axis=1)
    is_better = (other_violation < violation) | ((other_violation == violation) & (gain > 0))
    order = np.arange(len(stored))
    order[upset[is_better]] = len(stored) + np.flatnonzero(is_better)
    return pick(Ratings.join([first, second]), order)
