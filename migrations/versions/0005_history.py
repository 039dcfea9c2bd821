"""The history of changes, the company's attributes, curves that plain SQL puts out of date, and views that stream.

The triggers name each table's columns. A later revision that changes a recorded table must change its
`propcat_old_` twin too, and make its triggers again.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_HERE = Path(__file__).parent
Columns = dict[str, sa.types.TypeEngine[object]]


class Recorded(NamedTuple):
    """How a table's changes are recorded. In the SQL here, `x` is the row.

    `propeller`, `test` and `curve` lead from it to what it is part of. Curves rest on its `inputs`, "*" for all.
    A row is not recorded if the same change added its `parent`. `unique` are further columns that single it out.
    """

    key: str
    propeller: str = "NULL"
    test: str = "NULL"
    curve: str = "NULL"
    inputs: str = ""
    parent: tuple[str, str] | None = None
    unique: str = ""


_RECORDED = {
    "source": Recorded("key"),
    "series": Recorded("key"),
    "subseries": Recorded("series blades"),
    "propeller": Recorded(
        "id",
        "x.id",
        inputs="id series systematic blades area_ratio pitch_ratio_min pitch_ratio_max pitch_basis area_basis",
        unique="name_key",
    ),
    "propeller_attribute": Recorded("propeller_id key", "x.propeller_id"),
    "blade_section": Recorded("propeller_id r_over_r", "x.propeller_id", inputs="*"),
    "section_ordinate": Recorded("propeller_id r_over_r position", "x.propeller_id"),
    "design_point": Recorded("propeller_id", "x.propeller_id"),
    "dummy_hub_run": Recorded("propeller_id label number", "x.propeller_id"),
    "cavitation_observation": Recorded("propeller_id kt cavitating_area_percent", "x.propeller_id"),
    "open_water_test": Recorded(
        "id",
        "x.propeller_id",
        "x.id",
        inputs="id propeller_id pitch_ratio correction reynolds density_kg_m3",
        unique="propeller_id label",
    ),
    "open_water_point": Recorded(
        "test_id number",
        "(SELECT propeller_id FROM open_water_test WHERE id = x.test_id)",
        "x.test_id",
        inputs="test_id number j kt kq speed_m_s revolutions_per_s thrust_n torque_nm",
        parent=("open_water_test", "test_id"),
    ),
    "regression": Recorded("id", "x.propeller_id", curve="x.id", inputs="*", unique="propeller_id label"),
    "regression_term": Recorded(
        "regression_id quantity j_power pitch_power area_power blades_power log_reynolds_power",
        "(SELECT propeller_id FROM regression WHERE id = x.regression_id)",
        curve="x.regression_id",
        inputs="*",
        parent=("regression", "regression_id"),
    ),
}
_OPERATIONS = {"INSERT": ("NEW",), "UPDATE": ("OLD", "NEW"), "DELETE": ("OLD",)}
_OLD_INTERNAL_VIEWS = ("propcat_polynomials", "propcat_tabulated")
_CURVE_VIEWS = ("curve_variants", "curves", "peak_efficiency")
_NEW_VIEWS = ("history", "propeller_attributes", "outdated_curves")


def upgrade() -> None:
    _run("ALTER TABLE regression ADD COLUMN outdated_by INTEGER")
    _comment("COLUMN regression.outdated_by", "The change that put it out of date; NULL while it is current")
    outdated = sa.text("outdated_by IS NOT NULL")
    op.create_index(
        "ix_regression_outdated", "regression", ["series"], sqlite_where=outdated, postgresql_where=outdated
    )
    _create_attributes()
    _create_history()
    inspector = sa.inspect(op.get_bind())
    columns = {table: {c["name"]: c["type"] for c in inspector.get_columns(table)} for table in _RECORDED}
    for table, recorded in _RECORDED.items():
        _create_twin(table, recorded, columns[table])
    op.create_index("ix_propcat_old_propeller_name", "propcat_old_propeller", ["name_key"])
    if _is_postgresql():
        _pin_search_path()
    for statement in _statements(f"0005_recording_{op.get_bind().dialect.name}"):
        _run(statement)
    for table, recorded in _RECORDED.items():
        (_record_in_postgresql if _is_postgresql() else _record_in_sqlite)(table, recorded, columns[table])
    _replace_views()
    if _is_postgresql():
        for statement in _statements("0005_functions"):
            _run(statement)


def downgrade() -> None:
    _drop_views([view for file in _view_files() for _, view, _ in _views_in(file)])
    if _is_postgresql():
        _pin_search_path()
        for name in reversed(re.findall(r"CREATE FUNCTION (\w+)", "".join(_statements("0005_recording_postgresql")))):
            _run(f"DROP FUNCTION {name} CASCADE")
        _run("DROP TYPE propcat_part")
        for statement in _statements("0004_functions") + _statements("0004_compare_functions"):
            for definition in re.findall(r"FUNCTION (propcat_(?:add|members)\(.*)", statement, re.DOTALL):
                _run(f"CREATE OR REPLACE FUNCTION {definition}")
    else:
        for (name,) in _run("SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'propcat_*'").all():
            _run(f"DROP TRIGGER {name}")
        for view in reversed(re.findall(r"CREATE VIEW (\w+)", "".join(_statements("0005_recording_sqlite")))):
            _run(f"DROP VIEW {view}")
    for table in ("subject", "writer", "change", *(f"old_{table}" for table in _RECORDED)):
        op.drop_table(f"propcat_{table}")
    op.drop_table("propeller_attribute")
    op.drop_index("ix_regression_outdated", "regression")
    _run("ALTER TABLE regression DROP COLUMN outdated_by")
    _create_views("0004_views", only=("propcat_polynomials", "coefficients"))
    _create_views("0003_views", only=("propcat_tabulated", *_CURVE_VIEWS))


def _create_attributes() -> None:
    own = "True if the row ships with the program, false if it is the company's own"
    op.create_table(
        "propeller_attribute",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("key", sa.Text(), nullable=False, comment="Name of the attribute, in lower case without spaces"),
        sa.Column("value", sa.Text(), nullable=False, comment="Its value"),
        sa.Column("seeded", sa.Boolean(), nullable=False, comment=own),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_propeller_attribute_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.CheckConstraint(
            "key <> '' AND key = lower(key) AND key NOT LIKE '% %' AND key NOT LIKE '%-%'",
            name=op.f("ck_propeller_attribute_key_in_lower_case_with_underscores"),
        ),
        sa.PrimaryKeyConstraint("propeller_id", "key", name=op.f("pk_propeller_attribute")),
        comment="Something that the company notes of its propeller, such as a yard number",
    )
    op.create_index("ix_propeller_attribute_key", "propeller_attribute", ["key", "value"])
    if _is_postgresql():
        guard = "ON propeller_attribute FOR EACH ROW WHEN ({}.seeded) EXECUTE FUNCTION propcat_guard()"
        _run(f"CREATE TRIGGER guard_new AFTER INSERT OR UPDATE {guard.format('NEW')}")
        _run(f"CREATE TRIGGER guard_old BEFORE UPDATE OR DELETE {guard.format('OLD')}")


def _create_history() -> None:
    op.create_table(
        "propcat_change",
        sa.Column("change", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.Column("made_by", sa.Text()),
        sa.Column("action", sa.Text(), nullable=False),
        *(sa.Column(name, sa.Text()) for name in ("detail", "file", "checksum")),
        *(sa.Column(name, sa.Integer()) for name in ("undoes", "brought_by")),
        sa.Column("reversible", sa.Boolean(), nullable=False),
    )
    op.create_index("ix_propcat_change_undoes", "propcat_change", ["undoes"])
    op.create_table(
        "propcat_subject",
        sa.Column("change", sa.Integer(), primary_key=True),
        sa.Column("propeller_id", sa.Integer(), primary_key=True),
        sa.Column("source", sa.Text(), primary_key=True),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("name", "name_key")),
    )
    op.create_index("ix_propcat_subject_propeller", "propcat_subject", ["propeller_id"])
    op.create_index("ix_propcat_subject_name", "propcat_subject", ["name_key"])
    op.create_table(
        "propcat_writer",
        sa.Column("change", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("by_program", sa.Boolean(), nullable=False),
        sa.Column("stamp", sa.Text()),
    )


def _create_twin(table: str, recorded: Recorded, columns: Columns) -> None:
    key = recorded.key.split()
    op.create_table(
        f"propcat_old_{table}",
        sa.Column("change", sa.Integer(), primary_key=True),
        sa.Column("existed", sa.Boolean(), nullable=False),
        *(sa.Column(name, kind, primary_key=name in key) for name, kind in columns.items()),
    )
    if len(key) == 1 and key[0] != "propeller_id":
        op.create_index(f"ix_propcat_old_{table}_{key[0]}", f"propcat_old_{table}", key)


def _inputs(recorded: Recorded, columns: Columns) -> list[str]:
    return [name for name in columns if name != "reference"] if recorded.inputs == "*" else recorded.inputs.split()


def _record_in_postgresql(table: str, recorded: Recorded, columns: Columns) -> None:
    parts = f"CAST({recorded.propeller} AS int), CAST({recorded.test} AS int), CAST({recorded.curve} AS int)"
    links = ", ".join(dict.fromkeys(re.findall(r"x\.(\w+)", parts))) or "seeded"
    unrecorded = "false"
    if recorded.parent:
        unrecorded = "{1} IN (SELECT id FROM propcat_old_{0} WHERE change = $1 AND NOT existed)".format(
            *recorded.parent
        )
    arguments = (", ".join(columns), ", ".join(_inputs(recorded, columns)), links, parts, unrecorded)
    record = f"propcat_record({', '.join(map(repr, arguments))})"
    for operation, sides in _OPERATIONS.items():
        rows = " ".join(f"{side} TABLE AS {side.lower()}_rows" for side in sides)
        _run(
            f"CREATE TRIGGER propcat_{operation.lower()} AFTER {operation} ON {table} REFERENCING {rows} EXECUTE FUNCTION {record}"
        )
    _run(
        f"CREATE TRIGGER propcat_turn BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON {table} EXECUTE FUNCTION propcat_turn()"
    )


def _record_in_sqlite(table: str, recorded: Recorded, columns: Columns) -> None:
    def values(row: str) -> str:
        """An earlier revision let anything into a column of whole numbers, and a backup could not take that."""
        whole = (sa.Integer, sa.Boolean)
        return ", ".join(
            f"CAST({row}.{c} AS INT)" if isinstance(t, whole) else f"{row}.{c}" for c, t in columns.items()
        )

    def differ(names: list[str]) -> str:
        old, new = (", ".join(f"{row}.{name}" for name in names) for row in ("OLD", "NEW"))
        return f"({old}) IS NOT ({new})"

    def is_recorded(row: str) -> str:
        if not recorded.parent:
            return f"NOT {row}.seeded"
        parent, link = recorded.parent
        added = f"SELECT 1 FROM propcat_current JOIN propcat_old_{parent} USING (change) WHERE id = {row}.{link} AND NOT existed"
        return f"NOT {row}.seeded AND NOT EXISTS ({added})"

    keep = f"INSERT INTO propcat_old_{table} SELECT change, {{}} ON CONFLICT DO NOTHING;"
    inputs, parts = _inputs(recorded, columns), f"{recorded.propeller}, {recorded.test}, {recorded.curve}"
    for operation, sides in _OPERATIONS.items():
        when = " OR ".join(map(is_recorded, sides))
        outdates = "false" if not inputs else differ(inputs) if operation == "UPDATE" else "true"
        steps = [f"INSERT INTO propcat_open VALUES ('{operation} {table}');"]
        if "NEW" in sides:
            steps.append(f"SELECT RAISE(ABORT, 'a value of the wrong type for {table}') WHERE {_misfit(columns)};")
        for row in sides:
            only = is_recorded(row) if operation == "UPDATE" else "true"
            steps.append(keep.format(f"{row == 'OLD'}, {values(row)} FROM propcat_writer WHERE {only}"))
        if "x." in parts:
            touched = ", ".join(f"('{operation}', {parts.replace('x.', f'{row}.')}, {outdates})" for row in sides)
            steps.append(f"INSERT INTO propcat_touch VALUES {touched};")
        if table == "propeller" and "NEW" in sides:
            steps.append("INSERT INTO propcat_follow VALUES (NEW.id);")
        if operation == "UPDATE":
            when = f"({when}) AND {differ(list(columns))}"
        body = "\n".join(steps)
        _run(f"CREATE TRIGGER propcat_{operation.lower()}_{table} AFTER {operation} ON {table}\n"
             f"WHEN {when} AND NOT EXISTS (SELECT 1 FROM propcat_writer WHERE change = 0)\nBEGIN\n{body}\nEND")  # fmt: skip
    _record_displaced(table, recorded, values("x"), parts)


def _record_displaced(table: str, recorded: Recorded, values: str, parts: str) -> None:
    """OR REPLACE deletes the row in its way without firing a trigger. After an insert, the new row does the marking."""
    keys = [key.split() for key in (recorded.key, recorded.unique) if key]
    same_key = " OR ".join(" AND ".join(f"x.{column} = NEW.{column}" for column in key) for key in keys)
    updating = f"UPDATE OF {', '.join(dict.fromkeys(column for key in keys for column in key))}"
    for name, event, other in (("replace", "INSERT", ""), ("displace", updating, " AND x.rowid <> OLD.rowid")):
        in_the_way = f"{table} x WHERE NOT x.seeded AND ({same_key}){other}"
        touch = f"INSERT INTO propcat_touch SELECT 'DELETE', {parts}, {bool(recorded.inputs)} FROM {in_the_way};"
        _run(f"""CREATE TRIGGER propcat_{name}_{table} BEFORE {event} ON {table}
WHEN NOT EXISTS (SELECT 1 FROM propcat_writer WHERE by_program) AND EXISTS (SELECT 1 FROM {in_the_way})
BEGIN
INSERT INTO propcat_open VALUES ('REPLACE {table}');
INSERT INTO propcat_old_{table} SELECT change, true, {values} FROM propcat_writer, {in_the_way} ON CONFLICT DO NOTHING;
{touch if other else ""}
END""")


def _misfit(columns: Columns) -> str:
    """That the new row has a value which SQLite would store and PostgreSQL would not."""
    # Every blob sorts after every text.
    tests = {sa.Boolean: "{0} NOT IN (0, 1)", sa.Integer: "{0} <> round({0})", sa.Text: "{0} >= x''"}
    return " OR ".join(
        test.format(f"NEW.{name}")
        for name, its in columns.items()
        for kind, test in tests.items()
        if isinstance(its, kind)
    )


def _view_files() -> tuple[str, ...]:
    return f"0005_curve_views_{op.get_bind().dialect.name}", "0005_curve_views", "0005_views"


def _replace_views() -> None:
    """PostgreSQL replaces a view in place, so that users' own views on it, and their rights, stay."""
    if not _is_postgresql():
        _drop_views((*_OLD_INTERNAL_VIEWS, *_CURVE_VIEWS, "coefficients"))
    for file in _view_files():
        _create_views(file)
    if _is_postgresql():
        _drop_views(_OLD_INTERNAL_VIEWS)


def _drop_views(views: Sequence[str]) -> None:
    for view in reversed(views):
        _run(f"DROP VIEW {_aside(view) if view in _NEW_VIEWS and _exists(_aside(view)) else view}")


def _views_in(file: str) -> list[tuple[str, str, str]]:
    """What each is about, its name and its query."""
    pattern = r"-- ([^\n]*)\nCREATE VIEW (\w+) AS(.*)"
    return [view for statement in _statements(file) for view in re.findall(pattern, statement, re.DOTALL)]


def _create_views(file: str, only: tuple[str, ...] | None = None) -> None:
    for about, view, query in _views_in(file):
        if only is not None and view not in only:
            continue
        if view in _NEW_VIEWS and _exists(view):
            view = _aside(view)
        _run(f"CREATE {'OR REPLACE ' * _is_postgresql()}VIEW {view} AS{query}")
        _comment(f"VIEW {view}", about)
        for column, words in re.findall(r' AS ("?\w+"?),? +-- (.*)', query):
            _comment(f"COLUMN {view}.{column}", words)


def _aside(view: str) -> str:
    """The name of a new view where another application, or a user, has taken its own."""
    return f"catalogue_{view}"


def _exists(name: str) -> bool:
    schema = _run("SELECT current_schema()").scalar() if _is_postgresql() else None
    return sa.inspect(op.get_bind()).has_table(name, schema=None if schema is None else str(schema))


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _statements(file: str) -> list[str]:
    """In these files a statement ends with a semicolon and two empty lines."""
    return (_HERE / f"{file}.sql").read_text(encoding="utf-8").split(";\n\n\n")


def _run(statement: str) -> sa.CursorResult[tuple[object]]:
    return op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _comment(target: str, words: str) -> None:
    quoted = words.replace("'", "''")
    if _is_postgresql():
        _run(f"COMMENT ON {target} IS '{quoted}'")


def _pin_search_path() -> None:
    """The functions keep this path, so that a user's temporary table named `propeller` cannot stand in for ours."""
    _run("SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)")
