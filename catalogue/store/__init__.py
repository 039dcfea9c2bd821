"""The database, and the only code that writes to it; connections, the schema and shared reading are at the top."""
