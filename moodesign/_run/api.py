"""`optimize`, `resume` and `rate`."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from moodesign._declare.problem import Problem
from moodesign._declare.variables import is_number
from moodesign._errors import Fault, InputError
from moodesign._input.study import Draft, Study, resolve
from moodesign._parallel.cluster import Spread
from moodesign._rating.inner_loop import Operator
from moodesign._rating.model import case_fields
from moodesign._run.design import Design, live_design
from moodesign._run.driver import Driver
from moodesign._run.folder import RunFolder
from moodesign._run.front_file import stored_front
from moodesign._run.job import RunJob
from moodesign._run.progress import Progress
from moodesign._run.record import (
    finite_outputs,
    has_changed,
    input_changes,
    model_changes,
    new_record,
    store_inputs,
)
from moodesign._run.result import Result, load

Source: TypeAlias = Problem | str | os.PathLike[str]
Keys: TypeAlias = Mapping[str, Any] | None


def draft_of(source: Source | Draft, **sections: Any) -> Draft:
    """The study of `source`, with a script's sections laid over it key by key."""
    draft = Draft.of(source)
    keys = dict(draft.keys)
    for name, given in sections.items():
        if given and not isinstance(given, Mapping):
            given = case_fields(given) or given
        if given and isinstance(given, Mapping) and isinstance(keys.get(name, {}), Mapping):
            # A script's own paths are relative to the working directory, not to the study file.
            given = {k: os.path.abspath(v) if _is_path(v) and draft.file else v for k, v in given.items()}
            keys[name] = given if name == "objectives" else {**keys.get(name, {}), **given}
        elif given:
            keys[name] = given
    return Draft(keys, draft.folder, draft.file)


def _is_path(value: Any) -> bool:
    return isinstance(value, Path) or (isinstance(value, str) and "." in value and os.path.isfile(value))


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def optimize(
    problem: Source,
    *,
    case: Keys = None,
    design: Keys = None,
    operating: Keys = None,
    minimize: Sequence[str] | None = None,
    maximize: Sequence[str] | None = None,
    limits: Keys = None,
    method: str | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    inner_loop: bool | None = None,
    pop_size: int | None = None,
    start: Any = None,
    search: Keys = None,
    cluster: Keys = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Result:
    """Search for the designs that no other beats.

    `problem` is a Problem, an installed problem's name, or the path of a study file. The keywords up to
    `cluster` are the study's tables and keys, and override the file's; `search` takes any further key.
    `out` stores the run, and `force` lets it replace an earlier one. `workers` defaults to the allotted
    cores; `executor` is a `concurrent.futures` executor or a Dask client. Neither changes the result.
    Bad input raises InputError. If no design is feasible, the front is empty and a notice says why.
    """
    named = _given(method=method, evaluations=evaluations, seconds=seconds, seed=seed, inner_loop=inner_loop)
    draft = draft_of(
        problem,
        case=case,
        design=design,
        operating=operating,
        objectives=_given(minimize=minimize, maximize=maximize),
        limits=limits,
        search={**(search or {}), **named, **_given(pop_size=pop_size, start=start)},
        cluster=cluster,
    )
    return run_study(draft, out, force, Spread(workers, executor), progress)


@contextlib.contextmanager
def open_job(study: Study, spread: Spread, progress: Progress) -> Iterator[RunJob]:
    workers = spread.start(study.keys.get("cluster"))
    try:
        job = RunJob(study, workers, progress)
        for text in study.notices:
            job.notice(text)
        yield job
    finally:
        if workers is not spread.executor:
            workers.close()


def run_study(
    draft: Draft, out: str | os.PathLike[str] | None, force: bool, spread: Spread, shown: bool | None
) -> Result:
    with Progress(shown) as progress:
        study = resolve(draft)
        return start_run(
            study, new_record(study), None if out is None else RunFolder(out), force, spread, progress
        )


def start_run(
    study: Study,
    record: dict[str, Any],
    folder: RunFolder | None,
    force: bool,
    spread: Spread,
    progress: Progress,
) -> Result:
    if folder:
        folder.check_free(force)
    with open_job(study, spread, progress) as job:
        driver = Driver(study, job)
        if "probe" in vars(job):
            record["model"]["probe"] = {
                "design": job.probe.design,
                "outputs": finite_outputs(job.probe.outputs),
            }
        if folder is None:
            return driver.run(record, None)
        with folder.locked():
            folder.check_free(force)
            folder.clear()
            store_inputs(folder, study)
            return driver.run(record, folder)


def resume(
    folder: str | os.PathLike[str],
    problem: Problem | None = None,
    *,
    evaluations: int | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Result:
    """Go on with a stored run, or extend a finished one to `evaluations` in all.

    The front is the one that an unbroken run would have given. `problem` is needed only if the run was
    started on a Problem object. A model that the study names by its file is loaded, and so executed.
    """
    return resume_run(RunFolder(folder), problem, evaluations, Spread(workers, executor), progress)


def stored_study(folder: RunFolder, record: Mapping[str, Any], problem: Problem | None) -> Study:
    """The study of a run again, from the run's own copies of its inputs."""
    if problem is None and record["study"]["problem"] is None:
        cure = f"In that script, call moodesign.resume({str(folder.path)!r}, problem)."
        raise folder.refusal("its problem was defined in a script.", cure)
    keys = record["study"] | ({"problem": problem} if problem else {})
    study = resolve(Draft(keys, folder.path.absolute()))
    if record["kind"] == "screening":
        from moodesign._analysis.screening import screening_study

        return screening_study(study, record["screening"])
    return study


def resume_run(
    folder: RunFolder, problem: Problem | None, evaluations: int | None, spread: Spread, shown: bool | None
) -> Result:
    record = folder.read_record()
    if record["kind"] == "screening":
        from moodesign._analysis.screening import require_extensible

        require_extensible(record["screening"], evaluations)
    elif record["kind"] != "search":
        raise folder.refusal(f"it is a {record['kind']}, not a search.", "")
    if evaluations is not None and not (is_number(evaluations) and evaluations >= record["evaluations"]):
        what = f"it is {evaluations}, but the run has done {record['evaluations']:,} already."
        raise InputError(Fault("evaluations", what, "Give the total that you want."), "the command")
    if _is_complete(folder, record, evaluations):
        return load(folder.path)
    with folder.locked(), Progress(shown) as progress:
        record = folder.read_record()
        if faults := input_changes(folder, record):
            raise InputError(faults, "the run")
        if record["study_file"] and has_changed(record["study_file"], Path(record["study_file"]["path"])):
            progress.notice(
                f"{record['study_file']['path']} has changed. The run keeps the study that it began with."
            )
        if evaluations is not None:
            record["study"]["search"].pop("seconds", None)
            record["study"]["search"]["evaluations"] = int(evaluations)
        study = stored_study(folder, record, problem)
        with open_job(study, spread, progress) as job:
            if faults := model_changes(study, record, job.attempt):
                raise InputError(faults, "the run")
            driver = Driver(study, job)
            driver.restore(folder)
            if driver.search.budgeted and (least := driver.search.budget_so_far()) > driver.budget:
                what = f"it is {driver.budget}, but the run has gone past that."
                raise InputError(Fault("evaluations", what, f"Give {least} or more."), "the command")
            return driver.run(record, folder)


def _is_complete(folder: RunFolder, record: Mapping[str, Any], evaluations: int | None) -> bool:
    return (
        record["status"] == "finished"
        and (evaluations in (None, record["evaluations"]) or record["exact"])
        and stored_front(folder, record) is not None
        and folder.holds("evaluations", record["evaluation_parts"])
        and folder.is_whole()
    )


def rate(
    problem: Source,
    *,
    case: Keys = None,
    design: Keys = None,
    operating: Keys = None,
    limits: Keys = None,
    inner_loop: bool = False,
) -> Design:
    """Rate one design, with no search. A variable that is not fixed takes its default.

    With `inner_loop`, the operating variables that are not fixed are optimised for it.
    Broken limits are reported, not raised.
    """
    return rate_study(
        draft_of(problem, case=case, design=design, operating=operating, limits=limits), inner_loop
    )


def rate_study(draft: Draft, inner_loop: bool) -> Design:
    study = resolve(draft)
    with open_job(study, Spread(workers=1), Progress(False)) as job:
        design = {variable.name: variable.default for variable in study.problem.variables}
        if inner_loop and study.problem.operating:
            rows = job.rater.new_rows(job.rater.encoding.genes([design]))
            operated = Operator(job.rater, selective=False).operate(rows).rows
            design = {name: column[0].item() for name, column in job.rater.encoding.values(operated).items()}
        return live_design(study, job.rate(pd.DataFrame([design])).to_dict("records")[0])
