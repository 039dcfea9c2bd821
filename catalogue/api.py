"""The Python API. A method builds its job's request and passes it on, as the commands and the pages do.

Methods import what only they need: pandas, scipy and matplotlib each take as long to load as a whole look-up.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import IO, TYPE_CHECKING, Self, TypeVar

from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.admin.lifecycle import make_ready, require_current
from catalogue.curves.request import Choice, CurveRequest, EstimateRequest
from catalogue.errors import InputError
from catalogue.messages import keep_notes
from catalogue.particulars import AS_IN_OPEN_WATER, NO_DEDUCTION, Particulars
from catalogue.store.database import Database
from catalogue.table import Design, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from catalogue.archive.trial import Trial
    from catalogue.curves.tabulation import Curve
    from catalogue.readers.resistance_file import ResistanceSource
    from catalogue.readers.tables.grids import FileOrStream
    from catalogue.readers.tables.layout import ColumnNames
    from catalogue.selection.request import Limits
    from catalogue.ship.request import Drive, Duty
    from catalogue.simulation.model import Model


_Request = TypeVar("_Request")
_Answer = TypeVar("_Answer")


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
        """Find the catalogued propellers closest to some particulars, or to a named one (a group needs `pitch_ratio`).

        Arrays of particulars match a whole fleet at once; the column `request` then has each row's place in them.
        """
        from catalogue.lookup.nearest import nearest
        from catalogue.lookup.request import Filters, NearestRequest

        which = Choice(pitch_ratio=pitch_ratio).of(propeller)
        filters = Filters(min_diameter_m=min_diameter_m, max_diameter_m=max_diameter_m, where=where)
        request = NearestRequest(
            like=which.name,
            blades=which.blades,
            area_ratio=which.area_ratio,
            pitch_ratio=which.pitch_ratio,
            series=series,
            ducted=ducted,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            limit=limit,
            filters=filters,
        )
        return ask(self, nearest, request)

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
        """Find the series propellers whose curves are closest to the test in a file, each at its best pitch."""
        from catalogue.lookup.matching import nearest_to_file
        from catalogue.lookup.request import NearestCurveRequest

        request = NearestCurveRequest(
            curve=path, series=series, blades=blades, ducted=ducted, limit=limit, sheet=sheet, column=column
        )
        return ask(self, nearest_to_file, request)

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
        """Give the open-water curve of a named propeller, of particulars in a `series`, or of one `like` a named one.

        With `like` go another `pitch_ratio` or `area_ratio`.
        Particulars and `j` broadcast together. Without `j` the curve runs over its whole range.
        """
        from catalogue.curves.tabulation import requested_curve

        choice = Choice(
            like=like,
            series=series,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            variant=variant,
            basis=basis,
        )
        request = CurveRequest(propeller=choice.of(propeller), j=j, reynolds=reynolds, extrapolate=extrapolate)
        return ask(self, requested_curve, request)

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
        """Give any one curve of `curve` as a small object that needs no database, for a simulator's inner loop."""
        from catalogue.simulation.model import model_of
        from catalogue.simulation.request import ModelRequest

        choice = Choice(
            like=like,
            series=series,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            variant=variant,
            basis=basis,
        )
        request = ModelRequest(
            propeller=choice.of(propeller),
            reynolds=reynolds,
            extrapolate=extrapolate,
            water=water,
            temperature_c=temperature_c,
        )
        return ask(self, model_of, request)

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
        """Give CT* and CQ* against the advance angle β, ahead and astern; without `beta_deg`, at every 5°."""
        from catalogue.simulation.quadrants import quadrants
        from catalogue.simulation.request import QuadrantsRequest

        choice = Choice(series=series, pitch_ratio=pitch_ratio, pitch_basis=pitch_basis, area_basis=area_basis)
        return ask(self, quadrants, QuadrantsRequest(propeller=choice.of(propeller), beta_deg=beta_deg))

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
        """Give the curves of the series and of tested propellers nearby at one Reynolds number, and one `combined`.

        For a list of names, it gives just their curves. A group is taken at `pitch_ratio`, or as in "B4-55@0.9".
        """
        from catalogue.lookup.compare import compare
        from catalogue.lookup.request import CompareRequest

        request = CompareRequest(
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            ducted=ducted,
            j=j,
            reynolds=reynolds,
        )
        return ask(self, compare, request.of(particulars))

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
        from catalogue.curves.estimate import requested_estimate

        request = EstimateRequest(
            geometry=geometry,
            blades=blades,
            pitch_ratio=pitch_ratio,
            diameter_m=diameter_m,
            hub_ratio=hub_ratio,
            mean_line=mean_line,
            like=like,
            j=j,
            reynolds=reynolds,
            extrapolate=extrapolate,
            sheet=sheet,
            column=column,
        )
        return ask(self, requested_estimate, request)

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
        thrust_deduction: float = NO_DEDUCTION,
        propellers: int = 1,
        rotative_efficiency: float = AS_IN_OPEN_WATER,
        sea_margin: float = 0.0,
        drive: "Drive | None" = None,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
    ) -> Table:
        """Rank the best propeller of each series and blade number for a duty; with `stock`, the tested ones.

        With a table of `resistance`, best is the least power for the duty's speed, or without one the highest speed.
        """
        from catalogue.selection.request import NO_LIMITS, SelectRequest
        from catalogue.selection.select import select
        from catalogue.ship.request import NO_DRIVE, HullInputs

        hull = HullInputs(
            resistance=resistance,
            sheet=sheet,
            column=column,
            thrust_deduction=thrust_deduction,
            rotative_efficiency=rotative_efficiency,
            propellers=propellers,
            sea_margin=sea_margin,
        )
        request = SelectRequest(
            duty=duty,
            hull=hull,
            drive=drive or NO_DRIVE,
            limits=limits or NO_LIMITS,
            series=series,
            blades=blades,
            area_ratio=area_ratio,
            area_basis=area_basis,
            stock=stock,
            ducted=ducted,
        )
        return ask(self, select, request)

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
        thrust_deduction: float = NO_DEDUCTION,
        propellers: int = 1,
        rotative_efficiency: float = AS_IN_OPEN_WATER,
        like: str | None = None,
        area_ratio: float | None = None,
        sea_margin: float = 0.0,
        drive: "Drive | None" = None,
        towing: bool = False,
        sheet: str | None = None,
        column: "ColumnNames | None" = None,
        screws: str = "single",
    ) -> Table:
        """Give a propeller's operating points.

        With a table of `resistance` against speed, it gives the ship's speed–power table; or her speed, if the duty
        has a power or rpm in place of one, or the `drive` has a rating. With `towing`, it gives the pull left over.
        `screws` sets Keller's margin on the answer's sheet.
        """
        from catalogue.ship.operate import operate
        from catalogue.ship.request import NO_DRIVE, HullInputs, OperateRequest

        choice = Choice(
            like=like,
            series=series,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            variant=variant,
            basis=basis,
        )
        hull = HullInputs(
            resistance=resistance,
            sheet=sheet,
            column=column,
            thrust_deduction=thrust_deduction,
            rotative_efficiency=rotative_efficiency,
            propellers=propellers,
            sea_margin=sea_margin,
        )
        request = OperateRequest(
            duty=_given(duty),
            hull=hull,
            drive=drive or NO_DRIVE,
            propeller=choice.of(propeller),
            towing=towing,
            screws=screws,
        )
        return ask(self, operate, request)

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
        """Give a row for Keller's criterion, Burrill's three lines and, where it applies, the KD chart's three."""
        from catalogue.ship.cavitation import check_cavitation
        from catalogue.ship.request import CavitationRequest

        choice = Choice(
            like=like,
            series=series,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            variant=variant,
            basis=basis,
        )
        request = CavitationRequest(duty=_given(duty), propeller=choice.of(propeller), screws=screws)
        return ask(self, check_cavitation, request)

    def design(self, case: Path | str | IO[str]) -> Design:
        """Design a propeller by the vortex theory of Lindgren & Johnsson (1956), from a TOML case file or stream."""
        from catalogue.design.request import DesignRequest
        from catalogue.design.summary import design_from

        return ask(self, design_from, DesignRequest(case=case))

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
        """Draw a chart, a diagram or a blade, and write it to a .png, .svg or .pdf file if one is named.

        A `duty` is marked on it. "imperial" `units` put δ in feet. The figure's `notes` name what was not used.
        """
        from catalogue.charts.chart import chart
        from catalogue.charts.request import NO_DUTY, ChartRequest
        from catalogue.render.figure import saved

        request = ChartRequest(
            kind=kind,
            name=name,
            series=series,
            blades=blades,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            variant=variant,
            hand=hand,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            units=units,
            duty=duty or NO_DUTY,
        )
        return saved(ask(self, chart, request), path)

    def plot(self, answer: Table, path: Path | str | None = None, *, units: str = "metric") -> "Figure":
        """Draw an answer of `curve`, `estimate`, `compare`, `quadrants`, `operate`, `cavitation` or `design`.

        It is written to a file if one is named. "imperial" `units` add scales in horsepower and lbf.
        """
        from catalogue.plots import diagram_of
        from catalogue.render.figure import saved

        with self._database.snapshot() as connection:
            return saved(diagram_of(connection, answer, units), path)

    def report(self, answer: Table, path: Path | str | None = None, *, units: str = "metric") -> bytes:
        """Make one A4 sheet as PDF, and write it to a file if one is named. `units` may be "imperial".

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
        """List the catalogued propellers, by series and particulars; `name` keeps those whose name contains it."""
        from catalogue.lookup.browse import propellers
        from catalogue.lookup.request import Filters, ListRequest

        filters = Filters(min_diameter_m=min_diameter_m, max_diameter_m=max_diameter_m, where=where)
        request = ListRequest(name=name, series=series, blades=blades, filters=filters, limit=limit, offset=offset)
        return ask(self, propellers, request)

    def show(self, name: str, part: str = "particulars", *, limit: int | None = None, offset: int = 0) -> Table:
        """Give what is stored about one propeller: its particulars, points, geometry, curves or errata."""
        from catalogue.lookup.browse import show
        from catalogue.lookup.request import ShowRequest

        return ask(self, show, ShowRequest(name=name, part=part, limit=limit, offset=offset))

    def series(self) -> Table:
        """List the series, with their pitch and area conventions."""
        from catalogue.lookup.browse import series_list

        with self._database.snapshot() as connection:
            return series_list(connection)

    def sources(self) -> Table:
        """List the publications, with how their figures reached the catalogue."""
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
        from catalogue.archive.jobs import import_files
        from catalogue.archive.request import ImportRequest

        request = ImportRequest(
            path=path,
            name=name,
            series=series,
            blades=blades,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            diameter_m=diameter_m,
            ducted=ducted,
            reynolds=reynolds,
            water=water,
            temperature_c=temperature_c,
            chord_m=chord_m,
            hub_runs=hub_runs,
            correction=correction,
            encoding=encoding,
            sheet=sheet,
            column=column,
            ahead_only=ahead_only,
            pitch_range=pitch_range,
            hub_ratio=hub_ratio,
            mean_line=mean_line,
            test=test,
            variant=variant,
            citation=citation,
            replace=replace,
            dry_run=dry_run,
            plot=plot,
        )
        return carry_out(self, partial(import_files, progress=progress), request)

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
        from catalogue.archive.jobs import try_file
        from catalogue.archive.request import TrialRequest

        request = TrialRequest(
            file=file,
            name=name,
            series=series,
            blades=blades,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            diameter_m=diameter_m,
            ducted=ducted,
            reynolds=reynolds,
            water=water,
            temperature_c=temperature_c,
            chord_m=chord_m,
            hub_runs=hub_runs,
            correction=correction,
            encoding=encoding,
            sheet=sheet,
            column=column,
            ahead_only=ahead_only,
            pick=pick,
            limit=limit,
        )
        return ask(self, try_file, request)

    def save_design(self, design: Design, name: str, *, replace: bool = False) -> Table:
        """Put an answer of `design` in the catalogue, with its geometry, its design point and an estimated curve."""
        from catalogue.design.summary import save_design

        return save_design(self._database, design, name, replace=replace)

    def remove(
        self, name: str | None = None, *, test: str | None = None, variant: str | None = None, series: str | None = None
    ) -> Table:
        """Remove an own propeller, the company's data on a published one, one test, or one imported curve."""
        from catalogue.archive.jobs import remove
        from catalogue.archive.request import RemoveRequest

        return carry_out(self, remove, RemoveRequest(name=name, test=test, variant=variant, series=series))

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
        from catalogue.archive.jobs import fit
        from catalogue.archive.request import FitRequest

        request = FitRequest(
            name=name,
            test=test,
            group=group,
            method=method,
            degree=degree,
            pitch_range=pitch_range,
            residuals=residuals,
        )
        return carry_out(self, fit, request)

    def edit(self, name: str, *, rename: str | None = None, set: Mapping[str, object] | None = None) -> Table:
        """Rename an own propeller, and `set` its particulars or the company's attributes; None takes one away.

        Its curves are fitted afresh where they rest on what changed. The answer has a row for each value that did.
        """
        from catalogue.archive.jobs import edit
        from catalogue.archive.request import EditRequest

        return carry_out(self, edit, EditRequest(name=name, rename=rename, set=set))

    def history(self, name: str | None = None, *, limit: int = 100) -> Table:
        """List the latest changes, newest first, with a row for each propeller; `name` may be a former one."""
        from catalogue.archive.history import history
        from catalogue.archive.request import HistoryRequest

        return ask(self, history, HistoryRequest(name=name, limit=limit))

    def undo(self, change: int) -> Table:
        """Take a change back, bit for bit, unless a later one depends on it. The answer is the undo's own history."""
        from catalogue.archive.jobs import undo
        from catalogue.archive.request import UndoRequest

        return undo(self._database, UndoRequest(change=change))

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
        """Export the points, geometry, coefficients or particulars of a propeller, a series, or all the company's own.

        Unless `part` is given, a workbook gets them all and anything else the points. The answer is the first.

        An .stl file gets the named propeller as a solid in mm, right-handed unless `hand` is "left". The answer is
        then one row on that solid, and its notes say what was assumed.
        """
        from catalogue.archive.export import export
        from catalogue.archive.request import ExportRequest

        request = ExportRequest(
            path=path,
            name=name,
            series=series,
            part=part,
            replace=replace,
            pitch_ratio=pitch_ratio,
            diameter_m=diameter_m,
            hand=hand,
        )
        return ask(self, export, request)


def ask(catalogue: Catalogue, job: Callable[[Connection, _Request], _Answer], request: _Request) -> _Answer:
    """Run a job that only reads, on one snapshot of the database."""
    with catalogue._database.snapshot() as connection:
        return job(connection, request)


def carry_out(catalogue: Catalogue, job: Callable[[Database, _Request], _Answer], request: _Request) -> _Answer:
    """Run a job that writes. It opens its own transaction."""
    return job(catalogue._database, request)


def _given(duty: "Duty | None") -> "Duty":
    if duty is None:
        raise InputError("The duty is missing.")
    return duty
