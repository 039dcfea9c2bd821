"""What the catalogue holds: lists of propellers, and all that is stored about one."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import ColumnElement, Connection, and_, case, cast, func, literal, select

from catalogue.hydro.curve_set import EDGE
from catalogue.lookup.proximity import curves_of
from catalogue.lookup.request import ListRequest, ShowRequest
from catalogue.messages import say
from catalogue.store import attributes, schema
from catalogue.store.database import Query, alphabetical, rows
from catalogue.store.names import find_propeller, find_series, series_is_ducted
from catalogue.table import Row, Table, tabulate
from catalogue.vocabulary import name_key

_propeller, _source, _series = schema.propeller.c, schema.source.c, schema.series.c
_test, _point, _curve = schema.open_water_test.c, schema.open_water_point.c, schema.regression.c


def propellers(connection: Connection, request: ListRequest) -> Table:
    series, blades, filters, where = request.series, request.blades, request.filters, request.filters.where
    dialect = connection.dialect.name
    query = select(
        *_propeller["name", "series", "blades", "area_ratio", "pitch_ratio_min", "pitch_ratio_max"],
        *_propeller["pitch_basis", "area_basis", "basis", "source", "diameter_m", "area_ratio_max", "ducted"],
    ).order_by(
        alphabetical(_propeller.series, dialect),
        *_propeller["blades", "area_ratio", "pitch_ratio_min"],
        alphabetical(_propeller.name_key, dialect),
    )
    if series is not None:
        query = query.where(_propeller.series == find_series(connection, series).key)
    if blades is not None:
        query = query.where(_propeller.blades == blades)
    if part := name_key(request.name or ""):
        query = query.where(_propeller.name_key.contains(part, autoescape=True))
    if filters.by_size:
        query = query.where(_propeller.diameter_m.between(*filters.diameters()))
    if where:
        wanted = attributes.conditions_from(connection, where)
        query = query.where(*attributes.having(_propeller.id, len(where), dialect)).params(wanted)
    page = query.limit(request.limit).offset(request.offset)
    table, notes = table_of(connection, page.add_columns(_propeller.id)), filters.notes()
    if not len(table) and where:
        notes.append("No propeller matches.")
    elif not len(table) and series is not None and blades is None and not (part or request.offset or filters.by_size):
        notes.append(say("The {} series lists no propellers; `curve()` takes particulars with `series`.", series))
    columns = dict(table.columns)
    columns["curve_basis"] = _curve_bases(connection, page, columns.pop("id").tolist(), table)
    return Table(columns, tuple(notes))


def show(connection: Connection, request: ShowRequest) -> Table:
    return part_of(connection, request.name, request.part, limit=request.limit, offset=request.offset)


def part_of(connection: Connection, name: str, part: str, *, limit: int | None = None, offset: int = 0) -> Table:
    propeller = find_propeller(connection, name)
    query = _PARTS[part](propeller, connection.dialect.name)
    table = table_of(connection, query.limit(limit).offset(offset))
    if part == "particulars":
        noted = "; ".join(f"{key}={value}" for key, value in attributes.attributes_of(connection, propeller.id).items())
        its_row = select(_propeller.id).where(_propeller.id == propeller.id)
        later = {
            "attributes": np.full(len(table), noted or None, dtype=object),
            "ducted": np.full(len(table), bool(propeller.ducted)),
            "curve_basis": _curve_bases(connection, its_row, [propeller.id] * len(table), table),
        }
        table = Table({**table.columns, **later})
    return table if len(table) else Table(table.columns, (f"The catalogue has no {part} for {propeller.name}.",))


def series_list(connection: Connection) -> Table:
    """`ducted` is empty for a collection of one-off propellers, which may be of either kind."""
    query = select(_series.key.label("series"), *_series["name", "pitch_basis", "area_basis", "source"])
    table = table_of(connection, query.order_by(alphabetical(_series.key, connection.dialect.name)))
    ducted = [series_is_ducted(connection, key) for key in table["series"].tolist()]
    return Table({**table.columns, "ducted": np.array(ducted, dtype=object)})


def sources(connection: Connection) -> Table:
    """List the publications. A company's imports are cited with each entry."""
    query = select(_source.key.label("source"), *_source["citation", "provenance", "definitions"]).where(_source.seeded)
    return table_of(connection, query.order_by(alphabetical(_source.key, connection.dialect.name)))


def citations(connection: Connection, keys: ArrayLike) -> list[str]:
    """Cite each of the sources in a column of an answer."""
    sql = "SELECT citation FROM source WHERE key = :key"
    return [row.citation for key in dict.fromkeys(np.ravel(keys)) if key for row in rows(connection, sql, key=key)]


def usual_pitch(particulars: Row, curves: Table) -> float:
    """Return a model's pitch ratio, or the one nearest to the middle of a group's range that a curve covers."""
    low, high = particulars["pitch_ratio_min"], particulars["pitch_ratio_max"]
    middle = round((low + high) / 2, 3)
    offered = [min(max(middle, curve["pitch_ratio_min"]), curve["pitch_ratio_max"]) for curve in curves]
    return float(min(offered, key=lambda pitch: abs(pitch - middle), default=middle) if high > low else low)


def group_points(connection: Connection, series: str, blades: int, area_ratio: float, *, limit: int) -> Table:
    """Return the measured points of a series' members with this blade number and area."""
    members = select(_propeller.id).filter_by(systematic=True, series=series, blades=blades, area_ratio=area_ratio)
    return table_of(connection, _points_where(_test.propeller_id.in_(members), connection.dialect.name).limit(limit))


def points_of_test(connection: Connection, name: str, test: str, *, most: int) -> Table:
    """Return a test's points. Of a long test, `most` evenly spread ones are taken."""
    mine = and_(_test.propeller_id == find_propeller(connection, name).id, _test.label == test)
    count = connection.scalar(select(func.count()).where(_point.test_id == _test.id, mine)) or 0
    spread = (_point.number - 1) % (count // most + 1) == 0
    return table_of(connection, _points_where(and_(mine, spread), connection.dialect.name))


def table_of(connection: Connection, query: Query) -> Table:
    result = connection.execute(query)
    return tabulate([str(name) for name in result.keys()], result.mappings().all())  # noqa: SIM118


def _curve_bases(connection: Connection, listing: Query, ids: Iterable[int], listed: Table) -> NDArray[Any]:
    """Return the basis of the curve that each name gives, or None. `listing` selects the propellers that are `listed`.

    A group whose basis changes with the pitch has them all: "estimated, fitted".
    """
    needed = _propeller["id", "series", "systematic", "seeded", "blades"]
    query = curves_of(listing.with_only_columns(*needed, _propeller.area_ratio.label("nominal_area")))
    curves = defaultdict(list)
    for row in connection.execute(query):
        curves[row.id].append(row)
    ranges = zip(ids, listed["pitch_ratio_min"].tolist(), listed["pitch_ratio_max"].tolist(), strict=True)
    return np.array([_across(curves[key], low, high) for key, low, high in ranges], dtype=object)


def _across(curves: Sequence[Any], low: float, high: float) -> str | None:
    """The preferred curve changes only where one begins or ends, so those pitches and one between each two tell all."""
    ends = (end for curve in curves for end in (curve.low + EDGE, curve.high - EDGE))
    steps = sorted({low, high, *(end for end in ends if low < end < high)})
    pitches = [*steps, *((before + after) / 2 for before, after in pairwise(steps))]
    bases = {next((curve.basis for curve in curves if curve.low <= pitch <= curve.high), None) for pitch in pitches}
    return ", ".join(sorted(filter(None, bases))) or None


def _particulars(propeller: Any, dialect: str) -> Query:
    design = schema.design_point

    def as_found(*names: str) -> list[ColumnElement[Any]]:
        """A member of a range of areas has these of its own."""
        return [cast(literal(getattr(propeller, name)), _propeller[name].type).label(name) for name in names]

    columns = select(
        *as_found("name", "series", "blades", "area_ratio"),
        *_propeller["pitch_ratio_min", "pitch_ratio_max"],
        *_propeller["pitch_basis", "area_basis", "pitch_07_factor", "mean_pitch_factor"],
        *as_found("expanded_area_ratio", "developed_area_ratio"),
        *_propeller["diameter_m", "hub_ratio", "rake_deg", "skew_deg"],
        *_propeller["section_type", "mean_line", "test_reynolds", "minimum_drag"],
        *(design.c[name].label(f"design_{name}") for name in ("j", "kt", "kq")),
        *_propeller["basis", "caution", "source", "reference"],
        *_source["citation", "provenance", "definitions", "imported_by", "imported_at"],
        _propeller.area_ratio_max,
    )
    tables = schema.propeller.join(schema.source).outerjoin(design, design.c.propeller_id == _propeller.id)
    return columns.select_from(tables).where(_propeller.id == propeller.id)


def _points(propeller: Any, dialect: str) -> Query:
    return _points_where(_test.propeller_id == propeller.id, dialect)


def _points_where(condition: ColumnElement[bool], dialect: str) -> Query:
    columns = select(
        _test.label.label("test"),
        _test.pitch_ratio,
        *_point["j", "kt", "kq"],
        case((_point.kq > 0, _point.j * _point.kt / (math.tau * _point.kq))).label("eta"),
        literal("measured").label("basis"),
        *_point["reynolds", "speed_m_s", "revolutions_per_s", "thrust_n", "torque_nm"],
        *_test["correction", "source", "reference"],
        _point.ktn,
    )
    order = alphabetical(_test.label, dialect), _point.number
    return columns.where(_point.test_id == _test.id, condition).order_by(*order)


def _geometry(propeller: Any, dialect: str) -> Query:
    section = schema.blade_section.c
    columns = select(
        *section["r_over_r", "chord_over_d", "pitch_over_d", "thickness_over_chord", "camber_over_chord"],
        *section["skew_deg", "rake_over_d", "pitch_factor", "thickness_over_d", "leading_edge_over_d"],
        section.max_thickness_position,
        *_propeller["basis", "source"],
        section.reference,
    )
    its_own = section.propeller_id == _propeller.id, _propeller.id == propeller.id
    return columns.where(*its_own).order_by(section.r_over_r)


def _curves(propeller: Any, dialect: str) -> Query:
    applies = _curve.propeller_id == propeller.id
    if propeller.systematic:
        applies |= and_(
            _curve.propeller_id.is_(None),
            _curve.series == propeller.series,
            literal(propeller.blades).between(_curve.blades_min, _curve.blades_max),
            literal(propeller.area_ratio).between(_curve.area_ratio_min - EDGE, _curve.area_ratio_max + EDGE),
        )
    columns = select(
        _curve.label.label("variant"),
        *_curve["basis", "method", "pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max", "reynolds", "correction"],
        *_curve["kt_rms", "kq_rms", "minimum_drag", "source", "reference", "outdated_by"],
    )
    return columns.where(applies).order_by(alphabetical(_curve.label, dialect))


def _errata(propeller: Any, dialect: str) -> Query:
    erratum = schema.erratum.c
    columns = select(*erratum["source", "place", "printed", "used", "status", "reason"])
    harmonic = schema.quadrant_harmonic.c
    in_four_quadrants = select(harmonic.source).where(harmonic.propeller_id == propeller.id)
    its_sources = (erratum.source == propeller.source) | erratum.source.in_(in_four_quadrants)
    return columns.where(its_sources).order_by(alphabetical(erratum.place, dialect))


_PARTS = {"particulars": _particulars, "points": _points, "geometry": _geometry, "curves": _curves, "errata": _errata}
