"""Blade strength as the 1956 report has it. These rules are history, not today's class approval.

Each gives s·√l in m^1.5, the report's two at x = 0.2 or 0.6. They work inside in its units: hk, rpm, kp and m.
`stress` is what the centrifugal force leaves for bending, in kp/cm².
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.water import GRAVITY
from catalogue.units import METRIC_HORSEPOWER

RULE_RADII = (0.2, 0.6)
_VERITAS_BENDING = {0.2: (1.3, 1.75), 0.6: (0.35, 2.0)}
_VERITAS_CENTRIFUGAL = {0.2: (0.28, 0.58), 0.6: (0.2, 0.35)}
_ROMSOM_RELIEF = {0.2: 0.58, 0.6: 0.345}
_SECTION_MODULUS = 0.085
"""Over s²·l, as in Romsom's formulas."""


def veritas_stress(x: float, strength: float, rpm: float, diameter: float, rake_deg: float) -> float:
    """The bracket of equations 14 and 15. `strength` is k·σB, with σB in kp/mm²."""
    per_rake, upright = _VERITAS_CENTRIFUGAL[x]
    return _left_for_bending(x, strength, (rpm * diameter / 100) ** 2 * (per_rake * rake_deg + upright))


def veritas_section(x: float, brake_power: float, pitch_ratio: float, blades: int, rpm: float, stress: float) -> float:
    """Equations 14 and 15, after Det Norske Veritas. Power in W."""
    factor, pitch_limit = _VERITAS_BENDING[x]
    if pitch_ratio >= pitch_limit:
        raise OutOfRangeError(
            f"The strength rule at {x}R ends at pitch ratio {pitch_limit}, and this blade has {pitch_ratio:.2f}. "
            "Raise the rpm or the diameter."
        )
    return sqrt(factor * brake_power / METRIC_HORSEPOWER * (pitch_limit - pitch_ratio) / (blades * rpm * stress))


def romsom_stress(x: float, allowed: float, rpm: float, diameter: float, centrifugal: float) -> float:
    """Figs. 8a and 8b. `centrifugal` is A·C, which come from charts. It never adds to the allowed stress."""
    return _left_for_bending(x, allowed, (rpm * diameter / 100) ** 2 * max(centrifugal - _ROMSOM_RELIEF[x], 0))


def romsom_section(
    x: float, power: float, blades: int, rpm: float, diameter: float, allowed: float, bending: float, centrifugal: float
) -> float:
    """Figs. 8a and 8b. Power in W, and the allowed stress in kp/cm².

    `bending` is ξ·C1 times the bracket in pitch. The two come from charts, and the bracket is garbled in the text at
    hand, so the product is an input.
    """
    stress = romsom_stress(x, allowed, rpm, diameter, centrifugal)
    return sqrt(power / METRIC_HORSEPOWER * bending / (blades * rpm * _SECTION_MODULUS * stress)) / 100


def cantilever_sections(x: Array, moment: Array, stresses: Sequence[float]) -> Array:
    """At any radii, for one blade's bending moment in Nm. `stresses` are those at 0.2R and 0.6R."""
    pascals = 1e4 * GRAVITY * np.interp(x, RULE_RADII, stresses)
    return np.asarray(np.sqrt(moment / (_SECTION_MODULUS * pascals)))


def _left_for_bending(x: float, allowed: float, centrifugal: float) -> float:
    if centrifugal >= allowed:
        raise OutOfRangeError(
            f"Centrifugal force alone takes all the strength at {x}R: {centrifugal:.0f} kp/cm² of {allowed:.0f}. "
            "Lower the rpm, diameter or rake, or take a stronger material."
        )
    return allowed - centrifugal
