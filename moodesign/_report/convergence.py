"""How the front grew during a run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

from moodesign._analysis.choosing import to_minimise
from moodesign._search.archive import non_dominated, thin
from moodesign.kernels import Floats

if TYPE_CHECKING:
    from moodesign._run.result import Result

MARKS = 40
REFERENCE_MARGIN = 0.1
# The front is thinned to this many points for each measurement, by the number of objectives.
MEASURED_POINTS = {2: 5000, 3: 2000, 4: 1000, 5: 200}


def reference_point(F: Floats) -> Floats:
    """A tenth of the extent beyond the worst of each objective."""
    extent = np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), np.abs(F).max(axis=0))
    point: Floats = F.max(axis=0) + REFERENCE_MARGIN * np.where(extent > 0, extent, 1.0)
    return point


def convergence(result: Result) -> dict[str, Any] | None:
    """Hypervolume as a share of the last, or the best value of a lone objective, against evaluations."""
    if result.front.empty or result.exact or not result._has_history:
        return None
    final = to_minimise(result.front, result.objectives)
    try:
        points = _measure(result, reference_point(final) if final.shape[1] > 1 else np.array([np.inf]))
    except (OSError, ValueError, KeyError):  # the evaluations are damaged, and the front is not
        return None
    if len(points) < 2:
        return None
    counts, values = np.array(points).T
    values = np.maximum.accumulate(values)
    name, direction = next(iter(result.objectives.items()))
    if final.shape[1] > 1:
        values, name = 100 * values / values[-1], "hypervolume [% of the last]"
    elif direction == "minimize":
        values = -values
    halfway = values[counts <= counts[-1] / 2]
    gain = abs(values[-1] - halfway[-1]) / abs(values[-1]) if len(halfway) and values[-1] else None
    return {"label": name, "counts": counts.astype(int).tolist(), "values": values.tolist(), "lateGain": gain}


def _measure(result: Result, reference: Floats) -> list[tuple[int, float]]:
    total = sum(len(part) for part in result._history_parts(["feasible"]))
    if total == 0:
        return []
    marks = np.unique([*np.geomspace(max(1, total / 1000), total, MARKS).round(), total // 2]).astype(int)
    best, done, points = np.empty((0, len(reference))), 0, []
    for part in result._history_parts([*result.objectives, "feasible"]):
        F = to_minimise(part, result.objectives)
        counts = part["feasible"].to_numpy(bool) & (reference > F).all(axis=1)
        inside = marks[(done < marks) & (marks <= done + len(F))] - done
        for start, stop in zip([0, *inside], [*inside, len(F)], strict=True):
            best = np.vstack([best, F[start:stop][counts[start:stop]]])
            best = best[non_dominated(best)]
            if len(best) and stop in inside and stop > start:
                points.append((done + stop, _worth(best, reference)))
        done += len(F)
    return points


def _worth(F: Floats, reference: Floats) -> float:
    if F.shape[1] == 1:
        return -float(F.min())
    return float(moocore.hypervolume(F[thin(F, MEASURED_POINTS[F.shape[1]])], ref=reference))
