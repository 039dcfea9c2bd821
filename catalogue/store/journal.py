"""The tables of the history and the triggers that fill them, all made from the schema. They record plain SQL too.

Each table of the company's data has a twin. For each change, the twin holds every row that the change touched, as it
was before; if the row had not `existed`, as it was added. The points of a test and the terms of a curve that the same
change added are left out, since they go with their parent. Seeded rows are never recorded.

What the triggers call is in sql/40_history.*.sql.
"""

import re
from collections.abc import Iterator

from sqlalchemy import Boolean, Column, Index, Integer, MetaData, Table, Text, UniqueConstraint

from catalogue.store import schema

metadata = MetaData()

_ONLY_SEEDED = ("quadrant_harmonic", "reference_value", "erratum", "method_constant", "seed_state")
RECORDED = [table for table in schema.metadata.sorted_tables if table.name not in _ONLY_SEEDED]
"""The tables that editors may write to, parents first."""

_CURVE_INPUTS = {
    "propeller": "id series systematic blades area_ratio pitch_ratio_min pitch_ratio_max pitch_basis area_basis ducted",
    "blade_section": "*",
    "open_water_test": "id propeller_id pitch_ratio correction reynolds density_kg_m3",
    "open_water_point": "test_id number j kt kq speed_m_s revolutions_per_s thrust_n torque_nm ktn",
    "regression": "*",
    "regression_term": "*",
}
"""The columns that curves rest on: plain SQL that changes one puts them out of date. * is all but `reference`."""

_PARENTS = {"test_id": "open_water_test", "regression_id": "regression"}
_ROWS_OF = {"INSERT": ("NEW",), "UPDATE": ("OLD", "NEW"), "DELETE": ("OLD",)}
# These are values that SQLite would store and PostgreSQL would not. Every blob sorts after every text.
_WRONG_TYPE = {bool: "{0} NOT IN (0, 1)", int: "{0} <> round({0})", str: "{0} >= x''"}

changes = Table(
    "propcat_change",
    metadata,
    Column("change", Integer, primary_key=True, autoincrement=False),
    Column("made_at", Text, nullable=False),
    Column("made_by", Text),
    Column("action", Text, nullable=False),
    Column("detail", Text),
    Column("file", Text),
    Column("checksum", Text),
    Column("undoes", Integer),
    # For a change that was made in another database, the restore that it came with.
    Column("brought_by", Integer),
    Column("reversible", Boolean, nullable=False),
    Index("ix_propcat_change_undoes", "undoes"),
)

# The propellers that a change touched, by the names that it left them with. After a restore from another database, an
# id may be another propeller's; the source tells them apart.
subjects = Table(
    "propcat_subject",
    metadata,
    Column("change", Integer, primary_key=True),
    Column("propeller_id", Integer, primary_key=True),
    Column("source", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("name_key", Text, nullable=False),
    Index("ix_propcat_subject_propeller", "propeller_id"),
    Index("ix_propcat_subject_name", "name_key"),
)

# One row, which tells the triggers what change is being made. With change 0, nothing is recorded.
writer = Table(
    "propcat_writer",
    metadata,
    Column("change", Integer, primary_key=True, autoincrement=False),
    Column("by_program", Boolean, nullable=False),
    Column("stamp", Text),
)


def _twin(table: Table) -> Table:
    name, key = f"propcat_old_{table.name}", table.primary_key.columns.keys()
    twin = Table(
        name,
        metadata,
        Column("change", Integer, primary_key=True),
        Column("existed", Boolean, nullable=False),
        *(Column(column.name, column.type, primary_key=column.primary_key) for column in table.columns),
    )
    if key in (["id"], ["key"]):
        Index(f"ix_{name}_{key[0]}", twin.c[key[0]])
    if "name_key" in table.columns:
        Index(f"ix_{name}_name", twin.c.name_key)
    return twin


twins = {table.name: _twin(table) for table in RECORDED}
KEPT = [changes, subjects, *twins.values()]
"""The tables of the history that a backup carries."""


def triggers(dialect: str) -> Iterator[str]:
    """Yield the statements that make the triggers of every recorded table."""
    for table in RECORDED:
        if dialect == "postgresql":
            yield from _postgresql_triggers(table)
        else:
            yield from (_sqlite_trigger(table, operation) for operation in _ROWS_OF)
            yield from _sqlite_replace_triggers(table)


def _curve_inputs(table: Table) -> list[str]:
    listed = _CURVE_INPUTS.get(table.name, "")
    return [column.name for column in table.columns if column.name != "reference"] if listed == "*" else listed.split()


def _link_to_parent(table: Table) -> str | None:
    """Return the key column that makes a row part of a test or of a curve, as a point and a term are."""
    return next((link for link in _PARENTS if link in table.primary_key.columns), None)


def _part_of(table: Table, row: str) -> tuple[str, str, str]:
    """Return the SQL for the ids of the propeller, the test and the curve that a row is, or is part of."""
    ids = {table.name: f"{row}.id"}
    if link := _link_to_parent(table):
        ids[_PARENTS[link]] = f"{row}.{link}"
        ids["propeller"] = f"(SELECT propeller_id FROM {_PARENTS[link]} WHERE id = {row}.{link})"
    elif "propeller_id" in table.columns:
        ids["propeller"] = f"{row}.propeller_id"
    return ids.get("propeller", "NULL"), ids.get("open_water_test", "NULL"), ids.get("regression", "NULL")


def _postgresql_triggers(table: Table) -> Iterator[str]:
    """Guard the seeded rows, wait for the writer's turn, and pass `propcat_record` the arguments that it describes."""
    guard = f"ON {table.name} FOR EACH ROW WHEN ({{}}.seeded) EXECUTE FUNCTION propcat_guard()"
    yield f"CREATE TRIGGER guard_new AFTER INSERT OR UPDATE {guard.format('NEW')}"
    yield f"CREATE TRIGGER guard_old BEFORE UPDATE OR DELETE {guard.format('OLD')}"
    any_write = "INSERT OR UPDATE OR DELETE OR TRUNCATE"
    yield f"CREATE TRIGGER propcat_turn BEFORE {any_write} ON {table.name} EXECUTE FUNCTION propcat_turn()"

    part_of = ", ".join(f"CAST({number} AS int)" for number in _part_of(table, "x"))
    links = ", ".join(dict.fromkeys(re.findall(r"x\.(\w+)", part_of))) or "seeded"
    unrecorded = "false"
    if link := _link_to_parent(table):
        unrecorded = f"{link} IN (SELECT id FROM propcat_old_{_PARENTS[link]} WHERE change = $1 AND NOT existed)"
    arguments = (", ".join(table.columns.keys()), ", ".join(_curve_inputs(table)), links, part_of, unrecorded)
    for operation, rows in _ROWS_OF.items():
        referencing = " ".join(f"{row} TABLE AS {row.lower()}_rows" for row in rows)
        yield (
            f"CREATE TRIGGER propcat_{operation.lower()} AFTER {operation} ON {table.name} REFERENCING {referencing}\n"
            f"EXECUTE FUNCTION propcat_record({', '.join(map(repr, arguments))})"
        )


def _sqlite_trigger(table: Table, operation: str) -> str:
    """Keep the row in the twin, note whose it is, and mark the curves that rest on it."""
    rows, inputs, is_update = _ROWS_OF[operation], _curve_inputs(table), operation == "UPDATE"
    steps = [f"INSERT INTO propcat_open VALUES ('{operation} {table.name}');"]
    if "NEW" in rows:
        kinds = {f"NEW.{column.name}": column.type.python_type for column in table.columns}
        wrong = " OR ".join(_WRONG_TYPE[kind].format(value) for value, kind in kinds.items() if kind in _WRONG_TYPE)
        steps.append(f"SELECT RAISE(ABORT, 'a value of the wrong type for {table.name}') WHERE {wrong};")
    for row in rows:
        steps.append(
            f"INSERT INTO propcat_old_{table.name} SELECT change, {row == 'OLD'}, {_values(table, row)} "
            f"FROM propcat_writer WHERE {_is_recorded(table, row) if is_update else 'true'} ON CONFLICT DO NOTHING;"
        )
    if set(_part_of(table, "x")) != {"NULL"}:
        outdates = _differ(inputs) if inputs and is_update else str(bool(inputs)).lower()
        touched = ", ".join(f"('{operation}', {', '.join(_part_of(table, row))}, {outdates})" for row in rows)
        steps.append(f"INSERT INTO propcat_touch VALUES {touched};")
    if table is schema.propeller and "NEW" in rows:
        steps.append("INSERT INTO propcat_follow VALUES (NEW.id);")
    when = " OR ".join(_is_recorded(table, row) for row in rows)
    if is_update:
        when = f"({when}) AND {_differ(table.columns.keys())}"
    head = f"CREATE TRIGGER propcat_{operation.lower()}_{table.name} AFTER {operation} ON {table.name}"
    recording = "NOT EXISTS (SELECT 1 FROM propcat_writer WHERE change = 0)"
    return "\n".join([head, f"WHEN {when} AND {recording}", "BEGIN", *steps, "END"])


def _sqlite_replace_triggers(table: Table) -> Iterator[str]:
    """Keep the row that OR REPLACE deletes, which fires no trigger. After an insert, the new row marks the curves."""
    keys = [table.primary_key.columns.keys(), *_unique_names(table)]
    same_key = " OR ".join(" AND ".join(f"x.{column} = NEW.{column}" for column in key) for key in keys)
    in_the_way = f"{table.name} x WHERE NOT x.seeded AND ({same_key})"
    another_in_the_way = f"{in_the_way} AND x.rowid <> OLD.rowid"
    key_update = f"UPDATE OF {', '.join(dict.fromkeys(column for key in keys for column in key))}"
    touched = f"'DELETE', {', '.join(_part_of(table, 'x'))}, {bool(_curve_inputs(table))}"
    touch = f"INSERT INTO propcat_touch SELECT {touched} FROM {another_in_the_way};"
    for name, event, displaced, last_step in (
        ("replace", "INSERT", in_the_way, ""),
        ("displace", key_update, another_in_the_way, touch),
    ):
        yield f"""CREATE TRIGGER propcat_{name}_{table.name} BEFORE {event} ON {table.name}
WHEN NOT EXISTS (SELECT 1 FROM propcat_writer WHERE by_program) AND EXISTS (SELECT 1 FROM {displaced})
BEGIN
INSERT INTO propcat_open VALUES ('REPLACE {table.name}');
INSERT INTO propcat_old_{table.name} SELECT change, true, {_values(table, "x")}
FROM propcat_writer, {displaced} ON CONFLICT DO NOTHING;
{last_step}
END"""


def _unique_names(table: Table) -> list[list[str]]:
    """Return the further keys that single out a propeller, or something of a propeller's."""
    keys = [each.columns.keys() for each in table.constraints if isinstance(each, UniqueConstraint)]
    keys += [index.columns.keys() for index in table.indexes if index.unique and "propeller_id" in index.columns]
    return sorted(key for key in keys if "id" not in key)


def _is_recorded(table: Table, row: str) -> str:
    if (link := _link_to_parent(table)) is None:
        return f"NOT {row}.seeded"
    in_this_change = f"propcat_current JOIN propcat_old_{_PARENTS[link]} USING (change)"
    return f"NOT {row}.seeded AND NOT EXISTS (SELECT 1 FROM {in_this_change} WHERE id = {row}.{link} AND NOT existed)"


def _values(table: Table, row: str) -> str:
    """Cast the whole numbers, since early revisions let anything into their columns and a backup cannot take that."""
    kinds = {f"{row}.{column.name}": column.type.python_type for column in table.columns}
    return ", ".join(f"CAST({value} AS INT)" if kind in (int, bool) else value for value, kind in kinds.items())


def _differ(columns: list[str]) -> str:
    old, new = (", ".join(f"{row}.{column}" for column in columns) for row in ("OLD", "NEW"))
    return f"({old}) IS NOT ({new})"
