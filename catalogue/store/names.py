"""Finding propellers and series by name, whatever the case and spacing."""

import re
from collections import namedtuple
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from catalogue.errors import InputError, NotFoundError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.vocabulary import LONGEST_NAME, keys_of, name_key

_CANDIDATES = 500

_RANGES = """
    SELECT p.*, expanded_area_linear, expanded_area_quadratic FROM propeller p JOIN series s ON s.key = p.series
    WHERE p.area_ratio_max IS NOT NULL"""
_FORMERLY = """
    SELECT change, p.name FROM propcat_old_propeller former
    LEFT JOIN propeller p ON p.id = former.id AND p.source = former.source
    WHERE former.name_key = :key AND existed ORDER BY change DESC LIMIT 1"""
_FIRST_MEMBER = "SELECT ducted FROM propeller WHERE series = :key AND systematic LIMIT 1"
_FIRST_CURVE = """
    SELECT EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn')
    FROM regression r WHERE serves_series AND series = :key LIMIT 1"""
_NEIGHBOURS = """
    SELECT name_key, name FROM (SELECT * FROM propeller WHERE name_key >= :key ORDER BY name_key LIMIT :most) later
    UNION
    SELECT name_key, name FROM (SELECT * FROM propeller WHERE name_key < :key ORDER BY name_key DESC LIMIT :most) prior
"""


def find_propeller(connection: Connection, name: str) -> Any:
    key, in_sql = keys_of(name[: 2 * LONGEST_NAME])
    for each in dict.fromkeys((key, in_sql)):
        if found := rows(connection, "SELECT * FROM propeller WHERE name_key = :key", key=each):
            return found[0]
    if member := _member_of_range(connection, key):
        return member
    for former in rows(connection, _FORMERLY, key=key):
        fate = f"It is now named {former.name}." if former.name else say("It was removed; see `history()`.")
        raise NotFoundError(say("No propeller is named {!r:.110} since change {}. {}", name, former.change, fate))
    neighbours = {row.name_key: row.name for row in rows(connection, _NEIGHBOURS, key=key, most=_CANDIDATES)}
    advice = _suggestion(key, neighbours) or say("`list()` shows them all.")
    raise NotFoundError(say("No propeller is named {!r:.110}. {}", name, advice))


def area_ranges(connection: Connection) -> Sequence[Any]:
    """The rows that stand for a range of area ratios, with their series' formula for the expanded one."""
    return rows(connection, _RANGES)


def name_in_range(name: str, area_ratio: float) -> str:
    """Such a row's name ends in an area ratio, and any other in its range may stand there."""
    return f"{name.rpartition(' ')[0]} {int(1000 * area_ratio + 0.5) / 1000:g}"


def _member_of_range(connection: Connection, key: str) -> Any:
    for row in area_ranges(connection):
        stem = row.name.rpartition(" ")[0]
        if (written := re.fullmatch(rf"{re.escape(name_key(stem))}(\d*\.?\d*)", key)) is None:
            continue
        area = float(f"0{written[1]}")
        if not row.area_ratio <= area <= row.area_ratio_max:
            ends = f"{row.area_ratio:g} to {row.area_ratio_max:g}"
            raise NotFoundError(f"{stem} has area ratios {ends}. Put one after the name, as in {row.name!r}.")
        expanded = area * (row.expanded_area_linear + row.expanded_area_quadratic * area)
        changed = {"name": name_in_range(row.name, area), "area_ratio": area, "expanded_area_ratio": expanded}
        return namedtuple("Member", row._fields)(**row._asdict() | changed | {f"{row.area_basis}_area_ratio": area})
    return None


def find_series(connection: Connection, name: str) -> Any:
    key = name_key(name[: 2 * LONGEST_NAME])
    if found := rows(connection, "SELECT * FROM series WHERE key = :key", key=key):
        return found[0]
    keys = sorted(row.key for row in rows(connection, "SELECT key FROM series ORDER BY seeded DESC LIMIT 30"))
    advice = _suggestion(key, {key: key for key in keys})
    raise NotFoundError(
        " ".join(filter(None, [f"No series is named {name!r:.110}.", advice, f"There are: {', '.join(keys)}."]))
    )


def series_is_ducted(connection: Connection, key: str) -> bool | None:
    """Its members and curves are all open or all ducted. None if it has none, as the series of one-off designs."""
    found = rows(connection, _FIRST_MEMBER, key=key) or rows(connection, _FIRST_CURVE, key=key)
    return bool(found[0][0]) if found else None


def wants_ducted(connection: Connection, ducted: bool, series: str | None, *, otherwise: bool = False) -> bool:
    """Whether a search is among ducted propellers: if `ducted` is asked for, or as its series is, or `otherwise`."""
    if ducted not in (True, False):
        raise InputError(say("`ducted` is True or False, not {!r:.40}.", ducted))
    of_series = None if series is None else series_is_ducted(connection, series)
    if ducted and of_series is False:
        raise InputError(say("The {} series has open propellers. Leave out `ducted` or `series`.", series))
    return bool(ducted) or (otherwise if of_series is None else of_series)


def _suggestion(key: str, names: dict[str, str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(key, names, n=3, cutoff=0.6)
    return f"Did you mean {' or '.join(names[match] for match in close)}?" if close else ""
