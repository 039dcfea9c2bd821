"""Points that the rest of a test cannot explain."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalogue.hydro.arrays import Array, Mask, Real


def find_outliers(values: Array, residuals: Array, *, leverage: Real, unknowns: Real) -> NDArray[Any]:
    """Points that the others, fitted without them, miss by more than chance and by 1.5 % of the largest value.

    Chance is Student's t at 1 %, shared among the points after Bonferroni. Leading axes are for many fits.
    """
    share = np.maximum(1 - np.asarray(leverage), 1e-9)
    count = np.isfinite(values).sum(axis=-1, keepdims=True)
    freedom = count - unknowns - 1
    far: Mask = (np.abs(residuals) / share > 0.015 * np.nanmax(np.abs(values), axis=-1, keepdims=True)) & (freedom >= 2)
    # A point that stands alone, such as one at the bollard before a gap, has no others to be judged by.
    far &= share > 0.03
    if not far.any():
        return far
    from scipy.special import stdtrit

    freedom = np.maximum(freedom, 2)
    others_variance = np.maximum(np.nansum(residuals**2, axis=-1, keepdims=True) - residuals**2 / share, 0) / freedom
    return np.asarray(far & (residuals**2 > stdtrit(freedom, 0.005 / count) ** 2 * others_variance * share))
