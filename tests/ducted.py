"""A made-up ducted test whose curves are parabolas, and files of it."""

import numpy as np

KA = {"blades": 4, "area_ratio": 0.7, "pitch_ratio": 1.0}
J = np.arange(8) / 10
KTP, KTN, KQ = 0.26 - 0.05 * J - 0.22 * J**2, 0.27 - 0.62 * J + 0.3 * J**2, 0.045 - 0.004 * J - 0.032 * J**2
KTT = KTP + KTN


def table(folder, columns, rows=slice(None)):
    """NaN is an empty cell."""
    values = np.column_stack(list(columns.values()))[rows].round(10).tolist()
    lines = [",".join(columns), *(",".join(map(str, row)).replace("nan", "") for row in values)]
    (folder / "test.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "test.csv"


def ducted_test(folder, pitch=1.0):
    """At another pitch, the same shapes stretched."""
    return table(folder, {"J": pitch * J, "KTP": pitch * KTP, "KTN": pitch * KTN, "KQ": pitch**2 * KQ})


def open_test(folder):
    return table(folder, {"J": J, "KT": 0.42 - 0.4 * J, "KQ": 0.062 - 0.05 * J})
