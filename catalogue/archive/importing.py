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

from catalogue.archive import propellers, removal
from catalogue.archive.entries import CurveEntry, Entry, Origin, Outcome, Report, TestEntry
from catalogue.archive.fitted import fits
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import OpenWaterTest, capped
from catalogue.archive.fitted.group_fits import GroupFits, group_key
from catalogue.archive.history import login
from catalogue.archive.membership import refresh_subseries, series_clash, series_for
from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.arrays import Array
from catalogue.messages import Hint, joined, say
from catalogue.store import derived, regressions, schema
from catalogue.store.attributes import attributes_of, set_attributes
from catalogue.store.bulk import insert_records, insert_rows
from catalogue.store.database import driver
from catalogue.store.derived import Record
from catalogue.store.names import sections_of
from catalogue.vocabulary import degree_of, name_key

_MOST_PROBLEMS = 40
_POINTS_AT_ONCE = 50_000


def store_entries(
    connection: Connection,
    entries: Sequence[Entry],
    *,
    replace: bool,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """`progress` is called with the number of points stored so far and the number that there are."""
    return _Importer(connection, entries, replace=replace, progress=progress).run()


@dataclass
class _Job:
    """One entry on its way in. `propeller` stays empty for the coefficients of a group."""

    entry: Entry
    propeller: Record = field(default_factory=dict)
    is_new: bool = False
    outcomes: list[Outcome] = field(default_factory=list)
    problem: str | None = None
    inherited_attributes: dict[str, str] = field(default_factory=dict)


class _NewTest(NamedTuple):
    """A test that waits to be stored. `row` is for open_water_test, and `line` is its place in the job's outcomes."""

    job: _Job
    line: int
    entry: TestEntry
    row: Record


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
        self._expectations = Expectations(connection)
        self._source_keys: dict[str, str] = {}
        self._known_series: dict[tuple[object, ...], Record] = {}
        self._series_of_one_kind: set[tuple[str, bool]] = set()
        self._new_tests: list[_NewTest] = []
        self._changed_groups: dict[tuple[object, ...], Record] = {}
        self._notes: list[str] = []

    def run(self) -> Report:
        self._for_each(self._find_or_make_propeller)
        insert_records(self._connection, "propeller", [job.propeller for job in self._jobs if job.is_new])
        self._for_each(self._add_geometry_and_tests)
        if self._new_tests and not any(job.problem for job in self._jobs):
            try:
                self._store_and_fit_tests()
            except CatalogueError as error:
                raise CatalogueError(say("{}\nNothing was imported.", message_of(error))) from None
        self._for_each(self._add_curves_and_finish)
        self._for_each(self._require_kind_of_series)
        if problems := [job.problem for job in self._jobs if job.problem]:
            more = f"… and {len(problems) - _MOST_PROBLEMS:,} more." if len(problems) > _MOST_PROBLEMS else None
            raise CatalogueError(joined("\n", [*problems[:_MOST_PROBLEMS], more, "Nothing was imported."]))
        self._notes += GroupFits(self._connection, self._expectations).refresh(self._changed_groups.values())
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

    def _find_or_make_propeller(self, job: _Job) -> None:
        """Find the stored propeller that the entry adds to, or make the row of a new one."""
        connection, entry = self._connection, job.entry
        if entry.name is None:
            return
        if not (stored := self._stored.get(name_key(entry.name))):
            status = "added"
            self._make_propeller(job, entry)
        elif unlike := "; ".join(propellers.differences(connection, stored, entry)):
            status = "replaced"
            self._require_replaceable(entry, stored, unlike)
            job.inherited_attributes = attributes_of(connection, stored["id"])
            job.outcomes += removal.delete_propeller(connection, stored)
            self._changed_groups[group_key(stored)] = stored
            self._make_propeller(job, propellers.inheriting(entry, stored))
        else:
            job.propeller = propellers.extended(connection, stored, entry)
            status = "unchanged" if job.propeller == stored else "added"
        if entry.is_bare:
            job.outcomes = [Outcome(job.propeller["name"], "particulars", None, 1, status, entry.origin.columns)]

    def _make_propeller(self, job: _Job, entry: Entry) -> None:
        if lacking := propellers.lacking_particulars(entry):
            raise CatalogueError(say("{} is new, so it needs {}, as options or as columns.", entry.name, lacking))
        job.propeller = propellers.new_row(entry, self._series(entry), self._cited(entry.origin))
        job.is_new = True

    def _require_replaceable(self, entry: Entry, stored: Record, unlike: str) -> None:
        name, has_data = stored["name"], propellers.has_data(self._connection, stored)
        if stored["seeded"]:
            raise CatalogueError(say("{} is a published propeller with {}. Use another `name`.", name, unlike))
        if entry.is_bare and has_data:
            raise CatalogueError(f"{name} exists with {unlike}. A stock list never replaces tests or geometry.")
        ways_on = [", which removes all that it has"]
        if "pitch ratio" in unlike and entry.tests:
            ways_on.append(say(", or name a test at another pitch with `test`"))
        if stored["ducted"] and entry.ducted is False and not entry.is_bare:
            ways_on.append("; or give the nozzle's thrust as KTN")
        if entry.ducted and not stored["ducted"] and not has_data:
            ways_on.append(say("; or first mark it with `edit()` and `set=ducted=yes`"))
        self._require_replace(f"{name} exists with {unlike}", joined("", ways_on))

    def _add_geometry_and_tests(self, job: _Job) -> None:
        if job.inherited_attributes:
            set_attributes(self._connection, job.propeller["id"], job.inherited_attributes)
        if job.entry.sections:
            self._add_geometry(job)
        for test in job.entry.tests:
            self._queue_test(job, test)

    def _add_geometry(self, job: _Job) -> None:
        propeller, entry = job.propeller, job.entry
        connection, name, status = self._connection, propeller["name"], "unchanged"
        if not propellers.has_geometry(connection, propeller, entry.sections):
            if propeller["seeded"]:
                raise CatalogueError(say("{} is published, and its geometry cannot change. Use another `name`.", name))
            status = "added"
            if sections_of(connection, propeller["id"]):
                self._require_replace(f"{name} already has another geometry")
                status = "replaced"
            job.outcomes += removal.delete_geometry(connection, propeller)
            sections = [derived.complete_section(section) for section in entry.sections]
            connection.execute(schema.blade_section.insert(), [section | _part_of(job) for section in sections])
            propeller |= propellers.updated(connection, propeller, derived.checked_factors(propeller, sections))
        job.outcomes.append(Outcome(name, "geometry", None, len(entry.sections), status, entry.origin.columns))

    def _queue_test(self, job: _Job, test: TestEntry) -> None:
        """Decide whether the test is new, there already or a replacement. One that is to be stored waits for all."""
        connection, propeller, table = self._connection, job.propeller, schema.open_water_test
        row = test.row_for(propeller) | {"propeller_id": propeller["id"]}
        name, label = propeller["name"], row["label"]
        earlier = [done.label or "" for done in job.outcomes if done.part == "points" and done.status != "removed"]
        if name_key(label) in map(name_key, earlier):
            raise CatalogueError(f"{name} has two tests named {label!r}. Tell them apart in a column headed test.")
        stored = [] if job.is_new else connection.execute(select(table).filter_by(propeller_id=propeller["id"])).all()
        namesake = next((other for other in stored if name_key(other.label) == name_key(label)), None)
        candidates = [other for other in stored if other is namesake or not test.label]
        status, size = "added", len(test.points["j"])
        if same := next((other for other in candidates if _is_same_test(connection, other, row, test)), None):
            status, label = "unchanged", same.label
        elif namesake is not None:
            status = "replaced"
            self._delete_namesake(propeller, namesake, label)
        job.outcomes.append(Outcome(name, "points", label, size, status, test.origin.columns))
        if status == "unchanged":
            self._count_stored(size)
        else:
            self._new_tests.append(_NewTest(job, len(job.outcomes) - 1, test, row | self._cited(test.origin)))

    def _delete_namesake(self, propeller: Record, namesake: Any, label: str) -> None:
        name, curve = propeller["name"], schema.regression.c
        if namesake.seeded:
            raise CatalogueError(say("Test {} of {} is published. Name yours with `test`.", label, name))
        self._require_replace(f"{name} already has another test {label!r}", say(", or name this one with `test`"))
        if degree := degree_of(self._connection.scalar(select(curve.method).where(curve.test_id == namesake.id))):
            lost = f"{name}, {label}: the fit of degree {degree} goes with the old points."
            self._notes.append(say("{} `fit()` with `degree` chooses it again.", lost))
        removal.delete_tests(self._connection, propeller, [namesake])

    def _store_and_fit_tests(self) -> None:
        insert_records(self._connection, "open_water_test", [new.row for new in self._new_tests])
        tests = [OpenWaterTest.of(new.job.propeller, new.row, new.entry.points) for new in self._new_tests]
        self._expectations.read_for([test.propeller for test in tests])
        # The fits need no database, so they are made while it checks the points.
        with ThreadPoolExecutor(max_workers=1) as aside:
            fitting = aside.submit(fits.automatic_fits, self._expectations, tests)
            self._store_points()
            fitted = fitting.result()
        fits.store_fits(self._connection, tests, fitted)
        notes = []
        for (job, line, _, _), fit in zip(self._new_tests, fitted, strict=True):
            kt_rms, kq_rms = fit.fairing.rms
            job.outcomes[line] = job.outcomes[line]._replace(kt_rms=kt_rms, kq_rms=kq_rms)
            notes += fit.notes(job.propeller["name"])
        self._notes += capped(notes)

    def _store_points(self) -> None:
        connection = self._connection
        for columns, alike in groupby(self._new_tests, key=lambda new: list(new.entry.points)):
            lines = (line for new in alike for line in _lines(new.entry.points, [new.row["id"]], self._count_stored))
            insert_rows(connection, "open_water_point", [*columns, "number", "seeded", "test_id"], lines)
        for job, _, test, row in self._new_tests:
            if test.hub_runs and not job.propeller["seeded"]:
                shared = {"propeller_id": row["propeller_id"], "label": row["label"], "reference": test.origin.file}
                runs = _lines(test.hub_runs, list(shared.values()), lambda _: None)
                insert_rows(connection, "dummy_hub_run", [*test.hub_runs, "number", "seeded", *shared], runs)

    def _count_stored(self, points: int) -> None:
        self._done += points
        if self._report_progress:
            self._report_progress(self._done, self._total)

    def _add_curves_and_finish(self, job: _Job) -> None:
        entry, propeller = job.entry, job.propeller
        if entry.name is None:
            if not (series := self._series(entry))["systematic"]:
                raise CatalogueError(say("Coefficients without a `name` need a series other than {}.", series["key"]))
            group = {name: entry.particulars[name] for name in ("blades", "area_ratio")} | {"series": series["key"]}
            job.outcomes += [self._add_curve(None, curve, group) for curve in entry.curves]
            refresh_subseries(self._connection, series["key"], group["blades"])
            return
        job.outcomes += [self._add_curve(propeller, curve, {}) for curve in entry.curves]
        if entry.design_point and job.is_new:
            self._connection.execute(schema.design_point.insert(), entry.design_point | _part_of(job))
        if not job.is_new and not entry.is_bare:
            propellers.narrow_pitch_range(self._connection, propeller["id"])
        has_no_group = job.is_new and not propeller["systematic"] and len(entry.tests) < 2
        if not has_no_group and any(outcome.status != "unchanged" for outcome in job.outcomes):
            self._changed_groups[group_key(propeller)] = propeller

    def _add_curve(self, propeller: Record | None, curve: CurveEntry, group: Record) -> Outcome:
        """Store the coefficients of a propeller, or else those of the `group`."""
        connection, table = self._connection, schema.regression
        name, owner = (propeller["name"], propeller["id"]) if propeller else (group["series"], None)
        namesake = select(table).filter_by(propeller_id=owner, series=(propeller or group)["series"], label=curve.label)
        status = "added"
        if (old := connection.execute(namesake).first()) is not None:
            same_terms = sorted(regressions.terms_of(connection, old.id)) == sorted(curve.terms)
            same_row = all(getattr(old, key, value) == value for key, value in curve.row.items() if value is not None)
            is_outdated = old.outdated_by is not None
            if same_terms and same_row and not is_outdated:
                return Outcome(name, "coefficients", curve.label, len(curve.terms), "unchanged", curve.origin.columns)
            if old.seeded or old.basis == "fitted":
                raise CatalogueError(
                    say("{} has a curve {!r} that cannot be replaced. Name yours with `variant`.", name, curve.label)
                )
            # An import of the same terms is how a curve that plain SQL has altered gets its check.
            if not (same_terms and is_outdated):
                way_on = Hint(say(", or name this one with `variant`"))
                self._require_replace(f"{name} already has another curve {curve.label!r}", way_on)
            connection.execute(table.delete().where(table.c.id == old.id))
            status = "replaced"
        row = {"basis": "published", "label": curve.label} | group | curve.row | self._cited(curve.origin)
        fits.store_curves(connection, [fits.NewCurve(row, propeller, curve.terms)])
        return Outcome(name, "coefficients", curve.label, len(curve.terms), status, curve.origin.columns)

    def _require_kind_of_series(self, job: _Job) -> None:
        """This comes last, since one import may bring both kinds, or replace a whole series by the other kind."""
        series = job.propeller.get("series") or job.entry.particulars["series"]
        ducted = bool(job.propeller.get("ducted", job.entry.ducted))
        if (series, ducted) in self._series_of_one_kind:
            return
        if clash := series_clash(self._connection, job.entry.name or "This curve", series, ducted=ducted):
            in_a_nozzle = say("add `ducted=True`") if job.entry.ducted is None else "add the nozzle's thrust as KTN"
            otherwise = "" if ducted else say(" If it has a nozzle, {}.", in_a_nozzle)
            raise CatalogueError(say("{}. Give it another `series`.{}", clash, otherwise))
        self._series_of_one_kind.add((series, ducted))

    def _require_replace(self, clash: str, other_ways: str = "") -> None:
        if not self._replace:
            raise CatalogueError(say("{}. To overwrite it, add `replace=True`{}.", clash, other_ways))

    def _series(self, entry: Entry) -> Record:
        key = tuple(entry.particulars.get(name) for name in ("series", "pitch_basis", "area_basis"))
        if key not in self._known_series:
            source = partial(self._source, entry.origin)
            self._known_series[key] = series_for(self._connection, entry.particulars, source, self._notes)
        return self._known_series[key]

    def _cited(self, origin: Origin) -> Record:
        """Return the columns that mark a row as the company's and lead to its source."""
        return {"source": self._source(origin), "reference": origin.file, "seeded": False}

    def _source(self, origin: Origin) -> str:
        """Return the key of this import's source for the citation, whose row is made when it is first needed."""
        citation = origin.citation or f"Company data, {origin.file}"
        if citation not in self._source_keys:
            now = datetime.now(UTC)
            key = self._source_keys[citation] = f"import-{now:%Y%m%d}-{uuid.uuid4().hex[:10]}"
            row = {"key": key, "citation": citation, "provenance": f"Imported from {origin.file}.", "seeded": False}
            row |= {"imported_by": login(self._connection), "imported_at": f"{now:%Y-%m-%dT%H:%M:%SZ}"}
            self._connection.execute(schema.source.insert(), row)
        return self._source_keys[citation]


def _part_of(job: _Job) -> Record:
    return {"propeller_id": job.propeller["id"], "reference": job.entry.origin.file, "seeded": False}


def _is_same_test(connection: Connection, stored: Any, row: Record, test: TestEntry) -> bool:
    if (stored.pitch_ratio, stored.correction) != (row["pitch_ratio"], test.conditions.correction):
        return False
    sql = f"SELECT {', '.join(test.points)} FROM open_water_point WHERE test_id = {stored.id:d} ORDER BY number"
    points = np.array(driver(connection).execute(sql).fetchall(), dtype=float).T
    new = np.array(list(test.points.values()))
    return points.shape == new.shape and np.allclose(points, new, rtol=1e-13, atol=0, equal_nan=True)


def _lines(columns: dict[str, Array], shared: list[Any], stored: Callable[[int], None]) -> Iterator[tuple[Any, ...]]:
    """Yield the values of each row, then its number, that it is not seeded, and what all rows share."""
    for start in range(0, len(next(iter(columns.values()))), _POINTS_AT_ONCE):
        some = (values[start : start + _POINTS_AT_ONCE].tolist() for values in columns.values())
        cells = [[None if math.isnan(value) else value for value in values] for values in some]
        yield from zip(*cells, count(start + 1), repeat(False), *map(repeat, shared))
        stored(len(cells[0]))
