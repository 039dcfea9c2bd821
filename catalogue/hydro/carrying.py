"""Carrying a known curve to other particulars, as engineers do with a stock propeller's.

A guide, such as a series, says how KT and KQ change between the two sets of particulars. What the known curve has over
the guide is kept: at the same share of the zero-thrust J, and in proportion to the value at rest.
"""

from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.curve_set import HIGHEST_J, Curves
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import derivative, evaluate

PITCH_REACH, AREA_REACH = 0.30, 0.25
"""A curve is carried this far in each ratio alone."""
UNSTATED_BAND = 0.01
"""A published curve states no band, yet is not exact. This share stands in for one when it is carried."""
_NEWTON_STEPS = 8


def distance(pitch_change: Real, area_change: Real) -> Array:
    """Return the distance between two sets of particulars, where 1 is as far as a curve is carried."""
    return np.asarray(np.hypot(pitch_change / PITCH_REACH, area_change / AREA_REACH))


@dataclass(frozen=True)
class Drift:
    """The 95 % error of carrying per unit of each ratio, as a share of the mean of the value and the value at rest."""

    per_pitch: float
    per_area: float

    def share(self, pitch_change: Array, area_change: Array) -> Array:
        return np.asarray(self.per_pitch * np.abs(pitch_change) + self.per_area * np.abs(area_change))


def zero_thrust(guide: Curves, pitch_ratio: Array) -> Array:
    """Use Newton's method: a series' KT is nearly straight there, and ends within a fifth of its pitch ratio."""
    j, slope = 1.05 * pitch_ratio, derivative(guide.polynomials.kt)
    for _ in range(_NEWTON_STEPS):
        j = j - guide.kt(j) / evaluate(slope, j)
    return j


def carry(known: Curves, guide_here: Curves, guide_there: Curves, *, stretch: Array, doubt: Array) -> Curves:
    """Carry the known curves. All three sets are of one degree, and open or ducted alike.

    `stretch` is the ratio of the guide's zero-thrust J; `doubt` is a share.
    """
    here, there = guide_here.polynomials, guide_there.polynomials
    gains = Pair(there.kt[0] / here.kt[0], there.kq[0] / here.kq[0])
    moved, moved_guide = known.stretched(stretch, gains), guide_here.stretched(stretch, gains)
    polynomials = np.array(there) + np.array(moved.polynomials) - np.array(moved_guide.polynomials)
    half_widths = doubt / 2 * polynomials
    half_widths[:, 0] *= 2
    if moved.half_widths is not None:
        half_widths += np.array(moved.half_widths)
    j_max = np.minimum(moved.j_max, HIGHEST_J)
    nozzle = None
    if guide_there.nozzle is not None and moved.nozzle is not None and moved_guide.nozzle is not None:
        nozzle = guide_there.nozzle + moved.nozzle - moved_guide.nozzle
    return Curves(Pair(*polynomials), Pair(*half_widths), moved.j_min, j_max, known.scaled, nozzle)
