"""The fitted curve of each of the company's tests, and storing any curve of the company's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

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

_MOST_NOTES = 20
_LARGE_OFFSET = 0.03
_LARGE_NOZZLE_RESIDUAL = 0.006
_UNMEASURED = 0.02
"""In J: how far a curve may run beyond the measured KTN without a note."""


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
        tests = [self.tests[place] for place in self._places()]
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
        """Where the curve is weak, and which tests of a group disagree with it."""
        if (spot := self.fairing.weak_spot) is None:
            return self._offsets()
        at_pitch = f" and P/D {spot.pitch_ratio:.2f}" if len(self.tests) > 1 else ""
        where = f"around J {spot.j:.2f}{at_pitch}, where KT is known to ±{spot.half_width:.3f}"
        return [f"{name}, {self.label}: the curve is weakly supported {where}.", *self._offsets()]

    def _misses(self) -> list[tuple[str, Mask, Array]]:
        """The outliers and the residuals of each quantity."""
        outliers, residuals = self.fairing.outliers, self.fairing.residuals
        misses = [("KT", outliers.kt.astype(bool), residuals.kt), ("KQ", outliers.kq.astype(bool), residuals.kq)]
        nozzle = self.fairing.nozzle
        return misses if nozzle is None else [*misses, ("KTN", nozzle.outliers, nozzle.residuals)]

    def _is_outlier(self) -> Mask:
        return np.asarray(np.any([outliers for _, outliers, _ in self._misses()], axis=0))

    def _places(self) -> Index:
        return np.zeros(len(self.used.j), dtype=int) if self.used.test is None else self.used.test

    def _left_out(self, name: str, kept: str) -> list[str]:
        left = (np.isnan(self.used.kt) != np.isnan(self.measured.kt)) | (
            np.isnan(self.used.kq) != np.isnan(self.measured.kq)
        )
        left |= np.isnan(self.used.nozzle) != np.isnan(self.measured.nozzle)
        if not left.any():
            return []
        places, notes = self._places(), []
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
            f"{name}, {self.tests[self._places()[place]]}: {label} at J {self.used.j[place]:g} is an outlier, "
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
            offsets = np.bincount(self._places(), residuals * faired) / (np.bincount(self._places(), faired**2) + 1e-12)
            notes += [
                f"{self.tests[place]}: {label} lies {offsets[place]:+.0%} from its group's curve. Check this test."
                for place in np.flatnonzero(np.abs(offsets) > _LARGE_OFFSET).tolist()
            ]
        return notes


def fit_columns(fairing: Fairing) -> Record:
    names = ("kt_rms", "kq_rms", "pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max")
    numbers = dict(zip(names, fairing.rms + fairing.pitch_range + fairing.j_range, strict=True))
    return {"basis": "fitted", "method": fairing.method, "minimum_drag": fairing.minimum_drag} | numbers


def capped(notes: Sequence[str], most: int = 2 * _MOST_NOTES) -> list[str]:
    more = [f"… and {len(notes) - most:,} more such notes."] if len(notes) > most else []
    return [*notes[:most], *more]


_REPEATABLE = 0.02


class Tested(NamedTuple):
    """A test's row, with its propeller and its points as they are stored."""

    propeller: Record
    test: Record
    points: Points

    @property
    def title(self) -> str:
        return f"{self.propeller['name']}, {self.test['label']} ({self.test['reference']})"


class NewCurve(NamedTuple):
    """`row` has columns of regression. Without a propeller, it names the series and the group."""

    row: Record
    propeller: Record | None
    terms: Sequence[Term]


def store_curves(connection: Connection, curves: Sequence[NewCurve]) -> list[int]:
    """Returns their numbers."""
    rows: list[Record] = [
        complete_regression(row, propeller) | {"seeded": False, "propeller_id": propeller["id"] if propeller else None}
        for row, propeller, _ in curves
    ]
    insert_records(connection, "regression", rows)
    numbers = [row["id"] for row in rows]
    store_terms(connection, dict(zip(numbers, (curve.terms for curve in curves), strict=True)))
    return numbers


def store_terms(connection: Connection, terms: dict[int, Sequence[Term]]) -> None:
    lines = ((number, *term, False) for number, theirs in terms.items() for term in theirs)
    insert_rows(connection, "regression_term", ("regression_id", *Term._fields, "seeded"), lines)


def automatic_fits(expectations: Expectations, tests: Sequence[Tested]) -> list[Fitted]:
    """Nothing is stored yet."""
    used = [usable(tested.points) for tested in tests]
    for tested, points in zip(tests, used, strict=True):
        try:
            points.j_range()
        except CatalogueError as error:
            raise CatalogueError(f"{tested.title}: {error}") from None
        require_nozzle_thrust(tested)
    pitches = np.array([tested.test["pitch_ratio"] for tested in tests])
    fairings = fair_tests(used, expectations.of_tests([tested.propeller for tested in tests], pitches))
    fits = []
    for tested, points, fairing in zip(tests, used, fairings, strict=True):
        whole = fairing and with_nozzle(fairing, points, expectations.of_nozzle(tested.propeller))
        if whole is None or (whole.nozzle is not None and not is_physical(whole)):
            raise CatalogueError(f"{tested.title}: {UNPHYSICAL}")
        fits.append(_fitted(tested, points, whole))
    return fits


def nozzle_fault(tested: Tested) -> str | None:
    """A ducted propeller's test needs enough of the nozzle's thrust, and an open one's must have none."""
    if tested.points.ktn is None:
        return "the propeller is ducted, but the test has no KTN" if tested.propeller["ducted"] else None
    if not tested.propeller["ducted"]:
        return "the propeller is open, but the test has KTN, a nozzle's thrust"
    return too_few_values(usable(tested.points))


def require_nozzle_thrust(tested: Tested) -> None:
    if fault := nozzle_fault(tested):
        raise CatalogueError(say("{}: {}. Correct it, and `import()` it again.", tested.title, fault))


def store_fits(connection: Connection, tests: Sequence[Tested], fits: Sequence[Fitted]) -> list[int]:
    """The tests must have no fitted curve yet."""
    curves = [
        NewCurve(row_of(fit.fairing, fit.label, [test]) | {"test_id": test["id"]}, propeller, fit.fairing.terms)
        for (propeller, test, _), fit in zip(tests, fits, strict=True)
    ]
    return store_curves(connection, curves)


def refit_test(connection: Connection, expectations: Expectations, tested: Tested, degree: int | None) -> Fitted:
    if degree is None:
        (fitted,) = automatic_fits(expectations, [tested])
    else:
        require_nozzle_thrust(tested)
        used = without_padding(tested.points)
        fitted = _fitted(tested, used, polynomial_fairing(used, degree, expectations.of_nozzle(tested.propeller)))
    curve = schema.regression
    connection.execute(curve.delete().where(curve.c.test_id == tested.test["id"], ~curve.c.seeded))
    (number,) = store_fits(connection, [tested], [fitted])
    if degree is not None:
        add_band(connection, expectations, number, [tested])
    return fitted


def add_band(connection: Connection, expectations: Expectations, number: int, tests: Sequence[Tested]) -> None:
    """Give a stored fit that someone chose its band, wherever the fit holds."""
    curve, propeller = regressions.by_number(connection, number), tests[0].propeller
    pitches = np.unique(np.linspace(curve.pitch_ratio_min, curve.pitch_ratio_max, 25))
    limits = curve.curves(
        propeller["blades"], np.full_like(pitches, curve.area_ratio_min), pitches, degree=curve.degree
    )
    reach, points = Reach(pitches, limits.j_min, limits.j_max), pooled([usable(test.points) for test in tests])
    store_terms(
        connection, {number: band_of_chosen(list(curve.terms), reach, points, expectations.of_group(propeller))}
    )


def disagreements(tests: Sequence[Tested]) -> list[str]:
    """Notes on repeated tests of a propeller that differ from the first of their kind, since only one can answer."""
    firsts: dict[tuple[object, ...], Tested] = {}
    notes = []
    for tested in tests:
        kind = tested.propeller["id"], tested.test["pitch_ratio"], tested.test["correction"]
        if (first := firsts.setdefault(kind, tested)) is tested:
            continue
        ours, theirs = usable(tested.points), usable(first.points)
        for label, values, others in zip(("KT", "KQ"), ours.values, theirs.values, strict=True):
            known = np.isfinite(others)
            others_here = np.interp(ours.j, theirs.j[known], others[known], np.nan, np.nan) if known.any() else np.nan
            if abs(share := share_above(values, np.broadcast_to(others_here, values.shape))) > _REPEATABLE:
                notes.append(
                    f"{tested.title}: {label} lies {share:+.0%} from test {first.test['label']}. "
                    "The band of neither curve shows that."
                )
    return notes


def usable(points: Points) -> Points:
    """What the automatic fit takes of a test."""
    return without_far_side(without_padding(points))


def read_test(connection: Connection, propeller: Record, test: Record) -> Tested:
    sql = f"SELECT j, kt, kq, ktn FROM open_water_point WHERE test_id = {test['id']:d} ORDER BY j, number"
    if not (found := driver(connection).execute(sql).fetchall()):
        raise CatalogueError(say("There are no measured points to fit. Add some with `import()`."))
    j, kt, kq, ktn = np.array(found, dtype=float).T
    points = Points(j, np.full_like(j, test["pitch_ratio"]), kt, kq, ktn=ktn if np.isfinite(ktn).any() else None)
    return Tested(propeller, test, points)


def row_of(fairing: Fairing, label: str, tests: Sequence[Record]) -> Record:
    """The columns of a regression that is fitted to these tests."""
    reynolds, corrections = [test["reynolds"] for test in tests], {test["correction"] for test in tests}
    row = fit_columns(fairing) | {"label": label} | cited(tests)
    row["reynolds"] = None if None in reynolds else sum(reynolds) / len(reynolds)
    return row | {"correction": corrections.pop() if len(corrections) == 1 else None}


def cited(tests: Sequence[Record]) -> Record:
    files = dict.fromkeys(test["reference"] for test in tests)
    return {"source": tests[-1]["source"], "reference": ", ".join(files)[:500]}


def _fitted(tested: Tested, used: Points, fairing: Fairing) -> Fitted:
    label = tested.test["label"]
    return Fitted(f"{label} fit" if tested.test["seeded"] else label, fairing, tested.points, used, [label])
