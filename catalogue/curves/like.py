"""The subject of any question, and curves carried to another pitch or area ratio along a published series' trends."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.family import Answer, Family, family_of
from catalogue.curves.ranges import EXTRAPOLATE, converted_pitch, which_cover
from catalogue.curves.request import Choice
from catalogue.curves.scale import Scale
from catalogue.curves.subject import (
    SeriesGroup,
    Subject,
    asked_pitch_of,
    chosen_in_series,
    conversion_notes,
    flat,
    group_of,
    narrowed,
    resolve,
)
from catalogue.errors import CatalogueError, InputError, OutOfRangeError
from catalogue.hydro import carrying
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.carrying import AREA_REACH, PITCH_REACH, UNSTATED_BAND, Drift
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.messages import joined, say
from catalogue.particulars import Bases
from catalogue.store.names import Unlisted, find_named
from catalogue.store.regressions import Regression, ducted_publication, method_constants, widest_publication

OPEN_BAND = (
    "The band was found on open propellers, and is not validated in a nozzle. Another nozzle may differ by more."
)


class Trend(NamedTuple):
    """How curves change with pitch and area, and how far that has been found to be off."""

    guide: Regression
    drift: Drift

    @staticmethod
    def stored(connection: Connection, blades: int, *, ducted: bool) -> "Trend":
        guide = ducted_publication(connection, blades) if ducted else widest_publication(connection)
        return Trend(guide, Drift(**method_constants(connection, "carrying")))

    def guide_for(self, family: Family, area: Array, pitch: Array) -> tuple[Curves, Array]:
        """Return the guide's curves at a family's nominal ratios, and their zero-thrust J."""
        own = family.conventions
        pitch = own.pitch_at_07(pitch, area)
        degree = max(family.degree, self.guide.degree)
        curves = self.guide.nearest_curves(family.blades, own.expanded_area(area), pitch, degree=degree)
        return curves, carrying.zero_thrust(curves, pitch)

    def carry(
        self, family: Family, start: tuple[Array, Array], end: tuple[Array, Array], scale: Scale | None, *, floor: float
    ) -> Answer:
        """Carry curves from one area and pitch ratio to another. `floor` is the band of a curve that states none."""
        known = family.answer(*start, scale)
        (here, zero_here), (there, zero_there) = self.guide_for(family, *start), self.guide_for(family, *end)
        doubt = self.drift.share(end[1] - start[1], end[0] - start[0]) + np.where(known.has_uncertainty, 0.0, floor)
        padded = known.curves.padded(len(here.polynomials.kt) - 1)
        curves = carrying.carry(padded, here, there, stretch=zero_there / zero_here, doubt=doubt)
        return known._replace(curves=curves, has_uncertainty=np.array([True]))


@dataclass(frozen=True, kw_only=True)
class CarriedFamily(Family):
    """One propeller's curves, at any particulars within reach. Its regressions are marked as estimates."""

    parent: Family
    parent_area: float
    parent_pitches: tuple[float, float]
    trend: Trend

    def start(self, pitch: Array) -> tuple[Array, Array]:
        """Return the parent's area ratio, and the nearest pitch ratio at which it has a curve."""
        own = np.clip(pitch, *self.parent_pitches)
        offered = np.array([np.clip(own, r.pitch_ratio_min, r.pitch_ratio_max) for r in self.parent.regressions])
        return np.full_like(pitch, self.parent_area), offered[np.abs(offered - own).argmin(axis=0), np.arange(own.size)]

    def covers(self, area: Array, pitch: Array) -> Mask:
        return carrying.distance(pitch - self.start(pitch)[1], area - self.parent_area) <= 1 + EDGE

    def answer(self, area: Array, pitch: Array, scale: Scale | None = None) -> Answer:
        carried = self.trend.carry(self.parent, self.start(pitch), (area, pitch), scale, floor=UNSTATED_BAND)
        return carried._replace(covered=self.covers(area, pitch))


def subject_of(connection: Connection, choice: Choice, *, scaled: bool, extrapolate: bool | None = None) -> Subject:
    """Find a named propeller, particulars in a series, or a propeller `like` a named one. See `resolve`."""
    if choice.like is None:
        if all(given is None for given in (choice.name, choice.series, choice.blades, choice.area_ratio)):
            raise InputError(say("Give a propeller's name, particulars with a `series`, or `like`."))
        return resolve(connection, choice, scaled=scaled, extrapolate=extrapolate)
    if choice.blades is not None and (choice.area_ratio is None or choice.pitch_ratio is None):
        raise InputError(say("With `like`, the blade number is that propeller's own. Leave out `blades`."))
    if choice.name is not None or choice.series is not None:
        raise InputError(say("`like` names the propeller to start from, so leave out the other name and `series`."))
    named = find_named(connection, choice.like)
    parent, meant = (group_of(connection, named), [named.note]) if isinstance(named, Unlisted) else (named, [])
    if choice.blades is not None and (np.asarray(choice.blades) != parent.blades).any():
        raise OutOfRangeError(f"{parent.name} has {parent.blades} blades. No curve is carried to another number.")
    carried = _carried(connection, parent, choice, scaled, extrapolate)
    return carried._replace(notes=(*meant, *carried.notes))


def _carried(connection: Connection, parent: Any, choice: Choice, scaled: bool, extrapolate: bool | None) -> Subject:
    family = family_to_carry(connection, parent, choice, scaled=scaled)
    area = np.asarray(parent.area_ratio if choice.area_ratio is None else choice.area_ratio)
    asked, bases = asked_pitch_of(parent, choice)
    shape = common_shape(area, asked)
    pitch = converted_pitch(family.conventions, asked, area, bases.pitch, parent.name)
    notes = conversion_notes(family, (area, asked), (area, pitch), bases)
    if choice.area_basis not in ("nominal", parent.area_basis):
        notes.append(f"The area ratio is taken as {parent.area_basis}, the way {parent.name} is labelled.")
    ends = flat(area, shape), flat(pitch, shape)
    start = family.start(ends[1])
    if not family.parent.covers(*start).all():
        raise CatalogueError(f"{parent.name} has no such curve at its own particulars.")
    if not extrapolate:
        _require_within_reach(connection, family, parent.name, ends, can_extrapolate=extrapolate is not None)
    said = (*_notes_on_carrying(family, parent.name, start, ends), *notes)
    return Subject.of(family, area, pitch)._replace(diameter=parent.diameter_m, notes=said, carried_from=parent.name)


def family_to_carry(connection: Connection, parent: Any, choice: Choice, *, scaled: bool) -> CarriedFamily:
    if isinstance(parent, SeriesGroup):
        known = chosen_in_series(connection, parent.family, choice)
    else:
        whole = family_of(connection, parent, scaled=scaled)
        if not whole.regressions:
            raise CatalogueError(f"{parent.name} has no open-water curve to carry.")
        known = narrowed(whole, choice, parent.name)
        # The other groups of its series are left out, unless its curve is interpolated between them.
        own = [r for r in known.regressions if r.area_ratio_min - EDGE <= parent.area_ratio <= r.area_ratio_max + EDGE]
        known = replace(known, regressions=own or known.regressions)
    return CarriedFamily(
        known.series,
        known.blades,
        [replace(regression, basis="estimated") for regression in known.regressions],
        known.conventions,
        parent=known,
        parent_area=parent.area_ratio,
        parent_pitches=(parent.pitch_ratio_min, parent.pitch_ratio_max),
        trend=Trend.stored(connection, known.blades, ducted=known.is_ducted),
    )


def _require_within_reach(
    connection: Connection, family: CarriedFamily, name: str, ends: tuple[Array, Array], *, can_extrapolate: bool
) -> None:
    if (covered := family.covers(*ends)).all():
        return
    first = int(np.argmin(covered))
    area, pitch = (float(part[first]) for part in ends)
    others = which_cover(connection, family.blades, area, pitch, Bases(), ducted=family.is_ducted)
    raise OutOfRangeError(
        say(
            "Pitch ratio {:g} with area ratio {:g} is too far from {} ({:g} with {:g}). A curve is carried by up to "
            "{:.2f} in pitch ratio or {:.2f} in area ratio, and less far in both at once.\n{}",
            *(pitch, area, name, family.start(ends[1])[1][first], family.parent_area, PITCH_REACH, AREA_REACH),
            joined(" ", [others, EXTRAPOLATE if can_extrapolate else None]),
        )
    )


def _notes_on_carrying(
    family: CarriedFamily, name: str, start: tuple[Array, Array], ends: tuple[Array, Array]
) -> list[str]:
    guide, parent = family.trend.guide, family.parent
    bases = sorted({parent.regressions[place].basis for place in np.unique(parent.answer(*start).leading)})
    at_pitch = f" and pitch ratio {start[1][0]:g}" if np.ptp(start[1]) == 0 else ""
    notes = [
        f"Carried from the {' and '.join(bases)} curve of {name}, at area ratio {family.parent_area:g}{at_pitch}, "
        f"along the trends of the {guide.series} series. The band is for a blade of the same design."
    ]
    areas = np.append(ends[0], family.parent_area)
    if np.ptp(areas) > 0 and (areas.min() < guide.area_ratio_min - EDGE or areas.max() > guide.area_ratio_max + EDGE):
        notes.append(
            f"Outside area ratios {guide.area_ratio_min:g} to {guide.area_ratio_max:g} that series shows no trend, "
            "and a change of area there only widens the band."
            if guide.area_ratio_max > guide.area_ratio_min
            else "That series shows no trend in area ratio, so a change of area only widens the band."
        )
    return [*notes, OPEN_BAND] if family.is_ducted else notes
