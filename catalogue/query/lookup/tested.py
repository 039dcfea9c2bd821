"""The tested propellers nearest to some particulars, found through an index however large the catalogue is."""

from typing import Any, NamedTuple

from sqlalchemy import Connection

from catalogue.hydro.carrying import AREA_REACH, PITCH_REACH
from catalogue.store import regressions
from catalogue.store.database import rows
from catalogue.store.regressions import Regression

MOST = 6
_REACHES = (1 / 64, 1 / 16, 1 / 4, 1.0)
_WIDEST_FACTOR = 1.25
"""The index is on the nominal pitch, which is taken to lie within this factor of any other."""

_WITHIN = """
        SELECT r.*, :pitch / CASE
                   WHEN :basis IN ('nominal', p.pitch_basis) THEN 1.0
                   WHEN :basis = 'mean' THEN p.mean_pitch_factor ELSE p.pitch_07_factor END AS wanted
        FROM regression r JOIN propeller p ON p.id = r.propeller_id
        WHERE r.propeller_id IS NOT NULL AND r.basis <> 'estimated' AND r.blades_min = :blades AND p.ducted = :ducted
          AND r.area_ratio_min BETWEEN :least_area AND :greatest_area
          AND r.pitch_ratio_min <= :greatest_pitch AND r.pitch_ratio_max >= :least_pitch"""
_UNCONVERTED = f"""
    SELECT DISTINCT p.name FROM ({_WITHIN}) within JOIN propeller p ON p.id = propeller_id WHERE wanted IS NULL
    ORDER BY p.name LIMIT {MOST}"""

# `propcat_tested` in PostgreSQL has the same query. Each propeller offers its curve nearest in pitch, and of several
# there the one that answers for its name.
_NEAREST = f"""
    WITH within AS ({_WITHIN}
    ), offered AS (
        SELECT *, CASE WHEN wanted < pitch_ratio_min THEN pitch_ratio_min
                       WHEN wanted > pitch_ratio_max THEN pitch_ratio_max ELSE wanted END AS known
        FROM within
    ), measured AS (
        SELECT *, (wanted - known) * (wanted - known) / {PITCH_REACH**2!r}
                  + (area_ratio_min - :area) * (area_ratio_min - :area) / {AREA_REACH**2!r} AS squared
        FROM offered
    ), ranked AS (
        SELECT *, row_number() OVER (
            PARTITION BY propeller_id
            ORDER BY NOT (seeded AND basis = 'published'), round(1e9 * squared), basis <> 'fitted', test_id IS NULL,
                     seeded, coalesce(reynolds, 0) DESC, coalesce(correction, '') <> 'blades-only', id DESC) AS place
        FROM measured WHERE squared < :reach * :reach
    ), best AS (
        SELECT id AS curve_id, propeller_id, wanted, known, squared FROM ranked WHERE place = 1
        ORDER BY round(1e9 * squared), propeller_id LIMIT {MOST + 1}
    )
    SELECT p.*, curve_id, wanted, known, squared FROM best JOIN propeller p ON p.id = propeller_id
    ORDER BY round(1e9 * squared), propeller_id"""


class Tested(NamedTuple):
    """The nominal pitch ratios are the `known` one of its curve and the one `wanted`; `distance` is as in carrying."""

    propeller: Any
    curve: Regression
    known: float
    wanted: float
    distance: float
    closeness: float


def tested_near(
    connection: Connection, request: tuple[int, float, float], pitch_basis: str, *, ducted: bool
) -> tuple[list[Tested], list[str]]:
    """Closest first; and the names of some that take no part, since their pitch cannot be put in that basis."""
    blades, area, pitch = request
    for reach in _REACHES:
        window = {"least_area": area - reach * AREA_REACH, "greatest_area": area + reach * AREA_REACH}
        window["least_pitch"] = pitch / _WIDEST_FACTOR - reach * PITCH_REACH
        window["greatest_pitch"] = pitch * _WIDEST_FACTOR + reach * PITCH_REACH
        asked = {"blades": blades, "pitch": pitch, "basis": pitch_basis, "ducted": ducted, **window}
        found = rows(connection, _NEAREST, area=area, reach=reach, **asked)
        if len(found) > MOST:
            break
    distances = [row.squared**0.5 for row in found]
    kept = [(row, d, c) for row, d, c in zip(found, distances, _closeness(distances), strict=False) if c > 0]
    curves = regressions.by_numbers(connection, [row.curve_id for row, _, _ in kept])
    near = [
        Tested(row, curves[row.curve_id], row.known, row.wanted, d, c) for row, d, c in kept if row.curve_id in curves
    ]
    return near, [row.name for row in rows(connection, _UNCONVERTED, **asked)]


def _closeness(distances: list[float]) -> list[float]:
    """It falls to nothing at the limit of carrying, and at the first propeller left out, so that nothing jumps."""
    rim = max(distances[MOST], 1.5 * distances[0], 1e-6) if len(distances) > MOST else 1.0
    return [(1 - d**2) ** 2 * min(4 * (1 - d / rim), 1.0) for d in distances[:MOST]]
