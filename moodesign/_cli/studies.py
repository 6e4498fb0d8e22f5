"""The commands that write, run and read a single study."""

from __future__ import annotations

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moodesign._cli import options
from moodesign._cli.options import Force, Json, Out, RunArgument, Scheduler, Set, StudyArgument, WorkerCount
from moodesign._errors import Fault, InputError

if TYPE_CHECKING:
    from moodesign._run.design import Design
    from moodesign._run.result import Result

SheetFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Also write the data sheet and its drawings there."),
]


def list_problems() -> None:
    """List the installed problems."""
    from moodesign._input.registry import get_problem, installed_problems

    width = max(map(len, installed_problems()), default=0)
    for name in sorted(installed_problems()):
        try:
            summary = get_problem(name).summary
        except InputError as error:  # one broken package must not hide the others
            summary = f"(unusable: {error.faults[0].what})"
        print(f"{name:<{width}}  {summary}")


def new(
    problem: Annotated[str, typer.Argument(help="A name from `moodesign list`, or my_model.py:problem.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write it to this file, with example tables beside it."),
    ] = None,
) -> None:
    """Print a study with every key, default and unit."""
    from moodesign._input.registry import get_problem, split_reference
    from moodesign._input.template import example_files, study_template

    declared = get_problem(problem)
    if out is None:
        print(study_template(declared, problem, {}), end="")
        return
    if parts := split_reference(problem):
        problem = f"{Path(parts[0]).absolute()}:{parts[1]}"
    examples = example_files(declared, f"{out.stem}-inputs")
    files = {out.parent / name: content for name, content in examples.values()}
    files[out] = study_template(
        declared, problem, {key: name for key, (name, _) in examples.items()}
    ).encode()
    if taken := [
        Fault(str(path), "it is there already.", "Choose another name.") for path in files if path.exists()
    ]:
        raise InputError(taken, "the command")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        print(path)


def run(
    study: StudyArgument,
    out: Out = None,
    set_: Set = None,
    force: Force = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the Pareto front of a study."""
    from moodesign._parallel.cluster import Spread
    from moodesign._run.api import run_study

    folder = out or options.default_folder(study)
    _conclude(
        run_study(options.draft_from(study, set_), folder, force, Spread(workers, None, scheduler), True)
    )


def resume(
    folder: RunArgument,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="Extend the run to N in all.")] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Go on with a run that was stopped, or extend one."""
    from moodesign._parallel.cluster import Spread
    from moodesign._run.api import resume_run
    from moodesign._run.folder import RunFolder

    _conclude(resume_run(RunFolder(folder), None, evaluations, Spread(workers, None, scheduler), True))


def _conclude(result: Result) -> None:
    from moodesign._report.text import run_summary

    print(run_summary(result))
    print(f"\nThe report is {Path(result.folder or '') / 'report.html'}")
    if result.front.empty:
        raise typer.Exit(options.NOT_FEASIBLE)
    print(f"For a data sheet: moodesign show {shlex.quote(str(result.folder))} --design ID")


def rate(
    study: StudyArgument,
    set_: Set = None,
    as_json: Json = False,
    inner_loop: Annotated[
        bool, typer.Option("--inner-loop", help="Optimise the operating variables that are not fixed.")
    ] = False,
    out: SheetFolder = None,
) -> None:
    """Rate one design, with no search. Variables that the study does not fix take their defaults."""
    from moodesign._run.api import rate_study

    print_design(rate_study(options.draft_from(study, set_), inner_loop), as_json, out)


def show(
    folder: RunArgument,
    design: Annotated[int | None, typer.Option(metavar="ID", help="An id from front.csv.")] = None,
    as_json: Json = False,
    out: SheetFolder = None,
) -> None:
    """Show one design of a run; without --design, a summary of the run."""
    from moodesign._report.text import run_summary
    from moodesign._run.design import for_json
    from moodesign._run.result import load

    result = load(folder)
    if design is not None:
        print_design(result.design(design), as_json, out)
    elif as_json:
        print(
            json.dumps(for_json({"status": result.status, "notices": result.notices, "front": result.front}))
        )
    else:
        print("\n\n".join([run_summary(result), *result.notices]))


def print_design(design: Design, as_json: bool, out: Path | None) -> None:
    print(json.dumps(design.to_dict(), indent=1) if as_json else design)
    for path in design.save(out) if out else ():
        print(f"wrote {path}", file=sys.stderr)
