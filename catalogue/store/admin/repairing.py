"""Mending what plain SQL has left behind, as one change that can be undone."""

from collections import Counter

from sqlalchemy import Connection

from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store import derived, regressions, schema
from catalogue.store.admin.damage import Orphan, orphans
from catalogue.store.database import rows
from catalogue.store.history.listing import one_change
from catalogue.store.history.recording import Change, recorded
from catalogue.store.own.fitted.fit_report import capped
from catalogue.store.own.propellers import mend_keys
from catalogue.store.own.refitting import bring_up_to_date, make_missing
from catalogue.store.own.undoing import bring_back
from catalogue.table import Table

_LOST = "Deleted in plain SQL"


def repair(connection: Connection) -> Table:
    """The change's rows in the history, if there was anything to do."""
    with recorded(connection, Change("repair")) as number:
        notes = (
            clear_orphans(connection) + mend_keys(connection) + bring_up_to_date(connection) + make_missing(connection)
        )
    left = [curve.why_outdated() for curve in regressions.outdated(connection) if not curve.rests_on_tests]
    done = one_change(connection, number, [*notes, *capped(left)])
    return done if len(done) or done.notes else one_change(connection, number, ["There is nothing to repair."])


def clear_orphans(connection: Connection) -> list[str]:
    """Finish deleting what has lost its propeller, test or curve. A lost source or series is put back instead."""
    cleared = Counter[str]()
    while found := orphans(connection):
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
    if not bring_back(connection, schema.metadata.tables[orphan.parent], key):
        _stand_in(connection, orphan.parent, key)
    return f"Put back the {orphan.parent} of rows of {orphan.table}"


def _stand_in(connection: Connection, table: str, key: str) -> None:
    """For a source or a series that went before there was a history."""
    source = key if table == "source" else f"lost-{key}"
    row = {"key": source, "citation": f"{_LOST}: {key}", "provenance": f"{_LOST}.", "seeded": False}
    connection.execute(schema.source.insert(), row)
    if table == "series":
        members = rows(connection, "SELECT pitch_basis, area_basis FROM propeller WHERE series = :key", key=key)
        if not members:
            raise CatalogueError(f"The series {key} is gone, and nothing tells its conventions. Insert it again.")
        row = {"key": key, "name": key, "source": source, "seeded": False} | members[0]._asdict() | derived.SAME_AREA
        connection.execute(schema.series.insert(), row)
