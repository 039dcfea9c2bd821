"""Which objects of a PostgreSQL database are the catalogue's. All others are another application's, or a user's."""

from typing import NamedTuple

from sqlalchemy import Connection

from catalogue.store.database import rows
from catalogue.store.schema import metadata

VIEWS = (
    "cavitation_observations",
    "coefficients",
    "curve_variants",
    "curves",
    "errata",
    "measured_points",
    "peak_efficiency",
    "propellers",
)
"""The views for analysts. Internal tables and views are known by their prefix, `propcat_`."""
YIELDING_VIEWS = ("history", "outdated_curves", "propeller_attributes")
"""These came later. Where one's name was taken, ours has `catalogue_` in front."""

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
                   FROM unnest(CAST(:yielding AS text[])) name))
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
_WITHIN_REACH = f"""
    SELECT name FROM ({_FOREIGN}) c, CAST(:user AS name) AS who
    WHERE has_database_privilege(who, current_database(), 'CONNECT')
      AND has_schema_privilege(who, relnamespace, 'USAGE')
      AND CASE WHEN relkind = 'S' THEN has_sequence_privilege(who, c.oid, 'USAGE, SELECT, UPDATE')
               ELSE has_table_privilege(who, c.oid, 'DELETE, TRUNCATE, TRIGGER')
                 OR has_any_column_privilege(who, c.oid, 'SELECT, INSERT, UPDATE, REFERENCES') END"""
_GRANTED_BESIDE = f"""
    SELECT DISTINCT name FROM ({_FOREIGN}) c, aclexplode(relacl)
    WHERE relnamespace = CAST(:schema AS regnamespace) AND grantee <> relowner AND pg_get_userbyid(grantee) = :user"""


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


def home_of(connection: Connection) -> Home | None:
    """None where there is no catalogue yet."""
    found = rows(connection, _HOME)
    return Home(*found[0]) if found else None


def our_relations(connection: Connection) -> list[Relation]:
    """Those of our tables and views that the database has at its revision, and the sequences that they own."""
    names = {"tables": [*metadata.tables, "catalogue_version"], "views": list(VIEWS), "yielding": list(YIELDING_VIEWS)}
    return [Relation(*row) for row in rows(connection, _OURS, **names)]


def foreign_within_reach(connection: Connection, user: str) -> set[str]:
    """The other tables that a user can in fact use, having the rights on the database and the schema as well."""
    return {name for (name,) in rows(connection, _WITHIN_REACH, ours=_oids(connection), user=user)}


def foreign_granted(connection: Connection, user: str, schema: str) -> set[str]:
    """The other tables of a schema on which a user was given rights by name."""
    return {name for (name,) in rows(connection, _GRANTED_BESIDE, ours=_oids(connection), user=user, schema=schema)}


def _oids(connection: Connection) -> list[int]:
    return [relation.oid for relation in our_relations(connection)]
