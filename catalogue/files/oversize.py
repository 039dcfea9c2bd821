"""Whether import would take back a file that export wrote, judged by the readers' own checks."""

from collections.abc import Mapping
from pathlib import Path

from catalogue.files.tabular import sizes
from catalogue.messages import Message, joined, say
from catalogue.table import Table


def oversize_note(tables: Mapping[str, Table], path: Path, *, narrower: Message | None) -> Message | None:
    """Which limit the file is beyond, and the ways on. `narrower` says how to export less, if that can be done."""
    try:
        _check_file(tables, path)
    except sizes.TooLargeError as error:
        ways = []
        if path.suffix.lower() != ".parquet" and all(map(_fits_parquet, tables.values())):
            each = say(", with a file for each `part`") if len(tables) > 1 else ""
            ways.append(say("It fits as .parquet{}.", each))
        elif len(tables) > 1:
            ways.append(say("Export each `part` to a file of its own."))
        return joined(
            " ",
            [
                say("{} is beyond the limit of {}, so `import()` will refuse it.", path, error.limit),
                *ways,
                narrower,
                say("To keep or move all the data, use `db backup()`."),
            ],
        )
    return None


def _check_file(tables: Mapping[str, Table], path: Path) -> None:
    """The table's own limits come first, since no other format gets round them."""
    label, kind = path.name, path.suffix.lower()
    for table in tables.values():
        sizes.check_shape(label, rows=len(table) + 1, columns=len(table.columns))
    sizes.check_shape(label, cells=sum(map(_cells, tables.values())))
    sizes.check_bytes(label, path.stat().st_size)
    if kind == ".xlsx":
        from catalogue.files.tabular.formats.workbooks import check_archive

        check_archive(label, path.read_bytes())
        columns = [column for table in tables.values() for column in table.columns.values() if column.dtype == object]
        sizes.check_unpacked(label, sum(sizes.text_bytes(column.flat) for column in columns))
    elif kind == ".parquet":
        from catalogue.files.tabular.formats.parquet import check_parquet

        check_parquet(label, path.read_bytes())
    else:
        (sizes.check_json if kind == ".json" else sizes.check_delimited)(label, path.read_bytes().decode())


def _cells(table: Table) -> int:
    return (len(table) + 1) * len(table.columns)


def _fits_parquet(table: Table) -> bool:
    from catalogue.files.tabular.formats.parquet import check_parquet

    try:
        sizes.check_shape("", rows=len(table) + 1, columns=len(table.columns), cells=_cells(table))
        data = table.to_frame().to_parquet(index=False)
        sizes.check_bytes("", len(data))
        check_parquet("", data)
    except sizes.TooLargeError:
        return False
    return True
