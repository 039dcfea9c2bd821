"""Sections 3 to 7 of the procedure, repeated until the load, the sections and their drag agree."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design.blade_forces import Forces, section_drag_ratio
from catalogue.hydro.design.equations_1956 import USUAL_DRAG_RATIO
from catalogue.query.design.case import Ship, X
from catalogue.query.design.circulation import Circulation, circulation_for
from catalogue.query.design.scantlings import Scantlings, scantlings_for
from catalogue.query.design.starting_point import Start

_HIGHEST_DRAG_RATIO = 0.3
_SETTLED = 1e-4
_MOST_PASSES = 30


@dataclass(frozen=True)
class Performance:
    """The sections' sums of thrust in N and of power in W, for a ship."""

    ship: Ship
    thrust: float
    power: float

    @property
    def efficiency(self) -> float:
        return self.thrust * self.ship.advance_speed / self.power

    @property
    def duty_thrust(self) -> float:
        """That asked for; or, starting from power, what it gives at this efficiency."""
        return self.ship.load * self.thrust / self.power if self.ship.from_power else self.ship.load

    @property
    def duty_power(self) -> float:
        return self.duty_thrust * self.power / self.thrust


@dataclass(frozen=True)
class Sizing:
    """`strength_power` is what the blade must bear, in W.

    Where the case gives a drag ratio, `by_the_sections` is the performance with their own drag.
    """

    flow: Circulation
    blade: Scantlings
    forces: Forces
    performance: Performance
    strength_power: float
    by_the_sections: Performance | None = None

    @property
    def real_performance(self) -> Performance:
        return self.by_the_sections or self.performance


def size(start: Start) -> Sizing:
    """Each pass takes the drag from the sections of the one before, unless the case gives a drag ratio."""
    given = start.propeller.drag_ratio
    first_guess = USUAL_DRAG_RATIO if given is None else given
    found = _with_sections(start, circulation_for(start, first_guess), np.full(len(X), first_guess))
    if given is not None:
        # A drag ratio that is too hopeful must not thin the blade.
        real = _performance(start.ship, found.flow.forces(start, _drag_ratios(start, found.flow, found.blade)))
        found = _with_sections(start, found.flow, found.forces.drag_ratio, least_power=real.duty_power)
        return replace(found, by_the_sections=real)
    drag_ratio = _mean_drag_ratio(start, found)
    for _ in range(_MOST_PASSES):
        flow = circulation_for(start, drag_ratio)
        found = _with_sections(start, flow, _drag_ratios(start, flow, found.blade))
        before, drag_ratio = drag_ratio, _mean_drag_ratio(start, found)
        if abs(drag_ratio - before) < _SETTLED:
            return found
    raise OutOfRangeError("The sections and their drag do not settle. Give propeller.drag_ratio.")


def _drag_ratios(start: Start, flow: Circulation, blade: Scantlings) -> Array:
    return section_drag_ratio(blade.chord, blade.thickness, flow.lift_chord, start.constants.drag_per_lift)


def _mean_drag_ratio(start: Start, found: Sizing) -> float:
    mean = found.flow.forces(start, _drag_ratios(start, found.flow, found.blade)).mean_drag_ratio
    if mean > _HIGHEST_DRAG_RATIO:
        raise OutOfRangeError(
            f"The load is too light for this diameter and rpm: the sections' drag would be {mean:.0%} of their lift. "
            "Check the load, or lower one of them."
        )
    return mean


def _performance(ship: Ship, forces: Forces) -> Performance:
    return Performance(ship, forces.thrust, 2 * np.pi * ship.revolutions * forces.torque)


def _with_sections(start: Start, flow: Circulation, drag_ratios: Array, least_power: float = 0.0) -> Sizing:
    ship, forces = start.ship, flow.forces(start, drag_ratios)
    performance = _performance(ship, forces)
    stated = (ship.brake_power if start.strength.method == "veritas" else None) or ship.power
    power = max(1e3 * stated if stated else performance.power, performance.duty_power, least_power)
    blade = scantlings_for(start, flow, forces, thrust=performance.duty_thrust, power=power)
    return Sizing(flow, blade, forces, performance, power)
