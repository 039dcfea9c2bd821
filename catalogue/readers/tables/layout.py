"""What a user says of a file that does not explain itself: which sheet to read, and what its columns are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from catalogue.errors import CatalogueError, InputError
from catalogue.messages import printable, say
from catalogue.readers.tables.blocks import Block, texts_of
from catalogue.readers.tables.cells import is_number
from catalogue.readers.tables.heading_rows import Meanings, any_heading, meanings
from catalogue.readers.tables.headings import bare_and_units, blade_heading, is_unit, recognise, squeezed

ColumnNames = Mapping[str, str] | Mapping[int, str] | Mapping[str | int, str]
IGNORE = "ignore"
_ONLY_TOGETHER = ("ct", "cp", "cq", "c", "s", "u")
_EXAMPLES = "J, KT, 10KQ, eta, V [kn], n [rpm], T [kN], Q [Nm], r/R, c/D, P/D, t/c, f/c, skew [deg], rake/D or ignore"
_MOST_SHOWN = 30


@dataclass(frozen=True)
class Layout:
    """`column` maps a heading, or a position counted from 1, to the heading that the column should have had.

    A minus sign before that reverses the values, and "ignore" leaves the column out.
    """

    sheet: str | None = None
    column: ColumnNames | None = None
    encoding: str | None = None


AS_IT_STANDS = Layout()


@dataclass(frozen=True)
class HeadedTable:
    """A table with its columns' meanings. `first` is the position of its first column, and `number` its own."""

    block: Block
    number: int
    first: int
    meanings: Meanings
    unknown: list[str]
    set_aside: list[str]

    @property
    def keys(self) -> set[str]:
        return {heading.field.key for heading in self.meanings.values()}

    @property
    def columns(self) -> str:
        return shown_columns(self.block, self.first)


class PickedTable(NamedTuple):
    """A table that the layout picks: its number, the position of its first column, and what is `said` by place."""

    block: Block
    number: int
    first: int
    said: dict[int, str]


def picked_tables(name: str, blocks: Sequence[Block], layout: Layout) -> list[PickedTable]:
    """Return the tables of the file `name` that the layout picks. Positions run on through the tables of one sheet."""
    said = {str(key).strip(): str(value).strip() for key, value in (layout.column or {}).items()}
    found: list[PickedTable] = []
    used: set[str] = set()
    for number, whole in _picked(name, blocks, layout.sheet):
        block = whole.by_its_numbers() if said else whole
        if block.body.start > whole.body.start:
            words = " ".join(texts_of(block.grid.rows[whole.body.start]))[:80]
            block.grid.notes.append(f"{block.grid.label}: {words!r} under the headings is passed over.")
        before = found[-1] if found and found[-1].block.grid is block.grid else None
        first = before.first + len(before.block.headings) if before else 1
        places = {key: place for key in said if (place := _place_of(key, block, first)) is not None}
        if len(set(places.values())) < len(places):
            raise InputError(say("`column` names one column of {} twice.", block.grid.label))
        used |= set(places)
        found.append(PickedTable(block, number, first, {place: said[key] for key, place in places.items()}))
    if found and (missing := [key for key in said if key not in used]):
        columns = "; ".join(shown_columns(table.block, table.first) for table in found[:5])
        raise CatalogueError(say("`column` names {!r:.60}, but the columns of {} are: {}.", missing[0], name, columns))
    return found


def headed_tables(name: str, blocks: Sequence[Block], layout: Layout) -> list[HeadedTable]:
    """Return the picked tables of a file about propellers, with what each column means."""
    for key, quantity in (layout.column or {}).items():
        _require_known(str(key), str(quantity).strip().removeprefix("-"))
    return [_with_meanings(*table) for table in picked_tables(name, blocks, layout)]


def shown_columns(block: Block, first: int = 1) -> str:
    """List the columns with their positions, for a refusal. One without a heading has its first cell."""
    block = block.by_its_numbers()
    sample = texts_of(block.grid.rows[block.body.start]) if block.body else []
    cells = zip_longest(block.headings[:_MOST_SHOWN], sample[:_MOST_SHOWN], fillvalue="")
    names = [heading[:40] or (cell and f"({cell[:12]}, …)") for heading, cell in cells]
    shown = [f"{first + place} {name}" for place, name in enumerate(names[: len(block.headings)]) if name]
    return printable(", ".join(shown)) + (", …" if len(block.headings) > _MOST_SHOWN else "")


def _require_known(key: str, quantity: str) -> None:
    word = squeezed(quantity)
    if not (word in (IGNORE, *_ONLY_TOGETHER) or any_heading(quantity)):
        raise InputError(
            say("`column` calls {!r:.60} {!r:.60}, which is no known heading. Try {}.", key, quantity, _EXAMPLES)
        )


def _picked(name: str, blocks: Sequence[Block], sheet: str | None) -> list[tuple[int, Block]]:
    numbered = list(enumerate(blocks, 1))
    if sheet is None:
        return numbered
    wanted = str(sheet).strip().casefold()
    titles = [(block.grid.title or "").strip().casefold() for block in blocks]
    picked = [
        each
        for each, title in zip(numbered, titles, strict=True)
        if wanted in (title, title.rpartition(".")[2]) and title
    ]
    if picked := picked or [(number, block) for number, block in numbered if str(number) == wanted]:
        return picked
    raise CatalogueError(
        say("{} has no table in a sheet {!r:.60}. It has: {}.", name, sheet, table_names(numbered) or "none")
    )


def table_names(numbered: Sequence[tuple[int, Block]]) -> str:
    """List the tables as `sheet` can name them."""
    names = [
        f"{number} ({block.grid.title or f'from line {block.line or block.grid.lines[block.body.start]}'})"
        for number, block in numbered[:_MOST_SHOWN]
    ]
    return printable(", ".join(names)) + (", …" if len(numbered) > _MOST_SHOWN else "")


def _place_of(key: str, block: Block, first: int) -> int | None:
    if key.isascii() and key.isdigit() and len(key) < 9:
        return int(key) - first if 0 <= int(key) - first < len(block.headings) else None
    pairs = list(enumerate(zip(block.titles, block.headings, strict=True)))
    places = [place for place, both in pairs if key in both]
    places = places or [place for place, both in pairs if both[0] and squeezed(key) in map(squeezed, both)]
    if len(places) > 1:
        positions = " and ".join(str(first + place) for place in places)
        raise CatalogueError(
            say("{!r:.60} heads columns {} of {}. Give `column` a position.", key, positions, block.grid.label)
        )
    return places[0] if places else None


def _with_meanings(block: Block, number: int, first: int, said: dict[int, str]) -> HeadedTable:
    """A column that the user names takes its quantity from any other that has it."""
    row = list(block.headings)
    for place, quantity in said.items():
        row[place] = "" if squeezed(quantity) == IGNORE else _with_own_unit(quantity.removeprefix("-"), row[place])
    found = meanings(row, block.above)
    taken = {(found[place].field.key, found[place].pitch_ratio) for place in said if place in found}
    aside = [place for place, h in found.items() if place not in said and (h.field.key, h.pitch_ratio) in taken]
    for place in said.keys() & found.keys():
        heading, sign = found[place], -1 if said[place].startswith("-") else 1
        written = block.titles[place] or str(first + place)
        found[place] = replace(heading, written=written, factor=heading.factor and sign * heading.factor)
    unknown = [block.headings[place] or row[place] for place, cell in enumerate(row) if cell and place not in found]
    sample = block.grid.rows[block.body[len(block.body) // 2]] if block.body else ()
    unheaded = [place for place, cell in enumerate(sample[: len(row)]) if is_number(cell) and not row[place]]
    unknown += [f"{first + place} (no heading)" for place in unheaded if place not in said]
    kept = {place: heading for place, heading in found.items() if place not in aside}
    return HeadedTable(block, number, first, kept, unknown, [f"{first + place} ({row[place]})" for place in aside])


def _with_own_unit(quantity: str, written: str) -> str:
    """Fx [kN] stays in kN when it is said to be T."""
    bare = any_heading(quantity)
    for _, unit, _ in bare_and_units(written) if bare and bare.unit is None else ():
        tried = f"{quantity} [{unit}]"
        suits = [h for know in (recognise, blade_heading) if (h := know(tried)) and h.factor is not None and h.unit]
        if is_unit(unit) and suits:
            return tried
    return quantity
