"""A table read into columns by field: its numbers in SI, and its faults by line and column."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.messages import Hint, Parameter, say
from catalogue.readers import sizes
from catalogue.readers.tables import cells
from catalogue.readers.tables.blocks import Block, data_rows
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.grids import Grid
from catalogue.readers.tables.heading_rows import AERONAUTICAL, CURVES, POWERS, Meanings
from catalogue.readers.tables.headings import Field, Heading, spare_thrusts

_Column = tuple[Heading, NDArray[Any]]
_Group = dict[str, NDArray[Any]]


@dataclass
class Sheet:
    """Columns by field, in SI. NaN and None are empty cells.

    `unknown` are the headings that mean nothing here. `way_on` shows the columns, and how to say what they are.
    `caption` has the sheet's name and the lines over the table.
    """

    label: str
    title: str | None
    lines: Index
    headings: dict[str, Heading]
    numbers: dict[str, Array]
    texts: dict[str, Any]
    faults: Faults
    notes: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    way_on: str = ""
    caption: tuple[str, ...] = ()

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def column(self, key: str) -> Array:
        return self.numbers[key] if key in self.numbers else np.full(len(self.lines), np.nan)

    def cells(self, key: str) -> tuple[Any, Mask]:
        """Return a column of either kind, and which of its cells are filled."""
        if key in self.texts:
            return self.texts[key], self.texts[key].astype(bool)
        return self.column(key), np.isfinite(self.column(key))

    def single(self, key: str) -> Any:
        """Return the value of a column that describes the whole table. It may stand on every row or just on one."""
        if key not in self:
            return None
        column, mask = self.cells(key)
        if not (filled := np.flatnonzero(mask)).size:
            return None
        if (other := filled[column[filled] != column[filled[0]]]).size:
            report = self.fault_in_headings if self.headings[key].derived else self.fault
            first, second = filled[0], other[0]
            report(f"{column[second]} differs from {column[first]} on line {self.lines[first]}.", key, second)
        return column[filled[:1]].tolist()[0]

    def take(self, rows: Index | Mask) -> "Sheet":
        numbers, texts = ({key: values[rows] for key, values in part.items()} for part in (self.numbers, self.texts))
        return replace(self, lines=self.lines[rows], numbers=numbers, texts=texts)

    def line_numbers(self, rows: Index) -> str:
        return ", ".join(map(str, self.lines[rows[:10]])) + (" and more" if len(rows) > 10 else "")

    def derive(self, key: str, values: Array, source: str) -> None:
        """Add a column that is made from another, whose heading its faults will name."""
        self.numbers[key] = values
        self.headings[key] = Heading(Field(key), self.headings[source].written, derived=True)

    def note(self, text: str) -> None:
        """Add a note once for a table, however many tests or blades it has."""
        if (note := f"{self.label}: {text}") not in self.notes:
            self.notes.append(note)

    def fault(self, cause: str, key: str | None = None, row: int | None = None) -> None:
        column = self.headings[key].written if key in self.headings else key
        self.faults.add(self.label, cause, 0 if row is None else int(self.lines[row]), column)

    def fault_in_headings(self, cause: str, key: str | None = None, row: int | None = None) -> None:
        """Add a fault that another heading would mend."""
        self.fault(cause, key, row)
        self.faults.advise(self.way_on)

    def as_written(self, key: str, value: float) -> float:
        """Return a value in SI, in the column's own terms."""
        return value / (self.headings[key].factor or 1.0) if key in self.headings else value

    def fault_where(self, wrong: Mask, key: str, cause: str) -> None:
        """Add a fault for each wrong row. `{}` in the cause is the value as it was written."""
        made = f" as {key}" if key in self.headings and self.headings[key].derived else ""
        for row in wrong.nonzero()[0].tolist():
            self.fault(cause.replace("{}", f"{self.as_written(key, self.column(key)[row]):g}{made}"), key, row)

    def require(self, *keys: str) -> bool:
        """Tell whether all these columns are there, and add a fault for each that is not."""
        for key in keys:
            if key not in self:
                self.fault_in_headings(f"there is no column {key}.")
        return all(key in self for key in keys)


def sheet_of(block: Block, headings: Meanings, sheet: Sheet) -> Sheet:
    """Fill an empty sheet from a table whose columns have these meanings."""
    grid, faults = block.grid, sheet.faults
    sheet.caption = (*filter(None, [grid.title]), *block.caption)
    block.report_units(faults)
    numeric = [place for place, heading in sorted(headings.items()) if heading.field.dimension != "text"]
    usual = len({headings[place].field.key for place in numeric}) - spare_thrusts(headings.values())
    kept = data_rows(block, numeric, usual, faults, sheet.notes)
    if faults and block.by_its_numbers() is not block:
        faults.advise(sheet.way_on)
    if not kept:
        faults.add(grid.label, "there are no rows under the headings.", block.line)
    rows, sheet.lines = [grid.rows[place] for place in kept], np.array([grid.lines[place] for place in kept], dtype=int)
    raw = {place: [row[place] if place < len(row) else None for row in rows] for place in sorted(headings)}
    _clear_ratios_to_no_chord(headings, raw)
    marks = cells.decimal_marks([raw[place] for place in numeric])
    columns = [
        (h, _numbers(sheet, h, raw[place], marks) if place in numeric else _texts(sheet, grid, h, raw[place]))
        for place, h in sorted(headings.items())
    ]
    decimals = ", decimal commas" if marks == "," else ""
    guess = f", read as {grid.guessed_encoding}" if grid.guessed_encoding else ""
    where = f"headings on line {block.line}" if block.line else "no headings"
    sheet.notes.insert(0, f"{grid.label}: {grid.form}{decimals}{guess}, {where}.")
    if torque := next((h.convention for h in headings.values() if h.convention in ("CP", "CQ")), None):
        sheet.notes.append(f"{grid.label}: {AERONAUTICAL.format(torque, 'CP/2π' if torque == 'CP' else torque)}")

    table = _stack_groups(grid.label, columns, sheet.lines)
    for heading, first in table.repeated:
        faults.add(
            grid.label, f"it means the same as column {first.written}. Keep one of them.", block.line, heading.written
        )
        faults.advise(sheet.way_on)
    sheet.headings, sheet.lines = table.headings, table.lines
    for key, values in table.columns.items():
        (sheet.texts if values.dtype == object else sheet.numbers)[key] = values
    return sheet


def _clear_ratios_to_no_chord(headings: Meanings, raw: dict[int, list[Any]]) -> None:
    """At a tip without chord, t/c and f/c mean nothing, and programs write anything there."""
    chords = [raw[place] for place, heading in headings.items() if heading.field.key in ("chord_over_d", "chord_m")]
    ratios = [(raw[place], h.factor or 1.0) for place, h in headings.items() if h.field.key.endswith("_over_chord")]
    for row, chord in enumerate(chords[0] if chords and ratios else ()):
        if cells.bare_number(chord) == 0:
            for column, factor in ratios:
                if not cells.is_number(column[row]) or abs(cells.bare_number(column[row])) * factor > 0.15:
                    column[row] = None


def _numbers(sheet: Sheet, heading: Heading, column: list[Any], marks: str) -> Array:
    if heading.factor is None:
        sheet.faults.add(sheet.label, f"the unit {heading.unit!r} does not suit this column.", column=heading.written)
        sheet.faults.advise(sheet.way_on)
    values = cells.plain_numbers(column, marks)
    if values is None:
        values = np.full(len(column), np.nan)
        for row, cell in enumerate(column):
            per_cent = isinstance(cell, str) and cell.rstrip().endswith("%") and heading.field.dimension is None
            try:
                values[row] = cells.number(cell.rstrip()[:-1] if per_cent else cell, marks)
            except ValueError as error:
                sheet.faults.add(sheet.label, str(error), int(sheet.lines[row]), heading.written)
            if per_cent and heading.unit != "%":
                values[row] /= 100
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


@dataclass(frozen=True)
class _Stacked:
    """`repeated` has each column that was left out for meaning the same as another, with that other."""

    headings: dict[str, Heading]
    columns: _Group
    lines: Index
    repeated: list[tuple[Heading, Heading]]


def _stack_groups(label: str, columns: list[_Column], lines: Index) -> _Stacked:
    """What belongs to no group holds for all. Rows that a group leaves empty are dropped."""
    has_terms = any(heading.field.key == POWERS[0] for heading, _ in columns)
    grouped = (*POWERS, *CURVES) if has_terms else ("j", *CURVES)
    columns, repeated = _without_repeats(columns, POWERS if has_terms else ("j",))
    own = [column for column in columns if column[0].field.key in grouped]
    groups = _groups_of_terms(own) if has_terms else _groups_of_curves(own)
    shared = {heading.field.key: values for heading, values in columns if heading.field.key not in grouped}
    headings: dict[str, Heading] = {}
    for heading, _ in columns:
        headings.setdefault(heading.field.key, heading)
    if tagged := next((heading for heading, _ in own if heading.pitch_ratio), None):
        headings["pitch_ratio"] = Heading(Field("pitch_ratio"), tagged.written, derived=True)
        headings |= {
            key: replace(h, written=f"{h.written} and the like") for key, h in headings.items() if h.pitch_ratio
        }
    if len(groups) < 2:
        return _Stacked(headings, shared | (groups[0] if groups else {}), lines, repeated)

    sizes.check_shape(label, cells=len(groups) * len(lines) * len(headings))
    empty = np.full(len(lines), np.nan)
    long = {key: np.concatenate([(shared | group).get(key, empty) for group in groups]) for key in headings}
    shows = CURVES if tagged else grouped
    filled = np.isfinite([long[key] for key in shows if key in long]).any(axis=0)
    return _Stacked(
        headings, {key: values[filled] for key, values in long.items()}, np.tile(lines, len(groups))[filled], repeated
    )


def _without_repeats(
    columns: list[_Column], may_repeat: tuple[str, ...]
) -> tuple[list[_Column], list[tuple[Heading, Heading]]]:
    """J, or a power, may come again after a curve. A curve may come again at another pitch."""
    kept, repeated, since_curve = [], [], dict[str, Heading]()
    seen: dict[tuple[str, float | None], Heading] = {}
    tagged = next((heading for heading, _ in columns if heading.pitch_ratio), None)
    for heading, values in columns:
        key = heading.field.key
        first = since_curve.get(key) if key in may_repeat else seen.get((key, heading.pitch_ratio))
        lacks_its_pitch = key == "pitch_ratio" or (key in CURVES and not heading.pitch_ratio)
        if first := first or (tagged if lacks_its_pitch else None):
            repeated.append((heading, first))
            continue
        seen[key, heading.pitch_ratio] = heading
        since_curve = {} if key in CURVES else since_curve | {key: heading}
        kept.append((heading, values))
    return kept, repeated


def _groups_of_curves(columns: list[_Column]) -> list[_Group]:
    """Each curve goes with the J to its left, or else with the first, and with the other curves of its pitch."""
    places = [place for place, (heading, _) in enumerate(columns) if heading.field.key == "j"]
    groups: dict[tuple[int | None, float | None], _Group] = {}
    for place, (heading, values) in enumerate(columns):
        if heading.field.key != "j":
            j = max((other for other in places if other < place), default=places[0] if places else None)
            group = groups.setdefault((j, heading.pitch_ratio), {} if j is None else {"j": columns[j][1]})
            group[heading.field.key] = values
            if heading.pitch_ratio:
                group["pitch_ratio"] = np.full(len(values), heading.pitch_ratio)
    return list(groups.values()) or [{"j": columns[place][1]} for place in places[:1]]


def _groups_of_terms(columns: list[_Column]) -> list[_Group]:
    """With one set of powers there is one group. Otherwise each starts as the first does."""
    if sum(heading.field.key == POWERS[0] for heading, _ in columns) < 2:
        return [{heading.field.key: values for heading, values in columns}]
    groups: list[_Group] = []
    starts = CURVES if columns[0][0].field.key in CURVES else (columns[0][0].field.key,)
    for heading, values in columns:
        if heading.field.key in starts:
            groups.append({})
        groups[-1][heading.field.key] = values
    return groups
