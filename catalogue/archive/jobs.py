"""The archive's jobs, from request to answer. Each that writes is one transaction and one entry in the history."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from catalogue.archive import refitting, removal, undoing
from catalogue.archive.altered_answers import AnswerWatch
from catalogue.archive.editing import apply_edit, plan_edit, typed_edit
from catalogue.archive.history import Change, asked_for, checksum_of, editing, one_change, recorded
from catalogue.archive.importing import store_entries
from catalogue.archive.propellers import stored_particulars
from catalogue.archive.reading import Reading
from catalogue.archive.request import (
    BesideAFile,
    EditRequest,
    FitRequest,
    ImportRequest,
    RemoveRequest,
    TrialRequest,
    UndoRequest,
)
from catalogue.archive.trial import ON_A_CLASH, Trial, try_test
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.readers.point_file import Tank, read_hub_runs
from catalogue.readers.tables.grids import as_source
from catalogue.readers.tables.layout import Layout
from catalogue.store.database import Database
from catalogue.store.names import find_propeller
from catalogue.table import Table


def import_files(
    database: Database, request: ImportRequest, progress: Callable[[int, int], None] | None = None
) -> Table:
    if request.path is None:
        raise InputError("Name the file to import.")
    path = Path(request.path)
    with database.reading() as connection:
        reading = _reading(connection, request, pitch_range=request.pitch_range)
        entries = reading.read(path)
    with editing(database, keep=not request.dry_run) as connection, recorded(connection, _an_import(path, request)):
        names, series = [entry.name for entry in entries], [entry.particulars.get("series") for entry in entries]
        watch = AnswerWatch(connection, names=names, series=series)
        report = store_entries(connection, entries, replace=request.replace, progress=progress)
        report.notes += watch.notes()
        if request.plot is not None:
            from catalogue.archive.charts import import_diagram
            from catalogue.render.figure import saved

            saved(import_diagram(connection, report.outcomes), request.plot)
    return report.table(reading.notes, dry_run=request.dry_run)


def try_file(connection: Connection, request: TrialRequest) -> Trial:
    if request.file is None:
        raise InputError("Give the file of the test.")
    reading = _reading(connection, request, on_a_clash=ON_A_CLASH)
    entries = reading.read(as_source(request.file))
    conditions = {"reynolds": request.reynolds, "water_temperature_c": request.temperature_c}
    return try_test(connection, entries, reading.notes, pick=request.pick, conditions=conditions, limit=request.limit)


def fit(database: Database, request: FitRequest) -> Table:
    with editing(database) as connection:
        change = asked_for(
            "fit",
            about=find_propeller(connection, request.name).id,
            test=request.test,
            group=request.is_of_the_group,
            method=request.method,
            degree=request.degree,
            pitch_range=request.pitch_range,
        )
        with recorded(connection, change):
            watch = AnswerWatch(connection, names=[request.name], series=[])
            fits = refitting.fit(connection, request)
            return refitting.fit_table(fits, watch.notes(), residuals=request.residuals)


def edit(database: Database, request: EditRequest) -> Table:
    corrections = typed_edit(request.rename, request.set or {})
    with editing(database) as connection:
        plan = plan_edit(connection, request.name, corrections)
        with recorded(connection, Change("edit", ", ".join(map(str, plan.corrections)))) as number:
            names = [request.name] if plan.moves_curves else []
            watch = AnswerWatch(connection, names=names, series=[plan.values("particulars").get("series")])
            return plan.table([*apply_edit(connection, plan), *watch.notes(), f"This is change {number}."])


def remove(database: Database, request: RemoveRequest) -> Table:
    name, test, variant, series = request.name, request.test, request.variant, request.series
    change = asked_for("remove", test=test, variant=variant, series=series)
    with editing(database) as connection, recorded(connection, change) as number:
        watch = AnswerWatch(connection, names=[name], series=[series])
        report = removal.remove(connection, name=name, test=test, variant=variant, series=series)
        report.notes += [*watch.notes(), say("This is change {}. `undo()` brings it all back.", number)]
    return report.table()


def undo(database: Database, request: UndoRequest) -> Table:
    with editing(database) as connection:
        return one_change(connection, undoing.undo(connection, request.change), [])


def _reading(
    connection: Connection,
    request: BesideAFile,
    *,
    pitch_range: tuple[float, float] | None = None,
    on_a_clash: str = "",
) -> Reading:
    hub_runs = read_hub_runs(as_source(request.hub_runs)) if request.hub_runs else None
    return Reading(
        given=request.stated(),
        tank=Tank(request.water, request.temperature_c, request.reynolds, request.chord_m, hub_runs),
        pitch_range=pitch_range,
        layout=Layout(request.sheet, request.column, request.encoding),
        ahead_only=request.ahead_only,
        stored=partial(stored_particulars, connection),
        on_a_clash=on_a_clash,
    )


def _an_import(path: Path, request: ImportRequest) -> Change:
    """The history keeps the options that the stored rows do not show."""
    hub_runs = Path(request.hub_runs) if isinstance(request.hub_runs, Path | str) and request.hub_runs else None
    return asked_for(
        "import",
        path,
        test=request.test,
        variant=request.variant,
        hub_runs=hub_runs and f"{hub_runs.name} ({checksum_of(hub_runs)})",
        replace=request.replace,
        sheet=request.sheet,
        ahead_only=request.ahead_only,
        column=" ".join(f"{heading}={quantity}" for heading, quantity in (request.column or {}).items()) or None,
    )
