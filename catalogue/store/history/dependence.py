"""Whether a change can be undone: which later ones still stand, and which of those depend on it."""

from typing import Any, NamedTuple

from sqlalchemy import Connection

from catalogue.errors import CatalogueError, NotFoundError
from catalogue.hydro.fitting.methods import CORRECTED
from catalogue.messages import say
from catalogue.store.database import rows

_MOST_NAMED = 5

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


class Undoable(NamedTuple):
    """The change whose rows are to be put back, and whether no later one stands."""

    change: Any
    is_last: bool


def undoable(connection: Connection, number: int) -> Undoable:
    """Refuses what cannot be undone. A change that was undone and then brought back goes by its latest return."""
    change, later = _with_later(connection, number)
    undoing = {other.undoes: other for other in later}
    latest = number
    while undo := undoing.get(latest):
        if undo.change not in undoing:
            raise CatalogueError(f"Change {number} is undone already. To bring it back, undo change {undo.change}.")
        latest = undoing[undo.change].change
    if latest != number:
        return undoable(connection, latest)
    if not change.reversible:
        raise CatalogueError(f"Change {number} ({change.action}) cannot be undone: {_why_not(change)}.")
    standing = _standing(later)
    _refuse_conflicts(connection, number, standing)
    return Undoable(change, is_last=not standing)


def _with_later(connection: Connection, number: int) -> tuple[Any, list[Any]]:
    """The change, and the later ones that were made on top of it.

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
