"""What is chosen, traded and limited."""

import math

import numpy as np

from moodesign import AtLeast, AtMost, Choice, Integer, Maximize, Minimize, Problem, Real
from moodesign.authoring import Output
from moodesign.problems.aframe.case import AframeCase
from moodesign.problems.aframe.fan_curve import has_own_fan, own_fan
from moodesign.problems.aframe.model import ROUND_TUBE, rate_aframe
from moodesign.problems.aframe.periods import EXAMPLE_DUTY_MW, period_table
from moodesign.problems.aframe.plant import prepare
from moodesign.problems.aframe.replay import checks
from moodesign.problems.aframe.sheet import sheet

MOST_CELLS = 500
# The default range of `cells` suits the example's duty at this difference between steam and air [K].
EXAMPLE_DIFFERENCE, CEILING_C = 34.0, 75.85

DESIGN = (
    Integer(
        "cells", 1, 12, default=4, valid=(1, MOST_CELLS), meaning="one fan each; the range follows the duty"
    ),
    Integer("rows", 1, 6, default=4, valid=(1, 10), meaning="of tubes, one behind another"),
    Integer("tubes_per_row", 15, 80, default=33, valid=(2, 300), meaning="in one bundle"),
    Real("tube_length_m", 5, 12, default=7, valid=(2, 20), meaning="finned length"),
    Real("semi_apex_deg", 25, 35, default=32, valid=(15, 70), meaning="of a bundle from the vertical"),
    Real("fan_diameter_m", 5, 11, default=7.3, valid=(1, 15), meaning="of each fan"),
    Real("tip_speed_m_s", 30, 60, default=59.85, valid=(10, 100), meaning="at full speed; sizes the motor"),
    Real("blade_angle_deg", 14, 18, default=15, valid=(14, 18), meaning="of the built-in fan"),
    Choice("tube_od_mm", (25.4, 31.75, 38.1, 50.8), default=31.75, valid=(8, 100), meaning="under the fins"),
    Real("fin_height_mm", 9, 16, default=15, valid=(1, 30), meaning="above the tube"),
    Real("fins_per_m", 200, 433, default=400, valid=(5, 1000), unit="1/m", meaning="along a tube"),
    Real("fin_gap_mm", 2, 20, default=12, valid=(0, 200), meaning="between the fin tips of neighbours"),
    Integer("wash_cycle_months", 1, 300, default=24, valid=(1, 720), meaning="the life or more is never"),
)

OUTPUTS = (
    Output("capital_USD", "installed cost"),
    Output("fan_energy_MWh", "electricity for the fans, a year"),
    Output("net_energy_MWh", "the turbine's output less the fans', a year"),
    Output("annual_cost_USD", "capital charge, maintenance, fan energy, lost output and washing"),
    Output("lost_energy_MWh", "against the set point, or else the turbine's best"),
    Output("washing_cost_USD", "a year, over the life"),
    Output("plot_area_m2", "under all cells"),
    Output("finned_area_m2", "of all cells"),
    Output("motor_kW", "of each fan"),
    Output("setpoint_margin_K", "to spare with all fans flat out, in the worst period"),
    Output("max_condensing_C", "at the turbine, in the worst period"),
    Output("max_back_pressure_kPa", "at the turbine, in the worst period"),
    Output("min_tube_C", "of the steam in the tubes, in the coldest period"),
    Output("steam_velocity_m_s", "into the tubes; highest"),
    Output("steam_loss_share", "pressure lost from the turbine, over that in the tubes; highest"),
    Output("motor_load", "shaft power over motor size; highest"),
    Output("sound_power_dBA", "of all running fans; highest"),
    Output("peak_fan_power_kW", "of all fans in the peak period, that in which they work hardest"),
    Output("peak_fan_share", "fan power over duty, in the peak period"),
    Output("face_velocity_m_s", "of the air, in the peak period"),
    Output("U_W_m2K", "on the finned area, in the peak period"),
    Output("reynolds", "of the air between the tubes, in the peak period"),
    Output("fan_curve_position", "0 at the curve's least flow and 1 at its greatest, in the peak period"),
    Output("fan_fit", "room that the fan needs over the cell's shorter side"),
    Output("fan_coverage", "fan disc over the cell's plot"),
    Output("correlation_excess", "largest relative step of the geometry outside the correlations' data"),
    Output("failure", "0, or why the design cannot be rated"),
)

LIMITS = (
    AtMost("steam_velocity_m_s", 120, why="erosion at the tube inlets"),
    AtMost("steam_loss_share", 0.25, why="the tubes would choke"),
    AtMost("motor_load", 1, why="dense air overloads the motor"),
    AtMost("fan_fit", 1, why="the fan must fit under the frame"),
    AtLeast("fan_coverage", 0.35, why="even air flow over the bundles"),
    AtLeast("fan_curve_position", 0, why="stall"),
    AtMost("fan_curve_position", 1, why="end of the fan's curve"),
    AtLeast("reynolds", 5e3, why="range of the air-side correlations"),
    AtMost("reynolds", 5e4, why="range of the air-side correlations"),
    AtMost("correlation_excess", 0, why="fins, tubes or apex angle outside the correlations' data"),
)


def adapt(problem: Problem) -> Problem:
    """Ranges, objectives and limits for the case's duty, mode, surface, fan and fouling."""
    case: AframeCase = problem.case
    periods = period_table(case)
    size = periods["duty_MW"] / EXAMPLE_DUTY_MW
    if case.mode == "setpoint":
        size *= EXAMPLE_DIFFERENCE / (periods["setpoint_C"] - periods["dry_bulb_C"])
    else:
        size *= np.maximum(1.0, EXAMPLE_DIFFERENCE / (CEILING_C - periods["dry_bulb_C"]))
        size += 1e-9 * periods["dry_bulb_C"].clip(lower=0.0)  # at equal duties, the hottest
    hardest = periods["period"][size.idxmax()]
    low, usual, high = (min(MOST_CELLS, math.ceil(cells * size.max() - 1e-6)) for cells in (0.5, 4, 12))
    problem = problem.replace_variable(
        "cells", low=max(1, min(low, 100)), default=max(1, usual), high=max(3, high)
    )

    life, unused = 12 * case.life_years, set[str]()
    problem = problem.replace_variable("wash_cycle_months", high=life, default=min(24, life))
    if case.fouling.law == "none":
        unused.add("wash_cycle_months")
    if has_own_fan(case.fan):
        unused.add("blade_angle_deg")
        fan = own_fan(case.fan)
        size_m, tip = fan.diameter, fan.tip_speed
        valid = (0.25 * size_m, 4.0 * size_m)
        problem = problem.replace_variable(
            "fan_diameter_m", low=size_m, high=size_m, default=size_m, valid=valid
        )
        problem = problem.replace_variable(
            "tip_speed_m_s", low=0.5 * tip, high=tip, default=tip, valid=(0.1 * tip, 2.0 * tip)
        )
    limits = list(problem.constraints)
    if case.bundle.surface == "measured":
        unused.update(ROUND_TUBE)
        rows = case.measured.rows
        problem = problem.replace_variable("rows", low=rows, high=rows, default=rows)
        problem = problem.replace_variable("tubes_per_row", default=49)
        limits = [limit for limit in limits if limit.name != "reynolds"]

    limits = [limit for limit in limits if limit.name not in ("setpoint_margin_K", "max_condensing_C")]
    if case.mode == "setpoint":
        why = f'the fans must hold the set point in every period; the hardest is "{hardest}"'
        limits.insert(0, AtLeast("setpoint_margin_K", 0, scale=30, why=why))
        ceiling = max(CEILING_C, float(periods["setpoint_C"].max()))
        limits.insert(1, AtMost("max_condensing_C", ceiling, scale=30, why="turbine back pressure"))
    else:
        why = f'turbine back pressure of 40 kPa; the hardest period is "{hardest}"'
        limits.insert(0, AtMost("max_condensing_C", CEILING_C, scale=30, why=why))
    energy = Minimize("fan_energy_MWh") if case.mode == "setpoint" else Maximize("net_energy_MWh")
    failures = [
        reason
        for name in periods["period"]
        for reason in (
            f'in period "{name}" the fans at full speed cannot carry the duty away (max_condensing_C)',
            f'in period "{name}" the tubes would freeze (min_tube_C)',
        )
    ]
    return problem.replace(
        design=[variable for variable in problem.design if variable.name not in unused],
        objectives=[Minimize("capital_USD"), energy],
        constraints=limits,
        failures=failures,
    )


problem = Problem(
    name="aframe",
    summary="A-frame air-cooled steam condenser: geometry, fans through the year, and washing",
    case=AframeCase,
    design=DESIGN,
    outputs=OUTPUTS,
    objectives=[Minimize("capital_USD"), Minimize("fan_energy_MWh")],
    constraints=LIMITS,
    model=rate_aframe,
    adapt=adapt,
    prepare=prepare,
    sheet=sheet,
    checks=checks,
    evaluations=40_000,
    merit=Minimize("annual_cost_USD"),
    caveats=(
        "Wind and the recirculation of hot air are not modelled. Both raise the back pressure, most on hot, "
        "windy days: leave a margin.",
        "Freezing is not modelled, beyond refusing a mean tube temperature under 1 C. Nor are backflow "
        "between rows, the dephlegmator, air leaks and subcooling.",
        "Running cells share the duty equally and idle cells take none.",
        "Costs are screening grade, with no vendor's data behind them, and the fouling laws come from "
        "air-conditioning coils. Put in your own before you spend money.",
    ),
)
