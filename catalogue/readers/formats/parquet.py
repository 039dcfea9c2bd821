"""A Parquet file as rows, once it is known to decode within the limits.

A few bytes can stand for a million copies of a long value, or for as many items of a list. The headers of the pages
bound what they decode to; only where that bound is too high is the text measured, without writing it all out.

pyarrow decodes by those headers, but neither shows them nor limits what it decodes. The sizes that it does show are the
footer's, which nothing holds to the pages. So each `PageHeader` of parquet.thrift is read here, with Apache Thrift.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow.parquet import ParquetFile
from thrift.protocol.TCompactProtocol import TCompactProtocol
from thrift.Thrift import TException, TType
from thrift.transport.TTransport import TMemoryBuffer

from catalogue.readers import sizes

_WIDEST_NUMBER = 16
"""A decimal is stored as a binary of up to this many bytes. Numbers are held by the limit on cells."""
_BATCH_BYTES = 16_000_000

_DICTIONARY_ENCODINGS = (2, 8)
_DELTA_LENGTH, _DELTA_PREFIX = 6, 7
"""The encodings DELTA_LENGTH_BYTE_ARRAY and DELTA_BYTE_ARRAY."""
_DICTIONARY_PAGE = 2
_DATA_PAGES = {0: (5, 2), 3: (8, 4)}
"""For each version, the field that holds its own header, and the field in that which holds the encoding."""


class _Page(NamedTuple):
    """`size` is in bytes, decompressed and with the header. `values` counts nulls and each item of a list."""

    size: int
    values: int = 0
    encoding: int | None = None
    is_dictionary: bool = False


@dataclass(frozen=True)
class _Leaf:
    """A column as it is stored; a nested column has one for each of its innermost fields.

    Each value lies in `depth` lists and structs, and carries `name_bytes` of their fields' names. Lists of fixed
    length take `slots` values even where they are null: in each row, or in each item if they are `listed` themselves.
    """

    depth: int = 0
    name_bytes: int = 0
    slots: int = 0
    listed: bool = False
    varies: bool = False
    is_dictionary: bool = False


@dataclass(frozen=True)
class _Text:
    """A column of strings or binaries in one row group: no value is above `longest` bytes, nor all above `most`."""

    group: int
    column: int
    longest: int
    most: int
    is_delta: bool
    is_list: bool


def parquet_rows(label: str, data: bytes) -> list[Sequence[Any]]:
    """Return the headings, then the rows."""
    check_parquet(label, data)
    columns = ParquetFile(pa.BufferReader(data)).read().to_pydict()
    return [list(columns), *zip(*columns.values(), strict=True)]


def check_parquet(label: str, data: bytes) -> None:
    file = ParquetFile(pa.BufferReader(data))
    footer, width = file.metadata, len(file.schema_arrow)
    rows = 1 + max(footer.num_rows, sum(footer.row_group(group).num_rows for group in range(footer.num_row_groups)))
    sizes.check_shape(label, rows=rows, columns=width, cells=rows * width)
    known, texts = _surveyed(label, data, file)
    if known + sum(text.most for text in texts) > sizes.MOST_UNPACKED_BYTES:
        _check_text(label, data, file, known, texts)


def _surveyed(label: str, data: bytes, file: ParquetFile) -> tuple[int, list[_Text]]:
    """Check what the headers tell. Return the bytes of text that they fix, and the text that they only bound."""
    leaves, texts = _leaves(file), []
    unpacked = cells = known = 0
    for group in range(file.num_row_groups):
        chunks = file.metadata.row_group(group)
        for column, leaf in enumerate(leaves):
            stored, pages = file.schema.column(column), []
            for page in _pages_of(data, chunks.column(column)):
                unpacked += page.size
                sizes.check_unpacked(label, unpacked)
                pages.append(page)
            values = sum(page.values for page in pages)
            values = max(values, leaf.slots * (values if leaf.listed else chunks.num_rows))
            width = stored.length if stored.physical_type == "FIXED_LEN_BYTE_ARRAY" else 0
            cells += values * max(leaf.depth, 1)
            known += values * (leaf.name_bytes + (width if width > _WIDEST_NUMBER else 0))
            sizes.check_shape(label, cells=cells)
            sizes.check_unpacked(label, known)
            if stored.physical_type == "BYTE_ARRAY" and pages:
                texts.append(_bounded(group, column, pages, is_list=stored.max_repetition_level > 0))
    return known, texts


def _leaves(file: ParquetFile) -> list[_Leaf]:
    return [leaf for field in file.schema_arrow for leaf in _within(field.type, _Leaf())]


def _within(kind: Any, leaf: _Leaf) -> Iterator[_Leaf]:
    if isinstance(kind, pa.BaseExtensionType):
        yield from _within(kind.storage_type, leaf)
    elif pa.types.is_struct(kind):
        for field in kind:
            names = leaf.name_bytes + len(field.name.encode())
            yield from _within(field.type, replace(leaf, depth=leaf.depth + 1, name_bytes=names))
    elif pa.types.is_fixed_size_list(kind):
        slots = max(leaf.slots, 1) * kind.list_size
        yield from _within(kind.value_type, replace(leaf, depth=leaf.depth + 1, slots=slots, listed=leaf.varies))
    elif kind.num_fields:
        yield from _within(kind.field(0).type, replace(leaf, depth=leaf.depth + 1, varies=True))
    else:
        yield replace(leaf, is_dictionary=pa.types.is_dictionary(kind))


def _bounded(group: int, column: int, pages: Sequence[_Page], *, is_list: bool) -> _Text:
    """No value is longer than the page that spells it out: the dictionary, or else its own."""
    dictionary = max((page.size for page in pages if page.is_dictionary), default=0)
    most = 0
    for page in pages:
        if page.encoding in _DICTIONARY_ENCODINGS:
            most += page.values * dictionary
        elif page.values:
            most += page.size * (page.values if page.encoding == _DELTA_PREFIX else 1)
    is_delta = any(page.encoding in (_DELTA_LENGTH, _DELTA_PREFIX) for page in pages)
    return _Text(group, column, max(page.size for page in pages), most, is_delta, is_list)


def _check_text(label: str, data: bytes, file: ParquetFile, size: int, texts: Sequence[_Text]) -> None:
    """Text is measured as a dictionary where pyarrow gives one, which it does not for delta encodings or JSON.

    The rest is decoded a few rows at a time. One row of lists may hold all the values, so there the bound must do.
    """
    coded = ParquetFile(
        pa.BufferReader(data), metadata=file.metadata, read_dictionary=sorted({t.column for t in texts})
    )
    leaves, unmeasured = _leaves(coded), 0
    for text in texts:
        if leaves[text.column].is_dictionary and not text.is_delta:
            parts = coded.reader.read_row_group(text.group, [text.column], use_threads=False).column(0).chunks
        elif text.is_list and text.most > sizes.MOST_UNPACKED_BYTES:
            unmeasured += text.most
            continue
        else:
            rows = max(_BATCH_BYTES // text.longest, 1)
            batches = file.reader.iter_batches(rows, [text.group], [text.column], use_threads=False)
            parts = (batch.column(0) for batch in batches)
        for part in parts:
            size += _text_bytes(part)
            sizes.check_unpacked(label, size)
    sizes.check_unpacked(label, size + unmeasured, exact=False)


def _text_bytes(array: Any) -> int:
    """Measure the text of an array that was read from one leaf."""
    kind = array.type
    if pa.types.is_string(kind) or pa.types.is_binary(kind):
        return int(array.view(pa.binary()).total_values_length)
    if isinstance(kind, pa.BaseExtensionType):
        return _text_bytes(array.storage)
    if kind.num_fields:
        return _text_bytes(array.field(0) if pa.types.is_struct(kind) else array.flatten())
    if pa.types.is_decimal(kind):
        return int(array.nbytes)
    from pyarrow import compute

    if pa.types.is_dictionary(kind):
        lengths = compute.binary_length(array.dictionary).take(array.indices)
    else:
        lengths = compute.binary_length(array.cast(pa.large_binary()))
    return int(lengths.sum().as_py() or 0)


def _pages_of(data: bytes, chunk: Any) -> Iterator[_Page]:
    """Return the pages of one column in one row group, given pyarrow's metadata of it."""
    place, left = chunk.data_page_offset, chunk.num_values
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < place:
        place = chunk.dictionary_page_offset
    while left > 0:
        stream = TMemoryBuffer(data, place)
        header, end = _read_header(stream), stream.cstringio_buf.tell()
        kind, unpacked, packed = header[1], header[2], header[3]
        page = _Page(end - place + max(unpacked, packed), is_dictionary=kind == _DICTIONARY_PAGE)
        if kind in _DATA_PAGES:
            own, encoding = _DATA_PAGES[kind]
            page = _Page(page.size, header[own][1], header[own][encoding])
        if min(place, unpacked, packed, page.values) < 0:
            raise ValueError("a page has a negative size.")
        yield page
        place, left = end + packed, left - page.values


def _read_header(stream: TMemoryBuffer) -> dict[int, Any]:
    try:
        return _read_struct(TCompactProtocol(stream))
    except EOFError:
        raise ValueError("a page is cut off.") from None
    except (KeyError, TException):
        raise ValueError("the header of a page is damaged.") from None


def _read_struct(protocol: TCompactProtocol) -> dict[int, Any]:
    """Return the 32-bit integers of a Thrift struct, and the structs within it, by the numbers of their fields."""
    fields = {}
    protocol.readStructBegin()
    for _, kind, number in iter(protocol.readFieldBegin, (None, TType.STOP, 0)):
        if kind in (TType.I32, TType.STRUCT):
            fields[number] = protocol.readI32() if kind == TType.I32 else _read_struct(protocol)
        elif kind == TType.STRING:
            protocol.readBinary()  # `skip` would decode it, but a page's statistics are not UTF-8.
        else:
            protocol.skip(kind)
        protocol.readFieldEnd()
    protocol.readStructEnd()
    return fields
