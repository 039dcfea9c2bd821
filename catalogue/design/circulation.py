"""Sections 3 to 5 of the procedure: the ideal efficiency, and the flow and the lift at each radius."""

from dataclasses import dataclass

import numpy as np

from catalogue.design import chart_readings
from catalogue.design.case import X
from catalogue.design.starting_point import Start
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design.blade_forces import Forces
from catalogue.hydro.solver.vortices import goldstein_factor, ideal_thrust_loading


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
    read = chart_readings.given(start.readings, "kappa")
    notes = chart_readings.check_along("kappa", read, goldstein)
    kappa = chart_readings.read_or(read, goldstein)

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
    return chart_readings.check("ideal_efficiency", abs(more_thrust), words)
