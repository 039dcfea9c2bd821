"""Small things that many tests need."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import psycopg
from sqlalchemy import select, text

from catalogue.store.database import Database
from catalogue.store.schema import metadata
from catalogue.vocabulary import name_key
from tests.postgres import free_port
from tests.ways_on import require_no_dead_end

ROOT = Path(__file__).parent.parent
PROPCAT = str(Path(sys.executable).with_name("propcat"))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def start(url, *arguments):
    """The installed command, as a process of its own."""
    command = [PROPCAT, "--db", url, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


def finish(process):
    out, err = process.communicate(timeout=120)
    require_no_dead_end(process.args[1:], err)
    return Run(process.returncode, out, err)


def sql(url, statement, **parameters):
    with session(url) as run:
        return run(statement, **parameters)


@contextmanager
def session(url):
    """Gives `sql` on one connection, for many calls of the SQL functions: each new session compiles them afresh."""
    with closing(Database(url)) as database, database.reading() as connection:

        def run(statement, **parameters):
            result = connection.execute(text(statement), parameters)
            return result.all() if result.returns_rows else result.rowcount

        yield run


def contents(url):
    """Every row of every table."""
    database = Database(url)
    try:
        with database.snapshot() as connection:
            found = {table.name: connection.execute(select(table)).all() for table in metadata.sorted_tables}
            return {name: sorted(map(tuple, rows), key=repr) for name, rows in found.items()}
    finally:
        database.close()


def wait_until(condition, seconds=60, pause=0.005):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The awaited state never came."
        time.sleep(pause)


def add_own_test(url, name="Ours"):
    """A company's propeller with three points, entered in plain SQL as an editor might."""
    row = {"name": name, "key": name_key(name)}
    sql(url, "INSERT INTO source (key, citation, provenance, seeded) VALUES (:key, :name, '', false)", **row)
    sql(
        url,
        """INSERT INTO propeller (name, name_key, series, systematic, blades, area_ratio, pitch_ratio_min,
               pitch_ratio_max, pitch_basis, area_basis, basis, source, reference, seeded)
           VALUES (:name, :key, 'kd', false, 4, 0.5, 1, 1, 'mean', 'expanded', 'measured', :key, '', false)""",
        **row,
    )
    sql(
        url,
        """INSERT INTO open_water_test (propeller_id, label, pitch_ratio, source, reference, seeded)
           SELECT id, '1', 1, source, '', false FROM propeller WHERE name = :name""",
        name=name,
    )
    sql(
        url,
        """INSERT INTO open_water_point (test_id, number, j, kt, seeded)
           SELECT id, column1, column1 / 7.0, 1e-7 / 3, false FROM open_water_test, (VALUES (1), (2), (3)) numbers
           WHERE source = :key""",
        key=row["key"],
    )


@contextmanager
def stalled(url, lock, *command):
    """The installed command, stopped midway by a lock that the test holds."""
    with psycopg.connect(url) as holder:
        holder.execute(lock)
        process = start(url, *command)
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted"
        wait_until(lambda: holder.execute(waiting).fetchall() or process.poll() is not None, pause=0.05)
        assert process.poll() is None, finish(process).err
        yield process
        holder.close()


def get(address):
    """The status, headers and text of an HTTP answer, whatever the status."""
    try:
        response = build_opener(ProxyHandler({})).open(address, timeout=60)
    except HTTPError as refused:
        response = refused
    with response:
        return response.status, response.headers, response.read().decode("utf-8-sig")


@contextmanager
def serving(url, *command):
    """The installed command as a server on a free port: its address, and its process."""
    port = free_port()
    process = subprocess.Popen(
        [PROPCAT, "--db", url, *(command or ["serve"]), "--port", str(port)], stderr=subprocess.DEVNULL
    )

    def listening():
        assert process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(listening)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.terminate()
        process.wait(30)
