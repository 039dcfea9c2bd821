"""Any supported file as rows of cells, with the line of each, within stated limits on size."""

import codecs
import csv
import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path, PureWindowsPath
from typing import IO, Any

from catalogue.errors import CatalogueError, InputError
from catalogue.messages import printable, say
from catalogue.readers import sizes
from catalogue.readers.formats.nested_json import json_tables
from catalogue.readers.formats.text import is_yaml, ist_table, without_markup
from catalogue.readers.tables.cells import is_number
from catalogue.readers.tables.heading_rows import PROPELLERS
from catalogue.readers.tables.headings import Vocabulary

FileOrStream = Path | str | IO[bytes]
_UNNAMED = "The table"
_LONGEST_NAME = 80
HEADER_LINES = 200
"""The headings must stand within this many lines of the top."""
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".json", ".parquet")
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 932, 936, 949, 950)]
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


class Upload:
    """A stream with as much of a Path as the readers use."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._data = stream.read(sizes.MOST_BYTES + 1)
        if not isinstance(self._data, bytes):
            raise InputError("A test is read from a stream of bytes, not of text. Open the file with mode 'rb'.")
        # Windows' rules take off a folder of either kind.
        written = PureWindowsPath(name) if isinstance(name := getattr(stream, "name", None), str) else None
        self.name = printable(written.name if written else "").strip()[-_LONGEST_NAME:] or _UNNAMED
        self.stem = PureWindowsPath(self.name).stem

    def __str__(self) -> str:
        return self.name

    def open(self, _mode: str) -> IO[bytes]:
        return io.BytesIO(self._data)


Source = Path | Upload


def as_source(source: FileOrStream) -> Source:
    """A stream goes by its `name`, if it has one."""
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if not hasattr(source, "read"):
        raise InputError(f"Give the path of a file, or a stream of bytes; not {source!r:.40}.")
    return Upload(source)


@dataclass
class Grid:
    """`exact` cells come from a format that stores types; `guessed_encoding` is set where the file names none."""

    label: str
    rows: list[Sequence[Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    title: str | None = None
    form: str = ""
    spaced: bool = False
    exact: bool = False
    guessed_encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    def fill(self, numbered: Iterable[tuple[int, Sequence[Any]]]) -> "Grid":
        """Empty rows are kept only where they count towards the lines in which the headings must stand."""
        most_rows, most_columns, most_cells = sizes.MOST_ROWS, sizes.MOST_COLUMNS, sizes.MOST_CELLS
        cells = 0
        for line, row in numbered:
            cells += len(row)
            if line > most_rows or len(row) > most_columns or cells > most_cells:
                sizes.check_shape(self.label, rows=line, columns=len(row), cells=cells)
            if row or len(self.rows) < HEADER_LINES:
                self.rows.append(row)
                self.lines.append(line)
        return self


def read_grids(path: Source, encoding: str | None = None, vocabulary: Vocabulary = PROPELLERS) -> list[Grid]:
    """Return a grid for the file, or one for each sheet. The format is told by content, since suffixes lie."""
    try:
        with path.open("rb") as file:
            data = file.read(sizes.MOST_BYTES + 1)
    except OSError as error:
        raise CatalogueError(f"Cannot read {path}: {error.strerror}.") from error
    sizes.check_bytes(path.name, len(data))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise CatalogueError(f"{path.name} is an old or password-protected workbook. Save it as plain xlsx or CSV.")
    if data.startswith((b"PK\x03\x04", b"PAR1")):
        try:
            return _workbook(path.name, data) if data.startswith(b"PK") else [_parquet(path.name, data)]
        except CatalogueError:
            raise
        except Exception as error:  # The readers raise many kinds for a damaged file.
            raise CatalogueError(f"{path.name} is not a readable xlsx or Parquet file: {error}") from error
    text, guessed = decoded(path.name, data, encoding)
    grids = _text(path.name, text, vocabulary)
    for grid in grids:
        grid.guessed_encoding = guessed
    return grids


def stream_grids(label: str, stream: IO[str], vocabulary: Vocabulary) -> list[Grid]:
    try:
        text = stream.read(sizes.MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise CatalogueError(f"Cannot read {label}: {error}.") from error
    if not isinstance(text, str):
        raise InputError("A table is read from a stream of text, not of bytes. Give the file's path instead.")
    sizes.check_bytes(label, len(text))
    return _text(label, text.lstrip("\ufeff"), vocabulary)


def mapping_grid(label: str, columns: Iterable[tuple[object, Any]]) -> Grid:
    """Make a grid from headings and their values. A lone value stands on the first row, which is line 1."""
    names, values, lengths = [], [], {}
    for heading, given in columns:
        names.append(" ".join(map(str, heading)) if isinstance(heading, tuple) else str(heading))
        given = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(given, str | bytes) or not isinstance(given, Iterable):
            values.append([given])
            continue
        if isinstance(given, Mapping | set | frozenset):
            raise InputError(say("In {}, give the values of {!r:.60} as a list, in order.", label, names[-1]))
        # pandas has an empty cell of its own, which is neither None nor NaN.
        values.append([None if str(cell) == "<NA>" else cell for cell in islice(given, sizes.MOST_ROWS + 1)])
        lengths[names[-1]] = len(values[-1])
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name!r:.60} has {length:,}" for name, length in lengths.items())
        raise InputError(say("The columns of {} must have as many values each, but {}.", label, counts))
    return Grid(label, exact=True).fill(enumerate(chain([names], zip_longest(*values))))


def _text(label: str, text: str, vocabulary: Vocabulary) -> list[Grid]:
    if re.match(r'\s*(\[\s*[{\[\]]|{\s*["}])', text):
        return _json(label, text, vocabulary)
    if re.match(r"[ \t]*PROPGEOM\s", text, re.IGNORECASE):
        return [_ist(label, text)]
    sizes.check_delimited(label, text)
    if is_yaml(top := _top_lines(text)):
        raise CatalogueError(
            f"{label} is YAML, which is not read. Save its lists as the columns of a CSV file, or as JSON."
        )
    return [_delimited(label, without_markup(text, top), vocabulary)]


def _top_lines(text: str) -> list[str]:
    return [line[:10_000] for line in re.split(r"\r\n|\r|\n", text[:1_000_000], maxsplit=HEADER_LINES)[:HEADER_LINES]]


def decoded(label: str, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    start = data[:1000]
    if marked is None and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    guessed = None
    try:
        text = data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise InputError(say("`encoding` {!r} is not known. Try cp1252, cp1251 or cp932.", encoding)) from None
    except UnicodeError as error:
        if encoding or marked:
            raise CatalogueError(f"{label} is not {encoding or marked} text: {error}") from None
        from charset_normalizer import from_bytes

        best = from_bytes(data[:100_000], cp_isolation=_CODE_PAGES).best()
        # A few Western letters among numbers are often taken for another script.
        western = not re.search(rb"[\x80-\xff]{3}", data[:100_000])
        guessed = "cp1252" if best is None or western else best.encoding
        text = data.decode(guessed, errors="replace")
    if "\0" in text:
        raise CatalogueError(f"{label} is not a text file, an xlsx workbook or a Parquet file.")
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


def _delimited(label: str, text: str, vocabulary: Vocabulary) -> Grid:
    """Split by the delimiter that gives the best table. csv.Sniffer finds none where there are title lines."""
    top = _top_lines(text)

    def fitness(delimiter: str | None) -> tuple[bool, bool, bool, int, int]:
        rows = [
            _words(line, vocabulary) if delimiter is None else next(csv.reader([line], delimiter=delimiter), [])
            for line in top
        ]
        known = max(vocabulary.count(row[: sizes.MOST_COLUMNS]) for row in rows)
        # A title may name the columns too, but its spaces do not split the numbers below it.
        splits = sum(sum(map(is_number, row[: sizes.MOST_COLUMNS])) > 1 for row in rows) > 1
        # Where the headings are not known, the rows that come apart into nothing but numbers decide.
        all_numbers = 0 if known > 1 else sum(_is_all_numbers(row) for row in rows)
        return (
            vocabulary.has_phrases and _lines_up(rows, vocabulary),
            splits and known > 1,
            splits,
            0 if known < 2 else known,
            all_numbers + known,
        )

    names = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", None: "spaces"}
    delimiter = max(names, key=fitness)
    grid, lines = Grid(label, form=f"text with {names[delimiter]}", spaced=delimiter is None), io.StringIO(text, None)
    if delimiter is None:
        return grid.fill((number, _words(line, vocabulary)) for number, line in enumerate(lines, 1))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        return grid.fill(_numbered(label, reader))
    except csv.Error as error:
        raise CatalogueError(f"{label}, line {reader.line_num}: {error}.") from None


def _is_all_numbers(row: Sequence[str]) -> bool:
    filled = [cell for cell in row[: sizes.MOST_COLUMNS] if cell.strip()]
    return len(filled) > 1 and all(map(is_number, filled))


def _lines_up(rows: Sequence[Sequence[str]], vocabulary: Vocabulary) -> bool:
    """Tell whether some line of headings has as many cells as some line of numbers."""
    rows = [row for row in rows if len(row) <= sizes.MOST_COLUMNS]
    widths = {len(row) for row in rows if sum(map(is_number, row)) > 1}
    return any(len(row) in widths and vocabulary.count(row) for row in rows)


def _numbered(label: str, reader: Any) -> Iterator[tuple[int, list[str]]]:
    line = 1
    for row in reader:
        # A quote that is never closed swallows the lines after it.
        if reader.line_num > line and any(re.search(r"\n\s*-?\d[^\n]*[,;\t]\s*-?\d", cell) for cell in row):
            raise CatalogueError(f"{label}, line {line}: a quotation mark is opened and not closed.")
        yield line, row
        line = reader.line_num + 1


def _words(line: str, vocabulary: Vocabulary) -> list[str]:
    """Split a line at its spaces, but keep headings such as `10 KQ` and `V [m/s]` whole."""
    words = line.split(None, sizes.MOST_COLUMNS)
    if not words or not re.search("[A-DF-Za-df-zη]", line):
        return words
    line = re.sub(r"(?<![\w.,])10\s*[*·×x]?\s*(?=K_?\{?[QT])", "10", line, flags=re.IGNORECASE)
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\[[^\]]*\]|\S+', line[:10_000]):
        if cells and vocabulary.continues(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"') or "-")
    return cells[1:] if cells[0] == "#" and sum(map(bool, map(vocabulary.knows, cells))) > len(cells) / 2 else cells


def _workbook(label: str, data: bytes) -> list[Grid]:
    from catalogue.readers.formats.workbooks import workbook_sheets

    with warnings.catch_warnings():
        # It warns of what it cannot keep, such as a footer or a style, and only the cells are wanted.
        warnings.filterwarnings("ignore", module="openpyxl")
        return [
            Grid(f"{label}, sheet {title}", title=title, form="workbook", exact=True).fill(rows)
            for title, rows in workbook_sheets(label, data)
        ]


def _json(label: str, text: str, vocabulary: Vocabulary) -> list[Grid]:
    found = []
    for path, rows in json_tables(label, text, vocabulary.count):
        grid = Grid(f"{label}, table {path}" if path else label, title=path or None, form="JSON", exact=True)
        if path:
            grid.notes.append(f"{grid.label}: what stands outside this table is not used.")
        found.append(grid.fill(enumerate(rows, 1)))
    return found or [Grid(label, form="JSON")]


def _ist(label: str, text: str) -> Grid:
    sizes.check_delimited(label, text)
    rows, notes = ist_table(label, text)
    return Grid(label, form="IST geometry", exact=True, notes=notes).fill(rows)


def _parquet(label: str, data: bytes) -> Grid:
    from catalogue.readers.formats.parquet import parquet_rows

    return Grid(label, form="Parquet", exact=True).fill(enumerate(parquet_rows(label, data), 1))
