"""The fitted constants of the catalogue's own methods, which live in the database so that SQL can use them too."""

from sqlalchemy import Connection

from catalogue.errors import DatabaseError
from catalogue.store.database import rows


def method_constants(connection: Connection, group: str) -> dict[str, float]:
    """Those named `group.NAME`, by NAME."""
    found = rows(connection, "SELECT name, value FROM method_constant WHERE name LIKE :start", start=f"{group}.%")
    if not found:
        raise DatabaseError(f"The database lacks the {group} constants. An admin runs `propcat db seed`.")
    return {row.name.removeprefix(f"{group}."): row.value for row in found}
