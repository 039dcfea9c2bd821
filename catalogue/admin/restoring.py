"""Making a database hold what a backup holds.

In a database that has a catalogue, rows are only ever inserted, updated and deleted. So a reader is never made to
wait, and sees all of the old catalogue or all of the new.
"""

import dataclasses
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, select

from catalogue.admin.backup import TABLES, Backup, Manifest, back_up, load, opened
from catalogue.admin.damage import clear_orphans
from catalogue.admin.lifecycle import create_if_missing, revision
from catalogue.admin.migrating import migrate
from catalogue.archive.history import Change, asked_for, newest, recorded, unrecorded
from catalogue.archive.undoing import key_of, rewind
from catalogue.archive.upgrade import follow_up
from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store import journal
from catalogue.store.bulk import insert_rows, unused_number
from catalogue.store.database import Database, driver, rows
from catalogue.store.resources import revisions
from catalogue.store.schema import metadata
from catalogue.store.seeds.seeder import natural_key, seed

_IDENTITY = "made_at, made_by, action, detail, checksum"
"""These are the same in every database that has the change, whatever its number there."""
_INCOMING, _DIFFERING = "propcat_in_", "propcat_differing_"
_FOLLOWING = {
    "sqlite": """SELECT name, lower("table") FROM sqlite_master, pragma_foreign_key_list(name)
                 WHERE type = 'table' AND on_delete NOT IN ('NO ACTION', 'RESTRICT')""",
    "postgresql": """SELECT conrelid::regclass::text, confrelid::regclass::text FROM pg_constraint
                     WHERE contype = 'f' AND confdeltype NOT IN ('a', 'r')""",
}
"""The tables whose rows follow a deletion, each with the table that they follow."""
_NUMBERED = [table for table in metadata.sorted_tables if "id" in table.columns]


def restore(database: Database, path: Path, *, replace: bool) -> tuple[Manifest, list[str]]:
    """Check the whole file, upgrade what it holds if that is older, and store it in one transaction."""
    with opened(path) as original, _upgraded(original) as (backup, notes):
        change = asked_for("restore", path, backup=f"of {original.manifest.created}")
        create_if_missing(database)
        with database.writing() as connection:
            is_new = revision(database, connection) is None
            notes += migrate(connection)
            if is_new:
                _fill(connection, backup, change)
            else:
                notes += _overwrite(database, connection, backup, change, replace=replace)
            _restart_numbers(connection)
    return original.manifest, notes


@contextmanager
def _upgraded(backup: Backup) -> Iterator[tuple[Backup, list[str]]]:
    """An older backup is upgraded in a scratch file, so that the database itself never goes back to an old schema."""
    old = backup.manifest.schema_revision
    if old == revisions()[-1]:
        yield backup, []
        return
    with tempfile.TemporaryDirectory() as folder:
        with closing(Database(Path(folder, "upgrade.sqlite"))) as scratch:
            create_if_missing(scratch)
            with scratch.writing() as connection:
                connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
                migrate(connection, old)
                _load_as_it_was(connection, backup)
                migrate(connection)
                # An older program's seeds lack constants that this one needs.
                notes = follow_up(connection, old, seeds_changed=any(seed(connection)))
                with recorded(connection, Change("repair")):
                    notes += clear_orphans(connection)
            back_up(scratch, Path(folder, "upgraded.zip"), replace=False)
        with opened(Path(folder, "upgraded.zip")) as upgraded:
            yield upgraded, notes


def _load_as_it_was(connection: Connection, backup: Backup) -> None:
    """Load the tables of the backup's own revision. If that keeps a history, the backup brings it."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name != "catalogue_version")
    with unrecorded(connection) if journal.writer.name in found.tables else nullcontext():
        load(connection, backup, [table for table in found.sorted_tables if table.name != journal.writer.name])


def _fill(connection: Connection, backup: Backup, change: Change) -> None:
    """Load the backup into tables that this transaction has just made."""
    with unrecorded(connection), _foreign_keys_last(connection):
        load(connection, backup, TABLES)
    _record_as_final(connection, change)


def _overwrite(
    database: Database, connection: Connection, backup: Backup, change: Change, *, replace: bool
) -> list[str]:
    has_own = any(
        rows(connection, f"SELECT 1 FROM {table.name} WHERE NOT seeded LIMIT 1") for table in journal.RECORDED
    )
    if has_own and not replace:
        raise CatalogueError(say("{} holds the company's own data. To overwrite them, add `replace=True`.", database))
    with _temporary(connection, {_INCOMING + t.name: f"SELECT {_columns(t)} FROM {t.name} LIMIT 0" for t in TABLES}):
        load(connection, backup, TABLES, _INCOMING)
        if all(_same_seeded_ids(connection, table) for table in _NUMBERED):
            number = _store_differences(connection, change)
            return [say("This is change {}. `undo()` brings back what it replaced.", number)] if has_own else []
        _replace_everything(connection, change)
    if has_own:
        return ["The backup has other published rows, so neither this nor any earlier change can be undone."]
    return []


def _same_seeded_ids(connection: Connection, table: Table) -> bool:
    """The history refers to published propellers and tests by id, so it holds only while those keep theirs."""
    query = f"SELECT id, {', '.join(natural_key(table))} FROM {{}}{table.name} WHERE seeded ORDER BY id"
    return rows(connection, query.format(_INCOMING)) == rows(connection, query.format(""))


def _store_differences(connection: Connection, change: Change) -> int:
    """Write only the rows that differ, so that the restore is a change like any other, and return its number."""
    _merge_history(connection)
    differences = {_DIFFERING + table.name: _differing(table) for table in metadata.sorted_tables}
    with _temporary(connection, differences), recorded(connection, change, even_if_empty=True) as number:
        rewind(connection, metadata.sorted_tables, lambda table: _DIFFERING + table.name)
    return number


def _differing(table: Table) -> str:
    columns, key, ours, theirs = _columns(table), key_of(table), table.name, _INCOMING + table.name
    return f"""
        SELECT true AS existed, {columns} FROM (SELECT {columns} FROM {theirs} EXCEPT SELECT {columns} FROM {ours}) new
        UNION ALL
        SELECT false, {columns} FROM {ours}
        WHERE ({key}) IN (SELECT {key} FROM {ours} EXCEPT SELECT {key} FROM {theirs})"""


def _replace_everything(connection: Connection, change: Change) -> None:
    following = rows(connection, _FOLLOWING[connection.dialect.name])
    if foreign := sorted({child for child, parent in following if parent in metadata.tables} - set(metadata.tables)):
        raise CatalogueError(
            f"This backup numbers its rows otherwise, and replacing ours would empty or alter {', '.join(foreign)} "
            "through a foreign key. Drop that key first, or restore into a new database. Nothing was changed."
        )
    _close_history(connection)
    _merge_history(connection)
    with unrecorded(connection):
        for table in reversed(metadata.sorted_tables):
            connection.execute(table.delete())
        for table in metadata.sorted_tables:
            columns = _columns(table)
            connection.exec_driver_sql(f"INSERT INTO {table.name} ({columns}) SELECT * FROM {_INCOMING}{table.name}")
    _record_as_final(connection, change)


def _record_as_final(connection: Connection, change: Change) -> None:
    with recorded(connection, dataclasses.replace(change, reversible=False), even_if_empty=True):
        pass


def _merge_history(connection: Connection) -> None:
    """Take the backup's changes after the last that both histories have.

    They are numbered on from ours, and marked as brought by the next change, which the caller makes. The numbers in the
    incoming curves are changed to match.
    """
    ours = {tuple(row[1:]): row[0] for row in rows(connection, f"SELECT change, {_IDENTITY} FROM propcat_change")}
    theirs = rows(connection, f"SELECT change, {_IDENTITY} FROM {_INCOMING}propcat_change")
    common = {row[0]: ours[tuple(row[1:])] for row in theirs if tuple(row[1:]) in ours}
    last_common, last_here = max(common, default=0), newest(connection)
    new = sorted(row[0] for row in theirs if row[0] > last_common)
    shift = max(last_here + 1 - new[0], 0) if new else 0

    connection.exec_driver_sql(f"CREATE TEMPORARY TABLE {_INCOMING}number (theirs integer PRIMARY KEY, ours integer)")
    insert_rows(connection, f"{_INCOMING}number", ("theirs", "ours"), [*common.items(), *((n, n + shift) for n in new)])

    def here(column: str) -> str:
        return f"(SELECT ours FROM {_INCOMING}number WHERE theirs = {column})"

    renumbered = {
        "change": f"change + {shift}",
        "undoes": here("undoes"),
        "brought_by": f"coalesce({here('brought_by')}, {new[-1] + shift + 1 if new else 0})",
        "outdated_by": f"coalesce({here('outdated_by')}, outdated_by)",
    }
    for table in journal.KEPT:
        columns = table.columns.keys()
        values = ", ".join(renumbered.get(column, column) for column in columns)
        connection.exec_driver_sql(
            f"""INSERT INTO {table.name} ({", ".join(columns)})
                SELECT {values} FROM {_INCOMING}{table.name} WHERE change > {last_common}"""
        )
    connection.exec_driver_sql(
        f"UPDATE {_INCOMING}regression SET outdated_by = {renumbered['outdated_by']} WHERE outdated_by IS NOT NULL"
    )
    connection.exec_driver_sql(f"DROP TABLE {_INCOMING}number")


def _close_history(connection: Connection) -> None:
    """Keep the changes so far on record by name but past undoing, as all rows are to be replaced, ids and all."""
    connection.execute(journal.changes.update().values(reversible=False))
    # The ids are about to mean other propellers, so these move below all others.
    subject = journal.subjects.c
    lowest = min(connection.scalar(select(subject.propeller_id).order_by(subject.propeller_id).limit(1)) or 0, 0)
    moved = journal.subjects.update().where(subject.propeller_id > 0).values(propeller_id=lowest - subject.propeller_id)
    connection.execute(moved)
    for twin in journal.twins.values():
        connection.execute(twin.delete())


def _columns(table: Table) -> str:
    return ", ".join(table.columns.keys())


@contextmanager
def _temporary(connection: Connection, queries: dict[str, str]) -> Iterator[None]:
    """Make a temporary table of each query. After a failure, the rollback drops them."""
    for name, query in queries.items():
        connection.exec_driver_sql(f"CREATE TEMPORARY TABLE {name} AS {query}")
    yield
    for name in queries:
        connection.exec_driver_sql(f"DROP TABLE {name}")


def _restart_numbers(connection: Connection) -> None:
    for table in _NUMBERED if connection.dialect.name == "postgresql" else []:
        ((sequence,),) = rows(connection, "SELECT pg_get_serial_sequence(:name, 'id')", name=table.name)
        # Unlike setval, this is undone if the transaction is.
        driver(connection).execute(f"ALTER SEQUENCE {sequence} RESTART {unused_number(connection, table.name)}")


@contextmanager
def _foreign_keys_last(connection: Connection) -> Iterator[None]:
    """PostgreSQL checks a foreign key for a whole table many times faster than row by row."""
    if connection.dialect.name != "postgresql":
        yield
        return
    sql = """SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint
             WHERE contype = 'f' AND conrelid::regclass::text = ANY (:names)"""
    keys = rows(connection, sql, names=list(metadata.tables))
    for key in keys:
        driver(connection).execute("ALTER TABLE {} DROP CONSTRAINT {}".format(*key))
    yield
    for key in keys:
        driver(connection).execute("ALTER TABLE {} ADD CONSTRAINT {} {}".format(*key))
    driver(connection).execute(f"ANALYZE {', '.join(table.name for table in TABLES)}")
