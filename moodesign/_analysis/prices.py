"""What relaxing a limit would save, found by optimizing again."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from moodesign._analysis.choosing import binds, to_minimise
from moodesign._analysis.restudy import Unheard, draft_again, study_of
from moodesign._declare.problem import Problem
from moodesign._declare.variables import is_number
from moodesign._errors import Fault, InputError, suggest
from moodesign._input.keys import show
from moodesign._input.study import Study, resolve
from moodesign._parallel.cluster import Spread
from moodesign._run.api import start_run
from moodesign._run.progress import Progress
from moodesign._run.record import new_record
from moodesign._search.archive import to_unit_cube
from moodesign._search.rows import RowSearch

if TYPE_CHECKING:
    from moodesign._run.result import Result

NEIGHBOURS = 10  # the nearest designs of the front, within REACH of its extent
REACH = 0.1
WINDOW_DESIGNS, START_DESIGNS = 20, 50
MOST_EVALUATIONS = 20_000  # by default, for each search
COLUMNS = ["limit", "side", "value", "relaxed", "objective", "before", "after", "saving", "saving_per_unit"]

Limit = dict[str, Any]  # as in a run's record


@dataclasses.dataclass(frozen=True)
class Request:
    design: int | None
    step: float
    limits: Sequence[str] | Mapping[str, float | None] | None
    objective: str
    evaluations: int | None


def price_limits(
    result: Result, request: Request, problem: Problem | None, spread: Spread, shown: bool | None
) -> pd.DataFrame:
    chosen, front = result.design(request.design), result.front
    unit = to_unit_cube(to_minimise(front, result.objectives))
    distance = np.linalg.norm(unit - unit[(front["id"] == chosen.id).to_numpy()], axis=1)
    order = np.argsort(distance, kind="stable")
    neighbours = front.iloc[order[:NEIGHBOURS][distance[order[:NEIGHBOURS]] <= REACH]]
    steps = _steps(result, request, neighbours)
    if not steps:
        return pd.DataFrame(columns=COLUMNS)

    study, values = study_of(result, problem), chosen.variables | chosen.outputs
    caps = [
        cap for cap in _worst_of(result, front[front["id"] == chosen.id]) if cap["name"] != request.objective
    ]
    window = _worst_of(result, front.iloc[order[:WINDOW_DESIGNS]])
    workers = spread.start(study.keys.get("cluster"))
    try:
        search = _Search(result, study, request, caps, window, values, Spread(executor=workers))
        found, start = [front], front.iloc[order[:START_DESIGNS]]
        with Progress(shown) as progress:
            # The limits as they stand get the same effort, so that a better search is not taken for a saving.
            if not result.exact:
                found.append(search.run([], start))
                start = _stacked([_best_first(result, request.objective, found[-1], caps), start])
            for k, (_, relaxed) in enumerate(steps):
                progress.status(f"relaxing {relaxed['name']}")
                progress.update(k / len(steps), k, "limits priced")
                found.append(search.run([relaxed], start))
    finally:
        if workers is not spread.executor:
            workers.close()
    return _table(result, request.objective, _stacked(found), caps, steps)


def _worst_of(result: Result, designs: pd.DataFrame) -> list[Limit]:
    """A limit on each objective that these designs just meet."""
    sides = {name: "max" if aim == "minimize" else "min" for name, aim in result.objectives.items()}
    return [{"name": k, "side": side, "limit": float(designs[k].agg(side))} for k, side in sides.items()]


def _steps(result: Result, request: Request, neighbours: pd.DataFrame) -> list[tuple[Limit, Limit]]:
    """Each limit to price, as it stands and relaxed."""
    limits, asked = result._record["problem"]["limits"], request.limits
    asked = [asked] if isinstance(asked, str) else asked
    amounts = asked if isinstance(asked, Mapping) else dict.fromkeys(asked or ())
    names = [limit["name"] for limit in limits]
    faults = [
        Fault(str(name), "the run has no such limit.", suggest(name, names))
        for name in amounts
        if name not in names
    ]
    steps = {"step": request.step} | {f"step of {k}": v for k, v in amounts.items() if v is not None}
    faults += [
        Fault(where, f"it is {show(step)}, but must be a number above 0.")
        for where, step in steps.items()
        if not (is_number(step) and step > 0)
    ]
    if request.objective not in result.objectives:
        cure = suggest(request.objective, result.objectives)
        faults.append(Fault("objective", f'the run has none named "{request.objective}".', cure))
    if result.screening:
        cure = "Run a search first; it can start from this screening."
        faults.append(Fault("run", "it is a screening, whose samples are not optimized.", cure))
    if faults:
        raise InputError(faults, "the request")

    def relaxed(limit: Limit) -> Limit:
        amount = (amounts.get(limit["name"]) or request.step * limit["scale"]) * _sign(limit)
        return limit | {"limit": float(f"{limit['limit'] + amount:.14g}")}

    wanted = [c for c in limits if (c["name"] in amounts if amounts else binds(c, neighbours).any())]
    return [(limit, relaxed(limit)) for limit in wanted]


def _sign(limit: Limit) -> float:
    return 1.0 if limit["side"] == "max" else -1.0


@dataclasses.dataclass(frozen=True)
class _Search:
    result: Result
    study: Study
    request: Request
    caps: list[Limit]  # hold the other objectives
    window: list[Limit]  # bound the stretch of front around the design
    chosen: dict[str, Any]
    spread: Spread

    def run(self, relaxed: list[Limit], start: pd.DataFrame) -> pd.DataFrame:
        """The designs found. An exact method, or a problem's own, finds its whole front again."""
        result, request = self.result, self.request
        if result.exact or not issubclass(self.study.method, RowSearch):
            search = self.study.keys["search"] | ({} if result.exact else {"start": start})
            search |= {} if request.evaluations is None else {"evaluations": request.evaluations}
            return self._front(self._study_with(relaxed, search=search))

        # A short stretch of front keeps the variety that one objective loses; that then sharpens the answer.
        budget = (
            min(result.evaluations, MOST_EVALUATIONS) if request.evaluations is None else request.evaluations
        )
        search = self.study.settings.model_dump(include={"seed", "inner_loop", "timeout_s"})
        search |= {"method": "nsga2", "evaluations": -(-budget // 2)}
        study = self._study_with([*self.window, *relaxed], search=search | {"start": start})
        stretch = self._front(self._near_chosen(study))
        aim = {result.objectives[request.objective]: [request.objective]}
        start = _stacked([_best_first(result, request.objective, stretch, self.caps), start])
        study = self._study_with([*relaxed, *self.caps], search=search | {"start": start}, objectives=aim)
        return _stacked([stretch, self._front(self._near_chosen(study))])

    def _study_with(self, limits: list[Limit], **sections: Any) -> Study:
        draft = draft_again(self.study)
        for limit in limits:  # of two on the same side, the later holds
            draft.keys["limits"].setdefault(limit["name"], {})[limit["side"]] = limit["limit"]
        return resolve(dataclasses.replace(draft, keys={**draft.keys, **sections}))

    def _front(self, study: Study) -> pd.DataFrame:
        return start_run(study, new_record(study), None, False, self.spread, Unheard(False)).front

    def _near_chosen(self, study: Study) -> Study:
        """The inner loop starts where the chosen design runs, so that this design is feasible at once."""
        problem = study.problem
        for variable in problem.operating:
            value = min(variable.high, max(variable.low, self.chosen[variable.name]))
            problem = problem.replace_variable(variable.name, default=value)
        return dataclasses.replace(study, problem=problem)


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _best_first(result: Result, objective: str, designs: pd.DataFrame, limits: list[Limit]) -> pd.DataFrame:
    """The best few of the designs that meet these limits."""
    for limit in limits:
        designs = designs[(designs[limit["name"]].astype(float) - limit["limit"]) * _sign(limit) <= 0]
    return designs.sort_values(objective, ascending=result.objectives[objective] == "minimize").head(
        NEIGHBOURS
    )


def _table(
    result: Result, objective: str, designs: pd.DataFrame, caps: list[Limit], steps: list[tuple[Limit, Limit]]
) -> pd.DataFrame:
    """Every design that any search found counts wherever it is feasible."""

    def best(limits: list[Limit]) -> float:
        return float(_best_first(result, objective, designs, [*limits, *caps])[objective].iloc[0])

    limits = result._record["problem"]["limits"]
    before, rows = best(limits), []
    for limit, relaxed in steps:
        after = best([relaxed if other is limit else other for other in limits])
        saving, step = abs(before - after), abs(relaxed["limit"] - limit["limit"])
        place = (limit["name"], limit["side"], limit["limit"], relaxed["limit"])
        rows.append((*place, objective, before, after, saving, saving / step))
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.sort_values("saving", ascending=False, kind="stable", ignore_index=True)
