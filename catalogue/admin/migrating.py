"""Running the Alembic migrations inside the caller's transaction, and installing the SQL that each has frozen.

From revision 0006 on, migrations/frozen/REVISION.json lists each engine's views, functions, types and triggers in the
order of making. It holds the SQL of those that the revision changed, and null for the others.
"""

import json
import re
import secrets

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from catalogue.admin.roles import keeping_rights
from catalogue.store.database import rows, run_sql
from catalogue.store.definitions import Definitions, may_be_prefixed, names_of, tokens
from catalogue.store.resources import MIGRATIONS

FROZEN = MIGRATIONS / "frozen"

_CANNOT_BE_REPLACED = "42P16"
_TEXT_OF = {
    "sqlite": "SELECT sql FROM sqlite_master WHERE lower(name) = :name",
    "postgresql": """SELECT quote_literal(obj_description(oid, 'pg_class')) FROM pg_class
                     WHERE oid = to_regclass(quote_ident(current_schema()) || '.' || :name)""",
}
"""Text by which a view can be told to be ours. PostgreSQL keeps only its description as we wrote it."""
_NULL_COLUMNS = """
    SELECT string_agg(format('CAST(NULL AS %s) AS %I', format_type(atttypid, atttypmod), attname), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = to_regclass(:view)"""
_GRANTS = """
    SELECT format('GRANT %s%s ON %s TO %s%s', privilege_type, columns, to_regclass(:view),
                  CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
                  CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
    FROM (SELECT '' AS columns, relacl AS acl FROM pg_class WHERE oid = to_regclass(:view)
          UNION ALL
          SELECT format(' (%I)', attname), attacl FROM pg_attribute WHERE attrelid = to_regclass(:view)) granted,
         aclexplode(acl)"""
_USED_FUNCTION = """
    SELECT format('(%s) RETURNS %s', pg_get_function_arguments(oid), pg_get_function_result(oid)), pronargs,
           (SELECT string_agg(quote_ident(name), ', ') FROM unnest(proargnames, proargmodes) AS argument (name, mode)
            WHERE mode IN ('o', 't'))
    FROM pg_proc WHERE oid = to_regproc(:name)
      AND oid IN (SELECT refobjid FROM pg_depend WHERE refclassid = 'pg_proc'::regclass)"""
_TRIGGERS_ON = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND lower(tbl_name) = :view ORDER BY rowid"


def migrate(connection: Connection, target: str = "head") -> list[str]:
    """Upgrade, and return what the admin should know about rights."""
    with keeping_rights(connection) as notes:
        command.upgrade(_config(connection), target)
    return notes


def migrate_down(connection: Connection, target: str) -> None:
    command.downgrade(_config(connection), target)


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def frozen(revision: str, dialect: str) -> Definitions:
    """Return all the definitions as they stood at a revision."""
    found: Definitions = {}
    for file in sorted(FROZEN.glob("*.json")):
        if file.stem <= revision:
            found = {key: sql or found[key] for key, sql in json.loads(file.read_bytes())[dialect].items()}
    return found


def change_sql(connection: Connection, *, old: str, new: str) -> None:
    """Take the views, functions and triggers from one revision to another. Released migrations rely on this call."""
    install(connection, frozen(old, connection.dialect.name), frozen(new, connection.dialect.name))


def install(connection: Connection, old: Definitions, new: Definitions) -> None:
    """Replace the old definitions by the new. Nothing of a user's is dropped: if it is in the way, this fails."""
    views = {view: _name_here(connection, view, old) for view in names_of("VIEW", old | new)}
    replace = _replace_in_sqlite if connection.dialect.name == "sqlite" else _replace_in_postgresql
    replace(connection, _as_named(old, views), _as_named(new, views))


def _name_here(connection: Connection, view: str, old: Definitions) -> str:
    """Return the name that one of our views has in this database, or is to get."""
    if not may_be_prefixed(view):
        return view
    prefixed, query = f"catalogue_{view}", _TEXT_OF[connection.dialect.name]
    holder = rows(connection, query, name=view)
    if (ours := old.get(f"VIEW {view}")) is None:
        return prefixed if holder else view
    # If both names are in use, either may be the user's.
    holds_ours = any(text and " ".join(tokens(text)) in " ".join(tokens(ours)) for (text,) in holder)
    return prefixed if not holds_ours and rows(connection, query, name=prefixed) else view


def _as_named(defined: Definitions, views: dict[str, str]) -> Definitions:
    """Give each view the name that it has in this database."""

    def renamed(text: str) -> str:
        pattern = r"(?m)^((?:CREATE |COMMENT ON )?(?:VIEW|COLUMN) )(\w+)"
        return re.sub(pattern, lambda found: found[1] + views.get(found[2], found[2]), text)

    return {renamed(key): renamed(sql) for key, sql in defined.items()}


def _replace_in_sqlite(connection: Connection, old: Definitions, new: Definitions) -> None:
    """Make all anew, since triggers fire by their age. Users' views go by name, and their triggers are put back."""
    attached = [trigger for view in names_of("VIEW", old) for trigger in rows(connection, _TRIGGERS_ON, view=view)]
    users_triggers = [sql for name, sql in attached if f"TRIGGER {name}" not in old]
    drops = [f"DROP {key.replace(' ', ' IF EXISTS ')}" for key in reversed(old)]
    for statement in (*drops, *new.values(), *users_triggers):
        run_sql(connection, statement)


def _replace_in_postgresql(connection: Connection, old: Definitions, new: Definitions) -> None:
    """Replace in place wherever PostgreSQL can, so that users' views and rights stay."""
    # The functions keep this path, so that a user's temporary table named `propeller` cannot stand in for ours.
    run_sql(connection, "SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)")
    # Once our views select only NULLs, none of them is in the way of another object's change.
    for view in names_of("VIEW", old):
        ((nulls,),) = rows(connection, _NULL_COLUMNS, view=view)
        run_sql(connection, f"CREATE OR REPLACE VIEW {view} AS SELECT {nulls}")
    for key, sql in new.items():
        kind, name = key.split(" ", 1)
        if key not in old:
            run_sql(connection, sql)
        elif kind == "VIEW":
            _replace_view(connection, name, sql)
        elif sql == old[key]:
            continue
        elif kind == "FUNCTION":
            _replace_function(connection, name, old[key], sql)
        elif kind == "TYPE":
            _alter_type(connection, name, old[key], sql)
        else:
            run_sql(connection, f"DROP {key}; {sql}")
    for key in reversed(old):
        if key not in new:
            target = f"FUNCTION {_signature(old[key])}" if key.startswith("FUNCTION") else key
            run_sql(connection, f"DROP {target}")


def _replace_view(connection: Connection, view: str, sql: str) -> None:
    """PostgreSQL can only add columns at the end. For anything else the view is made anew, with its grants."""
    run_sql(connection, "SAVEPOINT replacing")
    try:
        run_sql(connection, sql.replace("CREATE", "CREATE OR REPLACE", 1))
    except DBAPIError as error:
        if getattr(error.orig, "sqlstate", None) != _CANNOT_BE_REPLACED:
            raise
        run_sql(connection, "ROLLBACK TO replacing")
        grants = [grant for (grant,) in rows(connection, _GRANTS, view=view)]
        run_sql(connection, ";\n".join([f"DROP VIEW {view}", sql, *grants]))
    run_sql(connection, "RELEASE replacing")


def _replace_function(connection: Connection, name: str, old: str, new: str) -> None:
    """PostgreSQL cannot add an argument or a column in place, so such a function is made anew.

    If a user's view depends on the old one, that stays under an internal name, and passes on what the new one answers.
    """
    if tokens(old.partition("LANGUAGE")[0]) == tokens(new.partition("LANGUAGE")[0]):
        run_sql(connection, new.replace("CREATE", "CREATE OR REPLACE", 1))
        return
    retired = f"propcat_{name}_{secrets.token_hex(4)}"
    run_sql(connection, f"ALTER FUNCTION {_signature(old)} RENAME TO {retired}; {new}")
    if not (used := rows(connection, _USED_FUNCTION, name=retired)):
        run_sql(connection, f"DROP FUNCTION {retired}")
        return
    ((head, count, columns),) = used
    query = f"SELECT {columns or '*'} FROM {name}({', '.join(f'${place + 1}' for place in range(count))})"
    options = "LANGUAGE sql STABLE SET search_path FROM CURRENT"
    run_sql(connection, f"CREATE OR REPLACE FUNCTION {retired}{head} {options} AS $${query}$$")


def _signature(function: str) -> str:
    """Return the name with its arguments, which tells a function from a user's overload of it."""
    head = " ".join(tokens(function)[2:]).partition(" RETURNS ")[0].partition(" LANGUAGE ")[0]
    return re.sub(r" DEFAULT .*?(?= , | \)$)", "", head)


def _alter_type(connection: Connection, name: str, old: str, new: str) -> None:
    before, after = (" ".join(tokens(sql)[5:-1]).split(" , ") for sql in (old, new))
    changes = [f"DROP ATTRIBUTE {attribute.split()[0]}" for attribute in before if attribute not in after]
    changes += [f"ADD ATTRIBUTE {attribute}" for attribute in after if attribute not in before]
    run_sql(connection, f"ALTER TYPE {name} {', '.join(changes)}")
