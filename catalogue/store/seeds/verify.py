"""Checks of the stored figures: against each other wherever a source lets them be recomputed, and against the seeds.

A tolerance is what the printed rounding can explain, or the source's own scatter where it says so.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.openwater import coefficients, efficiency
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.hydro.polynomials import TermPair, evaluate
from catalogue.store.database import rows
from catalogue.store.regressions import terms_of
from catalogue.store.seeds.seeder import differences, natural_key
from catalogue.table import Table, tabulate
from catalogue.vocabulary import POWER

MOST_NAMED = 20
_POINTS = """
    SELECT p.name, p.diameter_m, t.label, t.density_kg_m3, o.* FROM open_water_point o
    JOIN open_water_test t ON t.id = o.test_id JOIN propeller p ON p.id = t.propeller_id WHERE """


class Finding(NamedTuple):
    place: str
    stored: float
    recomputed: float
    tolerance: float


def verify(connection: Connection) -> Table:
    """Run the checks, one row each. The notes name the first figures that fail."""
    checks = {
        "η from J, KT and KQ": _efficiencies,
        "J, KT and KQ from raw readings": _readings,
        "polynomials against points": _polynomials,
        "area ratios from chords": _areas,
        "edges summing to widths": _edges,
        "ducted propellers against terms for KTN": _nozzles,
    }
    results, faults = [], []
    for name, check in checks.items():
        findings = list(check(connection))
        failed = [f for f in findings if f.stored is None or not abs(f.stored - f.recomputed) <= f.tolerance]
        results.append({"check": name, "checked": len(findings), "failed": len(failed)})
        faults += [f"{name}: {f.place} has {f.stored}, recomputed {f.recomputed:.6g}." for f in failed[:MOST_NAMED]]
    unlike, checked = [], 0
    for difference in differences(connection):
        table = difference.table
        checked += rows(connection, f"SELECT count(*) FROM {table.name} WHERE seeded")[0][0]
        states = {"missing": difference.missing, "not in the seeds": difference.surplus}
        states["unlike the seeds"] = [stored for stored, _ in difference.changed]
        for state, records in states.items():
            unlike += [f"{table.name} {tuple(row[c] for c in natural_key(table))} is {state}." for row in records]
    results.append({"check": "seeded rows against the seeds", "checked": checked, "failed": len(unlike)})
    return tabulate(("check", "checked", "failed"), results, faults + unlike[:MOST_NAMED])


def _place(point: Any) -> str:
    return f"{point.name} {point.label} point {point.number}"


def _efficiencies(connection: Connection) -> Iterator[Finding]:
    for point in rows(connection, _POINTS + "o.seeded AND o.eta IS NOT NULL AND o.kt IS NOT NULL AND o.kq > 0"):
        eta = float(efficiency(point.j, point.kt, point.kq))
        yield Finding(_place(point), point.eta, eta, 6e-4 + 1e-4 * point.j / (2 * np.pi * point.kq))


def _readings(connection: Connection) -> Iterator[Finding]:
    known = ("o.speed_m_s", "o.revolutions_per_s", "o.thrust_n", "o.torque_nm", "p.diameter_m", "t.density_kg_m3")
    for point in rows(connection, _POINTS + " AND ".join(["o.seeded", *(f"{name} IS NOT NULL" for name in known)])):
        found = coefficients(*(getattr(point, name[2:]) for name in known))
        for name, value, tolerance in zip(("j", "kt", "kq"), found, (4e-4, 2e-4, 4e-5), strict=True):
            yield Finding(f"{_place(point)} {name}", getattr(point, name), float(value), tolerance)


def _polynomials(connection: Connection) -> Iterator[Finding]:
    for regression in rows(connection, "SELECT * FROM regression WHERE test_id IS NOT NULL AND basis = 'published'"):
        both = TermPair(terms_of(connection, regression.id), ("kt", "kq"), POWER[1], regression.blades_min)
        pair = both.collapse(np.array([regression.pitch_ratio_min]), regression.area_ratio_min)
        for point in rows(connection, _POINTS + "t.id = :id", id=regression.test_id):
            # The Potsdam quartics miss their own points by up to 0.005 in KT and 0.002 in KQ.
            for name, polynomial, tolerance in zip(("kt", "kq"), pair, (0.007, 0.0025), strict=True):
                value = evaluate(polynomial, point.j).item()
                yield Finding(f"{_place(point)} {name}", getattr(point, name), value, tolerance)


def _areas(connection: Connection) -> Iterator[Finding]:
    sql = """SELECT p.name, p.blades, p.area_ratio, p.hub_ratio, r_over_r, chord_over_d FROM blade_section b
             JOIN propeller p ON p.id = b.propeller_id WHERE p.seeded ORDER BY p.id, r_over_r"""
    for (name, blades, area, hub), sections in groupby(rows(connection, sql), key=lambda row: row[:4]):
        x, chord = np.array([section[4:] for section in sections]).T
        # Where the table does not reach down to a stated hub, the blade's root is unknown by 3 % of the area.
        reaches_hub = hub is not None and x[0] - hub < 0.05
        tolerance = 0.02 if reaches_hub else 0.05
        yield Finding(name, area, expanded_area_ratio(x, chord, blades, hub or x[0]), tolerance * area)


def _edges(connection: Connection) -> Iterator[Finding]:
    sql = """SELECT p.name, b.* FROM blade_section b JOIN propeller p ON p.id = b.propeller_id
             WHERE leading_edge_over_d IS NOT NULL AND trailing_edge_over_d IS NOT NULL"""
    for row in rows(connection, sql):
        width = row.leading_edge_over_d + row.trailing_edge_over_d
        yield Finding(f"{row.name} at {row.r_over_r}R", row.chord_over_d, width, 1e-6)


def _nozzles(connection: Connection) -> Iterator[Finding]:
    """Compare each propeller's mark with its curves' terms, as 1 for ducted and 0 for open."""
    sql = """SELECT p.name, p.ducted, r.label,
                    EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn') AS has_ktn
             FROM regression r JOIN propeller p ON p.id = r.propeller_id
             WHERE r.outdated_by IS NULL AND EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id)"""
    of_groups = """SELECT p.name, p.ducted, r.label,
                          EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn')
                   FROM regression r JOIN propeller p ON p.series = r.series AND p.blades = r.blades_min
                   WHERE r.propeller_id IS NULL AND r.seeded AND p.seeded AND p.area_ratio = r.area_ratio_min"""
    for row in rows(connection, f"{sql} UNION ALL {of_groups}"):
        yield Finding(f"{row.name} with the curve {row.label!r}", int(row.ducted), int(row.has_ktn), 0)
