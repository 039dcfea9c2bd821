"""How close the fits of ducted tests come to truths that are not their prior: the table in docs/fitting.md.

Run it as `python -m calibration.ducted_study`.
"""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catalogue import Catalogue, Particulars

NOISE = 0.002
FULL, GAP = np.linspace(0, 0.97, 11), np.array([0, 0.65, 0.7, 0.75, 0.8, 0.85])
WORKING_RANGE = np.linspace(0, 0.8, 17)
"""These three ranges are shares of the way to zero thrust."""


class Kind(NamedTuple):
    title: str
    shares: np.ndarray
    pitches: tuple[float, ...] = ()
    ktn_step: int = 1


KINDS = (
    Kind("one test of 11 points", FULL),
    Kind("a lone bollard point, then a gap to 0.65", GAP),
    Kind("11 points, KTN at only three", FULL, ktn_step=5),
    Kind("four uneven pitch ratios", FULL, pitches=(0.6, 0.95, 1.0, 1.4)),
)


def parabolas(catalogue, pitch, shares):
    """Return J, the propeller's thrust, the nozzle's, and KQ of a made-up propeller of pitch ratio 1."""
    j = 0.88 * shares
    return j, 0.26 - 0.05 * j - 0.22 * j**2, 0.27 - 0.62 * j + 0.3 * j**2, 0.045 - 0.004 * j - 0.032 * j**2


def altered_ka(catalogue, pitch, shares):
    """Return Ka3-65 with more load on its blades, in a nozzle that pulls a quarter less and drags more."""
    j = shares * catalogue.curve("Ka3-65", pitch_ratio=pitch).j[-1]
    ka = catalogue.curve("Ka3-65", j, pitch_ratio=pitch)
    return j, 1.12 * (ka.kt - ka["ktn"]), 0.75 * ka["ktn"] - 0.03 * j**2, 1.1 * ka.kq


def trial(catalogue, folder, name, kind, truth, rng):
    """Return the worst errors of KT and KTN over the thrust at rest, and the share of the true KT in its band."""
    pitches = kind.pitches or (1.0 if truth is parabolas else round(rng.uniform(0.6, 1.4), 2),)
    lines = ["name,pitch_ratio,J,KT,KTN,KQ"]
    for pitch in pitches:
        j, ktp, ktn, kq = truth(catalogue, pitch, kind.shares)
        offset = rng.uniform(-0.01, 0.01)
        factor = 1 + offset if len(pitches) > 1 else 1.0
        ktp, ktn, kq = factor * np.array([ktp, ktn, kq]) + rng.normal(0, NOISE, (3, j.size)) * [[1], [1], [1 / 7]]
        shown = np.where(np.arange(j.size) % kind.ktn_step, np.nan, ktn)
        rows = np.column_stack([j, ktp + ktn, shown, kq]).round(5)
        lines += [f"{name}-{pitch},{pitch},{','.join(map(str, row))}" for row in rows]
    (folder / "tests.csv").write_text("\n".join(lines))
    catalogue.import_(folder / "tests.csv", series=name, blades=4, area_ratio=0.7)

    kt_errors, ktn_errors, held = [], [], []
    for pitch in np.unique(np.linspace(pitches[0], pitches[-1], 7)).tolist():
        j, ktp, ktn, _ = truth(catalogue, pitch, WORKING_RANGE)
        fitted = catalogue.curve(Particulars(4, 0.7, pitch), j, series=name)
        kt_errors.append(np.abs(fitted.kt - ktp - ktn) / (ktp + ktn)[0])
        ktn_errors.append(np.abs(fitted["ktn"] - ktn) / (ktp + ktn)[0])
        held.append(np.abs(fitted.kt - ktp - ktn) <= fitted["kt_uncertainty"])
    return np.max(kt_errors), np.max(ktn_errors), np.mean(held)


def main(trials=100):
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder, Catalogue.open(Path(folder, "study.sqlite")) as catalogue:
        for number, kind in enumerate(KINDS):
            for truth in (altered_ka,) if kind.pitches else (parabolas, altered_ka):
                names = (f"{truth.__name__[0]}{number}-{n}" for n in range(trials))
                kt, ktn, held = 100 * np.transpose([trial(catalogue, Path(folder), n, kind, truth, rng) for n in names])
                errors = " | ".join(f"{value:.1f}" for e in (kt, ktn) for value in np.quantile(e, [0.5, 0.95]))
                print(f"| {kind.title} | {truth.__name__} | {errors} | {held.mean():.0f} |", flush=True)


if __name__ == "__main__":
    main()
