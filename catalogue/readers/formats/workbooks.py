"""An xlsx workbook as rows, sheet by sheet, within the limits on size.

A workbook spells out a shared string or formula once for any number of cells, and empty rows and cells not at all.
So what it decodes to is counted as it is read, over all its sheets together.
"""

import copy
import io
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any
from xml.parsers import expat

from openpyxl import load_workbook
from openpyxl.utils import coordinate_to_tuple
from openpyxl.xml.constants import MAX_COLUMN, SHEET_MAIN_NS

from catalogue.readers import sizes

_ROW, _CELL, _FORMULA, _RESULT = (f"{SHEET_MAIN_NS} {tag}" for tag in ("row", "c", "f", "v"))
_CHUNK = 65_536


def workbook_sheets(label: str, data: bytes) -> Iterator[tuple[str, Iterator[tuple[int, list[Any]]]]]:
    """Return each sheet's title and its numbered rows."""
    check_archive(label, data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        formulas = {part.filename: _Uncomputed(label).scan(archive.open(part)) for part in archive.infolist()}
    cells = text = 0

    def rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
        nonlocal cells, text
        sheet.reset_dimensions()
        uncomputed = formulas[sheet._worksheet_path]
        for line, values in enumerate(sheet.values, 1):
            row = list(values)
            # A formula that no spreadsheet has computed has no result. It is passed on as text, to be reported.
            for column, formula in uncomputed.get(line, ()):
                if column <= len(row) and row[column - 1] is None:
                    row[column - 1] = formula
            while row and row[-1] is None:
                row.pop()
            cells += len(row) or 1
            sizes.check_shape(label, cells=cells)
            if row:
                text += sizes.text_bytes(row[: sizes.MOST_COLUMNS])
                sizes.check_unpacked(label, text)
            yield line, row

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        yield sheet.title, rows(sheet)


def check_archive(label: str, data: bytes) -> None:
    """Check the stated sizes, then the true ones, since zipfile may unpack a whole part before it compares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes.check_unpacked(label, sum(part.file_size for part in archive.infolist()))
        size = 0
        for part in map(copy.copy, archive.infolist()):
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is compressed by a method that workbooks do not use. Save it again as xlsx.")
            part.file_size = sys.maxsize
            with archive.open(part) as content:
                while chunk := content.read(_CHUNK):
                    size += len(chunk)
                    sizes.check_unpacked(label, size)


class _NoSheetError(Exception):
    pass


class _Uncomputed:
    """This finds a sheet's formulas that have no result, and refuses a row of more cells than a spreadsheet has.

    openpyxl builds each row whole, and would write out a shared formula anew for every cell in it.
    """

    def __init__(self, label: str) -> None:
        self._label = label
        self._found: dict[int, list[tuple[int, str]]] = {}
        self._shared: dict[str | None, str] = {}
        self._line = self._width = self._past = 0
        self._address = ""
        self._formula: dict[str, str] | None = None
        self._written: list[str] = []
        self._result: list[str] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._root
        self._parser.EntityDeclHandler = self._give_up

    def scan(self, part: IO[bytes]) -> dict[int, list[tuple[int, str]]]:
        """Return columns and formulas by line. A part that is no sheet, or is damaged, is left to openpyxl."""
        with part, suppress(_NoSheetError, expat.ExpatError, LookupError, ValueError):
            while chunk := part.read(_CHUNK):
                self._parser.Parse(chunk)
            self._parser.Parse(b"", True)
        del self._parser
        return self._found

    def _give_up(self, *_: object) -> None:
        raise _NoSheetError

    def _root(self, tag: str, _: dict[str, str]) -> None:
        if not tag.endswith("sheet"):
            self._give_up()
        self._parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == _CELL:
            # A cell without an address follows the one before it.
            self._address, self._past = (attributes["r"], 0) if "r" in attributes else (self._address, self._past + 1)
            self._width += 1
            if self._width > MAX_COLUMN:
                sizes.check_shape(self._label, columns=self._width)
        elif tag == _ROW:
            self._line = int(float(attributes.get("r", self._line + 1)))
            self._address, self._width, self._past = "", 0, 0
        elif tag == _FORMULA:
            self._formula = attributes
            self._parser.CharacterDataHandler, self._parser.EndElementHandler = self._written.append, self._end
        elif tag == _RESULT and self._formula is not None:
            self._parser.CharacterDataHandler = self._result.append

    def _end(self, tag: str) -> None:
        """This is called only from a formula to the end of its cell."""
        self._parser.CharacterDataHandler = None
        if tag != _CELL or self._formula is None:
            return
        formula = "=" + "".join(self._written)
        if self._formula.get("t") == "shared":
            formula = self._shared.setdefault(self._formula.get("si"), formula)
        if not self._result:
            column = self._past + (coordinate_to_tuple(self._address)[1] if self._address else 0)
            self._found.setdefault(self._line, []).append((column, formula))
        self._formula, self._written, self._result = None, [], []
        self._parser.EndElementHandler = None
