"""The design procedure of Lindgren & Johnsson (1956), one function for each equation, in SI and radians.

x is r/R, l the chord and s the thickness. Equations 4, 11 and 13 are as corrected in the errata.

The strength rules are history, not today's class approval. Each gives s·√l in m^1.5, the report's two at x = 0.2 or
0.6. They work inside in its units: hk, rpm, kp and m. `stress` is what the centrifugal force leaves for bending, in
kp/cm².
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np
from scipy.optimize import brentq

from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.solver.blade import STATIONS, Blade, mean_line, plain_thickness, slope_series
from catalogue.hydro.solver.lattice import Lattice, Panels
from catalogue.hydro.solver.lifting_surface import CAMBER_GAIN
from catalogue.hydro.solver.vortices import goldstein_factor, ideal_thrust_loading
from catalogue.units import KILOPOND, METRIC_HORSEPOWER

USUAL_DRAG_RATIO = 0.025
WAKE_FIELD_FACTOR = 0.97
PITCH_FACTOR = 1.03
_IDEAL_ANGLE_DEG = {"naca-a0.8": 1.54}
_WHOLLY_UNEVEN = 0.15
"""The unevenness of a wake from which the whole factor applies. That of the paper's single-screw ship is 0.2."""
_SLIPS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.65, 0.9, 1.3)
"""These values of λi − λ run from a light load to beyond the greatest thrust."""
_PANELS = Panels(spanwise=20, chordwise=16)
"""With the solver's eight, a wide root's straight vortices cut across its helix, and the curvature there is lost."""

RULE_RADII = (0.2, 0.6)
_VERITAS_BENDING = {0.2: (1.3, 1.75), 0.6: (0.35, 2.0)}
_VERITAS_CENTRIFUGAL = {0.2: (0.28, 0.58), 0.6: (0.2, 0.35)}
_ROMSOM_RELIEF = {0.2: 0.58, 0.6: 0.345}
_SECTION_MODULUS = 0.085
"""The section modulus is this times s²·l, as in Romsom's formulas."""


def thrust_from_propulsive_efficiency(power: float, efficiency: float, ship_speed: float, deduction: float) -> float:
    """Return the thrust by equation 1."""
    return power * efficiency / (ship_speed * (1 - deduction))


def thrust_from_open_water_efficiency(power: float, efficiency: float, rotative: float, advance_speed: float) -> float:
    """Return the thrust by equation 1a."""
    return power * efficiency * rotative / advance_speed


def advance_coefficient(advance_speed: float, revolutions: float, diameter: float) -> float:
    """Return λ by equation 2."""
    return advance_speed / (np.pi * revolutions * diameter)


def thrust_loading(thrust: float, density: float, advance_speed: float, diameter: float) -> float:
    """Return CT by equation 3."""
    return thrust / (density / 2 * advance_speed**2 * np.pi * diameter**2 / 4)


def frictionless_thrust_loading(loading: float, drag_ratio: float, advance: float) -> float:
    """Return CTi by equation 4. With λi in place of λ it is equation 4a."""
    return loading / (1 - 2 * drag_ratio * advance)


def power_loading(power: float, density: float, advance_speed: float, diameter: float) -> float:
    """Return CP by equation 5."""
    return thrust_loading(power / advance_speed, density, advance_speed, diameter)


def frictionless_power_loading(loading: float, drag_ratio: float, induced_advance: float) -> float:
    """Return CPi by equation 6."""
    return loading / (1 + 2 / 3 * drag_ratio / induced_advance)


def ideal_efficiency(advance: float, blades: int, loading: float, drag_ratio: float, *, from_power: bool) -> float:
    """Return Kramer's ideal efficiency, which the paper reads from Fig. 2 for a CT and from Fig. 3 for a CP."""

    def excess(induced_advance: float) -> float:
        efficiency = advance / induced_advance
        thrust = ideal_thrust_loading(advance, efficiency, blades)
        if from_power:
            return thrust / efficiency - frictionless_power_loading(loading, drag_ratio, induced_advance)
        return thrust - frictionless_thrust_loading(loading, drag_ratio, advance)

    # Thrust has a greatest value as efficiency falls, and the root wanted is the first from the light side.
    for slip in _SLIPS:
        if excess(advance + slip) > 0:
            return advance / float(brentq(excess, advance, advance + slip, xtol=1e-9))
    raise OutOfRangeError(
        "No propeller of this diameter and revolutions carries that load. Check the load, or raise one of them."
    )


def disc_mean(x: Array, values: Array) -> float:
    """Return the mean over the disc outside the first radius. The last value holds to the tip."""
    radii = np.linspace(x[0], 1, 161)
    return float(np.trapezoid(np.interp(radii, x, values) * radii) / np.trapezoid(radii))


def wake_field_share(x: Array, local_wake: Array) -> float:
    """Return how much of equation 7 applies: all in a single screw's usual wake, and none where the wake is uniform.

    A smooth step joins the two, along the unevenness: the inflow's standard deviation on the disc, over its mean.
    """
    inflow = (1 - local_wake) / disc_mean(x, 1 - local_wake)
    uneven = min(float(np.sqrt(disc_mean(x, (inflow - 1) ** 2))) / _WHOLLY_UNEVEN, 1.0)
    return uneven**2 * (3 - 2 * uneven)


def wake_field_factor(share: float) -> float:
    """Return the factor on the ideal efficiency: equation 7 for a share of 1, and equation 7a for 0."""
    return 1 - share * (1 - WAKE_FIELD_FACTOR)


def induced_advance_coefficient(advance: float, efficiency: float) -> float:
    """Return λi by equation 8."""
    return advance / efficiency


def hydrodynamic_pitch_tangent(tan_beta: Array, efficiency: float, wake: float, local_wake: Array) -> Array:
    """Return tan βi by equation 9. In a uniform wake it is equation 9a, Betz's condition."""
    return np.asarray(((1 - wake) / (1 - local_wake)) ** 0.75 * tan_beta / efficiency)


def advance_tangent(x: Array, advance: float, wake: float, local_wake: Array) -> Array:
    """Return tan β by equation 10."""
    return np.asarray(advance * (1 - local_wake) / ((1 - wake) * x))


def lift_times_chord(x: Array, kappa: Array, beta: Array, beta_i: Array, diameter: float, blades: int) -> Array:
    """Return CL·l by equation 11."""
    return np.asarray(4 * np.pi * diameter / blades * x * kappa * np.sin(beta_i) * np.tan(beta_i - beta))


def cavitation_number(head: Array, density: float, velocity: Array) -> Array:
    """Return σ by equation 12. `head` is the static less the vapour pressure at the section in its top position."""
    return np.asarray(head / (density / 2 * velocity**2))


def resultant_velocity(local_speed: Array, beta: Array, beta_i: Array) -> Array:
    """Return the velocity at the section by equation 13."""
    return np.asarray(local_speed * np.cos(beta_i - beta) / np.sin(beta))


def chord_against_cavitation(thickness: Real, lift_chord: Real, allowed_suction: Real, speed_ups: Array) -> Array:
    """Return the shortest chord whose greatest Δp/q is c·σ, by equation 16. This stands in for Figs. 9 to 11.

    `speed_ups` has, along the chord, the rise in velocity per unit of s/l and per unit of CL.
    """
    rise = np.multiply.outer(thickness, speed_ups[0]) + np.multiply.outer(lift_chord, speed_ups[1])
    return np.asarray(rise.max(axis=-1) / (np.sqrt(1 + allowed_suction) - 1))


def effective_camber(lift: Array, thickness_ratio: Array, line: str) -> Array:
    """Return the camber by equation 17, which stands in for Fig. 12.

    The equation is for a circular mean line, and is scaled to others by thin-section theory.
    """
    circular, own = (slope_series(mean_line(name), 2)[1] for name in ("circular", line))
    return np.asarray(lift * (0.080 - 0.1 * thickness_ratio) * circular / own)


def camber_correction(at_0_2: Array, slope: float, induced_advance: float, line: str) -> Array:
    """Return k1 from Fig. 13b's reading at λi = 0.2 and the constant A. The chart is for a circular mean line."""
    return CAMBER_GAIN[line] * at_0_2 * (1 + slope * (0.2 - induced_advance))


def geometric_camber(effective: Array, correction: Array) -> Array:
    """Return the camber to build by equation 18."""
    return np.asarray(effective / correction)


def friction_angle(k2: Array, lift: Array) -> Array:
    """Return Δα by equation 19, with k2 from Table 8 in degrees."""
    return np.asarray(np.radians(k2 * lift))


def pitch_angle(beta_i: Array, friction: Array, lift: Array, line: str) -> Array:
    """Return φ by equation 20, or by 20a for a mean line with an ideal angle of attack."""
    return np.asarray(beta_i + friction + np.radians(_IDEAL_ANGLE_DEG.get(line, 0.0) * lift))


def uncorrected_pitch_ratio(x: Real, angle: Real) -> Array:
    """Return P/D by equation 21."""
    return np.asarray(np.pi * x * np.tan(angle))


def corrected_pitch_ratio(uncorrected: Array) -> Array:
    """Return P/D by equation 22."""
    return PITCH_FACTOR * uncorrected


def flow_curvature(x: Array, chord: Array, forward: Array, blades: int, induced_advance: float, line: str) -> Array:
    """Return the camber that each section needs on the blade, over what it needs in plane flow.

    The vortex lattice stands in for Fig. 13 here. `chord` is over the diameter, and `forward` is its share ahead of the
    generator line. The chart depends on the outline and λi but not on the wake, so the load is Goldstein's optimum.
    """
    nothing = np.zeros_like(x)
    helicoid = Blade(
        blades=blades,
        hub_ratio=x[0],
        mean_line=line,
        r_over_r=x,
        chord=chord,
        pitch=np.full_like(x, np.pi * induced_advance),
        thickness=nothing,
        mid_chord=chord * (0.5 - forward),
        rake=nothing,
        camber=np.outer(nothing, STATIONS),
        thickness_form=np.tile(plain_thickness(), (len(x), 1)),
    )
    lattice = Lattice(helicoid, _PANELS)
    radii = lattice.strips.r_over_r
    circulation = goldstein_factor(radii, induced_advance, blades) * radii**2 / (radii**2 + induced_advance**2)
    return np.asarray(np.interp(x, radii, lattice.camber_factor(circulation)))


def solved_camber_correction(curvature: Array, camber_kept: float, k2: Array) -> Array:
    """Return k1, where friction leaves a section the share `camber_kept` of its camber's lift.

    The angle k2·CL of equation 19 makes up part of that loss, at a thin section's 2π of lift for each radian.
    """
    left_to_camber = 1 - 2 * np.pi * np.radians(k2)
    return np.asarray(camber_kept / (curvature * left_to_camber))


def veritas_stress(x: float, strength: float, rpm: float, diameter: float, rake_deg: float) -> float:
    """Return the bracket of equations 14 and 15. `strength` is k·σB, with σB in kp/mm²."""
    per_rake, upright = _VERITAS_CENTRIFUGAL[x]
    return _left_for_bending(x, strength, (rpm * diameter / 100) ** 2 * (per_rake * rake_deg + upright))


def veritas_section(x: float, brake_power: float, pitch_ratio: float, blades: int, rpm: float, stress: float) -> float:
    """Return s·√l by equation 14 or 15, after Det Norske Veritas. The power is in W."""
    factor, pitch_limit = _VERITAS_BENDING[x]
    if pitch_ratio >= pitch_limit:
        raise OutOfRangeError(
            f"The strength rule at {x}R ends at pitch ratio {pitch_limit}, and this blade has {pitch_ratio:.2f}. "
            "Raise the rpm or the diameter."
        )
    return sqrt(factor * brake_power / METRIC_HORSEPOWER * (pitch_limit - pitch_ratio) / (blades * rpm * stress))


def romsom_stress(x: float, allowed: float, rpm: float, diameter: float, centrifugal: float) -> float:
    """Return the stress of Figs. 8a and 8b. `centrifugal` is A·C, from charts; it never adds to the allowed stress."""
    return _left_for_bending(x, allowed, (rpm * diameter / 100) ** 2 * max(centrifugal - _ROMSOM_RELIEF[x], 0))


def romsom_section(
    x: float, power: float, blades: int, rpm: float, diameter: float, allowed: float, bending: float, centrifugal: float
) -> float:
    """Return s·√l by Figs. 8a and 8b. The power is in W, and the allowed stress in kp/cm².

    `bending` is ξ·C1 times the bracket in pitch. The two come from charts, and the bracket is garbled in the text at
    hand, so the product is an input.
    """
    stress = romsom_stress(x, allowed, rpm, diameter, centrifugal)
    return sqrt(power / METRIC_HORSEPOWER * bending / (blades * rpm * _SECTION_MODULUS * stress)) / 100


def cantilever_sections(x: Array, moment: Array, stresses: Sequence[float]) -> Array:
    """Return s·√l at any radii, for one blade's bending moment in Nm. `stresses` are those at 0.2R and 0.6R."""
    pascals = 1e4 * KILOPOND * np.interp(x, RULE_RADII, stresses)
    return np.asarray(np.sqrt(moment / (_SECTION_MODULUS * pascals)))


def _left_for_bending(x: float, allowed: float, centrifugal: float) -> float:
    if centrifugal >= allowed:
        raise OutOfRangeError(
            f"Centrifugal force alone takes all the strength at {x}R: {centrifugal:.0f} kp/cm² of {allowed:.0f}. "
            "Lower the rpm, diameter or rake, or take a stronger material."
        )
    return allowed - centrifugal
