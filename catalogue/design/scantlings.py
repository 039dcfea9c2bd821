"""Sections 6 and 7 of the procedure: thickness and chord, for strength and against cavitation."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from catalogue.design.case import RADII, Faired, X, check_kinks, read_or_computed
from catalogue.design.flow import Circulation, Start
from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.criteria import KELLER_MARGINS, keller_area_ratio
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design import lofting
from catalogue.hydro.design.blade_forces import Forces
from catalogue.hydro.design.equations_1956 import RULE_RADII
from catalogue.hydro.outline import expanded_area_ratio, kinks
from catalogue.hydro.solver.blade import speed_ups

ROOT, MIDDLE = RADII.index(0.2), RADII.index(0.6)
HIGHEST_LIFT = np.where(X == 0.2, 0.71, 0.65)
"""This is just above the highest CL of the paper's tanker: 0.708 at its root, and 0.623 elsewhere."""
THICKEST = 0.2
"""The s/l at which the paper starts its root section."""
LARGEST_AREA = 1.2
_WIDEST_CHECKED = 1.095
"""This is just within the area ratios that the solver takes."""
_SHORTEST_MIDDLE = 0.75
"""The chord at 0.6R that the thickness is sized for, over the mean chord of the least area."""
_HAIR = 1e-4
_HIGHEST_FACTOR = 4.0
_CANTILEVER_SHARE = 0.95
"""No s·√l is less than this share of a cantilever's. The paper's own sections come within it."""
_FAIRING = 0.01
"""How far a faired value may fall short: the paper prints two or three figures."""
_KINKS = {"thickness": (0.1, 0.25), "chord": (0.15, 0.3)}
"""The kinks that are noted and refused, as shares of the value."""
_LIKE_A_CANTILEVER = (0.6, 2.0)


class SectionStrength(NamedTuple):
    """s·√l by the rule at 0.2R and 0.6R, and what must be met at each radius."""

    by_rule: tuple[float, float]
    needed: Array


@dataclass(frozen=True)
class Scantlings:
    """Lengths are in m. `rule_thickness` is that at 0.2R and 0.6R before fairing.

    `needed_chord` is the least at which the suction stays within `cavitation_factor` times the cavitation number.
    """

    thickness: Array
    chord: Array
    strength: SectionStrength
    rule_thickness: tuple[float, float]
    cavitation_factor: float
    needed_chord: Array
    area_ratio: float
    keller_area_ratio: float


def scantlings_for(start: Start, flow: Circulation, forces: Forces, *, thrust: float, power: float) -> Scantlings:
    """Keller's area is for this thrust in N, and the strength for this power in W.

    What the case has faired may cavitate as much as the program's own blade would.
    """
    ship, propeller = start.ship, start.propeller
    needed, margin = _strength(start, flow, forces, power), KELLER_MARGINS[ship.screws]
    keller = float(keller_area_ratio(thrust, start.diameter, propeller.blades, float(ship.head()), margin))
    own = _within_a_usual_area(replace(start, faired=Faired()), flow, needed, keller)
    is_faired = start.faired.chord or start.faired.thickness
    return _sections(start, flow, needed, keller, own.cavitation_factor) if is_faired else own


def _within_a_usual_area(start: Start, flow: Circulation, needed: SectionStrength, keller: float) -> Scantlings:
    """At a high tip speed, no blade of a usual area is free of cavitation.

    If Keller's area is met even so, the suction is allowed to rise until the blade fits.
    """
    propeller, with_factor = start.propeller, partial(_sections, start, flow, needed, keller)
    found = with_factor(propeller.cavitation_factor)
    widest = max(_WIDEST_CHECKED, keller + _HAIR, (propeller.least_area_ratio or 0) + _HAIR)
    if found.area_ratio <= widest or start.readings.thickness_ratio or keller > LARGEST_AREA:
        return found
    if with_factor(_HIGHEST_FACTOR).area_ratio >= widest:
        return found
    factors = (propeller.cavitation_factor, _HIGHEST_FACTOR)
    return with_factor(brentq(lambda factor: with_factor(factor).area_ratio - widest, *factors, xtol=1e-6))


def _sections(
    start: Start, flow: Circulation, strong: SectionStrength, keller: float, cavitation_factor: float
) -> Scantlings:
    propeller, faired, suction = start.propeller, start.faired, Suction(start, flow, cavitation_factor)
    if (least_area := propeller.least_area_ratio) is None:
        least_area = float(np.clip(keller, _narrowest_usual(propeller.blades), LARGEST_AREA))
    # Where cavitation asks for next to no chord, a thickness to go with that would be far too great for the blade.
    mean_chord = least_area * np.pi * start.diameter / (2 * propeller.blades * (1 - X[ROOT]))
    shortest = max(_SHORTEST_MIDDLE * mean_chord, flow.lift_chord[MIDDLE] / HIGHEST_LIFT[MIDDLE])
    middle_chord = max(suction.middle_chord(strong.needed[MIDDLE]), shortest)
    root_chord = max(propeller.root_chord_ratio * middle_chord, (strong.needed[ROOT] / THICKEST) ** (2 / 3))
    root, middle = strong.needed[[ROOT, MIDDLE]] / np.sqrt([root_chord, middle_chord])

    def chords_for(thickness: Array) -> Array:
        if faired.chord:
            return np.array(faired.chord)
        least = np.max([suction.chords(thickness), thickness / THICKEST, flow.lift_chord / HIGHEST_LIFT], axis=0)
        least[ROOT] = max(least[ROOT], root_chord)
        return lofting.widened(X, lofting.faired_chords(X, least), least_area, propeller.blades, start.diameter)

    tip = propeller.tip_thickness_ratio * start.diameter
    thickness = np.array(faired.thickness or lofting.faired_thickness(X, root, middle, tip))
    chord = chords_for(thickness)
    if not faired.thickness and (thickness * np.sqrt(chord) < (1 - _HAIR) * strong.needed).any():
        thickness = lofting.tapering(np.maximum(thickness, strong.needed / np.sqrt(chord)))
        chord = chords_for(thickness)
    return Scantlings(
        thickness=thickness,
        chord=chord,
        strength=strong,
        rule_thickness=(float(root), float(middle)),
        cavitation_factor=cavitation_factor,
        needed_chord=suction.chords(thickness),
        area_ratio=expanded_area_ratio(X, chord / start.diameter, propeller.blades, X[ROOT]),
        keller_area_ratio=keller,
    )


def _narrowest_usual(blades: int) -> float:
    """Return the area ratio of the narrowest tested B-series propeller: from B2-30 and B3-35 to B7-55."""
    return 0.2 + 0.05 * blades


def _strength(start: Start, flow: Circulation, forces: Forces, power: float) -> SectionStrength:
    """Apply the rule, with a cantilever under the blade's own load as a floor.

    The rule says nothing between its radii, and at a high pitch it asks for next to nothing.
    """
    ship, propeller, rule = start.ship, start.propeller, start.strength
    size = (ship.rpm, start.diameter)
    if rule.method == "romsom":
        allowed = rule.allowed_stress_kp_cm2 or 0
        factors = list(zip(RULE_RADII, rule.bending_factors or (), rule.centrifugal_factors or (), strict=True))
        stresses = [theory.romsom_stress(x, allowed, *size, centrifugal) for x, _, centrifugal in factors]
        root, middle = (theory.romsom_section(x, power, propeller.blades, *size, allowed, *two) for x, *two in factors)
    else:
        allowed = (rule.material_factor or 0) * (rule.tensile_strength_kp_mm2 or 0)
        stresses = [theory.veritas_stress(x, allowed, *size, propeller.rake_deg) for x in RULE_RADII]
        # The paper takes the root's pitch at 0.3R, and allows 7 and 4 % for the corrections to come.
        pitches = (np.pi * X * np.tan(flow.beta_i))[[ROOT + 1, MIDDLE]] * (1.07, 1.04)
        root, middle = (
            theory.veritas_section(x, power, pitch, propeller.blades, ship.rpm, stress)
            for x, pitch, stress in zip(RULE_RADII, pitches, stresses, strict=True)
        )

    to_that_power = power / (2 * np.pi * ship.revolutions * forces.torque)
    moments = to_that_power * forces.bending_moments / propeller.blades
    needed = _CANTILEVER_SHARE * theory.cantilever_sections(X, moments, stresses)
    shares = np.array([root, middle]) / needed[[ROOT, MIDDLE]]
    if rule.method == "romsom" and (odd := (shares < _LIKE_A_CANTILEVER[0]) | (shares > _LIKE_A_CANTILEVER[1])).any():
        raise CatalogueError(
            f"strength.bending_factors gives {shares[odd][0]:.2g} times the thickness that the blade's load needs at "
            f"{RULE_RADII[odd.argmax()]}R. Read the charts again, or take the veritas method."
        )
    needed[[ROOT, MIDDLE]] = np.maximum(needed[[ROOT, MIDDLE]], (root, middle))
    return SectionStrength((root, middle), needed)


class Suction:
    """Equation 16 at each radius: by thin-section theory, or by the greatest s/l that the case reads from a chart."""

    def __init__(self, start: Start, flow: Circulation, cavitation_factor: float) -> None:
        propeller, paper = start.propeller, start.paper
        form = None if propeller.pressure_as_circular_arc else (paper.stations, paper.thickness_form)
        self._rises, self._lift_chord = speed_ups(form, propeller.mean_line), flow.lift_chord
        self._allowed = cavitation_factor * flow.sigma
        self._read = start.readings.by_radius("thickness_ratio")

    def chords(self, thickness: Array) -> Array:
        return np.where(np.isnan(self._read), self._computed(thickness), thickness / self._read)

    def middle_chord(self, needed_strength: float) -> float:
        """Find the chord at 0.6R that meets strength and cavitation at once. Each pass at least halves the error."""
        chord = 1.0
        for _ in range(40):
            chord = self.chords(np.full(len(X), needed_strength / np.sqrt(chord)))[MIDDLE]
        return float(chord)

    def check_readings(self, thickness: Array) -> list[str]:
        _, notes = read_or_computed("thickness_ratio", self._read, thickness / self._computed(thickness))
        return notes

    def _computed(self, thickness: Array) -> Array:
        return theory.chord_against_cavitation(thickness, self._lift_chord, self._allowed, self._rises)


def check_fairing(start: Start, blade: Scantlings) -> list[str]:
    """Refuse what the case has faired if a section is too weak, cavitates or makes a kink; note a slight kink."""
    faults = []
    weak = 1 - blade.thickness * np.sqrt(blade.chord) / blade.strength.needed
    short = 1 - blade.chord / blade.needed_chord
    for place, x in enumerate(RADII):
        thickness, chord = blade.thickness[place], blade.chord[place]
        if start.faired.thickness and weak[place] > _FAIRING:
            faults.append(
                f"faired.thickness at {x}R is {weak[place]:.1%} short of strength: "
                f"{thickness:.4g} m, where a chord of {chord:.4g} m needs {thickness / (1 - weak[place]):.4g} m."
            )
        if start.faired.chord and short[place] > _FAIRING:
            faults.append(
                f"faired.chord at {x}R is {short[place]:.1%} shorter than cavitation allows: "
                f"{chord:.4g} m, where a thickness of {thickness:.4g} m needs {blade.needed_chord[place]:.4g} m."
            )
    if faults:
        raise CatalogueError("\n".join(faults))
    notes = []
    for name, bounds in _KINKS.items():
        if getattr(start.faired, name):
            values = getattr(blade, name)
            notes += check_kinks(f"faired.{name}", values, kinks(X, values) / values, bounds)
    return notes
