"""What the history costs an import and a look-up, and how reading it scales. The baseline has no triggers."""

import shutil
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path

from benchmarks.generated import generate
from benchmarks.imports import write
from benchmarks.timing import PROPCAT, compare, process
from catalogue import Catalogue, Particulars
from tests.postgres import Server
from tests.support import sql

_TRIGGERS = {
    False: "SELECT 'DROP TRIGGER ' || name FROM sqlite_master WHERE type = 'trigger'",
    True: """SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
             WHERE starts_with(tgname, 'propcat_')""",
}
_EDITS = """
    INSERT INTO propcat_change (change, made_at, action, reversible)
    SELECT id - 999998, '2027-01-01T00:00:00.000Z', 'edit', true FROM propeller WHERE NOT seeded;
    INSERT INTO propcat_subject SELECT id - 999998, id, source, name, name_key FROM propeller WHERE NOT seeded"""
"""A further change for each propeller, so that the changes grow with the catalogue too."""


def without_history(url: str) -> str:
    """The program takes back a change that left no trace, so the triggers for an import's one row of `source` stay."""
    for (statement,) in sql(url, _TRIGGERS[url.startswith("postgresql")]):
        if "source" not in statement and "propcat_open" not in statement.split():
            sql(url, statement)
    return url


def imports(engine: str, copy_of: Callable[[str | None], str], folder: Path) -> None:
    recording = copy_of(None)
    process(PROPCAT, "db", "init", "--db", recording)()
    bare = without_history(copy_of(recording))

    def importing(path: Path, template: str, runs: int) -> Callable[[], object]:
        urls, particulars = [copy_of(template) for _ in range(runs + 1)], ["--blades=4", "--area-ratio=0.55"]
        return lambda: process(PROPCAT, "import", path, *particulars, "--pitch-ratio=0.95", "--db", urls.pop())()

    for what, tests, points, runs in (("5,000 tests", 5000, 20, 5), ("a million points", 100, 10_000, 5)):
        path = write(folder / "points.csv", tests, points)
        ours, baseline = importing(path, recording, runs), importing(path, bare, runs)
        compare(f"{engine}, importing {what}", ours, baseline, "at most 1.2 ×", runs)


def reading(engine: str, copy_of: Callable[[str | None], str]) -> None:
    urls = copy_of(None), copy_of(None)
    for url, size in zip(urls, (10_000, 100_000), strict=True):
        generate(url, size)
        for statement in _EDITS.split(";"):
            sql(url, statement)
    bare_url = without_history(copy_of(urls[0]))
    process(PROPCAT, "db", "purge-history", "--before", "2999-01-01", "--db", bare_url)()
    with Catalogue.open(bare_url) as bare, Catalogue.open(urls[0]) as small, Catalogue.open(urls[1]) as large:
        names = [f"P{1_000_000 + 37 * place}" for place in range(200)]

        def look_ups(c: Catalogue) -> Callable[[], object]:
            return lambda: [(c.curve(name), c.nearest(Particulars(4, 0.55, 0.9))) for name in names[:100]]

        def histories(c: Catalogue) -> Callable[[], object]:
            return lambda: [c.history(name) for name in names]

        compare(f"{engine}, curve and nearest", look_ups(small), look_ups(bare), "1 ×")
        compare(f"{engine}, history NAME at 100,000", histories(large), histories(small), "at most 2 ×")
    ours, baseline = (process(PROPCAT, "curve", "P1000001", "--db", url) for url in (urls[0], bare_url))
    compare(f"{engine}, a whole curve process", ours, baseline, "1 ×", 15)


def main() -> None:
    with Server() as server, tempfile.TemporaryDirectory() as folder:
        numbers = count()

        def file(template: str | None) -> str:
            path = f"{folder}/{next(numbers)}.sqlite"
            return shutil.copy(template, path) if template else path

        def central(template: str | None) -> str:
            return server.new_database(template.rpartition("/")[2] if template else "template0")

        for engine, copy_of in (("SQLite", file), ("PostgreSQL", central)):
            imports(engine, copy_of, Path(folder))
            reading(engine, copy_of)


if __name__ == "__main__":
    main()
