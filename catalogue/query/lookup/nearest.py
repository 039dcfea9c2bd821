"""The catalogued propellers nearest to some particulars."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from math import hypot, inf, sqrt
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import checked, common_shape
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.query.curves.ranges import covering
from catalogue.query.curves.subject import own_pitch
from catalogue.query.lookup.proximity import AREA_STEP, BLADE_STEP, PITCH_FACTORS, PITCH_STEP, closest_first
from catalogue.query.particulars import Bases, Particulars, checked_particulars
from catalogue.store.names import find_propeller, find_series
from catalogue.store.vocabulary import PITCH_RATIO
from catalogue.table import Table, tabulate

NEAR = 1.0
MOST_HITS = 1000
MOST_REQUESTS = 100_000
_FIRST_REACH = 1 / 16

COLUMNS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "distance", "basis"),
    *("blades_difference", "area_difference", "pitch_difference", "near"),
    *("pitch_ratio_min", "pitch_ratio_max", "pitch_basis", "area_basis"),
)


@dataclass(frozen=True, kw_only=True)
class _Request:
    blades: int = 0
    area: float = 0.0
    pitch: float = 0.0
    bases: Bases
    series: str | None
    most: int
    without: int | None = None
    seeded_only: bool = False


def nearest(
    connection: Connection,
    what: Particulars | str,
    *,
    series: str | None = None,
    limit: int,
    bases: Bases,
    pitch_ratio: float | None = None,
) -> Table:
    """The nearest to some particulars, or to a named propeller. Arrays of particulars add a `request` column."""
    most = int(checked("Limit", limit, (1, MOST_HITS)).item())
    key = None if series is None else find_series(connection, series).key
    if isinstance(what, str):
        return _one(connection, _like(connection, what, pitch_ratio, _Request(bases=bases, series=key, most=most)))
    arrays = checked_particulars(what)
    shape = common_shape(*arrays)
    if np.prod(shape) > MOST_REQUESTS:
        raise InputError(f"One call of nearest takes at most {MOST_REQUESTS:,} sets of particulars.")
    requests = [
        _Request(blades=int(z), area=float(a), pitch=float(p), bases=bases, series=key, most=most)
        for z, a, p in np.broadcast(*arrays)
    ]
    if not shape:
        return _one(connection, requests[0])
    hits = [hit | {"request": place} for place, request in enumerate(requests) for hit in _hits(connection, request)]
    return tabulate(("request", *COLUMNS), hits)


def nearest_models(
    connection: Connection, propellers: Sequence[Mapping[str, Any]], published: Collection[str]
) -> list[str | None]:
    """For each, the closest model or group in its series, if any; in a `published` one, none of the company's."""
    requests = [
        _Request(
            blades=p["blades"],
            area=float(p["area_ratio"]),
            pitch=float(p["pitch_ratio"]),
            bases=Bases(),
            series=p["series"],
            most=1,
            seeded_only=p["series"] in published,
        )
        for p in propellers
    ]
    return [next((row.name for row in _search(connection, request, 0.99 / BLADE_STEP)), None) for request in requests]


def _like(connection: Connection, name: str, pitch_ratio: float | None, request: _Request) -> _Request:
    propeller = find_propeller(connection, name)
    bases = request.bases
    if pitch_ratio is None:
        pitch = own_pitch(propeller, None) * (getattr(propeller, PITCH_FACTORS.get(bases.pitch, ""), None) or 1.0)
    else:
        pitch = checked("Pitch ratio", pitch_ratio, PITCH_RATIO).item()
    area = getattr(propeller, f"{bases.area}_area_ratio", None) or propeller.area_ratio
    return replace(request, blades=propeller.blades, area=area, pitch=pitch, without=propeller.id)


def _one(connection: Connection, request: _Request) -> Table:
    hits, notes = _hits(connection, request), []
    if not hits or not hits[0]["near"]:
        notes.append(
            f"Nothing is really near: the closest lies at {hits[0]['distance']:.2f}, and near means {NEAR:g} or less."
            if hits
            else f"The {request.series} series lists no other propellers."
        )
        if others := covering(connection, request.blades, request.area, request.pitch, request.bases):
            notes.append(f"These series have a curve for the particulars all the same: {', '.join(others[:20])}.")
    if request.bases.pitch == "nominal" and len({hit["pitch_basis"] for hit in hits}) > 1:
        notes.append(say("These pitch ratios are defined differently. `pitch_basis=0.7r` puts them on one footing."))
    return tabulate(COLUMNS, hits, notes)


def _hits(connection: Connection, request: _Request) -> list[dict[str, Any]]:
    """Search a window that the index can serve, and widen it until nothing outside can be nearer."""
    reach = _FIRST_REACH
    while True:
        hits = [_hit(row, request) for row in _search(connection, request, reach)]
        farthest = hits[-1]["distance"] if len(hits) == request.most else inf
        if farthest <= reach or reach == inf:
            return hits
        reach = farthest + 1e-9 if farthest < inf else reach * 4 if reach < 16 else inf


def _search(connection: Connection, request: _Request, reach: float) -> Sequence[Any]:
    query = closest_first(
        connection.dialect.name,
        request.bases,
        windowed=reach < inf,
        in_series=request.series is not None,
        without_one=request.without is not None,
        seeded_only=request.seeded_only,
    )
    parameters = {name: value for name, value in vars(request).items() if name != "bases"}
    if reach < inf:
        # Wider by what rounding the distance can hide, so that a tie on the edge is seen whole.
        reach = sqrt(reach**2 + 2e-9)
        others = int(reach * BLADE_STEP)
        parameters |= {"reach": reach, "blade_numbers": [request.blades + more for more in range(-others, others + 1)]}
    return connection.execute(query, parameters).all()


def _hit(row: Any, request: _Request) -> dict[str, Any]:
    blades, area, pitch = row.blades - request.blades, row.area - request.area, row.pitch - request.pitch
    distance = hypot(blades / BLADE_STEP, area / AREA_STEP, pitch / PITCH_STEP)
    return {
        "name": row.name,
        "series": row.series,
        "blades": row.blades,
        "area_ratio": row.area,
        "pitch_ratio": row.pitch,
        "distance": distance,
        "basis": row.basis,
        "blades_difference": blades,
        "area_difference": area,
        "pitch_difference": pitch,
        "near": distance <= NEAR + 1e-9,
        "pitch_ratio_min": row.pitch_ratio_min * row.factor,
        "pitch_ratio_max": row.pitch_ratio_max * row.factor,
        "pitch_basis": request.bases.pitch if row.pitch_converted else row.pitch_basis,
        "area_basis": request.bases.area if row.area_converted else row.area_basis,
    }
