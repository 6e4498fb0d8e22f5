"""The picture of a front."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

from moodesign._declare.sheet import Drawing
from moodesign._report.style import COLOURS, MARKERS
from moodesign._report.text import label, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from moodesign._run.result import Result


def front_drawing(result: Result) -> Drawing:
    """A panel for each pair of objectives, coloured by the problem's main choice."""
    record, front = result._record, result.front
    columns = {column["name"]: column for column in record.get("columns", ())}
    names = list(result.objectives)
    pairs = list(itertools.combinations(names, 2)) or [(names[0], "id")]
    across = min(len(pairs), 3)
    down = -(-len(pairs) // across)
    by = record["problem"]["colour_by"]

    def draw(figure: Figure) -> None:
        if front.empty:
            figure.text(0.5, 0.5, "No design is feasible.", ha="center")
            return
        groups: Any = front.groupby(by, sort=True) if by else [("", front)]
        for k, (vertical, horizontal) in enumerate(pairs, 1):
            axes = figure.add_subplot(down, across, k)
            handles = [
                axes.scatter(
                    rows[horizontal], rows[vertical], s=16 if len(front) > 60 else 36, color=c, marker=m, lw=0
                )
                for (_, rows), c, m in zip(
                    groups, itertools.cycle(COLOURS), itertools.cycle(MARKERS), strict=False
                )
            ]
            axes.set(xlabel=label(columns[horizontal]), ylabel=label(columns[vertical]))
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(lambda value, _: number(float(value)))
        if by:
            texts = [number(value) for value, _ in groups]
            figure.legend(
                handles, texts, title=label(columns[by]), loc="outside right center", markerscale=1.5
            )

    title = f"{record['problem']['name']}: {len(front):,} design{'s' * (len(front) != 1)} that no other beats"
    return Drawing(title, draw, (3.5 + 4.0 * across, 0.7 + 4.0 * down))
