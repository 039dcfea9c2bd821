import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from catalogue import Catalogue, CatalogueError
from catalogue.admin.backup import back_up
from catalogue.admin.restoring import restore
from catalogue.store.database import Database
from tests import tank
from tests.support import ROOT, contents, sql

TEST = ROOT / "examples/tank-test.csv"
RIGHT = {"blades": 4, "area_ratio": 0.55, "pitch_ratio": 0.9}


@pytest.fixture(scope="module")
def renumbered(tmp_path_factory):
    """A backup whose published rows have other ids than a new database's, as they have after an upgrade."""
    folder = tmp_path_factory.mktemp("renumbered")
    with closing(Database(folder / "old.sqlite")) as database:
        restore(database, ROOT / "tests/promises/releases/f4d0e9e/backup.zip", replace=False)
        back_up(database, folder / "old.zip", replace=False)
    return folder / "old.zip"


def story(catalogue):
    return [(row["change"], row["action"], row["name"]) for row in catalogue.history()]


@pytest.mark.long
def test_a_backup_carries_the_history_to_the_other_engine(propcat, own, own_sqlite, own_postgresql, server, tmp_path):
    own.import_(TEST, name="A", **RIGHT)
    whole = repr(contents(own_sqlite))
    own.remove("A")
    propcat("db backup", tmp_path / "b.zip", db=own_sqlite)
    for url in (server.new_database(), own_postgresql):
        assert propcat("db restore", tmp_path / "b.zip", db=url).status == 0
        with Catalogue.open(url) as central:
            restored, *earlier = central.history()
            assert (restored["action"], earlier) == ("restore", list(own.history()))
            central.import_(TEST, name="B", **RIGHT)
            central.undo(4)
            central.undo(2)
        assert repr(contents(url)) == whole


@pytest.mark.long
def test_a_restore_keeps_the_later_history_and_can_be_undone(propcat, own_url, tmp_path):
    with Catalogue.open(own_url) as catalogue:
        catalogue.import_(TEST, name="Kept", **RIGHT)
        propcat("db backup", tmp_path / "b.zip", db=own_url)
        then = contents(own_url)
        catalogue.import_(TEST, name="Since", **RIGHT)
        now = contents(own_url)
        assert "change 3" in propcat("db restore --replace", tmp_path / "b.zip", db=own_url).err
        assert contents(own_url) == then
        assert story(catalogue) == [(3, "restore", "Since"), (2, "import", "Since"), (1, "import", "Kept")]
        with pytest.raises(CatalogueError, match=r"change 3 \(restore"):
            catalogue.undo(2)
        catalogue.undo(3)
        assert contents(own_url) == now


@pytest.mark.long
def test_another_databases_history_is_numbered_on_and_both_can_be_undone(
    propcat, own, own_sqlite, own_postgresql, tmp_path
):
    own.import_(TEST, name="Theirs", **RIGHT)
    sql(own_sqlite, "UPDATE open_water_point SET kt = kt / 2 WHERE NOT seeded")
    propcat("db backup", tmp_path / "b.zip", db=own_sqlite)
    with Catalogue.open(own_postgresql) as central:
        central.import_(TEST, name="Ours", **RIGHT | {"blades": 5})
        ours = contents(own_postgresql)
        for _ in range(2):
            propcat("db restore --replace", tmp_path / "b.zip", db=own_postgresql)
        actions = {change: action for change, action, _ in story(central)}
        assert actions == {5: "restore", 4: "restore", 3: "sql", 2: "import", 1: "import"}
        assert [(row["change"], row["current_name"]) for row in central.history("Ours")] == [(4, None), (1, None)]
        with pytest.raises(CatalogueError, match="It was removed"):
            central.curve("Ours")
        with pytest.raises(CatalogueError, match="change 3 altered"):
            central.curve("Theirs")
        central.undo(3)
        own.undo(2)
        assert contents(own_postgresql) == contents(own_sqlite)
        central.undo(6)
        central.undo(4)
        assert contents(own_postgresql) == ours
        with pytest.raises(CatalogueError, match="change 8"):
            central.undo(3)


def test_a_backup_with_other_published_rows_closes_the_history_and_says_so(propcat, own_url, renumbered):
    with Catalogue.open(own_url) as catalogue:
        catalogue.import_(TEST, name="Ours", **RIGHT)
        assert "can be undone" in propcat("db restore --replace", renumbered, db=own_url).err
        assert catalogue.history("Ours")["action"].tolist() == ["import"]
        with pytest.raises(CatalogueError, match="replaced the whole catalogue"):
            catalogue.undo(1)
        assert catalogue.import_(TEST, name="Next", **RIGHT)["status"].tolist() == ["added"]


def test_a_restore_does_not_empty_another_applications_table_through_its_foreign_key(propcat, own_url, renumbered):
    sql(own_url, "CREATE TABLE fleet (propeller integer REFERENCES propeller (id) ON DELETE CASCADE)")
    sql(own_url, "INSERT INTO fleet SELECT id FROM propeller WHERE name = 'KP214'")
    assert "would empty or alter fleet" in propcat("db restore", renumbered, db=own_url).err
    assert sql(own_url, "SELECT count(*) FROM fleet") == [(1,)]


@pytest.mark.long
def test_ten_restores_under_sixteen_readers_give_no_error_and_no_other_answer(propcat, own_url, local, tmp_path):
    files, right = [tmp_path / "first.zip", tmp_path / "second.zip"], []

    def answers(catalogue):
        return catalogue.curve("M0.8", 0.3).kt.item(), len(catalogue.list(series="ours"))

    with Catalogue.open(own_url) as catalogue:
        for file, factor, pitches in zip(files, (1.0, 0.9), ([0.8, 1.0], [1.0, 0.8]), strict=True):
            sheet = tank.sheet(tmp_path, *tank.group(local, "mau", pitches, factor=factor))
            catalogue.import_(sheet, series="ours")
            right.append(answers(catalogue))
            propcat("db backup", file, db=own_url)
            catalogue.remove("M0.8")
            catalogue.remove("M1.0")
    propcat("db restore", files[1], db=own_url)
    done = threading.Event()

    def read(_):
        seen = set()
        with Catalogue.open(own_url) as catalogue:
            while not done.wait(0.15):
                seen.add(answers(catalogue))
        return seen

    with ThreadPoolExecutor(16) as pool, closing(Database(own_url)) as database:
        readers = pool.map(read, range(16))
        try:
            for turn in range(10):
                restore(database, files[turn % 2], replace=True)
        finally:
            done.set()
        assert set().union(*readers) == set(right)


@pytest.mark.long
def test_a_reader_in_mid_transaction_neither_holds_a_restore_up_nor_sees_it(
    propcat, own_postgresql, renumbered, tmp_path
):
    propcat("db backup", tmp_path / "seeds.zip")
    for file in (renumbered, tmp_path / "seeds.zip"):
        before = sql(own_postgresql, "SELECT count(*) FROM measured_points")
        with psycopg.connect(own_postgresql) as reader:
            reader.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
            reader.execute("SELECT * FROM curves LIMIT 1")
            assert propcat("db restore --replace", file, db=own_postgresql).status == 0
            assert reader.execute("SELECT count(*) FROM measured_points").fetchall() == before
        assert sql(own_postgresql, "SELECT count(*) FROM measured_points") != before
