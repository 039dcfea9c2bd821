"""Revision 0006 keeps what a database of revision 0005 holds, and gives it back on the way down."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import MetaData

from catalogue import Catalogue, DatabaseError
from catalogue.admin import backup
from catalogue.admin.lifecycle import create_if_missing, initialise
from catalogue.admin.migrating import migrate, migrate_down
from catalogue.admin.restoring import restore
from catalogue.store.database import Database
from catalogue.store.definitions import tokens
from tests.store.test_ducted_answers import DUCTED, OPEN, add_propeller
from tests.support import sql

DEFINITIONS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY 1",
    "postgresql": """
        SELECT proname, pg_get_functiondef(oid), obj_description(oid, 'pg_proc') FROM pg_proc
        WHERE pronamespace = current_schema()::regnamespace
        UNION ALL
        SELECT relname, pg_get_viewdef(oid), obj_description(oid, 'pg_class') FROM pg_class
        WHERE relkind = 'v' AND relnamespace = current_schema()::regnamespace ORDER BY 1""",
}
STORED = [
    "SELECT * FROM regression_term WHERE NOT seeded ORDER BY 1, 2, 3, 4",
    "SELECT * FROM history ORDER BY change",
    "SELECT name, j, kt, kq FROM curves WHERE name = 'Ours' ORDER BY j",
]


def step(url, how, *target):
    with closing(Database(url)) as database, database.writing() as connection:
        how(connection, *target)


def upgrade(url):
    with closing(Database(url)) as database:
        initialise(database)


def back_up_as_0005(url, path, monkeypatch):
    """With the tables as they stand, which is what the program of that revision wrote."""
    with closing(Database(url)) as database, monkeypatch.context() as patch:
        with database.reading() as connection:
            left_out = ("catalogue_version", "propcat_writer")
            (old := MetaData()).reflect(connection, only=lambda name, _: name not in left_out)
        patch.setattr(backup, "TABLES", old.sorted_tables)
        patch.setattr(backup, "revisions", lambda: ["0005"])
        patch.setattr(backup, "require_current", lambda *_: None)
        patch.setattr(backup, "require_restorable", lambda *_: None)
        backup.back_up(database, path, replace=False)


def laid_bare(definitions):
    """A later revision writes the same SQL in today's layout."""
    return [[tokens(str(cell)) for cell in row] for row in definitions]


def test_the_way_down_restores_the_views_and_functions(empty_url):
    with closing(Database(empty_url)) as database:
        create_if_missing(database)
        with database.writing() as connection:
            query = DEFINITIONS[connection.dialect.name]
            migrate(connection, "0005")
            released = laid_bare(connection.exec_driver_sql(query))
            migrate(connection)
            migrate_down(connection, "0005")
            assert laid_bare(connection.exec_driver_sql(query)) == released


@pytest.mark.long
def test_data_history_and_users_views_are_kept_and_an_earlier_change_can_be_undone(own_url):
    add_propeller(own_url, "Ours", OPEN, ducted=False)
    step(own_url, migrate_down, "0005")
    for view in ("curves", "peak_efficiency", "propellers"):
        sql(own_url, f"CREATE VIEW my_{view} AS SELECT name FROM {view} WHERE name = 'Ours'")
    sql(own_url, "UPDATE propeller SET diameter_m = 2 WHERE name = 'Ours'")
    before = [sql(own_url, query) for query in STORED]

    upgrade(own_url)
    assert [sql(own_url, query) for query in STORED] == before
    assert sql(own_url, "SELECT count(*) FROM my_curves, my_peak_efficiency, my_propellers") == [(61,)]
    with Catalogue.open(own_url) as catalogue:
        catalogue.undo(before[1][-1].change)
    assert sql(own_url, "SELECT diameter_m, ducted FROM propellers WHERE name = 'Ours'") == [(None, False)]


@pytest.mark.long
def test_a_backup_with_a_history_is_restored_with_that_history(own_sqlite, own_postgresql, tmp_path, monkeypatch):
    add_propeller(own_sqlite, "Ours", OPEN, ducted=False)
    step(own_sqlite, migrate_down, "0005")
    back_up_as_0005(own_sqlite, tmp_path / "old.zip", monkeypatch)
    with closing(Database(own_postgresql)) as database:
        assert restore(database, tmp_path / "old.zip", replace=False)[0].schema_revision == "0005"
    for query in (STORED[0], "SELECT change, at, detail FROM history WHERE action = 'sql' ORDER BY change"):
        assert sql(own_postgresql, query) == sql(own_sqlite, query) != []


@pytest.mark.long
def test_users_views_on_the_functions_of_either_earlier_revision_give_what_they_gave(own_postgresql):
    calls = {
        "open_water": "'mau', 4, 0.55, 1, 0.6",
        "compare_series": "4, 0.7, 1, 0.5",
        "nearest_propeller": "4, 0.7, 1, 20",
    }
    step(own_postgresql, migrate_down, "0003")
    views = []
    for made_at in ("0003", "0005"):
        for function, arguments in calls.items():
            views.append(f"{function}_at_{made_at}")
            sql(own_postgresql, f"CREATE VIEW {views[-1]} AS SELECT * FROM {function}({arguments})")
        step(own_postgresql, migrate, "0005")
    before = [sql(own_postgresql, f"SELECT * FROM {view}") for view in views]
    assert all(before)
    step(own_postgresql, migrate)
    assert [sql(own_postgresql, f"SELECT * FROM {view}") for view in views] == before
    step(own_postgresql, migrate_down, "0005")
    assert [sql(own_postgresql, f"SELECT * FROM {view}") for view in views] == before


def test_sqlite_keeps_orphaned_terms_and_what_a_user_attached_to_the_table(own_sqlite):
    add_propeller(own_sqlite, "Ours", OPEN, ducted=False)
    step(own_sqlite, migrate_down, "0005")
    mine = "SELECT sql FROM sqlite_master WHERE name GLOB 'my_*' ORDER BY name"
    with closing(sqlite3.connect(own_sqlite, isolation_level=None)) as shell:
        shell.executescript("""
            DELETE FROM regression WHERE label = 'Ours';
            CREATE TABLE my_log (quantity);
            CREATE INDEX my_index ON regression_term (coefficient);
            CREATE TRIGGER my_trigger AFTER DELETE ON Regression_Term
            BEGIN INSERT INTO my_log VALUES (OLD.quantity); END;
            CREATE TRIGGER my_edit INSTEAD OF DELETE ON propellers BEGIN SELECT 1; END;
            CREATE VIEW my_terms AS SELECT * FROM regression_term WHERE NOT seeded;""")
    before = sql(own_sqlite, mine), sql(own_sqlite, "SELECT * FROM my_terms")
    step(own_sqlite, migrate)
    assert (sql(own_sqlite, mine), sql(own_sqlite, "SELECT * FROM my_terms")) == before
    assert (len(before[1]), sql(own_sqlite, "SELECT * FROM my_log")) == (4, [])
    with Catalogue.open(own_sqlite) as catalogue:
        catalogue.repair()
    assert len(sql(own_sqlite, "SELECT * FROM my_log")) == 4


def test_sqlite_refuses_rather_than_empty_a_users_table_that_follows_the_terms(own_sqlite):
    step(own_sqlite, migrate_down, "0005")
    key = "regression_id, quantity, j_power, pitch_power, area_power, blades_power, log_reynolds_power"
    sql(own_sqlite, f"CREATE TABLE mine ({key}, FOREIGN KEY ({key}) REFERENCES regression_term ON DELETE CASCADE)")
    with pytest.raises(DatabaseError, match="mine has a foreign key"):
        upgrade(own_sqlite)


def test_the_way_down_never_turns_a_ducted_propeller_into_an_open_one(own_sqlite):
    add_propeller(own_sqlite, "Tug", DUCTED)
    with pytest.raises(DatabaseError, match="Tug is ducted"):
        step(own_sqlite, migrate_down, "0005")
    sql(own_sqlite, "DELETE FROM regression WHERE label = 'Tug'")
    sql(own_sqlite, "DELETE FROM propeller WHERE name = 'Tug'")
    step(own_sqlite, migrate_down, "0005")
    assert sql(own_sqlite, "SELECT reversible FROM propcat_change ORDER BY change DESC LIMIT 2") == [(False,)] * 2
