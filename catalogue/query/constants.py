"""The fitted constants of the catalogue's own methods, which live in the database so that SQL can use them too."""

from sqlalchemy import Connection

from catalogue.errors import DatabaseError
from catalogue.messages import say
from catalogue.store.database import rows


def method_constants(connection: Connection, group: str) -> dict[str, float]:
    """Those named `group.NAME`, by NAME."""
    found = rows(connection, "SELECT name, value FROM method_constant WHERE name LIKE :start", start=f"{group}.%")
    if not found:
        raise DatabaseError(say("The database lacks the {} constants. An admin runs `db seed()`.", group))
    return {row.name.removeprefix(f"{group}."): row.value for row in found}
