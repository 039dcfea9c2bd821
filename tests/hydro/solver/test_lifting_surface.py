from dataclasses import replace

import numpy as np
import pytest

from catalogue import CatalogueError
from catalogue.curves.geometry import blade_from
from catalogue.hydro.openwater import efficiency
from catalogue.hydro.solver.lattice import Lattice, Panels
from catalogue.hydro.solver.lifting_surface import Constants, Solver
from catalogue.hydro.solver.vortices import horseshoe_axial_velocity
from catalogue.readers.blade_file import read_geometry
from tests.support import ROOT

LIKE_THE_FITTED = Constants(0.2, 5.0, 11.0, 0.9, 0.4, 0.04, sweep_lift=0.6)


@pytest.fixture(scope="module")
def blade():
    return blade_from({"blades": 4}, read_geometry(ROOT / "examples" / "blade.csv")[0])


def helicoid(chord, camber=0.0):
    """Three blades of constant pitch 1 and no thickness."""
    shape = {"pitch_over_d": 1.0, "thickness_over_chord": 1e-9, "camber_over_chord": camber}
    sections = [{"r_over_r": x, "chord_over_d": chord} | shape for x in np.linspace(0.2, 1, 9)]
    return Lattice(blade_from({"blades": 3, "mean_line": "circular"}, sections))


@pytest.mark.long
def test_it_converges_as_the_lattice_is_refined(blade):
    j = np.array([0.0, 0.4, 0.8])
    coarse, usual, fine = (
        np.array(Solver(Lattice(blade, panels), LIKE_THE_FITTED, 1e6).open_water(j))
        for panels in (Panels(10, 4), Panels(), Panels(40, 16))
    )
    assert np.abs((usual - fine) / fine[:, :1]).max() < 0.01
    assert np.abs(usual - fine).sum() < np.abs(coarse - fine).sum()


def test_the_load_on_a_helicoid_that_screws_through_the_water_vanishes_at_second_order():
    blade = helicoid(0.2).blade
    loads = [
        Solver(Lattice(blade, Panels(m, 4)), Constants(), 1e6).flow(np.array([1.0])).circulation for m in (10, 20, 40)
    ]
    assert np.diff(np.log2([np.abs(load).max() for load in loads])) == pytest.approx([-2, -2], abs=0.2)


@pytest.mark.parametrize("camber", [0.0, 0.02])
def test_a_narrow_blade_gives_lifting_line_theory_and_the_thin_section_nose(camber):
    lattice, j = helicoid(0.02, camber), 0.9
    r, inflow = lattice.strips.r_over_r, np.arctan(j / (np.pi * lattice.strips.r_over_r))
    speed, attack = 2 * np.hypot(j, np.pi * r), np.arctan(1 / (np.pi * r)) - inflow
    downwash = horseshoe_axial_velocity(r, lattice.edges, j / np.pi, 3, 0.2) / (speed * np.cos(inflow))[:, None]
    lift = np.pi * 0.04 * speed
    expected = np.linalg.solve(np.eye(len(r)) + lift[:, None] * downwash, lift * (attack + 2 * camber))
    flow, middle = Solver(lattice, Constants(), 1e6).flow(np.array([j])), slice(3, 15)
    assert flow.circulation[0, middle] == pytest.approx(expected[middle], rel=0.02)
    assert (flow.nose[0] / (0.04 * speed))[middle] == pytest.approx((attack - downwash @ expected)[middle], rel=0.03)


def test_friction_on_an_unloaded_blade_is_its_strip_integral():
    lattice, j = helicoid(0.2), np.array([1.0])
    plain, dragging = (Solver(lattice, Constants(), 1e6, extra).open_water(j)[1] for extra in (0.0, 0.01))
    x = np.linspace(0.2, lattice.edges[-1], 2001)
    assert dragging - plain == pytest.approx(
        np.trapezoid(3 * 0.01 * 0.2 * np.pi * x**2 * np.hypot(1, np.pi * x) / 8, x), rel=0.005
    )


def test_even_with_next_to_no_friction_efficiency_stays_under_the_actuator_disc(blade):
    j = np.linspace(0.2, 0.8, 7)
    kt, kq = Solver(Lattice(blade), Constants(), 1e18).open_water(j)
    assert (efficiency(j, kt, kq) < 2 / (1 + np.sqrt(1 + 8 * kt / (np.pi * j**2)))).all()


def test_thickness_costs_thrust_and_lost_suction_costs_torque(blade):
    j, lattice = np.array([0.2]), Lattice(blade)
    kt, kq = Solver(lattice, Constants(), 1e6).open_water(j)
    assert (
        Solver(Lattice(replace(blade, thickness=blade.thickness / 100)), Constants(), 1e6).open_water(j)[0] > 1.01 * kt
    )
    assert Solver(lattice, Constants(suction_limit=0), 1e6).open_water(j)[1] > 1.05 * kq


def test_a_solve_that_does_not_converge_is_an_error(blade):
    with pytest.raises(CatalogueError, match="did not converge at J 4"):
        Solver(Lattice(blade), Constants(), 1e6).open_water(np.array([0.5, 4.0]))
