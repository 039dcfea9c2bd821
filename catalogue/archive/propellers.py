"""An entry's propeller: how it differs from a stored namesake, and making or extending its row."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, select, text

from catalogue.archive.entries import Entry
from catalogue.messages import Message, Parameter, joined, say
from catalogue.store import derived, schema
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.names import sections_of
from catalogue.vocabulary import keys_of, name_key

_CONVENTIONS = ("series", "pitch_basis", "area_basis")
_REQUIRED = ("blades", "area_ratio")
_OPTIONAL = ("diameter_m", "hub_ratio", "mean_line")
_KEYS_AT_ONCE = 1000


def rows_by_key(connection: Connection, names: Iterable[str]) -> dict[str, Any]:
    """Return the propellers that are there already, by the keys of their names."""
    keys, table = list({key for name in names for key in keys_of(name)}), schema.propeller
    found: dict[str, Any] = {}
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        query = select(table).where(table.c.name_key.in_(keys[start : start + _KEYS_AT_ONCE]))
        found |= {name_key(row.name): row for row in connection.execute(query)}
    return found


def stored_by_key(connection: Connection, names: Iterable[str]) -> dict[str, Record]:
    return {key: row._asdict() for key, row in rows_by_key(connection, names).items()}


def stored_particulars(connection: Connection, names: Iterable[str]) -> dict[str, Record]:
    """Return what an import need not repeat of each propeller that is there already."""
    found = {}
    for key, row in stored_by_key(connection, names).items():
        found[key] = {c: row[c] for c in ("blades", "area_ratio", "diameter_m", "pitch_ratio_min", "pitch_ratio_max")}
        if row["pitch_ratio_min"] == row["pitch_ratio_max"]:
            found[key]["pitch_ratio"] = row["pitch_ratio_min"]
    return found


def has_geometry(connection: Connection, propeller: Record, sections: Sequence[Record]) -> bool:
    """Tell whether these are the sections already stored."""
    stored = sections_of(connection, propeller["id"])
    given = [{name: value for name, value in section.items() if value is not None} for section in sections]
    return len(stored) == len(given) and all(new.items() <= old.items() for old, new in zip(stored, given, strict=True))


def has_data(connection: Connection, propeller: Record) -> bool:
    """Tell whether it has more than particulars."""
    parts = ("open_water_test", "blade_section", "regression")
    sql = " UNION ALL ".join(f"SELECT 1 FROM {table} WHERE propeller_id = :id" for table in parts)
    return bool(rows(connection, f"{sql} LIMIT 1", id=propeller["id"]))


def differences(connection: Connection, stored: Record, entry: Entry) -> list[str]:
    """List what keeps the entry from simply being added to the stored propeller."""
    given, low, high = entry.particulars, stored["pitch_ratio_min"], stored["pitch_ratio_max"]
    unlike = [
        f"{name.replace('_', ' ')} {stored[name]}, not {given[name]}"
        for name in _CONVENTIONS + _REQUIRED + _OPTIONAL
        if stored[name] is not None and given.get(name) not in (None, stored[name])
    ]
    if entry.ducted not in (None, stored["ducted"]):
        unlike.append(
            "a nozzle, which this import lacks" if stored["ducted"] else "no nozzle, though this import has one"
        )
    # A named test at another pitch is another setting of the blades. An unnamed one is more likely a slip.
    may_widen = (
        not stored["seeded"]
        and not entry.is_bare
        and (high > low or (entry.tests and all(test.label for test in entry.tests)))
    )
    if not may_widen and (outside := [pitch for pitch in entry.pitches if not low - 1e-9 <= pitch <= high + 1e-9]):
        unlike.append(f"pitch ratio {low:g}{f' to {high:g}' if high > low else ''}, not {outside[0]:g}")
    if entry.design_point and not has_geometry(connection, stored, entry.sections):
        unlike.append("another blade")
    return unlike


def inheriting(entry: Entry, stored: Record) -> Entry:
    """A replacement keeps whatever it does not state of the propeller it replaces."""
    kept = _REQUIRED + _OPTIONAL + (_CONVENTIONS if entry.particulars.get("series") in (None, stored["series"]) else ())
    inherited = {name: stored[name] for name in kept}
    if entry.ducted is None:
        inherited["ducted"] = stored["ducted"]
    if not entry.pitches and stored["pitch_ratio_min"] == stored["pitch_ratio_max"]:
        inherited["pitch_ratio"] = stored["pitch_ratio_min"]
    return replace(entry, particulars=inherited | entry.particulars)


def lacking_particulars(entry: Entry) -> Message:
    """Name the options that a new propeller still needs. The message is empty if there are none."""
    lacking = [name for name in _REQUIRED if name not in entry.particulars]
    if not entry.pitches:
        lacking.append("pitch_ratio")
    return joined(" and ", map(Parameter, lacking))


def new_row(entry: Entry, series: Record, cited: Record) -> Record:
    row = {name: entry.particulars.get(name) for name in _CONVENTIONS + _REQUIRED + _OPTIONAL} | cited
    row |= {
        "name": entry.name,
        "section_type": entry.particulars.get("section_type"),
        "series": series["key"],
        "systematic": series["systematic"],
        "ducted": bool(entry.ducted),
    }
    row |= {"pitch_ratio_min": min(entry.pitches), "pitch_ratio_max": max(entry.pitches)}
    row["basis"] = "measured" if entry.tests else "published" if entry.curves and not entry.sections else "design"
    return derived.complete_propeller(row, series, [])


def extended(connection: Connection, stored: Record, entry: Entry) -> Record:
    """Give an own propeller the particulars that it lacked, and widen its pitch range to the entry's."""
    if stored["seeded"]:
        return stored
    more = {name: entry.particulars[name] for name in _OPTIONAL if stored[name] is None and name in entry.particulars}
    if entry.tests and stored["basis"] == "design" and not has_data(connection, stored):
        more["basis"] = "measured"
    pitches = [stored["pitch_ratio_min"], stored["pitch_ratio_max"], *entry.pitches]
    return updated(connection, stored, more | {"pitch_ratio_min": min(pitches), "pitch_ratio_max": max(pitches)})


def updated(connection: Connection, stored: Record, values: Record) -> Record:
    """Store these values, and return the propeller's row with them."""
    if not values.items() <= stored.items():
        connection.execute(schema.propeller.update().where(schema.propeller.c.id == stored["id"]).values(values))
    return stored | values


def narrow_pitch_range(connection: Connection, propeller_id: int) -> None:
    """After a test has gone, an own propeller spans only what remains. A stored blade stands for the whole range."""
    spanned = """FROM (SELECT pitch_ratio AS low, pitch_ratio AS high FROM open_water_test WHERE propeller_id = :id
                       UNION ALL SELECT pitch_ratio_min, pitch_ratio_max FROM regression
                       WHERE propeller_id = :id AND basis <> 'fitted') spanned"""
    sql = f"""UPDATE propeller SET pitch_ratio_min = coalesce((SELECT min(low) {spanned}), pitch_ratio_min),
                                   pitch_ratio_max = coalesce((SELECT max(high) {spanned}), pitch_ratio_max)
              WHERE id = :id AND NOT seeded AND NOT EXISTS (SELECT 1 FROM blade_section WHERE propeller_id = :id)"""
    connection.execute(text(sql), {"id": propeller_id})


def wrongly_keyed(connection: Connection) -> list[Any]:
    """Return the company's propellers that plain SQL has left with a key other than their name's."""
    own = rows(connection, "SELECT id, name, name_key FROM propeller WHERE NOT seeded ORDER BY id")
    return [row for row in own if row.name_key != name_key(row.name)]


def mend_keys(connection: Connection) -> list[str]:
    """Give each propeller the key of its name where that is free, and return notes."""
    notes: list[str] = []
    for row in wrongly_keyed(connection):
        key = name_key(row.name)
        if rows(connection, "SELECT 1 FROM propeller WHERE name_key = :key", key=key):
            notes.append(say("Two propellers are named {}. Rename the one found as {!r} with `edit()`.", *row[1:]))
        else:
            updated(connection, row._asdict(), {"name_key": key})
            notes.append(f"{row.name} can be found by its name again, in any case and spacing.")
    return notes
