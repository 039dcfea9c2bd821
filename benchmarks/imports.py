"""Many tests, and long ones, into PostgreSQL."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psycopg

from benchmarks.timing import PROPCAT, compare, process
from tests.postgres import Server
from tests.support import add_own_test


def write(path: Path, tests: int, points: int) -> Path:
    j = np.tile(np.linspace(0, 0.95, points), tests)
    noise = np.random.default_rng(0).normal(0, 1e-4, j.size)
    names = np.repeat([f"P{number}" for number in range(tests)], points)
    pd.DataFrame({"name": names, "J": j, "KT": 0.4 - 0.4 * j + noise, "KQ": 0.055 - 0.05 * j}).to_csv(
        path, index=False, float_format="%.6f"
    )
    return path


def bare_copy(path: Path, url: str, table: str) -> None:
    frame, text = pd.read_csv(path), io.StringIO()
    with psycopg.connect(url) as connection:
        ((test,),) = connection.execute("SELECT id FROM open_water_test WHERE NOT seeded")
        frame.assign(name=test, number=frame.index + 4, seeded="f").to_csv(text, index=False, header=False)
        with connection.cursor().copy(
            f"COPY {table} (test_id, j, kt, kq, number, seeded) FROM STDIN (FORMAT csv)"
        ) as copy:
            copy.write(text.getvalue())


def main() -> None:
    with Server() as server, tempfile.TemporaryDirectory() as folder:
        template = server.new_database()
        process(PROPCAT, "db", "init", "--db", template)()
        add_own_test(template)
        with psycopg.connect(template) as connection:
            connection.execute("CREATE TABLE unchecked AS TABLE open_water_point WITH NO DATA")

        def fresh(count: int) -> list[str]:
            """Databases are made ahead, so that it is not timed."""
            return [server.new_database(template.rpartition("/")[2]) for _ in range(count)]

        def importing(path: Path, urls: list[str]) -> Callable[[], object]:
            particulars = ["--blades", 4, "--area-ratio", 0.55, "--pitch-ratio", 0.95]
            return lambda: process(PROPCAT, "import", path, *particulars, "--db", urls.pop())()

        def copying(path: Path, table: str, urls: list[str]) -> Callable[[], object]:
            return lambda: bare_copy(path, urls.pop(), table)

        large, small = write(Path(folder, "large.csv"), 100, 10_000), write(Path(folder, "small.csv"), 10, 10_000)
        many = write(Path(folder, "many.csv"), 5000, 20)
        for what, path, table, target, runs in (
            ("100,000 points in 5,000 tests, each fitted", many, "open_water_point", "at most 5 ×", 5),
            ("A million points in 100 tests", large, "open_water_point", "at most 3 ×", 1),
            ("  against a table without keys or checks", large, "unchecked", "at most 3 ×", 1),
        ):
            compare(what, importing(path, fresh(runs + 1)), copying(path, table, fresh(runs + 1)), target, runs)
        compare("Ten times the rows", importing(large, fresh(1)), importing(small, fresh(1)), "at most 12 ×", 1)


if __name__ == "__main__":
    main()
