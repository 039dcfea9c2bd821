"""Printing: the answer goes to stdout in the format asked for, notes go to stderr."""

import os
import sys
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from catalogue.cli.session import Format, Units, spell
from catalogue.columns import (
    COLUMNS,
    cells_of,
    column_of,
    measure_of,
    nonempty_columns,
    rename_basis,
    usual_columns,
    with_unit,
)
from catalogue.messages import notes_of, warnings_first
from catalogue.render.csv_and_json import write_csv, write_json
from catalogue.render.text_table import TextColumn, flowed, text_table, wrapped
from catalogue.table import Table, tabulate

if TYPE_CHECKING:
    from catalogue import Catalogue, Curve

CONTEXT = tuple(name for name, column in COLUMNS.items() if column.context)
"""A table for people states these columns once, above the rows, when they are the same in all."""
_UNSEEN_WIDTH, _NARROWEST = 100, 40
"""The first is the width for a file or a pipe, and the second the least that a table is fitted to."""


def show(
    ctx: typer.Context,
    table: Table,
    context: Collection[str] = (),
    hide: Collection[str] = (),
    *,
    only: Sequence[str] | None = None,
    keys: int = 1,
    footnote: str = "",
    whose: str = "",
) -> None:
    """Print an answer and its notes. CSV and JSON always have every column; the other arguments are for people.

    Their table has `only` these columns in this order, or else all but those to `hide`. Its first `keys` tell the rows
    apart. With `whose`, it has the column `basis` under the name `{whose}_basis`.
    """
    if ctx.obj.format is not Format.table:
        write(ctx, list(table.columns), (list(row.values()) for row in table))
    elif len(table):
        if whose:
            table = rename_basis(table, whose)
        names = [name for name in usual_columns(table) if name not in hide] if only is None else only
        _print_table(table, names, context, keys, ctx.obj.units)
        if footnote:
            print(*wrapped(footnote, _width()), sep="\n")
    note(*notes_of(table))


def _print_table(table: Table, names: Sequence[str], context: Collection[str], keys: int, units: str) -> None:
    values = {name: table[name].ravel().tolist() for name in nonempty_columns(table, names)}
    cells = {name: cells_of(name, column, units) for name, column in values.items()}
    same = [name for name in cells if name in context and len(set(cells[name])) == 1]
    if same:
        stated = [f"{_label(name)} {with_unit(name, values[name][0], units)}" for name in same]
        print(*flowed(stated, _width()), "", sep="\n")
    rest = [name for name in cells if name not in same]
    columns = [
        _column(name, before, cells[name], any(isinstance(value, str) for value in values[name]), units)
        for before, name in zip(["", *rest], rest, strict=False)
    ]
    if columns:
        print(*text_table(columns, _width(), keys), sep="\n")


def _column(name: str, before: str, cells: Sequence[str], worded: bool, units: str) -> TextColumn:
    """A band that stands beside its quantity needs no name of its own."""
    stem, unit, _ = measure_of(name, units)
    is_beside = name == f"{before}_uncertainty"
    if stem.endswith("_uncertainty"):
        heading = "±" if is_beside and unit else "±" + stem.removesuffix("_uncertainty").replace("_", " ")
    else:
        heading = stem.replace("_", " ")
    return TextColumn(column_of(name).terminal or heading, unit, cells, worded, band=is_beside)


def _label(name: str) -> str:
    """Return the words before a lone value. They have the factor that no unit accounts for, as in "10kq"."""
    stem, unit, factor = measure_of(name)
    words = stem.replace("_", " ")
    return words if unit or factor == 1 else f"{factor:g}{words}"


def _width() -> int:
    """Find the width as `shutil.get_terminal_size` does, which is slow to import."""
    with suppress(KeyError, ValueError):
        return max(int(os.environ["COLUMNS"]), _NARROWEST)
    with suppress(OSError, ValueError):
        return max(os.get_terminal_size(sys.stdout.fileno()).columns or _UNSEEN_WIDTH, _NARROWEST)
    return _UNSEEN_WIDTH


def show_record(ctx: typer.Context, table: Table, *, whose: str = "") -> None:
    """Print a table of one row, which people read better downwards."""
    if ctx.obj.format is not Format.table:
        return show(ctx, table)
    (row,) = rename_basis(table, whose) if whose else table
    known = {_label(name): with_unit(name, value, ctx.obj.units) for name, value in row.items() if value is not None}
    margin = max(map(len, known)) + 2
    for label, text in known.items():
        first, *more = wrapped(text, _width() - margin)
        print(f"{label:{margin}}{first}", *(" " * margin + line for line in more), sep="\n")
    return note(*notes_of(table))


def show_changes(ctx: typer.Context, table: Table) -> None:
    """Print rows of the history. People get a line for each change, with the file's name but not its checksum."""
    if ctx.obj.format is not Format.table or not len(table):
        return show(ctx, table)
    lines = []
    for _, same in groupby(table, key=itemgetter("change")):
        first, *others = same
        names = ", ".join(row["name"] or "" for row in [first, *others[:2]]) or None
        more = f" and {len(others) - 2:,} more" if len(others) > 2 else ""
        what = "; ".join(filter(None, [first["file"] and Path(first["file"]).name, first["detail"]]))
        at = first["at"][:19].replace("T", " ")
        lines.append(first | {"at (UTC)": at, "name": names and names + more, "detail": what or None})
    columns = ("change", "at (UTC)", "by", "action", "name", "undone_by", "detail")
    return show(ctx, tabulate(columns, lines, notes_of(table)), only=columns)


def write(ctx: typer.Context, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if ctx.obj.units is not Units.metric:
        note("CSV and JSON stay metric. --units is for tables, charts and sheets.")
    (write_csv if ctx.obj.format is Format.csv else write_json)(names, rows, sys.stdout)


def print_aligned(lines: Iterable[Sequence[str]], left: Sequence[bool], measured: int) -> None:
    """The columns are as wide as the first `measured` lines need, so that the rest can stream."""
    rest = iter(lines)
    first = list(islice(rest, measured))
    widths = [max(map(len, column)) for column in zip(*first, strict=True)]
    for line in chain(first, rest):
        cells = zip(line, widths, left, strict=True)
        print("  ".join(cell.ljust(width) if worded else cell.rjust(width) for cell, width, worded in cells).rstrip())


def note(*lines: str) -> None:
    """In a terminal a long note is wrapped between words, and indented so that the next stands out."""
    sys.stdout.flush()
    for text in filter(None, map(spell, warnings_first(lines))):
        for line in text.splitlines():
            first, *more = wrapped(line, _width() - 2) if sys.stderr.isatty() else [line]
            print(first, *(f"  {part}" for part in more), sep="\n", file=sys.stderr)


def show_hits(ctx: typer.Context, hits: Table) -> None:
    """Print an answer of `nearest`."""
    particulars = ("name", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "diameter_m")
    differences = [name for name in ("blades_difference", "area_difference", "pitch_difference") if hits[name].any()]
    closeness = ("distance", "curve_basis", *differences)
    show(ctx, hits, only=(*particulars, *closeness), whose="curve")


def show_curve(ctx: typer.Context, catalogue: "Catalogue", curve: "Curve", *, peak: bool, plot: Path | None) -> None:
    best = curve.peak_efficiency()
    if plot:
        catalogue.plot(curve, plot)
    show(ctx, best if peak else curve, CONTEXT)
    if not peak:
        eta, j = best.eta.item(), best.j.item()
        note(
            f"Highest efficiency {eta:.3f}, at J {j:.3f}."
            if best["is_peak"]
            else f"No peak within the data: efficiency is {eta:.3f} where they end, at J {j:.3f}, and still rises."
        )


def write_report(ctx: typer.Context, catalogue: "Catalogue", answer: Table, path: Path | None) -> None:
    if path is not None:
        catalogue.report(answer, path, units=ctx.obj.units.value)
