"""What the database refuses is passed on with its cause and the way on."""

import re
import secrets

import pytest

from catalogue import DatabaseError
from catalogue.store import database as connections
from catalogue.store.database import Database
from tests.support import ROOT, add_own_test, sql


@pytest.fixture
def login(server, own_postgresql, monkeypatch):
    """The name and URL of a user who has no rights yet."""
    monkeypatch.delenv("PROPCAT_USER_PASSWORD", raising=False)
    name = f"user_{secrets.token_hex(4)}"
    sql(own_postgresql, f"CREATE ROLE {name} LOGIN PASSWORD 'use'")
    return name, server.url(own_postgresql.rpartition("/")[2], name, "use")


def refusal(url, statement):
    with pytest.raises(DatabaseError) as caught:
        sql(url, statement)
    return str(caught.value)


def test_a_refusal_names_the_right_and_a_role_only_if_it_has_that_right(propcat, own_postgresql, login):
    name, url = login
    sql(own_postgresql, "CREATE TABLE payroll (a int); REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    assert re.search(r"needs SELECT on .*--role analyst", propcat("list", db=url).err)
    assert "Only the catalogue's owner, admin," in propcat("db init", db=url).err

    propcat(f"db grant {name} --role analyst", db=own_postgresql)
    importing = propcat("import --name KP214", ROOT / "examples" / "tank-test.csv", db=url)
    assert re.search(r"needs (INSERT|USAGE).*--role editor", importing.err)
    assert re.search(r"needs DELETE on propeller\..*editor", refusal(url, "DELETE FROM propeller"))

    propcat(f"db grant {name} --role editor", db=own_postgresql)
    for statement, words in {
        "SELECT * FROM payroll": "needs SELECT on payroll, which its owner, admin,",
        "DELETE FROM erratum": "needs DELETE on erratum, which its owner, admin,",
        "TRUNCATE open_water_point": "needs TRUNCATE on open_water_point",
        "DELETE FROM open_water_point": "Only the catalogue's owner",
        "DROP VIEW errata": "connect as its owner",
        "CREATE TABLE mine (a int)": f"GRANT CREATE ON SCHEMA public TO {name};",
    }.items():
        message = refusal(url, statement)
        assert words in message
        assert "db grant" not in message

    sql(own_postgresql, f"REVOKE CONNECT ON DATABASE {url.rpartition('/')[2]} FROM PUBLIC")
    assert "needs CONNECT" in propcat("list", db=url).err


@pytest.mark.long
def test_a_would_be_owner_is_told_of_create_and_createrole(propcat, server, login, monkeypatch):
    name, _ = login
    empty = server.new_database()
    url = server.url(empty.rpartition("/")[2], name, "use")
    sql(empty, f"REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE {name}_friend")
    sql(empty, re.search(r"GRANT CREATE .*;", propcat("db init", db=url).err)[0])
    assert propcat("db init", db=url).status == 0
    assert "needs CREATEROLE" in propcat(f"db grant {name}_new --role analyst", db=url).err
    assert propcat(f"db grant {name}_friend --role analyst", db=url).status == 0
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", "another")
    assert (
        f"password of {name}_friend needs CREATEROLE" in propcat(f"db grant {name}_friend --role analyst", db=url).err
    )


def test_a_foreign_key_that_is_in_the_way_is_named_by_its_table(propcat, own_url):
    add_own_test(own_url)
    sql(own_url, "CREATE TABLE orders (propeller_id integer REFERENCES propeller (id))")
    sql(own_url, "INSERT INTO orders SELECT id FROM propeller WHERE name = 'Ours'")
    assert re.search(r"(in the table public\.|a row of .*)orders", propcat("remove Ours", db=own_url).err)
    assert re.search(r'(missing from |present in table ")propeller', refusal(own_url, "INSERT INTO orders VALUES (-1)"))


def test_a_writer_who_waits_in_vain_is_told_of_the_other(own_url, monkeypatch):
    monkeypatch.setattr(connections, "LOCK_SECONDS", 0.05)
    database = Database(own_url)
    with database.writing(), pytest.raises(DatabaseError, match=r"Another writer.* holds"), database.writing():
        pass
    database.close()


def test_the_hint_of_a_function_is_kept(propcat, own_postgresql):
    body = "BEGIN RAISE 'The curve is out of date' USING HINT = 'Fit it again.'; END"
    sql(own_postgresql, f"CREATE FUNCTION stale() RETURNS int LANGUAGE plpgsql AS $${body}$$")
    assert propcat("sql", "SELECT stale()", db=own_postgresql).err.endswith("out of date. Fit it again.\n")
