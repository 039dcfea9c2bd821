"""The solver's error on a tested propeller, as a correction to its estimate for a blade like that one."""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from catalogue.errors import CatalogueError
from catalogue.hydro import carrying
from catalogue.hydro.arrays import Array
from catalogue.hydro.carrying import AREA_REACH, PITCH_REACH, UNSTATED_BAND
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.hydro.solver.blade import Blade, skew_from_mid_chord
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Constants, Solver
from catalogue.query.curves.geometry import named_blade
from catalogue.query.curves.like import family_to_carry
from catalogue.query.curves.subject import Choice
from catalogue.store.names import find_propeller

_RADII = np.linspace(0.35, 0.95, 7)
_UNRELATED = {
    "pitch": 0.1,
    "outline": 0.2,
    "thickness": 0.015,
    "camber": 0.01,
    "skew_deg": 12.0,
    "rake": 0.15,
    "hub": 0.15,
}
"""Blades are no relatives if they differ by this much, RMS along the radius. The pitch is over that at 0.7R, the
outline is the chord over its mean, and thickness and rake are over the diameter."""


@dataclass(frozen=True)
class Relative:
    """A tested propeller with its blade. `reynolds` is that of its curve, if known."""

    name: str
    blade: Blade
    curves: Curves
    has_band: bool
    reynolds: float | None


def relative_of(connection: Connection, name: str, blade: Blade) -> Relative:
    """A group is taken at the pitch ratio nearest to the blade's."""
    propeller = find_propeller(connection, name)
    family = family_to_carry(connection, propeller, Choice(), scaled=False)
    area, pitch = family.start(np.array([_pitch(blade) / (propeller.pitch_07_factor or 1.0)]))
    answer = family.parent.answer(area, pitch)
    curve = family.parent.regressions[answer.leading.item()]
    if curve.basis == "estimated":
        raise CatalogueError(f"The curve of {propeller.name} is itself an estimate, so it cannot correct the solver.")
    its_blade = named_blade(connection, propeller.name, pitch.item())[1]
    return Relative(propeller.name, its_blade, answer.curves, bool(answer.has_uncertainty.item()), curve.reynolds)


class Correction:
    """The relative's error is kept at the same share of the zero-thrust J, and in proportion to the value at rest."""

    def __init__(self, relative: Relative, blade: Blade, constants: Constants, reynolds: float | None) -> None:
        self._relative, theirs = relative, relative.blade
        self._solver = Solver(Lattice(theirs), constants, relative.reynolds or reynolds or REFERENCE_REYNOLDS)
        self._zero, self._at_rest = self._solver.zero_thrust(), np.array(self._solver.open_water(np.zeros(1)))
        self._tested = relative.curves.j_min.item() / self._zero, relative.curves.j_end.item() / self._zero
        distance = carrying.distance(_pitch(blade) - _pitch(theirs), area_of(blade) - area_of(theirs)).item()
        self.too_far = _too_far(relative, blade, distance)
        self._unlikeness = np.hypot(distance / 2, _difference_in_shape(blade, theirs)) + (blade.blades != theirs.blades)

    def at(self, loading: Array, at_rest: Array, solver_band: Array) -> tuple[Array, Array]:
        """What to add to KT and KQ at J over the zero-thrust J, and the half-widths then.

        The band runs from the test's own, for the same blade, to the solver's for an unrelated one or an untested J.
        """
        nearest, curves = np.clip(loading, *self._tested), self._relative.curves
        j, gain = nearest * self._zero, at_rest / self._at_rest
        measured = np.array(curves.at(j))
        unstated = UNSTATED_BAND * (measured + self._at_rest) / 2
        test_band = gain * (np.array(curves.uncertainty(j)) if self._relative.has_band else unstated)
        doubt = np.minimum(self._unlikeness + 3 * np.abs(loading - nearest), 1.0)
        return gain * (measured - self._solver.open_water(j)), np.hypot(test_band, doubt * solver_band)

    def notes(self, zero_thrust: float) -> list[str]:
        name, (start, end) = self._relative.name, np.multiply(self._tested, zero_thrust)
        notes = [f"Corrected by the solver's error on {name}, whose test stands for J {start:.2f} to {end:.2f} here."]
        if self._unlikeness >= 1:
            notes.append(f"The blade differs so much from that of {name} that the correction does not narrow the band.")
        return notes


def area_of(blade: Blade) -> float:
    return expanded_area_ratio(blade.r_over_r, blade.chord, blade.blades, blade.hub_ratio)


def _pitch(blade: Blade) -> float:
    return blade.at(np.array([0.7])).pitch.item()


def _too_far(relative: Relative, blade: Blade, distance: float) -> list[str]:
    theirs = relative.blade
    if blade.blades != theirs.blades:
        return [f"{relative.name} has {theirs.blades} blades, not {blade.blades}."]
    if distance <= 1:
        return []
    return [
        f"{relative.name} (pitch ratio {_pitch(theirs):.3g}, area ratio {area_of(theirs):.3g}) is too far from this "
        f"blade ({_pitch(blade):.3g}, {area_of(blade):.3g}). A relative lies within {PITCH_REACH:.2f} in pitch ratio "
        f"or {AREA_REACH:.2f} in area ratio, and less in both at once."
    ]


def _difference_in_shape(one: Blade, other: Blade) -> float:
    """1 where blades are no relatives. Another kind of section counts as much."""

    def shape(blade: Blade) -> dict[str, Array]:
        at = blade.at(_RADII)
        skew = skew_from_mid_chord(_RADII, at.pitch, at.mid_chord)
        return {
            "pitch": at.pitch / _pitch(blade),
            "outline": at.chord / at.chord.mean(),
            "thickness": at.thickness,
            "rake": at.rake,
            "camber": at.camber.max(axis=1),
            "skew_deg": skew,
            "hub": np.array(blade.hub_ratio),
        }

    ours, theirs = shape(one), shape(other)
    squares = [np.mean((ours[name] - theirs[name]) ** 2) / scale**2 for name, scale in _UNRELATED.items()]
    return float(np.sqrt(sum(squares) + (one.mean_line != other.mean_line)))
