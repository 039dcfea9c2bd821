"""The catalogued propellers nearest to some particulars."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import hypot, inf, sqrt
from types import SimpleNamespace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import checked, common_shape
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.query.curves.conventions import Conventions
from catalogue.query.curves.ranges import covering
from catalogue.query.curves.subject import own_pitch
from catalogue.query.lookup.proximity import AREA_STEP, BLADE_STEP, PITCH_FACTORS, PITCH_STEP, closest_first
from catalogue.query.particulars import ANY_SIZE, Bases, Diameters, Particulars, checked_particulars
from catalogue.store.attributes import conditions_from
from catalogue.store.names import area_ranges, find_propeller, find_series, name_in_range, wants_ducted
from catalogue.store.vocabulary import PITCH_RATIO
from catalogue.table import Table, tabulate

NEAR = 1.0
MOST_HITS = 1000
MOST_REQUESTS = 100_000
_FIRST_REACH = 1 / 16

COLUMNS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "distance", "basis"),
    *("blades_difference", "area_difference", "pitch_difference", "near"),
    *("pitch_ratio_min", "pitch_ratio_max", "pitch_basis", "area_basis", "diameter_m"),
)


@dataclass(frozen=True, kw_only=True)
class _Request:
    blades: int = 0
    area: float = 0.0
    pitch: float = 0.0
    bases: Bases
    series: str | None
    most: int
    ducted: bool
    without: int | None = None
    seeded_only: bool = False
    diameters: Diameters = ANY_SIZE
    ranges: Sequence[Any] = ()
    conditions: Mapping[str, str] = field(default_factory=dict)


def nearest(
    connection: Connection,
    what: Particulars | str,
    *,
    series: str | None = None,
    limit: int,
    bases: Bases,
    pitch_ratio: float | None = None,
    diameters: Diameters = ANY_SIZE,
    where: Mapping[str, object] | None = None,
    ducted: bool = False,
) -> Table:
    """The nearest to some particulars, or to a named propeller. Arrays of particulars add a `request` column."""
    most = int(checked("Limit", limit, (1, MOST_HITS)).item())
    key = None if series is None else find_series(connection, series).key
    named = find_propeller(connection, what) if isinstance(what, str) else None
    ducted = wants_ducted(connection, ducted, key, otherwise=named is not None and bool(named.ducted))
    ranges = [] if diameters or where else area_ranges(connection)
    ranges = [row for row in ranges if key in (None, row.series) and row.ducted == ducted]
    conditions = conditions_from(connection, where)
    common = _Request(
        bases=bases, series=key, most=most, ducted=ducted, diameters=diameters, ranges=ranges, conditions=conditions
    )
    if isinstance(what, str):
        return _one(connection, _like(named, pitch_ratio, common))
    arrays = checked_particulars(what)
    shape = common_shape(*arrays)
    if np.prod(shape) > MOST_REQUESTS:
        raise InputError(f"One call of nearest takes at most {MOST_REQUESTS:,} sets of particulars.")
    requests = [replace(common, blades=int(z), area=float(a), pitch=float(p)) for z, a, p in np.broadcast(*arrays)]
    if not shape:
        return _one(connection, requests[0])
    hits = [hit | {"request": place} for place, request in enumerate(requests) for hit in _hits(connection, request)]
    return tabulate(("request", *COLUMNS), hits)


def nearest_models(
    connection: Connection, propellers: Sequence[Mapping[str, Any]], published: Collection[str], *, ducted: bool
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
            ducted=ducted,
            seeded_only=p["series"] in published,
        )
        for p in propellers
    ]
    return [next((row.name for row in _search(connection, request, 0.99 / BLADE_STEP)), None) for request in requests]


def _like(propeller: Any, pitch_ratio: float | None, request: _Request) -> _Request:
    bases = request.bases
    if pitch_ratio is None:
        pitch = own_pitch(propeller, None) * (getattr(propeller, PITCH_FACTORS.get(bases.pitch, ""), None) or 1.0)
    else:
        pitch = checked("Pitch ratio", pitch_ratio, PITCH_RATIO).item()
    area = getattr(propeller, f"{bases.area}_area_ratio", None) or propeller.area_ratio
    return replace(request, blades=propeller.blades, area=area, pitch=pitch, without=propeller.id)


def _one(connection: Connection, request: _Request) -> Table:
    hits, notes = _hits(connection, request), request.diameters.notes()
    if not hits or not hits[0]["near"]:
        notes.append(
            f"Nothing is really near: the closest lies at {hits[0]['distance']:.2f}, and near means {NEAR:g} or less."
            if hits
            else "No propeller matches."
            if request.conditions
            else "No propeller has such a diameter."
            if request.diameters
            else f"The {request.series} series lists no other propellers."
        )
        if others := covering(
            connection, request.blades, request.area, request.pitch, request.bases, ducted=request.ducted
        ):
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
            break
        reach = farthest + 1e-9 if farthest < inf else reach * 4 if reach < 16 else inf
    of_ranges = [_hit(_nearest_in(row, request), request) for row in request.ranges if row.id != request.without]
    return sorted(of_ranges + hits, key=_order)[: request.most]


def _order(hit: dict[str, Any]) -> tuple[Any, ...]:
    return round(1e9 * hit["distance"] ** 2), hit["pitch_ratio_max"] > hit["pitch_ratio_min"], hit["series"]


def _nearest_in(row: Any, request: _Request) -> Any:
    """The nearest member of a range of areas and pitches, with the columns that `closest_first` gives."""
    own, bases = (
        Conventions(row.pitch_basis, row.area_basis, row.expanded_area_linear, row.expanded_area_quadratic),
        request.bases,
    )
    area = np.clip(own.nominal_area(np.array(request.area), bases.area), row.area_ratio, row.area_ratio_max)
    factor = getattr(row, PITCH_FACTORS.get(bases.pitch, ""), None)
    low, high = (end * (factor or 1.0) for end in (row.pitch_ratio_min, row.pitch_ratio_max))
    offered = {"name": name_in_range(row.name, float(area)), "pitch": min(max(request.pitch, low), high)}
    offered["area"] = float(own.expanded_area(area) if bases.area == "expanded" else area)
    converted = {
        "factor": factor or 1.0,
        "pitch_converted": factor is not None,
        "area_converted": bases.area != "nominal",
    }
    return SimpleNamespace(**row._asdict() | offered | converted)


def _search(connection: Connection, request: _Request, reach: float) -> Sequence[Any]:
    query = closest_first(
        connection.dialect.name,
        request.bases,
        windowed=reach < inf,
        in_series=request.series is not None,
        without_one=request.without is not None,
        seeded_only=request.seeded_only,
        sized=bool(request.diameters),
        conditions=len(request.conditions) // 2,
    )
    parameters = {
        name: getattr(request, name) for name in ("blades", "area", "pitch", "series", "most", "without", "ducted")
    }
    if request.diameters:
        parameters["least_diameter"], parameters["greatest_diameter"] = request.diameters.ends()
    if reach < inf:
        # Wider by what rounding the distance can hide, so that a tie on the edge is seen whole.
        reach = sqrt(reach**2 + 2e-9)
        others = int(reach * BLADE_STEP)
        parameters |= {"reach": reach, "blade_numbers": [request.blades + more for more in range(-others, others + 1)]}
    return connection.execute(query, {**parameters, **request.conditions}).all()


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
        "diameter_m": row.diameter_m,
    }
