"""What the catalogue holds: lists of propellers, and all that is stored about one."""

from typing import Any

from sqlalchemy import Connection, text

from catalogue.checks import checked, one_of
from catalogue.query.particulars import checked_blades
from catalogue.store.database import collation, rows
from catalogue.store.names import find_propeller, find_series
from catalogue.store.vocabulary import name_key
from catalogue.table import Table, tabulate

_LIST = """
    SELECT name, series, blades, area_ratio, pitch_ratio_min, pitch_ratio_max, pitch_basis, area_basis, basis, source
    FROM propeller WHERE {conditions}
    ORDER BY series {collation}, blades, area_ratio, pitch_ratio_min, name_key {collation}"""

_PARTS = {
    "particulars": """
        SELECT p.name, p.series, p.blades, p.area_ratio, p.pitch_ratio_min, p.pitch_ratio_max,
               p.pitch_basis, p.area_basis, p.pitch_07_factor, p.mean_pitch_factor,
               p.expanded_area_ratio, p.developed_area_ratio, p.diameter_m,
               p.hub_ratio, p.rake_deg, p.skew_deg, p.section_type, p.mean_line, p.test_reynolds, p.minimum_drag,
               d.j AS design_j, d.kt AS design_kt, d.kq AS design_kq, p.basis, p.caution,
               p.source, p.reference, s.citation, s.provenance, s.definitions, s.imported_by, s.imported_at
        FROM propeller p JOIN source s ON s.key = p.source LEFT JOIN design_point d ON d.propeller_id = p.id
        WHERE p.id = :id""",
    "points": """
        SELECT t.label AS test, t.pitch_ratio, o.j, o.kt, o.kq,
               CASE WHEN o.kq > 0 THEN o.j * o.kt / (6.283185307179586 * o.kq) END AS eta, 'measured' AS basis,
               o.reynolds, o.speed_m_s, o.revolutions_per_s, o.thrust_n, o.torque_nm,
               t.correction, t.source, t.reference
        FROM open_water_test t JOIN open_water_point o ON o.test_id = t.id
        WHERE t.propeller_id = :id ORDER BY t.label {collation}, o.number""",
    "geometry": """
        SELECT r_over_r, chord_over_d, pitch_over_d, thickness_over_chord, camber_over_chord, b.skew_deg, rake_over_d,
               pitch_factor, thickness_over_d, leading_edge_over_d, max_thickness_position,
               p.basis, p.source, b.reference
        FROM blade_section b JOIN propeller p ON p.id = b.propeller_id WHERE p.id = :id ORDER BY r_over_r""",
    "curves": """
        SELECT label AS variant, basis, method, pitch_ratio_min, pitch_ratio_max, j_min, j_max, reynolds, correction,
               kt_rms, kq_rms, minimum_drag, source, reference
        FROM (
            SELECT * FROM regression WHERE propeller_id = :id
            UNION ALL
            SELECT r.* FROM regression r JOIN propeller p ON p.id = :id AND p.systematic AND p.series = r.series
            WHERE r.propeller_id IS NULL AND p.blades BETWEEN r.blades_min AND r.blades_max
              AND p.area_ratio BETWEEN r.area_ratio_min - 1e-6 AND r.area_ratio_max + 1e-6
        ) curves ORDER BY label {collation}""",
    "errata": """
        SELECT e.source, place, printed, used, status, reason FROM erratum e JOIN propeller p ON p.source = e.source
        WHERE p.id = :id ORDER BY place {collation}""",
}
PARTS = tuple(_PARTS)
_PAGE = " LIMIT :most OFFSET :offset"
_ALL = 2**31 - 1


def propellers(
    connection: Connection, series: str | None, blades: int | None, name: str | None, limit: int | None, offset: int
) -> Table:
    conditions, parameters = ["1 = 1"], dict[str, Any]()
    if series is not None:
        conditions.append("series = :series")
        parameters["series"] = find_series(connection, series).key
    if blades is not None:
        conditions.append("blades = :blades")
        parameters["blades"] = int(checked_blades(blades).item())
    if name is not None and (key := name_key(name)):
        conditions.append("replace(name_key, :part, '') <> name_key")
        parameters["part"] = key
    table = answer(
        connection,
        _LIST.replace("{conditions}", " AND ".join(conditions)) + _PAGE,
        **parameters,
        **_paging(limit, offset),
    )
    if not len(table) and list(parameters) == ["series"] and not offset:
        return Table(table.columns, (f"The {series} series lists no propellers; `curve --series` takes particulars.",))
    return table


def part_of(connection: Connection, name: str, part: str, limit: int | None = None, offset: int = 0) -> Table:
    one_of("Part", part, PARTS)
    propeller = find_propeller(connection, name)
    table = answer(connection, _PARTS[part] + _PAGE, id=propeller.id, **_paging(limit, offset))
    return table if len(table) else Table(table.columns, (f"The catalogue has no {part} for {propeller.name}.",))


def group_points(connection: Connection, series: str, blades: int, area_ratio: float, limit: int) -> Table:
    """The measured points of a series' members with this blade number and area."""
    members = """t.propeller_id IN (SELECT id FROM propeller
        WHERE systematic AND series = :series AND blades = :blades AND area_ratio = :area)"""
    sql = _PARTS["points"].replace("t.propeller_id = :id", members)
    return answer(connection, sql + _PAGE, series=series, blades=blades, area=area_ratio, **_paging(limit, 0))


def sources(connection: Connection) -> Table:
    """The publications; a company's imports are cited with each entry."""
    sql = "SELECT key AS source, citation, provenance, definitions FROM source WHERE seeded ORDER BY key {collation}"
    return answer(connection, sql)


def series_list(connection: Connection) -> Table:
    sql = "SELECT key AS series, name, pitch_basis, area_basis, source FROM series ORDER BY key {collation}"
    return answer(connection, sql)


def answer(connection: Connection, sql: str, **parameters: Any) -> Table:
    """The result of a query as a table, with text in the same order on both engines."""
    result = connection.execute(text(sql.format(collation=collation(connection))), parameters)
    return tabulate(list(result.keys()), result.mappings().all())


def citations(connection: Connection, keys: Any) -> list[str]:
    """How to cite each of the sources in a column of an answer."""
    sql = "SELECT citation FROM source WHERE key = :key"
    return [row.citation for key in dict.fromkeys(keys.flat) if key for row in rows(connection, sql, key=key)]


def _paging(limit: int | None, offset: int) -> dict[str, int]:
    most = checked("Limit", _ALL if limit is None else limit, (1, _ALL))
    return {"most": int(most.item()), "offset": int(checked("Offset", offset, (0, _ALL)).item())}
