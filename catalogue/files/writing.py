"""Tables written as CSV, xlsx, JSON or Parquet, in the form that import reads; and what goes to STL instead."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection

from catalogue.errors import CatalogueError, InputError
from catalogue.files import blade_file
from catalogue.files.formatting import write_csv, write_json
from catalogue.files.oversize import oversize_note
from catalogue.messages import Message, Parameter, joined, say
from catalogue.query.lookup.export import PARTS, exported, owners
from catalogue.store.atomic import replacing
from catalogue.table import Table, tabulate

FORMATS = (".csv", ".xlsx", ".json", ".parquet")
MESH = ".stl"
_ROWS_OF_A_SHEET = 1_048_575
_MOST_NAMED = 5
_PARTICULARS = ("name", "blades", "area_ratio", "pitch_ratio")
TEMPLATES = {
    "points": (*_PARTICULARS, "test", "J", "KT", "10KQ", "KTN"),
    "runs": (*_PARTICULARS, "D [m]", "V [m/s]", "n [rps]", "T [N]", "Q [Nm]", "temperature [°C]", "TN [N]"),
    "particulars": (*_PARTICULARS, "D [m]", "ducted"),
    "geometry": (*_PARTICULARS, *blade_file.COLUMNS[:-1], "ducted"),
    "coefficients": (
        *_PARTICULARS[:3],
        "pitch_ratio_min",
        "pitch_ratio_max",
        "quantity",
        "coefficient",
        "j_power",
        "pitch_power",
    ),
}


class Wanted(NamedTuple):
    """The arguments of an export. `series` and `part` are only for tables, and the last three only for a mesh."""

    name: str | None
    series: str | None
    part: str | None
    pitch_ratio: float | None
    diameter_m: float | None
    hand: str | None

    def given(self, *names: str) -> Message:
        return joined(" and ", [Parameter(name) for name in names if getattr(self, name) is not None])


def is_mesh(path: Path) -> bool:
    return path.suffix.lower() == MESH


def export(connection: Connection, path: Path | None, wanted: Wanted, *, replace: bool) -> Table:
    if path and is_mesh(path):
        return _export_mesh(connection, path, wanted, replace=replace)
    if path and path.suffix.lower() not in FORMATS:
        raise InputError(f"{path.name} must end in one of {', '.join((*FORMATS, MESH))}.")
    if unused := wanted.given("pitch_ratio", "diameter_m", "hand"):
        raise InputError(say("Tables are exported as they are stored. Leave out {}, or name an .stl file.", unused))
    return _export_tables(connection, path, name=wanted.name, series=wanted.series, part=wanted.part, replace=replace)


def _export_mesh(connection: Connection, path: Path, wanted: Wanted, *, replace: bool) -> Table:
    from catalogue.files.cad.stl import export_stl
    from catalogue.query.solid.whole_propeller import Order

    if unused := wanted.given("series", "part"):
        raise InputError(say("An .stl file holds one whole propeller, chosen by `name`. Leave out {}.", unused))
    if wanted.name is None:
        raise InputError(say("An .stl file holds one propeller. Choose it with `name`."))
    _require_free(path, replace=replace)
    return export_stl(connection, path, wanted.name, Order(wanted.pitch_ratio, wanted.diameter_m, wanted.hand))


def _require_free(path: Path, *, replace: bool) -> None:
    if path.exists() and not replace:
        raise CatalogueError(say("{} exists. To overwrite it, add `replace=True`.", path))


def _export_tables(
    connection: Connection, path: Path | None, *, name: str | None, series: str | None, part: str | None, replace: bool
) -> Table:
    """Unless `part` is given, a workbook gets all the parts and anything else the first. The answer is the first."""
    parts = [part] if part else PARTS if path and path.suffix.lower() == ".xlsx" else PARTS[:1]
    tables = {each: table for each in parts if len(table := exported(connection, each, name=name, series=series))}
    if not tables:
        raise CatalogueError(
            say("There is nothing to export as {}. `part` takes {}.", " or ".join(parts), ", ".join(PARTS))
        )
    first = next(iter(tables.values()))
    notes: list[str | None] = []
    if path is not None:
        write_tables(tables, path, replace=replace)
        notes += [f"Wrote {len(table):,} rows of {each} to {path}." for each, table in tables.items()]
        notes.append(oversize_note(tables, path, narrower=_narrower(name, series)))
    if not part:
        others = {each: owners(connection, each, name=name, series=series) for each in PARTS if each not in parts}
        notes.append(_left_out(first, {each: names for each, names in others.items() if names}))
    return Table(first.columns, tuple(filter(None, notes)))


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
    return joined(
        " ",
        [
            "This holds only the points.",
            f"Left out: {'; '.join(f'the {part} of {_some(names)}' for part, names in others.items())}.",
            f"It has nothing at all of {_some(absent)}." if absent else None,
            say(
                "Export to .xlsx for all parts, or add {}.",
                joined(" or ", [Parameter("part", part) for part in others]),
            ),
        ],
    )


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
            _workbook(tables, scratch)
        elif kind == ".parquet":
            first.to_frame().to_parquet(scratch, index=False)
        else:
            # The byte-order mark is what makes Excel read a CSV file as UTF-8.
            with scratch.open("w", encoding="utf-8-sig" if kind == ".csv" else "utf-8", newline="") as out:
                (write_csv if kind == ".csv" else write_json)(
                    list(first.columns), (list(row.values()) for row in first), out
                )


def _workbook(tables: Mapping[str, Table], path: Path) -> None:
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
