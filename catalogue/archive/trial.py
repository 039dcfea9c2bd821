"""A test that is not stored: its fitted curve, and how that lies among the catalogue's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.archive import membership, propellers
from catalogue.archive.entries import COMPANY, Conditions, Entry, TestEntry, label_at
from catalogue.archive.fitted import fits
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import Fitted, OpenWaterTest, capped
from catalogue.archive.membership import described_series
from catalogue.curves.conventions import Conventions
from catalogue.curves.family import Family
from catalogue.curves.subject import Subject
from catalogue.curves.tabulation import Curve, curve
from catalogue.errors import CatalogueError, InputError, OutOfRangeError, message_of
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.fairing import share_above
from catalogue.hydro.fitting.tails import without_padding
from catalogue.hydro.ittc import LOWEST_REYNOLDS, REFERENCE_REYNOLDS
from catalogue.hydro.openwater import efficiency
from catalogue.lookup import matching
from catalogue.lookup.browse import citations
from catalogue.lookup.compare import COLUMNS, FINE_STEP, compare
from catalogue.lookup.request import CompareRequest
from catalogue.messages import Background, notes_of, say
from catalogue.store.derived import Record, complete_regression
from catalogue.store.regressions import Regression
from catalogue.table import Table, tabulate
from catalogue.vocabulary import COMBINED, name_key

THIS_TEST = "This test"
"""What messages call it, since the name in a file may be anything."""
_MOST_LISTED = 30
_NO_ROW = -1
"""An id that nothing stored has."""
_POINTS = ("j", "kt", "kq", "ktn", "basis", "kt_residual", "kq_residual", "ktn_residual")
DIFFERENCES = (
    *("series", "basis", "j_min", "j_max", "kt_excess", "kq_excess", "eta_difference"),
    *("kt_rms", "kq_rms", "within_band"),
)
ON_A_CLASH = say("What the file states need not be given. If it has several tests, choose one with `pick`.")
_LEAST_SHARED = 5
"""How many steps of J two curves must have in common to be compared."""


@dataclass(frozen=True, eq=False)
class Trial(Curve):
    """The curve fitted to a test that is not stored, with the tables that go with it.

    `summary` has one row, with the particulars as they were understood and the RMS residuals. `comparison` has the
    curves of `compare` at those particulars, `differences` how the test lies from each, and `nearest` what
    `nearest_curve` finds. Where one of these three has no rows, its notes say why.
    """

    summary: Table = field(kw_only=True)
    points: Table = field(kw_only=True)
    comparison: Table = field(kw_only=True)
    differences: Table = field(kw_only=True)
    nearest: Table = field(kw_only=True)
    _citations: tuple[str, ...] = field(kw_only=True, repr=False)
    """The sources of the comparison, for its chart."""


class _UnstoredFit(NamedTuple):
    """The test and the curve as an import would store them.

    `name` and `series` are set only where the catalogue has them, and they then shaped the fit.
    """

    test: OpenWaterTest
    fitted: Fitted
    curve: Regression
    name: str | None
    series: str | None
    notes: list[str]


def try_test(
    connection: Connection,
    entries: Sequence[Entry],
    file_notes: Sequence[str],
    *,
    pick: int | None,
    conditions: Mapping[str, float | None],
    limit: int,
) -> Trial:
    """`conditions` are the Reynolds number and the temperature that were given beside the file."""
    fit = _fit_unstored(connection, entries, pick)
    subject, summary = _subject(fit), _summary(fit)
    fitted, comparison = curve(subject, None), _comparison(connection, summary)
    return Trial(
        fitted.columns,
        (*file_notes, *_overruled(conditions, fit.test.conditions), *fit.notes, *notes_of(fitted)),
        fitted._peak,
        fitted._resampled,
        _whole=fitted._whole,
        summary=tabulate(summary, [summary]),
        points=_points(fit.fitted),
        comparison=comparison,
        differences=_differences(curve(subject, None, step=FINE_STEP), comparison),
        nearest=_nearest(connection, fit, limit) if limit else tabulate(matching.COLUMNS, []),
        _citations=tuple(citations(connection, comparison["source"])),
    )


def _fit_unstored(connection: Connection, entries: Sequence[Entry], pick: int | None) -> _UnstoredFit:
    entry, picked, notes = _picked(entries, pick)
    propeller, name, series = _propeller(connection, entry)
    if name is not None:
        notes.append(f"It is taken as a test of {name}, which is in the catalogue, with that propeller's particulars.")
    elif series is None and propeller["systematic"]:
        notes.append(say("`series` is not one of the catalogue's, so the test is fitted as a one-off propeller's."))
    row = replace(picked, label=None).row_for(propeller)
    row |= {"id": _NO_ROW, "source": "", "reference": picked.origin.file, "seeded": False}
    test = OpenWaterTest.of(propeller | {"name": THIS_TEST}, row, picked.points)
    if fault := fits.nozzle_fault(test):
        raise CatalogueError(f"{test.title}: {fault}.")
    (fitted,) = fits.automatic_fits(Expectations(connection), [test])
    notes += capped(fitted.notes(THIS_TEST, stored=False))
    return _UnstoredFit(test, fitted, _as_if_read(fitted, test), name, series, notes)


def _as_if_read(fitted: Fitted, test: OpenWaterTest) -> Regression:
    """Its terms are put in the order of a stored curve's, on which the last bit of their sum depends."""
    row = complete_regression(fits.curve_row(fitted.fairing, fitted.label, [test]), test.propeller)
    row |= {"id": _NO_ROW, "propeller_id": test.propeller["id"], "seeded": False}
    row["terms"] = tuple(sorted(fitted.fairing.terms, key=lambda term: (term.quantity, *term[2:])))
    columns: Record = {field.name: row.get(field.name) for field in fields(Regression)}
    return Regression(**columns)


def _picked(entries: Sequence[Entry], pick: int | None) -> tuple[Entry, TestEntry, list[str]]:
    """Return the entry with only the chosen test, that test, and notes on what else the file has."""
    tests = [(entry, test) for entry in entries for test in entry.tests]
    if not tests:
        raise CatalogueError(
            "The file has no open-water test, which needs J, KT and KQ or 10KQ; or V, n, T and Q. "
            "A blade, coefficients or a stock list can only be imported."
        )
    if pick is None and len(tests) > 1:
        raise CatalogueError(
            say("The file has {:,} tests. Give `pick` the number of one:\n{}", len(tests), _menu(tests))
        )
    if pick is not None and not 1 <= pick <= len(tests):
        raise InputError(say("`pick` {!r:.20} is not the number of a test. The file has:\n{}", pick, _menu(tests)))
    entry, test = tests[(pick or 1) - 1]
    notes = []
    if len(tests) > 1:
        notes.append(f"Of the file's {len(tests):,} tests, this is number {pick}: {_title(entry, test)}.")
    if any(other.sections or other.curves for other in entries):
        notes.append("The file's blade or coefficients are neither checked against the test nor compared.")
    return replace(entry, tests=[test], sections=[], curves=[]), test, notes


def _menu(tests: Sequence[tuple[Entry, TestEntry]]) -> str:
    lines = [f"{number}: {_title(*each)}" for number, each in enumerate(tests[:_MOST_LISTED], 1)]
    if len(tests) > _MOST_LISTED:
        lines.append(f"… and {len(tests) - _MOST_LISTED:,} more.")
    return "\n".join(lines)


def _title(entry: Entry, test: TestEntry) -> str:
    pitch = label_at(test.pitch_ratio) if test.pitch_ratio else None
    return ", ".join(filter(None, [entry.name, test.label, pitch]))


def _propeller(connection: Connection, entry: Entry) -> tuple[Record, str | None, str | None]:
    """Return its row, and its name and its series if those are in the catalogue."""
    if stored := propellers.stored_by_key(connection, [entry.name or ""]).get(name_key(entry.name or "")):
        if unlike := "; ".join(propellers.differences(connection, stored, entry)):
            cause = f"{stored['name']} is in the catalogue with {unlike}."
            raise CatalogueError(say("{} For another propeller, give another `name`.", cause))
        return stored, stored["name"], stored["series"] if stored["systematic"] else None
    if lacking := propellers.lacking_particulars(entry):
        raise CatalogueError(
            say("The test needs {}. Give what is missing, or put it in a column of the file.", lacking)
        )
    series, is_new = described_series(connection, entry.particulars)
    if clash := membership.series_clash(connection, THIS_TEST, series["key"], ducted=bool(entry.ducted)):
        raise CatalogueError(say("{}. Give it another `series`.", clash))
    row = propellers.new_row(entry, series, {}) | {"id": _NO_ROW}
    return row, None, None if is_new or series["key"] == COMPANY else series["key"]


def _subject(fit: _UnstoredFit) -> Subject:
    """It has no series, so that nothing takes its curve for a stored one."""
    propeller, blades = fit.test.propeller, fit.test.propeller["blades"]
    family = Family("", blades, [fit.curve], Conventions(propeller["pitch_basis"], propeller["area_basis"]))
    area, pitch = np.array(propeller["area_ratio"]), np.array(fit.test.pitch_ratio)
    return Subject(THIS_TEST, "", {blades: family}, np.array(blades), area, pitch, is_own=True)


def _summary(fit: _UnstoredFit) -> dict[str, Any]:
    test, propeller, fairing, counts = fit.test, fit.test.propeller, fit.fitted.fairing, fit.fitted.summary()
    row = {"name": fit.name, "series": fit.series} | {name: propeller[name] for name in ("blades", "area_ratio")}
    row |= {"pitch_ratio": test.pitch_ratio} | {name: propeller[name] for name in ("pitch_basis", "area_basis")}
    row |= {"ducted": bool(propeller["ducted"]), "reynolds": test.conditions.reynolds}
    row |= {name: counts[name] for name in ("basis", "points", "outliers", "kt_rms", "kq_rms")}
    return row | {"ktn_rms": fairing.nozzle.rms if fairing.nozzle else None}


def _points(fitted: Fitted) -> Table:
    """A value that is left out of the fit has no residual."""
    found, fairing, measured = tabulate(_POINTS, fitted.residual_rows()), fitted.fairing, fitted.measured
    of_the_nozzle = fairing.nozzle.outliers if fairing.nozzle else np.zeros_like(measured.j)
    outliers = {"kt_outlier": fairing.outliers.kt, "kq_outlier": fairing.outliers.kq, "ktn_outlier": of_the_nozzle}
    eta = efficiency(measured.j, measured.kt, measured.kq)
    return Table({**found.columns, "eta": eta} | {name: flags.astype(bool) for name, flags in outliers.items()})


def _overruled(given: Mapping[str, float | None], used: Conditions) -> list[str]:
    notes: list[str] = []
    if given["reynolds"] not in (None, used.reynolds):
        notes.append(say("`reynolds` is not used, since the test gives its own, {:.3g}.", used.reynolds))
    if given["water_temperature_c"] not in (None, own := used.water_temperature_c):
        notes.append(say("`temperature_c` is not used, since the file gives its own, {:.3g} °C.", own))
    return notes


def _comparison(connection: Connection, test: Mapping[str, Any]) -> Table:
    """The test is left as it is, and the others are brought to its Reynolds number."""
    tested = test["reynolds"]
    reynolds = REFERENCE_REYNOLDS if tested is None else max(tested, LOWEST_REYNOLDS)
    if tested is None:
        footing = say(
            "The test has no `reynolds`, so the others are at {:.3g}. A smaller model has more torque and less "
            "efficiency by scale alone.",
            reynolds,
        )
    elif tested < reynolds:
        footing = say("The others are at Reynolds number {:.3g}, the least they reach; the test is below it.", reynolds)
    else:
        footing = Background(
            f"The others are brought to the test's Reynolds number, {reynolds:.3g}, where they can be."
        )
    alike = {
        name: test[name] for name in ("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "ducted")
    }
    try:
        found = compare(connection, CompareRequest(**alike, reynolds=reynolds), FINE_STEP)
    except OutOfRangeError as error:
        return tabulate(COLUMNS, [], [message_of(error)])
    return Table(found.columns, (footing, *notes_of(found)))


def _differences(test: Table, comparison: Table) -> Table:
    """Take each other curve from the test's, over the J that both cover. The combined curve comes first."""
    records, notes = [], []
    for name in sorted(dict.fromkeys(comparison["series"]), key=lambda name: name != COMBINED):
        other = comparison.take(comparison["series"] == name)
        shared, in_test, in_other = np.intersect1d(test["j"], other["j"], return_indices=True)
        if len(shared) < _LEAST_SHARED:
            notes.append(f"{name} has too little of J in common with the test to be compared.")
        else:
            records.append(_difference(test.take(in_test), other.take(in_other)))
    return tabulate(DIFFERENCES, records, notes if len(comparison) else notes_of(comparison))


def _difference(test: Table, other: Table) -> dict[str, Any]:
    """An excess is the share by which the test lies higher throughout, and `eta_difference` is between the highest
    efficiencies. For the combined curve, `within_band` says whether KT and KQ stay inside its band.
    """
    row = {"series": other["series"][0], "basis": other["basis"][0], "j_min": test["j"][0], "j_max": test["j"][-1]}
    misses = {key: test[key] - other[key] for key in ("kt", "kq")}
    for key, miss in misses.items():
        row |= {f"{key}_excess": share_above(test[key], other[key]), f"{key}_rms": float(np.sqrt(np.mean(miss**2)))}
    bands: Array = np.array([other[f"{key}_uncertainty"] for key in misses], dtype=float)
    is_judged = row["series"] == COMBINED and np.isfinite(bands).all()
    row["within_band"] = bool((np.abs(list(misses.values())) <= bands).all()) if is_judged else None
    return row | {"eta_difference": float(np.nanmax(test["eta"], initial=0) - np.nanmax(other["eta"], initial=0))}


def _nearest(connection: Connection, fit: _UnstoredFit, limit: int) -> Table:
    """Search among propellers with as many blades, and failing those among all."""
    measured, blades = without_padding(fit.fitted.measured), fit.test.propeller["blades"]
    points = {"j": measured.j, "kt": measured.kt, "kq": measured.kq}
    search: dict[str, Any] = {"series": None, "limit": limit, "ducted": measured.ktn is not None}
    try:
        return matching.nearest_curve(connection, points, blades=blades, **search)
    except OutOfRangeError:
        widened = f"No propeller with {blades} blades could be matched, so these have any number."
    try:
        found = matching.nearest_curve(connection, points, blades=None, **search)
    except OutOfRangeError as error:
        return tabulate(matching.COLUMNS, [], [message_of(error)])
    return Table(found.columns, (widened, *notes_of(found)))
