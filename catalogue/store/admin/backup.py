"""Backup and restore, in a format that both engines read. docs/admin.md specifies it."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError
from sqlalchemy import Connection, MetaData

from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store.admin.lifecycle import create_if_missing, follow_up, require_current, revision
from catalogue.store.atomic import replacing
from catalogue.store.bulk import BLOCK, copy_in, copy_out
from catalogue.store.database import Database, driver, rows
from catalogue.store.resources import revisions
from catalogue.store.schema import metadata

FORMAT = 1
_MANIFEST = "manifest.json"
_LONGEST_MANIFEST = 1_000_000
_SAME_TABLES = {"0002": "0004", "0003": "0004"}
"""A later revision that takes a backup's rows as they are. Going back would drop views that users' own may rest on."""
_LATER_COLUMNS = {"series": {"section_type"}, "propeller": {"area_ratio_max"}, "regression": {"j_min_per_pitch"}}
"""What those backups lack. Only seeds fill these columns."""


class TableEntry(BaseModel):
    name: str
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    kind: Literal["propeller-catalogue backup"]
    format: int
    schema_revision: str
    created: str
    tables: list[TableEntry]


def back_up(database: Database, path: Path, *, replace: bool) -> Manifest:
    """Write one consistent state of the database. The file appears only once it is whole."""
    if path.exists() and (not replace or path.resolve() == database.path):
        raise CatalogueError(
            f"{path} is the database itself."
            if replace
            else say("{} exists. To overwrite it, add `replace=True`.", path)
        )
    entries = []
    with (
        database.snapshot() as connection,
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        if database.path is None:
            # Taken before the snapshot: a restore empties tables in a way that an older snapshot would see.
            driver(connection).execute(
                f"LOCK TABLE {', '.join(t.name for t in metadata.sorted_tables)} IN ACCESS SHARE MODE"
            )
        require_current(database, connection)
        for table in metadata.sorted_tables:
            columns = {column.name: column.type.python_type for column in table.columns}
            with archive.open(f"{table.name}.tsv", "w", force_zip64=True) as member:
                blocks = (block for block in copy_out(connection, table.name, columns) if member.write(block))
                count, digest = _measured(blocks)
            entries.append(TableEntry(name=table.name, columns=list(columns), rows=count, sha256=digest))
        manifest = Manifest(
            kind="propeller-catalogue backup",
            format=FORMAT,
            schema_revision=revisions()[-1],
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            tables=entries,
        )
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def restore(database: Database, path: Path, *, replace: bool) -> tuple[Manifest, list[str]]:
    """Check the whole file, then make the database hold what it holds, upgraded if it is older, in one transaction."""
    from catalogue.store.admin.migrating import migrate, migrate_down
    from catalogue.store.admin.roles import keeping_rights
    from catalogue.store.seeds.seeder import seed

    with _checked(path) as (archive, manifest):
        create_if_missing(database)
        with database.writing() as connection, keeping_rights(connection):
            found = revision(database, connection)
            if found is not None:
                _empty(database, connection, replace)
            target = _SAME_TABLES.get(manifest.schema_revision, manifest.schema_revision)
            (migrate_down if (found or "") > target else migrate)(connection, target)
            _load(connection, archive, manifest)
            migrate(connection)
            # An older program's seeds lack constants that this one needs.
            seeds_changed = manifest.schema_revision != revisions()[-1] and any(seed(connection))
            notes = follow_up(connection, manifest.schema_revision, seeds_changed=seeds_changed)
    return manifest, notes


def _measured(blocks: Iterable[bytes]) -> tuple[int, str]:
    count, digest = 0, hashlib.sha256()
    for block in blocks:
        count += block.count(b"\n")
        digest.update(block)
    return count, digest.hexdigest()


@contextmanager
def _checked(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = Manifest.model_validate_json(archive.open(_MANIFEST).read(_LONGEST_MANIFEST))
            if manifest.format > FORMAT or manifest.schema_revision not in revisions():
                raise CatalogueError(f"{path} was written by a newer program. Upgrade propeller-catalogue.")
            for entry in manifest.tables:
                with archive.open(f"{entry.name}.tsv") as member:
                    if _measured(iter(lambda: member.read(BLOCK), b"")) != (entry.rows, entry.sha256):
                        raise zipfile.BadZipFile(f"{entry.name} does not match its checksum")
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, OSError, RuntimeError, ValidationError) as error:
            cause = str(error).splitlines()[0]
            raise CatalogueError(
                f"{path} is damaged, cut short or no backup ({cause}). Nothing was changed."
            ) from error
        yield archive, manifest


def _present(connection: Connection) -> MetaData:
    """The catalogue's tables at whatever revision the database has. Users may have others beside them."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in metadata.tables)
    return found


def _empty(database: Database, connection: Connection, replace: bool) -> None:
    names = [table.name for table in _present(connection).sorted_tables]
    if not replace and any(rows(connection, f"SELECT 1 FROM {name} WHERE NOT seeded LIMIT 1") for name in names):
        raise CatalogueError(say("{} holds the company's own data. To overwrite them, add `replace=True`.", database))
    for statement in (
        [f"DELETE FROM {name}" for name in names[::-1]] if database.path else [f"TRUNCATE {', '.join(names)}"]
    ):
        connection.exec_driver_sql(statement)


def _load(connection: Connection, archive: zipfile.ZipFile, manifest: Manifest) -> None:
    tables, entries = _present(connection).sorted_tables, {entry.name: entry for entry in manifest.tables}
    lacking = _LATER_COLUMNS if manifest.schema_revision in _SAME_TABLES else {}
    expected = {table.name: set(table.columns.keys()) - lacking.get(table.name, set()) for table in tables}
    if expected != {entry.name: set(entry.columns) for entry in manifest.tables}:
        raise CatalogueError(
            f"The backup does not have the tables of schema {manifest.schema_revision}. Nothing was changed."
        )
    with _foreign_keys_last(connection, [table.name for table in tables]):
        for table in tables:
            columns = {name: table.c[name].type.python_type for name in entries[table.name].columns}
            with archive.open(f"{table.name}.tsv") as member:
                copy_in(connection, table.name, columns, member)
            if connection.dialect.name == "postgresql" and "id" in columns:
                sql = f"SELECT pg_get_serial_sequence('{table.name}', 'id'), coalesce(max(id), 0) + 1 FROM {table.name}"
                # Unlike setval, this is undone if the transaction is.
                driver(connection).execute("ALTER SEQUENCE {} RESTART {}".format(*rows(connection, sql)[0]))


@contextmanager
def _foreign_keys_last(connection: Connection, names: list[str]) -> Iterator[None]:
    """PostgreSQL checks a foreign key for a whole table many times faster than row by row."""
    if connection.dialect.name != "postgresql":
        yield
        return
    sql = """SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint
             WHERE contype = 'f' AND conrelid::regclass::text = ANY (:names)"""
    keys = rows(connection, sql, names=names)
    for key in keys:
        driver(connection).execute("ALTER TABLE {} DROP CONSTRAINT {}".format(*key))
    yield
    for key in keys:
        driver(connection).execute("ALTER TABLE {} ADD CONSTRAINT {} {}".format(*key))
    driver(connection).execute(f"ANALYZE {', '.join(names)}")
