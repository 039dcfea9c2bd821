"""Faired curves through measured points: polynomials for one test or for a group, or Lerbs' method for a group."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.fitting.least_squares import as_terms, design_matrix, fit_terms, solve
from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar
from catalogue.hydro.fitting.plausibility import too_little_torque
from catalogue.hydro.openwater import Pair, past_zero_thrust
from catalogue.hydro.polynomials import Term, TermPair, evaluate
from catalogue.messages import say

USUAL_DEGREE = 4
LINEAR_SPAN = 0.2
"""Torque is far from linear in pitch, so two pitch ratios define a group only when they are this close."""


@dataclass(frozen=True)
class Points:
    """KT or KQ is NaN where a point has only the other."""

    j: Array
    pitch_ratio: Array
    kt: Array
    kq: Array

    @property
    def values(self) -> Pair:
        return Pair(self.kt, self.kq)

    def take(self, which: Mask) -> "Points":
        return Points(self.j[which], self.pitch_ratio[which], self.kt[which], self.kq[which])

    def j_range(self) -> tuple[float, float]:
        """Where both KT and KQ were measured."""
        measured = [self.j[np.isfinite(values)] for values in self.values]
        if all(map(len, measured)) and (low := max(map(np.min, measured))) < (high := min(map(np.max, measured))):
            return float(low), float(high)
        raise CatalogueError("A curve needs KT and KQ over a common range of J, each at two values of J or more.")

    def distinct_j(self) -> int:
        """At how many values of J the scarcer of KT and KQ was measured."""
        return min(len(np.unique(self.j[np.isfinite(values)])) for values in self.values)


@dataclass(frozen=True)
class Reach:
    """From which J to which a curve holds, at each of some pitch ratios."""

    pitch_ratio: Array
    j_min: Array
    j_max: Array

    def terms(self, pitch_degree: int) -> list[Term]:
        """For the limits that change with pitch; the regression's box has the others."""
        nowhere = np.zeros_like(self.pitch_ratio)
        return [
            term
            for quantity, ends in (("j_min", self.j_min), ("j_max", self.j_max))
            if np.ptp(ends) > 0
            for term in fit_terms(quantity, nowhere, self.pitch_ratio, ends, 0, pitch_degree)
        ]

    def grid(self, pitches: int, steps: int) -> tuple[Array, Array]:
        """J and pitch ratio at evenly spread places throughout, as flat arrays."""
        pitch = np.unique(np.linspace(self.pitch_ratio[0], self.pitch_ratio[-1], pitches))
        start, end = (np.interp(pitch, self.pitch_ratio, ends) for ends in (self.j_min, self.j_max))
        return np.linspace(start, end, steps).ravel(), np.tile(pitch, steps)


@dataclass(frozen=True)
class Fairing:
    """`residuals` are measured less faired, and `outliers` is true for the points that the others cannot explain."""

    method: str
    terms: list[Term]
    reach: Reach
    residuals: Pair
    outliers: Pair
    minimum_drag: float | None = None

    @property
    def pitch_range(self) -> tuple[float, float]:
        return float(self.reach.pitch_ratio[0]), float(self.reach.pitch_ratio[-1])

    @property
    def j_range(self) -> tuple[float, float]:
        return float(self.reach.j_min.min()), float(self.reach.j_max.max())

    @property
    def rms(self) -> tuple[float, float]:
        kt, kq = (float(np.sqrt(np.nanmean(residuals**2))) for residuals in self.residuals)
        return kt, kq


def polynomial_fairing(points: Points, degree: int | None = None) -> Fairing:
    """Least squares in J, and in P/D if there are several. Unless given, the degree is the highest that is sound."""
    pitches = np.unique(points.pitch_ratio)
    if len(pitches) == 2 and np.ptp(pitches) > LINEAR_SPAN + 1e-9:
        raise CatalogueError(
            say("A polynomial in P/D needs three pitch ratios, or two within {:g}. Try `method=lerbs`.", LINEAR_SPAN)
        )
    by_pitch = [points.take(points.pitch_ratio == pitch) for pitch in pitches]
    reach = Reach(pitches, *np.transpose([part.j_range() for part in by_pitch]))
    fewest = min(part.distinct_j() for part in by_pitch)
    if degree is not None and degree >= fewest:
        raise CatalogueError(f"Degree {degree} needs {degree + 1} values of J in each test, and one has {fewest}.")
    highest = min(USUAL_DEGREE if len(pitches) == 1 else 3, fewest - 1 if fewest <= 3 else fewest - 2)
    for j_degree in range(highest, 0, -1) if degree is None else [degree]:
        fairing = _least_squares(points, j_degree, reach)
        if _is_physical(fairing):
            return fairing
    raise CatalogueError("The polynomial through these points would be more efficient than an actuator disc.")


def lerbs_fairing(
    points: Points, profile: EquivalentProfile, *, pitch_factor: float, pitch_range: tuple[float, float]
) -> Fairing:
    """Section 4 of Lindgren & Bjärne (1967). `pitch_factor` turns the nominal pitch into that at 0.75R.

    The points become lift and drag of one section, those are faired, and curves are computed back and stored as a
    polynomial.
    """
    whole = points.take(np.isfinite(points.kt + points.kq))
    polar = Polar.fit(profile, whole.j, pitch_factor * whole.pitch_ratio, whole.kt, whole.kq)

    pitches = np.unique(np.linspace(*pitch_range, 7))
    curves = [_curve_from_polar(profile, polar, pitch, pitch_factor) for pitch in pitches]
    reach = Reach(pitches, *np.transpose([curve.j_range() for curve in curves]))
    computed = Points(*np.hstack([(curve.j, curve.pitch_ratio, curve.kt, curve.kq) for curve in curves]))
    stored = _least_squares(computed, USUAL_DEGREE, reach)
    if not _is_physical(stored):
        raise CatalogueError("Lerbs' method gives these points a curve more efficient than an actuator disc.")

    faired = values_of(stored.terms, points.j, points.pitch_ratio)
    residuals, no_leverage = Pair(points.kt - faired.kt, points.kq - faired.kq), np.zeros_like(points.j)
    outliers = Pair(
        kt=find_outliers(points.kt, residuals.kt, leverage=no_leverage, unknowns=5),
        kq=find_outliers(points.kq, residuals.kq, leverage=no_leverage, unknowns=5),
    )
    return replace(stored, method="lerbs", residuals=residuals, outliers=outliers, minimum_drag=polar.minimum_drag)


def find_outliers(values: Array, residuals: Array, *, leverage: Array, unknowns: float) -> NDArray[Any]:
    """Points that the others, fitted without them, miss by more than chance and by 1.5 % of the largest value.

    Chance is Student's t at 1 %, shared among the points after Bonferroni.
    """
    count = np.isfinite(values).sum()
    if (freedom := count - unknowns - 1) < 2:
        return np.zeros(len(values), dtype=bool)
    share = np.maximum(1 - leverage, 1e-9)
    others_variance = np.maximum(np.nansum(residuals**2) - residuals**2 / share, 0) / freedom
    unlikely = residuals**2 > stdtrit(freedom, 0.005 / count) ** 2 * others_variance * share
    return np.asarray(unlikely & (np.abs(residuals) / share > 0.015 * np.nanmax(np.abs(values))))


def values_of(terms: list[Term], j: Array, pitch_ratio: Array) -> Pair:
    """KT and KQ of terms in J and P/D."""
    polynomials = TermPair(terms, ("kt", "kq"), max(term.j_power for term in terms), 1).collapse(pitch_ratio, 1.0)
    return Pair(*(evaluate(polynomial, j) for polynomial in polynomials))


def _curve_from_polar(profile: EquivalentProfile, polar: Polar, pitch: float, pitch_factor: float) -> Points:
    """It runs as far in J as the measured points reach in angle of attack."""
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
        method=f"polynomial of degree {j_degree} in J" + (f" and {pitch_degree} in P/D" if pitch_degree else ""),
        terms=terms + reach.terms(pitch_degree),
        reach=reach,
        residuals=Pair(kt.residuals, kq.residuals),
        outliers=Pair(
            kt=find_outliers(points.kt, kt.residuals, leverage=kt.leverage, unknowns=len(kt.coefficients)),
            kq=find_outliers(points.kq, kq.residuals, leverage=kq.leverage, unknowns=len(kq.coefficients)),
        ),
    )


def _is_physical(fairing: Fairing) -> bool:
    j, pitch = fairing.reach.grid(pitches=13, steps=60)
    return not too_little_torque(j, *values_of(fairing.terms, j, pitch)).any()
