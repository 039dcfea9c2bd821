"""Ducted propellers in the views and the SQL functions."""

from math import pi, sqrt

import psycopg
import pytest

from catalogue import Catalogue, DatabaseError, OutOfDateError, Particulars
from catalogue.store.database import Database
from tests.support import sql

# Oosterveld's polynomials, evaluated apart from this program: KT, KTN and KQ at P/D 1.0 and J 0, and at 1.2 and 0.5.
PUBLISHED = {
    ("Ka3-65", 3, 0.65): [(0.517074, 0.266020, 0.0428410), (0.379317, 0.100732, 0.0554135)],
    ("Ka4-70", 4, 0.70): [(0.525678, 0.268818, 0.0442440), (0.387852, 0.103295, 0.0571048)],
    ("Ka5-75", 5, 0.75): [(0.534281, 0.271616, 0.0456480), (0.396386, 0.105859, 0.0587974)],
}
CHECKS = [
    (*screw, *where, expected)
    for screw, values in PUBLISHED.items()
    for where, expected in zip([(1.0, 0.0), (1.2, 0.5)], values, strict=True)
]
OPEN = {"kt": {0: 0.5, 1: -0.5}, "kq": {0: 0.06, 2: -0.03}}
DUCTED = OPEN | {"kq": {0: 0.046, 2: -0.03}, "ktn": {0: 0.25, 1: -0.4, 8: -0.1}}


def add_propeller(url, name, terms, *, ducted=True, blades=4, area=0.62, member=False, j_max=0.6):
    """In the series `ours`, with P/D 1 and a curve of these powers of J, as an editor might write it."""
    cited, box = "'ours', '', false", f"{blades}, {blades}, {area}, {area}, 1, 1"
    values = ", ".join(f"('{q}', {power}, {c})" for q, sums in terms.items() for power, c in sums.items())
    statements = [
        """INSERT INTO source (key, citation, provenance, seeded) VALUES ('ours', 'Us', '', false)
           ON CONFLICT DO NOTHING""",
        """INSERT INTO series (key, name, source, pitch_basis, area_basis, expanded_area_linear,
               expanded_area_quadratic, seeded)
           VALUES ('ours', 'Ours', 'ours', '0.7r', 'expanded', 1, 0, false) ON CONFLICT DO NOTHING""",
        f"""INSERT INTO subseries (series, blades, tested_area_min, tested_area_max, seeded)
            SELECT 'ours', {blades}, 0.6, 0.8, false WHERE {member} ON CONFLICT DO NOTHING""",
        f"""INSERT INTO propeller (name, name_key, series, systematic, blades, area_ratio, pitch_ratio_min,
                pitch_ratio_max, pitch_basis, area_basis, pitch_07_factor, basis, ducted, source, reference, seeded)
            VALUES ('{name}', '{name.lower()}', 'ours', {member}, {blades}, {area}, 1, 1, '0.7r', 'expanded', 1,
                'measured', {ducted}, {cited})""",
        f"""INSERT INTO regression (series, propeller_id, label, basis, serves_series, blades_min, blades_max,
                area_ratio_min, area_ratio_max, pitch_ratio_min, pitch_ratio_max, j_min, j_max,
                source, reference, seeded)
            SELECT 'ours', id, name, 'fitted', {member}, {box}, 0, {j_max}, {cited} FROM propeller
            WHERE name = '{name}'""",
        f"""INSERT INTO regression_term (regression_id, quantity, j_power, coefficient, pitch_power, area_power,
                blades_power, log_reynolds_power, seeded)
            SELECT id, column1, column2, column3, 0, 0, 0, 0, false FROM regression, (VALUES {values}) terms
            WHERE label = '{name}'""",
    ]
    database = Database(url)
    with database.writing() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)
    database.close()


def test_the_views_give_the_published_values(url):
    query = """SELECT name, pitch_ratio, kt, ktn, kq FROM {} WHERE series = 'ka-19a'
               AND (pitch_ratio = 1.0 AND j = 0 OR pitch_ratio = 1.2 AND j = 0.5) ORDER BY name, pitch_ratio"""
    expected = [pytest.approx((name, pitch, *values), abs=6e-7) for name, _, _, pitch, _, values in CHECKS]
    for view in ("curves", "curve_variants"):
        assert list(map(tuple, sql(url, query.format(view)))) == expected


def test_open_water_gives_the_published_values(postgresql_url):
    with psycopg.connect(postgresql_url) as connection:
        for _, *where, expected in CHECKS:
            found = connection.execute("SELECT kt, ktn, kq FROM open_water('ka-19a', %s, %s, %s, %s)", where).fetchall()
            assert found == [pytest.approx(expected, abs=6e-7)]


def test_only_a_ducted_propeller_has_a_nozzles_thrust(url):
    assert sql(url, "SELECT name FROM propellers WHERE ducted ORDER BY name") == [(name,) for name, _, _ in PUBLISHED]
    for view in ("curves", "peak_efficiency", "measured_points"):
        assert sql(url, f"SELECT DISTINCT ktn FROM {view} WHERE name = 'VP1304'") == [(None,)]


def test_the_views_give_an_own_nozzles_thrust_and_no_curve_that_lacks_it(own_url):
    add_propeller(own_url, "Tug", DUCTED)
    add_propeller(own_url, "Bare", OPEN)
    for view, j in (("curves", 0.5), ("peak_efficiency", 0.6)):
        found = sql(own_url, f"SELECT name, ktn FROM {view} WHERE series = 'ours' AND j = {j}")
        assert found == [("Tug", pytest.approx(0.25 - 0.4 * j - 0.1 * j**8))]
    sql(
        own_url,
        """INSERT INTO open_water_test (propeller_id, label, pitch_ratio, source, reference, seeded)
           SELECT id, 'tug', 1, source, '', false FROM propeller WHERE name = 'Tug'""",
    )
    sql(
        own_url,
        """INSERT INTO open_water_point (test_id, number, j, kt, ktn, seeded)
           SELECT id, 1, 0, 0.5, 0.25, false FROM open_water_test WHERE label = 'tug'""",
    )
    assert sql(own_url, "SELECT kt, ktn FROM measured_points WHERE name = 'Tug'") == [(0.5, 0.25)]


def test_an_own_ducted_test_counts_only_among_the_ducted(own_postgresql):
    open_calls = [
        "SELECT * FROM compare_series(4, 0.70, 1.0, 0.5)",
        "SELECT * FROM compare_series(4, 0.70, 1.0, 0.5, ducted => NULL)",
        "SELECT * FROM nearest_propeller(4, 0.70, 1.0, 1000)",
    ]
    before = [sql(own_postgresql, call) for call in open_calls]
    add_propeller(own_postgresql, "Tug", DUCTED, area=0.70)
    assert [sql(own_postgresql, call) for call in open_calls] == before
    assert "ka-19a" not in {row.series for rows in before for row in rows}
    assert {row.ktn for row in before[0]} == {None}

    ka, tug, combined = sql(own_postgresql, "SELECT * FROM compare_series(4, 0.70, 1.0, 0.5, ducted => true)")
    assert (ka.series, tug.series, combined.series) == ("ka-19a", "Tug", "combined")
    assert (tug.kt, tug.ktn) == pytest.approx((0.25, 0.05 - 0.1 / 2**8))
    assert combined.ktn == pytest.approx(ka.weight * ka.ktn + tug.weight * tug.ktn)
    assert "not validated in a nozzle" in combined.caution
    hits = sql(own_postgresql, "SELECT name FROM nearest_propeller(4, 0.70, 1.0, 9, ducted => true)")
    assert [hit.name for hit in hits] == ["Tug", "Ka4-70", "Ka3-65", "Ka5-75"]


def test_naming_a_ducted_series_asks_for_ducted_propellers_and_an_open_one_contradicts_it(postgresql_url):
    assert sql(postgresql_url, "SELECT name FROM nearest_propeller(4, 0.55, 1, 1, 'KA-19A')") == [("Ka4-70",)]
    with pytest.raises(DatabaseError, match="The mau series has open propellers"):
        sql(postgresql_url, "SELECT * FROM nearest_propeller(4, 0.55, 1, 1, 'mau', ducted => true)")


def test_nothing_is_interpolated_between_open_and_ducted(own_postgresql):
    add_propeller(own_postgresql, "Narrow", DUCTED, area=0.6, member=True)
    add_propeller(own_postgresql, "Wide", DUCTED | {"ktn": {0: 0.15}}, area=0.7, member=True)
    add_propeller(own_postgresql, "Open", OPEN, ducted=False, area=0.8, member=True)
    add_propeller(own_postgresql, "Bare", OPEN, blades=5, area=0.75, member=True)
    add_propeller(own_postgresql, "Unmarked", DUCTED, ducted=False, blades=3, area=0.65)
    assert sql(own_postgresql, "SELECT ktn FROM open_water('ours', 4, 0.65, 1, 0)") == [(pytest.approx(0.20),)]
    for particulars in ("4, 0.75", "4, 0.8", "5, 0.75"):
        with pytest.raises(DatabaseError, match="has no nozzle"):
            sql(own_postgresql, f"SELECT * FROM open_water('ours', {particulars}, 1, 0)")
    with Catalogue.open(own_postgresql) as catalogue, pytest.raises(OutOfDateError, match="has no nozzle"):
        catalogue.curve(Particulars(4, 0.75, 1), 0, series="ours")

    with psycopg.connect(own_postgresql) as connection:
        warnings = []
        connection.add_notice_handler(lambda notice: warnings.append(notice.message_primary.partition(":")[0]))
        query = """SELECT DISTINCT series FROM (VALUES (3, 0.65), (4, 0.7), (5, 0.75)) asked (z, area),
                   unnest('{true, false}'::boolean[]) ducted, compare_series(z, area, 1, 0.3, ducted => ducted)"""
        members = {series for (series,) in connection.execute(query)}
    assert members & {"ours", "Narrow", "Open", "Bare", "Unmarked"} == {"Narrow", "Open"}
    assert sorted(warnings) == ["Left out Bare", "Left out Unmarked", "Left out ours", "Left out ours"]


def test_a_scaled_ducted_curve_may_beat_the_open_actuator_disc_but_not_the_ducted_one(own_postgresql):
    open_disc, ducted_disc = (0.5 * sqrt(8 / pi * on_the_disc) / (4 * pi * 0.95) for on_the_disc in (0.5, 0.25))
    assert 0.033 < ducted_disc < 0.034 < open_disc
    add_propeller(own_postgresql, "Sound", DUCTED | {"kq": {0: 0.034}}, member=True)
    add_propeller(own_postgresql, "Unsound", DUCTED | {"kq": {0: 0.033}}, blades=5, member=True)
    query = "SELECT z FROM generate_series(4, 5) z, open_water('ours', z, 0.62, 1, 0, 2e6)"
    assert sql(own_postgresql, query) == [(4,)]


def test_a_curve_and_a_propeller_that_disagree_about_the_nozzle_give_no_answer(own_url):
    add_propeller(own_url, "Bare", OPEN, area=0.7)
    add_propeller(own_url, "Unmarked", DUCTED, ducted=False, area=0.7)
    assert sorted(sql(own_url, "SELECT name FROM outdated_curves")) == [("Bare",), ("Unmarked",)]
    with Catalogue.open(own_url) as catalogue:
        for name, ducted in (("Bare", True), ("Unmarked", False)):
            with pytest.raises(OutOfDateError, match="only one of it and its propeller has a nozzle"):
                catalogue.curve(name)
            assert name not in catalogue.compare(Particulars(4, 0.7, 1), 0.3, ducted=ducted)["series"]
