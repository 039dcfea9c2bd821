"""The ways designers head a blade table: a quantity, and what it is measured in or divided by."""

import re
from dataclasses import replace
from functools import lru_cache

from catalogue.readers.tables.headings import NO_UNIT, Field, Heading, bare_and_units, squeezed
from catalogue.units import unit_factor


def _greatest(words: str) -> str:
    forms = ("{}", "{}0", "{}o", "{}m", "{}max", "max{}", "maximum{}")
    return " ".join(form.format(word) for word in words.split() for form in forms)


_SPELLINGS = {
    "radius": "r radius",
    "chord": "c l chord chordlength cord",
    "pitch": "p h pitch",
    "thickness": _greatest("t s thick thickness thk"),
    "camber": _greatest("f camber"),
    "skew": "skew skw skewback",
    "rake": "rake xr xs zr ig generatorrake",
    "total_rake": "it totalrake raketotal",
    "leading_edge": "le leadingedge leadedge distleadedge distleadingedge distanceleadingedge forward",
    "trailing_edge": "te trailingedge trailedge disttrailedge disttrailingedge distancetrailingedge aft",
}
_QUANTITIES = {word: quantity for quantity, words in _SPELLINGS.items() for word in words.split()}
_DIVISORS = {"d": "d", "dia": "d", "diameter": "d", "c": "chord", "l": "chord", "chord": "chord"}
_DIVISORS |= dict.fromkeys(("r", "r0", "rp", "rtip", "radius"), "r")
_WHOLE_WORDS = {
    "r_over_r": "x radiusratio radiusfraction relativeradius radialposition nondimensionalradius",
    "thickness_over_chord": "thicknessratio",
    "camber_over_chord": "camberratio",
    "pitch_deg": "phi phip φ φp pitchangle twist twistangle",
    "skew_deg": "thetas θs thetam θm thetaskew skewangle",
    "rake_deg": "rakeangle",
}
_KEYS = {word: key for key, words in _WHOLE_WORDS.items() for word in words.split()}
_HAVE_AN_ANGLE = ("pitch", "skew", "rake")
_LIKE_SKEW_OR_RAKE = re.compile(r"skew|rake|theta|θ|sweep|warp|rücklage", re.IGNORECASE)
RADII = ("r_over_r", "radius_m")


def quantity_of(key: str) -> str | None:
    """Of a field of a blade table, such as "chord" for chord_over_d. Any other field has none."""
    stem = re.sub(r"_(over_\w+|m|deg)$", "", key)
    return "radius" if key == RADII[0] else stem if stem in _SPELLINGS else None


def may_be_skew_or_rake(written: str) -> bool:
    return _LIKE_SKEW_OR_RAKE.search(written) is not None


@lru_cache(maxsize=1024)
def blade_heading(written: str) -> Heading | None:
    """A length without a unit is known too, and has no `unit`."""
    written = written.strip()
    if not written or len(written) > 80:
        return None
    if heading := _meaning(squeezed(written), ""):
        return replace(heading, written=written)
    for bare, unit, is_set_apart in bare_and_units(written):
        if (
            is_set_apart
            and (ratio := _ratio(squeezed(unit)))
            and quantity_of(ratio.field.key) == _QUANTITIES.get(squeezed(bare))
        ):
            return replace(ratio, written=written)
        heading = _meaning(squeezed(bare), "" if NO_UNIT.fullmatch(unit.strip().lower()) else unit)
        if heading is None and is_set_apart and (with_its_own := blade_heading(bare)):
            heading = with_its_own.in_unit(unit)
        if heading and (is_set_apart or heading.factor is not None):
            return replace(heading, written=written)
    return None


def _meaning(word: str, unit: str) -> Heading | None:
    if key := _KEYS.get(word):
        heading = Heading(Field(key, "angle" if key.endswith("_deg") else None), word)
    elif quantity := _QUANTITIES.get(word):
        is_angle = quantity in _HAVE_AN_ANGLE and (unit_factor("angle", unit) if unit else quantity == "skew")
        heading = Heading(Field(f"{quantity}_deg", "angle") if is_angle else Field(f"{quantity}_m", "length"), word)
    elif ratio := _ratio(word):
        heading = ratio
    else:
        return None
    return heading.in_unit(unit) if unit else heading


def _ratio(word: str) -> Heading | None:
    """Such as c/D, c_D, cD and chord_over_d. What is over the radius is kept over the diameter."""
    for cut in range(len(word) - 1, 0, -1):
        quantity = _QUANTITIES.get(word[:cut])
        divisor = _DIVISORS.get(re.sub(r"^(/|over|to|by|o)", "", word[cut:]))
        if quantity == "radius" and divisor in ("r", "d"):
            return Heading(Field(RADII[0]), word, factor=1.0 if divisor == "r" else 2.0)
        if quantity in ("thickness", "camber") and divisor == "chord":
            return Heading(Field(f"{quantity}_over_chord"), word)
        if quantity and divisor in ("r", "d"):
            return Heading(Field(f"{quantity}_over_d"), word, factor=0.5 if divisor == "r" else 1.0)
    return None
