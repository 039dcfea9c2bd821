"""Of a file's tables, those of the kind that is asked for. The others are named and left out."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.messages import Hint, Parameter, joined, printable, say
from catalogue.readers.tables.blocks import blocks_of
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.dialects import CURVES, is_whole, kind_of
from catalogue.readers.tables.grids import HEADER_LINES, Source, read_grids
from catalogue.readers.tables.headings import RADII, quantity_of
from catalogue.readers.tables.layout import AS_IT_STANDS, Headed, Layout, headed, listed
from catalogue.readers.tables.sheets import Sheet, sheet_of


@dataclass(frozen=True)
class Wanted:
    """`needs` says which columns such a file has, and `example` how to name one; without it, they cannot be named."""

    kinds: tuple[str, ...]
    needs: str
    example: str | None


_TEST, _BLADE = "A test needs J, KT and KQ or 10KQ; or V, n, T and Q.", "A blade needs r/R, c/D, P/D, t/c and f/c."
ANYTHING = Wanted(("points", "geometry", "curve", "particulars"), f"{_TEST} {_BLADE}", "1=J")
A_TEST = Wanted(("points",), _TEST, "1=J")
A_BLADE = Wanted(("geometry",), _BLADE, "1=r/R")
HUB_RUNS = Wanted(("points",), "Hub runs need V, n, R and Q.", None)
_NEEDS = {"geometry": A_BLADE, "curve": Wanted(("curve",), "Coefficients need quantity, C, s and t.", "2=coefficient")}
_MOST_NOTED = 10


def read_sheets(path: Source, faults: Faults, layout: Layout = AS_IT_STANDS, wanted: Wanted = ANYTHING) -> list[Sheet]:
    """The whole tables of a kind that is wanted. If none is whole, those that come near, for their faults."""
    grids = read_grids(path, layout.encoding)
    by_grid = [blocks_of(grid) for grid in grids]
    groups = _belonging_together(headed(path.name, [block for blocks in by_grid for block in blocks], layout))
    of_a_kind = [group for group in groups if kind_of(_keys(group)) in wanted.kinds]
    chosen = [group for group in of_a_kind if is_whole(_keys(group))]
    chosen = chosen or [group for group in of_a_kind if len(_keys(group)) > 1]
    if not chosen:
        raise CatalogueError(_why_none(path.name, groups, wanted))
    sheets = [_sheet(group, faults, wanted) for group in chosen]

    taken = {table.number for group in chosen for table in group}
    notes = [_left_out(table) for group in groups for table in group if table.number not in taken]
    empty = [grid for grid, blocks in zip(grids, by_grid, strict=True) if not blocks and any(grid.rows)]
    notes += [f"{grid.label} has no table." for grid in empty if layout.sheet is None]
    sheets[0].notes += notes[:_MOST_NOTED] + [f"So are {len(notes) - _MOST_NOTED:,} more."] * (len(notes) > _MOST_NOTED)
    if len(chosen) > 1 and wanted.example:
        tables = listed([(group[0].number, group[0].block) for group in chosen])
        sheets[0].faults.advise(
            Hint(say("To read one table of {}, give `sheet` its name or number: {}.", path.name, tables))
        )
    return sheets


def read_sheet(path: Source, layout: Layout = AS_IT_STANDS, wanted: Wanted = A_TEST) -> Sheet:
    """The one table of a file that is of this kind."""
    first, *others = read_sheets(path, Faults(), layout, wanted)
    if others:
        first.faults.add(path.name, f"there are {len(others) + 1} such tables, and one is needed.")
        first.faults.raise_any()
    return first


def _keys(group: list[Headed]) -> set[str]:
    return {key for table in group for key in table.keys}


def _belonging_together(tables: list[Headed]) -> list[list[Headed]]:
    """One below the other, KT and KQ are one test or one regression, and further radial columns are one blade."""
    groups: list[list[Headed]] = []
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


def _sheet(group: list[Headed], faults: Faults, wanted: Wanted) -> Sheet:
    grid, kind = group[0].block.grid, kind_of(_keys(group))
    way_on = _way_on(group, _NEEDS.get(kind, A_TEST) if wanted is ANYTHING else wanted)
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
    numbers, texts = other.numbers | first.numbers, other.texts | first.texts
    return replace(
        first,
        headings=other.headings | first.headings,
        numbers=numbers,
        texts=texts,
        unknown=first.unknown + other.unknown,
    )


def _below(first: Sheet, other: Sheet) -> Sheet:
    both = (first, other)
    numbers = {key: np.concatenate([each.column(key) for each in both]) for key in first.numbers | other.numbers}
    texts = {
        key: np.concatenate([each.texts.get(key, np.full(len(each.lines), None)) for each in both])
        for key in first.texts | other.texts
    }
    lines = np.concatenate([first.lines, other.lines])
    return replace(first, lines=lines, headings=other.headings | first.headings, numbers=numbers, texts=texts)


def _way_on(tables: list[Headed], wanted: Wanted) -> str:
    """The columns with their positions, and how to say what they are."""
    label, columns = tables[0].block.grid.label, "; below them, ".join(table.columns for table in tables[:_MOST_NOTED])
    by_option = wanted.example and Hint(
        say(
            " Say what a column is by its heading or position, as in {}, or leave one out with ignore.",
            Parameter("column", wanted.example),
        )
    )
    return say("The columns of {} are: {}. {}{}", printable(label), columns, wanted.needs, by_option or "")


def _why_none(name: str, groups: list[list[Headed]], wanted: Wanted) -> str:
    template = Hint(say("`import()` with `template` writes a table to fill in."))
    if not groups:
        return say(
            "{} has no line of known headings, nor any table of numbers, in its first {} lines. {} {}",
            name,
            HEADER_LINES,
            wanted.needs,
            template,
        )
    tables = [table for group in groups for table in group]
    sheets = list({id(table.block.grid): table.block.grid for table in tables}.values())[:3]
    ways_on = [_way_on([table for table in tables if table.block.grid is grid], wanted) for grid in sheets]
    other_kinds = {kind_of(_keys(group)) for group in groups if is_whole(_keys(group))}
    holds = {"points": "a test", "geometry": "a blade", "curve": "coefficients", "particulars": "a list of propellers"}
    cause = (
        f"holds {holds[min(other_kinds)]}, which is not what is asked for"
        if other_kinds
        else "has no line of known headings"
    )
    return joined("\n", [f"{name} {cause}.", *ways_on])


def _left_out(table: Headed) -> str:
    block = table.block
    line = block.line or block.grid.lines[block.body.start]
    return f"{block.grid.label}: the table from line {line} is left out. Its columns are: {table.columns}."
