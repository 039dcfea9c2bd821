"""100,000 propellers and 2 million points: look-ups, the SQL functions under load, backup and restore."""

import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np

from benchmarks.generated import generate
from benchmarks.timing import PROPCAT, compare, megabytes, process
from catalogue import Catalogue, Particulars
from catalogue.admin.backup import back_up
from catalogue.admin.restoring import restore
from catalogue.store.database import Database
from tests.postgres import Server
from tests.support import add_own_test, sql

RNG = np.random.default_rng(0)
REQUESTS = [Particulars(RNG.integers(3, 8), RNG.uniform(0.3, 1.1), RNG.uniform(0.5, 1.6)) for _ in range(200)]
_RANDOM = "\\set id random(1000000, 1099999)\n\\set z random(3, 7)\n\\set a random(30, 105)\n\\set p random(50, 140)\n"
SCRIPTS = {
    "primary key": "SELECT * FROM propeller WHERE id = :id",
    "open_water": "SELECT * FROM open_water('wageningen-b', :z, :a / 100.0, :p / 100.0, 0.3)",
    "nearest_propeller": "SELECT * FROM nearest_propeller(:z, :a / 100.0, :p / 100.0, 5)",
}


def look_ups(engine: str, small_url: str, large_url: str) -> None:
    with Catalogue.open(small_url) as small, Catalogue.open(large_url) as large:
        every = large.list()
        for request in REQUESTS:
            offered = np.clip(request.pitch_ratio, every["pitch_ratio_min"], every["pitch_ratio_max"])
            areas = np.clip(
                request.area_ratio, every["area_ratio"], np.fmax(every["area_ratio"], every["area_ratio_max"])
            )
            area, pitch = areas - request.area_ratio, offered - request.pitch_ratio
            brute = np.sort(np.linalg.norm([5 * (every["blades"] - request.blades), area / 0.15, pitch / 0.1], axis=0))
            np.testing.assert_allclose(large.nearest(request)["distance"], brute[:5], atol=1e-4)
        for what, work in {
            "nearest": lambda c: [len(c.nearest(request)) for request in REQUESTS],
            "compare": lambda c: [len(c.compare(request, 0.3)) for request in REQUESTS[:50]],
            "curve": lambda c: [len(c.curve(f"P{1_000_000 + 37 * i}")) for i in range(200)],
        }.items():
            ours, baseline = (lambda c=c, work=work: work(c) for c in (large, small))
            compare(f"{engine} {what}, 100,000 against 10,000", ours, baseline, "at most 2 ×", runs=5)
            print(f"  client memory {megabytes(ours)[0]:.2f} MB against {megabytes(baseline)[0]:.2f} MB")


def comparisons_in_sql(small_url: str, large_url: str) -> None:
    query = "SELECT count(*) FROM generate_series(50, 100) n, compare_series(3 + n % 5, n / 100.0, 2 - n / 70.0, 0.3)"
    ours, baseline = (lambda url=url: sql(url, query) for url in (large_url, small_url))
    compare("compare_series, 100,000 against 10,000", ours, baseline, "at most 2 ×", runs=5)


def under_load(server: Server, url: str, folder: Path) -> None:
    stop, written, results = threading.Event(), [], {}

    def write() -> None:
        while not stop.wait(0.5):
            written.append(add_own_test(url, f"New{len(written)}"))

    writer = threading.Thread(target=write)
    writer.start()
    for number, (name, query) in enumerate(SCRIPTS.items()):
        (folder / "script").write_text(f"{_RANDOM}{query};\n")
        options = ["-n", "-c32", "-j2", "-T30", "-l", f"--log-prefix={number}", "-f", "script"]
        run = subprocess.run(
            [server.bin / "pgbench", *options, url], cwd=folder, capture_output=True, text=True, check=True
        )
        assert "failed transactions: 0 " in run.stdout
        times = np.concatenate([np.loadtxt(log, usecols=2) for log in folder.glob(f"{number}.*")])
        results[name] = np.array([30 / len(times), np.percentile(times, 95)])
        cost, p95 = results[name] / results["primary key"]
        print(f"{name}: {len(times) / 30:.0f} a second, no errors; cost {cost:.1f} ×, p95 {p95:.1f} × (aim 10 ×)")
    stop.set()
    writer.join()
    print(f"  meanwhile {len(written)} tests were added", flush=True)


def backups(server: Server, url: str, folder: Path) -> None:
    ours, theirs = folder / "backup.zip", folder / "backup.dump"
    dump = process(server.bin / "pg_dump", "--format=custom", "--file", theirs, url)
    compare("backup", process(PROPCAT, "db", "backup", ours, "--replace", "--db", url), dump, "at most 3 × pg_dump", 1)
    load = process(server.bin / "pg_restore", "--dbname", server.new_database(), theirs)
    compare("restore", process(PROPCAT, "db", "restore", ours, "--db", server.new_database()), load, "at most 3 ×", 1)
    writing = megabytes(lambda: back_up(Database(url), ours, replace=True))[0]
    reading = megabytes(lambda: restore(Database(server.new_database()), ours, replace=False))[0]
    print(f"  client memory {writing:.0f} MB and {reading:.0f} MB")


def main() -> None:
    with Server() as server, tempfile.TemporaryDirectory() as folder:
        files, central = [f"{folder}/{size}.sqlite" for size in "ab"], [server.new_database() for _ in "ab"]
        for engine, urls in (("SQLite", files), ("PostgreSQL", central)):
            for url, count in zip(urls, (10_000, 100_000), strict=True):
                generate(url, count)
            look_ups(engine, *urls)
        comparisons_in_sql(*central)
        under_load(server, central[1], Path(folder))
        backups(server, central[1], Path(folder))


if __name__ == "__main__":
    main()
