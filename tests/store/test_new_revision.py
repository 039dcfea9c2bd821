"""CONTRIBUTING.md's recipe for a new column and a new table, followed in a scratch copy of the program.

The second half of this file runs in that copy, as a script.
"""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from catalogue import Catalogue, DatabaseError
from catalogue.admin.backup import back_up
from catalogue.admin.lifecycle import initialise
from catalogue.admin.migrating import migrate_down
from catalogue.admin.restoring import restore
from catalogue.store.database import Database
from catalogue.store.resources import revisions
from tests.store.test_definitions import built_from_todays_files, differing, objects, writing
from tests.support import ROOT, add_own_test, contents, sql

LAST_OF_THE_TEST = '    UniqueConstraint("propeller_id", "label"),\n'
COLUMNS = """    _optional("depth_m", (0.0, 20.0), "Immersion of the shaft [m]"),
    _optional_flag("checked", "True once checked"),
"""
TABLE = """
remark = _table(
    "remark", "A remark", ["propeller_id"], _part_of("propeller_id", "propeller"), _number("stars", (1, 5), "Stars"),
    _seeded(),
)
"""
END_OF_THE_VIEW = "FROM open_water_point o\nJOIN open_water_test t"


def insert(file, text, *, before):
    whole = file.read_text(encoding="utf-8")
    assert whole.count(before) == 1
    file.write_text(whole.replace(before, text + before), encoding="utf-8")


@pytest.mark.long
def test_a_new_column_and_table_take_the_schema_a_view_and_one_command(own_sqlite, own_postgresql, server, tmp_path):
    copy = tmp_path / "program"
    for folder in ("catalogue", "migrations", "seeds"):
        shutil.copytree(ROOT / folder, copy / folder)
    shutil.copy(ROOT / "pyproject.toml", copy)
    insert(copy / "catalogue/store/schema.py", COLUMNS, before=LAST_OF_THE_TEST)
    insert(copy / "catalogue/store/schema.py", TABLE, before="\nerratum = _table(")
    insert(copy / "catalogue/store/sql/10_views.sql", ", t.depth_m AS depth_m  -- Depth [m]\n", before=END_OF_THE_VIEW)
    for url in (own_sqlite, own_postgresql):
        add_own_test(url, "Gone")
        add_own_test(url, "Ours")
        sql(url, "DELETE FROM open_water_test WHERE source = 'gone'")
    with closing(Database(own_sqlite)) as database:
        back_up(database, copy / "before.zip", replace=False)

    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(copy), str(ROOT)])}
    urls = [own_sqlite, str(tmp_path / "empty.sqlite"), own_postgresql, server.new_database()]
    for arguments in (["migrations.new", "Depth of a test."], ["tests.store.test_new_revision", *urls]):
        command = [sys.executable, "-m", *arguments]
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def depths(url):
    return {depth for (depth,) in sql(url, "SELECT depth_m FROM measured_points WHERE name = 'Ours'")}


def undo(url, detail):
    ((change,),) = sql(url, "SELECT max(change) FROM history WHERE detail LIKE :part", part=f"%{detail}%")
    with Catalogue.open(url) as catalogue:
        catalogue.undo(change)


def upgrade_and_use(url, empty_url, backup):
    with closing(Database(url)) as database:
        initialise(database)
        with database.snapshot() as connection:
            assert differing(objects(connection), built_from_todays_files(empty_url)) == []
        undo(url, "DELETE open_water_test")
        assert sql(url, "SELECT checked FROM open_water_test WHERE source = 'gone'") == [(False,)]
        with pytest.raises(DatabaseError, match="ck_open_water_test_depth_m"):
            sql(url, "UPDATE open_water_test SET depth_m = 21 WHERE source = 'ours'")
        for depth in (0.25, 0.5):
            sql(url, f"UPDATE open_water_test SET depth_m = {depth} WHERE source = 'ours'")
        sql(url, "INSERT INTO remark SELECT id, 3, false FROM propeller WHERE name = 'Gone'")
        assert depths(url) == {0.5}
        back_up(database, backup, replace=False)


def restore_and_go_down(url, backup, stored, released):
    with closing(Database(url)) as database:
        restore(database, backup, replace=True)
        assert contents(url) == stored
        undo(url, "UPDATE open_water_test")
        undo(url, "INSERT remark")
        assert (depths(url), sql(url, "SELECT * FROM remark")) == ({0.25}, [])
        restore(database, Path("before.zip"), replace=True)
        assert depths(url) == {None}
    tables = {name: len(rows) for name, rows in contents(url).items() if name != "remark"}
    with writing(url) as connection:
        migrate_down(connection, revisions()[-2])
        assert differing(objects(connection), released) == []
    assert {name: sql(url, f"SELECT count(*) FROM {name}")[0][0] for name in tables} == tables


if __name__ == "__main__":
    urls, empty_urls = sys.argv[1::2], sys.argv[2::2]
    backups, released, stored = [Path("sqlite.zip"), Path("postgresql.zip")], [], []
    for url, empty_url, backup in zip(urls, empty_urls, backups, strict=True):
        with writing(url) as connection:
            released.append(objects(connection))
        upgrade_and_use(url, empty_url, backup)
        stored.append(contents(url))
    # Each backup goes to the other engine.
    for arguments in zip(empty_urls, reversed(backups), reversed(stored), released, strict=True):
        restore_and_go_down(*arguments)
    with closing(Database(urls[1])) as database:
        restore(database, ROOT / "tests/promises/releases/f4d0e9e/backup.zip", replace=True)
    assert sql(urls[1], "SELECT DISTINCT depth_m FROM measured_points WHERE name = 'One-off'") == [(None,)]
