"""The form's body, taken into memory within a limit on its size. Nothing of it reaches a disk."""

import io
import zipfile
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field

from fastapi import Request
from starlette.datastructures import FormData
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from catalogue.errors import CatalogueError, InputError
from catalogue.messages import say

MOST_BYTES = 1_000_000
MOST_UNPACKED_BYTES = 10_000_000
MOST_CELLS = 250_000
"""These two hold a compressed file to about as much work as a text file of the greatest size."""
_MOST_IN_THE_BODY = 1024 * 1024
"""nginx's default, which leaves room for the other fields."""
WAY_ON = "For more, use the command propcat import, whose --dry-run stores nothing."
_FILES = ("file", "hub_runs")


class TooMuchError(CatalogueError):
    """More than the page takes, though an import may."""


class NamedBytes(io.BytesIO):
    def __init__(self, name: str, data: bytes) -> None:
        super().__init__(data)
        self.name = name


@dataclass
class Received:
    fields: dict[str, str] = field(default_factory=dict)
    files: dict[str, NamedBytes] = field(default_factory=dict)

    def test(self) -> NamedBytes:
        """Return the file, or the pasted table as one."""
        file, table = self.files.get("file"), self.fields.get("table", "")
        if file is not None and table.strip():
            raise InputError("There is both a file and a pasted table. Empty the box, or send it without the file.")
        if file is None and not table.strip():
            raise InputError("Choose a file, or paste a table.")
        return NamedBytes("The pasted table", table.encode()) if file is None else file


class _InMemory(MultiPartParser):
    spool_max_size = _MOST_IN_THE_BODY + 1


async def receive(request: Request) -> Received:
    form, received = await _parsed(request, await _body(request)), Received()
    try:
        for name, value in form.multi_items():
            if name in received.fields or name in received.files:
                raise InputError(f"The form has {name!r:.40} twice. It takes one file, with one test.")
            if isinstance(value, str):
                # A browser sends a file input that was left empty in either way.
                received.fields |= {name: value} if value or name not in _FILES else {}
            elif name not in _FILES:
                raise InputError(f"The form takes no file as {name!r:.40}.")
            elif (data := await value.read()) or value.filename:
                received.files[name] = NamedBytes(value.filename or "", data)
    finally:
        await form.close()
    return received


def require_small(file: NamedBytes) -> None:
    data = file.getvalue()
    if len(data) > MOST_BYTES:
        raise _too_large()
    if data.startswith(b"PK") and _unpacked_size(data) > MOST_UNPACKED_BYTES:
        limit = f"{MOST_UNPACKED_BYTES / 1e6:g} MB"
        raise TooMuchError(f"This page takes a workbook of up to {limit} unpacked, and this is larger. {WAY_ON}")
    if data.startswith(b"PAR1") and _cells(data) > MOST_CELLS:
        raise TooMuchError(f"This page takes a Parquet file of up to {MOST_CELLS:,} cells, and this has more. {WAY_ON}")


def _unpacked_size(workbook: bytes) -> int:
    """A damaged file counts as empty here, and the reader then says what is wrong with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            return sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return 0


def _cells(parquet: bytes) -> int:
    import pyarrow.parquet

    try:
        stated = pyarrow.parquet.read_metadata(io.BytesIO(parquet))
    except (pyarrow.ArrowException, OSError, ValueError):
        return 0
    return int(stated.num_rows * stated.num_columns)


async def _body(request: Request) -> bytes:
    """A stated length is refused before anything is read. Without one, reading stops at the limit."""
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > _MOST_IN_THE_BODY:
        raise _too_large()
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_IN_THE_BODY:
                raise _too_large()
    except ClientDisconnect:
        raise InputError("The upload was broken off.") from None
    return bytes(body)


async def _parsed(request: Request, body: bytes) -> FormData:
    async def chunks() -> AsyncGenerator[bytes, None]:
        yield body
        yield b""

    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    parsers = {"multipart/form-data": _InMemory, "application/x-www-form-urlencoded": FormParser}
    if kind not in parsers:
        raise InputError("Send the test as a form, with the file in its field named file.")
    try:
        form: FormData = await parsers[kind](request.headers, chunks()).parse()
    except (MultiPartException, ValueError) as error:
        raise InputError(say("The form cannot be read: {:.100}", str(error))) from None
    return form


def _too_large() -> TooMuchError:
    return TooMuchError(f"This page takes a file of up to {MOST_BYTES / 1e6:g} MB, and this is larger. {WAY_ON}")
