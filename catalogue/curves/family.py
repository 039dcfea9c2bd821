"""The curves of one blade number in a series, or of one propeller, for any area and pitch ratio they cover."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.curves import conventions
from catalogue.curves.conventions import Conventions
from catalogue.curves.scale import NONE, Scale, add_scale_effect
from catalogue.errors import OutOfDateError
from catalogue.hydro.arrays import Array, Index, Mask, Real
from catalogue.hydro.curve_set import EDGE, Curves, WeightedSum
from catalogue.hydro.openwater import Pair
from catalogue.messages import say
from catalogue.store import regressions
from catalogue.store.regressions import Regression
from catalogue.vocabulary import CURVE_BASES

AREA_CURVATURE = 0.8
"""Between fitted groups at areas A₀ and A₁, the band grows by this times (A − A₀)·(A₁ − A) times the value at rest.

That covers what a straight line misses of the middle group in each of MAU's three, and is twice the B-series' need.
"""


class Neighbours(NamedTuple):
    """For each propeller, the places of the regressions below and above its area ratio, if it is `covered`."""

    below: Index
    above: Index
    covered: Mask


class Boxes(NamedTuple):
    """The ranges of some regressions, along the first axis. The other axes broadcast with the propellers'."""

    area_min: Array
    area_max: Array
    pitch_min: Array
    pitch_max: Array

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """Of the regressions that cover the pitch, find the nearest on each side; of equally near ones, the first."""
        has_pitch = (pitch >= self.pitch_min - EDGE) & (pitch <= self.pitch_max + EDGE)
        is_below, is_above = has_pitch & (area >= self.area_min - EDGE), has_pitch & (area <= self.area_max + EDGE)
        distance_below = np.where(is_below, np.maximum(area - self.area_max - EDGE, 0), np.inf)
        distance_above = np.where(is_above, np.maximum(self.area_min - area - EDGE, 0), np.inf)
        covered = np.asarray(is_below.any(axis=0) & is_above.any(axis=0))
        return Neighbours(distance_below.argmin(axis=0), distance_above.argmin(axis=0), covered)


class Answer(NamedTuple):
    """Curves for some propellers. Where one is not `covered`, its curve is extrapolated or meaningless.

    `leading` is the place in the family of the regression that labels each curve: of two that are interpolated, the
    one with the weaker basis. `scaling` is a place in SCALINGS. In all but the curves, a single value stands for all.
    """

    curves: Curves
    covered: Mask
    leading: Index
    scaling: Index
    has_uncertainty: Mask

    def uncertainty(self, j: Real) -> Pair:
        """Return the 95 % half-widths of KT and KQ, or NaN where none is known."""
        return Pair(*(np.where(self.has_uncertainty, half_width, np.nan) for half_width in self.curves.uncertainty(j)))


@dataclass(frozen=True)
class Family:
    """Regressions in order of preference. Between two groups, curves are linear in the area ratio.

    Those `withheld` are the company's, beside a publication. They answer only when asked for by variant or basis.
    """

    series: str
    blades: int
    regressions: Sequence[Regression]
    conventions: Conventions
    withheld: Sequence[Regression] = ()

    @cached_property
    def area_range(self) -> tuple[float, float]:
        return min(r.area_ratio_min for r in self.regressions), max(r.area_ratio_max for r in self.regressions)

    @cached_property
    def pitch_range(self) -> tuple[float, float]:
        return min(r.pitch_ratio_min for r in self.regressions), max(r.pitch_ratio_max for r in self.regressions)

    @cached_property
    def degree(self) -> int:
        return max(1, *(regression.degree for regression in self.regressions))

    @cached_property
    def is_ducted(self) -> bool:
        return any(regression.is_ducted for regression in self.regressions)

    @property
    def is_outdated(self) -> bool:
        """Tell whether any of its curves is, which then refuses to answer. A survey leaves such a family out."""
        return any(r.is_outdated or r.is_ducted != self.is_ducted for r in self.regressions)

    @cached_property
    def _boxes(self) -> Boxes:
        ends = [(r.area_ratio_min, r.area_ratio_max, r.pitch_ratio_min, r.pitch_ratio_max) for r in self.regressions]
        return Boxes(*np.array(ends).reshape(-1, 4).T)

    @cached_property
    def _weakness(self) -> Index:
        return np.array([CURVE_BASES.index(regression.basis) for regression in self.regressions])

    @cached_property
    def _has_uncertainty(self) -> Mask:
        return np.array([regression.has_band for regression in self.regressions])

    def covers(self, area: Array, pitch: Array) -> Mask:
        return self._neighbours_in_range(area, pitch).covered

    def covers_throughout(self, area: Array, pitch: Array) -> bool:
        """Tell whether one regression holds between all the extremes. That is quicker than `covers`, and stricter."""
        boxes = self._boxes
        in_area = (boxes.area_min <= area.min()) & (boxes.area_max >= area.max())
        in_pitch = (boxes.pitch_min <= pitch.min()) & (boxes.pitch_max >= pitch.max())
        return bool((in_area & in_pitch).any())

    def chord_over_d(self, area: Array) -> Array:
        """Return the chord at 0.75R, or NaN where no geometry is known."""
        return np.asarray((self.conventions.solidity_factor or np.nan) * area / self.blades)

    def untested(self, area: Array) -> Mask:
        """Tell where the area lies beyond those that were tested with this blade number."""
        low, high = self.conventions.tested_area_min or 0.0, self.conventions.tested_area_max or np.inf
        return (area < low - EDGE) | (area > high + EDGE)

    def answer(self, area: Array, pitch: Array, scale: Scale | None = None) -> Answer:
        """Return the curves at nominal area and pitch ratios, which are flat arrays of one length."""
        if len(self.regressions) > 1:
            return self._interpolated(area, pitch, scale)
        # A lone regression needs no weighing, which for a million propellers is most of the time.
        curves, scaling = self._curves_of(self.regressions[0], area, pitch, scale)
        covered = np.array([True]) if self.covers_throughout(area, pitch) else self.covers(area, pitch)
        return Answer(curves, covered, np.array([0]), np.atleast_1d(scaling), self._has_uncertainty)

    def _interpolated(self, area: Array, pitch: Array, scale: Scale | None) -> Answer:
        """Across a gap, each neighbour is taken at its near edge, and the weights are linear in the area ratio."""
        boxes, (below, above, covered) = self._boxes, self.neighbours(area, pitch)
        gap_start, gap_end = boxes.area_max[below], boxes.area_min[above]
        in_gap = gap_end - gap_start > EDGE
        share_above = (area - gap_start) / np.where(in_gap, gap_end - gap_start, np.inf)
        band_below = self._has_uncertainty[below]
        band_above = np.where(in_gap, self._has_uncertainty[above], band_below)

        total, scaling = WeightedSum(self.degree, area.size), np.full(area.size, NONE)
        for place in {*below.tolist(), *above[in_gap].tolist()}:
            served = np.flatnonzero((below == place) | (in_gap & (above == place)))
            its_area = np.where(in_gap, np.clip(area, boxes.area_min[place], boxes.area_max[place]), area)[served]
            weight = np.where(below == place, 1 - share_above, share_above)[served]
            its_scale = scale and scale.take(served)
            curves, applied = self._curves_of(self.regressions[place], its_area, pitch[served], its_scale)
            # A neighbour that states no band is not thereby exact: the other's band then counts in full.
            band_weight = np.where((band_below & band_above)[served], np.abs(weight), 1.0)
            total.add(served, curves, weight=weight, band_weight=band_weight)
            scaling[served] = np.maximum(scaling[served], applied)

        leading = np.where(in_gap & (self._weakness[above] > self._weakness[below]), above, below)
        has_band = band_below | band_above
        is_fitted = has_band & (self._weakness[leading] == CURVE_BASES.index("fitted"))
        total.widen(np.where(in_gap & is_fitted, AREA_CURVATURE * np.abs((area - gap_start) * (gap_end - area)), 0.0))
        return Answer(total.curves(scaled=scale is not None), covered, leading, scaling, has_band)

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """Outside the range, extrapolation continues the groups that hold next to its edge."""
        below, above, covered = found = self._neighbours_in_range(area, pitch)
        if covered.all():
            return found
        low, high = self.area_range
        inset = min(10 * EDGE, (high - low) / 2)
        edge = self._neighbours_in_range(np.clip(area, low + inset, high - inset), np.clip(pitch, *self.pitch_range))
        return Neighbours(np.where(covered, below, edge.below), np.where(covered, above, edge.above), covered)

    def _neighbours_in_range(self, area: Array, pitch: Array) -> Neighbours:
        """The ratios are flat, or the two sides of a grid."""
        each = (slice(None), *[None] * max(area.ndim, pitch.ndim, 1))
        return Boxes(*(ends[each] for ends in self._boxes)).neighbours(area, pitch)

    def _curves_of(
        self, regression: Regression, area: Array, pitch: Array, scale: Scale | None
    ) -> tuple[Curves, Index | int]:
        """Return one regression's curves at the scale, and the place in SCALINGS of what brought them there."""
        regression.require_current()
        if regression.is_ducted != self.is_ducted:
            what = f"The curve {regression.label!r} in the series {self.series}"
            raise OutOfDateError(say("{} has no nozzle, and others beside it have. See `history()`.", what))
        curves = regression.curves(self.blades, area, pitch, degree=self.degree)
        if scale is None:
            return curves, NONE
        applied = add_scale_effect(curves.polynomials, scale, regression, self.conventions, self.blades, area, pitch)
        return replace(curves, scaled=True), applied


def families(
    connection: Connection, series: str | None = None, blades: int | None = None, *, ducted: bool | None = None
) -> list[Family]:
    """Return every series and blade number that has curves, in order, narrowed by the arguments that are given."""
    known = conventions.of_series(connection, series)
    found = regressions.of_series(connection, series, blades)
    members = [(r.series, z, r) for r in found for z in range(r.blades_min, r.blades_max + 1) if blades in (None, z)]
    members.sort(key=lambda member: member[:2])
    every = (
        Family(key[0], key[1], [member[2] for member in group], known[key])
        for key, group in groupby(members, key=lambda member: member[:2])
        if key in known
    )
    return [family for family in every if ducted in (None, family.is_ducted)]


def family_of(connection: Connection, propeller: Any, *, scaled: bool) -> Family:
    """Return the curves that may apply to one propeller. There may be none."""
    return _family(connection, propeller, regressions.of_propeller(connection, propeller), scaled=scaled)


def family_of_each(connection: Connection, propellers: Sequence[Any], *, scaled: bool) -> list[Family]:
    found = zip(propellers, regressions.of_propellers(connection, propellers), strict=True)
    return [_family(connection, propeller, its, scaled=scaled) for propeller, its in found]


def _family(connection: Connection, propeller: Any, found: regressions.OfPropeller, *, scaled: bool) -> Family:
    own = conventions.of_propeller(connection, propeller, with_section=scaled)
    return Family(propeller.series, propeller.blades, found.answering, own, found.withheld)
