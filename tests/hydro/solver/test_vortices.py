import numpy as np
import pytest
from scipy.special import iv, ivp, kv, kvp

from catalogue.hydro.solver.blade import STATIONS, mean_line, zero_lift_angle
from catalogue.hydro.solver.vortices import helix_axial_velocity, source_normal_velocity, vortex_normal_velocity
from tests.support import sql

X, Y, Z = np.eye(3)[:, :, None]
LONG_LINE = np.array([[[-1e3, 1e3]], [[0, 0]], [[0, 0]]], dtype=float)


def test_a_long_straight_vortex_and_source_induce_one_over_two_pi_r():
    assert vortex_normal_velocity(0.5 * Y, Z, LONG_LINE).item() == pytest.approx(1 / np.pi, rel=1e-6)
    assert 2e3 * source_normal_velocity(0.5 * Y, Y, LONG_LINE).item() == pytest.approx(1 / np.pi, rel=1e-6)


def test_a_ring_induces_the_closed_form_on_its_axis():
    angle = np.linspace(0, 2 * np.pi, 721)
    ring = np.array([0 * angle, np.cos(angle), np.sin(angle)])[:, None]
    assert vortex_normal_velocity(0.75 * X, X, ring).sum() == pytest.approx(0.5 / 1.25**3, rel=1e-4)


@pytest.mark.parametrize("radius", [0.3, 0.65, 0.8, 1.0])
def test_wrenchs_formula_agrees_with_the_bessel_series_and_with_biot_savart(radius):
    blades, vortex, advance = 3, 0.72, 0.3
    m = blades * np.arange(1, 40)
    inner, outer = m * min(radius, vortex) / advance, m * max(radius, vortex) / advance
    series = iv(m, inner) * kvp(m, outer) if radius < vortex else kv(m, outer) * ivp(m, inner)
    exact = blades / (4 * np.pi * advance) * ((radius < vortex) - 2 * vortex / advance * (m * series).sum())

    turned = 400 * np.linspace(0, 1, 30_000) ** 2
    angles = turned + 2 * np.pi * np.arange(blades)[:, None] / blades
    helices = np.array([advance * turned + 0 * angles, vortex * np.cos(angles), vortex * np.sin(angles)])
    assert helix_axial_velocity(radius, vortex, advance, blades) == pytest.approx(exact, abs=1e-3)
    assert vortex_normal_velocity(radius * Y, X, helices).sum() == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("name", ["circular", "naca-a0.8", "naca-a1.0"])
def test_mean_lines_agree_with_table_10_of_the_1956_report(sqlite_url, name):
    query = "SELECT row_label, value FROM reference_value WHERE reference = 'Table 10' AND quantity = :name"
    x, printed = np.array(sql(sqlite_url, query, name=name), dtype=float).T
    assert mean_line(name, x) == pytest.approx(printed, abs=2e-3)


def test_a_parabolic_arc_has_the_zero_lift_angle_of_thin_section_theory():
    assert zero_lift_angle(0.03 * 4 * STATIONS * (1 - STATIONS)) == pytest.approx(0.06, rel=1e-3)
