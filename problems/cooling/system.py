"""From a design in the user's units to its equipment, and that equipment's options in every hour."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from moodesign.kernels import Floats, Ints
from moodesign.kernels.constants import BAR, ZERO_C
from moodesign.kernels.cooling import thesis
from moodesign.kernels.cooling.air import GRAVITY, Precooler
from moodesign.kernels.cooling.bundle import FACE_AREA
from moodesign.kernels.cooling.condenser import NO_CONDENSER, Condenser, condenser_options
from moodesign.kernels.cooling.dry_tower import SIN_THETA, DryTower
from moodesign.kernels.cooling.dry_tower_hours import dry_tower_options
from moodesign.kernels.cooling.hybrid import wet_options
from moodesign.kernels.cooling.options import Plant, empty_options
from moodesign.kernels.cooling.wet_train import WetTrain
from moodesign.problems.cooling.assumptions import Equipment
from moodesign.problems.cooling.variables import WITH_ACC, WITH_DRY_TOWER, WITH_WET_TOWER

MOST_INVERSE_FROUDE = 3.0


class System(NamedTuple):
    tower: DryTower | None
    condenser: Condenser | None
    precooler: Precooler
    train: WetTrain | None


def build_system(design: Mapping[str, Any], assumed: Equipment, rated: Condenser | None = None) -> System:
    """`rated` is one cell of an A-frame, which then stands in for the generic condenser."""
    name = design["system"]
    return System(
        _dry_tower(design, assumed) if name in WITH_DRY_TOWER else None,
        _condenser(design, assumed, rated) if name in WITH_ACC else None,
        _precooler(design, assumed),
        _wet_train(design, assumed) if name in WITH_WET_TOWER else None,
    )


def _dry_tower(design: Mapping[str, Any], assumed: Equipment) -> DryTower:
    diameter = float(design["tower_diameter_m"])
    bundles = float(
        max(1, round(design["tower_coverage"] * 0.25 * math.pi * diameter**2 / SIN_THETA / FACE_AREA))
    )
    return DryTower(
        height=diameter * design["tower_height_ratio"],
        inlet_height=diameter / design["tower_inlet_ratio"],
        outlet_diameter=diameter * design["tower_outlet_ratio"],
        base_diameter=diameter,
        face_area=bundles * FACE_AREA,
        bundles=bundles,
        water_flow=float(design["tower_water_flow_kg_s"]),
        UA=1e6 * design["condenser_UA_MW_K"],
        circuit_drop=BAR * assumed.tower_circuit_dp_bar,
        pump_efficiency=assumed.pump_efficiency,
        most_inverse_froude=MOST_INVERSE_FROUDE,
    )


def _condenser(design: Mapping[str, Any], assumed: Equipment, rated: Condenser | None) -> Condenser:
    if rated:
        return rated._replace(area=rated.area * design["aframe_cells"])
    return NO_CONDENSER._replace(
        area=float(design["acc_area_m2"]),
        velocity=float(design["acc_velocity_m_s"]),
        min_speed=assumed.acc_min_speed,
        fan_efficiency=assumed.acc_fan_efficiency,
        steam_conductance=assumed.acc_steam_side_W_m2K,
    )


def _precooler(design: Mapping[str, Any], assumed: Equipment) -> Precooler:
    none = Precooler(0.0, 0.0, 0.0, 0.0, assumed.precooling_water_factor, assumed.icing_C + ZERO_C)
    if design["system"] == "acc_pad":
        return none._replace(
            pad_depth=float(design["pad_depth_m"]), pad_velocity=float(design["pad_velocity_m_s"])
        )
    sprays = {"nddct_spray": "tower_spray_effectiveness", "acc_spray": "acc_spray_effectiveness"}
    if design["system"] not in sprays:
        return none
    work = GRAVITY * assumed.spray_head_m / assumed.pump_efficiency
    return none._replace(spray_effectiveness=float(design[sprays[design["system"]]]), pump_work=work)


def _wet_train(design: Mapping[str, Any], assumed: Equipment) -> WetTrain:
    air_flow, fill = float(design["wet_air_flow_kg_s"]), design["wet_fill_factor"]
    water_flow = air_flow * design["wet_water_ratio"]
    return WetTrain(
        air_flow=air_flow,
        water_flow=water_flow,
        merkel=assumed.fill_merkel * fill,
        merkel_exponent=assumed.fill_exponent,
        UA=1e6 * design["condenser_UA_MW_K"],
        fan_power=1e3 * assumed.wet_fan_kJ_kg * air_flow * (1.0 + assumed.wet_fill_loss_share * (fill - 1.0)),
        pump_power=water_flow * GRAVITY * assumed.wet_head_m / assumed.pump_efficiency,
        min_speed=assumed.wet_min_speed,
        drift=assumed.drift_share,
        cycles=assumed.concentration_cycles,
        T_icing=assumed.icing_C + ZERO_C,
        min_approach=assumed.min_approach_K,
    )


def design_options(plant: Plant, system: System, states: Floats) -> tuple[Floats, Ints]:
    options, counts = empty_options(len(states))
    if system.tower:
        dry_tower_options(plant, system.tower, system.precooler, states, options, counts)
    if system.condenser:
        condenser_options(plant, system.condenser, system.precooler, states, options, counts)
    if system.train:
        wet_options(plant, system.train, system.condenser or NO_CONDENSER, states, options, counts)
    return options, counts


def thesis_options(system: System, states: Floats) -> tuple[Floats, Ints]:
    """One for each hour: the thesis leaves nothing to choose."""
    options, counts = empty_options(len(states))
    if system.tower:
        unlimited = system.tower._replace(most_inverse_froude=thesis.MOST_INVERSE_FROUDE)
        thesis.thesis_dry_tower(thesis.ANDASOL, unlimited, system.precooler, states, options[:, 0])
    elif system.train:
        thesis.thesis_wet_tower(thesis.ANDASOL, system.train, states, options[:, 0])
    else:
        thesis.thesis_condenser(thesis.ANDASOL, system.precooler, states, options[:, 0])
    return options, counts + 1
