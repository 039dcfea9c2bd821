"""The one reader of typed text: numbers, lists, ranges and quantities with a unit; and its inverse."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from catalogue.errors import InputError
from catalogue.messages import Parameter, say
from catalogue.units import FOOT, INCH, UNITS, unit_factor

MOST_STEPS = 100_000


_ON, _OFF = ("true", "t", "1", "yes", "y", "on"), ("false", "f", "0", "no", "n", "off")
_WRITTEN_IN = {
    "speed": ("kn", "mph", "km/h", "ft/s"),
    "length": ("in", "ft"),
    "torque": ("lbft", "kpm"),
    "force": ("tf", "lbf"),
    "power": ("hp", "PS"),
}
"""Beside its own, the units that `written` tries for a quantity."""
_CLEARLY_SHORTER = 2

_THOUSANDS = re.compile(r"(^|:)\s*[-−]?[1-9]\d{0,2},\d{3}(?!\d|[eE][-+]?\d)")
_FRACTION = re.compile(r"(?:(?P<whole>\d{1,4})[\s-]+)?(?P<above>\d{1,2})[/⁄](?P<below>\d{1,2})(?![\d.])")
_FEET_AND_INCHES = re.compile(r"(?P<feet>\d{1,4})\s*(?P<unit>[^\d\s.,:-]{1,4})[\s-]*(?P<inches>\d.*)")
_QUANTITY = re.compile(r"\s*(?P<number>[-+\d.,:eE]*[\d.])\s*(?P<unit>.*?)\s*")


def parse_number(what: str | Parameter, text: str, *, per_cent: bool = False) -> float:
    """Read a number that has no unit. If it is a share, `per_cent` lets it be written as 15%."""
    plain = text.strip().replace("−", "-")
    try:
        return float(plain[:-1]) / 100 if per_cent and plain.endswith("%") else float(plain)
    except ValueError:
        how = "Write 0.15 or 15%." if per_cent else "Write a number."
        raise InputError(say("{} {!r:.60} cannot be read. {}", what, text, how)) from None


def parse_switch(what: str | Parameter, text: str) -> bool:
    if (word := text.strip().lower()) not in (*_ON, *_OFF):
        raise InputError(say("{} {!r:.60} cannot be read. Write true or false.", what, text))
    return word in _ON


def with_decimal_point(what: str | Parameter, text: str, *, has_thousands: bool) -> str:
    """Turn decimal commas into points. For a quantity that runs into thousands, refuse one that could mark those."""
    if has_thousands and _THOUSANDS.search(text):
        how = "the comma may be a decimal mark or separate thousands; write a point, or leave it out"
        raise InputError(say("{} {!r:.60}: {}.", what, text, how))
    return text.replace(",", ".")


def size_of_unit(text: str, dimension: str, unit: str) -> float | None:
    """Return the size, in `unit`, of the unit that the text ends in; or None if it has no known one."""
    size = unit_factor(dimension, unit_of(text) or "")
    return size and size / UNITS[dimension][unit]


def unit_of(text: str) -> str | None:
    """Return what follows the number: nothing if the number is bare, and None if there is no number."""
    parts = _QUANTITY.fullmatch(text.replace("−", "-"))
    return parts and parts["unit"]


def parse_quantities(what: str | Parameter, text: str, dimension: str, unit: str, bare: bool = True) -> list[float]:
    """Read values such as 15800PS or 10:16:2kn, in `unit`. A `bare` number is in that unit already."""
    parts = _QUANTITY.fullmatch((_as_decimal(text.strip()) if dimension == "length" else text).replace("−", "-"))
    known = ", ".join(UNITS[dimension])
    if parts is None:
        raise InputError(say("{} {!r:.60} is not a number with a unit ({}).", what, text, known))
    if not parts["unit"] and not bare and parts["number"] != "0":
        raise InputError(say("{} {} needs its unit, such as {}kn or {}m/s.", what, text, text, text))
    factor = unit_factor(dimension, parts["unit"] or unit)
    if factor is None:
        raise InputError(say("{} cannot be given in {!r:.30}. Its units are: {}.", what, parts["unit"], known))
    return [value * (factor / UNITS[dimension][unit]) for value in parse_values(what, parts["number"])]


def _as_decimal(length: str) -> str:
    """Rewrite a length in feet and inches, or with a fraction, as one number and its unit."""
    if (both := _FEET_AND_INCHES.fullmatch(length)) and unit_factor("length", both["unit"]) == FOOT:
        inches = re.fullmatch(r"(\d+(?:\.\d+)?)(\D+)", _without_fraction(both["inches"]))
        if inches and unit_factor("length", inches[2]) == INCH:
            return f"{12 * int(both['feet']) + float(inches[1])}in"
    return _without_fraction(length)


def _without_fraction(length: str) -> str:
    """Rewrite 14 1/2in, 14-1/2in or 14½in as 14.5in."""
    spelt = re.sub("[¼-¾⅐-⅞]", lambda sign: f" {unicodedata.normalize('NFKC', sign[0])}", length).strip()
    parts = _FRACTION.match(spelt)
    if parts is None or int(parts["above"]) >= int(parts["below"]) or not spelt[parts.end() :]:
        return length
    return f"{int(parts['whole'] or 0) + int(parts['above']) / int(parts['below'])}{spelt[parts.end() :]}"


def parse_quantity(what: str | Parameter, text: str, dimension: str, unit: str, bare: bool = True) -> float:
    values = parse_quantities(what, text, dimension, unit, bare)
    if len(values) > 1:
        raise InputError(say("{} takes one value, not {!r:.60}. Write decimals with a point.", what, text))
    return values[0]


def parse_values(what: str | Parameter, text: str, most: int = MOST_STEPS) -> list[float]:
    """Read one number, a list such as 0.2,0.4, or start:stop:step with both ends included."""
    try:
        values = [float(part) for part in text.replace("−", "-").split(":" if ":" in text else ",")]
    except ValueError:
        values = []
    if not values or not all(map(math.isfinite, values)) or (":" in text and len(values) != 3):
        raise InputError(say("{} {!r:.60} cannot be read. Write 0.5, or 0.2,0.4, or 0:0.8:0.05.", what, text))
    if len(values) > most:
        raise InputError(say("{} has {:,} values; the limit is {:,}.", what, len(values), most))
    if ":" not in text:
        return values
    start, stop, step = values
    if step <= 0 or stop < start:
        raise InputError(say("{} {} must run upwards, with a step above zero.", what, text))
    if (steps := (stop - start) / step + 1e-9) >= most:
        raise InputError(say("{} {} would make {:.3g} rows; the limit is {:,}.", what, text, steps + 1, most))
    return [round(start + place * step, 12) for place in range(int(steps) + 1)]


def parse_pairs(what: str | Parameter, written: Sequence[str]) -> dict[str, str]:
    """Read options that are written KEY=VALUE."""
    pairs: dict[str, str] = {}
    for pair in written:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise InputError(say("{} takes KEY=VALUE, such as shelf=B3, not {!r:.60}.", what, pair))
        if pairs.setdefault(key, value) != value:
            raise InputError(say("{} gives {!r:.60} two values.", what, key))
    return pairs


def as_range(values: Sequence[float]) -> tuple[float, float, float] | None:
    """Return the start, stop and step that `parse_values` would turn into these values, if they rise evenly."""
    steps = [later - earlier for earlier, later in pairwise(values)]
    if not steps or steps[0] <= 0 or not all(math.isclose(step, steps[0], rel_tol=1e-9) for step in steps):
        return None
    return values[0], values[-1], (values[-1] - values[0]) / len(steps)


def written(numbers: Sequence[float], dimension: str | None = None, unit: str = "") -> str:
    """Write a number or a range in whichever unit makes it shortest, which is the one that it was typed in."""
    if dimension is None or dimension not in _WRITTEN_IN:
        return ":".join(f"{number:z.12g}" for number in numbers)
    sizes = UNITS[dimension]
    texts = {
        other: written([number * sizes[unit] / sizes[other] for number in numbers])
        for other in (unit, *_WRITTEN_IN[dimension])
    }
    shortest = min(texts, key=lambda other: len(texts[other]))
    # A number that was computed is long in every unit, and may by chance be a little shorter in another.
    chosen = shortest if len(texts[shortest]) < len(texts[unit]) - _CLEARLY_SHORTER else unit
    return texts[chosen] + chosen
