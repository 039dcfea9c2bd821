"""Bayesian linear regression: how far a curve departs from what was expected, given some points, and how surely.

The departure is a weighted sum of shapes, whose weights are Gaussian before any point is seen. Neither the noise of
a point nor the width of that prior is known, so the answer is averaged over a grid of both, each pair weighed by how
well it explains the points. Every array may have leading axes, for many fits at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask

TEST_OFFSET = 0.012
"""The standard deviation of the factor by which one test of several reads high or low throughout."""

_NOISES = np.geomspace(2.5e-4, 0.064, 17)
"""Standard deviations of a point, over the largest value expected."""
_NOISE_ODDS = -0.5 * (np.log(_NOISES / 0.004) / 1.2) ** 2
_WIDTHS = np.geomspace(1, 64, 7)
"""These scale all shapes. None is below 1: a few points that happen to fit must not narrow the band in a gap."""
_WIDTH_ODDS = -2.0 * np.log(_WIDTHS)


class Tests(NamedTuple):
    """Each point has the place of its test, and the value of which that test's offset is a share."""

    place: Index
    value: Array


@dataclass(frozen=True)
class Posterior:
    """The mean and covariance of the shapes' weights, and the noise of a point."""

    weights: Array
    covariance: Array
    noise: Array

    def mean(self, shapes: Array) -> Array:
        """`shapes` has a row for each place and a column for each shape."""
        return np.asarray((shapes @ self.weights[..., None])[..., 0])

    def variance(self, shapes: Array) -> Array:
        return np.asarray(np.maximum(((shapes @ self.covariance) * shapes).sum(axis=-1), 0))

    def leverage(self, shapes: Array) -> Array:
        """Return the share that a point has in its own fitted value, in a fit without offsets."""
        return np.asarray(np.minimum(self.variance(shapes) / self.noise[..., None] ** 2, 1))


class _Sums(NamedTuple):
    """All that the points tell, at each noise: Σ shape·shape, Σ shape·departure, Σ departure², and ln det."""

    gram: Array
    moment: Array
    square: Array
    log_volume: Array


def infer(
    shapes: Array, departure: Array, size: Array, *, tests: Tests | None = None, free: Mask | None = None
) -> Posterior:
    """`departure` is measured less expected, or NaN; `size` is the largest value expected, one for each fit.

    With `tests`, which goes with a single fit, each test has an offset of its own. A fit that is `free` takes the
    widest prior, and so comes to plain least squares.
    """
    known = np.isfinite(departure)
    shapes, departure = np.where(known[..., None], shapes, 0), np.where(known, departure, 0)
    noise = size[..., None] * _NOISES
    sums = _sums(shapes, departure, known.sum(axis=-1), noise)
    if tests is not None:
        sums = _less_offsets(sums, shapes, departure, Tests(tests.place, np.where(known, tests.value, 0)), noise)

    # Along the eigenvectors of the Gram matrix the weights are independent. The axes are noise, width, eigenvector.
    support, vectors = np.linalg.eigh(sums.gram)
    support = np.maximum(support, 0)[..., None, :] / noise[..., None, None] ** 2
    pull = (sums.moment[..., None, :] @ vectors) / noise[..., None, None] ** 2
    variance = 1 / (support + _WIDTHS[:, None] ** -2)
    mean = variance * pull

    misfit = (sums.square / noise**2)[..., None] - (mean * pull).sum(axis=-1)
    volume = sums.log_volume[..., None] + np.log1p(support * _WIDTHS[:, None] ** 2).sum(axis=-1)
    log_odds = _NOISE_ODDS[:, None] + _WIDTH_ODDS - (misfit + volume) / 2
    if free is not None:
        log_odds[free, :, :-1] = -np.inf
    odds = np.exp(log_odds - log_odds.max(axis=(-2, -1), keepdims=True))
    chance = odds / odds.sum(axis=(-2, -1), keepdims=True)
    weights, covariance = _mixed(chance, mean, variance, vectors)
    return Posterior(weights, covariance, np.sqrt((chance.sum(axis=-1) * noise**2).sum(axis=-1)))


def offsets_of(residuals: Array, tests: Tests, noise: float) -> Array:
    """Return the share by which each test reads high, given what the curve leaves of its points."""
    known = np.isfinite(residuals)
    along = np.bincount(tests.place, np.where(known, residuals * tests.value, 0))
    return np.asarray(along / (np.bincount(tests.place, known * tests.value**2) + (noise / TEST_OFFSET) ** 2))


def _sums(shapes: Array, departure: Array, count: Array, noise: Array) -> _Sums:
    return _Sums(
        gram=(shapes.swapaxes(-1, -2) @ shapes)[..., None, :, :],
        moment=departure[..., None, :] @ shapes,
        square=(departure**2).sum(axis=-1, keepdims=True),
        log_volume=2 * count[..., None] * np.log(noise),
    )


def _less_offsets(sums: _Sums, shapes: Array, departure: Array, tests: Tests, noise: Array) -> _Sums:
    """Take out what each test's offset could explain as well (Sherman–Morrison), however many tests there are."""
    shape_along = np.column_stack([np.bincount(tests.place, shape * tests.value) for shape in shapes.T])
    departure_along = np.bincount(tests.place, departure * tests.value)
    length = np.bincount(tests.place, tests.value**2)
    relative_noise = (noise[:, None] / TEST_OFFSET) ** 2
    share = 1 / (length + relative_noise)
    return _Sums(
        gram=sums.gram - (shape_along.T * share[:, None, :]) @ shape_along,
        moment=sums.moment - (share * departure_along) @ shape_along,
        square=sums.square - share @ departure_along**2,
        log_volume=sums.log_volume + np.log1p(length / relative_noise).sum(axis=-1),
    )


def _mixed(chance: Array, mean: Array, variance: Array, vectors: Array) -> tuple[Array, Array]:
    """Return the mean and covariance over the whole grid: the spread within each pair, plus that between the pairs."""
    means = mean @ vectors.swapaxes(-1, -2)
    weights = (chance[..., None] * means).sum(axis=(-3, -2))
    within = (vectors * (chance[..., None] * variance).sum(axis=-2)[..., None, :]) @ vectors.swapaxes(-1, -2)
    apart = np.sqrt(chance)[..., None] * (means - weights[..., None, None, :])
    return weights, (within + apart.swapaxes(-1, -2) @ apart).sum(axis=-3)
