"""What a row of headings means as a whole: t is thrust in a test, thickness in a blade and a power in a regression."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from catalogue.readers.tables.headings import (
    RADII,
    Heading,
    Vocabulary,
    blade_heading,
    is_unit,
    quantity_of,
    recognise,
    squeezed,
)

Meanings = dict[int, Heading]
"""The keys are the places of the columns."""

CURVES = ("kt", "kq", "eta", "ktt", "ktp", "ktn")
POWERS = ("j_power", "pitch_power", "area_power", "blades_power")
_THRUSTS = ("kt", "ktt", "ktp", "ktn")
_FORCES = ("thrust_n", "total_thrust_n", "propeller_thrust_n", "nozzle_thrust_n")
_RUNS = ("speed_m_s", "revolutions_per_s", "torque_nm")
_EXPONENTS = dict(zip("stuv", POWERS, strict=True))
_COEFFICIENT = re.compile(r"(c|coef+|coefficient)(?P<of>t|q|kt|kq|10kq)?(n|i|s,?t,?u,?v)?")
_PITCH = r"p[\s_/]*d|pitch(?:[\s_]*ratio)?"
_NUMBER = r"\d[.,]\d+"
_PITCH_TAG = rf"[\s(\[]*(?:(?:{_PITCH})[\s_]*[=:]?[\s_]*({_NUMBER}|[12](?!\d))|({_NUMBER}))[\s)\]]*"
_OF_A_PITCH = re.compile(rf"(.+?)(?:[\s_,@]+(?:at\s)?|(?=[(\[])){_PITCH_TAG}", re.IGNORECASE)
_AFTER_A_PITCH = re.compile(rf"(?=.*[a-z]){_PITCH_TAG}[\s_:,]+(.+)", re.IGNORECASE)
_STATED_PITCH = re.compile(
    rf"(?<![a-z])(?:p ?[_/]? ?d|pitch ratio) ?[=:]? ?({_NUMBER}|[12](?![\d.,]| \d))", re.IGNORECASE
)
AERONAUTICAL = "CT and {} are taken as in aeronautics: KT = CT, and KQ = {}."


def meanings(row: Sequence[str], above: Sequence[str] = ()) -> Meanings:
    """`above` is the row over the headings, which may name the pitch or the quantity of groups of columns."""
    plain = {place: heading for place, cell in enumerate(row) if (heading := recognise(cell))}
    return _of_a_blade(row, plain) or _of_terms(row, plain, above) or _of_a_test(row, plain, above)


def _of_a_blade(row: Sequence[str], plain: Meanings) -> Meanings:
    """A lone letter makes no blade table: it takes r/R, or some radius beside a chord, a skew or a rake."""
    if any(heading.field.key in ("kt", "kq") for heading in plain.values()):
        return {}
    found = {place: heading for place, cell in enumerate(row) if (heading := blade_heading(cell))}
    quantities = {quantity_of(heading.field.key) for heading in found.values()}
    has_ratio = any(h.field.key == RADII[0] and squeezed(h.written) != "x" for h in found.values())
    if not (has_ratio or ("radius" in quantities and quantities & {"chord", "skew", "rake"})):
        return {}
    spelt_out = any(squeezed(cell) == "pitchoverd" for cell in row)
    of_the_whole = {place for place, heading in plain.items() if spelt_out and heading.field.key == "pitch_ratio"}
    other_x = {place for place, heading in found.items() if has_ratio and squeezed(heading.written) == "x"}
    return plain | {place: heading for place, heading in found.items() if place not in of_the_whole | other_x}


def _of_terms(row: Sequence[str], plain: Meanings, above: Sequence[str]) -> Meanings:
    """Read the headings of the usual notation, C·J^s·(P/D)^t·(AE/A0)^u·Z^v."""
    words = [squeezed(re.sub(r"\s*[(\[].*", "", cell[:80])) for cell in row]
    if "s" not in words or "t" not in words or any(heading.field.key == "j" for heading in plain.values()):
        return {}
    known = {place: _EXPONENTS[word] for place, word in enumerate(words) if word in _EXPONENTS}
    coefficients = {place: found["of"] for place, word in enumerate(words) if (found := _COEFFICIENT.fullmatch(word))}
    if not coefficients and not any(heading.field.key in CURVES for heading in plain.values()):
        return {}
    named = re.findall(r"(?<![a-z0-9])(?:10\s?)?k_?[tq](?![a-z])", " ".join(above).lower())
    has_quantity = any(heading.field.key == "quantity" for heading in plain.values())
    for order, (place, own) in enumerate(coefficients.items()):
        from_above = named[order] if len(named) == len(coefficients) else None
        curve = {"t": "kt", "q": "kq"}.get(own, own) or from_above
        known[place] = curve if curve and not has_quantity else "coefficient"
    # n numbers the terms here.
    kept = {place: heading for place, heading in plain.items() if heading.field.key != "revolutions_per_s"}
    return kept | {place: _as(name, row[place]) for place, name in known.items()}


def _of_a_test(row: Sequence[str], plain: Meanings, above: Sequence[str]) -> Meanings:
    tagged = {place: heading for place, cell in enumerate(row) if (heading := _with_its_pitch(cell))}
    # Beside a plain KT, KT_0.7 is something else than one of several pitches.
    has_plain_curve = any(h.field.key in ("kt", "kq") for place, h in plain.items() if place not in tagged)
    found = {place: h for place, h in plain.items() if place not in tagged} if has_plain_curve else plain | tagged
    if not any(heading.field.key in (*_THRUSTS, "kq", *_FORCES) for heading in found.values()):
        found |= _aeronautical(row)
    pitches = _pitches_above(above)
    curves = [place for place, heading in found.items() if heading.field.key in CURVES]
    if len(pitches) > 1 and len(set(pitches.values())) > 1 and len(above) <= len(row):
        for place in curves:
            if starts := [start for start in pitches if start <= place]:
                found[place] = replace(found[place], pitch_ratio=pitches[starts[-1]])
    return found


def _with_its_pitch(cell: str) -> Heading | None:
    """Read a heading such as KT (P/D=0.8), KT_0.8 and P/D 0.8 KT."""
    if len(cell) > 80 or cell[:1] in "0.-":
        return None
    plain = unicodedata.normalize("NFKC", cell).strip()
    if parts := _OF_A_PITCH.fullmatch(plain):
        bare, pitch = parts[1], parts[2] or parts[3]
    elif parts := _AFTER_A_PITCH.fullmatch(plain):
        bare, pitch = parts[3], parts[1] or parts[2]
    else:
        return None
    heading = recognise(bare)
    if heading is None or heading.field.key not in ("j", *CURVES):
        return None
    return replace(heading, written=cell.strip(), pitch_ratio=float(pitch.replace(",", ".")))


def _pitches_above(above: Sequence[str]) -> dict[int, float]:
    """Read cells such as P/D = 0.8, or plain numbers after a cell that says P/D."""
    is_labelled = any(re.fullmatch(_PITCH, cell.strip(" =:"), re.IGNORECASE) for cell in above)
    tags = {place: re.fullmatch(_PITCH_TAG, cell, re.IGNORECASE) for place, cell in enumerate(above) if len(cell) < 40}
    pitches = {place: tag[1] or tag[2] for place, tag in tags.items() if tag and (tag[1] or is_labelled)}
    pitches |= {place: cell for place, cell in enumerate(above) if is_labelled and cell in ("1", "2")}
    return {place: float(pitches[place].replace(",", ".")) for place in sorted(pitches)}


def pitch_named(lines: Iterable[str]) -> float | None:
    """Return the one pitch ratio that some lines of a title state, as in P/D = 1.2."""
    stated = {float(found.replace(",", ".")) for line in lines for found in _STATED_PITCH.findall(line[:500])}
    return stated.pop() if len(stated) == 1 else None


def _aeronautical(row: Sequence[str]) -> Meanings:
    """CT = T/(ρn²D⁴) and CP = P/(ρn³D⁵), where a table has neither KT nor a thrust."""
    words = [squeezed(re.sub(r"\s*[(\[][-–1]?[)\]]", "", cell[:80])) for cell in row]
    torque = next((word for word in ("cp", "cq") if word in words), None)
    if "ct" not in words or torque is None:
        return {}
    thrust, factor = _as("kt", ""), 1 / (2 * math.pi) if torque == "cp" else 1.0
    known = {
        "ct": replace(thrust, convention="CT"),
        torque: replace(_as("kq", ""), factor=factor, convention=torque.upper()),
    }
    return {
        place: replace(known[word], written=row[place].strip()) for place, word in enumerate(words) if word in known
    }


def _as(name: str, written: str) -> Heading:
    heading = recognise(name)
    assert heading is not None
    return replace(heading, written=written.strip())


def kind_of(keys: Collection[str]) -> str:
    """Return "geometry", "curve", "particulars" or "points"."""
    if any(key in keys for key in RADII):
        return "geometry"
    if "j_power" in keys or "coefficient" in keys:
        return "curve"
    is_measured = any(key in keys for key in ("j", *CURVES, *_FORCES, *_RUNS))
    describes = any(key in keys for key in ("blades", "area_ratio", "pitch_ratio", "diameter_m"))
    return "particulars" if "name" in keys and describes and not is_measured else "points"


def is_whole(keys: Collection[str]) -> bool:
    """Tell whether these columns are the gist of a table of their kind, as those of a working sheet are not."""
    kind, has_both = kind_of(keys), "kq" in keys and any(key in keys for key in _THRUSTS)
    if kind == "geometry":
        return "chord" in map(quantity_of, keys)
    if kind == "curve":
        return "j_power" in keys and (has_both or "coefficient" in keys)
    are_runs = all(key in keys for key in _RUNS) and any(key in keys for key in (*_FORCES, "resistance_n"))
    return kind == "particulars" or ("j" in keys and has_both) or are_runs


def _count(row: Iterable[object]) -> int:
    """Count the columns of numbers that a row would head. Words such as "test" are too common in titles."""
    words = [cell for cell in row if isinstance(cell, str) and not (cell[-1:].isdigit() and cell[:1] in "-0123456789")]
    if len(words) < 2:
        words = words if words and recognise(words[0]) else []
    found = meanings(words).values() if words else ()
    return len({heading.field.key for heading in found if heading.field.dimension != "text"})


def any_heading(written: str) -> Heading | None:
    return recognise(written) or blade_heading(written)


def _takes(written: str, unit: str) -> bool:
    """An unknown column may have any unit."""
    found = [heading for know in (recognise, blade_heading) if (heading := know(f"{written} [{unit}]"))]
    return not found or any(heading.factor is not None and heading.unit for heading in found)


def _is_its_unit(heading: str, word: str) -> bool:
    is_a_name = heading[0] not in "[(" and (
        any_heading(heading) is not None or (heading[0].isalpha() and not is_unit(heading))
    )
    return word[0] in "[(" and is_unit(word) and is_a_name


PROPELLERS = Vocabulary(any_heading, _count, _is_its_unit, takes=_takes)
