import pytest

from tests.support import sql


@pytest.fixture
def paper(sqlite_url):
    def column(table, quantity):
        query = """SELECT row_label, value FROM reference_value
                   WHERE source = 'sspa-1956' AND reference = :table AND quantity = :quantity"""
        return dict(sql(sqlite_url, query, table=f"Table {table}", quantity=quantity))

    return column


@pytest.fixture
def design(local, tmp_path):
    def run(text):
        (tmp_path / "case.toml").write_text(text, encoding="utf-8")
        return local.design(tmp_path / "case.toml")

    return run
