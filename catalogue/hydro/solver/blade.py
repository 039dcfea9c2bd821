"""A propeller's blade: a table of sections, and the blade at any radius between them."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import chord_at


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
        """The sections at radii `x`, with nothing left out."""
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
        """Monotone interpolation; beyond the table a shape is held and a length continues in a straight line."""
        known = ~np.isnan(values).reshape(len(values), -1).any(axis=1)
        radii, values = self.r_over_r[known], values[known]
        inside: Array = PchipInterpolator(radii, values)(np.clip(x, radii[0], radii[-1]))
        if held:
            return inside
        slopes = np.diff(values) / np.diff(radii)
        return np.asarray(inside + slopes[0] * np.minimum(x - radii[0], 0) + slopes[-1] * np.maximum(x - radii[-1], 0))


def mid_chord_from_skew(r_over_r: Array, pitch: Array, skew_deg: Array) -> Array:
    """The distance along the pitch helix that a skew angle stands for, over the diameter."""
    return np.asarray(np.radians(skew_deg) * np.hypot(r_over_r / 2, pitch / (2 * np.pi)))


def skew_from_mid_chord(r_over_r: Array, pitch: Array, mid_chord: Array) -> Array:
    """The reverse, in degrees."""
    return mid_chord / mid_chord_from_skew(r_over_r, pitch, np.ones_like(r_over_r))
