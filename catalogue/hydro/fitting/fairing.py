"""Faired curves through measured points: polynomials for one test or for a group, or Lerbs' method for a group."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.fitting.least_squares import as_terms, design_matrix, fit_terms
from catalogue.hydro.fitting.lerbs import EquivalentProfile, Polar
from catalogue.hydro.fitting.plausibility import too_little_torque
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.hydro.polynomials import Term, TermPair, evaluate

USUAL_DEGREE = 4
LINEAR_SPAN = 0.2
"""Torque is far from linear in pitch, so two pitch ratios define a group only when they are this close."""


@dataclass(frozen=True)
class Points:
    """`values` holds KT and KQ, with NaN where a point has only the other."""

    j: Array
    pitch_ratio: Array
    values: Array

    def j_range(self, pitch_ratio: float) -> tuple[float, float]:
        """Where both KT and KQ were measured at this pitch."""
        mine = [self.j[(self.pitch_ratio == pitch_ratio) & np.isfinite(row)] for row in self.values]
        if min(map(len, mine)) == 0 or (low := max(map(np.min, mine))) >= (high := min(map(np.max, mine))):
            raise CatalogueError("A curve needs KT and KQ over a common range of J, each at two values of J or more.")
        return float(low), float(high)


@dataclass(frozen=True)
class Fairing:
    """`residuals` are measured less faired, and like `outliers` have a row for KT and one for KQ."""

    method: str
    terms: list[Term]
    pitch_range: tuple[float, float]
    j_range: tuple[float, float]
    residuals: Array
    outliers: Mask
    minimum_drag: float | None = None

    @property
    def rms(self) -> tuple[float, float]:
        kt, kq = np.sqrt(np.nanmean(self.residuals**2, axis=1))
        return float(kt), float(kq)


def polynomial_fairing(points: Points, degree: int | None = None) -> Fairing:
    """Least squares in J, and in P/D if there are several. Unless given, the degree is the highest that is sound."""
    pitches = np.unique(points.pitch_ratio)
    if len(pitches) == 2 and np.ptp(pitches) > LINEAR_SPAN + 1e-9:
        raise CatalogueError(
            f"A polynomial in P/D needs three pitch ratios, or two within {LINEAR_SPAN:g}. Try --method lerbs."
        )
    ranges = np.array([points.j_range(pitch) for pitch in pitches])
    fewest = min(
        len(np.unique(points.j[(points.pitch_ratio == p) & np.isfinite(v)])) for p in pitches for v in points.values
    )
    if degree is not None and degree >= fewest:
        raise CatalogueError(f"Degree {degree} needs {degree + 1} values of J in each test, and one has {fewest}.")
    highest = min(USUAL_DEGREE if len(pitches) == 1 else 3, fewest - 1 if fewest <= 3 else fewest - 2)
    for j_degree in range(highest, 0, -1) if degree is None else [degree]:
        fairing = _least_squares(points, j_degree, pitches, ranges)
        if _physical(fairing, pitches, ranges):
            return fairing
    raise CatalogueError("The polynomial through these points would be more efficient than an actuator disc.")


def lerbs_fairing(
    points: Points, profile: EquivalentProfile, pitch_factor: float, pitch_range: tuple[float, float]
) -> Fairing:
    """Section 4 of Lindgren & Bjärne (1967). `pitch_factor` turns the nominal pitch into that at 0.75R.

    A faired curve runs as far in J as the points reach in angle of attack, and is stored as a polynomial.
    """
    both = np.isfinite(points.values).all(axis=0)
    polar = Polar.fit(profile, points.j[both], pitch_factor * points.pitch_ratio[both], *points.values[:, both])
    pitches, samples, ranges = np.unique(np.linspace(*pitch_range, 7)), [], []
    for pitch in pitches:
        j = np.linspace(0, past_zero_thrust(pitch), 400)
        local = np.full_like(j, pitch * pitch_factor)
        kt, kq = profile.open_water(j, local, polar.lift, polar.drag)
        attack = profile.lift_and_drag(j, local, kt, kq)[0]
        reached = (attack >= polar.lift.domain[0] - 0.002) & (attack <= polar.lift.domain[1] + 0.002)
        if reached.sum() < 20:
            raise CatalogueError(f"The points do not reach the angles of attack of pitch ratio {pitch:.3g}.")
        samples.append(np.array([j, local / pitch_factor, kt, kq])[:, reached])
        ranges.append([j[reached][0], j[reached][-1]])
    faired = np.hstack(samples)
    stored = _least_squares(Points(faired[0], faired[1], faired[2:]), USUAL_DEGREE, pitches, np.array(ranges))
    if not _physical(stored, pitches, np.array(ranges)):
        raise CatalogueError("Lerbs' method gives these points a curve more efficient than an actuator disc.")
    residuals = points.values - _values(stored.terms, points.j, points.pitch_ratio)
    rows = [
        _outliers(values, left, np.zeros(len(left)), 5) for values, left in zip(points.values, residuals, strict=True)
    ]
    return replace(
        stored, method="lerbs", residuals=residuals, outliers=np.array(rows), minimum_drag=polar.minimum_drag
    )


def _least_squares(points: Points, j_degree: int, pitches: Array, ranges: Array) -> Fairing:
    pitch_degree = min(len(pitches) - 1, 3)
    matrix = design_matrix(points.j, points.pitch_ratio, j_degree, pitch_degree)
    terms, residuals, outliers = [], [], []
    for quantity, values in zip(("kt", "kq"), points.values, strict=True):
        known = np.isfinite(values)
        basis, triangle = np.linalg.qr(matrix[known])
        coefficients = np.linalg.solve(triangle, basis.T @ values[known])
        leverage = np.zeros(len(values))
        leverage[known] = np.einsum("ij,ij->i", basis, basis)
        terms += as_terms(quantity, coefficients, j_degree, pitch_degree)
        residuals.append(values - matrix @ coefficients)
        outliers.append(_outliers(values, residuals[-1], leverage, len(coefficients)))
    for quantity, ends in zip(("j_min", "j_max"), ranges.T, strict=True):
        if np.ptp(ends) > 0:
            terms += fit_terms(quantity, np.zeros_like(pitches), pitches, ends, 0, pitch_degree)
    method = f"polynomial of degree {j_degree} in J" + (f" and {pitch_degree} in P/D" if pitch_degree else "")
    limits = (float(pitches[0]), float(pitches[-1])), (float(ranges.min()), float(ranges.max()))
    return Fairing(method, terms, *limits, np.array(residuals), np.array(outliers))


def _outliers(values: Array, residuals: Array, leverage: Array, unknowns: int) -> Mask:
    """Points that the others, fitted without them, miss by more than chance (Bonferroni, 1 %) and by 1.5 % of the
    range.
    """
    count = np.isfinite(values).sum()
    if (freedom := count - unknowns - 1) < 2:
        return np.zeros(len(values), dtype=bool)
    share = np.maximum(1 - leverage, 1e-9)
    scatter = np.maximum(np.nansum(residuals**2) - residuals**2 / share, 0) / freedom
    unlikely = residuals**2 > stdtrit(freedom, 0.005 / count) ** 2 * scatter * share
    return np.asarray(unlikely & (np.abs(residuals) / share > 0.015 * np.nanmax(np.abs(values))))


def _values(terms: list[Term], j: Array, pitch_ratio: Array) -> Array:
    pair = TermPair(terms, ("kt", "kq"), max(term.j_power for term in terms), 1).collapse(pitch_ratio, 1.0)
    return np.array([evaluate(polynomial, j) for polynomial in pair])


def _physical(fairing: Fairing, pitches: Array, ranges: Array) -> bool:
    between = np.unique(np.linspace(*fairing.pitch_range, 13))
    j = np.linspace(np.interp(between, pitches, ranges[:, 0]), np.interp(between, pitches, ranges[:, 1]), 60)
    return not too_little_torque(j, *_values(fairing.terms, j, between)).any()
