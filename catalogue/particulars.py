"""A propeller's particulars, and the options that several jobs declare in the same way."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catalogue import vocabulary as words
from catalogue.checks import one_number
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index
from catalogue.hydro.ittc import HIGHEST_REYNOLDS, LOWEST_REYNOLDS
from catalogue.messages import Parameter, joined, say
from catalogue.options import Count, Flag, Number, Numbers, OneOf, Option, Pairs, Unstated
from catalogue.units import SYSTEMS, UNITS

PROPELLER, WHICH_CURVE, WATER, FILE = "Propeller", "Which curve", "Scale and water", "Reading the file"
"""The groups of options that several jobs have."""

_TOO_LARGE_FOR_METRES = {"in": (0, 120), "ft": (0, 40), "cm": (0, 120), "mm": (50, np.inf)}
"""The numbers that a diameter can have in each other unit, likeliest first."""
_IN_WORDS = {"in": "inches", "ft": "feet", "cm": "centimetres", "mm": "millimetres"}


@dataclass(frozen=True)
class Particulars:
    """Blade number, area ratio and pitch ratio: numbers, or arrays that broadcast together."""

    blades: ArrayLike
    area_ratio: ArrayLike
    pitch_ratio: ArrayLike


@dataclass(frozen=True)
class Bases:
    """What the user's pitch and area ratios mean."""

    pitch: str = "nominal"
    area: str = "nominal"


class Diameter(Number):
    def check(self, value: Any, *, signed: bool = False) -> Any:
        return checked_diameter(value, self.mention)


NAME = Option(
    help="A propeller's name, in any case and spacing.",
    group=PROPELLER,
    metavar="NAME",
    example="B4-55",
    positional=True,
)
SERIES = Option(help="A series, such as wageningen-b, kd, sspa or mau.", group=PROPELLER, metavar="KEY", example="kd")
BLADES = Number(
    help="Number of blades.",
    limits=words.BLADES,
    whole=True,
    group=PROPELLER,
    metavar="Z",
    noun="Blade number",
    example="4",
)
AREA_RATIO = Number(
    help="Blade area ratio, such as 0.55.",
    limits=words.AREA_RATIO,
    group=PROPELLER,
    metavar="A",
    noun="Area ratio",
    example="0.55",
)
PITCH_RATIO = Number(
    help="Pitch ratio P/D, such as 0.9.",
    limits=words.PITCH_RATIO,
    group=PROPELLER,
    metavar="P",
    noun="Pitch ratio",
    example="0.9",
)
DIAMETER = Diameter(
    help="Diameter, in m or as 250mm or 22ft.",
    limits=words.DIAMETER,
    group=PROPELLER,
    metavar="LENGTH",
    noun="Diameter",
)
PITCH_BASIS = OneOf(
    help="What the pitch ratio means: nominal (the series' own label), mean or 0.7r.",
    choices={"nominal": "each series’ own", "mean": "the mean", "0.7r": "at 0.7R"},
    group=WHICH_CURVE,
    metavar="BASIS",
    label="The pitch is",
    noun="Pitch basis",
)
AREA_BASIS = OneOf(
    help="What the area ratio means: nominal (the series' own), expanded or developed.",
    choices={"nominal": "each series’ own", "expanded": "expanded", "developed": "developed"},
    group=WHICH_CURVE,
    metavar="BASIS",
    label="The area is",
    noun="Area basis",
)
VARIANT = Option(
    help="One of a propeller's curves, by the label that `show` lists it under.",
    group=WHICH_CURVE,
    metavar="LABEL",
    label="Curve",
    remark="by its name",
)
DUCTED = Flag(
    help="Propellers in nozzles, in place of open ones.",
    words=("open", "in a nozzle"),
    group=PROPELLER,
    label="The propeller is",
)
HUB_RATIO = Number(
    help="Hub diameter over diameter. Else the first radius.", limits=words.HUB_RATIO, group=PROPELLER, noun="Hub ratio"
)
MEAN_LINE = Option(help=f"Shape of the camber: {', '.join(words.MEAN_LINES)}. Else the first.", group=PROPELLER)
HAND = OneOf(
    help="Of a blade: right (clockwise from astern) or left. Else its stored rotation, or right.",
    choices={hand: hand for hand in words.HANDS},
    unset="as stored",
    group=PROPELLER,
    metavar="SIDE",
)

ADVANCE_RATIOS = Numbers(
    help="Advance ratios: 0.5, or 0.2,0.4, or 0:0.8:0.05. Else the whole curve.",
    limits=words.ADVANCE_RATIO,
    typed="list",
    metavar="J",
    label="J",
    noun="J",
    example="0:0.8:0.1",
)
REYNOLDS = Number(
    help="Reynolds number at 0.75R to bring the curve to.",
    limits=(LOWEST_REYNOLDS, HIGHEST_REYNOLDS),
    metavar="RN",
    label="Reynolds number",
    noun="Reynolds number",
)
EXTRAPOLATE = Flag(help="Answer outside the range too, and mark each such row.")
KIND_OF_WATER = OneOf(help="fresh or salt.", choices={kind: kind for kind in words.WATERS}, group=WATER)
TEMPERATURE = Number(help="Temperature of the water.", limits=words.TEMPERATURES, group=WATER, metavar="°C")

SYSTEM_OF_UNITS = OneOf(
    help="They apply to what is shown. A bare number that is typed is metric either way.",
    choices={system: system for system in SYSTEMS},
)
LIMIT = Count(help="How many rows to give.", limits=(1, 2**31 - 1), noun="Limit")
REPLACE = Flag(help="Overwrite what is already there.")
SHEET = Option(help="The one sheet or table of the file to read.", group=FILE, metavar="NAME", in_answer=False)
COLUMN = Pairs(
    help="What a column is, by its heading or its position: x=J, 3=10KQ, Mx=-Q[Nm], 5=ignore. It can be repeated.",
    group=FILE,
    metavar="HEADING=QUANTITY",
    label="Columns",
    example="1=J, 3=10KQ",
    in_answer=False,
)


def or_array(option: Number) -> Numbers:
    """Return the same option for a job to which Python may give an array."""
    return Numbers(**vars(option))


def particulars_from(
    blades: ArrayLike | None, area_ratio: ArrayLike | None, pitch_ratio: ArrayLike | None
) -> Particulars:
    if blades is None or area_ratio is None or pitch_ratio is None:
        given = {"blades": blades, "area_ratio": area_ratio, "pitch_ratio": pitch_ratio}
        lacking = [Parameter(name) for name, value in given.items() if value is None]
        raise InputError(say("The particulars lack {}.", joined(" and ", lacking)))
    return Particulars(blades, area_ratio, pitch_ratio)


def as_arrays(particulars: Particulars) -> tuple[Index, Array, Array]:
    """Return the blade number, the area ratio and the pitch ratio of particulars that a request has checked."""
    area, pitch = np.asarray(particulars.area_ratio, dtype=float), np.asarray(particulars.pitch_ratio, dtype=float)
    return np.asarray(particulars.blades, dtype=np.int16), area, pitch


def single(particulars: Particulars) -> tuple[int, float, float]:
    """Return the particulars of exactly one propeller."""
    blades, area, pitch = as_arrays(particulars)
    if blades.size * area.size * pitch.size != 1:
        raise InputError("This takes one propeller at a time, not arrays of particulars.")
    return int(blades.item()), area.item(), pitch.item()


def checked_diameter(value: float, what: str | Parameter = "Diameter") -> float:
    greatest = words.DIAMETER[1]
    if isinstance(value, int | float) and greatest < value <= 1000 * greatest:
        readings = [
            f"in {_IN_WORDS[unit]} it is {value * UNITS['length'][unit]:g} m"
            for unit, (low, high) in _TOO_LARGE_FOR_METRES.items()
            if low <= value <= high
        ]
        raise InputError(f"A diameter of {value:g} m seems to be in another unit: {'; '.join(readings)}.")
    return one_number(what, value, words.DIAMETER, "m")


NO_WAKE = NO_DEDUCTION = Unstated(0.0)


AS_IN_OPEN_WATER = Unstated(1.0)
"""Where a factor is left at one of these, a resistance table's column takes its place."""
