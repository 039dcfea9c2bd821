"""The history of the company's data: telling the triggers what change is being made, listing changes, and purging."""

import getpass
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, text

from catalogue.archive.request import HistoryRequest
from catalogue.errors import CatalogueError, InputError
from catalogue.messages import say
from catalogue.store import journal
from catalogue.store.database import Database, rows
from catalogue.store.journal import twins
from catalogue.store.names import find_propeller
from catalogue.table import Table, tabulate
from catalogue.vocabulary import LONGEST_NAME, keys_of

_LONGEST_DETAIL = 1000
COLUMNS = ("change", "at", "by", "action", "name", "detail", "file", "checksum", "undoes", "undone_by", "current_name")
"""They are those of the view `history`."""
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


@dataclass(frozen=True)
class Change:
    """What the history is to say of a change. One that is not `reversible` cannot be undone.

    `about` is the id of a propeller to list it under even if none of its rows change, as when its group is fitted.
    """

    action: str
    detail: str | None = None
    file: str | None = None
    checksum: str | None = None
    undoes: int | None = None
    reversible: bool = True
    about: int | None = None


def asked_for(action: str, path: Path | None = None, *, about: int | None = None, **options: object) -> Change:
    """Describe a change by the options that were given, and by the file or folder that it read."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    detail = ", ".join(name if value is True else f"{name} {value}" for name, value in given.items())
    if path is None:
        return Change(action, detail or None, about=about)
    return Change(action, detail or None, str(path.absolute()), checksum_of(path))


def checksum_of(path: Path) -> str | None:
    """Return the SHA-256 of a file, or of what `sha256sum *` prints in a folder. A pipe cannot be read again."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
        listing = "".join(f"{checksum_of(file)}  {file.name}\n" for file in files)
        return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()
    if not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def newest(connection: Connection) -> int:
    """Return the number of the latest change, or 0 if there is none."""
    return int(rows(connection, "SELECT coalesce(max(change), 0) FROM propcat_change")[0][0])


@contextmanager
def editing(database: Database, *, keep: bool = True) -> Iterator[Connection]:
    """Open the writer's transaction. It fails if another changed one of its propellers while it waited its turn."""
    with database.reading() as connection:
        seen = newest(connection)
    with database.writing(keep=keep) as connection:
        found = newest(connection)
        yield connection
        if found != seen:
            _refuse_if_overtaken(connection, seen, found)


@contextmanager
def recorded(connection: Connection, change: Change, *, even_if_empty: bool = False) -> Iterator[int]:
    """Record what follows as one change, and yield its number. If it touches no row, it is taken back whole."""
    connection.exec_driver_sql("SAVEPOINT recorded")
    number = _begin(connection, change)
    yield number
    touched = " UNION ALL ".join(f"SELECT 1 FROM {twin.name} WHERE change = :number" for twin in twins.values())
    if even_if_empty or rows(connection, f"{touched} LIMIT 1", number=number):
        _end(connection)
    else:
        connection.exec_driver_sql("ROLLBACK TO recorded")
    connection.exec_driver_sql("RELEASE recorded")


@contextmanager
def unrecorded(connection: Connection) -> Iterator[None]:
    """Record nothing, as while loading a backup, which brings its own history. In PostgreSQL only the owner may."""
    stamp = "propcat_stamp()" if connection.dialect.name == "postgresql" else "NULL"
    connection.exec_driver_sql("DELETE FROM propcat_writer")
    connection.exec_driver_sql(f"INSERT INTO propcat_writer VALUES (0, true, {stamp})")
    yield
    connection.exec_driver_sql("DELETE FROM propcat_writer")


def login(connection: Connection) -> str:
    """SQLite has no logins, so there it is the user of the computer."""
    if connection.dialect.name == "postgresql":
        return str(rows(connection, "SELECT session_user")[0][0])
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def _begin(connection: Connection, change: Change) -> int:
    values = asdict(change) | {name: _storable(getattr(change, name)) for name in ("detail", "file")}
    if connection.dialect.name == "postgresql":
        sql = "SELECT propcat_begin(:action, :detail, :file, :checksum, :undoes, :reversible, :about)"
        return int(rows(connection, sql, **values)[0][0])
    number, now = newest(connection) + 1, datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    values |= {"number": number, "at": now, "by": login(connection)}
    for sql in (
        "DELETE FROM propcat_writer",
        "INSERT INTO propcat_writer VALUES (:number, true, NULL)",
        """INSERT INTO propcat_change
           VALUES (:number, :at, :by, :action, :detail, :file, :checksum, :undoes, NULL, :reversible)""",
        """INSERT INTO propcat_subject SELECT :number, id, source, name, name_key FROM propeller
           WHERE id IN (SELECT :about UNION SELECT propeller_id FROM propcat_subject WHERE change = :undoes)""",
    ):
        connection.execute(text(sql), values)
    return number


def _end(connection: Connection) -> None:
    """In PostgreSQL the writer's row lapses with the transaction."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("DELETE FROM propcat_writer")


def _storable(words: str | None) -> str | None:
    """A file's name need not be valid text."""
    return words and "".join(letter if letter.isprintable() else "?" for letter in words[:_LONGEST_DETAIL])


def _refuse_if_overtaken(connection: Connection, seen: int, found: int) -> None:
    sql = """SELECT c.change, c.action, c.made_by, theirs.name
             FROM propcat_subject theirs JOIN propcat_change c ON c.change = theirs.change
             WHERE theirs.change > :seen AND theirs.change <= :found
               AND theirs.propeller_id IN (SELECT propeller_id FROM propcat_subject WHERE change > :found)
             ORDER BY c.change DESC LIMIT 1"""
    for other in rows(connection, sql, seen=seen, found=found):
        raise CatalogueError(
            say(
                "{} changed {} at the same time (change {}, {}), so this was not stored. "
                "See `history()`, and repeat it if it is still right.",
                *(other.made_by or "Someone", other.name, other.change, other.action),
            )
        )


def history(connection: Connection, request: HistoryRequest) -> Table:
    """List the newest changes: all, or those to any propeller that has or has had this name."""
    name, most = request.name, request.limit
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
    """Forget the changes before a number or a day, and count them. A purge is a change, so no number comes twice."""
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
