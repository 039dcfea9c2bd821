"""The drivers' failures as refusals, which name the cause and the way on."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

from catalogue.messages import joined, say

Ask: TypeAlias = Callable[..., list[Any]]
"""This runs a query with :named parameters on the database that failed. It gives no rows if that fails too."""

_WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE|TRUNCATE)\s+(?:INTO\s+|FROM\s+|TABLE\s+)?"?(\w+)', re.IGNORECASE)
_RIGHTS_ON_TABLE = """
    SELECT pg_get_userbyid(c.relowner), has_table_privilege(c.oid, 'SELECT'),
           EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'guard_old'),
           c.relnamespace = v.relnamespace AND NOT has_table_privilege(v.oid, 'SELECT')
    FROM pg_class c LEFT JOIN pg_class v ON v.oid = to_regclass('catalogue_version')
    WHERE c.oid = to_regclass(quote_ident(:name))"""
_RIGHTS_ON_SCHEMA = """
    SELECT pg_get_userbyid(nspowner), has_schema_privilege(oid, 'USAGE'),
           quote_ident(nspname), quote_ident(current_user)
    FROM pg_namespace WHERE nspname = :name"""
_REFERRED_TO = 'SELECT DISTINCT "table" FROM pragma_foreign_key_list(:name)'
_REFERRING = """
    WITH RECURSIVE link AS (
        SELECT name AS child, lower("table") AS parent, on_delete
        FROM sqlite_master, pragma_foreign_key_list(name) WHERE type = 'table'
    ), reached (name) AS (
        SELECT lower(:name)
        UNION SELECT lower(child) FROM link JOIN reached ON parent = name WHERE on_delete = 'CASCADE'
    )
    SELECT DISTINCT child FROM link JOIN reached ON parent = name WHERE on_delete IN ('NO ACTION', 'RESTRICT')"""


def explain(database: str, error: BaseException, statement: str, ask: Ask) -> str:
    """Word a driver's error as a refusal. `statement` is the one that failed, or empty if that is not known."""
    cause = (str(error).strip().splitlines() or [type(error).__name__])[0]
    if "file is not a database" in cause:
        return say("{} is not a SQLite database. Name another file with `url`.", database)
    if cause.startswith(("connection ", "failed to resolve")):
        return _not_connected(database, str(error))
    way_on = _way_on(error, cause, statement, ask)
    return joined(" ", [f"{database}: {cause.removesuffix('.')}.", way_on]) if way_on else f"{database}: {cause}"


def _not_connected(database: str, report: str) -> str:
    if "password authentication failed" in report or "no password supplied" in report or "SASL auth" in report:
        return f"{database} refused the user name or the password."
    attempts = re.findall(r"^- host: '?(.*?)'?, port: '?(.*?)'?, hostaddr: \S+ (.*)", report, re.MULTILINE)
    causes = dict.fromkeys(f"{host}, port {port}: {_reason(line)}" for host, port, line in attempts)
    refusal = f"Cannot connect to {database}: {'; '.join(causes) or _reason(report.splitlines()[0])}"
    if "unsupported startup parameter" in report:
        return f"{refusal}. A pooler does not pass it on. To choose the catalogue's schema, put schema=NAME in the URL."
    if "permission denied for database" in report:
        return say("{}. This needs CONNECT on the database, which an admin gives with `db grant()`.", refusal)
    return refusal


def _reason(line: str) -> str:
    return line.rpartition("failed: ")[2].removeprefix("FATAL:  ").removeprefix("ERROR:  ")


def _way_on(error: Any, cause: str, statement: str, ask: Ask) -> str | None:
    if cause == "database is locked":
        return "Another writer, or a long query, holds the catalogue. Try again when it has finished."
    if cause == "FOREIGN KEY constraint failed":
        return _foreign_key_in_sqlite(statement, ask)
    state = getattr(error, "sqlstate", None)
    if state and error.diag.source_function == "exec_stmt_raise" and error.diag.message_hint:
        return str(error.diag.message_hint)
    match state:
        case "42501":
            return _missing_right(cause, statement, ask)
        case "23503" if error.diag.table_name:
            detail = error.diag.message_detail
            return joined(
                " ", [f"The foreign key is in the table {error.diag.schema_name}.{error.diag.table_name}.", detail]
            )
        case "55P03":
            return "Another writer holds the catalogue. Try again when it has finished."
        case "25006":
            return "If this is a replica, use the primary; with several hosts, add target_session_attrs=read-write."
        case "3F000" if "no schema has been selected" in cause:
            return "No schema on the search path exists and is open to this user. Put schema=NAME in the URL."
        case "26000" | "42P05":
            return "Behind a pooler, put prepare_threshold=none in the URL."
    return None


def _missing_right(cause: str, statement: str, ask: Ask) -> str | None:
    if denied := re.fullmatch(r"permission denied for (?:table|view|materialized view) (.*)", cause):
        return _right_on_table(denied[1], statement, ask)
    if denied := re.fullmatch(r"permission denied for schema (.*)", cause):
        return _right_on_schema(denied[1], ask)
    if cause.startswith("permission denied for sequence"):
        return say("Adding rows needs USAGE on it. For the catalogue's, an admin runs `db grant()` with `role=editor`.")
    if "seeded rows" in cause:
        return "Only the catalogue's owner can change published data."
    if cause.startswith("must be owner"):
        return "No role gives that: connect as its owner."
    if "create temporary tables" in cause:
        return "This needs TEMPORARY on the database, which a superuser or the database's owner can give."
    return None


def _right_on_table(table: str, statement: str, ask: Ask) -> str | None:
    found = ask(_RIGHTS_ON_TABLE, name=table)
    if not found:
        return "Its owner can give the right."
    owner, can_read, editors_write, has_no_role = found[0]
    written = _WRITE.match(statement)
    if written and written[2] == table:
        right = written[1].upper()
    else:
        right = "INSERT, UPDATE or DELETE" if can_read else "SELECT"
    if right == "SELECT" and has_no_role:
        return say("This needs SELECT on {}. An admin runs `db grant()` with `role=analyst`.", table)
    if editors_write and right not in ("SELECT", "TRUNCATE"):
        return say("This needs {} on {}. An admin runs `db grant()` with `role=editor`.", right, table)
    return f"This needs {right} on {table}, which its owner, {owner}, has and can give."


def _right_on_schema(name: str, ask: Ask) -> str | None:
    found = ask(_RIGHTS_ON_SCHEMA, name=name)
    if not found:
        return None
    owner, can_use, schema, user = found[0]
    right = "CREATE" if can_use else "USAGE"
    return f"This needs {right} on the schema. Its owner, {owner}, can run: GRANT {right} ON SCHEMA {schema} TO {user};"


def _foreign_key_in_sqlite(statement: str, ask: Ask) -> str:
    """SQLite does not say which key failed, so this names the tables that can have been in the way."""
    written = _WRITE.match(statement)
    if written is None:
        return "SQLite does not say in which table."
    verb, table = written[1].upper(), written[2]
    parents = sorted(name for (name,) in ask(_REFERRED_TO, name=table)) if verb != "DELETE" else []
    children = sorted(name for (name,) in ask(_REFERRING, name=table)) if verb != "INSERT" else []
    suspects = [
        f"a row that is missing from {' or '.join(parents)}" if parents else None,
        f"a row of {' or '.join(children)} that still refers to it" if children else None,
    ]
    if not any(suspects):
        return f"It was a change to {table}; SQLite does not say which key refused it."
    return f"SQLite does not say which key refused the change to {table}. Look for {joined(', or ', suspects)}."
