"""What a comparison draws on: the series that cover some particulars or nearly do, and the tests near them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.curves import conventions
from catalogue.curves.family import Answer, Family, families
from catalogue.curves.labels import cautions
from catalogue.curves.like import Trend
from catalogue.curves.ranges import in_own_terms, left_out_of_date, why_outside
from catalogue.curves.scale import NONE, SCALINGS
from catalogue.curves.tabulation import scale_to
from catalogue.hydro import combining
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.carrying import AREA_REACH, PITCH_REACH, UNSTATED_BAND
from catalogue.hydro.combining import fade
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.openwater import Pair
from catalogue.messages import Background, say
from catalogue.particulars import Bases
from catalogue.store import regressions
from catalogue.store.database import rows
from catalogue.store.names import series_is_ducted
from catalogue.store.regressions import Regression
from catalogue.table import Row
from catalogue.vocabulary import COMBINED, SEGMENTAL

_MOST_TESTS = 6
_REACHES = (1 / 64, 1 / 16, 1 / 4, 1.0)
_WIDEST_FACTOR = 1.25
"""The index is on the nominal pitch, which is taken to lie within this factor of any other."""

_WITHIN = """
        SELECT r.*, :pitch / CASE
                   WHEN :basis IN ('nominal', p.pitch_basis) THEN 1.0
                   WHEN :basis = 'mean' THEN p.mean_pitch_factor ELSE p.pitch_07_factor END AS wanted
        FROM regression r JOIN propeller p ON p.id = r.propeller_id
        WHERE r.propeller_id IS NOT NULL AND r.basis <> 'estimated' AND r.blades_min = :blades AND p.ducted = :ducted
          AND r.area_ratio_min BETWEEN :least_area AND :greatest_area
          AND r.pitch_ratio_min <= :greatest_pitch AND r.pitch_ratio_max >= :least_pitch"""
_UNCONVERTED = f"""
    SELECT DISTINCT p.name FROM ({_WITHIN}) within JOIN propeller p ON p.id = propeller_id WHERE wanted IS NULL
    ORDER BY p.name LIMIT {_MOST_TESTS}"""

# `propcat_tested` in PostgreSQL has the same query. Each propeller offers its curve nearest in pitch, and of several
# there the one that answers for its name.
_NEAREST = f"""
    WITH within AS ({_WITHIN}
    ), offered AS (
        SELECT *, CASE WHEN wanted < pitch_ratio_min THEN pitch_ratio_min
                       WHEN wanted > pitch_ratio_max THEN pitch_ratio_max ELSE wanted END AS known
        FROM within
    ), measured AS (
        SELECT *, (wanted - known) * (wanted - known) / {PITCH_REACH**2!r}
                  + (area_ratio_min - :area) * (area_ratio_min - :area) / {AREA_REACH**2!r} AS squared
        FROM offered
    ), ranked AS (
        SELECT *, row_number() OVER (
            PARTITION BY propeller_id
            ORDER BY NOT (seeded AND basis = 'published'), round(1e9 * squared), basis <> 'fitted', test_id IS NULL,
                     seeded, coalesce(reynolds, 0) DESC, coalesce(correction, '') <> 'blades-only', id DESC) AS place
        FROM measured WHERE squared < :reach * :reach
    ), best AS (
        SELECT id AS curve_id, propeller_id, wanted, known, squared FROM ranked WHERE place = 1
        ORDER BY round(1e9 * squared), propeller_id LIMIT {_MOST_TESTS + 1}
    )
    SELECT p.*, curve_id, wanted, known, squared FROM best JOIN propeller p ON p.id = propeller_id
    ORDER BY round(1e9 * squared), propeller_id"""

_MOST_LEFT_OUT = 20
_UNSOUND = "It comes closer to the actuator disc than a real propeller does. Check its thrust, and any nozzle's share."


class Contribution(NamedTuple):
    """What a member gives at each J, as `combine` takes it."""

    values: Pair
    half_widths: Pair
    closeness: Array
    unlikeness: Array


@dataclass(frozen=True, kw_only=True)
class Member:
    """A curve in a comparison. Its `closeness` is how much it counts, and its ratios are in its own terms."""

    name: str
    family: Family
    area: float
    pitch: float
    answer: Answer
    asked_reynolds: float
    closeness: float
    is_segmental: bool
    caution: str | None
    carried_from: str | None = None
    stands_alone: bool = True

    @property
    def curves(self) -> Curves:
        return self.answer.curves

    @property
    def leading(self) -> Regression:
        return self.family.regressions[int(self.answer.leading.item())]

    @property
    def reynolds(self) -> float | None:
        return self.leading.reynolds if self.answer.scaling.item() == NONE else self.asked_reynolds

    @property
    def is_unscaled(self) -> bool:
        """Tell whether its curve is left as tested, at another Reynolds number than was asked or at an unknown one."""
        return self.reynolds != self.asked_reynolds

    def labels(self) -> dict[str, Any]:
        """Return the columns that are the same in all its rows."""
        return {
            "series": self.name,
            "basis": "estimated" if self.carried_from else self.leading.basis,
            "blades": self.family.blades,
            "area_ratio": self.area,
            "pitch_ratio": self.pitch,
            "pitch_basis": self.family.conventions.pitch_basis,
            "area_basis": self.family.conventions.area_basis,
            "reynolds": self.reynolds,
            "scaling": SCALINGS[self.answer.scaling.item()],
            "source": self.leading.source,
            "caution": self.caution,
            "carried_from": self.carried_from,
        }

    def at(self, j: Array) -> Contribution:
        """A member that has passed its own zero of thrust stays in, so that the combination ends smoothly."""
        curves = self.curves
        above, below = j - curves.j_min, curves.j_max - j
        depth = np.minimum(np.where(curves.j_min > 0, above, np.inf), below)
        in_j = np.where(np.minimum(above, below) >= -EDGE, fade(depth, combining.J_FADE), 0.0)
        return Contribution(curves.at(j), curves.uncertainty(j), self.closeness * in_j, np.ones_like(j))

    def ktn(self, j: Array) -> Array:
        return self.curves.ktn(j)

    def continued(self, j: Array) -> Mask:
        return np.zeros(j.shape, dtype=bool)


@dataclass(frozen=True, kw_only=True)
class TestedMember(Member):
    """A tested propeller's curve. Beyond its points it follows the `guide`, at the distance it last had from it."""

    guide: Curves
    distance: float

    def at(self, j: Array) -> Contribution:
        nearest = np.clip(j, self.curves.j_min, self.curves.j_max)
        values = np.array(self.curves.at(nearest)) + np.array(self.guide.at(j)) - np.array(self.guide.at(nearest))
        unlikeness = combining.unlikeness_of_test(self.distance, j - nearest, own=not self.leading.seeded)
        return Contribution(
            Pair(*values), self.curves.uncertainty(nearest), np.full_like(j, self.closeness), unlikeness
        )

    def ktn(self, j: Array) -> Array:
        nearest = np.clip(j, self.curves.j_min, self.curves.j_max)
        return self.curves.ktn(nearest) + self.guide.ktn(j) - self.guide.ktn(nearest)

    def continued(self, j: Array) -> Mask:
        return (j < self.curves.j_min - EDGE) | (j > self.curves.j_max + EDGE)


class Tested(NamedTuple):
    """A tested propeller, with the nominal pitch ratio that is `known` from its curve and the one that is `wanted`."""

    propeller: Any
    curve: Regression
    known: float
    wanted: float
    distance: float
    closeness: float


def members_for(
    connection: Connection,
    particulars: tuple[int, float, float],
    reynolds: float,
    bases: Bases,
    *,
    ducted: bool = False,
) -> tuple[list[Member], list[str]]:
    """Return the series in order and then the tests, closest first; and notes on what is left out."""
    blades, area, pitch = particulars
    trend = Trend.stored(connection, blades, ducted=ducted)
    section_types = {row.key: row.section_type for row in rows(connection, "SELECT key, section_type FROM series")}
    found = families(connection, blades=blades, ducted=ducted)
    members: list[Member] = []
    notes: dict[str, str] = {}
    just_outside: dict[str, str] = {}
    outdated = [family.series for family in found if family.is_outdated]
    for family in (family for family in found if not family.is_outdated):
        own_area, own_pitch = in_own_terms(family, area, pitch, bases)
        if (why := why_outside(family, area, pitch, bases)) is None:
            members.append(_covering(family, own_area, own_pitch, reynolds))
        elif near := _just_outside(family, own_area, own_pitch, reynolds, trend):
            members.append(near)
            just_outside[family.series] = why
        else:
            notes[family.series] = Background(say("Left out {}: {}", family.series, why))
    described = {row.series for row in rows(connection, "SELECT DISTINCT series FROM subseries")}
    for series in described - {family.series for family in found}:
        if series_is_ducted(connection, series) == ducted:
            notes[series] = Background(f"Left out {series}: It has no curves for {blades} blades.")
    near_tests, passed_over = _tested_near(connection, particulars, bases.pitch, ducted=ducted)
    outdated += [tested.propeller.name for tested in near_tests if tested.curve.is_outdated]
    for tested in (tested for tested in near_tests if not tested.curve.is_outdated):
        members.append(_of_test(connection, tested, area, reynolds, trend, section_types))
        if not any(family.series == tested.propeller.series and _boxes(family) for family in found):
            notes.pop(tested.propeller.series, None)
    unsound = [member.name for member in members if not member.curves.holds(member.curves.j_min).item()]
    members = [member for member in members if member.name not in unsound]
    is_answered = any(member.stands_alone for member in members)
    for series, why in just_outside.items():
        notes[series] = (
            say("{} Its nearest curve is carried over.", why) if is_answered else say("Left out {}: {}", series, why)
        )
    left_out = left_out_of_date(outdated) + [notes[series] for series in sorted(notes)][:_MOST_LEFT_OUT]
    left_out += [f"Left out {name}: {_UNSOUND}" for name in unsound]
    if passed_over:
        names = ", ".join(passed_over)
        left_out.append(say("Left out {}: The {} pitch is not known; use `pitch_basis=nominal`.", names, bases.pitch))
    return members, left_out


def _covering(family: Family, area: float, pitch: float, reynolds: float) -> Member:
    own = family.conventions
    untested = max((own.tested_area_min or 0.0) - area, area - (own.tested_area_max or np.inf), 0.0)
    return Member(
        name=family.series,
        family=family,
        area=area,
        pitch=pitch,
        answer=family.answer(np.array([area]), np.array([pitch]), scale_to(reynolds)),
        asked_reynolds=reynolds,
        closeness=1 / (1 + (untested / combining.UNTESTED_FADE) ** 2),
        is_segmental=own.section_type == SEGMENTAL,
        caution=" ".join(cautions(family, untested > EDGE)) or None,
    )


def _just_outside(family: Family, area: float, pitch: float, reynolds: float, trend: Trend) -> Member | None:
    """A series counts in full up to its edge, which was tested too, and fades beyond it so that nothing jumps."""
    if not (boxes := _boxes(family)) or np.isnan(pitch) or family.conventions.section_type == SEGMENTAL:
        return None
    low, high = np.min(boxes, axis=0), np.max(boxes, axis=0)
    edge = np.clip([area], low[0], high[1]), np.clip([pitch], low[2], high[3])
    left = 1 - abs(area - edge[0].item()) / combining.AREA_FADE, 1 - abs(pitch - edge[1].item()) / combining.PITCH_FADE
    if min(left) <= EDGE or not family.covers(*edge).item():
        return None
    at_edge = _covering(family, edge[0].item(), edge[1].item(), reynolds)
    return replace(
        at_edge,
        name=f"{family.series} (carried)",
        area=area,
        pitch=pitch,
        answer=trend.carry(family, edge, (np.array([area]), np.array([pitch])), scale_to(reynolds), floor=0.0),
        closeness=at_edge.closeness * left[0] * left[1],
        carried_from=family.series,
        stands_alone=False,
    )


def _boxes(family: Family) -> list[tuple[float, float, float, float]]:
    """Return the area and pitch ranges of the curves of its groups, as opposed to those of single models."""
    of_groups = (r for r in family.regressions if r.propeller_id is None)
    return [(r.area_ratio_min, r.area_ratio_max, r.pitch_ratio_min, r.pitch_ratio_max) for r in of_groups]


def _of_test(
    connection: Connection, tested: Tested, area: float, reynolds: float, trend: Trend, section_types: Row
) -> TestedMember:
    propeller = tested.propeller
    own = conventions.of_propeller(connection, propeller, with_section=tested.curve.reynolds is not None)
    family = Family(propeller.series, propeller.blades, [tested.curve], own)
    start = np.array([propeller.area_ratio]), np.array([tested.known])
    end = np.array([area]), np.array([tested.wanted])
    return TestedMember(
        # Programs tell the members apart by the column `series`, so a name must not pass for a series there.
        name=f"{propeller.name} (test)" if propeller.name in (COMBINED, *section_types) else propeller.name,
        family=family,
        area=area,
        pitch=tested.wanted,
        answer=trend.carry(family, start, end, scale_to(reynolds), floor=UNSTATED_BAND),
        asked_reynolds=reynolds,
        closeness=tested.closeness,
        is_segmental=section_types[propeller.series] == SEGMENTAL,
        caution=own.caution,
        carried_from=propeller.name,
        guide=trend.guide_for(family, *end)[0],
        distance=tested.distance,
    )


def _tested_near(
    connection: Connection, particulars: tuple[int, float, float], pitch_basis: str, *, ducted: bool
) -> tuple[list[Tested], list[str]]:
    """Return the closest first, and the names of some that take no part, since their pitch cannot be converted."""
    blades, area, pitch = particulars
    for reach in _REACHES:
        window = {"least_area": area - reach * AREA_REACH, "greatest_area": area + reach * AREA_REACH}
        window["least_pitch"] = pitch / _WIDEST_FACTOR - reach * PITCH_REACH
        window["greatest_pitch"] = pitch * _WIDEST_FACTOR + reach * PITCH_REACH
        asked = {"blades": blades, "pitch": pitch, "basis": pitch_basis, "ducted": ducted, **window}
        found = rows(connection, _NEAREST, area=area, reach=reach, **asked)
        if len(found) > _MOST_TESTS:
            break
    distances = [row.squared**0.5 for row in found]
    curves = regressions.by_numbers(connection, [row.curve_id for row in found[:_MOST_TESTS]])
    near = [
        Tested(row, curves[row.curve_id], row.known, row.wanted, distance, closeness)
        for row, distance, closeness in zip(found, distances, _closeness(distances), strict=False)
        if closeness > 0 and row.curve_id in curves
    ]
    return near, [row.name for row in rows(connection, _UNCONVERTED, **asked)]


def _closeness(distances: list[float]) -> list[float]:
    """It falls to nothing at the limit of carrying, and at the first propeller left out, so that nothing jumps."""
    rim = max(distances[_MOST_TESTS], 1.5 * distances[0], 1e-6) if len(distances) > _MOST_TESTS else 1.0
    return [(1 - d**2) ** 2 * min(4 * (1 - d / rim), 1.0) for d in distances[:_MOST_TESTS]]
