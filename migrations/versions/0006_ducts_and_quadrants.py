"""Ducted propellers with their nozzle's thrust, and Fourier series for all four quadrants."""

import re
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_HERE = Path(__file__).parent
_QUANTITIES = "'kt', 'kq', 'kt_uncertainty', 'kq_uncertainty', 'kt_reynolds', 'kq_reynolds', 'j_min', 'j_max'"
_WITH_NOZZLE = f"{_QUANTITIES}, 'ktn'"
_WIDENED_TABLES = {"propeller": "ducted", "open_water_point": "ktn"}


def _earlier(name: str) -> Any:
    """A revision never changes, so a later one can use its steps."""
    spec = spec_from_file_location(f"revision_{name}", _HERE / f"{name}.py")
    assert spec is not None
    assert spec.loader is not None
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


_history = _earlier("0005_history")
_run, _comment, _is_postgresql = _history._run, _history._comment, _history._is_postgresql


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


def downgrade() -> None:
    op.drop_table("quadrant_harmonic")
    _withdraw_ducted()
    _allow_quantities(_WITH_NOZZLE, _QUANTITIES)
    _drop_triggers()
    for table, column in _WIDENED_TABLES.items():
        _run(f"ALTER TABLE {table} DROP COLUMN {column}")
        _run(f"ALTER TABLE propcat_old_{table} DROP COLUMN {column}")
    _create_triggers(with_nozzles=False)


def _withdraw_ducted() -> None:
    """The revision before would take them for open propellers."""
    ducted_curves = "SELECT regression_id FROM regression_term WHERE quantity = 'ktn'"
    own = f"SELECT name FROM propeller WHERE ducted AND NOT seeded UNION ALL SELECT label FROM regression WHERE NOT seeded AND id IN ({ducted_curves})"
    if name := _run(own).scalar():
        raise RuntimeError(f"{name} is ducted, which revision 0005 cannot store. Export and remove such entries first.")
    _run(f"DELETE FROM regression WHERE id IN ({ducted_curves})")
    _run("DELETE FROM propeller WHERE ducted")
    _run("DELETE FROM seed_state")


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
    of_the_table = "SELECT sql FROM sqlite_master WHERE tbl_name = 'regression_term' AND sql IS NOT NULL"
    table, *others = _run(f"{of_the_table} ORDER BY type <> 'table', rowid").scalars().all()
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
