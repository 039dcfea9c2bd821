"""The limits on the size of a file to import. Readers refuse by them, and export warns by them."""

from collections.abc import Iterable

from catalogue.errors import CatalogueError

MOST_BYTES = 64_000_000
MOST_UNPACKED_BYTES = 100_000_000
"""This holds for a file's contents once decompressed, and again for its text with every repetition written out."""
MOST_ROWS = 1_100_000
MOST_COLUMNS = 200
MOST_CELLS = 8_000_000
MOST_TABLES = 10_000


class TooLargeError(CatalogueError):
    """`limit` is the one that was passed, as in "64 MB"."""

    limit: str


def check_bytes(label: str, size: int) -> None:
    if size > MOST_BYTES:
        raise _refusal(label, "is larger than", _megabytes(MOST_BYTES))


def check_unpacked(label: str, size: int, *, exact: bool = True) -> None:
    """Unless `exact`, the size is only the most that the file could take."""
    if size > MOST_UNPACKED_BYTES:
        verb = "is beyond" if exact else "may be beyond"
        raise _refusal(label, verb, f"{_megabytes(MOST_UNPACKED_BYTES)} unpacked", "Split it, or leave out long text.")


def check_shape(label: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """The headings count as a row."""
    if rows > MOST_ROWS:
        raise _refusal(label, "is beyond", f"{MOST_ROWS:,} rows")
    if columns > MOST_COLUMNS:
        raise _refusal(label, "is beyond", f"{MOST_COLUMNS:,} columns")
    if cells > MOST_CELLS:
        raise _refusal(label, "is beyond", f"{MOST_CELLS:,} cells")


def check_tables(label: str, count: int) -> None:
    if count > MOST_TABLES:
        raise _refusal(label, "is beyond", f"{MOST_TABLES:,} tables")


def check_delimited(label: str, text: str) -> None:
    """This runs before any line is split, so a delimiter within quotes counts too."""
    check_shape(label, rows=max(text.count("\n"), text.count("\r")), cells=max(map(text.count, ",;\t")))


def check_json(label: str, text: str) -> None:
    """This runs before anything is parsed, so a brace or comma within quotes counts too."""
    check_shape(label, rows=text.count("{"), cells=text.count(","))


def text_bytes(cells: Iterable[object]) -> int:
    """Return the size of the text among some cells, in UTF-8."""
    return sum(len(cell) if cell.isascii() else len(cell.encode()) for cell in cells if isinstance(cell, str))


def _megabytes(size: int) -> str:
    return f"{size / 10**6:g} MB"


def _refusal(label: str, verb: str, limit: str, way_on: str = "Split it.") -> TooLargeError:
    error = TooLargeError(f"{label} {verb} the limit of {limit}. {way_on}")
    error.limit = limit
    return error
