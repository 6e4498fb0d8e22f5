"""The whole train: the model that a search calls, in users' units."""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.constants import BAR, ZERO_C
from moodesign.kernels.steam_generator.balance import Balance, Service, solve_balance
from moodesign.kernels.steam_generator.circulation import STALLED_HEIGHT
from moodesign.kernels.steam_generator.cost import SMALLEST_SHELL
from moodesign.kernels.steam_generator.exchangers import Exchanger, size_coils, size_evaporator
from moodesign.kernels.steam_generator.plant import Operating, Plant

# Why a design cannot be rated, in the order in which causes lead to one another.
SOUND, UNSETTLED, OUTSIDE_TABLE, BACKWARDS, CROSSED, NO_BORE, TINY_SHELL, STALLED = range(8)
FAILURES = (
    "the superheater loses so much pressure that no drum pressure feeds it",
    "a temperature leaves the range of the heat-transfer fluid's data, or of water's",
    "an exchanger would have to cool its water or steam: move pinch_K, approach_K or reheat_mid_C",
    "oil and water temperatures cross in an exchanger: move the oil shares or reheat_mid_C",
    "a wall is too thick for its tube or pipe",
    "a shell is too small for the cost correlation (178 mm or less)",
    "friction outweighs buoyancy in the risers at any height",
)


class Rating(NamedTuple):
    cost_USD: float
    water_dp_bar: float
    htf_dp_bar: float
    drum_rate_K_min: float
    superheater_rate_K_min: float
    economizer_rate_K_min: float
    cold_reheater_rate_K_min: float
    hot_reheater_rate_K_min: float
    pressure_fatigue_usage: float
    steam_kg_s: float
    htf_kg_s: float
    htf_return_C: float
    htf_return_rise_K: float
    drum_bar: float
    min_approach_K: float
    area_m2: float
    mass_t: float
    drum_id_mm: float
    drum_wall_mm: float
    loop_height_m: float
    boiling_crisis_ratio: float
    choking_ratio: float
    economizer_tube_velocity_m_s: float
    evaporator_tube_velocity_m_s: float
    superheater_tube_velocity_m_s: float
    cold_reheater_tube_velocity_m_s: float
    hot_reheater_tube_velocity_m_s: float
    economizer_shell_velocity_m_s: float
    superheater_shell_velocity_m_s: float
    cold_reheater_shell_velocity_m_s: float
    hot_reheater_shell_velocity_m_s: float
    htf_dp_superheater_economizer_bar: float
    htf_dp_superheater_reheater_bar: float
    htf_dp_reheater_economizer_bar: float
    htf_dp_reheaters_bar: float
    correlation_excess: float
    failure: int


@kernel
def settle_drum(plant: Plant, point: Operating, od: float, layers: float, per_layer: float) -> float:
    """The drum pressure: frozen, or the live steam's plus this superheater's loss. NaN if there is none."""
    process = plant.process
    p = process.p_live + process.frozen_superheater_dp
    if not process.coupled:
        return p
    p_before = miss_before = 0.0
    for step in range(30):
        service = solve_balance(plant.water, plant.htf, process, point, p).superheater
        miss = process.p_live + size_coils(plant, service, p, od, layers, per_layer).water_dp - p
        if abs(miss) < 1e-13 * p:
            return p + miss
        move = miss * (p - p_before) / (miss_before - miss) if step else miss
        p_before, miss_before, p = p, miss, p + move
        if not p > process.p_live:
            break
    return math.nan


@kernel
def failure_of(service: Service, exchanger: Exchanger) -> int:
    if service.duty == 0.0:
        return SOUND
    if math.isnan(service.duty + service.T_htf_in + service.T_htf_out):
        return OUTSIDE_TABLE
    if service.duty < 0.0 or service.m_htf <= 0.0:
        return BACKWARDS
    if exchanger.least_difference <= 0.0:
        return CROSSED
    if not (
        math.isfinite(exchanger.water_dp + exchanger.htf_dp + exchanger.rate) and exchanger.tube_Re > 0.0
    ):
        return NO_BORE
    return TINY_SHELL if exchanger.shell_id <= SMALLEST_SHELL else SOUND


@kernel
def _nominal_return(plant: Plant, point: Operating, balance: Balance) -> float:
    if point == plant.nominal:
        return balance.T_htf_return
    p_drum = balance.evaporator.p_in
    return solve_balance(plant.water, plant.htf, plant.process, plant.nominal, p_drum).T_htf_return


@kernel
def rate_train(
    case: Plant,
    tube_od_mm: float,
    economizer_layers: int,
    economizer_tubes_per_layer: int,
    evaporator_layers: int,
    evaporator_tubes_per_layer: int,
    superheater_layers: int,
    superheater_tubes_per_layer: int,
    cold_reheater_layers: int,
    cold_reheater_tubes_per_layer: int,
    hot_reheater_layers: int,
    hot_reheater_tubes_per_layer: int,
    drums: int,
    risers: int,
    riser_od_mm: float,
    pinch_K: float,
    approach_K: float,
    reheat_mid_C: float,
    superheater_htf_share: float,
    economizer_htf_share: float,
) -> Rating:
    point = Operating(pinch_K, approach_K, reheat_mid_C + ZERO_C, superheater_htf_share, economizer_htf_share)
    od = 1e-3 * tube_od_mm
    layers, per_layer = float(superheater_layers), float(superheater_tubes_per_layer)
    p = settle_drum(case, point, od, layers, per_layer)
    balance = solve_balance(case.water, case.htf, case.process, point, p)
    sh = size_coils(case, balance.superheater, p, od, layers, per_layer)
    layers, per_layer = float(economizer_layers), float(economizer_tubes_per_layer)
    eco = size_coils(case, balance.economizer, p, od, layers, per_layer)
    layers, per_layer = float(cold_reheater_layers), float(cold_reheater_tubes_per_layer)
    cold = size_coils(case, balance.cold_reheater, p, od, layers, per_layer)
    layers, per_layer = float(hot_reheater_layers), float(hot_reheater_tubes_per_layer)
    hot = size_coils(case, balance.hot_reheater, p, od, layers, per_layer)
    layers, per_layer = float(evaporator_layers), float(evaporator_tubes_per_layer)
    eva, drum = size_evaporator(
        case, balance.evaporator, od, layers, per_layer, float(drums), float(risers), 1e-3 * riser_od_mm
    )

    failure = UNSETTLED if math.isnan(p) else STALLED if drum.loop_height >= STALLED_HEIGHT else SOUND
    cost = water_dp = area = mass = usage = excess = 0.0
    approach = math.inf
    for service, exchanger in (
        (balance.economizer, eco),
        (balance.evaporator, eva),
        (balance.superheater, sh),
        (balance.cold_reheater, cold),
        (balance.hot_reheater, hot),
    ):
        cause = failure_of(service, exchanger)
        if cause != SOUND and (failure == SOUND or cause < failure):
            failure = cause
        cost += exchanger.cost
        water_dp += exchanger.water_dp
        area += exchanger.area
        mass += exchanger.mass
        usage = max(usage, exchanger.pressure_usage)
        excess = max(excess, exchanger.correlation_excess)
        if service.duty != 0.0:
            approach = min(approach, exchanger.least_difference)

    # Of two parallel exchangers the easier one is throttled, so the oil loses what its worst path does.
    paths = (
        (sh.htf_dp + eco.htf_dp + eva.htf_dp) / BAR,
        (sh.htf_dp + cold.htf_dp + eva.htf_dp) / BAR,
        (hot.htf_dp + eco.htf_dp + eva.htf_dp) / BAR,
        (hot.htf_dp + cold.htf_dp + eva.htf_dp) / BAR,
    )
    return Rating(
        cost_USD=cost,
        water_dp_bar=water_dp / BAR,
        htf_dp_bar=max(paths),
        drum_rate_K_min=60.0 * eva.rate,
        superheater_rate_K_min=60.0 * sh.rate,
        economizer_rate_K_min=60.0 * eco.rate,
        cold_reheater_rate_K_min=60.0 * cold.rate,
        hot_reheater_rate_K_min=60.0 * hot.rate,
        pressure_fatigue_usage=usage,
        steam_kg_s=balance.evaporator.m_water,
        htf_kg_s=balance.evaporator.m_htf,
        htf_return_C=balance.T_htf_return - ZERO_C,
        htf_return_rise_K=balance.T_htf_return - _nominal_return(case, point, balance),
        drum_bar=p / BAR,
        min_approach_K=approach,
        area_m2=area,
        mass_t=1e-3 * mass,
        drum_id_mm=1e3 * drum.bore,
        drum_wall_mm=1e3 * drum.wall,
        loop_height_m=drum.loop_height,
        boiling_crisis_ratio=drum.boiling_crisis_ratio,
        choking_ratio=drum.choking_ratio,
        economizer_tube_velocity_m_s=eco.tube_velocity,
        evaporator_tube_velocity_m_s=eva.tube_velocity,
        superheater_tube_velocity_m_s=sh.tube_velocity,
        cold_reheater_tube_velocity_m_s=cold.tube_velocity,
        hot_reheater_tube_velocity_m_s=hot.tube_velocity,
        economizer_shell_velocity_m_s=eco.shell_velocity,
        superheater_shell_velocity_m_s=sh.shell_velocity,
        cold_reheater_shell_velocity_m_s=cold.shell_velocity,
        hot_reheater_shell_velocity_m_s=hot.shell_velocity,
        htf_dp_superheater_economizer_bar=paths[0],
        htf_dp_superheater_reheater_bar=paths[1],
        htf_dp_reheater_economizer_bar=paths[2],
        htf_dp_reheaters_bar=paths[3],
        correlation_excess=excess,
        failure=failure,
    )
