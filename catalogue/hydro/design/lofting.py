"""By rule, what the 1956 report fairs by eye: thickness and outline along the radius, and the trailing edge.

x is r/R, and lengths are in m. Each result changes continuously with what it is given.
"""

from itertools import combinations

import numpy as np
from scipy.optimize import brentq

from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import expanded_area_ratio

_WIDEST_BETWEEN = (0.5, 0.8)
_SHARPNESS = 40
_OUTER_PART = 0.7
_NARROWEST_ROOT = 0.75
"""A widened blade's root keeps this share of the longest chord. The paper's tanker has 0.77."""
_EDGE_OVER_DIAMETER, _EDGE_OVER_THICKNESS = 8 / 6700, 14 / 266
"""The trailing edges of the paper's Table 7: 8 mm on a propeller of 6.7 m, and 14 mm on the section of 266 mm."""


def faired_thickness(x: Array, root: float, middle: float, tip: float) -> Array:
    """Return a parabola through the thicknesses at 0.2R, 0.6R and the tip, and nowhere thinner than further out."""
    return tapering(np.maximum(np.polyval(np.polyfit([0.2, 0.6, 1], [root, middle, tip], 2), x), tip))


def tapering(thickness: Array) -> Array:
    """Make each section at least as thick as those outside it."""
    return np.maximum.accumulate(thickness[::-1])[::-1]


def faired_chords(x: Array, least: Array) -> Array:
    """Fair a parabola from the root to the outer half's longest chord and an ellipse beyond, never below `least`."""
    outer_half = x >= _WIDEST_BETWEEN[0]
    widest, longest = _radius_of_longest(x[outer_half], least[outer_half]), least[outer_half].max()
    root = max(least[0], min(least[1], 2 * least[1] - longest))
    inner = longest - (longest - root) * ((widest - x) / (widest - x[0])) ** 2
    outer = longest * np.sqrt(1 - (np.maximum(x - widest, 0) / (1 - widest)) ** 2)
    return _without_waist(x, np.maximum(np.where(x < widest, inner, outer), least))


def widened(x: Array, chord: Array, area_ratio: float, blades: int, diameter: float) -> Array:
    """Widen a blade to at least this area ratio. The outer part, which cavitates, grows first; the root follows."""
    root_share = chord[0] / chord.max()

    def grown(factor: float) -> Array:
        at_root = max(factor * min(_NARROWEST_ROOT / root_share, 1), 1)
        return _without_waist(x, chord * np.interp(x, [x[0], _OUTER_PART], [at_root, factor]))

    def area(factor: float) -> float:
        return expanded_area_ratio(x, grown(factor) / diameter, blades, x[0])

    if (lacking := area_ratio / area(1)) <= 1:
        return chord
    return grown(brentq(lambda factor: area(factor) - area_ratio, 1, 2 * lacking, xtol=1e-7))


def _without_waist(x: Array, chord: Array) -> Array:
    """No chord is shorter than the straight line between any two others on either side of it."""
    filled = chord.copy()
    for inner, outer in combinations(range(len(x)), 2):
        between = slice(inner + 1, outer)
        filled[between] = np.maximum(filled[between], np.interp(x[between], x[[inner, outer]], chord[[inner, outer]]))
    return filled


def _radius_of_longest(x: Array, chord: Array) -> float:
    """Return a weighted mean, since the place of the very longest jumps when two chords are nearly equal."""
    return float(np.clip(np.average(x, weights=(chord / chord.max()) ** _SHARPNESS), *_WIDEST_BETWEEN))


def usual_trailing_edge(thickness: Array, diameter: float) -> Array:
    """Return the edge's thickness for sections of this greatest thickness, in the proportions of the paper's tanker."""
    return np.asarray(np.maximum(_EDGE_OVER_DIAMETER * diameter, _EDGE_OVER_THICKNESS * thickness))


def with_trailing_edge(stations: Array, thickness: Array, edge: Array) -> Array:
    """Return the thicknesses (radii, stations) with the tail filled out by a tangent from an edge of this thickness.

    The edge is never thinner than the form's own, nor thicker than the section.
    """
    edge = np.clip(edge, thickness[:, -1], thickness.max(axis=1))[:, None]
    to_the_edge = 1 - stations
    slopes = (thickness[:, :-1] - edge) / to_the_edge[:-1]
    behind_touch = stations > stations[slopes.argmax(axis=1)][:, None]
    return np.where(behind_touch, edge + slopes.max(axis=1, keepdims=True) * to_the_edge, thickness)
