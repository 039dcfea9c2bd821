"""The quick algebra against the textbook's: one dense Gaussian for each pair of noise and width."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal

from catalogue.hydro.fitting import posterior


def by_the_book(shapes, departure, size, shared):
    log_odds, means, moments = [], [], []
    for noise, noise_odds in zip(size * posterior._NOISES, posterior._NOISE_ODDS, strict=True):
        for width, width_odds in zip(posterior._WIDTHS, posterior._WIDTH_ODDS, strict=True):
            errors = noise**2 * np.eye(len(departure)) + shared
            whole = errors + width**2 * shapes @ shapes.T
            log_odds.append(
                noise_odds + width_odds + multivariate_normal(cov=whole, allow_singular=True).logpdf(departure)
            )
            covariance = np.linalg.inv(shapes.T @ np.linalg.solve(errors, shapes) + np.eye(3) / width**2)
            means.append(covariance @ shapes.T @ np.linalg.solve(errors, departure))
            moments.append(covariance + np.outer(means[-1], means[-1]))
    chance = softmax(log_odds)
    mean = chance @ means
    return mean, np.tensordot(chance, moments, 1) - np.outer(mean, mean)


@pytest.mark.parametrize("with_offsets", [False, True])
def test_mean_and_covariance_are_those_of_the_dense_gaussians(with_offsets):
    rng = np.random.default_rng(0)
    shapes, place, value = rng.normal(0, 0.01, (12, 3)), np.arange(12) // 4, rng.uniform(0.1, 0.4, 12)
    departure = shapes @ [2, -1, 0.5] + rng.normal(0, 0.002, 12)
    shared = with_offsets * posterior.TEST_OFFSET**2 * np.outer(value, value) * (place[:, None] == place)
    departure[5], known = np.nan, np.arange(12) != 5

    tests = posterior.Tests(place, value) if with_offsets else None
    found = posterior.infer(shapes, departure, np.array(0.4), tests=tests)

    mean, covariance = by_the_book(shapes[known], departure[known], 0.4, shared[known][:, known])
    np.testing.assert_allclose(found.weights, mean, rtol=1e-7)
    np.testing.assert_allclose(found.covariance, covariance, rtol=1e-6)
