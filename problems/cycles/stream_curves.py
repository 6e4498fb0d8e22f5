"""Turns a stated stream into the curve of heat against temperature that the kernels read."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from moodesign import InputError
from moodesign.authoring import Fault, suggest
from moodesign.kernels import Floats
from moodesign.kernels.constants import ATMOSPHERE, BAR, ZERO_C
from moodesign.kernels.cycles.sizing import Stream
from moodesign.kernels.properties import liquid, moist_air
from moodesign.kernels.properties import pure_fluid as pf
from moodesign.kernels.properties.tabulate import cached_table, fluid_table
from moodesign.problems.cycles.streams import Load, Sink, Source, StreamInput, unused_keys

COLDEST = 223.15  # K; how far a source without a limit of its own may be cooled
WIDEST_RISE = 200.0  # K; how far a sink may be warmed
FREEZING_MARGIN = 1.0  # K
LIQUID_PRESSURES = (5 * BAR, 20 * BAR, 150 * BAR)
STEAM_GLIDE = 1e-6  # K; makes the step of a phase change a function of temperature
VERY_MOIST = 0.08  # kg/kg
AIR_TEMPERATURES = np.arange(200.0, 1500.0, 10.0)
DEFAULT_DROP_KPA = {"liquid": 150.0, "gas": 0.15, "moist-air": 0.15, "steam": 0.0}

Row = tuple[float, float, float]  # temperature, enthalpy, film coefficient up to the next row


class _Span(NamedTuple):
    """`far` is where the stream must end (a load) or may end; None leaves it to the fluid."""

    inlet: float
    far: float | None
    gives: bool
    exact: bool

    def ends(self, lowest: float = COLDEST, highest: float = math.inf) -> tuple[float, float]:
        if self.gives:
            return max(lowest, self.far or lowest), self.inlet
        return self.inlet, min(highest, self.far or self.inlet + WIDEST_RISE)


def build_stream(stated: StreamInput, film_exponent: float) -> Stream:
    """Raises InputError if the stream cannot be as stated."""
    faults = [
        Fault(
            f"{stated.key}.{key}",
            f'it has no meaning for kind "{stated.kind}".',
            f"Remove it, or use {kinds}.",
        )
        for key, kinds in unused_keys(stated)
    ]
    if faults:
        raise InputError(faults)
    span = _span(stated)
    builder = {"liquid": _liquid, "gas": _air, "moist-air": _air, "steam": _steam}[stated.kind]
    rows, pressure, density = builder(stated, span)
    curve = np.array(rows)
    curve[:, 2] = 1.0 / curve[:, 2]
    if isinstance(stated, Load):
        flow = stated.duty_MW * 1e6 / (curve[-1, 1] - curve[0, 1])
    else:
        flow = stated.flow_kg_s if isinstance(stated, Source) else math.inf
    drop = DEFAULT_DROP_KPA[stated.kind] if stated.pressure_drop_kPa is None else stated.pressure_drop_kPa
    return Stream(
        curve=curve,
        gives=span.gives,
        flow=float(flow),
        pumping=float(drop * 1e3 / density / stated.drive_efficiency),
        pressure=float(pressure),
        finned=builder is _air,
        film_exponent=0.0 if stated.kind == "steam" else film_exponent,
    )


def inlet_temperature(stream: Stream) -> float:
    return float(stream.curve[-1 if stream.gives else 0, 0])


def bulk_temperature_C(source: Source) -> float:
    """Where a source starts to give most of its heat: at its dew point, if it is steam or very moist."""
    stream = build_stream(source, 0.0)
    T, h, _ = stream.curve.T
    steepest = int(np.argmax(np.diff(h) / np.diff(T))) + 1
    condenses = source.kind == "steam" or (source.humidity_kg_kg or 0.0) > VERY_MOIST
    return float((T[steepest] if condenses and h[steepest] - h[0] > h[-1] - h[steepest] else T[-1]) - ZERO_C)


def _refuse(stated: StreamInput, key: str, what: str, cure: str) -> InputError:
    return InputError(Fault(f"{stated.key}.{key}", what, cure))


def _span(stated: StreamInput) -> _Span:
    if stated.inlet_C is not None:
        inlet = stated.inlet_C + ZERO_C
    elif stated.kind == "steam" and stated.pressure_bar:
        inlet = _steam_isobar(stated, math.nan).T_sat
    else:
        raise _refuse(stated, "inlet_C", "it is missing.", "Give it.")
    if isinstance(stated, Load):
        if abs(stated.outlet_C - stated.inlet_C) < 0.01 and stated.kind != "steam":
            raise _refuse(
                stated, "outlet_C", "it equals inlet_C, so there is no duty.", "Change one of them."
            )
        return _Span(inlet, stated.outlet_C + ZERO_C, stated.outlet_C < stated.inlet_C, True)
    gives = isinstance(stated, Source)
    key = "max_outlet_C" if isinstance(stated, Sink) else "min_outlet_C"
    far = None if getattr(stated, key) is None else getattr(stated, key) + ZERO_C
    if far is not None and (inlet - far if gives else far - inlet) < (
        -0.01 if stated.kind == "steam" else 0.01
    ):
        what = f"{far - ZERO_C:g} C leaves no heat to pass, as the stream enters at {inlet - ZERO_C:.4g} C."
        raise _refuse(stated, key, what, f"{'Lower' if gives else 'Raise'} it, or remove it.")
    return _Span(inlet, far, gives, False)


def _steps(low: float, high: float, widest: float) -> Iterable[float]:
    return map(float, np.linspace(low, high, math.ceil((high - low) / widest) + 1))


def _liquid(stated: StreamInput, span: _Span) -> tuple[list[Row], float, float]:
    film = stated.film_W_m2K or (
        4000.0 if stated.fluid.lower() == "water" and not stated.cp_J_kgK else 1000.0
    )
    if stated.cp_J_kgK:
        pressure = stated.pressure_bar * BAR if stated.pressure_bar else LIQUID_PRESSURES[0]
        return [(T, stated.cp_J_kgK * T, film) for T in span.ends()], pressure, 1000.0
    needed = [span.inlet, span.far if span.exact and span.far else span.inlet]
    table, pressure = _liquid_table(stated, max(needed))
    lowest, highest = table[liquid.T_MIN] + FREEZING_MARGIN, table[liquid.T_MAX]
    for key, T in zip(("inlet_C", "outlet_C"), needed, strict=True):
        if not lowest + 0.01 <= T <= highest - 0.01:
            what = (
                f"{stated.fluid} at {pressure / BAR:g} bar is a usable liquid from {lowest - ZERO_C:.1f}"
                f" to {highest - ZERO_C:.1f} C, not at {T - ZERO_C:g} C."
            )
            raise _refuse(stated, key, what, "Change the temperature, the fluid, pressure_bar or the kind.")
    rows = [(T, liquid.enthalpy(table, T), film) for T in _steps(*span.ends(lowest, highest), 12.0)]
    return rows, pressure, liquid.state(table, span.inlet).rho


def _liquid_table(stated: StreamInput, warmest: float) -> tuple[Floats, float]:
    pressures = [stated.pressure_bar * BAR] if stated.pressure_bar else LIQUID_PRESSURES
    for pressure in pressures:
        try:
            table = liquid.liquid_table(stated.fluid, pressure)
        except LookupError:
            cure = suggest(stated.fluid, liquid.liquid_names())
            raise _refuse(stated, "fluid", f'CoolProp has no liquid "{stated.fluid}".', cure) from None
        except ValueError as error:
            if pressure == pressures[-1]:
                raise _refuse(stated, "fluid", f"{error}.", "Change it or pressure_bar.") from None
        else:
            if table[liquid.T_MAX] > warmest + 0.01 or not table[liquid.BOILS]:
                break
    return table, pressure


def _dry_air_enthalpies() -> Floats:
    from CoolProp.CoolProp import PropsSI

    enthalpies = PropsSI("H", "T", AIR_TEMPERATURES, "P", ATMOSPHERE, "Air")
    return np.array(enthalpies - PropsSI("H", "T", ZERO_C, "P", ATMOSPHERE, "Air"))


def _air(stated: StreamInput, span: _Span) -> tuple[list[Row], float, float]:
    pressure = stated.pressure_bar * BAR if stated.pressure_bar else ATMOSPHERE
    if stated.kind == "moist-air" and stated.humidity_kg_kg is None:
        raise _refuse(stated, "humidity_kg_kg", "moist air needs it.", "Give kg of water per kg of dry air.")
    humidity = stated.humidity_kg_kg or 0.0
    dew = moist_air.dew_point(humidity, pressure)
    if dew > span.inlet + 0.05:
        what = (
            f"its dew point, {dew - ZERO_C:.1f} C, is above the inlet temperature, so the air would be fog."
        )
        raise _refuse(stated, "humidity_kg_kg", what, "Lower it, or check that it is in kg per kg.")
    low, high = span.ends()
    dew = min(high, dew) if span.gives and dew > low + 0.01 else low
    wet = list(_steps(low, dew, 1.5))
    dry_air = cached_table(_dry_air_enthalpies)
    rows = []
    for T in wet[:-1] + (list(_steps(dew, high, 25.0)) if high > dew + 1e-6 else [dew]):
        if stated.cp_J_kgK:
            h = stated.cp_J_kgK * T
        else:
            vapour = min(humidity, moist_air.saturation_humidity(T, pressure)) if dew > T else humidity
            h = float(np.interp(T, AIR_TEMPERATURES, dry_air)) + moist_air.enthalpy(
                T, vapour, 0.0, moist_air.CP_VAPOUR
            )
            h += (humidity - vapour) * moist_air.CP_LIQUID * (T - ZERO_C)
        film = stated.phase_change_film_W_m2K or 2000.0 if dew > T else stated.film_W_m2K or 620.0
        rows.append((T, h, film))
    return rows, pressure, moist_air.density(span.inlet, humidity, pressure) / (1.0 + humidity)


def _steam_isobar(stated: StreamInput, T_saturated: float) -> pf.Isobar:
    water = fluid_table("Water")
    pressure = (
        stated.pressure_bar * BAR if stated.pressure_bar else pf.saturation_pressure(water, T_saturated)
    )
    at = pf.isobar(water, pressure)
    if math.isnan(at.T_sat):
        what = "steam does not condense or boil there, within 1 to 365 C (0.007 to 200 bar)."
        raise _refuse(
            stated, "pressure_bar" if stated.pressure_bar else "inlet_C", what, "Check it and its unit."
        )
    return at


def _steam(stated: StreamInput, span: _Span) -> tuple[list[Row], float, float]:
    water = fluid_table("Water")
    if span.exact and span.gives:
        raise _refuse(stated, "outlet_C", "it is below inlet_C, but a steam load is raised.", "Swap the two.")
    at = _steam_isobar(stated, span.far if span.exact and span.far else span.inlet)
    if span.gives:
        low, high = min(at.T_sat, max(span.far or at.T_sat, water[pf.T_MIN] + FREEZING_MARGIN)), span.inlet
    else:
        low, high = span.inlet, span.far if span.exact and span.far else at.T_sat
    key = "outlet_C" if span.exact else "inlet_C"
    boils = f"water boils at {at.T_sat - ZERO_C:.2f} C under {at.p / BAR:.4g} bar"
    if high < at.T_sat - 0.5 or high > water[pf.T_MAX]:
        what = f"{high - ZERO_C:g} C is no steam in the tables: {boils}."
        raise _refuse(stated, key, what, "Change it, or remove pressure_bar.")
    if not water[pf.T_MIN] <= low <= at.T_sat + 0.5:
        raise _refuse(stated, "inlet_C", f"{low - ZERO_C:g} C is no feedwater: {boils}.", "Change it.")
    subcooled = list(_steps(low, at.T_sat, 12.0))[:-1] if low < at.T_sat - 0.01 else []
    superheated = list(_steps(at.T_sat, high, 25.0))[1:] if high > at.T_sat + 0.01 else []
    rows = [(T, pf.enthalpy(water, at, T, pf.LIQUID), stated.film_W_m2K or 4000.0) for T in subcooled]
    saturated = pf.state(water, at, at.T_sat, pf.LIQUID)
    rows.append((at.T_sat - STEAM_GLIDE, saturated.h, stated.phase_change_film_W_m2K or 10000.0))
    rows += [
        (T, pf.enthalpy(water, at, T, pf.VAPOUR), stated.film_W_m2K or 200.0)
        for T in [at.T_sat, *superheated]
    ]
    return rows, at.p, saturated.rho
