"""Which of a table's thrusts is the total, which the propeller's and which the nozzle's. Any two make it ducted."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.messages import say
from catalogue.readers.tables.cells import decimals_written
from catalogue.readers.tables.headings import is_thrust_in_newtons
from catalogue.readers.tables.sheets import Sheet


class Thrusts(NamedTuple):
    """The fields of one way to state thrust. The `plain` one is written `symbol`, and the others add T, P or N."""

    symbol: str
    plain: str
    total: str
    propeller: str
    nozzle: str

    @property
    def keys(self) -> tuple[str, ...]:
        return self.plain, self.total, self.propeller, self.nozzle

    @property
    def advice(self) -> str:
        s = self.symbol
        return f"two of {s}T (the total), {s}P (the propeller's) and {s}N (the nozzle's)"

    @property
    def not_the_total(self) -> str:
        s = self.symbol
        return (
            f"beside the nozzle's thrust, {s} is read as the total, but that leaves the propeller too little thrust "
            f"for its torque. If it is the propeller's own, head it {s}P; if it is the total after all, {s}T"
        )


COEFFICIENTS = Thrusts("KT", "kt", "ktt", "ktp", "ktn")
FORCES = Thrusts("T", "thrust_n", "total_thrust_n", "propeller_thrust_n", "nozzle_thrust_n")


class Roles(NamedTuple):
    """The field that gives each thrust, if any does. An open propeller has only a total."""

    total: str | None
    propeller: str | None = None
    nozzle: str | None = None

    @property
    def is_ducted(self) -> bool:
        return bool(self.propeller or self.nozzle)

    def may_mistake_the_total(self, names: Thrusts) -> bool:
        """Tell whether a plain thrust is taken for the total beside only the nozzle's, with no sum to prove it."""
        return self == (names.plain, None, names.nozzle)


def filled_columns(sheet: Sheet, names: Thrusts) -> list[str]:
    """A column that is empty throughout counts as absent, so that one table can hold open and ducted propellers."""
    return [key for key in names.keys if np.isfinite(sheet.column(key)).any()]


def roles_of(sheet: Sheet, names: Thrusts, given: Collection[str], *, ducted: bool | None) -> Roles | None:
    """Return None after a fault. `ducted` is what an option or a column says, if any does."""
    s, is_plain = names.symbol, names.plain in given
    total, propeller, nozzle = (key if key in given else None for key in names.keys[1:])
    if is_plain and total and propeller:
        sheet.fault(f"beside {s}T, {s} means the same as {s}P. Remove one of them.", names.plain)
        return None
    if is_plain and total:
        propeller = names.plain
        sheet.note(f"beside {s}T, {s} is taken as the propeller's own thrust.")
    elif is_plain:
        total = names.plain
        if propeller or nozzle:
            sheet.note(f"{s} is taken as the total of propeller and nozzle. If it is not, give {names.advice}.")
    if len(list(filter(None, (total, propeller, nozzle)))) > 1:
        if ducted is False:
            sheet.fault("it says no, but the table has a nozzle's thrust. Correct one of them.", "ducted", 0)
            return None
        return Roles(total, propeller, nozzle)
    if ducted or nozzle or total == names.total:
        way_on = say(" and leave out `ducted`") if ducted else ""
        cause = say(
            "a ducted propeller needs {}: the limit of its efficiency and its cavitation depend on the nozzle's "
            "share. Add the second. For an open propeller, head the thrust {}{}.",
            *(names.advice, s, way_on),
        )
        sheet.fault(cause)
        return None
    if propeller:
        sheet.note(f"{s}P stands alone, so this is taken as an open propeller. If it ran in a nozzle, add {s}N.")
    return Roles(total or propeller)


def with_total(sheet: Sheet, names: Thrusts, roles: Roles) -> Sheet:
    """Return the table with the total in the plain column, and the nozzle's share, if any, in its own."""
    numbers = {key: values for key, values in sheet.numbers.items() if key not in names.keys}
    headings = {key: heading for key, heading in sheet.headings.items() if key not in names.keys}
    if leading := roles.total or roles.propeller:
        numbers[names.plain], headings[names.plain] = sheet.column(leading), sheet.headings[leading]
    if roles.is_ducted:
        numbers[names.plain], numbers[names.nozzle] = _total_and_share(sheet, names, roles)
        headings[names.nozzle] = sheet.headings[roles.nozzle or roles.propeller or ""]
    return replace(sheet, numbers=numbers, headings=headings)


def _total_and_share(sheet: Sheet, names: Thrusts, roles: Roles) -> tuple[Array, Array]:
    """On each row, whichever is missing follows from the other two."""
    total, propeller, nozzle = (sheet.column(key or "") for key in roles)
    if names.plain in roles and not roles.nozzle and is_thrust_in_newtons(sheet.headings[names.plain].written):
        sheet.fault(f"this may be a thrust in N or the nozzle's. Head the columns as {names.advice}.", names.plain)
    elif roles.total and roles.propeller and roles.nozzle:
        _check_sum(sheet, roles.total, roles.propeller, roles.nozzle)
    total = np.where(np.isnan(total), (propeller + nozzle).round(12), total)
    nozzle = np.where(np.isnan(nozzle), (total - propeller).round(12), nozzle)
    if not np.nan_to_num(nozzle).any():
        cause = "the nozzle's thrust is zero or missing on every row. For an open propeller, leave this column empty."
        sheet.fault(cause, roles.nozzle or roles.propeller)
    if len({sheet.headings[key].unit is None for key in filter(None, roles)}) > 1 and names is FORCES:
        sheet.fault("only some of the thrusts have a unit. Give each its own, as in TN [N].")
    if (lone := np.flatnonzero(np.isnan(total) & np.isfinite(propeller))).size:
        sheet.note(
            f"the propeller's thrust alone gives no total, so it is left out on line {sheet.line_numbers(lone)}."
        )
    return total, nozzle


def _check_sum(sheet: Sheet, total: str, propeller: str, nozzle: str) -> None:
    stated, added = sheet.column(total), sheet.column(propeller) + sheet.column(nozzle)
    largest = float(np.nanmax(np.abs(stated)))
    rounding = sum(_last_digit(sheet, key, largest) for key in (total, propeller, nozzle)) / 2
    # The second limit is for tables of four significant figures, whose last digit differs from row to row.
    allowed = np.maximum(rounding, 1e-3 * np.abs(stated))
    parts = " and ".join(sheet.headings[key].written for key in (propeller, nozzle))
    factor = sheet.headings[total].factor or 1.0
    for row in np.flatnonzero(np.abs(stated - added) > allowed + 1e-12).tolist():
        written, summed, limit = (values[row] / factor for values in (stated, added, allowed))
        cause = f"it is {written:g}, but {parts} add up to {summed:g}, and rounding explains only {limit:.2g}."
        sheet.fault(f"{cause} Correct the row, or remove one of the three columns.", total, row)


def _last_digit(sheet: Sheet, key: str, largest: float) -> float:
    """Return a column's step of rounding, in SI. Round figures count as no coarser than 5 % of the thrust."""
    factor = sheet.headings[key].factor or 1.0
    return min(factor * 10.0 ** -decimals_written(sheet.column(key) / factor), 0.05 * largest)
