"""Fitting the solver's constants and its uncertainty on the B-series and the KD design points."""

from dataclasses import asdict

import numpy as np
from scipy.optimize import least_squares, linprog

from calibration import cases
from calibration.cases import Case
from calibration.workbench import Workbench, write_csv
from catalogue.hydro.arrays import Array
from catalogue.hydro.solver.lifting_surface import Constants
from catalogue.query.curves.estimate import Method

COVERAGE = 0.95

# Each constant's first guess, its physical upper limit and its meaning. None may be negative.
_UNKNOWNS = {
    "camber_loss": (0.1, 1, "Share of a circular mean line's lift that viscosity takes"),
    "camber_loss_per_thickness": (2.0, 5, "Further share taken per unit of t/c"),
    "suction_limit": (10.0, 100, "Leading-edge suction coefficient of which half is lost, per (t/c)²"),
    "vortex_lift": (0.7, 1, "Share of the lost suction that returns as lift"),
    "tip_vortex_lift": (0.3, 2, "Extra normal force from the tip vortex, per CL²·c/R"),
    "drag_per_lift": (0.02, 0.2, "Growth of the drag coefficient per CL²"),
    "flat_face_drag": (1.3, 2, "Drag of a flat-faced section over the ITTC 1978 model line"),
    "kh18_camber_gain": (1.7, 3, "Lift from camber of the unpublished KH18 mean line, over a circular arc's"),
}


def fit(bench: Workbench) -> None:
    curves = cases.b_series(bench, left_out=False)
    points = cases.design_points(bench, "kd", "KD design points")

    def residuals(values: Array) -> Array:
        return np.concatenate([_weighted_errors(case, Constants(*values)) for case in curves + points])

    assert list(_UNKNOWNS) == list(asdict(Constants()))
    start, highest, meanings = zip(*_UNKNOWNS.values(), strict=True)
    found = least_squares(residuals, start, bounds=(0, highest), x_scale=start, diff_step=1e-4, ftol=1e-6)
    constants = Constants(*(float(f"{value:.4g}") for value in found.x))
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

    misses = []
    for case in cases.as_usual_mean_line(points):
        own, half_widths = case.estimate(Method(constants, band), case.j)
        misses.append(abs(own - case.reference)[0, 0] / half_widths[0, 0])
    meaning = "Widening for other sections: what covers 95 % of the KD design points if their mean line is misjudged"
    rows.append(("uncertainty.other_sections", round(float(np.quantile(misses, COVERAGE)), 3), meaning))
    write_csv("solver-constants.csv", ("name", "value", "meaning"), rows)


def upper_bound(terms: Array, values: Array, least: float | None = None) -> Array:
    """Quantile regression: the combination of the terms' columns that COVERAGE of the values stay under."""
    count, width = terms.shape
    cost = np.concatenate([(1 - COVERAGE) * terms.sum(axis=0), np.ones(count)])
    bounds = [(least, None)] * width + [(0, None)] * count
    return np.asarray(linprog(cost, np.hstack([-terms, -np.eye(count)]), -values, bounds=bounds).x[:width])


def _weighted_errors(case: Case, constants: Constants) -> Array:
    """Relative errors, softened by a quarter of the first value so that points near zero thrust do not rule the fit."""
    errors = (case.solve(constants) - case.reference) / (case.reference + 0.25 * case.reference[:, :1])
    return errors[np.isfinite(errors)]
