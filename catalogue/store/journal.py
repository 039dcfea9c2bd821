"""The tables of the history. Triggers fill them, so they hold what plain SQL does too.

Each table of the company's data has a twin. For each change, the twin holds every row that the change touched, as it
was before; if the row had not `existed`, as it was added. The points of a test and the terms of a curve that the same
change added are left out, since they go with their parent. Seeded rows are never recorded.
"""

from sqlalchemy import Boolean, Column, Index, Integer, MetaData, Table, Text

from catalogue.store import schema

metadata = MetaData()

_ONLY_SEEDED = ("quadrant_harmonic", "reference_value", "erratum", "method_constant", "seed_state")
RECORDED = [table for table in schema.metadata.sorted_tables if table.name not in _ONLY_SEEDED]
"""Parents first."""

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
    return Table(
        name,
        metadata,
        Column("change", Integer, primary_key=True),
        Column("existed", Boolean, nullable=False),
        *(Column(column.name, column.type, primary_key=column.primary_key) for column in table.columns),
        *([Index(f"ix_{name}_{key[0]}", *key)] if key in (["id"], ["key"]) else []),
        *([Index(f"ix_{name}_name", "name_key")] if "name_key" in table.columns else []),
    )


twins = {table.name: _twin(table) for table in RECORDED}
KEPT = [changes, subjects, *twins.values()]
"""What a backup carries."""
