"""What a user says of a file that does not explain itself: which sheet to read, and what its columns are."""

from collections.abc import Mapping
from dataclasses import dataclass

ColumnNames = Mapping[str, str] | Mapping[int, str] | Mapping[str | int, str]


@dataclass(frozen=True)
class Layout:
    """`column` maps a heading, or a position counted from 1, to the heading that the column should have had."""

    sheet: str | None = None
    column: ColumnNames | None = None
    encoding: str | None = None
