"""An edit as people write it, KEY=VALUE, sorted into particulars and attributes and checked as an import is."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from catalogue.errors import InputError
from catalogue.files.quantities import parse_quantity
from catalogue.files.reading import valid
from catalogue.messages import say
from catalogue.store import schema
from catalogue.store.attributes import checked_value
from catalogue.store.own.editing import Edit
from catalogue.store.vocabulary import LONGEST_NAME, attribute_key

_REQUIRED = ("series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis", "ducted")
_OPTIONAL = ("diameter_m", "hub_ratio", "mean_line", "caution")
_NUMBERS = ("blades", "area_ratio", "pitch_ratio", "hub_ratio")
_SPELLINGS = {"diameter": "diameter_m"}
_RESERVED = {*schema.propeller.columns.keys(), "citation", "reynolds", "correction", "z", "d", "p/d", "pd", "ae/a0"}
_RESERVED |= {"pitch", "area", "ear", "bar", "dia", "hub"}
"""As attributes these would seem to be corrections, and correct nothing."""


def typed_edit(rename: str | None, values: Mapping[str, Any]) -> Edit:
    if rename is None and not values:
        raise InputError(say("Give `rename`, or something to `set`."))
    particulars: dict[str, Any] = {} if rename is None else {"name": valid("name", rename)}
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
        return valid(key, value or "")
    if value is None and key in _REQUIRED:
        raise InputError(f"A propeller cannot be without {key}.")
    if value is None or key == "caution":
        return value
    if key == "diameter_m":
        return valid(key, parse_quantity("The diameter", value, "length", "m"))
    if key not in _NUMBERS:
        return valid(key, value)
    try:
        number = float(value)
    except ValueError:
        raise InputError(f"{key} takes a number with a decimal point, not {value!r:.60}.") from None
    return valid(key, number)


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
