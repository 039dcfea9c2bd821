"""The database: connections, the schema, its SQL and seeds, and the reading that all jobs share."""
