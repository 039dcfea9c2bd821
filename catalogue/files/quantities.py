"""Numbers as people type them: lists, ranges, and quantities with a unit."""

import math
import re
import unicodedata
from collections.abc import Sequence

from catalogue.errors import InputError
from catalogue.messages import Parameter, say

MOST_STEPS = 100_000
_KILOPOND = 9.80665
_FOOT, _POUND = 0.3048, 0.45359237 * _KILOPOND

UNITS = {
    "length": {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "ft": _FOOT, "in": _FOOT / 12},
    "speed": {"m/s": 1.0}
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600)
    | {"km/h": 1 / 3.6, "ft/s": _FOOT, "mph": 5280 * _FOOT / 3600},
    "force": {"N": 1.0, "kN": 1e3, "MN": 1e6, "kp": _KILOPOND, "kgf": _KILOPOND, "tf": 1e3 * _KILOPOND}
    | dict.fromkeys(("lbf", "lb", "lbs", "pounds"), _POUND),
    "torque": {"Nm": 1.0, "kNm": 1e3, "Ncm": 1e-2, "Nmm": 1e-3, "kpm": _KILOPOND, "kpcm": _KILOPOND / 100}
    | dict.fromkeys(("lbft", "ftlb", "lbfft", "ftlbf"), _POUND * _FOOT),
    "power": {"W": 1.0, "kW": 1e3, "MW": 1e6, "PS": 75 * _KILOPOND, "hk": 75 * _KILOPOND}
    | dict.fromkeys(("hp", "bhp", "shp", "ehp"), 550 * _FOOT * _POUND),
    "revolutions": {"rpm": 1 / 60, "1/min": 1 / 60, "r/min": 1 / 60, "rev/min": 1 / 60, "min-1": 1 / 60}
    | dict.fromkeys(("rps", "1/s", "r/s", "rev/s", "s-1", "Hz"), 1.0),
    "temperature": {"°C": 1.0, "C": 1.0, "degC": 1.0},
    "angle": {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi},
    "density": {"kg/m3": 1.0},
    "viscosity": {"m2/s": 1.0},
}
"""Each unit in SI, but for angles, which are in degrees."""

_OTHER_SPELLINGS = {
    "length": dict.fromkeys(("inch", "inches", '"', "''", "″", "′′", "”", "“", "’’"), "in")
    | dict.fromkeys(("foot", "feet", "'", "′", "’"), "ft"),
    "torque": dict.fromkeys(("lbsft", "ftlbs"), "lbft"),
}
"""These are taken too, but no message lists them."""
_FRACTION = re.compile(r"(?:(?P<whole>\d{1,4})[\s-]+)?(?P<above>\d{1,2})[/⁄](?P<below>\d{1,2})(?![\d.])")
_FEET_AND_INCHES = re.compile(r"(?P<feet>\d{1,4})\s*(?P<unit>[^\d\s.,:-]{1,4})[\s-]*(?P<inches>\d.*)")
_QUANTITY = re.compile(r"\s*(?P<number>[-+\d.,:eE]*[\d.])\s*(?P<unit>.*?)\s*")


def unit_factor(dimension: str, unit: str) -> float | None:
    """Case matters only where it must: mW is no MW."""
    plain = re.sub(r"[\s·⋅*^{}.]", "", unit)
    if dimension == "torque":
        plain = re.sub(r"(?<=\w)[-‑–](?=\w)", "", plain)
    if plain in ("mW", "mN"):
        return None
    usual = _OTHER_SPELLINGS.get(dimension, {}).get(plain.lower(), plain.lower())
    return {name.lower(): factor for name, factor in UNITS[dimension].items()}.get(usual)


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
    if (both := _FEET_AND_INCHES.fullmatch(length)) and unit_factor("length", both["unit"]) == _FOOT:
        inches = re.fullmatch(r"(\d+(?:\.\d+)?)(\D+)", _without_fraction(both["inches"]))
        if inches and unit_factor("length", inches[2]) == _FOOT / 12:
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
