"""What a hull asks of each propeller at any speed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, Real
from catalogue.messages import Background, Parameter, joined, say
from catalogue.options import Unstated
from catalogue.ship.request import HullInputs
from catalogue.units import KNOT
from catalogue.vocabulary import FACTORS

if TYPE_CHECKING:
    from catalogue.readers.resistance_file import ResistanceTable

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Hull:
    """A hull in SI. Each of the FACTORS is one number, or has a value for each speed of the table.

    Past the table's ends the factors stay as they are, and the resistance goes as the square of the speed. That
    serves a search, and the low speeds of a tow; `require_inside` keeps it out of every other answer.
    """

    table: "ResistanceTable | None"
    factors: dict[str, Array]
    propellers: int
    sea_margin: float
    notes: tuple[str, ...]

    @classmethod
    def from_inputs(cls, inputs: HullInputs, wake: float) -> "Hull":
        given = {
            "wake": wake,
            "thrust_deduction": inputs.thrust_deduction,
            "rotative_efficiency": inputs.rotative_efficiency,
        }
        factors, table = {name: np.array(float(value)) for name, value in given.items()}, inputs.table
        if table is None:
            return cls(None, factors, inputs.propellers, inputs.sea_margin, ())
        stated = {name for name, value in given.items() if not isinstance(value, Unstated)}
        factors, notes = _with_the_tables(factors, stated, table)
        if (np.diff(table.speeds * (1 - factors["wake"])) <= 0).any():
            raise InputError("The wake in the resistance table rises so fast that the speed of advance falls.")
        if inputs.sea_margin:
            added = 100 * inputs.sea_margin
            notes.append(Background(f"In service: the sea margin adds {added:g} % to the resistance."))
        return cls(table, factors, inputs.propellers, inputs.sea_margin, (*table.notes, *notes))

    @property
    def speeds(self) -> Array:
        assert self.table is not None
        return self.table.speeds

    @cached_property
    def has_hump(self) -> bool:
        """Tell whether the thrust that she needs falls anywhere as she goes faster."""
        return self.table is not None and bool((np.diff(self.thrust(self.speeds)) < 0).any())

    def factor(self, name: str, speed: Real) -> Array:
        return self._between[name](speed) if self.factors[name].ndim else self.factors[name]

    def factor_columns(self, speed: Array) -> dict[str, Array]:
        return {name: np.broadcast_to(self.factor(name, speed), speed.shape) for name in FACTORS}

    def advance(self, speed: Real) -> Array:
        return np.asarray(speed * (1 - self.factor("wake", speed)))

    def resistance(self, speed: Real) -> Array:
        """Return the resistance of the whole ship, with the sea margin."""
        beyond = speed / np.clip(speed, self.speeds[0], self.speeds[-1])
        return np.asarray((1 + self.sea_margin) * self._between["resistance"](speed) * beyond**2)

    def thrust(self, speed: Real) -> Array:
        """Return the thrust that each propeller must give."""
        return np.asarray(self.resistance(speed) / self.useful_thrust(1.0, speed))

    def useful_thrust(self, thrust: Real, speed: Real) -> Array:
        """Return what drives the ship when each propeller gives this thrust."""
        return np.asarray(self.propellers * thrust * (1 - self.factor("thrust_deduction", speed)))

    def require_inside(self, speed: Array, *, from_rest: bool = False) -> None:
        first, last = self.speeds[[0, -1]]
        lowest = 0.0 if from_rest else first
        if (outside := speed[(speed < lowest - _ROUNDING) | (speed > last + _ROUNDING)]).size:
            ends = f"from {first:.4g} to {last:.4g} m/s ({first / KNOT:.4g} to {last / KNOT:.4g} kn)"
            asked = in_knots(outside.flat[0])
            raise OutOfRangeError(say("`speed_m_s` {} is outside the resistance curve, which runs {}.", asked, ends))

    def require_a_curve(self) -> None:
        if self.speeds.size < 2:
            raise InputError(say("To find a speed, `resistance` needs at least two rows."))

    @cached_property
    def _between(self) -> dict[str, Callable[[Real], Array]]:
        assert self.table is not None
        columns = {name: values for name, values in self.factors.items() if values.ndim}
        columns["resistance"] = self.table.resistance
        return {name: _interpolated(self.speeds, values) for name, values in columns.items()}


def require_no_shares(inputs: HullInputs) -> None:
    """Refuse what shares out a resistance, for a duty that states the propeller's own load."""
    if inputs.propellers != 1 or inputs.thrust_deduction:
        raise InputError(say("`thrust_deduction` and `propellers` go with `resistance`."))


def in_knots(speed: float) -> str:
    return f"{speed / KNOT:.2f} kn"


def _interpolated(speeds: Array, values: Array) -> Callable[[Real], Array]:
    """Interpolate by monotone cubics, which add no hump of their own, and stay level past the ends."""
    from scipy.interpolate import PchipInterpolator

    if speeds.size == 1:
        return lambda speed: np.full(np.shape(speed), values[0])
    cubics = PchipInterpolator(speeds, values)
    return lambda speed: np.asarray(cubics(np.clip(speed, speeds[0], speeds[-1])), dtype=float)


def _with_the_tables(
    given: dict[str, Array], stated: set[str], table: "ResistanceTable"
) -> tuple[dict[str, Array], list[str]]:
    """Return the factors that hold, and notes on them. One that was given goes before the table's column."""
    notes: list[str] = [
        say("{} {:g} is used in place of the table's column, which differs.", Parameter(name), float(given[name]))
        for name, column in table.factors.items()
        if name in stated and not np.allclose(column, given[name])
    ]
    taken = {name: column for name, column in table.factors.items() if name not in stated}
    if taken:
        names = ", ".join(name.replace("_", " ") for name in taken)
        notes.append(Background(f"From the table, at each speed: {names}."))
    if lacking := [Parameter(name) for name in ("wake", "thrust_deduction") if name not in stated | taken.keys()]:
        notes.append(say("Taken as zero: {}. Few hulls are free of that.", joined(" and ", lacking)))
    return given | taken, notes
