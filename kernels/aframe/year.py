"""A unit through the periods of a year, in each state of dirt."""

from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats, kernel
from moodesign.kernels.aframe.bundle import MEASURED, Surface, Tubes, measured_bundle, round_bundle
from moodesign.kernels.aframe.cell import Cell, Dirt, ambient_air
from moodesign.kernels.aframe.costs import Costs
from moodesign.kernels.aframe.fan import Fan, reference_fan, similar_fan
from moodesign.kernels.aframe.fouling import AMOUNT, DRAG, RESISTANCE, dirt_states, state_shares
from moodesign.kernels.aframe.frame import Layout, frame_of
from moodesign.kernels.aframe.operation import Control, Period, operate
from moodesign.kernels.turbine import Turbine

# Columns of `Plant.periods`. SI. GROSS_SHIFT is added to the turbine's curve; BASELINE is the output from
# which losses count; R_EXTRA [m2 K/W] turns the surface's given U into the period's; then 12 columns of
# hours, one for each calendar month.
T_AIR, HUMIDITY, P_AIR, LOAD, T_SET, SPEED_SET, GROSS_SHIFT, BASELINE, R_EXTRA, HOURS = range(10)
# Fields of a solved period. SI; DUTY, GROSS and FANS are of the whole unit, the rest of one running cell.
RUNNING, SPEED, AIR_FLOW, DUTY, GROSS, FANS, SHAFT, T_EXHAUST, P_EXHAUST, T_TUBE, T_OUT = range(11)
T_FLAT_OUT, FACE_VELOCITY, U, REYNOLDS, STEAM_VELOCITY, STEAM_LOSS, DP_FAN, CURVE_FLOW = range(11, 19)
SOLVED, FIELDS = 19, 20

AMOUNT_STEP, MOST_STATES = 0.5, 9


class Plant(NamedTuple):
    """All that a study holds fixed."""

    surface: Surface
    layout: Layout
    own_fan: bool  # use `fan`, and not the reference fan at the design's blade angle
    fan: Fan
    fan_clearance: float  # room that a fan needs, over its diameter
    control: Control
    turbine: Turbine
    costs: Costs
    steam: Floats
    periods: Floats
    fouled: bool
    ageing: Floats  # as long as the life
    steam_fouling: float  # at the end of the life [m2 K/W]; no wash reaches it


@kernel
def build_cell(
    plant: Plant, tubes: Tubes, theta: float, fan_diameter: float, tip_speed: float, blade_angle: float
) -> Cell:
    if plant.surface.kind == MEASURED:
        bundle = measured_bundle(plant.surface, tubes)
    else:
        bundle = round_bundle(plant.surface, tubes)
    fan = similar_fan(plant.fan if plant.own_fan else reference_fan(blade_angle), fan_diameter, tip_speed)
    return Cell(bundle, frame_of(plant.layout, bundle, theta, fan_diameter), fan)


@kernel
def period_of(periods: Floats, p: int, dirt: Dirt) -> Period:
    air = ambient_air(periods[p, T_AIR], periods[p, HUMIDITY], periods[p, P_AIR])
    dirt = Dirt(dirt.air + periods[p, R_EXTRA], dirt.steam, dirt.drag)
    return Period(air, dirt, periods[p, LOAD], periods[p, T_SET], periods[p, SPEED_SET])


@kernel
def solve_periods(plant: Plant, cell: Cell, cells: int, dirts: Floats) -> Floats:
    """[state, period, field], for `dirts` whose rows are the fields of `Dirt`."""
    periods = plant.periods
    solved = np.empty((len(dirts), len(periods), FIELDS))
    for i in range(len(dirts)):
        for p in range(len(periods)):
            period = period_of(periods, p, Dirt(dirts[i, 0], dirts[i, 1], dirts[i, 2]))
            run, T_flat_out = operate(cell, plant.steam, plant.turbine, plant.control, period, cells)
            state, row = run.state, solved[i, p]
            row[RUNNING], row[SPEED], row[AIR_FLOW] = run.running, state.speed, state.m
            row[DUTY], row[GROSS] = run.running * state.q, run.gross + periods[p, GROSS_SHIFT]
            row[FANS], row[SHAFT] = run.fans, state.P_shaft
            row[T_EXHAUST], row[P_EXHAUST] = state.T_exhaust, state.p_exhaust
            row[T_TUBE], row[T_OUT], row[T_FLAT_OUT] = state.T_tube, state.T_out, T_flat_out
            row[FACE_VELOCITY] = state.m / (period.air.rho * cell.bundle.A_face)
            row[U], row[REYNOLDS] = state.UA / cell.bundle.A, state.Re
            row[STEAM_VELOCITY], row[STEAM_LOSS] = state.steam_velocity, state.steam_loss
            row[DP_FAN], row[CURVE_FLOW], row[SOLVED] = state.dp_fan, state.curve_flow, run.solved
    return solved


@kernel
def life_states(plant: Plant, cycle: int) -> tuple[Floats, Floats]:
    """The states of dirt under a washing cycle [months], dirtiest last, and hours a year [state, period].

    Each state has the steam side at its mean over that state's time. Where that side fouls, a last state of
    no hours has it at its worst, for the limits.
    """
    ageing, periods = plant.ageing, plant.periods
    count = 1
    if plant.fouled:
        count = min(MOST_STATES, 2 + int((ageing[cycle, AMOUNT] - ageing[0, AMOUNT]) / AMOUNT_STEP))
    total = count + (plant.steam_fouling > 0.0)
    dirts, hours = np.zeros((total, 3)), np.zeros((total, len(periods)))
    states = dirt_states(ageing, cycle, count)
    shares, gone = state_shares(ageing, cycle, max(2, count))
    for i in range(total):
        air_side = min(i, count - 1)
        dirts[i, 0] = states[air_side, RESISTANCE] if plant.fouled else 0.0
        dirts[i, 1] = plant.steam_fouling * (1.0 if i == count else gone[i] if plant.fouled else 0.5)
        dirts[i, 2] = states[air_side, DRAG] if plant.fouled else 1.0
    for i in range(count):
        for p in range(len(periods)):
            for month in range(12):
                hours[i, p] += periods[p, HOURS + month] * (shares[month, i] if plant.fouled else 1.0)
    return dirts, hours
