"""A made-up test and a made-up blade, and ways to write them down."""

import numpy as np

J = np.round(np.linspace(0.1, 0.9, 9), 1)
KT = np.round(0.43 - 0.30 * J - 0.13 * J**2, 4)
KQ = np.round(0.060 - 0.036 * J - 0.017 * J**2, 5)

X = np.array([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0])
CHORD = np.array([0.18, 0.225, 0.265, 0.3, 0.325, 0.335, 0.32, 0.265, 0.2, 0])
PITCH = np.array([1.3, 1.3, 1.28, 1.25, 1.21, 1.15, 1.09, 1.02, 0.98, 0.94])
THICKNESS = np.array([0.22, 0.15, 0.105, 0.078, 0.058, 0.044, 0.033, 0.026, 0.025, 0.02])
CAMBER = np.array([0.038, 0.035, 0.032, 0.029, 0.025, 0.021, 0.017, 0.014, 0.013, 0.012])
SKEW, RAKE = 50 * (X - 0.2), 0.04 * X


def table(headings, *columns, between=",", row="{}"):
    """`headings` are written as they stand; `row` dresses each line of numbers."""
    rows = (between.join(f"{value:.9g}" for value in values) for values in zip(*columns, strict=True))
    return "\n".join([headings, *map(row.format, rows)]).lstrip("\n") + "\n"
