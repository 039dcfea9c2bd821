import sqlite3
from pathlib import Path

import pytest

from catalogue.admin.migrating import migrate_down
from catalogue.cli.main import main
from catalogue.store.database import Database
from tests.postgres import free_port
from tests.support import add_own_test, contents, finish, sql, start, wait_until

LOOK_UP = ("nearest", "--like", "KP214", "--format", "json")


@pytest.mark.long
def test_eight_first_runs_at_once_all_answer(tmp_path, sqlite_url):
    url = str(tmp_path / "new folder" / "first?#%.sqlite")
    runs = [finish(process) for process in [start(url, *LOOK_UP) for _ in range(8)]]
    assert [run.rows[0]["name"] for run in runs] == ["SSPA 4.60"] * 8
    assert contents(url) == contents(sqlite_url)


@pytest.mark.long
def test_a_first_run_killed_midway_leaves_nothing_that_breaks_the_next(propcat, tmp_path, sqlite_url):
    url = str(tmp_path / "killed.sqlite")
    process = start(url, *LOOK_UP)
    wait_until(Path(f"{url}-journal").exists)
    process.kill()
    assert finish(process).status < 0
    assert propcat("", *LOOK_UP, db=url).rows
    assert contents(url) == contents(sqlite_url)


def test_without_any_setting_the_catalogue_is_made_in_the_users_data_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PROPCAT_DATABASE_URL")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert main(list(LOOK_UP)) == 0
    assert len(list(tmp_path.rglob("propeller-catalogue/catalogue.sqlite"))) == 1


@pytest.mark.parametrize("command", ["list", "db init", "db seed", "db status"])
def test_a_file_that_is_no_catalogue_is_refused_and_left_alone(propcat, tmp_path, command):
    letter, other = tmp_path / "letter.txt", tmp_path / "other.sqlite"
    letter.write_text("Dear yard, " * 100)
    sqlite3.connect(other).execute("CREATE TABLE invoices (amount)").connection.close()
    for path, message in ((letter, "not a SQLite database"), (other, "of something else")):
        before = path.read_bytes()
        run = propcat(command, db=str(path))
        assert (run.status, path.read_bytes()) == (1, before)
        assert message in run.err


@pytest.mark.parametrize("command", ["list", "db init"])
def test_a_database_newer_than_the_program_is_refused(propcat, own_url, command):
    sql(own_url, "UPDATE catalogue_version SET version_num = '9999'")
    assert "newer than this program" in propcat(command, db=own_url).err


def test_a_look_up_never_sets_up_postgresql(propcat, server):
    url = server.new_database()
    assert "propcat db init" in propcat("list", db=url).err
    assert sql(url, "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'") == [(0,)]


def test_status_creates_nothing(propcat, tmp_path):
    (row,) = propcat("db status", db=str(tmp_path / "absent.sqlite")).rows
    assert (row["schema"], list(tmp_path.iterdir())) == (None, [])


def test_a_password_never_appears_in_output(propcat, server, postgresql_url):
    wrong = {
        f"postgresql://me:s3cret@127.0.0.1:{free_port()}/x": "Cannot connect",
        f"postgresql://me@127.0.0.1:{free_port()}/x?password=s3cret": "Cannot connect",
        server.url("postgres", password="s3cret"): "refused the user name or the password",
        "postgresql://me:a@s3cret@127.0.0.1/x": "%40",
        "postgresql://me:s3cret@127.0.0.1:port/x": "cannot be read",
        "me:s3cret@127.0.0.1/x": "not a URL",
        "mysql://me:s3cret@127.0.0.1/x": "SQLite file or in PostgreSQL",
    }
    for url, message in wrong.items():
        run = propcat("list", db=url)
        assert (run.status > 0, run.out, len(run.err.splitlines())) == (True, "", 1)
        assert message in run.err
        assert "s3cret" not in run.err
    assert server.password not in propcat("db status", db=postgresql_url).out


@pytest.mark.long
def test_a_users_table_named_history_stays_theirs_and_ours_gives_way(propcat, own_url):
    database = Database(own_url)
    with database.writing() as connection:
        migrate_down(connection, "0004")
    database.close()
    sql(own_url, "CREATE TABLE history AS SELECT 1 AS theirs")
    assert propcat("db init", db=own_url).status == 0
    add_own_test(own_url)
    assert sql(own_url, "SELECT * FROM history") == [(1,)]
    assert sql(own_url, "SELECT DISTINCT name FROM catalogue_history WHERE name IS NOT NULL") == [("Ours",)]
    assert propcat("history Ours", db=own_url).rows


@pytest.mark.long
def test_a_users_views_on_functions_that_gained_a_column_outlive_the_upgrade(own_postgresql):
    database = Database(own_postgresql)
    with database.writing() as connection:
        migrate_down(connection, "0003")
    database.close()
    sql(own_postgresql, "CREATE VIEW mine AS SELECT * FROM compare_series(5, 0.78, 1.635, 1.0)")
    sql(own_postgresql, "CREATE VIEW near AS SELECT * FROM nearest_propeller(5, 0.78, 1.6, 1, 'pptc')")
    assert main(["db", "init", "--db", own_postgresql]) == 0
    assert [row.series for row in sql(own_postgresql, "SELECT * FROM mine")] == ["mau (carried)", "VP1304", "combined"]
    assert sql(own_postgresql, "SELECT name FROM near") == [("VP1304",)]
