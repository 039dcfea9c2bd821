"""Cells as numbers and as text, however they were typed."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from catalogue.files.formatting import FORMULA_STARTS
from catalogue.hydro.arrays import Array

_MISSING = re.compile(r"[-–—−]*|n/?a|n\.a\.|#n/a|nan|null|none", re.IGNORECASE)
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[ '’.,])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "ja", "wahr", "ducted"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "0", "nein", "falsch", "open"), False)
_NOT_PLAIN = re.compile(r"[^-+0-9.,eE\n ]")


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _MISSING.fullmatch(cell.strip()) is not None
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def number(cell: Any, decimal_marks: str | None = None) -> float:
    """NaN for an empty cell or a dash. `decimal_marks` are those that the file's other cells prove it to use."""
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
    """Whether this mark may be either a decimal mark or a thousands separator, as in 1,065."""
    return isinstance(cell, str) and _EITHER.fullmatch(cell.strip()) is not None and mark in cell


def is_number(cell: Any) -> bool:
    try:
        return not math.isnan(number(cell.rstrip("% ") if isinstance(cell, str) else cell))
    except ValueError:
        return False


def yes_or_no(cell: object) -> bool | None:
    """None if it is neither."""
    return _ANSWERS.get(str(cell).strip().casefold())


def decimal_marks(columns: Sequence[Sequence[Any]]) -> str:
    """The marks that some cell uses in a way that can only be a decimal mark."""
    proofs = {mark: re.compile(rf"(?<![\d.,])0?[{mark}]\d|[{mark}](\d{{1,2}}|\d{{4,}})(?![\d.,])") for mark in ".,"}
    texts = ["\n".join(cell for cell in column if isinstance(cell, str)) for column in columns]
    return "".join(mark for mark, proof in proofs.items() if any(mark in text and proof.search(text) for text in texts))


def plain_numbers(cells: Sequence[Any], marks: str) -> Array | None:
    """The quick way, for a column of nothing but plain numbers in one style; None for any other."""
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
