"""The propellers that the solver is fitted to, and those kept out of the fit to test it."""

from dataclasses import dataclass, replace

import numpy as np

from calibration.workbench import Workbench, lattices
from catalogue.hydro.arrays import Array
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.hydro.solver.lattice import Lattice
from catalogue.hydro.solver.lifting_surface import Constants, Solver
from catalogue.query.curves.estimate import Method
from catalogue.query.curves.geometry import USUAL_MEAN_LINE

LEFT_OUT_BLADES = 5
PITCH_RATIOS = (0.6, 1.0, 1.3)
LOADINGS = np.array([0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
"""J over the zero-thrust J of the reference curve."""


@dataclass(frozen=True)
class Case:
    """`reference` holds KT and KQ at each J; a KD design point has no KQ."""

    group: str
    name: str
    lattice: Lattice
    reynolds: float
    j: Array
    reference: Array

    def solver(self, constants: Constants) -> Solver:
        return Solver(self.lattice, constants, self.reynolds)

    def solve(self, constants: Constants) -> Array:
        return np.array(self.solver(constants).open_water(self.j))

    def estimate(self, method: Method, j: Array) -> tuple[Array, Array]:
        """KT and KQ, and their half-widths."""
        solver = self.solver(method.constants)
        bollard, loading = np.array(solver.open_water(np.zeros(1))), j / solver.zero_thrust()
        return np.array(solver.open_water(j)), method.half_widths(self.lattice.blade.mean_line, bollard, loading)


def as_usual_mean_line(kd: list[Case]) -> list[Case]:
    """The KD models as a user would enter them who did not know that their mean line is special."""
    built = lattices([replace(case.lattice.blade, mean_line=USUAL_MEAN_LINE) for case in kd], "KD as NACA a = 0.8")
    group = "KD design points, taken as NACA a = 0.8"
    return [replace(case, group=group, lattice=lattice) for case, lattice in zip(kd, built, strict=True)]


def b_series(bench: Workbench, *, left_out: bool) -> list[Case]:
    groups = [g for g in bench.catalogue.list(series="wageningen-b") if g["blades"] > 2]
    members = [(g, p) for g in groups if (g["blades"] == LEFT_OUT_BLADES) == left_out for p in PITCH_RATIOS]
    built = lattices([bench.blade(group["name"], pitch) for group, pitch in members], "B-series")
    return [
        _from_curve(bench, f"B-series, {group['blades']} blades", lattice, group["name"], pitch)
        for (group, pitch), lattice in zip(members, built, strict=True)
    ]


def potsdam(bench: Workbench) -> list[Case]:
    return [_from_curve(bench, "VP1304", Lattice(bench.blade("VP1304")), "VP1304", None)]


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
        )
        for row, lattice in zip(designs, lattices([bench.blade(row["name"]) for row in designs], group), strict=True)
    ]


def _from_curve(bench: Workbench, group: str, lattice: Lattice, name: str, pitch: float | None) -> Case:
    j = LOADINGS * bench.catalogue.curve(name, pitch_ratio=pitch).j[-1]
    curve = bench.catalogue.curve(name, j, pitch_ratio=pitch)
    return Case(group, name, lattice, float(curve["reynolds"][0]), j, np.array([curve.kt, curve.kq]))
