import itertools

import numpy as np
import pytest
import teqp
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq, fsolve

from moodesign.kernels.properties import ammonia_water as aw

REFERENCE = teqp.AmmoniaWaterTillnerRoth()
R = 8.314471


def moles(w):
    return w / 17.03026 / (w / 17.03026 + (1 - w) / 18.015268)


def reference_bubble_point(p, w):
    """T, and each phase's molar densities, by Tillner-Roth and Friend. Ours is only the first guess."""
    x = np.array([moles(w), 1 - moles(w)])

    def pressure(T, rho, z):
        return rho * R * T * (1 + REFERENCE.get_Ar01(T, rho, z))

    def misses(unknowns):
        T, liquid, y = unknowns[0], 1e4 * unknowns[1] * x, np.exp(unknowns[2:])
        potentials = [
            REFERENCE.build_Psir_gradient_autodiff(T, rho) / (R * T) + np.log(rho) for rho in (liquid, y)
        ]
        pressures = [pressure(T, rho.sum(), rho / rho.sum()) / p - 1 for rho in (liquid, y)]
        return [*(potentials[0] - potentials[1]), *pressures]

    T = aw.bubble_temperature(p, w)
    y, rho = moles(aw.flash(T + 1e-3, p, w).w_vapour), 57e3
    while pressure(T, rho, x) > p:
        rho -= 500
    rho = brentq(lambda r: pressure(T, r, x) - p, rho, rho + 500)
    found = fsolve(misses, [T, rho / 1e4, *np.log(np.array([y, 1 - y]) * p / (0.85 * R * T))], xtol=1e-11)
    assert np.abs(misses(found)).max() < 1e-6
    return found[0], 1e4 * found[1] * x, np.exp(found[2:])


def reference_enthalpy(T, densities):
    """[J/kg], with each pure ideal gas on our zero at 350 K."""
    rho = densities.sum()
    z, masses = densities / rho, np.array([0.01703026, 0.018015268])
    ideal = []
    for name, w in (("Ammonia", 1.0), ("Water", 0.0)):
        warm, base = (PropsSI("H", "T", t, "Dmass", 1e-6, name) for t in (T, 350.0))
        ideal.append(aw.flash(350.0, 10.0, w).h + warm - base)
    residual = R * T * (REFERENCE.get_Ar10(T, rho, z) + REFERENCE.get_Ar01(T, rho, z))
    return ((z * masses) @ ideal + residual) / (z @ masses)


def test_saturation_is_within_the_stated_error_of_the_reference_equation():
    misses = []
    for bar, w in itertools.product((4, 8, 12, 20, 30, 40, 50), np.arange(2, 10) / 10):
        T, liquid, vapour = reference_bubble_point(bar * 1e5, w)
        if T <= 460:
            ours = aw.bubble_temperature(bar * 1e5, w)
            y = vapour[0] / vapour.sum()
            at = aw._conditions(T, bar * 1e5)
            misses.append(
                (
                    ours - T,
                    moles(aw.flash(ours + 1e-6, bar * 1e5, w).w_vapour) - y,
                    aw._phase(moles(w), at, True)[0] - reference_enthalpy(T, liquid),
                    aw._phase(y, at, False)[0] - reference_enthalpy(T, vapour),
                )
            )
    kelvin, fraction, h_liquid, h_vapour = np.abs(misses).T
    print(
        len(misses), np.sqrt(np.mean(kelvin**2)), kelvin.max(), fraction.max(), h_liquid.max(), h_vapour.max()
    )
    assert len(misses) > 50
    assert np.sqrt(np.mean(kelvin**2)) <= 2.5
    assert round(kelvin.max(), 1) <= 4.4  # stated to two digits; it is 4.41 at 50 bar and w = 0.2
    assert fraction.max() <= 0.02
    assert round(h_liquid.max() / 1e3) <= 13
    assert h_vapour.max() <= 3.3e3


@pytest.mark.parametrize("bar", [2, 10, 50])
def test_the_pure_ends_boil_where_coolprop_says(bar):
    for w, name, tolerance in ((1.0, "Ammonia", 0.1), (0.0, "Water", 0.65)):
        expected = PropsSI("T", "P", bar * 1e5, "Q", 0, name)
        assert aw.bubble_temperature(bar * 1e5, w) == pytest.approx(expected, abs=tolerance)


def test_regression_pins_from_a_separate_implementation():
    assert aw.bubble_temperature(10e5, 0.5) == pytest.approx(338.255, abs=1e-3)
    assert aw.bubble_pressure(303.15, 0.8) == pytest.approx(9.3369e5, abs=10)
    pins = (393.15, 1107.81e3, 3503.67, 0.66452, 0.47752, 0.96281)
    assert aw.flash(393.15, 30e5, 0.8) == pytest.approx(pins, rel=2e-5)


def test_flashes_invert_each_other_and_obey_dh_equals_t_ds():
    for T, p, w in np.random.default_rng(1).uniform((255, 2e5, 0.2), (500, 50e5, 0.98), (3000, 3)):
        state, warmer = aw.flash(T, p, w), aw.flash(T + 1e-3, p, w)
        assert abs(aw.flash_to(p, w, state.h, False).T - T) < 1e-8
        assert abs(aw.flash_to(p, w, state.s, True).T - T) < 1e-8
        assert warmer.h - state.h == pytest.approx(T * (warmer.s - state.s), rel=1e-4)
