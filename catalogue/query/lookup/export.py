"""Stored data as flat tables that carry their units and citations, and that import reads back."""

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.errors import InputError
from catalogue.query.lookup.browse import answer
from catalogue.store.names import find_propeller, find_series
from catalogue.table import Table

_PROPELLER = "p.name, p.series, p.blades, p.area_ratio, p.pitch_basis, p.area_basis, p.diameter_m, p.hub_ratio"
_QUERIES = {
    "points": f"""
        SELECT {_PROPELLER}, x.pitch_ratio, x.label AS test, x.correction, x.tested_on,
               o.j, o.kt, o.kq, o.reynolds, o.speed_m_s, o.revolutions_per_s, o.thrust_n, o.torque_nm,
               x.water_temperature_c, x.density_kg_m3, x.viscosity_m2_s, 'measured' AS basis, s.citation
        FROM open_water_test x JOIN open_water_point o ON o.test_id = x.id
        JOIN propeller p ON p.id = x.propeller_id JOIN source s ON s.key = x.source
        WHERE {{chosen}} ORDER BY p.name_key {{collation}}, x.label {{collation}}, o.number""",
    "geometry": f"""
        SELECT {_PROPELLER}, CASE WHEN p.pitch_ratio_min = p.pitch_ratio_max THEN p.pitch_ratio_min END AS pitch_ratio,
               p.mean_line, x.r_over_r, x.chord_over_d, x.pitch_over_d, x.thickness_over_chord, x.camber_over_chord,
               x.skew_deg, x.rake_over_d, x.thickness_over_d, p.basis, s.citation
        FROM blade_section x JOIN propeller p ON p.id = x.propeller_id JOIN source s ON s.key = p.source
        WHERE {{chosen}} AND x.pitch_factor IS NULL ORDER BY p.name_key {{collation}}, x.r_over_r""",
    "coefficients": """
        SELECT p.name, x.series, x.blades_min AS blades, x.area_ratio_min AS area_ratio,
               coalesce(p.pitch_basis, f.pitch_basis) AS pitch_basis,
               coalesce(p.area_basis, f.area_basis) AS area_basis,
               x.label AS variant, x.pitch_ratio_min, x.pitch_ratio_max, x.j_min, x.j_max, x.reynolds, x.correction,
               t.quantity, t.coefficient, t.j_power, t.pitch_power, t.area_power, t.blades_power, x.basis, s.citation
        FROM regression x JOIN regression_term t ON t.regression_id = x.id JOIN series f ON f.key = x.series
        JOIN source s ON s.key = x.source LEFT JOIN propeller p ON p.id = x.propeller_id
        WHERE {chosen} AND x.basis = 'published' AND x.area_ratio_min = x.area_ratio_max
        ORDER BY x.id, t.quantity, t.j_power, t.pitch_power, t.area_power, t.blades_power""",
}
PARTS = tuple(_QUERIES)


def exported(connection: Connection, part: str, name: str | None, series: str | None) -> Table:
    """One propeller's, one series', or else all that is the company's own."""
    query = _QUERIES[one_of("Part", part, PARTS)]
    if name is not None and series is not None:
        raise InputError("Give --name or --series, not both.")
    if name is not None:
        return answer(connection, query.replace("{chosen}", "p.id = :id"), id=find_propeller(connection, name).id)
    if series is not None:
        column = "x.series" if part == "coefficients" else "p.series"
        return answer(
            connection, query.replace("{chosen}", f"{column} = :key"), key=find_series(connection, series).key
        )
    return answer(connection, query.replace("{chosen}", "NOT x.seeded"))
