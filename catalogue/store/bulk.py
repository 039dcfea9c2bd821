"""Whole tables in and out, in the text format of PostgreSQL's COPY, on either engine."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO, Any

from sqlalchemy import Connection

from catalogue.store.database import driver
from catalogue.store.schema import metadata

BLOCK = 1 << 20
_ROWS_AT_ONCE = 200
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t", "\b": "\\b", "\f": "\\f", "\v": "\\v"}
_ESCAPING = str.maketrans(_ESCAPES)
_UNESCAPING = {escaped: plain for plain, escaped in _ESCAPES.items()}
_NULL = "\\N"


def _unescaped(cell: str) -> str:
    return re.sub(r"\\.", lambda found: _UNESCAPING.get(found[0], found[0][1]), cell)


_WRITERS: dict[type, Callable[[Any], str]] = {bool: lambda v: "t" if v else "f", str: lambda v: v.translate(_ESCAPING)}
_READERS: dict[type, Callable[[str], Any]] = {bool: lambda cell: cell == "t", str: _unescaped}


def copy_out(connection: Connection, table: str, columns: dict[str, type]) -> Iterator[bytes]:
    """Yield the table's rows, in blocks of whole lines."""
    raw, names = driver(connection), ", ".join(columns)
    if connection.dialect.name == "postgresql":
        raw.execute("SET LOCAL extra_float_digits = 1")
        with raw.cursor().copy(f"COPY {table} ({names}) TO STDOUT") as copy:
            block = bytearray()
            for line in copy:
                block += line
                if len(block) > BLOCK:
                    yield bytes(block)
                    block.clear()
            yield bytes(block)
        return
    writers = [_WRITERS.get(kind, repr) for kind in columns.values()]
    cursor = raw.execute(f"SELECT {names} FROM {table}")
    while rows := cursor.fetchmany(5000):
        cells = ([_NULL if v is None else write(v) for write, v in zip(writers, row, strict=True)] for row in rows)
        yield "".join("\t".join(line) + "\n" for line in cells).encode()


def copy_in(connection: Connection, table: str, columns: dict[str, type], text: IO[bytes]) -> None:
    if connection.dialect.name == "postgresql":
        with driver(connection).cursor().copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN") as copy:
            while block := text.read(BLOCK):
                copy.write(block)
        return
    readers = [_READERS.get(kind, kind) for kind in columns.values()]
    lines = (line.removesuffix("\n").split("\t") for line in io.TextIOWrapper(text, "utf-8", newline="\n"))
    rows = ([None if cell == _NULL else read(cell) for read, cell in zip(readers, line, strict=True)] for line in lines)
    insert_rows(connection, table, list(columns), rows)


def insert_rows(connection: Connection, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows of Python values in the quickest way that the engine has."""
    raw, names = driver(connection), ", ".join(columns)
    if connection.dialect.name == "sqlite":
        # Each statement has to set up the table's triggers, which takes longer than a row does.
        waiting, blanks = iter(rows), f"({', '.join('?' * len(columns))})"
        while some := list(islice(waiting, _ROWS_AT_ONCE)):
            raw.execute(f"INSERT INTO {table} ({names}) VALUES {', '.join([blanks] * len(some))}", [*chain(*some)])
        return
    with raw.cursor().copy(f"COPY {table} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def unused_number(connection: Connection, table: str) -> int:
    """Return an id above all that the table has had, since an undo may bring one back or an orphan bear it."""
    ours = metadata.tables[table].c.id
    bearers = [(table, "id"), (f"propcat_old_{table}", "id")]
    bearers += [(t.name, k.parent.name) for t in metadata.tables.values() for k in t.foreign_keys if k.column is ours]
    greatest = " UNION ALL ".join(f"SELECT max({c}) AS id FROM {t} WHERE {c} IS NOT NULL" for t, c in bearers)
    return int(driver(connection).execute(f"SELECT coalesce(max(id), 0) + 1 FROM ({greatest}) ids").fetchone()[0])


def insert_records(connection: Connection, table: str, records: Sequence[dict[str, Any]]) -> None:
    """Give each record its `id`, and insert them all. A column that a record lacks is NULL."""
    if not records:
        return
    if connection.dialect.name == "postgresql":
        sql = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        numbers = [number for (number,) in driver(connection).execute(sql, (table, len(records)))]
    else:
        first = unused_number(connection, table)
        numbers = list(range(first, first + len(records)))
    for record, number in zip(records, numbers, strict=True):
        record["id"] = number
    columns = list(dict.fromkeys(chain.from_iterable(records)))
    insert_rows(connection, table, columns, ([record.get(name) for name in columns] for record in records))
