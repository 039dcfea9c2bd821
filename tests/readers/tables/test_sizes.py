"""However a file packs its contents, what they decode to is held to the limits, and honest files still pass."""

import io
import re
import struct
import subprocess
import sys
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from catalogue import CatalogueError
from catalogue.readers import sizes
from catalogue.readers.tables.grids import read_grids

LONG, COPIES = "x" * 100_000, 1200
UNPACKED, CELLS = "limit of 100 MB unpacked", "limit of 8,000,000 cells"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}


@pytest.fixture
def read(tmp_path):
    def grids(data):
        (tmp_path / "f").write_bytes(data)
        return read_grids(tmp_path / "f")

    return grids


def as_parquet(column, **options):
    out = io.BytesIO()
    parquet.write_table(pa.table({"a": column}), out, **{"compression": "zstd", "store_schema": False} | options)
    return out.getvalue()


def repeated(value, copies=COPIES):
    return pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int32()), copies), pa.array([value]))


def chunks(array, copies=COPIES):
    return pa.chunked_array([array] * copies)


def one_list(items):
    return pa.ListArray.from_arrays([0, len(items)], items)


def as_workbook(*sheets, shared="", compression=zipfile.ZIP_DEFLATED):
    """Each sheet is given as the XML of its rows."""
    book, plain, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for _ in sheets[1:]:
        book.create_sheet()
    book.save(plain)
    with zipfile.ZipFile(plain) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    strings = f'<Override PartName="/xl/strings.xml" ContentType="{kind}"/>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("<Override", strings + "<Override", 1)
    parts["xl/strings.xml"] = f'<sst xmlns="{MAIN}"><si><t>{shared}</t></si></sst>'
    for number, rows in enumerate(sheets, 1):
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
        )
    with zipfile.ZipFile(out, "w", compression) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return out.getvalue()


SHARED_STRING = '<row><c t="s"><v>0</v></c></row>'
FIRST_FORMULA = f'<c r="A1"><f t="shared" si="0">"{LONG}"</f></c>'
BOMBS = {
    "dictionary": (lambda: as_parquet(repeated(LONG)), UNPACKED),
    "categorical": (lambda: as_parquet(repeated(LONG), store_schema=True), UNPACKED),
    "binary": (lambda: as_parquet(repeated(LONG.encode())), UNPACKED),
    "row groups": (lambda: as_parquet(repeated(LONG), row_group_size=100), UNPACKED),
    "fixed length": (lambda: as_parquet(chunks(pa.array([LONG], pa.binary(len(LONG))))), UNPACKED),
    "null of fixed length": (lambda: as_parquet(chunks(pa.nulls(1, pa.binary(len(LONG))))), UNPACKED),
    "delta": (lambda: as_parquet(chunks(pa.array([LONG])), data_page_version="1.0", **DELTA), UNPACKED),
    "delta, version 2": (lambda: as_parquet(chunks(pa.array([LONG])), data_page_version="2.0", **DELTA), UNPACKED),
    "list of text": (lambda: as_parquet(one_list(repeated(LONG))), UNPACKED),
    "list of delta": (lambda: as_parquet(chunks(pa.array([[LONG]])), **DELTA), UNPACKED),
    "struct": (lambda: as_parquet(pa.StructArray.from_arrays([repeated(LONG)], ["b"])), UNPACKED),
    "map": (lambda: as_parquet(chunks(pa.array([[("k", LONG)]], pa.map_(pa.string(), pa.string())))), UNPACKED),
    "name of a field": (lambda: as_parquet(pa.StructArray.from_arrays([repeated("")], [LONG])), UNPACKED),
    "list of numbers": (lambda: as_parquet(one_list(pa.repeat(True, 8_000_001))), CELLS),
    "null lists of fixed length": (
        lambda: as_parquet(chunks(pa.nulls(1, pa.list_(pa.int8(), 10_000))), store_schema=True),
        CELLS,
    ),
    "shared string": (lambda: as_workbook(SHARED_STRING * COPIES, shared=LONG), UNPACKED),
    "shared by sheets": (lambda: as_workbook(*[SHARED_STRING * 600] * 2, shared=LONG), UNPACKED),
    "shared formula": (
        lambda: as_workbook(f"<row>{FIRST_FORMULA}</row>" + '<row><c><f t="shared" si="0"/></c></row>' * COPIES),
        UNPACKED,
    ),
    "endless row": (lambda: as_workbook(f"<row>{'<c/>' * 20_000}</row>"), "limit of 200 columns"),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_small_file_that_decodes_beyond_a_limit_is_refused_by_that_limit(read, kind):
    make, limit = BOMBS[kind]
    data = make()
    assert len(data) < 600_000
    with pytest.raises(CatalogueError, match=limit):
        read(data)


@pytest.mark.skipif(not hasattr(pa, "json_"), reason="needs pyarrow 19")
def test_json_within_parquet_is_measured_too(read):
    with pytest.raises(CatalogueError, match=UNPACKED):
        read(as_parquet(chunks(pa.array([LONG], pa.json_()))))


IMPORT_WITHIN_1_GB = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
from catalogue.cli.main import main
print(*(main(["import", path, "--db", sys.argv[1]]) for path in sys.argv[2:]))
"""


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on a process's memory")
def test_past_each_limit_the_commands_refusal_fits_in_1_gb(own_sqlite, tmp_path):
    folder = tmp_path / "big"
    folder.mkdir()
    with (folder / "bytes").open("wb") as file:
        file.truncate(5 * 10**9)
    with zipfile.ZipFile(folder / "unpacked", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (sizes.MOST_UNPACKED_BYTES + 1))
    (folder / "repeated").write_bytes(as_parquet(repeated(LONG, 200_000)))
    (folder / "rows").write_text("J,KT,KQ\n" + "0,1,1\n" * sizes.MOST_ROWS)
    (folder / "columns").write_text("J,KT,KQ\n" + "1," * 5_000_000)
    (folder / "cells").write_text("J,KT,KQ\n" + ("11," * 150 + "\n") * 100_000)
    limits = {"bytes": "limit of 64 MB", "unpacked": UNPACKED, "repeated": UNPACKED, "cells": CELLS}
    limits |= {"rows": "limit of 1,100,000 rows", "columns": "limit of 200 columns"}
    command = [sys.executable, "-c", IMPORT_WITHIN_1_GB, own_sqlite, *(folder / name for name in limits)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["1"] * len(limits), done.stderr
    for name, limit in limits.items():
        assert re.search(f"{name} is .* {limit}", done.stderr), done.stderr


@pytest.mark.parametrize(
    "options",
    [{}, {"store_schema": True}, {"row_group_size": 300}, {"dictionary_pagesize_limit": 10}, DELTA],
    ids=["dictionary", "with schema", "row groups", "falling back", "delta"],
)
@pytest.mark.parametrize("wrap", [lambda text: text, lambda text: {"": text}], ids=["flat", "struct"])
def test_text_is_measured_to_the_byte(read, monkeypatch, options, wrap):
    values = [wrap(text) for text in ["η" * 500] * 900 + [None, "", "short"] * 100]
    data = as_parquet(pa.array(values), **options)
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 900_500)
    assert [row[0] for row in read(data)[0].rows[1:]] == values
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 900_499)
    with pytest.raises(CatalogueError, match="unpacked"):
        read(data)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("rows", [0, 2000])
def test_one_long_note_among_columns_of_every_type_is_read(read, version, rows):
    kinds = [0.5, 3, True, None, "P1", b"\1", Decimal("1.5"), date(2020, 1, 2), ["a", "b"], {"b": [1], "c": "d"}]
    columns = {f"c{place}": [value] * 2000 for place, value in enumerate(kinds)}
    columns |= {"note": [LONG] + ["-"] * 1999, "tags": [[LONG]] + [["-"]] * 1999}
    table, out = pa.table(columns).slice(0, rows), io.BytesIO()
    parquet.write_table(table, out, data_page_version=version, data_page_size=100, write_page_checksum=True)
    assert read(out.getvalue())[0].rows[1:] == list(zip(*columns.values(), strict=True))[:rows]


def test_a_footer_that_understates_the_pages_is_not_believed(read, monkeypatch):
    def thrift(number):
        zigzag = 2 * number
        return bytes([zigzag & 127 | 128, zigzag >> 7 & 127 | 128, zigzag >> 14])

    data = as_parquet(pa.repeat(0.5, 20_000), use_dictionary=False)
    stated = parquet.read_metadata(io.BytesIO(data)).row_group(0).total_byte_size
    data = data.replace(thrift(stated), thrift(10_000))
    assert parquet.read_metadata(io.BytesIO(data)).row_group(0).total_byte_size == 10_000
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(CatalogueError, match=r"limit of 0\.1 MB unpacked"):
        read(data)


def test_a_page_size_that_pyarrow_passes_over_is_not_believed(read, monkeypatch):
    data = as_parquet(pa.repeat(0.5, 20_000), use_dictionary=False, data_page_version="1.0", write_page_checksum=True)
    # The header's checksum gives way to a second field 2, the unpacked size, of 64 bits instead of 32 and with 1 in it.
    checksum = re.match(rb"PAR1(?:\x15[\x80-\xff]*[\0-\x7f]){3}(\x15[\x80-\xff]{2,}[\0-\x7f]\x1c)", data)
    start, end = checksum.span(1)
    data = data[:start] + b"\x06\x04\x82".ljust(end - start - 2, b"\x80") + b"\x00\x3c" + data[end:]
    assert parquet.read_table(io.BytesIO(data)).num_rows == 20_000
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(CatalogueError, match=r"limit of 0\.1 MB unpacked"):
        read(data)


@pytest.mark.parametrize(
    ("header", "cause"),
    [(b"\x1e", "the header of a page is damaged"), (b"\x18\xff\x7f", "a page is cut off")],
    ids=["unknown type", "longer than the file"],
)
def test_a_damaged_page_is_refused_with_the_cause(read, header, cause):
    data = as_parquet(pa.array([0.5]))
    with pytest.raises(CatalogueError, match=cause):
        read(b"PAR1" + header + data[4 + len(header) :])


def test_an_archive_that_understates_a_part_is_not_believed(read, monkeypatch):
    data = bytearray(as_workbook("", shared=LONG))
    entry = data.rindex(b"xl/strings.xml") - 46
    struct.pack_into("<I", data, entry + 24, 10)
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(CatalogueError, match=r"limit of 0\.1 MB unpacked"):
        read(data)


def test_an_archive_that_cannot_be_unpacked_bit_by_bit_is_refused(read):
    with pytest.raises(CatalogueError, match="compressed by a method"):
        read(as_workbook("", compression=zipfile.ZIP_BZIP2))


@pytest.mark.parametrize("rows", ['<row r="600"><c><v>1</v></c></row>', '<row><c r="GR1"><v>1</v></c></row>' * 3])
def test_the_gaps_of_all_sheets_count_together(read, monkeypatch, rows):
    monkeypatch.setattr(sizes, "MOST_CELLS", 1000)
    assert read(as_workbook(rows))[0].rows[-1][-1] == 1
    with pytest.raises(CatalogueError, match="limit of 1,000 cells"):
        read(as_workbook(rows, rows))


def test_a_long_gap_is_not_kept_and_the_lines_after_it_keep_their_numbers(read):
    (grid,) = read(as_workbook('<row r="5000"><c><v>1</v></c></row>'))
    assert (len(grid.rows), grid.lines[-1]) == (201, 5000)


def test_only_a_formula_without_a_result_is_passed_on_as_text(read):
    rows = (
        '<row r="2"><c r="B2"><f t="shared" si="0">1+1</f><v>2</v></c><c><f>2+2</f><v/></c><c><v>5</v></c></row>'
        '<row><c><f t="shared" si="0"/></c><c r="C3"><f t="shared" si="0"/> <v>2</v></c></row>'
    )
    assert read(as_workbook(rows))[0].rows == [[], [None, 2, "=2+2", 5], ["=1+1", None, 2]]
