"""Alembic's entry point. The program passes its own connection; the alembic command uses PROPCAT_DATABASE_URL."""

from alembic import context
from sqlalchemy import Connection

from catalogue.admin.lifecycle import create_if_missing
from catalogue.store import journal
from catalogue.store.database import Database
from catalogue.store.schema import metadata


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=[metadata, journal.metadata],
        version_table="catalogue_version",
        render_as_batch=True,
    )
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    database = Database()
    create_if_missing(database)
    with database.writing() as own:
        run(own)
