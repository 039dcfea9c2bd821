"""Alembic's entry point. `catalogue.admin.migrating` passes the connection, whose transaction is open."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="catalogue_version")
context.run_migrations()
