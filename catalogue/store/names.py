"""Finding propellers and series by name, whatever the case and spacing."""

from typing import Any

from sqlalchemy import Connection

from catalogue.errors import NotFoundError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.vocabulary import LONGEST_NAME, name_key

_CANDIDATES = 500

_NEIGHBOURS = """
    SELECT name_key, name FROM (SELECT * FROM propeller WHERE name_key >= :key ORDER BY name_key LIMIT :most) later
    UNION
    SELECT name_key, name FROM (SELECT * FROM propeller WHERE name_key < :key ORDER BY name_key DESC LIMIT :most) prior
"""


def find_propeller(connection: Connection, name: str) -> Any:
    key = name_key(name[: 2 * LONGEST_NAME])
    if found := rows(connection, "SELECT * FROM propeller WHERE name_key = :key", key=key):
        return found[0]
    neighbours = {row.name_key: row.name for row in rows(connection, _NEIGHBOURS, key=key, most=_CANDIDATES)}
    advice = _suggestion(key, neighbours) or say("`list()` shows them all.")
    raise NotFoundError(say("No propeller is named {!r:.110}. {}", name, advice))


def find_series(connection: Connection, name: str) -> Any:
    key = name_key(name[: 2 * LONGEST_NAME])
    if found := rows(connection, "SELECT * FROM series WHERE key = :key", key=key):
        return found[0]
    keys = sorted(row.key for row in rows(connection, "SELECT key FROM series ORDER BY seeded DESC LIMIT 30"))
    advice = _suggestion(key, {key: key for key in keys})
    raise NotFoundError(
        " ".join(filter(None, [f"No series is named {name!r:.110}.", advice, f"There are: {', '.join(keys)}."]))
    )


def _suggestion(key: str, names: dict[str, str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(key, names, n=3, cutoff=0.6)
    return f"Did you mean {' or '.join(names[match] for match in close)}?" if close else ""
