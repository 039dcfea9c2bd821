"""Refusals that name the value, the limit and the way on."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.conventions import Conventions
from catalogue.curves.family import Family, families
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.messages import Hint, say
from catalogue.particulars import Bases

EXTRAPOLATE = Hint(say("To go beyond the range anyway, add `extrapolate=True`."))


def span(low: float, high: float) -> str:
    """Write a range as people do: 0.50–1.10, or 0.75 only."""
    return f"{_ratio(low)} only" if high - low < EDGE else f"{_ratio(low)}–{_ratio(high)}"


def in_own_terms(family: Family, area: float, pitch: float, bases: Bases) -> tuple[float, float]:
    """Put an area and a pitch ratio in the family's own terms. The pitch is NaN if it cannot be converted."""
    own_area = family.conventions.nominal_area(np.array(area), bases.area)
    return float(own_area), float(family.conventions.nominal_pitch(np.array(pitch), own_area, bases.pitch))


def unknown_pitch(basis: str, subject: str) -> str:
    return say("The {} pitch of {} is not known; use `pitch_basis=nominal`.", basis, subject)


def converted_pitch(own: Conventions, pitch: Array, area: Array, basis: str, subject: str) -> Array:
    """Return the nominal pitch ratio, or refuse one that cannot be converted."""
    if np.isnan(converted := own.nominal_pitch(pitch, area, basis)).any():
        raise OutOfRangeError(unknown_pitch(basis, subject))
    return converted


def why_outside(family: Family, area: float, pitch: float, bases: Bases, subject: str | None = None) -> str | None:
    """Say why the family does not cover the particulars, or return None if it does."""
    own_area, own_pitch = in_own_terms(family, area, pitch, bases)
    if family.covers(np.array([own_area]), np.array([own_pitch]))[0]:
        return None
    subject = subject or f"the {family.series} series with {family.blades} blades"
    if np.isnan(own_pitch):
        return unknown_pitch(bases.pitch, subject)
    for what, asked, own, (low, high) in (
        ("Area ratio", area, own_area, family.area_range),
        ("Pitch ratio", pitch, own_pitch, family.pitch_range),
    ):
        if not low - EDGE <= own <= high + EDGE:
            converted = f" ({own:.4g} in its own terms)" if abs(own - asked) > EDGE else ""
            return f"{what} {asked:g}{converted} is outside {subject} ({span(low, high)})."
    return f"No curve of {subject} covers pitch ratio {pitch:g} at area ratio {area:g}."


def left_out_of_date(names: Sequence[str]) -> list[str]:
    """Return the note, if one is needed, on what a comparison or a search passes over."""
    listed = ", ".join(list(dict.fromkeys(names))[:20])
    return [say("Left out {}: A curve is out of date. To fit it afresh, use `db repair()`.", listed)] if names else []


def covering(
    connection: Connection, blades: int, area: float, pitch: float, bases: Bases, *, ducted: bool
) -> list[str]:
    """List the open series, or the ducted ones, that have a curve for these particulars."""
    current = (family for family in families(connection, blades=blades, ducted=ducted) if not family.is_outdated)
    return [family.series for family in current if why_outside(family, area, pitch, bases) is None]


def which_cover(connection: Connection, blades: int, area: float, pitch: float, bases: Bases, *, ducted: bool) -> str:
    if others := covering(connection, blades, area, pitch, bases, ducted=ducted):
        return f"These cover it: {', '.join(others[:20])}."
    return "No ducted series covers it." if ducted else "No series covers it."


def _ratio(value: float) -> str:
    return f"{value:.2f}" if abs(value - round(value, 2)) < EDGE else f"{value:.6g}"
