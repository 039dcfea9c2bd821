"""The fields of the form, as arguments of the API, and the page's words for them."""

import re
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from catalogue.errors import InputError
from catalogue.messages import Parameter
from catalogue.typed_options import typed_name, typed_pitch_ratio
from catalogue.typed_text import parse_pairs, parse_quantity
from catalogue.web import inputs
from catalogue.web.inputs import Number, Quantity, Text
from catalogue.web.wording import FieldLabels

LABELS = {
    "file": "Test file",
    "table": "Or paste a table",
    "reynolds": "Reynolds number",
    "pick": "Which test",
    "column": "Columns",
    "ahead_only": "Rows astern",
    "chord": "Chord at 0.7R",
    "correction": "The thrust is",
}
"""Those that the other pages lack, or word otherwise."""


class Particulars(BaseModel):
    """What an address holds beside the points. An empty field leaves the matter to the file."""

    model_config = ConfigDict(extra="forbid")

    blades: Number | None = None
    area_ratio: Number | None = None
    pitch_ratio: Number | None = None
    pitch_basis: Literal["mean", "0.7r"] | None = None
    area_basis: Literal["expanded", "developed"] | None = None
    reynolds: Number | None = None
    name: Text | None = None
    series: Text | None = None

    def arguments(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)


class Sent(Particulars):
    """The whole form, but for the files and the pasted table."""

    pitch: Quantity | None = None
    diameter: Quantity | None = None
    ducted: bool | None = None
    pick: int | None = None
    sheet: Text | None = None
    column: str | None = None
    encoding: Text | None = None
    ahead_only: bool | None = None
    water: Literal["fresh", "salt"] | None = None
    temperature: Number | None = None
    chord: Quantity | None = None
    correction: Text | None = None

    def arguments(self) -> dict[str, Any]:
        typed = {"pitch", "diameter", "chord", "temperature", "column"}
        lengths = {"diameter_m": self.diameter, "chord_m": self.chord}
        arguments = self.model_dump(exclude_none=True, exclude=typed)
        arguments |= {key: parse_quantity(Parameter(key), text, "length", "m") for key, text in lengths.items() if text}
        if self.column:
            pairs = filter(str.strip, re.split("[,;]", self.column))
            arguments["column"] = parse_pairs(Parameter("column"), list(pairs))
        return arguments | {"temperature_c": self.temperature, "pitch_ratio": self._pitch()[0]}

    def notes(self) -> list[str]:
        return self._pitch()[1]

    def _pitch(self) -> tuple[float | None, list[str]]:
        return typed_pitch_ratio(self.pitch_ratio, self.pitch, self.diameter, uses_diameter=True)


Fields = TypeVar("Fields", bound=Particulars)


def filled_in(form: type[Fields], fields: Mapping[str, str]) -> Fields:
    """A form sends every field, filled in or not."""
    try:
        return form.model_validate({name: text.strip() for name, text in fields.items() if text.strip()})
    except ValidationError as error:
        faults = error.errors()
    if unknown := [fault["loc"][-1] for fault in faults if fault["type"] == "extra_forbidden"]:
        raise InputError(f"There is no parameter {unknown[0]!r:.40}.")
    raise inputs.refusal(faults)


class TrialLabels(FieldLabels):
    """Unlike the other pages, this one takes a file, and has fields for its sheet and its columns."""

    def parameter(self, mention: Parameter) -> str:
        if mention == Parameter("ahead_only", True):
            return f"“{LABELS['ahead_only']}” set to “leave out”"
        if (label := LABELS.get(typed_name(mention.name))) is None:
            return super().parameter(mention)
        return f"“{label}”" + (f" set to “{mention.value}”" if isinstance(mention.value, str) else "")

    def offers(self, name: str) -> bool:
        return typed_name(name) in {*Sent.model_fields, "hub_runs"}


spelt = TrialLabels().spell
