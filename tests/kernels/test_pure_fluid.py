import math

import numpy as np
import pytest
from CoolProp import CoolProp as cp

from moodesign.kernels.properties import pure_fluid as pf
from moodesign.kernels.properties.tabulate import fluid_table


def random_states(table, count, within):
    rng = np.random.default_rng(1)
    for _ in range(count):
        at = pf.isobar(
            table, pf.saturation_pressure(table, rng.uniform(*table[[pf.T_SAT_MIN, pf.T_SAT_MAX]]))
        )
        phase = int(rng.integers(2))
        span = table[pf.T_MAX if phase == pf.VAPOUR else pf.T_MIN] - at.T_sat
        yield at, at.T_sat + math.copysign(rng.uniform(0, min(within, abs(span))), span), phase


@pytest.mark.parametrize("within", [0.01, 1.0, 1000.0])
@pytest.mark.parametrize("name", ["Water", "Isopentane", "Ammonia", "Toluene"])
def test_table_matches_coolprop_up_to_the_saturation_line(name, within):
    table, fluid = fluid_table(name), cp.AbstractState("HEOS", name)
    for at, T, phase in random_states(table, 400, within):
        fluid.specify_phase(cp.iphase_gas if phase == pf.VAPOUR else cp.iphase_liquid)
        fluid.update(cp.PT_INPUTS, at.p, T)
        ours = pf.state(table, at, T, phase)
        assert ours.rho == pytest.approx(fluid.rhomass(), rel=1e-4)
        assert ours.h == pytest.approx(fluid.hmass(), abs=50)
        assert ours.s == pytest.approx(fluid.smass(), abs=0.1)
        assert ours.cp == pytest.approx(fluid.cpmass(), rel=5e-3)
        if name == "Water":
            assert ours.mu == pytest.approx(fluid.viscosity(), rel=5e-3)
            assert ours.k == pytest.approx(fluid.conductivity(), rel=5e-3)


@pytest.mark.parametrize(
    ("T", "printed_MPa"), [(275.0, 0.698451167e-3), (450.0, 0.932203564), (625.0, 16.9082693)]
)
def test_saturation_pressure_of_water_matches_iapws_95_table_8(T, printed_MPa):
    assert pf.saturation_pressure(fluid_table("Water"), T) == pytest.approx(printed_MPa * 1e6, rel=1e-6)


@pytest.mark.parametrize("name", ["Water", "R245fa"])
def test_inverses_undo_the_table_itself(name):
    table = fluid_table(name)
    for at, T, phase in random_states(table, 500, 1000.0):
        ours = pf.state(table, at, T, phase)
        assert pf.temperature_from_enthalpy(table, at, ours.h, phase) == pytest.approx(T, abs=1e-8)
        assert pf.temperature_from_entropy(table, at, ours.s, phase) == pytest.approx(T, abs=1e-8)
        assert pf.saturation_pressure(table, at.T_sat) == pytest.approx(at.p, rel=1e-10)


def test_a_state_outside_the_table_is_nan_and_never_clamped():
    table = fluid_table("Water")
    at = pf.isobar(table, 1e5)
    assert math.isnan(pf.saturation_temperature(table, 22e6))
    assert math.isnan(pf.saturation_pressure(table, 250.0))
    assert math.isnan(pf.enthalpy(table, at, 380.0, pf.LIQUID))
    assert math.isnan(pf.enthalpy(table, at, 2000.0, pf.VAPOUR))
    assert math.isnan(pf.temperature_from_enthalpy(table, at, 1.5e6, pf.VAPOUR))
    assert math.isnan(pf.temperature_from_enthalpy(table, at, 9e6, pf.VAPOUR))


@pytest.mark.parametrize("name", ["Watr", "R410A", "Water&Ethanol"])
def test_only_pure_fluids_get_a_table(name):
    with pytest.raises(ValueError):
        fluid_table(name)
