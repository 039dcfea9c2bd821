"""The Python API. The command line and the web page call nothing else to answer a question.

Methods import what only they need: pandas, scipy and matplotlib each take as long to load as a whole look-up.
"""

import os
from types import TracebackType
from typing import Self

from numpy.typing import ArrayLike

from catalogue.query.curve import Curve, curve
from catalogue.query.particulars import Bases, Particulars
from catalogue.query.subject import Choice, resolve
from catalogue.query.table import Table
from catalogue.store.database import Database
from catalogue.store.lifecycle import make_ready

__all__ = ["Catalogue", "Curve", "Particulars", "Table"]


class Catalogue:
    """An open catalogue. It is safe to share between threads, and always answers from the database as it is now."""

    def __init__(self, database: Database, notes: tuple[str, ...]) -> None:
        self._database = database
        self.notes = notes

    @classmethod
    def open(cls, url: str | os.PathLike[str] | None = None) -> Self:
        """Open a SQLite file or a PostgreSQL URL; by default PROPCAT_DATABASE_URL, or else the user's own file.

        A missing SQLite file is created and seeded, and an older one is copied and upgraded; `notes` then says so.
        """
        database = Database(url)
        try:
            return cls(database, tuple(make_ready(database)))
        except BaseException:
            database.close()
            raise

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def nearest(
        self,
        propeller: Particulars | str,
        *,
        series: str | None = None,
        limit: int = 5,
        pitch_ratio: float | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
    ) -> Table:
        """The catalogued propellers closest to some particulars, or to a named one (a group needs `pitch_ratio`)."""
        from catalogue.query.nearest import nearest

        with self._database.reading() as connection:
            return nearest(connection, propeller, series, limit, Bases(pitch_basis, area_basis), pitch_ratio)

    def curve(
        self,
        propeller: Particulars | str,
        j: ArrayLike | None = None,
        *,
        series: str | None = None,
        pitch_ratio: ArrayLike | None = None,
        pitch_basis: str = "nominal",
        area_basis: str = "nominal",
        variant: str | None = None,
        basis: str | None = None,
        reynolds: float | None = None,
        extrapolate: bool = False,
    ) -> Curve:
        """The open-water curve of a named propeller, or of particulars in a `series`.

        Particulars and `j` broadcast together. Without `j` the curve runs over its whole range.
        """
        choice = Choice(series, pitch_ratio, Bases(pitch_basis, area_basis), variant, basis, extrapolate)
        with self._database.reading() as connection:
            subject = resolve(connection, propeller, choice, scaled=reynolds is not None)
        return curve(subject, j, reynolds, extrapolate)

    def list(
        self,
        *,
        series: str | None = None,
        blades: int | None = None,
        name: str | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Table:
        """The catalogued propellers, by series and particulars; `name` keeps those whose name contains it."""
        from catalogue.query.browse import propellers

        with self._database.reading() as connection:
            return propellers(connection, series, blades, name, limit, offset)

    def show(self, name: str, part: str = "particulars", *, limit: int | None = None) -> Table:
        """What is stored about one propeller: its particulars, points (at most `limit`), geometry, curves or errata."""
        from catalogue.query.browse import part_of

        with self._database.reading() as connection:
            return part_of(connection, name, part, limit)

    def series(self) -> Table:
        """The series, with their pitch and area conventions."""
        from catalogue.query.browse import series_list

        with self._database.reading() as connection:
            return series_list(connection)

    def sources(self) -> Table:
        """The publications, with how their figures reached the catalogue."""
        from catalogue.query.browse import sources

        with self._database.reading() as connection:
            return sources(connection)
