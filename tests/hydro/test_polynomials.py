import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogue.hydro.arrays import bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair, evaluate, stays_positive

powers = st.integers(0, 4)
terms = st.lists(
    st.builds(Term, st.sampled_from(["kt", "kq"]), st.floats(-1, 1), powers, powers, powers, powers, st.just(0))
)


@given(terms)
def test_collapsed_terms_equal_their_plain_sum(terms):
    j, pitch, area, blades = 0.4, np.array([0.7, 1.3]), np.array([0.5, 0.9]), 3.0
    collapsed = TermPair(terms, ("kt", "kq"), 4, 3).collapse(pitch, area)
    for quantity, polynomial in zip(("kt", "kq"), collapsed, strict=True):
        mine = [t for t in terms if t.quantity == quantity]
        plain = sum(t[1] * j ** t[2] * pitch ** t[3] * area ** t[4] * blades ** t[5] for t in mine)
        assert evaluate(polynomial, j) == pytest.approx(plain, abs=1e-10)


def test_a_curve_that_comes_back_above_zero_still_ends_at_its_first_zero():
    kt = np.polynomial.polynomial.polyfromroots([0.8, 1.2])[:, None]
    assert stays_positive(kt, np.zeros(1), np.array([0.5, 0.8, 1.0, 1.5])).tolist() == [True, True, False, False]
    assert Curves(Pair(kt, kt), None, np.zeros(1), np.array([3.0])).j_end == pytest.approx([0.8])


def test_the_peak_of_a_straight_thrust_line_over_constant_torque_is_halfway():
    values = Pair(kt=np.array([[0.4], [-0.5]]), kq=np.array([[0.03], [0.0]]))
    assert Curves(values, None, np.zeros(1), np.array([3.0])).j_at_peak() == pytest.approx([0.4])


def test_roots_are_found_element_by_element_and_nan_where_there_is_none():
    cubes = np.array([1e-6, 0.5, 7.9, 9.0])
    roots = bracketed_root(lambda x: x**3 - cubes, np.zeros(4), np.full(4, 2.0))
    np.testing.assert_allclose(roots, [*np.cbrt(cubes[:3]), np.nan], rtol=1e-10)
