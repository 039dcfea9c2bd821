import numpy as np
import pytest

from catalogue.hydro.design import lofting
from catalogue.hydro.design.blade_forces import Forces
from catalogue.hydro.design.equations_1956 import disc_mean, wake_field_share

X = np.array([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])


def test_the_outline_does_not_jump_as_the_longest_chord_moves_from_one_radius_to_the_next():
    outlines = np.array(
        [lofting.faired_chords(X, 2 - 2 * (X - longest) ** 2) for longest in np.linspace(0.2, 0.95, 751)]
    )
    assert np.abs(np.diff(outlines, axis=0) / outlines[1:]).max() < 0.005


def test_the_factor_for_the_wake_comes_in_smoothly_and_is_whole_for_the_papers_tanker():
    tanker = np.array([0.554, 0.554, 0.534, 0.493, 0.416, 0.318, 0.243, 0.206, 0.203])
    assert disc_mean(X, tanker) == pytest.approx(0.1634 / 0.48, abs=0.002)  # trapezoids by hand
    shares = np.array([wake_field_share(X, 0.338 + part * (tanker - 0.338)) for part in np.linspace(0, 1, 201)])
    assert (shares[0], shares[-1]) == pytest.approx((0, 1))
    assert 0 <= np.diff(shares).min() <= np.diff(shares).max() < 0.02


def test_a_load_that_falls_as_a_root_to_the_tip_bends_the_blade_as_the_closed_form_says():
    forces = Forces(X, 2.0, np.sqrt(1 - X), np.zeros(len(X)), np.zeros(len(X)))
    assert forces.thrust == pytest.approx(2 / 3 * 0.8**1.5, rel=1e-4)
    assert forces.bending_moments == pytest.approx(4 / 15 * (1 - X) ** 2.5, rel=1e-3)
