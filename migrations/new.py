"""Write the migration from the newest revision to today's schema.py and store/sql/.

Alembic finds new tables, columns and indexes. A step for a changed check, key or comment is added by hand.

python -m migrations.new "What the revision does."
"""

import json
import sys
from typing import Any, Literal

from alembic.autogenerate import produce_migrations, render_python_code
from alembic.migration import MigrationContext
from alembic.operations import ops
from sqlalchemy import CheckConstraint, Column, DefaultClause, create_engine

from catalogue.admin.migrating import FROZEN, frozen, migrate
from catalogue.store import journal, schema
from catalogue.store.definitions import DIALECTS, definitions, tokens
from catalogue.store.resources import MIGRATIONS, revisions

_TEMPLATE = '''"""{message}"""

import sqlalchemy as sa
from alembic import op

from catalogue.admin.migrating import change_sql

revision = "{new}"
down_revision = "{old}"


def upgrade() -> None:
{upgrade}    change_sql(op.get_bind(), old=down_revision, new=revision)


def downgrade() -> None:
    change_sql(op.get_bind(), old=revision, new=down_revision)
{downgrade}'''


def write_revision(message: str) -> None:
    old = revisions()[-1]
    new = f"{int(old) + 1:04}"
    steps = _table_steps()
    script = _TEMPLATE.format(message=message, old=old, new=new, upgrade=_code(steps[0]), downgrade=_code(steps[1]))
    if "sa." not in script.partition("def upgrade")[2]:
        script = script.replace("import sqlalchemy as sa\n", "")
    changed = {dialect: _changed_sql(old, dialect) for dialect in DIALECTS}
    title = "_".join("".join(filter(str.isalnum, word)) for word in message.lower().split()[:4])
    files = {
        MIGRATIONS / "versions" / f"{new}_{title}.py": script,
        FROZEN / f"{new}.json": json.dumps(changed, indent=1, ensure_ascii=False) + "\n",
    }
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
        print(f"Wrote {path}")


def _changed_sql(revision: str, dialect: str) -> dict[str, str | None]:
    before = frozen(revision, dialect)
    return {
        key: None if tokens(sql) == tokens(before.get(key, "")) else sql for key, sql in definitions(dialect).items()
    }


def _table_steps() -> tuple[Any, Any]:
    """Return the steps up and down for the tables and their twins, as Alembic finds them in a scratch database."""
    with create_engine("sqlite://").begin() as connection:
        migrate(connection)
        context = MigrationContext.configure(connection, opts={"version_table": "catalogue_version"})
        script: Any = produce_migrations(context, [schema.metadata, journal.metadata])  # type: ignore[arg-type]
    for group in list(script.upgrade_ops.ops):
        for step in getattr(group, "ops", []):
            if isinstance(step, ops.AddColumnOp) and step.table_name in schema.metadata.tables:
                script.upgrade_ops.ops += _steps_for_column(schema.metadata.tables[step.table_name].c[step.column.name])
    return script.upgrade_ops, script.downgrade_ops


def _steps_for_column(column: Column[Any]) -> list[ops.ExecuteSQLOp]:
    """Give the rows in the history the new column's default too, or an undo would put NULL there."""
    if column.table.name not in journal.twins or column.server_default is None:
        return []
    return [ops.ExecuteSQLOp(f"UPDATE {journal.twins[column.table.name].name} SET {column.name} = {_default(column)}")]


def _default(column: Column[Any]) -> str:
    """Return the default in SQL that both engines take. Alembic would write false as SQLite's 0."""
    assert isinstance(column.server_default, DefaultClause)
    default = column.server_default.arg
    return "'{}'".format(default.replace("'", "''")) if isinstance(default, str) else str(default)


def _code(steps: Any) -> str:
    if steps.is_empty():
        return ""
    lines = render_python_code(steps, render_item=_render_added_column).splitlines()
    return "".join(f"{line}\n" for line in lines if "# ###" not in line)


def _render_added_column(kind: str, column: Any, _: object) -> str | Literal[False]:
    """Put a column's check inside its definition. Alembic overlooks it, and SQLite can add one in no other way."""
    # The columns of a new table come here as copies, and their checks are written with the table.
    if kind != "column" or column.table not in schema.metadata.sorted_tables:
        return False
    table, parts = column.table, [repr(column.name), f"sa.{column.type!r}"]
    for check in table.constraints:
        if isinstance(check, CheckConstraint) and check.name == f"ck_{table.name}_{column.name}":
            parts.append(f"sa.CheckConstraint({str(check.sqltext)!r}, name={str(check.name)!r})")
    if column.server_default is not None:
        parts.append(f"server_default=sa.text({_default(column)!r})")
    return f"sa.Column({', '.join(parts)}, nullable={column.nullable}, comment={column.comment!r})"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_revision(sys.argv[1])
