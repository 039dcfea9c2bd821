"""10,000 propellers: each view's first 100 rows, as a BI tool opens it, against the rows of one propeller."""

import sqlite3
import tempfile
from contextlib import closing

import psycopg

from benchmarks.generated import generate
from benchmarks.timing import compare
from tests.postgres import Server

_ONE_PROPELLER = "name = 'P1000123'"
FILTERS = {
    "propellers": _ONE_PROPELLER,
    "measured_points": _ONE_PROPELLER,
    "curves": _ONE_PROPELLER,
    "curve_variants": _ONE_PROPELLER,
    "peak_efficiency": _ONE_PROPELLER,
    "coefficients": _ONE_PROPELLER,
    "cavitation_observations": _ONE_PROPELLER,
    "errata": "source = 'made-up'",
}


def first_rows(engine: str, connection: sqlite3.Connection | psycopg.Connection) -> None:
    for view, condition in FILTERS.items():
        queries = f"SELECT * FROM {view} LIMIT 100", f"SELECT * FROM {view} WHERE {condition}"
        ours, baseline = (lambda query=query: connection.execute(query).fetchall() for query in queries)
        compare(f"{engine} {view}, first 100 rows against a filter", ours, baseline, "at most 10 ×", runs=15)


def main() -> None:
    with Server(durable=False) as server, tempfile.TemporaryDirectory() as folder:
        file, central = f"{folder}/catalogue.sqlite", server.new_database()
        for url in (file, central):
            generate(url, 10_000)
        # Someone who opens a view sends the query once, so neither driver may keep its plan for the next run.
        with closing(sqlite3.connect(file, cached_statements=0)) as connection:
            first_rows("SQLite", connection)
        with psycopg.connect(central, autocommit=True, prepare_threshold=None) as connection:
            first_rows("PostgreSQL", connection)


if __name__ == "__main__":
    main()
