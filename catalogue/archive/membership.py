"""Which series an own propeller goes into, and keeping that series' description in step with its members."""

from collections.abc import Callable
from difflib import get_close_matches

from sqlalchemy import Connection

from catalogue.archive.entries import COMPANY
from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store import derived, schema
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.names import sections_of
from catalogue.vocabulary import COMBINED, CORRECTED

_KINDS = {False: "open", True: "ducted"}
_MOST_SAMPLED = 200
"""How many members a series' description is taken from."""
# Fitted curves are left out: they follow their tests, and may be about to be made again.
_GIVEN_CURVES = f"""
    SELECT label FROM regression r WHERE basis <> 'fitted' AND coalesce(method, '') <> '{CORRECTED}'
    AND EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn') <> :ducted"""
_UNLIKE_MEMBER = """
    SELECT name FROM propeller WHERE series = :series AND (systematic OR seeded) AND ducted <> :ducted LIMIT 1"""
_UNLIKE_GROUP = f"{_GIVEN_CURVES} AND series = :series AND propeller_id IS NULL LIMIT 1"
_UNLIKE_CURVE = f"{_GIVEN_CURVES} AND propeller_id = :id LIMIT 1"
_UNLIKE_TEST = """
    SELECT label FROM open_water_test t WHERE propeller_id = :id
    AND EXISTS (SELECT 1 FROM open_water_point WHERE test_id = t.id AND ktn IS NOT NULL) <> :ducted LIMIT 1"""


def series_for(connection: Connection, given: Record, source: Callable[[], str], notes: list[str]) -> Record:
    """Return the series that the particulars name, and store it if it is new. `source` gives its source's key."""
    series, is_new = described_series(connection, given)
    if is_new:
        series["source"] = source()
        connection.execute(schema.series.insert(), {name: series[name] for name in series if name != "systematic"})
        if (key := series["key"]) != COMPANY:
            notes.append(f"{key} is a new series, with {series['pitch_basis']} pitch and {series['area_basis']} area.")
    return series


def described_series(connection: Connection, given: Record) -> tuple[Record, bool]:
    """Return its row as it is or would be, and whether it is new. Its members must share its conventions."""
    key = given.get("series") or COMPANY
    if found := rows(connection, "SELECT * FROM series WHERE key = :key", key=key):
        series: Record = found[0]._asdict()
    else:
        published = [row.key for row in rows(connection, "SELECT key FROM series WHERE seeded")]
        if close := get_close_matches(key, [*published, COMBINED], n=1, cutoff=0.85):
            raise CatalogueError(f"{key!r} is too like {close[0]!r} to be the name of a new series.")
        series = {"key": key, "name": key, "seeded": False} | derived.SAME_AREA
        own = {} if key == COMPANY else given
        series |= {"pitch_basis": own.get("pitch_basis", "0.7r"), "area_basis": own.get("area_basis", "expanded")}
    for basis in ("pitch_basis", "area_basis"):
        if key != COMPANY and given.get(basis, series[basis]) != series[basis]:
            raise CatalogueError(
                f"The {basis.replace('_', ' ')} of the {key} series is {series[basis]}. Convert to that."
            )
    return series | {"systematic": key != COMPANY}, not found


def _unlike_in_series(connection: Connection, series: str, *, ducted: bool) -> str | None:
    """Name a member or a group's curve that is of the other kind. The one-off propellers may be of both."""
    if series == COMPANY:
        return None
    if members := rows(connection, _UNLIKE_MEMBER, series=series, ducted=ducted):
        return str(members[0].name)
    curves = rows(connection, _UNLIKE_GROUP, series=series, ducted=ducted)
    return f"the curve {curves[0].label!r}" if curves else None


def is_mixed(connection: Connection, series: str) -> bool:
    """Tell whether the series holds both open and ducted propellers."""
    return all(_unlike_in_series(connection, series, ducted=ducted) for ducted in (False, True))


def series_clash(connection: Connection, name: str, series: str, *, ducted: bool) -> str | None:
    """Say why a propeller or a curve of this kind cannot be in the series, if it cannot."""
    if (other := _unlike_in_series(connection, series, ducted=ducted)) is None:
        return None
    ours, theirs = _KINDS[ducted], _KINDS[not ducted]
    return f"{name} is {ours}, but {other} in the series {series} is {theirs}, and a series holds only one kind"


def require_data_of_kind(connection: Connection, name: str, number: int, *, ducted: bool) -> None:
    """Require a nozzle's thrust in all of a ducted propeller's tests and coefficients, and in none of an open one's."""
    for what, sql in (("test", _UNLIKE_TEST), ("curve", _UNLIKE_CURVE)):
        if found := rows(connection, sql, id=number, ducted=ducted):
            raise CatalogueError(
                say(
                    "{} cannot be {}: its {} {!r} has {}KTN. `import()` the right figures with `replace=True`.",
                    *(name, _KINDS[ducted], what, found[0].label, "no " if ducted else ""),
                )
            )


def refresh_subseries(connection: Connection, series: str, blades: int) -> None:
    """A seeded description stands; the company's own follows the members and curves that there now are."""
    table, where = schema.subseries, {"series": series, "blades": blades}
    connection.execute(table.delete().where(table.c.series == series, table.c.blades == blades, ~table.c.seeded))
    if rows(connection, "SELECT 1 FROM subseries WHERE series = :series AND blades = :blades", **where):
        return
    members = "FROM propeller WHERE systematic AND series = :series AND blades = :blades"
    areas = f"""SELECT min(area_ratio), max(area_ratio) FROM (SELECT area_ratio {members} UNION ALL
                SELECT area_ratio_min FROM regression
                WHERE serves_series AND series = :series AND blades_min = :blades) a"""
    low, high = rows(connection, areas, **where)[0]
    if low is None:
        return
    sample = [
        (member._asdict(), sections_of(connection, member.id))
        for member in rows(connection, f"SELECT * {members} ORDER BY id LIMIT {_MOST_SAMPLED}", **where)
    ]
    row = (derived.subseries(sample) if sample else where) | {"tested_area_min": low, "tested_area_max": high}
    connection.execute(table.insert(), row | {"seeded": False})
