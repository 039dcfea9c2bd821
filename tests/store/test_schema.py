import re

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import TableClause, create_engine, inspect

from catalogue import DatabaseError
from catalogue.admin.lifecycle import create_if_missing
from catalogue.admin.migrating import migrate, migrate_down
from catalogue.store import handles, journal
from catalogue.store.database import Database
from catalogue.store.schema import metadata
from tests.support import sql


def test_migrations_run_up_down_and_up_and_match_the_models(empty_url):
    database = Database(empty_url)
    create_if_missing(database)
    with database.writing() as connection:
        migrate(connection)
        migrate_down(connection, "base")
        assert inspect(connection).get_table_names() + inspect(connection).get_view_names() == ["catalogue_version"]
        migrate(connection)
        context = MigrationContext.configure(connection, opts={"version_table": "catalogue_version"})
        assert compare_metadata(context, [metadata, journal.metadata]) == []
    database.close()


def test_check_constraints_match_the_models_too(sqlite_url):
    modelled, migrated = create_engine("sqlite://"), create_engine(f"sqlite:///{sqlite_url}")
    metadata.create_all(modelled)
    for table in metadata.tables:
        assert inspect(migrated).get_check_constraints(table) == inspect(modelled).get_check_constraints(table)


def test_the_handles_name_only_columns_of_the_schema():
    tables = [handle for handle in vars(handles).values() if isinstance(handle, TableClause)]
    assert tables
    for handle in tables:
        assert set(handle.c.keys()) <= set(metadata.tables[handle.name].c.keys())


def test_every_column_has_a_comment_and_every_number_its_unit():
    for table in metadata.sorted_tables:
        for column in table.columns:
            assert column.comment
            assert column.type.python_type is not float or column.comment.endswith("]"), column


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE propeller SET area_ratio = 55",
        "UPDATE propeller SET area_ratio = 'NaN'",
        "UPDATE propeller SET pitch_ratio_min = 3",
        "UPDATE propeller SET name_key = 'same'",
        "UPDATE propeller SET series = 'nowhere'",
        "UPDATE regression SET basis = 'guessed'",
        "UPDATE regression_term SET seeded = false",
        "DELETE FROM propeller WHERE name = 'VP1304'",
    ],
)
def test_the_database_itself_refuses_nonsense(own_url, statement):
    with pytest.raises(DatabaseError, match="constraint"):
        sql(own_url, statement)


def test_a_users_view_on_ours_outlasts_the_upgrade(own_postgresql):
    database = Database(own_postgresql)
    with database.writing() as connection:
        migrate_down(connection, "0002")
        connection.exec_driver_sql("CREATE VIEW mine AS SELECT j FROM peak_efficiency WHERE name = 'VP1304'")
        migrate(connection)
        assert connection.exec_driver_sql("SELECT j FROM mine").all() == [(1.36,)]
    database.close()


def test_the_triggers_of_each_recorded_table_name_all_its_columns(sqlite_url, postgresql_url):
    in_sqlite = "SELECT sql FROM sqlite_master WHERE name = 'propcat_delete_' || :table"
    in_postgresql = """SELECT pg_get_triggerdef(oid) FROM pg_trigger
                       WHERE tgname = 'propcat_delete' AND tgrelid = to_regclass(:table)"""
    for table in journal.RECORDED:
        for url, query in ((sqlite_url, in_sqlite), (postgresql_url, in_postgresql)):
            ((definition,),) = sql(url, query, table=table.name)
            assert set(re.findall(r"\w+", definition)) >= set(table.columns.keys())
