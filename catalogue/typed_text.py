"""Numbers as people type them: lists, ranges, and quantities with a unit."""

import math
import re
import unicodedata
from collections.abc import Sequence

from catalogue.errors import InputError
from catalogue.messages import Parameter, say
from catalogue.units import FOOT, INCH, UNITS, unit_factor

MOST_STEPS = 100_000


_FRACTION = re.compile(r"(?:(?P<whole>\d{1,4})[\s-]+)?(?P<above>\d{1,2})[/⁄](?P<below>\d{1,2})(?![\d.])")
_FEET_AND_INCHES = re.compile(r"(?P<feet>\d{1,4})\s*(?P<unit>[^\d\s.,:-]{1,4})[\s-]*(?P<inches>\d.*)")
_QUANTITY = re.compile(r"\s*(?P<number>[-+\d.,:eE]*[\d.])\s*(?P<unit>.*?)\s*")


def unit_of(text: str) -> str | None:
    """What follows the number; nothing if the number is bare, and None if there is no number."""
    parts = _QUANTITY.fullmatch(text.replace("−", "-"))
    return parts and parts["unit"]


def parse_quantities(what: str | Parameter, text: str, dimension: str, unit: str, bare: bool = True) -> list[float]:
    """Values such as 15800PS or 10:16:2kn, in `unit`. A `bare` number is in that unit already."""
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
    """A length in feet and inches, or with a fraction, as one number and its unit. Any other stays as it is."""
    if (both := _FEET_AND_INCHES.fullmatch(length)) and unit_factor("length", both["unit"]) == FOOT:
        inches = re.fullmatch(r"(\d+(?:\.\d+)?)(\D+)", _without_fraction(both["inches"]))
        if inches and unit_factor("length", inches[2]) == INCH:
            return f"{12 * int(both['feet']) + float(inches[1])}in"
    return _without_fraction(length)


def _without_fraction(length: str) -> str:
    """14.5in for 14 1/2in, 14-1/2in or 14½in."""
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
    """One number, a list such as 0.2,0.4, or start:stop:step with both ends included."""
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
    """Options that are written KEY=VALUE."""
    pairs: dict[str, str] = {}
    for pair in written:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise InputError(say("{} takes KEY=VALUE, such as shelf=B3, not {!r:.60}.", what, pair))
        if pairs.setdefault(key, value) != value:
            raise InputError(say("{} gives {!r:.60} two values.", what, key))
    return pairs
