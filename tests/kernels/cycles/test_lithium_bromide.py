import math

import pytest
from CoolProp.CoolProp import PropsSI

from moodesign.kernels.cycles.absorption import solution_entropy
from moodesign.kernels.properties import lithium_bromide as libr
from moodesign.kernels.properties.tabulate import fluid_table


@pytest.mark.parametrize(
    ("T", "w", "dew", "h"),
    [(323.15, 0.50, 299.759, 105.46e3), (373.15, 0.60, 325.862, 233.14e3), (423.15, 0.65, 357.990, 350.75e3)],
)
def test_regression_pins_from_a_separate_implementation_and_inverses(T, w, dew, h):
    assert libr.dew_temperature(T, w) == pytest.approx(dew, abs=1e-3)
    assert libr.enthalpy(T, w) == pytest.approx(h, abs=10)
    exact = libr.dew_temperature(T, w)
    assert libr.equilibrium_fraction(T, exact) == pytest.approx(w, abs=1e-12)
    assert libr.boiling_temperature(exact, w) == pytest.approx(T, abs=1e-9)
    assert libr.temperature_from_enthalpy(libr.enthalpy(T, w), w) == pytest.approx(T, abs=1e-9)


@pytest.mark.parametrize(("T", "w"), [(323.15, 0.50), (353.15, 0.55), (373.15, 0.60), (423.15, 0.65)])
def test_vapour_pressure_and_heat_capacity_agree_with_coolprops_own_fit(T, w):
    # That fit is itself off by up to 4 %.
    name = f"INCOMP::LiBr[{w}]"
    ours = PropsSI("P", "T", libr.dew_temperature(T, w), "Q", 0, "Water")
    assert ours == pytest.approx(PropsSI("P", "T", T, "Q", 0, name), rel=0.05)
    cp = libr.enthalpy(T + 0.5, w) - libr.enthalpy(T - 0.5, w)
    assert cp == pytest.approx(PropsSI("C", "T", T, "P", 1e6, name), rel=0.05)


@pytest.mark.parametrize(("T", "w"), [(310.0, 0.55), (350.0, 0.6), (420.0, 0.5)])
def test_water_in_the_solution_has_the_gibbs_energy_of_its_vapour(T, w):
    # True by construction only at 100 C. Elsewhere it ties two independent fits together.
    def gibbs_per_salt(water):
        x = 1 / (1 + water)
        return (libr.enthalpy(T, x) - T * solution_entropy(fluid_table("Water"), T, x)) / x

    potential = (gibbs_per_salt(1 / w - 0.999) - gibbs_per_salt(1 / w - 1.001)) / 0.002
    p = PropsSI("P", "T", libr.dew_temperature(T, w), "Q", 0, "Water")
    assert potential == pytest.approx(
        PropsSI("G", "T", T, "P", p, "Water"), abs=8e3
    )  # about 1 K of dew point


def test_no_fraction_is_given_outside_the_fitted_range():
    assert math.isnan(libr.equilibrium_fraction(300.0, 298.0))
    assert math.isnan(libr.equilibrium_fraction(450.0, 280.0))
