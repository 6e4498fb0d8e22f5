"""A run's study again, to be changed and run anew."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pydantic

from moodesign._declare.problem import Problem
from moodesign._errors import Fault, InputError
from moodesign._input.overrides import dump_overrides
from moodesign._input.study import Draft, Study
from moodesign._rating.model import case_fields
from moodesign._run.api import stored_study
from moodesign._run.folder import RunFolder
from moodesign._run.progress import Progress
from moodesign._run.record import has_changed

if TYPE_CHECKING:
    from moodesign._run.result import Result


class Unheard(Progress):
    """For runs in the service of another, whose notices the user has had already."""

    def notice(self, text: str) -> None:
        pass


def study_of(result: Result, problem: Problem | None) -> Study:
    """Loads the model that a stored run names, and so executes it."""
    record = result._record
    if result.front.empty:
        raise InputError(Fault("front", "it holds no design."), "the run")
    if record.get("screening", {}).get("ranges"):
        what = "its designs were rated under different cases."
        raise InputError(Fault("screening", what, "Run a search on one case first."), "the run")
    if result._live_study and problem is None:
        return result._live_study
    folder = RunFolder(result.folder or ".")
    if problem is None and record["study"]["problem"] is None:
        raise folder.refusal("its problem was defined in a script.", "In that script, pass it as problem=.")
    for key, entry in record["inputs"].items():
        if has_changed(entry, folder.path / entry["copy"]):
            raise folder.refusal(f"its copy of {key} was changed.", "Undo that, or start a new run.")
    return stored_study(folder, record, problem)


def adapted(declared: Problem, case: Any) -> Problem:
    """With the ranges and limits that the problem gives that case by default."""
    problem = declared.replace(case=case)
    return problem.adapt(problem) if problem.adapt else problem


def own_keys(study: Study, section: str) -> dict[str, Any]:
    """The entries that differ from the problem's defaults. The others are free to follow another case."""
    base = adapted(study.declared, study.problem.case)
    defaults = dump_overrides(base, base)[section]
    return {name: entry for name, entry in study.keys[section].items() if entry != defaults.get(name)}


def draft_again(study: Study) -> Draft:
    """Its case holds the tables themselves, so that no file is needed."""
    keys = {name: copy.deepcopy(entry) for name, entry in study.keys.items() if name != "case"}
    return Draft(keys | {"problem": study.declared, "case": _case_keys(study.problem.case)}, Path.cwd())


def _case_keys(case: Any) -> dict[str, Any]:
    if not isinstance(case, pydantic.BaseModel):
        return case_fields(case)
    given = {name: getattr(case, name) for name in case.model_fields_set}
    return {k: _case_keys(v) if isinstance(v, pydantic.BaseModel) else v for k, v in given.items()}


def dotted(keys: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Nested tables as dotted keys, so that a change to one key of a group keeps the others."""
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        flat |= dotted(value, f"{prefix}.{key}") if isinstance(value, Mapping) else {f"{prefix}.{key}": value}
    return flat
