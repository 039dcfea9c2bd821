"""A ship's resistance curve from a user's table, with the wake and the like where it has them."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

import numpy as np

from catalogue.errors import CatalogueError, InputError
from catalogue.hydro.arrays import Array, Index
from catalogue.messages import Hint, joined, printable, say
from catalogue.readers.resistance_headings import DIMENSIONS, SHIPS, Meaning, meaning_of
from catalogue.readers.tables.blocks import Block, first_block
from catalogue.readers.tables.cells import Faults, decimals_written
from catalogue.readers.tables.columns import Column, Columns, columns_of, likely_headings, naming_hint
from catalogue.readers.tables.grids import Grid, mapping_grid, read_grids, stream_grids
from catalogue.readers.tables.headings import Field, Heading, bare_and_units, is_unit
from catalogue.readers.tables.layout import AS_IT_STANDS, IGNORE, Layout, picked_tables
from catalogue.units import UNITS
from catalogue.vocabulary import FACTORS, FASTEST_SPEED

_EXAMPLES = {"speed": "V [kn]", "resistance": "R [kN]", "effective_power": "PE [kW]"}
_ADVICE = "A resistance table needs a speed, as in V [kn], and the total resistance R [kN] or effective power PE [kW]."
_PREFERRED = (("plain", "ship", "complement"), ("condition",), ("stand_in",), ("bare",))
_SAME_WITHIN = 0.002
MOST_SPEEDS = 10_000
POWER_AGREES_WITHIN = 0.02
"""This much is allowed beyond rounding. It covers the 1.4 % between metric and British horsepower."""
_HIGHEST_USUAL_WAKE = 0.6
_SYMBOLS = {"wake": "w", "thrust_deduction": "t"}


class NamedColumns(Protocol):
    """A mapping of heading to values, or a pandas DataFrame."""

    def items(self) -> Iterable[tuple[Hashable, Any]]: ...


ResistanceSource: TypeAlias = Path | str | IO[str] | NamedColumns
"""A str is always a file's path, and a stream always the table itself."""


@dataclass(frozen=True)
class ResistanceTable:
    """Rising speeds above zero in m/s, the whole ship's resistance in N, and those of the FACTORS that it has."""

    speeds: Array
    resistance: Array
    factors: dict[str, Array]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Reading:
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
        """Return half the last digit, in SI. Whole speeds and fractions count as exact, since they are chosen so."""
        is_load = self.meaning.quantity in ("resistance", "effective_power")
        least = 0 if is_load else 1 if self.meaning.unit else 2
        return (self.meaning.factor or 1.0) * 10.0 ** -decimals_written(self.written, least) / 2


def read_resistance(given: ResistanceSource, layout: Layout = AS_IT_STANDS) -> ResistanceTable:
    """Nothing in such a table shows its units, so it must state them."""
    table = _with_small_letters(_only_table(_grids(given), layout))
    if len(table.lines) > MOST_SPEEDS:
        table.fault(f"there are {len(table.lines):,} rows; the limit is {MOST_SPEEDS:,}. Keep fewer speeds.")
    table.faults.raise_any()

    speed = _read_quantity(table, "speed")
    loads = _loads(table)
    factors = {key: reading for key in FACTORS if (reading := _read_quantity(table, key))}
    if speed is None or not loads:
        table.fault_in_headings(_why_none(table, "resistance" if speed else "speed"))
    table.faults.raise_any()
    assert speed is not None

    load, *checks = loads
    rows = _rows_under_way(table, speed, load)
    _check_scale(table, speed, load)
    factor_values = {key: _factor(table, reading, rows) for key, reading in factors.items()}
    table.faults.raise_any()

    speeds = speed.values[rows]
    resistance = load.values[rows] / (speeds if load.meaning.quantity == "effective_power" else 1)
    for power in checks:
        _check_power(table, speed, load, power, rows)
    table.faults.raise_any()

    _note_readings(table, speed, load)
    _note_a_fall(table, resistance, rows)
    _note_unused(table, [speed, *loads, *factors.values()])
    return ResistanceTable(speeds, resistance, factor_values, tuple(map(printable, table.notes)))


def _grids(given: Any) -> list[Grid]:
    if isinstance(given, str) and "\n" in given:
        raise InputError(say("`resistance` takes text as a file's path. Wrap the table itself in io.StringIO."))
    if isinstance(given, str | os.PathLike):
        return read_grids(Path(given), vocabulary=SHIPS)
    if hasattr(given, "items"):
        has_named_index = hasattr(given, "columns") and any(given.index.names)
        columns = given.reset_index(allow_duplicates=True) if has_named_index else given
        return [mapping_grid("the resistance table", columns.items())]
    if hasattr(given, "read"):
        return stream_grids("the pasted table", given, SHIPS)
    kinds = "a path, a text stream, a DataFrame or a mapping of heading to values"
    raise InputError(say("`resistance` takes {}, not a {}.", kinds, type(given).__name__))


def _only_table(grids: list[Grid], layout: Layout) -> Columns:
    """Of a workbook's sheets, take the one that has a resistance, or else an effective power."""
    blocks = [block for grid in grids if (block := first_block(grid, SHIPS))]
    picked = [_renamed(table.block, table.said) for table in picked_tables(grids[0].label, blocks, layout)]
    tables = [columns_of(block, SHIPS) for block in picked if SHIPS.count(block.headings) > 1]
    if not tables:
        filled = next((grid for grid in grids if any(grid.rows)), grids[0])
        seen = ", ".join(likely_headings(filled))[:300]
        cause = f"its headings seem to be: {seen}" if seen else "there is no line of headings above the numbers"
        cause = cause if any(map(any, filled.rows)) else "it is empty"
        way_on = naming_hint(picked[0]) if picked else None
        raise CatalogueError(joined("\n", [printable(f"{filled.label}: {cause}. {_ADVICE}"), way_on]))
    with_resistance = [table for table in tables if _columns_for(table, "resistance")]
    with_power = [table for table in tables if _columns_for(table, "effective_power")]
    table, *others = with_resistance or with_power or tables[:1]
    if others:
        labels = " and ".join(each.label for each in (table, *others))
        way_on = Hint(say(", or name it as `sheet`"))
        raise CatalogueError(
            say("{} each have a table, and one is needed. Save that sheet by itself{}.", printable(labels), way_on)
        )
    if passed := [grid.title or grid.label for grid in grids if grid.label != table.label and any(grid.rows)]:
        table.note(f"the other sheets are not used: {', '.join(passed)}.")
    return table


def _renamed(block: Block, said: dict[int, str]) -> Block:
    """A column keeps its unit unless it is given another."""
    headings = list(block.headings)
    for place, quantity in said.items():
        if quantity.lower() == IGNORE:
            headings[place] = ""
        elif quantity.startswith("-") or (meaning := meaning_of(quantity)) is None:
            raise InputError(say("`column` gives {!r:.60}, which is no known heading. {}", quantity, _ADVICE))
        else:
            own = [unit for _, unit, _ in bare_and_units(headings[place]) if is_unit(unit) and not meaning.unit]
            headings[place] = f"{quantity} [{own[0]}]" if own else quantity
    return replace(block, headings=headings)


def _with_small_letters(table: Columns) -> Columns:
    """A W beside a T, both of fractions, is w and t from a program that prints capitals. One alone says too little."""
    pair = [column for column in table.columns if column.heading in ("W", "T")]
    trial = replace(table, faults=Faults(), notes=[])
    if len(pair) != 2 or any((np.abs(trial.numbers(column)) >= 1).any() for column in pair):
        return table
    return replace(table, columns=[replace(c, heading=c.heading.lower()) if c in pair else c for c in table.columns])


def _loads(table: Columns) -> list[_Reading]:
    """Return the column that gives the resistance, then the effective power to hold against it, if there is one."""
    forces, powers = (_columns_for(table, quantity) for quantity in ("resistance", "effective_power"))
    wanted = ["resistance", "effective_power"]
    if forces and powers:
        force_is_bare, power_is_bare = (claims[0][1].kind == "bare" for claims in (forces, powers))
        if force_is_bare and not power_is_bare:
            wanted = ["effective_power"]
        elif force_is_bare != power_is_bare or len(powers) > 1 or powers[0][1].factor is None:
            wanted = ["resistance"]
    return [reading for quantity in wanted if (reading := _read_quantity(table, quantity))]


def _columns_for(table: Columns, quantity: str) -> list[tuple[Column, Meaning]]:
    """Return the columns with the best claim to a quantity. A model's column has none, nor has an empty one."""
    meant = [(column, meaning_of(column.heading)) for column in table.columns if not column.is_empty]
    claims = [(column, meaning) for column, meaning in meant if meaning and meaning.quantity == quantity]
    # Beside wTS, a tank's wT is the model's.
    for kinds in _PREFERRED if quantity in DIMENSIONS else (("ship",), *_PREFERRED):
        if best := [(column, meaning) for column, meaning in claims if meaning.kind in kinds]:
            return best
    return []


def _read_quantity(table: Columns, quantity: str) -> _Reading | None:
    """Columns that claim the same quantity must say the same, as a speed does in knots and in m/s."""
    readings = [_read(table, column, meaning) for column, meaning in _columns_for(table, quantity)]
    if not readings:
        return None
    first, *others = readings
    if not table.faults and not all(_agree(first, other) for other in others):
        names = " and ".join(reading.column.name for reading in readings)
        table.fault_in_headings(
            f"{names} each give the {quantity.replace('_', ' ')}, and they differ. Keep one of them."
        )
    return first


def _read(table: Columns, column: Column, meaning: Meaning) -> _Reading:
    dimension = DIMENSIONS.get(meaning.quantity)
    if meaning.factor is None and meaning.unit is None:
        table.fault_in_headings(f"the column needs its unit, as in {_EXAMPLES[meaning.quantity]}.", column)
    elif meaning.factor is None:
        suitable = [unit for unit in UNITS[dimension] if unit not in ("bhp", "shp")] if dimension else ["%", "none"]
        table.fault_in_headings(
            f"the unit {meaning.unit!r} does not suit this column. Use one of: {', '.join(suitable)}.", column
        )
    per_cent = None if dimension else 1.0 if meaning.unit == "%" else 0.01
    return _Reading(column, meaning, table.numbers(column, per_cent))


def _agree(first: _Reading, second: _Reading) -> bool:
    allowed = first.rounding + second.rounding
    return bool(np.allclose(first.values, second.values, _SAME_WITHIN, allowed, equal_nan=True))


def _headed_as(table: Columns, quantity: str, kind: str | None = None) -> list[str]:
    meant = ((column, meaning_of(column.heading)) for column in table.columns)
    return [c.name for c, meaning in meant if meaning and meaning.quantity == quantity and kind in (None, meaning.kind)]


def _why_none(table: Columns, quantity: str) -> str:
    """Return why no column gives the speed, or none the resistance, and the way on."""
    seen = "The headings are: " + ", ".join(column.name for column in table.columns if column.heading) + "."
    if names := _headed_as(table, quantity, "model"):
        return f"{names[0]} is the model's {quantity}. Give the ship's, as in {_EXAMPLES[quantity]}. {seen}"
    if names := _headed_as(table, quantity) or _headed_as(table, "effective_power"):
        return f"{names[0]} has no values. Fill it in. {seen}"
    if names := _headed_as(table, "some_power"):
        return (
            f"{names[0]} does not say which power it is. If it is the effective power, resistance times speed with no "
            f"efficiency in it, head it PE with its unit, as in PE [kW]. If not, give the resistance, R [kN]. {seen}"
        )
    if names := _headed_as(table, "engine_power"):
        return (
            f"{names[0]} is a delivered, shaft or brake power, which includes the propeller's losses. Give the "
            f"effective power, PE [kW], or the resistance, R [kN]. {seen}"
        )
    return f"no column is known as the total resistance. Keep one, and head it R [kN], or PE [kW] for a power. {seen}"


def _note_unused(table: Columns, used: list[_Reading]) -> None:
    places = {reading.column.place for reading in used}
    unused = [c.name for c in table.columns if c.place not in places and (c.heading or not c.is_empty)]
    if not unused:
        return
    capitals = {"T": "the thrust deduction", "W": "the wake"}
    hints = "".join(f" If {name} is {capitals[name]}, head it {name.lower()}." for name in capitals if name in unused)
    table.note(f"{', '.join(unused)} {'are' if len(unused) > 1 else 'is'} not used.{hints}")


def _rows_under_way(table: Columns, speed: _Reading, load: _Reading) -> Index:
    """Return the rows by rising speed, without that of the ship at rest."""
    speeds = speed.values
    at_rest = (speeds == 0) & (np.nan_to_num(load.written) == 0)
    rising = np.argsort(speeds, kind="stable")
    rows: Index = rising[~at_rest[rising]]
    if not rows.size:
        table.fault("there is no speed above zero.")
    for reading in (speed, load):
        for row in rows[~(reading.written[rows] > 0)]:
            table.fault("the value is missing, or not above zero. Correct it, or remove the row.", reading.column, row)
    for row in rows[speeds[rows] > FASTEST_SPEED]:
        limit = f"{FASTEST_SPEED / (speed.meaning.factor or 1.0):.4g} {speed.meaning.unit}"
        table.fault(f"{speed.written[row]:g} is above the limit of {limit}. Check the unit.", speed.column, row)
    for row in rows[1:][np.diff(speeds[rows]) == 0]:
        table.fault(f"{speed.written[row]:g} is given twice. Keep one row for each speed.", speed.column, row)
    return rows


def _check_scale(table: Columns, speed: _Reading, load: _Reading) -> None:
    """In a table of both scales, a column that names neither may be the model's."""
    model_speed, model_force = (_headed_as(table, quantity, "model") for quantity in ("speed", "resistance"))
    load_is_the_ships = load.meaning.kind == "ship" or load.meaning.quantity == "effective_power"
    if model_force and not model_speed and speed.meaning.kind != "ship" and load_is_the_ships:
        cause = f"beside {model_force[0]}, this may be the model's speed. If it is the ship's, head it Vs."
        table.fault(cause, speed.column)
    if model_speed and not model_force and not load_is_the_ships:
        table.note(f"{load.column.name} is read as the ship's resistance, not the model's.")


def _factor(table: Columns, reading: _Reading, rows: Index) -> Array:
    """Return a factor's value at each speed. One that stands on a single row holds for all."""
    values, filled = reading.values, np.flatnonzero(np.isfinite(reading.written))
    sources = np.full(rows.size, filled[0]) if filled.size == 1 else rows
    low, high = FACTORS[reading.meaning.quantity]
    for row in np.unique(sources):
        if np.isnan(values[row]):
            table.fault("the value is missing. Give it on every row, or on just one for all.", reading.column, row)
        elif not low <= values[row] <= high:
            table.fault(_why_impossible(reading, row), reading.column, row)
    if reading.meaning.unit == "%" and 0 < np.abs(reading.written[filled]).max() < 1:
        table.fault("these seem to be fractions, not per cent. If so, take % out of the heading.", reading.column)
    if reading.meaning.quantity == "wake" and (values[sources] > _HIGHEST_USUAL_WAKE).any():
        table.note(f"a wake of {values[sources].max():g} is unusually high. Check whether the column is w or 1-w.")
    return values[sources]


def _why_impossible(reading: _Reading, row: int) -> str:
    quantity, written, value = reading.meaning.quantity, reading.written[row], reading.values[row]
    low, high = FACTORS[quantity]
    is_complement, symbol = reading.meaning.kind == "complement", _SYMBOLS.get(quantity)
    as_per_cent = 1 - written / 100 if is_complement else written / 100
    if symbol and low <= 1 - value <= high:
        hint = f"If the column is {symbol if is_complement else f'1-{symbol}'}, head it so."
    elif reading.meaning.unit is None and low <= as_per_cent <= high:
        hint = f"If it is per cent, write {written / 100:g}, or add [%] to the heading."
    else:
        hint = "Correct it, or remove the column."
    return f"a {quantity.replace('_', ' ')} of {value:g} is outside {low:g} to {high:g}. {hint}"


def _check_power(table: Columns, speed: _Reading, force: _Reading, power: _Reading, rows: Index) -> None:
    speeds, forces, stated = speed.values[rows], force.values[rows], power.values[rows]
    implied = forces * speeds
    rounding = power.rounding + force.rounding * speeds + speed.rounding * forces
    differing = np.flatnonzero(np.abs(stated - implied) > np.maximum(POWER_AGREES_WITHIN * implied, rounding))
    if differing.size:
        first, unit = differing[0], power.meaning.unit or "hp"
        written, product = (values[first] / (power.meaning.factor or 1.0) for values in (stated, implied))
        extent = f" They differ on {differing.size} rows." if differing.size > 1 else ""
        cause = f"it is {written:g} {unit}, but {force.column.name} times the speed is {product:.5g} {unit}.{extent}"
        table.fault(f"{cause} Check the units, or keep one of the two columns.", power.column, rows[first])


def _note_readings(table: Columns, speed: _Reading, load: _Reading) -> None:
    name = load.column.name
    if speed.meaning.kind == "stand_in":
        table.note(f"{speed.column.name} is read as the ship's speed, not as the speed of advance.")
    if load.meaning.kind == "bare":
        table.note(f"{name} is the bare hull's. Nothing is added for appendages, wind or a margin.")
    if load.meaning.unit is None:
        table.note(f"{name} is read in hp of 745.7 W. For metric horsepower, add [PS] to the heading.")


def _note_a_fall(table: Columns, resistance: Array, rows: Index) -> None:
    """No hump is so steep, but a lost digit or a misread separator is."""
    if (falls := np.flatnonzero(resistance[1:] < resistance[:-1] / 2)).size:
        before, after = (table.lines[row] for row in rows[falls[0] : falls[0] + 2])
        table.note(f"the resistance falls by more than half from line {before} to line {after}. Check both.")
