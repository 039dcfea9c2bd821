"""The points that go into a fit, and the terms in J and P/D that come out for a curve and its band, by any method."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Index, Mask, Real
from catalogue.hydro.fitting.least_squares import fit_terms
from catalogue.hydro.fitting.plausibility import too_little_torque
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair, evaluate

UNPHYSICAL = "The curve through these points would be more efficient than an actuator disc."

J_DEGREE = 4
_BAND_DEGREES = (2, 4, 6, 8)
_BAND_SLACK = (0.9, 1.3)
"""A stored band is never below the first share of the computed one. Its degree rises while it is above the second."""


@dataclass(frozen=True)
class Points:
    """KT or KQ is NaN where a point has only the other. Of several tests, `test` is the place of each point's.

    Only ducted points have `ktn`, the nozzle's share of KT, and it too may be NaN.
    """

    j: Array
    pitch_ratio: Array
    kt: Array
    kq: Array
    test: Index | None = None
    ktn: Array | None = None

    @property
    def values(self) -> Pair:
        return Pair(self.kt, self.kq)

    @property
    def nozzle(self) -> Array:
        """Return KTN, which is zero for an open propeller."""
        return np.zeros_like(self.j) if self.ktn is None else self.ktn

    def take(self, which: Mask | Index) -> "Points":
        test = None if self.test is None else self.test[which]
        ktn = None if self.ktn is None else self.ktn[which]
        return Points(self.j[which], self.pitch_ratio[which], self.kt[which], self.kq[which], test, ktn)

    def j_range(self) -> tuple[float, float]:
        """Return where both KT and KQ were measured."""
        with_kt, with_kq = self.j[np.isfinite(self.kt)], self.j[np.isfinite(self.kq)]
        if with_kt.size and with_kq.size:
            low, high = max(with_kt.min(), with_kq.min()), min(with_kt.max(), with_kq.max())
            if low < high:
                return float(low), float(high)
        raise CatalogueError("A curve needs KT and KQ over a common range of J, each at two values of J or more.")

    def distinct_j(self) -> int:
        """Return at how many values of J the scarcer of KT and KQ was measured."""
        return min(len(np.unique(self.j[np.isfinite(values)])) for values in self.values)


def pooled(tests: list[Points]) -> Points:
    """Return the points of several tests as one set. All are open, or all ducted."""
    columns = (np.concatenate([getattr(test, name) for test in tests]) for name in ("j", "pitch_ratio", "kt", "kq"))
    j, pitch_ratio, kt, kq = columns
    place = np.repeat(np.arange(len(tests)), [len(test.j) for test in tests])
    ktn = None if tests[0].ktn is None else np.concatenate([test.nozzle for test in tests])
    return Points(j, pitch_ratio, kt, kq, place, ktn)


class Nodes(NamedTuple):
    """Places spread over the range of a curve, closer towards its edges. Leading axes are for many curves."""

    j: Array
    pitch_ratio: Array


def spread(start: float | Array, end: float | Array, count: int) -> Array:
    """Return Chebyshev's points from start to end, along a new last axis."""
    share = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return np.asarray(np.multiply.outer(start, 1 - share) + np.multiply.outer(end, share))


@dataclass(frozen=True)
class Reach:
    """The reach says from which J to which a curve holds, at each of some pitch ratios."""

    pitch_ratio: Array
    j_min: Array
    j_max: Array

    def terms(self, pitch_degree: int) -> list[Term]:
        """Return terms for the limits that change with pitch; the regression's box has the others."""
        nowhere = np.zeros_like(self.pitch_ratio)
        return [
            term
            for quantity, ends in (("j_min", self.j_min), ("j_max", self.j_max))
            if np.ptp(ends) > 0
            for term in fit_terms(quantity, nowhere, self.pitch_ratio, ends, 0, pitch_degree)
        ]

    def nodes(self) -> Nodes:
        low, high = self.pitch_ratio[0], self.pitch_ratio[-1]
        pitch = spread(low, high, 25 if high > low else 1)
        start, end = (np.interp(pitch, self.pitch_ratio, ends) for ends in (self.j_min, self.j_max))
        j = spread(start, end, 33)
        return Nodes(j.ravel(), np.repeat(pitch, j.shape[1]))


class WeakSpot(NamedTuple):
    """The place where a curve is least supported by points, and the half-width of KT there."""

    j: float
    pitch_ratio: float
    half_width: float


class NozzleFit(NamedTuple):
    """The residuals and outliers of KTN."""

    residuals: Array
    outliers: Mask

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.nanmean(self.residuals**2)))


@dataclass(frozen=True)
class Fairing:
    """`residuals` are measured less faired, and `outliers` is true for the points that the others cannot explain."""

    method: str
    terms: list[Term]
    reach: Reach
    residuals: Pair
    outliers: Pair
    minimum_drag: float | None = None
    weak_spot: WeakSpot | None = None
    nozzle: NozzleFit | None = None

    @property
    def pitch_range(self) -> tuple[float, float]:
        return float(self.reach.pitch_ratio[0]), float(self.reach.pitch_ratio[-1])

    @property
    def j_range(self) -> tuple[float, float]:
        return min(self.reach.j_min.tolist()), max(self.reach.j_max.tolist())

    @cached_property
    def rms(self) -> tuple[float, float]:
        kt, kq = (residuals[np.isfinite(residuals)] for residuals in self.residuals)
        return float(kt @ kt / kt.size) ** 0.5, float(kq @ kq / kq.size) ** 0.5


def values_of(terms: list[Term], j: Array, pitch_ratio: Array, quantities: tuple[str, str] = ("kt", "kq")) -> Pair:
    """Return KT and KQ, or two other quantities, of terms in J and P/D."""
    polynomials = TermPair(terms, quantities, max(term.j_power for term in terms), 1).collapse(pitch_ratio, 1.0)
    return Pair(*(evaluate(polynomial, j) for polynomial in polynomials))


def nozzle_values(terms: list[Term], j: Array, pitch_ratio: Array) -> Array:
    """Return KTN, or zeros if there are no terms for it."""
    return values_of(terms, j, pitch_ratio, ("ktn", ""))[0]


def residuals_of(terms: list[Term], points: Points) -> Pair:
    faired = values_of(terms, points.j, points.pitch_ratio)
    return Pair(points.kt - faired.kt, points.kq - faired.kq)


def is_physical(fairing: Fairing) -> bool:
    nodes = fairing.reach.nodes()
    kt, kq = values_of(fairing.terms, *nodes)
    return not too_little_torque(nodes.j, kt, kq, nozzle_values(fairing.terms, *nodes)).any()


def share_above(values: Array, others: Array) -> float:
    """Return by what share some values exceed others throughout, in the sense of least squares. Either may hold NaN."""
    both = np.isfinite(values + others)
    values, others = values[both], others[both]
    return float((values - others) @ others / (others @ others + 1e-12))


class Surface(NamedTuple):
    """The coefficients have the powers of J and of P/D on their last two axes. Leading axes are for many curves."""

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
    """Return the coefficients of a polynomial that follows the half-widths, and errs on the wide side."""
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
    """Fit in relative terms, draw the fit up where it falls short, and lift it by whatever is still lacking."""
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
    """Fit by weighted least squares in Chebyshev polynomials, which are well conditioned; return plain powers."""
    matrix, j_powers, pitch_powers = basis
    weights = np.broadcast_to(weights, values.shape)[..., None]
    orthogonal, triangle = np.linalg.qr(weights * matrix)
    solution = np.linalg.solve(triangle, orthogonal.swapaxes(-1, -2) @ (weights * values[..., None]))
    # Over a short range of J, rounding errors in the high terms would grow into huge coefficients.
    solution[np.abs(solution) < 1e-13] = 0
    chebyshev = solution.reshape(*values.shape[:-1], j_powers.shape[-1], pitch_powers.shape[-1])
    return Surface(j_powers.swapaxes(-1, -2) @ chebyshev @ pitch_powers, (matrix @ solution)[..., 0])


def _scaled(values: Array, degree: int) -> tuple[Array, Array]:
    """Return the values brought to −1…1, and a row for each Chebyshev polynomial of those in powers of the values."""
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
