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

from catalogue.cli.flags import spell
from catalogue.cli.options import Format, Units
from catalogue.columns import cells_of, measure_of, with_unit
from catalogue.messages import notes_of, warnings_first
from catalogue.render.csv_and_json import write_csv, write_json
from catalogue.render.text_table import TextColumn, flowed, text_table, wrapped

if TYPE_CHECKING:
    from catalogue import Catalogue, Curve, Table

CONTEXT = (
    *("name", "carried_from", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis"),
    *("variant", "reynolds", "scaling", "correction", "source", "reference"),
)
"""Columns that a table for people states once, above the rows, when they are the same in all."""
_UNSEEN_WIDTH, _NARROWEST = 100, 40
"""For a file or a pipe, and the least that a table is fitted to."""
_SAID_IN_NOTES = ("caution", "near")
_HEADINGS = {"blades": "Z", "pitch_ratio": "P/D", "pitch_ratio_min": "P/D from", "pitch_ratio_max": "P/D to"}
_HEADINGS |= {"blades_difference": "ΔZ", "pitch_difference": "ΔP/D", "area_difference": "Δarea", "r_over_r": "r/R"}
_HEADINGS |= {"kq": "10kq", "kq_uncertainty": "±10kq", "light_running_margin": "light running"}
_HEADINGS |= {"area_ratio_max": "area to"}


def show(
    ctx: typer.Context,
    table: "Table",
    context: Collection[str] = (),
    hide: Collection[str] = (),
    *,
    only: Sequence[str] | None = None,
    keys: int = 1,
    footnote: str = "",
) -> None:
    """CSV and JSON always have every column. The rest shapes the table for people.

    That has `only` these columns in this order, or else all but those to `hide`. Its first `keys` tell the rows apart.
    """
    if ctx.obj.format is not Format.table:
        write(ctx, list(table.columns), (list(row.values()) for row in table))
    elif len(table):
        _print_table(table, _seen(table, hide) if only is None else only, context, keys, ctx.obj.units)
        print(*wrapped(footnote, _width()), sep="\n", end="\n" * bool(footnote))
    note(*notes_of(table))


def _seen(table: "Table", hide: Collection[str]) -> list[str]:
    """In the order for programs, but with the name first, and the nozzle's share beside the whole."""
    places = {name: float(place) for place, name in enumerate(table.columns)} | {"name": -1.0}
    places |= {"ktn": places["kt"] + 0.5} if "kt" in places else {}
    names = [name for name in table.columns if name not in (*hide, *_SAID_IN_NOTES) and not name.startswith("input_")]
    return sorted(names, key=places.__getitem__)


def _print_table(table: "Table", names: Sequence[str], context: Collection[str], keys: int, units: str) -> None:
    from catalogue.render.leading import with_news

    values = {name: table[name].ravel().tolist() for name in with_news(table, names)}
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
    return TextColumn(_HEADINGS.get(name, heading), unit, cells, worded, band=is_beside)


def _label(name: str) -> str:
    return "10kq" if name == "kq" else measure_of(name).stem.replace("_", " ")


def _width() -> int:
    """As `shutil.get_terminal_size` finds it, which is slow to import."""
    with suppress(KeyError, ValueError):
        return max(int(os.environ["COLUMNS"]), _NARROWEST)
    with suppress(OSError, ValueError):
        return max(os.get_terminal_size(sys.stdout.fileno()).columns or _UNSEEN_WIDTH, _NARROWEST)
    return _UNSEEN_WIDTH


def show_record(ctx: typer.Context, table: "Table") -> None:
    """A table of one row, which people read better downwards."""
    if ctx.obj.format is not Format.table:
        return show(ctx, table)
    (row,) = table
    known = {_label(name): with_unit(name, value, ctx.obj.units) for name, value in row.items() if value is not None}
    margin = max(map(len, known)) + 2
    for label, text in known.items():
        first, *more = wrapped(text, _width() - margin)
        print(f"{label:{margin}}{first}", *(" " * margin + line for line in more), sep="\n")
    return note(*notes_of(table))


def show_changes(ctx: typer.Context, table: "Table") -> None:
    """Rows of the history. People get a line for each change, with the file's name and without its checksum."""
    from catalogue.table import tabulate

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


def show_hits(ctx: typer.Context, hits: "Table") -> None:
    """An answer of `nearest`."""
    from catalogue.columns import naming_the_basis

    particulars = ("name", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "diameter_m")
    differences = [name for name in ("blades_difference", "area_difference", "pitch_difference") if hits[name].any()]
    closeness = ("distance", "curve_basis", *differences)
    for_people = ctx.obj.format is Format.table
    show(ctx, naming_the_basis(hits, "curve") if for_people else hits, only=(*particulars, *closeness))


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


def write_report(ctx: typer.Context, catalogue: "Catalogue", answer: "Table", path: Path | None) -> None:
    if path is not None:
        catalogue.report(answer, path, units=ctx.obj.units.value)
