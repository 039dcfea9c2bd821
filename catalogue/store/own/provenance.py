"""The record of who imported what and when."""

import uuid
from datetime import UTC, datetime

from sqlalchemy import Connection

from catalogue.store import schema
from catalogue.store.derived import Record
from catalogue.store.history.recording import login
from catalogue.store.own.entries import Origin


class Provenance:
    """The source rows of one import: one for each citation, made when it is first needed."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._keys: dict[str, str] = {}

    def cited(self, origin: Origin) -> Record:
        """The columns that mark a row as the company's and lead to its source."""
        return {"source": self.source(origin), "reference": origin.file, "seeded": False}

    def source(self, origin: Origin) -> str:
        citation = origin.citation or f"Company data, {origin.file}"
        if citation not in self._keys:
            now = datetime.now(UTC)
            key = self._keys[citation] = f"import-{now:%Y%m%d}-{uuid.uuid4().hex[:10]}"
            row = {"key": key, "citation": citation, "provenance": f"Imported from {origin.file}.", "seeded": False}
            row |= {"imported_by": login(self._connection), "imported_at": f"{now:%Y-%m-%dT%H:%M:%SZ}"}
            self._connection.execute(schema.source.insert(), row)
        return self._keys[citation]
