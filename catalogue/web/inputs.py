"""Query parameters, named after the command line's options. An unknown one is refused rather than ignored."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from catalogue import Catalogue, Particulars
from catalogue.errors import InputError
from catalogue.messages import Parameter, joined, say
from catalogue.particulars import name_or_particulars, particulars_from, propeller_arguments
from catalogue.typed_options import typed_pitch_ratio
from catalogue.typed_text import parse_pairs, parse_quantity, parse_values

MOST_ROWS = 1000


def _with_point(value: Any) -> Any:
    return value.replace(",", ".") if isinstance(value, str) else value


def _unless_thousands(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"(^|:)\s*[-−]?[1-9]\d{0,2},\d{3}(?!\d)", value):
        raise ValueError("the comma may be a decimal mark or separate thousands; write a point, or leave it out")
    return _with_point(value)


Number = Annotated[float, BeforeValidator(_with_point)]
Text = Annotated[str, Field(max_length=200)]
Quantity = Annotated[Text, BeforeValidator(_with_point)]
LargeQuantity = Annotated[Text, BeforeValidator(_unless_thousands)]


class Query(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal["json", "csv"] = "json"

    @model_validator(mode="before")
    @classmethod
    def _without_empty_fields(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends every field, filled in or not."""
        return {name: value for name, value in given.items() if value != ""}

    def notes(self) -> list[str]:
        """On how the parameters were taken."""
        return []

    def options(self, *names: str) -> dict[str, Any]:
        """Those of the named parameters that were given, as keyword arguments of the API."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}


class Paged(Query):
    limit: int = Field(100, ge=1, le=MOST_ROWS, description="Rows in a page. The Link header leads to the next.")
    offset: int = Field(0, ge=0, le=1_000_000)


class WithPitch(Query):
    pitch_ratio: Number | None = Field(None, examples=[0.9])
    pitch: Quantity | None = Field(None, description="With its unit. With diameter, in place of pitch_ratio.")
    diameter: Quantity | None = Field(None, description="In m, or with a unit. It turns pitch into a ratio.")

    _pitch_notes: list[str] = PrivateAttr([])

    def with_ratio(self, catalogue: Catalogue, name: str | None = None, *, uses_diameter: bool = False) -> Self:
        """The same query, with the `pitch_ratio` that its pitch and diameter make."""
        ratio, notes = typed_pitch_ratio(
            self.pitch_ratio, self.pitch, self.diameter, name=name, show=catalogue.show, uses_diameter=uses_diameter
        )
        settled = self.model_copy(update={"pitch_ratio": ratio})
        settled._pitch_notes = notes
        return settled

    def notes(self) -> list[str]:
        return [*self._pitch_notes, *super().notes()]


class WithParticulars(WithPitch):
    blades: Number | None = Field(None, examples=[4])
    area_ratio: Number | None = Field(None, examples=[0.55])
    pitch_basis: Literal["nominal", "mean", "0.7r"] | None = None
    area_basis: Literal["nominal", "expanded", "developed"] | None = None

    def particulars(self) -> Particulars:
        return particulars_from(self.blades, self.area_ratio, self.pitch_ratio)

    def propeller(self, name: str | None) -> dict[str, Any]:
        what, pitch = name_or_particulars(name, self.blades, self.area_ratio, self.pitch_ratio)
        return {"propeller": what, "pitch_ratio": pitch} | self.options("pitch_basis", "area_basis")


class OpenOrDucted(Query):
    ducted: bool = Field(False, description="Propellers in nozzles, in place of open ones.")


class LookUp(OpenOrDucted, WithParticulars):
    pass


class WithFilters(Query):
    min_diameter: Quantity | None = Field(None, description="In m, or with a unit.", examples=["200mm"])
    max_diameter: Quantity | None = None
    where: list[Annotated[str, Field(max_length=700)]] = Field(
        [], max_length=20, description="One of the company's attributes, as KEY=VALUE. It can be repeated."
    )

    def filters(self) -> dict[str, Any]:
        given = self.options("min_diameter", "max_diameter")
        sizes = {f"{name}_m": parse_quantity(Parameter(name), text, "length", "m") for name, text in given.items()}
        written = list(filter(None, self.where))
        return sizes | {"where": parse_pairs(Parameter("where"), written)}


class Nearest(WithFilters, LookUp):
    like: Text | None = Field(None, description="Take the particulars of this propeller.")
    series: Text | None = None
    limit: int = Field(5, ge=1, le=MOST_ROWS)


class AtAdvanceRatios(WithParticulars):
    j: Annotated[str, Field(max_length=5000)] | None = Field(
        None, description=f"0.5, 0.2,0.4 or 0:0.8:0.05; up to {MOST_ROWS} values."
    )
    reynolds: Number | None = None

    def advance_ratios(self) -> list[float] | None:
        return None if self.j is None else parse_values(Parameter("j"), self.j, MOST_ROWS)


class Compare(OpenOrDucted, AtAdvanceRatios):
    name: list[Text] = Field(
        [], max_length=100, description="In place of particulars. Repeat it. A group's pitch may follow: B4-55@0.9."
    )

    @property
    def names(self) -> list[str]:
        return [name.strip() for name in self.name if name.strip()]

    def arguments(self) -> dict[str, Any]:
        how = {"j": self.advance_ratios()} | self.options("reynolds", "pitch_basis", "area_basis", "ducted")
        if not self.names:
            return how | {"particulars": self.particulars()}
        if self.options("blades", "area_ratio"):
            own = "Named propellers have their own blade number and area ratio."
            raise InputError(say("{} Leave out `name`, or `blades` and `area_ratio`.", own))
        return how | {"particulars": self.names, "pitch_ratio": self.pitch_ratio}


class Curve(AtAdvanceRatios):
    name: Text | None = Field(None, description="A propeller's name. Or give series with particulars.")
    like: Text | None = Field(None, description="Carry this propeller's curve to another pitch_ratio or area_ratio.")
    series: Text | None = None
    variant: Text | None = None
    basis: Literal["published", "fitted", "estimated"] | None = None
    extrapolate: bool = False
    peak: bool = Field(False, description="Give only the point of highest efficiency.")
    polynomial: int | None = Field(None, description="Give KT and KQ as terms in J, of this degree.")

    def arguments(self) -> dict[str, Any]:
        if self.peak and self.polynomial is not None:
            raise InputError(say("Give `peak` or `polynomial`, not both."))
        chosen = self.options("series", "variant", "basis", "reynolds", "extrapolate")
        which = propeller_arguments(self.name, self.like, self.blades, self.area_ratio, self.pitch_ratio)
        return which | self.options("pitch_basis", "area_basis") | {"j": self.advance_ratios()} | chosen


class Quadrants(WithParticulars):
    name: Text | None = Field(
        None, description="A propeller's name. Or give series with particulars.", examples=["B4-70"]
    )
    series: Text | None = None
    beta: Annotated[str, Field(max_length=5000)] | None = Field(
        None, description=f"In degrees: 90, 0,180 or 0:360:1; up to {MOST_ROWS} values."
    )

    def arguments(self) -> dict[str, Any]:
        angles = None if self.beta is None else parse_values(Parameter("beta_deg"), self.beta, MOST_ROWS)
        return self.propeller(self.name) | self.options("series") | {"beta_deg": angles}


class Propellers(WithFilters, Paged):
    series: Text | None = None
    blades: Number | None = None
    name: Text | None = Field(None, description="Keep the names that contain this.")


class Propeller(Paged):
    name: Text = Field(examples=["VP1304"])
    part: Literal["particulars", "points", "geometry", "curves", "errata"] = "particulars"


class OneCurve(WithPitch):
    name: Text
    variant: Text | None = None
    pitch_basis: Literal["nominal", "mean", "0.7r"] | None = None


def refusal(errors: Any) -> InputError:
    """pydantic's list of faults as one message."""
    lines: list[str] = []
    for fault in errors:
        name = str(fault["loc"][-1])[:60]
        if fault["type"] == "extra_forbidden":
            lines.append(f"{name}: there is no such parameter.")
        else:
            lines.append(say("{}: {}.", Parameter(name), fault["msg"].removeprefix("Value error, ")))
    return InputError(joined("\n", lines[:20]))
