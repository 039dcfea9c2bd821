import getpass
import hashlib
import secrets
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import pytest

from catalogue import DatabaseError
from tests.support import ROOT, sql

TEST = ROOT / "examples/tank-test.csv"
P1 = "--name P1 --blades 4 --area-ratio 0.55 --pitch-ratio 0.9"


def actions(propcat, url, *more):
    return [(row["change"], row["action"], row["name"]) for row in propcat("history", *more, db=url).rows]


def test_each_change_says_when_who_what_and_from_which_file_as_the_view_does(propcat, own_url):
    start = datetime.now(UTC) - timedelta(milliseconds=1)
    for line in (f"import {TEST} {P1}", "fit P1 --degree 3", "edit P1 --rename Q1", "remove Q1"):
        assert propcat(line, db=own_url).status == 0
    rows = propcat("history", db=own_url).rows
    assert [(row["change"], row["action"], row["name"], row["detail"]) for row in rows] == [
        (4, "remove", "Q1", None),
        (3, "edit", "Q1", "name P1 → Q1"),
        (2, "fit", "P1", "method polynomial, degree 3"),
        (1, "import", "P1", None),
    ]
    assert {row["by"] for row in rows} == {"admin" if own_url.startswith("postgresql") else getpass.getuser()}
    assert all(start <= datetime.fromisoformat(row["at"]) <= datetime.now(UTC) for row in rows)
    assert (rows[-1]["file"], rows[-1]["checksum"]) == (str(TEST), hashlib.sha256(TEST.read_bytes()).hexdigest())
    assert [row._asdict() for row in sql(own_url, "SELECT * FROM history ORDER BY change DESC")] == rows
    assert propcat("history p1", db=own_url).rows == propcat("history Q1", db=own_url).rows == rows
    assert "It was removed" in propcat("curve Q1", db=own_url).err


def test_what_changes_nothing_is_no_change(propcat, own_url):
    propcat(f"import {TEST} {P1}", db=own_url)
    for line in (
        f"import {TEST} {P1}",
        f"import {TEST} {P1} --test 2 --dry-run",
        "edit P1 --set blades=4",
        "db repair",
    ):
        assert propcat(line, db=own_url).status == 0
    assert propcat("remove KP214", db=own_url).status == 1
    assert propcat("db init", db=own_url).status == 0
    sql(own_url, "UPDATE open_water_point SET kt = kt")
    assert actions(propcat, own_url) == [(1, "import", "P1")]
    assert propcat("history KP214", db=own_url).rows == []
    assert "No propeller is named" in propcat("history P2", db=own_url).err


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not installed")
def test_a_folder_is_one_change_with_a_row_for_each_propeller(propcat, own_sqlite, tmp_path):
    folder = tmp_path / "tests"
    folder.mkdir()
    for name in "ABCDE":
        shutil.copy(TEST, folder / f"{name}.csv")
    propcat("import --blades 4 --area-ratio 0.55 --pitch-ratio 0.9", folder, db=own_sqlite)
    propcat("remove C", db=own_sqlite)
    summed = subprocess.run("sha256sum * | sha256sum", shell=True, cwd=folder, capture_output=True, text=True).stdout
    (_, imported) = propcat("history C", db=own_sqlite).rows
    assert imported["checksum"] == summed.split()[0]
    assert actions(propcat, own_sqlite) == [(2, "remove", "C"), *((1, "import", name) for name in "ABCDE")]
    assert "A, B, C and 2 more" in propcat("history --format table", db=own_sqlite).out
    latest = propcat("history --limit 1", db=own_sqlite)
    assert (len(latest.rows), "earlier changes" in latest.err) == (1, True)


def test_a_purge_forgets_the_oldest_changes_and_is_on_record(propcat, own_url):
    for line in (f"import {TEST} {P1}", "fit P1 --degree 3", "remove P1"):
        propcat(line, db=own_url)
    assert "No change is that old" in propcat("db purge-history --before 2020-01-01", db=own_url).err
    for wrong in ("20200101", "yesterday"):
        assert propcat("db purge-history --before", wrong, db=own_url).status == 2
    assert "Purged 2" in propcat("db purge-history --before 3", db=own_url).err
    assert "purged" in propcat("undo 2", db=own_url).err
    assert "gone" in propcat("undo 4", db=own_url).err
    assert propcat("undo 3", db=own_url).status == 0
    propcat("db purge-history --before 2999-01-01", db=own_url)
    assert actions(propcat, own_url) == [(6, "purge", None)]
    assert sql(own_url, "SELECT count(*) FROM propcat_old_open_water_point") == [(0,)]


@pytest.mark.long
def test_an_editor_makes_history_but_cannot_rewrite_it(propcat, server, own_postgresql, monkeypatch):
    monkeypatch.setenv("PROPCAT_USER_PASSWORD", "secret")
    names = {role: f"{role}_{secrets.token_hex(4)}" for role in ("editor", "analyst")}
    for role, name in names.items():
        propcat(f"db grant {name} --role {role}", db=own_postgresql)
    editor, analyst = (server.url(own_postgresql.rpartition("/")[2], name, "secret") for name in names.values())
    for line in (f"import {TEST} {P1}", "edit P1 --set shelf=3", "remove P1", "undo 3"):
        assert propcat(line, db=editor).status == 0
    sql(editor, "DELETE FROM open_water_point WHERE NOT seeded AND number = 1")
    assert propcat("db repair", db=editor).status == 0
    assert "owner" in propcat("db purge-history --before 2", db=editor).err
    assert "--role editor" in propcat("undo 6", db=analyst).err
    for statement in (
        "DELETE FROM propcat_change",
        "UPDATE propcat_change SET made_by = 'someone else'",
        "DELETE FROM propcat_old_open_water_point",
        "UPDATE propcat_writer SET change = 0",
        "SELECT propcat_open('import', '', '', '', NULL, true)",
        "CREATE TEMP TABLE t (a int); CREATE TRIGGER t AFTER INSERT ON t EXECUTE FUNCTION propcat_record()",
    ):
        with pytest.raises(DatabaseError, match="permission denied"):
            sql(editor, statement)
    with pytest.raises(DatabaseError, match="permission denied"):
        sql(analyst, "SELECT propcat_begin('import', '', '', '', NULL, true, NULL)")
    assert sql(analyst, 'SELECT "by", count(*) FROM history GROUP BY 1') == [(names["editor"], 6)]
    assert sql(analyst, "SELECT * FROM propeller_attributes WHERE name = 'P1'") == [("P1", "shelf", "3")]
