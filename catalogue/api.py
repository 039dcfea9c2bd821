"""The Python API. The command line and the web page call nothing else to answer a question.

Methods import what only they need: pandas, scipy and matplotlib each take as long to load as a whole look-up.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import IO, TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike

from catalogue.admin.lifecycle import make_ready, require_current
from catalogue.curves.subject import Choice
from catalogue.errors import InputError
from catalogue.messages import keep_notes, notes_of, say
from catalogue.particulars import Bases, Diameters, Particulars, checked_diameter
from catalogue.store.database import Database
from catalogue.table import Design, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from catalogue.archive.trial import Trial
    from catalogue.curves.tabulation import Curve
    from catalogue.readers.resistance_file import ResistanceSource, ResistanceTable
    from catalogue.readers.tables.grids import FileOrStream
    from catalogue.readers.tables.layout import ColumnNames
    from catalogue.selection.limits import Limits
    from catalogue.ship.demand import Duty
    from catalogue.ship.engine import Drive
    from catalogue.ship.hull import Hull
    from catalogue.simulation.model import Model


class Catalogue:
    """An open catalogue. It is safe to share between threads, and always answers from the database as it is now.

    Each change is one transaction and one entry in the history, and needs the editor's role in PostgreSQL.
    """

    notes: tuple[str, ...]

    def __init__(self, database: Database, notes: tuple[str, ...]) -> None:
        self._database = database
        keep_notes(self, notes)

    @classmethod
    def open(cls, url: str | os.PathLike[str] | None = None) -> Self:
        """Open a SQLite file or a PostgreSQL URL; by default PROPCAT_DATABASE_URL, or else the user's own file.

        A missing SQLite file is created and seeded, and an older one is copied and upgraded; `notes` then says so.
        """
        database = Database(url)
        try:
            return cls(database, tuple(make_ready(database)))
        except BaseException:
            database.close()
            raise

    def check(self) -> None:
        """Raise DatabaseError unless the database answers and has this program's schema."""
        with self._database.snapshot() as connection:
            require_current(self._database, connection)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def nearest(
        self,
        propeller: Particulars | str,
        *,
        series: str | None = None,
        limit: int = 5,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        min_diameter_m: float | None = None,
        max_diameter_m: float | None = None,
        where: Mapping[str, object] | None = None,
        ducted: bool = False,
    ) -> Table:
        """The catalogued propellers closest to some particulars, or to a named one (a group needs `pitch_ratio`).

        Arrays of particulars match a whole fleet at once; the column `request` then has each row's place in them.
        """
        from catalogue.lookup.nearest import nearest

        with self._database.snapshot() as connection:
            return nearest(
                connection,
                propeller,
                series=series,
                limit=limit,
                bases=Bases(pitch_basis, area_basis),
                pitch_ratio=pitch_ratio,
                diameters=Diameters(min_diameter_m, max_diameter_m),
                where=where,
                ducted=ducted,
            )

    def nearest_curve(
        self,
        path: Path | str,
        *,
        series: str | None = None,
        blades: int | None = None,
        limit: int = 5,
        ducted: bool = False,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
    ) -> Table:
        """The series propellers whose curves are closest to the test in a file, each at its best pitch."""
        from catalogue.lookup.matching import nearest_curve
        from catalogue.readers.point_file import read_curve
        from catalogue.readers.tables.layout import Layout

        points = read_curve(Path(path), Layout(sheet, column))
        with self._database.snapshot() as connection:
            return nearest_curve(connection, points, series=series, blades=blades, limit=limit, ducted=ducted)

    def curve(
        self,
        propeller: Particulars | str | None = None,
        j: ArrayLike | None = None,
        *,
        series: str | None = None,
        pitch_ratio: ArrayLike | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        variant: str | None = None,
        basis: str | None = None,
        reynolds: float | None = None,
        extrapolate: bool = False,
        like: str | None = None,
        area_ratio: ArrayLike | None = None,
    ) -> "Curve":
        """The open-water curve of a named propeller, of particulars in a `series`, or of one `like` a named propeller
        but with another `pitch_ratio` or `area_ratio`.

        Particulars and `j` broadcast together. Without `j` the curve runs over its whole range.
        """
        from catalogue.curves.like import subject_of
        from catalogue.curves.tabulation import curve

        choice = Choice(
            series=series,
            pitch_ratio=pitch_ratio,
            bases=Bases(pitch_basis, area_basis),
            variant=variant,
            basis=basis,
            extrapolate=extrapolate,
            like=like,
            area_ratio=area_ratio,
        )
        with self._database.snapshot() as connection:
            subject = subject_of(connection, propeller, choice, scaled=reynolds is not None)
        return curve(subject, j, reynolds=reynolds, extrapolate=extrapolate)

    def model(
        self,
        propeller: Particulars | str | None = None,
        *,
        series: str | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        variant: str | None = None,
        basis: str | None = None,
        reynolds: float | None = None,
        extrapolate: bool = False,
        like: str | None = None,
        area_ratio: float | None = None,
        water: str = "salt",
        temperature_c: float = 15.0,
    ) -> "Model":
        """Any one curve that `curve` gives, as a small object that needs no database: for a simulator's inner loop."""
        from catalogue.curves.like import subject_of
        from catalogue.simulation.making import model_of

        choice = Choice(
            series=series,
            pitch_ratio=pitch_ratio,
            bases=Bases(pitch_basis, area_basis),
            variant=variant,
            basis=basis,
            extrapolate=extrapolate,
            like=like,
            area_ratio=area_ratio,
        )
        with self._database.snapshot() as connection:
            subject = subject_of(connection, propeller, choice, scaled=reynolds is not None)
            return model_of(
                connection,
                subject,
                reynolds=reynolds,
                extrapolate=extrapolate,
                water=water,
                temperature_c=temperature_c,
            )

    def quadrants(
        self,
        propeller: Particulars | str,
        beta_deg: ArrayLike | None = None,
        *,
        series: str | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
    ) -> Table:
        """CT* and CQ* against the advance angle β, ahead and astern; without `beta_deg`, at every 5°."""
        from catalogue.simulation.quadrants import quadrants

        choice = Choice(series=series, pitch_ratio=pitch_ratio, bases=Bases(pitch_basis, area_basis))
        with self._database.snapshot() as connection:
            return quadrants(connection, propeller, choice, beta_deg)

    def compare(
        self,
        particulars: Particulars | Sequence[str],
        j: ArrayLike | None = None,
        *,
        reynolds: float | None = None,
        pitch_basis: str = "0.7r",
        area_basis: str = "expanded",
        ducted: bool = False,
        pitch_ratio: float | None = None,
    ) -> Table:
        """The curves of the series and of tested propellers nearby, at one Reynolds number, and a `combined` one.

        For a list of names, it gives just their curves. A group is taken at `pitch_ratio`, or as in "B4-55@0.9".
        """
        from catalogue.lookup.compare import compare
        from catalogue.lookup.overlay import overlay

        options: dict[str, Any] = {"reynolds": reynolds, "bases": Bases(pitch_basis, area_basis), "ducted": ducted}
        with self._database.snapshot() as connection:
            if not isinstance(particulars, Particulars):
                return overlay(connection, particulars, j, pitch_ratio=pitch_ratio, **options)
            if pitch_ratio is not None:
                raise InputError("The particulars already have a pitch ratio.")
            return compare(connection, particulars, j, **options)

    def estimate(
        self,
        geometry: Path | str,
        j: ArrayLike | None = None,
        *,
        blades: int | None = None,
        pitch_ratio: float | None = None,
        hub_ratio: float | None = None,
        mean_line: str | None = None,
        reynolds: float | None = None,
        extrapolate: bool = False,
        like: str | None = None,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
        diameter_m: float | None = None,
    ) -> "Curve":
        """Run the lifting-surface solver on a geometry file (a Path), or on a catalogued propeller (a name).

        `like` names a tested propeller with geometry, by whose error the solver is then corrected. `sheet` and
        `column` are as in `import_`, and `diameter_m` is for a table of lengths.
        """
        from catalogue.curves.estimate import Method, estimate, relative_of
        from catalogue.curves.geometry import given_blade, named_blade
        from catalogue.readers.blade_file import read_geometry
        from catalogue.readers.tables.layout import Layout

        diameter = None if diameter_m is None else checked_diameter(diameter_m)
        given = {"blades": blades, "hub_ratio": hub_ratio, "mean_line": mean_line, "diameter_m": diameter}
        given = {name: value for name, value in given.items() if value is not None}
        with self._database.snapshot() as connection:
            method, notes = Method.stored(connection), list[str]()
            if isinstance(geometry, str) and not (given or sheet or column):
                name, blade = named_blade(connection, geometry, pitch_ratio)
            elif pitch_ratio is not None:
                raise InputError(say("`pitch_ratio` goes with a catalogued group; a geometry file has its own pitch."))
            else:
                sections, whole, notes = read_geometry(Path(geometry), given, Layout(sheet, column))
                name, blade = Path(geometry).name, given_blade(sections, whole)
            relative = None if like is None else relative_of(connection, like, blade)
        return estimate(
            method, name, blade, j, reynolds=reynolds, extrapolate=extrapolate, relative=relative, file_notes=notes
        )

    def select(
        self,
        duty: "Duty",
        limits: "Limits | None" = None,
        *,
        series: str | None = None,
        blades: int | None = None,
        area_ratio: float | None = None,
        area_basis: str = "nominal",
        stock: bool = False,
        ducted: bool = False,
        resistance: "ResistanceSource | None" = None,
        thrust_deduction: float = 0.0,
        propellers: int = 1,
        rotative_efficiency: float = 1.0,
        sea_margin: float = 0.0,
        drive: "Drive | None" = None,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
    ) -> Table:
        """The best propeller of each series and blade number for a duty, best first; with `stock`, the tested ones.

        With a table of `resistance`, best is the least power for the duty's speed, or without one the highest speed.
        """
        from catalogue.selection.limits import Limits
        from catalogue.selection.select import select
        from catalogue.ship.engine import Drive, engines_of
        from catalogue.ship.question import Question

        limits = limits or Limits()
        factors = _factors(thrust_deduction, rotative_efficiency, propellers, sea_margin)
        hull = _hull(duty, resistance, sheet, column, factors)
        among: dict[str, Any] = {"series": series, "blades": blades, "area_ratio": area_ratio, "area_basis": area_basis}
        among |= {"stock": stock, "ducted": ducted}
        with self._database.snapshot() as connection:
            found = select(connection, duty, limits, hull, engines_of(drive), **among)
        inputs, file = (factors, drive or Drive(), limits, among), _file(resistance, sheet, column)
        return Question.of_a_ship("select", duty, hull, file, *inputs).answered_by(found)

    def operate(
        self,
        propeller: Particulars | str | None = None,
        duty: "Duty | None" = None,
        *,
        series: str | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        variant: str | None = None,
        basis: str | None = None,
        resistance: "ResistanceSource | None" = None,
        thrust_deduction: float = 0.0,
        propellers: int = 1,
        rotative_efficiency: float = 1.0,
        like: str | None = None,
        area_ratio: float | None = None,
        sea_margin: float = 0.0,
        drive: "Drive | None" = None,
        towing: bool = False,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
        screws: str = "single",
    ) -> Table:
        """A propeller's operating points.

        With a table of `resistance` against speed, it gives the ship's speed–power table; or her speed, if the duty
        has a power or rpm in place of one, or the `drive` has a rating. With `towing`, it gives the pull left over.
        `screws` sets Keller's margin on the answer's sheet.
        """
        from catalogue.curves.like import subject_of
        from catalogue.ship.engine import Drive, engines_of
        from catalogue.ship.operate import operate
        from catalogue.ship.question import Question, checked_screws, propeller_inputs

        duty = _given(duty)
        factors = _factors(thrust_deduction, rotative_efficiency, propellers, sea_margin)
        hull = _hull(duty, resistance, sheet, column, factors)
        choice = Choice(
            series=series,
            pitch_ratio=pitch_ratio,
            bases=Bases(pitch_basis, area_basis),
            variant=variant,
            basis=basis,
            like=like,
            area_ratio=area_ratio,
        )
        with self._database.snapshot() as connection:
            subject = subject_of(connection, propeller, choice, scaled=True)
            found = operate(connection, subject, duty, hull, engines_of(drive), towing=towing)
        which = propeller_inputs(propeller, choice) | {"towing": towing, "screws": checked_screws(screws)}
        inputs, file = (factors, drive or Drive(), which), _file(resistance, sheet, column)
        return Question.of_a_ship("operate", duty, hull, file, *inputs).answered_by(found)

    def cavitation(
        self,
        propeller: Particulars | str | None = None,
        duty: "Duty | None" = None,
        *,
        series: str | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        screws: str = "single",
        like: str | None = None,
        area_ratio: float | None = None,
        variant: str | None = None,
        basis: str | None = None,
    ) -> Table:
        """A row for each criterion: Keller's, Burrill's three lines and, where it applies, the KD chart's three."""
        from catalogue.curves.like import subject_of
        from catalogue.ship.cavitation import cavitation
        from catalogue.ship.question import Question, propeller_inputs

        duty, bases = _given(duty), Bases(pitch_basis, area_basis)
        choice = Choice(
            series=series,
            pitch_ratio=pitch_ratio,
            bases=bases,
            variant=variant,
            basis=basis,
            like=like,
            area_ratio=area_ratio,
        )
        with self._database.snapshot() as connection:
            if isinstance(propeller, Particulars) and (series, like, area_ratio) == (None, None, None):
                if choice.bases != Bases():
                    raise InputError(say("Converting with `pitch_basis` or `area_basis` needs a name or a `series`."))
                if (variant, basis) != (None, None):
                    raise InputError(say("Choosing with `variant` or `basis` needs a name or a `series`."))
                found = cavitation(connection, propeller, duty, screws)
            else:
                found = cavitation(connection, subject_of(connection, propeller, choice, scaled=True), duty, screws)
        which = propeller_inputs(propeller, choice) | {"screws": screws}
        return Question.of("cavitation", duty, which).answered_by(found)

    def design(self, case: Path | str | IO[str]) -> Design:
        """Design a propeller by the vortex theory of Lindgren & Johnsson (1956), from a TOML case file or stream."""
        from catalogue.design.case import read_case
        from catalogue.design.rivals import SeriesSearch
        from catalogue.design.summary import design

        path = os.fspath(case) if isinstance(case, str | os.PathLike) else None
        checked_case = read_case(Path(case) if isinstance(case, str | os.PathLike) else case)
        with self._database.snapshot() as connection:
            found = design(connection, checked_case, SeriesSearch(connection))
        return replace(found, notes=notes_of(found), _case=(path, checked_case))

    def chart(
        self,
        kind: str,
        name: str | None = None,
        *,
        path: Path | str | None = None,
        series: str | None = None,
        blades: int | None = None,
        area_ratio: float | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        variant: str | None = None,
        duty: "Duty | None" = None,
        hand: str | None = None,
        units: str = "metric",
    ) -> "Figure":
        """A design chart, open-water or Burrill diagram or blade, written to a .png, .svg or .pdf file if one is named.

        A `duty` is marked on it. "imperial" `units` put δ in feet. The figure's `notes` name what was not used.
        """
        from catalogue.charts.chart import chart
        from catalogue.charts.request import Wanted
        from catalogue.render.figure import saved

        with self._database.snapshot() as connection:
            wanted = Wanted(
                name=name,
                series=series,
                blades=blades,
                area_ratio=area_ratio,
                pitch_ratio=pitch_ratio,
                bases=Bases(pitch_basis, area_basis),
                variant=variant,
                duty=duty,
                hand=hand,
                units=units,
            )
            return saved(chart(connection, kind, wanted), path)

    def plot(self, answer: Table, path: Path | str | None = None, *, units: str = "metric") -> "Figure":
        """Draw an answer of `curve`, `estimate`, `compare`, `quadrants`, `operate`, `cavitation` or `design`.

        It is written to a file if one is named. "imperial" `units` add scales in horsepower and lbf.
        """
        from catalogue.plots import diagram_of
        from catalogue.render.figure import saved

        with self._database.snapshot() as connection:
            return saved(diagram_of(connection, answer, units), path)

    def report(self, answer: Table, path: Path | str | None = None, *, units: str = "metric") -> bytes:
        """One A4 sheet as PDF, written to a file if one is named. `units` may be "imperial".

        It takes an answer of `select`, `operate` or `design`; the particulars from `show`; or a catalogued
        propeller's `curve`.
        """
        from catalogue.sheets import sheet_of

        with self._database.snapshot() as connection:
            return sheet_of(connection, answer, path, units)

    def list(
        self,
        *,
        series: str | None = None,
        blades: int | None = None,
        name: str | None = None,
        limit: int | None = None,
        offset: int = 0,
        min_diameter_m: float | None = None,
        max_diameter_m: float | None = None,
        where: Mapping[str, object] | None = None,
    ) -> Table:
        """The catalogued propellers, by series and particulars; `name` keeps those whose name contains it."""
        from catalogue.lookup.browse import propellers

        diameters = Diameters(min_diameter_m, max_diameter_m)
        with self._database.snapshot() as connection:
            return propellers(
                connection,
                series=series,
                blades=blades,
                name=name,
                diameters=diameters,
                where=where,
                limit=limit,
                offset=offset,
            )

    def show(self, name: str, part: str = "particulars", *, limit: int | None = None, offset: int = 0) -> Table:
        """What is stored about one propeller: its particulars, points, geometry, curves or errata."""
        from catalogue.lookup.browse import part_of

        with self._database.snapshot() as connection:
            return part_of(connection, name, part, limit=limit, offset=offset)

    def series(self) -> Table:
        """The series, with their pitch and area conventions."""
        from catalogue.lookup.browse import series_list

        with self._database.snapshot() as connection:
            return series_list(connection)

    def sources(self) -> Table:
        """The publications, with how their figures reached the catalogue."""
        from catalogue.lookup.browse import sources

        with self._database.snapshot() as connection:
            return sources(connection)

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
        plot: Path | str | None = None,
        ducted: bool = False,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
        ahead_only: bool = False,
    ) -> Table:
        """Import a file or a folder of points, raw runs, geometry or coefficients; all of it or nothing.

        `progress` is called with the number of points stored so far and the number there are. `plot` names a
        .png, .svg or .pdf file for the tests' points, curves and bands. `sheet` picks one table of the file, and
        `column` maps a heading, or a position counted from 1, to a known heading: {"x": "J", 3: "10KQ"}.
        """
        from catalogue.archive.altered_answers import AnswerWatch
        from catalogue.archive.history import asked_for, checksum_of, editing, recorded
        from catalogue.archive.importing import store_entries
        from catalogue.archive.propellers import stored_particulars
        from catalogue.archive.reading import Reading
        from catalogue.readers.point_file import tank_from
        from catalogue.readers.tables.layout import Layout

        given: dict[str, Any] = {"name": name, "series": series, "test": test, "variant": variant, "citation": citation}
        given |= {"blades": blades, "area_ratio": area_ratio, "pitch_ratio": pitch_ratio, "diameter_m": diameter_m}
        given |= {"hub_ratio": hub_ratio, "mean_line": mean_line, "correction": correction}
        given |= {"pitch_basis": pitch_basis, "area_basis": area_basis, "ducted": ducted or None}
        tank = tank_from(water=water, temperature=temperature_c, reynolds=reynolds, chord=chord_m, hub_runs=hub_runs)
        with self._database.reading() as connection:
            stored = partial(stored_particulars, connection)
            layout = Layout(sheet, column, encoding)
            reading = Reading(
                given=given, tank=tank, pitch_range=pitch_range, layout=layout, ahead_only=ahead_only, stored=stored
            )
            entries = reading.read(Path(path))
        runs = hub_runs and f"{Path(hub_runs).name} ({checksum_of(Path(hub_runs))})"
        how: dict[str, Any] = {"sheet": sheet, "ahead_only": ahead_only}
        how["column"] = " ".join(f"{heading}={quantity}" for heading, quantity in (column or {}).items()) or None
        change = asked_for("import", Path(path), test=test, variant=variant, hub_runs=runs, replace=replace, **how)
        with editing(self._database, keep=not dry_run) as connection, recorded(connection, change):
            watch = AnswerWatch(
                connection, names=[e.name for e in entries], series=[e.particulars.get("series") for e in entries]
            )
            report = store_entries(connection, entries, replace=replace, progress=progress)
            report.notes += watch.notes()
            if plot is not None:
                from catalogue.archive.charts import import_diagram
                from catalogue.render.figure import saved

                saved(import_diagram(connection, report.outcomes), plot)
        return report.table(reading.notes, dry_run=dry_run)

    def try_test(
        self,
        file: "FileOrStream",
        *,
        name: str | None = None,
        series: str | None = None,
        blades: int | None = None,
        area_ratio: float | None = None,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        diameter_m: float | None = None,
        ducted: bool = False,
        reynolds: float | None = None,
        water: str = "fresh",
        temperature_c: float | None = None,
        chord_m: float | None = None,
        hub_runs: "FileOrStream | None" = None,
        correction: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
        ahead_only: bool = False,
        pick: int | None = None,
        limit: int = 5,
    ) -> "Trial":
        """Read and fit a test as `import_` would, and compare it with the series. Nothing is stored.

        `file` is a path or a stream of bytes. Of several tests in it, `pick` takes one, counted from 1. `limit` is
        the number of nearest propellers, and 0 spares the search.
        """
        from catalogue.archive.propellers import stored_particulars
        from catalogue.archive.reading import Reading
        from catalogue.archive.trial import ON_A_CLASH, try_test
        from catalogue.readers.point_file import tank_from
        from catalogue.readers.tables.grids import as_source
        from catalogue.readers.tables.layout import Layout

        given: dict[str, Any] = {"name": name, "series": series, "blades": blades, "area_ratio": area_ratio}
        given |= {"pitch_ratio": pitch_ratio, "pitch_basis": pitch_basis, "area_basis": area_basis}
        given |= {"diameter_m": diameter_m, "correction": correction, "ducted": ducted or None}
        tank = tank_from(water=water, temperature=temperature_c, reynolds=reynolds, chord=chord_m, hub_runs=hub_runs)
        conditions = {"reynolds": tank.reynolds, "water_temperature_c": tank.temperature}
        with self._database.snapshot() as connection:
            reading = Reading(
                given=given,
                tank=tank,
                pitch_range=None,
                layout=Layout(sheet, column, encoding),
                ahead_only=ahead_only,
                stored=partial(stored_particulars, connection),
                on_a_clash=ON_A_CLASH,
            )
            entries = reading.read(as_source(file))
            return try_test(connection, entries, reading.notes, pick=pick, conditions=conditions, limit=limit)

    def save_design(self, design: Design, name: str, *, replace: bool = False) -> Table:
        """Put an answer of `design` in the catalogue, with its geometry, its design point and an estimated curve."""
        from catalogue.archive.history import asked_for, editing, recorded
        from catalogue.archive.importing import store_entries
        from catalogue.archive.reading import checked_particular
        from catalogue.design.summary import entry_for

        with self._database.snapshot() as connection:
            entry = entry_for(connection, design, checked_particular("name", name))
        with editing(self._database) as connection, recorded(connection, asked_for("design", replace=replace)):
            return store_entries(connection, [entry], replace=replace).table()

    def remove(
        self, name: str | None = None, *, test: str | None = None, variant: str | None = None, series: str | None = None
    ) -> Table:
        """Remove an own propeller, the company's data on a published one, one test, or one imported curve."""
        from catalogue.archive.altered_answers import AnswerWatch
        from catalogue.archive.history import asked_for, editing, recorded
        from catalogue.archive.removal import remove

        change = asked_for("remove", test=test, variant=variant, series=series)
        with editing(self._database) as connection, recorded(connection, change) as number:
            watch = AnswerWatch(connection, names=[name], series=[series])
            report = remove(connection, name=name, test=test, variant=variant, series=series)
            report.notes += [*watch.notes(), say("This is change {}. `undo()` brings it all back.", number)]
        return report.table()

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
        from catalogue.archive.altered_answers import AnswerWatch
        from catalogue.archive.history import asked_for, editing, recorded
        from catalogue.archive.refitting import FitRequest, fit, fit_table
        from catalogue.store.names import find_propeller

        request = FitRequest.checked(test=test, group=group, method=method, degree=degree, pitch_range=pitch_range)
        with editing(self._database) as connection:
            change = asked_for("fit", about=find_propeller(connection, name).id, **vars(request))
            with recorded(connection, change):
                watch = AnswerWatch(connection, names=[name], series=[])
                return fit_table(fit(connection, name, request), watch.notes(), residuals=residuals)

    def edit(self, name: str, *, rename: str | None = None, set: Mapping[str, object] | None = None) -> Table:
        """Rename an own propeller, and `set` its particulars or the company's attributes; None takes one away.

        Its curves are fitted afresh where they rest on what changed. The answer has a row for each value that did.
        """
        from catalogue.archive.altered_answers import AnswerWatch
        from catalogue.archive.editing import apply_edit, plan_edit, typed_edit
        from catalogue.archive.history import Change, editing, recorded

        edit = typed_edit(rename, set or {})
        with editing(self._database) as connection:
            plan = plan_edit(connection, name, edit)
            with recorded(connection, Change("edit", ", ".join(map(str, plan.corrections)))) as number:
                watch = AnswerWatch(
                    connection, names=[name] * plan.moves_curves, series=[plan.values("particulars").get("series")]
                )
                return plan.table([*apply_edit(connection, plan), *watch.notes(), f"This is change {number}."])

    def history(self, name: str | None = None, *, limit: int = 100) -> Table:
        """The latest `limit` changes, newest first, with a row for each propeller; `name` may be a former one."""
        from catalogue.archive.history import history

        with self._database.snapshot() as connection:
            return history(connection, name, limit)

    def undo(self, change: int) -> Table:
        """Take a change back, bit for bit, unless a later one depends on it. The answer is the undo's own history."""
        from catalogue.archive.history import editing, one_change
        from catalogue.archive.undoing import undo

        with editing(self._database) as connection:
            return one_change(connection, undo(connection, change), [])

    def repair(self) -> Table:
        """Fit afresh what plain SQL put out of date, and clear what it left behind. The answer is as for `undo`."""
        from catalogue.admin.damage import repair
        from catalogue.archive.history import editing

        with editing(self._database) as connection:
            return repair(connection)

    def export(
        self,
        path: Path | str | None = None,
        *,
        name: str | None = None,
        series: str | None = None,
        part: str | None = None,
        replace: bool = False,
        pitch_ratio: float | None = None,
        diameter_m: float | None = None,
        hand: str | None = None,
    ) -> Table:
        """The points, geometry, coefficients or particulars of a propeller, a series, or all the company's own.

        Unless `part` is given, a workbook gets them all and anything else the points. The answer is the first.

        An .stl file gets the named propeller as a solid in mm, right-handed unless `hand` is "left". The answer is
        then one row on that solid, and its notes say what was assumed.
        """
        from catalogue.archive.export import ExportRequest, export

        wanted = ExportRequest(name, series, part, pitch_ratio, diameter_m, hand)
        with self._database.snapshot() as connection:
            return export(connection, Path(path) if path else None, wanted, replace=replace)


def _given(duty: "Duty | None") -> "Duty":
    if duty is None:
        raise InputError("The duty is missing.")
    return duty


def _resistance(
    given: "ResistanceSource | None", sheet: str | None, column: "ColumnNames | None"
) -> "ResistanceTable | None":
    if given is None:
        if sheet is not None or column:
            raise InputError(say("`sheet` and `column` describe the file of `resistance`, and none is given."))
        return None
    from catalogue.readers.resistance_file import read_resistance
    from catalogue.readers.tables.layout import Layout

    return read_resistance(given, Layout(sheet, column))


def _factors(thrust_deduction: float, rotative_efficiency: float, propellers: int, sea_margin: float) -> dict[str, Any]:
    of_the_flow = {"thrust_deduction": thrust_deduction, "rotative_efficiency": rotative_efficiency}
    return of_the_flow | {"propellers": propellers, "sea_margin": sea_margin}


def _hull(
    duty: "Duty",
    resistance: "ResistanceSource | None",
    sheet: str | None,
    column: "ColumnNames | None",
    factors: dict[str, Any],
) -> "Hull":
    from catalogue.ship.hull import Hull

    return Hull.of(_resistance(resistance, sheet, column), wake=duty.wake, **factors)


def _file(resistance: "ResistanceSource | None", sheet: str | None, column: "ColumnNames | None") -> dict[str, Any]:
    """Where the table was read. One that was given as text or arrays has no path."""
    path = {"path": os.fspath(resistance)} if isinstance(resistance, str | os.PathLike) else {}
    return path | {"sheet": sheet, "column": column}
