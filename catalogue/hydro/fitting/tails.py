"""The end of a test, where programs write what was not measured. The points are in order of J."""

from dataclasses import replace

import numpy as np

from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.fitting.fairing import Points
from catalogue.hydro.openwater import Pair

_NOISE = 0.005
"""This share of the largest value may be noise or rounding."""


def without_padding(points: Points) -> Points:
    kt, kq = measured_values(points.j, points.kt, points.kq)
    ktn = None if points.ktn is None else measured_nozzle(points.j, points.ktn, np.isnan(kt) & np.isfinite(points.kt))
    return replace(points, kt=kt, kq=kq, ktn=ktn)


def measured_nozzle(j: Array, ktn: Array, padded: Mask) -> Array:
    """Put NaN in place of KTN where the total is `padded`, and where it is clamped itself."""
    ktn = np.where(padded, np.nan, ktn)
    ktn[_clamped(j, ktn)] = np.nan
    return ktn


def measured_values(j: Array, kt: Array, kq: Array) -> Pair:
    """Put NaN in place of rows of zeros, and of a tail that is clamped at a floor or holds its last value."""
    both_zero = (kt == 0) & (kq == 0)
    kt, kq = np.where(both_zero, np.nan, kt), np.where(both_zero, np.nan, kq)
    kt[_clamped(j, kt)] = np.nan
    kq[_clamped(j, kq)] = np.nan
    return Pair(kt, kq)


def without_far_side(points: Points) -> Points:
    """Put NaN in place of points far beyond zero thrust, where no answer is given and the curve has another shape.

    The first of them stays, since it may be the one that shows where thrust ends.
    """
    if not (points.kt < 0).any():
        return points
    with_thrust = points.j[points.kt > 0].max(initial=-np.inf)
    far = points.j[(points.j > with_thrust) & (points.kt < -0.2 * np.nanmax(points.kt))]
    beyond = points.j > far.min(initial=np.inf)
    if with_thrust < 0 or not beyond.any():
        return points
    ktn = None if points.ktn is None else np.where(beyond, np.nan, points.ktn)
    return replace(points, kt=np.where(beyond, np.nan, points.kt), kq=np.where(beyond, np.nan, points.kq), ktn=ktn)


def _clamped(j: Array, values: Array) -> Mask:
    known = np.flatnonzero(np.isfinite(values))
    clamped = np.zeros(len(j), dtype=bool)
    if known.size < 3 or values[known[-1]] not in (0, values[known[-2]]):
        return clamped
    j, values = j[known], values[known]
    start = int(np.flatnonzero(values != values[-1]).max(initial=-1)) + 1
    if start == 0 or j[start] == j[0]:
        return clamped
    noise = _NOISE * np.abs(values).max()
    slope = (values[0] - values[start]) / (j[start] - j[0])
    # Repeated runs and rounding give equal values too, but only over so short a stretch that the curve hardly falls.
    clamped[known[start + 1 :]] = slope * (j[-1] - j[start]) > 4 * noise
    is_floor = values[-1] == 0 or clamped.any()
    if is_floor and not _heads_for_zero(j[:start], values[:start] - values[-1], j[start], noise):
        clamped[known[start:]] = True
    return clamped


def _heads_for_zero(j: Array, values: Array, at: float, noise: float) -> bool:
    """Tell whether the points before a zero lead to it, and neither well past it nor well short of it."""
    earlier = np.flatnonzero(j <= j[-1] - 0.04)
    if not earlier.size:
        return True
    slope = (values[-1] - values[earlier[-1]]) / (j[-1] - j[earlier[-1]])
    expected = values[-1] + slope * (at - j[-1])
    return bool(-noise <= expected <= max(0.4 * values[-1], 2 * noise))
