"""Which structure is cheapest at other energy prices and annual factors.

When all utility prices scale together, only their ratio to the annual factor matters. The cheapest designs
are then the lower convex hull of the front, and the map is a fan of rays that needs no further search.
"""

from __future__ import annotations

import math
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from moodesign.problems.heat_recovery.flowsheet import parse
from moodesign.problems.heat_recovery.plant import Plant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SPAN = 4.0  # the map reaches this factor above and below the study's own values


def hull(capital: list[float], bills: list[float]) -> list[tuple[int, float]]:
    """(design, the ratio of price to annual factor from which it is the cheapest), by rising ratio."""
    current = min(range(len(capital)), key=lambda i: (capital[i], bills[i]))
    corners = [(current, 0.0)]
    while thriftier := [i for i in range(len(bills)) if bills[i] < bills[current]]:
        ratio, _, current = min(
            ((capital[i] - capital[current]) / (bills[current] - bills[i]), bills[i], i) for i in thriftier
        )
        corners.append((current, ratio))
    return corners


def best_structures(plant: Plant, front: pd.DataFrame) -> pd.DataFrame:
    """Each structure holds from its multiple of the study's utility prices up to the next one's."""
    records = front.to_dict("records")
    streams = set(plant.names[: plant.streams])

    def matches(corner: tuple[int, float]) -> list[str]:
        content = parse(records[corner[0]]["network"])
        entries = content.get("units") or content.get("matches", [])
        return sorted(f"{hot}-{cold}" for hot, cold, *_ in entries if {hot, cold} <= streams)

    rows = []
    for pairs, group in groupby(
        hull(front["capital_cost"].tolist(), front["utility_cost"].tolist()), matches
    ):
        corners = list(group)
        rows.append(
            {
                "from_price_multiple": corners[0][1] * plant.annual_factor,
                "exchangers": len(pairs),
                "designs": ", ".join(str(records[i].get("id", i)) for i, _ in corners),
                "matches": ", ".join(pairs) or "none",
            }
        )
    return pd.DataFrame(rows)


def draw(best: pd.DataFrame, annual_factor: float, figure: Figure) -> None:
    from matplotlib import colormaps

    axes = figure.subplots()
    factors = annual_factor * np.array([1 / SPAN, SPAN])
    edges = np.clip([*best["from_price_multiple"], math.inf], SPAN**-2, SPAN**2)
    shown = [i for i in range(len(best)) if edges[i + 1] > edges[i]]
    for shade, i in zip(np.linspace(0.05, 0.95, len(shown)), shown, strict=True):
        row, scaled = best.iloc[i], factors / annual_factor
        designs = row["designs"].split(", ")
        which = f"design {designs[0]}" if len(designs) == 1 else f"designs {designs[0]} to {designs[-1]}"
        label = f"{row['exchangers']} exchanger{'s' * int(row['exchangers'] != 1)}, {which}"
        colour = colormaps["viridis"](shade)
        axes.fill_betweenx(
            factors,
            edges[i] * scaled,
            edges[i + 1] * scaled,
            facecolor=colour,
            edgecolor="white",
            linewidth=0.5,
            label=label,
        )
    axes.plot(1.0, annual_factor, "o", color="white", markeredgecolor="black", label="this study")
    axes.set(xscale="log", yscale="log", xlim=(1 / SPAN, SPAN), ylim=tuple(factors))
    axes.set(xlabel="utility prices, as a multiple of the study's", ylabel="annual factor")
    ticks = np.geomspace(1 / SPAN, SPAN, 5)
    axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    axes.set_yticks(ticks * annual_factor, [f"{tick * annual_factor:.3g}" for tick in ticks])
    axes.minorticks_off()
    axes.grid(visible=False)
    axes.legend(loc="center left", bbox_to_anchor=(1.0, 0.5), fontsize="small", ncols=1 + len(shown) // 24)
