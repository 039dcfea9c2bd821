import numpy as np

from catalogue.hydro.grid_search import Assessment, best_points

LOW, HIGH = np.zeros((2, 40)), np.ones((2, 40))
SIZES = np.random.default_rng(0).uniform(0.3, 0.9, (40, 1, 1))


def test_the_best_point_in_a_circle_is_found_on_its_rim_and_not_beyond():
    def assess(x, y):
        return Assessment(1 + 0.6 * x + 0.8 * y, (SIZES - np.hypot(x, y))[None])

    short = 1 + SIZES.ravel() - best_points(assess, LOW, HIGH, (13, 21)).score
    assert -1e-15 < short.min() <= short.max() < 2e-8


def test_a_limit_on_one_variable_is_approached_more_closely_than_the_finest_cell():
    def assess(x, y):
        return Assessment(1 + y - (x - 0.4) ** 2, (SIZES**2 - y**2 + 0 * x)[None])

    short = SIZES.ravel() - best_points(assess, LOW, HIGH, (13, 21)).point[1]
    assert 0 <= short.min() <= short.max() < 2e-8


def test_the_corner_between_two_constraints_is_found():
    def assess(x, y):
        return Assessment(1 + 0.1 * x + 0.3 * y, np.array([SIZES - (x + y) / 2, 0.3 * (x - SIZES) + SIZES - y]))

    short = 1 + 0.4 * SIZES.ravel() - best_points(assess, LOW, HIGH, (13, 21)).score
    assert -1e-15 < short.min() <= short.max() < 5e-8
