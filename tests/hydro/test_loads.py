import numpy as np
import pytest

from catalogue.hydro.curve_set import Curves
from catalogue.hydro.loads import advance_ratio_for
from catalogue.hydro.openwater import Pair


def working_j(kt, lightness, power, low=0.0, high=1.5):
    curves = Curves(Pair(kt, kt), None, np.full(kt.shape[1], low), np.full(kt.shape[1], high))
    return advance_ratio_for(curves, "kt", lightness=np.array([lightness]), power=power, highest=curves.j_max)


@pytest.mark.parametrize("lightness", [0, 1e-12, 0.3, 5, 1e6])
def test_on_straight_curves_the_working_points_are_the_roots_of_a_quadratic(lightness):
    at_rest, fall = np.random.default_rng(0).uniform((0.2, 0.4), (0.5, 0.6), (50, 2)).T
    root = 2 * at_rest * lightness**0.5 / (fall * lightness**0.5 + np.sqrt(fall**2 * lightness + 4 * at_rest))
    np.testing.assert_allclose(working_j(np.array([at_rest, -fall]), lightness, 2), root, rtol=1e-12)


@pytest.mark.parametrize("power", [2, 3, 4, 5])
def test_on_curves_of_any_shape_a_point_is_found_just_where_the_ends_bracket_one(power):
    kt = np.random.default_rng(power).normal(0, 1, (5, 500))

    def excess(j):
        return 3 * np.polynomial.polynomial.polyval(j, kt, tensor=False) - j**power

    j, bracketed = working_j(kt, 3.0, power, low=0.1), excess(0.1) * excess(1.5) <= 0
    np.testing.assert_array_equal((j >= 0.1) & (j <= 1.5), bracketed)
    assert np.isnan(j[~bracketed]).all()
    assert np.abs(excess(j)[bracketed]).max() < 1e-10
