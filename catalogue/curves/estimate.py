"""A curve estimated from geometry, with the uncertainty that validation found, for blades like those validated."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from sqlalchemy import Connection

from catalogue.curves.geometry import given_blade, named_blade, pitch_of
from catalogue.curves.labels import with_parent
from catalogue.curves.like import family_to_carry
from catalogue.curves.ranges import EXTRAPOLATE
from catalogue.curves.request import Choice, EstimateRequest
from catalogue.curves.tabulation import NO_PEAK, Curve, j_grid, j_over
from catalogue.errors import CatalogueError, InputError, OutOfRangeError
from catalogue.hydro import carrying
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.carrying import AREA_REACH, PITCH_REACH, UNSTATED_BAND
from catalogue.hydro.fitting.least_squares import fit_terms
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.openwater import efficiency
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.hydro.polynomials import Term
from catalogue.hydro.solver.blade import Blade, skew_from_mid_chord
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Constants, Solver
from catalogue.messages import joined, say
from catalogue.store.names import find_propeller
from catalogue.store.regressions import method_constants
from catalogue.table import Table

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

BEYOND_ZERO = 0.15
"""A stored estimate holds this far past zero thrust, so that it can be interpolated with curves that end later."""
_CALIBRATED_MEAN_LINES = ("flat-face", "kh18")
_J_DEGREE = 4
_BLOCK = 500
_VALIDATED_SKEW, _MOST_SKEW = 26.0, 45.0
_DOUBTFUL_SKEW = 12.0
"""This many degrees beyond the validated skew add as much doubt as the solver has otherwise."""


@dataclass(frozen=True)
class Method:
    """The solver's constants, and the 95 % half-widths over the bollard values as quadratics in J / zero-thrust J.

    The band was found on the sections that the solver is calibrated for. `other_sections` widens it for the rest.
    """

    constants: Constants
    band: Array
    other_sections: float = 1.0

    @classmethod
    def stored(cls, connection: Connection) -> "Method":
        band = method_constants(connection, "uncertainty")
        coefficients = [[band[f"{quantity}_{power}"] for quantity in ("kt", "kq")] for power in range(3)]
        return cls(Constants(**method_constants(connection, "solver")), np.array(coefficients), band["other_sections"])

    def half_widths(self, mean_line: str, bollard: Array, loading: Array) -> Array:
        widening = 1.0 if mean_line in _CALIBRATED_MEAN_LINES else self.other_sections
        return np.asarray(widening * bollard.reshape(2, 1) * polyval(loading, self.band))


class Correction:
    """The solver's error on a tested relative, kept at the same share of the zero-thrust J.

    It is scaled in proportion to the value at rest.
    """

    def __init__(self, connection: Connection, name: str, blade: Blade, constants: Constants, reynolds: float) -> None:
        """A group is taken at the pitch ratio nearest to the blade's."""
        propeller = find_propeller(connection, name)
        self.name: str = propeller.name
        family = family_to_carry(connection, propeller, Choice(), scaled=False)
        area, pitch = family.start(np.array([pitch_of(blade) / (propeller.pitch_07_factor or 1.0)]))
        self._test = family.parent.answer(area, pitch)
        curve = family.parent.regressions[self._test.leading.item()]
        if curve.basis == "estimated":
            raise CatalogueError(f"The curve of {self.name} is itself an estimate, so it cannot correct the solver.")
        _, theirs = named_blade(connection, self.name, pitch.item())
        self._solver = Solver(Lattice(theirs), constants, curve.reynolds or reynolds)
        self._zero, self._at_rest = self._solver.zero_thrust(), np.array(self._solver.open_water(np.zeros(1)))
        self._tested = self._test.curves.j_min.item() / self._zero, self._test.curves.j_end.item() / self._zero
        distance = carrying.distance(pitch_of(blade) - pitch_of(theirs), _area_of(blade) - _area_of(theirs)).item()
        self._unlikeness = np.hypot(distance / 2, _difference_in_shape(blade, theirs))
        self.too_far: list[str] = []
        if blade.blades != theirs.blades:
            self._unlikeness += 1
            self.too_far.append(f"{self.name} has {theirs.blades} blades, not {blade.blades}.")
        elif distance > 1:
            self.too_far.append(
                f"{self.name} (pitch ratio {pitch_of(theirs):.3g}, area ratio {_area_of(theirs):.3g}) is too far from "
                f"this blade ({pitch_of(blade):.3g}, {_area_of(blade):.3g}). A relative lies within {PITCH_REACH:.2f} "
                f"in pitch ratio or {AREA_REACH:.2f} in area ratio, and less in both at once."
            )

    def at(self, loading: Array, at_rest: Array, solver_band: Array) -> tuple[Array, Array]:
        """Return what to add to KT and KQ at J over the zero-thrust J, and the half-widths then.

        The band runs from the test's own, for the same blade, to the solver's for an unrelated one or an untested J.
        """
        nearest, curves = np.clip(loading, *self._tested), self._test.curves
        j, gain = nearest * self._zero, at_rest / self._at_rest
        measured = np.array(curves.at(j))
        unstated = UNSTATED_BAND * (measured + self._at_rest) / 2
        test_band = gain * (np.array(curves.uncertainty(j)) if self._test.has_uncertainty.item() else unstated)
        doubt = np.minimum(self._unlikeness + 3 * np.abs(loading - nearest), 1.0)
        return gain * (measured - self._solver.open_water(j)), np.hypot(test_band, doubt * solver_band)

    def notes(self, zero_thrust: float) -> list[str]:
        name, (start, end) = self.name, np.multiply(self._tested, zero_thrust)
        notes = [f"Corrected by the solver's error on {name}, whose test stands for J {start:.2f} to {end:.2f} here."]
        if self._unlikeness >= 1:
            notes.append(f"The blade differs so much from that of {name} that the correction does not narrow the band.")
        return notes


def requested_estimate(connection: Connection, request: EstimateRequest) -> Curve:
    name, blade, notes = _blade_of(connection, request)
    method, reynolds, like = Method.stored(connection), request.reynolds or REFERENCE_REYNOLDS, request.like
    correction = None if like is None else Correction(connection, like, blade, method.constants, reynolds)
    return estimate(method, name, blade, request.j, reynolds, request.extrapolate, correction, notes)


def _blade_of(connection: Connection, request: EstimateRequest) -> tuple[str, Blade, list[str]]:
    """Return its name, the blade, and the notes on its file. Text is a name, unless an option describes a file."""
    stated = ("blades", "hub_ratio", "mean_line", "diameter_m")
    given = {name: value for name in stated if (value := getattr(request, name)) is not None}
    if isinstance(request.geometry, str) and not (given or request.sheet or request.column):
        return *named_blade(connection, request.geometry, request.pitch_ratio), []
    if request.pitch_ratio is not None:
        raise InputError(say("`pitch_ratio` goes with a catalogued group; a geometry file has its own pitch."))
    # A catalogued blade, or a design, is spared the time that the readers take to load.
    from catalogue.readers.blade_file import read_geometry
    from catalogue.readers.tables.layout import Layout

    path = Path(request.geometry)
    sections, whole, notes = read_geometry(path, given, Layout(request.sheet, request.column))
    return path.name, given_blade(sections, whole), notes


def estimate(
    method: Method,
    name: str,
    blade: Blade,
    j: ArrayLike | None,
    reynolds: float = REFERENCE_REYNOLDS,
    extrapolate: bool = False,
    correction: Correction | None = None,
    file_notes: Sequence[str] = (),
) -> Curve:
    asked = None if j is None else np.asarray(j, dtype=float)
    unvalidated, notes = outside_validation(blade)
    if correction:
        unvalidated += correction.too_far
    if unvalidated and not extrapolate:
        raise OutOfRangeError(joined("\n", [*unvalidated, EXTRAPOLATE]))
    solver = Solver(Lattice(blade), method.constants, reynolds)
    zero, bollard = solver.zero_thrust(), np.array(solver.open_water(np.zeros(1)))
    widening = widening_for_skew(blade)

    def values_and_bands(at: Array) -> Array:
        values = np.array(solver.open_water(at))
        band = widening * method.half_widths(blade.mean_line, bollard, at / zero)
        added, band = correction.at(at / zero, bollard, band) if correction else (0.0, band)
        return np.vstack([values + added, band])

    end = zero
    if correction:
        end = bracketed_root(lambda at: values_and_bands(at)[0], np.array([0.6 * zero]), np.array([1.35 * zero])).item()
        if np.isnan(end):
            raise CatalogueError(say("The test of the propeller named as `like` does not match its stored geometry."))
    if asked is not None and asked.max() > end + 1e-9 and not extrapolate:
        raise OutOfRangeError(
            say("J {:g} is past {:.4f}, where thrust falls to zero.\n{}", asked.max(), end, EXTRAPOLATE)
        )
    labels = {
        "name": name,
        "series": None,
        "source": "estimates",
        "blades": blade.blades,
        "area_ratio": _area_of(blade),
        "pitch_ratio": np.pi * solver.lattice.advance,
    }
    words = {"pitch_basis": "0.7r", "area_basis": "expanded", "reynolds": reynolds, "caution": " ".join(notes) or None}

    def columns(at: Array) -> dict[str, Array]:
        flat = at.ravel()
        blocks = [values_and_bands(flat[start : start + _BLOCK]) for start in range(0, flat.size, _BLOCK)]
        kt, kq, kt_band, kq_band = np.hstack(blocks)
        found = {"j": flat, "kt": kt, "kq": kq, "eta": efficiency(flat, kt, kq), "basis": "estimated"}
        found |= {"kt_uncertainty": kt_band, "kq_uncertainty": kq_band, "ktn": np.nan}
        found |= {"extrapolated": (flat > end + 1e-9) | bool(unvalidated)} | labels | words
        return {name: np.broadcast_to(values, flat.shape).reshape(at.shape) for name, values in found.items()}

    parent, rows_at = correction.name if correction else None, j_grid(0.0, end) if asked is None else asked

    def peak() -> Curve:
        best = minimize_scalar(lambda at: -float(columns(np.array(at))["eta"]), bounds=(0.3 * end, end))
        is_peak = np.array(0.31 * end < best.x < 0.999 * end)
        at_best = with_parent(columns(np.array(best.x)) | {"is_peak": is_peak}, parent)
        return Curve(at_best, () if is_peak else (NO_PEAK,), _whole=whole)

    def whole(step: float) -> Table:
        return Table(with_parent(columns(j_over(0.0, end, rows_at, step)), parent))

    said = (*file_notes, *(correction.notes(zero) if correction else []), *unvalidated, *notes)
    return Curve(with_parent(columns(rows_at), parent), said, peak, _whole=whole)


def sample(solver: Solver) -> Array:
    """Return J, KT and KQ from rest to beyond zero thrust, for `stored_terms`."""
    j = np.linspace(0, solver.zero_thrust() + BEYOND_ZERO, 25)
    return np.array([j, *solver.open_water(j)])


def stored_terms(method: Method, mean_line: str, samples: dict[float, Array]) -> list[Term]:
    """Fit polynomials to the samples of each nominal pitch ratio: the curve, its uncertainty and its limit in J."""
    pitch_degree = min(len(samples) - 1, 3)
    points, limits = [], []
    for pitch, (j, kt, kq) in samples.items():
        end = np.interp(0, -kt, j)
        band = method.half_widths(mean_line, np.array([kt[0], kq[0]]), j / end)
        points.append([j, np.full_like(j, pitch), kt, kq, *band])
        limits.append([0.0, pitch, j[-1]])
    j, pitch_ratio, *values = np.hstack(points)
    degrees = {"kt": _J_DEGREE, "kq": _J_DEGREE, "kt_uncertainty": 2, "kq_uncertainty": 2}
    terms = [
        term
        for (quantity, degree), column in zip(degrees.items(), values, strict=True)
        for term in fit_terms(quantity, j, pitch_ratio, column, degree, pitch_degree)
    ]
    nowhere, pitches, ends = np.array(limits).T
    return terms + fit_terms("j_max", nowhere, pitches, ends, 0, min(pitch_degree, 1))


def outside_validation(blade: Blade) -> tuple[list[str], list[str]]:
    """Say what rules the blade out, and what only calls for care. The limits lie just beyond the validated blades."""
    sections, middle = blade.at(_judged_radii(blade)), blade.at(np.array([0.7]))
    skew = _extent_of_skew(blade)
    limits = [
        ("Blade number", blade.blades, 3, 7),
        ("Expanded area ratio", _area_of(blade), 0.28, 1.1),
        ("Hub ratio", blade.hub_ratio, 0.14, 0.35),
        ("Extent of skew in degrees", skew, 0, _MOST_SKEW),
        ("At r/R 0.7, pitch over diameter", middle.pitch[0], 0.48, 1.7),
        ("At r/R 0.7, thickness over chord", middle.thickness[0] / middle.chord[0], 0.02, 0.12),
    ]
    cambers = np.take_along_axis(sections.camber, np.abs(sections.camber).argmax(axis=1)[:, None], axis=1)[:, 0]
    for radius, pitch, rake, camber in zip(blade.r_over_r, sections.pitch, sections.rake, cambers, strict=True):
        limits.append((f"At r/R {radius:g}, pitch over that at 0.7R", pitch / middle.pitch[0], 0.5, 1.4))
        limits.append((f"At r/R {radius:g}, rake over diameter", rake, -0.1, 0.15))
        if blade.mean_line != "flat-face":
            limits.append((f"At r/R {radius:g}, camber over chord", camber, -0.01, 0.08))
    outside = [
        f"{what} is {value:.3g}, outside what the solver was validated for ({low:g} to {high:g})."
        for what, value, low, high in limits
        if not low <= value <= high
    ]
    care = f"The skew is {skew:.0f}°, so the band is wider: no validated blade has over {_VALIDATED_SKEW:.0f}°."
    return outside, [care] if _VALIDATED_SKEW < skew <= _MOST_SKEW else []


def widening_for_skew(blade: Blade) -> float:
    """Return the factor on the band of a blade with more skew than any that was validated."""
    return float(np.hypot(1, max(_extent_of_skew(blade) - _VALIDATED_SKEW, 0) / _DOUBTFUL_SKEW))


def _area_of(blade: Blade) -> float:
    return expanded_area_ratio(blade.r_over_r, blade.chord, blade.blades, blade.hub_ratio)


def _difference_in_shape(one: Blade, other: Blade) -> float:
    """Return a measure that is 1 where blades are no relatives. Another kind of section counts as much."""

    def shape(blade: Blade) -> dict[str, Array]:
        at = blade.at(_RADII)
        return {
            "pitch": at.pitch / pitch_of(blade),
            "outline": at.chord / at.chord.mean(),
            "thickness": at.thickness,
            "rake": at.rake,
            "camber": at.camber.max(axis=1),
            "skew_deg": skew_from_mid_chord(_RADII, at.pitch, at.mid_chord),
            "hub": np.array(blade.hub_ratio),
        }

    ours, theirs = shape(one), shape(other)
    squares = [np.mean((ours[name] - theirs[name]) ** 2) / scale**2 for name, scale in _UNRELATED.items()]
    return float(np.sqrt(sum(squares) + (one.mean_line != other.mean_line)))


def _judged_radii(blade: Blade) -> Array:
    return np.clip(blade.r_over_r, 0.25, 0.95)


def _extent_of_skew(blade: Blade) -> float:
    x = _judged_radii(blade)
    sections = blade.at(x)
    return float(np.ptp(skew_from_mid_chord(x, sections.pitch, sections.mid_chord)))
