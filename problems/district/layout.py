"""A design as text: what is built, and the rule by which it is sized and run."""

from __future__ import annotations

import json
from typing import Annotated

import pydantic

from moodesign.problems.district.formulation import COST, MEASURES

Measure = Annotated[str, pydantic.Field(pattern=f"^({'|'.join(MEASURES)})$")]
Carrier = Annotated[str, pydantic.Field(pattern="^(heat|cold)$")]
Price = Annotated[float, pydantic.Field(ge=0.0, le=1e6)]


class Layout(pydantic.BaseModel):
    """Sizes and dispatch follow from a linear program: minimise the `weights` within the `ranges`."""

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    build: tuple[str, ...] = ()
    weights: dict[Measure, float] = pydantic.Field(default={COST: 1.0}, min_length=1)
    ranges: dict[Measure, tuple[float | None, float | None]] = {}
    cost_lines: dict[Carrier, tuple[Price, Price]] = {}

    @classmethod
    def read(cls, text: str) -> Layout | None:
        try:
            return cls.model_validate_json(text)
        except pydantic.ValidationError:
            return None

    def replace(self, **changes: object) -> Layout:
        return self.model_copy(update=changes)

    def text(self) -> str:
        held = {name: value for name, value in self if value != Layout.model_fields[name].default}
        return json.dumps({"build": self.build} | held, separators=(",", ":"), ensure_ascii=False)
