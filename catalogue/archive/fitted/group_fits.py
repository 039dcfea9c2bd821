"""Keeping the curve in J and P/D of each group in step with its tests.

A group is a series' members with one blade number and area ratio, or else one propeller. Any member stands for it.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, exists, select

from catalogue.archive.fitted import fits
from catalogue.archive.fitted.corrected_series import CorrectedSeries
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import Fitted, NewCurve, OpenWaterTest, capped, nozzle_fault
from catalogue.archive.membership import refresh_subseries, series_clash
from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.fitting import plausibility
from catalogue.hydro.fitting.automatic import fair_group, with_nozzle
from catalogue.hydro.fitting.chosen import lerbs_fairing, polynomial_fairing
from catalogue.hydro.fitting.fairing import UNPHYSICAL, Fairing, Points, is_physical, pooled
from catalogue.hydro.fitting.tails import without_padding
from catalogue.messages import say
from catalogue.store import schema
from catalogue.store.database import rows
from catalogue.store.derived import Record, section_at_075
from catalogue.store.names import sections_of
from catalogue.vocabulary import CORRECTED, LERBS, degree_of

_regression, _test, _propeller = schema.regression, schema.open_water_test, schema.propeller
_GROUP_LABEL = "group fit"
_UNLIKE_RAW_READINGS = """
    SELECT 1 FROM open_water_point o JOIN open_water_test t ON t.id = o.test_id
    JOIN propeller p ON p.id = t.propeller_id
    WHERE t.id = :id AND CASE WHEN revolutions_per_s > 0 THEN
        abs(j - speed_m_s / (revolutions_per_s * diameter_m)) > 0.002
        OR abs(kt - thrust_n / (density_kg_m3 * power(revolutions_per_s, 2) * power(diameter_m, 4))) > 0.002
        OR abs(kq - torque_nm / (density_kg_m3 * power(revolutions_per_s, 2) * power(diameter_m, 5))) > 0.0003 END
    LIMIT 1"""
"""The tolerances leave room for a file that gave both, each rounded."""


class UnsoundError(CatalogueError):
    """What a curve would rest on cannot be right."""


class Method(NamedTuple):
    """How a group is fitted: by Lerbs' method, perhaps over other pitch ratios, by a degree, or else automatically."""

    lerbs: bool = False
    degree: int | None = None
    pitch_range: tuple[float, float] | None = None

    @property
    def is_chosen(self) -> bool:
        return self.lerbs or self.degree is not None


class GroupFits:
    def __init__(self, connection: Connection, expectations: Expectations) -> None:
        self._connection, self._expectations = connection, expectations

    def fit(self, member: Record, method: Method) -> Fitted:
        """Replace the group's curve."""
        self._require_sound(member)
        tests = group_tests(self._connection, member)
        if not tests:
            raise CatalogueError(fits.NO_POINTS)
        self._require_one_kind(tests)
        if self._corrects_an_estimate(member) and not method.is_chosen:
            self._connection.execute(_regression.delete().where(group_curve(member)))
            by_area, _ = self._correct(member)
            return by_area[member["area_ratio"]]
        used = pooled([without_padding(test.points) if method.is_chosen else test.usable for test in tests])
        fairing = self._fairing(member, used, method)
        self._connection.execute(_regression.delete().where(group_curve(member)))
        (number,) = fits.store_curves(self._connection, [_new_curve(fairing, tests)])
        if method.is_chosen:
            fits.add_band(self._connection, self._expectations, number, tests)
        return _fitted(fairing, tests, used)

    def refresh(self, members: Collection[Record]) -> list[str]:
        """After their tests have changed, fit groups again by the method that each had, and return notes.

        A group with a test that plain SQL has spoilt stays out of date. The descriptions of their series follow too.
        """
        sound, notes = [], list[str]()
        for member in members:
            try:
                self._require_sound(member)
            except UnsoundError as error:
                notes.append(say("The group of {} is not fitted. {}", member["name"], message_of(error)))
            else:
                sound.append(member)
                notes += self._refresh(member)
        notes += self.correct_estimates(sound)
        for series, blades in {(member["series"], member["blades"]) for member in members if member["systematic"]}:
            refresh_subseries(self._connection, series, blades)
        return capped(notes)

    def _require_sound(self, member: Record) -> None:
        for propeller, test in self._altered_tests:
            if self._rests_on(member, propeller):
                require_sound(self._connection, fits.read_test(self._connection, propeller, test))

    def _require_one_kind(self, tests: Sequence[OpenWaterTest]) -> None:
        """Tests that plain SQL has inserted have no curve to be out of date, and so have had no other check."""
        for test in tests:
            fits.require_nozzle_thrust(test)
        if fault := _series_fault(self._connection, tests[0].propeller):
            raise CatalogueError(say("{}. Move one of them to another series with `edit()`.", fault))

    def _rests_on(self, member: Record, other: Record) -> bool:
        """Tell whether the member's group takes in the other's tests. A corrected estimate takes in every area."""
        if self._corrects_an_estimate(member):
            other = other | {"area_ratio": member["area_ratio"]}
        return group_key(other) == group_key(member)

    @cached_property
    def _altered_tests(self) -> list[tuple[Record, Record]]:
        """Return the tests with points whose curves are out of date, each after its propeller."""
        has_points = exists().where(schema.open_water_point.c.test_id == _test.c.id)
        outdated = select(_regression.c.test_id).where(_regression.c.outdated_by.is_not(None))
        altered = and_(_test.c.id.in_(outdated), has_points)
        owners = self._connection.execute(select(_propeller).join(_test).where(altered))
        propellers = {row.id: row._asdict() for row in owners}
        tests = self._connection.execute(select(_test).join(_propeller).where(altered))
        return [(propellers[test.propeller_id], test._asdict()) for test in tests]

    def correct_estimates(self, members: Iterable[Record]) -> list[str]:
        """Correct the estimates of these members' series afresh, and return notes."""
        notes: list[str] = []
        for member in {(m["series"], m["blades"]): m for m in members if self._corrects_an_estimate(m)}.values():
            try:
                _, its_notes = self._correct(member)
                notes += its_notes
            except CatalogueError as error:
                notes.append(say("{} cannot be corrected by these tests. {}", _estimate_of(member), message_of(error)))
        return notes

    def _refresh(self, member: Record) -> list[str]:
        old = self._connection.scalar(_regression.delete().where(group_curve(member)).returning(_regression.c.method))
        method, name = Method(lerbs=old == LERBS, degree=degree_of(old)), f"The group of {member['name']}"
        tests = _test_rows(self._connection, member)
        pitches = {test["pitch_ratio"] for _, test in tests}
        notes: list[str] = []
        if len(tests) > len({(propeller["id"], test["pitch_ratio"]) for propeller, test in tests}):
            notes += fits.disagreements(group_tests(self._connection, member))
        if method.is_chosen and pitches:
            try:
                return [*notes, *_notes_on(name, member, self.fit(member, method))]
            except CatalogueError as error:
                notes.append(say("{} loses the fit that was chosen for it in `fit()`. {}", name, message_of(error)))
        if len(pitches) < 2 or self._corrects_an_estimate(member):
            return notes
        try:
            return [*notes, *_notes_on(name, member, self.fit(member, Method()))]
        except CatalogueError as error:
            return [*notes, say("{} has curves only at its tested pitch ratios. {}", name, message_of(error))]

    def _fairing(self, member: Record, points: Points, method: Method) -> Fairing:
        if method.lerbs and member["ducted"]:
            raise CatalogueError(
                say(
                    "{} is ducted, and Lerbs' method knows only open propellers. Use `group=True` without `method`.",
                    member["name"],
                )
            )
        if method.lerbs:
            return lerbs_fairing(
                points,
                blades=member["blades"],
                solidity=_solidity(self._connection, member),
                pitch_factor=member.get("pitch_07_factor") or 1.0,
                pitch_range=method.pitch_range or (float(points.pitch_ratio.min()), float(points.pitch_ratio.max())),
            )
        nozzle = self._expectations.of_nozzle(member)
        if method.degree is not None:
            return polynomial_fairing(points, method.degree, nozzle)
        fairing = with_nozzle(fair_group(points, self._expectations.of_group(member)), points, nozzle)
        if not is_physical(fairing):
            raise CatalogueError(UNPHYSICAL)
        return fairing

    def _corrects_an_estimate(self, member: Record) -> bool:
        return bool(member["systematic"] and self._expectations.estimates_of(member["series"], member["blades"]))

    def _correct(self, member: Record) -> tuple[dict[float, Fitted], list[str]]:
        """Replace the corrected curves of a series and blade number. Return the fits by area ratio, and notes."""
        connection, series, blades = self._connection, member["series"], member["blades"]
        mine = _regression.c.series == series, _regression.c.blades_min == blades, ~_regression.c.seeded
        connection.execute(_regression.delete().where(*mine, _regression.c.method == CORRECTED))
        sql = """SELECT DISTINCT area_ratio FROM propeller p JOIN open_water_test t ON t.propeller_id = p.id
                 WHERE systematic AND series = :series AND blades = :blades ORDER BY area_ratio"""
        areas = [area for (area,) in rows(connection, sql, series=series, blades=blades)]
        groups = {area: group_tests(connection, member | {"area_ratio": area}) for area in areas}
        if not groups:
            return {}, []
        self._require_one_kind([test for tests in groups.values() for test in tests])
        corrected = CorrectedSeries(connection, self._expectations.estimates_of(series, blades), groups)
        curves, fitted = corrected.estimates(), {}
        for area, tests in groups.items():
            has_chosen_fit = connection.scalar(select(_regression.c.id).where(group_curve(tests[0].propeller)))
            if not has_chosen_fit:
                fairing, used = corrected.through_tests(area)
                curves.append(_new_curve(fairing, tests))
                curves[-1].row["reynolds"] = corrected.reynolds(area)
                fitted[area] = _fitted(fairing, tests, used)
        fits.store_curves(connection, curves)
        change = f"is corrected by the company's tests, by up to {corrected.greatest_change():.4f} in KT."
        support = [note for fit in fitted.values() for note in fit.support_notes(series)]
        return fitted, [f"{_estimate_of(member)} {change}", *corrected.surprises(), *support]


def require_sound(connection: Connection, test: OpenWaterTest) -> None:
    """Refuse a test that plain SQL has made into one that an import would refuse."""
    points = test.usable
    j, kt, kq, pitch = points.j, points.kt, points.kq, max(test.pitch_ratio, float(points.j.max(initial=0)))
    if fault := nozzle_fault(test) or _series_fault(connection, test.propeller):
        cause = fault
    elif plausibility.too_little_torque(j, kt, kq, points.nozzle).any():
        cause = "with this thrust and so little torque the efficiency would beat an actuator disc"
    elif plausibility.too_much_torque(j, kt, kq, pitch, points.nozzle).any():
        cause = "the torque is far too large for the thrust"
    elif plausibility.idle_propeller(kt, points.nozzle).any():
        cause = f"the nozzle would carry over {plausibility.MOST_NOZZLE_SHARE:.0%} of the thrust"
    elif rows(connection, _UNLIKE_RAW_READINGS, id=test.id):
        cause = "J, KT and KQ do not follow from its raw readings and its diameter"
    else:
        return
    raise UnsoundError(say("{}: {}. Correct it, or `undo()` the change, or `import()` it again.", test.title, cause))


def _series_fault(connection: Connection, propeller: Record) -> str | None:
    if not propeller["systematic"]:
        return None
    return series_clash(connection, propeller["name"], propeller["series"], ducted=bool(propeller["ducted"]))


def group_key(member: Record) -> tuple[object, ...]:
    """Return a key that is the same for all members of a group."""
    return (member["series"], member["blades"], member["area_ratio"]) if member["systematic"] else (member["id"],)


def group_tests(connection: Connection, member: Record) -> list[OpenWaterTest]:
    return [fits.read_test(connection, propeller, test) for propeller, test in _test_rows(connection, member)]


def group_curve(member: Record) -> ColumnElement[Any]:
    return and_(
        _regression.c.propeller_id == (None if member["systematic"] else member["id"]),
        _regression.c.series == member["series"],
        _regression.c.label == _group_label(member),
        _regression.c.test_id.is_(None),
        _regression.c.basis == "fitted",
    )


def _test_rows(connection: Connection, member: Record) -> list[tuple[Record, Record]]:
    """Return the rows of the tests that are fitted together, each after its propeller's.

    If some are corrected for the hub's resistance, those known not to be are left out.
    """
    members = _propeller.c.id == member["id"]
    if member["systematic"]:
        members = and_(
            _propeller.c.systematic, *(_propeller.c[c] == member[c] for c in ("series", "blades", "area_ratio"))
        )
    propellers = {row.id: row._asdict() for row in connection.execute(select(_propeller).where(members))}
    tests = connection.execute(select(_test).join(_propeller).where(members).order_by(_test.c.id)).all()
    mixed = any(test.correction == "blades-only" for test in tests)
    return [(propellers[t.propeller_id], t._asdict()) for t in tests if not (mixed and t.correction == "with-hub")]


def _new_curve(fairing: Fairing, tests: Sequence[OpenWaterTest]) -> NewCurve:
    member = tests[0].propeller
    row = fits.curve_row(fairing, _group_label(member), tests)
    row |= {name: member[name] for name in ("series", "blades", "area_ratio")}
    return NewCurve(row, None if member["systematic"] else member, fairing.terms)


def _fitted(fairing: Fairing, tests: Sequence[OpenWaterTest], used: Points) -> Fitted:
    names = [f"{test.propeller['name']} {test.label}" for test in tests]
    return Fitted(_group_label(tests[0].propeller), fairing, pooled([test.points for test in tests]), used, names)


def _notes_on(name: str, member: Record, fitted: Fitted) -> list[str]:
    (low, high), (kt, kq) = fitted.fairing.pitch_range, fitted.fairing.rms
    owner = member["series"] if member["systematic"] else member["name"]
    return [
        f"{name} now has a curve for pitch ratios {low:g} to {high:g} ({fitted.fairing.method}), "
        f"with RMS residuals of {kt:.4f} in KT and {10 * kq:.4f} in 10 KQ.",
        *fitted.support_notes(owner),
        *fitted.nozzle_notes(owner),
    ]


def _estimate_of(member: Record) -> str:
    return f"The {member['series']} estimate for {member['blades']} blades"


def _group_label(member: Record) -> str:
    return f"Z{member['blades']} {member['area_ratio']!r} {_GROUP_LABEL}" if member["systematic"] else _GROUP_LABEL


def _solidity(connection: Connection, propeller: Record) -> float:
    """Return c·Z/D at 0.75R: the propeller's own, its series', or else that of all series with geometry on average."""
    if sections := sections_of(connection, propeller["id"]):
        factor = section_at_075(propeller, sections)[0]
    else:
        sql = """SELECT coalesce(avg(solidity_factor) FILTER (WHERE series = :series),
                                 avg(solidity_factor) FILTER (WHERE seeded))
                 FROM subseries"""
        factor = rows(connection, sql, series=propeller["series"])[0][0]
    return float(factor * propeller["area_ratio"])
