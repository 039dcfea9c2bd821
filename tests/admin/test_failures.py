"""Races, kills and crashes on a real server. A lock held by the test stops each command midway."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Barrier

import psycopg
import pytest

from catalogue import Catalogue, CatalogueError
from catalogue.admin.migrating import migrate_down
from catalogue.cli.main import main
from catalogue.store.database import Database, rows
from tests.postgres import Server
from tests.support import ROOT, add_own_test, contents, finish, sql, stalled, start, wait_until


@pytest.mark.long
def test_two_admins_migrate_and_seed_at_once(server, postgresql_url):
    url = server.new_database()
    assert [finish(process).status for process in [start(url, "db", "init") for _ in range(2)]] == [0, 0]
    assert contents(url) == contents(postgresql_url)


@pytest.mark.long
def test_a_client_killed_during_a_seed_changes_nothing(propcat, own_postgresql):
    sql(own_postgresql, "UPDATE source SET citation = 'stale'")
    sql(own_postgresql, "DELETE FROM regression_term")
    before = contents(own_postgresql)
    with stalled(own_postgresql, "LOCK regression_term IN SHARE MODE", "db", "seed") as process:
        process.kill()
    finish(process)
    assert contents(own_postgresql) == before
    assert propcat("db verify", db=own_postgresql).status == 1
    assert propcat("db seed", db=own_postgresql).status == 0


@pytest.mark.long
def test_a_client_killed_during_a_restore_changes_nothing(propcat, own_postgresql, tmp_path):
    propcat("db backup", tmp_path / "seeds.zip")
    add_own_test(own_postgresql)
    before = contents(own_postgresql)
    # The restore has emptied every table and refilled several when it comes to this sequence.
    with stalled(
        own_postgresql, "SELECT nextval('regression_id_seq')", "db", "restore", tmp_path / "seeds.zip", "--replace"
    ) as process:
        process.kill()
    finish(process)
    assert contents(own_postgresql) == before
    add_own_test(own_postgresql, "Next")


@pytest.fixture(scope="module")
def primary():
    with Server() as running:
        url = running.new_database()
        assert main(["db", "init", "--db", url]) == 0
        name = url.rpartition("/")[2]
        sql(running.url("postgres"), f"CREATE DATABASE {name}_template TEMPLATE {name}")
        yield running, url


@pytest.mark.long
def test_a_server_stopped_hard_during_a_write_keeps_what_was_committed_and_no_more(primary):
    server, url = primary
    add_own_test(url, "Committed")
    sql(url, "UPDATE source SET citation = 'stale' WHERE key = 'mau'")
    sql(url, "UPDATE regression_term SET coefficient = 0 WHERE quantity = 'j_min'")
    before = contents(url)
    with stalled(url, "LOCK regression_term IN SHARE MODE", "db", "seed") as process:
        server.stop("immediate")
    run = finish(process)
    server.start()
    assert (run.status, len(run.err.splitlines())) == (1, 1)
    assert contents(url) == before


# The command, and a lock that stops it after it has written some rows and before it has written others.
MIDWAY = {
    "undo": (["undo", 2], "LOCK regression_term IN SHARE MODE"),
    "edit": (["edit", "P1", "--rename", "Q1", "--set", "pitch_ratio=1"], "LOCK regression_term IN SHARE MODE"),
    "upgrade": (["db", "init"], "LOCK open_water_point IN SHARE MODE"),
}


def ready_for(kind, url):
    with Catalogue.open(url) as catalogue:
        catalogue.import_(ROOT / "examples/tank-test.csv", name="P1", blades=4, area_ratio=0.55, pitch_ratio=0.9)
        if kind == "undo":
            catalogue.remove("P1")
    if kind == "upgrade":
        with closing(Database(url)) as database, database.writing() as connection:
            migrate_down(connection, "0002")


def everything(url):
    """Every row of every table at any revision, the history's too."""
    tables = "SELECT name FROM sqlite_master WHERE type = 'table'"
    if url.startswith("postgresql"):
        tables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
    with closing(Database(url)) as database, database.reading() as connection:
        return {name: set(rows(connection, f"SELECT * FROM {name}")) for (name,) in rows(connection, tables)}


@pytest.mark.long
@pytest.mark.parametrize("kind", MIDWAY)
def test_a_change_is_whole_or_absent_after_its_client_is_killed_and_its_server_stopped_hard(propcat, primary, kind):
    (server, seeded), (command, lock) = primary, MIDWAY[kind]
    url = server.new_database(seeded.rpartition("/")[2] + "_template")
    # Until a checkpoint, PostgreSQL does not log the next numbers of a copied sequence, and a crash would lose them.
    sql(url, "CHECKPOINT")
    ready_for(kind, url)
    before = everything(url)
    with stalled(url, lock, *command) as process:
        assert sql(url, "SELECT 1 FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND wait_event = 'relation'")
        process.kill()
    finish(process)
    assert everything(url) == before
    with stalled(url, lock, *command) as process:
        server.stop("immediate")
    run = finish(process)
    server.start()
    assert (run.status, everything(url)) == (1, before)
    assert propcat("", *command, db=url).status == 0
    assert everything(url) != before


@pytest.mark.long
@pytest.mark.parametrize("kind", MIDWAY)
def test_a_change_killed_midway_in_sqlite_leaves_the_file_as_it_was(propcat, own_sqlite, kind):
    ready_for(kind, own_sqlite)
    before, command = everything(own_sqlite), MIDWAY[kind][0]
    # A reader keeps the writer from finishing, so the kill cannot come too late.
    with closing(sqlite3.connect(own_sqlite, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM propeller")
        process = start(own_sqlite, *command)
        wait_until(Path(f"{own_sqlite}-journal").exists)
        process.kill()
        assert finish(process).status < 0
    assert everything(own_sqlite) == before
    assert propcat("", *command, db=own_sqlite).status == 0


def test_of_two_editors_at_once_on_one_propeller_one_wins_and_the_other_is_told(own_url, monkeypatch):
    ready_for("edit", own_url)
    both_waiting, writing = Barrier(2), Database.writing

    def together(*arguments, **options):
        both_waiting.wait(30)
        return writing(*arguments, **options)

    def edit(name, shelf):
        try:
            return catalogue.edit(name, set={"shelf": shelf})["after"].item()
        except CatalogueError as error:
            return error

    with Catalogue.open(own_url) as catalogue, ThreadPoolExecutor(2) as pool:
        catalogue.import_(ROOT / "examples/tank-test.csv", name="P2", blades=4, area_ratio=0.55, pitch_ratio=0.9)
        monkeypatch.setattr(Database, "writing", together)
        won, told = sorted(pool.map(edit, ["P1", "P1"], "ab"), key=lambda outcome: isinstance(outcome, Exception))
        assert "changed P1 at the same time (change 3, edit)" in str(told)
        assert sql(own_url, "SELECT value FROM propeller_attribute WHERE NOT seeded") == [(won,)]
        assert list(pool.map(edit, ["P1", "P2"], "cd")) == ["c", "d"]


@pytest.mark.long
def test_an_edit_waits_for_an_editors_plain_sql_and_is_then_told(own_postgresql):
    ready_for("edit", own_postgresql)
    with psycopg.connect(own_postgresql) as other:
        other.execute("UPDATE propeller SET diameter_m = 0.2 WHERE name = 'P1'")
        process = start(own_postgresql, "edit", "P1", "--set", "diameter=0.3")
        wait_until(lambda: other.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchall())
    assert "admin changed P1 at the same time (change 2, sql)" in finish(process).err


@pytest.mark.long
def test_look_ups_work_on_a_hot_standby(propcat, primary, tmp_path):
    server, url = primary
    with Server(primary=server) as standby:
        replica = standby.url(url.rpartition("/")[2])
        assert sql(replica, "SELECT pg_is_in_recovery()") == [(True,)]
        for line in ("nearest --like KP214", "curve VP1304", "sql 'SELECT * FROM compare_series(4, 0.55, 0.9, 0.5)'"):
            assert propcat(line, db=replica).rows == propcat(line, db=url).rows
        assert propcat("db backup", tmp_path / "standby.zip", db=replica).status == 0
        add_own_test(url, "Replicated")
        wait_until(lambda: propcat("show Replicated", db=replica).status == 0)
