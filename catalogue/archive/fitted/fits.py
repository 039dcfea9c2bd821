"""The fitted curve of each of the company's tests, and storing any curve of the company's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fit_report import Fitted, described
from catalogue.errors import CatalogueError
from catalogue.hydro.fitting.automatic import band_of_chosen, fair_tests
from catalogue.hydro.fitting.chosen import polynomial_fairing
from catalogue.hydro.fitting.fairing import UNPHYSICAL, Fairing, Points, Reach, is_physical, pooled, share_above
from catalogue.hydro.fitting.nozzle import too_few_values, with_nozzle
from catalogue.hydro.fitting.tails import without_far_side, without_padding
from catalogue.hydro.polynomials import Term
from catalogue.messages import say
from catalogue.store import regressions, schema
from catalogue.store.bulk import insert_records, insert_rows
from catalogue.store.database import driver
from catalogue.store.derived import Record, complete_regression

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


def with_points(connection: Connection, propeller: Record, test: Record) -> Tested:
    sql = f"SELECT j, kt, kq, ktn FROM open_water_point WHERE test_id = {test['id']:d} ORDER BY j, number"
    if not (found := driver(connection).execute(sql).fetchall()):
        raise CatalogueError(say("There are no measured points to fit. Add some with `import()`."))
    j, kt, kq, ktn = np.array(found, dtype=float).T
    points = Points(j, np.full_like(j, test["pitch_ratio"]), kt, kq, ktn=ktn if np.isfinite(ktn).any() else None)
    return Tested(propeller, test, points)


def row_of(fairing: Fairing, label: str, tests: Sequence[Record]) -> Record:
    """The columns of a regression that is fitted to these tests."""
    reynolds, corrections = [test["reynolds"] for test in tests], {test["correction"] for test in tests}
    row = described(fairing) | {"label": label} | cited(tests)
    row["reynolds"] = None if None in reynolds else sum(reynolds) / len(reynolds)
    return row | {"correction": corrections.pop() if len(corrections) == 1 else None}


def cited(tests: Sequence[Record]) -> Record:
    files = dict.fromkeys(test["reference"] for test in tests)
    return {"source": tests[-1]["source"], "reference": ", ".join(files)[:500]}


def _fitted(tested: Tested, used: Points, fairing: Fairing) -> Fitted:
    label = tested.test["label"]
    return Fitted(f"{label} fit" if tested.test["seeded"] else label, fairing, tested.points, used, [label])
