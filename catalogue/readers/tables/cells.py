"""Cells as numbers and as text, however they were typed, and the list of a file's faults."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.messages import Message, joined, printable, say
from catalogue.vocabulary import FORMULA_STARTS

MOST_LISTED = 40
_MOST_ADVICE = 4
_MISSING = re.compile(r"[-–—−]*|n/?a|n\.a\.|#n/a|nan|null|none", re.IGNORECASE)
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[ '’.,])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "ja", "wahr", "ducted"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "0", "nein", "falsch", "open"), False)
_NOT_PLAIN = re.compile(r"[^-+0-9.,eE\n ]")


class Faults:
    def __init__(self) -> None:
        self._messages: list[tuple[str, int, str]] = []
        self._count = 0
        self._advice: dict[str, None] = {}
        self._cells: set[tuple[str, int, str | None]] = set()

    def __len__(self) -> int:
        return self._count

    def add(self, file: str, cause: str, line: int = 0, column: str | None = None) -> None:
        """Of several faults in one cell only the first is kept, for the others follow from it."""
        if line and column and (file, line, column) in self._cells:
            return
        self._count += 1
        if self._count <= MOST_LISTED:
            self._cells.add((file, line, column))
            place = [file, *([f"line {line}"] if line else []), *([f"column {column}"] if column else [])]
            text = cause if isinstance(cause, Message) else printable(cause)
            self._messages.append((file, line, say("{}: {}", printable(", ".join(place)), text)))

    def advise(self, advice: str) -> None:
        """Add a way on, which is said once after the faults if there are any."""
        if len(self._advice) < _MOST_ADVICE:
            self._advice[advice] = None

    def raise_any(self) -> None:
        if self._count:
            more = [f"… and {self._count - MOST_LISTED:,} more."] if self._count > MOST_LISTED else []
            raise CatalogueError(
                joined("\n", [*(message for *_, message in sorted(self._messages)), *more, *self._advice])
            )


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _MISSING.fullmatch(cell.strip()) is not None
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def number(cell: Any, decimal_marks: str | None = None) -> float:
    """An empty cell or a dash gives NaN. `decimal_marks` are those that the file's other cells prove it to use."""
    if is_missing(cell):
        return math.nan
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        return float(cell)
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", str(cell)).strip())
    if decimal_marks is not None and _EITHER.fullmatch(text) and decimal_marks != text[-4]:
        raise ValueError(f"{text} may be a decimal or have a thousands separator, and the file does not show which.")
    if not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped["mark"], "")
    if _PLAIN.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
        return value
    if text.startswith("="):
        raise ValueError("the formula has no stored result. Open the file in a spreadsheet and save it as xlsx.")
    raise ValueError(f"{text[:40]!r} is not a number.")


def may_be_grouped(cell: Any, mark: str) -> bool:
    """Tell whether this mark may be either a decimal mark or a thousands separator, as in 1,065."""
    return isinstance(cell, str) and _EITHER.fullmatch(cell.strip()) is not None and mark in cell


def bare_number(cell: Any) -> float:
    """Return the number as it is written, without any per cent sign, or NaN if the cell holds none."""
    try:
        return number(cell.rstrip("% ") if isinstance(cell, str) else cell)
    except ValueError:
        return math.nan


def is_number(cell: Any) -> bool:
    return not math.isnan(bare_number(cell))


def decimals_written(values: Array, least: int = 0) -> int:
    """Return to how many decimals, up to 9, a column is rounded."""
    values = np.nan_to_num(values)
    return next((digits for digits in range(least, 9) if np.allclose(values, values.round(digits), 1e-12, 0)), 9)


def yes_or_no(cell: object) -> bool | None:
    """Return None if the cell says neither."""
    return _ANSWERS.get(str(cell).strip().casefold())


def decimal_marks(columns: Sequence[Sequence[Any]]) -> str:
    """Return the marks that some cell uses in a way that can only be a decimal mark."""
    proofs = {mark: re.compile(rf"(?<![\d.,])0?[{mark}]\d|[{mark}](\d{{1,2}}|\d{{4,}})(?![\d.,])") for mark in ".,"}
    texts = ["\n".join(cell for cell in column if isinstance(cell, str)) for column in columns]
    return "".join(mark for mark, proof in proofs.items() if any(mark in text and proof.search(text) for text in texts))


def plain_numbers(cells: Sequence[Any], marks: str) -> Array | None:
    """Read a column of nothing but plain numbers in one style, quickly. Return None for any other."""
    try:
        text = "\n".join(cells)
        if _NOT_PLAIN.search(text) or any(mark in text and marks != mark for mark in ".,"):
            return None
        values = np.array(text.replace(",", ".").split("\n") if marks == "," else cells, dtype=float)
    except (TypeError, ValueError):
        return None
    return values if len(values) == len(cells) and np.isfinite(values).all() else None


def words(cell: Any, *, escaped: bool) -> str | None:
    """`escaped` undoes the apostrophe that keeps text in a CSV file from being run as a formula."""
    if cell is None:
        return None
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    text = " ".join(unicodedata.normalize("NFC", f"{cell:.15g}" if isinstance(cell, float) else str(cell)).split())
    if escaped and text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS):
        return text[1:]
    return text if text.strip("-–—") else None
