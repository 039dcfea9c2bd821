"""Least-squares polynomials in J and P/D, and the points that the rest of a test cannot explain."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.polynomials import Term


class Solution(NamedTuple):
    """`leverage` is the share that each value has in its own fitted value."""

    coefficients: Array
    residuals: Array
    leverage: Array


def solve(matrix: Array, values: Array) -> Solution:
    """Return the combination of the matrix's columns that comes closest to the values, NaN left out."""
    known = np.isfinite(values)
    orthogonal, triangle = np.linalg.qr(matrix[known])
    coefficients = np.linalg.solve(triangle, orthogonal.T @ values[known])
    leverage = np.zeros(len(values))
    leverage[known] = (orthogonal**2).sum(axis=1)
    return Solution(coefficients, values - matrix @ coefficients, leverage)


def design_matrix(j: Array, pitch_ratio: Array, j_degree: int, pitch_degree: int) -> Array:
    """Return a column for each J^i·(P/D)^k, in the order of `as_terms`."""
    return np.polynomial.polynomial.polyvander2d(j, pitch_ratio, [j_degree, pitch_degree])


def as_terms(quantity: str, coefficients: Array, j_degree: int, pitch_degree: int) -> list[Term]:
    powers = product(range(j_degree + 1), range(pitch_degree + 1))
    return [Term(quantity, float(value), i, k) for value, (i, k) in zip(coefficients, powers, strict=True)]


def fit_terms(
    quantity: str, j: Array, pitch_ratio: Array, values: Array, j_degree: int, pitch_degree: int
) -> list[Term]:
    """Return Σ Cik·J^i·(P/D)^k through the values, the form in which Lee et al. (1991) give a group."""
    coefficients = np.linalg.lstsq(design_matrix(j, pitch_ratio, j_degree, pitch_degree), values)[0]
    return as_terms(quantity, coefficients, j_degree, pitch_degree)


def find_outliers(values: Array, residuals: Array, *, leverage: Real, unknowns: Real) -> NDArray[Any]:
    """Mark the points that the others, fitted without them, miss by more than chance and by 1.5 % of the largest value.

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
