"""The full detail of one design, which the model reduces to its outputs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from moodesign.kernels.steam_generator.balance import Service, solve_balance
from moodesign.kernels.steam_generator.exchangers import Drum, Exchanger, size_coils, size_evaporator
from moodesign.kernels.steam_generator.fatigue import Junction, Life, life_of
from moodesign.kernels.steam_generator.plant import Plant
from moodesign.kernels.steam_generator.train import settle_drum
from moodesign.problems.steam_generator.plant import operating_point
from moodesign.problems.steam_generator.quantities import EXCHANGERS

START_KINDS = ("hot", "warm", "cold")


class Sizing(NamedTuple):
    """By exchanger, for those that the plant has. The evaporator's life is that of its drum."""

    services: dict[str, Service]
    exchangers: dict[str, Exchanger]
    lives: dict[str, Life]
    drum: Drum


def size_design(plant: Plant, variables: Mapping[str, Any]) -> Sizing:
    def bundle(name: str) -> tuple[float, float, float]:
        counts = variables[f"{name}_layers"], variables[f"{name}_tubes_per_layer"]
        return 1e-3 * variables["tube_od_mm"], float(counts[0]), float(counts[1])

    point = operating_point(variables)
    p_drum = settle_drum(plant, point, *bundle("superheater"))
    balance = solve_balance(plant.water, plant.htf, plant.process, point, p_drum)
    loop = float(variables["drums"]), float(variables["risers"]), 1e-3 * variables["riser_od_mm"]
    evaporator, drum = size_evaporator(plant, balance.evaporator, *bundle("evaporator"), *loop)
    sizing = Sizing({}, {}, {}, drum)
    for name in EXCHANGERS:
        service = getattr(balance, name)
        if service.duty != 0.0:
            sized = evaporator if name == "evaporator" else size_coils(plant, service, p_drum, *bundle(name))
            junction = Junction(sized.pressure_stress, sized.thermal_stress)
            sizing.services[name], sizing.exchangers[name] = service, sized
            sizing.lives[name] = life_of(plant, junction, service.p_in, service.T_out, p_drum)
    return sizing
