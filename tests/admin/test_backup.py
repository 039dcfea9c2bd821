import hashlib
import json
import sqlite3
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from catalogue.admin.migrating import migrate_down
from catalogue.store.database import Database
from tests.support import add_own_test, contents, sql

AWKWARD = 'O\'Neil "Ω"; 100% \\N\ttab\r\nline 螺旋桨'


@pytest.fixture
def backup(propcat, own_sqlite, tmp_path):
    add_own_test(own_sqlite, AWKWARD)
    assert propcat("db backup", tmp_path / "first.zip", db=own_sqlite).status == 0
    return tmp_path / "first.zip"


def rewritten(backup, change):
    with zipfile.ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(members, manifest)
    with zipfile.ZipFile(backup, "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return backup


@pytest.mark.long
def test_every_row_comes_back_from_sqlite_to_postgresql_and_back(propcat, backup, own_sqlite, server, tmp_path):
    central, again = server.new_database(), str(tmp_path / "again.sqlite")
    assert propcat("db restore", backup, db=central).status == 0
    assert propcat("db backup", tmp_path / "second.zip", db=central).status == 0
    assert propcat("db restore", tmp_path / "second.zip", db=again).status == 0
    assert contents(own_sqlite) == contents(central) == contents(again)
    add_own_test(central, "Numbered after the restored rows")
    assert sql(central, "SELECT kt FROM open_water('mau', 4, 0.55, 1, 0.6)") == [(pytest.approx(0.231496, abs=5e-7),)]


@pytest.mark.long
def test_nothing_is_overwritten_unless_told(propcat, backup, own_sqlite, own_postgresql):
    add_own_test(own_postgresql, "Precious")
    before = contents(own_postgresql)
    assert "--replace" in propcat("db restore", backup, db=own_postgresql).err
    assert "--replace" in propcat("db backup", backup, db=own_postgresql).err
    assert "database itself" in propcat("db backup --replace", own_sqlite, db=own_sqlite).err
    assert contents(own_postgresql) == before
    assert propcat("db restore --replace", backup, db=own_postgresql).status == 0
    assert contents(own_postgresql) == contents(own_sqlite)


def test_a_truncated_or_altered_backup_is_refused_before_anything_is_made(propcat, backup, tmp_path):
    whole, target = backup.read_bytes(), tmp_path / "new.sqlite"
    flipped = whole[: len(whole) // 2] + b"damage" + whole[len(whole) // 2 + 6 :]
    shortened = rewritten(backup, lambda members, _: members.update({"erratum.tsv": b""})).read_bytes()
    for data in (b"", whole[:100], whole[: len(whole) // 2], whole[:-1], flipped, shortened):
        backup.write_bytes(data)
        assert "damaged, cut short or no backup" in propcat("db restore", backup, db=str(target)).err
        assert not target.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _, manifest: manifest.update(format=2), "newer program"),
        (lambda _, manifest: manifest["tables"].pop(), "does not have the tables"),
        (lambda _, manifest: manifest["tables"][0]["columns"].append("x); DROP TABLE erratum; --"), "does not have"),
    ],
)
def test_a_manifest_that_does_not_fit_is_refused(propcat, backup, own_postgresql, change, message):
    before = contents(own_postgresql)
    assert message in propcat("db restore", rewritten(backup, change), db=own_postgresql).err
    assert contents(own_postgresql) == before


@pytest.mark.long
def test_a_backup_of_an_older_schema_is_restored_and_upgraded(propcat, backup, own_sqlite, own_postgresql):
    later = {"series": "section_type", "propeller": "area_ratio_max ducted", "open_water_point": "ktn"}
    later["regression"] = "j_min_per_pitch outdated_by"
    later_tables = ("propcat_", "propeller_", "quadrant_")

    def as_in_0001(members, manifest):
        manifest.update(schema_revision="0001")
        manifest["tables"] = [t for t in manifest["tables"] if not t["name"].startswith(later_tables)]
        kept = [line for line in members["regression_term.tsv"].splitlines(True) if b"\tktn\t" not in line]
        members["regression_term.tsv"] = b"".join(kept)
        (terms,) = (table for table in manifest["tables"] if table["name"] == "regression_term")
        terms.update(rows=len(kept), sha256=hashlib.sha256(members["regression_term.tsv"]).hexdigest())
        for table in manifest["tables"]:
            for column in later.get(table["name"], "").split():
                place, file = table["columns"].index(column), f"{table['name']}.tsv"
                del table["columns"][place]
                lines = [line.split(b"\t") for line in members[file].splitlines()]
                members[file] = b"".join(b"\t".join(cells[:place] + cells[place + 1 :]) + b"\n" for cells in lines)
                table["sha256"] = hashlib.sha256(members[file]).hexdigest()

    older = rewritten(backup, as_in_0001)
    assert propcat("db restore", older, db=own_postgresql).status == 0
    assert contents(own_postgresql) == contents(own_sqlite)
    assert sql(own_postgresql, "SELECT name FROM propellers WHERE own") == [(AWKWARD,)]


def dumped(path):
    """The schema and every row of a SQLite file of any revision."""
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def with_ducted_by_name(url):
    """The contents. An older schema cannot hold the ducted seeds, so they come back under new ids."""
    propellers = dict(sql(url, "SELECT id, name FROM propeller WHERE ducted"))
    curves = dict(sql(url, "SELECT id, label FROM regression WHERE series = 'ka-19a'"))
    names = {"propeller": propellers, "blade_section": propellers, "regression": curves, "regression_term": curves}
    return {
        table: sorted(((names.get(table, {}).get(first, first), *rest) for first, *rest in rows), key=repr)
        for table, rows in contents(url).items()
    }


@pytest.mark.long
def test_an_older_sqlite_file_is_copied_and_then_upgraded_whole(propcat, own_sqlite):
    add_own_test(own_sqlite)
    before, database = with_ducted_by_name(own_sqlite), Database(own_sqlite)
    with database.writing() as connection:
        migrate_down(connection, "0001")
    database.close()
    older = dumped(own_sqlite)
    assert "Upgraded" in propcat("show Ours", db=own_sqlite).err
    (copy,) = Path(own_sqlite).parent.glob("*.0001.*.bak")
    assert with_ducted_by_name(own_sqlite) == before
    assert dumped(copy) == older
    without_ktn = sql(str(copy), "SELECT *, NULL FROM open_water_point")
    assert without_ktn == sql(own_sqlite, "SELECT * FROM open_water_point")
    assert sql(str(copy), "SELECT * FROM catalogue_version") == [("0001",)]


@pytest.mark.long
def test_a_backup_is_one_snapshot_while_others_write(propcat, own_postgresql, tmp_path):
    add_own_test(own_postgresql)
    stop, writes = threading.Event(), []
    in_step = """WITH first AS (UPDATE source SET provenance = :n WHERE NOT seeded)
                 UPDATE open_water_point SET thrust_n = CAST(:m AS float8) WHERE NOT seeded"""

    def write():
        while not stop.is_set():
            writes.append(sql(own_postgresql, in_step, n=str(len(writes)), m=len(writes)))

    sql(own_postgresql, in_step, n="-1", m=-1)
    writer = threading.Thread(target=write)
    writer.start()
    try:
        for number in range(3):
            assert propcat("db backup", tmp_path / f"{number}.zip", db=own_postgresql).status == 0
    finally:
        stop.set()
        writer.join()
    assert len(writes) > 3
    for number in range(3):
        copy = str(tmp_path / f"{number}.sqlite")
        propcat("db restore", tmp_path / f"{number}.zip", db=copy)
        query = "SELECT provenance, thrust_n FROM source s, open_water_point o WHERE NOT s.seeded AND NOT o.seeded"
        assert [float(count) == thrust for count, thrust in sql(copy, query)] == [True] * 3
