"""Every unit: its size in SI, how people spell it, and how the ending of a name such as `power_kw` states it."""

import math
import re
from typing import NamedTuple

SYSTEMS = ("metric", "imperial")

FOOT = 0.3048
INCH = FOOT / 12
KNOT = 1852 / 3600
BRITISH_KNOT = 6080 * FOOT / 3600
KILOPOND = 9.80665
POUND_FORCE = 0.45359237 * KILOPOND
TONNE_FORCE = 1e3 * KILOPOND
HORSEPOWER = 550 * FOOT * POUND_FORCE
METRIC_HORSEPOWER = 75 * KILOPOND

UNITS = {
    "length": {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "ft": FOOT, "in": INCH},
    "speed": {"m/s": 1.0}
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), KNOT)
    | {"km/h": 1 / 3.6, "ft/s": FOOT, "mph": 5280 * FOOT / 3600},
    "force": {"N": 1.0, "kN": 1e3, "MN": 1e6, "kp": KILOPOND, "kgf": KILOPOND, "tf": TONNE_FORCE}
    | dict.fromkeys(("lbf", "lb", "lbs", "pounds"), POUND_FORCE),
    "torque": {"Nm": 1.0, "kNm": 1e3, "Ncm": 1e-2, "Nmm": 1e-3, "kpm": KILOPOND, "kpcm": KILOPOND / 100}
    | dict.fromkeys(("lbft", "ftlb", "lbfft", "ftlbf"), POUND_FORCE * FOOT),
    "power": {"W": 1.0, "kW": 1e3, "MW": 1e6, "PS": METRIC_HORSEPOWER, "hk": METRIC_HORSEPOWER}
    | dict.fromkeys(("hp", "bhp", "shp", "ehp"), HORSEPOWER),
    "revolutions": {"rpm": 1 / 60, "1/min": 1 / 60, "r/min": 1 / 60, "rev/min": 1 / 60, "min-1": 1 / 60}
    | dict.fromkeys(("rps", "1/s", "r/s", "rev/s", "s-1", "Hz"), 1.0),
    "temperature": {"°C": 1.0, "C": 1.0, "degC": 1.0},
    "angle": {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi},
    "density": {"kg/m3": 1.0},
    "viscosity": {"m2/s": 1.0},
}
"""The spellings that are read, by dimension, each with its size in SI. Angles are in degrees, temperatures in °C."""

_OTHER_SPELLINGS = {
    "length": dict.fromkeys(("inch", "inches", '"', "''", "″", "′′", "”", "“", "’’"), "in")
    | dict.fromkeys(("foot", "feet", "'", "′", "’"), "ft"),
    "torque": dict.fromkeys(("lbsft", "ftlbs"), "lbft"),
}
"""These are read too, but no message lists them."""


class NamedUnit(NamedTuple):
    """The unit that a name's ending states, and the one shown in its place in imperial units.

    `size` is the imperial unit in the metric one. Where there is a `dimension`, `metric` is in `UNITS[dimension]`.
    """

    dimension: str | None
    metric: str
    imperial: str
    size: float = 1.0

    def shown_in(self, system: str) -> tuple[str, float]:
        """Return the unit in one of the `SYSTEMS`, and the factor that takes a metric value to it."""
        return (self.metric, 1.0) if system == "metric" else (self.imperial, 1 / self.size)


ENDINGS = {
    "m_s": NamedUnit("speed", "m/s", "ft/s", FOOT),
    "m2_s": NamedUnit(None, "m²/s", "m²/s"),
    "kg_m3": NamedUnit(None, "kg/m³", "kg/m³"),
    "m3": NamedUnit(None, "m³", "ft³", FOOT**3),
    "mm": NamedUnit("length", "mm", "in", 1e3 * INCH),
    "m": NamedUnit("length", "m", "in", INCH),
    "knm": NamedUnit("torque", "kNm", "lbf·ft", POUND_FORCE * FOOT / 1e3),
    "nm": NamedUnit("torque", "Nm", "lbf·ft", POUND_FORCE * FOOT),
    "kn": NamedUnit("force", "kN", "lbf", POUND_FORCE / 1e3),
    "n": NamedUnit("force", "N", "lbf", POUND_FORCE),
    "kw": NamedUnit("power", "kW", "hp", HORSEPOWER / 1e3),
    "deg": NamedUnit("angle", "°", "°"),
    "c": NamedUnit("temperature", "°C", "°C"),
}
KNOTS = NamedUnit("speed", "kn", "kn")
"""The ending `_kn` of a speed is knots, not kilonewtons."""
METRES_OR_FEET = NamedUnit("length", "m", "ft", FOOT)
"""A depth goes to feet. Every other length in a name is a propeller's, and goes to inches."""
_NAME = re.compile(rf"(?P<stem>.+?)_(?P<ending>{'|'.join(ENDINGS)})(?P<band>_uncertainty)?")


def split_name(name: str) -> tuple[str, NamedUnit | None]:
    """Return the name of a column or a parameter without its unit, and that unit.

    The stem of `power_kw` is "power", and that of `power_kw_uncertainty` is "power_uncertainty".
    """
    if not (parts := _NAME.fullmatch(name)):
        return name, None
    stem = parts["stem"] + (parts["band"] or "")
    if parts["ending"] == "kn" and "speed" in stem:
        return stem, KNOTS
    return stem, METRES_OR_FEET if name == "depth_m" else ENDINGS[parts["ending"]]


def unit_factor(dimension: str, unit: str) -> float | None:
    """Return the size of a typed unit, or None if it is unknown. Case matters only where it must: mW is no MW."""
    plain = re.sub(r"[\s·⋅*^{}.]", "", unit)
    if dimension == "torque":
        plain = re.sub(r"(?<=\w)[-‑–](?=\w)", "", plain)
    if plain in ("mW", "mN"):
        return None
    usual = _OTHER_SPELLINGS.get(dimension, {}).get(plain.lower(), plain.lower())
    return {name.lower(): factor for name, factor in UNITS[dimension].items()}.get(usual)
