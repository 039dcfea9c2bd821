"""The nearest candidates of many requests, without holding each request against each candidate.

The requests are halved again and again. Each half keeps only the candidates that can be among the nearest somewhere in
its box of areas and pitches, until few enough pairs are left to rank them all. A k-d tree would not do: a group is a
stretch of pitch ratios and not a point, ties have an order, and importing scipy's takes longer than this search.
"""

from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.query.lookup.proximity import AREA_STEP, PITCH_STEP, TIE_MARGIN, closeness_in, squared_distance

_FEW_SPARE_PAIRS = 16_000
"""Ranking so many pairs takes about as long as halving the requests once more."""
_MOST_PAIRS = 500_000
_CROWD = 200


class Positions(NamedTuple):
    """Of candidates, in the order that breaks ties. A model's two pitch ratios are equal."""

    blades: Index
    area: Array
    pitch_low: Array
    pitch_high: Array

    def take(self, which: Index | Mask) -> "Positions":
        return Positions(self.blades[which], self.area[which], self.pitch_low[which], self.pitch_high[which])

    def offered_pitch(self, pitch: Array | float) -> Array:
        return np.minimum(np.maximum(pitch, self.pitch_low), self.pitch_high)


def nearest_places(
    candidates: Positions, *, blades: Index, area: Array, pitch: Array, most: int, dialect: str
) -> Index:
    """A row for each request, with the places of its nearest candidates in the order that `closest_first` has."""
    most = min(most, len(candidates.area))
    found = np.empty((len(area), most), dtype=np.int32)
    if most == 0:
        return found
    contenders = np.flatnonzero(_is_no_surplus_twin(candidates, pitch, most))
    waiting = [(number, np.flatnonzero(blades == number), contenders) for number in np.unique(blades).tolist()]
    while waiting:
        number, requests, places = waiting.pop()
        areas, pitches = area[requests], pitch[requests]
        places = places[_can_be_nearest(candidates.take(places), number, areas, pitches, most)]
        if _is_crowded_with_groups(candidates.take(places), pitches, most):
            places = places[_is_no_surplus_twin(candidates.take(places), pitches, most)]
        if _is_time_to_rank(len(requests), len(places), most):
            left = candidates.take(places)
            areas, pitches = areas[:, None], pitches[:, None]
            squared = squared_distance(left.blades - number, left.area - areas, left.offered_pitch(pitches) - pitches)
            found[requests] = places[_least(closeness_in(dialect, squared), most)]
        else:
            waiting += [(number, requests[half], places) for half in _halves(areas, pitches)]
    return found


def _is_time_to_rank(requests: int, candidates: int, most: int) -> bool:
    """Halving seldom gets below twice as many candidates as hits, so only the pairs beyond those could be spared."""
    spare_pairs = requests * (candidates - 2 * most)
    return requests == 1 or (spare_pairs <= _FEW_SPARE_PAIRS and requests * candidates <= _MOST_PAIRS)


def _is_crowded_with_groups(candidates: Positions, pitches: Array, most: int) -> bool:
    """Whether so many groups span all these pitches that it pays to look for twins among them."""
    if len(candidates.area) <= most + _CROWD:
        return False
    spans_all = (candidates.pitch_low <= pitches.min()) & (pitches.max() <= candidates.pitch_high)
    return bool(spans_all.sum() > most + _CROWD)


def _is_no_surplus_twin(candidates: Positions, pitches: Array, most: int) -> Mask:
    """Twins offer the same particulars at all these pitches. They always tie, so only the first `most` can be hits."""
    low, high = np.maximum(candidates.pitch_low, pitches.min()), np.minimum(candidates.pitch_high, pitches.max())
    particulars = (candidates.blades, candidates.area, low, high)
    order = np.lexsort(particulars)
    later, earlier = order[most:], order[:-most]
    is_needed = np.ones(len(order), dtype=bool)
    is_needed[later] = np.any([column[later] != column[earlier] for column in particulars], axis=0)
    return is_needed


def _can_be_nearest(candidates: Positions, blades: int, areas: Array, pitches: Array, most: int) -> Mask:
    """False for those that the `most` nearest to the middle of the requests' box, the leaders, beat all over it.

    Let a candidate lie g steps from the middle along one axis, and move the request by m. Its squared distance changes
    by m² - 2gm; along a group's stretch of pitches, by up to m² less. So a candidate gains at most 2|m||g - g_leader|
    on a leader along each axis, and a group m² more.
    """
    area, area_move = _middle_and_half_width(areas)
    pitch, pitch_move = _middle_and_half_width(pitches)
    area_gap, pitch_gap = candidates.area - area, candidates.offered_pitch(pitch) - pitch
    squared = squared_distance(candidates.blades - blades, area_gap, pitch_gap)
    leaders = np.argpartition(squared, most - 1)[:most]

    gain = (candidates.pitch_high > candidates.pitch_low) * (pitch_move / PITCH_STEP) ** 2
    for gap, move, step in ((area_gap, area_move, AREA_STEP), (pitch_gap, pitch_move, PITCH_STEP)):
        from_leaders = np.maximum(gap - gap[leaders].min(), gap[leaders].max() - gap)
        gain += 2 * move / step**2 * from_leaders
    return np.asarray(squared - gain <= squared[leaders].max() + TIE_MARGIN)


def _middle_and_half_width(values: Array) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    return (low + high) / 2, (high - low) / 2


def _halves(areas: Array, pitches: Array) -> tuple[Index, Index]:
    """Split across the longer side of the box."""
    longer = areas if np.ptp(areas) / AREA_STEP > np.ptp(pitches) / PITCH_STEP else pitches
    half = len(longer) // 2
    order = np.argpartition(longer, half)
    return order[:half], order[half:]


def _least(closeness: Array, most: int) -> Index:
    """The columns of each row's `most` least values, in order; of equal ones, the first."""
    count = closeness.shape[1]
    if count > 2**18:
        return np.argsort(closeness, kind="stable")[:, :most]
    # One whole number for both keys saves sorting each row. Closeness is below 2⁴⁵, so 2¹⁸ columns fit in beside it.
    keys = closeness.astype(np.int64) * count + np.arange(count)
    return np.asarray(np.sort(np.partition(keys, most - 1)[:, :most]) % count)
