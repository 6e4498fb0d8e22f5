"""A model of your own, with an inner loop: size a pump and its pipe, and let the speed follow.

Run it with `python runs/pump_station.py`, or `moodesign run runs/pump-station.toml`. The figures are made up.
"""

import math
from typing import NamedTuple

from moodesign import AtLeast, AtMost, Choice, Integer, Minimize, Problem, Real, kernel, optimize


class Site(NamedTuple):
    flow_m3_s: float = 0.2
    lift_m: float = 25.0
    length_m: float = 1500.0


class Rating(NamedTuple):
    investment_EUR: float
    power_kW: float
    spare_head_m: float
    velocity_m_s: float


@kernel  # remove this line and the same function runs as plain Python
def pump_station(bore_m: float, pumps: int, lining: str, speed: float, case: Site) -> Rating:
    friction, price = (0.014, 1150.0) if lining == "epoxy" else (0.022, 1000.0)
    velocity = case.flow_m3_s / (math.pi / 4 * bore_m**2)
    needed = case.lift_m + friction * case.length_m / bore_m * velocity**2 / (2 * 9.81)
    flow = case.flow_m3_s / pumps / 0.1  # relative to one pump's best point
    head = 60 * speed**2 - 12 * flow**2
    efficiency = 0.82 * math.exp(-((flow / speed - 1) ** 2))
    power = 9.81 * case.flow_m3_s * head / efficiency
    return Rating(price * bore_m * case.length_m + 40_000 * pumps, power, head - needed, velocity)


problem = Problem(
    name="pump-station",
    case=Site,
    design=[Real("bore_m", 0.2, 0.7), Integer("pumps", 1, 4), Choice("lining", ("cement", "epoxy"))],
    operating=[Real("speed", 0.5, 1.2)],  # set by the inner loop, for each design
    objectives=[Minimize("power_kW"), Minimize("investment_EUR")],
    constraints=[AtLeast("spare_head_m", 0.0, why="the pumps must deliver"), AtMost("velocity_m_s", 3.0)],
    model=pump_station,
)

if __name__ == "__main__":
    print(optimize(problem, evaluations=5000, seed=1).front)
