"""A migrated database has the tables of schema.py and the SQL of store/sql/, and a revision can change that SQL."""

import re
import shutil
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import inspect

from catalogue import DatabaseError
from catalogue.admin.lifecycle import create_if_missing
from catalogue.admin.migrating import frozen, install, migrate, migrate_down
from catalogue.store import definitions as home
from catalogue.store import journal, schema
from catalogue.store.database import Database, rows
from catalogue.store.definitions import DIALECTS, definitions, may_be_prefixed, names_of, tokens
from catalogue.store.resources import revisions
from tests.support import sql

WAY_ON = "A change to schema.py or store/sql/ needs a revision: python -m migrations.new 'What it does.'"
OBJECTS = {
    "sqlite": "SELECT type || ' ' || name, sql FROM sqlite_master WHERE type <> 'table' AND sql IS NOT NULL",
    "postgresql": """
        SELECT 'function ' || oid::regprocedure,
               concat_ws(' ', pg_get_functiondef(oid), quote_literal(obj_description(oid, 'pg_proc')), proacl)
        FROM pg_proc WHERE pronamespace = current_schema()::regnamespace
        UNION ALL
        SELECT 'relation ' || relname, concat_ws(' ',
            CASE relkind WHEN 'v' THEN pg_get_viewdef(oid) WHEN 'i' THEN pg_get_indexdef(oid) END,
            quote_literal(obj_description(oid, 'pg_class')),
            (SELECT string_agg(format('%s %s %L', attname, atttypid::regtype, col_description(oid, attnum)), ', '
                               ORDER BY attnum)
             FROM pg_attribute WHERE attrelid = oid AND attnum > 0 AND NOT attisdropped))
        FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relname !~ '^catalogue_version'
        UNION ALL
        SELECT format('trigger %s on %s', tgname, tgrelid::regclass), pg_get_triggerdef(oid)
        FROM pg_trigger WHERE NOT tgisinternal""",
}


@contextmanager
def writing(url, **options):
    with closing(Database(url)) as database:
        create_if_missing(database)
        with database.writing(**options) as connection:
            yield connection


def objects(connection):
    """Return all that the engine itself says the database consists of, whatever the layout of the SQL."""
    found = {name: tokens(text) for name, text in rows(connection, OBJECTS[connection.dialect.name])}
    inspector = inspect(connection)
    for part in ("columns", "pk_constraint", "foreign_keys", "unique_constraints", "check_constraints"):
        for (_, table), described in getattr(inspector, f"get_multi_{part}")().items():
            if part.endswith(("keys", "constraints")):
                described.sort(key=lambda constraint: constraint["name"])
            if table != "catalogue_version":
                # SQLite takes false and 0 for the same default.
                found[f"{part} of {table}"] = repr(described).replace("'default': 'false'", "'default': '0'")
    return found


def built_from_todays_files(url):
    with writing(url, keep=False) as connection:
        schema.metadata.create_all(connection)
        journal.metadata.create_all(connection)
        install(connection, {}, definitions(connection.dialect.name))
        return objects(connection)


def differing(these, those):
    return sorted(name for name in these | those if these.get(name) != those.get(name))


def seeded_objects(request, url):
    with writing(request.getfixturevalue("postgresql_url" if "://" in url else "sqlite_url"), keep=False) as connection:
        return objects(connection)


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Give a function that replaces text in a copy of store/sql/, which stands in for it."""
    monkeypatch.setattr(home, "FOLDER", shutil.copytree(home.FOLDER, tmp_path / "sql"))

    def replace(old, new):
        files = [file for file in home.FOLDER.iterdir() if old in file.read_text(encoding="utf-8")]
        assert files, old
        for file in files:
            file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")

    return replace


def test_a_migrated_database_is_the_one_that_todays_files_describe(request, empty_url):
    migrated = seeded_objects(request, empty_url)
    assert len(migrated) > 250
    assert differing(migrated, built_from_todays_files(empty_url)) == [], WAY_ON


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_newest_revision_has_frozen_todays_sql(dialect):
    newest, today = frozen(revisions()[-1], dialect), definitions(dialect)
    assert differing(*({key: tokens(text) for key, text in each.items()} for each in (newest, today))) == [], WAY_ON


@pytest.mark.long
def test_a_file_edited_without_a_revision_is_found_out_but_its_layout_is_free(request, empty_url, edit):
    edit("FROM curve_variants\nWHERE", "FROM curve_variants\nWHERE j > 0 AND")
    edit("2 * pi() * kq) END;", "2 * pi() * kt) END;")
    edit("    DELETE FROM propcat_writer", "    -- A new comment.\n    DELETE\n    FROM propcat_writer")
    found = differing(seeded_objects(request, empty_url), built_from_todays_files(empty_url))
    expected = ["function open_water", "relation curves"] if "://" in empty_url else ["view curves"]
    assert [name.partition("(")[0] for name in found] == expected


@pytest.mark.long
def test_migrations_run_up_down_and_up(empty_url):
    with writing(empty_url) as connection:
        migrate(connection)
        first = objects(connection)
        migrate_down(connection, "base")
        assert objects(connection) == {}
        migrate(connection)
        assert differing(objects(connection), first) == []


@pytest.mark.parametrize("dialect", DIALECTS)
def test_nothing_of_ours_reads_a_view_whose_name_may_be_a_users(dialect):
    today = definitions(dialect)
    views = "|".join(filter(may_be_prefixed, names_of("VIEW", today)))
    assert "history" in views
    assert [key for key, text in today.items() if re.search(rf"(FROM|JOIN)\s+({views})\b", text)] == []


def test_a_second_definition_is_refused(edit):
    edit("CREATE VIEW errata", "CREATE VIEW propellers")
    with pytest.raises(ValueError, match="VIEW propellers is defined twice"):
        definitions("sqlite")


def install_today(url, *, back=False):
    with writing(url) as connection:
        states = frozen(revisions()[-1], connection.dialect.name), definitions(connection.dialect.name)
        install(connection, *(reversed(states) if back else states))
        return objects(connection)


@pytest.mark.long
def test_views_functions_and_types_change_under_users_views_and_rights(server, own_postgresql, edit):
    url, calls = own_postgresql, {"water": "open_water('mau', 4, 0.55, 1, 0.6)", "near": "nearest_propeller(4, 0.7, 1)"}
    with writing(url) as connection:
        released = objects(connection)
    edit("AS preferred\nFROM propeller p", "AS preferred, p.hub_ratio\nFROM propeller p")
    edit("FROM erratum e", ", e.seeded AS seeded  -- Always true\nFROM erratum e")
    edit("citation text, ktn float8\n)", "citation text, ktn float8, spare float8\n)")
    edit("area_basis text, diameter_m float8\n", "area_basis text, diameter_m float8, spare int\n")
    edit("diameter_m)::nearest_row", "diameter_m, 7)::nearest_row")
    edit("propcat_fade(", "propcat_ramp(")
    edit("CREATE VIEW propcat_numbers", "CREATE VIEW propcat_counting")
    today = built_from_todays_files(server.new_database())
    assert differing(install_today(url), today) == []
    assert differing(install_today(url, back=True), released) == []

    mine = calls | {"peaks": "peak_efficiency WHERE name = 'VP1304'", "errata": "errata"}
    for name, source in mine.items():
        sql(url, f"CREATE VIEW my_{name} AS SELECT * FROM {source}")
    sql(url, "CREATE FUNCTION open_water(own int) RETURNS int RETURN 1")
    sql(url, "GRANT SELECT ON errata, propcat_curves TO PUBLIC; GRANT UPDATE (place) ON errata TO pg_monitor")
    before = [sql(url, f"SELECT * FROM my_{name}") for name in mine]
    install_today(url)
    assert [sql(url, f"SELECT * FROM my_{name}") for name in mine] == before
    assert [sql(url, f"SELECT spare FROM {call} LIMIT 1") for call in calls.values()] == [[(None,)], [(7,)]]

    with pytest.raises(DatabaseError, match="cannot drop view errata"):
        install_today(url, back=True)
    sql(url, "DROP VIEW my_errata")
    install_today(url, back=True)
    rights = """SELECT has_table_privilege('public', 'errata', 'SELECT'),
                       has_table_privilege('public', 'propcat_curves', 'SELECT'),
                       has_column_privilege('pg_monitor', 'errata', 'place', 'UPDATE')"""
    assert sql(url, rights) == [(True, True, True)]
    assert [sql(url, f"SELECT * FROM my_{name}") for name in calls] == before[:2]


def test_sqlite_keeps_a_users_trigger_on_a_view_that_changes(own_sqlite, edit):
    sql(own_sqlite, "CREATE TRIGGER mine INSTEAD OF DELETE ON Errata BEGIN SELECT RAISE(ABORT, 'Mine'); END")
    edit("FROM erratum e", ", e.seeded AS seeded\nFROM erratum e")
    install_today(own_sqlite)
    with pytest.raises(DatabaseError, match="Mine"):
        sql(own_sqlite, "DELETE FROM errata WHERE seeded")


@pytest.mark.long
def test_a_revision_leaves_users_what_is_theirs_under_either_name_of_a_view(own_url, edit):
    with writing(own_url) as connection:
        migrate_down(connection, "0004")
        connection.exec_driver_sql("CREATE VIEW history AS SELECT 1 AS theirs")
        migrate(connection)
    theirs = ("history", "catalogue_propeller_attributes", "brand_new")
    for name in theirs[1:]:
        sql(own_url, f"CREATE VIEW {name} AS SELECT 1 AS theirs")
    edit("FROM propcat_change c", ", 2 AS ours\nFROM propcat_change c")
    edit("FROM propeller_attribute a", ", 2 AS ours\nFROM propeller_attribute a")
    edit("-- Misprints and", "-- A new view.\nCREATE VIEW brand_new AS SELECT 2 AS ours;\n\n-- Misprints and")
    install_today(own_url)
    assert [sql(own_url, f"SELECT * FROM {name}") for name in theirs] == [[(1,)]] * 3
    for name in ("catalogue_history", "propeller_attributes", "catalogue_brand_new"):
        assert sql(own_url, f"SELECT ours FROM {name} WHERE ours <> 2") == []
