"""run.json: what was asked, of which model, from which inputs."""

import contextlib
import hashlib
import importlib.metadata
import inspect
import math
import platform
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from moodesign._declare.problem import Problem
from moodesign._declare.units import split_unit
from moodesign._declare.variables import Choice, Structure, is_fixed, is_number
from moodesign._errors import Fault
from moodesign._input.cases import copy_name
from moodesign._input.registry import local_modules, split_reference
from moodesign._input.study import Study
from moodesign._run.folder import FORMAT, RunFolder

PACKAGES = ("moodesign", "numpy", "numba", "scipy", "pandas", "pymoo", "moocore", "CoolProp", "highspy")
PROBE_TOLERANCE = 1e-9  # processors differ in the last bits of pow and exp


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def describe_column(problem: Problem, name: str) -> dict[str, str]:
    declared: list[Any] = [*problem.variables, *problem.outputs, *problem.objectives, *problem.constraints]
    mentions = [item for item in declared if item.name == name]
    role = next(
        (r for r in ("design", "operating") if any(v.name == name for v in getattr(problem, r))), "output"
    )
    return {
        "name": name,
        "role": "id" if name == "id" else role,
        "unit": next((item.unit for item in mentions if item.unit), split_unit(name)[1]),
        "meaning": next((item.meaning for item in mentions if getattr(item, "meaning", "")), ""),
    }


def describe_problem(problem: Problem) -> dict[str, Any]:
    """All that a report needs of a problem, so that none has to be loaded for it."""
    choices = [v.name for v in problem.design if isinstance(v, Choice) and not is_fixed(v)]
    return {
        "name": problem.name,
        "summary": problem.summary,
        "caveats": list(problem.caveats),
        "colour_by": problem.colour_by or next(iter(choices), ""),
        "merit": problem.merit and {problem.merit.name: "minimize" if problem.merit.sign > 0 else "maximize"},
        "structures": [variable.name for variable in problem.design if isinstance(variable, Structure)],
        "only_if": {v.name: [v.only_if[0], list(v.only_if[1])] for v in problem.variables if v.only_if},
        "objectives": [
            {"name": goal.name, "direction": "minimize" if goal.sign > 0 else "maximize"}
            for goal in problem.objectives
        ],
        "limits": [
            {"name": c.name, "side": c.key, "limit": float(c.limit), "scale": abs(1 / c.factor), "why": c.why}
            for c in problem.constraints
        ],
    }


def _model_hashes(study: Study) -> dict[str, str]:
    """Of the user's own code. An installed model may be upgraded, and is judged by its answers alone."""
    reference, model = study.keys["problem"], study.problem.model
    if reference and (parts := split_reference(reference)):
        files = {parts[0], *(str(module.__file__) for module in local_modules(model))}
        return {str(Path(file).resolve()): _sha256(Path(file).read_bytes()) for file in sorted(files)}
    if reference is None and local_modules(model):
        with contextlib.suppress(OSError, TypeError):
            return {
                "the model's source": _sha256(inspect.getsource(getattr(model, "py_func", model)).encode())
            }
    return {}


def finite_outputs(outputs: Any) -> dict[str, float]:
    return {k: float(v) for k, v in outputs.items() if is_number(v)} if isinstance(outputs, dict) else {}


def new_record(study: Study, kind: str = "search") -> dict[str, Any]:
    versions = {name: importlib.metadata.version(name) for name in PACKAGES}
    return {
        "format": FORMAT,
        "kind": kind,
        "status": "running",
        "evaluations": 0,
        "seed": study.settings.seed,
        "problem": describe_problem(study.problem),
        "study": study.keys,
        "study_file": study.file and {"path": str(study.file.path), "sha256": study.file.sha256},
        "inputs": {
            key: {"path": str(file.path), "sha256": file.sha256, "copy": copy_name(key, file)}
            for key, file in study.inputs.items()
        },
        "model": {"sha256": _model_hashes(study)},
        "versions": versions | {"python": platform.python_version()},
        "notices": [],
    }


def store_inputs(folder: RunFolder, study: Study) -> None:
    for key, file in study.inputs.items():
        folder.write(copy_name(key, file), file.content)


def has_changed(entry: Mapping[str, str], path: Path) -> bool:
    return path.is_file() and _sha256(path.read_bytes()) != entry["sha256"]


def input_changes(folder: RunFolder, record: Mapping[str, Any]) -> list[Fault]:
    """An original that is gone is no change: the run has its copy."""
    faults = []
    for key, entry in record["inputs"].items():
        original = Path(entry["path"])
        shipped = "site-packages" in original.parts or original.is_relative_to(_shipped_folder())
        for path in [folder.path / entry["copy"], *([] if shipped else [original])]:
            if has_changed(entry, path):
                faults.append(
                    Fault(key, f"{path} has changed since the run began.", "Undo that, or start a new run.")
                )
    return faults


def _shipped_folder() -> Path:
    import moodesign.problems

    return Path(moodesign.problems.__file__).parent


def model_changes(
    study: Study, record: Mapping[str, Any], attempt: Callable[[dict[str, Any]], Any]
) -> list[Fault]:
    cure = "Undo that, or start a new run."
    now = _model_hashes(study)
    changed = [name for name, digest in record["model"]["sha256"].items() if now.get(name, digest) != digest]
    if changed:
        return [Fault("model", f"{name} has changed since the run began.", cure) for name in changed]
    probe = record["model"].get("probe")
    outputs = finite_outputs(attempt(probe["design"])) if probe else {}
    for name, then in probe["outputs"].items() if probe else ():
        value = outputs.get(name, math.nan)
        if not math.isclose(value, then, rel_tol=PROBE_TOLERANCE, abs_tol=PROBE_TOLERANCE):
            # An output such as a solver's run time never repeats, and says nothing about the model.
            if finite_outputs(attempt(probe["design"])).get(name) == outputs.get(name):
                what = f"it has changed: the first design had {name} = {then:.10g}, and now {value:.10g}."
                return [Fault("model", what, cure)]
    return []
