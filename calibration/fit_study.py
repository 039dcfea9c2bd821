"""How close fitted curves come to a known truth, and how often their bands hold it: the table in docs/fitting.md.

Published curves are thinned and made noisy, imported like any tests, and asked for like any curve.
"""

import csv
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catalogue import Catalogue, Curve, Particulars
from catalogue.hydro.arrays import Array

WORKING_RANGE = np.linspace(0.2, 0.8, 13)
"""These are shares of the way from the start of the true curve to its end, at or near zero thrust."""
_FULL = tuple(np.linspace(0, 0.97, 11))
_KQ_NOISE = 1 / 7
"""The noise of KQ is this share of that of KT."""


@dataclass(frozen=True)
class Kind:
    """`pitches` are shares of the truth's range, or one at random. `j` is as WORKING_RANGE, and `noise` is of KT."""

    title: str
    j: tuple[float, ...] = _FULL
    pitches: tuple[float, ...] = ()
    noise: float = 0.002
    offset: float = 0.0
    sparse: bool = False
    padded: bool = False


KINDS = (
    Kind("one test of 11 points"),
    Kind("a lone bollard point, then a gap to 0.65", j=(0, 0.65, 0.7, 0.75, 0.8, 0.85)),
    Kind("21 points with twice the scatter", j=tuple(np.linspace(0, 0.97, 21)), noise=0.004),
    Kind("a tail clamped and padded with zeros", padded=True),
    Kind("four uneven pitch ratios", pitches=(0, 0.44, 0.5, 1), offset=0.01),
    Kind("two of four pitch ratios nearly equal", pitches=(0, 0.33, 0.35, 1), offset=0.01),
    Kind("one test of two points among four full ones", pitches=(0, 0.25, 0.5, 0.75, 1), offset=0.01, sparse=True),
    Kind("five tests, each up to 2 % off", pitches=(0, 0.25, 0.5, 0.75, 1), offset=0.02),
)
TRUTHS = ("mau", "gawn-burrill", "VP1304")


class Truth(NamedTuple):
    name: str
    blades: int
    area_ratio: float
    pitch_range: tuple[float, float]

    def curve(self, catalogue: Catalogue, pitch: float, j: Array | None = None) -> Curve:
        if self.name == "VP1304":
            return catalogue.curve(self.name, j)
        return catalogue.curve(Particulars(self.blades, self.area_ratio, pitch), j, series=self.name)

    def at(self, catalogue: Catalogue, pitch: float, shares: Array) -> Curve:
        j = self.curve(catalogue, pitch).j
        return self.curve(catalogue, pitch, j[0] + shares * (j[-1] - j[0]))


class Result(NamedTuple):
    """For each trial, the worst relative error of KT, and the shares of true KT and KQ inside their bands."""

    worst: Array
    kt_held: Array
    kq_held: Array


def study(catalogue: Catalogue, folder: Path, trials: int, seed: int = 0) -> Iterator[tuple[Kind, str, Result]]:
    rng = np.random.default_rng(seed)
    for number, kind in enumerate(KINDS):
        for name in TRUTHS[: 2 if kind.pitches else 3]:
            found = [
                _trial(catalogue, folder, f"t{number}-{name}-{n}", kind, _truth(name, rng), rng) for n in range(trials)
            ]
            yield kind, name, Result(*np.transpose(found))


def _truth(name: str, rng: np.random.Generator) -> Truth:
    if name == "mau":
        blades = int(rng.integers(4, 7))
        return Truth(
            name, blades, round({4: 0.4, 5: 0.5, 6: 0.55}[blades] + 0.15 * int(rng.integers(3)), 2), (0.6, 1.4)
        )
    if name == "gawn-burrill":
        lowest = round(rng.uniform(0.8, 1.0), 2)
        return Truth(name, 3, round(rng.uniform(0.5, 1.1), 2), (lowest, round(lowest + 0.8, 2)))
    return Truth(name, 5, 0.779, (1.635, 1.635))


def _trial(
    catalogue: Catalogue, folder: Path, name: str, kind: Kind, truth: Truth, rng: np.random.Generator
) -> tuple[float, float, float]:
    low, high = truth.pitch_range
    pitches = np.round(low + (high - low) * np.array(kind.pitches or [rng.uniform()]), 3).tolist()
    sparse = rng.integers(len(pitches)) if kind.sparse else None
    with (folder / "tests.csv").open("w", newline="") as file:
        out = csv.writer(file)
        out.writerow(["name", "test", "pitch_ratio", "J", "KT", "KQ"])
        for place, pitch in enumerate(pitches):
            true = truth.at(catalogue, pitch, np.array((0.4, 0.6) if place == sparse else kind.j))
            out.writerows([f"{name}-{place}", 1, pitch, *point] for point in _measured(true, kind, rng))
    catalogue.import_(folder / "tests.csv", series=name, blades=truth.blades, area_ratio=truth.area_ratio)

    errors, kt_held, kq_held = [], [], []
    for pitch in np.unique(np.linspace(pitches[0], pitches[-1], 7)).tolist():
        true = truth.at(catalogue, pitch, WORKING_RANGE)
        fitted = catalogue.curve(
            Particulars(truth.blades, truth.area_ratio, pitch), true.j, series=name, extrapolate=True
        )
        errors.append(np.abs(fitted.kt / true.kt - 1))
        kt_held.append(np.abs(fitted.kt - true.kt) <= fitted["kt_uncertainty"])
        kq_held.append(np.abs(fitted.kq - true.kq) <= fitted["kq_uncertainty"])
    return float(np.max(errors)), float(np.mean(kt_held)), float(np.mean(kq_held))


def _measured(true: Curve, kind: Kind, rng: np.random.Generator) -> list[list[float]]:
    factor = 1 + rng.uniform(-kind.offset, kind.offset)
    kt = factor * true.kt + rng.normal(0, kind.noise, true.j.size)
    kq = factor * true.kq + rng.normal(0, kind.noise * _KQ_NOISE, true.j.size)
    points: list[list[float]] = np.column_stack([true.j, kt, kq]).round(5).tolist()
    last, _, torque = points[-1]
    return points + ([[last + 0.1, 0, torque / 3], [last + 0.2, 0, 0], [last + 0.3, 0, 0]] if kind.padded else [])


def _line(title: str, truth: str, result: Result) -> str:
    median, high = 100 * np.quantile(result.worst, [0.5, 0.95])
    shares = (np.mean(result.worst <= 0.03), result.kt_held.mean(), result.kq_held.mean())
    return f"| {title} | {truth} | {median:.1f} | {high:.1f} | {' | '.join(f'{100 * s:.0f}' for s in shares)} |"


def main(trials: int = 100) -> None:
    with tempfile.TemporaryDirectory() as folder, Catalogue.open(Path(folder, "study.sqlite")) as catalogue:
        results = []
        for kind, truth, result in study(catalogue, Path(folder), trials):
            print(_line(kind.title, truth, result), flush=True)
            results.append(result)
        print(_line("**all**", "", Result(*np.hstack(results))))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
