"""What the shared data sheet and the rating over periods need to know about one kind of cycle."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from moodesign.kernels import Floats
from moodesign.kernels.constants import BAR, ZERO_C
from moodesign.kernels.cycles import absorption, kalina
from moodesign.kernels.cycles import cycle as cy
from moodesign.kernels.cycles.compression import compression_cycle
from moodesign.kernels.cycles.off_design import CycleKernel
from moodesign.kernels.cycles.orc import orc_cycle
from moodesign.kernels.cycles.sizing import Machine, Sizing, size_machine
from moodesign.kernels.properties import ammonia_water
from moodesign.problems.cycles.case import Plant


class Setting(NamedTuple):
    """One entry of a cycle's settings, as it may move in a period. Its column's suffix is its unit there."""

    column: str
    reach: float  # how far from its design value, in SI
    lowest: float = 0.0
    highest: float = math.inf
    follows: int | None = None  # the role of the stream whose temperature it tracks
    saturated: bool = False  # it must stay within the saturation line of the table
    exchanger: int | None = None  # it sets this exchanger's duty
    idle: float = math.inf  # its value if that exchanger was not built

    def shown(self, value: float) -> float:
        return (
            value - ZERO_C
            if self.column.endswith("_C")
            else value / BAR
            if self.column.endswith("_bar")
            else value
        )


class Component(NamedTuple):
    """Inlets and outlets are rows of the state table."""

    name: str
    inlets: Sequence[int]
    outlets: Sequence[int]
    exchanger: int | None = None


class Blueprint(NamedTuple):
    run_cycle: CycleKernel
    states: Sequence[str]
    components: Sequence[Component]
    settings: Sequence[Setting]
    solute: str = ""
    complete_states: Callable[[Floats, Floats], Floats] | None = None

    def exchangers(self) -> dict[int, str]:
        return dict(
            sorted((part.exchanger, part.name) for part in self.components if part.exchanger is not None)
        )


class Layout(NamedTuple):
    """A design in the kernels' terms."""

    settings: Floats
    table: Floats
    sizing: Sizing


class Build(NamedTuple):
    blueprint: Blueprint
    layout: Layout
    cycle: cy.Cycle
    machine: Machine


Builder = Callable[[Plant, Mapping[str, Any]], Build]


def build(blueprint: Blueprint, layout: Layout, plant: Plant) -> Build:
    cycle = blueprint.run_cycle(layout.settings, layout.table, plant.parts, cy.AS_DESIGNED)
    return Build(blueprint, layout, cycle, size_machine(cycle, plant.site, layout.sizing))


def _saturation(column: str, follows: int, lowest: float = 0.0) -> Setting:
    return Setting(column, 60.0, lowest, follows=follows, saturated=True)


ORC = Blueprint(
    orc_cycle,
    ("condensate", "after pump", "evaporator inlet", "turbine inlet", "turbine outlet", "condenser inlet"),
    (
        Component("pump", [0], [1]),
        Component("recuperator", [1, 4], [2, 5], 2),
        Component("evaporator", [2], [3], 0),
        Component("turbine", [3], [4]),
        Component("condenser", [5], [0], 1),
    ),
    (
        _saturation("evaporating_C", cy.SOURCE),
        _saturation("condensing_C", cy.SINK),
        Setting("superheat_K", 50.0),
        Setting("recuperator_approach_K", 40.0, 0.01, exchanger=2),
    ),
)

KALINA = Blueprint(
    kalina.kalina_cycle,
    (
        "condensate",
        "after pump",
        "between recuperators",
        "evaporator inlet",
        "separator inlet",
        "turbine inlet",
        "turbine outlet",
        "lean liquid",
        "lean liquid, cooled",
        "mixed",
        "condenser inlet",
    ),
    (
        Component("pump", [0], [1]),
        Component("low-temperature recuperator", [1, 9], [2, 10], 3),
        Component("high-temperature recuperator", [2, 7], [3, 8], 2),
        Component("evaporator", [3], [4], 0),
        Component("separator", [4], [5, 7]),
        Component("turbine", [5], [6]),
        Component("valve and mixer", [6, 8], [9]),
        Component("condenser", [10], [0], 1),
    ),
    (
        Setting("separator_pressure_bar", 25 * BAR, 2 * BAR, ammonia_water.P_MAX),
        Setting("separator_C", 60.0, highest=ammonia_water.T_MAX, follows=cy.SOURCE),
        Setting("condensate_C", 50.0, 250.0, follows=cy.SINK),
        Setting("high_recuperator_approach_K", 40.0, 0.01, exchanger=2),
        Setting("low_recuperator_approach_K", 40.0, 0.01, exchanger=3),
        Setting("ammonia_fraction", 0.0),
    ),
    "ammonia",
    kalina.complete_states,
)


def _absorption(roles: Sequence[int]) -> Blueprint:
    generator, absorber, evaporator, condenser, _ = roles
    return Blueprint(
        absorption.absorption_cycle,
        (
            "weak solution from absorber",
            "weak solution to generator",
            "strong solution from generator",
            "strong solution to absorber",
            "vapour from generator",
            "condensate",
            "vapour from evaporator",
        ),
        (
            Component("generator", [1], [2, 4], 0),
            Component("condenser", [4], [5], 3),
            Component("evaporator", [5], [6], 2),
            Component("absorber", [3, 6], [0], 1),
            Component("solution exchanger", [0, 2], [1, 3], 4),
        ),
        (
            _saturation("evaporating_C", evaporator, absorption.COLDEST_WATER),
            _saturation("condensing_C", condenser, absorption.COLDEST_WATER),
            Setting("absorber_C", 50.0, follows=absorber),
            Setting("generator_C", 50.0, follows=generator),
            Setting("solution_effectiveness", 1.0, 1e-4, 0.99, exchanger=4, idle=0.0),
        ),
        "salt",
        absorption.complete_states,
    )


def _compression(evaporator: int, condenser: int) -> Blueprint:
    return Blueprint(
        compression_cycle,
        ("suction", "discharge", "condensate", "after valve"),
        (
            Component("compressor", [0], [1]),
            Component("condenser", [1], [2], 1),
            Component("valve", [2], [3]),
            Component("evaporator", [3], [0], 0),
        ),
        (
            _saturation("evaporating_C", evaporator),
            _saturation("condensing_C", condenser),
            Setting("superheat_K", 20.0),
            Setting("subcooling_K", 30.0),
        ),
    )


TRANSFORMER = _absorption(absorption.TRANSFORMER_ROLES)
ABSORPTION_CHILLER = _absorption(absorption.CHILLER_ROLES)
COMPRESSION_CHILLER = _compression(cy.LOAD, cy.SINK)
HEAT_PUMP = _compression(cy.SOURCE, cy.LOAD)
