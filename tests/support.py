"""Small things that many tests need."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import select, text

from catalogue.store.database import Database
from catalogue.store.tables import metadata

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
    return Run(process.returncode, out, err)


def sql(url, statement, **parameters):
    database = Database(url)
    try:
        with database.reading() as connection:
            result = connection.execute(text(statement), parameters)
            return result.all() if result.returns_rows else result.rowcount
    finally:
        database.close()


def contents(url):
    """Every row of every table."""
    database = Database(url)
    try:
        with database.snapshot() as connection:
            return {t.name: sorted(map(tuple, connection.execute(select(t))), key=repr) for t in metadata.sorted_tables}
    finally:
        database.close()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The awaited state never came."
        time.sleep(0.005)
