"""The API's methods that change the company's own data, or write it to files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catalogue.checks import checked, one_of
from catalogue.errors import CatalogueError, InputError
from catalogue.store import vocabulary as words
from catalogue.store.database import Database, rows
from catalogue.store.names import find_propeller, find_series
from catalogue.table import Design, Table, tabulate

if TYPE_CHECKING:
    from catalogue.store.own.entries import Entry, Outcome
    from catalogue.store.own.fits import Fitted


class Editing:
    """Each change is one transaction, and needs the editor's role in PostgreSQL."""

    _database: Database

    def import_(
        self,
        path: Path | str,
        *,
        name: str | None = None,
        series: str | None = None,
        blades: int | None = None,
        area_ratio: float | None = None,
        pitch_ratio: float | None = None,
        pitch_range: tuple[float, float] | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        diameter_m: float | None = None,
        hub_ratio: float | None = None,
        mean_line: str | None = None,
        test: str | None = None,
        variant: str | None = None,
        citation: str | None = None,
        reynolds: float | None = None,
        water: str = "fresh",
        temperature_c: float | None = None,
        chord_m: float | None = None,
        hub_runs: Path | str | None = None,
        correction: str | None = None,
        encoding: str | None = None,
        replace: bool = False,
        dry_run: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> Table:
        """Import a file or a folder of points, raw runs, geometry or coefficients; all of it or nothing.

        `progress` is called with the number of points stored so far and the number there are.
        """
        from catalogue.files.point_file import tank_from
        from catalogue.files.reading import Reading

        given: dict[str, Any] = {"name": name, "series": series, "test": test, "variant": variant, "citation": citation}
        given |= {"blades": blades, "area_ratio": area_ratio, "pitch_ratio": pitch_ratio, "diameter_m": diameter_m}
        given |= {"hub_ratio": hub_ratio, "mean_line": mean_line, "correction": correction}
        given |= {
            key: basis
            for key, basis in (("pitch_basis", pitch_basis), ("area_basis", area_basis))
            if basis != "nominal"
        }
        tank = tank_from(water, temperature_c, reynolds, chord_m, Path(hub_runs) if hub_runs else None)
        reading = Reading(given, tank, _checked_range(pitch_range), encoding, self._stored_particulars)
        return self._store(reading.read(Path(path)), reading.notes, replace, dry_run, progress)

    def save_design(self, design: Design, name: str, *, replace: bool = False) -> Table:
        """Put an answer of `design` in the catalogue, with its geometry, its design point and an estimated curve."""
        from catalogue.files.reading import valid
        from catalogue.query.design.summary import entry_for

        with self._database.reading() as connection:
            entry = entry_for(connection, design, valid("name", name))
        return self._store([entry], [], replace)

    def remove(
        self, name: str | None = None, *, test: str | None = None, variant: str | None = None, series: str | None = None
    ) -> Table:
        """Remove an own propeller, the company's data on a published one, one test, or one imported curve."""
        from catalogue.store.own.removal import remove_from, remove_series_curve

        with self._database.writing() as connection:
            if name is not None and series is None and None in (test, variant):
                return _report(*remove_from(connection, find_propeller(connection, name)._asdict(), test, variant))
            if name is None and test is None and series is not None and variant is not None:
                return _report(remove_series_curve(connection, find_series(connection, series).key, variant), [])
        raise InputError("Give a NAME, with --test or --variant if you like, or else --series with --variant.")

    def fit(
        self,
        name: str,
        *,
        test: str | None = None,
        group: bool = False,
        method: str = "polynomial",
        degree: int | None = None,
        pitch_range: tuple[float, float] | None = None,
        residuals: bool = False,
    ) -> Table:
        """Fit and store a curve for each of a propeller's tests, or for its whole `group` (as Lerbs' always does).

        The answer has a row for each fit, or with `residuals` one for each point.
        """
        from catalogue.store.own.fits import fit_group, refit_test

        lerbs = one_of("Method", method, ("polynomial", "lerbs")) == "lerbs"
        if (degree is not None and lerbs) or (pitch_range and not lerbs) or (test and (group or lerbs)):
            raise InputError(
                "--degree goes with polynomials, --pitch-range with --method lerbs, and --test with neither that "
                "nor --group."
            )
        degree = None if degree is None else int(checked("Degree", degree, (1, words.POWER[1])).item())
        with self._database.writing() as connection:
            propeller = find_propeller(connection, name)._asdict()
            if group or lerbs:
                return _fits(
                    propeller["name"],
                    [fit_group(connection, propeller, method, degree, _checked_range(pitch_range))],
                    residuals,
                )
            tests = rows(
                connection, "SELECT * FROM open_water_test WHERE propeller_id = :id ORDER BY id", id=propeller["id"]
            )
            chosen = [t._asdict() for t in tests if test is None or words.name_key(t.label) == words.name_key(test)]
            if not chosen:
                raise CatalogueError(
                    f"{propeller['name']} has no such test. It has: {', '.join(t.label for t in tests[:20]) or 'none'}."
                )
            return _fits(
                propeller["name"], [refit_test(connection, propeller, each, degree) for each in chosen], residuals
            )

    def export(
        self,
        path: Path | str | None = None,
        *,
        name: str | None = None,
        series: str | None = None,
        part: str | None = None,
        replace: bool = False,
    ) -> Table:
        """The points, geometry or coefficients of a propeller, of a series, or else of all the company's own.

        Unless `part` is given, a workbook gets all three and anything else the points. The answer is the first.
        """
        from catalogue.files.writing import write_tables
        from catalogue.query.lookup.export import PARTS, exported

        parts = [part] if part else PARTS if path and Path(path).suffix.lower() == ".xlsx" else PARTS[:1]
        with self._database.snapshot() as connection:
            tables = {each: table for each in parts if len(table := exported(connection, each, name, series))}
        if not tables:
            raise CatalogueError(
                f"There is nothing to export as {' or '.join(parts)}. --part takes {', '.join(PARTS)}."
            )
        if path is not None:
            write_tables(tables, Path(path), replace=replace)
        notes = [f"Wrote {len(table):,} rows of {each} to {path}." for each, table in tables.items() if path]
        return Table(next(iter(tables.values())).columns, tuple(notes))

    def _stored_particulars(self, name: str) -> dict[str, Any]:
        sql = """SELECT blades, area_ratio, diameter_m, pitch_ratio_min, pitch_ratio_max
                 FROM propeller WHERE name_key = :key"""
        with self._database.reading() as connection:
            found = [row._asdict() for row in rows(connection, sql, key=words.name_key(name))]
        if found and found[0]["pitch_ratio_min"] == found[0]["pitch_ratio_max"]:
            found[0]["pitch_ratio"] = found[0]["pitch_ratio_min"]
        return found[0] if found else {}

    def _store(
        self,
        entries: "Sequence[Entry]",
        notes: list[str],
        replace: bool,
        dry_run: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> Table:
        from catalogue.store.own.importer import Importer

        with self._database.writing(keep=not dry_run) as connection:
            importer = Importer(connection, replace=replace, progress=progress)
            importer.run(entries)
        outcomes = [o._replace(status=f"would be {o.status}") if dry_run else o for o in importer.outcomes]
        return _report(
            outcomes, [*notes, *importer.notes, *(["This was a dry run: nothing was stored."] if dry_run else [])]
        )


def _checked_range(pitch_range: tuple[float, float] | None) -> tuple[float, float] | None:
    if pitch_range is None:
        return None
    ends = checked("Pitch ratio", pitch_range, words.PITCH_RATIO)
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise InputError("A pitch range has a lower and an upper end, such as 0.5:1.1.")
    return ends[0].item(), ends[1].item()


def _report(outcomes: "Sequence[Outcome]", notes: list[str]) -> Table:
    from catalogue.store.own.entries import Outcome

    return tabulate(Outcome._fields, [outcome._asdict() for outcome in outcomes], notes)


def _fits(name: str, fits: "Sequence[Fitted]", residuals: bool) -> Table:
    notes = [note for fit in fits for note in fit.outlier_notes(name)]
    if residuals:
        records = [record for fit in fits for record in fit.residual_rows()]
        return tabulate(records[0], records, notes)
    records = [fit.summary() | {"name": name} for fit in fits]
    return tabulate(["name", *fits[0].summary()], records, notes)
