"""The plant and its site."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from moodesign.authoring import Case, Column, Columns, Fault, Table, Weather, given
from moodesign.kernels.constants import ZERO_C
from moodesign.kernels.turbine import Turbine
from moodesign.problems.cooling.aframe import Aframe, aframe_faults
from moodesign.problems.cooling.assumptions import Costs, Equipment
from moodesign.problems.turbine import TURBINE_COLUMNS, turbine_faults, turbine_from
from moodesign.problems.weather_bins import example_weather

ANDASOL_CURVE = Path(__file__).parent / "data" / "andasol.csv"
USUAL_LIMIT_C = 70.0

SERIES_COLUMNS = Columns(
    Column(
        "load",
        "share of full load",
        default=None,
        aliases=("load share", "load fraction"),
        at_least=0.0,
        at_most=1.2,
    ),
    Column(
        "electricity_price_USD_kWh", "what output earns", default=None, aliases=("price", "electricity price")
    ),
    others=str,
)


class CoolingCase(Case):
    weather: Weather = given(
        example_weather(), "a year of EPW, TMY3, NSRDB, PVGIS or a plain table; by default Greensboro, NC"
    )
    water_budget_m3: float | None = given(None, "the most water a year; none by default", at_least=0)
    turbine: Annotated[Table, TURBINE_COLUMNS] = given(
        ANDASOL_CURVE, "output and duty against condensing temperature; by default 50 MW (Andasol I)"
    )
    condensing_floor_C: float | None = given(
        None, "a colder condenser adds no output; by default the curve's first row", at_least=10, at_most=75
    )
    condensing_limit_C: float | None = given(
        None,
        "load is shed to stay below it; by default 70, or the curve's last row if that is lower",
        at_least=25,
        at_most=80,
    )
    schedule: Literal["daytime", "sunshine", "always"] = given(
        "daytime", "when the plant runs at full load, unless `series` gives the load"
    )
    start_hour: float = given(9.0, "of the daytime schedule, in local standard time", at_least=0, below=24)
    end_hour: float = given(
        17.0, "of the daytime schedule; before the start, it is on the next day", at_least=0, at_most=24
    )
    min_dni_W_m2: float = given(300.0, "direct sunlight that the sunshine schedule needs", above=0)
    series: Annotated[Table, SERIES_COLUMNS] | None = given(
        None, "load, price or both, in even steps through one day or one year from midnight of 1 January"
    )
    electricity_price_USD_kWh: float = given(0.083, "unless `series` gives it", above=0)
    water_price_USD_m3: float = given(0.5, "delivered and treated", at_least=0)
    interest: float = given(0.08, "a fraction a year", at_least=0, at_most=0.5)
    life_years: float = given(25.0, "over which the capital is repaid", at_least=1, at_most=100)
    maintenance_share: float = given(0.02, "of the capital, each year", at_least=0, at_most=0.5)
    weather_bin_K: float = given(2.0, "width of the weather's cells in the search", at_least=0.1, at_most=5)
    mode: Literal["design", "thesis"] = given(
        "design", "thesis rates the six fixed designs of Gasco Arranz (2022) by that work's rules"
    )
    aframe: Aframe | None = given(None, "a cell of the problem aframe, to stand as the air-cooled condenser")
    equipment: Equipment = given(Equipment(), "efficiencies, heads and limits")
    costs: Costs = given(Costs(), "installed costs, screening grade")

    @property
    def curve(self) -> Turbine:
        return turbine_from(self.turbine, self.condensing_floor_C)

    @property
    def T_max(self) -> float:
        usual = min(USUAL_LIMIT_C, float(self.turbine.frame["condensing_C"].max()))
        return (usual if self.condensing_limit_C is None else self.condensing_limit_C) + ZERO_C

    def gives(self, column: str) -> bool:
        return self.series is not None and bool(self.series.frame[column].notna().any())

    def faults(self) -> Iterator[Fault]:
        of_turbine = list(turbine_faults(self.turbine))
        yield from of_turbine or self._range_faults()
        if self.aframe is not None:
            yield from aframe_faults(self.aframe)
        if self.series is not None:
            yield from self._series_faults(self.series)
        if not self.gives("load"):
            yield from self._schedule_faults()

    def _range_faults(self) -> Iterator[Fault]:
        curve, limit = self.curve, self.T_max - ZERO_C
        if self.T_max < curve.T_floor + 1.0:
            what = f"it is {limit:g} C, which leaves no room above the floor of {curve.T_floor - ZERO_C:g} C."
            yield Fault(
                "case.condensing_limit_C", what, "Raise it, or lower the floor or the curve's first row."
            )
        if self.T_max > curve.T[-1] + 1e-9:
            what = f"it is {limit:g} C, but the turbine's curve ends at {curve.T[-1] - ZERO_C:g} C."
            yield Fault("case.condensing_limit_C", what, "Lower it, or add a row to the curve.")
        if self.condensing_floor_C is not None and self.condensing_floor_C + ZERO_C < curve.T[0] - 1e-9:
            what = f"it is {self.condensing_floor_C:g} C, but the curve starts at {curve.T[0] - ZERO_C:g} C."
            yield Fault("case.condensing_floor_C", what, "Raise it, or give a curve that reaches so low.")

    def _series_faults(self, series: Table) -> Iterator[Fault]:
        rows = len(series)
        if rows not in (24, 48, 96) and rows % 8760 and rows % 8784:
            cure = "Give a day (24, 48 or 96 rows) or a whole year (8760 or 8784 rows, or a multiple)."
            yield Fault(series.source, f"it has {rows} rows, which cover neither a day nor a year.", cure)
        given_columns = [column.name for column in SERIES_COLUMNS.columns if self.gives(column.name)]
        if not given_columns:
            yield Fault(series.source, "it has no values.", "Add a column load or electricity_price_USD_kWh.")
        for name in given_columns:
            if (empty := series.frame[name].isna()).any():
                what = f"{name} is empty, as in {empty.sum()} of the {rows} rows."
                yield Fault(
                    series.where(int(empty.argmax())), what, "Fill every row; a stopped plant has load 0."
                )
        if self.gives("load") and not series.frame["load"].max() > 0.0:
            yield Fault(
                series.source, "its load is 0 in every row.", "Give the hours in which the plant runs."
            )

    def _schedule_faults(self) -> Iterator[Fault]:
        if self.schedule == "daytime" and self.start_hour == self.end_hour:
            yield Fault("case.end_hour", "it equals start_hour.", 'For all hours, set schedule = "always".')
        if self.schedule == "sunshine":
            dni, name = self.weather.frame["dni_W_m2"], self.weather.file.name
            if dni.isna().any():
                what = f'it is "sunshine", but {name} gives no direct normal irradiance.'
                yield Fault("case.schedule", what, "Use another schedule, or a weather file with DNI.")
            elif dni.max() < self.min_dni_W_m2:
                what = f"it is {self.min_dni_W_m2:g}, but {name} never exceeds {dni.max():g}."
                yield Fault("case.min_dni_W_m2", what, "Lower it.")
