"""Renaming an own propeller, correcting its particulars and setting the company's attributes."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

from sqlalchemy import Connection, text

from catalogue.archive import membership, propellers, removal
from catalogue.archive.entries import COMPANY, label_at
from catalogue.archive.membership import refresh_subseries, series_for
from catalogue.archive.reading import checked_particular
from catalogue.archive.refitting import Refitting
from catalogue.errors import CatalogueError, InputError, lacking
from catalogue.messages import say
from catalogue.store import derived, regressions, schema
from catalogue.store.attributes import attributes_of, checked_value, set_attributes
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.names import find_propeller, sections_of
from catalogue.table import Table, tabulate
from catalogue.typed_text import parse_quantity
from catalogue.vocabulary import LONGEST_NAME, attribute_key, name_key

MOST_ATTRIBUTES = 100
_SHAPING = {"series", "blades", "area_ratio", "pitch_ratio", "ducted"}
"""The particulars that its curves rest on."""
_DERIVED = ("expanded_area_ratio", "developed_area_ratio", "pitch_07_factor", "mean_pitch_factor")
_REQUIRED = ("series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "ducted")
_OPTIONAL = ("diameter_m", "hub_ratio", "mean_line", "caution")
_NUMBERS = ("blades", "area_ratio", "pitch_ratio", "hub_ratio")
_SPELLINGS = {"diameter": "diameter_m"}
_RESERVED = {*schema.propeller.columns.keys(), "citation", "reynolds", "correction", "z", "d", "p/d", "pd", "ae/a0"}
_RESERVED |= {"pitch", "area", "ear", "bar", "dia", "hub"}
"""As attributes these would seem to be corrections, and correct nothing."""


@dataclass(frozen=True)
class Edit:
    """What is to be set. `particulars` go by their columns, or `name` or `pitch_ratio`; None takes a value away."""

    particulars: Mapping[str, Any]
    attributes: Mapping[str, str | None]


class Correction(NamedTuple):
    """A line of the report. `part` is particulars or attributes."""

    part: str
    key: str
    before: Any
    after: Any

    def __str__(self) -> str:
        return f"{self.key} {_written(self.before) or '–'} → {_written(self.after) or '–'}"


class EditPlan(NamedTuple):
    """An edit of one propeller, without what is already so."""

    propeller: Record
    corrections: list[Correction]

    def values(self, part: str) -> Record:
        return {line.key: line.after for line in self.corrections if line.part == part}

    @property
    def moves_curves(self) -> bool:
        return not _SHAPING.isdisjoint(self.values("particulars"))

    def table(self, notes: list[str]) -> Table:
        name = self.values("particulars").get("name", self.propeller["name"])
        records = [
            {"name": name, **line._asdict(), "before": _written(line.before), "after": _written(line.after)}
            for line in self.corrections
        ]
        return tabulate(("name", *Correction._fields), records, notes if records else [f"{name} is so already."])


def typed_edit(rename: str | None, values: Mapping[str, Any]) -> Edit:
    if rename is None and not values:
        raise InputError(say("Give `rename`, or something to `set`."))
    particulars: dict[str, Any] = {} if rename is None else {"name": checked_particular("name", rename)}
    attributes: dict[str, str | None] = {}
    for written, value in values.items():
        key = _SPELLINGS.get(attribute_key(written), attribute_key(written))
        if key in particulars | attributes:
            raise InputError(say("`set` gives {} two values.", key))
        if key in _REQUIRED + _OPTIONAL:
            particulars[key] = _particular(key, checked_value(key, value))
        else:
            attributes[_own_key(key)] = checked_value(key, value)
    return Edit(particulars, attributes)


def _particular(key: str, value: str | None) -> Any:
    if key == "ducted":
        return checked_particular(key, value or "")
    if value is None and key in _REQUIRED:
        raise InputError(f"A propeller cannot be without {key}.")
    if value is None or key == "caution":
        return value
    if key == "diameter_m":
        return checked_particular(key, parse_quantity("The diameter", value, "length", "m"))
    if key not in _NUMBERS:
        return checked_particular(key, value)
    try:
        number = float(value)
    except ValueError:
        raise InputError(f"{key} takes a number with a decimal point, not {value!r:.60}.") from None
    return checked_particular(key, number)


def _own_key(key: str) -> str:
    if not 0 < len(key) <= LONGEST_NAME or "=" in key:
        raise InputError(f"The name of an attribute has 1 to {LONGEST_NAME} characters, and no =.")
    if key == "name":
        raise InputError(say("A name is changed with `rename`."))
    particulars = ["diameter" if name == "diameter_m" else name for name in _REQUIRED + _OPTIONAL]
    if key in _RESERVED or get_close_matches(key, [*particulars, "number_of_blades"], n=1, cutoff=0.8):
        raise InputError(
            f"{key!r} is too like a stored particular to be the name of an attribute. "
            f"These can be corrected: {', '.join(particulars)}."
        )
    return key


def plan_edit(connection: Connection, name: str, edit: Edit) -> EditPlan:
    propeller = find_propeller(connection, name)._asdict()
    if propeller["seeded"]:
        raise CatalogueError(f"{propeller['name']} is published, and cannot be edited.")
    low, high = propeller["pitch_ratio_min"], propeller["pitch_ratio_max"]
    if "pitch_ratio" in edit.particulars and high > low:
        raise CatalogueError(
            say(
                "{} has pitch ratios {:g} to {:g}. To correct one test's, `import()` it again with `test` and "
                "`replace=True`.",
                *(propeller["name"], low, high),
            )
        )
    attributes = attributes_of(connection, propeller["id"])
    if sum(map(bool, (attributes | dict(edit.attributes)).values())) > MOST_ATTRIBUTES:
        raise CatalogueError(f"A propeller has at most {MOST_ATTRIBUTES} attributes.")
    stored = propeller | {"pitch_ratio": low, "ducted": bool(propeller["ducted"])}
    lines = [Correction("particulars", key, stored[key], value) for key, value in edit.particulars.items()]
    lines += [Correction("attributes", key, attributes.get(key), value) for key, value in edit.attributes.items()]
    return EditPlan(propeller, [line for line in lines if line.before != line.after])


def apply_edit(connection: Connection, plan: EditPlan) -> list[str]:
    """Store the edit, fit afresh what rests on the particulars, and return notes."""
    before, values, notes = plan.propeller, plan.values("particulars"), list[str]()
    set_attributes(connection, before["id"], plan.values("attributes"))
    if "name" in values:
        _require_free(connection, before, values["name"])
        before = propellers.updated(connection, before, {"name": values["name"], "name_key": name_key(values["name"])})
    if values.keys() <= {"name"}:
        return notes
    _require_correctable(connection, before, values)
    after = propellers.updated(connection, before, _corrected(connection, before, values, notes))
    if values.keys() & {"series", "ducted"}:
        _require_one_kind(connection, after)
    if plan.moves_curves:
        notes += _move_curves(connection, before, after)
    elif after["systematic"]:
        refresh_subseries(connection, after["series"], after["blades"])
    removal.prune(connection)
    return notes


def _require_free(connection: Connection, propeller: Record, name: str) -> None:
    for other in propellers.rows_by_key(connection, [name]).values():
        if other.id != propeller["id"]:
            raise CatalogueError(f"There is already a propeller {other.name}. Case and spaces do not tell names apart.")


def _require_correctable(connection: Connection, propeller: Record, values: Record) -> None:
    """Some stored figures were computed from the particulars, and cannot be computed again from what is stored."""
    raw_runs = """SELECT 1 FROM open_water_point o JOIN open_water_test t ON t.id = o.test_id
                  WHERE propeller_id = :id AND revolutions_per_s IS NOT NULL AND thrust_n IS NOT NULL LIMIT 1"""
    name = propeller["name"]
    if "diameter_m" in values and propeller["diameter_m"] and rows(connection, raw_runs, id=propeller["id"]):
        raise CatalogueError(
            say(
                "J, KT and KQ of {} follow from its raw runs and its diameter. `import()` the runs again with the "
                "right `diameter_m` and `replace=True`.",
                name,
            )
        )
    designed = any(curve.basis == "estimated" for curve in regressions.of_one(connection, propeller["id"]))
    if designed and values.keys() & {"blades", "area_ratio", "pitch_ratio", "diameter_m", "hub_ratio", "mean_line"}:
        raise CatalogueError(
            say("{} is a design, whose curve was computed for these particulars. `design()` it again.", name)
        )


def _require_one_kind(connection: Connection, propeller: Record) -> None:
    name, ducted = propeller["name"], bool(propeller["ducted"])
    membership.require_data_of_kind(connection, name, propeller["id"], ducted=ducted)
    if clash := membership.series_clash(connection, name, propeller["series"], ducted=ducted):
        raise CatalogueError(f"{clash}. Put it in another series; {COMPANY} takes both kinds.")


def _corrected(connection: Connection, before: Record, values: Record, notes: list[str]) -> Record:
    """Return the new row, with all that follows from its series and its blade."""
    row = before | values
    if "pitch_ratio" in values:
        row |= dict.fromkeys(("pitch_ratio_min", "pitch_ratio_max"), row.pop("pitch_ratio"))
    series = series_for(connection, row, lambda: str(before["source"]), notes)
    row = derived.complete_propeller(row | dict.fromkeys(_DERIVED) | {"systematic": series["systematic"]}, series, [])
    if sections := sections_of(connection, before["id"]):
        with lacking("pitch_basis"):
            row |= derived.checked_factors(row, sections)
    return {column: row.get(column) for column in before}


def _move_curves(connection: Connection, before: Record, after: Record) -> list[str]:
    if after["pitch_ratio_min"] != before["pitch_ratio_min"]:
        _move_tests(connection, before, after["pitch_ratio_min"])
    sql = """UPDATE regression SET series = :series, serves_series = :systematic, blades_min = :blades,
                 blades_max = :blades, area_ratio_min = :area_ratio, area_ratio_max = :area_ratio
             WHERE propeller_id = :id"""
    connection.execute(text(sql), after)
    refitting = Refitting(connection)
    refitting.refit_propeller(after, regressions.of_one(connection, after["id"]))
    if before["systematic"]:
        refitting.add_group(before)
    return refitting.finish()


def _move_tests(connection: Connection, propeller: Record, pitch: float) -> None:
    """A test that was named after its pitch ratio is named after the new one."""
    given = {"id": propeller["id"], "pitch": pitch}
    given |= {"old": label_at(propeller["pitch_ratio_min"]), "new": label_at(pitch)}
    for sql in (
        "UPDATE open_water_test SET pitch_ratio = :pitch WHERE propeller_id = :id",
        "UPDATE regression SET pitch_ratio_min = :pitch, pitch_ratio_max = :pitch WHERE propeller_id = :id",
        "UPDATE open_water_test SET label = :new WHERE propeller_id = :id AND label = :old",
        "UPDATE dummy_hub_run SET label = :new WHERE propeller_id = :id AND label = :old",
    ):
        connection.execute(text(sql), given)


def _written(value: Any) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    return None if value is None else str(value)
