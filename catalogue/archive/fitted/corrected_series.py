"""The curves of an estimated series, for one blade number, once the company has tested some of its propellers.

Each estimated group, and each tested area ratio between them, gets a corrected estimate. Within the tests' own reach
the same terms are stored once more, as `fitted`, so that nothing jumps where the one gives way to the other.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from sqlalchemy import Connection

from catalogue.archive.fitted.expected import curves_from, shares
from catalogue.archive.fitted.fits import NewCurve, OpenWaterTest, source_columns
from catalogue.errors import CatalogueError
from catalogue.hydro.fitting.automatic import reach_of_group
from catalogue.hydro.fitting.correction import Correction
from catalogue.hydro.fitting.fairing import (
    UNPHYSICAL,
    Fairing,
    Points,
    Reach,
    is_physical,
    pooled,
    share_above,
    values_of,
)
from catalogue.hydro.ittc import drag_correction, model_drag
from catalogue.store.database import rows
from catalogue.store.regressions import Regression
from catalogue.vocabulary import CORRECTED

_SURPRISING = 1.5
"""How far a test may lie from the estimate without a note, in half-widths of its band."""


class CorrectedSeries:
    """`estimates` are the curves of the seeded groups in order of area, and `groups` has the tests by area ratio."""

    def __init__(
        self, connection: Connection, estimates: Sequence[Regression], groups: dict[float, list[OpenWaterTest]]
    ) -> None:
        self._estimates, self._groups = estimates, groups
        self._series, self._blades = estimates[0].series, estimates[0].blades_min
        sql = "SELECT solidity_factor, thickness_over_d FROM subseries WHERE series = :series AND blades = :blades"
        (self._section,) = rows(connection, sql, series=self._series, blades=self._blades)
        self._used = {area: [self._at_the_estimates_scale(test) for test in tests] for area, tests in groups.items()}
        every = pooled([points for tests in self._used.values() for points in tests])
        area_of_point = np.concatenate([np.full_like(p.j, area) for area, tests in self._used.items() for p in tests])
        self._furthest = float(np.max((every.j / every.pitch_ratio)[np.isfinite(every.kt)]))
        self._curves = partial(curves_from, estimates, self._blades)
        correction = self._correction = Correction.learnt(self._curves, every, area_of_point)
        areas = sorted({*groups, *(estimate.area_ratio_min for estimate in estimates)})
        self._terms = {area: correction.at_area(area, self._reach(area)) for area in areas}

    def estimates(self) -> list[NewCurve]:
        """Return the corrected estimates, which cover what the seeded ones do."""
        tests, curves = [test for group in self._groups.values() for test in group], []
        for area, terms in self._terms.items():
            if self._estimates[0].area_ratio_min <= area <= self._estimates[-1].area_ratio_max:
                (low, high), reach = self._estimated_pitches(area), self._reach(area)
                row = {"series": self._series, "blades": self._blades, "area_ratio": area, "basis": "estimated"}
                row |= {"label": f"Z{self._blades} {area!r} corrected estimate", "method": CORRECTED}
                row |= source_columns(tests)
                row |= {"pitch_ratio_min": low, "pitch_ratio_max": high, "j_max": float(reach.j_max.max())}
                curves.append(NewCurve(row | {"reynolds": self.reynolds(area)}, None, terms + reach.terms(1)))
        return curves

    def through_tests(self, area: float) -> tuple[Fairing, Points]:
        """Return the fit at a tested area ratio, and the points as it took them."""
        points = pooled(self._used[area])
        fairing = self._correction.through(points, self._terms[area])
        if not is_physical(fairing):
            raise CatalogueError(UNPHYSICAL)
        return fairing, points

    def greatest_change(self) -> float:
        """Return the greatest change in KT, anywhere that the estimate holds."""
        changes = [0.0]
        for area, terms in self._terms.items():
            nodes = self._reach(area).nodes()
            estimated = self._curves(np.full_like(nodes.j, area), nodes.pitch_ratio).kt(nodes.j)
            changes.append(np.abs(values_of(terms, *nodes).kt - estimated).max())
        return float(max(changes))

    def surprises(self) -> list[str]:
        """Return notes on tests that lie well outside the estimate's band, as one filed under a wrong name would."""
        notes = []
        for area, tests in self._groups.items():
            for test, points in zip(tests, self._used[area], strict=True):
                curves = self._curves(np.full_like(points.j, area), points.pitch_ratio)
                for label, measured, estimated, half_width in zip(
                    ("KT", "KQ"), points.values, curves.at(points.j), curves.uncertainty(points.j), strict=True
                ):
                    if np.nanmean(np.abs(measured - estimated) / half_width) > _SURPRISING:
                        notes.append(
                            f"{test.title}: {label} lies {share_above(measured, estimated):+.0%} from the estimate, "
                            "well outside its band. Check this test: it corrects its neighbours too."
                        )
        return notes

    def reynolds(self, area: float) -> float | None:
        """Return the estimate's Reynolds number, which the corrected curves stand for as well."""
        known = [estimate.reynolds for estimate in self._estimates if estimate.reynolds]
        areas = [estimate.area_ratio_min for estimate in self._estimates if estimate.reynolds]
        return float(np.interp(area, areas, known)) if known else None

    def _at_the_estimates_scale(self, test: OpenWaterTest) -> Points:
        """A test that states no Reynolds number is taken to have the estimate's."""
        points, area = test.usable, test.propeller["area_ratio"]
        theirs, ours = test.conditions.reynolds, self.reynolds(area)
        if theirs is None or ours is None or None in self._section:
            return points
        solidity = self._section.solidity_factor * area
        thickness = self._section.thickness_over_d * self._blades / solidity
        drag_lost = model_drag(theirs, thickness) - model_drag(ours, thickness)
        more_thrust, more_torque = drag_correction(drag_lost, points.pitch_ratio, solidity)
        return replace(points, kt=points.kt + more_thrust, kq=points.kq + more_torque)

    def _estimated_pitches(self, area: float) -> tuple[float, float]:
        around = [e for e, share in zip(self._estimates, shares(self._estimates, np.array(area)), strict=True) if share]
        return max(e.pitch_ratio_min for e in around), min(e.pitch_ratio_max for e in around)

    def _reach(self, area: float) -> Reach:
        """A corrected curve runs from rest to wherever the estimate or any test goes."""
        tested = reach_of_group(pooled(self._used[area])).pitch_ratio.tolist() if area in self._used else []
        every = [*self._estimated_pitches(area), *tested]
        pitches = np.unique([min(every), max(every)])
        estimated = self._curves(np.full_like(pitches, area), pitches).j_max
        return Reach(pitches, np.zeros_like(pitches), np.maximum(estimated, self._furthest * pitches))
