"""Stored data as flat tables that carry their units and citations, written in the forms that import reads back."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, exists, func, literal, select

from catalogue.archive.request import PARTS, ExportRequest
from catalogue.errors import CatalogueError, InputError
from catalogue.lookup.browse import table_of
from catalogue.messages import Message, Parameter, joined, say
from catalogue.readers import blade_file, sizes
from catalogue.render.csv_and_json import write_csv, write_json
from catalogue.store import schema
from catalogue.store.atomic import replacing
from catalogue.store.database import Query, alphabetical
from catalogue.store.names import find_propeller, find_series
from catalogue.table import Table, tabulate

_propeller, _source = schema.propeller.c, schema.source.c
_PARTICULARS = _propeller[
    "name", "series", "blades", "area_ratio", "pitch_basis", "area_basis", "diameter_m", "hub_ratio"
]
FORMATS = (".csv", ".xlsx", ".json", ".parquet")
MESH = ".stl"
_ROWS_OF_A_SHEET = 1_048_575
_MOST_NAMED = 5
_TEMPLATE_PARTICULARS = ("name", "blades", "area_ratio", "pitch_ratio")
TEMPLATES = {
    "points": (*_TEMPLATE_PARTICULARS, "test", "J", "KT", "10KQ", "KTN"),
    "runs": (*_TEMPLATE_PARTICULARS, "D [m]", "V [m/s]", "n [rps]", "T [N]", "Q [Nm]", "temperature [°C]", "TN [N]"),
    "particulars": (*_TEMPLATE_PARTICULARS, "D [m]", "ducted"),
    "geometry": (*_TEMPLATE_PARTICULARS, *blade_file.COLUMNS[:-1], "ducted"),
    "coefficients": (
        *_TEMPLATE_PARTICULARS[:3],
        "pitch_ratio_min",
        "pitch_ratio_max",
        "quantity",
        "coefficient",
        "j_power",
        "pitch_power",
    ),
}


def is_mesh(path: Path) -> bool:
    return path.suffix.lower() == MESH


def export(connection: Connection, request: ExportRequest) -> Table:
    path = Path(request.path) if request.path else None
    if path and is_mesh(path):
        return _export_mesh(connection, path, request)
    if path and path.suffix.lower() not in FORMATS:
        raise InputError(f"{path.name} must end in one of {', '.join((*FORMATS, MESH))}.")
    if unused := _given(request, "pitch_ratio", "diameter_m", "hand"):
        raise InputError(say("Tables are exported as they are stored. Leave out {}, or name an .stl file.", unused))
    return _export_tables(connection, path, request)


def _export_mesh(connection: Connection, path: Path, request: ExportRequest) -> Table:
    from catalogue.cad.solid import Order, export_stl

    if unused := _given(request, "series", "part"):
        raise InputError(say("An .stl file holds one whole propeller, chosen by `name`. Leave out {}.", unused))
    if request.name is None:
        raise InputError(say("An .stl file holds one propeller. Choose it with `name`."))
    _require_free(path, replace=request.replace)
    return export_stl(connection, path, request.name, Order(request.pitch_ratio, request.diameter_m, request.hand))


def _require_free(path: Path, *, replace: bool) -> None:
    if path.exists() and not replace:
        raise CatalogueError(say("{} exists. To overwrite it, add `replace=True`.", path))


def _export_tables(connection: Connection, path: Path | None, request: ExportRequest) -> Table:
    """Unless `part` is given, a workbook gets all the parts and anything else the first. The answer is the first."""
    name, series, part = request.name, request.series, request.part
    usual = PARTS if path and path.suffix.lower() == ".xlsx" else PARTS[:1]
    parts = [part] if part else usual
    tables = {
        each: table for each in parts if len(table := table_of(connection, _query(connection, each, name, series)))
    }
    if not tables:
        raise CatalogueError(
            say("There is nothing to export as {}. `part` takes {}.", " or ".join(parts), ", ".join(PARTS))
        )
    first = next(iter(tables.values()))
    notes: list[str | None] = []
    if path is not None:
        write_tables(tables, path, replace=request.replace)
        notes += [f"Wrote {len(table):,} rows of {each} to {path}." for each, table in tables.items()]
        notes.append(_oversize_note(tables, path, narrower=_narrower(name, series)))
    if not part:
        left_out = [each for each in PARTS if each not in parts]
        others = {each: _owners(connection, _query(connection, each, name, series)) for each in left_out}
        notes.append(_left_out(first, {each: names for each, names in others.items() if names}))
    return Table(first.columns, tuple(filter(None, notes)))


def _given(request: ExportRequest, *names: str) -> Message:
    return joined(" and ", [Parameter(name) for name in names if getattr(request, name) is not None])


def _narrower(name: str | None, series: str | None) -> Message | None:
    if name is not None:
        return None
    by = say("`series` or `name`") if series is None else say("`name` in place of `series`")
    return say("Export less at a time, by {}.", by)


def _left_out(points: Table, others: Mapping[str, Sequence[str]]) -> Message | None:
    """`others` says whose rows each of the other parts has."""
    if not others:
        return None
    absent = sorted({name for names in others.values() for name in names} - set(points["name"].tolist()))
    listed = "; ".join(f"the {part} of {_some(names)}" for part, names in others.items())
    nothing = f"It has nothing at all of {_some(absent)}." if absent else None
    options = joined(" or ", [Parameter("part", part) for part in others])
    way_on = say("Export to .xlsx for all parts, or add {}.", options)
    return joined(" ", [f"This holds only the points. Left out: {listed}.", nothing, way_on])


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def write_template(path: Path, part: str, *, replace: bool) -> None:
    if part not in TEMPLATES or path.suffix.lower() not in FORMATS[:2]:
        raise InputError(f"A template is a .csv or .xlsx file for one of: {', '.join(TEMPLATES)}.")
    write_tables({part: tabulate(TEMPLATES[part], [])}, path, replace=replace)


def write_tables(tables: Mapping[str, Table], path: Path, *, replace: bool) -> None:
    """A workbook takes a sheet for each table; the other formats take one table."""
    kind = path.suffix.lower()
    if kind not in FORMATS:
        raise InputError(f"{path.name} must end in one of {', '.join(FORMATS)}.")
    _require_free(path, replace=replace)
    first = next(iter(tables.values()))
    with replacing(path) as scratch:
        if kind == ".xlsx":
            _write_workbook(tables, scratch)
        elif kind == ".parquet":
            first.to_frame().to_parquet(scratch, index=False)
        else:
            # The byte-order mark is what makes Excel read a CSV file as UTF-8.
            with scratch.open("w", encoding="utf-8-sig" if kind == ".csv" else "utf-8", newline="") as out:
                write = write_csv if kind == ".csv" else write_json
                write(list(first.columns), (list(row.values()) for row in first), out)


def _write_workbook(tables: Mapping[str, Table], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if max(map(len, tables.values())) > _ROWS_OF_A_SHEET:
        raise CatalogueError(f"A sheet holds {_ROWS_OF_A_SHEET:,} rows. Use Parquet, or export one series at a time.")
    book = Workbook(write_only=True)

    def typed(sheet: Any, values: Sequence[Any]) -> list[Any]:
        """Left to itself, openpyxl makes a formula of text that starts with =, and drops a number's last digit."""
        cells = [None if value is None else WriteOnlyCell(sheet, str(value)) for value in values]
        for cell, value in zip(cells, values, strict=True):
            if cell is not None:
                cell.data_type = "s" if isinstance(value, str) else "n"
                if isinstance(value, bool):
                    cell.value = value
        return cells

    for title, table in tables.items():
        sheet = book.create_sheet(title)
        sheet.append(typed(sheet, list(table.columns)))
        for row in table:
            sheet.append(typed(sheet, list(row.values())))
    book.save(path)


class _Part(NamedTuple):
    """A query for all rows of one kind, and the columns that tell their series and whether they are seeded."""

    query: Query
    series: ColumnElement[Any]
    seeded: ColumnElement[Any]


def _owners(connection: Connection, query: Query) -> list[str]:
    """Say whose rows the query gives: each propeller by its name, and a group's coefficients by their series."""
    rows = query.order_by(None).subquery()
    found = connection.execute(select(rows.c.name, rows.c.series).distinct())
    return sorted(propeller or f"the series {key}" for propeller, key in found)


def _query(connection: Connection, part: str, name: str | None, series: str | None) -> Query:
    """Select a part of one propeller, of one series, or else of all that is the company's own."""
    every = _QUERIES[part](connection.dialect.name)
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
    """These are the models that have nothing else, and so appear in no other part."""
    others = (schema.open_water_test, schema.blade_section, schema.regression)
    query = (
        select(*_PARTICULARS, _propeller.pitch_ratio_min.label("pitch_ratio"), _propeller.mean_line, _source.citation)
        .add_columns(_propeller.ducted)
        .where(_source.key == _propeller.source, _propeller.pitch_ratio_min == _propeller.pitch_ratio_max)
        .where(*(~exists().where(table.c.propeller_id == _propeller.id) for table in others))
        .order_by(alphabetical(_propeller.name_key, dialect))
    )
    return _Part(query, _propeller.series, _propeller.seeded)


_QUERIES = {"points": _points, "geometry": _geometry, "coefficients": _coefficients, "particulars": _particulars}


def _oversize_note(tables: Mapping[str, Table], path: Path, *, narrower: Message | None) -> Message | None:
    """Say which limit of an import the file is beyond, and the ways on. `narrower` says how to export less."""
    try:
        _check_file(tables, path)
    except sizes.TooLargeError as error:
        ways = []
        if path.suffix.lower() != ".parquet" and all(map(_fits_parquet, tables.values())):
            each = say(", with a file for each `part`") if len(tables) > 1 else ""
            ways.append(say("It fits as .parquet{}.", each))
        elif len(tables) > 1:
            ways.append(say("Export each `part` to a file of its own."))
        beyond = say("{} is beyond the limit of {}, so `import()` will refuse it.", path, error.limit)
        return joined(" ", [beyond, *ways, narrower, say("To keep or move all the data, use `db backup()`.")])
    return None


def _check_file(tables: Mapping[str, Table], path: Path) -> None:
    """The table's own limits come first, since no other format gets round them."""
    label, kind = path.name, path.suffix.lower()
    for table in tables.values():
        sizes.check_shape(label, rows=len(table) + 1, columns=len(table.columns))
    sizes.check_shape(label, cells=sum(map(_cells, tables.values())))
    sizes.check_bytes(label, path.stat().st_size)
    if kind == ".xlsx":
        from catalogue.readers.formats.workbooks import check_archive

        check_archive(label, path.read_bytes())
        columns = [column for table in tables.values() for column in table.columns.values() if column.dtype == object]
        sizes.check_unpacked(label, sum(sizes.text_bytes(column.flat) for column in columns))
    elif kind == ".parquet":
        from catalogue.readers.formats.parquet import check_parquet

        check_parquet(label, path.read_bytes())
    else:
        (sizes.check_json if kind == ".json" else sizes.check_delimited)(label, path.read_bytes().decode())


def _cells(table: Table) -> int:
    return (len(table) + 1) * len(table.columns)


def _fits_parquet(table: Table) -> bool:
    from catalogue.readers.formats.parquet import check_parquet

    try:
        sizes.check_shape("", rows=len(table) + 1, columns=len(table.columns), cells=_cells(table))
        data = table.to_frame().to_parquet(index=False)
        sizes.check_bytes("", len(data))
        check_parquet("", data)
    except sizes.TooLargeError:
        return False
    return True
