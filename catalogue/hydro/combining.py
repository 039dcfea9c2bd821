"""One curve from several series and tests, and how far a real propeller may lie from it."""

from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.openwater import Coefficient, Pair

AREA_FADE, PITCH_FADE, J_FADE = 0.05, 0.10, 0.10
"""A series loses its weight this far outside its area and pitch ratios, and over the last stretch of its J."""
UNTESTED_FADE = 0.15
"""A regression counts half this far beyond the areas that were tested."""
OWN_LIKENESS, PUBLISHED_LIKENESS = 1.0, 0.5
"""At this distance of carrying, a tested propeller says as much as a series. A company's designs are more alike."""
_RETEST = 0.05
"""At its own particulars, a test is taken to differ from the propeller meant by this share of the spread."""
BEYOND_TEST = 0.4
"""This far in J beyond its points, a test says no more than a series."""
_FLOOR = 1e-6
"""This keeps a weight on the very edge of a range above zero, for where no other series reaches."""


@dataclass(frozen=True)
class Spread:
    """The 95 % half-width of the difference between designs of the same particulars: floor + share · value."""

    kt_floor: float
    kt_share: float
    kq_floor: float
    kq_share: float

    def of(self, values: Pair) -> Pair:
        return Pair(
            kt=self.kt_floor + self.kt_share * np.maximum(values.kt, 0),
            kq=self.kq_floor + self.kq_share * np.maximum(values.kq, 0),
        )


@dataclass(frozen=True)
class Combination:
    """The combined curve with its 95 % half-widths at each J, and the weights, with a row for each member.

    `of_series` is what the series say without the tests, and `series_presence` falls from 1 to 0 as they fade out.
    """

    values: Pair
    half_widths: Pair
    weights: Array
    of_series: Pair
    series_presence: Array


def fade(depth: Real, width: float) -> Array:
    """Return 1 well inside a range and almost nothing at its end, so that the combined curve does not jump there."""
    return np.asarray(np.clip(depth / width, 0, 1) + _FLOOR)


def unlikeness_of_test(distance: float, beyond: Array, *, own: bool) -> Array:
    """Return the share of the variance between designs that parts a test from the propeller meant; a series has 1."""
    likeness = OWN_LIKENESS if own else PUBLISHED_LIKENESS
    return np.asarray(_RETEST**2 + (distance / likeness) ** 2 + (beyond / BEYOND_TEST) ** 2)


def room_for_segmental(closeness_of_others: Array) -> Array:
    """Segmental sections have no weight, until the last other member is fading out."""
    return np.asarray(np.maximum(1 - 4 * closeness_of_others.sum(axis=0), 0))


def combine(
    values: Pair, half_widths: Pair, closeness: Array, unlikeness: Array, spread: Spread, *, is_series: Mask
) -> Combination:
    """Every array has a row for each member and a column for each J, and `is_series` an entry for each member.

    A member's evidence is the inverse variance of its KT as a guess at another design's; KQ takes the same weights, so
    that η stays consistent. The band always reaches the series' mean, since a test far from it may be the odd one out.
    """
    evidence = closeness / (unlikeness * spread.of(values).kt ** 2 + half_widths.kt**2)
    weights, among_series = _shares(evidence), _shares(evidence * is_series[:, None])

    def weighted(rows: Array) -> Array:
        return np.asarray((weights * rows).sum(axis=0))

    mean = Pair(weighted(values.kt), weighted(values.kq))
    of_series = Pair(*(among_series * np.array(values)).sum(axis=1))
    presence = np.minimum(closeness[is_series].sum(axis=0), 1)

    def half_width(of: Coefficient) -> Array:
        between_designs, of_the_members = spread.of(mean).of(of), weighted(half_widths.of(of))
        disagreement = weighted((values.of(of) - mean.of(of)) ** 2)
        to_the_series = presence * np.abs(of_series.of(of) - mean.of(of))
        return np.asarray(np.fmax(np.sqrt(between_designs**2 + of_the_members**2 + disagreement), to_the_series))

    return Combination(mean, Pair(half_width("kt"), half_width("kq")), weights, of_series, presence)


def _shares(evidence: Array) -> Array:
    total = evidence.sum(axis=0)
    return np.asarray(evidence / np.where(total > 0, total, np.nan))
