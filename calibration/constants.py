"""Fitting the solver's constants and its uncertainty on the B-series, the KD design points and the real propellers."""

import csv
from dataclasses import asdict, astuple
from pathlib import Path

import numpy as np
from scipy import stats
from scipy.optimize import least_squares, linprog

from calibration import cases
from calibration.cases import Case
from calibration.workbench import Workbench, write_csv
from catalogue.curves.estimate import Method
from catalogue.hydro.arrays import Array
from catalogue.hydro.solver.lifting_surface import Constants

COVERAGE = 0.95
LEFT_OUT = Path(__file__).with_name("left-out-constants.csv")
"""For each real propeller, the constants that were fitted without it."""
_REAL_WEIGHT = 4.0
"""A real propeller counts as this squared, or 16, of the 57 curves that one regression gives of the B-series."""

# Each constant's first guess, its physical upper limit and its meaning. None may be negative.
_UNKNOWNS = {
    "camber_loss": (0.2, 1, "Share of a circular mean line's lift that viscosity takes"),
    "lift_loss_per_thickness": (6.4, 10, "Angle that the boundary layer takes, over the angle that lifts, per t/c"),
    "suction_limit": (8.0, 100, "Leading-edge suction coefficient of which half is lost, per (t/c)²"),
    "vortex_lift": (0.99, 1, "Share of the lost suction that returns as lift"),
    "tip_vortex_lift": (0.3, 2, "Extra normal force from the tip vortex, per CL²·c/R"),
    "drag_per_lift": (0.07, 0.2, "Growth of the drag coefficient per CL²"),
    "flat_face_drag": (1.3, 2, "Drag of a flat-faced section over the ITTC 1978 model line"),
    "aerofoil_drag": (0.9, 2, "Drag of any other section over the ITTC 1978 model line"),
    "kh18_camber_gain": (1.5, 3, "Lift from camber of the unpublished KH18 mean line, over a circular arc's"),
    "sweep_lift": (2.4, 5, "Extra normal force behind a swept leading edge, per CL²·sin² of the sweep"),
}


def fit(bench: Workbench) -> None:
    curves, real = cases.b_series(bench), cases.real_propellers(bench)
    series = curves + cases.design_points(bench, "kd", "KD design points")
    assert list(_UNKNOWNS) == list(asdict(Constants()))
    start, _, meanings = zip(*_UNKNOWNS.values(), strict=True)
    constants = _fitted(series, real, Constants(*start))
    without = {case.name: _fitted(series, [c for c in real if c is not case], constants) for case in real}
    write_csv(LEFT_OUT, ("left_out", *_UNKNOWNS), [(name, *astuple(found)) for name, found in without.items()])
    rows = [
        (f"solver.{name}", value, why) for (name, value), why in zip(asdict(constants).items(), meanings, strict=True)
    ]

    loading = np.concatenate([case.j / case.solver(constants).zero_thrust() for case in curves])
    errors = np.hstack([np.abs((own := case.solve(constants)) - case.reference) / own[:, :1] for case in curves])
    band = np.array([upper_bound(np.vander(loading, 3, increasing=True), error) for error in errors]).T.round(4)
    for (power, column), value in np.ndenumerate(band):
        quantity = ("kt", "kq")[column]
        meaning = f"95 % half-width of {quantity.upper()} over its bollard value: term in (J/J0)^{power}"
        rows.append((f"uncertainty.{quantity}_{power}", float(value), meaning))

    working = (cases.LOADINGS >= 0.2) & (cases.LOADINGS <= 0.8)
    shares = [
        (np.divide(*case.reference[:, working]) / np.divide(*case.solve(constants)[:, working])) - 1 for case in curves
    ]
    meaning = "95 % half-width of η over η, for J from 0.2 to 0.8 of the zero-thrust J"
    rows.append(("uncertainty.eta", round(float(np.quantile(np.abs(shares), COVERAGE)), 4), meaning))
    meaning = "Widening for other sections: Student's 95 % interval from the real propellers, each left out in turn"
    rows.append(("uncertainty.other_sections", _widening(real, without, band), meaning))
    write_csv("solver-constants.csv", ("name", "value", "meaning"), rows)


def constants_without() -> dict[str, Constants]:
    """Return the constants by the name of the real propeller that was left out of their fit."""
    _, *lines = csv.reader(LEFT_OUT.read_text(encoding="utf-8").splitlines())
    return {name: Constants(*map(float, values)) for name, *values in lines}


def _fitted(series: list[Case], real: list[Case], start: Constants) -> Constants:
    def residuals(values: Array) -> Array:
        constants = Constants(*values)
        of_real = [
            _weighted_errors(c, constants) * _REAL_WEIGHT * np.sqrt(cases.LOADINGS.size / c.j.size) for c in real
        ]
        return np.concatenate([_weighted_errors(case, constants) for case in series] + of_real)

    sizes, highest, _ = zip(*_UNKNOWNS.values(), strict=True)
    found = least_squares(residuals, astuple(start), bounds=(0, highest), x_scale=sizes, diff_step=1e-4, ftol=1e-4)
    return Constants(*(float(f"{value:.4g}") for value in found.x))


def _widening(real: list[Case], without: dict[str, Constants], band: Array) -> float:
    """The errors along one curve go together, so each propeller counts as a single observation."""
    squares = []
    for case in real:
        own, half_widths = case.estimate(Method(without[case.name], band), case.j)
        squares.append(np.mean(((own - case.reference) / half_widths)[:, case.working] ** 2))
    return round(max(1.0, float(stats.t.ppf((1 + COVERAGE) / 2, len(real)) * np.sqrt(np.mean(squares)))), 3)


def upper_bound(terms: Array, values: Array, least: float | None = None) -> Array:
    """Return, by quantile regression, the combination of the terms' columns that COVERAGE of the values stay under."""
    count, width = terms.shape
    cost = np.concatenate([(1 - COVERAGE) * terms.sum(axis=0), np.ones(count)])
    bounds = [(least, None)] * width + [(0, None)] * count
    return np.asarray(linprog(cost, np.hstack([-terms, -np.eye(count)]), -values, bounds=bounds).x[:width])


def _weighted_errors(case: Case, constants: Constants) -> Array:
    """Return relative errors, softened by a quarter of the value at rest, so that light loads do not rule the fit."""
    at_rest = case.reference[:, :1] / (1 - case.loading[0] if len(case.j) > 1 else 1.0)
    errors = (case.solve(constants) - case.reference) / (case.reference + 0.25 * at_rest)
    return errors[np.isfinite(errors)]
