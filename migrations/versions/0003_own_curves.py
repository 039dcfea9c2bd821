"""Bands of fitted curves, `is_peak`, and publications that own curves do not displace, in the views and functions.

No table changes. The program redoes the company's automatic fits after this, once the seeds are there.
"""

import re
from pathlib import Path

from alembic import op

revision = "0003"
down_revision = "0002"

_HERE = Path(__file__).parent
_VIEWS = ("propcat_polynomials", "propcat_tabulated", "curve_variants", "curves", "peak_efficiency")
_COMMENTS = {
    "series.key": ("Short name, as given to --series", "Short name, by which it is asked for"),
    "regression.label": (
        "Name among the curves of its propeller or series, as given to --variant",
        "Name among the curves of its propeller or series: its variant",
    ),
}


def upgrade() -> None:
    # PostgreSQL replaces a view in place, so that users' own views on it, and their rights, stay.
    if not _is_postgresql():
        _drop_views()
    _create_views("0003_views")
    if _is_postgresql():
        _replace_functions("0003_functions")
        for column, (_, words) in _COMMENTS.items():
            _comment(f"COLUMN {column}", words)


def downgrade() -> None:
    _drop_views()
    _create_views("0002_views")
    if _is_postgresql():
        _replace_functions("0002_curve_functions")
        _replace_functions("0002_nearest_function")
        for column, (words, _) in _COMMENTS.items():
            _comment(f"COLUMN {column}", words)


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _statements(file: str) -> list[str]:
    """In these files a statement ends with a semicolon and two empty lines."""
    return (_HERE / f"{file}.sql").read_text(encoding="utf-8").split(";\n\n\n")


def _run(statement: str) -> None:
    op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _comment(target: str, words: str) -> None:
    quoted = words.replace("'", "''")
    _run(f"COMMENT ON {target} IS '{quoted}'")


def _drop_views() -> None:
    for view in reversed(_VIEWS):
        _run(f"DROP VIEW {view}")


def _create_views(file: str) -> None:
    for statement in _statements(file):
        ((about, view, query),) = re.findall(r"-- ([^\n]*)\nCREATE VIEW (\w+) AS(.*)", statement, re.DOTALL)
        if view in _VIEWS and not _is_postgresql():
            _run(statement)
        elif view in _VIEWS:
            _run(f"CREATE OR REPLACE VIEW {view} AS{query}")
            _comment(f"VIEW {view}", about)
            for column, words in re.findall(r" AS (\w+),? +-- (.*)", query):
                _comment(f"COLUMN {view}.{column}", words)


def _replace_functions(file: str) -> None:
    # The functions keep this path, so that a user's temporary table named `propeller` cannot stand in for ours.
    _run("SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)")
    for statement in _statements(file):
        for definition in re.findall(r"^CREATE (?:OR REPLACE )?FUNCTION (.*)", statement, re.DOTALL | re.MULTILINE):
            _run(f"CREATE OR REPLACE FUNCTION {definition}")
