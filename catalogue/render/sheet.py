"""What a sheet says, before it is set in type."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from catalogue.columns import cells_of, defined_title, for_people, nonempty_columns, rename_basis, title, with_unit
from catalogue.messages import warnings_first
from catalogue.table import Table
from catalogue.typed_options import FlagNames

_MEANINGS = {
    "published": "a printed regression",
    "fitted": "the catalogue's fit to measured points",
    "estimated": "computed, not measured",
}


class Fact(NamedTuple):
    label: str
    text: str


class ListedColumn(NamedTuple):
    heading: str
    cells: Sequence[str]
    worded: bool


@dataclass(frozen=True)
class Listing:
    """A table. One that runs `across` has a line for each column, which suits few columns of many rows."""

    heading: str
    columns: Sequence[ListedColumn]
    remark: str = ""
    across: bool = False


@dataclass(frozen=True)
class Panel:
    """`draw` returns the remarks that go under the chart."""

    heading: str
    draw: Callable[[Axes], list[str]]


@dataclass(frozen=True, kw_only=True)
class Contents:
    """From the top of the sheet down. `command` has the words that repeat it."""

    kind: str
    subject: str
    headline: Sequence[Fact]
    warning: str = ""
    standing: str
    facts_heading: str = "Inputs"
    facts: Sequence[Fact]
    above: Sequence[Listing]
    panels: Sequence[Panel]
    below: Sequence[Listing] = ()
    notes: Sequence[str]
    sources: Sequence[str]
    command: Sequence[str]
    on_the_command: str = ""


def listing(
    heading: str,
    table: Table,
    names: Sequence[str],
    units: str,
    remark: str = "",
    *,
    across: bool = False,
    whose: str = "",
) -> Listing:
    """List those named columns that have anything in them. `basis` goes by the name `{whose}_basis`, if given."""
    if whose:
        table = rename_basis(table, whose)
    columns = []
    for name in nonempty_columns(table, names):
        values = table[name].ravel().tolist()
        worded = any(isinstance(value, str) for value in values)
        cells = cells_of(name, values, units)
        cells = [cell.replace(", engine-", ", ") for cell in cells] if name in ("binds", "exceeds") else cells
        columns.append(ListedColumn(title(name, units), cells, worded))
    return Listing(heading, columns, remark, across)


def facts_of(row: Mapping[str, Any], names: Iterable[str], units: str) -> list[Fact]:
    """Those that are known, each with its band where the row has one."""
    facts = []
    for name in (name for name in names if row.get(name) is not None):
        text = with_unit(name, row[name], units)
        if band := row.get(f"{name}_uncertainty"):
            text = f"{for_people(name, row[name], units)} ± {with_unit(f'{name}_uncertainty', band, units)}"
        facts.append(Fact(defined_title(name, row), text))
    return facts


def on_the_basis(basis: str, *, has_band: bool) -> str:
    band = "A ± figure is a 95 % half-width." if has_band else "Its uncertainty is not known, so none is shown."
    return f"Basis of the curve: {basis} ({_MEANINGS[basis]}). {band}"


def spelt(notes: Iterable[str]) -> list[str]:
    """With the flags of the command that is on the sheet."""
    return list(filter(None, map(FlagNames().spell, warnings_first(dict.fromkeys(notes)))))
