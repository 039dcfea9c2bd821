"""A propeller's blade at any radius, the shapes of its sections, and thin-section theory.

Along a chord, x runs from 0 at the leading edge to 1 at the trailing edge.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import xlogy

from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import chord_at

_ANGLES = np.linspace(0, np.pi, 121)
STATIONS: Array = (1 - np.cos(_ANGLES)) / 2
"""Shapes are tabulated here, closer together towards both edges."""


@dataclass(frozen=True)
class Blade:
    """Lengths are over the diameter, and NaN marks what a table leaves out.

    `mid_chord` is the distance of the mid-chord behind the generator line, along the pitch helix. `camber` (over the
    chord, from the pitch line) and `thickness_form` (over the greatest thickness) have a row of stations a radius.
    """

    blades: int
    hub_ratio: float
    mean_line: str
    r_over_r: Array
    chord: Array
    pitch: Array
    thickness: Array
    mid_chord: Array
    rake: Array
    camber: Array
    thickness_form: Array

    def at(self, x: Array) -> "Blade":
        """Return the sections at radii `x`, with nothing left out."""
        return Blade(
            self.blades,
            self.hub_ratio,
            self.mean_line,
            x,
            chord_at(self.r_over_r, self.chord, x),
            self._along(self.pitch, x),
            np.maximum(self._along(self.thickness, x), 0),
            self._along(self.mid_chord, x),
            self._along(self.rake, x),
            self._along(self.camber, x, held=True),
            self._along(self.thickness_form, x, held=True),
        )

    def _along(self, values: Array, x: Array, *, held: bool = False) -> Array:
        """Interpolate monotonically. Beyond the table a shape is held and a length continues in a straight line."""
        known = ~np.isnan(values).reshape(len(values), -1).any(axis=1)
        radii, values = self.r_over_r[known], values[known]
        inside: Array = PchipInterpolator(radii, values)(np.clip(x, radii[0], radii[-1]))
        if held:
            return inside
        slopes = np.diff(values) / np.diff(radii)
        return np.asarray(inside + slopes[0] * np.minimum(x - radii[0], 0) + slopes[-1] * np.maximum(x - radii[-1], 0))


def mid_chord_from_skew(r_over_r: Array, pitch: Array, skew_deg: Array) -> Array:
    """Return the distance along the pitch helix that a skew angle stands for, over the diameter."""
    return np.asarray(np.radians(skew_deg) * np.hypot(r_over_r / 2, pitch / (2 * np.pi)))


def skew_from_mid_chord(r_over_r: Array, pitch: Array, mid_chord: Array) -> Array:
    """Return the skew in degrees."""
    return mid_chord / mid_chord_from_skew(r_over_r, pitch, np.ones_like(r_over_r))


def mean_line(name: str, x: Array = STATIONS) -> Array:
    """Return the camber over greatest camber. The NACA lines carry an even load up to the fraction `a` of the chord.

    A flat-faced section without ordinates is taken as a circular arc. KH18's are not published, and a = 0.8 stands in.
    """
    if name in ("circular", "flat-face"):
        return np.asarray(4 * x * (1 - x))
    a = _even_load_extent(name)
    return np.asarray(_even_load_line(a, x) / _even_load_line(a, np.linspace(0.4, 0.6, 2001)).max())


def _even_load_line(a: float, x: Array) -> Array:
    def unclosed(x: Array) -> Array:
        def integral(u: Array) -> Array:
            return np.asarray(xlogy(u**2, np.abs(u)) / 2 - u**2 / 4)

        taper = -xlogy(1 - x, 1 - x) if a == 1 else (integral(a - x) - integral(1 - x)) / (1 - a)
        return np.asarray(taper - xlogy(x, x))

    nose, tail = unclosed(np.array([0.0, 1.0]))
    return np.asarray(unclosed(x) - nose - (tail - nose) * x)


def plain_thickness(x: Array = STATIONS) -> Array:
    """Return the thickness form for a section without ordinates: an elliptic nose and a parabolic tail."""
    return np.asarray(np.where(x < 0.45, np.sqrt(np.maximum(1 - (1 - x / 0.45) ** 2, 0)), 1 - ((x - 0.45) / 0.55) ** 2))


def from_ordinates(position: Array, ordinate: Array, thickest: float) -> Array:
    """Return the ordinates at the stations. `position` runs from −1 (trailing edge) through 0 (thickest) to 1."""
    stations = np.where(thickest > STATIONS, 1 - STATIONS / thickest, (thickest - STATIONS) / (1 - thickest))
    return np.asarray(PchipInterpolator(position, ordinate)(stations))


def lifted_face(heights: tuple[float, float], lengths: tuple[float, float]) -> Array:
    """Return a flat face that curves up as a parabola to the given heights at the leading and the trailing edge."""
    face: Array = np.zeros(len(STATIONS))
    for height, length, distance in zip(heights, lengths, (STATIONS, 1 - STATIONS), strict=True):
        if length > 0:
            face += height * np.maximum(1 - distance / length, 0) ** 2
    return face


def slope_series(camber: Array, terms: int) -> Array:
    """Return Glauert's Bn for mean lines at the stations (last axis): slope = Σ Bn·cos nθ, x = (1 − cos θ)/2."""
    slope = np.diff(camber) / np.diff(STATIONS)
    middle = (_ANGLES[1:] + _ANGLES[:-1]) / 2
    orders = np.arange(terms)
    return np.asarray(slope @ np.cos(np.outer(middle, orders)) * np.where(orders == 0, 1, 2) / len(middle))


def zero_lift_angle(camber: Array) -> Array:
    """Return how far below its nose-to-tail line a thin section gives no lift, in radians; camber over chord."""
    series = slope_series(camber, 2)
    return np.asarray(series[..., 1] / 2 - series[..., 0] + camber[..., -1] - camber[..., 0])


def speed_ups(thickness_form: tuple[Array, Array] | None, line: str) -> Array:
    """Return the rise in velocity per unit of t/c, and of CL, on the back of a thin section with shock-free entry.

    The form is its stations and ordinates, or None for a circular arc. The outer tenths are left out, for the theory
    does not hold near the edges.
    """
    x = np.linspace(0.1, 0.9, 81)
    if thickness_form is None:
        thickness = 2 / np.pi * (2 + (1 - 2 * x) * np.log(x / (1 - x)))
    else:
        orders, angle = np.arange(1, 6), np.arccos(1 - 2 * x)
        series = np.linalg.lstsq(np.sin(np.outer(np.arccos(1 - 2 * thickness_form[0]), orders)), thickness_form[1])[0]
        thickness = np.sin(np.outer(angle, orders)) @ (orders * series) / np.sin(angle)
    if line == "circular":
        return np.array([thickness, 2 / np.pi * np.sqrt(x * (1 - x))])
    a = _even_load_extent(line)
    return np.array([thickness, np.where(x <= a, 1, (1 - x) / max(1 - a, 1e-9)) / (2 * (1 + a))])


def _even_load_extent(line: str) -> float:
    return 1.0 if line == "naca-a1.0" else 0.8
