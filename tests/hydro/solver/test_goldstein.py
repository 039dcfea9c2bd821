import numpy as np
import pytest

from catalogue.hydro.design.equations_1956 import ideal_efficiency, romsom_section
from catalogue.hydro.solver.blade import STATIONS, speed_ups
from catalogue.hydro.solver.vortices import goldstein_factor, ideal_thrust_loading

X = np.array([0.3, 0.5, 0.7, 0.8, 0.9, 0.95])


def test_kappa_tends_to_one_with_many_blades():
    gaps = [np.abs(goldstein_factor(X, 0.25, blades) - 1).max() for blades in (4, 16, 64)]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 0.005


def test_kappa_tends_to_prandtls_value_at_small_pitch():
    def gap(advance):
        prandtl = 2 / np.pi * np.arccos(np.exp(-2 * (1 - X) * np.sqrt(1 + advance**2) / advance))
        return np.abs(goldstein_factor(X, advance, 4) - prandtl).max()

    assert gap(0.4) > 0.05
    assert gap(0.03) < 0.005


@pytest.mark.parametrize("loading", [0.2, 1.0, 4.0])
def test_ideal_efficiency_rises_with_blades_towards_the_actuator_disc_and_stays_under(loading):
    few, many = (ideal_efficiency(0.2, blades, loading, 0.0, from_power=False) for blades in (3, 7))
    disc = 2 / (1 + np.sqrt(1 + loading))
    assert few < many < disc
    assert ideal_efficiency(0.01, 7, loading, 0.0, from_power=False) == pytest.approx(disc, abs=0.003)
    assert ideal_thrust_loading(0.2, few, 3) == pytest.approx(loading)


def test_thin_section_theory_gives_the_ellipse_and_the_circular_arc():
    assert speed_ups((STATIONS, 2 * np.sqrt(STATIONS * (1 - STATIONS))), "naca-a1.0") == pytest.approx(
        np.outer([1, 0.25], np.ones(81))
    )
    assert speed_ups(None, "circular").max(axis=1) == pytest.approx([4 / np.pi, 1 / np.pi])


def test_romsoms_section_carries_just_the_allowed_stress():
    thickness_cm = 100 * romsom_section(0.2, 15800 * 735.49875, 4, 103, 6.7, 500, 1200, 3.0) / np.sqrt(1.662)
    assert 15800 * 1200 / (4 * 103 * 0.085 * thickness_cm**2 * 1.662) + 1.03**2 * 6.7**2 * (
        3.0 - 0.58
    ) == pytest.approx(500)
