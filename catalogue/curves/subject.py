"""What a question is about: a named propeller, or particulars within a series, resolved to families of curves."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.family import Answer, Family, families, family_of
from catalogue.curves.ranges import EXTRAPOLATE, covering, span, unknown_pitch, which_cover, why_outside
from catalogue.curves.request import Choice
from catalogue.curves.scale import Scale
from catalogue.errors import CatalogueError, InputError, NotFoundError, OutOfRangeError
from catalogue.hydro.arrays import Array, Index
from catalogue.hydro.carrying import PITCH_REACH
from catalogue.hydro.curve_set import EDGE
from catalogue.messages import Hint, Parameter, joined, say
from catalogue.particulars import Bases, Particulars, as_arrays
from catalogue.store.database import rows
from catalogue.store.names import Unlisted, find_named, find_series, series_is_ducted
from catalogue.store.regressions import Regression, withheld_from_series
from catalogue.vocabulary import CORRECTED, name_key

BLOCK = 8192
"""Propellers computed at a time: few enough for the terms to stay in the processor's cache."""


class Subject(NamedTuple):
    """One or many propellers with nominal particulars, and the family of each blade number among them."""

    name: str | None
    series: str
    families: dict[int, Family]
    blades: Index
    area_ratio: Array
    pitch_ratio: Array
    diameter: float | None = None
    notes: tuple[str, ...] = ()
    is_own: bool = False
    carried_from: str | None = None

    @staticmethod
    def of(family: Family, area: Array, pitch: Array) -> "Subject":
        return Subject(None, family.series, {family.blades: family}, np.array(family.blades), area, pitch)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(self.blades, self.area_ratio, self.pitch_ratio).shape

    @property
    def title(self) -> str:
        """Name its one propeller for a message."""
        at_pitch = f"at pitch ratio {self.pitch_ratio.item():g}"
        if self.name:
            return f"{self.name} {at_pitch}"
        what = f"The curve carried from {self.carried_from}" if self.carried_from else self.series
        return f"{what} with {self.blades.item()} blades and area ratio {self.area_ratio.item():g} {at_pitch}"

    def only(self) -> tuple[Family, Array, Array]:
        """Return the family of its one propeller, and the area and pitch ratio as arrays of one value."""
        if math.prod(self.shape) > 1:
            raise InputError("This takes one propeller at a time, not arrays of particulars.")
        return self.families[int(self.blades.item())], self.area_ratio.ravel(), self.pitch_ratio.ravel()

    def answer(self, scale: Scale | None = None) -> Answer:
        """Return the curve of its one propeller."""
        family, area, pitch = self.only()
        return family.answer(area, pitch, scale)

    def blocks(self, shape: tuple[int, ...]) -> Iterator[tuple[Family, Index | slice, Array, Array]]:
        """Yield flat places in an answer of this shape, with their ratios. A lone propeller has one of each."""
        if math.prod(self.shape) == 1:
            family, area, pitch = self.only()
            yield family, slice(None), area, pitch
            return
        blades, area, pitch = (flat(part, shape) for part in (self.blades, self.area_ratio, self.pitch_ratio))
        stretch = BLOCK * len(self.families)
        for start in range(0, blades.size, stretch):
            for z, family in self.families.items():
                places = start + np.flatnonzero(blades[start : start + stretch] == z)
                if places.size:
                    yield family, places, area.take(places), pitch.take(places)


class SeriesGroup(NamedTuple):
    """An unlisted member of a series, with its curves and the fields of a catalogued group that follow from them."""

    name: str
    blades: int
    area_ratio: float
    area_basis: str
    pitch_ratio_min: float
    pitch_ratio_max: float
    family: Family
    diameter_m: None = None


def resolve(
    connection: Connection, choice: Choice, *, scaled: bool = False, extrapolate: bool | None = None
) -> Subject:
    """Find the curves of a name or of particulars in a series, and refuse what they do not cover.

    `extrapolate` is None for a job that cannot be told to, so that a refusal does not offer it.
    """
    if choice.name is None:
        particulars = choice.particulars()
        if choice.series is None:
            raise InputError(say("Particulars need a `series` to look in. `compare()` draws on every series."))
        return _in_series(connection, find_series(connection, choice.series).key, particulars, choice, extrapolate)
    if choice.series is not None:
        raise InputError(say("Give a propeller's name, or `series` with particulars, not both."))
    named = find_named(connection, choice.name)
    if isinstance(named, Unlisted):
        return _unlisted(connection, named, choice, extrapolate)
    return _named(connection, named, choice, scaled, extrapolate)


def _named(connection: Connection, propeller: Any, choice: Choice, scaled: bool, extrapolate: bool | None) -> Subject:
    name, low, high = propeller.name, propeller.pitch_ratio_min, propeller.pitch_ratio_max
    whole = family_of(connection, propeller, scaled=scaled)
    if not whole.regressions:
        ducted = bool(propeller.ducted)
        others = which_cover(connection, propeller.blades, propeller.area_ratio, low, Bases(), ducted=ducted)
        raise CatalogueError(say("{} has no open-water curve yet. {}", name, others))
    family = narrowed(whole, choice, name)
    area = np.array(propeller.area_ratio)
    asked, bases = asked_pitch_of(propeller, choice)
    pitch = family.conventions.nominal_pitch(asked, area, bases.pitch)
    if high == low and not np.all(np.abs(pitch - low) <= EDGE):
        raise OutOfRangeError(_at_another_pitch(connection, propeller, pitch, bases))
    notes = conversion_notes(family, (area, asked), (area, pitch), bases)
    if len(own := [r.label for r in whole.regressions if r.propeller_id is not None]) > 1 and not choice.variant:
        notes.append(Hint(say("{} has several curves. Choose with `variant`: {}.", name, ", ".join(own[:20]))))
    subject = Subject.of(family, area, pitch)._replace(
        name=name, diameter=propeller.diameter_m, notes=tuple(notes), is_own=not propeller.seeded
    )
    _require_covered(connection, subject, (area, asked), bases, extrapolate)
    return subject


def _unlisted(connection: Connection, member: Unlisted, choice: Choice, extrapolate: bool | None) -> Subject:
    """The name has the series' own area ratio, whatever basis was asked for."""
    pitch, pitch_basis = choice.pitch_ratio, choice.pitch_basis
    if pitch is None:
        pitch, pitch_basis = own_pitch(group_of(connection, member), None), "nominal"
    particulars = Particulars(member.blades, member.area_ratio, pitch)
    as_labelled = replace(choice, pitch_basis=pitch_basis, area_basis="nominal")
    subject = _in_series(connection, member.series, particulars, as_labelled, extrapolate)
    return subject._replace(name=member.name, notes=(member.note, *subject.notes), is_own=not member.seeded)


def _in_series(
    connection: Connection, series: str, particulars: Particulars, choice: Choice, extrapolate: bool | None
) -> Subject:
    blades, asked_area, asked_pitch = as_arrays(particulars)
    shape = common_shape(blades, asked_area, asked_pitch)
    wanted = np.flatnonzero(np.bincount(blades.ravel())).tolist()
    found = {f.blades: f for f in families(connection, series, wanted[0] if len(wanted) == 1 else None)}
    for z in wanted:
        if z not in found:
            first = int(np.argmax(flat(blades, shape) == z))
            ratios = float(flat(asked_area, shape)[first]), float(flat(asked_pitch, shape)[first])
            ducted = bool(series_is_ducted(connection, series))
            others = which_cover(connection, z, *ratios, choice.bases, ducted=ducted)
            raise OutOfRangeError(joined(" ", [_no_family(connection, series, z), others]))
    chosen = {z: chosen_in_series(connection, found[z], choice) for z in wanted}
    area = chosen[wanted[0]].conventions.nominal_area(asked_area, choice.area_basis)
    pitch = asked_pitch
    if choice.pitch_basis != "nominal":
        for z, family in chosen.items():
            converted = family.conventions.nominal_pitch(asked_pitch, area, choice.pitch_basis)
            pitch = np.where(blades == z, converted, pitch)
    notes = conversion_notes(chosen[wanted[0]], (asked_area, asked_pitch), (area, pitch), choice.bases)
    subject = Subject(None, series, chosen, blades, area, pitch, notes=tuple(notes))
    _require_covered(connection, subject, (asked_area, asked_pitch), choice.bases, extrapolate)
    return subject


def group_of(connection: Connection, member: Unlisted) -> SeriesGroup:
    """Refuse a blade number or an area ratio that the series does not cover at any pitch."""
    blades, area = member.blades, member.area_ratio
    if not (found := families(connection, member.series, blades)):
        raise OutOfRangeError(_no_family(connection, member.series, blades))
    (family,) = found
    ends = np.unique([(r.pitch_ratio_min, r.pitch_ratio_max) for r in family.regressions])
    if pitches := ends[family.covers(np.full_like(ends, area), ends)].tolist():
        return SeriesGroup(member.name, blades, area, member.area_basis, pitches[0], pitches[-1], family)
    (low, high), subject = family.area_range, f"the {member.series} series with {blades} blades"
    if low <= area <= high:
        raise OutOfRangeError(f"No curve of {subject} covers area ratio {area:g}.")
    raise OutOfRangeError(f"Area ratio {area:g} is outside {subject} ({span(low, high)}).")


def asked_pitch_of(propeller: Any, choice: Choice) -> tuple[Array, Bases]:
    """Return the pitch ratio that was given, or else the propeller's own. A name has its own area, in any basis."""
    if choice.pitch_ratio is None:
        return np.array(own_pitch(propeller, None)), Bases()
    return np.asarray(choice.pitch_ratio), Bases(choice.pitch_basis)


def own_pitch(propeller: Any, pitch_ratio: float | None) -> float:
    """Return the nominal pitch ratio of a model, or the one chosen within a group's range."""
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    if pitch_ratio is None and high > low:
        raise InputError(
            say("{} is a group with pitch ratios {}. Choose one with `pitch_ratio`.", propeller.name, span(low, high))
        )
    pitch: float = low if pitch_ratio is None else pitch_ratio
    if not low - EDGE <= pitch <= high + EDGE:
        raise OutOfRangeError(f"Pitch ratio {pitch:g} is outside {propeller.name} ({span(low, high)}).")
    return pitch


def chosen_in_series(connection: Connection, family: Family, choice: Choice) -> Family:
    """A variant or a basis may also ask for one of the company's curves that a publication keeps from answering."""
    if choice.variant is not None or choice.basis is not None:
        family = replace(family, withheld=withheld_from_series(connection, family.series, family.blades))
    return narrowed(family, choice, f"The {family.series} series")


def narrowed(family: Family, choice: Choice, name: str) -> Family:
    """Keep only the curves of the variant or basis that was asked for."""

    def is_wanted(r: Regression) -> bool:
        if choice.variant is not None:
            return name_key(r.label) == name_key(choice.variant) and choice.basis in (None, r.basis)
        # Whoever asks for the estimate gets it as it ships, without the company's tests.
        return choice.basis is None or (choice.basis == r.basis and (r.basis, r.method) != ("estimated", CORRECTED))

    kept = list(filter(is_wanted, family.regressions)) or list(filter(is_wanted, family.withheld))
    if not kept:
        there = ", ".join(f"{r.label} ({r.basis})" for r in [*family.regressions, *family.withheld][:20])
        raise NotFoundError(f"{name} has no such curve. There are: {there}.")
    return replace(family, regressions=kept)


def conversion_notes(family: Family, asked: tuple[Array, Array], own: tuple[Array, Array], bases: Bases) -> list[str]:
    """Return a note on each ratio that was converted. Both pairs are an area and a pitch ratio."""
    notes, conventions = [], family.conventions
    for what, given, converted, basis, own_basis in (
        ("Area ratio", asked[0], own[0], bases.area, conventions.area_basis),
        ("Pitch ratio", asked[1], own[1], bases.pitch, conventions.pitch_basis),
    ):
        if basis not in ("nominal", own_basis):
            before, after = (f" {value.item():.4g}" if converted.size == 1 else "" for value in (given, converted))
            notes.append(
                f"{what}{before} ({basis}) is taken as{after} ({own_basis}), the way {family.series} is labelled."
            )
    return notes


def flat(values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return np.broadcast_to(values, shape).reshape(-1)


def _require_covered(
    connection: Connection, subject: Subject, asked: tuple[Array, Array], bases: Bases, extrapolate: bool | None
) -> None:
    if all(family.covers_throughout(subject.area_ratio, subject.pitch_ratio) for family in subject.families.values()):
        return
    shape = subject.shape
    for family, places, area, pitch in subject.blocks(shape):
        outside = np.isnan(pitch) if extrapolate else ~family.covers(area, pitch)
        if outside.any():
            # Plain SQL may have moved the propeller, or the curve's box, and that is then the cause to name.
            for regression in family.regressions:
                regression.require_current()
            first = 0 if isinstance(places, slice) else int(places[np.argmax(outside)])
            its_area, its_pitch = (float(flat(part, shape)[first]) for part in asked)
            why = why_outside(family, its_area, its_pitch, bases, subject.name)
            where = "" if isinstance(places, slice) else f"At index {first}: "
            others = which_cover(connection, family.blades, its_area, its_pitch, bases, ducted=family.is_ducted)
            can_extrapolate = extrapolate is not None and not np.isnan(pitch).any()
            ways = joined(" ", [others, EXTRAPOLATE if can_extrapolate else None])
            raise OutOfRangeError(say("{}{}\n{}", where, why, ways))


def _at_another_pitch(connection: Connection, model: Any, pitch: Array, bases: Bases) -> str:
    """Word the refusal, with only those ways on that reach the pitch ratio farthest from the model's own."""
    if np.isnan(pitch).any():
        return unknown_pitch(bases.pitch, model.name)
    own, ducted = model.pitch_ratio_min, bool(model.ducted)
    farthest = float(pitch.flat[np.argmax(np.abs(pitch - own))])
    asked = model.blades, model.area_ratio, farthest, Bases()
    sentences = [f"{model.name} is a model with nominal pitch ratio {span(own, own)}."]
    if model.systematic and model.series in covering(connection, *asked, ducted=ducted):
        sentences.append(Hint(say("For another, give {} with particulars.", Parameter("series", model.series))))
    else:
        sentences.append(which_cover(connection, *asked, ducted=ducted))
    if abs(farthest - own) <= PITCH_REACH + EDGE:
        sentences.append(Hint(say("To carry its curve to another, give its name as `like`.")))
    return joined(" ", sentences)


def _no_family(connection: Connection, series: str, blades: int) -> str:
    if numbers := [str(family.blades) for family in families(connection, series)]:
        return f"The {series} series has no curves for {blades} blades (only {', '.join(numbers)})."
    named = rows(connection, "SELECT 1 FROM regression WHERE series = :series LIMIT 1", series=series)
    state = "has curves only for its propellers by name" if named else "has no open-water curves yet"
    return say("The {} series {}. `list()` shows what there is.", series, state)
