"""A table as lines of text that fit a width. Nothing is cut: long text wraps, and further columns go on below."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from catalogue.columns import UNKNOWN

_GAP = "  "
_NARROWEST_TEXT = 24
"""A column of text is wrapped to make room, but to no less than this."""


@dataclass(eq=False, repr=False)
class TextColumn:
    """`worded` ones are set to the left. A `band` belongs to the column before it, and stays beside that."""

    heading: str
    unit: str
    cells: Sequence[str]
    worded: bool
    band: bool = False

    @cached_property
    def width(self) -> int:
        """The heading goes on two lines, if that makes it narrower."""
        words = self.heading.split(" ")
        splits = (max(len(" ".join(words[:at])), len(" ".join(words[at:]))) for at in range(len(words)))
        return max(min(splits), len(self.unit), *map(width_of, self.cells))

    @property
    def least_width(self) -> int:
        return min(self.width, _NARROWEST_TEXT) if self.worded else self.width


def text_table(columns: Sequence[TextColumn], width: int, keys: int = 1) -> Iterator[str]:
    """The first `keys` columns tell the rows apart, so each further block of columns starts with them again."""
    columns = [column if column.worded else replace(column, cells=_on_the_point(column.cells)) for column in columns]
    repeated = columns[:keys] if len(columns[0].cells) > 1 else []
    for place, block in enumerate(_blocks(columns, repeated, width)):
        if place:
            yield ""
        yield from _lines(block, _widths(block, width), skip_empty_after=len(repeated) if place else None)


def flowed(items: Sequence[str], width: int) -> Iterator[str]:
    """Set items with commas between, on as many lines as they need. Only an item longer than a line is broken."""
    line = ""
    for item in [*(f"{item}," for item in items[:-1]), items[-1]]:
        if line and width_of(line) + 1 + width_of(item) > width:
            yield from wrapped(line, width)
            line = ""
        line = f"{line} {item}".lstrip()
    yield from wrapped(line, width)


def wrapped(text: str, width: int) -> list[str]:
    if width_of(text) <= width:
        return [text]
    letters = width if width_of(text) == len(text) else width // 2
    return textwrap.wrap(text, max(letters, 1), break_on_hyphens=False) or [""]


def width_of(text: str) -> int:
    """Count the places in a terminal, where a Chinese, Japanese or Korean letter takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _on_the_point(cells: Sequence[str]) -> list[str]:
    """Numbers with unlike decimals are padded, so that their points stand under each other."""
    tails = [len(cell) - cell.find(".") if "." in cell else 0 for cell in cells]
    longest = max(tails, default=0)
    return [cell if cell == UNKNOWN else cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]


def _blocks(columns: Sequence[TextColumn], repeated: Sequence[TextColumn], width: int) -> list[list[TextColumn]]:
    together: list[list[TextColumn]] = []
    for column in columns:
        if not (column.band and together):
            together.append([])
        together[-1].append(column)
    blocks = [together[0]]
    for group in together[1:]:
        has_room = _spanned([column.least_width for column in (*blocks[-1], *group)]) <= width
        if has_room or len(blocks[-1]) <= len(repeated):
            blocks[-1] += group
        else:
            blocks.append([*repeated, *group])
    return blocks


def _widths(block: Sequence[TextColumn], width: int) -> list[int]:
    """The widest text gives way first."""
    widths = [column.width for column in block]
    for _ in range(_spanned(widths) - width):
        can_shrink = [place for place, column in enumerate(block) if widths[place] > column.least_width]
        if not can_shrink:
            break
        widths[max(can_shrink, key=widths.__getitem__)] -= 1
    return widths


def _spanned(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _lines(block: Sequence[TextColumn], widths: Sequence[int], skip_empty_after: int | None) -> Iterator[str]:
    """A further block leaves out the rows that have nothing to say past its first `skip_empty_after` columns."""

    def line(texts: Sequence[str]) -> str:
        padding = [" " * (width - width_of(text)) for text, width in zip(texts, widths, strict=True)]
        parts = zip(texts, padding, block, strict=True)
        return _GAP.join(text + pad if column.worded else pad + text for text, pad, column in parts).rstrip()

    headings = [wrapped(column.heading, width)[::-1] for column, width in zip(block, widths, strict=True)]
    yield from map(line, reversed(list(zip_longest(*headings, fillvalue=""))))
    if any(column.unit for column in block):
        yield line([column.unit for column in block])
    for row in zip(*(column.cells for column in block), strict=True):
        if skip_empty_after is None or not {UNKNOWN, "no"}.issuperset(row[skip_empty_after:]):
            yield from map(line, zip_longest(*map(wrapped, row, widths), fillvalue=""))
