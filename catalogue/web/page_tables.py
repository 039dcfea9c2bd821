"""Answers laid out for a template, in the terminal's and the sheet's own headings, units and rounding."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from catalogue.columns import (
    PITCH_IN_WORDS,
    cells_of,
    column_of,
    defined_title,
    for_people,
    measure_of,
    title,
    with_unit,
)
from catalogue.messages import Background, warnings_first
from catalogue.table import Row
from catalogue.web.wording import for_pages

_WIDTH = 128
"""So many letters fit across a sheet of A4. Further columns go into another table below."""
_PROSE, _GAP = 22, 2


class Link(NamedTuple):
    """The place that a cell leads to. `words` stand in for its value, and a `remark` follows it."""

    path: str
    query: Mapping[str, Any]
    words: str | None = None
    remark: str = ""


class PageColumn(NamedTuple):
    name: str
    heading: str
    style: str
    cells: list[str]


class Figure(NamedTuple):
    name: str
    heading: str
    text: str
    band: str
    is_badge: bool


def blocks_of(
    found: Iterable[Row], names: str | Sequence[str], units: str, whose: str, keys: int
) -> list[list[PageColumn]]:
    """Return the columns that have anything in them, as tables that each start with the first `keys` of them.

    A column `basis` is headed as that of `whose`: the "curve", the "particulars" or a "limit".
    """
    rows = list(found)
    columns = {name: _column(rows, name, units, whose) for name in _present(rows, names)}
    groups = _with_their_bands(columns)
    repeated = [column for group in groups[:keys] for column in group]
    blocks = [list(repeated)]
    for group in groups[keys:]:
        if len(blocks[-1]) > len(repeated) and sum(map(_width, blocks[-1] + group)) > _WIDTH:
            blocks.append([group[0] for group in groups[:keys]])
        blocks[-1] += group
    return blocks


def figures_of(row: Row, names: str | Sequence[str], units: str, whose: str) -> list[Figure]:
    """Return one row as labelled values, each with its unit and its band."""
    figures = []
    for name in _present([row], names):
        if name.endswith("_uncertainty"):
            continue
        heading = _heading(name, units, whose).removesuffix(f", {measure_of(name, units).unit}")
        heading = defined_title(name, row) if name == "pitch_m" else heading
        half_width = row.get(f"{name}_uncertainty")
        band = "" if half_width is None else for_people(f"{name}_uncertainty", half_width, units)
        text = with_unit(name, _worded(name, row[name]), units)
        figures.append(Figure(name, heading, text, band, column_of(name).badge))
    return figures


def notes_in_order(notes: Iterable[str]) -> list[tuple[str, bool]]:
    """Return each note as a page spells it, and whether it is mere background."""
    spelt = ((for_pages(note), isinstance(note, Background)) for note in warnings_first(dict.fromkeys(notes)))
    return [(text, is_background) for text, is_background in spelt if text]


def shortened(typed: str) -> str:
    """A link passes numbers on to their last bit, which nobody wants to read."""
    return re.sub(r"\d+\.\d{7,}", lambda number: f"{float(number[0]):.6g}", typed)


def _present(rows: Sequence[Row], names: str | Sequence[str]) -> list[str]:
    wanted = dict.fromkeys(names.split() if isinstance(names, str) else names)
    return [name for name in wanted if any(row.get(name) is not None for row in rows)]


def _column(rows: Sequence[Row], name: str, units: str, whose: str) -> PageColumn:
    values = [_worded(name, row[name]) for row in rows]
    cells = cells_of(name, values, units)
    if column_of(name).badge:
        style = "badges"
    elif any(isinstance(value, str) for value in values):
        style = "prose" if max(map(len, cells)) > _PROSE else "words"
    else:
        style = "number"
    return PageColumn(name, _heading(name, units, whose), style, cells)


def _heading(name: str, units: str, whose: str) -> str:
    return column_of(name).page or title(f"{whose}_basis" if name == "basis" else name, units)


def _worded(name: str, value: Any) -> Any:
    return PITCH_IN_WORDS.get(value, value) if name == "pitch_basis" else value


def _with_their_bands(columns: Mapping[str, PageColumn]) -> list[list[PageColumn]]:
    """A band is headed by just its unit, so it must stand beside its quantity."""
    bands = {name: f"{name}_uncertainty" for name in columns if f"{name}_uncertainty" in columns}
    quantities = [name for name in columns if name not in bands.values()]
    return [[columns[name], *([columns[bands[name]]] if name in bands else [])] for name in quantities]


def _width(column: PageColumn) -> int:
    """Count the letters across, with the gap. Headings and prose wrap."""
    longest = max(map(len, (*column.cells, *column.heading.split(" "))))
    return min(longest, _PROSE) + _GAP
