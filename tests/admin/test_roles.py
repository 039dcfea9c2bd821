import secrets

import pytest

from catalogue import DatabaseError
from catalogue.admin.migrating import migrate_down
from catalogue.store.database import Database
from tests.support import ROOT, add_own_test, contents, sql

PASSWORD = "p'a\"ss%s;w@rd"
SEEDED_WRITES = [
    "UPDATE regression_term SET coefficient = 0",
    "UPDATE propeller SET seeded = false WHERE name = 'MAU4-55'",
    "DELETE FROM propeller WHERE name = 'MAU4-55'",
    "DELETE FROM open_water_point",
    "INSERT INTO source (key, citation, provenance, seeded) VALUES ('fake', '', '', true)",
    "INSERT INTO regression_term SELECT id, 'kt', 1, 8, 0, 0, 0, 0, true FROM regression",
    "UPDATE method_constant SET value = 0",
    "UPDATE catalogue_version SET version_num = '0001'",
    "TRUNCATE open_water_point",
    "ALTER TABLE propeller DISABLE TRIGGER guard_old",
    "SET session_replication_role = replica",
    "DROP VIEW errata",
    "DROP FUNCTION open_water",
    "SELECT setval('propeller_id_seq', 1)",
]


@pytest.fixture
def user(propcat, server, own_postgresql, monkeypatch):
    def make(role, name=None):
        name = name or f"{role}_{secrets.token_hex(4)}"
        monkeypatch.setenv("PROPCAT_USER_PASSWORD", PASSWORD)
        run = propcat("db grant --role", role, name, db=own_postgresql)
        assert run.status == 0, run.err
        return server.url(own_postgresql.rpartition("/")[2], name, PASSWORD)

    return make


def refused(url, statement):
    with pytest.raises(DatabaseError, match=r"permission denied|must be owner"):
        sql(url, statement)


@pytest.mark.long
def test_an_analyst_reads_everything_and_changes_nothing(propcat, user, own_postgresql):
    add_own_test(own_postgresql)
    analyst, before = user("analyst"), contents(own_postgresql)
    assert propcat("nearest --like Ours", db=analyst).rows
    assert propcat("compare --blades 4 --area-ratio 0.55 --pitch-ratio 0.9", db=analyst).rows
    assert sql(analyst, "SELECT count(*) FROM open_water('kd', 4, 0.5, 0.9, 0.5), measured_points") == [(72,)]
    own = ["DELETE FROM open_water_test WHERE NOT seeded", "INSERT INTO source VALUES ('x', '', '', '', '', '', false)"]
    for statement in SEEDED_WRITES + own:
        refused(analyst, statement)
    assert "owner" in propcat("db grant friend --role editor", db=analyst).err
    assert contents(analyst) == before


@pytest.mark.long
def test_an_editor_changes_the_companys_data_and_nothing_else(user, own_postgresql):
    editor, before = user("editor"), contents(own_postgresql)
    add_own_test(editor)
    for statement in [*SEEDED_WRITES, "UPDATE source SET seeded = true WHERE NOT seeded"]:
        refused(editor, statement)
    with pytest.raises(DatabaseError, match="foreign key"):
        sql(editor, "INSERT INTO regression_term SELECT id, 'kt', 1, 8, 0, 0, 0, 0, false FROM regression")
    for table in ("open_water_test", "propeller", "source"):
        assert sql(editor, f"DELETE FROM {table} WHERE NOT seeded") == 1
    assert contents(own_postgresql) == before


@pytest.mark.long
def test_rights_survive_migrations_and_reach_no_later_table_of_the_owners(propcat, user, own_postgresql):
    analyst, editor = user("analyst"), user("editor")
    database = Database(own_postgresql)
    with database.writing() as connection:
        migrate_down(connection, "0001")
    database.close()
    assert propcat("list", db=analyst).err.strip().endswith("An admin runs `propcat db init`.")
    assert "Only the catalogue's owner, admin," in propcat("db init", db=editor).err
    assert propcat("db init", db=own_postgresql).status == 0
    sql(own_postgresql, "CREATE TABLE later AS SELECT 1 AS a")
    assert sql(analyst, "SELECT count(*) FROM propellers") == [(66,)]
    assert sql(analyst, "SELECT count(*) FROM quadrant_harmonic") == [(14 * 31,)]
    refused(editor, "DELETE FROM quadrant_harmonic")
    refused(analyst, "SELECT a FROM later")
    add_own_test(editor)
    refused(editor, SEEDED_WRITES[0])


def test_a_role_can_be_lowered_and_taken_away_whatever_the_users_name(propcat, user):
    name = f'Åsa "螺旋"; DROP--%s\'{secrets.token_hex(2)}'
    add_own_test(user("editor", name))
    refused(user("analyst", name), "DELETE FROM open_water_test WHERE NOT seeded")
    run = propcat("list", db=user("none", name))
    assert (run.status, len(run.err.splitlines())) == (1, 1)
    assert "permission denied" in run.err


@pytest.mark.parametrize(("name", "message"), [("public", "cannot be"), ("x" * 64, "63 bytes"), ("admin", "an admin")])
def test_users_that_cannot_be_restricted_are_refused(propcat, own_postgresql, name, message):
    assert message in propcat("db grant --role analyst", name, db=own_postgresql).err


@pytest.mark.long
def test_an_owner_who_is_no_superuser_sets_it_up_and_an_editor_imports(propcat, server, monkeypatch, tmp_path):
    owner, editor = (f"{kind}_{secrets.token_hex(4)}" for kind in ("owner", "tank"))
    sql(server.url("postgres"), f"CREATE ROLE {owner} LOGIN CREATEROLE PASSWORD 'own'")
    sql(server.url("postgres"), f"CREATE DATABASE {owner} OWNER {owner}")
    admin, tank = server.url(owner, owner, "own"), server.url(owner, editor, PASSWORD)
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", PASSWORD)
    importing = ("import --name KP214", ROOT / "examples" / "tank-test.csv")
    for url, line in (
        (admin, ["db init"]),
        (admin, [f"db grant {editor} --role editor"]),
        (tank, importing),
        (tank, ["db backup", tmp_path / "b.zip"]),
        (tank, ["remove KP214"]),
        (admin, ["db restore", tmp_path / "b.zip"]),
        (tank, [*importing, "--test", "second"]),
    ):
        run = propcat(*line, db=url)
        assert run.status == 0, run.err
    assert sql(tank, "SELECT DISTINCT imported_by FROM measured_points WHERE name = 'KP214'") == [(editor,)]
    assert propcat("db restore --replace", tmp_path / "b.zip", db=tank).status == 1
