"""The columns that users' files may have, and the ways people head them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.units import UNITS, unit_factor


@dataclass(frozen=True)
class Field:
    """`dimension` is a key of UNITS, "text", or None for a plain number. `unit` is implied by the field's own name."""

    key: str
    dimension: str | None = None
    spellings: str = ""
    unit: str | None = None


def _shares(symbols: str, words: str, letters: str) -> str:
    """Return the spellings of one share of the thrust: KTN, KT nozzle and nozzle KT."""
    lettered = [symbols.split()[0] + letter for letter in letters]
    worded = [f"{symbol}{word} {word}{symbol}" for symbol in symbols.split() for word in words.split()]
    return " ".join(lettered + worded)


_TOTAL, _PROPELLER, _NOZZLE = "total tot sum ges gesamt", "propeller prop rotor", "nozzle noz duct düse duese"
_SHARES = (
    Field("ktt", None, _shares("kt thrustcoefficient", _TOTAL, "t") + " ktt0 ktto"),
    Field("ktp", None, _shares("kt thrustcoefficient", _PROPELLER, "p") + " ktp0 ktpo"),
    Field("ktn", None, _shares("kt thrustcoefficient", _NOZZLE, "nd") + " ktn0 ktd0 ktdo"),
    Field("total_thrust_n", "force", _shares("t thrust", _TOTAL, "t"), "N"),
    Field("propeller_thrust_n", "force", _shares("t thrust", _PROPELLER, "p"), "N"),
    Field("nozzle_thrust_n", "force", _shares("t thrust", _NOZZLE, "nd"), "N"),
)
FIELDS = (
    *_SHARES,
    Field("name", "text", "propeller model prop propellername modelno"),
    Field("series", "text"),
    Field("test", "text", "testno testname"),
    *(Field(key, "text") for key in ("correction", "pitch_basis", "area_basis", "mean_line", "quantity", "variant")),
    *(Field(key, "text") for key in ("basis", "citation", "tested_on", "extrapolated", "ducted")),
    Field("blades", None, "z numberofblades bladenumber"),
    Field("area_ratio", None, "ae/a0 ae/ao ad/a0 ad/ao ear dar bar bladearearatio"),
    Field("pitch_ratio", None, "p/d pd"),
    Field("diameter_m", "length", "diameter d", "m"),
    Field("hub_ratio", None, "dh/d"),
    Field("j", None, "ja j0 jo js advanceratio advancecoefficient jkt jkq j10kq jktt jktp jktn"),
    Field("kt", None, "kt0 kto thrustcoefficient"),
    Field("kq", None, "kq0 kqo torquecoefficient"),
    Field("eta", None, "eta0 etao η η0 ηo efficiency eff openwaterefficiency"),
    Field("reynolds", None, "rn re reynoldsnumber"),
    Field("speed_m_s", "speed", "v va vs speed advancespeed shipspeed speedofadvance", "m/s"),
    Field("revolutions_per_s", "revolutions", "n revolutions revs", "rps"),
    Field("thrust_n", "force", "t thrust", "N"),
    Field("torque_nm", "torque", "q torque", "Nm"),
    Field("resistance_n", "force", "r rt resistance", "N"),
    Field("water_temperature_c", "temperature", "tw temp temperature watertemperature", "C"),
    Field("density_kg_m3", "density", "density rho ρ", "kg/m3"),
    Field("viscosity_m2_s", "viscosity", "viscosity nu ν", "m2/s"),
    Field("coefficient"),
    *(Field(f"{name}_power") for name in ("j", "pitch", "area", "blades", "log_reynolds")),
    *(Field(f"{name}_{end}") for name in ("j", "pitch_ratio") for end in ("min", "max")),
)
NO_UNIT = re.compile(r"[-–—−1/]*|dimensionless|none")
_BRACKETED = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|\sin\s(.+))")
_DEFINED = re.compile(r"([^=(\[]+)=[^=]*[*/·×][^=]*|(?://|[%!])\s*(\w.*)")
"""A heading with its formula, or behind the mark of a comment."""
_TIMES_TEN = re.compile(r"(10+)[x×]?(k[tq].*)|(k[tq].*?)[x×]?(10+)")


@dataclass(frozen=True)
class Heading:
    """A column's meaning. Its values times `factor` are SI; `factor` is None if the unit makes no sense for it.

    `pitch_ratio` is that of a column which holds one of several curves. `convention` is the aeronautical name that it
    goes by. A `derived` column was computed from the one that is written.
    """

    field: Field
    written: str
    unit: str | None = None
    factor: float | None = 1.0
    pitch_ratio: float | None = None
    convention: str | None = None
    derived: bool = False

    def to_si(self, values: Array) -> Array:
        """Round to 14 figures, so that a 10 KQ of 0.3217 becomes the very number that 0.03217 is read as."""
        if self.factor in (None, 1.0):
            return values
        values = values * (self.factor or 1.0)
        with np.errstate(divide="ignore", over="ignore"):
            shift = 10.0 ** np.clip(13 - np.floor(np.log10(np.abs(values))), 0, 22)
        return np.asarray(np.round(values * shift) / shift)

    def in_unit(self, unit: str) -> "Heading":
        """Return the same column, with a unit from its heading or from a row of units."""
        unit = unicodedata.normalize("NFKC", unit).strip(" []()").replace("−", "-")
        dimension = self.field.dimension
        if dimension == "text" or NO_UNIT.fullmatch(unit.lower()):
            return self
        if self.field.key == "thrust_n" and unit_factor("temperature", unit):
            return Heading(_BY_SPELLING["tw"], self.written, unit)
        factor = unit_factor(dimension, unit) if dimension else 0.01 if unit == "%" else None
        if self.field.key == "reynolds" and (power := re.fullmatch(r"[x×*·]?\s*(?:10\^?|1?e)([56])", unit)):
            factor = 10.0 ** int(power[1])
        if self.unit is not None:
            return self if factor == self.factor else Heading(self.field, self.written, unit, None)
        return Heading(self.field, self.written, unit, factor and self.factor and factor * self.factor)


def squeezed(text: str) -> str:
    return re.sub(r"[\s_*·⋅{}$\\.#'\"-]", "", unicodedata.normalize("NFKC", text).casefold())


_BY_SPELLING = {squeezed(word): field for field in FIELDS for word in (field.key, *field.spellings.split())}


@lru_cache(maxsize=1024)
def recognise(written: str) -> Heading | None:
    """Return what a heading means, if it is known."""
    written = written.strip()
    if (defined := _DEFINED.fullmatch(written[:200])) and (bare := recognise(defined[1] or defined[2])):
        return replace(bare, written=written)
    word = squeezed(written[:80])
    if word == "tn" and is_thrust_in_newtons(written):
        return Heading(_BY_SPELLING["t"], written, "N")
    if field := _BY_SPELLING.get(word):
        return Heading(field, written, field.unit if word == squeezed(field.key) else None)
    if word in ("rpm", "rps"):
        return Heading(_BY_SPELLING["n"], written).in_unit(word)
    if (scaled := _TIMES_TEN.fullmatch(word)) and (field := _BY_SPELLING.get(scaled[2] or scaled[3])):
        return Heading(field, written, factor=1 / int(scaled[1] or scaled[4]))
    if not written or len(written) > 80:
        return None
    if (parts := _BRACKETED.fullmatch(written)) and (bare := recognise(parts[1])):
        unit = parts[2] or parts[3] or parts[4] or ""
        if bare.field.key == "thrust_n" and unit.strip() in ("s", "sec", "ms"):
            return None
        if not bare.field.dimension and (symbol := recognise(unit)) and symbol.field == bare.field:
            return replace(symbol, written=written)
        if share := _share_in_brackets(bare, unit):
            return Heading(share, written, factor=bare.factor)
        named = Heading(bare.field, written, bare.unit, bare.factor)
        return named if bare.field.key == "j" and recognise(unit) else named.in_unit(unit)
    return _with_unit_appended(written)


def is_thrust_in_newtons(written: str) -> bool:
    """T_N is read as T in N, though a tank may mean the nozzle's thrust by it."""
    return re.match(r"t[\s_]+n\b", written, re.IGNORECASE) is not None


def _share_in_brackets(bare: Heading, bracketed: str) -> Field | None:
    """Read a heading such as KT (nozzle). One letter is no share, since T [N] has a unit."""
    symbol = {"kt": "kt", "thrust_n": "t"}.get(bare.field.key)
    field = _BY_SPELLING.get(squeezed(symbol + bracketed)) if symbol and len(bracketed.strip()) > 1 else None
    return field if field in _SHARES else None


def _with_unit_appended(written: str) -> Heading | None:
    """Read a heading such as thrust_kn, nozzle_thrust_kn, n/rpm and eta %."""
    for bare, unit, _ in bare_and_units(written):
        if (field := _BY_SPELLING.get(squeezed(bare))) and field.dimension != "text":
            heading = Heading(field, written).in_unit(unit)
            if heading.factor is not None and (heading.unit or field in _SHARES):
                return heading
    return None


def bare_and_units(written: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each way to part a heading into a name and a unit, and whether brackets set that unit apart."""
    if parts := _BRACKETED.fullmatch(written):
        yield parts[1], parts[2] or parts[3] or parts[4] or "", True
    for gap in re.finditer(r"[\s_/,]+(?=.)|(?=[%°]$)", written):
        if gap.start():
            yield written[: gap.start()], written[gap.end() :].replace("_", "/"), False


def spare_thrusts(headings: Iterable[Heading]) -> int:
    """Return how many columns of thrust a table has beyond the one that an open propeller's rows fill."""
    fields = [heading.field for heading in headings]
    has_plain = any(field.key in ("kt", "thrust_n") for field in fields)
    shares = sum(field in _SHARES for field in fields)
    return shares if has_plain else max(shares - 1, 0)


def is_unit(cell: str) -> bool:
    """Tell whether a cell below the headings belongs to a row of units."""
    bare = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    if bare[:1] + bare[-1:] in ("[]", "()") or bare in ("", "-", "–", "—", "%"):
        return True
    return any(unit_factor(dimension, bare) for dimension in UNITS)


@dataclass(frozen=True)
class Vocabulary:
    """What it takes to find the headings of one kind of table.

    `count` tells how many known columns a row would head. In text with spaces, `continues` tells whether a word
    belongs to the heading before it. If it `has_phrases`, a known heading may be part of an unknown one. `takes`
    tells whether a heading can have a unit, for a row of units with gaps.
    """

    knows: Callable[[str], object]
    count: Callable[[Iterable[object]], int]
    continues: Callable[[str, str], bool]
    has_phrases: bool = False
    takes: Callable[[str, str], bool] = lambda heading, unit: True


# A blade table's heading is a quantity, and what that is measured in or divided by.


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
    """Return the quantity of a blade table's field, such as "chord" for chord_over_d. Any other field has none."""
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
    """Read a ratio such as c/D, c_D, cD and chord_over_d. What is over the radius is kept over the diameter."""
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
