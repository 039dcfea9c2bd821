"""What the catalogue expects of a propeller before it is tested: its estimate, or else the widest published series.

Of a ducted propeller, it expects the published series in a nozzle.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import NOZZLE_DEGREE, Curves, WeightedSum
from catalogue.hydro.fitting.automatic import Expected, ExpectedNozzle
from catalogue.hydro.fitting.fairing import J_DEGREE
from catalogue.hydro.openwater import Pair
from catalogue.store import regressions
from catalogue.store.derived import Record
from catalogue.store.regressions import Regression

_CONTINUED = 0.2
"""An estimate is smooth enough to be continued this far in pitch ratio. Stretching it instead would lose its drag."""


class Expectations:
    """Only seeded curves count, so that a fit never depends on what else the company has imported."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._in_a_nozzle = cache(partial(regressions.ducted_publication, connection))

    def read_for(self, propellers: Sequence[Record]) -> None:
        """Read now what is expected of these, so that their fits need no database."""
        for propeller in {(p["series"], p["blades"], p["ducted"]): p for p in propellers}.values():
            self._guides(propeller)

    def estimates_of(self, series: str, blades: int) -> list[Regression]:
        """Those of the series' groups, in order of area."""
        return [r for r in self._estimates if (r.series, r.blades_min, r.propeller_id) == (series, blades, None)]

    def of_group(self, propeller: Record) -> Expected:
        curves = partial(curves_from, self._guides(propeller), propeller["blades"])
        return lambda pitch: curves(np.full_like(pitch, propeller["area_ratio"]), pitch).polynomials

    def of_nozzle(self, propeller: Record) -> ExpectedNozzle:
        """Zero for an open propeller."""

        def polynomials(pitch: Array) -> Array:
            area = np.full_like(pitch, propeller["area_ratio"])
            nozzle = curves_from(self._guides(propeller), propeller["blades"], area, pitch).nozzle
            return np.zeros((NOZZLE_DEGREE + 1, pitch.size)) if nozzle is None else nozzle

        return polynomials

    def of_tests(self, propellers: Sequence[Record], pitch: Array) -> Pair:
        """A polynomial for each propeller at its pitch ratio."""
        alike = defaultdict(list)
        for place, propeller in enumerate(propellers):
            alike[propeller["blades"], *(guide.id for guide in self._guides(propeller))].append(place)
        area = np.array([propeller["area_ratio"] for propeller in propellers])
        expected = Pair(*np.zeros((2, J_DEGREE + 1, len(propellers))))
        for places in alike.values():
            first = propellers[places[0]]
            curves = curves_from(self._guides(first), first["blades"], area[places], pitch[places])
            expected.kt[:, places], expected.kq[:, places] = curves.polynomials
        return expected

    def _guides(self, propeller: Record) -> list[Regression]:
        if propeller["ducted"]:
            return [self._in_a_nozzle(propeller["blades"])]
        if its_own := [r for r in self._estimates if r.propeller_id == propeller["id"]]:
            return its_own[:1]
        of_series = self.estimates_of(propeller["series"], propeller["blades"]) if propeller["systematic"] else []
        return of_series or [self._widest]

    @cached_property
    def _estimates(self) -> list[Regression]:
        return sorted(regressions.shipped_estimates(self._connection), key=lambda r: r.area_ratio_min)

    @cached_property
    def _widest(self) -> Regression:
        return regressions.widest_publication(self._connection)


def curves_from(guides: Sequence[Regression], blades: int, area: Array, pitch: Array) -> Curves:
    """Linear in area between guides, which are in order of area, and held at the outermost ones."""
    total = WeightedSum(J_DEGREE, area.size)
    for guide, weight in zip(guides, shares(guides, area), strict=True):
        if (some := np.flatnonzero(weight)).size:
            total.add(
                some, _held(guide, blades, area[some], pitch[some]), weight=weight[some], band_weight=weight[some]
            )
    return total.curves(scaled=False)


def shares(guides: Sequence[Regression], area: Array) -> Array:
    """A row for each guide, with its weight at each area ratio."""
    knots = [guide.area_ratio_min for guide in guides]
    return np.array([np.interp(area, knots, row) for row in np.eye(len(guides))])


def _held(guide: Regression, blades: int, area: Array, pitch: Array) -> Curves:
    """An estimate's curves are continued a little past its range of pitch; its band and limits are not."""
    curves = guide.nearest_curves(blades, area, pitch, degree=J_DEGREE)
    if guide.basis != "estimated":
        return curves
    continued = guide.nearest_curves(blades, area, pitch, degree=J_DEGREE, beyond=_CONTINUED)
    return replace(curves, polynomials=continued.polynomials)
