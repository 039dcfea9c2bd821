"""Stored data as flat tables that carry their units and citations, and that import reads back."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, exists, func, literal, select

from catalogue.checks import one_of
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.query.lookup.browse import answer
from catalogue.store import schema
from catalogue.store.database import Query, alphabetical
from catalogue.store.names import find_propeller, find_series
from catalogue.table import Table

_propeller, _source = schema.propeller.c, schema.source.c
_PARTICULARS = _propeller[
    "name", "series", "blades", "area_ratio", "pitch_basis", "area_basis", "diameter_m", "hub_ratio"
]


class _Part(NamedTuple):
    """A query for all rows of one kind, and the columns that tell their series and whether they are seeded."""

    query: Query
    series: ColumnElement[Any]
    seeded: ColumnElement[Any]


def exported(connection: Connection, part: str, *, name: str | None, series: str | None) -> Table:
    """One propeller's, one series', or else all that is the company's own."""
    return answer(connection, _chosen(connection, part, name, series))


def owners(connection: Connection, part: str, *, name: str | None, series: str | None) -> list[str]:
    """Whose rows `exported` would give: each propeller by its name, and a group's coefficients by their series."""
    rows = _chosen(connection, part, name, series).order_by(None).subquery()
    found = connection.execute(select(rows.c.name, rows.c.series).distinct())
    return sorted(propeller or f"the series {key}" for propeller, key in found)


def _chosen(connection: Connection, part: str, name: str | None, series: str | None) -> Query:
    every = _PARTS[one_of("Part", part, PARTS)](connection.dialect.name)
    if name is not None and series is not None:
        raise InputError(say("Give `name` or `series`, not both."))
    if name is not None:
        chosen = _propeller.id == find_propeller(connection, name).id
    elif series is not None:
        chosen = every.series == find_series(connection, series).key
    else:
        chosen = ~every.seeded
    return every.query.where(chosen)


def _points(dialect: str) -> _Part:
    test, point = schema.open_water_test.c, schema.open_water_point.c
    query = (
        select(
            *_PARTICULARS,
            test.pitch_ratio,
            test.label.label("test"),
            *test["correction", "tested_on"],
            *point["j", "kt", "kq", "reynolds", "speed_m_s", "revolutions_per_s", "thrust_n", "torque_nm"],
            *test["water_temperature_c", "density_kg_m3", "viscosity_m2_s"],
            literal("measured").label("basis"),
            _source.citation,
            point.ktn,
            _propeller.ducted,
        )
        .where(point.test_id == test.id, _propeller.id == test.propeller_id, _source.key == test.source)
        .order_by(alphabetical(_propeller.name_key, dialect), alphabetical(test.label, dialect), point.number)
    )
    return _Part(query, _propeller.series, test.seeded)


def _geometry(dialect: str) -> _Part:
    section, is_model = schema.blade_section.c, _propeller.pitch_ratio_min == _propeller.pitch_ratio_max
    query = (
        select(
            *_PARTICULARS,
            case((is_model, _propeller.pitch_ratio_min)).label("pitch_ratio"),
            _propeller.mean_line,
            *section["r_over_r", "chord_over_d", "pitch_over_d", "thickness_over_chord", "camber_over_chord"],
            *section["skew_deg", "rake_over_d", "thickness_over_d"],
            _propeller.basis,
            _source.citation,
            _propeller.ducted,
        )
        .where(_propeller.id == section.propeller_id, _source.key == _propeller.source, section.pitch_factor.is_(None))
        .order_by(alphabetical(_propeller.name_key, dialect), section.r_over_r)
    )
    return _Part(query, _propeller.series, section.seeded)


def _coefficients(dialect: str) -> _Part:
    curve, term, series = schema.regression.c, schema.regression_term.c, schema.series.c
    powers = term["j_power", "pitch_power", "area_power", "blades_power"]
    query = (
        select(
            _propeller.name,
            curve.series,
            curve.blades_min.label("blades"),
            curve.area_ratio_min.label("area_ratio"),
            *(func.coalesce(_propeller[basis], series[basis]).label(basis) for basis in ("pitch_basis", "area_basis")),
            curve.label.label("variant"),
            *curve["pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max", "reynolds", "correction"],
            *term["quantity", "coefficient"],
            *powers,
            curve.basis,
            _source.citation,
        )
        .select_from(schema.regression.outerjoin(schema.propeller, _propeller.id == curve.propeller_id))
        .where(term.regression_id == curve.id, series.key == curve.series, _source.key == curve.source)
        .where(curve.basis == "published", curve.area_ratio_min == curve.area_ratio_max)
        .order_by(curve.id, alphabetical(term.quantity, dialect), *powers)
    )
    return _Part(query, curve.series, curve.seeded)


def _particulars(dialect: str) -> _Part:
    """Of the models that have nothing else, and so appear in no other part."""
    others = (schema.open_water_test, schema.blade_section, schema.regression)
    query = (
        select(*_PARTICULARS, _propeller.pitch_ratio_min.label("pitch_ratio"), _propeller.mean_line, _source.citation)
        .add_columns(_propeller.ducted)
        .where(_source.key == _propeller.source, _propeller.pitch_ratio_min == _propeller.pitch_ratio_max)
        .where(*(~exists().where(table.c.propeller_id == _propeller.id) for table in others))
        .order_by(alphabetical(_propeller.name_key, dialect))
    )
    return _Part(query, _propeller.series, _propeller.seeded)


_PARTS = {"points": _points, "geometry": _geometry, "coefficients": _coefficients, "particulars": _particulars}
PARTS = tuple(_PARTS)
