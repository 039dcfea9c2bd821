"""Races, kills and crashes on a real server. A lock held by the test stops each command midway."""

import pytest

from tests.postgres import Server
from tests.support import add_own_test, contents, finish, sql, stalled, start, wait_until


def test_two_admins_migrate_and_seed_at_once(server, postgresql_url):
    url = server.new_database()
    assert [finish(process).status for process in [start(url, "db", "init") for _ in range(2)]] == [0, 0]
    assert contents(url) == contents(postgresql_url)


def test_a_client_killed_during_a_seed_changes_nothing(own_postgresql):
    sql(own_postgresql, "UPDATE source SET citation = 'stale'")
    sql(own_postgresql, "DELETE FROM regression_term")
    before = contents(own_postgresql)
    with stalled(own_postgresql, "LOCK regression_term IN SHARE MODE", "db", "seed") as process:
        process.kill()
    finish(process)
    assert contents(own_postgresql) == before
    assert finish(start(own_postgresql, "db", "verify")).status == 1
    assert finish(start(own_postgresql, "db", "seed")).status == 0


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
        assert finish(start(url, "db", "init")).status == 0
        yield running, url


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
