"""Answers for programs, as CSV and JSON at full precision."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

from catalogue.vocabulary import FORMULA_STARTS


def write_csv(names: Sequence[str], rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows(map(_inert, row) for row in rows)


def write_json(names: Sequence[str], rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    """Write an array of flat objects, one a line, as the rows arrive."""
    opening = "[\n"
    # A query may give two columns one name, and an object would keep only the last.
    names = [name if name not in names[:place] else f"{name}_{place + 1}" for place, name in enumerate(names)]
    for row in rows:
        record = dict(zip(names, map(_finite, row), strict=True))
        out.write(opening + json.dumps(record, ensure_ascii=False, default=str))
        opening = ",\n"
    out.write("[]\n" if opening == "[\n" else "\n]\n")


def _inert(value: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula; an apostrophe in front keeps it text."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and value.lstrip("'").startswith(FORMULA_STARTS) else value


def _finite(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    value = float(value) if isinstance(value, Decimal) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
