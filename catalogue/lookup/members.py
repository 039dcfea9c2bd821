"""What a comparison draws on: the series that cover a request or nearly do, and the tested propellers near it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.curves import conventions
from catalogue.curves.family import Answer, Family, families
from catalogue.curves.labels import cautions
from catalogue.curves.like import Trend
from catalogue.curves.ranges import left_out_of_date, nominal, why_outside
from catalogue.curves.scale import SCALINGS, Scale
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
from catalogue.vocabulary import COMBINED, SEGMENTAL

MOST = 6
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
    ORDER BY p.name LIMIT {MOST}"""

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
        ORDER BY round(1e9 * squared), propeller_id LIMIT {MOST + 1}
    )
    SELECT p.*, curve_id, wanted, known, squared FROM best JOIN propeller p ON p.id = propeller_id
    ORDER BY round(1e9 * squared), propeller_id"""


class Tested(NamedTuple):
    """The nominal pitch ratios are the `known` one of its curve and the one `wanted`; `distance` is as in carrying."""

    propeller: Any
    curve: Regression
    known: float
    wanted: float
    distance: float
    closeness: float


def tested_near(
    connection: Connection, request: tuple[int, float, float], pitch_basis: str, *, ducted: bool
) -> tuple[list[Tested], list[str]]:
    """Closest first; and the names of some that take no part, since their pitch cannot be put in that basis."""
    blades, area, pitch = request
    for reach in _REACHES:
        window = {"least_area": area - reach * AREA_REACH, "greatest_area": area + reach * AREA_REACH}
        window["least_pitch"] = pitch / _WIDEST_FACTOR - reach * PITCH_REACH
        window["greatest_pitch"] = pitch * _WIDEST_FACTOR + reach * PITCH_REACH
        asked = {"blades": blades, "pitch": pitch, "basis": pitch_basis, "ducted": ducted, **window}
        found = rows(connection, _NEAREST, area=area, reach=reach, **asked)
        if len(found) > MOST:
            break
    distances = [row.squared**0.5 for row in found]
    kept = [(row, d, c) for row, d, c in zip(found, distances, _closeness(distances), strict=False) if c > 0]
    curves = regressions.by_numbers(connection, [row.curve_id for row, _, _ in kept])
    near = [
        Tested(row, curves[row.curve_id], row.known, row.wanted, d, c) for row, d, c in kept if row.curve_id in curves
    ]
    return near, [row.name for row in rows(connection, _UNCONVERTED, **asked)]


def _closeness(distances: list[float]) -> list[float]:
    """It falls to nothing at the limit of carrying, and at the first propeller left out, so that nothing jumps."""
    rim = max(distances[MOST], 1.5 * distances[0], 1e-6) if len(distances) > MOST else 1.0
    return [(1 - d**2) ** 2 * min(4 * (1 - d / rim), 1.0) for d in distances[:MOST]]


_MOST_LEFT_OUT = 20
_UNSOUND = "It comes closer to the actuator disc than a real propeller does. Check its thrust, and any nozzle's share."


class Opinion(NamedTuple):
    """What a member has to say at each J, as `combine` takes it."""

    values: Pair
    half_widths: Pair
    closeness: Array
    unlikeness: Array


@dataclass(frozen=True, kw_only=True)
class Member:
    """A series' curve, how much it counts for this request, and the columns that describe it."""

    answer: Answer
    closeness: float
    labels: dict[str, Any]
    is_segmental: bool
    stands_alone: bool = True

    @property
    def curves(self) -> Curves:
        return self.answer.curves

    @property
    def name(self) -> str:
        return str(self.labels["series"])

    def is_unscaled(self, reynolds: float) -> bool:
        """Whether its curve is left as tested, at another Reynolds number than this or at an unknown one."""
        return bool(self.labels["reynolds"] != reynolds)

    def at(self, j: Array) -> Opinion:
        """A member that has passed its own zero of thrust stays in, so that the combination ends smoothly."""
        curves = self.curves
        above, below = j - curves.j_min, curves.j_max - j
        depth = np.minimum(np.where(curves.j_min > 0, above, np.inf), below)
        in_j = np.where(np.minimum(above, below) >= -EDGE, fade(depth, combining.J_FADE), 0.0)
        return Opinion(curves.at(j), curves.uncertainty(j), self.closeness * in_j, np.ones_like(j))

    def ktn(self, j: Array) -> Array:
        return self.curves.ktn(j)

    def continued(self, j: Array) -> Mask:
        return np.zeros(j.shape, dtype=bool)


@dataclass(frozen=True, kw_only=True)
class TestedMember(Member):
    """A tested propeller's curve. Beyond its points it follows the `guide`, at the distance it last had from it."""

    guide: Curves
    distance: float
    is_own: bool

    def at(self, j: Array) -> Opinion:
        nearest = np.clip(j, self.curves.j_min, self.curves.j_max)
        values = np.array(self.curves.at(nearest)) + np.array(self.guide.at(j)) - np.array(self.guide.at(nearest))
        unlikeness = combining.unlikeness_of_test(self.distance, j - nearest, own=self.is_own)
        return Opinion(Pair(*values), self.curves.uncertainty(nearest), np.full_like(j, self.closeness), unlikeness)

    def ktn(self, j: Array) -> Array:
        nearest = np.clip(j, self.curves.j_min, self.curves.j_max)
        return self.curves.ktn(nearest) + self.guide.ktn(j) - self.guide.ktn(nearest)

    def continued(self, j: Array) -> Mask:
        return (j < self.curves.j_min - EDGE) | (j > self.curves.j_max + EDGE)


def members_for(
    connection: Connection, request: tuple[int, float, float], reynolds: float, bases: Bases, *, ducted: bool = False
) -> tuple[list[Member], list[str]]:
    """The series in order and then the tests, closest first; and notes on what does not cover it."""
    blades, area, pitch = request
    trend, scale = Trend.stored(connection, blades, ducted=ducted), Scale(reynolds=np.array([reynolds]))
    section_types = {row.key: row.section_type for row in rows(connection, "SELECT key, section_type FROM series")}
    found = families(connection, blades=blades, ducted=ducted)
    members: list[Member] = []
    notes: dict[str, str] = {}
    just_outside: dict[str, str] = {}
    outdated = [family.series for family in found if family.is_outdated]
    for family in (family for family in found if not family.is_outdated):
        own_area, own_pitch = nominal(family, area, pitch, bases)
        if (why := why_outside(family, area, pitch, bases)) is None:
            members.append(_covering(family, own_area, own_pitch, scale))
        elif near := _just_outside(family, own_area, own_pitch, scale, trend):
            members.append(near)
            just_outside[family.series] = why
        else:
            notes[family.series] = Background(say("Left out {}: {}", family.series, why))
    described = {row.series for row in rows(connection, "SELECT DISTINCT series FROM subseries")}
    for series in described - {family.series for family in found}:
        if series_is_ducted(connection, series) == ducted:
            notes[series] = Background(f"Left out {series}: It has no curves for {blades} blades.")
    near_tests, passed_over = tested_near(connection, request, bases.pitch, ducted=ducted)
    outdated += [tested.propeller.name for tested in near_tests if tested.curve.is_outdated]
    for tested in (tested for tested in near_tests if not tested.curve.is_outdated):
        members.append(_of_test(connection, tested, area, scale, trend, section_types))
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


def _boxes(family: Family) -> list[tuple[float, float, float, float]]:
    """The area and pitch ranges of the curves of its groups, as opposed to those of single models."""
    of_groups = (r for r in family.regressions if r.propeller_id is None)
    return [(r.area_ratio_min, r.area_ratio_max, r.pitch_ratio_min, r.pitch_ratio_max) for r in of_groups]


def _covering(family: Family, area: float, pitch: float, scale: Scale) -> Member:
    answer, own = family.answer(np.array([area]), np.array([pitch]), scale), family.conventions
    untested = max((own.tested_area_min or 0.0) - area, area - (own.tested_area_max or np.inf), 0.0)
    return Member(
        answer=answer,
        closeness=1 / (1 + (untested / combining.UNTESTED_FADE) ** 2),
        labels=_labels(family, answer, area, pitch, scale)
        | {"caution": " ".join(cautions(family, untested > EDGE)) or None},
        is_segmental=own.section_type == SEGMENTAL,
    )


def _just_outside(family: Family, area: float, pitch: float, scale: Scale, trend: Trend) -> Member | None:
    """A series counts in full up to its edge, which was tested too, and fades beyond it so that nothing jumps."""
    if not (boxes := _boxes(family)) or np.isnan(pitch) or family.conventions.section_type == SEGMENTAL:
        return None
    low, high = np.min(boxes, axis=0), np.max(boxes, axis=0)
    edge = np.clip([area], low[0], high[1]), np.clip([pitch], low[2], high[3])
    left = 1 - abs(area - edge[0].item()) / combining.AREA_FADE, 1 - abs(pitch - edge[1].item()) / combining.PITCH_FADE
    if min(left) <= EDGE or not family.covers(*edge).item():
        return None
    at_edge = _covering(family, edge[0].item(), edge[1].item(), scale)
    labels = {"series": f"{family.series} (carried)", "carried_from": family.series, "basis": "estimated"}
    return replace(
        at_edge,
        answer=trend.carry(family, edge, (np.array([area]), np.array([pitch])), scale, floor=0.0),
        closeness=at_edge.closeness * left[0] * left[1],
        labels=at_edge.labels | labels | {"area_ratio": area, "pitch_ratio": pitch},
        stands_alone=False,
    )


def _of_test(
    connection: Connection,
    tested: Tested,
    area: float,
    scale: Scale,
    trend: Trend,
    section_types: dict[str, str | None],
) -> TestedMember:
    propeller = tested.propeller
    own = conventions.of_propeller(connection, propeller, with_section=tested.curve.reynolds is not None)
    family = Family(propeller.series, propeller.blades, [tested.curve], own)
    start, end = (
        (np.array([propeller.area_ratio]), np.array([tested.known])),
        (np.array([area]), np.array([tested.wanted])),
    )
    answer = trend.carry(family, start, end, scale, floor=UNSTATED_BAND)
    # Programs tell the members apart by the column `series`, so a name must not pass for a series there.
    title = f"{propeller.name} (test)" if propeller.name in (COMBINED, *section_types) else propeller.name
    labels = {"series": title, "carried_from": propeller.name, "basis": "estimated", "caution": own.caution}
    return TestedMember(
        answer=answer,
        closeness=tested.closeness,
        labels=_labels(family, answer, area, tested.wanted, scale) | labels,
        is_segmental=section_types[propeller.series] == SEGMENTAL,
        guide=trend.guide_for(family, *end)[0],
        distance=tested.distance,
        is_own=not tested.curve.seeded,
    )


def _labels(family: Family, answer: Answer, area: float, pitch: float, scale: Scale) -> dict[str, Any]:
    leading, scaling = family.regressions[answer.leading.item()], answer.scaling.item()
    return {
        "series": family.series,
        "basis": leading.basis,
        "blades": family.blades,
        "area_ratio": area,
        "pitch_ratio": pitch,
        "pitch_basis": family.conventions.pitch_basis,
        "area_basis": family.conventions.area_basis,
        "reynolds": np.asarray(scale.reynolds).item() if scaling else leading.reynolds,
        "scaling": SCALINGS[scaling],
        "source": leading.source,
        "carried_from": None,
    }
