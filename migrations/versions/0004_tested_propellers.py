"""Tested propellers in comparisons, ranges of area in `nearest`, diameters, and a least J that follows the pitch."""

import re
from pathlib import Path

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_HERE = Path(__file__).parent
_COLUMNS = (
    ("series", "section_type", None, "'segmental' for sections that merchant propellers do not have"),
    ("propeller", "area_ratio_max", "0.05 AND 2.5", "Greatest area ratio, if the row stands for a range of them [-]"),
    ("regression", "j_min_per_pitch", "0.0 AND 2.0", "Least advance ratio over the pitch ratio [-]"),
)
_INDEXES = (
    ("ix_propeller_ranges", "propeller", ["series"], "area_ratio_max IS NOT NULL"),
    ("ix_propeller_diameter", "propeller", ["diameter_m"], "diameter_m IS NOT NULL"),
    (
        "ix_regression_tested",
        "regression",
        ["blades_min", "area_ratio_min", "pitch_ratio_min", "pitch_ratio_max"],
        "propeller_id IS NOT NULL AND basis <> 'estimated'",
    ),
)
_VIEWS = ("propcat_polynomials", "propellers", "coefficients")
_ON_POLYNOMIALS = ("propcat_tabulated", "curve_variants", "curves", "peak_efficiency")

# These gain a column or an argument, which PostgreSQL cannot add in place. Each has the query that then serves a
# user's view on the old one.
_WIDENED = {
    "compare_series": "SELECT series, kt, kq, eta, basis, kt_uncertainty, kq_uncertainty, weight, nominal_area_ratio, "
    "nominal_pitch_ratio, scaling, caution, citation FROM compare_series($1, $2, $3, $4, $5, $6, $7)",
    "nearest_propeller": "SELECT * FROM nearest_propeller($1, $2, $3, $4, $5, $6, $7)",
}


def upgrade() -> None:
    for table, column, limits, comment in _COLUMNS:
        check = f"CONSTRAINT ck_{table}_{column} CHECK ({column} BETWEEN {limits})"
        number = "DOUBLE PRECISION" if _is_postgresql() else "DOUBLE"
        _run(f"ALTER TABLE {table} ADD COLUMN {column} {f'{number} {check}' if limits else 'TEXT'}")
        _comment(f"COLUMN {table}.{column}", comment)
    for name, table, columns, where in _INDEXES:
        op.create_index(name, table, columns, sqlite_where=sa.text(where), postgresql_where=sa.text(where))
    # PostgreSQL replaces a view in place, so that users' own views on it, and their rights, stay.
    if not _is_postgresql():
        _drop_views(_VIEWS)
    _create_views("0004_views", _VIEWS)
    if _is_postgresql():
        _pin_search_path()
        _run("ALTER TYPE nearest_row ADD ATTRIBUTE diameter_m float8")
        for name in _WIDENED:
            _run(f"ALTER FUNCTION {name} RENAME TO propcat_{name}_0003")
        for statement in _statements("0004_functions") + _statements("0004_compare_functions"):
            _run(statement)
        for name, query in _WIDENED.items():
            _retire(f"propcat_{name}_0003", query)


def downgrade() -> None:
    _drop_views((*_VIEWS, *_ON_POLYNOMIALS))
    if _is_postgresql():
        _pin_search_path()
        made = "".join(_statements("0004_functions") + _statements("0004_compare_functions"))
        for name in reversed(re.findall(r"CREATE FUNCTION (\w+)", made)):
            _run(f"DROP FUNCTION {name}")
        _run("ALTER TYPE nearest_row DROP ATTRIBUTE diameter_m")
        for name in _WIDENED:
            if _value(f"SELECT to_regproc('propcat_{name}_0003')"):
                _run(f"ALTER FUNCTION propcat_{name}_0003 RENAME TO {name}")
        for statement in _statements("0003_functions"):
            _run(statement)
    for name, table, _, _ in _INDEXES:
        op.drop_index(name, table)
    for table, column, _, _ in _COLUMNS:
        _run(f"ALTER TABLE {table} DROP COLUMN {column}")
    _create_views("0002_views", _VIEWS[1:])
    _create_views("0003_views", (_VIEWS[0], *_ON_POLYNOMIALS))


def _retire(function: str, query: str) -> None:
    """Drop it, unless something of a user's depends on it. Then it stays, and passes on what the new one answers."""
    oid = f"'{function}'::regproc"
    if not _value(f"SELECT count(*) FROM pg_depend WHERE refclassid = 'pg_proc'::regclass AND refobjid = {oid}"):
        _run(f"DROP FUNCTION {function}")
        return
    head = _value(f"SELECT format('(%s) RETURNS %s', pg_get_function_arguments({oid}), pg_get_function_result({oid}))")
    _run(f"CREATE OR REPLACE FUNCTION {function}{head} LANGUAGE sql STABLE SET search_path FROM CURRENT AS $${query}$$")


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _statements(file: str) -> list[str]:
    """In these files a statement ends with a semicolon and two empty lines."""
    return (_HERE / f"{file}.sql").read_text(encoding="utf-8").split(";\n\n\n")


def _run(statement: str) -> sa.CursorResult[tuple[object]]:
    return op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _value(query: str) -> object:
    return _run(query).scalar()


def _comment(target: str, words: str) -> None:
    quoted = words.replace("'", "''")
    if _is_postgresql():
        _run(f"COMMENT ON {target} IS '{quoted}'")


def _pin_search_path() -> None:
    """The functions keep this path, so that a user's temporary table named `propeller` cannot stand in for ours."""
    _run("SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)")


def _drop_views(views: tuple[str, ...]) -> None:
    for view in reversed(views):
        _run(f"DROP VIEW {view}")


def _create_views(file: str, views: tuple[str, ...]) -> None:
    for statement in _statements(file):
        ((about, view, query),) = re.findall(r"-- ([^\n]*)\nCREATE VIEW (\w+) AS(.*)", statement, re.DOTALL)
        if view in views:
            _run(f"CREATE OR REPLACE VIEW {view} AS{query}" if _is_postgresql() else statement)
            _comment(f"VIEW {view}", about)
            for column, words in re.findall(r" AS (\w+),? +-- (.*)", query):
                _comment(f"COLUMN {view}.{column}", words)
