"""The history as a table, with the columns of the view `history`."""

from typing import Any

from sqlalchemy import Connection

from catalogue.checks import checked
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.names import find_propeller
from catalogue.store.vocabulary import LONGEST_NAME, keys_of
from catalogue.table import Table, tabulate

COLUMNS = ("change", "at", "by", "action", "name", "detail", "file", "checksum", "undoes", "undone_by", "current_name")

_LINES = """
    SELECT c.change, made_at, made_by, action, s.name, detail, file, checksum, undoes,
           (SELECT max(u.change) FROM propcat_change u WHERE u.undoes = c.change),
           (SELECT p.name FROM propeller p WHERE p.id = s.propeller_id AND p.source = s.source)
    FROM propcat_change c {} propcat_subject s ON s.change = c.change WHERE {}"""
_EVER_NAMED = """
    SELECT id, source FROM propeller WHERE name_key IN (:key, :in_sql)
    UNION SELECT id, source FROM propcat_old_propeller WHERE name_key IN (:key, :in_sql)
    UNION SELECT propeller_id, source FROM propcat_subject WHERE name_key IN (:key, :in_sql)"""
_NEWEST = "c.change IN (SELECT change FROM propcat_change ORDER BY change DESC LIMIT :most)"


def history(connection: Connection, name: str | None, limit: int) -> Table:
    """The newest changes: all, or those to any propeller that has or has had this name."""
    most = int(checked("Limit", limit, (1, 1_000_000_000)).item())
    if name is None:
        found = rows(connection, _LINES.format("LEFT JOIN", _NEWEST), most=most + 1)
    else:
        key, in_sql = keys_of(name[: 2 * LONGEST_NAME])
        named = rows(connection, _EVER_NAMED, key=key, in_sql=in_sql) or [find_propeller(connection, name)]
        of_one = _LINES.format("JOIN", "s.propeller_id = :id AND s.source = :source")
        found = [row for one in named for row in rows(connection, of_one, id=one.id, source=one.source)]
    changes = sorted({row.change for row in found}, reverse=True)
    notes = [] if found else ["No change is on record."]
    if len(changes) > most:
        found = [row for row in found if row.change > changes[most]]
        notes.append(say("There are earlier changes. `limit` shows more."))
    return _table(found, notes)


def one_change(connection: Connection, number: int, notes: list[str]) -> Table:
    return _table(rows(connection, _LINES.format("LEFT JOIN", "c.change = :number"), number=number), notes)


def _table(found: list[Any], notes: list[str]) -> Table:
    found.sort(key=lambda row: (-row.change, row.name or ""))
    return tabulate(COLUMNS, [dict(zip(COLUMNS, row, strict=True)) for row in found], notes)
