"""How towing tanks and programs head a resistance table. In a propeller's table, `t` or `PD` is another thing."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from catalogue.readers.tables.cells import is_number
from catalogue.readers.tables.headings import NO_UNIT, Vocabulary, is_unit, recognise, squeezed
from catalogue.units import unit_factor

DIMENSIONS = {"speed": "speed", "resistance": "force"}
DIMENSIONS |= dict.fromkeys(("effective_power", "engine_power", "some_power"), "power")


@dataclass(frozen=True)
class Meaning:
    """A value times `factor` is SI; `factor` is None if the `unit` is missing or does not suit.

    The `kind` is plain, ship, model, bare (the hull alone), condition (as in R trial), stand_in (used for want of a
    better column) or complement (as in 1-w).
    """

    quantity: str
    kind: str = "plain"
    unit: str | None = None
    factor: float | None = None


_WAKE = (
    "w, wt, wft, wake, wake fraction, wake factor, wake coefficient, taylor wake, taylor wake fraction, "
    "effective wake, effective wake fraction"
)
_DEDUCTION = "t, thd, thdf, thrust deduction, thrust deduction fraction, thrust deduction factor"
_SHIP_WAKE = "ws, wts, ship wake"
_SPELLINGS = {
    ("speed", "plain"): "v, vk, speed, velocity, boat speed, vessel speed",
    ("speed", "ship"): "vs, v ship, ship speed",
    ("speed", "model"): "vm, v model, model speed",
    ("speed", "stand_in"): "va, advance speed",
    ("resistance", "plain"): "r, rt, rtot, rtotal, resist, resistance, total resistance, resistance total, total drag",
    ("resistance", "ship"): "rs, rts, r ship, rt ship, ship resistance, total ship resistance",
    ("resistance", "model"): "rm, rtm, r model, rt model, model resistance, total model resistance",
    ("resistance", "stand_in"): "ro, r0, drag",
    ("resistance", "bare"): "rbare, rbh, rt bare, r bare hull, bare resistance, bare hull resistance, bare hull drag",
    ("effective_power", "plain"): (
        "pe, pes, peff, petot, petotal, ehp, ehp total, total ehp, effective power, total effective power, "
        "effective horsepower, towing power"
    ),
    ("effective_power", "bare"): "pebare, pebh, ehp bare, bare ehp, bare hull ehp, bare hull effective power",
    ("engine_power", "plain"): (
        "pd, pds, pdt, pb, ps, pdtotal, pbtotal, pstotal, dhp, shp, bhp, delivered power, shaft power, brake power, "
        "engine power"
    ),
    ("some_power", "plain"): "p, power, total power, hp, horsepower",
    ("wake", "plain"): _WAKE,
    ("wake", "ship"): _SHIP_WAKE,
    ("wake", "complement"): ", ".join(f"1-{name}" for name in f"{_WAKE}, {_SHIP_WAKE}".split(", ")),
    ("thrust_deduction", "plain"): _DEDUCTION,
    ("thrust_deduction", "complement"): ", ".join(f"1-{name}" for name in _DEDUCTION.split(", ")),
    ("rotative_efficiency", "plain"): (
        "etar, ηr, effr, rre, eta rr, rotative efficiency, relative rotative efficiency, rel rot eff"
    ),
}
_PHRASES = {name: Meaning(*key) for key, names in _SPELLINGS.items() for name in names.split(", ")}
_BY_SPELLING = {squeezed(name): meaning for name, meaning in _PHRASES.items()}
# Only these, since most words beside "resistance" name a part of it: wave, air, frictional.
_CONDITION = re.compile(
    r"trials?|service|design|ballast|laden|loaded|scantling|calm(water)?|holtrop(mennen)?|hollenbach|compton|fung"
    r"|savitsky((pre)?planing)?|(van)?oortmerssen|series60|(t=|draught|draft)=?\d[\d,]*(m|ft)?"
)
_NEIGHBOURS = {pair for name in _PHRASES for pair in pairwise(name.split()) if len(pair[0]) > 2}
_ALSO_OTHER_THINGS = ("t", "w", "wt", "ws")
"""With a unit these are a thrust, a draught, a time, a weight or a wetted surface."""
_BRACKETED = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|\sin\s(.+)|(%))")


@lru_cache(maxsize=1024)
def meaning_of(heading: str) -> Meaning | None:
    """A column that is known only in propellers' tables is of the quantity "other"."""
    heading = " ".join(unicodedata.normalize("NFKC", heading).replace("−", "-").replace("–", "-").split())
    if len(heading) > 100:
        return None
    shared = recognise(heading)
    if shared and shared.field.key == "reynolds":
        return Meaning("other")
    if meaning := _named(heading) or _with_unit(heading):
        return meaning
    if shared and (quantity := {"speed_m_s": "speed", "resistance_n": "resistance"}.get(shared.field.key)):
        return Meaning(quantity, unit=shared.unit, factor=shared.factor if shared.unit else None)
    return Meaning("other") if shared and shared.field.dimension != "text" else None


def _named(name: str) -> Meaning | None:
    """Read a heading without a unit. A capital T or W alone is more often a thrust or a weight than a fraction."""
    word = squeezed(re.sub(r"[()]", "", name))
    if name in ("T", "W") or not (meaning := _BY_SPELLING.get(word) or _in_a_condition(word)):
        return None
    if meaning.quantity == "effective_power" and "ehp" in word:
        return replace(meaning, factor=unit_factor("power", "hp"))
    return meaning if meaning.quantity in DIMENSIONS else replace(meaning, factor=1.0)


def _in_a_condition(word: str) -> Meaning | None:
    meaning = _BY_SPELLING.get(_CONDITION.sub("", word).strip(","))
    if meaning and meaning.quantity != "speed" and meaning.quantity in DIMENSIONS:
        return meaning if meaning.kind in ("model", "bare") else replace(meaning, kind="condition")
    return None


def _with_unit(heading: str) -> Meaning | None:
    if parts := _BRACKETED.fullmatch(heading):
        name, unit = parts[1], "".join(part or "" for part in parts.groups()[1:]).strip()
        if meaning := _named(name.lower()) or _with_unit(name):
            meaning = _in_unit(meaning, unit)
            return None if meaning.factor is None and squeezed(name) in _ALSO_OTHER_THINGS else meaning
    for name, unit in _splits(heading):
        if (meaning := _named(name)) and (meaning := _in_unit(meaning, unit)).unit and meaning.factor:
            return meaning
    return None


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each way to take a heading such as ship_speed_m_s for a name and a unit."""
    for gap in re.finditer(r"[\s_/,]+", heading):
        yield heading[: gap.start()], heading[gap.end() :].replace("_", "/")


def _in_unit(meaning: Meaning, unit: str) -> Meaning:
    if NO_UNIT.fullmatch(unit.lower()):
        return meaning
    dimension = DIMENSIONS.get(meaning.quantity)
    factor = unit_factor(dimension, unit) if dimension else 0.01 if unit == "%" else None
    if meaning.unit and factor != meaning.factor:
        return replace(meaning, unit=f"{meaning.unit} and {unit}", factor=None)
    if dimension == "power" and unit.lower() in ("bhp", "shp"):
        meaning = replace(meaning, quantity="engine_power")
    elif meaning.quantity == "some_power" and unit.lower() == "ehp":
        meaning = replace(meaning, quantity="effective_power")
    return replace(meaning, unit=unit, factor=factor)


def _count(row: Iterable[object]) -> int:
    """Without a speed it is no line of headings, though a row of units such as N, PS, rpm may look like one."""
    found = [meaning for cell in row if isinstance(cell, str) and (meaning := meaning_of(cell))]
    quantities = {meaning.quantity for meaning in found}
    return len(quantities) if "speed" in quantities else 0


def _continues(heading: str, word: str) -> bool:
    if heading[0] in "[(" or is_number(heading):
        return False
    meaning, itself = meaning_of(heading), meaning_of(word)
    if word[0] in "[(" and is_unit(word):
        is_complement = itself is not None and itself.kind == "complement"
        return not is_complement and (meaning is not None or not is_unit(heading))
    if (squeezed(heading.rpartition(" ")[2]), squeezed(re.split(r"[\[(]", word)[0])) in _NEIGHBOURS:
        return True
    dimension = DIMENSIONS.get(meaning.quantity) if meaning and not meaning.unit else None
    # N, W and PS are headings as well as units.
    return bool(
        dimension and word.lower() not in ("n", "w", "ps", "shp", "bhp", "ehp") and unit_factor(dimension, word)
    )


SHIPS = Vocabulary(meaning_of, _count, _continues, has_phrases=True)
