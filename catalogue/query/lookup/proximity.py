"""The statement behind `nearest`: the propellers in a window around some particulars, closest first."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Double, Integer, bindparam, case, cast, func, null, select, union_all

from catalogue.hydro.curve_set import EDGE
from catalogue.query.particulars import Bases
from catalogue.store import attributes, handles
from catalogue.store.database import Query, alphabetical
from catalogue.store.regressions import OWN_PROPELLER_BASES
from catalogue.store.vocabulary import CURVE_BASES

BLADE_STEP, AREA_STEP, PITCH_STEP = 0.2, 0.15, 0.10
"""The differences that each count as a distance of 1. A blade more or less counts as 5."""
PITCH_FACTORS = {"mean": "mean_pitch_factor", "0.7r": "pitch_07_factor"}
"""The column that turns a propeller's nominal pitch into each other kind."""

_propeller, _curve = handles.propeller.c, handles.regression.c
_blades, _area, _pitch = (
    bindparam("blades", type_=Integer),
    bindparam("area", type_=Double),
    bindparam("pitch", type_=Double),
)
_reach = bindparam("reach", type_=Double)


@cache
def closest_first(
    dialect: str,
    bases: Bases,
    *,
    windowed: bool,
    in_series: bool,
    without_one: bool,
    seeded_only: bool,
    sized: bool,
    conditions: int,
) -> Query:
    """It takes blades, area, pitch, ducted and most; reach and blade_numbers if `windowed`; and series, without, and
    least_diameter and greatest_diameter if asked; and the parameters of so many `conditions` on attributes.
    """
    candidates = _converted(bases).where(_propeller.area_ratio_max.is_(None), _propeller.ducted == bindparam("ducted"))
    candidates = candidates.where(*attributes.having(_propeller.id, conditions, dialect))
    if sized:
        candidates = candidates.where(
            _propeller.diameter_m.between(bindparam("least_diameter"), bindparam("greatest_diameter"))
        )
    if windowed:
        candidates = candidates.where(*_window(bases))
    if in_series:
        candidates = candidates.where(_propeller.series == bindparam("series"))
    if without_one:
        candidates = candidates.where(_propeller.id != bindparam("without"))
    if seeded_only:
        candidates = candidates.where(_propeller.seeded)

    converted = candidates.subquery("converted")
    low, high = (converted.c[f"pitch_ratio_{end}"] * converted.c.factor for end in ("min", "max"))
    offered = select(converted, case((_pitch < low, low), (_pitch > high, high), else_=_pitch).label("pitch")).subquery(
        "offered"
    )

    steps = (
        (offered.c.blades - _blades) * (1 / BLADE_STEP),
        (offered.c.area - _area) / AREA_STEP,
        (offered.c.pitch - _pitch) / PITCH_STEP,
    )
    closeness = func.round(1e9 * (steps[0] * steps[0] + steps[1] * steps[1] + steps[2] * steps[2])).label("closeness")
    hits = (
        select(offered, closeness)
        .order_by(closeness, *_ties(offered.c, dialect))
        .limit(bindparam("most", type_=Integer))
        .subquery("hit")
    )
    return select(hits, _basis_of_curve(hits).label("basis")).order_by(hits.c.closeness, *_ties(hits.c, dialect))


def _converted(bases: Bases) -> Query:
    """Each propeller's area and pitch factor in the bases asked for; its nominal ones where those are not known."""
    unknown = cast(null(), Double)
    area = unknown if bases.area == "nominal" else _propeller[f"{bases.area}_area_ratio"]
    factor = unknown if bases.pitch == "nominal" else _propeller[PITCH_FACTORS[bases.pitch]]
    return select(
        *_propeller["id", "name", "name_key", "series", "systematic", "seeded", "blades"],
        *_propeller["pitch_ratio_min", "pitch_ratio_max", "pitch_basis", "area_basis", "diameter_m"],
        _propeller.area_ratio.label("nominal_area"),
        func.coalesce(area, _propeller.area_ratio).label("area"),
        area.is_not(None).label("area_converted"),
        func.coalesce(factor, 1.0).label("factor"),
        factor.is_not(None).label("pitch_converted"),
    )


def _window(bases: Bases) -> Iterator[ColumnElement[bool]]:
    """As much of "within reach" as the index on the nominal particulars can serve."""
    yield _propeller.blades.in_(bindparam("blade_numbers", expanding=True))
    if bases.area == "nominal":
        yield _propeller.area_ratio.between(_area - _reach * AREA_STEP, _area + _reach * AREA_STEP)
    if bases.pitch == "nominal":
        yield _propeller.pitch_ratio_min <= _pitch + _reach * PITCH_STEP
        yield _propeller.pitch_ratio_max >= _pitch - _reach * PITCH_STEP


def _ties(hit: Any, dialect: str) -> list[ColumnElement[Any]]:
    """Of distances equal to nine decimals, a model goes before a group; then come the series and the name."""
    is_group = hit.pitch_ratio_max > hit.pitch_ratio_min
    return [is_group, alphabetical(hit.series, dialect), alphabetical(hit.name_key, dialect)]


def _basis_of_curve(hits: Any) -> ColumnElement[Any]:
    """The basis of the curve that a look-up by the hit's name gives at the offered pitch."""
    hit = hits.c
    at_pitch = (hit.pitch / hit.factor).between(_curve.pitch_ratio_min - EDGE, _curve.pitch_ratio_max + EDGE)
    covering = select(*_curve["basis", "seeded", "propeller_id"]).where(at_pitch).correlate(hits)
    its_own = covering.where(_curve.propeller_id == hit.id)
    of_its_series = covering.where(
        hit.systematic,
        _curve.propeller_id.is_(None),
        _curve.series == hit.series,
        hit.blades.between(_curve.blades_min, _curve.blades_max),
        hit.nominal_area.between(_curve.area_ratio_min - EDGE, _curve.area_ratio_max + EDGE),
    )
    curves = union_all(its_own, of_its_series).subquery("curves")

    def place_in(bases: tuple[str, ...]) -> ColumnElement[int]:
        return case({basis: place for place, basis in enumerate(bases)}, value=curves.c.basis)

    # SQLite lets a subquery sort only by its own columns, so the two orders are two subqueries.
    first = select(curves.c.basis).limit(1)
    of_seeded = first.order_by(place_in(CURVE_BASES))
    of_own = first.order_by(curves.c.propeller_id.is_(None), curves.c.seeded, place_in(OWN_PROPELLER_BASES))
    return case((hit.seeded, of_seeded.scalar_subquery()), else_=of_own.scalar_subquery())
