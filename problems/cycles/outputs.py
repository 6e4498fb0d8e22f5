"""Outputs in groups. Each group's kernel gives its values in the order of its declarations."""

from collections import namedtuple
from collections.abc import Sequence
from typing import Any

from moodesign import AtLeast, AtMost
from moodesign.authoring import Output
from moodesign.kernels import kernel
from moodesign.kernels.constants import BAR, ZERO_C
from moodesign.kernels.cycles import cycle as cy
from moodesign.kernels.cycles import exchanger as hx
from moodesign.kernels.cycles.sizing import Machine, Site
from moodesign.problems.cycles.case import Money

Values = tuple[float, ...]

FAILURES = (
    "a state lies outside the fluid's tables",
    "the cycle's temperatures or pressures are in the wrong order",
    "the generator's solution is not enough stronger than the absorber's",
    "the separator gets only liquid or only vapour",
    "an exchanger's temperatures cross",
    "the machine delivers nothing",
)
FAILURE = Output("failure", "0, or the number of the reason why the design cannot be rated")

APPROACH_LIMITS = (
    AtLeast("approach_margin_K", 0.0, scale=10.0, why="source and sink must allow the approaches asked for"),
    AtLeast("min_approach_K", 2.0, scale=10.0, why="closer exchangers cannot be built or controlled"),
)
SOLUTION_LIMITS = (
    AtLeast("crystallization_margin_K", 5.0, scale=20.0, why="salt that crystallizes blocks the machine"),
    AtMost("strong_fraction", 0.68, scale=0.1, why="near the end of the crystallization data"),
    AtMost("circulation_ratio", 55.0, why="a swing under about 0.01 is within the error of the properties"),
)
COST_CAVEAT = (
    "Investment is from generic module costs (Turton et al.), fit for ranking designs, not for a budget."
    " It leaves out the fluid charge, vessels, generator, cooling tower and ties to the plant."
)
SOLUTION_CAVEAT = "The solution leaves absorber and generator in equilibrium; real films fall short of it."
EXCHANGER_CAVEAT = (
    "Exchangers are counterflow, with assumed film coefficients and no working-fluid pressure drop."
)


def output_tuple(name: str, module: str, outputs: Sequence[Output]) -> Any:
    return namedtuple(name, [output.name for output in outputs], module=module)


YEAR = (
    Output("investment_EUR", "installed"),
    Output("annual_value_EUR", "power, heat and cold at their prices, less power bought and maintenance"),
    Output("annual_profit_EUR", "the value less the investment's annuity"),
    Output("levelized_cost_EUR_MWh", "annuity, maintenance and power bought, per MWh of the product"),
    Output("net_energy_MWh", "electricity in a year; negative if it is bought"),
    Output("idle_hours", "of periods in which the machine cannot run, or would lose money", unit="h"),
)


@kernel
def year_values(
    investment: float, money: Money, net_MWh: float, load_MWh: float, power_income: float, idle_hours: float
) -> Values:
    maintenance, repayment = money.maintenance_share * investment, money.capital_charge * investment
    value = power_income + load_MWh * money.load_price - maintenance
    if load_MWh > 0.0:
        levelized = (repayment + maintenance - power_income) / load_MWh
    else:
        levelized = (repayment + maintenance) / net_MWh
    return investment, value, value - repayment, levelized, net_MWh, idle_hours


COMMON = (
    *YEAR,
    Output("heat_input_kW", "taken from the source"),
    Output("heat_rejected_kW", "given to the sink"),
    Output("auxiliary_power_kW", "pumps and fans of the outer streams"),
    Output("exergy_efficiency", "exergy of the product over that given up by the source and the grid"),
    Output("first_law_residual", "imbalance of heat and work, over the largest heat flow"),
    Output("area_m2", "bare-tube area of all exchangers"),
    Output("working_flow_kg_s", "of working fluid; in an absorption machine, of water vapour"),
    Output("source_flow_kg_s", "led through the machine"),
    Output("source_outlet_C", "of that flow"),
    Output("sink_flow_kg_s", "that the design needs"),
    Output("high_pressure_bar", "absolute"),
    Output("low_pressure_bar", "absolute"),
    Output("min_approach_K", "the least temperature difference anywhere in any exchanger"),
    Output("approach_margin_K", "how far the ends at the source's and sink's inlet exceed the approaches"),
)


@kernel
def common_values(cycle: cy.Cycle, machine: Machine, site: Site, money: Money) -> Values:
    net_MWh, load_MWh = machine.net_power * money.hours / 1e6, machine.load_heat * money.hours / 1e6
    year = year_values(machine.investment, money, net_MWh, load_MWh, net_MWh * money.electricity_price, 0.0)
    source = site.streams[cy.SOURCE].curve
    given_up = machine.source_heat / machine.source_flow if machine.source_flow > 0.0 else 0.0
    if machine.load_heat > 0.0:
        exergy_efficiency = machine.load_exergy / (max(0.0, machine.source_exergy) - machine.net_power)
    else:
        exergy_efficiency = machine.net_power / machine.source_exergy
    return (
        *year,
        machine.source_heat / 1e3,
        machine.sink_heat / 1e3,
        machine.auxiliary_power / 1e3,
        exergy_efficiency,
        machine.first_law_residual,
        machine.areas.sum(),
        machine.flow,
        machine.source_flow,
        hx.temperature_at(source, source[-1, hx.H] - given_up) - ZERO_C,
        machine.sink_flow,
        cycle.gauges[cy.P_HIGH] / BAR,
        cycle.gauges[cy.P_LOW] / BAR,
        # Rounded, so that an approach that is met exactly does not miss its limit by 1e-13.
        round(machine.pinch, 6),
        round(machine.approach_margin, 6) + 0.0,
    )


POWER = (
    Output("net_power_kW", "at the terminals, less all pumps and fans"),
    Output("cycle_efficiency", "turbine less pump shaft work, over the heat input"),
    Output("net_efficiency", "net power over the heat input"),
    Output("turbine_quality", "vapour share by mass at the turbine's outlet"),
    Output("pressure_ratio", "across the turbine"),
)


@kernel
def power_values(cycle: cy.Cycle, machine: Machine) -> Values:
    return (
        machine.net_power / 1e3,
        machine.flow * cycle.balanced_work / machine.source_heat,
        machine.net_power / machine.source_heat,
        cycle.gauges[cy.TURBINE_QUALITY],
        cycle.gauges[cy.PRESSURE_RATIO],
    )


@kernel
def power_failure(machine: Machine) -> int:
    return cy.NO_POWER if machine.failure == cy.RATED and not machine.net_power > 0.0 else machine.failure


LIFTING = (
    Output("useful_energy_MWh", "heat or cold delivered in a year"),
    Output("electric_power_kW", "of compressor, pumps and fans"),
    Output("lift_K", "from the evaporator to the condenser; in a heat transformer, to the absorber's outlet"),
    Output("peak_temperature_C", "of the solution, or at the compressor's outlet"),
    Output("weak_fraction", "LiBr by mass leaving the absorber; 0 without solution"),
    Output("strong_fraction", "LiBr by mass leaving the generator; 0 without solution"),
    Output("circulation_ratio", "strong solution per kg of vapour; 0 without solution"),
    Output("crystallization_margin_K", "of the solution where it is closest; 100 without solution"),
)


@kernel
def lifting_values(cycle: cy.Cycle, machine: Machine, money: Money) -> Values:
    gauges = cycle.gauges
    return (
        machine.load_heat * money.hours / 1e6,
        -machine.net_power / 1e3,
        gauges[cy.LIFT],
        gauges[cy.T_PEAK] - ZERO_C,
        gauges[cy.WEAK_FRACTION],
        gauges[cy.STRONG_FRACTION],
        gauges[cy.CIRCULATION],
        gauges[cy.CRYSTALLIZATION_MARGIN],
    )


# Outputs whose limits also hold in every period: (gauge, its value at an output of 0, its rise per unit).
GAUGE_OF = {
    "high_pressure_bar": (cy.P_HIGH, 0.0, BAR),
    "low_pressure_bar": (cy.P_LOW, 0.0, BAR),
    "pressure_ratio": (cy.PRESSURE_RATIO, 0.0, 1.0),
    "turbine_quality": (cy.TURBINE_QUALITY, 0.0, 1.0),
    "volume_ratio": (cy.VOLUME_RATIO, 0.0, 1.0),
    "critical_margin_K": (cy.CRITICAL_MARGIN, 0.0, 1.0),
    "vapour_share": (cy.VAPOUR_SHARE, 0.0, 1.0),
    "peak_temperature_C": (cy.T_PEAK, ZERO_C, 1.0),
    "discharge_superheat_K": (cy.DISCHARGE_SUPERHEAT, 0.0, 1.0),
    "lift_K": (cy.LIFT, 0.0, 1.0),
    "weak_fraction": (cy.WEAK_FRACTION, 0.0, 1.0),
    "strong_fraction": (cy.STRONG_FRACTION, 0.0, 1.0),
    "circulation_ratio": (cy.CIRCULATION, 0.0, 1.0),
    "crystallization_margin_K": (cy.CRYSTALLIZATION_MARGIN, 0.0, 1.0),
}
