"""Reports for the admin."""

from typing import TYPE_CHECKING, Any

from catalogue.admin.lifecycle import revision, seeds_are_current
from catalogue.messages import say
from catalogue.store.database import Database, rows
from catalogue.store.resources import revisions
from catalogue.table import Table, tabulate

if TYPE_CHECKING:
    from catalogue.store.seeds.seeder import Difference

_COUNTS = {
    "series": "series",
    "propellers": "propeller",
    "own_propellers": "propeller WHERE NOT seeded",
    "tests": "open_water_test",
    "own_tests": "open_water_test WHERE NOT seeded",
    "points": "open_water_point",
    "curves": "regression",
}


def status(database: Database) -> Table:
    """Report the state of a database as it is, without creating or upgrading it."""
    newest = revisions()[-1]
    report: dict[str, Any] = {"database": str(database), "schema": None, "newest_schema": newest, "seeds": None}
    report |= dict.fromkeys(_COUNTS)
    if database.path is None or database.path.exists():
        with database.snapshot() as connection:
            report["schema"] = revision(database, connection)
            if report["schema"] == newest:
                report["seeds"] = "current" if seeds_are_current(connection) else "stale"
                report |= {name: rows(connection, f"SELECT count(*) FROM {of}")[0][0] for name, of in _COUNTS.items()}
    notes = [] if report["seeds"] == "current" else [say("It is not up to date. Run `db init()`.")]
    return tabulate(report, [report], notes)


def seed_report(differences: "list[Difference]") -> Table:
    changes = [
        {"table": d.table.name, "added": len(d.missing), "updated": len(d.changed), "removed": len(d.surplus)}
        for d in differences
        if len(d)
    ]
    return tabulate(
        ("table", "added", "updated", "removed"), changes, [] if changes else ["The seeds were up to date."]
    )
