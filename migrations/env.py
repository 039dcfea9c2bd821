"""Alembic's entry point. The program passes its own connection; the alembic command uses PROPCAT_DATABASE_URL."""

from alembic import context
from sqlalchemy import Connection

from catalogue.admin.lifecycle import create_if_missing
from catalogue.store.database import Database


def run(connection: Connection) -> None:
    """No metadata is given, so `--autogenerate` refuses: it would miss the SQL. `migrations.new` writes a revision."""
    context.configure(connection=connection, version_table="catalogue_version")
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    database = Database()
    create_if_missing(database)
    with database.writing() as own:
        run(own)
