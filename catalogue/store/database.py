"""Connections to SQLite and PostgreSQL: from an address to a transaction in the catalogue's schema.

Nothing is left in a server's session, since behind a pooler the next transaction may be given another.
An address may hold a password, so no message repeats it.
"""

import os
import re
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import unquote

from sqlalchemy import URL, ColumnElement, Connection, Engine, Select, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.pool import QueuePool

from catalogue.errors import CatalogueError, DatabaseError, InputError

Query: TypeAlias = Select[Any]

URL_VARIABLE = "PROPCAT_DATABASE_URL"
CONNECT_SECONDS = 5
LOCK_SECONDS = 120
_ADVICE = "Give a file name, sqlite:///FILE or postgresql://USER@HOST/DATABASE."
_WRITER_LOCK = int.from_bytes(b"propcat")
_SNAPSHOTS_TURN = threading.RLock()
_SURVEY = """
    SELECT CAST(current_schemas(false) AS text[]), ARRAY(
        SELECT CAST(nspname AS text) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE relname = 'catalogue_version' AND relkind = 'r' AND relpersistence <> 't'
          AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attname = 'version_num')
        ORDER BY 1)"""


class Survey(NamedTuple):
    """The schemas on the search path that the user may enter, and all those that hold a catalogue."""

    path: list[str]
    catalogues: list[str]

    @property
    def on_path(self) -> list[str]:
        return [schema for schema in self.path if schema in self.catalogues]


class _SearchPaths(NamedTuple):
    """A path is empty where the user's own will do. A writer sees only our schema, a reader the user's too."""

    reading: str = ""
    writing: str = ""


class Database:
    """One database. Reading takes no locks; writing is one transaction, one writer at a time.

    In PostgreSQL the catalogue is the one in the `schema` that the URL names, else the first on the search path, else
    the only one in the database.
    """

    def __init__(self, url: str | os.PathLike[str] | None = None) -> None:
        self.url = _parse(os.fspath(url) if url else os.environ.get(URL_VARIABLE) or _default_file())
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self.engine = _postgresql_engine(self.url) if self.path is None else _sqlite_engine(self.path)
        self.schema = _setting(self.url, "schema")
        self._search_paths: _SearchPaths | None = None

    def __str__(self) -> str:
        if self.path is not None:
            return str(self.path)
        return _without_secrets(self.url) + (f"?schema={self.schema}" if self.schema else "")

    def close(self) -> None:
        self.engine.dispose()

    def choose_schema(self, name: str) -> None:
        self.schema, self._search_paths = name, None

    @contextmanager
    def plain(self) -> Iterator[Connection]:
        """Yield a connection as `reading` does, but with the user's own search path, wherever the catalogue is."""
        with self._explained(), self._connect(self._ping) as connection:
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Yield a connection on which each statement stands alone."""
        with self.plain() as connection, _each_statement_in(connection, self._paths(connection).reading):
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Yield a connection that sees one state of the database throughout, whatever others write."""
        # A read-only transaction has nothing to undo, and ROLLBACK would make psycopg drop its prepared statements.
        end = "ROLLBACK" if self.path else "COMMIT"
        with self._explained(), self._taking_turns(), self._transaction(self._begin_reading, end) as connection:
            yield connection

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[Connection]:
        """Yield a transaction under the writer's lock, stored whole or not at all. A dry run does not `keep` it."""
        with self._explained(), self._transaction(self._begin_writing, "COMMIT" if keep else "ROLLBACK") as connection:
            if self.path is None:
                run_sql(connection, f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            yield connection

    def _ping(self, connection: Connection) -> None:
        if self.path is None:
            run_sql(connection, "SELECT 1")

    def _begin_reading(self, connection: Connection) -> None:
        begin = "BEGIN" if self.path else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        run_sql(connection, begin + _then_search(self._paths(connection).reading))

    def _begin_writing(self, connection: Connection) -> None:
        in_postgresql = f"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '{LOCK_SECONDS}s'"
        begin = "BEGIN IMMEDIATE" if self.path else in_postgresql
        run_sql(connection, begin + _then_search(self._paths(connection).writing))

    def _connect(self, first: Callable[[Connection], None], *, retry: bool = True) -> Connection:
        """The first statement also finds out whether the server has dropped a pooled connection, which saves a ping."""
        connection = self.engine.connect()
        try:
            first(connection)
        except BaseException as error:
            connection.invalidate()
            connection.close()
            if retry and isinstance(error, DBAPIError) and error.connection_invalidated:
                return self._connect(first, retry=False)
            raise
        return connection

    @contextmanager
    def _transaction(self, begin: Callable[[Connection], None], end: str) -> Iterator[Connection]:
        # Both drivers run in autocommit, which leaves BEGIN to us and makes SQLite's DDL transactional.
        with self._connect(begin) as connection:
            try:
                yield connection
                run_sql(connection, end)
            except BaseException as error:
                if not (isinstance(error, CatalogueError) and _rolled_back(connection)):
                    connection.invalidate()
                raise

    @contextmanager
    def _taking_turns(self) -> Iterator[None]:
        """A process has one shared lock on a SQLite file, which never drops while its threads' snapshots overlap.

        So they take turns while a writer, known by its journal, may be waiting for that.
        """
        with ExitStack() as turn:
            if self.path is not None and os.path.exists(f"{self.path}-journal"):
                if not _SNAPSHOTS_TURN.acquire(timeout=LOCK_SECONDS):
                    raise DatabaseError(f"{self}: Another writer holds the catalogue. Try again when it has finished.")
                turn.callback(_SNAPSHOTS_TURN.release)
            yield

    def _paths(self, connection: Connection) -> _SearchPaths:
        """The schema is looked for until a catalogue is found, and then remembered."""
        if self.path is not None:
            return _SearchPaths()
        if known := self._search_paths:
            return known
        found = survey(connection)
        candidates = [self.schema] if self.schema else found.on_path[:1] or found.catalogues
        if len(candidates) != 1:
            return _SearchPaths()
        (schema,) = candidates
        others = [name for name in found.path if name != schema and name not in found.catalogues]
        reading = "" if found.path[:1] == [schema] else _quoted([schema, *others])
        paths = self._search_paths = _SearchPaths(reading, writing=_quoted([schema]))
        return paths

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise self._explain(error.orig or error, error.statement or "") from error
        except PoolTimeout as error:
            raise DatabaseError(f"{self} is too busy to give a connection.") from error
        except self.engine.dialect.loaded_dbapi.Error as error:
            raise self._explain(error, "") from error

    def _explain(self, error: BaseException, statement: str) -> DatabaseError:
        from catalogue.store.failures import explain

        # The catalogue may have been moved to another schema.
        self._search_paths = None
        return DatabaseError(explain(str(self), error, statement, self._ask))

    def _ask(self, sql: str, **parameters: Any) -> list[Any]:
        try:
            with self._transaction(self._begin_reading, "ROLLBACK") as connection:
                return rows(connection, sql, **parameters)
        except SQLAlchemyError:
            return []


def survey(connection: Connection) -> Survey:
    return Survey(*rows(connection, _SURVEY)[0])


def rows(connection: Connection, sql: str, **parameters: Any) -> list[Any]:
    """Return the rows of a query whose parameters are written :name, on either engine."""
    return list(connection.execute(text(sql), parameters).all())


def alphabetical(column: ColumnElement[Any], dialect: str) -> ColumnElement[Any]:
    """Collate a text column for ORDER BY, so that both engines sort it alike."""
    return column.collate("C") if dialect == "postgresql" else column


def driver(connection: Connection) -> Any:
    """Return the sqlite3 or psycopg connection underneath, for COPY and for statements with quoted names."""
    return connection.connection.driver_connection


def run_sql(connection: Connection, statement: str) -> None:
    """Run a statement as it is written, so that % and : in it are not taken for parameters."""
    connection.exec_driver_sql(statement, execution_options={"no_parameters": True}).close()


def _rolled_back(connection: Connection) -> bool:
    try:
        run_sql(connection, "ROLLBACK")
    except SQLAlchemyError:
        return False
    return True


def _quoted(schemas: list[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in schemas)


def _then_search(path: str) -> str:
    return f"; SET LOCAL search_path = {path}" if path else ""


@contextmanager
def _each_statement_in(connection: Connection, path: str) -> Iterator[None]:
    if not path:
        yield
        return
    raw = driver(connection)
    usual, raw.cursor_factory = raw.cursor_factory, _cursor_in(path)
    try:
        yield
    finally:
        raw.cursor_factory = usual


@cache
def _cursor_in(path: str) -> type:
    """Make a cursor class that gives each statement a transaction of its own, with this search path."""
    from psycopg import Cursor, errors

    class CursorInSchema(Cursor[Any]):
        def execute(self, *arguments: Any, **options: Any) -> Any:
            try:
                with self.connection.transaction():
                    Cursor(self.connection).execute(f"SET LOCAL search_path = {path}")
                    return super().execute(*arguments, **options)
            except errors.ActiveSqlTransaction:
                # VACUUM and its like run in no transaction. Behind a pooler, the tables they name need their schema.
                if not _is_direct(self.connection):
                    return super().execute(*arguments, **options)
            Cursor(self.connection).execute(f"SET search_path = {path}")
            try:
                return super().execute(*arguments, **options)
            finally:
                Cursor(self.connection).execute("RESET search_path")

    return CursorInSchema


def _is_direct(raw: Any) -> bool:
    """A pooler greets its clients with a process number of its own making, as they have no one server process."""
    from psycopg import Cursor

    return bool(Cursor(raw).execute("SELECT pg_backend_pid()", prepare=False).fetchone() == (raw.info.backend_pid,))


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
    arguments: dict[str, Any] = {name: value for name, value in defaults.items() if name not in url.query}
    threshold = _setting(url, "prepare_threshold")
    if threshold is not None:
        if not re.fullmatch("none|[0-9]+", threshold.lower()):
            raise InputError("In the database address, prepare_threshold is none or a whole number.")
        arguments["prepare_threshold"] = int(threshold) if threshold.isdigit() else None
    engine = create_engine(
        url.difference_update_query(["schema", "prepare_threshold"]),
        connect_args=arguments,
        isolation_level="AUTOCOMMIT",
        pool_size=10,
        max_overflow=0,
    )
    if threshold is None:
        event.listen(engine, "connect", _prepare_only_if_direct)
    return engine


def _prepare_only_if_direct(raw: Any, _: object) -> None:
    """Prepared statements halve the time of `nearest`, but they live in the server's session."""
    if not _is_direct(raw):
        raw.prepare_threshold = None


def _default_file() -> str:
    from platformdirs import user_data_path

    return str(user_data_path("propeller-catalogue", appauthor=False) / "catalogue.sqlite")


def _parse(address: str) -> URL:
    if "://" not in address:
        if "password=" in address or (":" in address[2:] and "@" in address):
            raise InputError(f"The database address is not a URL. {_ADVICE}")
        return URL.create("sqlite", database=str(Path(address).expanduser().resolve()))
    try:
        if re.match(r"postgres(ql)?(\+\w+)?://", address):
            return _parse_postgresql(address.partition("://")[2])
        url = make_url(address)
    except InputError:
        raise
    except (ArgumentError, ValueError):
        raise InputError(f"The database address cannot be read. {_ADVICE}") from None
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return URL.create("sqlite", database=str(Path(url.database or "").expanduser().resolve()))
    raise InputError(f"The catalogue lives in a SQLite file or in PostgreSQL. {_ADVICE}")


def _parse_postgresql(address: str) -> URL:
    """Read libpq's form. SQLAlchemy cannot read its hosts, so they move to the settings `host` and `port`."""
    # The settings are set apart first, since an @ among them does not end a password.
    settings = re.search(r"[@/][^@]*?(\?\w+=.*)", address) or re.fullmatch(r"[^@?]*(\?[^@]*)", address)
    front, query = (address[: settings.start(1)], settings[1]) if settings else (address, "")
    parts = re.fullmatch(r"([^:/?]*(?::[^@]*)?@)?([^/?@]*)(/[^@]*)?", front)
    if parts is None or re.search("[?&]password=", front):
        raise InputError("The database address has an @ too many. In a password, write @ as %40.")
    user, listed, name = parts.groups(default="")
    url = make_url(f"postgresql+psycopg://{user}{name or '/'}").set(query=make_url(f"postgresql:///{query}").query)
    hosts, ports = zip(*map(_host_and_port, listed.split(",")), strict=True)
    hosts = tuple(map(unquote, hosts))
    if "host" in url.query:
        hosts, own_ports = zip(*map(_host_setting, ",".join(url.normalized_query["host"]).split(",")), strict=True)
        ports = own_ports if any(own_ports) or not any(ports) else ports
    if "port" in url.query:
        ports = tuple(str(int(port)) if port else "" for port in ",".join(url.normalized_query["port"]).split(","))
    if len(ports) not in (1, len(hosts)):
        raise InputError(f"The database address has {len(hosts)} hosts but {len(ports)} ports.")
    ports = ports * len(hosts) if len(ports) == 1 else ports
    places = {"host": ",".join(hosts), "port": ",".join(ports)}
    return url.difference_update_query(places).update_query_dict({k: v for k, v in places.items() if v.strip(",")})


def _host_and_port(place: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(?:\[([^\]]+)\]|([^:\[\]]*))(?::([0-9]*))?", place)
    if parts is None:
        raise ValueError("not a host and a port")
    return parts[1] or parts[2], parts[3] or ""


def _host_setting(place: str) -> tuple[str, str]:
    """As a setting, a host may be an IPv6 address without brackets, or have its port as SQLAlchemy writes it."""
    return (place, "") if place.count(":") > 1 and not place.startswith("[") else _host_and_port(place)


def _setting(url: URL, name: str) -> str | None:
    return url.normalized_query[name][-1] if name in url.query else None


def _without_secrets(url: URL) -> str:
    hosts = [f"[{host}]" if ":" in host else host for host in (_setting(url, "host") or "").split(",")]
    ports = (_setting(url, "port") or "," * (len(hosts) - 1)).split(",")
    places = [host.replace("/", "%2F") + (port and f":{port}") for host, port in zip(hosts, ports, strict=False)]
    user = URL.create("postgresql", url.username, url.password).render_as_string(hide_password=True)
    return f"{user}{','.join(places)}/{url.database or ''}".removesuffix("/")
