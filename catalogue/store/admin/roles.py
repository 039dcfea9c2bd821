"""Analysts and editors in PostgreSQL. Rights go straight to each role, so they hold in this database alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.errors import CatalogueError, InputError
from catalogue.messages import Parameter
from catalogue.store.database import driver, rows

ROLES = ("analyst", "editor", "none")
_LONGEST_NAME = 63

_OWNER = (
    "SELECT pg_get_userbyid(relowner), relnamespace::regnamespace::text FROM pg_class WHERE oid = 'propeller'::regclass"
)
_OBJECTS = """
    SELECT c.oid::regclass::text AS name, c.relkind = 'S' AS counter,
           EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'guard_old') AS guarded
    FROM pg_class c JOIN pg_class p ON p.oid = 'propeller'::regclass
    WHERE c.relnamespace = p.relnamespace AND c.relowner = p.relowner AND c.relkind IN ('r', 'v', 'S')"""
_HOLDERS = """
    SELECT pg_get_userbyid(grantee), CASE WHEN bool_or(privilege_type = 'DELETE') THEN 'editor' ELSE 'analyst' END
    FROM pg_class, aclexplode(relacl)
    WHERE oid = to_regclass('propeller') AND grantee NOT IN (0, relowner) GROUP BY 1"""


def grant(connection: Connection, name: str, role: str, password: str | None) -> bool:
    """Give a user exactly the rights of one role. Returns whether the user had to be created."""
    from psycopg import sql

    one_of(Parameter("role"), role, ROLES)
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME or name in ("public", "none"):
        raise InputError(
            f"{name!r} cannot be a user: a name has 1 to {_LONGEST_NAME} bytes, and is not public or none."
        )
    if password == "":
        raise InputError("The password is empty.")
    owner = rows(connection, _OWNER)[0][0]
    # GRANT only warns when it lacks the right.
    if not rows(connection, "SELECT pg_has_role(CAST(:owner AS name), 'USAGE')", owner=owner)[0][0]:
        raise CatalogueError(f"Only the catalogue's owner, {owner}, can give rights.")
    owns = "SELECT pg_has_role(oid, CAST(:owner AS name), 'MEMBER') FROM pg_roles WHERE rolname = :name"
    existing = rows(connection, owns, owner=owner, name=name)
    if existing and existing[0][0]:
        raise CatalogueError(f"{name} is an admin of this catalogue, whom no role can restrict.")
    if not existing and role == "none":
        raise CatalogueError(f"There is no user {name}.")
    raw, user = driver(connection), sql.Identifier(name)
    if not existing:
        raw.execute(sql.SQL("CREATE ROLE {} LOGIN").format(user))
    if password is not None:
        # Hashed here, so that the server's log never sees it.
        hashed = raw.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256").decode()
        raw.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(user, sql.Literal(hashed)))
    _set_rights(connection, name, role)
    return not existing


@contextmanager
def keeping_rights(connection: Connection) -> Iterator[None]:
    """Around a migration: whoever had a role before has it on everything afterwards."""
    holders = rows(connection, _HOLDERS) if connection.dialect.name == "postgresql" else []
    yield
    for name, role in holders:
        _set_rights(connection, name, role)


def _set_rights(connection: Connection, name: str, role: str) -> None:
    from psycopg import sql

    owner, schema = rows(connection, _OWNER)[0]
    objects = rows(connection, _OBJECTS)
    # Names of objects come from regclass, which has quoted them.
    names: dict[str, Any] = {
        "tables": sql.SQL(", ".join(o.name for o in objects if not o.counter)),
        "guarded": sql.SQL(", ".join(o.name for o in objects if o.guarded)),
        "counters": sql.SQL(", ".join(o.name for o in objects if o.counter)),
        "schema": sql.SQL(schema),
        "database": sql.Identifier(rows(connection, "SELECT current_database()")[0][0]),
        "owner": sql.Identifier(owner),
        "user": sql.Identifier(name),
    }
    later = "ALTER DEFAULT PRIVILEGES FOR ROLE {owner} IN SCHEMA {schema}"
    statements = [
        "REVOKE CREATE ON SCHEMA {schema} FROM PUBLIC, {user}",
        "REVOKE ALL ON {tables} FROM {user}",
        "REVOKE ALL ON SEQUENCE {counters} FROM {user}",
    ]
    if role == "none":
        statements += [f"{later} REVOKE SELECT ON TABLES FROM {{user}}", "REVOKE ALL ON SCHEMA {schema} FROM {user}"]
        statements += ["REVOKE ALL ON DATABASE {database} FROM {user}"]
    else:
        statements += ["GRANT CONNECT ON DATABASE {database} TO {user}", "GRANT USAGE ON SCHEMA {schema} TO {user}"]
        statements += ["GRANT SELECT ON {tables} TO {user}", f"{later} GRANT SELECT ON TABLES TO {{user}}"]
    if role == "editor":
        statements += [
            "GRANT INSERT, UPDATE, DELETE ON {guarded} TO {user}",
            "GRANT USAGE ON SEQUENCE {counters} TO {user}",
        ]
    for statement in statements:
        driver(connection).execute(sql.SQL(statement).format(**names))
