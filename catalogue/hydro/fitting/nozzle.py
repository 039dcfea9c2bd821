"""The nozzle's share of a ducted propeller's thrust, fitted as KT is: the expected curve, plus a departure."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.fitting.automatic import Prior, across_pitches, prior_at, thinned
from catalogue.hydro.fitting.fairing import Fairing, Nodes, NozzleFit, Points, nozzle_values
from catalogue.hydro.fitting.outliers import find_outliers
from catalogue.hydro.fitting.posterior import Tests, infer
from catalogue.hydro.fitting.surfaces import J_DEGREE, curve_surface, nonzero_terms

ExpectedNozzle = Callable[[Array], Array]
"""KTN as a polynomial in J, for each of some pitch ratios."""

_STORED_DEGREE = 6
"""In J: that of the published nozzles, whose shape a quartic would cut short."""
_FEWEST_VALUES = 3
_LEAST_SPAN = 0.5
"""As a share of the curve's range of J."""


def too_few_values(points: Points) -> str | None:
    """What one ducted test lacks for a curve of KTN, if anything."""
    low, high = points.j_range()
    measured = np.unique(points.j[np.isfinite(points.nozzle)])
    needed, span = min(_FEWEST_VALUES, points.distinct_j()), _LEAST_SPAN * (high - low)
    if len(measured) >= needed and np.ptp(measured) >= span - 1e-9:
        return None
    found = f"{len(measured)}, over {np.ptp(measured):.3g}" if len(measured) else "none"
    return f"KTN is needed at {needed} values of J or more, over {span:.3g} in J (half the test), and it has {found}"


def with_nozzle(fairing: Fairing, points: Points, expected: ExpectedNozzle) -> Fairing:
    """A fit of KT and KQ with terms for KTN added, over the same reach. That of open points stays as it is."""
    if points.ktn is None:
        return fairing
    known = np.isfinite(points.ktn)
    measured = points.take(known)
    used, nodes = measured.take(thinned(measured)), fairing.reach.nodes()
    middle = (used.pitch_ratio.min() + used.pitch_ratio.max()) / 2

    def prior(where: Nodes) -> Prior:
        return across_pitches(prior_at(where, expected(where.pitch_ratio)), where.pitch_ratio - middle)

    at_points, at_nodes = prior(Nodes(used.j, used.pitch_ratio)), prior(nodes)
    tests = Tests(used.test, used.nozzle) if used.test is not None and np.ptp(used.test) > 0 else None
    posterior = infer(at_points.shapes, used.nozzle - at_points.value, at_points.at_rest.mean(), tests=tests)
    curve = curve_surface(nodes, at_nodes.value + posterior.mean(at_nodes.shapes), _STORED_DEGREE)
    terms = nonzero_terms("ktn", curve.coefficients)

    residuals = points.ktn - nozzle_values(terms, points.j, points.pitch_ratio)
    leverage, unknowns = np.zeros_like(residuals), float(J_DEGREE + 1)
    if tests is None and len(used.j) == len(measured.j):
        leverage[known] = posterior.leverage(at_points.shapes)
        unknowns = float(leverage.sum())
    # A miss is weighed against the total thrust, of which the nozzle's may be a small part.
    scale = np.where(known, np.nanmax(np.abs(points.kt)), np.nan)
    outliers = find_outliers(scale, residuals, leverage=leverage, unknowns=unknowns)
    return replace(fairing, terms=fairing.terms + terms, nozzle=NozzleFit(residuals, outliers))
