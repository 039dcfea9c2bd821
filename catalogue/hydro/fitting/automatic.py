"""The fit that tests get unasked: the curve expected of such a propeller, plus the departure that the points bear out.

Among the points the points decide. In a gap the curve keeps the expected shape, and its band grows. A nozzle's share of
the thrust is fitted in the same way. docs/fitting.md has the method and how well it does.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.fitting.fairing import (
    J_DEGREE,
    Fairing,
    Nodes,
    NozzleFit,
    Points,
    Reach,
    WeakSpot,
    band_surface,
    curve_surface,
    nonzero_terms,
    nozzle_values,
    residuals_of,
    spread,
    values_of,
)
from catalogue.hydro.fitting.least_squares import find_outliers
from catalogue.hydro.fitting.plausibility import too_little_torque
from catalogue.hydro.fitting.posterior import Posterior, Tests, infer, offsets_of
from catalogue.hydro.openwater import COEFFICIENTS, Coefficient, Pair
from catalogue.hydro.polynomials import Term, evaluate
from catalogue.vocabulary import AUTOMATIC

HALF_WIDTH = 1.96
"""The 95 % band, in standard deviations."""
_WEAK_IN_A_TEST, _WEAK_IN_A_GROUP = 0.02, 0.03
"""A curve is weakly supported where the half-width of KT is more than this share of the thrust expected at rest."""

# Standard deviations of the ways in which a propeller departs from the expected curve.
_IN_J = np.array([0.18, 0.19, 0.023, 0.008, 0.003])
"""These go with Chebyshev polynomials from rest to about zero thrust, over the value at rest."""
_SCALE = 0.1
"""This one is in proportion to the value itself."""
_IN_PITCH, _PITCH_UNIT = np.array([1, 0.5, 0.04, 0.027]), 0.4
"""Each of those changes with pitch: factors for the powers of the distance from the middle pitch, over the unit."""

_MOST_AT_ONCE = 100_000
_MOST_OF_A_TEST_IN_A_GROUP = 200
Expected = Callable[[Array], Pair]
"""KT and KQ as polynomials in J, for each of some pitch ratios."""
ExpectedNozzle = Callable[[Array], Array]
"""KTN as a polynomial in J, for each of some pitch ratios."""
_STORED_DEGREE = 6
"""KTN has the degree in J of the published nozzles, whose shape a quartic would cut short."""
_FEWEST_VALUES = 3
_LEAST_SPAN = 0.5
"""KTN must be measured over this share of the curve's range of J."""


class Prior(NamedTuple):
    """A prior has, at some places, the expected value, that at rest, and a column for each shape of departure."""

    value: Array
    at_rest: Array
    shapes: Array


def fair_tests(tests: Sequence[Points], expected: Pair) -> list[Fairing | None]:
    """Return a fit for each test by itself, or None where that is not physical. `expected` has a polynomial for each.

    Tests of one length are fitted together, which for thousands of them is far quicker.
    """
    by_length = defaultdict(list)
    for place, test in enumerate(tests):
        by_length[len(test.j)].append(place)
    fairings: dict[int, Fairing | None] = {}
    for length, places in by_length.items():
        step = max(_MOST_AT_ONCE // max(length, 200), 1)
        for some in (places[start : start + step] for start in range(0, len(places), step)):
            theirs = Pair(expected.kt[:, some, None], expected.kq[:, some, None])
            fairings.update(zip(some, _fair_alike([tests[place] for place in some], theirs), strict=True))
    return [fairings[place] for place in range(len(tests))]


def fair_group(points: Points, expected: Expected, reach: Reach | None = None) -> Fairing:
    """Return one fit in J and P/D through pooled tests, over their own reach unless another is given."""
    reach, sample = reach or reach_of_group(points), thinned(points)
    nodes, used = reach.nodes(), points.take(sample)
    middle = (used.pitch_ratio.min() + used.pitch_ratio.max()) / 2
    noise: dict[str, float] = {}
    terms, weak_spot = [], None
    for of in COEFFICIENTS:
        at_points, at_nodes = (
            _across_pitches(prior_at(where, expected(where.pitch_ratio).of(of)), where.pitch_ratio - middle)
            for where in (Nodes(used.j, used.pitch_ratio), nodes)
        )
        posterior = learn(used, of, at_points)
        values = at_nodes.value + posterior.mean(at_nodes.shapes)
        half_widths = HALF_WIDTH * np.sqrt(posterior.variance(at_nodes.shapes))
        terms += terms_at_nodes(of, nodes, values, half_widths)
        noise[of] = float(posterior.noise)
        if of == "kt":
            (weak_spot,) = _weak_spots(nodes, values, half_widths, _WEAK_IN_A_GROUP * at_nodes.at_rest)
    return replace(group_fairing(AUTOMATIC, terms, reach, points, noise), weak_spot=weak_spot)


def with_nozzle(fairing: Fairing, points: Points, expected: ExpectedNozzle) -> Fairing:
    """Add terms for KTN to a fit of KT and KQ, over the same reach. A fit of open points stays as it is."""
    if points.ktn is None:
        return fairing
    known = np.isfinite(points.ktn)
    measured = points.take(known)
    used, nodes = measured.take(thinned(measured)), fairing.reach.nodes()
    middle = (used.pitch_ratio.min() + used.pitch_ratio.max()) / 2

    def prior(where: Nodes) -> Prior:
        return _across_pitches(prior_at(where, expected(where.pitch_ratio)), where.pitch_ratio - middle)

    at_points, at_nodes = prior(Nodes(used.j, used.pitch_ratio)), prior(nodes)
    tests = _offset_tests(used, used.nozzle)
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


def too_few_values(points: Points) -> str | None:
    """Return what one ducted test lacks for a curve of KTN, if anything."""
    low, high = points.j_range()
    measured = np.unique(points.j[np.isfinite(points.nozzle)])
    needed, span = min(_FEWEST_VALUES, points.distinct_j()), _LEAST_SPAN * (high - low)
    if len(measured) >= needed and np.ptp(measured) >= span - 1e-9:
        return None
    found = f"{len(measured)}, over {np.ptp(measured):.3g}" if len(measured) else "none"
    return f"KTN is needed at {needed} values of J or more, over {span:.3g} in J (half the test), and it has {found}"


def band_of_chosen(terms: list[Term], reach: Reach, points: Points, expected: Expected) -> list[Term]:
    """Return the band of a fit that someone chose: that of the automatic fit, plus however far the two lie apart."""
    nodes, automatic = reach.nodes(), fair_group(points, expected, reach).terms
    chosen, usual = values_of(terms, *nodes), values_of(automatic, *nodes)
    half_widths = values_of(automatic, *nodes, ("kt_uncertainty", "kq_uncertainty"))
    band_terms = []
    for of in COEFFICIENTS:
        band = np.hypot(half_widths.of(of), 1.5 * (chosen.of(of) - usual.of(of)))
        # No polynomial follows a band that closes at one pitch ratio without rippling at the others.
        by_pitch = band.reshape(len(np.unique(nodes.pitch_ratio)), -1)
        band = np.hypot(by_pitch, 0.2 * np.ptp(by_pitch, axis=0)).ravel()
        band_terms += nonzero_terms(f"{of}_uncertainty", band_surface(nodes, band))
    return band_terms


def learn(points: Points, of: Coefficient, prior: Prior) -> Posterior:
    """Infer from pooled tests how KT or KQ departs from the prior."""
    measured = points.values.of(of)
    return infer(prior.shapes, measured - prior.value, prior.at_rest.mean(), tests=_offset_tests(points, measured))


def _offset_tests(points: Points, measured: Array) -> Tests | None:
    """Only where there are several tests can one be said to read high or low."""
    return Tests(points.test, measured) if points.test is not None and np.ptp(points.test) > 0 else None


def reach_of_group(points: Points) -> Reach:
    """Return, at every pitch ratio, the range of J over P/D that any of the tests covers."""
    least, greatest = replace(points, j=points.j / points.pitch_ratio).j_range()
    pitches = np.unique([points.pitch_ratio.min(), points.pitch_ratio.max()])
    return Reach(pitches, least * pitches, greatest * pitches)


def thinned(points: Points) -> Index:
    """Pick evenly spread points of each test, so that a long one neither outvotes others nor fills memory."""
    counts = [len(points.j)] if points.test is None else np.bincount(points.test).tolist()
    starts = np.cumsum([0, *counts[:-1]])
    picks = [np.linspace(0, count - 1, min(count, _MOST_OF_A_TEST_IN_A_GROUP)).round() for count in counts]
    return np.concatenate([start + pick for start, pick in zip(starts, picks, strict=True)]).astype(int)


def terms_at_nodes(of: Coefficient, nodes: Nodes, values: Array, half_widths: Array) -> list[Term]:
    """Return a curve and its band, which takes in what the polynomial misses of the values."""
    curve = curve_surface(nodes, values)
    band = band_surface(nodes, np.hypot(half_widths, np.abs(curve.values - values).max()))
    return nonzero_terms(of, curve.coefficients) + nonzero_terms(f"{of}_uncertainty", band)


def group_fairing(method: str, terms: list[Term], reach: Reach, points: Points, noise: dict[str, float]) -> Fairing:
    """A point is an outlier against the curve as its own test reads it, high or low."""
    residuals, outliers = residuals_of(terms, points), []
    for of in COEFFICIENTS:
        measured, left = points.values.of(of), residuals.of(of)
        place = np.zeros(len(measured), dtype=int) if points.test is None else points.test
        offsets = offsets_of(left, Tests(place, np.nan_to_num(measured)), noise[of])
        unknowns = J_DEGREE + len(offsets)
        outliers.append(find_outliers(measured, left - offsets[place] * measured, leverage=0.0, unknowns=unknowns))
    return Fairing(method, terms + reach.terms(1), reach, residuals, Pair(*outliers))


def _weak_spots(nodes: Nodes, kt: Array, half_widths: Array, limit: Array) -> list[WeakSpot | None]:
    """Return each curve's least supported place with thrust, if that is weak."""
    share = np.atleast_2d(np.where(kt >= 0, half_widths / limit, 0))
    worst = share.argmax(axis=-1)[:, None]
    spots = np.hstack([np.take_along_axis(np.atleast_2d(part), worst, -1) for part in (*nodes, half_widths)])
    return [
        WeakSpot(*spot) if weak else None for spot, weak in zip(spots.tolist(), share.max(axis=-1) > 1, strict=True)
    ]


class _Fit(NamedTuple):
    """KT or KQ of tests of one length, with a row for each."""

    curve: Array
    band: Array
    values: Array
    residuals: Array
    outliers: NDArray[Any]
    weak_spots: list[WeakSpot | None]


def _fair_alike(tests: list[Points], expected: Pair) -> list[Fairing | None]:
    j, kt, kq = (np.array([getattr(test, name) for test in tests]) for name in ("j", "kt", "kq"))
    pitch = np.array([test.pitch_ratio[:1] for test in tests])
    ends = np.array([test.j_range() for test in tests])
    node_j = spread(ends[:, 0], ends[:, 1], 25)
    at_points, nodes = Nodes(j, pitch), Nodes(node_j, np.broadcast_to(pitch, node_j.shape))
    thrust, torque = _fit_alike(at_points, kt, expected.kt, nodes), _fit_alike(at_points, kq, expected.kq, nodes)
    # A nozzle's share is fitted later, and is as yet unknown.
    ktn = np.array([[0.0 if test.ktn is None else np.nan] for test in tests])
    unphysical = too_little_torque(nodes.j, thrust.values, torque.values, ktn).sum(axis=-1)

    def fairing(row: int) -> Fairing:
        terms = nonzero_terms("kt", thrust.curve[row]) + nonzero_terms("kt_uncertainty", thrust.band[row])
        terms += nonzero_terms("kq", torque.curve[row]) + nonzero_terms("kq_uncertainty", torque.band[row])
        return Fairing(
            method=AUTOMATIC,
            terms=terms,
            reach=Reach(pitch[row], ends[row, :1], ends[row, 1:]),
            residuals=Pair(thrust.residuals[row], torque.residuals[row]),
            outliers=Pair(thrust.outliers[row], torque.outliers[row]),
            weak_spot=thrust.weak_spots[row],
        )

    return [None if unphysical[row] else fairing(row) for row in range(len(tests))]


def _fit_alike(where: Nodes, measured: Array, expected: Array, nodes: Nodes) -> _Fit:
    at_points, at_nodes = prior_at(where, expected), prior_at(nodes, expected)
    departure = measured - at_points.value
    free = _speak_for_themselves(where.j, departure, at_points.shapes)
    posterior = infer(at_points.shapes, departure, expected[0, :, 0], free=free)
    values = at_nodes.value + posterior.mean(at_nodes.shapes)
    residuals = departure - posterior.mean(at_points.shapes)
    half_widths = HALF_WIDTH * np.sqrt(posterior.variance(at_nodes.shapes) + _lack_of_fit(residuals))
    leverage = np.where(np.isfinite(measured), posterior.leverage(at_points.shapes), 0)
    return _Fit(
        curve=curve_surface(nodes, values).coefficients,
        band=band_surface(nodes, half_widths),
        values=values,
        residuals=residuals,
        outliers=find_outliers(measured, residuals, leverage=leverage, unknowns=leverage.sum(axis=-1, keepdims=True)),
        weak_spots=_weak_spots(nodes, values, half_widths, _WEAK_IN_A_TEST * at_nodes.at_rest),
    )


def _lack_of_fit(residuals: Array) -> Array:
    """Return the variance that neighbouring residuals share. It is a shape that the fit misses at any count."""
    shared = np.nansum(residuals[:, 1:] * residuals[:, :-1], axis=-1, keepdims=True)
    return np.asarray(np.maximum(shared, 0) / np.isfinite(residuals).sum(axis=-1, keepdims=True))


def prior_at(where: Nodes, expected: Array) -> Prior:
    """`expected` has the polynomial of each place, or of each row of places."""
    value = evaluate(expected, where.j)
    at_rest = np.broadcast_to(expected[0], value.shape)
    bent = at_rest[..., None] * _IN_J * chebvander(2 * where.j / (1.1 * where.pitch_ratio) - 1, J_DEGREE)
    return Prior(value, at_rest, np.concatenate([bent, _SCALE * value[..., None]], axis=-1))


def _speak_for_themselves(j: Array, departure: Array, shapes: Array) -> Mask:
    """Mark the tests so full, and so clearly of their own shape, that the expected curve should not draw on them.

    They have ten values or more and no gap, and least squares find the highest term at four standard errors.
    """
    known = np.isfinite(departure)
    count = known.sum(axis=-1)
    in_order = np.sort(np.where(known, j, np.nan), axis=-1)
    widest_gap = np.nanmax(np.diff(in_order, axis=-1), axis=-1)
    is_full = (count >= 10) & (widest_gap <= 0.15 * (np.nanmax(in_order, axis=-1) - in_order[:, 0]))
    departure = np.where(known, departure, 0)
    orthogonal = np.linalg.qr(np.where(known[..., None], shapes[..., : J_DEGREE + 1], 0)).Q
    explained = (departure[:, None, :] @ orthogonal)[:, 0]
    variance = ((departure**2).sum(axis=-1) - (explained**2).sum(axis=-1)) / np.maximum(count - J_DEGREE - 1, 1)
    return np.asarray(is_full & (explained[:, -1] ** 2 > 4**2 * variance))


def _across_pitches(prior: Prior, from_middle: Array) -> Prior:
    powers = _IN_PITCH * (from_middle / _PITCH_UNIT)[:, None] ** np.arange(len(_IN_PITCH))
    return prior._replace(shapes=(prior.shapes[:, :, None] * powers[:, None, :]).reshape(len(powers), -1))
