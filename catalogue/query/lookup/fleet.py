"""`nearest` for many requests at once: the candidates are read once, and ranked in numpy."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index
from catalogue.messages import say
from catalogue.query.lookup.hits import COLUMNS, Request, described, nearest_in_range, rank
from catalogue.query.lookup.neighbours import Positions, nearest_places
from catalogue.query.lookup.proximity import count_of_candidates, curves_of_candidates, every_candidate
from catalogue.store.database import Query
from catalogue.table import tabulate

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


def check_size(connection: Connection, fleet: Request) -> None:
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


def is_quicker_at_once(connection: Connection, fleet: Request) -> bool:
    """Whether reading every candidate takes less time than a look-up for each request."""
    requests = len(fleet.area)
    if requests <= _ALWAYS_ONE_BY_ONE:
        return False
    if fleet.bases.area != "nominal" and requests >= _SCANS_PER_READING:
        return True
    affordable = requests * (_CANDIDATES_PER_LOOK_UP + _CANDIDATES_PER_HIT * fleet.most)
    return _count(connection, fleet, affordable) < affordable


def match_at_once(connection: Connection, fleet: Request) -> Mapping[str, NDArray[Any]]:
    """The columns that `tabulate` would make of a single look-up for each request, after `request`."""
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
        hits = _side_by_side([described(offer, part) for offer in offers])
        best = _in_rank_order(hits, alphabet)[:, :hits_each]
        for name, column in hits.items():
            answer[name][rows] = np.take_along_axis(column, best, axis=1)

    if np.isnan(answer["diameter_m"]).all():
        # As in every table, a column with no number in it holds None.
        answer["diameter_m"] = np.full((requests, hits_each), None)
    return {"request": np.arange(requests).repeat(hits_each)} | {name: answer[name].ravel() for name in COLUMNS}


def _count(connection: Connection, fleet: Request, enough: int) -> int:
    query = count_of_candidates(fleet.scope(connection))
    return int(connection.execute(query, fleet.filters() | {"enough": enough}).scalar_one())


def _read(connection: Connection, query: Query, fleet: Request) -> _Columns:
    result = connection.execute(query, fleet.filters())
    names = list(result.keys())
    rows = result.all()
    cells = zip(*rows, strict=True) if rows else [()] * len(names)
    return {name: np.array(column, dtype=_DTYPES.get(name, float)) for name, column in zip(names, cells, strict=True)}


def _in_parts(fleet: Request) -> Iterator[tuple[slice, Request]]:
    """Few enough requests at a time to keep the working arrays small. Those have a row for each, a column a hit."""
    size = max(1, _HITS_AT_ONCE // (fleet.most + len(fleet.ranges)))
    for start in range(0, len(fleet.area), size):
        rows = slice(start, start + size)
        blades, area, pitch = fleet.blades[rows, None], fleet.area[rows, None], fleet.pitch[rows, None]
        yield rows, replace(fleet, blades=blades, area=area, pitch=pitch)


def _basis_of_curve(curves: _Columns, ids: Index, nominal_pitch: Array) -> NDArray[Any]:
    """That of each hit's first curve that covers its pitch, or None. The hits step through their curves together."""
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
    keys = rank(hits | {"series": series})
    return np.lexsort(keys[::-1])
