"""A fleet matched in one call of `nearest`, against a loop of single look-ups."""

import tempfile
from collections.abc import Iterator

import numpy as np

from benchmarks.generated import generate
from benchmarks.timing import compare, megabytes
from catalogue import Catalogue, Particulars, Table
from tests.postgres import Server


def fleet_of(count: int) -> Particulars:
    rng = np.random.default_rng(0)
    return Particulars(rng.integers(3, 8, count), rng.uniform(0.3, 1.1, count), rng.uniform(0.5, 1.6, count))


def looped(catalogue: Catalogue, fleet: Particulars) -> Iterator[Table]:
    for particulars in np.broadcast(fleet.blades, fleet.area_ratio, fleet.pitch_ratio):
        yield catalogue.nearest(Particulars(*particulars))


def against_the_loop(what: str, catalogue: Catalogue, count: int, target: str, runs: int) -> None:
    fleet = fleet_of(count)
    assert [row | {"request": 0} for row in catalogue.nearest(fleet)] == [
        row | {"request": 0} for hits in looped(catalogue, fleet) for row in hits
    ]
    ours, baseline = lambda: catalogue.nearest(fleet), lambda: sum(map(len, looped(catalogue, fleet)))
    compare(f"{what}, {count:,} requests", ours, baseline, target, runs)


def at_the_limits(what: str, catalogue: Catalogue) -> None:
    fleet, hundredth = fleet_of(100_000), fleet_of(1000)
    ours, baseline = lambda: catalogue.nearest(fleet), lambda: sum(map(len, looped(catalogue, hundredth)))
    compare(f"{what}, 100,000 requests against a loop of 1,000", ours, baseline, "at most 5 ×", runs=1)
    peak, kept = megabytes(ours)
    print(f"  memory beyond the answer's {kept:.0f} MB: {peak - kept:.0f} MB (target under 200)")


def main() -> None:
    with Server(durable=False) as server, tempfile.TemporaryDirectory() as folder:
        for count in (0, 10_000, 100_000):
            for engine, url in (("SQLite", f"{folder}/{count}.sqlite"), ("PostgreSQL", server.new_database())):
                generate(url, count)
                what = f"{engine}, {count:,} own propellers"
                with Catalogue.open(url) as catalogue:
                    if count < 100_000:
                        against_the_loop(what, catalogue, 5000, "at least 20 × faster", runs=1)
                    else:
                        against_the_loop(what, catalogue, 2, "at most 1.25 ×", runs=101)
                        against_the_loop(what, catalogue, 100, "at most 1.25 ×", runs=7)
                        at_the_limits(what, catalogue)


if __name__ == "__main__":
    main()
