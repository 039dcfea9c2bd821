"""`nearest` for many requests at once: the candidates are read once, and ranked in numpy.

The requests are halved again and again. Each half keeps only the candidates that can be among the nearest somewhere
in its box of areas and pitches, until few enough pairs are left to rank them all. A k-d tree would not do: a group is
a stretch of pitch ratios and not a point, ties have an order, and importing scipy's takes longer than this search.
"""

from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.lookup.proximity import (
    AREA_STEP,
    COLUMNS,
    PITCH_STEP,
    TIE_MARGIN,
    Search,
    closeness_in,
    count_of_candidates,
    curves_of_candidates,
    every_candidate,
    hit_columns,
    nearest_in_range,
    sort_key,
    squared_distance,
)
from catalogue.messages import say
from catalogue.store.database import Query
from catalogue.table import tabulate

_FEW_SPARE_PAIRS = 16_000
"""Ranking so many pairs takes about as long as halving the requests once more."""
_MOST_PAIRS = 500_000
_CROWD = 200

MOST_ROWS = 10_000_000
"""An answer takes 129 bytes a row."""

_ALWAYS_ONE_BY_ONE = 4
_CANDIDATES_PER_LOOK_UP, _CANDIDATES_PER_HIT = 150, 3
"""So many candidates are read in the time that a single look-up takes, and in the time that each of its hits adds."""
_SCANS_PER_READING = 20
"""No index serves a converted area, so a look-up scans its blade number. So many scans take as long as reading all."""
_HITS_AT_ONCE = 50_000

_Columns: TypeAlias = dict[str, NDArray[Any]]
_TEXT = ("name", "series", "basis", "pitch_basis", "area_basis")
_DTYPES = dict.fromkeys(_TEXT, object) | dict.fromkeys(("id", "blades", "blades_difference"), int) | {"near": bool}
"""The other columns are floats."""


class Positions(NamedTuple):
    """The positions of candidates, in the order that breaks ties. A model's two pitch ratios are equal."""

    blades: Index
    area: Array
    pitch_low: Array
    pitch_high: Array

    def take(self, which: Index | Mask) -> "Positions":
        return Positions(self.blades[which], self.area[which], self.pitch_low[which], self.pitch_high[which])

    def offered_pitch(self, pitch: Array | float) -> Array:
        return np.minimum(np.maximum(pitch, self.pitch_low), self.pitch_high)


def check_size(connection: Connection, fleet: Search) -> None:
    """Refuse an answer of too many rows. A high limit does no harm where there are few propellers to list."""
    requests = len(fleet.area)
    most_each = MOST_ROWS // requests
    if fleet.most > most_each and _count(connection, fleet, most_each + 1) + len(fleet.ranges) > most_each:
        raise InputError(
            say(
                "{:,} sets of particulars with a limit of {:,} give more than the {:,} rows of one call of nearest. "
                "Lower `limit` to {:,}, or ask in parts.",
                *(requests, fleet.most, MOST_ROWS, most_each),
            )
        )


def is_quicker_at_once(connection: Connection, fleet: Search) -> bool:
    """Tell whether reading every candidate takes less time than a look-up for each request."""
    requests = len(fleet.area)
    if requests <= _ALWAYS_ONE_BY_ONE:
        return False
    if fleet.bases.area != "nominal" and requests >= _SCANS_PER_READING:
        return True
    affordable = requests * (_CANDIDATES_PER_LOOK_UP + _CANDIDATES_PER_HIT * fleet.most)
    return _count(connection, fleet, affordable) < affordable


def match_at_once(connection: Connection, fleet: Search) -> Mapping[str, NDArray[Any]]:
    """Return `request`, and the columns that `tabulate` would make of a single look-up for each request."""
    scope = fleet.scope(connection)
    candidates = _read(connection, every_candidate(scope), fleet)
    curves = _read(connection, curves_of_candidates(scope), fleet)
    requests, hits_each = len(fleet.area), min(fleet.most, len(candidates["id"]) + len(fleet.ranges))
    if hits_each == 0:
        return tabulate(("request", *COLUMNS), []).columns

    low, high = (candidates[f"pitch_ratio_{end}"] * candidates["factor"] for end in ("min", "max"))
    positions = Positions(candidates["blades"], candidates["area"], low, high)
    places = nearest_places(
        positions, blades=fleet.blades, area=fleet.area, pitch=fleet.pitch, most=fleet.most, dialect=scope.dialect
    )
    series = sorted({*candidates["series"], *(row.series for row in fleet.ranges)})
    alphabet = {key: place for place, key in enumerate(series)}

    answer = {name: np.empty((requests, hits_each), dtype=_DTYPES.get(name, float)) for name in COLUMNS}
    for rows, part in _in_parts(fleet):
        listed = SimpleNamespace(**{name: column[places[rows]] for name, column in candidates.items()})
        listed.pitch = positions.take(places[rows]).offered_pitch(part.pitch)
        listed.basis = _basis_of_curve(curves, listed.id, listed.pitch / listed.factor)
        offers = [*(nearest_in_range(row, part) for row in fleet.ranges), listed]
        hits = _side_by_side([hit_columns(offer, part) for offer in offers])
        best = _in_rank_order(hits, alphabet)[:, :hits_each]
        for name, column in hits.items():
            answer[name][rows] = np.take_along_axis(column, best, axis=1)

    if np.isnan(answer["diameter_m"]).all():
        # As in every table, a column with no number in it holds None.
        answer["diameter_m"] = np.full((requests, hits_each), None)
    return {"request": np.arange(requests).repeat(hits_each)} | {name: answer[name].ravel() for name in COLUMNS}


def _count(connection: Connection, fleet: Search, enough: int) -> int:
    query = count_of_candidates(fleet.scope(connection))
    return int(connection.execute(query, fleet.parameters() | {"enough": enough}).scalar_one())


def _read(connection: Connection, query: Query, fleet: Search) -> _Columns:
    result = connection.execute(query, fleet.parameters())
    names = list(result.keys())
    rows = result.all()
    cells = zip(*rows, strict=True) if rows else [()] * len(names)
    return {name: np.array(column, dtype=_DTYPES.get(name, float)) for name, column in zip(names, cells, strict=True)}


def _in_parts(fleet: Search) -> Iterator[tuple[slice, Search]]:
    """Yield few enough requests at a time to keep the working arrays small. Those have a column for each hit."""
    size = max(1, _HITS_AT_ONCE // (fleet.most + len(fleet.ranges)))
    for start in range(0, len(fleet.area), size):
        rows = slice(start, start + size)
        blades, area, pitch = fleet.blades[rows, None], fleet.area[rows, None], fleet.pitch[rows, None]
        yield rows, fleet._replace(blades=blades, area=area, pitch=pitch)


def _basis_of_curve(curves: _Columns, ids: Index, nominal_pitch: Array) -> NDArray[Any]:
    """Return the basis of each hit's first curve that covers its pitch, or None. All step through theirs together."""
    basis, pitch = np.full(ids.size, None), nominal_pitch.ravel()
    first, end = (np.searchsorted(curves["id"], ids.ravel(), side) for side in ("left", "right"))
    seeking = np.flatnonzero(first < end)
    curve = first[seeking]
    while seeking.size:
        covers = (curves["low"][curve] <= pitch[seeking]) & (pitch[seeking] <= curves["high"][curve])
        basis[seeking[covers]] = curves["basis"][curve[covers]]
        goes_on = ~covers & (curve + 1 < end[seeking])
        seeking, curve = seeking[goes_on], curve[goes_on] + 1
    return basis.reshape(ids.shape)


def _side_by_side(groups: list[dict[str, Any]]) -> _Columns:
    """What a range's members have in common is a single value, which is repeated for each request."""

    def filled(hits: dict[str, Any], name: str) -> NDArray[Any]:
        return np.broadcast_to(np.asarray(hits[name], dtype=_DTYPES.get(name, float)), hits["distance"].shape)

    return {name: np.hstack([filled(hits, name) for hits in groups]) for name in COLUMNS}


def _in_rank_order(hits: _Columns, alphabet: Mapping[str, int]) -> Index:
    """numpy sorts by numbers, so a series stands for its place in the `alphabet`."""
    series = np.fromiter(map(alphabet.__getitem__, hits["series"].ravel()), int).reshape(hits["series"].shape)
    keys = sort_key(hits | {"series": series})
    return np.lexsort(keys[::-1])


def nearest_places(
    candidates: Positions, *, blades: Index, area: Array, pitch: Array, most: int, dialect: str
) -> Index:
    """Return a row for each request, with the places of its nearest candidates in the order of `closest_first`."""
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
    """Tell whether so many groups span all these pitches that it pays to look for twins among them."""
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
    """Rule out those that the leaders, the `most` nearest to the middle of the requests' box, beat all over it.

    Let a candidate lie g steps from the middle along one axis, and move the request by m. Its squared distance changes
    by m² - 2gm; along a group's stretch of pitches, by up to m² less. So a candidate gains at most 2|m||g - g_leader|
    on a leader along each axis, and a group m² more.
    """
    area, area_move = _middle_and_half_width(areas)
    pitch, pitch_move = _middle_and_half_width(pitches)
    area_gap, pitch_gap = candidates.area - area, candidates.offered_pitch(pitch) - pitch
    squared = squared_distance(candidates.blades - blades, area_gap, pitch_gap)
    leaders = np.argpartition(squared, most - 1)[:most]

    gain = np.where(candidates.pitch_high > candidates.pitch_low, (pitch_move / PITCH_STEP) ** 2, 0.0)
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
    """Return the columns of each row's `most` least values, in order. Of equal ones, the first goes first."""
    count = closeness.shape[1]
    if count > 2**18:
        return np.argsort(closeness, kind="stable")[:, :most]
    # One whole number for both keys saves sorting each row. Closeness is below 2⁴⁵, so 2¹⁸ columns fit in beside it.
    keys = closeness.astype(np.int64) * count + np.arange(count)
    return np.asarray(np.sort(np.partition(keys, most - 1)[:, :most]) % count)
