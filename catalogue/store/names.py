"""Finding propellers and series by name, whatever the case and spacing."""

import re
from collections import namedtuple
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from sqlalchemy import Connection

from catalogue.errors import InputError, NotFoundError
from catalogue.messages import joined, say
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.regressions import of_series
from catalogue.vocabulary import LONGEST_NAME, keys_of, name_key

_CANDIDATES = 500
_MOST_BESIDE = 6
_USUAL_ENDING = re.compile(r"(?P<digits>[0-9]{1,2})(?P<mark>[-.])(?P<per_cent>(?:[12][0-9]|[0-9])[0-9](?:\.[0-9]+)?)$")
"""A usual name, such as B4-65, ends in the blade number and the area ratio in per cent."""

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
_KEYED = """
    SELECT * FROM series s WHERE seeded = :seeded AND replace(key, '-', '') = :prefix
    AND EXISTS (SELECT 1 FROM subseries WHERE series = s.key) ORDER BY key"""
_SPELLING_THEIR_PARTICULARS = """
    SELECT name, name_key, series FROM propeller
    WHERE series IN (SELECT key FROM series WHERE seeded = :seeded) AND seeded = :seeded AND systematic
    AND replace(replace(name_key, '-', ''), '.', '')
        = CAST(:prefix AS text) || blades || CAST(round(100 * area_ratio) AS integer)
    ORDER BY id"""
_BESIDE = """
    SELECT name FROM propeller WHERE systematic AND series = :series AND blades = :blades AND area_ratio IN (
        (SELECT max(area_ratio) FROM propeller
         WHERE systematic AND series = :series AND blades = :blades AND area_ratio <= :area),
        (SELECT min(area_ratio) FROM propeller
         WHERE systematic AND series = :series AND blades = :blades AND area_ratio >= :area))
    ORDER BY abs(area_ratio - :area), pitch_ratio_min, id LIMIT :most"""


class Unlisted(NamedTuple):
    """What a usual name such as B4-65 stands for where no propeller has it: a series at one blade number and area.

    `former` tells of a propeller that once had the name.
    """

    name: str
    series: str
    blades: int
    area_ratio: float
    area_basis: str
    seeded: bool
    former: str | None = None

    @property
    def meaning(self) -> str:
        area = f"{self.area_basis} area ratio {self.area_ratio:g}"
        return f"the {self.series} series with {self.blades} blades and {area}"

    @property
    def note(self) -> str:
        meant = f"{self.name} is not a catalogued name, and is taken as {self.meaning}."
        return joined(" ", [meant, self.former])


class UnlistedError(NotFoundError):
    """A stored propeller is needed, and the name only stands for a series' curves."""

    member: Unlisted


def find_propeller(connection: Connection, name: str) -> Any:
    """Find a catalogued propeller, and nothing else. Whatever writes, or reads what is stored, finds it here."""
    found = find_named(connection, name)
    if isinstance(found, Unlisted):
        refusal = UnlistedError(_nothing_stored(connection, name, found))
        refusal.member = found
        raise refusal
    return found


def find_named(connection: Connection, name: str) -> Any:
    """Find the catalogued propeller of this name, or else the Unlisted member of a series."""
    key, in_sql = keys_of(name[: 2 * LONGEST_NAME])
    for each in dict.fromkeys((key, in_sql)):
        if found := rows(connection, "SELECT * FROM propeller WHERE name_key = :key", key=each):
            return found[0]
    if member := _member_of_range(connection, key):
        return member
    change, fate = _fate(connection, key)
    if unlisted := _by_usual_name(connection, name, key):
        return unlisted._replace(former=fate and say("A propeller had that name until change {}. {}", change, fate))
    if fate:
        raise NotFoundError(say("No propeller is named {!r:.110} since change {}. {}", name, change, fate))
    neighbours = {row.name_key: row.name for row in rows(connection, _NEIGHBOURS, key=key, most=_CANDIDATES)}
    advice = _suggestion(key, neighbours) or say("`list()` shows them all.")
    raise NotFoundError(say("No propeller is named {!r:.110}. {}", name, advice))


def _is_catalogued(connection: Connection, name: str) -> bool:
    key, in_sql = keys_of(name)
    return bool(rows(connection, "SELECT 1 FROM propeller WHERE name_key IN (:key, :in_sql)", key=key, in_sql=in_sql))


def _fate(connection: Connection, key: str) -> tuple[int | None, str | None]:
    """Return the change by which a propeller lost this name, and what became of it."""
    for former in rows(connection, _FORMERLY, key=key):
        fate = f"It is now named {former.name}." if former.name else say("It was removed; see `history()`.")
        return former.change, fate
    return None, None


def _by_usual_name(connection: Connection, typed: str, key: str) -> Unlisted | None:
    """The published series are tried first, so that no import changes what one of their names means."""
    if (ending := _USUAL_ENDING.search(key)) is None:
        return None
    # A series' key may itself end in a digit.
    splits = range(ending.end("digits") - 1, ending.start() - 1, -1)
    for split, seeded in product(splits, (True, False)):
        if found := _series_called(connection, key[:split].replace("-", ""), seeded=seeded):
            series, start, mark = found
            blades, per_cent = int(key[split : ending.end("digits")]), ending["per_cent"]
            name = f"{start}{blades}{mark}{per_cent}"
            name = " ".join(typed.split()) if _is_catalogued(connection, name) else name
            return Unlisted(name, series.key, blades, float(f"{per_cent}e-2"), series.area_basis, seeded)
    return None


def _series_called(connection: Connection, prefix: str, *, seeded: bool) -> tuple[Any, str, str] | None:
    """Return the series with this key or this start to its members' names, that start, and their dash or point."""
    styles: dict[str, tuple[str, str]] = {}
    for member in rows(connection, _SPELLING_THEIR_PARTICULARS, prefix=prefix, seeded=seeded) if prefix else []:
        if ending := _USUAL_ENDING.search(member.name_key):
            styles.setdefault(member.series, (_start_of(member.name, prefix), ending["mark"]))
    for series in rows(connection, _KEYED, prefix=prefix, seeded=seeded):
        word = series.name.split()[0]
        return series, *styles.get(series.key, (f"{word if name_key(word) == series.key else series.key} ", "-"))
    if len(styles) > 1:
        keys = " and ".join(sorted(styles)[:_MOST_BESIDE])
        raise NotFoundError(
            f"Names in the series {keys} start with {prefix!r:.60}. Start with the series' key instead."
        )
    return next(((find_series(connection, key), *style) for key, style in styles.items()), None)


def _start_of(name: str, prefix: str) -> str:
    """Return the prefix as this name writes it, with the space or dash that follows."""
    starts = (name[:end] for end in range(len(name), 0, -1))
    return next((start for start in starts if name_key(start).replace("-", "") == prefix), prefix)


def _nothing_stored(connection: Connection, typed: str, member: Unlisted) -> str:
    areas = [(r.area_ratio_min, r.area_ratio_max) for r in of_series(connection, member.series, member.blades)]
    low, high = min((low for low, _ in areas), default=None), max((high for _, high in areas), default=None)
    if low is None or high is None:
        curves = "That series has no curves for this blade number."
    elif low <= member.area_ratio <= high:
        curves = say("`curve()` takes the name, and gives the series' curve.")
    else:
        curves = f"With this blade number, that series has curves for area ratios {low:g} to {high:g}."
    place = {"series": member.series, "blades": member.blades, "area": member.area_ratio}
    beside = ", ".join(row.name for row in rows(connection, _BESIDE, **place, most=_MOST_BESIDE))
    catalogued = f"Nearest in the catalogue: {beside}." if beside else say("`list()` shows what is catalogued.")
    unstored = (
        f"No propeller is named {typed!r:.110}. The name stands for {member.meaning}, and has no entry of its own."
    )
    return joined(" ", [unstored, member.former, curves, catalogued])


def area_ranges(connection: Connection) -> Sequence[Any]:
    """Return the rows that stand for a range of area ratios, with their series' formula for the expanded one."""
    return rows(connection, _RANGES)


def name_in_range(name: str, area_ratio: float) -> str:
    """Name one member of a range of areas, by putting its area ratio at the end of the range's name."""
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
    raise NotFoundError(joined(" ", [f"No series is named {name!r:.110}.", advice, f"There are: {', '.join(keys)}."]))


def series_is_ducted(connection: Connection, key: str) -> bool | None:
    """Tell whether a series is ducted. None means that it has no members or curves, as that of one-off designs."""
    found = rows(connection, _FIRST_MEMBER, key=key) or rows(connection, _FIRST_CURVE, key=key)
    return bool(found[0][0]) if found else None


def wants_ducted(connection: Connection, ducted: bool, series: str | None, *, otherwise: bool = False) -> bool:
    """Tell whether to search among ducted propellers: as `ducted` asks, or as the series is, or `otherwise`."""
    of_series = None if series is None else series_is_ducted(connection, series)
    if ducted and of_series is False:
        raise InputError(say("The {} series has open propellers. Leave out `ducted` or `series`.", series))
    return bool(ducted) or (otherwise if of_series is None else of_series)


def _suggestion(key: str, names: dict[str, str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(key, names, n=3, cutoff=0.6)
    return f"Did you mean {' or '.join(names[match] for match in close)}?" if close else ""


def sections_of(connection: Connection, propeller_id: int) -> list[Record]:
    sql = "SELECT * FROM blade_section WHERE propeller_id = :id ORDER BY r_over_r"
    return [row._asdict() for row in rows(connection, sql, id=propeller_id)]
