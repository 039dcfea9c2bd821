"""The series propellers whose curves are closest to a measured one."""

from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from catalogue.curves.family import Family, family_of
from catalogue.curves.ranges import left_out_of_date
from catalogue.errors import OutOfDateError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.lookup.request import NearestCurveRequest
from catalogue.messages import joined, say
from catalogue.readers.point_file import read_curve
from catalogue.readers.tables.layout import Layout
from catalogue.store import schema
from catalogue.store.names import find_series, wants_ducted
from catalogue.table import Table, tabulate

COLUMNS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio"),
    *("distance", "basis", "kt_rms", "kq_rms", "pitch_basis"),
)
CLOSE = 0.01
_LEAST_SHARE = 0.7
_MOST_POINTS = 2000
_MOST_CANDIDATES = 2000


def nearest_to_file(connection: Connection, request: NearestCurveRequest) -> Table:
    points = read_curve(Path(request.curve), Layout(request.sheet, request.column))
    return nearest_curve(
        connection, points, series=request.series, blades=request.blades, limit=request.limit, ducted=request.ducted
    )


def nearest_curve(
    connection: Connection,
    points: dict[str, Array],
    *,
    series: str | None,
    blades: int | None,
    limit: int,
    ducted: bool,
) -> Table:
    """The distance is the root mean square of the differences in KT and in 10 KQ, over the points that give thrust."""
    propeller = schema.propeller.c
    key = find_series(connection, series).key if series else None
    listed = propeller.series == key if key else propeller.systematic | propeller.seeded
    of_its_kind = propeller.ducted == wants_ducted(connection, ducted, key, otherwise="ktn" in points)
    query = select(schema.propeller).where(listed, of_its_kind, propeller.area_ratio_max.is_(None))
    if blades is not None:
        query = query.where(propeller.blades == blades)
    candidates = connection.execute(query.limit(_MOST_CANDIDATES + 1)).all()
    if len(candidates) > _MOST_CANDIDATES:
        raise OutOfRangeError(
            say("A curve is held against at most {:,} propellers. Give `series` or `blades`.", _MOST_CANDIDATES)
        )
    last_with_thrust = points["j"][points["kt"] > 0].max(initial=0)
    measured = np.array([points[name] for name in ("j", "kt", "kq")])[:, points["j"] <= last_with_thrust]
    measured = measured[:, :: measured.shape[1] // _MOST_POINTS + 1]
    hits, outdated = [], []
    for candidate in candidates:
        try:
            if hit := _best_pitch(candidate, family_of(connection, candidate, scaled=False), measured):
                hits.append(hit)
        except OutOfDateError:
            outdated.append(candidate.name)
    notes = left_out_of_date(outdated)
    if not hits:
        raise OutOfRangeError(joined(" ", ["No catalogued curve reaches over the J of these points.", *notes]))
    hits.sort(key=lambda hit: (round(hit["distance"], 9), hit["series"], hit["name"]))
    far = f"No curve is really close: the best differs by {hits[0]['distance']:.3f}, and close means {CLOSE:g} or less."
    return tabulate(COLUMNS, hits[:limit], [far, *notes] if hits[0]["distance"] > CLOSE else notes)


def _best_pitch(propeller: Any, family: Family, measured: Array) -> dict[str, Any] | None:
    if not family.regressions or not measured.size:
        return None
    j, known = measured[0][:, None], np.isfinite(measured[1:])[..., None]
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    for _ in range(4 if high > low else 1):
        pitches = np.unique(np.linspace(low, high, 41))
        answer = family.answer(np.full_like(pitches, propeller.area_ratio), pitches)
        curves = answer.curves
        inside = (j >= curves.j_min - EDGE) & (j <= curves.j_max + EDGE)
        squares = np.where(known & inside, np.array([curves.kt(j), curves.kq(j)]) - measured[1:, :, None], 0) ** 2
        rms = np.sqrt(squares.sum(axis=1) / np.maximum((known & inside).sum(axis=1), 1))
        distance = np.hypot(rms[0], 10 * rms[1]) / np.sqrt(2)
        distance[~answer.covered | (inside.mean(axis=0) < _LEAST_SHARE)] = np.inf
        best = int(np.argmin(distance))
        if np.isinf(distance[best]):
            return None
        low, high = pitches[max(best - 1, 0)], pitches[min(best + 1, len(pitches) - 1)]
    basis = family.regressions[np.broadcast_to(answer.leading, pitches.shape)[best]].basis
    found = {"pitch_ratio": pitches[best], "distance": distance[best], "kt_rms": rms[0, best], "kq_rms": rms[1, best]}
    return dict(propeller._asdict()) | found | {"basis": basis}
