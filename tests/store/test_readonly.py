import pytest

from tests.support import contents, start

ENDLESS = "WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT {} FROM c"


def test_a_query_is_passed_on_untouched(propcat, url):
    query = "SELECT name, ':a 100%s; DROP' AS words, 1.5 AS x, 2 AS x FROM propellers WHERE name LIKE 'VP%'"
    assert propcat("sql", query, db=url).rows == [{"name": "VP1304", "words": ":a 100%s; DROP", "x": 1.5, "x_4": 2}]
    assert propcat("sql --format csv", "SELECT j, kq FROM measured_points WHERE j < 0", db=url).out == "j,kq\n"
    assert propcat("sql --format table", "SELECT 0.03 AS kq", db=url).out.split() == ["kq", "0.03"]
    assert "nowhere" in propcat("sql", "SELECT * FROM nowhere", db=url).err


def test_nothing_can_be_written(propcat, own_url, tmp_path):
    before = contents(own_url)
    for statement in (
        "DELETE FROM erratum",
        "DELETE FROM erratum RETURNING place",
        "WITH gone AS (DELETE FROM erratum RETURNING 1) SELECT * FROM gone",
        "SELECT 1; COMMIT; DELETE FROM erratum",
        "SELECT set_config('transaction_read_only', 'off', true)",
        "SELECT nextval('propeller_id_seq')",
        "SELECT * INTO stolen FROM erratum",
        "EXPLAIN ANALYZE DELETE FROM erratum",
        "DROP VIEW errata",
        "PRAGMA user_version = 5",
        f"ATTACH '{tmp_path}/made' AS other",
        f"VACUUM INTO '{tmp_path}/made'",
        "",
    ):
        run = propcat("sql", statement, db=own_url)
        assert (run.status, run.out) == (1, ""), statement
        assert "Unexpected" not in run.err
    assert contents(own_url) == before
    assert not (tmp_path / "made").exists()


def test_a_query_is_stopped_at_the_time_limit(propcat, url):
    assert "stopped after 0.2 s" in propcat("sql --timeout 0.2", ENDLESS.format("count(*)"), db=url).err


@pytest.mark.long
@pytest.mark.parametrize(("engine", "form"), [("sqlite", "table"), ("postgresql", "csv")])
def test_rows_stream_and_a_closed_pipe_ends_it_quietly(request, engine, form):
    with start(request.getfixturevalue(f"{engine}_url"), "sql", ENDLESS.format("n"), "--format", form) as process:
        assert [process.stdout.readline().strip() for _ in range(5001)][-1] == "5000"
        process.stdout.close()
        assert process.stderr.read() == ""
