"""The shape of every answer: named columns, and the notes that go with them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from catalogue.messages import keep_notes, notes_of

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one shape. `table["kt"]` is an array, and iterating gives one dict a row with None for unknowns."""

    columns: Mapping[str, NDArray[Any]]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        keep_notes(self, self.notes)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __len__(self) -> int:
        return int(next(iter(self.columns.values())).size)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in zip(*(column.reshape(-1).tolist() for column in self.columns.values()), strict=True):
            cells = zip(self.columns, row, strict=True)
            yield {name: None if type(cell) is float and not math.isfinite(cell) else cell for name, cell in cells}

    def take(self, rows: NDArray[Any] | slice) -> "Table":
        """Return the rows that a mask, an array of places or a slice picks."""
        return Table({name: column.reshape(-1)[rows] for name, column in self.columns.items()}, notes_of(self))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({name: column.reshape(-1) for name, column in self.columns.items()})


@dataclass(frozen=True, eq=False)
class Design(Table):
    """A designed propeller: the 1956 report's tables as one, with a row for each radius, and what goes with them."""

    summary: Table = field(kw_only=True)
    ordinates: Table = field(kw_only=True)
    geometry: Table = field(kw_only=True)
    nearest: Table = field(kw_only=True)
    comparison: Table | None = field(kw_only=True, default=None)
    _case: tuple[str | None, Any] | None = field(kw_only=True, default=None, repr=False)
    """The sheet needs the path of the case file, if it was one, and what it held."""


def tabulate(names: Iterable[str], records: Sequence[Mapping[Any, Any]], notes: Iterable[str] = ()) -> Table:
    """Make a table of the named fields of some records. A note that is repeated is kept once."""
    return Table({name: _column([record[name] for record in records]) for name in names}, tuple(dict.fromkeys(notes)))


def _column(cells: list[Any]) -> NDArray[Any]:
    kinds = {type(cell) for cell in cells}
    if kinds in ({int}, {bool}):
        return np.array(cells)
    if any(issubclass(kind, float) for kind in kinds) and not kinds & {str, bool}:
        return np.array(cells, dtype=float)
    return np.array(cells, dtype=object)
