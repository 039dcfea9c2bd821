"""The sqlite3 shell has foreign keys off, and takes any type in any column."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from catalogue.cli.main import main
from tests.support import ROOT, contents

P1 = "--name P1 --blades 4 --area-ratio 0.55 --pitch-ratio 1.0"


@pytest.fixture(scope="module")
def with_p1(sqlite_url, tmp_path_factory):
    path = str(shutil.copy(sqlite_url, tmp_path_factory.mktemp("p1")))
    for file in ("tank-test.csv", "blade.csv"):
        assert main(["import", *P1.split(), "--series", "ours", str(ROOT / "examples" / file), "--db", path]) == 0
    return path


@pytest.fixture
def run(propcat, own_sqlite, with_p1):
    shutil.copy(with_p1, own_sqlite)
    return lambda *line: propcat(*line, db=own_sqlite)


def in_the_shell(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as shell:
        shell.execute(statement)


@pytest.mark.long
@pytest.mark.parametrize("table", ["propeller", "open_water_test", "regression", "source", "series"])
def test_a_backup_that_could_not_be_restored_is_refused_with_the_repair(run, propcat, own_sqlite, tmp_path, table):
    before, file = contents(own_sqlite), tmp_path / "backup.zip"
    in_the_shell(own_sqlite, f"DELETE FROM {table} WHERE NOT seeded")
    refused = run("db backup", file)
    assert (refused.status, file.exists(), run("db verify").status) == (1, False, 1)
    assert f"have lost their {table}, which was deleted" in refused.err
    assert "propcat db repair" in refused.err
    assert [run(*line).status for line in (["db repair"], ["db verify"], ["db backup", file])] == [0, 0, 0]
    copy = str(tmp_path / "copy.sqlite")
    assert propcat("db restore", file, db=copy).status == 0
    assert contents(copy) == contents(own_sqlite)
    assert [run(f"undo {change}").status for change in (4, 3)] == [0, 0]
    assert contents(own_sqlite) == before


@pytest.mark.parametrize("value", ["blades = 4.5", "systematic = 'false'", "caution = x'00ff'"])
def test_a_value_of_the_wrong_type_is_refused_or_else_named_at_backup_time(run, own_sqlite, tmp_path, value):
    with pytest.raises(sqlite3.IntegrityError, match="wrong type"):
        in_the_shell(own_sqlite, f"UPDATE propeller SET {value} WHERE NOT seeded")
    in_the_shell(own_sqlite, f"UPDATE propeller SET {value} WHERE name = 'KP214'")
    assert f"propeller.{value.split()[0]} has a value of the wrong type" in run("db backup", tmp_path / "b.zip").err
