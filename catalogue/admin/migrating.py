"""Running the Alembic migrations inside the caller's transaction."""

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from catalogue.admin.roles import keeping_rights
from catalogue.store.resources import MIGRATIONS


def migrate(connection: Connection, target: str = "head") -> list[str]:
    """Upgrade, and return what the admin should know about rights."""
    with keeping_rights(connection) as notes:
        command.upgrade(_config(connection), target)
    return notes


def migrate_down(connection: Connection, target: str) -> None:
    command.downgrade(_config(connection), target)


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config
