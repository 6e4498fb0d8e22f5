"""`screen`."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from moodesign._analysis.case_ranges import across_cases, take_ranges
from moodesign._analysis.plan import MOST_SAMPLES, Plan, settled
from moodesign._analysis.sampling import Sampling
from moodesign._declare.variables import Structure
from moodesign._errors import Fault, InputError
from moodesign._input.keys import read_keys
from moodesign._input.study import Draft, Study, find_problem, resolve
from moodesign._parallel.cluster import Spread
from moodesign._run.api import Keys, Source, draft_of, start_run
from moodesign._run.folder import RunFolder
from moodesign._run.progress import Progress
from moodesign._run.record import new_record
from moodesign._run.result import Result

# The keys of [search] that a screening heeds. The others are for the study's search.
SHARED_SETTINGS = ("seed", "inner_loop", "timeout_s")


def screen(
    problem: Source,
    samples: int | None = None,
    *,
    method: Literal["sobol", "lhs", "grid"] = "sobol",
    levels: int | None = None,
    sensitivity: Literal["sobol", "morris"] | None = None,
    outputs: Sequence[str] = (),
    case: Keys = None,
    design: Keys = None,
    operating: Keys = None,
    minimize: Sequence[str] | None = None,
    maximize: Sequence[str] | None = None,
    limits: Keys = None,
    seed: int | None = None,
    inner_loop: bool | None = None,
    search: Keys = None,
    cluster: Keys = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Result:
    """Rate samples of the design space, and of each case input given as {"min": ..., "max": ...}.

    The result's `front` holds the non-dominated samples, and its `screening` the counts. A grid takes
    `levels` values of each continuous variable, or as many as fit in `samples`. `sensitivity` finds the
    indices of the objectives and of `outputs`, from about `samples` designs in all.
    The other arguments are those of `optimize`.
    """

    def given(**values: Any) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value is not None}

    draft = draft_of(
        problem,
        case=case,
        design=design,
        operating=operating,
        objectives=given(minimize=minimize, maximize=maximize),
        limits=limits,
        search={**(search or {}), **given(seed=seed, inner_loop=inner_loop)},
        cluster=cluster,
    )
    asked = given(samples=samples, method=method, levels=levels, sensitivity=sensitivity)
    asked["outputs"] = [outputs] if isinstance(outputs, str) else list(outputs)
    return run_screening(draft, asked, out, force, Spread(workers, executor), progress)


def run_screening(
    draft: Draft,
    asked: Mapping[str, Any],
    out: str | os.PathLike[str] | None,
    force: bool,
    spread: Spread,
    shown: bool | None,
) -> Result:
    with Progress(shown) as progress:
        study = _study_for(draft, asked)
        record = new_record(study, kind="screening") | {"screening": study.options.model_dump()}
        return start_run(study, record, None if out is None else RunFolder(out), force, spread, progress)


def _study_for(draft: Draft, asked: Mapping[str, Any]) -> Study:
    faults: list[Fault] = []
    plan = read_keys(Plan, asked, "screen", draft.folder, faults) or Plan()
    faults += () if faults else plan.faults()
    declared = find_problem(draft)[0]
    for variable in declared.design:
        if isinstance(variable, Structure):
            what = f'its design ("{variable.name}") is a structure: it has no vector of variables to sample.'
            cure = "Search it with `moodesign run`, and vary its inputs with `moodesign sweep`."
            raise InputError(Fault(f'problem "{declared.name}"', what, cure), draft.name)
    range_faults: list[Fault] = []
    draft, ranges = take_ranges(draft, declared, range_faults)
    try:
        # The study's search may be meant to start from this very screening.
        study = resolve(draft.changed({"search.start": None}))
    except InputError as error:
        # Where a range is at fault the ranges were left in, and are no mistake themselves.
        others = [fault for fault in error.faults if not (range_faults and "screening" in fault.what)]
        raise InputError([*faults, *range_faults, *others], draft.name) from error.__cause__
    if faults:
        raise InputError(faults, "the screening")
    plan = plan.model_copy(update={"ranges": ranges})
    study = screening_study(study, plan.model_dump())
    wanted, plan = plan.samples, settled(plan, study.problem)
    note = f"The samples of a sensitivity analysis come in blocks: there are {plan.samples:,}."
    search = {
        key: value for key, value in study.keys["search"].items() if key in (*SHARED_SETTINGS, "method")
    }
    changes = {"evaluations": plan.samples, "seconds": None, "start": None}
    return dataclasses.replace(
        study,
        options=plan,
        notices=[*study.notices, *[note] * bool(wanted and plan.sensitivity and wanted != plan.samples)],
        settings=study.settings.model_copy(update=changes),
        keys=study.keys | {"search": search | {"evaluations": plan.samples}},
    )


def screening_study(study: Study, keys: Mapping[str, Any]) -> Study:
    plan = Plan(**keys)
    study = across_cases(study, plan.ranges) if plan.ranges else study
    return dataclasses.replace(study, method=Sampling, options=plan)


def require_extensible(keys: Mapping[str, Any], evaluations: int | None) -> None:
    plan = Plan(**keys)
    if evaluations is None or evaluations == plan.samples:
        return
    if plan.method != "sobol" or plan.sensitivity:
        what = "this screening's samples were laid out for their number; only plain Sobol samples can grow."
        raise InputError(Fault("evaluations", what, "Leave it out, or screen anew."), "the command")
    if evaluations > MOST_SAMPLES:
        raise InputError(Fault("evaluations", f"a screening takes {MOST_SAMPLES:,} at most."), "the command")
