"""Bare handles on the tables that look-ups read.

Building the schema, with its constraints and both dialects' indexes, would add a fifth to the time of a look-up.
"""

from sqlalchemy import TableClause, column, table


def _table(name: str, columns: str) -> TableClause:
    return table(name, *map(column, columns.split()))


series = _table("series", "key pitch_basis area_basis expanded_area_linear expanded_area_quadratic section_type")
subseries = _table(
    "subseries",
    """series blades tested_area_min tested_area_max pitch_07_slope pitch_07_offset pitch_07_per_area mean_pitch_slope
    solidity_factor thickness_over_d caution""",
)
propeller = _table(
    "propeller",
    """id name name_key series systematic blades area_ratio pitch_ratio_min pitch_ratio_max pitch_basis area_basis
    pitch_07_factor mean_pitch_factor expanded_area_ratio developed_area_ratio area_ratio_max diameter_m seeded
    ducted""",
)
regression = _table(
    "regression",
    """id series propeller_id label basis correction blades_min blades_max area_ratio_min area_ratio_max
    pitch_ratio_min pitch_ratio_max j_min j_min_per_pitch j_max reynolds log_reynolds_offset source test_id method
    seeded outdated_by""",
)
regression_term = _table(
    "regression_term",
    "regression_id quantity coefficient j_power pitch_power area_power blades_power log_reynolds_power",
)
propeller_attribute = _table("propeller_attribute", "propeller_id key value")
