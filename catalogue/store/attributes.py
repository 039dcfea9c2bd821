"""What is noted of a propeller, such as the company's yard number or a published rotation, and searching by it."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, func, select, text

from catalogue.errors import InputError, NotFoundError
from catalogue.messages import say
from catalogue.store import handles
from catalogue.store.database import alphabetical, rows
from catalogue.vocabulary import attribute_key

MOST_CONDITIONS = 20
LONGEST_VALUE = 500
_attribute = handles.propeller_attribute.c


def attributes_of(connection: Connection, propeller_id: int) -> dict[str, str]:
    sql = "SELECT key, value FROM propeller_attribute WHERE propeller_id = :id"
    return dict(sorted(map(tuple, rows(connection, sql, id=propeller_id))))


def set_attributes(connection: Connection, propeller_id: int, values: Mapping[str, str | None]) -> None:
    """Set a propeller's attributes. A value of None takes one away."""
    for key, value in values.items():
        row = {"id": propeller_id, "key": key, "value": value}
        connection.execute(text("DELETE FROM propeller_attribute WHERE propeller_id = :id AND key = :key"), row)
        if value is not None:
            connection.execute(text("INSERT INTO propeller_attribute VALUES (:id, :key, :value, false)"), row)


def checked_value(key: str, value: object) -> str | None:
    """Return the value as it is stored and searched for: text with single spaces, or None if it is empty."""
    words = "" if value is None else " ".join(str(value).split())
    if len(words) > LONGEST_VALUE or not words.isprintable():
        raise InputError(f"The {key} {words!r:.60} must be at most {LONGEST_VALUE} printable characters.")
    return words or None


def conditions_from(connection: Connection, where: Mapping[str, object] | None) -> dict[str, str]:
    """Return the parameters for `having`, two a condition. Refuse a key that no propeller has, as likely misspelt."""
    if len(where or {}) > MOST_CONDITIONS:
        raise InputError(say("`where` takes at most {} conditions.", MOST_CONDITIONS))
    parameters: dict[str, str] = {}
    for place, (written, value) in enumerate((where or {}).items()):
        key = attribute_key(written)
        if not rows(connection, "SELECT 1 FROM propeller_attribute WHERE key = :key LIMIT 1", key=key):
            known = rows(connection, "SELECT DISTINCT key FROM propeller_attribute ORDER BY key LIMIT 30")
            there = f"There are: {', '.join(row.key for row in known)}." if known else say("`edit()` sets them.")
            raise NotFoundError(say("No propeller has an attribute {!r:.60}. {}", written, there))
        if (wanted := checked_value(key, value)) is None:
            raise InputError(say("`where` needs a value for {}.", key))
        parameters |= {f"key_{place}": key, f"value_{place}": wanted}
    return parameters


def having(propeller_id: ColumnElement[Any], count: int, dialect: str) -> list[ColumnElement[bool]]:
    """Return the conditions that a propeller's attributes have the values asked for, ignoring ASCII case."""

    def folded(words: ColumnElement[Any]) -> ColumnElement[Any]:
        return func.lower(alphabetical(words, dialect))

    return [
        propeller_id.in_(
            select(_attribute.propeller_id).where(
                _attribute.key == bindparam(f"key_{place}"),
                folded(_attribute.value) == folded(bindparam(f"value_{place}")),
            )
        )
        for place in range(count)
    ]
