"""Sections 1 to 5 of the procedure: the wake and the diameter, and then the flow and the lift at each radius."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy import Connection

from catalogue.design.case import (
    DIAMETERS,
    RADII,
    Case,
    Faired,
    Propeller,
    Readings,
    Ship,
    Strength,
    X,
    check_kinks,
    check_reading,
    read_or_computed,
)
from catalogue.design.rivals import SeriesSearch
from catalogue.errors import CatalogueError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design.blade_forces import Forces
from catalogue.hydro.outline import kinks
from catalogue.hydro.solver.lifting_surface import Constants
from catalogue.hydro.solver.vortices import goldstein_factor, ideal_thrust_loading
from catalogue.store.database import rows

SOURCE = "sspa-1956"
_CELLS = "SELECT reference, quantity, row_label, value FROM reference_value WHERE source = :key"
_BEHIND_A_HULL = 0.95
"""The best diameter behind a hull over that in open water (section 2)."""
_WAKE_NOTED, _WAKE_REFUSED = 0.015, 0.04
_WAKE_KINK = (0.04, 0.08)
_WAKE_LEEWAY = np.where(X < 0.35, 2.5, 1.0)
"""Behind a shaft or a boss, the wake can fall steeply from the hub."""
_WAKE_ROUNDING = 0.005
_STILL_WATER = 0.9


@dataclass(frozen=True)
class PaperTables:
    """What the procedure takes from the paper's tables.

    `k2`, the share of the chord `forward` of the generator line, and the `typical_wake` over its mean are by radius.
    The rest are the forms of a propeller's sections, from Table 10.
    """

    k2: Array
    forward: Array
    typical_wake: Array
    stations: Array
    thickness_form: Array
    camber_form: Array
    nose_radius: float

    @classmethod
    def stored(cls, connection: Connection, propeller: Propeller) -> Self:
        columns: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for table, quantity, label, value in rows(connection, _CELLS, key=SOURCE):
            columns[table, quantity][label] = value

        def by_radius(table: str, quantity: str) -> Array:
            return np.array([columns[table, quantity][f"{x:g}"] for x in RADII])

        # The third column of Table 1 is (1 − w)/(1 − wr), which gives back the example's mean wake w.
        wake = by_radius("Table 1", "wake")
        mean_wake = 1 - np.mean(by_radius("Table 1", "wake_ratio") * (1 - wake))
        thickness, camber = columns["Table 10", propeller.thickness_form], columns["Table 10", propeller.mean_line]
        nose_radius = thickness.pop("nose radius")
        stations = sorted(thickness, key=float)
        return cls(
            k2=by_radius("Table 8", "k2"),
            forward=by_radius("Table 9", "forward_percent") / 100,
            typical_wake=wake / mean_wake,
            stations=np.array(stations, dtype=float),
            thickness_form=np.array([thickness[station] for station in stations]),
            camber_form=np.array([camber.get(station, 0.0) for station in stations]),
            nose_radius=nose_radius,
        )


@dataclass(frozen=True)
class Start:
    """All that the steps work from. `notes` say what was chosen for the case, and what is doubtful in it."""

    ship: Ship
    propeller: Propeller
    strength: Strength
    readings: Readings
    faired: Faired
    paper: PaperTables
    constants: Constants
    wake: Array
    diameter: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Circulation:
    """`advance` is λ, and `loading` is CT, or CP for a design that starts from power. Angles are in radians.

    `drag_ratio` is that of equations 4 and 6.
    """

    advance: float
    loading: float
    drag_ratio: float
    ideal_efficiency: float
    wake_factor: float
    beta: Array
    beta_i: Array
    kappa: Array
    lift_chord: Array
    velocity: Array
    sigma: Array
    notes: list[str]

    @property
    def corrected_efficiency(self) -> float:
        return self.wake_factor * self.ideal_efficiency

    @property
    def induced_advance(self) -> float:
        return theory.induced_advance_coefficient(self.advance, self.corrected_efficiency)

    def forces(self, start: Start, drag_ratio: Array) -> Forces:
        lift = start.propeller.blades * start.ship.density / 2 * self.velocity**2 * self.lift_chord
        return Forces(X, start.diameter, lift, self.beta_i, drag_ratio)


def start_of(case: Case, paper: PaperTables, constants: Constants, series: SeriesSearch) -> Start:
    wake, on_wake = _wake(case.ship, paper)
    diameter, on_diameter = _diameter(case.ship, case.propeller, series)
    notes = (*on_wake, *on_diameter)
    return Start(**dict(case), paper=paper, constants=constants, wake=wake, diameter=diameter, notes=notes)


def _wake(ship: Ship, paper: PaperTables) -> tuple[Array, list[str]]:
    if ship.wake_by_radius is None:
        return np.full(len(X), ship.wake), []
    if ship.wake_by_radius == "typical":
        wake = ship.wake * paper.typical_wake
        if wake.max() >= _STILL_WATER:
            raise OutOfRangeError(
                f"With ship.wake {ship.wake:g}, the typical wake would be {wake.max():.2f} at the root, where it must "
                f"stay below {_STILL_WATER}. Give her own ship.wake_by_radius."
            )
        return wake, ["The wake along the radius is that of the paper's single-screw tanker, scaled to ship.wake."]
    wake = np.array(ship.wake_by_radius)
    notes = check_kinks("ship.wake_by_radius", wake, kinks(X, wake) / _WAKE_LEEWAY, _WAKE_KINK)
    mean = theory.disc_mean(X, wake)
    differ = f"ship.wake is {ship.wake:g}, but ship.wake_by_radius has a mean of {mean:.3f} over the disc."
    is_among = wake.min() - _WAKE_ROUNDING <= ship.wake <= wake.max() + _WAKE_ROUNDING
    if abs(mean - ship.wake) > _WAKE_REFUSED or not is_among:
        raise CatalogueError(
            f"{differ} The list runs from 0.2R outwards. If it is a nominal wake, scale it to the effective one."
        )
    if abs(mean - ship.wake) > _WAKE_NOTED:
        notes.append(differ)
    return wake, notes


def _diameter(ship: Ship, propeller: Propeller, series: SeriesSearch) -> tuple[float, list[str]]:
    if propeller.diameter:
        return propeller.diameter, []
    best = series.best_size(ship, propeller.blades)
    reduced = _BEHIND_A_HULL * best.diameter
    diameter = min(reduced, propeller.max_diameter or np.inf)
    chosen = (
        f"The best diameter in {best.series} is {best.diameter:.3f} m, "
        f"and the paper takes {1 - _BEHIND_A_HULL:.0%} less behind a hull: {reduced:.3f} m."
    )
    if diameter < reduced:
        chosen += f" propeller.max_diameter holds it to {diameter:g} m."
    if not DIAMETERS[0] <= diameter <= DIAMETERS[1]:
        raise OutOfRangeError(f"{chosen} A design is for {DIAMETERS[0]:g} to {DIAMETERS[1]:g} m.")
    if diameter > 2 * ship.depth:
        raise OutOfRangeError(
            f"{chosen} At ship.depth {ship.depth:g} m it breaks the surface. "
            f"Give propeller.max_diameter as {2 * ship.depth:g} m or less."
        )
    if best.at_an_end and diameter == reduced:
        chosen += " The series' best is at an end of its pitches, so another rpm would suit better."
    return diameter, [chosen]


def circulation_for(start: Start, drag_ratio: float) -> Circulation:
    """`drag_ratio` is the mean of the sections'."""
    ship, blades, diameter = start.ship, start.propeller.blades, start.diameter
    share = theory.wake_field_share(X, start.wake) if ship.screws == "single" else 0.0
    if start.propeller.drag_ratio is None:
        # Equations 7 and 7a were found for such a wake with the paper's drag ratio, and make up for what that lacks.
        drag_ratio += share * (theory.USUAL_DRAG_RATIO - drag_ratio)
    advance = theory.advance_coefficient(ship.advance_speed, ship.revolutions, diameter)
    loading_of = theory.power_loading if ship.from_power else theory.thrust_loading
    loading = loading_of(ship.load, ship.density, ship.advance_speed, diameter)
    ideal = start.readings.ideal_efficiency or theory.ideal_efficiency(
        advance, blades, loading, drag_ratio, from_power=ship.from_power
    )
    wake_factor = 1.0 if ship.from_power else theory.wake_field_factor(share)
    efficiency = wake_factor * ideal

    tan_beta = theory.advance_tangent(X, advance, ship.wake, start.wake)
    tan_beta_i = theory.hydrodynamic_pitch_tangent(tan_beta, efficiency, ship.wake, start.wake)
    if (slack := tan_beta_i <= tan_beta).any():
        raise OutOfRangeError(
            f"The load is too light for this wake: the section at {X[slack][0]}R would give no thrust. "
            "Check the load, take a smaller diameter, or leave out ship.wake_by_radius."
        )
    beta, beta_i = np.arctan(tan_beta), np.arctan(tan_beta_i)
    goldstein = goldstein_factor(X, theory.induced_advance_coefficient(advance, efficiency), blades)
    kappa, notes = read_or_computed("kappa", start.readings.by_radius("kappa"), goldstein)

    velocity = theory.resultant_velocity(ship.speed * (1 - start.wake), beta, beta_i)
    return Circulation(
        advance=advance,
        loading=loading,
        drag_ratio=drag_ratio,
        ideal_efficiency=ideal,
        wake_factor=wake_factor,
        beta=beta,
        beta_i=beta_i,
        kappa=kappa,
        lift_chord=theory.lift_times_chord(X, kappa, beta, beta_i, diameter, blades),
        velocity=velocity,
        sigma=theory.cavitation_number(np.asarray(ship.head(X * diameter / 2)), ship.density, velocity),
        notes=notes,
    )


def check_read_efficiency(read: float, computed: Circulation, blades: int) -> list[str]:
    """A reading is judged by the thrust that it stands for, since at a light load a small slip of the eye is much."""
    as_read, as_computed = (
        ideal_thrust_loading(computed.advance, e, blades) for e in (read, computed.ideal_efficiency)
    )
    more_thrust = as_read / as_computed - 1
    words = (
        f"readings.ideal_efficiency is {read:g}, where the program finds {computed.ideal_efficiency:.3f} before "
        f"equation 7. That changes the thrust by {more_thrust:+.0%}."
    )
    return check_reading("ideal_efficiency", abs(more_thrust), words)
