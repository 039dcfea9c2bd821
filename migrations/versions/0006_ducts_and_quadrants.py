"""Ducted propellers with their nozzle's thrust, and Fourier series for all four quadrants."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import op

from catalogue.errors import DatabaseError

revision = "0006"
down_revision = "0005"

_HERE = Path(__file__).parent
_QUANTITIES = "'kt', 'kq', 'kt_uncertainty', 'kq_uncertainty', 'kt_reynolds', 'kq_reynolds', 'j_min', 'j_max'"
_WITH_NOZZLE = f"{_QUANTITIES}, 'ktn'"
_WIDENED_TABLES = {"propeller": "ducted", "open_water_point": "ktn"}

# One more condition for the view `propcat_applying`, whose query ends in its WHERE clause. Without the nozzle's terms,
# the curve of a ducted propeller would pass for an open one's.
_HAS_ITS_NOZZLE = {
    "postgresql": "NOT p.ducted OR (SELECT true FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn' LIMIT 1)",
    "sqlite": "NOT (SELECT ducted FROM propeller WHERE id = p.id) "
    "OR EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn')",
}

# Likewise for `outdated_curves`.
_OF_ANOTHER_KIND = """
   OR NOT r.seeded AND p.ducted <> EXISTS (SELECT 1 FROM regression_term t WHERE t.regression_id = r.id AND t.quantity = 'ktn')"""

_FUNCTIONS = ("0006_curve_functions", "0006_compare_functions")
_EARLIER_FUNCTIONS = (
    "0002_curve_functions",
    "0003_functions",
    "0004_functions",
    "0004_compare_functions",
    "0005_functions",
)
_WITH_NEW_ARGUMENTS = ("propcat_guide", "propcat_tested", "propcat_members")
# These gain a column or an argument, which PostgreSQL cannot add in place. Each has its old arguments, and the columns
# that then serve a user's view on the old one. What revision 0004 kept for such views calls the new ones by name.
_WIDENED = {
    "open_water": (
        "text, float8, float8, float8, float8, float8, text, text",
        "kt, kq, eta, basis, kt_uncertainty, kq_uncertainty, scaling, caution, citation",
    ),
    "compare_series": (
        "float8, float8, float8, float8, float8, text, text",
        "series, kt, kq, eta, basis, kt_uncertainty, kq_uncertainty, weight, nominal_area_ratio, nominal_pitch_ratio, "
        "scaling, caution, citation, carried_from",
    ),
    "nearest_propeller": ("float8, float8, float8, bigint, text, text, text, float8, float8", "*"),
}


def _earlier(name: str) -> Any:
    """A revision never changes, so a later one can use its steps."""
    spec = spec_from_file_location(f"revision_{name}", _HERE / f"{name}.py")
    assert spec is not None
    assert spec.loader is not None
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


_history = _earlier("0005_history")
_run, _comment, _is_postgresql = _history._run, _history._comment, _history._is_postgresql
_retire = _earlier("0004_tested_propellers")._retire


def upgrade() -> None:
    number = "DOUBLE PRECISION" if _is_postgresql() else "DOUBLE"
    _run("ALTER TABLE propeller ADD COLUMN ducted BOOLEAN DEFAULT false NOT NULL")
    _comment("COLUMN propeller.ducted", "True if it works in a nozzle")
    _run("ALTER TABLE propcat_old_propeller ADD COLUMN ducted BOOLEAN")
    _run("UPDATE propcat_old_propeller SET ducted = false")
    check = "CONSTRAINT ck_open_water_point_ktn CHECK (ktn BETWEEN -2.0 AND 3.0)"
    _run(f"ALTER TABLE open_water_point ADD COLUMN ktn {number} {check}")
    _comment(
        "COLUMN open_water_point.ktn",
        "The nozzle's share of kt, which is then the total; NULL for an open propeller [-]",
    )
    _run(f"ALTER TABLE propcat_old_open_water_point ADD COLUMN ktn {number}")
    _drop_triggers()
    _create_triggers(with_nozzles=True)
    _allow_quantities(_QUANTITIES, _WITH_NOZZLE)
    _create_harmonics()
    _widen_views()
    _replace_outdated_curves(_OF_ANOTHER_KIND)
    if _is_postgresql():
        _widen_functions()


def downgrade() -> None:
    op.drop_table("quadrant_harmonic")
    _withdraw_ducted()
    if _is_postgresql():
        _restore_functions()
    _restore_views()
    _replace_outdated_curves("")
    _allow_quantities(_WITH_NOZZLE, _QUANTITIES)
    _drop_triggers()
    for table, column in _WIDENED_TABLES.items():
        _run(f"ALTER TABLE {table} DROP COLUMN {column}")
        _run(f"ALTER TABLE propcat_old_{table} DROP COLUMN {column}")
    _create_triggers(with_nozzles=False)


def _withdraw_ducted() -> None:
    """The revision before would take them for open propellers, also where an undo brought them back."""
    ducted_curves = "SELECT regression_id FROM regression_term WHERE quantity = 'ktn'"
    own = f"""
        SELECT name FROM propeller WHERE ducted AND NOT seeded
        UNION ALL
        SELECT name FROM propeller p JOIN open_water_test t ON t.propeller_id = p.id
        WHERE NOT t.seeded AND (ducted OR t.id IN (SELECT test_id FROM open_water_point WHERE ktn IS NOT NULL))
        UNION ALL
        SELECT label FROM regression WHERE NOT seeded AND id IN ({ducted_curves})"""
    if name := _run(own).scalar():
        raise DatabaseError(
            f"{name} is ducted, which revision 0005 cannot store. Export and remove such entries first."
        )
    _run(f"DELETE FROM regression WHERE id IN ({ducted_curves})")
    _run("DELETE FROM propeller WHERE ducted")
    _run("DELETE FROM seed_state")
    _run("""
        UPDATE propcat_change SET reversible = false WHERE change IN (
            SELECT change FROM propcat_old_propeller WHERE ducted
            UNION SELECT change FROM propcat_old_open_water_point WHERE ktn IS NOT NULL
            UNION SELECT change FROM propcat_old_regression_term WHERE quantity = 'ktn')""")


def _view_files() -> tuple[str, str]:
    return f"0006_curve_views_{op.get_bind().dialect.name}", "0006_views"


def _widened_views() -> list[str]:
    return [view for file in _view_files() for _, view, _ in _history._views_in(file)]


def _widen_views() -> None:
    """PostgreSQL replaces a view in place, so that users' own views on it, and their rights, stay."""
    engine = op.get_bind().dialect.name
    (applying,) = (q for _, view, q in _history._views_in(f"0005_curve_views_{engine}") if view == "propcat_applying")
    with _dropped([] if _is_postgresql() else ["propcat_applying", *_widened_views()]):
        _run(
            f"CREATE {'OR REPLACE ' * _is_postgresql()}VIEW propcat_applying AS{applying}\n  AND ({_HAS_ITS_NOZZLE[engine]})"
        )
        for file in _view_files():
            _history._create_views(file)


def _restore_views() -> None:
    internal = ("propcat_applying", "propcat_points", "propcat_peaks")
    with _dropped(_widened_views() if _is_postgresql() else ["propcat_applying", *_widened_views()]):
        _history._create_views(f"0005_curve_views_{op.get_bind().dialect.name}", only=internal)
        _history._create_views("0005_curve_views")
        _history._create_views("0004_views", only=("propellers",))
        _history._create_views("0002_views", only=("measured_points",))


def _replace_outdated_curves(further_condition: str) -> None:
    """Under the name that revision 0005 found free for it."""
    (query,) = (query for _, view, query in _history._views_in("0005_views") if view == "outdated_curves")
    view = next(filter(_history._exists, (_history._aside("outdated_curves"), "outdated_curves")))
    with _dropped([] if _is_postgresql() else [view]):
        _run(f"CREATE {'OR REPLACE ' * _is_postgresql()}VIEW {view} AS{query}{further_condition}")


@contextmanager
def _dropped(views: list[str]) -> Iterator[None]:
    """While they are made anew. In SQLite, the users' triggers on them are put back afterwards."""
    triggers = [] if _is_postgresql() else [trigger for view in views for trigger in _attached_to(view)]
    _history._drop_views(views)
    yield
    for trigger in triggers:
        _run(trigger)


def _attached_to(name: str) -> list[str]:
    """The statements that made the indexes and triggers of a table or a view in SQLite."""
    attached = f"lower(tbl_name) = '{name}' AND type IN ('index', 'trigger') AND sql IS NOT NULL"
    return list(_run(f"SELECT sql FROM sqlite_master WHERE {attached} ORDER BY rowid").scalars())


def _statements(files: tuple[str, ...]) -> list[str]:
    return [statement for file in files for statement in _history._statements(file)]


def _widen_functions() -> None:
    _history._pin_search_path()
    _run("ALTER TYPE propcat_curve ADD ATTRIBUTE ktn float8[]")
    _run(f"DROP FUNCTION {', '.join(_WITH_NEW_ARGUMENTS)}")
    for name, (arguments, _) in _WIDENED.items():
        _run(f"ALTER FUNCTION {name}({arguments}) RENAME TO propcat_{name}_0005")
    for statement in _statements(_FUNCTIONS):
        _run(statement)
    for name, (arguments, columns) in _WIDENED.items():
        passed_on = ", ".join(f"${place}" for place, _ in enumerate(arguments.split(", "), 1))
        _retire(f"propcat_{name}_0005", f"SELECT {columns} FROM {name}({passed_on})")


def _restore_functions() -> None:
    _history._pin_search_path()
    ours, earlier = "".join(_statements(_FUNCTIONS)), _statements(_EARLIER_FUNCTIONS)
    for name in reversed(re.findall(r"CREATE FUNCTION (\w+)", ours)):
        _run(f"DROP FUNCTION {name}")
    _run("ALTER TYPE propcat_curve DROP ATTRIBUTE ktn")
    for name in _WIDENED:
        if _run(f"SELECT to_regproc('propcat_{name}_0005')").scalar():
            _run(f"ALTER FUNCTION propcat_{name}_0005 RENAME TO {name}")
    definition = re.compile(r"CREATE (?:OR REPLACE )?FUNCTION (\w+)(.*)", re.DOTALL)
    latest = dict(found for statement in earlier for found in definition.findall(statement))
    for name in re.findall(r"CREATE (?:OR REPLACE )?FUNCTION (\w+)", ours):
        if name in latest:
            _run(f"CREATE OR REPLACE FUNCTION {name}{latest[name]}")
    for statement in earlier:
        if statement.startswith("COMMENT ON FUNCTION"):
            _run(statement)


def _drop_triggers() -> None:
    for table in _WIDENED_TABLES:
        if _is_postgresql():
            for name in ("insert", "update", "delete", "turn"):
                _run(f"DROP TRIGGER propcat_{name} ON {table}")
        else:
            for name in ("insert", "update", "delete", "replace", "displace"):
                _run(f"DROP TRIGGER propcat_{name}_{table}")


def _create_triggers(*, with_nozzles: bool) -> None:
    """Curves rest on both new columns."""
    record = _history._record_in_postgresql if _is_postgresql() else _history._record_in_sqlite
    for table, column in _WIDENED_TABLES.items():
        recorded = _history._RECORDED[table]
        if with_nozzles:
            recorded = recorded._replace(inputs=f"{recorded.inputs} {column}")
        record(table, recorded, {c["name"]: c["type"] for c in sa.inspect(op.get_bind()).get_columns(table)})


def _allow_quantities(old: str, new: str) -> None:
    if _is_postgresql():
        check = "CONSTRAINT ck_regression_term_quantity"
        _run(f"ALTER TABLE regression_term DROP {check}, ADD {check} CHECK (quantity IN ({new}))")
        _comment("COLUMN regression_term.quantity", f"The sum that the term belongs to: {new}")
        return
    # SQLite changes a check only by making the table anew. Its indexes and triggers, the users' too, go with the old one.
    _require_no_followers()
    table = _run("SELECT sql FROM sqlite_master WHERE type = 'table' AND name = 'regression_term'").scalar_one()
    others = _attached_to("regression_term")
    # With the check of foreign keys put off, terms that plain SQL has orphaned are carried over as they are.
    _run("PRAGMA defer_foreign_keys = ON")
    _run(re.sub(r'"?regression_term"?', "propcat_new_terms", table, count=1).replace(old, new))
    _run("INSERT INTO propcat_new_terms SELECT * FROM regression_term")
    _run("DROP TABLE regression_term")
    # Otherwise the renaming would stop at the views, whose table is missing for the moment.
    _run("PRAGMA legacy_alter_table = ON")
    _run("ALTER TABLE propcat_new_terms RENAME TO regression_term")
    _run("PRAGMA legacy_alter_table = OFF")
    for statement in others:
        _run(statement)


def _require_no_followers() -> None:
    """Dropping the old table counts as deleting its rows, and a foreign key of a user's would pass that on."""
    followers = """
        SELECT name FROM sqlite_master, pragma_foreign_key_list(name)
        WHERE type = 'table' AND lower("table") = 'regression_term'"""
    if name := _run(followers).scalar():
        raise DatabaseError(
            f"The table regression_term must be made anew, and {name} has a foreign key on it. "
            "Drop that key first. Nothing was changed."
        )


def _create_harmonics() -> None:
    def between(column: str, limits: str) -> sa.CheckConstraint:
        return sa.CheckConstraint(f"{column} BETWEEN {limits}", name=op.f(f"ck_quadrant_harmonic_{column}"))

    waves = {
        f"{quantity}_{wave}": f"Coefficient of {wave} kβ in {quantity.upper()}* [-]"
        for quantity in ("ct", "cq")
        for wave in ("cos", "sin")
    }
    own = "True if the row ships with the program, false if it is the company's own"
    op.create_table(
        "quadrant_harmonic",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("pitch_ratio", sa.Double(), nullable=False, comment="Nominal pitch ratio tested [-]"),
        sa.Column("harmonic", sa.Integer(), nullable=False, comment="k, the multiple of β [-]"),
        *(sa.Column(name, sa.Double(), nullable=False, comment=about) for name, about in waves.items()),
        sa.Column("source", sa.Text(), nullable=False, comment="Where the figures come from"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column("seeded", sa.Boolean(), nullable=False, comment=own),
        between("pitch_ratio", "0.1 AND 4.0"),
        between("harmonic", "0 AND 100"),
        *(between(name, "-10.0 AND 10.0") for name in waves),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_quadrant_harmonic_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_quadrant_harmonic_source")),
        sa.PrimaryKeyConstraint("propeller_id", "pitch_ratio", "harmonic", name=op.f("pk_quadrant_harmonic")),
        comment="One harmonic of the Fourier series in β that give a screw's thrust and torque in all four quadrants",
    )
