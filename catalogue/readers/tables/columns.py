"""A grid as columns that are not yet read, for tables in which a column's use depends on those beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.messages import Hint, Parameter, say
from catalogue.readers.tables import cells
from catalogue.readers.tables.blocks import Block, data_rows, texts_of
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.grids import HEADER_LINES, Grid
from catalogue.readers.tables.headings import Vocabulary, is_unit
from catalogue.readers.tables.layout import shown_columns

_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Column:
    """`place` counts from 1. A unit from a row of units is part of the `heading`."""

    place: int
    heading: str
    cells: list[Any]

    @property
    def name(self) -> str:
        return self.heading[:80] or f"column {self.place} (no heading)"

    @property
    def is_empty(self) -> bool:
        return all(map(cells.is_missing, self.cells))


@dataclass(frozen=True)
class Columns:
    """`marks` are the decimal marks that the table proves to use."""

    label: str
    lines: list[int]
    columns: list[Column]
    marks: str
    faults: Faults
    notes: list[str]
    way_on: str

    def fault(self, cause: str, column: Column | None = None, row: int | None = None) -> None:
        self.faults.add(self.label, cause, 0 if row is None else self.lines[row], column.name if column else None)

    def fault_in_headings(self, cause: str, column: Column | None = None) -> None:
        """Add a fault that another heading would mend."""
        self.fault(cause, column)
        self.faults.advise(self.way_on)

    def note(self, text: str) -> None:
        if (note := f"{self.label}: {text}") not in self.notes:
            self.notes.append(note)

    def numbers(self, column: Column, per_cent: float | None = None) -> Array:
        """Return the numbers as written, or NaN if empty or faulty. `per_cent` is what 1% counts for, if allowed."""
        values = np.full(len(self.lines), math.nan)
        for row, cell in enumerate(column.cells):
            try:
                if per_cent and isinstance(cell, str) and cell.rstrip().endswith("%"):
                    values[row] = self._number(cell.rstrip()[:-1]) * per_cent
                else:
                    values[row] = self._number(cell)
            except ValueError as error:
                in_doubt = any(cells.may_be_grouped(cell, mark) for mark in ".,")
                way_on = " Leave out a separator, or add a zero to a decimal." if in_doubt else ""
                self.fault(f"{error}{way_on}", column, row)
        return values

    def _number(self, cell: Any) -> float:
        separator = _OTHER_MARK.get(self.marks)
        if separator and cells.may_be_grouped(cell, separator):
            self.note(f"{separator!r} is read as a thousands separator, since the decimals have {self.marks!r}.")
            cell = cell.replace(separator, "")
        elif self.marks == "," and isinstance(cell, str) and "," in cell:
            self.note("the commas are read as decimal commas.")
        return cells.number(cell, self.marks)


def columns_of(block: Block, vocabulary: Vocabulary) -> Columns:
    grid, faults = block.grid, Faults()
    notes = [f"{grid.label}: the text is read as {grid.guessed_encoding}."] if grid.guessed_encoding else []
    block.report_units(faults)
    headings = block.headings
    numeric = [place for place, heading in enumerate(headings) if vocabulary.knows(heading)]
    # Two numbers make a row, since any further column may be filled on one row only.
    kept = data_rows(block, numeric, min(len(numeric), 3), faults, notes)
    if grid.spaced and faults:
        seen = " | ".join(headings)
        faults.add(grid.label, f"spaces split the headings into {seen}. If that is wrong, use tabs.", block.line)
    if not kept and not faults:
        faults.add(grid.label, "there are no rows under the headings.", block.line)
    rows = [grid.rows[place] for place in kept]
    columns = [
        Column(place + 1, heading, [row[place] if place < len(row) else None for row in rows])
        for place, heading in enumerate(headings)
    ]
    marks = _decimal_marks(grid, [columns[place].cells for place in numeric])
    return Columns(grid.label, [grid.lines[place] for place in kept], columns, marks, faults, notes, naming_hint(block))


def naming_hint(block: Block) -> Hint:
    naming = say("Say what a column is by its heading or position, as in {}.", Parameter("column", "1=V[kn]"))
    return Hint(say("The columns are: {}. {}", shown_columns(block), naming))


def likely_headings(grid: Grid) -> list[str]:
    """Where no headings are known, return the words of the last row above the numbers."""
    above: list[list[str]] = []
    for row in grid.rows[:HEADER_LINES]:
        words = [text for text in texts_of(row) if text]
        if words and all(cells.is_number(word) for word in words[0].replace(";", " ").replace(",", " ").split()[:2]):
            break
        if words and not (above and all(map(is_unit, words))):
            above.append(words)
    return above[-1] if above else []


def _decimal_marks(grid: Grid, columns: Sequence[Sequence[Any]]) -> str:
    """Where commas part the cells and stand in none, a point is a decimal point."""
    has_comma = any("," in str(cell) for column in columns for cell in column)
    return cells.decimal_marks(columns) or ("." if grid.form == "text with commas" and not has_comma else "")
