"""Taking the company's own entries out again."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, text

from catalogue.archive.entries import Outcome, Report
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.group_fits import GroupFits
from catalogue.archive.membership import refresh_subseries
from catalogue.archive.propellers import narrow_pitch_range
from catalogue.errors import CatalogueError, InputError, NotFoundError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.names import find_propeller, find_series
from catalogue.vocabulary import name_key


def remove(
    connection: Connection, *, name: str | None, test: str | None, variant: str | None, series: str | None
) -> Report:
    if name is not None and series is None and None in (test, variant):
        return _remove_from(connection, find_propeller(connection, name)._asdict(), test, variant)
    if name is None and test is None and series is not None and variant is not None:
        return Report(_remove_series_curve(connection, find_series(connection, series).key, variant))
    raise InputError(say("Give a name, with `test` or `variant` if you like, or else `series` with `variant`."))


def _remove_from(connection: Connection, propeller: Record, test: str | None, variant: str | None) -> Report:
    """Remove one test, one curve, or else all that is the company's: the propeller too, unless it is published."""
    if test is not None:
        tests = _own(connection, "open_water_test", propeller)
        outcomes = delete_tests(connection, propeller, [_labelled(tests, test, "test")])
    elif variant is not None:
        curves = [curve for curve in _own(connection, "regression", propeller) if curve.basis != "fitted"]
        outcomes = _delete_curves(connection, propeller["name"], [_labelled(curves, variant, "imported curve")])
    elif not (outcomes := delete_propeller(connection, propeller)):
        raise CatalogueError(f"{propeller['name']} is published, and has nothing of the company's to remove.")
    narrow_pitch_range(connection, propeller["id"])
    notes = GroupFits(connection, Expectations(connection)).refresh([propeller])
    prune(connection)
    return Report(outcomes, notes)


def _remove_series_curve(connection: Connection, series: str, variant: str) -> list[Outcome]:
    sql = "SELECT * FROM regression WHERE series = :series AND propeller_id IS NULL AND NOT seeded"
    curve = _labelled(rows(connection, sql, series=series), variant, "curve")
    outcomes = _delete_curves(connection, series, [curve])
    refresh_subseries(connection, series, curve.blades_min)
    prune(connection)
    return outcomes


def delete_propeller(connection: Connection, propeller: Record) -> list[Outcome]:
    outcomes = delete_tests(connection, propeller, _own(connection, "open_water_test", propeller))
    outcomes += _delete_curves(connection, propeller["name"], _own(connection, "regression", propeller))
    if not propeller["seeded"]:
        connection.execute(text("DELETE FROM propeller WHERE id = :id"), {"id": propeller["id"]})
        outcomes.append(Outcome(propeller["name"], "propeller", None, 1, "removed"))
    return outcomes


def delete_geometry(connection: Connection, propeller: Record) -> list[Outcome]:
    """A curve that was estimated from the blade goes with it."""
    connection.execute(text("DELETE FROM blade_section WHERE propeller_id = :id"), {"id": propeller["id"]})
    estimates = [curve for curve in _own(connection, "regression", propeller) if curve.basis == "estimated"]
    return _delete_curves(connection, propeller["name"], estimates)


def delete_tests(connection: Connection, propeller: Record, tests: Sequence[Any]) -> list[Outcome]:
    outcomes = []
    for test in tests:
        which = {"id": test.id, "propeller": propeller["id"], "label": test.label}
        connection.execute(text("DELETE FROM regression WHERE test_id = :id"), which)
        connection.execute(
            text("DELETE FROM dummy_hub_run WHERE propeller_id = :propeller AND label = :label AND NOT seeded"), which
        )
        points = connection.execute(text("DELETE FROM open_water_point WHERE test_id = :id"), which).rowcount
        connection.execute(text("DELETE FROM open_water_test WHERE id = :id"), which)
        outcomes.append(Outcome(propeller["name"], "points", test.label, points, "removed"))
    return outcomes


def prune(connection: Connection) -> None:
    """Drop the company's series and import records that nothing refers to any more."""
    for table, users in (
        ("series", ("propeller", "regression", "subseries")),
        ("source", ("series", "propeller", "open_water_test", "regression")),
    ):
        unused = " EXCEPT ".join([f"SELECT key FROM {table}", *(f"SELECT {table} FROM {user}" for user in users)])
        ours = " AND imported_at IS NOT NULL" if table == "source" else ""
        connection.execute(text(f"DELETE FROM {table} WHERE NOT seeded{ours} AND key IN ({unused})"))


def _own(connection: Connection, table: str, propeller: Record) -> list[Any]:
    sql = f"SELECT * FROM {table} WHERE propeller_id = :id AND NOT seeded ORDER BY id"
    return rows(connection, sql, id=propeller["id"])


def _labelled(found: Sequence[Any], label: str, what: str) -> Any:
    for row in found:
        if name_key(row.label) == name_key(label):
            return row
    raise NotFoundError(
        f"The company has no {what} {label!r} there. It has: {', '.join(r.label for r in found[:20]) or 'none'}."
    )


def _delete_curves(connection: Connection, name: str, curves: Sequence[Any]) -> list[Outcome]:
    for curve in curves:
        connection.execute(text("DELETE FROM regression WHERE id = :id"), {"id": curve.id})
    return [Outcome(name, "curve", curve.label, 1, "removed") for curve in curves]
