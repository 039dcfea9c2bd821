"""The history as a table, with the columns of the view `history`; and forgetting its oldest changes."""

from datetime import date
from typing import Any

from sqlalchemy import Connection

from catalogue.archive.history.recording import Change, newest, recorded
from catalogue.checks import checked
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.store import journal
from catalogue.store.database import rows
from catalogue.store.names import find_propeller
from catalogue.table import Table, tabulate
from catalogue.vocabulary import LONGEST_NAME, keys_of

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


def purge(connection: Connection, before: str) -> int:
    """Before a change's number or a day. The purge is itself a change, so no number comes twice. Returns how many."""
    first_kept = _first_kept(connection, before.strip())
    ((count,),) = rows(connection, "SELECT count(*) FROM propcat_change WHERE change < :kept", kept=first_kept)
    if count:
        change = Change("purge", f"{count} changes before change {first_kept}", reversible=False)
        with recorded(connection, change, even_if_empty=True):
            for table in journal.KEPT:
                connection.execute(table.delete().where(table.c.change < first_kept))
    return int(count)


def _first_kept(connection: Connection, before: str) -> int:
    following = newest(connection) + 1
    if before.isascii() and before.isdecimal():
        # 20270131 is a date without its dashes, and must not be taken for a change beyond all others.
        if len(before) > 10 or int(before) > following:
            raise InputError(
                f"There is no change {before:.20}; the latest is {following - 1}. Write a day as 2027-01-31."
            )
        return int(before)
    try:
        day = date.fromisoformat(before)
    except ValueError:
        raise InputError(
            say("`before` takes a change's number or a day such as 2027-01-31, not {!r:.40}.", before)
        ) from None
    ((first,),) = rows(connection, "SELECT min(change) FROM propcat_change WHERE made_at >= :day", day=day.isoformat())
    return int(first or following)
