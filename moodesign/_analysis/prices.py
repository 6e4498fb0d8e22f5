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
START_DESIGNS = 50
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
        {"name": name, "side": "max" if direction == "minimize" else "min", "limit": values[name]}
        for name, direction in result.objectives.items()
        if name != request.objective
    ]
    workers = spread.start(study.keys.get("cluster"))
    try:
        search = _Search(result, study, request, caps, values, Spread(executor=workers))
        found, start = [front], front.iloc[order[:START_DESIGNS]]
        with Progress(shown) as progress:
            # The limits as they stand get the same effort, so that a better search is not taken for a saving.
            if not result.exact:
                found.append(search.run([], start))
                start = pd.concat([found[-1].head(START_DESIGNS), start])
            for k, (_, relaxed) in enumerate(steps):
                progress.status(f"relaxing {relaxed['name']}")
                progress.update(k / len(steps), k, "limits priced")
                found.append(search.run([relaxed], start))
    finally:
        if workers is not spread.executor:
            workers.close()
    return _table(result, request.objective, pd.concat([f for f in found if len(f)]), caps, steps)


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
    for where, step in {"step": request.step, **{f"step of {k}": v for k, v in amounts.items()}}.items():
        if not (is_number(step) and step > 0) and (step is not None or where == "step"):
            faults.append(Fault(where, f"it is {show(step)}, but must be a number above 0."))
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
    caps: list[Limit]
    chosen: dict[str, Any]
    spread: Spread

    def run(self, relaxed: list[Limit], start: pd.DataFrame) -> pd.DataFrame:
        """An exact method, or a problem's own, finds its whole front again. Any other seeks one design."""
        result, request, draft = self.result, self.request, draft_again(self.study)
        is_focused = not result.exact and issubclass(self.study.method, RowSearch)
        keys = dict(draft.keys)
        for limit in [*relaxed, *(self.caps if is_focused else ())]:
            keys["limits"].setdefault(limit["name"], {})[limit["side"]] = limit["limit"]
        if is_focused:
            keys["objectives"] = {result.objectives[request.objective]: [request.objective]}
            kept = {
                key: keys["search"][key]
                for key in ("seed", "inner_loop", "timeout_s") & keys["search"].keys()
            }
            keys["search"] = kept | {
                "method": "nsga2",
                "evaluations": min(result.evaluations, MOST_EVALUATIONS),
            }
        if not result.exact:
            keys["search"]["start"] = start
        if request.evaluations is not None:
            keys["search"]["evaluations"] = request.evaluations
        study = resolve(dataclasses.replace(draft, keys=keys))
        if is_focused:
            study = dataclasses.replace(study, problem=self._near_chosen(study.problem))
        return start_run(study, new_record(study), None, False, self.spread, Unheard(False)).front

    def _near_chosen(self, problem: Problem) -> Problem:
        """The inner loop starts where the chosen design runs, so that this design is feasible at once."""
        for variable in problem.operating:
            value = min(variable.high, max(variable.low, self.chosen[variable.name]))
            problem = problem.replace_variable(variable.name, default=value)
        return problem.replace(inner_loop=dataclasses.replace(problem.inner_loop, front_margin=None))


def _table(
    result: Result, objective: str, designs: pd.DataFrame, caps: list[Limit], steps: list[tuple[Limit, Limit]]
) -> pd.DataFrame:
    """Every design that any search found counts wherever it is feasible."""
    limits, sign = (
        result._record["problem"]["limits"],
        1 if result.objectives[objective] == "minimize" else -1,
    )

    def best(applied: list[Limit]) -> float:
        misses = [(designs[c["name"]].to_numpy(float) - c["limit"]) * _sign(c) > 0 for c in [*applied, *caps]]
        return sign * float((sign * designs[objective].to_numpy(float))[~np.any(misses, axis=0)].min())

    before, rows = best(limits), []
    for limit, relaxed in steps:
        after = best([relaxed if other is limit else other for other in limits])
        saving, step = abs(before - after), abs(relaxed["limit"] - limit["limit"])
        place = (limit["name"], limit["side"], limit["limit"], relaxed["limit"])
        rows.append((*place, objective, before, after, saving, saving / step))
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.sort_values("saving", ascending=False, kind="stable", ignore_index=True)
