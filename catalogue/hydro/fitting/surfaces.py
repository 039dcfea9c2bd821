"""Values at nodes as polynomial terms in J and P/D, the form in which curves and their bands are stored.

Coefficients have the powers of J and of P/D on their last two axes. Leading axes are for many curves at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.fitting.fairing import Nodes
from catalogue.hydro.polynomials import Term

J_DEGREE = 4
_BAND_DEGREES = (2, 4, 6, 8)
_BAND_SLACK = (0.9, 1.3)
"""A stored band is never below the first share of the computed one. Its degree rises while it is above the second."""


class Surface(NamedTuple):
    coefficients: Array
    values: Array


class _Basis(NamedTuple):
    """Chebyshev polynomials at the nodes, and each of them in powers of J and of P/D."""

    matrix: Array
    j_powers: Array
    pitch_powers: Array


def curve_surface(nodes: Nodes, values: Array, degree: int = J_DEGREE) -> Surface:
    return _closest(_basis(nodes, degree), values, 1.0)


def band_surface(nodes: Nodes, half_widths: Array) -> Array:
    """The coefficients of a polynomial that follows the half-widths, and errs on the wide side."""
    shape, count = half_widths.shape[:-1], half_widths.shape[-1]
    nodes, half_widths = Nodes(*(part.reshape(-1, count) for part in nodes)), half_widths.reshape(-1, count)
    coefficients = np.zeros((len(half_widths), _BAND_DEGREES[-1] + 1, _pitch_degree(nodes) + 1))
    waiting = np.arange(len(half_widths))
    for degree in _BAND_DEGREES:
        wanted = half_widths[waiting]
        found = _covering(Nodes(nodes.j[waiting], nodes.pitch_ratio[waiting]), wanted, degree)
        coefficients[waiting, : degree + 1] = found.coefficients
        waiting = waiting[(found.values > _BAND_SLACK[1] * wanted).any(axis=-1)]
        if not waiting.size:
            break
    return coefficients.reshape(*shape, *coefficients.shape[1:])


def nonzero_terms(quantity: str, coefficients: Array) -> list[Term]:
    by_power = enumerate(coefficients.tolist())
    return [Term(quantity, value, i, k) for i, row in by_power for k, value in enumerate(row) if value]


def _covering(nodes: Nodes, half_widths: Array, degree: int) -> Surface:
    """Closest in relative terms, drawn up where it falls short, and lifted by whatever is still lacking."""
    basis, weights = _basis(nodes, degree), 1 / half_widths
    found = _closest(basis, half_widths, weights)
    for _ in range(6):
        if not (short := found.values < _BAND_SLACK[0] * half_widths).any():
            break
        weights = np.where(short, 2 * weights, weights)
        found = _closest(basis, half_widths, weights)
    lacking = np.maximum(_BAND_SLACK[0] * half_widths - found.values, 0).max(axis=-1)
    found.coefficients[:, 0, 0] += lacking
    return Surface(found.coefficients, found.values + lacking[:, None])


def _pitch_degree(nodes: Nodes) -> int:
    """High powers over a short range would only lose digits."""
    span = float(np.ptp(nodes.pitch_ratio, axis=-1).max())
    return int(np.searchsorted([0, 0.005, 0.05, 0.15, 0.3, 0.5], span))


def _basis(nodes: Nodes, j_degree: int) -> _Basis:
    pitch_degree = _pitch_degree(nodes)
    (x, j_powers), (y, pitch_powers) = _scaled(nodes.j, j_degree), _scaled(nodes.pitch_ratio, pitch_degree)
    return _Basis(chebvander2d(x, y, [j_degree, pitch_degree]), j_powers, pitch_powers)


def _closest(basis: _Basis, values: Array, weights: Real) -> Surface:
    """Weighted least squares in Chebyshev polynomials, which are well conditioned, turned into plain powers."""
    matrix, j_powers, pitch_powers = basis
    weights = np.broadcast_to(weights, values.shape)[..., None]
    orthogonal, triangle = np.linalg.qr(weights * matrix)
    solution = np.linalg.solve(triangle, orthogonal.swapaxes(-1, -2) @ (weights * values[..., None]))
    # Over a short range of J, rounding errors in the high terms would grow into huge coefficients.
    solution[np.abs(solution) < 1e-13] = 0
    chebyshev = solution.reshape(*values.shape[:-1], j_powers.shape[-1], pitch_powers.shape[-1])
    return Surface(j_powers.swapaxes(-1, -2) @ chebyshev @ pitch_powers, (matrix @ solution)[..., 0])


def _scaled(values: Array, degree: int) -> tuple[Array, Array]:
    """The values brought to −1…1, and a row for each Chebyshev polynomial of those in powers of the values."""
    low, high = values.min(axis=-1, keepdims=True), values.max(axis=-1, keepdims=True)
    slope = 2 / np.where(high > low, high - low, 1)
    offset = -slope * (low + high) / 2
    powers = np.zeros((*values.shape[:-1], degree + 1, degree + 1))
    powers[..., 0, 0] = 1
    for n in range(1, degree + 1):
        last = powers[..., n - 1, :]
        times_x = offset * last + slope * np.roll(last, 1, axis=-1)
        powers[..., n, :] = times_x if n == 1 else 2 * times_x - powers[..., n - 2, :]
    return offset + slope * values, powers
