"""One design through a year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from moodesign.authoring import Output
from moodesign.kernels import Floats
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.cooling.air import Hour
from moodesign.kernels.cooling.condenser import Condenser
from moodesign.kernels.cooling.dispatch import M3_PER_KG_S_HOUR, Schedule, Steps, blend, spend, water_steps
from moodesign.kernels.cooling.dry_tower import tube_reynolds, tube_velocity
from moodesign.kernels.cooling.dry_tower_hours import open_inverse_froude
from moodesign.kernels.cooling.options import FAILED, ICING, WATER, Option, Plant
from moodesign.problems.cooling.assumptions import Costs, Equipment
from moodesign.problems.cooling.capital import capital_items
from moodesign.problems.cooling.system import System, build_system, design_options, thesis_options
from moodesign.problems.cooling.year import Year

LEAST_REYNOLDS = 1e4
ROUNDING = 1e-11  # kept back from the budget, so that no order of summing exceeds it

OUTPUTS = (
    Output("net_energy_MWh", "a year's output less the cooling system's fans and pumps"),
    Output("water_m3", "a year's make-up water"),
    Output("annual_cost_USD", "capital charge, maintenance and water; screening grade"),
    Output("capital_USD", "installed cost; screening grade"),
    Output("net_revenue_USD", "what the net energy earns, less the annual cost"),
    Output("gross_energy_MWh", "the turbine's output"),
    Output("auxiliary_energy_MWh", "fans and pumps"),
    Output("water_value_kWh_m3", "what one more cubic metre would add; 0 once no more is useful"),
    Output("water_value_USD_m3", "what that would earn: more water pays at any price below it"),
    Output("least_water_m3", "with which the system can run"),
    Output("useful_water_m3", "beyond which more earns nothing"),
    Output("peak_water_kg_s", "the most that any hour can use; it sizes the supply"),
    Output("mean_condensing_C", "over the operating hours"),
    Output("max_condensing_C", "in the worst hour"),
    Output("shed_share", "of the scheduled load, dropped to keep the condenser within its limit"),
    Output("icing_hours", "in which water bypasses the fill to keep from freezing", unit="h"),
    Output("failed_hours", "that could not be solved, and produce nothing", unit="h"),
    Output("inverse_froude", "at a dry tower's outlet in the hottest hour; 0 without one"),
    Output("tube_velocity_m_s", "of the water in a dry tower's tubes; 0 without one"),
    Output("correlation_excess", "shortfall of those tubes' Reynolds number from 10,000, as a share of it"),
)


@dataclass
class Site:
    """All that a study holds fixed."""

    plant: Plant
    rows: pd.DataFrame  # the operating hours
    step: float  # of the weather [h]
    hourly: Year
    binned: Year
    finer: Year  # in dry bulb
    equipment: Equipment
    costs: Costs
    budget: float  # [m3]
    capital_charge: float  # with maintenance [1/year]
    water_price: float
    thesis: bool = False
    rated: Condenser | None = None  # a cell of an A-frame, in place of the generic condenser
    cell_cost: float | None = None
    searching: bool = False  # set by the search while it runs: the model then rates the bins

    def bins_for(self, system: str) -> Year:
        """A dry tower's sprays go from none to full within a few kelvin, which wide cells blur."""
        return self.finer if system == "nddct_spray" else self.binned


class Operation(NamedTuple):
    system: System
    periods: Floats  # for each period of the year, the fields of an Option
    schedule: Schedule
    steps: Steps
    useful_water: float
    peak_water: float


def operate(site: Site, year: Year, design: Mapping[str, Any]) -> Operation:
    system = build_system(design, site.equipment, site.rated)
    if site.thesis:
        options, counts = thesis_options(system, year.states)
    else:
        options, counts = design_options(site.plant, system, year.states)
    steps = water_steps(options, counts, year.periods)
    useful = steps.least + float(steps.volume.sum())
    most = min(useful, site.budget * (1.0 - ROUNDING))
    schedule = spend(steps, most - (1.0 - design["water_share"]) * (most - steps.least))
    periods = blend(options, year.periods, schedule.position)
    return Operation(system, periods, schedule, steps, useful, float(options[:, :, WATER].max()))


def summarise(site: Site, year: Year, design: Mapping[str, Any]) -> dict[str, float]:
    run = operate(site, year, design)
    each = dict(zip(Option._fields, run.periods.T, strict=True))
    hours, load = year.periods.hours, year.states[year.periods.row, -1]

    def total(values: Any) -> float:
        return float((hours * values).sum())

    water = total(each["water"] * M3_PER_KG_S_HOUR)
    capital = sum(capital_items(site.costs, design, run.system, run.peak_water, site.cell_cost).values())
    cost = site.capital_charge * capital + site.water_price * water
    inverse_froude, velocity, excess = 0.0, 0.0, -1.0
    if tower := run.system.tower:
        hottest = Hour(*year.states[np.argmax(year.states[:, 0])].tolist())._replace(load=float(load.max()))
        inverse_froude, velocity = open_inverse_froude(site.plant, tower, hottest), tube_velocity(tower)
        coldest = float(each["T_cold"].min(where=each["load"] > 0.0, initial=site.plant.T_max))
        excess = 1.0 - tube_reynolds(tower, coldest) / LEAST_REYNOLDS
    return {
        "net_energy_MWh": 1e-6 * total(each["net"]),
        "water_m3": water,
        "annual_cost_USD": cost,
        "capital_USD": capital,
        "net_revenue_USD": 1e-3 * total(each["net"] * year.periods.price) - cost,
        "gross_energy_MWh": 1e-6 * total(each["gross"]),
        "auxiliary_energy_MWh": 1e-6 * total(each["gross"] - each["net"]),
        "water_value_kWh_m3": run.schedule.gain,
        "water_value_USD_m3": run.schedule.value,
        "least_water_m3": run.steps.least,
        "useful_water_m3": run.useful_water,
        "peak_water_kg_s": run.peak_water,
        "mean_condensing_C": total(each["T_cond"]) / math.fsum(hours) - ZERO_C,
        "max_condensing_C": float(each["T_cond"].max()) - ZERO_C,
        "shed_share": total(load - each["load"]) / total(load),
        "icing_hours": total(each["status"] == ICING),
        "failed_hours": total(each["status"] == FAILED),
        "inverse_froude": inverse_froude,
        "tube_velocity_m_s": velocity,
        "correlation_excess": excess,
    }


def rate_cooling(case: Site, **design: Any) -> dict[str, float]:
    return summarise(case, case.bins_for(design["system"]) if case.searching else case.hourly, design)
