"""Running the Alembic migrations inside the caller's transaction."""

from pathlib import Path

from alembic import command, op
from alembic.config import Config
from sqlalchemy import Connection

from catalogue.store.resources import MIGRATIONS


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(connection: Connection, target: str = "head") -> None:
    command.upgrade(alembic_config(connection), target)


def migrate_down(connection: Connection, target: str) -> None:
    command.downgrade(alembic_config(connection), target)


def run_script(path: Path) -> None:
    """Run a .sql file from a migration. Statements end with a semicolon and two empty lines."""
    connection = op.get_bind().execution_options(no_parameters=True)
    for statement in path.read_text(encoding="utf-8").split(";\n\n\n"):
        connection.exec_driver_sql(statement)
