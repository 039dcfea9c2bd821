"""Adding a backup's history to that of the database, which a restore never loses."""

from sqlalchemy import Connection, select, text

from catalogue.store.bulk import insert_rows
from catalogue.store.history import journal
from catalogue.store.history.recording import newest

_IDENTITY = "made_at, made_by, action, detail, checksum"
"""The same in every database that has the change, whatever its number there."""


def merge_history(connection: Connection, prefix: str) -> None:
    """From temporary tables named with the prefix, take the changes after the last that both have.

    They are numbered on from ours, and marked as brought by the next change, which the caller makes. The numbers in the
    temporary table of curves are changed to match.
    """
    ours = {
        tuple(row[1:]): row[0] for row in connection.execute(text(f"SELECT change, {_IDENTITY} FROM propcat_change"))
    }
    theirs = connection.execute(text(f"SELECT change, {_IDENTITY} FROM {prefix}propcat_change")).all()
    common = {row[0]: ours[tuple(row[1:])] for row in theirs if tuple(row[1:]) in ours}
    last_common, last_here = max(common, default=0), newest(connection)
    new = sorted(row[0] for row in theirs if row[0] > last_common)
    shift = max(last_here + 1 - new[0], 0) if new else 0

    connection.exec_driver_sql(f"CREATE TEMPORARY TABLE {prefix}number (theirs integer PRIMARY KEY, ours integer)")
    insert_rows(connection, f"{prefix}number", ("theirs", "ours"), [*common.items(), *((n, n + shift) for n in new)])

    def here(column: str) -> str:
        return f"(SELECT ours FROM {prefix}number WHERE theirs = {column})"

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
                SELECT {values} FROM {prefix}{table.name} WHERE change > {last_common}"""
        )
    connection.exec_driver_sql(
        f"UPDATE {prefix}regression SET outdated_by = {renumbered['outdated_by']} WHERE outdated_by IS NOT NULL"
    )
    connection.exec_driver_sql(f"DROP TABLE {prefix}number")


def close_history(connection: Connection) -> None:
    """Before all rows are replaced, ids and all. The changes so far stay on record by name, but cannot be undone."""
    connection.execute(journal.changes.update().values(reversible=False))
    # The ids are about to mean other propellers, so these move below all others.
    subject = journal.subjects.c
    lowest = min(connection.scalar(select(subject.propeller_id).order_by(subject.propeller_id).limit(1)) or 0, 0)
    moved = journal.subjects.update().where(subject.propeller_id > 0).values(propeller_id=lowest - subject.propeller_id)
    connection.execute(moved)
    for twin in journal.twins.values():
        connection.execute(twin.delete())
