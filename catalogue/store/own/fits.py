"""Keeping the fitted curves of the company's tests, and of the groups they form, in step with the points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, and_, select

from catalogue.errors import CatalogueError, message_of
from catalogue.hydro.fitting.fairing import Fairing, Points, lerbs_fairing, polynomial_fairing
from catalogue.hydro.fitting.lerbs import EquivalentProfile
from catalogue.hydro.polynomials import Term
from catalogue.messages import say
from catalogue.store import schema
from catalogue.store.bulk import insert_rows
from catalogue.store.database import driver, rows
from catalogue.store.derived import Record, complete_regression, section_at_075
from catalogue.store.own.propellers import sections_of

_regression, _test, _propeller = schema.regression, schema.open_water_test, schema.propeller
_NEW_CURVE = _regression.insert().returning(_regression.c.id)
_GROUP_LABEL = "group fit"


@dataclass(frozen=True)
class Fitted:
    """A stored fit, with the test that each of its points belongs to."""

    label: str
    fairing: Fairing
    points: Points
    tests: Sequence[str]

    def summary(self) -> Record:
        counts = {"points": len(self.points.j), "outliers": int(np.any(self.fairing.outliers, axis=0).sum())}
        return {"variant": self.label} | counts | _described(self.fairing)

    def residual_rows(self) -> list[Record]:
        names = ("test", "j", "kt", "kq", "kt_residual", "kq_residual", "outlier")
        numbers = np.vstack([self.points.j, self.points.values, self.fairing.residuals]).tolist()
        columns = (self.tests, *numbers, np.any(self.fairing.outliers, axis=0).tolist())
        return [dict(zip(names, row, strict=True)) | {"basis": "measured"} for row in zip(*columns, strict=True)]

    def outlier_notes(self, name: str) -> list[str]:
        return [
            f"{name}, {self.tests[place]}: {('KT', 'KQ')[row]} at J {self.points.j[place]:g} is an outlier, "
            f"{self.fairing.residuals[row][place]:+.2g} from the curve. It is still in the fit."
            for row, place in np.argwhere(self.fairing.outliers)[:20]
        ]


def store_curve(connection: Connection, row: Record, propeller: Record | None, terms: Sequence[Term]) -> None:
    own = {"seeded": False, "propeller_id": propeller["id"] if propeller else None}
    values = complete_regression(row, propeller) | own
    number = connection.execute(_NEW_CURVE, values).scalar_one()
    insert_rows(
        connection, "regression_term", ("regression_id", *Term._fields, "seeded"), ((number, *t, False) for t in terms)
    )


def fit_test(
    connection: Connection, propeller: Record, test: Record, points: Points, degree: int | None = None
) -> Fitted:
    """The test must have no fitted curve yet."""
    fairing = polynomial_fairing(points, degree)
    label = f"{test['label']} fit" if test["seeded"] else test["label"]
    store_curve(connection, _row(fairing, label, [test]) | {"test_id": test["id"]}, propeller, fairing.terms)
    return Fitted(label, fairing, points, [test["label"]] * len(points.j))


def refit_test(connection: Connection, propeller: Record, test: Record, degree: int | None) -> Fitted:
    connection.execute(_regression.delete().where(_regression.c.test_id == test["id"], ~_regression.c.seeded))
    return fit_test(connection, propeller, test, stored_points(connection, [test])[0], degree)


def group_tests(connection: Connection, propeller: Record) -> list[Record]:
    """The tests of a series' members with this blade number and area, or else the propeller's own.

    Where some are corrected for the hub's resistance, those known not to be are left out.
    """
    members = _propeller.c.id == propeller["id"]
    if propeller["systematic"]:
        members = and_(
            _propeller.c.systematic, *(_propeller.c[c] == propeller[c] for c in ("series", "blades", "area_ratio"))
        )
    query = select(_test, _propeller.c.name).join(_propeller, _propeller.c.id == _test.c.propeller_id).where(members)
    tests = [dict(row) for row in connection.execute(query.order_by(_test.c.id)).mappings()]
    mixed = any(test["correction"] == "blades-only" for test in tests)
    return [test for test in tests if not (mixed and test["correction"] == "with-hub")]


def fit_group(
    connection: Connection, propeller: Record, method: str, degree: int | None, pitch_range: tuple[float, float] | None
) -> Fitted:
    """Replace the group's curve in J and P/D."""
    tests = group_tests(connection, propeller)
    points, counts = stored_points(connection, tests)
    tested = (float(points.pitch_ratio.min()), float(points.pitch_ratio.max()))
    if method == "lerbs":
        profile = EquivalentProfile(propeller["blades"], _solidity(connection, propeller))
        fairing = lerbs_fairing(
            points, profile, pitch_factor=propeller.get("pitch_07_factor") or 1.0, pitch_range=pitch_range or tested
        )
    else:
        fairing = polynomial_fairing(points, degree)
    connection.execute(_regression.delete().where(_group_curve(propeller)))
    label = _group_label(propeller)
    row = _row(fairing, label, tests) | {name: propeller[name] for name in ("series", "blades", "area_ratio")}
    store_curve(connection, row, None if propeller["systematic"] else propeller, fairing.terms)
    names = [f"{test['name']} {test['label']}" for test, count in zip(tests, counts, strict=True) for _ in range(count)]
    return Fitted(label, fairing, points, names)


def refresh_group(connection: Connection, propeller: Record) -> list[str]:
    """After its tests have changed, fit the group again by the method it had, over the tested pitches. Returns
    notes.
    """
    old = connection.execute(_regression.delete().where(_group_curve(propeller)).returning(_regression)).first()
    pitches = [test["pitch_ratio"] for test in group_tests(connection, propeller)]
    lerbs = old is not None and old.method == "lerbs" and bool(pitches)
    if len(set(pitches)) < 2 and not lerbs:
        return []
    name = f"The group of {propeller['name']}"
    try:
        fitted = fit_group(connection, propeller, "lerbs" if lerbs else "polynomial", None, None)
    except CatalogueError as error:
        return [say("{} has curves only at its tested pitch ratios. {}", name, message_of(error))]
    low, high = fitted.fairing.pitch_range
    return [f"{name} now has a curve for pitch ratios {low:g} to {high:g} ({fitted.fairing.method})."]


def stored_points(connection: Connection, tests: Sequence[Record]) -> tuple[Points, list[int]]:
    """The points of some tests, and how many each has."""
    sql = "SELECT j, kt, kq FROM open_water_point WHERE test_id = {:d} ORDER BY number"
    parts = [np.array(driver(connection).execute(sql.format(test["id"])).fetchall(), dtype=float) for test in tests]
    counts = [len(part) for part in parts]
    if not counts or not all(counts):
        raise CatalogueError(say("There are no measured points to fit. Add some with `import()`."))
    every = np.vstack(parts).T
    return Points(every[0], np.repeat([test["pitch_ratio"] for test in tests], counts), *every[1:]), counts


def _described(fairing: Fairing) -> Record:
    names = ("kt_rms", "kq_rms", "pitch_ratio_min", "pitch_ratio_max", "j_min", "j_max")
    numbers = dict(zip(names, fairing.rms + fairing.pitch_range + fairing.j_range, strict=True))
    return {"basis": "fitted", "method": fairing.method, "minimum_drag": fairing.minimum_drag} | numbers


def _row(fairing: Fairing, label: str, tests: Sequence[Record]) -> Record:
    reynolds, corrections = [test["reynolds"] for test in tests], {test["correction"] for test in tests}
    row = _described(fairing) | {"label": label}
    row["reynolds"] = None if None in reynolds else float(np.mean(reynolds))
    row["correction"] = corrections.pop() if len(corrections) == 1 else None
    return row | {
        "source": tests[-1]["source"],
        "reference": ", ".join(dict.fromkeys(t["reference"] for t in tests))[:500],
    }


def _group_label(propeller: Record) -> str:
    return (
        f"Z{propeller['blades']} {propeller['area_ratio']!r} {_GROUP_LABEL}"
        if propeller["systematic"]
        else _GROUP_LABEL
    )


def _group_curve(propeller: Record) -> ColumnElement[Any]:
    owner = _regression.c.propeller_id == (None if propeller["systematic"] else propeller["id"])
    return and_(
        owner,
        _regression.c.series == propeller["series"],
        _regression.c.label == _group_label(propeller),
        _regression.c.test_id.is_(None),
    )


def _solidity(connection: Connection, propeller: Record) -> float:
    """c·Z/D at 0.75R: the propeller's own, its series', or else that of all series with geometry on average."""
    if sections := sections_of(connection, propeller["id"]):
        factor = section_at_075(propeller, sections)[0]
    else:
        sql = """SELECT coalesce(avg(solidity_factor) FILTER (WHERE series = :series),
                                 avg(solidity_factor) FILTER (WHERE seeded))
                 FROM subseries"""
        factor = rows(connection, sql, series=propeller["series"])[0][0]
    return float(factor * propeller["area_ratio"])
