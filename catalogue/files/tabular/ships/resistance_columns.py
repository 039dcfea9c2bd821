"""Which of a resistance table's columns gives each quantity, and what to say of the others."""

from dataclasses import dataclass

import numpy as np

from catalogue.files.quantities import UNITS
from catalogue.files.tabular.columns import Column, Columns
from catalogue.files.tabular.headings import Field, Heading
from catalogue.files.tabular.ships.resistance_headings import DIMENSIONS, Meaning, meaning_of
from catalogue.hydro.arrays import Array

EXAMPLES = {"speed": "V [kn]", "resistance": "R [kN]", "effective_power": "PE [kW]"}
ADVICE = "A resistance table needs a speed, as in V [kn], and the total resistance R [kN] or effective power PE [kW]."

_PREFERRED = (("plain", "ship", "complement"), ("condition",), ("stand_in",), ("bare",))
_SAME_WITHIN = 0.002


@dataclass(frozen=True)
class Reading:
    """A column that is used: its values as `written`, and in SI."""

    column: Column
    meaning: Meaning
    written: Array

    @property
    def values(self) -> Array:
        heading = Heading(Field(self.meaning.quantity), self.column.heading, factor=self.meaning.factor)
        values = heading.to_si(self.written)
        return (1 - values).round(12) if self.meaning.kind == "complement" else values

    @property
    def rounding(self) -> float:
        """Half the last digit, in SI. Whole speeds and fractions are taken for exact, since they are chosen so."""
        written = np.nan_to_num(self.written)
        least = 0 if self.meaning.quantity in ("resistance", "effective_power") else 1 if self.meaning.unit else 2
        exact = (digits for digits in range(least, 9) if np.allclose(written, written.round(digits), 1e-12, 0))
        return (self.meaning.factor or 1.0) * 10.0 ** -next(exact, 9) / 2


def columns_for(table: Columns, quantity: str) -> list[tuple[Column, Meaning]]:
    """The columns with the best claim to a quantity. A model's have none, nor has one that is empty throughout."""
    meant = [(column, meaning_of(column.heading)) for column in table.columns if not column.is_empty]
    claims = [(column, meaning) for column, meaning in meant if meaning and meaning.quantity == quantity]
    # Beside wTS, a tank's wT is the model's.
    for kinds in _PREFERRED if quantity in DIMENSIONS else (("ship",), *_PREFERRED):
        if best := [(column, meaning) for column, meaning in claims if meaning.kind in kinds]:
            return best
    return []


def read_quantity(table: Columns, quantity: str) -> Reading | None:
    """Columns that claim the same quantity must say the same, as a speed does in knots and in m/s."""
    readings = [_read(table, column, meaning) for column, meaning in columns_for(table, quantity)]
    if not readings:
        return None
    first, *others = readings
    if not table.faults and not all(_agree(first, other) for other in others):
        names = " and ".join(reading.column.name for reading in readings)
        table.fault_in_headings(
            f"{names} each give the {quantity.replace('_', ' ')}, and they differ. Keep one of them."
        )
    return first


def _read(table: Columns, column: Column, meaning: Meaning) -> Reading:
    dimension = DIMENSIONS.get(meaning.quantity)
    if meaning.factor is None and meaning.unit is None:
        table.fault_in_headings(f"the column needs its unit, as in {EXAMPLES[meaning.quantity]}.", column)
    elif meaning.factor is None:
        suitable = [unit for unit in UNITS[dimension] if unit not in ("bhp", "shp")] if dimension else ["%", "none"]
        table.fault_in_headings(
            f"the unit {meaning.unit!r} does not suit this column. Use one of: {', '.join(suitable)}.", column
        )
    per_cent = None if dimension else 1.0 if meaning.unit == "%" else 0.01
    return Reading(column, meaning, table.numbers(column, per_cent))


def _agree(first: Reading, second: Reading) -> bool:
    allowed = first.rounding + second.rounding
    return bool(np.allclose(first.values, second.values, _SAME_WITHIN, allowed, equal_nan=True))


def headed_as(table: Columns, quantity: str, kind: str | None = None) -> list[str]:
    meant = ((column, meaning_of(column.heading)) for column in table.columns)
    return [c.name for c, meaning in meant if meaning and meaning.quantity == quantity and kind in (None, meaning.kind)]


def why_none(table: Columns, quantity: str) -> str:
    """Why no column gives the speed, or none the resistance, and the way on."""
    seen = "The headings are: " + ", ".join(column.name for column in table.columns if column.heading) + "."
    if names := headed_as(table, quantity, "model"):
        return f"{names[0]} is the model's {quantity}. Give the ship's, as in {EXAMPLES[quantity]}. {seen}"
    if names := headed_as(table, quantity) or headed_as(table, "effective_power"):
        return f"{names[0]} has no values. Fill it in. {seen}"
    if names := headed_as(table, "some_power"):
        return (
            f"{names[0]} does not say which power it is. If it is the effective power, resistance times speed with no "
            f"efficiency in it, head it PE with its unit, as in PE [kW]. If not, give the resistance, R [kN]. {seen}"
        )
    if names := headed_as(table, "engine_power"):
        return (
            f"{names[0]} is a delivered, shaft or brake power, which includes the propeller's losses. Give the "
            f"effective power, PE [kW], or the resistance, R [kN]. {seen}"
        )
    return f"no column is known as the total resistance. Keep one, and head it R [kN], or PE [kW] for a power. {seen}"


def note_unused(table: Columns, used: list[Reading]) -> None:
    places = {reading.column.place for reading in used}
    unused = [c.name for c in table.columns if c.place not in places and (c.heading or not c.is_empty)]
    if not unused:
        return
    capitals = {"T": "the thrust deduction", "W": "the wake"}
    hints = "".join(f" If {name} is {capitals[name]}, head it {name.lower()}." for name in capitals if name in unused)
    table.note(f"{', '.join(unused)} {'are' if len(unused) > 1 else 'is'} not used.{hints}")
