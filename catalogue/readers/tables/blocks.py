"""Where the tables stand in a grid: their headings, the units under these, and which rows hold data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from catalogue.readers import sizes
from catalogue.readers.tables import cells
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.grids import HEADER_LINES, Grid
from catalogue.readers.tables.heading_rows import PROPELLERS, meanings, pitch_named
from catalogue.readers.tables.headings import NO_UNIT, RADII, Vocabulary, is_unit

_COMMENT = re.compile(r"\s*(//|[!%]|#(?!VALUE!|DIV/0!|REF!|NAME\?|NUM!|NULL!))")
_MARKERS = ("#", "//", "%", "!")
_NEARBY = 8
"""A table's first numbers stand within this many rows of its headings."""


@dataclass(frozen=True)
class Block:
    """One table. `headings` have the units of the rows below them, and `titles` are the same as they were written.

    `line` is that of the headings, or 0 if there are none. `above` is the row over them, and `caption` all the
    lines of words since the table before.
    """

    grid: Grid
    line: int
    titles: list[str]
    headings: list[str]
    above: list[str]
    body: range
    unmatched_units: int = 0
    caption: tuple[str, ...] = ()

    def by_its_numbers(self) -> "Block":
        """Return the table for a user who names its columns: from the first numbers on, without unfitting headings."""
        rows = self.grid.rows
        first = next((place for place in self.body[:_NEARBY] if any(map(cells.is_number, rows[place]))), None)
        if first is None:
            return self
        widths = {len(row) for row in rows[first : min(first + _NEARBY, self.body.stop)] if _is_numeric(row)}
        block = self if first == self.body.start else replace(self, body=range(first, self.body.stop))
        if self.grid.spaced and widths and len(self.headings) not in widths:
            nameless = [""] * max(widths)
            return replace(block, titles=nameless, headings=nameless, unmatched_units=0)
        return replace(block, unmatched_units=0) if self.unmatched_units else block

    def report_units(self, faults: Faults) -> None:
        if self.unmatched_units:
            cause = "the units cannot be matched to the columns. Write a dash under each that has none."
            faults.add(self.grid.label, cause, self.unmatched_units)


def blocks_of(grid: Grid) -> list[Block]:
    """Return every table of a grid about propellers, from the top down."""
    found: list[Block] = []
    block = first_block(grid, PROPELLERS)
    while block:
        sizes.check_tables(grid.label, len(found) + 1)
        top = next(_later_headings(block), None)
        block = replace(block, body=range(block.body.start, top or block.body.stop), caption=_caption(block))
        end = _end_of_sections(block)
        found.append(replace(block, body=range(block.body.start, end or block.body.stop)))
        following = _block_at(grid, top, PROPELLERS) if top else None
        block = _at_first_numbers(grid, end) if end else following
    return found


def first_block(grid: Grid, vocabulary: Vocabulary) -> Block | None:
    """Return the first table, taken to run to the end of the grid."""
    top = _header_row(grid, vocabulary)
    return _at_first_numbers(grid, 0) if top is None else _block_at(grid, top, vocabulary)


def data_rows(block: Block, numeric: Sequence[int], usual: int, faults: Faults, notes: list[str]) -> list[int]:
    """Return the places of the rows that hold data. Text after the last of them is a note; text among them is a fault.

    A full row has at least the `usual` count of numbers.
    """
    grid, width = block.grid, len(block.headings)
    kept: list[int] = []
    worded = []
    first = numeric[0] if numeric else 0
    for place in block.body:
        row = grid.rows[place]
        # Nearly all rows of a long text file pass this test, and are spared the slower ones below.
        cell = row[first] if len(row) == width else None
        if isinstance(cell, str) and cell[:1].isdigit() and cell[-1:].isdigit() and not str(row[0]).startswith("#"):
            kept.append(place)
            continue
        filled = [cell for cell in row if not cells.is_missing(cell)]
        if _is_blank(filled):
            continue
        numbers = [column < len(row) and cells.is_number(row[column]) for column in numeric]
        # A propeller may be named #2, so a row with numbers after its name is no comment.
        if _COMMENT.match(str(filled[0])) and not (first and sum(numbers) > 1 and not grid.spaced):
            if kept and place + 1 < block.body.stop and pitch_named([" ".join(texts_of(row))]):
                worded.append(place)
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
            way_on = "Repeat the headings under it." if pitch_named([text]) else "Remove it, or start it with #."
            faults.add(grid.label, f"{text!r} stands among the numbers. {way_on}", grid.lines[place])
        else:
            notes.append(f"{grid.label}, line {grid.lines[place]}: {text!r} is taken as a note.")
    return kept


def texts_of(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).split()) for cell in row]


def _header_row(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """Find the row with the most known headings before the numbers begin.

    One that is mostly other words comes last, and so does a title with a row of headings between it and the numbers.
    """
    best, most = None, (False, False, 1)
    for place, row in enumerate(grid.rows[:HEADER_LINES]):
        known, numbers = vocabulary.count(row), sum(map(cells.is_number, row))
        rank = (2 * known > _width(row), known > 1 and _numbers_under(grid.rows, place) is not None, known)
        if known > 1 and rank >= most and not numbers:
            best, most = place, rank
        elif best is not None and numbers >= 2 and not known:
            break
    return best


def _block_at(grid: Grid, top: int, vocabulary: Vocabulary) -> Block:
    """Return the table whose headings are on row `top`."""
    stop = len(grid.rows)
    titles, body, unmatched = texts_of(grid.rows[top]), top + 1, 0
    if grid.spaced and titles[0] in _MARKERS:
        below = [row for row in grid.rows[body : body + _NEARBY] if _is_numeric(row)]
        titles = titles[1:] if all(len(row) != len(titles) for row in below) else titles
    headings = list(titles)
    while body < stop and (_is_blank(row := grid.rows[body]) or _are_units(_uncommented(row))):
        units = [] if _is_rule(row) else _uncommented(row)
        units = units[1:] if grid.spaced and units and not units[0] else units
        if grid.spaced and units and len(units) != len(titles):
            units = _units_by_heading(titles, units, vocabulary)
            unmatched = unmatched or (0 if units else grid.lines[body])
        for place, unit in enumerate(unit.strip(" []()") for unit in units[: len(titles)]):
            if not NO_UNIT.fullmatch(unit.lower()):
                headings[place] += f" [{unit}]"
        body += 1
    above = next((texts_of(row) for row in reversed(grid.rows[max(top - 2, 0) : top]) if not _is_blank(row)), [])
    return Block(grid, grid.lines[top], titles, headings, above, range(body, stop), unmatched)


def _uncommented(row: Sequence[Any]) -> list[str]:
    first, *others = texts_of(row) or [""]
    return [re.sub(r"^(#|//)\s*", "", first), *others]


def _are_units(row: Sequence[str]) -> bool:
    """Two known units are enough, since a column that is not used may have any."""
    named = sum(is_unit(cell) and not cells.is_missing(cell) for cell in row)
    return all(map(is_unit, row)) or (named > 1 and not any(map(cells.is_number, row)))


def _units_by_heading(titles: list[str], units: list[str], vocabulary: Vocabulary) -> list[str]:
    """Return a unit for each heading if those written fit the headings, in order, in just one way; else nothing."""
    named = [
        unit for unit in (unit.strip(" []()") for unit in units if unit not in _MARKERS) if not NO_UNIT.fullmatch(unit)
    ]

    def first_fit(places: Sequence[int], in_order: Sequence[str]) -> list[int | None]:
        left = iter(places)
        return [next((place for place in left if vocabulary.takes(titles[place], unit)), None) for unit in in_order]

    places = range(len(titles))
    leftmost, rightmost = first_fit(places, named), first_fit(places[::-1], named[::-1])[::-1]
    if leftmost != rightmost or None in leftmost:
        return []
    by_place = dict(zip(leftmost, named, strict=True))
    return [by_place.get(place, "") for place in places]


def _caption(block: Block) -> tuple[str, ...]:
    """Return the lines over the headings, up to the numbers of another table."""
    grid, lines = block.grid, []
    for place in range(block.body.start - 1, max(block.body.start - HEADER_LINES, 0) - 1, -1):
        if _is_numeric(row := grid.rows[place]) and _is_plain_number(row[0]):
            break
        if not _is_blank(row) and (not block.line or grid.lines[place] < block.line):
            lines.append(" ".join(filter(None, texts_of(row))))
    return tuple(reversed(lines))


def _at_first_numbers(grid: Grid, start: int) -> Block | None:
    """Where no headings are known, take the table of the first numbers, under the words above them if these fit."""
    rows = grid.rows
    first = next(
        (place for place in range(start, min(start + HEADER_LINES, len(rows))) if _is_numeric(rows[place])), None
    )
    if first is None:
        return None
    worded = (place for place in range(first - 1, start - 1, -1) if not _is_blank(rows[place]))
    top = next(
        (place for place in worded if not _are_units(texts_of(rows[place])) or PROPELLERS.count(rows[place])), None
    )
    if top is not None and _width(rows[top]) > 1:
        block = _block_at(grid, top, PROPELLERS)
        if len(block.titles) == len(rows[first]) or not grid.spaced:
            return block
    nameless = [""] * max(map(len, rows[first : first + _NEARBY]))
    return Block(grid, 0, nameless, nameless, [], range(first, len(rows)))


def _later_headings(block: Block) -> Iterator[int]:
    """Yield the rows of words that head numbers of their own, unless they could be a remark on this table."""
    rows, has_data = block.grid.rows, False
    has_unknown_headings = bool(block.line) and PROPELLERS.count(block.headings) < 2
    for place in block.body:
        row = rows[place]
        if (row and _is_plain_number(row[-1])) or any(map(_is_plain_number, row)) or any(map(cells.is_number, row)):
            has_data = True
        elif has_data and _width(row) > 1 and (below := _numbers_under(rows, place)):
            known, width = PROPELLERS.count(row), _width(row[1:] if str(row[0]) in _MARKERS else row)
            if _COMMENT.match(str(row[0])) and texts_of(row)[-len(block.titles) :] == block.titles:
                continue
            is_unlike = (
                known or has_unknown_headings or width != _width(block.titles) or texts_of(row)[0] == block.titles[0]
            )
            if width == _width(below) and (known > 1 or (is_unlike and not _COMMENT.match(str(row[0])))):
                yield place


def _numbers_under(rows: Sequence[Sequence[Any]], place: int) -> Sequence[Any] | None:
    nearby = rows[place + 1 : place + _NEARBY]
    if not any(str(cell).rstrip("% ")[-1:].isdigit() for row in nearby for cell in row):
        return None
    below = (row for row in nearby if not _is_blank(row) and not _are_units(texts_of(row)))
    first = next(below, None)
    return first if first and _is_numeric(first) else None


def _end_of_sections(block: Block) -> int | None:
    """One blade's table ends at a gap after which the radii do not go on. Offsets often follow, in any form."""
    keys = {heading.field.key: place for place, heading in meanings(block.headings).items()}
    if "name" in keys or (column := next((keys[key] for key in RADII if key in keys), None)) is None:
        return None
    radii: list[float] = []
    gap = None
    for place in block.body:
        row = block.grid.rows[place]
        if not (column < len(row) and cells.is_number(row[column])):
            gap = gap or (place if len(radii) > 1 and (_is_blank(row) or not cells.is_number(row[0])) else None)
            continue
        radius = cells.bare_number(row[column])
        if gap and (radius - radii[-1]) * (radii[-1] - radii[0]) <= 0:
            return gap
        radii.append(radius)
        gap = None
    return None


def _is_plain_number(cell: Any) -> bool:
    return cell[:1].isdigit() and cell[-1:].isdigit() if isinstance(cell, str) else isinstance(cell, int | float)


def _width(row: Sequence[Any]) -> int:
    return sum(not cells.is_missing(cell) for cell in row)


def _is_numeric(row: Sequence[Any]) -> bool:
    return (numbers := sum(map(cells.is_number, row))) > 1 and 2 * numbers >= _width(row)


def _is_rule(row: Sequence[Any]) -> bool:
    return any(len(str(cell)) > 1 for cell in row) and all(set(str(cell or "")) <= set("-=_+|: ") for cell in row)


def _is_blank(row: Sequence[Any]) -> bool:
    return all(cell is None or set(str(cell)) <= set("-=_+|: ") for cell in row)
