"""Connections to SQLite and PostgreSQL, with the driver's failures turned into plain messages."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from sqlalchemy import URL, ColumnElement, Connection, Engine, Select, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.pool import QueuePool

from catalogue.errors import DatabaseError, InputError
from catalogue.messages import say

Query: TypeAlias = Select[Any]

URL_VARIABLE = "PROPCAT_DATABASE_URL"
CONNECT_SECONDS = 5
LOCK_SECONDS = 120
_WRITER_LOCK = int.from_bytes(b"propcat")


class Database:
    """One database. Reading takes no locks; writing is one transaction, one writer at a time."""

    def __init__(self, url: str | os.PathLike[str] | None = None) -> None:
        self.url = _parse(os.fspath(url) if url else os.environ.get(URL_VARIABLE) or _default_file())
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self.engine = _postgresql_engine(self.url) if self.path is None else _sqlite_engine(self.path)

    def __str__(self) -> str:
        if self.path is not None:
            return str(self.path)
        return self.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        with self._explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection that sees one state of the database throughout, whatever others write."""
        begin = "BEGIN" if self.path else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        with self._transaction(begin) as connection:
            yield connection

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[Connection]:
        """A transaction that holds the writer's lock: all of it is stored, or none. A rehearsal does not `keep` it."""
        with self._transaction(
            "BEGIN IMMEDIATE" if self.path else "BEGIN ISOLATION LEVEL READ COMMITTED", keep
        ) as connection:
            if self.path is None:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            yield connection

    @contextmanager
    def _transaction(self, begin: str, keep: bool = False) -> Iterator[Connection]:
        # Both drivers run in autocommit, which saves look-ups two round trips and makes SQLite's DDL transactional.
        with self.reading() as connection:
            connection.exec_driver_sql(begin)
            try:
                yield connection
                connection.exec_driver_sql("COMMIT" if keep else "ROLLBACK")
            except BaseException:
                connection.invalidate()
                raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise self._explain(error.orig or error) from error
        except PoolTimeout as error:
            raise DatabaseError(f"{self} is too busy to give a connection.") from error
        except self.engine.dialect.loaded_dbapi.Error as error:
            raise self._explain(error) from error

    def _explain(self, error: BaseException) -> DatabaseError:
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0]
        if "password authentication failed" in str(error) or "no password supplied" in str(error):
            return DatabaseError(f"{self} refused the user name or the password.")
        if "file is not a database" in cause:
            return DatabaseError(say("{} is not a SQLite database. Name another file with `url`.", self))
        if cause.startswith(("connection ", "failed to resolve")):
            return DatabaseError(
                f"Cannot connect to {self}: {cause.rpartition('failed: ')[2].removeprefix('FATAL:  ')}"
            )
        if getattr(error, "sqlstate", None) == "42501":
            return DatabaseError(say("{}: {}. An admin gives rights with `db grant()`.", self, cause))
        return DatabaseError(f"{self}: {cause}")


def rows(connection: Connection, sql: str, **parameters: Any) -> list[Any]:
    """The rows of a query whose parameters are written :name, on either engine."""
    return list(connection.execute(text(sql), parameters).all())


def alphabetical(column: ColumnElement[Any], dialect: str) -> ColumnElement[Any]:
    """A text column for ORDER BY, so that both engines sort it alike."""
    return column.collate("C") if dialect == "postgresql" else column


def driver(connection: Connection) -> Any:
    """The sqlite3 or psycopg connection underneath, for COPY and for statements with quoted names."""
    return connection.connection.driver_connection


def _default_file() -> str:
    from platformdirs import user_data_path

    return str(user_data_path("propeller-catalogue", appauthor=False) / "catalogue.sqlite")


def _parse(address: str) -> URL:
    # The address may hold a password, so no message repeats it.
    advice = "Give a file name, sqlite:///FILE or postgresql://USER@HOST/DATABASE."
    if "://" not in address:
        if "password=" in address or (":" in address[2:] and "@" in address):
            raise InputError(f"The database address is not a URL. {advice}")
        return URL.create("sqlite", database=str(Path(address).expanduser().resolve()))
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(f"The database address cannot be read. {advice}") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in f"{url.host}{url.database}":
            raise InputError("The database address has more than one @. In a password, write @ as %40.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return URL.create("sqlite", database=str(Path(url.database or "").expanduser().resolve()))
    raise InputError(f"The catalogue lives in a SQLite file or in PostgreSQL. {advice}")


def connect_sqlite(path: Path, mode: str = "rw") -> sqlite3.Connection:
    """Open a file that exists, with foreign keys enforced."""
    connection = sqlite3.connect(
        f"{path.as_uri()}?mode={mode}", uri=True, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False
    )
    connection.execute("PRAGMA foreign_keys = ON")
    return connection


def _sqlite_engine(path: Path) -> Engine:
    return create_engine(
        "sqlite://", creator=lambda: connect_sqlite(path), poolclass=QueuePool, isolation_level="AUTOCOMMIT"
    )


def _postgresql_engine(url: URL) -> Engine:
    defaults = {"connect_timeout": CONNECT_SECONDS, "application_name": "propcat", "client_encoding": "utf8"}
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    return create_engine(
        url, connect_args=arguments, isolation_level="AUTOCOMMIT", pool_pre_ping=True, pool_size=10, max_overflow=0
    )
