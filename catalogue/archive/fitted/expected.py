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
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.regressions import Regression

_CONTINUED = 0.2
"""An estimate is smooth enough to be continued this far in pitch ratio. Stretching it instead would lose its drag."""


class Expectations:
    """The curves that guide a fit. Only seeded ones count, so that it never depends on what else was imported."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._in_a_nozzle = cache(partial(regressions.ducted_publication, connection))
        self._curve = cache(partial(regressions.by_number, connection))

    def read_for(self, propellers: Sequence[Record]) -> None:
        """Read now what is expected of these, so that their fits need no database."""
        for propeller in propellers:
            self._guides(propeller)

    def estimates_of(self, series: str, blades: int) -> list[Regression]:
        """Return the estimates of the series' groups, in order of area."""
        return [self._curve(number) for number in self._estimate_ids.get((series, blades), [])]

    def of_group(self, propeller: Record) -> Expected:
        curves = partial(curves_from, self._guides(propeller), propeller["blades"])
        return lambda pitch: curves(np.full_like(pitch, propeller["area_ratio"]), pitch).polynomials

    def of_nozzle(self, propeller: Record) -> ExpectedNozzle:
        """An open propeller is expected to have zero."""

        def polynomials(pitch: Array) -> Array:
            area = np.full_like(pitch, propeller["area_ratio"])
            nozzle = curves_from(self._guides(propeller), propeller["blades"], area, pitch).nozzle
            return np.zeros((NOZZLE_DEGREE + 1, pitch.size)) if nozzle is None else nozzle

        return polynomials

    def of_tests(self, propellers: Sequence[Record], pitch: Array) -> Pair:
        """Return a polynomial for each propeller at its pitch ratio."""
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
        if its_own := self._estimate_ids.get(propeller["id"]):
            return [self._curve(its_own[0])]
        of_series = self.estimates_of(propeller["series"], propeller["blades"]) if propeller["systematic"] else []
        return of_series or [self._widest]

    @cached_property
    def _estimate_ids(self) -> dict[int | tuple[str, int], list[int]]:
        """Return them by propeller, or by series and blade number. To read all their terms takes longer than a fit."""
        sql = """SELECT id, propeller_id, series, blades_min FROM regression
                 WHERE seeded AND basis = 'estimated' ORDER BY area_ratio_min, id"""
        found = defaultdict(list)
        for curve in rows(self._connection, sql):
            found[curve.propeller_id or (curve.series, curve.blades_min)].append(curve.id)
        return found

    @cached_property
    def _widest(self) -> Regression:
        return regressions.widest_publication(self._connection)


def curves_from(guides: Sequence[Regression], blades: int, area: Array, pitch: Array) -> Curves:
    """Interpolate linearly between guides, which are in order of area, and hold the outermost ones beyond them."""
    total = WeightedSum(J_DEGREE, area.size)
    for guide, weight in zip(guides, shares(guides, area), strict=True):
        if (some := np.flatnonzero(weight)).size:
            curves = _continued(guide, blades, area[some], pitch[some])
            total.add(some, curves, weight=weight[some], band_weight=weight[some])
    return total.curves(scaled=False)


def shares(guides: Sequence[Regression], area: Array) -> Array:
    """Return a row for each guide, with its weight at each area ratio."""
    knots = [guide.area_ratio_min for guide in guides]
    return np.array([np.interp(area, knots, row) for row in np.eye(len(guides))])


def _continued(guide: Regression, blades: int, area: Array, pitch: Array) -> Curves:
    """An estimate's curves are continued a little past its range of pitch; its band and limits are not."""
    curves = guide.nearest_curves(blades, area, pitch, degree=J_DEGREE)
    if guide.basis != "estimated":
        return curves
    continued = guide.nearest_curves(blades, area, pitch, degree=J_DEGREE, beyond=_CONTINUED)
    return replace(curves, polynomials=continued.polynomials)
