"""Every unit that is read or shown, with its size in SI."""

import math
import re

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


def unit_factor(dimension: str, unit: str) -> float | None:
    """Case matters only where it must: mW is no MW."""
    plain = re.sub(r"[\s·⋅*^{}.]", "", unit)
    if dimension == "torque":
        plain = re.sub(r"(?<=\w)[-‑–](?=\w)", "", plain)
    if plain in ("mW", "mN"):
        return None
    usual = _OTHER_SPELLINGS.get(dimension, {}).get(plain.lower(), plain.lower())
    return {name.lower(): factor for name, factor in UNITS[dimension].items()}.get(usual)
