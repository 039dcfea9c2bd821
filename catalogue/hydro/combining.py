"""One curve from several series, and how far a real propeller may lie from it. compare_series does the same in SQL."""

from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Array, Real

AREA_FADE, PITCH_FADE, J_FADE = 0.05, 0.10, 0.10
"""How far inside the end of its range a series reaches its full weight."""
UNTESTED_FADE = 0.15
"""A regression counts half this far beyond the areas that were tested."""
_FLOOR = 1e-6
"""Keeps a weight on the very edge of a range above zero, for where no other series reaches."""


@dataclass(frozen=True)
class Spread:
    """The 95 % half-width of the difference between designs of the same particulars: floor + share · value."""

    kt_floor: float
    kt_share: float
    kq_floor: float
    kq_share: float

    def of(self, values: Array) -> Array:
        """For KT and KQ along the first axis."""
        kt, kq = np.maximum(values, 0)
        return np.array([self.kt_floor + self.kt_share * kt, self.kq_floor + self.kq_share * kq])


def fade(depth: Real, width: float) -> Array:
    """1 well inside a range, falling to almost nothing at its end, so that the combined curve does not jump there."""
    return np.asarray(np.clip(depth / width, 0, 1) + _FLOOR)


def combine(values: Array, uncertainties: Array, closeness: Array, spread: Spread) -> tuple[Array, Array, Array]:
    """Combined KT and KQ, their half-widths, and each series' weight.

    Values and uncertainties are shaped (2, series, J) and closeness (series, J). A series' evidence is the inverse
    variance of its KT as a guess at another design's; KQ takes the same weights, so that η stays consistent.
    """
    weights = closeness / (spread.of(values)[0] ** 2 + uncertainties[0] ** 2)
    total = weights.sum(axis=0)
    weights = weights / np.where(total > 0, total, np.nan)
    mean = (weights * values).sum(axis=1)
    disagreement = (weights * (values - mean[:, None]) ** 2).sum(axis=1)
    half_widths = np.sqrt(spread.of(mean) ** 2 + (weights * uncertainties).sum(axis=1) ** 2 + disagreement)
    return mean, half_widths, weights
