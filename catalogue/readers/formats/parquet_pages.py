"""The headers of a Parquet file's pages, which pyarrow decodes by and does not show.

The sizes in the footer are only a summary, and nothing holds them to the pages. A header is the `PageHeader` of
parquet.thrift, in Thrift's compact protocol.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

DICTIONARY_ENCODINGS = (2, 8)
DELTA_LENGTH, DELTA_PREFIX = 6, 7
"""The encodings DELTA_LENGTH_BYTE_ARRAY and DELTA_BYTE_ARRAY."""

_DICTIONARY_PAGE = 2
_DATA_PAGES = {0: (5, 2), 3: (8, 4)}
"""For each version, the field that holds its own header, and the field in that which holds the encoding."""
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET = range(1, 11)
_STRUCT = 12


class Page(NamedTuple):
    """`size` is in bytes, decompressed and with the header. `values` counts nulls and each item of a list."""

    size: int
    values: int = 0
    encoding: int | None = None
    is_dictionary: bool = False


def pages_of(data: bytes, chunk: Any) -> Iterator[Page]:
    """The pages of one column in one row group, given pyarrow's metadata of it."""
    place, left = chunk.data_page_offset, chunk.num_values
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < place:
        place = chunk.dictionary_page_offset
    while left > 0:
        reader = _Thrift(data, place)
        header = reader.struct()
        kind, unpacked, packed = header[1], header[2], header[3]
        page = Page(reader.place - place + max(unpacked, packed), is_dictionary=kind == _DICTIONARY_PAGE)
        if kind in _DATA_PAGES:
            own, encoding = _DATA_PAGES[kind]
            page = Page(page.size, header[own][1], header[own][encoding])
        if min(place, unpacked, packed, page.values) < 0:
            raise ValueError("a page has a negative size.")
        yield page
        place, left = reader.place + packed, left - page.values


class _Thrift:
    """Reads whole numbers and structs of them, and passes over the rest."""

    def __init__(self, data: bytes, place: int) -> None:
        self._data, self.place = data, place

    def struct(self) -> dict[int, Any]:
        fields, number = {}, 0
        while head := self._byte():
            number = number + (head >> 4) if head >> 4 else self._signed()
            fields[number] = None if head & 15 in (_TRUE, _FALSE) else self._value(head & 15)
        return fields

    def _value(self, kind: int) -> Any:
        if kind in (_I16, _I32, _I64):
            return self._signed()
        if kind == _STRUCT:
            return self.struct()
        if kind in (_TRUE, _FALSE, _BYTE):
            self._byte()
        elif kind in (_DOUBLE, _BINARY):
            length = 8 if kind == _DOUBLE else self._unsigned()
            self.place += length
        elif kind in (_LIST, _SET):
            head = self._byte()
            for _ in range(self._unsigned() if head >> 4 == 15 else head >> 4):
                self._value(head & 15)
        else:
            raise ValueError("the header of a page is damaged.")
        return None

    def _signed(self) -> int:
        zigzag = self._unsigned()
        return (zigzag >> 1) ^ -(zigzag & 1)

    def _unsigned(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self._byte()
            value |= (byte & 127) << shift
            if byte < 128:
                return value
        raise ValueError("the header of a page is damaged.")

    def _byte(self) -> int:
        if self.place >= len(self._data):
            raise ValueError("a page is cut off.")
        self.place += 1
        return self._data[self.place - 1]
