"""Fitting curves afresh: on request, or each by the method it had after what they rest on has changed."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from catalogue.archive import propellers, removal
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import Fitted, capped, read_test, refit_test
from catalogue.archive.fitted.group_fits import (
    GroupFits,
    Method,
    UnsoundError,
    group_curve,
    group_key,
    require_sound,
)
from catalogue.archive.membership import refresh_subseries, series_for
from catalogue.archive.request import FitRequest
from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.fitting.plausibility import unlike_its_pitch
from catalogue.messages import say, without
from catalogue.store import derived, regressions, schema
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.names import find_propeller, sections_of
from catalogue.store.regressions import Regression
from catalogue.table import Table, tabulate
from catalogue.vocabulary import degree_of, name_key

_EMPTY_TESTS = """
    SELECT * FROM open_water_test t
    WHERE NOT seeded AND NOT EXISTS (SELECT 1 FROM open_water_point WHERE test_id = t.id) ORDER BY id"""
TESTS_WITHOUT_CURVES = """
    SELECT t.id, t.label, t.propeller_id, p.name FROM open_water_test t JOIN propeller p ON p.id = t.propeller_id
    WHERE NOT t.seeded AND NOT EXISTS (SELECT 1 FROM regression WHERE test_id = t.id)
      AND NOT EXISTS (SELECT 1 FROM regression WHERE propeller_id = p.id AND label = t.label) ORDER BY t.id"""
"""A curve that bears a test's name is taken for its curve."""
_GROUPS_WITHOUT_CURVES = """
    SELECT min(p.id) FROM propeller p JOIN open_water_test t ON t.propeller_id = p.id
    WHERE NOT t.seeded AND EXISTS (SELECT 1 FROM regression WHERE test_id = t.id) AND CASE WHEN systematic
        THEN NOT EXISTS (SELECT 1 FROM regression r WHERE r.propeller_id IS NULL AND r.basis = 'fitted'
                         AND (r.series, r.blades_min, r.area_ratio_min) = (p.series, p.blades, p.area_ratio))
        ELSE NOT EXISTS (SELECT 1 FROM regression r
                         WHERE r.propeller_id = p.id AND r.basis = 'fitted' AND r.test_id IS NULL) END
    GROUP BY series, blades, area_ratio, CASE WHEN NOT systematic THEN p.id END
    HAVING count(DISTINCT pitch_ratio) > 1"""
"""This gives a member of each such group."""
_UNDESCRIBED_SERIES = """
    SELECT series, blades FROM propeller WHERE systematic AND NOT seeded
    UNION SELECT series, blades_min FROM regression WHERE serves_series AND NOT seeded
    EXCEPT SELECT series, blades FROM subseries"""


class NamedFits(NamedTuple):
    name: str
    fits: list[Fitted]
    notes: list[str]


def fit(connection: Connection, request: FitRequest) -> NamedFits:
    """Fit a propeller's tests or its group. Whatever else of its own is out of date is fitted afresh as well."""
    notes = bring_up_to_date(connection, find_propeller(connection, request.name)._asdict())
    propeller = find_propeller(connection, request.name)._asdict()
    expectations, degree = Expectations(connection), request.degree
    if request.is_of_the_group:
        method = Method(lerbs=request.method == "lerbs", degree=degree, pitch_range=request.pitch_range)
        return NamedFits(propeller["name"], [GroupFits(connection, expectations).fit(propeller, method)], notes)
    tests = rows(connection, "SELECT * FROM open_water_test WHERE propeller_id = :id ORDER BY id", id=propeller["id"])
    chosen = [t._asdict() for t in tests if request.test is None or name_key(t.label) == name_key(request.test)]
    if not chosen:
        raise CatalogueError(
            f"{propeller['name']} has no such test. It has: {', '.join(t.label for t in tests[:20]) or 'none'}."
        )
    fits = [refit_test(connection, expectations, read_test(connection, propeller, row), degree) for row in chosen]
    return NamedFits(propeller["name"], fits, notes)


def fit_table(found: NamedFits, changes: Sequence[str], *, residuals: bool) -> Table:
    """Return a row for each fit, or with `residuals` one for each point."""
    notes = [note for fitted in found.fits for note in fitted.notes(found.name)]
    if residuals:
        records = [record for fitted in found.fits for record in fitted.residual_rows()]
    else:
        records = [{"name": found.name} | fitted.summary() for fitted in found.fits]
    return tabulate(records[0], records, [*capped(notes), *found.notes, *changes])


class Refitting:
    """Fitting afresh what has changed. Tests are fitted at once, and each of their groups once, in `finish`."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._expectations = connection, Expectations(connection)
        self._members: dict[tuple[object, ...], Record] = {}
        self.notes: list[str] = []

    def refit_propeller(self, propeller: Record, curves: Sequence[Regression]) -> None:
        """Fit these of its curves afresh, oldest first since among equals the newest answers, and then its group's."""
        for curve in curves:
            if curve.rests_on_tests and curve.test_id is not None:
                self.refit_test(propeller, curve.test_id, degree_of(curve.method), altered=curve.is_outdated)
        table = schema.regression
        across_tests = table.c.propeller_id == propeller["id"], table.c.test_id.is_(None), table.c.basis == "fitted"
        self._connection.execute(table.delete().where(*across_tests, ~table.c.seeded, ~group_curve(propeller)))
        self.add_group(propeller)

    def refit_test(self, propeller: Record, test_id: int, degree: int | None, *, altered: bool) -> None:
        """A test that plain SQL has `altered` is first checked as an import would check it."""
        (row,) = rows(self._connection, "SELECT * FROM open_water_test WHERE id = :id", id=test_id)
        test = read_test(self._connection, propeller, row._asdict())
        if altered:
            require_sound(self._connection, test)
        try:
            fitted = refit_test(self._connection, self._expectations, test, degree)
        except CatalogueError as error:
            if degree is None:
                raise
            self.notes.append(say("{} loses the fit that was chosen for it. {}", test.title, message_of(error)))
            fitted = refit_test(self._connection, self._expectations, test, None)
        if unlike_its_pitch(test.usable.j, test.usable.kt, test.pitch_ratio):
            self.notes.append(
                f"{test.title}: this thrust is unusual for pitch ratio {test.pitch_ratio:g}. Check the pitch ratio."
            )
        self.notes += fitted.notes(propeller["name"])

    def add_group(self, member: Record) -> None:
        self._members.setdefault(group_key(member), member)

    def finish(self) -> list[str]:
        notes = GroupFits(self._connection, self._expectations).refresh(self._members.values())
        return [*capped(self.notes), *notes]


def bring_up_to_date(connection: Connection, only: Record | None = None) -> list[str]:
    """Fit afresh what is out of date: everything, or one propeller's curves and its series'. Return notes.

    A curve that cannot be fitted stays out of date. For one propeller, data that cannot be right are refused.
    """
    if not regressions.outdated(connection, only):
        return []
    refitting = Refitting(connection)
    for test in rows(connection, _EMPTY_TESTS):
        if only is None or test.propeller_id == only["id"]:
            propeller = _propeller(connection, test.propeller_id)
            removal.delete_tests(connection, propeller, [test])
            propellers.narrow_pitch_range(connection, propeller["id"])
            refitting.add_group(propeller)
            refitting.notes.append(f"{propeller['name']}, {test.label}: the test has no points, and is removed.")
    curves = [curve for curve in regressions.outdated(connection, only) if curve.rests_on_tests]
    for number, theirs in _by_propeller(connection, curves).items():
        try:
            refitting.refit_propeller(_brought_in_step(connection, number, refitting.notes), theirs)
        except CatalogueError as error:
            if only and isinstance(error, UnsoundError):
                raise
            name = _propeller(connection, number)["name"]
            refitting.notes.append(say("{} stays out of date. {}", name, message_of(error)))
    for curve in (curve for curve in curves if curve.propeller_id is None):
        group = {"series": curve.series, "blades": curve.blades_min, "area_ratio": curve.area_ratio_min}
        refitting.add_group(_a_member(connection, group))
    return refitting.finish()


def make_missing(connection: Connection) -> list[str]:
    """Give curves to the tests and groups that plain SQL has left without, and their series its description."""
    refitting = Refitting(connection)
    for test in rows(connection, TESTS_WITHOUT_CURVES):
        try:
            propeller = _brought_in_step(connection, test.propeller_id, refitting.notes)
            refitting.refit_test(propeller, test.id, None, altered=True)
            refitting.add_group(propeller)
        except CatalogueError as error:
            refitting.notes.append(say("{}, {} stays without a curve. {}", test.name, test.label, message_of(error)))
    for (number,) in rows(connection, _GROUPS_WITHOUT_CURVES):
        refitting.add_group(_propeller(connection, number))
    for series, blades in rows(connection, _UNDESCRIBED_SERIES):
        refresh_subseries(connection, series, blades)
    return refitting.finish()


def _by_propeller(connection: Connection, curves: Iterable[Regression]) -> dict[int, list[Regression]]:
    """A test's curve goes with the propeller that has the test now."""
    found: dict[int, list[Regression]] = {}
    for curve in curves:
        moved_to = rows(connection, "SELECT propeller_id FROM open_water_test WHERE id = :id", id=curve.test_id or 0)
        if number := moved_to[0][0] if moved_to else curve.propeller_id:
            found.setdefault(number, []).append(curve)
    return found


def _brought_in_step(connection: Connection, number: int, notes: list[str]) -> Record:
    """Give the propeller the pitch ratios of its tests and the pitch factors of its blade, and return it."""
    before = _propeller(connection, number)
    propellers.narrow_pitch_range(connection, number)
    propeller = _propeller(connection, number)
    if propeller != before:
        pitches = dict.fromkeys(f"{propeller[f'pitch_ratio_{end}']:g}" for end in ("min", "max"))
        span = " to ".join(pitches)
        notes.append(say("{} has the pitch ratio of its tests, {}. `edit()` corrects both.", before["name"], span))
    sections = [section for section in sections_of(connection, number) if section["pitch_over_d"]]
    try:
        if propeller["systematic"] and not propeller["seeded"]:
            series_for(connection, propeller, lambda: str(propeller["source"]), notes)
        factors = {} if propeller["seeded"] or len(sections) < 2 else derived.checked_factors(propeller, sections)
    except CatalogueError as error:
        raise UnsoundError(without(["pitch_basis"], message_of(error))) from None
    return propellers.updated(connection, propeller, factors)


def _a_member(connection: Connection, group: Record) -> Record:
    """Return a member of the group or, if none is left, enough of one to stand for it."""
    sql = """SELECT * FROM propeller
             WHERE systematic AND series = :series AND blades = :blades AND area_ratio = :area_ratio
             ORDER BY id LIMIT 1"""
    found = rows(connection, sql, **group)
    return found[0]._asdict() if found else group | {"id": None, "name": group["series"], "systematic": True}


def _propeller(connection: Connection, number: int) -> Record:
    if not (found := rows(connection, "SELECT * FROM propeller WHERE id = :id", id=number)):
        raise CatalogueError(say("Some rows belong to a propeller that is gone. Run `db repair()`."))
    return dict(found[0]._asdict())
