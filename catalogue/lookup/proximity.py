"""How near a propeller is: the statements behind `nearest`, and the columns of a hit, for one search or a fleet."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from math import hypot
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    Integer,
    Subquery,
    bindparam,
    case,
    cast,
    func,
    null,
    select,
    union_all,
)

from catalogue.curves.conventions import Conventions
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.lookup.request import NO_FILTERS, Filters
from catalogue.particulars import Bases
from catalogue.store import attributes, handles
from catalogue.store.database import Query, alphabetical
from catalogue.store.names import name_in_range
from catalogue.store.regressions import OWN_PROPELLER_BASES
from catalogue.vocabulary import CURVE_BASES

BLADE_STEP, AREA_STEP, PITCH_STEP = 0.2, 0.15, 0.10
"""The differences that each count as a distance of 1. A blade more or less counts as 5."""
FINENESS = 1e9
"""Squared distances are ranked to nine decimals, so that the last bits of a float do not decide a tie."""
TIE_MARGIN = 2 / FINENESS
"""Two squared distances that differ by this much are never a tie."""
PITCH_FACTORS = {"mean": "mean_pitch_factor", "0.7r": "pitch_07_factor"}
"""The column that turns a propeller's nominal pitch into each other kind."""

_propeller, _curve = handles.propeller.c, handles.regression.c
_blades = bindparam("blades", type_=Integer)
_area, _pitch, _reach = (bindparam(name, type_=Double) for name in ("area", "pitch", "reach"))
_CURVE_PITCHES = (_curve.pitch_ratio_min - EDGE, _curve.pitch_ratio_max + EDGE)

NEAR = 1.0

COLUMNS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "distance", "basis"),
    *("blades_difference", "area_difference", "pitch_difference", "near"),
    *("pitch_ratio_min", "pitch_ratio_max", "pitch_basis", "area_basis", "diameter_m"),
)


class Scope(NamedTuple):
    """Which propellers a statement looks among, and in which bases. Each statement is built once for a scope."""

    dialect: str
    bases: Bases
    in_series: bool
    without_one: bool
    seeded_only: bool
    sized: bool
    conditions: int


class Search(NamedTuple):
    """What to look for. Blades, area and pitch are three numbers, or for a fleet three arrays of one shape."""

    bases: Bases
    series: str | None
    most: int
    ducted: bool
    blades: Any = 0
    area: Any = 0.0
    pitch: Any = 0.0
    without: int | None = None
    seeded_only: bool = False
    filters: Filters = NO_FILTERS
    ranges: Sequence[Any] = ()
    conditions: Mapping[str, str] = {}

    def at(self, blades: Any, area: Any, pitch: Any) -> "Search":
        return self._replace(blades=int(blades), area=float(area), pitch=float(pitch))

    def scope(self, connection: Connection) -> Scope:
        return Scope(
            connection.dialect.name,
            self.bases,
            in_series=self.series is not None,
            without_one=self.without is not None,
            seeded_only=self.seeded_only,
            sized=self.filters.by_size,
            conditions=len(self.conditions) // 2,
        )

    def parameters(self) -> dict[str, Any]:
        """Return the parameters that every statement of its scope takes."""
        least, greatest = self.filters.diameters()
        among = {"series": self.series, "without": self.without, "ducted": self.ducted}
        return {**among, "least_diameter": least, "greatest_diameter": greatest, **self.conditions}


def squared_distance(blades: Any, area: Any, pitch: Any) -> Any:
    """The differences may be SQL or arrays: the same operations in the same order give the same bits."""
    steps = (blades * (1 / BLADE_STEP), area / AREA_STEP, pitch / PITCH_STEP)
    return steps[0] * steps[0] + steps[1] * steps[1] + steps[2] * steps[2]


def closeness_in(dialect: str, squared: Array) -> Array:
    """Return what `closest_first` ranks by. SQLite rounds a half up, and PostgreSQL to the even neighbour."""
    return np.floor(FINENESS * squared + 0.5) if dialect == "sqlite" else np.rint(FINENESS * squared)


@cache
def closest_first(scope: Scope, *, windowed: bool) -> Query:
    """Select a look-up's hits. It takes blades, area, pitch and most; and reach and blade_numbers if `windowed`."""
    candidates = _candidates(scope)
    if windowed:
        in_reach = _propeller.blades.in_(bindparam("blade_numbers", expanding=True))
        candidates = candidates.where(in_reach, *_window(scope.bases))
    offered, closeness = _offers(candidates)
    hits = (
        select(offered, closeness)
        .order_by(closeness, *_ties(offered.c, scope.dialect))
        .limit(bindparam("most", type_=Integer))
        .subquery("hit")
    )
    with_basis = select(hits, _basis_of_curve(hits).label("basis"))
    return with_basis.order_by(hits.c.closeness, *_ties(hits.c, scope.dialect))


@cache
def name_of_closest(scope: Scope) -> Query:
    """Look among those with the same number of blades. It takes blades, area, pitch and reach."""
    offered, closeness = _offers(_candidates(scope).where(_propeller.blades == _blades, *_window(scope.bases)))
    return select(offered.c.name).order_by(closeness, *_ties(offered.c, scope.dialect)).limit(1)


@cache
def count_of_candidates(scope: Scope) -> Query:
    """It stops counting at `enough`, so that a large catalogue costs no more than a small one."""
    some = _candidates(scope).with_only_columns(_propeller.id).limit(bindparam("enough", type_=Integer))
    return select(func.count()).select_from(some.subquery("some"))


@cache
def every_candidate(scope: Scope) -> Query:
    """Select them in the order that breaks ties."""
    candidate = _candidates(scope).subquery("candidate").c
    return select(
        *candidate["id", "name", "series", "blades", "area", "pitch_ratio_min", "pitch_ratio_max", "factor"],
        *candidate["pitch_basis", "area_basis", "diameter_m"],
    ).order_by(*_ties(candidate, scope.dialect))


@cache
def curves_of_candidates(scope: Scope) -> Query:
    return curves_of(_candidates(scope))


def curves_of(propellers: Query) -> Query:
    """Select each propeller's curves by its id, the preferred first, with the nominal pitch ratios they answer for.

    The propellers need id, series, systematic, seeded, blades and nominal_area.
    """
    candidate = propellers.subquery("candidate").c
    low, high = _CURVE_PITCHES
    pairs = select(
        candidate.id,
        candidate.seeded.label("of_seeded"),
        *_curve["basis", "seeded", "propeller_id"],
        low.label("low"),
        high.label("high"),
    )
    curves = union_all(*(pairs.where(*way) for way in _ways_to_a_curve(candidate))).subquery("curves").c
    of_seeded, of_own = _preferences(curves)
    preferred_first = [
        *(case((curves.of_seeded, term)) for term in of_seeded),
        *(case((~curves.of_seeded, term)) for term in of_own),
    ]
    return select(*curves["id", "basis", "low", "high"]).order_by(curves.id, *preferred_first)


def hit_columns(offer: Any, search: Search) -> dict[str, Any]:
    """Make the columns of the answer from those that `closest_first` gives."""
    blades, area, pitch = offer.blades - search.blades, offer.area - search.area, offer.pitch - search.pitch
    distance = _length(blades / BLADE_STEP, area / AREA_STEP, pitch / PITCH_STEP)
    return {
        "name": offer.name,
        "series": offer.series,
        "blades": offer.blades,
        "area_ratio": offer.area,
        "pitch_ratio": offer.pitch,
        "distance": distance,
        "basis": offer.basis,
        "blades_difference": blades,
        "area_difference": area,
        "pitch_difference": pitch,
        "near": distance <= NEAR + 1e-9,
        "pitch_ratio_min": offer.pitch_ratio_min * offer.factor,
        "pitch_ratio_max": offer.pitch_ratio_max * offer.factor,
        "pitch_basis": offer.pitch_basis,
        "area_basis": offer.area_basis,
        "diameter_m": offer.diameter_m,
    }


def sort_key(hit: Mapping[str, Any]) -> tuple[Any, ...]:
    """A stable sort by these merges the members of ranges with the listed hits, which follow them in a tie."""
    squared = FINENESS * (hit["distance"] * hit["distance"])
    closeness = np.rint(squared) if isinstance(squared, np.ndarray) else round(squared)
    return closeness, hit["pitch_ratio_max"] > hit["pitch_ratio_min"], hit["series"]


def nearest_in_range(row: Any, search: Search) -> Any:
    """Return the nearest member of a range of areas and pitches, with the columns that `closest_first` gives."""
    bases = search.bases
    own = Conventions(row.pitch_basis, row.area_basis, row.expanded_area_linear, row.expanded_area_quadratic)
    nominal_area = _clipped(own.nominal_area(np.asarray(search.area), bases.area), row.area_ratio, row.area_ratio_max)
    area = own.expanded_area(nominal_area) if bases.area == "expanded" else nominal_area
    known_factor = getattr(row, PITCH_FACTORS.get(bases.pitch, ""), None)
    factor = known_factor or 1.0
    pitch = _clipped(search.pitch, row.pitch_ratio_min * factor, row.pitch_ratio_max * factor)
    if isinstance(search.area, np.ndarray):
        areas, which = np.unique(nominal_area, return_inverse=True)
        names = np.array([name_in_range(row.name, each) for each in areas.tolist()], dtype=object)
        member = {"name": names[which].reshape(area.shape), "area": area, "pitch": pitch}
    else:
        member = {"name": name_in_range(row.name, float(nominal_area)), "area": float(area), "pitch": float(pitch)}
    converted = {
        "factor": factor,
        "pitch_basis": row.pitch_basis if known_factor is None else bases.pitch,
        "area_basis": row.area_basis if bases.area == "nominal" else bases.area,
    }
    return SimpleNamespace(**row._asdict() | member | converted)


def _length(*steps: Any) -> Any:
    """Python's `hypot` serves for arrays too, since numpy's differs from it in the last bit."""
    if not isinstance(steps[0], np.ndarray):
        return hypot(*steps)
    lengths = map(hypot, *(step.ravel().tolist() for step in steps))
    return np.fromiter(lengths, float, steps[0].size).reshape(steps[0].shape)


def _offers(candidates: Query) -> tuple[Subquery, ColumnElement[Any]]:
    """Select each candidate at the pitch in its range that is nearest to the one asked, and return what ranks them."""
    converted = candidates.subquery("converted")
    low, high = (converted.c[f"pitch_ratio_{end}"] * converted.c.factor for end in ("min", "max"))
    pitch = case((_pitch < low, low), (_pitch > high, high), else_=_pitch).label("pitch")
    offered = select(converted, pitch).subquery("offered")
    squared = squared_distance(offered.c.blades - _blades, offered.c.area - _area, offered.c.pitch - _pitch)
    return offered, func.round(FINENESS * squared).label("closeness")


def _candidates(scope: Scope) -> Query:
    candidates = _converted(scope.bases).where(
        _propeller.area_ratio_max.is_(None),
        _propeller.ducted == bindparam("ducted"),
        *attributes.having(_propeller.id, scope.conditions, scope.dialect),
    )
    if scope.sized:
        in_size = _propeller.diameter_m.between(bindparam("least_diameter"), bindparam("greatest_diameter"))
        candidates = candidates.where(in_size)
    if scope.in_series:
        candidates = candidates.where(_propeller.series == bindparam("series"))
    if scope.without_one:
        candidates = candidates.where(_propeller.id != bindparam("without"))
    if scope.seeded_only:
        candidates = candidates.where(_propeller.seeded)
    return candidates


def _converted(bases: Bases) -> Query:
    """Select each propeller's area and pitch factor in the bases asked, or the nominal ones where those are unknown."""
    unknown = cast(null(), Double)
    area = unknown if bases.area == "nominal" else _propeller[f"{bases.area}_area_ratio"]
    factor = unknown if bases.pitch == "nominal" else _propeller[PITCH_FACTORS[bases.pitch]]

    def basis_of(converted: ColumnElement[Any], asked: str, own: ColumnElement[Any]) -> ColumnElement[Any]:
        return own if asked == "nominal" else case((converted.is_(None), own), else_=asked).label(own.name)

    return select(
        *_propeller["id", "name", "name_key", "series", "systematic", "seeded", "blades"],
        *_propeller["pitch_ratio_min", "pitch_ratio_max", "diameter_m"],
        _propeller.area_ratio.label("nominal_area"),
        func.coalesce(area, _propeller.area_ratio).label("area"),
        func.coalesce(factor, 1.0).label("factor"),
        basis_of(area, bases.area, _propeller.area_basis),
        basis_of(factor, bases.pitch, _propeller.pitch_basis),
    )


def _window(bases: Bases) -> Iterator[ColumnElement[bool]]:
    """Yield as much of "within reach" as the index on the nominal ratios can serve."""
    if bases.area == "nominal":
        yield _propeller.area_ratio.between(_area - _reach * AREA_STEP, _area + _reach * AREA_STEP)
    if bases.pitch == "nominal":
        yield _propeller.pitch_ratio_min <= _pitch + _reach * PITCH_STEP
        yield _propeller.pitch_ratio_max >= _pitch - _reach * PITCH_STEP


def _ties(hit: Any, dialect: str) -> list[ColumnElement[Any]]:
    """Of distances equal to nine decimals, a model goes before a group; then come the series and the name."""
    is_group = hit.pitch_ratio_max > hit.pitch_ratio_min
    return [is_group, alphabetical(hit.series, dialect), alphabetical(hit.name_key, dialect)]


def _ways_to_a_curve(candidate: Any) -> list[list[ColumnElement[bool]]]:
    """Return the conditions for a curve to be its own, and those for one of its series to apply, pitch aside."""
    its_own = [_curve.propeller_id == candidate.id]
    of_its_series = [
        candidate.systematic,
        _curve.propeller_id.is_(None),
        _curve.series == candidate.series,
        candidate.blades.between(_curve.blades_min, _curve.blades_max),
        candidate.nominal_area.between(_curve.area_ratio_min - EDGE, _curve.area_ratio_max + EDGE),
    ]
    return [its_own, of_its_series]


def _preferences(curves: Any) -> tuple[list[ColumnElement[Any]], list[ColumnElement[Any]]]:
    """Return the order in which a seeded propeller chooses among its curves, and that for one of the company's."""

    def place_in(bases: tuple[str, ...]) -> ColumnElement[int]:
        return case({basis: place for place, basis in enumerate(bases)}, value=curves.basis)

    return [place_in(CURVE_BASES)], [curves.propeller_id.is_(None), curves.seeded, place_in(OWN_PROPELLER_BASES)]


def _basis_of_curve(hits: Any) -> ColumnElement[Any]:
    """Select the basis of the curve that a look-up by the hit's name gives at the offered pitch."""
    hit = hits.c
    at_pitch = (hit.pitch / hit.factor).between(*_CURVE_PITCHES)
    covering = select(*_curve["basis", "seeded", "propeller_id"]).where(at_pitch).correlate(hits)
    curves = union_all(*(covering.where(*way) for way in _ways_to_a_curve(hit))).subquery("curves")

    # SQLite lets a subquery sort only by its own columns, so the two orders are two subqueries.
    first = select(curves.c.basis).limit(1)
    of_seeded, of_own = (first.order_by(*order).scalar_subquery() for order in _preferences(curves.c))
    return case((hit.seeded, of_seeded), else_=of_own)


def _clipped(value: Any, low: float, high: float) -> Any:
    """This is `np.clip` at a third of its cost for one number."""
    return np.minimum(np.maximum(value, low), high)
