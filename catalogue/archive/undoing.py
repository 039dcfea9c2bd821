"""Taking a change back, bit for bit, unless a later one depends on it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from sqlalchemy import Connection, Table, select

from catalogue.archive.history import Change, recorded
from catalogue.archive.membership import is_mixed, refresh_subseries
from catalogue.archive.removal import prune
from catalogue.errors import CatalogueError, NotFoundError
from catalogue.messages import say
from catalogue.store import journal, schema
from catalogue.store.database import rows
from catalogue.vocabulary import CORRECTED

Images: TypeAlias = Callable[[Table], str]
"""It gives a relation in SQL with a table's columns and `existed`, which is false for a row that is to go."""

_UNIQUE_NAMES = {"propeller": "name_key", "open_water_test": "label", "regression": "label"}
_SHARED = ("source", "series")
_MOST_NAMED = 5
_SUBSERIES = """
    SELECT series, blades FROM propcat_old_subseries WHERE change = :number
    UNION SELECT series, blades FROM propcat_old_propeller WHERE change = :number AND systematic"""
_SERIES = """
    SELECT series FROM propcat_old_propeller WHERE change = :number AND existed
    UNION SELECT series FROM propcat_old_regression WHERE change = :number AND existed"""

# Each query gives later changes that conflict with the change :number, and what the two have in common.
_SAME_PROPELLER = """
    SELECT later.change, later.name FROM propcat_subject ours JOIN propcat_subject later USING (propeller_id)
    WHERE ours.change = :number AND later.change > :number"""
_NAME_TAKEN = """
    SELECT later.change, 'the name ' || p.name
    FROM propcat_old_propeller ours JOIN propeller p ON p.name_key = ours.name_key
    JOIN propcat_subject later ON later.propeller_id = p.id
    WHERE ours.change = :number AND ours.existed AND later.change > :number"""
_SAME_ROW = """
    SELECT later.change, '{1} ' || ours.label FROM propcat_old_{0} ours JOIN propcat_old_{0} later USING (id)
    WHERE ours.change = :number AND later.change > :number"""
# Any change to a member's tests or particulars also rewrites or marks its curve, so the curves tell the whole story.
# Two changes to a group conflict if either wrote its curve, or if both changed which tests it has: with the one undone,
# the group might need a curve that it never had.
_SAME_GROUP = f"""
    WITH touched AS (
        SELECT DISTINCT change, series, blades_min AS blades, area_ratio_min AS area,
               basis <> 'published' AS from_tests, coalesce(method, '') = '{CORRECTED}' AS spans_areas,
               CASE WHEN propeller_id IS NULL THEN label END AS label,
               EXISTS (SELECT 1 FROM propcat_old_open_water_test WHERE change = r.change)
                   OR EXISTS (SELECT 1 FROM propcat_old_propeller WHERE change = r.change) AS regroups
        FROM propcat_old_regression r WHERE change >= :number AND serves_series)
    SELECT later.change, 'the curves of the series ' || series FROM touched ours JOIN touched later USING (series)
    WHERE ours.change = :number AND later.change > :number AND (
        ours.label = later.label
        OR (coalesce(ours.label, later.label) IS NOT NULL OR ours.regroups AND later.regroups)
           AND ours.from_tests AND later.from_tests
           AND ours.blades = later.blades AND (ours.area = later.area OR ours.spans_areas OR later.spans_areas))"""
# Sources and series come and go with the rows that cite them, which is no conflict. Rewriting one twice is.
_REWRITTEN = """
    SELECT later.change, 'the {0} ' || key
    FROM propcat_old_{0} ours JOIN propcat_old_{0} later USING (key) JOIN {0} USING (key)
    WHERE ours.change = :number AND later.change > :number AND ours.existed AND later.existed
      AND key NOT IN (SELECT key FROM propcat_old_{0} WHERE change > :number AND NOT existed)"""
_OTHER_CONVENTIONS = """
    SELECT later.change, 'the series ' || key
    FROM series today JOIN propcat_old_series former USING (key) JOIN propcat_old_series later USING (key)
    WHERE former.change >= :number AND former.existed AND later.change > :number
      AND (former.pitch_basis, former.area_basis) <> (today.pitch_basis, today.area_basis)
      AND key IN (SELECT series FROM propcat_old_propeller WHERE change = :number AND existed
                  UNION SELECT series FROM propcat_old_regression WHERE change = :number AND existed)"""
_CONFLICTS = (
    _SAME_PROPELLER,
    _NAME_TAKEN,
    _SAME_GROUP,
    _SAME_ROW.format("open_water_test", "the test"),
    _SAME_ROW.format("regression", "the curve"),
    _REWRITTEN.format("source"),
    _REWRITTEN.format("series"),
    _OTHER_CONVENTIONS,
)


def undo(connection: Connection, number: int) -> int:
    """Put back every row as the change found it, as a new change, and return the number of that."""
    change, is_last = _undoable(connection, number)

    def images(table: Table) -> str:
        return f"(SELECT * FROM {journal.twins[table.name].name} WHERE change = {change.change:d})"

    touched = [] if is_last else [series for (series,) in rows(connection, _SERIES, number=change.change)]
    of_one_kind = [series for series in touched if not is_mixed(connection, series)]
    described = Change("undo", f"change {change.change} ({change.action})", undoes=change.change)
    with recorded(connection, described, even_if_empty=True) as number:
        rewind(connection, journal.RECORDED, images, lambda table: _provide_parents(connection, table, images(table)))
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


def _undoable(connection: Connection, number: int) -> tuple[Any, bool]:
    """Return the change whose rows are to be put back, and whether no later one stands; or refuse.

    A change that was undone and then brought back goes by its latest return.
    """
    change, later = _with_later(connection, number)
    undoing = {other.undoes: other for other in later}
    latest = number
    while undo := undoing.get(latest):
        if undo.change not in undoing:
            raise CatalogueError(f"Change {number} is undone already. To bring it back, undo change {undo.change}.")
        latest = undoing[undo.change].change
    if latest != number:
        return _undoable(connection, latest)
    if not change.reversible:
        raise CatalogueError(f"Change {number} ({change.action}) cannot be undone: {_why_not(change)}.")
    standing = _standing(later)
    _refuse_conflicts(connection, number, standing)
    return change, not standing


def _with_later(connection: Connection, number: int) -> tuple[Any, list[Any]]:
    """Return the change, and the later ones that were made on top of it.

    What a restore brought from another database is summed up by that restore, and was not undone by it.
    """
    found = rows(connection, "SELECT * FROM propcat_change WHERE change >= :number ORDER BY change", number=number)
    if not found or found[0].change != number:
        fate = "was purged from the history" if found else "does not exist"
        raise NotFoundError(say("Change {} {}. `history()` lists them.", number, fate))
    by_number, restores, link = {row.change: row for row in found}, set(), found[0]
    while link.brought_by in by_number and link.brought_by not in restores:
        restores.add(link.brought_by)
        link = by_number[link.brought_by]
    return found[0], [r for r in found[1:] if r.change not in restores and r.brought_by in (None, *restores)]


def _standing(later: list[Any]) -> dict[int, Any]:
    """A change and its undo cancel out."""
    standing: dict[int, Any] = {}
    for change in later:
        if standing.pop(change.undoes, None) is None:
            standing[change.change] = change
    return standing


def _refuse_conflicts(connection: Connection, number: int, standing: dict[int, Any]) -> None:
    shared: dict[int, str] = {}
    for query in _CONFLICTS if standing else ():
        shared = {later: what for later, what in rows(connection, query, number=number) if later in standing} | shared
    if not shared:
        return
    newest_first = sorted(shared, reverse=True)
    named = "; ".join(f"change {n} ({standing[n].action}, on {shared[n]})" for n in newest_first[:_MOST_NAMED])
    more = f"; and {len(shared) - _MOST_NAMED} more" if len(shared) > _MOST_NAMED else ""
    way_on: str = say("Set it right with `remove()`, `edit()` or `import()`.")
    if all(standing[later].reversible for later in shared):
        way_on = "Undo that first." if len(shared) == 1 else "Undo those first, in that order."
    raise CatalogueError(
        say("Change {} cannot be undone, as later work depends on it: {}{}. {}", number, named, more, way_on)
    )


def _why_not(change: Any) -> str:
    if change.action == "purge":
        return "what is purged is gone"
    if change.action == "upgrade":
        return "it follows from the program's version"
    return "a restore replaced the whole catalogue, published rows and all"


def rewind(
    connection: Connection, tables: Sequence[Table], images: Images, before_each: Callable[[Table], None] | None = None
) -> None:
    """Make the tables, parents first, as their images show. A source or a series stays while anything cites it.

    `before_each` is called for a table just before rows are put back into it.
    """
    # Setting up a table's triggers takes long even for a statement that meets no row.
    kinds = " UNION ".join(f"SELECT '{table.name}', existed FROM {images(table)} image" for table in tables)
    found = connection.exec_driver_sql(kinds).all()
    coming, going = {name for name, existed in found if existed}, {name for name, existed in found if not existed}
    for table in tables:
        # Rows may have swapped names. No real one starts with a space.
        if (name := _UNIQUE_NAMES.get(table.name)) and table.name in coming | going:
            touched = f"SELECT id FROM {images(table)} image"
            connection.exec_driver_sql(f"UPDATE {table.name} SET {name} = ' ' || id WHERE id IN ({touched})")
    for table in tables:
        if table.name in coming:
            if before_each:
                before_each(table)
            connection.exec_driver_sql(_putting_back(table, images(table)))
    for table in reversed(tables):
        if table.name in going:
            connection.exec_driver_sql(_taking_out(table, images(table)))


def key_of(table: Table) -> str:
    return ", ".join(table.primary_key.columns.keys())


def _putting_back(table: Table, images: str) -> str:
    columns = ", ".join(table.columns.keys())
    values = ", ".join(f"{column.name} = excluded.{column.name}" for column in table.columns if not column.primary_key)
    return f"""INSERT INTO {table.name} ({columns}) SELECT {columns} FROM {images} image WHERE existed
               ON CONFLICT ({key_of(table)}) DO UPDATE SET {values}"""


def _taking_out(table: Table, images: str) -> str:
    unwanted = f"SELECT {key_of(table)} FROM {images} image WHERE NOT existed"
    if table.name in _SHARED:
        citing = [other.name for other in schema.metadata.sorted_tables if table.name in other.columns]
        unwanted += "".join(f" EXCEPT SELECT {table.name} FROM {other}" for other in citing)
    return f"DELETE FROM {table.name} WHERE ({key_of(table)}) IN ({unwanted})"


def _provide_parents(connection: Connection, table: Table, images: str) -> None:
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
    """Make sure of a row, from its latest image if need be, and tell whether it is there now."""
    if connection.scalar(select(_key(table)).where(_key(table) == key)) is not None:
        return True
    twin = journal.twins[table.name]
    images = select(*twin.c[tuple(table.columns.keys())]).where(twin.c[_key(table).name] == key, twin.c.existed)
    if (row := connection.execute(images.order_by(twin.c.change.desc())).mappings().first()) is None:
        return False
    for column, parent in _parents(table):
        if row[column] is not None and not bring_back(connection, parent, row[column]):
            return False
    connection.execute(table.insert(), dict(row))
    return True


def _parents(table: Table) -> list[tuple[str, Table]]:
    """Return the columns that refer to a row of another table by its id or key."""
    keys = (key for key in table.foreign_keys if key.column.name in ("id", "key"))
    return sorted(((key.parent.name, key.column.table) for key in keys), key=lambda link: link[0])


def _key(table: Table) -> Any:
    return table.primary_key.columns[0]
