"""The propellers that the solver is fitted to and tested on."""

from dataclasses import dataclass

import numpy as np

from calibration.workbench import Workbench, lattices
from catalogue.curves.estimate import Method
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Constants, Solver

PITCH_RATIOS = (0.6, 1.0, 1.3)
LOADINGS = np.array([0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
"""J over the zero-thrust J of the reference curve."""
_DESIGN_LOADING = 0.7


@dataclass(frozen=True)
class Case:
    """`reference` holds KT and KQ at each J; a KD design point has no KQ. `loading` is J over that of no thrust."""

    group: str
    name: str
    lattice: Lattice
    reynolds: float
    j: Array
    reference: Array
    loading: Array

    @property
    def working(self) -> Mask:
        """Return the points from 0.4 to 0.8 of zero thrust, or the design point."""
        return (self.loading >= 0.4) & (self.loading <= 0.8)

    def solver(self, constants: Constants) -> Solver:
        return Solver(self.lattice, constants, self.reynolds)

    def solve(self, constants: Constants) -> Array:
        return np.array(self.solver(constants).open_water(self.j))

    def estimate(self, method: Method, j: Array) -> tuple[Array, Array]:
        """Return KT and KQ, and their half-widths."""
        solver = self.solver(method.constants)
        bollard, loading = np.array(solver.open_water(np.zeros(1))), j / solver.zero_thrust()
        return np.array(solver.open_water(j)), method.half_widths(self.lattice.blade.mean_line, bollard, loading)


def b_series(bench: Workbench) -> list[Case]:
    groups = [g for g in bench.catalogue.list(series="wageningen-b") if g["blades"] > 2]
    members = [(g, p) for g in groups for p in PITCH_RATIOS]
    built = lattices([bench.blade(group["name"], pitch) for group, pitch in members], "B-series")
    return [
        _from_curve(bench, f"B-series, {group['blades']} blades", lattice, group["name"], pitch)
        for (group, pitch), lattice in zip(members, built, strict=True)
    ]


def real_propellers(bench: Workbench) -> list[Case]:
    """Return every tank test of a propeller with published geometry."""
    potsdam = _from_curve(bench, "VP1304", Lattice(bench.blade("VP1304")), "VP1304", None)
    return [potsdam, *(_from_points(bench, name) for name in bench.catalogue.list(series="dtmb")["name"])]


def _from_points(bench: Workbench, name: str) -> Case:
    points, reynolds = bench.catalogue.show(name, "points"), bench.particulars(name)["test_reynolds"]
    j, kt, kq = np.array([points[key] for key in ("j", "kt", "kq")])[:, np.argsort(points["j"])]
    zero_thrust = np.polynomial.Polynomial.fit(kt, j, 1)(0.0)
    return Case(name, name, Lattice(bench.blade(name)), reynolds, j, np.array([kt, kq]), j / zero_thrust)


def design_points(bench: Workbench, series: str, group: str) -> list[Case]:
    designs = [
        row for name in bench.catalogue.list(series=series)["name"] if (row := bench.particulars(name))["design_j"]
    ]
    return [
        Case(
            group,
            row["name"],
            lattice,
            row["test_reynolds"] or REFERENCE_REYNOLDS,
            np.array([row["design_j"]]),
            np.array([[row["design_kt"]], [row["design_kq"]]], dtype=float),
            np.array([_DESIGN_LOADING]),
        )
        for row, lattice in zip(designs, lattices([bench.blade(row["name"]) for row in designs], group), strict=True)
    ]


def _from_curve(bench: Workbench, group: str, lattice: Lattice, name: str, pitch: float | None) -> Case:
    j = LOADINGS * bench.catalogue.curve(name, pitch_ratio=pitch).j[-1]
    curve = bench.catalogue.curve(name, j, pitch_ratio=pitch)
    return Case(group, name, lattice, float(curve["reynolds"][0]), j, np.array([curve.kt, curve.kq]), LOADINGS)
