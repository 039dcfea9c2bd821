"""The fit of one test: making it, storing it as a curve, and what it has to tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from sqlalchemy import Connection

from catalogue.archive.entries import Conditions
from catalogue.archive.fitted.expected import Expectations
from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.fitting.automatic import band_of_chosen, fair_tests, too_few_values, with_nozzle
from catalogue.hydro.fitting.chosen import polynomial_fairing
from catalogue.hydro.fitting.fairing import UNPHYSICAL, Fairing, Points, Reach, is_physical, pooled, share_above
from catalogue.hydro.fitting.tails import without_far_side, without_padding
from catalogue.hydro.polynomials import Term
from catalogue.messages import say
from catalogue.store import regressions, schema
from catalogue.store.bulk import insert_records, insert_rows
from catalogue.store.database import driver
from catalogue.store.derived import Record, complete_regression

NO_POINTS = say("There are no measured points to fit. Add some with `import()`.")
_MOST_NOTES = 20
_LARGE_OFFSET = 0.03
_LARGE_NOZZLE_RESIDUAL = 0.006
_UNMEASURED = 0.02
"""In J: how far a curve may run beyond the measured KTN without a note."""
_REPEATABLE = 0.02
"""The share of KT or KQ by which two tests of one propeller may differ without a note."""


@dataclass(frozen=True)
class OpenWaterTest:
    """A row of open_water_test, with its propeller's row and its points."""

    id: int
    label: str
    pitch_ratio: float
    conditions: Conditions
    source: str
    reference: str
    seeded: bool
    propeller: Record
    points: Points

    @classmethod
    def of(cls, propeller: Record, row: Record, points: Mapping[str, Array]) -> Self:
        """`points` has J, KT and KQ in order of J, and KTN only if the test has any."""
        conditions = Conditions(**{field.name: row[field.name] for field in fields(Conditions)})
        j, pitch = points["j"], row["pitch_ratio"]
        measured = Points(j, np.full_like(j, pitch), points["kt"], points["kq"], ktn=points.get("ktn"))
        origin = row["source"], row["reference"], row["seeded"]
        return cls(row["id"], row["label"], pitch, conditions, *origin, propeller, measured)

    @property
    def title(self) -> str:
        return f"{self.propeller['name']}, {self.label} ({self.reference})"

    @cached_property
    def usable(self) -> Points:
        """Return the points as the automatic fit takes them."""
        return without_far_side(without_padding(self.points))


class NewCurve(NamedTuple):
    """A curve to store. `row` has columns of regression; without a propeller, it names the series and the group."""

    row: Record
    propeller: Record | None
    terms: Sequence[Term]


@dataclass(frozen=True)
class Fitted:
    """A fit, with the points as `measured` and as `used`, and the names of the tests that they come from."""

    label: str
    fairing: Fairing
    measured: Points
    used: Points
    tests: Sequence[str]

    def summary(self) -> Record:
        counts = {"points": len(self.used.j), "outliers": int(self._is_outlier().sum())}
        return {"variant": self.label} | counts | fit_columns(self.fairing)

    def residual_rows(self) -> list[Record]:
        """A value that was left out has no residual."""
        names = ("test", "j", "kt", "kq", "kt_residual", "kq_residual", "outlier", "basis", "ktn", "ktn_residual")
        numbers = np.vstack([self.measured.j, self.measured.values, self.fairing.residuals]).tolist()
        tests = [self.tests[place] for place in self._test_of_point()]
        ktn = ktn_residuals = np.full(len(tests), np.nan)
        if self.fairing.nozzle is not None:
            ktn, ktn_residuals = self.measured.nozzle, self.fairing.nozzle.residuals
        bases = ["measured"] * len(tests)
        columns = (tests, *numbers, self._is_outlier().tolist(), bases, ktn.tolist(), ktn_residuals.tolist())
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]

    def notes(self, name: str, *, stored: bool = True) -> list[str]:
        left_out = self._left_out(name, "stored" if stored else "shown")
        return [*left_out, *self._outliers(name), *self.support_notes(name), *self.nozzle_notes(name)]

    def nozzle_notes(self, name: str) -> list[str]:
        """No band is stored for KTN, so this is all that tells how well it is known."""
        if self.fairing.nozzle is None:
            return []
        note = f"{name}, {self.label}: KTN has an RMS residual of {self.fairing.nozzle.rms:.4f}, and no band."
        if self.fairing.nozzle.rms > _LARGE_NOZZLE_RESIDUAL:
            note += " That is large. Check its values, the first and last too: cavitation rests on them."
        measured, with_thrust = self.used.j[np.isfinite(self.used.nozzle)], self.used.j[np.isfinite(self.used.kt)]
        low, high = measured.min(), measured.max()
        if low > with_thrust.min() + _UNMEASURED or high < with_thrust.max() - _UNMEASURED:
            note += f" It is measured only from J {low:g} to {high:g}, and beyond that follows the expected shape."
        return [note]

    def support_notes(self, name: str) -> list[str]:
        """Say where the curve is weak, and which tests of a group disagree with it."""
        if (spot := self.fairing.weak_spot) is None:
            return self._offsets()
        at_pitch = f" and P/D {spot.pitch_ratio:.2f}" if len(self.tests) > 1 else ""
        where = f"around J {spot.j:.2f}{at_pitch}, where KT is known to ±{spot.half_width:.3f}"
        return [f"{name}, {self.label}: the curve is weakly supported {where}.", *self._offsets()]

    def _misses(self) -> list[tuple[str, Mask, Array]]:
        """Return the outliers and the residuals of each quantity."""
        outliers, residuals = self.fairing.outliers, self.fairing.residuals
        misses = [("KT", outliers.kt.astype(bool), residuals.kt), ("KQ", outliers.kq.astype(bool), residuals.kq)]
        nozzle = self.fairing.nozzle
        return misses if nozzle is None else [*misses, ("KTN", nozzle.outliers, nozzle.residuals)]

    def _is_outlier(self) -> Mask:
        return np.asarray(np.any([outliers for _, outliers, _ in self._misses()], axis=0))

    def _test_of_point(self) -> Index:
        return np.zeros(len(self.used.j), dtype=int) if self.used.test is None else self.used.test

    def _left_out(self, name: str, kept: str) -> list[str]:
        used, measured = (np.isnan([points.kt, points.kq, points.nozzle]) for points in (self.used, self.measured))
        left = (used != measured).any(axis=0)
        if not left.any():
            return []
        places, notes = self._test_of_point(), []
        for place in np.unique(places[left]):
            j = self.used.j[left & (places == place)]
            where = f"at J {j[0]:g}" if len(j) == 1 else f"at {len(j)} points from J {j[0]:g} to {j[-1]:g}"
            notes.append(
                f"{name}, {self.tests[place]}: values {where} are clamped, padded or far past zero thrust. "
                f"They are {kept}, but left out of the fit."
            )
        return notes

    def _outliers(self, name: str) -> list[str]:
        return [
            f"{name}, {self.tests[self._test_of_point()[place]]}: {label} at J {self.used.j[place]:g} is an outlier, "
            f"{residuals[place]:+.2g} from the curve. It is still in the fit, and draws the curve its way."
            for label, outliers, residuals in self._misses()
            for place in outliers.nonzero()[0][:_MOST_NOTES]
        ]

    def _offsets(self) -> list[str]:
        if len(self.tests) < 2:
            return []
        notes = []
        for label, values, residuals in zip(("KT", "KQ"), self.used.values, self.fairing.residuals, strict=True):
            faired, residuals = np.nan_to_num(values - residuals), np.nan_to_num(residuals)
            offsets = np.bincount(self._test_of_point(), residuals * faired) / (
                np.bincount(self._test_of_point(), faired**2) + 1e-12
            )
            notes += [
                f"{self.tests[place]}: {label} lies {offsets[place]:+.0%} from its group's curve. Check this test."
                for place in np.flatnonzero(np.abs(offsets) > _LARGE_OFFSET).tolist()
            ]
        return notes


def read_test(connection: Connection, propeller: Record, row: Record) -> OpenWaterTest:
    sql = f"SELECT j, kt, kq, ktn FROM open_water_point WHERE test_id = {row['id']:d} ORDER BY j, number"
    if not (found := driver(connection).execute(sql).fetchall()):
        raise CatalogueError(NO_POINTS)
    points = dict(zip(("j", "kt", "kq", "ktn"), np.array(found, dtype=float).T, strict=True))
    if not np.isfinite(points["ktn"]).any():
        del points["ktn"]
    return OpenWaterTest.of(propeller, row, points)


def automatic_fits(expectations: Expectations, tests: Sequence[OpenWaterTest]) -> list[Fitted]:
    """Fit each test, and store nothing."""
    for test in tests:
        try:
            test.usable.j_range()
        except CatalogueError as error:
            raise CatalogueError(f"{test.title}: {error}") from None
        require_nozzle_thrust(test)
    expected = expectations.of_tests([test.propeller for test in tests], np.array([test.pitch_ratio for test in tests]))
    fits = []
    for test, fairing in zip(tests, fair_tests([test.usable for test in tests], expected), strict=True):
        whole = fairing and with_nozzle(fairing, test.usable, expectations.of_nozzle(test.propeller))
        if whole is None or (whole.nozzle is not None and not is_physical(whole)):
            raise CatalogueError(f"{test.title}: {UNPHYSICAL}")
        fits.append(_fitted(test, test.usable, whole))
    return fits


def refit_test(connection: Connection, expectations: Expectations, test: OpenWaterTest, degree: int | None) -> Fitted:
    """Replace a test's curve by a polynomial of this degree, or by the automatic fit."""
    if degree is None:
        (fitted,) = automatic_fits(expectations, [test])
    else:
        require_nozzle_thrust(test)
        used = without_padding(test.points)
        fitted = _fitted(test, used, polynomial_fairing(used, degree, expectations.of_nozzle(test.propeller)))
    curve = schema.regression
    connection.execute(curve.delete().where(curve.c.test_id == test.id, ~curve.c.seeded))
    (number,) = store_fits(connection, [test], [fitted])
    if degree is not None:
        add_band(connection, expectations, number, [test])
    return fitted


def _fitted(test: OpenWaterTest, used: Points, fairing: Fairing) -> Fitted:
    return Fitted(f"{test.label} fit" if test.seeded else test.label, fairing, test.points, used, [test.label])


def nozzle_fault(test: OpenWaterTest) -> str | None:
    """A ducted propeller's test needs enough of the nozzle's thrust, and an open one's must have none."""
    if test.points.ktn is None:
        return "the propeller is ducted, but the test has no KTN" if test.propeller["ducted"] else None
    if not test.propeller["ducted"]:
        return "the propeller is open, but the test has KTN, a nozzle's thrust"
    return too_few_values(test.usable)


def require_nozzle_thrust(test: OpenWaterTest) -> None:
    if fault := nozzle_fault(test):
        raise CatalogueError(say("{}: {}. Correct it, and `import()` it again.", test.title, fault))


def store_fits(connection: Connection, tests: Sequence[OpenWaterTest], fits: Sequence[Fitted]) -> list[int]:
    """Store the fits of tests that have no fitted curve yet, and return the curves' ids."""
    curves = [
        NewCurve(curve_row(fit.fairing, fit.label, [test]) | {"test_id": test.id}, test.propeller, fit.fairing.terms)
        for test, fit in zip(tests, fits, strict=True)
    ]
    return store_curves(connection, curves)


def store_curves(connection: Connection, curves: Sequence[NewCurve]) -> list[int]:
    """Store any curves of the company's, fitted or not, and return their ids."""
    rows: list[Record] = [
        complete_regression(row, propeller) | {"seeded": False, "propeller_id": propeller["id"] if propeller else None}
        for row, propeller, _ in curves
    ]
    insert_records(connection, "regression", rows)
    store_terms(connection, {row["id"]: curve.terms for row, curve in zip(rows, curves, strict=True)})
    return [row["id"] for row in rows]


def store_terms(connection: Connection, terms: dict[int, Sequence[Term]]) -> None:
    lines = ((number, *term, False) for number, theirs in terms.items() for term in theirs)
    insert_rows(connection, "regression_term", ("regression_id", *Term._fields, "seeded"), lines)


def add_band(connection: Connection, expectations: Expectations, number: int, tests: Sequence[OpenWaterTest]) -> None:
    """Give a stored fit that someone chose its band, wherever the fit holds."""
    curve, propeller = regressions.by_number(connection, number), tests[0].propeller
    pitches = np.unique(np.linspace(curve.pitch_ratio_min, curve.pitch_ratio_max, 25))
    areas = np.full_like(pitches, curve.area_ratio_min)
    limits = curve.curves(propeller["blades"], areas, pitches, degree=curve.degree)
    reach, points = Reach(pitches, limits.j_min, limits.j_max), pooled([test.usable for test in tests])
    band = band_of_chosen(list(curve.terms), reach, points, expectations.of_group(propeller))
    store_terms(connection, {number: band})


def curve_row(fairing: Fairing, label: str, tests: Sequence[OpenWaterTest]) -> Record:
    """Return the columns of a regression that is fitted to these tests, with the conditions that it stands for."""
    reynolds = [test.conditions.reynolds for test in tests if test.conditions.reynolds is not None]
    corrections = {test.conditions.correction for test in tests}
    row = fit_columns(fairing) | source_columns(tests) | {"label": label}
    row["reynolds"] = sum(reynolds) / len(tests) if len(reynolds) == len(tests) else None
    row["correction"] = corrections.pop() if len(corrections) == 1 else None
    return row


def fit_columns(fairing: Fairing) -> Record:
    names = ("kt_rms", "kq_rms", "pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max")
    numbers = dict(zip(names, fairing.rms + fairing.pitch_range + fairing.j_range, strict=True))
    return {"basis": "fitted", "method": fairing.method, "minimum_drag": fairing.minimum_drag} | numbers


def source_columns(tests: Sequence[OpenWaterTest]) -> Record:
    files = dict.fromkeys(test.reference for test in tests)
    return {"source": tests[-1].source, "reference": ", ".join(files)[:500]}


def disagreements(tests: Sequence[OpenWaterTest]) -> list[str]:
    """Return notes on repeated tests that differ from the first of their kind, since only one of them can answer."""
    firsts: dict[tuple[object, ...], OpenWaterTest] = {}
    notes = []
    for test in tests:
        first = firsts.setdefault((test.propeller["id"], test.pitch_ratio, test.conditions.correction), test)
        if first is test:
            continue
        ours, theirs = test.usable, first.usable
        for label, values, others in zip(("KT", "KQ"), ours.values, theirs.values, strict=True):
            known = np.isfinite(others)
            others_here = np.interp(ours.j, theirs.j[known], others[known], np.nan, np.nan) if known.any() else np.nan
            if abs(share := share_above(values, np.broadcast_to(others_here, values.shape))) > _REPEATABLE:
                notes.append(
                    f"{test.title}: {label} lies {share:+.0%} from test {first.label}. "
                    "The band of neither curve shows that."
                )
    return notes


def capped(notes: Sequence[str], most: int = 2 * _MOST_NOTES) -> list[str]:
    more = [f"… and {len(notes) - most:,} more such notes."] if len(notes) > most else []
    return [*notes[:most], *more]
