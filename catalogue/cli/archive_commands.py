"""The commands for the company's own data."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context

from catalogue.api import ask, carry_out
from catalogue.archive.request import (
    EditRequest,
    ExportRequest,
    FitRequest,
    HistoryRequest,
    ImportRequest,
    RemoveRequest,
    UndoRequest,
)
from catalogue.cli.output import note, show, show_changes, show_record
from catalogue.cli.session import catalogue
from catalogue.errors import InputError
from catalogue.messages import notes_of
from catalogue.options import Flag, Option
from catalogue.store.resources import EXAMPLES


def import_(
    ctx: Context,
    request: ImportRequest,
    template: Annotated[bool, Flag(help="Write FILE as an empty table to fill in.")] = False,
    part: Annotated[
        str | None, Option(help="Of a --template: points, runs, particulars, geometry or coefficients.", metavar="PART")
    ] = None,
) -> None:
    """Import open-water points, raw runs, blade geometry or coefficients: all of it or nothing.

    Particulars come from options or from columns. A test gets its fitted curve at once, and notes say where that is
    weak and which other answers changed.
    """
    from catalogue.archive.export import write_template
    from catalogue.archive.jobs import import_files

    if template:
        file = Path(request.path or "template.csv")
        write_template(file, part or "points", replace=request.replace)
        return note(f"Wrote {file}. A row is a point; the particulars need stand only on a propeller's first row.")
    if request.path is None or part is not None:
        raise InputError("Name the FILE to import. --part goes with --template; a file's columns show what it is.")
    with _progress_bar() as progress:
        report = carry_out(catalogue(ctx), partial(import_files, progress=progress), request)
    return show(ctx, report, hide=() if request.dry_run else ("columns",))


def fit(ctx: Context, request: FitRequest) -> None:
    """Fit curves to measured points, store them as fitted, and flag outliers."""
    from catalogue.archive.jobs import fit

    show(ctx, carry_out(catalogue(ctx), fit, request), ("name", "method", "basis"))


def export(ctx: Context, request: ExportRequest) -> None:
    """Export a propeller, a series or else all the company's own data, in a form that import reads back.

    An .stl file gets one propeller as a solid in mm, at a --diameter and, for a group, a --pitch-ratio.
    """
    from catalogue.archive.export import export, is_mesh

    table = ask(catalogue(ctx), export, request)
    if request.path is None:
        show(ctx, table, tuple(table.columns))
    elif is_mesh(Path(request.path)):
        show_record(ctx, table)
    else:
        note(*notes_of(table))


def remove(ctx: Context, request: RemoveRequest) -> None:
    """Remove an own propeller, one test or one imported curve. Published data cannot be removed."""
    from catalogue.archive.jobs import remove

    show(ctx, carry_out(catalogue(ctx), remove, request))


def edit(ctx: Context, request: EditRequest) -> None:
    """Rename an own propeller, correct its particulars, or set the company's attributes.

    The particulars are series, blades, area_ratio, pitch_ratio, pitch_basis, area_basis, diameter, hub_ratio,
    mean_line and caution. Any other key, such as yard_number or customer, is an attribute for --where to filter on.
    """
    from catalogue.archive.jobs import edit

    show(ctx, carry_out(catalogue(ctx), edit, request), ("name",))


def history(ctx: Context, request: HistoryRequest) -> None:
    """List who changed what and when, newest first. CSV and JSON also have each file's path and checksum."""
    from catalogue.archive.history import history

    show_changes(ctx, ask(catalogue(ctx), history, request))


def undo(ctx: Context, request: UndoRequest) -> None:
    """Take a change back, bit for bit, unless a later one depends on it. An undo can itself be undone."""
    from catalogue.archive.jobs import undo

    show_changes(ctx, carry_out(catalogue(ctx), undo, request))


def examples(
    ctx: Context,
    where: Annotated[str, Option(help="Where to write them.", metavar="FOLDER", positional=True)] = "examples",
) -> None:
    """Write the example files that the manual's commands read. A file that is already there is left as it is."""
    folder = Path(where)
    folder.mkdir(parents=True, exist_ok=True)
    files = sorted(path for path in EXAMPLES.iterdir() if path.is_file())
    missing = [path for path in files if not (folder / path.name).exists()]
    changed = [p.name for p in files if p not in missing and (folder / p.name).read_bytes() != p.read_bytes()]
    for path in missing:
        (folder / path.name).write_bytes(path.read_bytes())
    note(f"Wrote {len(missing)} of the {len(files)} example files to {folder}.")
    if changed:
        note(f"These differ from the manual's, and were kept: {', '.join(changed)}.")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda done, total: bar.update(task, description="Storing", completed=done, total=total)
