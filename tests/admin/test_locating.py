"""A catalogue in a schema other than public, directly and through a pooler."""

import secrets
from types import SimpleNamespace

import psycopg
import pytest

from catalogue import Catalogue, Particulars
from tests.postgres import pooler
from tests.support import ROOT, sql

SCHEMAS = "SELECT schemaname FROM pg_tables WHERE tablename = 'catalogue_version' ORDER BY 1"
FUNCTIONS = """SELECT count(*) AS n FROM {0}open_water('kd', 4, 0.5, 0.9, 0.5), {0}nearest_propeller(4, 0.5, 0.9, 2),
                   (SELECT FROM {0}compare_series(4, 0.55, 0.9, 0.5) LIMIT 1) compared"""


@pytest.fixture
def site(server, propcat, monkeypatch):
    """An empty database with an owner, who has the schemas hydro and spare, and a user who has no rights yet."""
    owner, user = (f"{kind}_{secrets.token_hex(4)}" for kind in ("owner", "user"))
    sql(server.url("postgres"), f"CREATE ROLE {owner} LOGIN PASSWORD 'own'; CREATE ROLE {user} LOGIN PASSWORD 'use'")
    sql(server.url("postgres"), f"CREATE DATABASE {owner} OWNER {owner}")
    monkeypatch.delenv("PROPCAT_USER_PASSWORD", raising=False)

    def succeeds(url, *line):
        run = propcat(*line, db=url)
        assert run.status == 0, run.err

    urls = {"as_owner": server.url(owner, owner, "own"), "as_user": server.url(owner, user, "use")}
    sql(urls["as_owner"], "CREATE SCHEMA hydro; CREATE SCHEMA spare")
    return SimpleNamespace(owner=owner, user=user, as_superuser=server.url(owner), succeeds=succeeds, **urls)


@pytest.mark.long
@pytest.mark.parametrize("way", ["role", "options", "name", "setting"])
def test_a_reader_finds_the_catalogue_wherever_its_owner_put_it(propcat, site, way):
    schema = {"name": site.owner, "setting": '"Hy%dro :a"'}.get(way, "hydro")
    sql(site.as_owner, f"CREATE SCHEMA IF NOT EXISTS {schema}".replace(":", r"\:"))
    if way == "role":
        sql(site.as_owner, f"ALTER ROLE {site.owner} SET search_path = hydro")
    owner = site.as_owner + {"options": "?options=-csearch_path=hydro", "setting": "?schema=Hy%25dro%20:a"}.get(way, "")
    site.succeeds(owner, "db init")
    assert f"{site.user} needs USAGE on the schema {schema}" in propcat("list", db=site.as_user).err
    site.succeeds(owner, f"db grant {site.user} --role analyst")
    assert propcat("nearest --like KP214", db=site.as_user).rows == propcat("nearest --like KP214").rows
    assert propcat("sql", FUNCTIONS.format(""), db=site.as_user).rows == [{"n": 2}]
    assert propcat("db status", db=site.as_user).rows[0]["seeds"] == "current"
    with psycopg.connect(site.as_user) as psql:
        assert psql.execute(FUNCTIONS.format(f"{schema}.")).fetchall() == [(2,)]
    site.succeeds(site.as_superuser, "db init")
    assert sql(site.as_superuser, SCHEMAS) == [(schema.strip('"'),)]


@pytest.mark.long
def test_statements_that_run_in_no_transaction_find_the_tables_too(site):
    site.succeeds(f"{site.as_owner}?schema=hydro", "db init")
    file = "SELECT pg_relation_filenode('hydro.propeller')"
    before = sql(site.as_owner, file)
    sql(site.as_owner, "VACUUM FULL propeller")
    sql(site.as_superuser, f"CREATE DATABASE {site.user}")
    assert sql(site.as_owner, file) != before


@pytest.mark.long
def test_a_second_catalogue_is_made_only_where_the_url_says_and_then_readers_choose(propcat, site, tmp_path):
    site.succeeds(f"{site.as_owner}?schema=hydro", "db init")
    site.succeeds(site.as_owner, "db backup", tmp_path / "b.zip")
    sql(site.as_superuser, f"CREATE SCHEMA AUTHORIZATION {site.user}; ALTER ROLE {site.owner} SET search_path = spare")
    for url in (site.as_user, site.as_owner):
        for line in (["db init"], ["db restore --replace", tmp_path / "b.zip"]):
            assert "a catalogue in the schema hydro" in propcat(*line, db=url).err
    assert "CREATE SCHEMA hidro" in propcat("db init", db=f"{site.as_owner}?schema=hidro").err
    assert sql(site.as_superuser, SCHEMAS) == [("hydro",)]

    site.succeeds(f"{site.as_owner}?options=-csearch_path=spare", "db restore", tmp_path / "b.zip")
    assert sql(site.as_superuser, SCHEMAS) == [("hydro",), ("spare",)]
    for line in ("list", "db init", "db status"):
        assert "schemas hydro, spare, off this user's search path" in propcat(line, db=site.as_superuser).err
    assert propcat("sql", "SELECT current_schema() AS s", db=site.as_owner).rows == [{"s": "spare"}]
    assert propcat("sql", "SELECT current_schema() AS s", db=f"{site.as_owner}?schema=hydro").rows == [{"s": "hydro"}]


@pytest.mark.long
def test_a_users_own_table_does_not_stand_in_for_the_catalogues(propcat, site):
    site.succeeds(f"{site.as_owner}?schema=hydro", "db init")
    sql(site.as_owner, "CREATE TABLE spare.propeller (a int); CREATE TABLE spare.mine AS SELECT 1 AS a")
    url = f"{site.as_owner}?options=-csearch_path=spare,hydro"
    assert propcat("sql", "SELECT count(*) AS n FROM propeller, mine", db=url).rows == [{"n": 66}]


@pytest.mark.long
def test_everything_works_through_a_pooler_and_leaves_nothing_in_its_session(propcat, server, site, tmp_path):
    left = """SELECT current_setting('search_path'), current_setting('lock_timeout'), current_setting('work_mem'),
                  (SELECT count(*) FROM pg_prepared_statements),
                  (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())"""

    def session(url):
        with psycopg.connect(url) as connection:
            return connection.execute(left).fetchall()

    with pooler(server, {site.owner: "own", site.user: "use"}) as pooled:
        owner, user = pooled(site.as_owner), pooled(site.as_user)
        assert "schema=NAME" in propcat("db init", db=f"{owner}?options=-csearch_path=hydro").err
        assert "refused the user name or the password" in propcat("list", db=user.replace(":use@", ":no@")).err
        site.succeeds(f"{owner}?schema=hydro", "db init")
        site.succeeds(owner, f"db grant {site.user} --role editor")
        site.succeeds(user, "import --name KP214", ROOT / "examples" / "tank-test.csv")
        site.succeeds(user, "fit KP214 --degree 3")
        site.succeeds(user, "db backup", tmp_path / "b.zip")
        site.succeeds(user, "remove KP214")
        site.succeeds(owner, "db restore", tmp_path / "b.zip")
        site.succeeds(user, "sql", "SELECT set_config('work_mem', '77kB', false) FROM propellers WHERE name = 'KP214'")
        sql(owner, "VACUUM hydro.propeller")
        with Catalogue.open(user) as one, Catalogue.open(user) as other:
            names = {c.nearest(Particulars(4, 0.55, 0.9))["name"][0] for _ in range(8) for c in (one, other)}
            assert names == {propcat("nearest --blades 4 --area-ratio 0.55 --pitch-ratio 0.9").rows[0]["name"]}
            assert (session(owner), session(user)) == (session(site.as_owner), session(site.as_user))
