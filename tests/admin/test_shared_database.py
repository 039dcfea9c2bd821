"""The catalogue beside another application, whose tables have the same owner and schema."""

import re
import secrets
from types import SimpleNamespace

import pytest

from catalogue.admin.migrating import migrate, migrate_down
from catalogue.admin.roles import our_relations
from catalogue.cli.main import main
from catalogue.store.database import Database, rows
from catalogue.store.resources import revisions
from tests.support import ROOT, sql

pytestmark = pytest.mark.long

RIGHTS = """
    SELECT who, what, privilege FROM unnest(CAST(:users AS text[])) who, LATERAL (
        SELECT what, privilege FROM unnest(CAST(:tables AS text[])) what,
            unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE', 'REFERENCES', 'TRIGGER']) privilege
        WHERE has_table_privilege(who, what, privilege)
        UNION ALL SELECT 'sequence', privilege FROM unnest(ARRAY['USAGE', 'SELECT', 'UPDATE']) privilege
        WHERE has_sequence_privilege(who, 'payroll_id_seq', privilege)
        UNION ALL SELECT 'schema', privilege FROM unnest(ARRAY['USAGE', 'CREATE']) privilege
        WHERE has_schema_privilege(who, 'public', privilege)
        UNION ALL SELECT 'database', privilege FROM unnest(ARRAY['CONNECT', 'CREATE', 'TEMPORARY']) privilege
        WHERE has_database_privilege(who, current_database(), privilege)
    ) held"""
DEFAULTS = """
    SELECT pg_get_userbyid(grantee), defaclobjtype::text, privilege_type FROM pg_default_acl, aclexplode(defaclacl)"""


def new_firm(server, owner, template):
    erp, clerk, bystander, name = (f"{kind}_{secrets.token_hex(4)}" for kind in ("erp", "clerk", "bystander", "firm"))
    sql(server.url("postgres"), f"CREATE ROLE {erp}; CREATE ROLE {clerk}; CREATE ROLE {bystander}")
    sql(server.url("postgres"), f"CREATE DATABASE {name} OWNER {owner} TEMPLATE {template}")
    urls = {"url": server.url(name, owner, "own"), "superuser": server.url(name)}
    return SimpleNamespace(database=name, owner=owner, erp=erp, clerk=clerk, bystander=bystander, **urls)


@pytest.fixture(autouse=True)
def _no_password(monkeypatch):
    monkeypatch.delenv("PROPCAT_USER_PASSWORD", raising=False)


@pytest.fixture(scope="module")
def payroll_only(server):
    """An owner who is no superuser, with a payroll. The schema has the same rights on every version of the server."""
    owner = f"owner_{secrets.token_hex(4)}"
    sql(server.url("postgres"), f"CREATE ROLE {owner} LOGIN CREATEROLE PASSWORD 'own'")
    made = new_firm(server, owner, "template0")
    sql(made.superuser, f"ALTER SCHEMA public OWNER TO {owner}; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    sql(made.url, "CREATE TABLE payroll (id serial, salary int)")
    return made


@pytest.fixture(scope="module")
def with_catalogue(server, payroll_only):
    made = new_firm(server, payroll_only.owner, payroll_only.database)
    assert main(["db", "init", "--db", made.url]) == 0
    return made


@pytest.fixture
def firm(server, with_catalogue):
    return new_firm(server, with_catalogue.owner, with_catalogue.database)


def foreign_rights(firm):
    sql(firm.url, "CREATE TABLE later (a int)")
    users = [firm.erp, firm.clerk, firm.bystander, "public"]
    found = sql(firm.url, RIGHTS, users=users, tables=["payroll", "report", "later"]) + sql(firm.url, DEFAULTS)
    sql(firm.url, "DROP TABLE later")
    return set(map(tuple, found))


def succeeds(propcat, firm, *line):
    run = propcat(*line, db=firm.url)
    assert run.status == 0, run.err
    return run.err


def test_no_command_changes_what_anyone_may_do_with_other_tables(propcat, server, payroll_only, tmp_path):
    firm = new_firm(server, payroll_only.owner, payroll_only.database)
    sql(
        firm.url,
        f"""CREATE VIEW report AS SELECT count(*) FROM payroll;
            GRANT INSERT ON payroll TO {firm.erp}; GRANT USAGE ON payroll_id_seq TO {firm.erp};
            GRANT SELECT ON report TO PUBLIC; GRANT UPDATE ON report TO {firm.erp};
            GRANT CREATE ON SCHEMA public TO PUBLIC, {firm.erp}; GRANT CREATE ON DATABASE {firm.database} TO {firm.erp};
            ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO {firm.clerk}""",
    )
    before = foreign_rights(firm)
    assert {(firm.erp, "payroll", "INSERT"), (firm.clerk, "later", "SELECT"), ("public", "schema", "CREATE")} <= before
    for line in (
        ["db init"],
        ["db init"],
        [f"db grant {firm.erp} --role analyst"],
        [f"db grant {firm.erp} --role editor"],
        ["db init"],
        ["db seed"],
        ["db backup", tmp_path / "b.zip"],
        ["db restore --replace", tmp_path / "b.zip"],
        ["db restore --replace", ROOT / "tests/promises/releases/f4d0e9e/backup.zip"],
        [f"db grant {firm.erp} --role none"],
        [f"db grant {firm.clerk} --role none"],
    ):
        succeeds(propcat, firm, *line)
        assert foreign_rights(firm) == before, line


def test_our_objects_are_all_that_the_migrations_make_at_each_revision(server):
    made = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind NOT IN ('i', 'c')"
    database = Database(server.new_database())
    with database.writing() as connection:
        for revision in revisions():
            migrate(connection, revision)
            assert {ours.name for ours in our_relations(connection)} == {name for (name,) in rows(connection, made)}
    database.close()


def test_the_upgrade_withdraws_the_old_default_once_and_lists_the_tables_to_review(propcat, firm):
    succeeds(propcat, firm, f"db grant {firm.erp} --role analyst")
    database = Database(firm.url)
    with database.writing() as connection:
        migrate_down(connection, "0002")
    database.close()
    defaults = "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT"
    as_released = (
        f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {firm.erp}; {defaults} SELECT ON TABLES TO {firm.erp}"
    )
    sql(firm.url, f"CREATE TABLE unshared (a int); {as_released}; REVOKE ALL ON unshared FROM {firm.erp}")
    sql(firm.url, f"{defaults} INSERT ON TABLES TO {firm.erp}; {defaults} SELECT ON TABLES TO {firm.bystander}")
    admins_own = {(firm.erp, "r", "INSERT"), (firm.bystander, "r", "SELECT")}

    notes = succeeds(propcat, firm, "db init")
    assert set(sql(firm.url, DEFAULTS)) == admins_own
    assert f"Review the rights of {firm.erp} on public.payroll. " in notes
    assert sql(firm.url, f"SELECT has_table_privilege('{firm.erp}', 'payroll', 'SELECT')") == [(True,)]

    sql(firm.url, re.search(r"ALTER DEFAULT .*;", notes)[0].replace("the_user", firm.erp))
    assert "Review" not in succeeds(propcat, firm, "db init")
    assert "Review" not in succeeds(propcat, firm, "db restore", ROOT / "tests/promises/releases/f4d0e9e/backup.zip")
    assert set(sql(firm.url, DEFAULTS)) == admins_own | {(firm.erp, "r", "SELECT")}


@pytest.mark.parametrize("through", ["PUBLIC", "{erp}", "{clerk}"])
def test_a_user_who_can_still_create_tables_is_reported_with_the_step_that_stops_it(propcat, firm, through):
    sql(firm.superuser, f"GRANT {firm.clerk} TO {firm.erp}")
    sql(firm.url, f"GRANT CREATE ON SCHEMA public TO {through.format(**vars(firm))}")
    notes = succeeds(propcat, firm, f"db grant {firm.erp} --role analyst")
    assert ("every user" in notes) == (through == "PUBLIC")
    sql(firm.superuser, re.search(r"REVOKE .*;", notes)[0])
    assert sql(firm.url, f"SELECT has_schema_privilege('{firm.erp}', 'public', 'CREATE')") == [(False,)]
    assert "create tables" not in succeeds(propcat, firm, f"db grant {firm.erp} --role analyst")


@pytest.mark.parametrize("door", ["USAGE ON SCHEMA public", "CONNECT ON DATABASE {database}"])
@pytest.mark.parametrize("dormant", ["SELECT ON payroll TO PUBLIC", "UPDATE (salary) ON payroll TO {erp}"])
def test_a_grant_that_would_wake_rights_on_other_tables_is_refused(propcat, firm, door, dormant):
    door, dormant = door.format(**vars(firm)), dormant.format(**vars(firm))
    sql(firm.url, f"CREATE VIEW report AS SELECT 1; REVOKE {door} FROM PUBLIC")
    succeeds(propcat, firm, f"db grant {firm.clerk} --role analyst")
    assert {(firm.clerk, "schema", "USAGE"), (firm.clerk, "database", "CONNECT")} <= foreign_rights(firm)

    sql(firm.url, f"GRANT {dormant}")
    before, run = foreign_rights(firm), propcat(f"db grant {firm.erp} --role analyst", db=firm.url)
    assert (run.status, foreign_rights(firm)) == (1, before)
    assert "open public.payroll to" in run.err
    sql(firm.url, re.search(r"GRANT .*;", run.err)[0])
    succeeds(propcat, firm, f"db grant {firm.erp} --role analyst")


def test_a_right_that_the_owner_cannot_give_is_named_with_the_superusers_step(propcat, firm):
    sql(firm.superuser, "ALTER SCHEMA public OWNER TO admin; REVOKE ALL ON SCHEMA public FROM PUBLIC")
    sql(firm.superuser, f"GRANT ALL ON SCHEMA public TO {firm.owner}")
    run = propcat(f"db grant new_{firm.erp} --role analyst", db=firm.url)
    assert run.status == 1
    assert "USAGE ON SCHEMA public (owned by admin)" in run.err
    sql(firm.superuser, re.search(r"CREATE ROLE .*;", run.err)[0])
    succeeds(propcat, firm, f"db grant new_{firm.erp} --role analyst")
