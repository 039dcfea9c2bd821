"""Blade strength as the 1956 report has it. These rules are history, not today's class approval.

Both give s·√l in m^1.5 at x = 0.2 or 0.6, and work inside in the report's units: hk, rpm, kp and m.
"""

from math import sqrt

from catalogue.errors import OutOfRangeError
from catalogue.hydro.loads import METRIC_HORSEPOWER

_VERITAS = {0.2: (1.3, 1.75, 0.28, 0.58), 0.6: (0.35, 2.0, 0.2, 0.35)}
_ROMSOM_RELIEF = {0.2: 0.58, 0.6: 0.345}


def veritas_section(
    x: float,
    brake_power: float,
    pitch_ratio: float,
    blades: int,
    rpm: float,
    diameter: float,
    rake_deg: float,
    strength: float,
) -> float:
    """Equations 14 and 15, after Det Norske Veritas. Power in W; `strength` is k·σB, with σB in kp/mm²."""
    factor, pitch_limit, per_rake, upright = _VERITAS[x]
    if pitch_ratio >= pitch_limit:
        raise OutOfRangeError(
            f"The strength rule at {x}R ends at pitch ratio {pitch_limit}, and this blade has {pitch_ratio:.2f}."
        )
    left = _left_for_bending(strength - (rpm * diameter / 100) ** 2 * (per_rake * rake_deg + upright), x)
    return sqrt(factor * brake_power / METRIC_HORSEPOWER * (pitch_limit - pitch_ratio) / (blades * rpm * left))


def romsom_section(
    x: float, power: float, blades: int, rpm: float, diameter: float, allowed: float, bending: float, centrifugal: float
) -> float:
    """Figs. 8a and 8b. Power in W and the allowed stress in kp/cm².

    `bending` is ξ·C1 times the bracket in pitch, and `centrifugal` is A·C. The four come from charts, and the bracket
    is garbled in the text at hand, so both products are inputs.
    """
    left = _left_for_bending(allowed - (rpm * diameter / 100) ** 2 * (centrifugal - _ROMSOM_RELIEF[x]), x)
    return sqrt(power / METRIC_HORSEPOWER * bending / (blades * rpm * 0.085 * left)) / 100


def _left_for_bending(stress: float, x: float) -> float:
    if stress <= 0:
        raise OutOfRangeError(
            f"Centrifugal force alone takes all the strength at {x}R. Lower the rpm, diameter or rake."
        )
    return stress
