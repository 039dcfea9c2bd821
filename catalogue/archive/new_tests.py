"""Writing the tests of an import, their points and their fits, a table at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count, groupby, repeat
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.archive.entries import TestEntry
from catalogue.archive.fitted import fits
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fit_report import Fitted
from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.fairing import Points
from catalogue.store.bulk import insert_records, insert_rows
from catalogue.store.derived import Record

_CHUNK = 50_000


class NewTest(NamedTuple):
    """`row` has all columns of open_water_test but the id."""

    propeller: Record
    row: Record
    entry: TestEntry


def store_tests(
    connection: Connection, expectations: Expectations, tests: Sequence[NewTest], stored: Callable[[int], None]
) -> list[Fitted]:
    """`stored` is told each time some more points are."""
    tested = [fits.Tested(test.propeller, test.row, points_of(test.entry, test.row["pitch_ratio"])) for test in tests]
    expectations.read_for([test.propeller for test in tests])
    # The fits need no database, so they are made while it checks the points.
    with ThreadPoolExecutor(max_workers=1) as aside:
        fitting = aside.submit(fits.automatic_fits, expectations, tested)
        _store_measurements(connection, tests, stored)
        fitted = fitting.result()
    fits.store_fits(connection, tested, fitted)
    return fitted


def _store_measurements(connection: Connection, tests: Sequence[NewTest], stored: Callable[[int], None]) -> None:
    insert_records(connection, "open_water_test", [test.row for test in tests])
    for columns, alike in groupby(tests, key=lambda test: list(test.entry.points)):
        lines = (line for test in alike for line in _lines(test.entry.points, [test.row["id"]], stored))
        insert_rows(connection, "open_water_point", [*columns, "number", "seeded", "test_id"], lines)
    for propeller, row, entry in tests:
        if entry.hub_runs and not propeller["seeded"]:
            shared = {"propeller_id": propeller["id"], "label": row["label"], "reference": entry.origin.file}
            runs = _lines(entry.hub_runs, list(shared.values()), lambda _: None)
            insert_rows(connection, "dummy_hub_run", [*entry.hub_runs, "number", "seeded", *shared], runs)


def points_of(test: TestEntry, pitch_ratio: float) -> Points:
    j, kt, kq = (test.points[name] for name in ("j", "kt", "kq"))
    return Points(j, np.full_like(j, pitch_ratio), kt, kq, ktn=test.points.get("ktn"))


def _lines(columns: dict[str, Array], shared: list[Any], stored: Callable[[int], None]) -> Iterator[tuple[Any, ...]]:
    """The values of each row, then its number, that it is not seeded, and what all rows share."""
    for start in range(0, len(next(iter(columns.values()))), _CHUNK):
        cells = [_cells(values[start : start + _CHUNK]) for values in columns.values()]
        yield from zip(*cells, count(start + 1), repeat(False), *map(repeat, shared))
        stored(len(cells[0]))


def _cells(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
