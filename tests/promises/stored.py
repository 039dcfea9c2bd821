"""The company's own rows, without internal numbers.

When a migration moves a column, change its query here so that it gives the same rows. Never change the answers.
"""

_TERMS = """
    SELECT r.series, p.name, r.label, r.basis, r.method, r.blades_min, r.blades_max, r.area_ratio_min, r.area_ratio_max,
           r.pitch_ratio_min, r.pitch_ratio_max, r.j_min, r.j_max, r.reynolds, r.correction, r.source, r.reference,
           quantity, coefficient, j_power, pitch_power, area_power, blades_power, log_reynolds_power
    FROM regression r JOIN regression_term t ON t.regression_id = r.id LEFT JOIN propeller p ON p.id = r.propeller_id
    WHERE NOT r.seeded"""

QUERIES = {
    "sources": """
        SELECT key, citation, provenance, definitions, imported_by, imported_at FROM source WHERE NOT seeded""",
    "series": "SELECT key, name, source, pitch_basis, area_basis FROM series WHERE NOT seeded",
    "tests": """
        SELECT name, label, pitch_ratio, correction, reynolds, water_temperature_c, density_kg_m3, viscosity_m2_s,
               tested_on, t.source, t.reference
        FROM open_water_test t JOIN propeller p ON p.id = t.propeller_id WHERE NOT t.seeded""",
    "points": """
        SELECT name, label, number, j, kt, kq, eta, thrust_loading, o.reynolds, speed_m_s, revolutions_per_s,
               thrust_n, torque_nm
        FROM open_water_point o JOIN open_water_test t ON t.id = o.test_id JOIN propeller p ON p.id = t.propeller_id
        WHERE NOT o.seeded""",
    "hub runs": """
        SELECT name, label, number, speed_m_s, revolutions_per_s, resistance_n, torque_nm, water_temperature_c,
               density_kg_m3, viscosity_m2_s, h.reference
        FROM dummy_hub_run h JOIN propeller p ON p.id = h.propeller_id WHERE NOT h.seeded""",
    "geometry": """
        SELECT name, r_over_r, chord_over_d, pitch_over_d, pitch_factor, thickness_over_chord, thickness_over_d,
               camber_over_chord, b.skew_deg, rake_over_d, leading_edge_over_d, trailing_edge_over_d,
               max_thickness_position, b.reference
        FROM blade_section b JOIN propeller p ON p.id = b.propeller_id WHERE NOT b.seeded""",
    "design point": """
        SELECT name, j, kt, kq, speed_m_s, revolutions_per_s, thrust_n, power_w, d.reference
        FROM design_point d JOIN propeller p ON p.id = d.propeller_id WHERE NOT d.seeded""",
    "nozzle thrusts": """
        SELECT name, label, number, ktn
        FROM open_water_point o JOIN open_water_test t ON t.id = o.test_id JOIN propeller p ON p.id = t.propeller_id
        WHERE NOT o.seeded AND ktn IS NOT NULL""",
    "attributes": """
        SELECT name, a.key, a.value
        FROM propeller_attribute a JOIN propeller p ON p.id = a.propeller_id WHERE NOT a.seeded""",
    "coefficients": f"{_TERMS} AND r.basis = 'published'",
    "estimated curve": f"{_TERMS} AND r.basis = 'estimated' AND r.propeller_id IS NOT NULL",
}


def stored_rows(run):
    """The rows of each query, in one order on both engines; `run` gives those of a statement."""
    return {kind: sorted(map(list, run(query)), key=repr) for kind, query in QUERIES.items()}
