"""Timing in turns, so that a machine whose speed drifts still gives a fair ratio."""

import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from catalogue import Catalogue

PROPCAT = str(Path(sys.executable).with_name("propcat"))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(what: str, ours: Callable[[], object], baseline: Callable[[], object], target: str, runs: int = 7) -> None:
    """Print the median of ours over the baseline, pair by pair. With several runs, the first is a warm-up."""
    pairs = [(seconds(ours), seconds(baseline)) for _ in range(runs + (runs > 1))][runs > 1 :]
    ratio = statistics.median(mine / theirs for mine, theirs in pairs)
    mine, theirs = (statistics.median(times) for times in zip(*pairs, strict=True))
    verdict = f"{ratio:.2f} × the baseline" if ratio > 0.5 else f"{1 / ratio:.1f} × faster than the baseline"
    print(f"{what}: {verdict} ({mine:.4g} s against {theirs:.4g} s; target {target})", flush=True)


def process(*command: object) -> Callable[[], object]:
    return lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True)


def megabytes(work: Callable[[], object]) -> tuple[float, float]:
    """The most memory that the work holds at once, and how much of that its result keeps."""
    tracemalloc.start()
    result = work()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return peak / 1e6, kept / 1e6


@contextmanager
def scratch_catalogue() -> Iterator[tuple[Catalogue, Path]]:
    with tempfile.TemporaryDirectory() as folder, Catalogue.open(Path(folder, "catalogue.sqlite")) as catalogue:
        yield catalogue, Path(folder, "catalogue.sqlite")


def b_series_terms() -> list[tuple[str, float, int, int, int, int]]:
    """The B-series as a plain list, for baselines that sum it term by term."""
    from catalogue.store.resources import SEEDS

    lines = (SEEDS / "wageningen-b" / "terms.csv").read_text().split()[1:]
    return [(q, float(c), int(j), int(p), int(a), int(z)) for q, c, j, p, a, z in (line.split(",") for line in lines)]
