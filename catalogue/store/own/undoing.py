"""Taking a change back."""

from typing import Any

from sqlalchemy import Connection, Table, select

from catalogue.checks import checked
from catalogue.errors import CatalogueError, InputError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.history import journal
from catalogue.store.history.dependence import undoable
from catalogue.store.history.recording import Change, recorded
from catalogue.store.history.rewinding import rewind
from catalogue.store.own.fitted.kinds import is_mixed
from catalogue.store.own.membership import refresh_subseries
from catalogue.store.own.removal import prune

_SUBSERIES = """
    SELECT series, blades FROM propcat_old_subseries WHERE change = :number
    UNION SELECT series, blades FROM propcat_old_propeller WHERE change = :number AND systematic"""
_SERIES = """
    SELECT series FROM propcat_old_propeller WHERE change = :number AND existed
    UNION SELECT series FROM propcat_old_regression WHERE change = :number AND existed"""


def undo(connection: Connection, asked: int) -> int:
    """Put back every row as the change found it, as a new change. Returns its number."""
    if (number := checked("Change", asked, (1, 2**31 - 1)).item()) % 1:
        raise InputError(f"Change {number:g} is not a whole number.")
    change, is_last = undoable(connection, int(number))

    def images(table: Table) -> str:
        return f"(SELECT * FROM {journal.twins[table.name].name} WHERE change = {change.change:d})"

    touched = [] if is_last else [series for (series,) in rows(connection, _SERIES, number=change.change)]
    of_one_kind = [series for series in touched if not is_mixed(connection, series)]
    described = Change("undo", f"change {change.change} ({change.action})", undoes=change.change)
    with recorded(connection, described, even_if_empty=True) as number:
        rewind(
            connection, journal.RECORDED, images, before_each=lambda table: _provide(connection, table, images(table))
        )
        if mixed := [series for series in of_one_kind if is_mixed(connection, series)]:
            raise CatalogueError(
                say(
                    "Change {} cannot be undone: the series {} would then hold both open and ducted propellers. "
                    "First move its later members to another with `edit()`, or `remove()` them.",
                    *(change.change, mixed[0]),
                )
            )
        if not is_last:
            # These follow from all members of a series, some of which later changes have added or removed.
            for series, blades in rows(connection, _SUBSERIES, number=change.change):
                refresh_subseries(connection, series, blades)
            prune(connection)
    return number


def _provide(connection: Connection, table: Table, images: str) -> None:
    """Bring back what the rows refer to and has gone since, such as a series that lost its last member."""
    for column, parent in _parents(table):
        wanted = f"SELECT {column} FROM {images} image WHERE existed AND {column} IS NOT NULL"
        missing = rows(connection, f"{wanted} EXCEPT SELECT {_key(parent).name} FROM {parent.name}")
        for (key,) in missing:
            if not bring_back(connection, parent, key):
                raise CatalogueError(
                    f"It cannot be undone: it needs the {parent.name} {key!r}, which is gone and not in the history."
                )


def bring_back(connection: Connection, table: Table, key: Any) -> bool:
    """Make sure of a row, from its latest image if need be. Returns whether it is there now."""
    if connection.scalar(select(_key(table)).where(_key(table) == key)) is not None:
        return True
    twin = journal.twins[table.name]
    images = select(*twin.c[tuple(table.columns.keys())]).where(twin.c[_key(table).name] == key, twin.c.existed)
    if (row := connection.execute(images.order_by(twin.c.change.desc())).mappings().first()) is None:
        return False
    if not all(
        row[column] is None or bring_back(connection, parent, row[column]) for column, parent in _parents(table)
    ):
        return False
    connection.execute(table.insert(), dict(row))
    return True


def _parents(table: Table) -> list[tuple[str, Table]]:
    """The columns that refer to a row of another table by its id or key."""
    keys = (key for key in table.foreign_keys if key.column.name in ("id", "key"))
    return sorted(((key.parent.name, key.column.table) for key in keys), key=lambda link: link[0])


def _key(table: Table) -> Any:
    return table.primary_key.columns[0]
