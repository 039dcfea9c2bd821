"""Finding and mending what plain SQL can leave behind: curves out of date, and rows that break the schema's rules."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import Connection, Table

from catalogue.archive.fitted.fits import capped
from catalogue.archive.history import Change, one_change, recorded
from catalogue.archive.propellers import mend_keys, wrongly_keyed
from catalogue.archive.refitting import TESTS_WITHOUT_CURVES, bring_up_to_date, make_missing
from catalogue.archive.undoing import bring_back
from catalogue.errors import CatalogueError
from catalogue.messages import joined, notes_of, say
from catalogue.store import derived, journal, regressions, schema
from catalogue.store.database import rows
from catalogue.store.schema import metadata
from catalogue.store.seeds.verify import MOST_NAMED, verify
from catalogue.table import Table as Answer
from catalogue.table import tabulate

_LOST = "Deleted in plain SQL"
_MISFITS = {
    int: "typeof({0}) NOT IN ('integer', 'null') OR {0} NOT BETWEEN -2147483648 AND 2147483647",
    bool: "{0} NOT IN (0, 1)",
    float: "typeof({0}) NOT IN ('real', 'null')",
    str: "typeof({0}) NOT IN ('text', 'null') OR instr(CAST({0} AS blob), x'00')",
}
"""Values that SQLite stores in a column of each type, and PostgreSQL or a backup would not."""


class Orphan(NamedTuple):
    """A row whose parent is gone, as happens in SQLite when foreign keys are off."""

    table: str
    rowid: int
    parent: str


def verify_all(connection: Connection) -> Answer:
    """Check the published data and then the company's, one row a check. The notes name the first that fail."""
    own = {
        "own curves up to date": ("regression", list(_outdated(connection))),
        "own propellers found by name": (
            "propeller",
            [f"{row.name} is found only as {row.name_key!r}." for row in wrongly_keyed(connection)],
        ),
        "own rows against the schema": (None, list(_against_the_schema(connection))),
    }
    published = verify(connection)
    results, notes = list(published), list(notes_of(published))
    for check, (table, faults) in own.items():
        counted = [table] if table else [each.name for each in journal.RECORDED]
        checked = sum(rows(connection, f"SELECT count(*) FROM {name} WHERE NOT seeded")[0][0] for name in counted)
        results.append({"check": check, "checked": checked, "failed": len(faults)})
        notes += faults[:MOST_NAMED]
    for test in rows(connection, f"{TESTS_WITHOUT_CURVES} LIMIT {MOST_NAMED}"):
        notes.append(say("{}, {}: the test has no curve. To fit it, use `db repair()`.", test.name, test.label))
    return tabulate(published.columns, results, notes)


def repair(connection: Connection) -> Answer:
    """Mend what can be mended, and return the change's rows in the history."""
    with recorded(connection, Change("repair")) as number:
        notes = (
            clear_orphans(connection) + mend_keys(connection) + bring_up_to_date(connection) + make_missing(connection)
        )
    left = [curve.why_outdated() for curve in regressions.outdated(connection) if not curve.rests_on_tests]
    done = one_change(connection, number, [*notes, *capped(left)])
    return done if len(done) or done.notes else one_change(connection, number, ["There is nothing to repair."])


def require_restorable(connection: Connection) -> None:
    if faults := list(_against_the_schema(connection)):
        raise CatalogueError(joined("\n", ["No backup was written, as it could not be restored.", *faults]))


def _orphans(connection: Connection) -> list[Orphan]:
    if connection.dialect.name != "sqlite":
        return []
    found = connection.exec_driver_sql("PRAGMA foreign_key_check")
    return [Orphan(*row[:3]) for row in found if row[0] in metadata.tables]


def _outdated(connection: Connection) -> Iterator[str]:
    for curve in regressions.outdated(connection):
        owner = rows(connection, "SELECT name FROM propeller WHERE id = :id", id=curve.propeller_id or 0)
        cause = f"since change {curve.outdated_by}" if curve.outdated_by else "as it lacks KT or KQ"
        yield f"{owner[0].name if owner else curve.series}, {curve.label}: the curve is out of date, {cause}."


def _against_the_schema(connection: Connection) -> Iterator[str]:
    if connection.dialect.name != "sqlite":
        return
    for (table, parent), count in Counter((row.table, row.parent) for row in _orphans(connection)).items():
        yield say(
            "Rows of {} ({:,}) have lost their {}, which was deleted with foreign keys off. To bring it back, use "
            "`undo()`; to clear what is left of it, `db repair()`.",
            *(table, count, parent),
        )
    for each in (*metadata.sorted_tables, *journal.KEPT):
        yield from _misfits(connection, each)
    for (fault,) in connection.exec_driver_sql(f"PRAGMA quick_check({MOST_NAMED})"):
        if fault != "ok":
            yield f"SQLite reports: {fault}."


def _misfits(connection: Connection, table: Table) -> Iterator[str]:
    conditions = {column.name: _MISFITS[column.type.python_type].format(column.name) for column in table.columns}
    which = " ".join(f"WHEN {condition} THEN '{name}'" for name, condition in conditions.items())
    sql = f"SELECT rowid, CASE {which} END AS misfit FROM {table.name} WHERE misfit IS NOT NULL LIMIT {MOST_NAMED}"
    way_on = say("Correct it, or `undo()` the change.")
    if table in journal.KEPT:
        way_on = say("`db purge-history()` clears it.")
    for rowid, column in connection.exec_driver_sql(sql):
        yield say("{}.{} has a value of the wrong type, at rowid {}. {}", table.name, column, rowid, way_on)


def clear_orphans(connection: Connection) -> list[str]:
    """Finish deleting what has lost its propeller, test or curve. A lost source or series is put back instead."""
    cleared = Counter[str]()
    while found := _orphans(connection):
        connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
        for orphan in found:
            for row in rows(connection, f"SELECT * FROM {orphan.table} WHERE rowid = {orphan.rowid:d}"):
                cleared[_clear(connection, orphan, row._asdict())] += 1
    return [f"{what} ({count:,})." for what, count in cleared.items()]


def _clear(connection: Connection, orphan: Orphan, row: derived.Record) -> str:
    if row["seeded"]:
        raise CatalogueError(say("Published rows were deleted too. Run `db seed()` first."))
    if orphan.parent not in ("source", "series"):
        connection.exec_driver_sql(f"DELETE FROM {orphan.table} WHERE rowid = {orphan.rowid:d}")
        return f"Removed the rows of {orphan.table} whose {orphan.parent} was gone"
    key = row[orphan.parent]
    if not bring_back(connection, metadata.tables[orphan.parent], key):
        _stand_in(connection, orphan.parent, key)
    return f"Put back the {orphan.parent} of rows of {orphan.table}"


def _stand_in(connection: Connection, table: str, key: str) -> None:
    """Make a stand-in for a source or a series that was deleted before there was a history."""
    source = key if table == "source" else f"lost-{key}"
    row = {"key": source, "citation": f"{_LOST}: {key}", "provenance": f"{_LOST}.", "seeded": False}
    connection.execute(schema.source.insert(), row)
    if table == "series":
        members = rows(connection, "SELECT pitch_basis, area_basis FROM propeller WHERE series = :key", key=key)
        if not members:
            raise CatalogueError(f"The series {key} is gone, and nothing tells its conventions. Insert it again.")
        row = {"key": key, "name": key, "source": source, "seeded": False} | members[0]._asdict() | derived.SAME_AREA
        connection.execute(schema.series.insert(), row)
