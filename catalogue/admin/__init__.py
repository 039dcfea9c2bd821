"""The admin's jobs: opening and upgrading a database, roles, backup, restore and repair."""
