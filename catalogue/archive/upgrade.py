"""Bringing what follows from the company's data in line with a newer schema, or with other seeds.

The fits of database revision 0002 were all least squares without a band. Before 0005, plain SQL went unnoticed.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from sqlalchemy import Connection, select, text

from catalogue.archive.fitted import fits
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import OpenWaterTest, capped, fit_columns
from catalogue.archive.fitted.group_fits import GroupFits, Method, group_curve, group_key, group_tests
from catalogue.archive.history import Change, recorded
from catalogue.archive.propellers import mend_keys
from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.fitting.chosen import polynomial_fairing
from catalogue.hydro.fitting.fairing import pooled, residuals_of
from catalogue.messages import say
from catalogue.store import regressions, schema
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.regressions import Regression
from catalogue.store.resources import revisions
from catalogue.vocabulary import LERBS, degree_of

_curve, _term = schema.regression, schema.regression_term
_FITS_WITH_BANDS, _WITH_HISTORY = "0003", "0005"
_ITS_PARTICULARS = "(p.series, p.blades, p.area_ratio) = (r.series, r.blades_min, r.area_ratio_min)"
_WITHOUT_BASIS = f"""
    UPDATE regression AS r SET outdated_by = :number
    WHERE NOT seeded AND (
        propeller_id IS NOT NULL AND NOT EXISTS (
            SELECT 1 FROM propeller p WHERE p.id = r.propeller_id AND {_ITS_PARTICULARS})
        OR basis = 'fitted' AND test_id IS NOT NULL AND NOT EXISTS (
            SELECT 1 FROM open_water_test t JOIN open_water_point o ON o.test_id = t.id
            WHERE t.id = r.test_id AND t.pitch_ratio = r.pitch_ratio_min)
        OR basis = 'fitted' AND test_id IS NULL AND NOT EXISTS (
            SELECT 1 FROM propeller p JOIN open_water_test t ON t.propeller_id = p.id WHERE {_ITS_PARTICULARS}))"""
"""This marks curves whose propeller is gone or has other particulars, and fits that have nothing left to rest on."""
_NOTICEABLE = 0.0005
"""A smaller change in KT and in 10 KQ is counted, but not listed."""


def follow_up(connection: Connection, old_revision: str, *, seeds_changed: bool) -> list[str]:
    """Bring the company's data in line, as one change in the history if anything changes, and return notes."""
    if old_revision >= _WITH_HISTORY and not seeds_changed:
        return []
    notes = []
    detail = "other seeds" if old_revision == revisions()[-1] else f"from schema {old_revision}"
    with recorded(connection, Change("upgrade", detail, reversible=False)) as number:
        if old_revision < _WITH_HISTORY:
            notes += mend_keys(connection)
            connection.execute(text(_WITHOUT_BASIS), {"number": number})
        if old_revision < _FITS_WITH_BANDS:
            notes += _upgrade_fits(connection, number)
        elif seeds_changed:
            notes += _correct_estimates_again(connection)
        if old_revision < _WITH_HISTORY and (outdated := regressions.outdated(connection)):
            notes.append(say("Plain SQL has left {} curves out of date. `db verify()` lists them.", len(outdated)))
    return notes


def _upgrade_fits(connection: Connection, change: int) -> list[str]:
    """Redo the automatic fits, give the chosen ones a band, and return notes. Points are only read."""
    current = (r for r in regressions.own_fits(connection) if not r.is_outdated)
    before = {r.id: r for r in current if r.method == LERBS or degree_of(r.method)}
    upgrade = _Upgrade(connection, change)
    upgrade.upgrade_tests([r for r in before.values() if r.test_id is not None])
    upgrade.upgrade_groups(before)
    after = {(r.series, r.propeller_id, r.label): r for r in regressions.own_fits(connection)}
    pairs = [(old, after.get((old.series, old.propeller_id, old.label))) for old in before.values()]
    moves = [(*_moved(old, new), upgrade.title(old)) for old, new in pairs if new and new.method != old.method]
    moved = [
        f"{title} moved by up to {kt:.4f} in KT and {kq:.4f} in 10 KQ."
        for kt, kq, title in sorted(moves, reverse=True)
        if max(kt, kq) >= _NOTICEABLE
    ]
    summary = say(
        "Of {} fitted curves, {} were automatic and are fitted afresh; {} of those moved by {:g} or more. "
        "The others are kept. `fit()` with `degree` gives plain least squares again.",
        *(len(before), len(moves), len(moved), _NOTICEABLE),
    )
    return [
        *([summary] if before else []),
        *capped(moved, 200),
        *_beside_publications(connection),
        *capped(upgrade.notes),
    ]


def _correct_estimates_again(connection: Connection) -> list[str]:
    """A corrected estimate holds a copy of the seeded one, so it must follow a change in the seeds."""
    members = _tested_propellers(connection).values()
    return GroupFits(connection, Expectations(connection)).correct_estimates(members) if members else []


class _Upgrade:
    """Whatever cannot be redone stays as it is, with a note: an upgrade does not fail over one test."""

    def __init__(self, connection: Connection, change: int) -> None:
        self._connection, self._change, self._expectations = connection, change, Expectations(connection)
        self._propellers = _tested_propellers(connection)
        self.notes: list[str] = []

    def title(self, curve: Regression) -> str:
        propeller = self._propellers.get(curve.propeller_id or 0)
        return f"{propeller['name'] if propeller else curve.series}, {curve.label}"

    def upgrade_tests(self, curves: Sequence[Regression]) -> None:
        stored = {row.id: row._asdict() for row in self._connection.execute(select(schema.open_water_test))}
        for curve in curves:
            try:
                row = stored[curve.test_id]
                test = fits.read_test(self._connection, self._propellers[row["propeller_id"]], row)
                if _was_chosen(curve, [test]) or not self._still_fits(curve, [test]):
                    self._keep(curve, [test])
                else:
                    self._redo(curve, test)
            except CatalogueError as error:
                self._leave(self.title(curve), error)

    def upgrade_groups(self, curves: dict[int, Regression]) -> None:
        """Some tests form a group for the first time, and those in an estimated series now correct it."""
        group_fits = GroupFits(self._connection, self._expectations)
        members = {group_key(propeller): propeller for propeller in self._propellers.values()}
        for member in members.values():
            try:
                tests = group_tests(self._connection, member)
                old = curves.get(self._connection.scalar(select(_curve.c.id).where(group_curve(member))) or 0)
                has_pitches = len({test.pitch_ratio for test in tests}) > 1
                if old and _was_chosen(old, tests):
                    self._keep(old, tests)
                elif old or has_pitches:
                    group_fits.fit(member, Method())
            except CatalogueError as error:
                self._leave(f"The group of {member['name']}", error)
        self.notes += group_fits.correct_estimates(members.values())

    def _keep(self, curve: Regression, tests: Sequence[OpenWaterTest]) -> None:
        if not self._still_fits(curve, tests):
            self._connection.execute(_curve.update().where(_curve.c.id == curve.id).values(outdated_by=self._change))
        elif not curve.has_band:
            fits.add_band(self._connection, self._expectations, curve.id, tests)

    def _still_fits(self, curve: Regression, tests: Sequence[OpenWaterTest]) -> bool:
        """Tell whether the curve and the points still leave the residuals that were stored with it."""
        stored = self._connection.execute(select(*_curve.c["kt_rms", "kq_rms"]).where(_curve.c.id == curve.id)).one()
        residuals = residuals_of(list(curve.terms), pooled([test.points for test in tests]))
        known = [values[np.isfinite(values)] for values in residuals]
        return all(
            rms is None or (values.size and math.isclose(np.sqrt(np.mean(values**2)), rms, rel_tol=1e-6, abs_tol=1e-10))
            for rms, values in zip(stored, known, strict=True)
        )

    def _redo(self, curve: Regression, test: OpenWaterTest) -> None:
        """The curve keeps its id, since among equals the newest one answers."""
        (fitted,) = fits.automatic_fits(self._expectations, [test])
        self._connection.execute(_curve.update().where(_curve.c.id == curve.id).values(fit_columns(fitted.fairing)))
        self._connection.execute(_term.delete().where(_term.c.regression_id == curve.id))
        fits.store_terms(self._connection, {curve.id: fitted.fairing.terms})
        self.notes += fitted.notes(test.propeller["name"])

    def _leave(self, title: str, error: CatalogueError) -> None:
        self.notes.append(say("{} is left as it was, without a band. {}", title, message_of(error)))


def _beside_publications(connection: Connection) -> list[str]:
    """In revision 0002 the company's curves and a published series could each displace the other."""
    sql = """SELECT DISTINCT series FROM regression WHERE NOT seeded AND series IN (
                 SELECT series FROM regression WHERE seeded AND basis = 'published') ORDER BY series"""
    return [
        f"The {series} series now answers as published, whatever the company has added to it, "
        "and the company's propellers in it answer by name with their own tests."
        for (series,) in rows(connection, sql)
    ]


def _tested_propellers(connection: Connection) -> dict[int, Record]:
    query = select(schema.propeller).where(schema.propeller.c.id.in_(select(schema.open_water_test.c.propeller_id)))
    return {row.id: row._asdict() for row in connection.execute(query.order_by(schema.propeller.c.id))}


def _was_chosen(curve: Regression, tests: Sequence[OpenWaterTest]) -> bool:
    """Revision 0002 does not say. Left to itself, it took the highest sound degree that the points allowed."""
    if curve.method == LERBS:
        return True
    points = pooled([test.points for test in tests])
    pitches = np.unique(points.pitch_ratio)
    fewest = min(points.take(points.pitch_ratio == pitch).distinct_j() for pitch in pitches)
    highest = min(4 if len(pitches) == 1 else 3, fewest - 1 if fewest <= 3 else fewest - 2)
    for degree in range(highest, 0, -1):
        with suppress(CatalogueError):
            polynomial_fairing(points, degree)
            return degree != degree_of(curve.method)
    return True


def _moved(old: Regression, new: Regression) -> tuple[float, float]:
    """Return the greatest change in KT and in 10 KQ, where both curves hold."""
    pitch = np.unique(np.linspace(old.pitch_ratio_min, old.pitch_ratio_max, 13))
    area = np.full_like(pitch, old.area_ratio_min)
    then, now = (curve.curves(old.blades_min, area, pitch, degree=curve.degree) for curve in (old, new))
    j = np.linspace(np.maximum(then.j_min, now.j_min), np.minimum(then.j_max, now.j_end), 41)
    return float(np.abs(now.kt(j) - then.kt(j)).max()), float(10 * np.abs(now.kq(j) - then.kq(j)).max())
