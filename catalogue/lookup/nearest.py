"""The catalogued propellers nearest to some particulars."""

from collections.abc import Collection, Mapping, Sequence
from math import inf, prod, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.ranges import covering
from catalogue.curves.subject import SeriesGroup, group_of, own_pitch
from catalogue.errors import InputError
from catalogue.lookup.proximity import (
    BLADE_STEP,
    COLUMNS,
    NEAR,
    PITCH_FACTORS,
    TIE_MARGIN,
    Search,
    closest_first,
    hit_columns,
    name_of_closest,
    nearest_in_range,
    sort_key,
)
from catalogue.lookup.request import NearestRequest
from catalogue.messages import say
from catalogue.particulars import Bases, Particulars, as_arrays, particulars_from, single
from catalogue.store.attributes import conditions_from
from catalogue.store.names import Unlisted, area_ranges, find_named, find_series, wants_ducted
from catalogue.table import Table, tabulate

MOST_REQUESTS = 100_000
_FIRST_REACH = 1 / 16
_MODEL_REACH = sqrt((0.99 / BLADE_STEP) ** 2 + TIE_MARGIN)
"""This is just short of what a blade more or less counts as."""
_TOO_FAR = "Nothing is really near: the closest lies at {:.2f}, and near means {:g} or less."
_MIXED_PITCHES = say("These pitch ratios are defined differently. `pitch_basis=0.7r` puts them on one footing.")


def nearest(connection: Connection, request: NearestRequest) -> Table:
    """Find the nearest to some particulars, or to a named propeller. Arrays of particulars add a `request` column."""
    key = None if request.series is None else find_series(connection, request.series).key
    named: Any = None if request.like is None else find_named(connection, request.like)
    group = group_of(connection, named) if isinstance(named, Unlisted) else None
    in_a_nozzle = group.family.is_ducted if group else named is not None and bool(named.ducted)
    ducted, filters = wants_ducted(connection, request.ducted, key, otherwise=in_a_nozzle), request.filters
    ranges = [] if filters.by_size or filters.where else area_ranges(connection)
    common = Search(
        bases=request.bases,
        series=key,
        most=request.limit,
        ducted=ducted,
        filters=filters,
        ranges=[row for row in ranges if key in (None, row.series) and row.ducted == ducted],
        conditions=conditions_from(connection, filters.where),
    )
    if group:
        return _nearest_to_one(connection, _like_unlisted(group, request.pitch_ratio, common), named.note)
    if named is not None:
        return _nearest_to_one(connection, _like(named, request.pitch_ratio, common))
    arrays = as_arrays(particulars_from(request.blades, request.area_ratio, request.pitch_ratio))
    shape = common_shape(*arrays)
    if prod(shape) > MOST_REQUESTS:
        raise InputError(f"One call of nearest takes at most {MOST_REQUESTS:,} sets of particulars.")
    if not shape:
        return _nearest_to_one(connection, common.at(*arrays))
    blades, area, pitch = (np.broadcast_to(array, shape).ravel() for array in arrays)
    return _nearest_to_fleet(connection, common._replace(blades=blades.astype(int), area=area, pitch=pitch))


def nearest_models(
    connection: Connection, propellers: Sequence[Mapping[str, Any]], published: Collection[str], *, ducted: bool
) -> list[str | None]:
    """Name each one's closest model or group in its series. In a `published` one, the company's do not count."""
    names = []
    for p in propellers:
        search = Search(bases=Bases(), series=p["series"], most=1, ducted=ducted, seeded_only=p["series"] in published)
        place = {"blades": p["blades"], "area": float(p["area_ratio"]), "pitch": float(p["pitch_ratio"])}
        parameters = search.parameters() | place | {"reach": _MODEL_REACH}
        names.append(connection.scalar(name_of_closest(search.scope(connection)), parameters))
    return names


def _like(propeller: Any, pitch_ratio: ArrayLike | None, search: Search) -> Search:
    bases = search.bases
    if pitch_ratio is None:
        pitch = own_pitch(propeller, None) * (getattr(propeller, PITCH_FACTORS.get(bases.pitch, ""), None) or 1.0)
    else:
        pitch = single(Particulars(propeller.blades, propeller.area_ratio, pitch_ratio))[2]
    area = getattr(propeller, f"{bases.area}_area_ratio", None) or propeller.area_ratio
    return search._replace(blades=propeller.blades, area=area, pitch=pitch, without=propeller.id)


def _like_unlisted(group: SeriesGroup, pitch_ratio: ArrayLike | None, search: Search) -> Search:
    """What the name itself says is in its series' terms, and is brought to those of the request."""
    own, area = group.family.conventions, np.array(group.area_ratio)
    if pitch_ratio is None:
        nominal = own_pitch(group, None)
        at_07, mean = float(own.pitch_at_07(np.array(nominal), area)), nominal * (own.mean_pitch_slope or 1.0)
        pitch_ratio = {"0.7r": at_07, "mean": mean}.get(search.bases.pitch, nominal)
    area = own.expanded_area(area) if search.bases.area == "expanded" else area
    return search.at(*single(Particulars(group.blades, area, pitch_ratio)))


def _nearest_to_one(connection: Connection, search: Search, *first_notes: str) -> Table:
    hits, notes = _hits(connection, search), [*first_notes, *search.filters.notes()]
    if not hits or not hits[0]["near"]:
        notes.append(_TOO_FAR.format(hits[0]["distance"], NEAR) if hits else _why_no_hits(search))
        if others := covering(connection, search.blades, search.area, search.pitch, search.bases, ducted=search.ducted):
            notes.append(f"These series have a curve for the particulars all the same: {', '.join(others[:20])}.")
    if search.bases.pitch == "nominal" and len({hit["pitch_basis"] for hit in hits}) > 1:
        notes.append(_MIXED_PITCHES)
    return tabulate(COLUMNS, hits, notes)


def _nearest_to_fleet(connection: Connection, fleet: Search) -> Table:
    # Imported here so that a single look-up, whose time is mostly imports, does not load the search for fleets.
    from catalogue.lookup.fleet import check_size, is_quicker_at_once, match_at_once

    check_size(connection, fleet)
    match = match_at_once if is_quicker_at_once(connection, fleet) else _match_one_by_one
    columns, notes = match(connection, fleet), fleet.filters.notes()
    requests = len(fleet.area)
    if not columns["request"].size:
        notes.append(_why_no_hits(fleet))
    # Each request has the same number of hits, and its closest comes first.
    elif far := np.count_nonzero(~columns["near"].reshape(requests, -1)[:, 0]):
        notes.append(f"Nothing is really near for {far:,} of {requests:,} requests: near means {NEAR:g} or less.")
    if fleet.bases.pitch == "nominal" and len(set(columns["pitch_basis"])) > 1:
        notes.append(_MIXED_PITCHES)
    return Table(columns, tuple(notes))


def _match_one_by_one(connection: Connection, fleet: Search) -> Mapping[str, Any]:
    requests = (fleet.at(*each) for each in zip(fleet.blades, fleet.area, fleet.pitch, strict=True))
    hits = [hit | {"request": place} for place, search in enumerate(requests) for hit in _hits(connection, search)]
    return tabulate(("request", *COLUMNS), hits).columns


def _why_no_hits(search: Search) -> str:
    if search.conditions:
        return "No propeller matches."
    if search.filters.by_size:
        return "No propeller has such a diameter."
    return f"The {search.series} series lists no other propellers."


def _hits(connection: Connection, search: Search) -> list[dict[str, Any]]:
    """Search a window that the index can serve, and widen it until nothing outside can be nearer."""
    scope, reach = search.scope(connection), _FIRST_REACH
    asked = search.parameters() | {name: getattr(search, name) for name in ("blades", "area", "pitch", "most")}
    while True:
        window = _window(search.blades, reach) if reach < inf else {}
        found = connection.execute(closest_first(scope, windowed=reach < inf), asked | window).all()
        hits = [hit_columns(row, search) for row in found]
        farthest = hits[-1]["distance"] if len(hits) == search.most else inf
        if farthest <= reach or reach == inf:
            break
        wider = reach * 4 if reach < 16 else inf
        reach = farthest + 1e-9 if farthest < inf else wider
    members = [hit_columns(nearest_in_range(row, search), search) for row in search.ranges if row.id != search.without]
    return sorted(members + hits, key=sort_key)[: search.most]


def _window(blades: int, reach: float) -> dict[str, Any]:
    """It is wider by what rounding the distance can hide, so that a tie on the edge is seen whole."""
    reach = sqrt(reach**2 + TIE_MARGIN)
    others = int(reach * BLADE_STEP)
    return {"reach": reach, "blade_numbers": list(range(blades - others, blades + others + 1))}
