"""The streams around a machine, as a study states them."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import pydantic

from moodesign.authoring import Case, given

Kind = Literal["liquid", "gas", "steam", "moist-air"]


class StreamInput(Case):
    """What a source, a sink and a load have in common."""

    key: ClassVar[str]

    kind: Kind = given(
        "liquid", "gas is dry air unless cp_J_kgK is given; flows of moist-air count its dry air"
    )
    inlet_C: float | None
    fluid: str = given(
        "Water", 'of a liquid, by its CoolProp name, such as "INCOMP::T66" or "INCOMP::MEG-30%"'
    )
    cp_J_kgK: float | None = given(None, "a constant heat capacity for a liquid or gas of your own", above=0)
    pressure_bar: float | None = given(
        None,
        "absolute; by default 1 atm for gases, saturation for steam, and enough to keep a liquid liquid",
        above=0,
    )
    humidity_kg_kg: float | None = given(
        None, "of moist air at the inlet, per kg of dry air", at_least=0, at_most=5
    )
    film_W_m2K: float | None = given(
        None,
        "with wall and fouling, on bare-tube area; by default 4000 water, 1000 other liquids, 620 finned gas,"
        " 200 superheated steam",
        above=0,
    )
    phase_change_film_W_m2K: float | None = given(
        None, "likewise; by default 10000 steam, 2000 condensing moist air", above=0
    )
    pressure_drop_kPa: float | None = given(0.0, "that the machine's own pump or fan makes up", at_least=0)
    drive_efficiency: float = given(0.75, "of that pump or fan, with its motor", above=0, at_most=1)


class Source(StreamInput):
    key = "case.source"

    inlet_C: float | None = given(
        120.0, "steam is saturated if only this or only pressure_bar is given", at_least=-40, at_most=900
    )
    flow_kg_s: float = given(50.0, "all that there is", above=0)
    min_outlet_C: float | None = given(
        None, "the coldest that it may leave; steam leaves saturated unless this is given", at_least=-50
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _saturate(cls, given_keys: Any) -> Any:
        """Steam given by its pressure must not be superheated to the default inlet."""
        if (
            isinstance(given_keys, dict)
            and given_keys.get("kind") == "steam"
            and given_keys.get("pressure_bar")
        ):
            return {"inlet_C": None, **given_keys}
        return given_keys


class Sink(StreamInput):
    key = "case.sink"

    inlet_C: float = given(15.0, "also the dead state for exergy", at_least=-45, at_most=300)
    max_outlet_C: float | None = given(None, "the warmest that it may leave")
    pressure_drop_kPa: float | None = given(
        None, "that the machine's pump or fan makes up; by default 150 liquid, 0.15 gas, 0 steam", at_least=0
    )


class Load(StreamInput):
    key = "case.load"

    inlet_C: float = given(135.0, "as it comes back from its users; of steam, the feedwater", at_least=-45)
    outlet_C: float = given(145.0, "as it must be delivered; steam is raised saturated at this", at_least=-45)
    duty_MW: float = given(10.0, "the most that its users take", above=0)


def unused_keys(stream: StreamInput) -> Iterator[tuple[str, str]]:
    """Keys that are set but mean nothing for this kind of stream, with the kinds that they belong to."""
    if stream.humidity_kg_kg is not None and stream.kind != "moist-air":
        yield "humidity_kg_kg", '"moist-air"'
    if stream.cp_J_kgK is not None and stream.kind not in ("liquid", "gas"):
        yield "cp_J_kgK", '"liquid" or "gas"'
    if stream.fluid != "Water" and stream.kind != "liquid":
        yield "fluid", '"liquid"'
