"""The fits that someone can choose in place of the automatic one: least squares of a given degree, or Lerbs' method."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.fitting.automatic import ExpectedNozzle, with_nozzle
from catalogue.hydro.fitting.fairing import UNPHYSICAL, Fairing, Points, Reach, is_physical, pooled, residuals_of
from catalogue.hydro.fitting.least_squares import as_terms, design_matrix, find_outliers, solve
from catalogue.hydro.openwater import Pair, past_zero_thrust
from catalogue.messages import say
from catalogue.vocabulary import LEAST_SQUARES, LERBS

if TYPE_CHECKING:
    from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar

LINEAR_SPAN = 0.2
"""Torque is far from linear in pitch, so least squares take two pitch ratios only when they are this close."""
_LERBS_DEGREE = 4


def polynomial_fairing(points: Points, degree: int, nozzle: ExpectedNozzle | None = None) -> Fairing:
    """Fit by least squares of this degree in J, and up to the third in P/D if there are several.

    Ducted points need the `nozzle` that is expected of them, since KTN always gets the automatic fit.
    """
    pitches = np.unique(points.pitch_ratio)
    if len(pitches) == 2 and np.ptp(pitches) > LINEAR_SPAN + 1e-9:
        raise CatalogueError(
            say(
                "A given `degree` needs three pitch ratios, or two within {:g}. The automatic fit takes any.",
                LINEAR_SPAN,
            )
        )
    by_pitch = [points.take(points.pitch_ratio == pitch) for pitch in pitches]
    reach = Reach(pitches, *np.transpose([part.j_range() for part in by_pitch]))
    fewest = min(part.distinct_j() for part in by_pitch)
    if degree >= fewest:
        raise CatalogueError(f"Degree {degree} needs {degree + 1} values of J in each test, and one has {fewest}.")
    fairing = _least_squares(points, degree, reach)
    if nozzle is not None:
        fairing = with_nozzle(fairing, points, nozzle)
    if not is_physical(fairing):
        raise CatalogueError(UNPHYSICAL)
    return fairing


def lerbs_fairing(
    points: Points, *, blades: int, solidity: float, pitch_factor: float, pitch_range: tuple[float, float]
) -> Fairing:
    """Fit by section 4 of Lindgren & Bjärne (1967). `pitch_factor` turns the nominal pitch into that at 0.75R.

    The points become lift and drag of one section, those are faired, and curves are computed back and stored as a
    polynomial.
    """
    from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar

    profile, whole = EquivalentProfile(blades, solidity), points.take(np.isfinite(points.kt + points.kq))
    polar = Polar.fit(profile, whole.j, pitch_factor * whole.pitch_ratio, whole.kt, whole.kq)

    pitches = np.unique(np.linspace(*pitch_range, 7))
    curves = [_curve_from_polar(profile, polar, pitch, pitch_factor) for pitch in pitches]
    reach = Reach(pitches, *np.transpose([curve.j_range() for curve in curves]))
    stored = _least_squares(pooled(curves), _LERBS_DEGREE, reach)
    if not is_physical(stored):
        raise CatalogueError("Lerbs' method gives these points a curve more efficient than an actuator disc.")

    residuals = residuals_of(stored.terms, points)
    outliers = Pair(
        kt=find_outliers(points.kt, residuals.kt, leverage=0.0, unknowns=5),
        kq=find_outliers(points.kq, residuals.kq, leverage=0.0, unknowns=5),
    )
    return replace(stored, method=LERBS, residuals=residuals, outliers=outliers, minimum_drag=polar.minimum_drag)


def _curve_from_polar(profile: "EquivalentProfile", polar: "Polar", pitch: float, pitch_factor: float) -> Points:
    """The curve runs as far in J as the measured points reach in angle of attack."""
    j = np.linspace(0, past_zero_thrust(pitch), 400)
    local_pitch = np.full_like(j, pitch * pitch_factor)
    kt, kq = profile.open_water(j, local_pitch, polar.lift, polar.drag)
    attack, _, _ = profile.lift_and_drag(j, local_pitch, kt, kq)
    least, greatest = polar.lift.domain
    reached = (attack >= least - 0.002) & (attack <= greatest + 0.002)
    if reached.sum() < 20:
        raise CatalogueError(f"The points do not reach the angles of attack of pitch ratio {pitch:.3g}.")
    return Points(j, local_pitch / pitch_factor, kt, kq).take(reached)


def _least_squares(points: Points, j_degree: int, reach: Reach) -> Fairing:
    pitch_degree = min(len(reach.pitch_ratio) - 1, 3)
    matrix = design_matrix(points.j, points.pitch_ratio, j_degree, pitch_degree)
    kt, kq = solve(matrix, points.kt), solve(matrix, points.kq)
    terms = as_terms("kt", kt.coefficients, j_degree, pitch_degree)
    terms += as_terms("kq", kq.coefficients, j_degree, pitch_degree)
    return Fairing(
        method=f"{LEAST_SQUARES}{j_degree} in J" + (f" and {pitch_degree} in P/D" if pitch_degree else ""),
        terms=terms + reach.terms(pitch_degree),
        reach=reach,
        residuals=Pair(kt.residuals, kq.residuals),
        outliers=Pair(
            kt=find_outliers(points.kt, kt.residuals, leverage=kt.leverage, unknowns=len(kt.coefficients)),
            kq=find_outliers(points.kq, kq.residuals, leverage=kq.leverage, unknowns=len(kq.coefficients)),
        ),
    )
