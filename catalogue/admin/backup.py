"""Writing and reading backups, in a format that both engines read. docs/admin.md specifies it."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError
from sqlalchemy import Connection, Table

from catalogue.admin.damage import require_restorable
from catalogue.admin.lifecycle import require_current
from catalogue.errors import CatalogueError
from catalogue.messages import say
from catalogue.store import journal
from catalogue.store.atomic import replacing
from catalogue.store.bulk import BLOCK, copy_in, copy_out
from catalogue.store.database import Database
from catalogue.store.resources import revisions
from catalogue.store.schema import metadata

FORMAT = 1
_MANIFEST = "manifest.json"
_LONGEST_MANIFEST = 1_000_000
TABLES = [*metadata.sorted_tables, *journal.KEPT]
"""A backup holds these, parents first."""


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


class Backup(NamedTuple):
    """An open backup whose checksums hold."""

    archive: zipfile.ZipFile
    manifest: Manifest


def back_up(database: Database, path: Path, *, replace: bool) -> Manifest:
    """Write one consistent state of the database. The file appears only once it is whole."""
    if path.exists() and not replace:
        raise CatalogueError(say("{} exists. To overwrite it, add `replace=True`.", path))
    if path.exists() and path.resolve() == database.path:
        raise CatalogueError(f"{path} is the database itself.")
    entries = []
    with (
        database.snapshot() as connection,
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        require_current(database, connection)
        require_restorable(connection)
        for table in TABLES:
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


def _measured(blocks: Iterable[bytes]) -> tuple[int, str]:
    count, digest = 0, hashlib.sha256()
    for block in blocks:
        count += block.count(b"\n")
        digest.update(block)
    return count, digest.hexdigest()


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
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
        yield Backup(archive, manifest)


def load(connection: Connection, backup: Backup, tables: Sequence[Table], prefix: str = "") -> None:
    """Copy the backup's rows into these tables, or into those named so with a prefix. They must be all that it has."""
    entries = {entry.name: entry for entry in backup.manifest.tables}
    if {t.name: sorted(t.columns.keys()) for t in tables} != {name: sorted(e.columns) for name, e in entries.items()}:
        raise CatalogueError(
            f"The backup does not have the tables of schema {backup.manifest.schema_revision}. Nothing was changed."
        )
    for table in tables:
        columns = {name: table.c[name].type.python_type for name in entries[table.name].columns}
        with backup.archive.open(f"{table.name}.tsv") as member:
            try:
                copy_in(connection, prefix + table.name, columns, member)
            except ValueError as error:
                raise CatalogueError(
                    f"The backup's {table.name} cannot be read ({error}). Nothing was changed."
                ) from None
