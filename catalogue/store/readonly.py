"""A user's own SQL, on a connection that cannot write. Nothing here looks at the text."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeAlias

from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store.database import Database, connect_sqlite, driver

Result: TypeAlias = tuple[list[str], Iterator[Sequence[Any]]]

_READ_ONLY = "A query is read-only, and must be one statement that returns rows."
_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_LONGEST_VALUE = 50_000_000


@contextmanager
def run_query(database: Database, statement: str, seconds: float) -> Iterator[Result]:
    """Yield the column names, and the rows as they arrive."""
    with (_in_sqlite if database.path else _in_postgresql)(database, statement, seconds) as result:
        yield result


def _too_slow(seconds: float) -> CatalogueError:
    return CatalogueError(say("The query was stopped after {:g} s. Allow it more with `timeout`.", seconds))


@contextmanager
def _in_sqlite(database: Database, statement: str, seconds: float) -> Iterator[Result]:
    assert database.path is not None
    deadline = time.monotonic() + seconds
    with closing(connect_sqlite(database.path, "ro")) as connection:
        # A read-only connection could still attach another file, or copy itself into one.
        connection.set_authorizer(lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY)
        connection.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE)
        try:
            cursor = connection.execute(statement)
            if cursor.description is None:
                raise CatalogueError(_READ_ONLY)
            yield [column[0] for column in cursor.description], cursor
        except sqlite3.Error as error:
            if str(error) == "interrupted":
                raise _too_slow(seconds) from error
            refused = "authoriz" in str(error) or "one statement" in str(error)
            raise CatalogueError(_READ_ONLY if refused else f"The query failed: {error}.") from error


@contextmanager
def _in_postgresql(database: Database, statement: str, seconds: float) -> Iterator[Result]:
    import psycopg

    with database.snapshot() as connection:
        raw = driver(connection)
        # After a transaction's first query, nothing can make it writable again.
        raw.execute("SELECT set_config('statement_timeout', %s, true)", [str(max(round(1000 * seconds), 1))])
        prepared = raw.pgconn.prepare(b"", statement.encode())
        if prepared.error_message:
            cause = prepared.error_message.decode().splitlines()[0].removeprefix("ERROR:  ")
            raise CatalogueError(_READ_ONLY if "multiple commands" in cause else f"The query failed: {cause}.")
        described = raw.pgconn.describe_prepared(b"")
        if not described.nfields:
            raise CatalogueError(_READ_ONLY)
        try:
            with closing(raw.cursor().stream(statement)) as found:
                yield [described.fname(place).decode() for place in range(described.nfields)], found
        except psycopg.errors.QueryCanceled as error:
            raise _too_slow(seconds) from error
        except psycopg.errors.ReadOnlySqlTransaction as error:
            raise CatalogueError(_READ_ONLY) from error
        # A query can change its session's settings, which behind a pooler would pass to someone else.
        raw.execute("ROLLBACK AND CHAIN")
