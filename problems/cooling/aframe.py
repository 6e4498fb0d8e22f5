"""A cell of the problem `aframe`, rated clean over a grid, in place of the generic dry condenser."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moodesign import Choice, InputError, Problem
from moodesign.authoring import Case, Fault, given, suggest
from moodesign.kernels import Floats
from moodesign.kernels.aframe.capacity import at_speed
from moodesign.kernels.aframe.cell import CLEAN, Air, Cell, ambient_air
from moodesign.kernels.aframe.costs import cell_cost_parts
from moodesign.kernels.aframe.year import Plant
from moodesign.kernels.cooling.condenser import DIFFERENCE_AXIS, INLET_AXIS, PRESSURE_AXIS, Condenser
from moodesign.problems.aframe import problem as aframe
from moodesign.problems.aframe.case import AframeCase
from moodesign.problems.aframe.equipment import (
    BundleInputs,
    CostInputs,
    FanInputs,
    FrameInputs,
    MeasuredInputs,
)
from moodesign.problems.aframe.model import cell_of

NODES = (9, 2, 23, 31)  # along speed, pressure, inlet temperature and temperature difference
DUTIES = 40  # rated at each speed and inlet state
GROUPS = ("bundle", "measured", "frame", "fan", "costs")


class Aframe(Case):
    design: dict[str, float] = given(
        {}, "values of that problem's design variables; the rest keep their defaults"
    )
    cell_capital_USD: float | None = given(None, "installed cost of a cell; by default from `costs`", above=0)
    bundle: BundleInputs = given(BundleInputs(), "as in the problem aframe")
    measured: MeasuredInputs = given(MeasuredInputs(), "as in the problem aframe")
    frame: FrameInputs = given(FrameInputs(), "as in the problem aframe")
    fan: FanInputs = given(FanInputs(), "as in the problem aframe")
    costs: CostInputs = given(CostInputs(), "as in the problem aframe")


class RatedCell(NamedTuple):
    condenser: Condenser  # of one cell
    capital: float  # [USD]


def _own_problem(inputs: Aframe) -> Problem:
    problem = aframe.replace(case=AframeCase(**{group: getattr(inputs, group) for group in GROUPS}))
    assert problem.adapt
    return problem.adapt(problem)


def _moved(fault: Fault) -> Fault:
    return fault._replace(where=f"case.aframe.{fault.where.removeprefix('case.')}")


def aframe_faults(inputs: Aframe) -> Iterator[Fault]:
    if faults := list(AframeCase(**{group: getattr(inputs, group) for group in GROUPS}).faults()):
        yield from map(_moved, faults)
        return
    if inputs.costs.model != "screening" and inputs.cell_capital_USD is None:
        what = "the paper's correlations price a whole unit, not a cell."
        yield Fault("case.aframe.costs.model", what, "Remove it, or give cell_capital_USD.")
    variables = {variable.name: variable for variable in _own_problem(inputs).design}
    for name, value in inputs.design.items():
        where = f"case.aframe.design.{name}"
        if name not in variables:
            yield Fault(where, "this A-frame has no such variable.", suggest(name, variables))
        elif (valid := variables[name].valid) and not valid[0] <= value <= valid[1]:
            yield Fault(where, f"it is {value:g}.", f"Give a value from {valid[0]:g} to {valid[1]:g}.")
        elif isinstance(variables[name].default, int) and value % 1:
            yield Fault(where, f"it is {value:g}.", "Give a whole number.")


def build_cell(inputs: Aframe) -> tuple[Plant, Cell]:
    """Raises InputError for one that cannot be built."""
    problem = _own_problem(inputs)
    design = {variable.name: variable.default for variable in problem.design} | inputs.design
    for name, value in design.items():
        fixed = (
            {"values": [value]}
            if isinstance(problem.variable(name), Choice)
            else {"low": value, "high": value}
        )
        problem = problem.replace_variable(name, default=value, **fixed)
    assert problem.prepare
    try:
        plant: Plant = problem.prepare(problem).plant
    except InputError as error:
        raise InputError([_moved(fault) for fault in error.faults], "the study") from None
    cell = cell_of(plant, design)
    if plant.fan_clearance * cell.fan.diameter > (room := min(cell.frame.width, cell.frame.span)) * (
        1 + 1e-9
    ):
        what = f"a fan of {cell.fan.diameter:g} m does not fit under a frame of {room:.2f} m."
        raise InputError(Fault("case.aframe.design.fan_diameter_m", what, "Make it smaller."), "the study")
    return plant, cell


def _rate_line(plant: Plant, cell: Cell, air: Air, speed: float) -> Floats:
    """A cell's Draft at each node of the temperature difference."""
    differences = np.linspace(*DIFFERENCE_AXIS, NODES[3]) ** 2
    greatest = at_speed(cell, plant.steam, air, CLEAN, speed, 1e6).m * air.cp * differences[-1]
    duties = greatest * np.linspace(0.01, 1.0, DUTIES) ** 2
    rated = [at_speed(cell, plant.steam, air, CLEAN, speed, duty) for duty in duties.tolist()]
    reached, flow, duty, shaft = np.array(
        [(s.T_exhaust - air.T, s.m, s.q, s.P_shaft) for s in rated if s.converged]
    ).T
    reached = np.maximum.accumulate(reached)
    flow, duty, shaft = (np.interp(differences, reached, column) for column in (flow, duty, shaft))
    return np.column_stack([flow, duty / differences, shaft / plant.control.drive_efficiency])


def rate_cell(inputs: Aframe, humidity: float, pressure: float, pad_fan_efficiency: float) -> RatedCell:
    """For a site of that mean humidity ratio and pressure [Pa]."""
    plant, cell = build_cell(inputs)
    least, face = 1.0 if plant.control.staged else plant.control.min_speed, cell.bundle.A_face
    speeds = np.linspace(least, 1.0, NODES[0]).tolist()
    pressures, inlets = pressure * np.linspace(*PRESSURE_AXIS, NODES[1]), np.linspace(*INLET_AXIS, NODES[2])
    table = np.empty((*NODES, 3))
    for i, j, k in np.ndindex(NODES[:3]):
        line = _rate_line(
            plant, cell, ambient_air(float(inlets[k]), humidity, float(pressures[j])), speeds[i]
        )
        table[i, j, k] = line / (face * speeds[i] ** np.array([1, 1, 3]))
    running_power = plant.control.running_power / face
    condenser = Condenser(face, 0.0, least, pad_fan_efficiency, 0.0, table, pressure, running_power)
    return RatedCell(condenser, inputs.cell_capital_USD or sum(cell_cost_parts(plant.costs, cell)))
