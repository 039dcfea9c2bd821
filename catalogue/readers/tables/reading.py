"""The way into this package: read those of a file's tables that are of the expected kind, and name the others."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.messages import Hint, Parameter, joined, printable, say
from catalogue.readers.tables.blocks import blocks_of
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.grids import HEADER_LINES, Source, read_grids
from catalogue.readers.tables.heading_rows import CURVES, is_whole, kind_of
from catalogue.readers.tables.headings import RADII, quantity_of
from catalogue.readers.tables.layout import AS_IT_STANDS, HeadedTable, Layout, headed_tables, table_names
from catalogue.readers.tables.sheets import Sheet, sheet_of


@dataclass(frozen=True)
class ExpectedTable:
    """`needs` says which columns such a file has, and `example` how to name one; without it, they cannot be named."""

    kinds: tuple[str, ...]
    needs: str
    example: str | None


_TEST, _BLADE = "A test needs J, KT and KQ or 10KQ; or V, n, T and Q.", "A blade needs r/R, c/D, P/D, t/c and f/c."
ANY_TABLE = ExpectedTable(("points", "geometry", "curve", "particulars"), f"{_TEST} {_BLADE}", "1=J")
A_TEST = ExpectedTable(("points",), _TEST, "1=J")
A_BLADE = ExpectedTable(("geometry",), _BLADE, "1=r/R")
HUB_RUNS = ExpectedTable(("points",), "Hub runs need V, n, R and Q.", None)
_NEEDS = {
    "geometry": A_BLADE,
    "curve": ExpectedTable(("curve",), "Coefficients need quantity, C, s and t.", "2=coefficient"),
}
_MOST_NOTED = 10


def read_sheets(
    path: Source, faults: Faults, layout: Layout = AS_IT_STANDS, expected: ExpectedTable = ANY_TABLE
) -> list[Sheet]:
    """Return the whole tables of an expected kind. If none is whole, return those that come near, for their faults."""
    grids = read_grids(path, layout.encoding)
    by_grid = [blocks_of(grid) for grid in grids]
    groups = _belonging_together(headed_tables(path.name, [block for blocks in by_grid for block in blocks], layout))
    of_a_kind = [group for group in groups if kind_of(_keys(group)) in expected.kinds]
    chosen = [group for group in of_a_kind if is_whole(_keys(group))]
    chosen = chosen or [group for group in of_a_kind if len(_keys(group)) > 1]
    if not chosen:
        raise CatalogueError(_why_none(path.name, groups, expected))
    sheets = [_sheet(group, faults, expected) for group in chosen]

    taken = {table.number for group in chosen for table in group}
    notes = [_left_out(table) for group in groups for table in group if table.number not in taken]
    empty = [grid for grid, blocks in zip(grids, by_grid, strict=True) if not blocks and any(grid.rows)]
    notes += [f"{grid.label} has no table." for grid in empty if layout.sheet is None]
    sheets[0].notes += notes[:_MOST_NOTED]
    if len(notes) > _MOST_NOTED:
        sheets[0].notes.append(f"So are {len(notes) - _MOST_NOTED:,} more.")
    if len(chosen) > 1 and expected.example:
        tables = table_names([(group[0].number, group[0].block) for group in chosen])
        sheets[0].faults.advise(
            Hint(say("To read one table of {}, give `sheet` its name or number: {}.", path.name, tables))
        )
    return sheets


def read_sheet(path: Source, layout: Layout = AS_IT_STANDS, expected: ExpectedTable = A_TEST) -> Sheet:
    """Return the one table of a file that is of this kind."""
    first, *others = read_sheets(path, Faults(), layout, expected)
    if others:
        first.faults.add(path.name, f"there are {len(others) + 1} such tables, and one is needed.")
        first.faults.raise_any()
    return first


def _keys(group: list[HeadedTable]) -> set[str]:
    return {key for table in group for key in table.keys}


def _belonging_together(tables: list[HeadedTable]) -> list[list[HeadedTable]]:
    """One below the other, KT and KQ are one test or one regression, and further radial columns are one blade."""
    groups: list[list[HeadedTable]] = []
    for table in tables:
        if groups and groups[-1][0].block.grid is table.block.grid and _continues(_keys(groups[-1]), table.keys):
            groups[-1].append(table)
        else:
            groups.append([table])
    return groups


def _continues(above: set[str], below: set[str]) -> bool:
    if kind_of(above) != kind_of(below):
        return False
    if kind_of(above) == "geometry":
        old, new = ({quantity_of(key) for key in keys} - {None, "radius"} for keys in (above, below))
        return bool(new) and not new & old
    shares_its_variable = {"j", "j_power"} & above & below
    return bool(shares_its_variable and below & set(CURVES) and not above & below & set(CURVES) and not is_whole(below))


def _sheet(group: list[HeadedTable], faults: Faults, expected: ExpectedTable) -> Sheet:
    grid, kind = group[0].block.grid, kind_of(_keys(group))
    way_on = _way_on(group, _NEEDS.get(kind, A_TEST) if expected is ANY_TABLE else expected)
    sheets = []
    for table in group:
        notes = [f"{grid.label}: column {name!r} is not used." for name in table.unknown]
        notes += [
            printable(f"{grid.label}: column {name} is not used, in favour of the one named.")
            for name in table.set_aside
        ]
        empty = Sheet(grid.label, grid.title, np.zeros(0, dtype=int), {}, {}, {}, faults, notes, table.unknown, way_on)
        sheets.append(sheet_of(table.block, table.meanings, empty))
    first, *others = sheets
    for other in others:
        first = _beside(first, other) if kind == "geometry" else _below(first, other)
        first.notes += other.notes
    first.notes += grid.notes
    return first


def _beside(first: Sheet, other: Sheet) -> Sheet:
    key = next((key for key in RADII if key in first and key in other), RADII[0])
    if not np.array_equal(first.column(key), other.column(key)):
        other.fault("this table goes on with the blade above, but at other radii. Give both at the same.", key, 0)
        return first
    headings, numbers, texts = other.headings | first.headings, other.numbers | first.numbers, other.texts | first.texts
    return replace(first, headings=headings, numbers=numbers, texts=texts, unknown=first.unknown + other.unknown)


def _below(first: Sheet, other: Sheet) -> Sheet:
    both = (first, other)
    numbers = {key: np.concatenate([each.column(key) for each in both]) for key in first.numbers | other.numbers}
    texts = {
        key: np.concatenate([each.texts.get(key, np.full(len(each.lines), None)) for each in both])
        for key in first.texts | other.texts
    }
    lines = np.concatenate([first.lines, other.lines])
    return replace(first, lines=lines, headings=other.headings | first.headings, numbers=numbers, texts=texts)


def _way_on(tables: list[HeadedTable], expected: ExpectedTable) -> str:
    """Return the columns with their positions, and how to say what they are."""
    label, columns = tables[0].block.grid.label, "; below them, ".join(table.columns for table in tables[:_MOST_NOTED])
    by_option = expected.example and Hint(
        say(
            " Say what a column is by its heading or position, as in {}, or leave one out with ignore.",
            Parameter("column", expected.example),
        )
    )
    return say("The columns of {} are: {}. {}{}", printable(label), columns, expected.needs, by_option or "")


def _why_none(name: str, groups: list[list[HeadedTable]], expected: ExpectedTable) -> str:
    template = Hint(say("`import()` with `template` writes a table to fill in."))
    if not groups:
        return say(
            "{} has no line of known headings, nor any table of numbers, in its first {} lines. {} {}",
            name,
            HEADER_LINES,
            expected.needs,
            template,
        )
    tables = [table for group in groups for table in group]
    sheets = list({id(table.block.grid): table.block.grid for table in tables}.values())[:3]
    ways_on = [_way_on([table for table in tables if table.block.grid is grid], expected) for grid in sheets]
    other_kinds = {kind_of(_keys(group)) for group in groups if is_whole(_keys(group))}
    holds = {"points": "a test", "geometry": "a blade", "curve": "coefficients", "particulars": "a list of propellers"}
    cause = (
        f"holds {holds[min(other_kinds)]}, which is not what is asked for"
        if other_kinds
        else "has no line of known headings"
    )
    return joined("\n", [f"{name} {cause}.", *ways_on])


def _left_out(table: HeadedTable) -> str:
    block = table.block
    line = block.line or block.grid.lines[block.body.start]
    return f"{block.grid.label}: the table from line {line} is left out. Its columns are: {table.columns}."
