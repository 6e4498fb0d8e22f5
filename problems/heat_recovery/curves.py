"""The composite and grand composite curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from moodesign.authoring import COLD, COLOURS, HOT
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.heat_recovery.records import Site
from moodesign.problems.heat_recovery.pinch import composite, targets

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(site: Site, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    least, nodes = targets(site), site.nodes[: site.streams]
    top = float(nodes["duty"][nodes["hot"]].sum())
    for hot, start, colour, label in ((True, top, HOT, "hot"), (False, top + least.heating, COLD, "cold")):
        T, heat = composite(site, hot)
        if len(T):
            left.plot((start - heat) / 1e3, T - ZERO_C, color=colour, label=f"{label} streams")
    left.set(
        title=f"Composite curves, {least.approach:g} K apart", xlabel="heat [kW]", ylabel="temperature [°C]"
    )
    left.legend(loc="upper left")
    right.plot(least.cascade / 1e3, least.shifted - ZERO_C, color=COLOURS[2])
    title = f"Grand composite curve: at least {least.heating / 1e3:,.0f} kW of heating"
    right.set(title=title, xlabel="net heat flow [kW]", ylabel="shifted temperature [°C]")
    right.set_xlim(left=0.0)
