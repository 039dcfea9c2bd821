"""Refusals where it is not clear which schema of a PostgreSQL database is meant, or the user cannot enter it."""

from sqlalchemy import Connection

from catalogue.errors import DatabaseError
from catalogue.messages import say
from catalogue.store.database import Database, rows, survey

_SCHEMA = """
    SELECT (SELECT has_schema_privilege(oid, 'USAGE') FROM pg_namespace WHERE nspname = :name),
           quote_ident(:name), quote_ident(current_user)"""
_PATH_SET_BY = "SELECT source FROM pg_settings WHERE name = 'search_path'"
_OWNS_ALL = "SELECT bool_and(pg_has_role(relowner, 'USAGE')) FROM pg_class WHERE relname = 'catalogue_version'"


def require_none_out_of_sight(database: Database, connection: Connection) -> None:
    """Where no catalogue is in sight, refuse if there is one that the user may have meant."""
    found = survey(connection)
    if database.schema is not None:
        _require_usable(database, connection, database.schema)
    elif found.catalogues and not found.on_path:
        if len(found.catalogues) == 1:
            _require_usable(database, connection, found.catalogues[0])
        raise DatabaseError(_off_the_path(database, found.catalogues))


def settle_schema(database: Database) -> None:
    """Before a catalogue is made or replaced. One off the search path is neither doubled nor taken over by accident."""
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
