"""The wet tower of least annual cost for a plant, for problems that compare their own cooler with one."""

from typing import NamedTuple

import numpy as np

from moodesign.kernels import Floats
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.cooling.air import fill_wet_bulbs
from moodesign.kernels.cooling.dispatch import M3_PER_KG_S_HOUR
from moodesign.kernels.cooling.options import Option, Plant
from moodesign.kernels.turbine import Turbine, rejected_heat
from moodesign.problems.cooling.assumptions import Costs, Equipment
from moodesign.problems.cooling.capital import capital_items
from moodesign.problems.cooling.system import build_system, design_options
from moodesign.problems.cooling.variables import DESIGN_DUTY

HOTTEST = ZERO_C + 80.0
SHED_PENALTY = 20.0  # times the capital for a whole load: a tower that sheds load is no alternative


class WetTower(NamedTuple):
    design: dict[str, float]  # in the variables of the problem `cooling`
    capital_USD: float
    gross_energy_MWh: float
    net_energy_MWh: float
    water_m3: float
    max_condensing_C: float
    shed_share: float  # in the worst period


def cheapest_wet_tower(
    turbine: Turbine,
    T_max: float,
    periods: Floats,
    *,
    capital_charge: float,
    electricity_price_USD_kWh: float,
    water_price_USD_m3: float,
    costs: Costs | None = None,
) -> WetTower:
    """Least capital charge plus water less the value of net output, with every period run for most output.

    `periods` has the columns T [K], humidity ratio, pressure [Pa], load and hours a year; keep them to a
    few hundred. To hold a set point, make it the turbine's floor. Load is shed above `T_max`, at most 80 C.
    """
    from scipy.optimize import minimize

    periods = periods[periods[:, 3] > 0.0]
    states, hours = np.ascontiguousarray(periods[:, [0, 0, 1, 2, 3]], dtype=float), periods[:, 4]
    fill_wet_bulbs(states)
    plant = Plant(turbine, max(min(T_max, HOTTEST), turbine.T_floor + 0.1))
    scale = states[:, -1].max() * rejected_heat(turbine, turbine.T_floor) / DESIGN_DUTY
    names = ("wet_air_flow_kg_s", "condenser_UA_MW_K", "wet_water_ratio", "wet_fill_factor")
    assumed, prices = Equipment(), costs or Costs()

    def rate(logs: Floats) -> WetTower:
        sizes = dict(zip(names, np.exp(logs).tolist(), strict=True))
        system = build_system({"system": "wet", **sizes}, assumed)
        options, counts = design_options(plant, system, states)
        each = dict(zip(Option._fields, options[np.arange(len(states)), counts - 1].T, strict=True))
        return WetTower(
            sizes,
            sum(capital_items(prices, sizes, system, float(each["water"].max())).values()),
            1e-6 * float(hours @ each["gross"]),
            1e-6 * float(hours @ each["net"]),
            M3_PER_KG_S_HOUR * float(hours @ each["water"]),
            float(each["T_cond"].max()) - ZERO_C,
            float(np.max(1.0 - each["load"] / states[:, -1])),
        )

    def annual_cost(logs: Floats) -> float:
        tower = rate(logs)
        cost = capital_charge * tower.capital_USD * (1.0 + SHED_PENALTY * tower.shed_share)
        return (
            cost
            + water_price_USD_m3 * tower.water_m3
            - 1e3 * electricity_price_USD_kWh * tower.net_energy_MWh
        )

    start = np.log([3000.0 * scale, 12.0 * scale, 0.9, 1.2])
    bounds = np.log([(200.0 * scale, 12e3 * scale), (scale, 60.0 * scale), (0.6, 2.0), (0.5, 2.0)])
    simplex = np.vstack([start, start - 0.35 * np.eye(4)])
    options = {"initial_simplex": simplex, "xatol": 0.01, "fatol": 200.0 * scale, "maxfev": 400}
    return rate(minimize(annual_cost, start, method="Nelder-Mead", bounds=bounds, options=options).x)
