"""What a user asks with, checked against physical limits before anything is computed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from catalogue import vocabulary as words
from catalogue.checks import checked, one_of
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index
from catalogue.messages import Parameter, joined, say

if TYPE_CHECKING:
    from catalogue.hydro.water import Water

_UNITS = (
    ("inches", 0.0254, 0, 120),
    ("feet", 0.3048, 0, 40),
    ("centimetres", 0.01, 0, 120),
    ("millimetres", 0.001, 50, np.inf),
)
"""What a diameter too large for metres may be in, likeliest first: the unit, its size in m, and for which numbers."""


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

    def __post_init__(self) -> None:
        one_of("Pitch basis", self.pitch, ("nominal", *words.PITCH_BASES))
        one_of("Area basis", self.area, ("nominal", *words.AREA_BASES))


@dataclass(frozen=True)
class Diameters:
    """The sizes that a search keeps to, in m. With either limit, a propeller of unknown diameter is left out."""

    least: float | None = None
    greatest: float | None = None

    def __bool__(self) -> bool:
        return self.least is not None or self.greatest is not None

    def ends(self) -> tuple[float, float]:
        """Checked, and wider by what converting a unit can lose."""
        low = 0.0 if self.least is None else checked_diameter(self.least)
        high = words.DIAMETER[1] if self.greatest is None else checked_diameter(self.greatest)
        if low > high:
            raise InputError(say("`min_diameter_m` is above `max_diameter_m`."))
        return low - 1e-9, high + 1e-9

    def notes(self) -> list[str]:
        return ["Propellers without a stored diameter are left out."] if self else []


ANY_SIZE = Diameters()


def particulars_from(blades: float | None, area_ratio: float | None, pitch_ratio: float | None) -> Particulars:
    if blades is None or area_ratio is None or pitch_ratio is None:
        given = {"blades": blades, "area_ratio": area_ratio, "pitch_ratio": pitch_ratio}
        lacking = [Parameter(name) for name, value in given.items() if value is None]
        raise InputError(say("The particulars lack {}.", joined(" and ", lacking)))
    return Particulars(blades, area_ratio, pitch_ratio)


def name_or_particulars(
    name: str | None, blades: float | None, area_ratio: float | None, pitch_ratio: float | None
) -> tuple[Particulars | str, float | None]:
    """The propeller meant, and the pitch ratio that goes with a name."""
    if name is None:
        return particulars_from(blades, area_ratio, pitch_ratio), None
    if blades is not None or area_ratio is not None:
        raise InputError("A named propeller has its own blade number and area ratio. Leave out the name or those two.")
    return name, pitch_ratio


def propeller_arguments(
    name: str | None, like: str | None, blades: float | None, area_ratio: float | None, pitch_ratio: float | None
) -> dict[str, Any]:
    """What a front end was given to single out a propeller, as keyword arguments of the API."""
    if like is None:
        what, pitch = name_or_particulars(name, blades, area_ratio, pitch_ratio)
        return {"propeller": what, "pitch_ratio": pitch}
    if blades is None:
        return {"propeller": name, "like": like, "area_ratio": area_ratio, "pitch_ratio": pitch_ratio}
    if name is not None or area_ratio is None or pitch_ratio is None:
        raise InputError(say("With `like`, the blade number is that propeller's own. Leave out `blades`."))
    return {"propeller": Particulars(blades, area_ratio, pitch_ratio), "like": like}


def checked_particulars(particulars: Particulars) -> tuple[Index, Array, Array]:
    """Blade number, area ratio and pitch ratio as arrays."""
    if not isinstance(particulars, Particulars):
        raise InputError(f"Give one propeller's name, or Particulars, which may hold arrays; not {particulars!r:.40}.")
    return (
        checked_blades(particulars.blades),
        checked("Area ratio", particulars.area_ratio, words.AREA_RATIO),
        checked("Pitch ratio", particulars.pitch_ratio, words.PITCH_RATIO),
    )


def single(particulars: Particulars) -> tuple[int, float, float]:
    """The particulars of exactly one propeller."""
    blades, area, pitch = checked_particulars(particulars)
    if blades.size * area.size * pitch.size != 1:
        raise InputError("This takes one propeller at a time, not arrays of particulars.")
    return int(blades.item()), area.item(), pitch.item()


def checked_blades(value: ArrayLike) -> Index:
    given = checked("Blade number", value, words.BLADES)
    blades = given.astype(np.int16)
    if (fractional := blades != given).any():
        raise InputError(f"Blade number {given[fractional].flat[0]:g} is not a whole number.")
    return blades


def checked_water(kind: str, temperature_c: float) -> "Water":
    # Every look-up loads this module, and none has time to fit the properties of water.
    from catalogue.hydro.water import Water
    from catalogue.vocabulary import TEMPERATURES, WATERS

    return Water.at(
        one_of(Parameter("water"), kind, WATERS),
        checked(Parameter("temperature_c"), temperature_c, TEMPERATURES, "°C").item(),
    )


def checked_diameter(value: float) -> float:
    if isinstance(value, int | float) and words.DIAMETER[1] < value <= 1000 * words.DIAMETER[1]:
        readings = [f"in {unit} it is {value * size:g} m" for unit, size, low, high in _UNITS if low <= value <= high]
        raise InputError(f"A diameter of {value:g} m seems to be in another unit: {'; '.join(readings)}.")
    return checked("Diameter", value, words.DIAMETER, "m").item()
