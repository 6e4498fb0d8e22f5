"""Published figures beside ours."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from moodesign.authoring import Check
from moodesign.kernels import Floats
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.cooling import thesis
from moodesign.kernels.cooling.air import Hour, fill_humidities, pad_effectiveness
from moodesign.kernels.cooling.condenser import draft
from moodesign.kernels.cooling.dispatch import M3_PER_KG_S_HOUR
from moodesign.kernels.cooling.dry_tower import (
    DryTower,
    airflow,
    inlet_temperature,
    natural_air_flow,
    water_temperatures,
)
from moodesign.kernels.cooling.options import NET, WATER
from moodesign.kernels.turbine import gross_power, rejected_heat
from moodesign.problems.cooling.assumptions import Equipment
from moodesign.problems.cooling.capital import RATED_P, RATED_T, RATED_T_COND
from moodesign.problems.cooling.system import build_system, thesis_options
from moodesign.problems.cooling.variables import THESIS_DESIGN

THESIS, KROGER = "Gasco Arranz (2022)", "Kroger's dry tower, in Gasco Arranz (2022), Table 16"
KROGER_TOWER = DryTower(
    120.0, 13.67, 58.0, 82.958, 4625.33376, 142.0, 4390.0, 1e7, 0.0, 1.0, thesis.MOST_INVERSE_FROUDE
)

MONTH_HOURS = 8.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Gross output by month [kWh], Tables 20 and 23.
ACC_GROSS = (
    *(14652581, 13110208, 14337692, 13753121, 13938897, 13166470),
    *(13455681, 13501516, 13337012, 14050228, 13965805, 14625828),
)
WET_GROSS = (
    *(15227311, 13675323, 15007412, 14464704, 14771083, 14138426),
    *(14566214, 14537717, 14177150, 14769495, 14565608, 15181792),
)
# Table 24: net output [kWh] and water [m3], and the share by which our water may differ on monthly means.
ANNUAL = {
    "nddct": (162490062, 0.0, 0.0),
    "nddct_spray": (163825389, 97093.9, 0.03),
    "acc": (154019984, 0.0, 0.0),
    "acc_spray": (156711484, 113845.4, 0.005),
    "acc_pad": (157673881, 176370.2, 0.005),
    "wet": (169943034, 416922.6, 0.035),
}


def thesis_months() -> Floats:
    """The thesis's weather is unpublished, but two of its tables are linear in dry and wet bulb."""
    line, months = thesis.ANDASOL, np.zeros((12, 5))
    steps = ((ACC_GROSS, thesis.ABOVE_INLET_AIR), (WET_GROSS, thesis.ABOVE_WET_BULB))
    for column, (gross, step) in enumerate(steps):
        lost = line.power[0] - 1e3 * np.array(gross) / MONTH_HOURS
        months[:, column] = line.T[0] + lost * np.diff(line.T) / -np.diff(line.power) - step
    months[:, 3:] = RATED_P, 1.0
    fill_humidities(months)
    return months


def rate_kroger_tower() -> dict[str, float]:
    """Water enters at 61.45 C, in air at 15.6 C and 84.6 kPa."""
    from scipy.optimize import brentq

    tower, hour = KROGER_TOWER, Hour(ZERO_C + 15.6, ZERO_C, 0.0, 84600.0, 1.0)
    T3 = inlet_temperature(tower, hour, 0.0)

    def excess(duty: float) -> float:
        return (
            water_temperatures(tower, T3, duty, natural_air_flow(tower, hour, T3, duty)).T_hot
            - ZERO_C
            - 61.45
        )

    duty = float(brentq(excess, 1e8, 6e8))
    air_flow = natural_air_flow(tower, hour, T3, duty)
    air = airflow(tower, hour, T3, duty, air_flow)
    return {
        "duty, MW": 1e-6 * duty,
        "air flow, kg/s": air_flow,
        "draft, Pa": air.draft,
        "cold water, C": water_temperatures(tower, T3, duty, air_flow).T_cold - ZERO_C,
        "air leaving, C": air.T_out - ZERO_C,
    }


def _tower_checks() -> Iterator[Check]:
    by_kroger = ((327.639, 1.64), (10285.151, 51.4), (103.07, 1.03), (43.59495, 0.06), (47.09708, 0.06))
    by_thesis = ((327.071, 0.065), (10257.778, 2.05), (103.861, 0.02), (43.6259, 0.005), (47.12647, 0.005))
    for (figure, ours), kroger, own in zip(rate_kroger_tower().items(), by_kroger, by_thesis, strict=True):
        yield Check(KROGER, figure, kroger[0], ours, kroger[1], "validated")
        yield Check(f"{THESIS}, Table 16", figure, own[0], ours, own[1], "validated")


def _design_point_checks() -> Iterator[Check]:
    source, T_cond = f"{THESIS}, Table 17", ZERO_C + 29.5
    note = "the sign and constant of Eq. (3) are misprinted"
    yield Check(source, "duty, W", 87110243.21, rejected_heat(thesis.ANDASOL, T_cond), 0.9, "validated")
    yield Check(
        source, "gross output, W", 58992971.45, gross_power(thesis.ANDASOL, T_cond), 0.6, "validated", note
    )
    yield Check(
        f"{THESIS}, 2.3.4.1", "pad effectiveness", 0.9286, pad_effectiveness(0.2, 1.0), 1e-4, "validated"
    )
    hybrid = build_system({"system": "hybrid", **THESIS_DESIGN}, Equipment())
    assert hybrid.condenser and hybrid.train
    fans = 1e-3 * draft(hybrid.condenser, 1.0, RATED_T, RATED_P, RATED_T_COND).power
    note = "our bundle, sized for the thesis's UA and air flow"
    yield Check(f"{THESIS}, Table 11", "condenser's fans, kW", 4066.8, fans, 163.0, "consistent", note)
    yield Check(
        f"{THESIS}, Table 15", "wet tower's pump, kW", 1020, 1e-3 * hybrid.train.pump_power, 1.0, "validated"
    )


def _annual_checks() -> Iterator[Check]:
    source, months = f"{THESIS}, Table 24", thesis_months()
    for name, (energy, water, share) in ANNUAL.items():
        rated = thesis_options(build_system({"system": name, **THESIS_DESIGN}, Equipment()), months)[0][:, 0]
        standing: Literal["calibrated", "consistent"] = (
            "calibrated" if name in ("acc", "wet") else "consistent"
        )
        note = "on monthly weather inferred from Tables 20 and 23"
        ours = 1e-6 * float(MONTH_HOURS @ rated[:, NET])
        yield Check(source, f"{name}: net energy, MWh", 1e-3 * energy, ours, 5e-7 * energy, standing, note)
        if water:
            ours = M3_PER_KG_S_HOUR * float(MONTH_HOURS @ rated[:, WATER])
            note += "; the thesis takes its inlet humidity at sea level" * (name == "wet")
            yield Check(source, f"{name}: water, m3", water, ours, share * water, "consistent", note)


def published_checks() -> Iterator[Check]:
    yield from _tower_checks()
    yield from _design_point_checks()
    yield from _annual_checks()
