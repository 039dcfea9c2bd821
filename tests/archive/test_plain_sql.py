"""What editors do in plain SQL is on record, and leaves no stale answer."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from catalogue import Catalogue, CatalogueError, DatabaseError, Duty, OutOfDateError, Particulars
from tests import tank
from tests.support import ROOT, contents, get, serving, session, sql

TEST = "(SELECT t.id FROM open_water_test t JOIN propeller p ON p.id = t.propeller_id WHERE name = 'M0.8')"
CURVE = f"(SELECT id FROM regression WHERE test_id = {TEST})"
MORE_THRUST = f"UPDATE open_water_point SET kt = 1.02 * kt WHERE test_id = {TEST}"
STATEMENTS = {
    "update points": MORE_THRUST,
    "delete points": f"DELETE FROM open_water_point WHERE j > 0.55 AND test_id = {TEST}",
    "insert a point": f"INSERT INTO open_water_point (test_id, number, j, kt, seeded) "
    f"VALUES ({TEST}, 99, 0.45, 0.19, false)",
    "test conditions": f"UPDATE open_water_test SET reynolds = 3e5 WHERE id = {TEST}",
    "particulars": "UPDATE propeller SET area_ratio = 0.6 WHERE name = 'M0.8'",
    "delete KQ terms": f"DELETE FROM regression_term WHERE quantity = 'kq' AND regression_id = {CURVE}",
    "delete all terms": f"DELETE FROM regression_term WHERE regression_id = {CURVE}",
    "update terms": f"UPDATE regression_term SET coefficient = 0 WHERE j_power = 2 AND regression_id = {CURVE}",
    "widen the box": f"UPDATE regression SET j_max = 2 WHERE id = {CURVE}",
}
BETWEEN = Particulars(4, 0.55, 0.9)


@pytest.fixture
def catalogue(own_url, local, tmp_path):
    """A series `ours` of M0.8 and M1.0, as change 1."""
    with Catalogue.open(own_url) as opened:
        opened.import_(tank.sheet(tmp_path, *tank.group(local, "mau", [0.8, 1.0])), series="ours")
        yield opened


@pytest.mark.long
def test_the_curve_is_refused_listed_and_on_record_until_undone_or_repaired(catalogue, own_url):
    """Each statement is taken back in the end, so that one catalogue serves them all."""
    before, other = repr(contents(own_url)), list(catalogue.curve("M1.0"))
    with session(own_url) as run:
        for statement in STATEMENTS.values():
            change = catalogue.history(limit=1)["change"].tolist()[0] + 1
            run(statement)
            refusal = rf"out of date: change {change} .*Catalogue.repair.*Catalogue.undo"
            with pytest.raises(OutOfDateError, match=refusal):
                catalogue.curve("M0.8")
            assert list(catalogue.curve("M1.0")) == other
            for view in ("curves", "peak_efficiency", "coefficients"):
                assert run(f"SELECT count(*) FROM {view} WHERE name = 'M0.8'") == [(0,)]
            outdated = run("SELECT variant, outdated_by FROM outdated_curves WHERE name = 'M0.8'")
            assert outdated == [("P/D 0.8", change)]
            assert [(row["action"], row["name"]) for row in catalogue.history(limit=1)] == [("sql", "M0.8")]
            catalogue.repair()
            assert catalogue.curve("M0.8", 0.3).kq > 0.02
            assert run("SELECT * FROM outdated_curves") == []
            catalogue.undo(change + 1)
            catalogue.undo(change)
            assert repr(contents(own_url)) == before, statement


@pytest.mark.long
@pytest.mark.parametrize("own_url", ["sqlite"], indirect=True)
def test_the_group_is_refused_or_left_out_with_a_note_in_every_answer(catalogue, propcat, own_url, local):
    sql(own_url, MORE_THRUST)
    duty = Duty(speed_m_s=6, thrust_kn=300, rpm=150)
    for ask in (
        lambda: catalogue.curve(BETWEEN, series="ours"),
        lambda: catalogue.curve(like="M0.8", pitch_ratio=0.85),
        lambda: catalogue.operate("M0.8", Duty(speed_m_s=6, rpm=150, diameter_m=4)),
        lambda: catalogue.select(duty, series="ours"),
        lambda: catalogue.chart("open-water", series="ours", blades=4, area_ratio=0.55),
    ):
        with pytest.raises(OutOfDateError):
            ask()
    for table, column, left_out in (
        (catalogue.compare(BETWEEN, 0.4), "series", "ours"),
        (catalogue.compare(BETWEEN, 0.4), "series", "M0.8"),
        (catalogue.select(duty, blades=4), "series", "ours"),
        (catalogue.select(duty, stock=True), "name", "M0.8"),
        (catalogue.nearest_curve(ROOT / "examples/tank-test.csv", series="ours"), "name", "M0.8"),
    ):
        assert left_out not in table[column]
        assert any(left_out in note and "out of date" in note for note in table.notes)
    verified = propcat("db verify", db=own_url)
    assert (verified.status, verified.err.count("is out of date, since change 2")) == (1, 2)
    catalogue.fit("M0.8")
    true = tank.truth(local, "mau", 0.8, 0.3).kt
    assert catalogue.curve("M0.8", 0.3).kt == pytest.approx(1.02 * true, rel=0.002)
    assert catalogue.curve(Particulars(4, 0.55, 0.8), 0.3, series="ours").kt > 1.005 * true
    assert propcat("db verify", db=own_url).status == 0


@pytest.mark.long
@pytest.mark.parametrize("own_url", ["postgresql"], indirect=True)
def test_the_sql_functions_and_the_service_refuse_it_too(catalogue, own_url):
    sql(own_url, MORE_THRUST)
    with pytest.raises(DatabaseError, match=r"out of date: change 2.*propcat db repair"):
        sql(own_url, "SELECT * FROM open_water('ours', 4, 0.55, 0.9, 0.4)")
    with psycopg.connect(own_url) as connection:
        warnings = []
        connection.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
        compared = connection.execute("SELECT series, kt FROM compare_series(4, 0.55, 0.9, 0.4)").fetchall()
    assert [warning.partition(":")[0] for warning in warnings] == ["Left out ours", "Left out M0.8"]
    assert dict(compared) == pytest.approx({row["series"]: row["kt"] for row in catalogue.compare(BETWEEN, 0.4)})
    with pytest.raises(DatabaseError, match="Use DELETE"):
        sql(own_url, "TRUNCATE open_water_point")
    with serving(own_url) as (site, _):
        status, _, text = get(f"{site}/api/v1/curve?name=M0.8")
        assert (status, "out of date" in text) == (422, True)
        status, _, text = get(f"{site}/propeller?name=M0.8")
        assert (status, "out of date" in text) == (200, True)


def test_a_test_on_an_estimated_series_puts_its_corrected_curves_out_of_date_but_not_the_shipped(own_url, local):
    with Catalogue.open(own_url) as catalogue:
        catalogue.import_(ROOT / "examples/tank-test.csv", name="KP214")
        sql(own_url, "DELETE FROM open_water_point WHERE NOT seeded")
        far = Particulars(4, 0.45, 0.6)
        with pytest.raises(OutOfDateError):
            catalogue.curve(far, series="kd")
        shipped = list(local.curve(far, series="kd"))
        assert list(catalogue.curve(far, series="kd", basis="estimated")) == shipped
        assert "has no points, and is removed" in catalogue.repair().notes[0]
        assert list(catalogue.curve(far, series="kd")) == shipped


@pytest.mark.parametrize(("name", "typed"), [("Hull 612", "hull612"), ("Ålesund 1", "Ålesund1")])
def test_a_renamed_propeller_is_found_and_keeps_its_curve(catalogue, own_url, name, typed):
    kt = catalogue.curve("M0.8", 0.3).kt
    sql(own_url, "UPDATE propeller SET name = :name WHERE name = 'M0.8'", name=name)
    assert catalogue.curve(typed, 0.3).kt == kt
    assert catalogue.history("M0.8")["name"].tolist() == [name, "M0.8"]
    with pytest.raises(DatabaseError, match=r"(?i)unique"):
        sql(own_url, "UPDATE propeller SET name = 'kp 214' WHERE name = 'M1.0'")
    catalogue.repair()
    assert catalogue.curve(name.upper(), 0.3).kt == kt


def test_the_other_areas_follow_the_nominal_one(catalogue, own_url):
    sql(own_url, STATEMENTS["particulars"])
    assert catalogue.show("M0.8")["expanded_area_ratio"].tolist() == [0.6]


def test_what_no_curve_rests_on_is_on_record_and_spoils_nothing(catalogue, own_url):
    sql(own_url, "UPDATE open_water_test SET tested_on = '2026-01-05' WHERE NOT seeded")
    sql(own_url, "UPDATE propeller SET diameter_m = 0.25 WHERE NOT seeded")
    assert sql(own_url, "SELECT * FROM outdated_curves") == []
    assert catalogue.history("M0.8")["detail"].tolist() == ["UPDATE propeller", "UPDATE open_water_test", None]


def test_a_curve_written_in_plain_sql_answers_once_it_has_kt_and_kq(catalogue, own_url):
    sql(
        own_url,
        f"""INSERT INTO regression (series, propeller_id, label, basis, serves_series, blades_min, blades_max,
                area_ratio_min, area_ratio_max, pitch_ratio_min, pitch_ratio_max, j_min, source, reference, seeded)
            SELECT series, propeller_id, 'mine', 'published', false, 4, 4, 0.55, 0.55, 0.8, 0.8, 0, source, '', false
            FROM regression WHERE id = {CURVE}""",
    )
    term = "INSERT INTO regression_term SELECT id, {}, 0, 0, 0, 0, false FROM regression WHERE label = 'mine'"
    for values in ("'kt', 0.4, 0", "'kt', -0.4, 1"):
        sql(own_url, term.format(values))
    with pytest.raises(OutOfDateError, match="lacks KT or KQ"):
        catalogue.curve("M0.8", variant="mine")
    sql(own_url, term.format("'kq', 0.05, 0"))
    assert catalogue.curve("M0.8", 0.5, variant="mine").kt == pytest.approx(0.2)


def test_altered_coefficients_answer_again_once_an_import_has_checked_them(own, own_sqlite, tmp_path):
    own.import_(tank.coefficients(tmp_path), name="Printed", **tank.Z, pitch_ratio=1.0)
    sql(own_sqlite, "UPDATE regression_term SET coefficient = 0.38 WHERE coefficient = 0.39")
    assert "import" in own.repair().notes[0]
    own.export(tmp_path / "again.csv", name="Printed", part="coefficients")
    own.import_(tmp_path / "again.csv")
    assert own.curve("Printed", 0).kt == pytest.approx(0.38)


@pytest.mark.parametrize("own_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "statement",
    [
        f"REPLACE INTO open_water_point (test_id, number, j, kt, seeded) VALUES ({TEST}, 2, 0.1, 0.3, 0)",
        f"UPDATE OR REPLACE open_water_point SET number = 2 WHERE number = 3 AND test_id = {TEST}",
        f"""UPDATE OR REPLACE open_water_test SET label = 'P/D 0.8', propeller_id = propeller_id - 1
            WHERE id = {TEST} + 1""",
    ],
)
def test_or_replace_in_sqlite_keeps_the_row_that_it_displaces(catalogue, own_url, statement):
    before = contents(own_url)
    with closing(sqlite3.connect(own_url, isolation_level=None)) as shell:
        shell.execute(statement)
    with pytest.raises(OutOfDateError):
        catalogue.curve("M0.8")
    catalogue.undo(2)
    assert contents(own_url) == before


@pytest.mark.parametrize("own_url", ["sqlite"], indirect=True)
def test_points_that_an_import_would_refuse_are_not_fitted_alone_or_in_their_group(catalogue, own_url, local, tmp_path):
    sql(own_url, f"UPDATE open_water_point SET kq = 10 * kq WHERE test_id = {TEST}")
    assert any("torque is far too large" in note for note in catalogue.repair().notes)
    for name, group in (("M0.8", False), ("M1.0", True)):
        with pytest.raises(CatalogueError, match="torque is far too large"):
            catalogue.fit(name, group=group)
    catalogue.import_(tank.sheet(tmp_path, *tank.group(local, "mau", [1.2])), series="ours")
    with pytest.raises(OutOfDateError):
        catalogue.curve(BETWEEN, series="ours")
    catalogue.remove("M0.8")
    between = catalogue.curve(Particulars(4, 0.55, 1.1), 0.5, series="ours")
    assert between.kq == pytest.approx(tank.truth(local, "mau", 1.1, 0.5).kq, rel=0.02)


@pytest.mark.parametrize(
    "change", ["propeller SET diameter_m = 0.26", "open_water_point SET thrust_n = 1.1 * thrust_n"]
)
def test_coefficients_that_no_longer_follow_from_their_raw_runs_give_no_curve(own_url, tmp_path, change):
    runs = tmp_path / "runs.csv"
    runs.write_text("V,n,T,Q\n0,15,350,12\n1,15,270,10\n2,15,170,7\n3,15,60,3.5\n")
    with Catalogue.open(own_url) as catalogue:
        catalogue.import_(runs, name="Raw", **tank.Z, pitch_ratio=1.0, diameter_m=0.25, temperature_c=15)
        sql(own_url, f"UPDATE {change} WHERE NOT seeded")
        assert any("do not follow from its raw readings" in note for note in catalogue.repair().notes)
        with pytest.raises(OutOfDateError):
            catalogue.curve("Raw")


@pytest.mark.long
def test_a_designs_curve_rests_on_its_mean_line_and_goes_with_it(own_url):
    before = contents(own_url)
    with Catalogue.open(own_url) as catalogue:
        catalogue.save_design(catalogue.design(ROOT / "examples/tanker-1956-readings.toml"), "D1")
        sql(own_url, "UPDATE propeller SET mean_line = 'naca-a1.0' WHERE name = 'D1'")
        with pytest.raises(OutOfDateError, match="design"):
            catalogue.curve("D1")
        catalogue.remove("D1")
    assert contents(own_url) == before


def test_the_members_of_a_series_follow_its_conventions(catalogue, own_url):
    before = contents(own_url)
    sql(own_url, "UPDATE series SET pitch_basis = 'mean' WHERE key = 'ours'")
    (row,) = catalogue.show("M0.8")
    assert (row["pitch_basis"], row["mean_pitch_factor"], row["pitch_07_factor"]) == ("mean", 1, None)
    with pytest.raises(OutOfDateError):
        catalogue.curve(BETWEEN, series="ours")
    catalogue.undo(2)
    assert contents(own_url) == before


def test_a_repair_makes_again_what_follows_from_the_tests(catalogue, own_url):
    before = list(catalogue.curve(BETWEEN, series="ours"))
    for rows in ("subseries WHERE", "regression WHERE", "regression WHERE test_id IS NULL AND"):
        assert sql(own_url, f"DELETE FROM {rows} NOT seeded") > 0
        catalogue.repair()
        assert list(catalogue.curve(BETWEEN, series="ours")) == before, rows


@pytest.mark.parametrize("own_url", ["sqlite"], indirect=True)
def test_a_repair_leaves_a_curve_that_bears_its_tests_name_without_the_link(catalogue, own_url):
    sql(own_url, "UPDATE regression SET test_id = NULL, basis = 'published' WHERE NOT seeded AND test_id IS NOT NULL")
    assert all("store it again" in note for note in catalogue.repair().notes)


def test_an_attribute_that_could_not_be_found_is_refused(catalogue, own_url):
    with pytest.raises(DatabaseError, match="lower_case_with_underscores"):
        sql(own_url, "INSERT INTO propeller_attribute SELECT id, 'Yard No', '6', false FROM propeller WHERE NOT seeded")


@pytest.mark.parametrize("own_url", ["postgresql"], indirect=True)
def test_a_transaction_in_postgresql_is_one_change_even_if_it_swaps_names(catalogue, own_url):
    before = contents(own_url)
    with psycopg.connect(own_url) as connection:
        for old, new in (("M0.8", "x"), ("M1.0", "M0.8"), ("x", "M1.0")):
            connection.execute("UPDATE propeller SET name = %s WHERE name = %s", (new, old))
        connection.execute(MORE_THRUST)
    assert set(catalogue.history(limit=1)["detail"]) == {"UPDATE propeller, UPDATE open_water_point"}
    catalogue.undo(2)
    assert contents(own_url) == before
