"""Installed cost, item by item. The reference sizes are those that the keys of `Costs` name."""

import math
from collections.abc import Mapping
from typing import Any

from moodesign.kernels.cooling.air import PAD_DEPTH, R_AIR
from moodesign.kernels.cooling.condenser import draft
from moodesign.problems.cooling.assumptions import Costs
from moodesign.problems.cooling.system import System

SCREENING = "Costs are screening grade (about +-50 %), and any ranking of the systems rests on them."
RATED_T, RATED_P, RATED_T_COND = 310.55, 94800.0, 332.55  # the design point of Gasco Arranz (2022)


def capital_items(
    costs: Costs,
    design: Mapping[str, Any],
    system: System,
    peak_water: float,
    cell_cost: float | None = None,
) -> dict[str, float]:
    """[USD]. `peak_water` [kg/s] is the most that the system can put to use in any hour."""
    tower, condenser, precooler, train = system
    items: dict[str, float] = {}
    if tower:
        shell = (
            0.5
            * math.pi
            * (tower.base_diameter + tower.outlet_diameter)
            * (tower.height - tower.inlet_height)
        )
        items["dry tower shell"] = costs.tower_shell_USD_m2 * shell
        items["dry tower bundles"] = (
            costs.tower_bundles_USD * (tower.face_area / 4444.6) ** costs.tower_bundles_exponent
        )
    if condenser:
        full_speed = draft(condenser, 1.0, RATED_T, RATED_P, RATED_T_COND)
        if cell_cost is None:
            items["condenser bundles"] = (
                costs.acc_bundles_USD * (condenser.area / 2015.0) ** costs.acc_bundles_exponent
            )
            items["condenser fans"] = (
                costs.acc_fans_USD * (full_speed.power / 1.24e6) ** costs.acc_fans_exponent
            )
        else:
            items["A-frame cells"] = cell_cost * design["aframe_cells"]
        if precooler.pad_depth > 0.0:
            face = full_speed.air_flow * R_AIR * RATED_T / (RATED_P * precooler.pad_velocity)
            items["pads"] = costs.pad_USD_m2 * face * precooler.pad_depth / PAD_DEPTH
    if train:
        fill = 1.0 + costs.wet_fill_share * (design["wet_fill_factor"] - 1.0)
        items["wet tower"] = (
            costs.wet_tower_USD * (train.air_flow / 8562.0) ** costs.wet_tower_exponent * fill
        )
    if loop := tower or train:
        items["surface condenser"] = costs.condenser_USD * (loop.UA / 46.7e6) ** costs.condenser_exponent
        items["circulating pumps"] = costs.pumps_USD * (loop.water_flow / 8562.0) ** costs.pumps_exponent
        items["circulating pipes"] = costs.piping_USD * (loop.water_flow / 8562.0) ** costs.piping_exponent
    if precooler.spray_effectiveness > 0.0:
        items["sprays"] = costs.sprays_USD * peak_water
    if peak_water > 0.0:
        items["water supply"] = costs.make_up_USD * (peak_water / 183.1) ** costs.make_up_exponent
    return items
