"""A grid understood as a table: its headings found, its units applied, and titles and notes set aside."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.files.tabular import cells
from catalogue.files.tabular.faults import Faults
from catalogue.files.tabular.grids import HEADER_LINES, Grid, read_grids
from catalogue.files.tabular.headings import PROPELLERS, Heading, Vocabulary, is_unit, recognise, spare_thrusts
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.messages import Hint, Parameter, say

_COMMENT = re.compile(r"\s*(//|[!%]|#(?!VALUE!|DIV/0!|REF!|NAME\?|NUM!|NULL!))")
_READ_OFF_CHARTS = ("kt", "kq", "eta", "ktt", "ktp", "ktn")


@dataclass
class Sheet:
    """Columns by field, in SI. NaN and None are empty cells."""

    label: str
    title: str | None
    lines: Index
    headings: dict[str, Heading]
    numbers: dict[str, Array]
    texts: dict[str, Any]
    faults: Faults
    notes: list[str] = field(default_factory=list)

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def column(self, key: str) -> Array:
        return self.numbers[key] if key in self.numbers else np.full(len(self.lines), np.nan)

    def cells(self, key: str) -> tuple[Any, Mask]:
        """A column of either kind, and which of its cells are filled."""
        if key in self.texts:
            return self.texts[key], self.texts[key].astype(bool)
        return self.column(key), np.isfinite(self.column(key))

    def single(self, key: str) -> Any:
        """The value of a column that describes the whole table. It may stand on every row or just on one."""
        if key not in self:
            return None
        column, mask = self.cells(key)
        if not (filled := np.flatnonzero(mask)).size:
            return None
        if (other := filled[column[filled] != column[filled[0]]]).size:
            self.fault(
                f"{column[other[0]]} differs from {column[filled[0]]} on line {self.lines[filled[0]]}.", key, other[0]
            )
        return column[filled[:1]].tolist()[0]

    def take(self, rows: Index | Mask) -> "Sheet":
        numbers, texts = ({key: values[rows] for key, values in part.items()} for part in (self.numbers, self.texts))
        return Sheet(self.label, self.title, self.lines[rows], self.headings, numbers, texts, self.faults, self.notes)

    def fault(self, cause: str, key: str | None = None, row: int | None = None) -> None:
        column = self.headings[key].written if key in self.headings else key
        self.faults.add(self.label, cause, 0 if row is None else int(self.lines[row]), column)

    def fault_where(self, wrong: Mask, key: str, cause: str) -> None:
        """A fault for each wrong row; `{}` in the cause is the value as it was written."""
        for row in wrong.nonzero()[0].tolist():
            factor = self.headings[key].factor if key in self.headings else 1.0
            self.fault(cause.replace("{}", f"{self.column(key)[row] / (factor or 1.0):g}"), key, row)

    def require(self, *keys: str) -> bool:
        """Whether all these columns are there; a fault for each that is not."""
        for key in keys:
            if key not in self:
                found = ", ".join(heading.written for heading in self.headings.values())
                self.fault(f"there is no column {key}. The columns understood are: {found}.")
        return all(key in self for key in keys)


def read_sheets(path: Path, faults: Faults, encoding: str | None = None) -> list[Sheet]:
    """Every table in a file. A sheet of a workbook that has none is noted and passed over."""
    grids = read_grids(path, encoding)
    tops = [header_row(grid, PROPELLERS) for grid in grids]
    sheets = [_understood(grid, top, faults) for grid, top in zip(grids, tops, strict=True) if top is not None]
    if not sheets:
        raise CatalogueError(
            say(
                "{} has no line of known headings, such as J, KT, KQ or r_over_r, chord_over_d, in its first {} "
                "lines. {}",
                path.name,
                HEADER_LINES,
                Hint(say("`import()` with `template` writes a table to fill in.")),
            )
        )
    sheets[0].notes += [
        f"{g.label} has no table." for g, top in zip(grids, tops, strict=True) if top is None and any(g.rows)
    ]
    return sheets


def read_sheet(path: Path) -> Sheet:
    """The one table of a file."""
    first, *others = read_sheets(path, Faults())
    if others:
        raise CatalogueError(f"{path.name} has {len(others) + 1} tables, and one is needed. Save that sheet by itself.")
    return first


def header_row(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """Before the numbers begin, the row with the most known headings; one that is mostly other words comes last."""
    best, most = None, (False, 1)
    for place, row in enumerate(grid.rows[:HEADER_LINES]):
        known, numbers = vocabulary.count(row), sum(map(cells.is_number, row))
        rank = (2 * known > sum(not cells.is_missing(cell) for cell in row), known)
        if known > 1 and rank >= most and not numbers:
            best, most = place, rank
        elif best is not None and numbers >= 2 and not known:
            break
    return best


def _understood(grid: Grid, top: int, faults: Faults) -> Sheet:
    header = ["" if cell is None else str(cell) for cell in grid.rows[top]]
    headings = {place: heading for place, cell in enumerate(header) if (heading := recognise(cell))}
    notes = [
        f"{grid.label}: column {cell!r} is not used."
        for place, cell in enumerate(header)
        if cell.strip() and place not in headings
    ]
    body = top + 1
    while body < len(grid.rows) and all(is_unit("" if cell is None else str(cell)) for cell in grid.rows[body]):
        units = ["" if cell is None else str(cell) for cell in grid.rows[body]]
        if grid.spaced and units and len(units) != len(header):
            faults.add(grid.label, "the units cannot be matched to the columns.", grid.lines[body])
        headings = {place: h.in_unit(units[place]) if place < len(units) else h for place, h in headings.items()}
        body += 1
    numeric = [place for place, heading in headings.items() if heading.field.dimension != "text"]
    usual = len(numeric) - spare_thrusts(headings.values())
    kept = data_rows(grid, body, len(header), numeric, usual, faults, notes)
    if not kept:
        faults.add(grid.label, "there are no rows under the headings.", grid.lines[top])
    rows, lines = [grid.rows[place] for place in kept], np.array([grid.lines[place] for place in kept], dtype=int)
    raw = {place: [row[place] if place < len(row) else None for row in rows] for place in headings}
    marks = cells.decimal_marks([raw[place] for place in numeric])
    sheet = Sheet(grid.label, grid.title, lines, {}, {}, {}, faults, notes)
    columns = [
        (h, _numbers(sheet, h, raw[place], marks) if place in numeric else _texts(sheet, grid, h, raw[place]))
        for place, h in headings.items()
    ]
    decimals = ", decimal commas" if marks == "," else ""
    guess = f", read as {grid.guessed_encoding}" if grid.guessed_encoding else ""
    notes.insert(0, f"{grid.label}: {grid.form}{decimals}{guess}, headings on line {grid.lines[top]}.")
    return _assembled(sheet, columns, grid.lines[top])


def data_rows(
    grid: Grid, body: int, width: int, numeric: Sequence[int], usual: int, faults: Faults, notes: list[str]
) -> list[int]:
    """The places of the rows that hold data. Text after the last of them is a note; text among them is a fault.

    A full row has at least the `usual` count of numbers.
    """
    kept, worded = [], []
    first = numeric[0] if numeric else 0
    for place in range(body, len(grid.rows)):
        row = grid.rows[place]
        if (
            len(row) == width
            and isinstance(cell := row[first], str)
            and cell[:1].isdigit()
            and cell[-1:].isdigit()
            and not str(row[0]).startswith("#")
        ):
            kept.append(place)
            continue
        filled = [cell for cell in row if not cells.is_missing(cell)]
        if not filled or all(set(str(cell)) <= set("-=_+|: ") for cell in filled):
            continue
        numbers = [column < len(row) and cells.is_number(row[column]) for column in numeric]
        # A propeller may be named #2, so a row with numbers after its name is no comment.
        if _COMMENT.match(str(filled[0])) and not (first and sum(numbers) > 1 and not grid.spaced):
            continue
        if not any(numbers[:1]) and sum(numbers) < max(usual / 2, min(2, usual - 1), 1):
            worded.append(place)
        elif any(not cells.is_missing(cell) for cell in row[width:]) or (grid.spaced and len(row) != width):
            advice = "Write a dash for a missing value." if grid.spaced else "Is a decimal comma splitting a number?"
            faults.add(grid.label, f"{len(row)} cells stand under {width} headings. {advice}", grid.lines[place])
        else:
            kept.append(place)
    for place in worded:
        text = " ".join(str(cell) for cell in grid.rows[place] if cell is not None).strip()[:50]
        if kept and place < kept[-1]:
            faults.add(
                grid.label, f"{text!r} stands among the numbers. Remove it, or start it with #.", grid.lines[place]
            )
        else:
            notes.append(f"{grid.label}, line {grid.lines[place]}: {text!r} is taken as a note.")
    return kept


def _numbers(sheet: Sheet, heading: Heading, column: list[Any], marks: str) -> Array:
    if heading.factor is None:
        sheet.faults.add(sheet.label, f"the unit {heading.unit!r} does not suit this column.", column=heading.written)
    values = cells.plain_numbers(column, marks)
    if values is None:
        values = np.full(len(column), np.nan)
        for row, cell in enumerate(column):
            per_cent = isinstance(cell, str) and cell.rstrip().endswith("%") and heading.field.dimension is None
            try:
                values[row] = cells.number(cell.rstrip()[:-1] if per_cent else cell, marks)
            except ValueError as error:
                sheet.faults.add(sheet.label, str(error), int(sheet.lines[row]), heading.written)
            values[row] /= 100 if per_cent and heading.unit != "%" else 1
    return heading.to_si(values)


def _texts(sheet: Sheet, grid: Grid, heading: Heading, column: list[Any]) -> Any:
    read = {cell: cells.words(cell, escaped=not grid.exact) for cell in {*map(_hashable, column)}}
    if grid.guessed_encoding and (doubtful := [text for text in read.values() if text and not text.isascii()]):
        named = Hint(say(" Or name it, as in {}.", Parameter("encoding", grid.guessed_encoding)))
        cause = say(
            "the file does not say its encoding, and {!r} may be misread. Save it as UTF-8.{}", doubtful[0], named
        )
        sheet.faults.add(sheet.label, cause, column=heading.written)
    return np.array([read[_hashable(cell)] for cell in column], dtype=object)


def _hashable(cell: Any) -> Any:
    return str(cell) if isinstance(cell, list | dict) else cell


def _assembled(sheet: Sheet, columns: list[tuple[Heading, Any]], header_line: int) -> Sheet:
    """With several J columns, each curve goes with the J to its left, and the pairs are stacked into rows."""
    blocks: list[dict[str, Any]] = [{}]
    for heading, values in columns:
        key = heading.field.key
        if key == "j" and key in sheet and any(name in blocks[-1] for name in _READ_OFF_CHARTS):
            blocks.append({})
        elif key in sheet:
            cause = f"it means the same as column {sheet.headings[key].written}. Remove one of them."
            sheet.faults.add(sheet.label, cause, header_line, heading.written)
            continue
        sheet.headings.setdefault(key, heading)
        blocks[-1][key] = values
    every = {key: values for block in blocks for key, values in block.items()}
    if len(blocks) > 1:
        empty = np.full(len(sheet.lines), np.nan)
        for key, values in every.items():
            parts = [block.get(key, empty) if key in ("j", *_READ_OFF_CHARTS) else values for block in blocks]
            every[key] = np.concatenate(parts)
        sheet.lines = np.tile(sheet.lines, len(blocks))
    for key, values in every.items():
        (sheet.texts if values.dtype == object else sheet.numbers)[key] = values
    if len(blocks) > 1:
        return sheet.take(
            np.flatnonzero(np.isfinite([sheet.column(key) for key in ("j", *_READ_OFF_CHARTS)]).any(axis=0))
        )
    return sheet
