"""Tables, connections, migrating, seeding, roles and backup: the only code that writes to the database."""
