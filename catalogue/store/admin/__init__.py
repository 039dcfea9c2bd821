"""Looking after a database: opening, migrating, roles, backup and status."""
