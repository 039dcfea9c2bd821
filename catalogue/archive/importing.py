"""Storing the company's own entries. The caller holds the transaction, so an import is all or nothing."""

import math
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from itertools import count, groupby, repeat
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, select

from catalogue.archive import membership, propellers, removal
from catalogue.archive.entries import CurveEntry, Entry, Origin, Outcome, Report, TestEntry
from catalogue.archive.fitted import fits
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import Fitted, capped
from catalogue.archive.fitted.group_fits import GroupFits, group_key
from catalogue.archive.history import login
from catalogue.archive.membership import refresh_subseries, series_for
from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.fairing import Points
from catalogue.messages import Hint, joined, say
from catalogue.store import derived, regressions, schema
from catalogue.store.attributes import attributes_of, set_attributes
from catalogue.store.bulk import insert_records, insert_rows
from catalogue.store.database import driver
from catalogue.store.derived import Record
from catalogue.store.names import sections_of
from catalogue.vocabulary import degree_of, name_key


class Provenance:
    """The source rows of one import: one for each citation, made when it is first needed."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._keys: dict[str, str] = {}

    def cited(self, origin: Origin) -> Record:
        """The columns that mark a row as the company's and lead to its source."""
        return {"source": self.source(origin), "reference": origin.file, "seeded": False}

    def source(self, origin: Origin) -> str:
        citation = origin.citation or f"Company data, {origin.file}"
        if citation not in self._keys:
            now = datetime.now(UTC)
            key = self._keys[citation] = f"import-{now:%Y%m%d}-{uuid.uuid4().hex[:10]}"
            row = {"key": key, "citation": citation, "provenance": f"Imported from {origin.file}.", "seeded": False}
            row |= {"imported_by": login(self._connection), "imported_at": f"{now:%Y-%m-%dT%H:%M:%SZ}"}
            self._connection.execute(schema.source.insert(), row)
        return self._keys[citation]


def store_entries(
    connection: Connection,
    entries: Sequence[Entry],
    *,
    replace: bool,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    return _Importer(connection, entries, replace=replace, progress=progress).run()


@dataclass
class _Job:
    """One entry on its way in. `propeller` stays empty for the coefficients of a group.

    `attributes` are those of the propeller that it replaces.
    """

    entry: Entry
    propeller: Record = field(default_factory=dict)
    is_new: bool = False
    outcomes: list[Outcome] = field(default_factory=list)
    problem: str | None = None
    attributes: dict[str, str] = field(default_factory=dict)


class _Importer:
    """One import. Each step is taken for all entries before the next, so that new rows can be written together."""

    def __init__(
        self,
        connection: Connection,
        entries: Sequence[Entry],
        *,
        replace: bool,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._connection, self._replace, self._report_progress = connection, replace, progress
        self._jobs = [_Job(entry) for entry in entries]
        self._stored = propellers.stored_by_key(connection, (entry.name for entry in entries if entry.name))
        self._done, self._total = 0, sum(len(test.points["j"]) for entry in entries for test in entry.tests)
        self._provenance, self._expectations = Provenance(connection), Expectations(connection)
        self._known_series: dict[tuple[Any, ...], Record] = {}
        self._pure_series: set[tuple[str, bool]] = set()
        self._new_tests: list[tuple[_Job, int, NewTest]] = []
        self._changed: dict[tuple[Any, ...], Record] = {}
        self._notes: list[str] = []

    def run(self) -> Report:
        self._for_each(self._propeller)
        insert_records(self._connection, "propeller", [job.propeller for job in self._jobs if job.is_new])
        self._for_each(self._geometry_and_tests)
        if not any(job.problem for job in self._jobs):
            self._store_tests()
        self._for_each(self._curves_and_the_rest)
        self._for_each(self._require_kind_of_series)
        if problems := [job.problem for job in self._jobs if job.problem]:
            more = [f"… and {len(problems) - 40:,} more."] if len(problems) > 40 else []
            raise CatalogueError(joined("\n", [*problems[:40], *more, "Nothing was imported."]))
        self._notes += GroupFits(self._connection, self._expectations).refresh(self._changed.values())
        for series, blades in {(p["series"], p["blades"]) for p in self._changed.values() if p["systematic"]}:
            refresh_subseries(self._connection, series, blades)
        removal.prune(self._connection)
        return Report([outcome for job in self._jobs for outcome in job.outcomes], self._notes)

    def _for_each(self, step: Callable[[_Job], None]) -> None:
        """Every clash is gathered before any is raised."""
        for job in self._jobs:
            try:
                if job.problem is None:
                    step(job)
            except CatalogueError as error:
                job.problem = say("{}: {}", job.entry.origin.file, message_of(error))

    def _propeller(self, job: _Job) -> None:
        """Find the stored propeller that the entry adds to, or make the row of a new one."""
        connection, entry = self._connection, job.entry
        if entry.name is None:
            return
        status = "added"
        if stored := self._stored.get(name_key(entry.name)):
            if not (unlike := "; ".join(propellers.differences(connection, stored, entry))):
                job.propeller = propellers.extended(connection, stored, entry)
                self._note_bare(job, "unchanged" if job.propeller == stored else "added")
                return
            if stored["seeded"]:
                raise CatalogueError(
                    say("{} is a published propeller with {}. Use another `name`.", stored["name"], unlike)
                )
            if entry.is_bare and propellers.has_data(connection, stored):
                raise CatalogueError(
                    f"{stored['name']} exists with {unlike}. A stock list never replaces tests or geometry."
                )
            otherwise = (
                say(", or name a test at another pitch with `test`") if "pitch ratio" in unlike and entry.tests else ""
            )
            if stored["ducted"] and entry.ducted is False and not entry.is_bare:
                otherwise = say("{}; or give the nozzle's thrust as KTN", otherwise)
            if entry.ducted and not stored["ducted"] and not propellers.has_data(connection, stored):
                otherwise = say("{}; or first mark it with `edit()` and `set=ducted=yes`", otherwise)
            status = self._clash(
                f"{stored['name']} exists with {unlike}", say(", which removes all that it has{}", otherwise)
            )
            job.attributes = attributes_of(connection, stored["id"])
            job.outcomes += removal.delete_propeller(connection, stored)
            self._note_change(stored)
            entry = propellers.inheriting(entry, stored)
        propellers.require_particulars(entry)
        job.propeller = propellers.new_row(entry, self._series(entry), self._provenance.cited(entry.origin))
        job.is_new = True
        self._note_bare(job, status)

    def _note_bare(self, job: _Job, status: str) -> None:
        if job.entry.is_bare:
            job.outcomes = [Outcome(job.propeller["name"], "particulars", None, 1, status, job.entry.origin.columns)]

    def _geometry_and_tests(self, job: _Job) -> None:
        if job.attributes:
            set_attributes(self._connection, job.propeller["id"], job.attributes)
        if job.entry.sections:
            self._geometry(job)
        for test in job.entry.tests:
            self._test(job, test)

    def _store_tests(self) -> None:
        if not self._new_tests:
            return
        try:
            tests = [test for _, _, test in self._new_tests]
            fitted = store_tests(self._connection, self._expectations, tests, self._progress)
        except CatalogueError as error:
            raise CatalogueError(say("{}\nNothing was imported.", message_of(error))) from None
        notes = []
        for (job, line, _), fit in zip(self._new_tests, fitted, strict=True):
            kt_rms, kq_rms = fit.fairing.rms
            job.outcomes[line] = job.outcomes[line]._replace(kt_rms=kt_rms, kq_rms=kq_rms)
            notes += fit.notes(job.propeller["name"])
        self._notes += capped(notes)

    def _curves_and_the_rest(self, job: _Job) -> None:
        entry, propeller = job.entry, job.propeller
        if entry.name is None:
            if not (series := self._series(entry))["systematic"]:
                raise CatalogueError(say("Coefficients without a `name` need a series other than {}.", series["key"]))
            group = {name: entry.particulars[name] for name in ("blades", "area_ratio")} | {"series": series["key"]}
            job.outcomes += [self._curve(None, curve, group) for curve in entry.curves]
            refresh_subseries(self._connection, series["key"], group["blades"])
            return
        job.outcomes += [self._curve(propeller, curve, {}) for curve in entry.curves]
        if entry.design_point and job.is_new:
            own = {"propeller_id": propeller["id"], "reference": entry.origin.file, "seeded": False}
            self._connection.execute(schema.design_point.insert(), entry.design_point | own)
        if not job.is_new and not entry.is_bare:
            propellers.narrow_pitch_range(self._connection, propeller["id"])
        alone = job.is_new and not propeller["systematic"] and len(entry.tests) < 2
        if not alone and any(outcome.status != "unchanged" for outcome in job.outcomes):
            self._note_change(propeller)

    def _require_kind_of_series(self, job: _Job) -> None:
        """Asked once all is stored, since one import may bring both kinds, or replace a whole series by the other."""
        series = job.propeller.get("series") or job.entry.particulars["series"]
        ducted = bool(job.propeller.get("ducted", job.entry.ducted))
        if (series, ducted) in self._pure_series:
            return
        if clash := membership.series_clash(self._connection, job.entry.name or "This curve", series, ducted=ducted):
            in_a_nozzle = say("add `ducted=True`") if job.entry.ducted is None else "add the nozzle's thrust as KTN"
            otherwise = "" if ducted else say(" If it has a nozzle, {}.", in_a_nozzle)
            raise CatalogueError(say("{}. Give it another `series`.{}", clash, otherwise))
        self._pure_series.add((series, ducted))

    def _note_change(self, propeller: Record) -> None:
        self._changed[group_key(propeller)] = propeller

    def _series(self, entry: Entry) -> Record:
        key = tuple(entry.particulars.get(name) for name in ("series", "pitch_basis", "area_basis"))
        if key not in self._known_series:
            source = partial(self._provenance.source, entry.origin)
            self._known_series[key] = series_for(self._connection, entry.particulars, source, self._notes)
        return self._known_series[key]

    def _geometry(self, job: _Job) -> None:
        propeller, entry = job.propeller, job.entry
        connection, name, status = self._connection, propeller["name"], "unchanged"
        if not propellers.has_geometry(connection, propeller, entry.sections):
            if propeller["seeded"]:
                raise CatalogueError(say("{} is published, and its geometry cannot change. Use another `name`.", name))
            had = sections_of(connection, propeller["id"])
            status = self._clash(f"{name} already has another geometry") if had else "added"
            job.outcomes += removal.delete_geometry(connection, propeller)
            sections = [derived.complete_section(section) for section in entry.sections]
            own = {"propeller_id": propeller["id"], "reference": entry.origin.file, "seeded": False}
            connection.execute(schema.blade_section.insert(), [section | own for section in sections])
            propeller |= propellers.updated(connection, propeller, derived.checked_factors(propeller, sections))
        job.outcomes.append(Outcome(name, "geometry", None, len(entry.sections), status, entry.origin.columns))

    def _test(self, job: _Job, test: TestEntry) -> None:
        """A test that is to be stored waits for all the others."""
        propeller = job.propeller
        table, low, high = schema.open_water_test, propeller["pitch_ratio_min"], propeller["pitch_ratio_max"]
        if test.row["pitch_ratio"] is None and high > low:
            raise CatalogueError(
                say("{} has pitch ratios {:g} to {:g}. Give the test's `pitch_ratio`.", propeller["name"], low, high)
            )
        row = test.row | {"pitch_ratio": test.row["pitch_ratio"] or low, "propeller_id": propeller["id"]}
        row["label"] = label = test.label or f"P/D {row['pitch_ratio']:g}"
        if any(
            done.part == "points" and done.status != "removed" and name_key(done.label or "") == name_key(label)
            for done in job.outcomes
        ):
            raise CatalogueError(
                f"{propeller['name']} has two tests named {label!r}. Tell them apart in a column headed test."
            )
        others = (
            []
            if job.is_new
            else self._connection.execute(select(table).where(table.c.propeller_id == propeller["id"])).all()
        )
        namesake = next((other for other in others if name_key(other.label) == name_key(label)), None)
        status, size = "added", len(test.points["j"])
        if same := [t for t in others if (t is namesake or not test.label) and self._same_test(t, row, test)]:
            status, label = "unchanged", same[0].label
        elif namesake is not None:
            if namesake.seeded:
                raise CatalogueError(
                    say("Test {} of {} is published. Name yours with `test`.", label, propeller["name"])
                )
            status = self._clash(
                f"{propeller['name']} already has another test {label!r}", say(", or name this one with `test`")
            )
            method = select(schema.regression.c.method).where(schema.regression.c.test_id == namesake.id)
            if degree := degree_of(self._connection.scalar(method)):
                again = say("`fit()` with `degree` chooses it again.")
                self._notes.append(
                    say(
                        "{}, {}: the fit of degree {} goes with the old points. {}",
                        propeller["name"],
                        label,
                        degree,
                        again,
                    )
                )
            removal.delete_tests(self._connection, propeller, [namesake])
        job.outcomes.append(Outcome(propeller["name"], "points", label, size, status, test.origin.columns))
        if status == "unchanged":
            self._progress(size)
        else:
            waiting = NewTest(propeller, row | self._provenance.cited(test.origin), test)
            self._new_tests.append((job, len(job.outcomes) - 1, waiting))

    def _same_test(self, stored: Any, row: Record, test: TestEntry) -> bool:
        if any(getattr(stored, name) != row[name] for name in ("pitch_ratio", "correction")):
            return False
        sql = f"SELECT {', '.join(test.points)} FROM open_water_point WHERE test_id = {stored.id:d} ORDER BY number"
        points = np.array(driver(self._connection).execute(sql).fetchall(), dtype=float).T
        new = np.array(list(test.points.values()))
        return points.shape == new.shape and np.allclose(points, new, rtol=1e-13, atol=0, equal_nan=True)

    def _curve(self, propeller: Record | None, curve: CurveEntry, group: Record) -> Outcome:
        table, name = schema.regression, propeller["name"] if propeller else group["series"]
        mine = (
            table.c.propeller_id == (propeller["id"] if propeller else None),
            table.c.series == (propeller or group)["series"],
        )
        old = self._connection.execute(select(table).where(*mine, table.c.label == curve.label)).first()
        status = "added"
        if old is not None:
            same = sorted(regressions.terms_of(self._connection, old.id)) == sorted(curve.terms)
            if (
                same
                and old.outdated_by is None
                and all(
                    getattr(old, column, value) == value for column, value in curve.row.items() if value is not None
                )
            ):
                status = "unchanged"
            elif old.seeded or old.basis == "fitted":
                raise CatalogueError(
                    say("{} has a curve {!r} that cannot be replaced. Name yours with `variant`.", name, curve.label)
                )
            else:
                other = f"{name} already has another curve {curve.label!r}"
                checked_again = same and old.outdated_by is not None
                status = (
                    "replaced" if checked_again else self._clash(other, Hint(say(", or name this one with `variant`")))
                )
                self._connection.execute(table.delete().where(table.c.id == old.id))
        if status != "unchanged":
            row = (
                {"basis": "published", "label": curve.label} | group | curve.row | self._provenance.cited(curve.origin)
            )
            fits.store_curves(self._connection, [fits.NewCurve(row, propeller, curve.terms)])
        return Outcome(name, "coefficients", curve.label, len(curve.terms), status, curve.origin.columns)

    def _clash(self, what: str, otherwise: str = "") -> str:
        if not self._replace:
            raise CatalogueError(say("{}. To overwrite it, add `replace=True`{}.", what, otherwise))
        return "replaced"

    def _progress(self, points: int) -> None:
        self._done += points
        if self._report_progress:
            self._report_progress(self._done, self._total)


_CHUNK = 50_000


class NewTest(NamedTuple):
    """`row` has all columns of open_water_test but the id."""

    propeller: Record
    row: Record
    entry: TestEntry


def store_tests(
    connection: Connection, expectations: Expectations, tests: Sequence[NewTest], stored: Callable[[int], None]
) -> list[Fitted]:
    """`stored` is told each time some more points are."""
    tested = [fits.Tested(test.propeller, test.row, points_of(test.entry, test.row["pitch_ratio"])) for test in tests]
    expectations.read_for([test.propeller for test in tests])
    # The fits need no database, so they are made while it checks the points.
    with ThreadPoolExecutor(max_workers=1) as aside:
        fitting = aside.submit(fits.automatic_fits, expectations, tested)
        _store_measurements(connection, tests, stored)
        fitted = fitting.result()
    fits.store_fits(connection, tested, fitted)
    return fitted


def _store_measurements(connection: Connection, tests: Sequence[NewTest], stored: Callable[[int], None]) -> None:
    insert_records(connection, "open_water_test", [test.row for test in tests])
    for columns, alike in groupby(tests, key=lambda test: list(test.entry.points)):
        lines = (line for test in alike for line in _lines(test.entry.points, [test.row["id"]], stored))
        insert_rows(connection, "open_water_point", [*columns, "number", "seeded", "test_id"], lines)
    for propeller, row, entry in tests:
        if entry.hub_runs and not propeller["seeded"]:
            shared = {"propeller_id": propeller["id"], "label": row["label"], "reference": entry.origin.file}
            runs = _lines(entry.hub_runs, list(shared.values()), lambda _: None)
            insert_rows(connection, "dummy_hub_run", [*entry.hub_runs, "number", "seeded", *shared], runs)


def points_of(test: TestEntry, pitch_ratio: float) -> Points:
    j, kt, kq = (test.points[name] for name in ("j", "kt", "kq"))
    return Points(j, np.full_like(j, pitch_ratio), kt, kq, ktn=test.points.get("ktn"))


def _lines(columns: dict[str, Array], shared: list[Any], stored: Callable[[int], None]) -> Iterator[tuple[Any, ...]]:
    """The values of each row, then its number, that it is not seeded, and what all rows share."""
    for start in range(0, len(next(iter(columns.values()))), _CHUNK):
        cells = [_cells(values[start : start + _CHUNK]) for values in columns.values()]
        yield from zip(*cells, count(start + 1), repeat(False), *map(repeat, shared))
        stored(len(cells[0]))


def _cells(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
