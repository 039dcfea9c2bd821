"""Printing: the answer goes to stdout in the format asked for, notes go to stderr."""

import sys
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from catalogue.cli.flags import spell
from catalogue.cli.options import Format
from catalogue.files.formatting import for_people, heading, write_csv, write_json
from catalogue.messages import notes_of

if TYPE_CHECKING:
    from catalogue import Catalogue, Curve, Table

CONTEXT = (
    *("name", "carried_from", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis"),
    *("variant", "reynolds", "scaling", "correction", "source", "reference"),
)
"""Columns that a table for people states once, above the rows, when they are the same in all."""
HIT_DETAIL = ("pitch_ratio_min", "pitch_ratio_max", "area_basis")
"""Columns of `nearest` that a table for people leaves out."""
_BESIDE = {"ktn": "kt", "nozzle_thrust_kn": "thrust_kn", "nozzle_gain": "thrust_kn"}
_BESIDE |= {f"{name}_uncertainty": name for name in ("speed_kn", "rpm", "thrust_kn", "power_kw")}
_BESIDE |= dict.fromkeys(("speed_from_rest_kn", "trial_speed_kn", "pull_kn"), "speed_kn")
"""For people, each of these follows the column that it belongs to."""
_SAID_IN_NOTES = ("caution", "near")


def show(ctx: typer.Context, table: "Table", context: Collection[str] = (), hide: Collection[str] = ()) -> None:
    """`context` and `hide` shape only the table for people; CSV and JSON always have every column."""
    rows = list(table)
    if ctx.obj.format is not Format.table:
        write(ctx, list(table.columns), (list(row.values()) for row in rows))
    elif rows:
        filled = [name for name in table.columns if any(_is_news(name, row[name]) for row in rows)]
        names = [name for name in filled if name not in hide and name not in _SAID_IN_NOTES]
        same = [name for name in names if name in context and _reads_the_same(name, rows)]
        places: dict[str, float] = {name: place for place, name in enumerate(table.columns)} | {"name": -1}
        # A ranking by speed leads with it, though programs find it among the last columns.
        places |= {"speed_kn": places["pitch_ratio"] + 0.5} if {"speed_kn", "pitch_ratio"} <= places.keys() else {}
        names.sort(key=lambda name: places.get(_BESIDE.get(name, ""), places[name]))
        if same:
            print(", ".join(f"{name} {for_people(name, rows[0][name])}" for name in same), end="\n\n")
        names = [name for name in names if name not in same]
        cells = [[for_people(name, row[name]) for name in names] for row in rows]
        worded = [any(isinstance(row[name], str) for row in rows) for name in names]
        print_aligned([[heading(name) for name in names], *cells], worded)
    note(*notes_of(table))


def _reads_the_same(column: str, rows: Sequence[dict[str, Any]]) -> bool:
    return len({for_people(column, value) for value in {row[column] for row in rows}}) == 1


def _is_news(column: str, value: Any) -> bool:
    return value is not None and (value is not False or column == "is_peak")


def show_record(ctx: typer.Context, table: "Table") -> None:
    """A table of one row, which people read better downwards."""
    if ctx.obj.format is not Format.table:
        return show(ctx, table)
    from shutil import get_terminal_size
    from textwrap import fill

    (row,) = table
    margin = max(map(len, row)) + 2
    for name, value in row.items():
        if value is not None:
            line = f"{heading(name):{margin}}{for_people(name, value)}"
            print(
                fill(line, max(get_terminal_size().columns, 80), subsequent_indent=" " * margin, break_long_words=False)
            )
    return note(*notes_of(table))


def show_changes(ctx: typer.Context, table: "Table") -> None:
    """Rows of the history. People get a line for each change, with the file's name and without its checksum."""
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
    cells = [[for_people(name, line[name]) for name in columns] for line in lines]
    print_aligned([columns, *cells], [name not in ("change", "undone_by") for name in columns])
    return note(*notes_of(table))


def write(ctx: typer.Context, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    (write_csv if ctx.obj.format is Format.csv else write_json)(names, rows, sys.stdout)


def print_aligned(lines: Iterable[Sequence[str]], left: Sequence[bool], measured: int | None = None) -> None:
    """The columns are as wide as the first `measured` lines need, so that the rest can stream."""
    rest = iter(lines)
    first = list(islice(rest, measured))
    widths = [max(map(len, column)) for column in zip(*first, strict=True)]
    for line in chain(first, rest):
        cells = zip(line, widths, left, strict=True)
        print("  ".join(cell.ljust(width) if worded else cell.rjust(width) for cell, width, worded in cells).rstrip())


def note(*lines: str) -> None:
    sys.stdout.flush()
    for line in filter(None, map(spell, lines)):
        print(line, file=sys.stderr)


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
