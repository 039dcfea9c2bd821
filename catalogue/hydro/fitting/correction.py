"""A series' estimate, corrected by tests on some of its propellers.

The estimate's error is taken as smooth in J, pitch and area, and as large as the estimate's own band says. So the
correction passes through the tests, fades away from them, and leaves the estimate and its band far from any.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.fitting import automatic
from catalogue.hydro.fitting.automatic import HALF_WIDTH, Prior
from catalogue.hydro.fitting.fairing import Fairing, Nodes, Points, Reach
from catalogue.hydro.fitting.posterior import Posterior
from catalogue.hydro.openwater import COEFFICIENTS, Coefficient
from catalogue.hydro.polynomials import Term
from catalogue.vocabulary import CORRECTED

PITCH_REACH, AREA_REACH = 0.35, 0.25
"""This far from a test, the estimate's error still has a correlation of 0.6 with that at the test."""
_LEAST_BAND = 0.2
"""This share of the estimate's band stays even at a test, which is one model in one tank and not the whole series."""

Estimate = Callable[[Array, Array], Curves]
"""The curves with their bands, for each of some area and pitch ratios."""


@dataclass(frozen=True)
class Correction:
    """The error is a sum of bumps, centred on a grid of these area and pitch ratios."""

    estimate: Estimate
    areas: Array
    pitches: Array
    posteriors: dict[Coefficient, Posterior]

    @classmethod
    def learnt(cls, estimate: Estimate, points: Points, area: Array) -> "Correction":
        """Learn the correction from pooled tests. `area` is the area ratio of each point."""
        sample = automatic.thinned(points)
        points, area = points.take(sample), area[sample]
        blank = cls(estimate, _centres(area, AREA_REACH), _centres(points.pitch_ratio, PITCH_REACH), {})
        where = Nodes(points.j, points.pitch_ratio)
        return replace(
            blank, posteriors={of: automatic.learn(points, of, blank._prior(of, area, where)) for of in COEFFICIENTS}
        )

    def at_area(self, area: float, reach: Reach) -> list[Term]:
        """Return the corrected curves of one area ratio with their bands, as terms that hold over the reach."""
        nodes, terms = reach.nodes(), []
        areas = np.full_like(nodes.j, area)
        as_estimated = self.estimate(areas, nodes.pitch_ratio).uncertainty(nodes.j)
        for of, posterior in self.posteriors.items():
            prior = self._prior(of, areas, nodes)
            correction = posterior.mean(prior.shapes)
            left = np.sqrt(posterior.variance(prior.shapes))
            share_left = np.minimum(left / np.linalg.norm(prior.shapes, axis=-1), 1)
            # A test that departs much widens the prior everywhere, yet tells nothing of propellers far from it.
            widest = np.hypot(as_estimated.of(of), correction)
            half_widths = np.clip(HALF_WIDTH * left, share_left * as_estimated.of(of), widest)
            half_widths = np.hypot(half_widths, _LEAST_BAND * as_estimated.of(of))
            terms += automatic.terms_at_nodes(of, nodes, prior.value + correction, half_widths)
        return terms

    def through(self, points: Points, terms: list[Term]) -> Fairing:
        """Return the terms of `at_area` as the fit of the tests with that area ratio."""
        noise: dict[str, float] = {of: float(posterior.noise) for of, posterior in self.posteriors.items()}
        return automatic.group_fairing(CORRECTED, terms, automatic.reach_of_group(points), points, noise)

    def _prior(self, of: Coefficient, area: Array, where: Nodes) -> Prior:
        curves = self.estimate(area, where.pitch_ratio)
        expected, midway = curves.polynomials.of(of), Nodes(where.pitch_ratio / 2, where.pitch_ratio)
        usual = np.linalg.norm(automatic.prior_at(midway, expected).shapes, axis=-1)
        to_its_band = curves.uncertainty(midway.j).of(of) / HALF_WIDTH / usual
        prior = automatic.prior_at(where, expected)
        in_pitch, in_area = _bumps(where.pitch_ratio, self.pitches, PITCH_REACH), _bumps(area, self.areas, AREA_REACH)
        shapes = np.einsum("n,nj,np,na->njpa", to_its_band, prior.shapes, in_pitch, in_area)
        return prior._replace(shapes=shapes.reshape(len(area), -1))


def _centres(tested: Array, reach: float) -> Array:
    step = 0.8 * reach
    steps = np.ceil(np.ptp(tested) / 2 / step) + 2
    return np.asarray((tested.min() + tested.max()) / 2 + step * np.arange(-steps, steps + 1))


def _bumps(values: Array, centres: Array, reach: float) -> Array:
    """Scale the bumps so that the product of two rows is exp(−d²/2·reach²), for values d apart among the centres."""
    density = (centres[1] - centres[0]) / reach * np.sqrt(2 / np.pi)
    return np.asarray(np.sqrt(density) * np.exp(-(((values[:, None] - centres) / reach) ** 2)))
