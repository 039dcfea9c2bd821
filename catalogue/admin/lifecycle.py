"""Opening a database for use: finding the catalogue in it, checking its revision, and making or upgrading it."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from catalogue.errors import DatabaseError
from catalogue.messages import say
from catalogue.store.atomic import replacing
from catalogue.store.database import Database, connect_sqlite, rows, survey
from catalogue.store.resources import revisions, seeds_digest

if TYPE_CHECKING:
    from catalogue.store.seeds.seeder import Difference

_TABLES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table'",
    "postgresql": """
        SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE relkind = 'r' AND nspname = current_schema()""",
}
_SCHEMA = """
    SELECT (SELECT has_schema_privilege(oid, 'USAGE') FROM pg_namespace WHERE nspname = :name),
           quote_ident(:name), quote_ident(current_user)"""
_PATH_SET_BY = "SELECT source FROM pg_settings WHERE name = 'search_path'"
_OWNS_ALL = "SELECT bool_and(pg_has_role(relowner, 'USAGE')) FROM pg_class WHERE relname = 'catalogue_version'"


def make_ready(database: Database) -> list[str]:
    """Get the database ready for look-ups, and return anything its user should know. PostgreSQL is only read."""
    notes = []
    if database.path is not None:
        create_if_missing(database)
        with database.reading() as connection:
            behind = revision(database, connection) != revisions()[-1]
        if behind:
            notes = initialise(database, only_if_behind=True)
    with database.snapshot() as connection:
        if database.path is None:
            require_current(database, connection)
        if not seeds_are_current(connection):
            notes.append(say("The database holds other seeds than this program. An admin runs `db seed()`."))
    return notes


def revision(database: Database, connection: Connection) -> str | None:
    """Return the schema revision, or None where there is no catalogue yet. Refuse what this program cannot use."""
    tables = {name for (name,) in rows(connection, _TABLES[connection.dialect.name])}
    stamped = rows(connection, "SELECT version_num FROM catalogue_version") if "catalogue_version" in tables else []
    if not stamped:
        if database.path is None:
            _refuse_catalogue_off_the_path(database, connection)
        elif tables - {"catalogue_version"}:
            raise DatabaseError(say("{} is a database of something else. Name another file with `url`.", database))
        return None
    found: str = stamped[0][0]
    if found not in revisions():
        raise DatabaseError(
            f"{database} has schema {found}, newer than this program's {revisions()[-1]}. Upgrade propeller-catalogue."
        )
    return found


def require_current(database: Database, connection: Connection) -> None:
    """Refuse a database whose schema is missing or behind."""
    found = revision(database, connection)
    if found != revisions()[-1]:
        state = f"has schema {found}, behind this program's {revisions()[-1]}" if found else "holds no catalogue"
        raise DatabaseError(say("{} {}. An admin runs `db init()`.", database, state))


def seeds_are_current(connection: Connection) -> bool:
    return [tuple(row) for row in rows(connection, "SELECT digest FROM seed_state")] == [(seeds_digest(),)]


def initialise(database: Database, *, only_if_behind: bool = False) -> list[str]:
    """Migrate to the newest schema and seed, in one transaction. An older SQLite file is copied first.

    With `only_if_behind`, nothing is done if another process did it while this one waited for its turn.
    """
    from catalogue.admin.migrating import migrate
    from catalogue.admin.roles import require_owner
    from catalogue.archive.upgrade import follow_up
    from catalogue.store.seeds.seeder import seed

    create_if_missing(database)
    notes = []
    with database.writing() as connection:
        require_owner(connection)
        found = revision(database, connection)
        if only_if_behind and found == revisions()[-1]:
            return []
        if database.path is not None and found not in (None, revisions()[-1]):
            notes.append(f"Upgraded {database} from schema {found}. The old file is {_copy(database.path, found)}.")
        notes += migrate(connection)
        changed = any(seed(connection))
        if found is not None:
            notes += follow_up(connection, found, seeds_changed=changed)
    return notes


def reseed(database: Database) -> "list[Difference]":
    """Seed a database whose schema is current, and return what differed."""
    from catalogue.archive.upgrade import follow_up
    from catalogue.store.seeds.seeder import seed

    if database.path is not None:
        make_ready(database)
    with database.writing() as connection:
        require_current(database, connection)
        differences = seed(connection)
        follow_up(connection, revisions()[-1], seeds_changed=any(differences))
        return differences


def create_if_missing(database: Database) -> None:
    """Get a place ready for the catalogue: settle on a schema in PostgreSQL, or make an empty SQLite file.

    Filling it is one locked transaction, so a kill or a race leaves it usable.
    """
    if database.path is None:
        _settle_schema(database)
    elif not database.path.exists():
        try:
            database.path.parent.mkdir(parents=True, exist_ok=True)
            database.path.touch()
        except OSError as error:
            raise DatabaseError(f"Cannot create {database}: {error.strerror}.") from error


def _copy(path: Path, old_revision: str | None) -> Path:
    target = path.with_name(f"{path.name}.{old_revision}.{datetime.now(UTC):%Y%m%dT%H%M%S}.bak")
    with replacing(target) as scratch, closing(connect_sqlite(path)) as old, closing(sqlite3.connect(scratch)) as new:
        old.backup(new)
    return target


def _refuse_catalogue_off_the_path(database: Database, connection: Connection) -> None:
    """Where no catalogue is in sight, refuse if there is one that the user may have meant."""
    found = survey(connection)
    if database.schema is not None:
        _require_usable(database, connection, database.schema)
    elif found.catalogues and not found.on_path:
        if len(found.catalogues) == 1:
            _require_usable(database, connection, found.catalogues[0])
        raise DatabaseError(_off_the_path(database, found.catalogues))


def _settle_schema(database: Database) -> None:
    """Choose the schema for a new catalogue, so that one off the search path is neither doubled nor taken over."""
    if database.schema is not None:
        return
    with database.plain() as connection:
        found = survey(connection)
        if found.on_path or not found.catalogues:
            return
        set_by = rows(connection, _PATH_SET_BY)[0][0]
        is_owner = rows(connection, _OWNS_ALL)[0][0]
    if set_by == "client" and found.path:
        database.choose_schema(found.path[0])
    elif set_by in ("client", "user", "database user") or not is_owner or len(found.catalogues) > 1:
        raise DatabaseError(f"{_off_the_path(database, found.catalogues)} To make another, name an empty schema there.")


def _off_the_path(database: Database, catalogues: list[str]) -> str:
    where = f"catalogues in the schemas {', '.join(catalogues)}"
    if len(catalogues) == 1:
        where = f"a catalogue in the schema {catalogues[0]}"
    return f"{database} holds {where}, off this user's search path. To choose, put schema=NAME in the URL."


def _require_usable(database: Database, connection: Connection, name: str) -> None:
    usable, schema, user = rows(connection, _SCHEMA, name=name)[0]
    if usable is None:
        raise DatabaseError(
            f"{database} has no schema {name}. Correct the URL, or have an admin run: "
            f"CREATE SCHEMA {schema} AUTHORIZATION {user};"
        )
    if not usable:
        raise DatabaseError(
            say(
                "{}: permission denied for the catalogue's schema. {} needs USAGE on the schema {}, "
                "which an admin gives with `db grant()`.",
                database,
                user,
                schema,
            )
        )
