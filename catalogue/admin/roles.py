"""Analysts and editors in PostgreSQL.

Rights go straight to each user, so they hold in this database alone, and only on the catalogue's own objects.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.errors import CatalogueError, DatabaseError, InputError
from catalogue.messages import Parameter, say
from catalogue.store.database import driver, rows
from catalogue.store.definitions import definitions, may_be_prefixed, names_of
from catalogue.store.schema import metadata

ROLES = ("analyst", "editor", "none")
OWN_OBJECTS_ONLY = "0005"
"""Programs with an earlier schema gave rights on all of the owner's tables, and on future ones."""
_LONGEST_NAME = 63

_HOME = """
    SELECT pg_get_userbyid(relowner), relowner::regrole::text, relnamespace::regnamespace::text,
           pg_has_role(relowner, 'USAGE')
    FROM pg_class WHERE oid = to_regclass('catalogue_version')"""
_OURS = """
    WITH named AS (
        SELECT oid FROM pg_class
        WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('catalogue_version'))
          AND (relkind = 'r' AND relname = ANY (:tables) OR relkind = 'v' AND relname = ANY (:views)
               OR relkind IN ('r', 'v') AND starts_with(relname, 'propcat_')
               OR relkind = 'v' AND oid IN (
                   SELECT coalesce(to_regclass('catalogue_' || name), to_regclass(name))
                   FROM unnest(CAST(:maybe_prefixed AS text[])) name))
    ), owned AS (
        SELECT objid FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass AND deptype IN ('a', 'i')
          AND refobjid IN (SELECT oid FROM named)
    )
    SELECT c.oid, c.oid::regclass::text, c.relkind = 'S',
           EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'guard_old')
    FROM pg_class c
    WHERE c.oid IN (SELECT oid FROM named) OR c.relkind = 'S' AND c.oid IN (SELECT objid FROM owned)"""
_FOREIGN = """
    SELECT c.*, format('%I.%I', n.nspname, c.relname) AS name
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND c.oid <> ALL (CAST(:ours AS oid[]))
      AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'"""
# The other tables that a user can in fact use, having the rights on the database and the schema as well.
_WITHIN_REACH = f"""
    SELECT name FROM ({_FOREIGN}) c, CAST(:user AS name) AS who
    WHERE has_database_privilege(who, current_database(), 'CONNECT')
      AND has_schema_privilege(who, relnamespace, 'USAGE')
      AND CASE WHEN relkind = 'S' THEN has_sequence_privilege(who, c.oid, 'USAGE, SELECT, UPDATE')
               ELSE has_table_privilege(who, c.oid, 'DELETE, TRUNCATE, TRIGGER')
                 OR has_any_column_privilege(who, c.oid, 'SELECT, INSERT, UPDATE, REFERENCES') END"""
# The other tables of a schema on which a user was given rights by name.
_GRANTED_BESIDE = f"""
    SELECT DISTINCT name FROM ({_FOREIGN}) c, aclexplode(relacl)
    WHERE relnamespace = CAST(:schema AS regnamespace) AND grantee <> relowner AND pg_get_userbyid(grantee) = :user"""
_HOLDERS = """
    SELECT pg_get_userbyid(grantee), CASE WHEN bool_or(privilege_type = 'DELETE') THEN 'editor' ELSE 'analyst' END
    FROM pg_class, aclexplode(relacl)
    WHERE oid = to_regclass('propeller') AND grantee NOT IN (0, relowner) GROUP BY 1 ORDER BY 1"""
_LACKING_ON_THE_WAY = """
    SELECT format('CONNECT ON DATABASE %I', datname), pg_get_userbyid(datdba) FROM pg_database
    WHERE datname = current_database() AND NOT has_database_privilege(CAST(:user AS name), oid, 'CONNECT')
    UNION ALL
    SELECT format('USAGE ON SCHEMA %I', nspname), pg_get_userbyid(nspowner) FROM pg_namespace
    WHERE oid = CAST(:schema AS regnamespace) AND NOT has_schema_privilege(CAST(:user AS name), oid, 'USAGE')"""
_CREATES_THROUGH = """
    SELECT DISTINCT CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_namespace n, aclexplode(coalesce(nspacl, acldefault('n', nspowner))), CAST(:user AS name) AS who
    WHERE n.oid = CAST(:schema AS regnamespace) AND has_schema_privilege(who, n.oid, 'CREATE')
      AND privilege_type = 'CREATE' AND CASE WHEN grantee = 0 THEN true ELSE pg_has_role(who, grantee, 'USAGE') END
    ORDER BY 1"""
_READING_FUTURE_TABLES = """
    SELECT pg_get_userbyid(grantee) FROM pg_default_acl, aclexplode(defaclacl)
    WHERE pg_get_userbyid(defaclrole) = :owner AND defaclnamespace = CAST(:schema AS regnamespace)
      AND defaclobjtype = 'r' AND privilege_type = 'SELECT' AND NOT is_grantable"""


class Home(NamedTuple):
    """Whose the catalogue is, and where. `quoted_owner` and `schema` can stand in a statement."""

    owner: str
    quoted_owner: str
    schema: str
    owned_by_caller: bool


class Relation(NamedTuple):
    """A table, view or sequence, with its name quoted. Editors write to those that are `guarded`."""

    oid: int
    name: str
    is_sequence: bool
    guarded: bool


class Granted(NamedTuple):
    created: bool
    notes: list[str]


def grant(connection: Connection, name: str, role: str, password: str | None) -> Granted:
    """Give a user exactly the rights of one role on the catalogue, creating the user if need be."""
    one_of(Parameter("role"), role, ROLES)
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME or name in ("public", "none"):
        raise InputError(
            f"{name!r} cannot be a user: a name has 1 to {_LONGEST_NAME} bytes, and is not public or none."
        )
    if password == "":
        raise InputError("The password is empty.")
    home = require_owner(connection)
    assert home is not None
    owns = "SELECT pg_has_role(oid, CAST(:owner AS name), 'MEMBER') FROM pg_roles WHERE rolname = :name"
    existing = rows(connection, owns, owner=home.owner, name=name)
    if existing and existing[0][0]:
        raise CatalogueError(f"{name} is an admin of this catalogue, whom no role can restrict.")
    if not existing and role == "none":
        raise CatalogueError(f"There is no user {name}.")
    _set_login(connection, name, password, is_new=not existing)
    _set_rights(connection, name, role, our_relations(connection))
    if role == "none":
        return Granted(created=False, notes=[])
    _let_in(connection, home, name, is_new=not existing)
    return Granted(created=not existing, notes=_note_on_creating(connection, home, name))


def require_owner(connection: Connection) -> Home | None:
    """Refuse anyone but the owner of a PostgreSQL catalogue, if there is one. GRANT would only warn them."""
    found = rows(connection, _HOME) if connection.dialect.name == "postgresql" else []
    home = Home(*found[0]) if found else None
    if home and not home.owned_by_caller:
        raise DatabaseError(f"Only the catalogue's owner, {home.owner}, can do this. Connect as that user.")
    return home


@contextmanager
def keeping_rights(connection: Connection) -> Iterator[list[str]]:
    """Give whoever had a role before a migration that role on all of the catalogue afterwards, and yield notes."""
    if connection.dialect.name != "postgresql":
        yield []
        return
    home = require_owner(connection)
    holders: dict[str, str] = dict(rows(connection, _HOLDERS)) if home else {}
    notes = []
    if home and holders and _revision(connection) < OWN_OBJECTS_ONLY:
        notes = _withdraw_defaults(connection, home, list(holders)) + _notes_for_review(connection, home, list(holders))
    yield notes
    relations = our_relations(connection) if holders else []
    for name, role in holders.items():
        _set_rights(connection, name, role, relations)


def our_relations(connection: Connection) -> list[Relation]:
    """Return those of our tables and views that the database has at its revision, and the sequences that they own."""
    views = names_of("VIEW", definitions("postgresql"))
    names = {
        "tables": [*metadata.tables, "catalogue_version"],
        "views": [view for view in views if not may_be_prefixed(view)],
        "maybe_prefixed": [view for view in views if may_be_prefixed(view)],
    }
    return [Relation(*row) for row in rows(connection, _OURS, **names)]


def _foreign_tables(connection: Connection, query: str, **parameters: str) -> set[str]:
    ours = [relation.oid for relation in our_relations(connection)]
    return {name for (name,) in rows(connection, query, ours=ours, **parameters)}


def _set_login(connection: Connection, name: str, password: str | None, *, is_new: bool) -> None:
    from psycopg import errors, sql

    raw, user = driver(connection), sql.Identifier(name)
    try:
        if is_new:
            raw.execute(sql.SQL("CREATE ROLE {} LOGIN").format(user))
        if password is not None:
            # Hashed here, so that the server's log never sees it.
            hashed = raw.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256").decode()
            raw.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(user, sql.Literal(hashed)))
    except errors.InsufficientPrivilege as error:
        if is_new:
            need = f"Creating the user {name} needs CREATEROLE. Have a superuser create it"
        else:
            need = (
                f"Setting the password of {name} needs CREATEROLE and, from PostgreSQL 16, ADMIN OPTION on that user. "
                "Have a superuser set it"
            )
        raise DatabaseError(say("{}, then repeat `db grant()` without a password.", need)) from error


def _set_rights(connection: Connection, name: str, role: str, relations: list[Relation]) -> None:
    user = _quoted(connection, name)
    tables = [relation.name for relation in relations if not relation.is_sequence]
    guarded = [relation.name for relation in relations if relation.guarded]
    sequences = [relation.name for relation in relations if relation.is_sequence]
    rights = {
        "none": {},
        "analyst": {"SELECT": tables},
        "editor": {"SELECT": tables, "INSERT, UPDATE, DELETE": guarded, "USAGE": sequences},
    }
    driver(connection).execute(f"REVOKE ALL ON {', '.join(tables + sequences)} FROM {user}")
    for right, names in rights[role].items():
        if names:
            driver(connection).execute(f"GRANT {right} ON {', '.join(names)} TO {user}")


def _let_in(connection: Connection, home: Home, name: str, *, is_new: bool) -> None:
    """Give what the user lacks on the database and the schema, unless that opens more than the catalogue."""
    lacking = rows(connection, _LACKING_ON_THE_WAY, user=name, schema=home.schema)
    if not lacking:
        return
    user, within_reach = _quoted(connection, name), _foreign_tables(connection, _WITHIN_REACH, user=name)
    grants = [f"GRANT {right} TO {user};" for right, _ in lacking]
    for statement in grants:
        driver(connection).execute(statement)
    # A refusal undoes the new user too.
    steps = " ".join([f"CREATE ROLE {user} LOGIN;", *grants] if is_new else grants)
    if still_lacking := rows(connection, _LACKING_ON_THE_WAY, user=name, schema=home.schema):
        raise CatalogueError(
            say(
                "{} needs {}, which only a superuser or its owner can give. Repeat `db grant()` after they run: {}",
                name,
                " and ".join(f"{right} (owned by {owner})" for right, owner in still_lacking),
                steps,
            )
        )
    if opened := _foreign_tables(connection, _WITHIN_REACH, user=name) - within_reach:
        raise CatalogueError(
            say(
                "{} needs {}, which would also open {} to that user. Nothing was changed. "
                "Revoke the rights that {} or PUBLIC holds there; or, to allow it, repeat `db grant()` after: {}",
                name,
                " and ".join(right for right, _ in lacking),
                ", ".join(sorted(opened)),
                name,
                steps,
            )
        )


def _note_on_creating(connection: Connection, home: Home, name: str) -> list[str]:
    """The right to create tables is left as it is, since another application may need it."""
    through = [grantee for (grantee,) in rows(connection, _CREATES_THROUGH, user=name, schema=home.schema)]
    if not through:
        return []
    if "PUBLIC" in through:
        affected = "every user who has not been given it by name, other applications too"
    else:
        affected = f"{', '.join(through)} and any members, whatever else they use the schema for"
    return [
        f"{name} can still create tables in the schema {home.schema}. To stop that, a superuser or the schema's owner "
        f"runs: REVOKE CREATE ON SCHEMA {home.schema} FROM {', '.join(through)}; That takes the right from {affected}."
    ]


def _withdraw_defaults(connection: Connection, home: Home, holders: list[str]) -> list[str]:
    reading = {name for (name,) in rows(connection, _READING_FUTURE_TABLES, owner=home.owner, schema=home.schema)}
    users = ", ".join(_quoted(connection, name) for name in holders if name in reading)
    if not users:
        return []
    defaults = f"ALTER DEFAULT PRIVILEGES FOR ROLE {home.quoted_owner} IN SCHEMA {home.schema}"
    driver(connection).execute(f"{defaults} REVOKE SELECT ON TABLES FROM {users}")
    return [
        f"Tables that {home.owner} creates in the schema {home.schema} are no longer opened to {users}. "
        f"For a user who is meant to read them all, run: {defaults} GRANT SELECT ON TABLES TO the_user;"
    ]


def _notes_for_review(connection: Connection, home: Home, holders: list[str]) -> list[str]:
    granted = {name: _foreign_tables(connection, _GRANTED_BESIDE, user=name, schema=home.schema) for name in holders}
    return [
        f"Review the rights of {name} on {', '.join(sorted(tables))}. These are not the catalogue's, and an earlier "
        "program may have given the right to read them and taken others away. They were left as they are."
        for name, tables in granted.items()
        if tables
    ]


def _revision(connection: Connection) -> str:
    return str(rows(connection, "SELECT max(version_num) FROM catalogue_version")[0][0] or "")


def _quoted(connection: Connection, name: str) -> str:
    return str(rows(connection, "SELECT quote_ident(:name)", name=name)[0][0])
