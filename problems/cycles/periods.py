"""A design's year: the built machine, run as well as it can be in each period."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from moodesign import InputError, Maximize, Problem
from moodesign.authoring import Fault
from moodesign.kernels import Floats
from moodesign.kernels.cycles import cycle as cy
from moodesign.kernels.cycles.off_design import Built, Running, Worth, operate
from moodesign.kernels.cycles.sizing import Site
from moodesign.kernels.properties import pure_fluid as pf
from moodesign.problems.cycles.blueprint import Build, Builder
from moodesign.problems.cycles.case import CycleCase, LoadCase, Plant
from moodesign.problems.cycles.outputs import GAUGE_OF, YEAR, year_values
from moodesign.problems.cycles.stream_curves import inlet_temperature

LEAST_STREAM_SHARE = 0.02
CYCLING_MARGIN = 1.2  # leaves room for a heat per kg above the design's
EVALUATIONS = 4000  # each one holds a search in every period

# Column: (stream, its key).
_STREAM_KEYS = {
    "source_C": ("source", "inlet_C"),
    "source_flow_kg_s": ("source", "flow_kg_s"),
    "source_humidity_kg_kg": ("source", "humidity_kg_kg"),
    "sink_C": ("sink", "inlet_C"),
    "sink_humidity_kg_kg": ("sink", "humidity_kg_kg"),
    "duty_MW": ("load", "duty_MW"),
    "load_inlet_C": ("load", "inlet_C"),
    "load_outlet_C": ("load", "outlet_C"),
}


class Period(NamedTuple):
    name: str
    hours: float
    electricity_price: float
    site: Site | None  # None while the load takes nothing


def read_periods(case: CycleCase) -> list[Period]:
    """Raises InputError for rows whose streams cannot be."""
    if case.periods is None:
        return []
    periods, faults, design_site = [], [], case.site()
    for row, cells in enumerate(case.periods.records()):
        changes: dict[str, dict[str, Any]] = {}
        for column in cells.keys() & _STREAM_KEYS.keys():
            stream, key = _STREAM_KEYS[column]
            changes.setdefault(stream, {})[key] = cells[column]
        if "source_C" in cells and case.source.kind == "steam":
            changes["source"]["pressure_bar"] = None
        if "load_outlet_C" in cells and isinstance(case, LoadCase) and case.load.kind == "steam":
            changes["load"]["pressure_bar"] = None
        moved = {name: getattr(case, name).model_copy(update=keys) for name, keys in changes.items()}
        try:
            site = design_site._replace(streams=case.model_copy(update=moved).streams())
        except InputError as error:
            faults += [
                Fault(case.periods.where(row), f"as {f.where}, {f.what}", f.cure) for f in error.faults
            ]
            continue
        if site.streams[cy.LOAD].gives != design_site.streams[cy.LOAD].gives:
            what = "its load is heated where the case's is chilled, or the reverse."
            faults.append(Fault(case.periods.where(row), what, "Check load_inlet_C and load_outlet_C."))
        price = cells.get("electricity_price_EUR_MWh", case.electricity_price_EUR_MWh)
        wanted = site.streams[cy.LOAD].flow > 0.0
        periods.append(
            Period(cells.get("period", str(row + 1)), cells["hours"], price, site if wanted else None)
        )
    if faults:
        raise InputError(faults, case.periods.source)
    return periods


@dataclasses.dataclass(frozen=True, eq=False)
class YearModel:
    """Stands in for a problem's model when the case has periods."""

    design_model: Callable[..., Any]
    builder: Builder
    periods: Sequence[Period]
    limits: Sequence[tuple[float, float, float]]
    overload: float
    min_load: float
    part_load_loss: float
    film_exponent: float

    def __call__(self, case: Plant, **design: Any) -> dict[str, float]:
        outputs: dict[str, float] = self.design_model(case=case, **design)._asdict()
        if outputs["failure"]:
            return outputs
        net_MWh = load_MWh = income = idle = 0.0
        for period, running in self.run(case, self.builder(case, design)):
            if running is None:
                idle += period.hours
            else:
                net_MWh += running.net_power * period.hours / 1e6
                load_MWh += running.load_heat * period.hours / 1e6
                income += running.net_power * period.hours / 1e6 * period.electricity_price
        if load_MWh <= 0.0 and net_MWh <= 0.0:
            return outputs | {"failure": cy.NO_POWER}
        year = year_values(outputs["investment_EUR"], case.money, net_MWh, load_MWh, income, idle)
        outputs |= {output.name: value for output, value in zip(YEAR, year, strict=True)}
        return outputs | ({"useful_energy_MWh": load_MWh} if load_MWh else {})

    def run(self, plant: Plant, build: Build) -> Iterator[tuple[Period, Running | None]]:
        built, machine, money = self.built(build), build.machine, plant.money
        scale = machine.load_heat * money.load_price + abs(machine.net_power) * money.electricity_price
        for period in self.periods:
            site = period.site
            if site is None or (machine.source_flow > 0.0 and site.streams[cy.SOURCE].flow == 0.0):
                yield period, None
                continue
            load, wanted = site.streams[cy.LOAD], _wanted_heat(site) if machine.load_heat else math.inf
            # Under its least steady load the machine runs at about that load, for part of the time.
            steady = max(1.0, min(1.0, CYCLING_MARGIN * self.min_load) * machine.load_heat / wanted)
            site = site._replace(streams=(*site.streams[:2], load._replace(flow=steady * load.flow)))
            worth = Worth(period.electricity_price / scale, money.load_price / scale)
            box, starts = self.box(build, plant.site, site), _starts(build, plant.site, site)
            running = operate(
                build.blueprint.run_cycle, build.layout.table, plant.parts, built, site, worth, box, starts
            )
            if running and steady > 1.0 and running.load_heat > wanted:
                share = wanted / running.load_heat
                running = Running(
                    running.point, share * running.net_power, wanted, share * running.source_heat, share
                )
            delivers = running is not None and (running.load_heat > 0.0 or running.net_power > 0.0)
            yield period, running if delivers else None

    def built(self, build: Build) -> Built:
        cycle, machine, room = build.cycle, build.machine, 1.0 + self.overload
        limits = list(self.limits)
        if cycle.turbine_work > 0.0:
            limits.append((cy.P_HIGH, room * cycle.gauges[cy.P_HIGH], 1.0 / cycle.gauges[cy.P_HIGH]))
        return Built(
            flow=machine.flow,
            stream_flows=machine.stream_flows,
            areas=machine.areas,
            wetting=cycle.wetting,
            most_passage=room * machine.flow * cycle.passage,
            most_shaft_power=room * machine.flow * (cycle.turbine_work + cycle.compressor_work),
            design_drop=cycle.ideal_drop,
            part_load_loss=self.part_load_loss,
            film_exponent=self.film_exponent,
            limits=np.array(limits, dtype=float).reshape(-1, 3),
        )

    def box(self, build: Build, design_site: Site, site: Site) -> Floats:
        """The lowest and the highest point."""
        table, room, ranges = build.layout.table, 1.0 + self.overload, []
        for setting, value in zip(build.blueprint.settings, build.layout.settings.tolist(), strict=True):
            low, high = (
                max(setting.lowest, value - setting.reach),
                min(setting.highest, value + setting.reach),
            )
            if setting.saturated:
                low, high = max(low, table[pf.T_SAT_MIN]), min(high, table[pf.T_SAT_MAX])
            if setting.exchanger is not None and build.machine.areas[setting.exchanger] == 0.0:
                low = high = setting.idle
            ranges.append((low, high))
        ranges.append((self.min_load, 2.0))
        more_source = max(1.0, site.streams[cy.SOURCE].flow / design_site.streams[cy.SOURCE].flow)
        moving = {cy.SOURCE: (LEAST_STREAM_SHARE, room * more_source), cy.SINK: (LEAST_STREAM_SHARE, room)}
        ranges += [moving.get(role, (1.0, 1.0)) for role in build.cycle.roles]
        return np.ascontiguousarray(np.array(ranges).T)


def _wanted_heat(site: Site) -> float:
    load = site.streams[cy.LOAD]
    return float(load.flow * (load.curve[-1, 1] - load.curve[0, 1]))


def _starts(build: Build, design_site: Site, site: Site) -> Iterator[Floats]:
    """The design moved with the streams; then unmoved, where the cycle surely closes; then turned down."""
    machine, source = build.machine, site.streams[cy.SOURCE]
    warmer = [
        inlet_temperature(new) - inlet_temperature(old)
        for new, old in zip(site.streams, design_site.streams, strict=True)
    ]
    shifts = np.array([0.0 if s.follows is None else warmer[s.follows] for s in build.blueprint.settings])
    source_share = min(1.0, source.flow / machine.source_flow) if machine.source_flow else 1.0
    load_share = _wanted_heat(site) / machine.load_heat if machine.load_heat else math.inf
    streams = [source_share if role == cy.SOURCE else 1.0 for role in build.cycle.roles]
    for weight, turndown in ((1.0, 1.0), (0.0, 1.0), (0.5, 0.5)):
        yield np.array(
            [
                *(build.layout.settings + weight * shifts),
                turndown * min(source_share, load_share),
                *streams,
            ]
        )


def with_periods(problem: Problem, design_model: Callable[..., Any], builder: Builder) -> Problem:
    case: CycleCase = problem.case
    if case.periods is None:
        return problem
    limits = []
    for limit in problem.constraints:
        if limit.name in GAUGE_OF:
            gauge, zero, unit = GAUGE_OF[limit.name]
            limits.append((gauge, zero + unit * limit.limit, limit.factor / unit))
    loss = getattr(case, "part_load_loss", 0.0)
    numbers = (case.overload_share, case.min_load_share, loss, case.film_exponent)
    return problem.replace(model=YearModel(design_model, builder, read_periods(case), limits, *numbers))


def aim_at_year(problem: Problem, output: str) -> Problem:
    """With periods, the year's yield takes the place of the design point's as the first objective."""
    if problem.case.periods is None:
        return problem
    return problem.replace(objectives=[Maximize(output), *problem.objectives[1:]], evaluations=EVALUATIONS)


def period_rows(model: YearModel, plant: Plant, build: Build) -> Iterator[Mapping[str, Any]]:
    for period, running in model.run(plant, build):
        row: dict[str, Any] = {
            "period": period.name,
            "hours": period.hours,
        }
        row["running_hours"] = period.hours * running.time_share if running else 0.0
        row["net_power_kW"] = running.net_power / 1e3 if running else 0.0
        if build.machine.load_heat:
            row["useful_duty_kW"] = running.load_heat / 1e3 if running else 0.0
        row["heat_input_kW"] = running.source_heat / 1e3 if running else 0.0
        if running:
            settings = build.blueprint.settings
            row |= {
                s.column: s.shown(x)
                for s, x in zip(settings, running.point, strict=False)
                if s.reach and x < math.inf
            }
            shares = running.point[len(settings) :]
            row["working_flow_kg_s"] = shares[0] * build.machine.flow
            flows, roles = shares[1:] * build.machine.stream_flows, np.array(build.cycle.roles)
            row["source_flow_kg_s"], row["sink_flow_kg_s"] = (
                flows[roles == cy.SOURCE].sum(),
                flows[roles == cy.SINK].sum(),
            )
        yield row
