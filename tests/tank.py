"""Made-up tank tests whose truth is a published series."""

import numpy as np

from catalogue import Particulars

Z = {"blades": 4, "area_ratio": 0.55}


def truth(local, series, pitch, j=None, area=0.55):
    return local.curve(Particulars(4, area, pitch), j, series=series)


def measured(local, series, pitch, j=None, *, area=0.55, factor=1.0, noise=0.0, seed=0):
    """Rows of J, KT and KQ, rounded as a tank prints them. Without `j`, at each 0.1 up to zero thrust."""
    j = np.arange(0, truth(local, series, pitch, area=area).j[-1], 0.1) if j is None else np.array(j, dtype=float)
    true, scatter = truth(local, series, pitch, j, area), np.random.default_rng(seed).normal(0, noise, (2, j.size))
    kt, kq = factor * true.kt + scatter[0], factor * true.kq + scatter[1] / 7
    return np.column_stack([j.round(3), kt.round(4), kq.round(5)]).tolist()


def sheet(folder, *tests):
    """A file of four-bladed tests, each given as name, area ratio, pitch ratio and rows."""
    lines = [[name, 4, area, pitch, *row] for name, area, pitch, rows in tests for row in rows]
    path = folder / "tests.csv"
    path.write_text("\n".join(["name,blades,area_ratio,pitch_ratio,J,KT,KQ", *(",".join(map(str, x)) for x in lines)]))
    return path


def group(local, series, pitches, *, area=0.55, prefix="M", **how):
    return [(f"{prefix}{p}", area, p, measured(local, series, p, area=area, **how)) for p in pitches]


def coefficients(folder):
    """KT = 0.39 P/D − 0.30 J − 0.08 J², and 10 KQ = 0.53 P/D − 0.35 J − 0.10 J²."""
    terms = ("KT,0.39,0,1", "KT,-0.30,1,0", "KT,-0.08,2,0", "10KQ,0.53,0,1", "10KQ,-0.35,1,0", "10KQ,-0.10,2,0")
    path = folder / "coefficients.csv"
    path.write_text("\n".join(["quantity,coefficient,j_power,pitch_power", *terms]))
    return path
