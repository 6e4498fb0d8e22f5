"""What does a fast start cost? Draws the steam generator's exact fronts with and without the fatigue limits.

python runs/fatigue_premium.py
"""

import moodesign
from moodesign.authoring import COLOURS, MARKERS, Drawing, save_drawing

CASE = {}  # your plant, as under [case] in a study; empty is the published one
WATER_DP_BAR = 1.0
STEAM_SPACE_LOADS = (290.0, 250.0, 370.0)  # m3/h of steam per m3 of drum steam space; the default comes first
PICTURE = "results/fatigue-premium.png"


def exact_front(fatigue, load):
    case = CASE | {
        "fatigue": fatigue,
        "evaporator": CASE.get("evaporator", {}) | {"steam_space_load_per_h": load},
    }
    return moodesign.optimize("steam-generator", case=case, method="exact").front


def cheapest(front):
    within = front[front.water_dp_bar <= WATER_DP_BAR]
    return within.loc[within.cost_USD.idxmin()] if len(within) else None


def describe(design):
    return (
        f"{design.cost_USD / 1e6:.3f} MUSD, {design.tube_od_mm:g} mm tubes, "
        f"drum {design.drum_id_mm:.0f} mm at {design.drum_rate_K_min:.1f} K/min"
    )


def premium(load):
    free, limited = (cheapest(fronts[load, fatigue]) for fatigue in (False, True))
    if free is None or limited is None:
        return "no design meets the limits"
    extra = limited.cost_USD - free.cost_USD
    return (
        f"{extra / 1e6:.3f} MUSD per train ({100 * extra / free.cost_USD:.1f} %)\n"
        f"    without fatigue limits: {describe(free)}\n"
        f"    with fatigue limits:    {describe(limited)}"
    )


def draw(figure):
    axes = figure.subplots()
    for fatigue, label, colour in ((True, "with", COLOURS[1]), (False, "without", COLOURS[0])):
        front = fronts[STEAM_SPACE_LOADS[0], fatigue]
        for (od, part), marker in zip(front.groupby("tube_od_mm"), MARKERS, strict=False):
            name = f"{label} fatigue limits, {od:g} mm tubes"
            axes.plot(part.water_dp_bar, part.cost_USD / 1e6, marker, ms=2.5, color=colour, label=name)
    axes.axvline(WATER_DP_BAR, color="0.5", linestyle=":")
    axes.set(xscale="log", xlabel="Water-side pressure drop [bar]", ylabel="Cost of one train [million USD]")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(markerscale=2)


fronts = {
    (load, fatigue): exact_front(fatigue, load) for load in STEAM_SPACE_LOADS for fatigue in (False, True)
}
print(f"Fatigue premium at {WATER_DP_BAR:g} bar: {premium(STEAM_SPACE_LOADS[0])}")
print(
    f"\nThe premium rests on the drum rule: {STEAM_SPACE_LOADS[0]:g} m3/h of steam per m3 of steam space,\n"
    "in a drum about as long as the evaporator's bundle. Thin tubes make both short, so the drum is wide,\n"
    "thick and slow to heat. The rule is inferred from one published design: ask your supplier for theirs.\n"
)
for load in STEAM_SPACE_LOADS[1:]:
    print(f"With {load:g} instead: {premium(load)}")
save_drawing(Drawing("The price of a fast start", draw), PICTURE)
print(f"\nWrote {PICTURE}")
