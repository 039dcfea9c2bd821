"""Storing the company's own entries. The caller holds the transaction, so an import is all or nothing."""

from collections.abc import Callable, Sequence
from itertools import count, repeat
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.fairing import Points
from catalogue.messages import joined, say
from catalogue.store import derived, schema
from catalogue.store.bulk import insert_rows
from catalogue.store.database import driver, rows
from catalogue.store.derived import Record
from catalogue.store.own import fits, propellers, removal
from catalogue.store.own.entries import CurveEntry, Entry, Outcome, Report, TestEntry
from catalogue.store.own.membership import refresh_subseries, series_for
from catalogue.store.own.provenance import Provenance
from catalogue.store.regressions import terms_of
from catalogue.store.vocabulary import name_key

_NEW_TEST = schema.open_water_test.insert().returning(schema.open_water_test.c.id)
_CHUNK = 50_000


def store_entries(
    connection: Connection,
    entries: Sequence[Entry],
    *,
    replace: bool,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    importer = _Importer(connection, replace=replace, progress=progress)
    importer.run(entries)
    return Report(importer.outcomes, importer.notes)


class _Importer:
    """One import. `outcomes` and `notes` are its report; every clash is gathered before any is raised."""

    def __init__(self, connection: Connection, *, replace: bool, progress: Callable[[int, int], None] | None) -> None:
        self._connection, self._replace, self._report_progress = connection, replace, progress
        self._done = self._total = 0
        self._provenance = Provenance(connection)
        self._changed: dict[tuple[Any, ...], Record] = {}
        self.outcomes: list[Outcome] = []
        self.notes: list[str] = []

    def run(self, entries: Sequence[Entry]) -> None:
        problems, self._total = [], sum(len(test.points["j"]) for entry in entries for test in entry.tests)
        for entry in entries:
            try:
                self._store(entry)
            except CatalogueError as error:
                problems.append(say("{}: {}", entry.origin.file, message_of(error)))
        if problems:
            more = [f"… and {len(problems) - 40:,} more."] if len(problems) > 40 else []
            raise CatalogueError(joined("\n", [*problems[:40], *more, "Nothing was imported."]))
        for propeller in self._changed.values():
            self.notes += fits.refresh_group(self._connection, propeller)
        for series, blades in {(p["series"], p["blades"]) for p in self._changed.values() if p["systematic"]}:
            refresh_subseries(self._connection, series, blades)
        removal.prune(self._connection)

    def _store(self, entry: Entry) -> None:
        if entry.name is None:
            if not (series := self._series(entry))["systematic"]:
                raise CatalogueError(say("Coefficients without a `name` need a series other than {}.", series["key"]))
            group = {name: entry.particulars[name] for name in ("blades", "area_ratio")} | {"series": series["key"]}
            for curve in entry.curves:
                self._curve(None, curve, group)
            refresh_subseries(self._connection, series["key"], group["blades"])
            return
        propeller, new = self._propeller(entry)
        before = len(self.outcomes)
        if entry.sections:
            self._geometry(propeller, entry)
        for test in entry.tests:
            self._test(propeller, test, new)
        for curve in entry.curves:
            self._curve(propeller, curve, {})
        if entry.design_point and new:
            point = entry.design_point | {
                "propeller_id": propeller["id"],
                "reference": entry.origin.file,
                "seeded": False,
            }
            self._connection.execute(schema.design_point.insert(), point)
        if not new:
            propellers.narrow_pitch_range(self._connection, propeller["id"])
        alone = new and not propeller["systematic"] and len(entry.tests) < 2
        if not alone and any(outcome.status != "unchanged" for outcome in self.outcomes[before:]):
            self._note_change(propeller)

    def _note_change(self, propeller: Record) -> None:
        group = ("series", "blades", "area_ratio") if propeller["systematic"] else ("id",)
        self._changed[tuple(propeller[name] for name in group)] = propeller

    def _propeller(self, entry: Entry) -> tuple[Record, bool]:
        """The stored propeller that the entry adds to, or a new one, and whether it is new."""
        connection = self._connection
        for row in rows(connection, "SELECT * FROM propeller WHERE name_key = :key", key=name_key(entry.name or "")):
            stored: Record = row._asdict()
            if not (unlike := "; ".join(propellers.differences(connection, stored, entry))):
                return propellers.extended(connection, stored, entry), False
            if stored["seeded"]:
                raise CatalogueError(say("{} is a published propeller with {}. Use another `name`.", row.name, unlike))
            otherwise = say(", or name a test at another pitch with `test`") if "pitch ratio" in unlike else ""
            self._clash(f"{row.name} exists with {unlike}", say(", which removes all that it has{}", otherwise))
            self.outcomes += removal.delete_propeller(connection, stored)
            self._note_change(stored)
            entry = propellers.inheriting(entry, stored)
        propellers.require_particulars(entry)
        return propellers.insert(connection, entry, self._series(entry), self._provenance.cited(entry.origin)), True

    def _series(self, entry: Entry) -> Record:
        return series_for(
            self._connection, entry.particulars, lambda: self._provenance.source(entry.origin), self.notes
        )

    def _geometry(self, propeller: Record, entry: Entry) -> None:
        connection, name, status = self._connection, propeller["name"], "unchanged"
        if not propellers.has_geometry(connection, propeller, entry.sections):
            if propeller["seeded"]:
                raise CatalogueError(say("{} is published, and its geometry cannot change. Use another `name`.", name))
            had = propellers.sections_of(connection, propeller["id"])
            status = self._clash(f"{name} already has another geometry") if had else "added"
            self.outcomes += removal.delete_geometry(connection, propeller)
            sections = [derived.complete_section(section) for section in entry.sections]
            own = {"propeller_id": propeller["id"], "reference": entry.origin.file, "seeded": False}
            connection.execute(schema.blade_section.insert(), [section | own for section in sections])
            propeller |= propellers.updated(connection, propeller, derived.checked_factors(propeller, sections))
        self.outcomes.append(Outcome(name, "geometry", None, len(entry.sections), status, entry.origin.columns))

    def _test(self, propeller: Record, test: TestEntry, new: bool) -> None:
        table, low, high = schema.open_water_test, propeller["pitch_ratio_min"], propeller["pitch_ratio_max"]
        if test.row["pitch_ratio"] is None and high > low:
            raise CatalogueError(
                say("{} has pitch ratios {:g} to {:g}. Give the test's `pitch_ratio`.", propeller["name"], low, high)
            )
        row = test.row | {"pitch_ratio": test.row["pitch_ratio"] or low, "propeller_id": propeller["id"]}
        row["label"] = label = test.label or f"P/D {row['pitch_ratio']:g}"
        others = (
            [] if new else self._connection.execute(select(table).where(table.c.propeller_id == propeller["id"])).all()
        )
        namesake = next((other for other in others if name_key(other.label) == name_key(label)), None)
        status, size = "added", len(test.points["j"])
        if any(self._same_test(other, row, test) for other in others if other is namesake or not test.label):
            status = "unchanged"
        elif namesake is not None:
            if namesake.seeded:
                raise CatalogueError(
                    say("Test {} of {} is published. Name yours with `test`.", label, propeller["name"])
                )
            status = self._clash(
                f"{propeller['name']} already has another test {label!r}", say(", or name this one with `test`")
            )
            removal.delete_tests(self._connection, propeller, [namesake])
        self.outcomes.append(Outcome(propeller["name"], "points", label, size, status, test.origin.columns))
        if status == "unchanged":
            self._progress(size)
            return
        row |= self._provenance.cited(test.origin)
        row["id"] = self._connection.execute(_NEW_TEST, row).scalar_one()
        self._copy("open_water_point", {"test_id": row["id"]}, test.points)
        if test.hub_runs and not propeller["seeded"]:
            self._copy(
                "dummy_hub_run",
                {"propeller_id": propeller["id"], "label": label, "reference": test.origin.file},
                test.hub_runs,
            )
        points = Points(test.points["j"], np.full(size, row["pitch_ratio"]), test.points["kt"], test.points["kq"])
        self.notes += fits.fit_test(self._connection, propeller, row, points).outlier_notes(propeller["name"])

    def _same_test(self, stored: Any, row: Record, test: TestEntry) -> bool:
        if any(getattr(stored, name) != row[name] for name in ("pitch_ratio", "correction")):
            return False
        sql = f"SELECT {', '.join(test.points)} FROM open_water_point WHERE test_id = {stored.id:d} ORDER BY number"
        points = np.array(driver(self._connection).execute(sql).fetchall(), dtype=float).T
        new = np.array(list(test.points.values()))
        return points.shape == new.shape and np.allclose(points, new, rtol=1e-13, atol=0, equal_nan=True)

    def _curve(self, propeller: Record | None, curve: CurveEntry, group: Record) -> None:
        table, name = schema.regression, propeller["name"] if propeller else group["series"]
        mine = (
            table.c.propeller_id == (propeller["id"] if propeller else None),
            table.c.series == (propeller or group)["series"],
        )
        old = self._connection.execute(select(table).where(*mine, table.c.label == curve.label)).first()
        status = "added"
        if old is not None:
            same = sorted(terms_of(self._connection, old.id)) == sorted(curve.terms)
            if same and all(
                getattr(old, column, value) == value for column, value in curve.row.items() if value is not None
            ):
                status = "unchanged"
            elif old.seeded or old.test_id:
                raise CatalogueError(
                    say("{} has a curve {!r} that cannot be replaced. Name yours with `variant`.", name, curve.label)
                )
            else:
                status = self._clash(
                    f"{name} already has another curve {curve.label!r}", say(", or name this one with `variant`")
                )
                self._connection.execute(table.delete().where(table.c.id == old.id))
        if status != "unchanged":
            row = (
                {"basis": "published", "label": curve.label} | group | curve.row | self._provenance.cited(curve.origin)
            )
            fits.store_curve(self._connection, row, propeller, curve.terms)
        self.outcomes.append(Outcome(name, "coefficients", curve.label, len(curve.terms), status, curve.origin.columns))

    def _clash(self, what: str, otherwise: str = "") -> str:
        if not self._replace:
            raise CatalogueError(say("{}. To overwrite it, add `replace=True`{}.", what, otherwise))
        return "replaced"

    def _copy(self, table: str, shared: Record, columns: dict[str, Array]) -> None:
        size = len(next(iter(columns.values())))
        for start in range(0, size, _CHUNK):
            cells = [_cells(values[start : start + _CHUNK]) for values in columns.values()]
            lines = zip(*cells, count(start + 1), repeat(False), *map(repeat, shared.values()))
            insert_rows(self._connection, table, [*columns, "number", "seeded", *shared], lines)
            self._progress(len(cells[0]) if table == "open_water_point" else 0)

    def _progress(self, points: int) -> None:
        self._done += points
        if self._report_progress:
            self._report_progress(self._done, self._total)


def _cells(values: Array) -> list[float | None]:
    empty = np.isnan(values)
    cells: list[float | None] = (np.where(empty, None, values) if empty.any() else values).tolist()  # type: ignore[call-overload]
    return cells
