"""Making rows be as some images of them have it, bit for bit. An undo and a restore both do that."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from sqlalchemy import Connection, Table

from catalogue.store import schema

Images: TypeAlias = Callable[[Table], str]
"""For a table, a relation in SQL with its columns and `existed`, which is false for a row that is to go."""

_UNIQUE_NAMES = {"propeller": "name_key", "open_water_test": "label", "regression": "label"}
_SHARED = ("source", "series")


def rewind(
    connection: Connection, tables: Sequence[Table], images: Images, before_each: Callable[[Table], None] | None = None
) -> None:
    """`tables` have parents first. A source or a series stays as long as anything cites it.

    `before_each` is called for a table just before rows are put back into it.
    """
    # Setting up a table's triggers takes long even for a statement that meets no row.
    kinds = " UNION ".join(f"SELECT '{table.name}', existed FROM {images(table)} image" for table in tables)
    found = connection.exec_driver_sql(kinds).all()
    coming, going = {name for name, existed in found if existed}, {name for name, existed in found if not existed}
    for table in tables:
        # Rows may have swapped names. No real one starts with a space.
        if (name := _UNIQUE_NAMES.get(table.name)) and table.name in coming | going:
            touched = f"SELECT id FROM {images(table)} image"
            connection.exec_driver_sql(f"UPDATE {table.name} SET {name} = ' ' || id WHERE id IN ({touched})")
    for table in tables:
        if table.name in coming:
            if before_each:
                before_each(table)
            connection.exec_driver_sql(_putting_back(table, images(table)))
    for table in reversed(tables):
        if table.name in going:
            connection.exec_driver_sql(_taking_out(table, images(table)))


def key_of(table: Table) -> str:
    return ", ".join(table.primary_key.columns.keys())


def _putting_back(table: Table, images: str) -> str:
    columns = ", ".join(table.columns.keys())
    values = ", ".join(f"{column.name} = excluded.{column.name}" for column in table.columns if not column.primary_key)
    return f"""INSERT INTO {table.name} ({columns}) SELECT {columns} FROM {images} image WHERE existed
               ON CONFLICT ({key_of(table)}) DO UPDATE SET {values}"""


def _taking_out(table: Table, images: str) -> str:
    unwanted = f"SELECT {key_of(table)} FROM {images} image WHERE NOT existed"
    if table.name in _SHARED:
        citing = [other.name for other in schema.metadata.sorted_tables if table.name in other.columns]
        unwanted += "".join(f" EXCEPT SELECT {table.name} FROM {other}" for other in citing)
    return f"DELETE FROM {table.name} WHERE ({key_of(table)}) IN ({unwanted})"
