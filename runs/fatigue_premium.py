"""What does a fast start cost? Draws the steam generator's exact fronts with and without the fatigue limits.

python runs/fatigue_premium.py
"""

import pandas

import moodesign
from moodesign.authoring import COLOURS, Drawing, save_drawing

CASE = {}  # your plant, as under [case] in a study; empty is the published one
WATER_DP_BAR = 1.0
STEAM_SPACE_LOADS = (290.0, 250.0, 370.0)  # m3/h of steam per m3 of drum steam space; the default comes first
PICTURE = "results/fatigue-premium.png"


def front_of(fatigue, load, **search):
    case = CASE | {
        "fatigue": fatigue,
        "evaporator": CASE.get("evaporator", {}) | {"steam_space_load_per_h": load},
    }
    return moodesign.optimize("steam-generator", case=case, **search).front


def cheapest(front):
    within = front[front.water_dp_bar <= WATER_DP_BAR]
    return within.loc[within.cost_USD.idxmin()] if len(within) else None


def describe(design):
    return (
        f"{design.cost_USD / 1e6:.3f} MUSD, {design.tube_od_mm:g} mm tubes, "
        f"{design.drums:g} x {design.drum_id_mm:.0f} mm drum at {design.drum_rate_K_min:.1f} K/min"
    )


def premium(pair):
    free, limited = map(cheapest, pair)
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
    for front, label, colour, size in zip(fronts, ("without", "with"), COLOURS, (5, 2), strict=False):
        cost = front.cost_USD / 1e6
        axes.plot(front.water_dp_bar, cost, "o", ms=size, color=colour, label=f"{label} fatigue limits")
    for od, part in pandas.concat(fronts).groupby("tube_od_mm"):
        middle = part.sort_values("water_dp_bar").iloc[len(part) // 2]
        place = middle.water_dp_bar, middle.cost_USD / 1e6
        axes.annotate(f"{od:g} mm", place, xytext=(-8, -14), textcoords="offset points", ha="right")
    axes.axvline(WATER_DP_BAR, color="0.5", linestyle=":")
    axes.set(xscale="log", xlabel="Water-side pressure drop [bar]", ylabel="Cost of one train [million USD]")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(markerscale=2)


usual, *others = STEAM_SPACE_LOADS
fronts = [front_of(fatigue, usual, method="exact") for fatigue in (False, True)]
save_drawing(Drawing("The price of a fast start, at the default operating point", draw), PICTURE)
print(f"Wrote {PICTURE}\n")
print(f"Fatigue premium at {WATER_DP_BAR:g} bar: {premium(fronts)}")

print(
    f"\nThe premium rests on the drum rule: {usual:g} m3/h of steam per m3 of steam space,\n"
    "in a drum about as long as the evaporator's bundle. Thin tubes make both short, so the drum is wide,\n"
    "thick and slow to heat. The rule is inferred from one published design: ask your supplier for theirs."
)
one_design = {"minimize": ["cost_USD"], "limits": {"water_dp_bar": {"max": WATER_DP_BAR}}, "method": "exact"}
for load in others:
    pair = (front_of(fatigue, load, **one_design) for fatigue in (False, True))
    print(f"With {load:g} instead: {premium(pair)}")

print("\nIt also rests on the operating point: a tighter pinch lengthens the bundle, and so the drum.")
tuned = (front_of(fatigue, usual, evaluations=10_000, seed=1) for fatigue in (False, True))
print(f"With the inner loop setting it, by a short search: {premium(tuned)}")
