"""A blade's radial distributions between the tabulated radii, and integrals over them."""

import numpy as np

from catalogue.hydro.arrays import Array

_SHARP_KINKS = {"pitch": 0.1, "chord": 0.25, "thickness": 0.25}
"""These are shares of the value. No published blade in the catalogue has one this large, short of its rounded tip."""


def _with_tip(r_over_r: Array, chord: Array) -> tuple[Array, Array]:
    """A table that stops short of the tip is closed with a chord of zero."""
    return (np.append(r_over_r, 1.0), np.append(chord, 0.0)) if r_over_r[-1] < 1 else (r_over_r, chord)


def chord_at(r_over_r: Array, chord: Array, x: Array) -> Array:
    """Interpolate the chords in √(1 − r/R), which gives the round tip that a table's last interval hides."""
    from scipy.interpolate import PchipInterpolator

    r_over_r, chord = _with_tip(r_over_r, chord)
    inside = PchipInterpolator(np.sqrt(1 - r_over_r[::-1]), chord[::-1])(np.sqrt(1 - np.maximum(x, r_over_r[0])))
    slope = (chord[1] - chord[0]) / (r_over_r[1] - r_over_r[0])
    return np.asarray(np.maximum(inside + slope * np.minimum(x - r_over_r[0], 0), 0))


def span_integral(r_over_r: Array, values: Array, hub_ratio: float) -> float:
    """Return the integral over r/R, from hub to tip, of what closes at the tip as a chord does."""
    x = 1 - np.linspace(np.sqrt(1 - hub_ratio), 0, 401) ** 2
    return float(np.trapezoid(chord_at(r_over_r, values, x), x))


def expanded_area_ratio(r_over_r: Array, chord_over_d: Array, blades: int, hub_ratio: float) -> float:
    """Return AE/A0 from the chords, outside the hub."""
    return 2 * blades / np.pi * span_integral(r_over_r, chord_over_d, hub_ratio)


def mean_pitch(r_over_r: Array, pitch: Array, hub_ratio: float) -> float:
    """Return the pitch averaged from hub to tip with the radius as weight, in the unit of `pitch`."""
    from scipy.interpolate import CubicSpline

    x = np.linspace(hub_ratio, 1.0, 401)
    return float(np.trapezoid(CubicSpline(r_over_r, pitch)(x) * x, x) / np.trapezoid(x, x))


def kinks(x: Array, values: Array) -> Array:
    """Return how far each value lies from the straight line between its neighbours; 0 at both ends."""
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    return np.pad(np.abs(values[1:-1] - values[:-2] - share * (values[2:] - values[:-2])), 1)


def likely_slips(x: Array, **columns: Array) -> list[tuple[str, float]]:
    """Return each of `pitch`, `chord` and `thickness` that has a sharp kink, with the radius of its sharpest."""
    found = []
    for name, values in columns.items():
        judged = np.isfinite(values) & (x <= 0.95)
        radii, known = x[judged], values[judged]
        if len(known) > 2 and ((off := kinks(radii, known)) > _SHARP_KINKS[name] * known).any():
            found.append((name, float(radii[off.argmax()])))
    return found
