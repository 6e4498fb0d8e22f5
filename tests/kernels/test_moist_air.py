"""Against CoolProp, which treats moist air as a real gas after ASHRAE RP-1485."""

import itertools

import numpy as np
import pytest

from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.properties import moist_air as air

PRESSURES = (70e3, 85e3, 103e3)
STATES = list(itertools.product(ZERO_C + np.arange(-30.0, 51.0, 5.0), (0.05, 0.3, 0.7, 0.98), PRESSURES))


@pytest.fixture(scope="module")
def coolprop():
    return pytest.importorskip("CoolProp.CoolProp")


@pytest.fixture(scope="module")
def real(coolprop):
    return lambda output, T, w, p: coolprop.HAPropsSI(output, "T", T, "W", w, "P", p)


def humidity(T, relative, p):
    """Relative to ice below 0 C, as CoolProp has it."""
    saturated = air.ice_pressure(T) if T < ZERO_C + 0.01 else air.saturation_pressure(T)
    return air.humidity_ratio(relative * saturated, p)


def test_saturation_pressure_matches_iapws_95(coolprop):
    for T in np.linspace(273.16, 373.0, 21):
        expected = coolprop.PropsSI("P", "T", T, "Q", 0, "Water")
        assert air.saturation_pressure(T) == pytest.approx(expected, rel=3e-4)


def test_ice_pressure_matches_the_iapws_check_value_and_the_triple_point():
    assert air.ice_pressure(230.0) == pytest.approx(8.947352740, rel=5e-4)
    assert air.ice_pressure(273.16) == pytest.approx(611.657, rel=1e-5)


def test_humidity_ratio_lacks_only_the_enhancement_factor(coolprop):
    for T, relative, p in STATES:
        expected = coolprop.HAPropsSI("W", "T", T, "R", relative, "P", p)
        assert 0.993 < humidity(T, relative, p) / expected < 0.998


def test_density_enthalpy_and_heat_capacity(real):
    for T, relative, p in STATES:
        w = humidity(T, relative, p)
        assert air.density(T, w, p) == pytest.approx(1.0 / real("Vha", T, w, p), rel=1.5e-3)
        from_zero = real("H", T, w, p) - real("H", ZERO_C, 0.0, p)
        assert air.enthalpy(T, w) == pytest.approx(from_zero, rel=2e-3, abs=20.0)  # 0.02 K
        assert air.heat_capacity(w) == pytest.approx(real("cp_ha", T, w, p), rel=0.01)


def test_wet_bulb_over_water_and_over_ice(real):
    for T, relative, p in STATES:
        w = humidity(T, relative, p)
        ours = air.wet_bulb(T, w, p)
        if not ZERO_C <= ours < ZERO_C + 1.0:  # there a frozen bulb balances too
            assert ours == pytest.approx(real("B", T, w, p), abs=0.12)


def test_dew_point(real):
    for T, relative, p in STATES:
        w = humidity(T, relative, p)
        if (ours := air.dew_point(w, p)) > ZERO_C + 0.2:
            assert ours == pytest.approx(real("D", T, w, p), abs=0.12)


@pytest.mark.parametrize("p", PRESSURES)
@pytest.mark.parametrize("t", [0.0, 0.5, 3.0, 8.0])
def test_a_wet_bulb_of_exactly_zero(coolprop, real, t, p):
    T = ZERO_C + t
    w = air.humidity_from_wet_bulb(T, ZERO_C, p, False)
    assert air.wet_bulb(T, w, p) == pytest.approx(ZERO_C, abs=1e-8)
    assert air.wet_bulb(T, w, p, False) == pytest.approx(ZERO_C, abs=1e-8)
    # CoolProp freezes the bulb here, so saturate adiabatically with its enthalpies; water at 0 C has none.
    saturated = coolprop.HAPropsSI("W", "T", ZERO_C, "R", 1.0, "P", p)
    gap = real("H", T, w, p) - real("H", ZERO_C, saturated, p)
    assert abs(gap) < 0.04 * 1700.0  # 0.04 K of wet bulb
    drier = air.wet_bulb(T, w - 1e-7, p)
    assert ZERO_C - 0.8 < drier <= ZERO_C
    assert air.humidity_from_wet_bulb(T, drier, p, True) == pytest.approx(w - 1e-7, abs=1e-6)


def test_the_liquid_bulb_lies_between_dew_point_and_dry_bulb_and_inverts():
    for T, relative, p in STATES:
        w = humidity(T, relative, p)
        bulb = air.wet_bulb(T, w, p, False)
        assert air.dew_point(w, p) <= bulb <= T
        assert air.humidity_from_wet_bulb(T, bulb, p, False) == pytest.approx(w, abs=1e-11)


def test_dry_air_transport(coolprop):
    for T in np.linspace(243.15, 373.15, 14):
        cp, mu, k = (coolprop.PropsSI(name, "T", T, "P", 1e5, "Air") for name in "CVL")
        assert air.dry_air_heat_capacity(T) == pytest.approx(cp, rel=2e-3)
        assert air.dry_air_viscosity(T) == pytest.approx(mu, rel=0.012)
        assert air.dry_air_conductivity(T) == pytest.approx(k, rel=0.015)
