"""Bringing the seeded rows of a database into line with seeds/, without touching the company's own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, and_, select
from sqlalchemy.exc import IntegrityError

from catalogue.errors import CatalogueError
from catalogue.store.bulk import insert_rows, unused_number
from catalogue.store.derived import Record
from catalogue.store.resources import SEEDS
from catalogue.store.schema import metadata
from catalogue.store.seeds.source_folders import LINKS, read_seeds
from catalogue.vocabulary import name_key

_NATURAL_KEYS = {
    "propeller": ("name_key",),
    "open_water_test": ("propeller_id", "label"),
    "regression": ("series", "propeller_id", "label"),
}
_UNKNOWN_PARENT = -1


@dataclass(frozen=True)
class Difference:
    """What it takes to make one table's seeded rows equal the seeds."""

    table: Table
    missing: list[Record]
    changed: list[tuple[Record, Record]]
    surplus: list[Record]

    def __len__(self) -> int:
        return len(self.missing) + len(self.changed) + len(self.surplus)


def seed(connection: Connection, folder: Path = SEEDS) -> list[Difference]:
    """Add, update and remove seeded rows, and return what differed. The caller holds the transaction."""
    done = []
    try:
        for difference in differences(connection, folder):
            table = difference.table
            if difference.missing:
                records = _with_unused_ids(connection, table, difference.missing)
                columns = list(records[0])
                insert_rows(connection, table.name, columns, ([record[c] for c in columns] for record in records))
            for stored, wanted in difference.changed:
                connection.execute(table.update().where(_same_row(table, stored)).values(wanted))
            done.append(difference)
        for difference in reversed(done):
            table = difference.table
            for stored in difference.surplus:
                connection.execute(table.delete().where(_same_row(table, stored)))
    except (IntegrityError, connection.dialect.loaded_dbapi.IntegrityError) as error:
        cause = " ".join(str(getattr(error, "orig", error)).split())
        raise CatalogueError(
            f"The seeds cannot go into {table.name}, and nothing was changed: {cause}. "
            "If an entry of the company's rests on a withdrawn seed, export and remove it first."
        ) from error
    return done


def differences(connection: Connection, folder: Path = SEEDS) -> Iterator[Difference]:
    """Yield each table's difference, parents first. Each is worked out late, so it sees the parents just stored."""
    seeds = read_seeds(folder)
    _rename_taken(connection, seeds)
    for table in metadata.sorted_tables:
        key_of, names = itemgetter(*natural_key(table)), table.columns.keys()
        found = connection.execute(select(table).where(table.c.seeded)).all()
        stored = {key_of(record): record for record in (dict(zip(names, row, strict=True)) for row in found)}
        missing, changed = [], []
        for wanted in _numbered(connection, table, seeds[table.name]):
            old = stored.pop(key_of(wanted), None)
            if old is None:
                missing.append(wanted)
            elif not wanted.items() <= old.items():
                changed.append((old, wanted))
        yield Difference(table, missing, changed, list(stored.values()))


def natural_key(table: Table) -> tuple[str, ...]:
    """Return the columns by which a row is the same row in every database."""
    return _NATURAL_KEYS.get(table.name, tuple(table.primary_key.columns.keys()))


def _numbered(connection: Connection, table: Table, records: list[Record]) -> list[Record]:
    """Return full rows, with the names of parents replaced by their numbers."""
    numbers = {link: _parent_numbers(connection, link) for link in LINKS if f"{link}_id" in table.columns}
    defaults = {column.name: getattr(column.default, "arg", None) for column in table.columns if column.name != "id"}
    empty = defaults | {"seeded": True}
    return [
        empty
        | {name: value for name, value in record.items() if name in empty}
        | {
            f"{link}_id": known.get(record[link], _UNKNOWN_PARENT)
            for link, known in numbers.items()
            if record.get(link)
        }
        for record in records
    ]


def _with_unused_ids(connection: Connection, table: Table, records: list[Record]) -> list[Record]:
    """Left to itself, SQLite would hand out the id of a removed row again."""
    if connection.dialect.name != "sqlite" or "id" not in table.columns:
        return records
    return [record | {"id": number} for number, record in enumerate(records, unused_number(connection, table.name))]


def _parent_numbers(connection: Connection, link: str) -> dict[str, int]:
    parent = metadata.tables["open_water_test" if link == "test" else link]
    name = parent.c.name if link == "propeller" else parent.c.label
    named = connection.execute(select(name, parent.c.id).where(parent.c.seeded).order_by(parent.c.id))
    return {row[0]: row[1] for row in named}


def _same_row(table: Table, stored: Record) -> ColumnElement[Any]:
    return and_(*(column == stored[column.name] for column in table.primary_key))


def _rename_taken(connection: Connection, seeds: dict[str, list[Record]]) -> None:
    """Rename the seeds whose names the company has taken. One renamed before stays so, as tests may rest on it."""
    names = [row["name"] for row in seeds["propeller"]]
    propellers = _other_names(connection, "propeller", "name_key", names, _published_name)
    series = _other_names(connection, "series", "key", [row["key"] for row in seeds["series"]], "{}-published".format)
    if not propellers and not series:
        return
    renamed = {"propeller": propellers, "series": series}
    for table, records in seeds.items():
        for record in records:
            record |= {link: names[record[link]] for link, names in renamed.items() if record.get(link) in names}
            if table == "series":
                record["key"] = series.get(record["key"], record["key"])
            elif table == "propeller" and record["name"] in propellers:
                record |= {"name": (name := propellers[record["name"]]), "name_key": name_key(name)}


def _published_name(name: str) -> str:
    """Put the word in front, because the name of a range of areas ends in one of them."""
    return f"Published {name}"


def _other_names(
    connection: Connection, table: str, key: str, names: list[str], other: Callable[[str], str]
) -> dict[str, str]:
    columns = metadata.tables[table].c
    keys = [name_key(spelling) for name in names for spelling in (name, other(name))]
    is_seeded = {
        row[0]: row[1] for row in connection.execute(select(columns[key], columns.seeded).where(columns[key].in_(keys)))
    }
    return {
        name: other(name)
        for name in names
        if not is_seeded.get(name_key(name), True) or is_seeded.get(name_key(other(name)))
    }
