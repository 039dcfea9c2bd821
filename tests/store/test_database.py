import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from sqlalchemy import event

from catalogue import DatabaseError, InputError, NotFoundError
from catalogue.store.database import Database, driver, rows
from tests.postgres import Server
from tests.support import sql


@pytest.fixture
def database(own_url):
    opened = Database(own_url)
    yield opened
    opened.close()


@pytest.mark.parametrize(
    ("address", "host", "port", "shown"),
    [
        ("me:s3cret@h1:5432,h2:5433/db?target_session_attrs=any", "h1,h2", "5432,5433", "me:***@h1:5432,h2:5433/db"),
        ("me:s3cret@h1,h2:5433/db", "h1,h2", ",5433", "me:***@h1,h2:5433/db"),
        ("me:s3cret@[::1]:5432,[::2]/db", "::1,::2", "5432,", "me:***@[::1]:5432,[::2]/db"),
        ("me:s3cret@%2Frun%2Fpg/db", "/run/pg", None, "me:***@%2Frun%2Fpg/db"),
        ("/db?host=/run/pg&password=s3cret", "/run/pg", None, "%2Frun%2Fpg/db"),
        ("/db?host=::1,h2&port=5433&password=s3cret", "::1,h2", "5433,5433", "[::1]:5433,h2:5433/db"),
        ("me:s3cret@/db?host=h1:1&host=h2:2", "h1,h2", "1,2", "me:***@h1:1,h2:2/db"),
        ("me@h1:5432/db?password=s3cret&application_name=a@b", "h1", "5432", "me@h1:5432/db"),
        ("me%40corp:s3cret@h1", "h1", None, "me%40corp:***@h1"),
        ("me:s3cret@:5433/db", None, "5433", "me:***@:5433/db"),
    ],
)
def test_an_address_is_read_as_libpq_reads_it_and_shown_without_its_password(address, host, port, shown):
    database = Database(f"postgresql://{address}")
    _, given = database.engine.dialect.create_connect_args(database.engine.url)
    assert (given.get("host"), given.get("port"), given["password"]) == (host, port, "s3cret")
    assert str(database) == f"postgresql://{shown}"


@pytest.mark.parametrize("password", ["s3/cret", "s3?cret", "s3,cr:et", "s3?a=cret"])
@pytest.mark.parametrize("settings", ["", "?sslmode=require"])
def test_a_password_may_hold_the_marks_that_divide_an_address(password, settings):
    database = Database(f"postgresql://me:{password}@h1:1,h2:2/db{settings}")
    assert (database.url.password, str(database)) == (password, "postgresql://me:***@h1:1,h2:2/db")


@pytest.mark.parametrize(
    "address",
    [
        "me:s3cret@h1:x,h2/db",
        "me:s3cret@[::1/db",
        "me:s3cret/db",
        "me:a@s3cret@h1,h2/db",
        "h1?password=a@s3cret",
        "h1:5432?password=a@s3cret",
        "me:s3cret@h1,h2/db?port=1,2,3",
        "me:s3cret@h1/db?prepare_threshold=few",
    ],
)
def test_an_address_that_cannot_be_read_is_not_repeated(address):
    with pytest.raises(InputError) as caught:
        Database(f"postgresql://{address}")
    assert "s3cret" not in str(caught.value)


@pytest.fixture(scope="module")
def pair():
    with Server(durable=False, every_way=True) as primary, Server(primary=primary, durable=False) as standby:
        yield primary, standby


def port_reached(server, hosts, settings=""):
    url = f"postgresql://admin:{server.password}@{hosts}/postgres{settings}"
    return int(sql(url, "SHOW port")[0][0])


@pytest.mark.long
def test_of_several_hosts_the_first_that_fits_is_taken_and_each_failure_is_named(pair):
    primary, standby = pair
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        unfit = f"127.0.0.1:{deaf.getsockname()[1]},127.0.0.1:{standby.port}"
        hosts, writable = f"{unfit},127.0.0.1:{primary.port}", "?target_session_attrs=read-write"
        assert (port_reached(primary, hosts), port_reached(primary, hosts, writable)) == (standby.port, primary.port)
        with pytest.raises(DatabaseError, match=rf"refused; .*{standby.port}: session is read-only") as caught:
            port_reached(primary, unfit, writable)
    assert primary.password not in str(caught.value)
    with pytest.raises(DatabaseError, match="target_session_attrs=read-write"):
        sql(standby.url("postgres"), "CREATE TABLE mine (a int)")


def test_a_server_is_reached_by_its_socket(pair):
    server, _ = pair
    assert port_reached(server, f"{quote(str(server.folder), safe='')}:{server.port}") == server.port
    assert port_reached(server, "", f"?host={server.folder}&port={server.port}") == server.port


def test_a_server_is_reached_by_ipv6(pair):
    server, _ = pair
    if 'listening on IPv6 address "::1"' not in (server.folder / "log").read_text():
        pytest.skip("This machine has no IPv6 loopback")
    assert port_reached(server, f"[::1]:{server.port}") == server.port


@pytest.mark.parametrize(("settings", "prepared"), [("", 1), ("?prepare_threshold=none", 0)])
def test_on_a_direct_connection_prepared_statements_outlive_a_snapshot(postgresql_url, settings, prepared):
    database = Database(postgresql_url + settings)
    for _ in range(8):
        with database.snapshot() as connection:
            rows(connection, "SELECT count(*) FROM erratum")
    with database.snapshot() as connection:
        assert len(rows(connection, "SELECT FROM pg_prepared_statements WHERE statement ~ 'erratum$'")) == prepared
    database.close()


def test_a_snapshot_costs_two_statements_in_any_schema_and_follows_a_catalogue_that_moves(own_postgresql):
    database, sent = Database(own_postgresql), []

    def count():
        with database.snapshot() as connection:
            return rows(connection, "SELECT count(*) FROM propeller")[0][0]

    count()
    sql(own_postgresql, "ALTER SCHEMA public RENAME TO hydro")
    with pytest.raises(DatabaseError, match="does not exist"):
        count()
    count()
    event.listen(database.engine, "before_cursor_execute", lambda *call: sent.append(call[2]))
    assert (count(), len(sent)) == (66, 3)
    database.close()


def test_a_refusal_undoes_the_transaction_and_keeps_the_connection(database):
    def refuse(transaction, statement):
        with transaction() as connection:
            used.append(driver(connection))
            connection.exec_driver_sql(statement)
            raise NotFoundError("No such propeller.")

    used = []
    for transaction, statement in ((database.snapshot, "SELECT 1"), (database.writing, "DELETE FROM erratum")):
        with pytest.raises(NotFoundError):
            refuse(transaction, statement)
    with database.snapshot() as connection:
        assert used == [driver(connection)] * 2
        assert rows(connection, "SELECT 1 FROM erratum")


@pytest.mark.parametrize("way", ["reading", "snapshot", "writing"])
def test_a_connection_that_the_server_dropped_is_replaced_unnoticed(own_postgresql, way):
    database = Database(own_postgresql)
    for _ in range(2):
        with getattr(database, way)() as connection:
            ((process,),) = rows(connection, "SELECT pg_backend_pid()")
        assert sql(own_postgresql, f"SELECT pg_terminate_backend({process}, 10000)") == [(True,)]
    database.close()


def test_overlapping_snapshots_let_a_writer_in_another_process_through(own_sqlite):
    database, done = Database(own_sqlite), threading.Event()
    write = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1], 10); c.execute('DELETE FROM erratum'); c.commit()"

    def read(pause):
        while not done.is_set():
            with database.snapshot() as connection:
                rows(connection, "SELECT count(*) FROM erratum")
                time.sleep(pause)

    with ThreadPoolExecutor(4) as threads:
        readers = [threads.submit(read, pause) for pause in (0.031, 0.043, 0.059, 0.071)]
        writer = subprocess.run([sys.executable, "-c", write, own_sqlite], capture_output=True, text=True)
        done.set()
    database.close()
    assert (writer.stderr, [reader.exception() for reader in readers]) == ("", [None] * 4)
    assert sql(own_sqlite, "SELECT count(*) FROM erratum") == [(0,)]
