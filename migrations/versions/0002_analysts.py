"""Views on both engines; functions and the guard on seeded rows in PostgreSQL."""

import re
from pathlib import Path

from alembic import op

revision = "0002"
down_revision = "0001"

_HERE = Path(__file__).parent


def _statements(name: str) -> list[str]:
    """In these files a statement ends with a semicolon and two empty lines."""
    return (_HERE / f"0002_{name}.sql").read_text(encoding="utf-8").split(";\n\n\n")


def _run(statement: str) -> None:
    op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _comment(target: str, words: str) -> None:
    quoted = words.replace("'", "''")
    _run(f"COMMENT ON {target} IS '{quoted}'")


def upgrade() -> None:
    postgresql = op.get_bind().dialect.name == "postgresql"
    for statement in _statements("views"):
        _run(statement)
        if postgresql:
            ((about, view),) = re.findall(r"-- (.*)\nCREATE VIEW (\w+)", statement)
            _comment(f"VIEW {view}", about)
            for column, words in re.findall(r" AS (\w+),? +-- (.*)", statement):
                _comment(f"COLUMN {view}.{column}", words)
    if postgresql:
        # The functions keep this path, so that a user's temporary table named `propeller` cannot stand in for ours.
        _run("SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)")
        for name in ("curve_functions", "nearest_function", "guard"):
            for statement in _statements(name):
                _run(statement)


def downgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        _run("DROP FUNCTION propcat_guard CASCADE")
        made = "".join(_statements("curve_functions") + _statements("nearest_function"))
        for kind, name in reversed(re.findall(r"CREATE (FUNCTION|TYPE) (\w+)", made)):
            _run(f"DROP {kind} {name}")
    for view in reversed(re.findall(r"CREATE VIEW (\w+)", "".join(_statements("views")))):
        _run(f"DROP VIEW {view}")
