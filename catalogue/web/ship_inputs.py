"""The query parameters of `select`, `operate` and `cavitation`."""

import io
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from catalogue import Catalogue, Drive, Duty, Limits, Table
from catalogue.errors import InputError, lacking
from catalogue.messages import Parameter, say
from catalogue.particulars import propeller_arguments
from catalogue.typed_options import power_notes, typed_drive, typed_duty, typed_hull, typed_limits
from catalogue.web.inputs import MOST_ROWS, LargeQuantity, Number, OpenOrDucted, Quantity, Query, Text, WithParticulars

LONGEST_TABLE = 4000
"""In characters. Even if each needs three in an address, that fits the 16 KiB that uvicorn takes with the headers."""
Screws = Literal["single", "twin", "fast-twin"]


class AtWork(Query):
    """The duty."""

    speed: Quantity | None = Field(None, description="With its unit.", examples=["17.2kn"])
    wake: Number | None = None
    thrust: LargeQuantity | None = Field(None, description="In kN, or with a unit.", examples=["116.7tf"])
    power: LargeQuantity | None = Field(None, description="Delivered, in kW or with a unit.")
    rpm: LargeQuantity | None = Field(None, examples=["103"])
    diameter: Quantity | None = None
    depth: Quantity | None = None
    scale: Literal["model", "ittc", "series"] | None = None
    water: Literal["fresh", "salt"] | None = None
    temperature: Number | None = None

    def notes(self) -> list[str]:
        return [*super().notes(), *power_notes(self.options("power"))]

    def duty(self) -> Duty:
        duty = typed_duty(self.model_dump())
        for name, values in duty.items():
            if (count := np.size(values)) > MOST_ROWS:
                raise InputError(say("{} would make {:,} rows; the limit is {:,}.", Parameter(name), count, MOST_ROWS))
        return Duty(**duty)


class Ship(AtWork):
    """The duty, the hull and the engine."""

    resistance: str | None = Field(
        None,
        description="The text of a table of speed and resistance or effective power, such as the lines `V [kn],R [kN]`"
        f", `10,155` and `12,224`. Up to {LONGEST_TABLE:,} characters.",
    )
    thrust_deduction: Number | None = None
    propellers: Number | None = Field(None, description="How many share the resistance.")
    rotative_efficiency: Number | None = None
    sea_margin: Quantity | None = Field(None, description="Added to the resistance in service: 0.15 or 15%.")
    engine_power: LargeQuantity | None = Field(None, description="Rated brake power of each, in kW or with a unit.")
    engine_rpm: LargeQuantity | None = None
    gear_ratio: Text | None = Field(None, description="Engine over propeller rpm. select takes several: 2.5,3,3.5.")
    shaft_efficiency: Quantity | None = Field(None, description="Delivered over brake power: 0.97 or 97%.")
    max_torque: LargeQuantity | None = Field(None, description="At the engine, in kNm or with a unit.")

    @property
    def table(self) -> str | None:
        """A form sends each line's end as two characters."""
        text = (self.resistance or "").replace("\r\n", "\n")
        return text if text.strip() else None

    def ship(self) -> dict[str, Any]:
        typed, table = self.model_dump(), self.table
        if table and len(table) > LONGEST_TABLE:
            raise InputError(
                say(
                    "`resistance` has {:,} characters; the limit is {:,}, so that it fits in an address. Keep fewer "
                    "rows or columns, or give the file to the command line.",
                    *(len(table), LONGEST_TABLE),
                )
            )
        # A str would be taken for the path of a file on the server.
        hull = typed_hull(typed) | {"resistance": None if table is None else io.StringIO(table)}
        return {"duty": self.duty(), "drive": Drive(**typed_drive(typed))} | hull


class Select(Ship, OpenOrDucted):
    series: Text | None = None
    blades: Number | None = None
    area_ratio: Number | None = None
    area_basis: Literal["nominal", "expanded", "developed"] | None = None
    max_diameter: Quantity | None = None
    min_rpm: LargeQuantity | None = None
    max_rpm: LargeQuantity | None = None
    max_tip_speed: Quantity | None = None
    cavitation: Literal["keller", "burrill-2.5", "burrill-5", "burrill-10", "none"] | None = None
    screws: Screws | None = None
    stock: bool = Field(False, description="Rank the tested propellers as they are.")

    def arguments(self) -> dict[str, Any]:
        chosen = self.options("series", "blades", "area_ratio", "area_basis", "stock", "ducted")
        return self.ship() | {"limits": Limits(**typed_limits(self.model_dump()))} | chosen


class OnePropeller(WithParticulars):
    name: Text | None = Field(None, description="A propeller's name. Or give series with particulars.")
    like: Text | None = Field(None, description="Carry this propeller's curve to another pitch_ratio or area_ratio.")
    series: Text | None = Field(None, examples=["kd"])
    variant: Text | None = None
    basis: Literal["published", "fitted", "estimated"] | None = None

    def settled(self, catalogue: Catalogue) -> Self:
        return self.with_ratio(catalogue, self.name or self.like, uses_diameter=True)

    def which(self) -> dict[str, Any]:
        chosen = self.options("series", "pitch_basis", "area_basis", "variant", "basis")
        return propeller_arguments(self.name, self.like, self.blades, self.area_ratio, self.pitch_ratio) | chosen


class Operate(Ship, OnePropeller):
    torque: LargeQuantity | None = Field(None, description="In kNm, or with a unit.")
    towing: bool = Field(False, description="Give the pull, from the bollard to free running.")

    def arguments(self) -> dict[str, Any]:
        return self.which() | self.ship() | self.options("towing")


class Cavitation(AtWork, OnePropeller):
    screws: Screws | None = Field(None, description="For Keller's margin.")

    def arguments(self) -> dict[str, Any]:
        return self.which() | {"duty": self.duty()} | self.options("screws")

    def verdicts(self, catalogue: Catalogue) -> Table:
        with lacking("torque_knm"):
            return catalogue.cavitation(**self.arguments())
