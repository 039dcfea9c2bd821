"""The steps of the 1956 procedure in order, its last two (camber and pitch), and whether a case agrees with itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from catalogue.design.case import AT_07, STRENGTH_KEYS, Faired, Readings, Ship, X, read_or_computed
from catalogue.design.flow import Circulation, Start, check_read_efficiency, circulation_for
from catalogue.design.scantlings import LARGEST_AREA, ROOT, Scantlings, Suction, check_fairing, scantlings_for
from catalogue.errors import CatalogueError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design.blade_forces import Forces, section_drag_ratio
from catalogue.hydro.design.equations_1956 import USUAL_DRAG_RATIO, flow_curvature, solved_camber_correction

_HIGHEST_DRAG_RATIO = 0.3
_SETTLED = 1e-4
_MOST_PASSES = 30
_UNREMARKED, _POSSIBLE = (0.9, 1.08), (0.8, 1.15)
"""Bounds on an efficiency that the case states or implies, over the design's."""
_USUAL_RESERVE, _MOST_RESERVE = 1.35, 1.9
"""Brake power over delivered power. The second stops the power of two engines from being taken for one's."""
_DRAG_MATTERS = 0.05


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
        """Return the thrust asked for or, starting from power, what that gives at this efficiency."""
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


@dataclass(frozen=True)
class Camber:
    """`effective` is over the chord, and `height` is the geometric camber in m."""

    effective: Array
    k1: Array
    height: Array
    notes: list[str]


@dataclass(frozen=True)
class Pitch:
    """Angles are in radians. `uncorrected` is a ratio, and `length` is in m."""

    friction_angle: Array
    angle: Array
    uncorrected: Array
    length: Array


@dataclass(frozen=True)
class Procedure:
    """The paper's result. `notes` are those on doubtful readings and fairing."""

    start: Start
    sizing: Sizing
    camber: Camber
    pitch: Pitch
    notes: list[str]

    @property
    def pitch_ratio(self) -> float:
        """It is taken at 0.7R."""
        return float(self.pitch.length[AT_07] / self.start.diameter)


def run(start: Start) -> Procedure:
    _require_agreement(start)
    on_efficiency = []
    if read := start.readings.ideal_efficiency:
        unread = _size(replace(start, readings=Readings(), faired=Faired()))
        on_efficiency = check_read_efficiency(read, unread.flow, start.propeller.blades)
    sizing = _size(start)
    blade = sizing.blade
    on_thickness_ratio = Suction(start, sizing.flow, blade.cavitation_factor).check_readings(blade.thickness)
    on_fairing = check_fairing(start, blade)
    _require_room(start, blade)
    camber = _camber(start, sizing)
    notes = [*on_efficiency, *sizing.flow.notes, *on_thickness_ratio, *on_fairing, *camber.notes]
    return Procedure(start, sizing, camber, _pitch(start, sizing), notes)


def _size(start: Start) -> Sizing:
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


def _require_room(start: Start, blade: Scantlings) -> None:
    if blade.area_ratio <= LARGEST_AREA + 0.001:
        if blade.chord[ROOT] > start.diameter:
            raise OutOfRangeError(
                f"The root's chord would be {blade.chord[ROOT]:.3g} m, more than the diameter. Take more blades."
            )
        return
    area = f"an area ratio of {blade.area_ratio:.2f}, and a design ends at {LARGEST_AREA}"
    if start.faired.chord:
        raise OutOfRangeError(f"faired.chord gives {area}.")
    if start.faired.thickness:
        raise OutOfRangeError(f"With faired.thickness, the sections need {area}. Make them thinner.")
    raise OutOfRangeError(
        f"For strength and against cavitation this duty needs {area}; Keller's least is {blade.keller_area_ratio:.2f}. "
        "Lower the rpm or the load, or take a stronger material."
    )


def _camber(start: Start, sizing: Sizing) -> Camber:
    """Follow section 8 and Table 4. Like the paper, it works from 0.3R outwards, and 0.2R repeats 0.3R."""
    flow, chord, line, readings = sizing.flow, sizing.blade.chord, start.propeller.mean_line, start.readings
    effective = theory.effective_camber(flow.lift_chord / chord, sizing.blade.thickness / chord, line)
    effective, notes = read_or_computed("effective_camber", readings.by_radius("effective_camber"), effective)

    outline = (chord / start.diameter, start.paper.forward)
    curvature = flow_curvature(X, *outline, start.propeller.blades, flow.induced_advance, line)
    k1 = solved_camber_correction(curvature, start.constants.camber_kept(line), start.paper.k2)
    read = theory.camber_correction(readings.by_radius("k1"), readings.k1_slope, flow.induced_advance, line)
    k1, on_k1 = read_or_computed("k1", read, k1)

    height = chord * theory.geometric_camber(effective, k1)
    height[ROOT], k1[ROOT] = height[ROOT + 1], np.nan
    return Camber(effective, k1, height, notes + on_k1)


def _pitch(start: Start, sizing: Sizing) -> Pitch:
    """Follow section 9 and Table 5. Here too 0.2R repeats 0.3R."""
    lift = sizing.flow.lift_chord / sizing.blade.chord
    friction = theory.friction_angle(start.paper.k2, lift)
    angle = theory.pitch_angle(sizing.flow.beta_i, friction, lift, start.propeller.mean_line)
    uncorrected = theory.uncorrected_pitch_ratio(X, angle)
    length = start.diameter * theory.corrected_pitch_ratio(uncorrected)
    length[ROOT] = length[ROOT + 1]
    return Pitch(friction, angle, uncorrected, length)


def _require_agreement(start: Start) -> None:
    """Hold the case against a blade that is made for its load alone, so that no other slip can be the cause."""
    ship = start.ship
    if not _has_a_check(ship):
        return
    load: dict[str, object] = {"brake_power": None}
    if ship.thrust or not ship.from_power:
        load |= {"start": "thrust", "thrust": ship.thrust or ship.load / 1e3, "power": None}
    found = _size(replace(start, ship=ship.model_copy(update=load), readings=Readings(), faired=Faired()))
    if faults := _disagreements(ship, found.real_performance, _POSSIBLE, _MOST_RESERVE):
        check = "Check these, their units, the speed and the rpm. Thrust and power are those of one propeller."
        raise CatalogueError("\n".join([*faults, check]))


def doubts(ship: Ship, found: Sizing) -> list[str]:
    real = found.real_performance
    notes = _disagreements(ship, real, _UNREMARKED, _USUAL_RESERVE)
    if abs(found.performance.efficiency / real.efficiency - 1) > _DRAG_MATTERS:
        notes.append(
            f"propeller.drag_ratio gives an efficiency of {found.performance.efficiency:.3f}. With the sections' own "
            f"drag it is {real.efficiency:.3f}, and the thrust takes {real.duty_power / 1e3:.5g} kW."
        )
    return notes


def _has_a_check(ship: Ship) -> bool:
    """Tell whether the case says anything that its load can be held against."""
    return bool(ship.brake_power) or any(_claims(ship))


def _claims(ship: Ship) -> Iterator[tuple[str, float]]:
    """Yield each open-water efficiency that the case states or implies, after words that say how."""
    if ship.thrust and ship.power:
        implied = ship.thrust * ship.advance_speed / (ship.power * ship.rotative)
        yield f"ship.thrust, {ship.thrust:.6g} kN, and ship.power, {ship.power:.6g} kW, imply", implied
    if ship.open_water_efficiency:
        yield "ship.open_water_efficiency states", ship.open_water_efficiency
    if ship.propulsive_efficiency and ship.thrust_deduction is not None:
        hull_efficiency = (1 - ship.thrust_deduction) / (1 - ship.wake)
        implied = ship.propulsive_efficiency / (hull_efficiency * ship.rotative)
        yield f"ship.propulsive_efficiency, {ship.propulsive_efficiency:g}, implies", implied


def _disagreements(ship: Ship, own: Performance, bounds: tuple[float, float], most_reserve: float) -> list[str]:
    low, high = bounds
    delivered = (own.duty_power if own.ship.from_power else own.duty_power / ship.rotative) / 1e3
    takes = f"{own.duty_thrust / 1e3:.4g} kN takes about {delivered:.5g} kW"
    found = [
        f"{words} an open-water efficiency of {claimed:.3f}, but this propeller has {own.efficiency:.3f}: {takes}."
        for words, claimed in _claims(ship)
        if not low <= claimed / own.efficiency <= high
    ]
    if ship.brake_power and not 1 / high <= (reserve := ship.brake_power / delivered) <= most_reserve:
        found.append(f"ship.brake_power is {ship.brake_power:.6g} kW, but {takes}, which is {1 / reserve:.0%} of it.")
    return found


def unused_keys(start: Start) -> list[str]:
    """Return notes on the keys that play no part."""
    ship, rule, readings = start.ship, start.strength, start.readings
    keys = []
    if (ship.propulsive_efficiency is None) != (ship.thrust_deduction is None):
        keys.append("ship.propulsive_efficiency" if ship.propulsive_efficiency else "ship.thrust_deduction")
    if ship.rotative_efficiency and not _has_a_check(ship):
        keys.append("ship.rotative_efficiency")
    others = [key for method, own in STRENGTH_KEYS.items() if method != rule.method for key in own]
    keys += [f"strength.{key}" for key in others if getattr(rule, key) is not None]
    if readings.k1_slope and not readings.k1:
        keys.append("readings.k1_slope")
    outline = [key for key in ("least_area_ratio", "root_chord_ratio") if key in start.propeller.model_fields_set]
    notes = []
    if start.faired.chord and start.faired.thickness:
        keys += [f"propeller.{key}" for key in outline]
    elif start.faired.chord and "least_area_ratio" in outline:
        notes.append("With faired.chord, propeller.least_area_ratio widens nothing, but the thickness is sized for it.")
    return [f"Not used: {', '.join(keys)}.", *notes] if keys else notes
