import pytest
from sqlalchemy import TableClause

from catalogue import DatabaseError
from catalogue.admin.migrating import migrate, migrate_down
from catalogue.store import handles
from catalogue.store.database import Database
from catalogue.store.schema import metadata
from tests.support import sql

NONSENSE = [
    "UPDATE propeller SET area_ratio = 55",
    "UPDATE propeller SET area_ratio = 'NaN'",
    "UPDATE propeller SET pitch_ratio_min = 3",
    "UPDATE propeller SET name_key = 'same'",
    "UPDATE propeller SET series = 'nowhere'",
    "UPDATE regression SET basis = 'guessed'",
    "UPDATE regression_term SET seeded = false",
    "DELETE FROM propeller WHERE name = 'VP1304'",
]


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


def test_the_database_itself_refuses_nonsense(own_url):
    for statement in NONSENSE:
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
