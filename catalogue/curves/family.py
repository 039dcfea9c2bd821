"""The curves of one blade number in a series, or of one propeller, for any area and pitch ratio they cover."""

from collections.abc import Iterator, Sequence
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


class Neighbours(NamedTuple):
    """For each propeller, the places of the regressions below and above its area ratio, if it is `covered`."""

    below: Index
    above: Index
    covered: Mask


class Contribution(NamedTuple):
    """What one regression gives to some `propellers`: its curves at these area ratios, with these weights."""

    place: int
    propellers: Index
    area: Array
    weight: Array


class Boxes(NamedTuple):
    """Where regressions hold. They run along the first axis, and the other axes broadcast with the propellers'."""

    area_min: Array
    area_max: Array
    pitch_min: Array
    pitch_max: Array

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """Among the regressions that cover the pitch, the nearest on each side; of equally near ones, the first."""
        has_pitch = (pitch >= self.pitch_min - EDGE) & (pitch <= self.pitch_max + EDGE)
        is_below, is_above = has_pitch & (area >= self.area_min - EDGE), has_pitch & (area <= self.area_max + EDGE)
        distance_below = np.where(is_below, np.maximum(area - self.area_max - EDGE, 0), np.inf)
        distance_above = np.where(is_above, np.maximum(self.area_min - area - EDGE, 0), np.inf)
        covered = np.asarray(is_below.any(axis=0) & is_above.any(axis=0))
        return Neighbours(distance_below.argmin(axis=0), distance_above.argmin(axis=0), covered)


class Groups:
    """The boxes of some regressions, which are in order of preference."""

    def __init__(self, regressions: Sequence[Regression]) -> None:
        self._area_min = np.array([r.area_ratio_min for r in regressions])
        self._area_max = np.array([r.area_ratio_max for r in regressions])
        self._pitch_min = np.array([r.pitch_ratio_min for r in regressions])
        self._pitch_max = np.array([r.pitch_ratio_max for r in regressions])

    def one_covers_all(self, area: Array, pitch: Array) -> bool:
        """A quick proof for many propellers: one regression holds at every value between their extremes."""
        in_area = (self._area_min <= area.min()) & (self._area_max >= area.max())
        in_pitch = (self._pitch_min <= pitch.min()) & (self._pitch_max >= pitch.max())
        return bool((in_area & in_pitch).any())

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """The ratios are flat, or the two sides of a grid."""
        each = (slice(None), *[None] * max(area.ndim, pitch.ndim, 1))
        boxes = Boxes(self._area_min[each], self._area_max[each], self._pitch_min[each], self._pitch_max[each])
        return boxes.neighbours(area, pitch)

    def gap(self, neighbours: Neighbours) -> Array:
        """How far apart in area ratio the neighbours are; zero where the one below holds by itself."""
        gap = self._area_min[neighbours.above] - self._area_max[neighbours.below]
        return np.where(gap > EDGE, gap, 0.0)

    def depth_in_gap(self, neighbours: Neighbours, area: Array) -> Array:
        """The product of the distances to both neighbours, which the error of a straight line between them goes as."""
        depth = (area - self._area_max[neighbours.below]) * (self._area_min[neighbours.above] - area)
        return np.where(self.gap(neighbours) > 0, np.abs(depth), 0.0)

    def contributions(self, neighbours: Neighbours, area: Array) -> Iterator[Contribution]:
        """Across a gap, each neighbour is taken at its near edge and the weights are linear in the area ratio."""
        below, above, gap = neighbours.below, neighbours.above, self.gap(neighbours)
        between = gap > 0
        share_above = (area - self._area_max[below]) / np.where(between, gap, np.inf)
        for place in {*below.tolist(), *above[between].tolist()}:
            propellers = np.flatnonzero((below == place) | (between & (above == place)))
            near_edge = np.clip(area, self._area_min[place], self._area_max[place])
            yield Contribution(
                place,
                propellers,
                area=np.where(between, near_edge, area)[propellers],
                weight=np.where(below == place, 1 - share_above, share_above)[propellers],
            )


AREA_CURVATURE = 0.8
"""Between fitted groups at areas A₀ and A₁, the band grows by this times (A − A₀)·(A₁ − A) times the value at rest.

That covers what a straight line misses of the middle group in each of MAU's three, and is twice the B-series' need.
"""


@dataclass(frozen=True)
class Answer:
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
        """The 95 % half-widths of KT and KQ; NaN where none is known."""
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
        """Whether any of its curves is. Such a curve refuses to answer, so a survey of many families leaves it out."""
        return any(r.is_outdated or r.is_ducted != self.is_ducted for r in self.regressions)

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self.regressions)

    @cached_property
    def _weakness(self) -> Index:
        return np.array([CURVE_BASES.index(regression.basis) for regression in self.regressions])

    @cached_property
    def _has_uncertainty(self) -> Mask:
        return np.array([regression.has_band for regression in self.regressions])

    def covers(self, area: Array, pitch: Array) -> Mask:
        return self._groups.neighbours(area, pitch).covered

    def covers_throughout(self, area: Array, pitch: Array) -> bool:
        """Quicker than `covers` for many propellers, but it may say no though each of them is covered."""
        return self._groups.one_covers_all(area, pitch)

    def chord_over_d(self, area: Array) -> Array:
        """At 0.75R; NaN where no geometry is known."""
        return np.asarray((self.conventions.solidity_factor or np.nan) * area / self.blades)

    def untested(self, area: Array) -> Mask:
        """Where a regression reaches beyond the areas that were tested with this blade number."""
        low, high = self.conventions.tested_area_min or 0.0, self.conventions.tested_area_max or np.inf
        return (area < low - EDGE) | (area > high + EDGE)

    def answer(self, area: Array, pitch: Array, scale: Scale | None = None) -> Answer:
        """The curves at nominal area and pitch ratios, given as flat arrays of one length."""
        if len(self.regressions) == 1:
            return self._answer_of_one(area, pitch, scale)
        neighbours = self.neighbours(area, pitch)
        total, scaling = WeightedSum(self.degree, area.size), np.full(area.size, NONE)
        band_below = self._has_uncertainty[neighbours.below]
        band_above = np.where(self._groups.gap(neighbours) > 0, self._has_uncertainty[neighbours.above], band_below)
        for place, propellers, group_area, weight in self._groups.contributions(neighbours, area):
            their_scale = scale and scale.take(propellers)
            curves, applied = self._curves_of(self.regressions[place], group_area, pitch[propellers], their_scale)
            # A neighbour that states no band is not thereby exact: the other's band then counts in full.
            band_weight = np.where((band_below & band_above)[propellers], np.abs(weight), 1.0)
            total.add(propellers, curves, weight=weight, band_weight=band_weight)
            scaling[propellers] = np.maximum(scaling[propellers], applied)
        leading, has_band = self._weaker_of(neighbours), band_below | band_above
        fitted = has_band & (self._weakness[leading] == CURVE_BASES.index("fitted"))
        total.widen(fitted * AREA_CURVATURE * self._groups.depth_in_gap(neighbours, area))
        return Answer(
            total.curves(scaled=scale is not None),
            covered=neighbours.covered,
            leading=leading,
            scaling=scaling,
            has_uncertainty=has_band,
        )

    def _answer_of_one(self, area: Array, pitch: Array, scale: Scale | None) -> Answer:
        """A lone regression needs no weighing, which for a million propellers is most of the time."""
        curves, scaling = self._curves_of(self.regressions[0], area, pitch, scale)
        return Answer(
            curves,
            covered=np.array([True]) if self.covers_throughout(area, pitch) else self.covers(area, pitch),
            leading=np.array([0]),
            scaling=np.atleast_1d(scaling),
            has_uncertainty=self._has_uncertainty,
        )

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """Outside the range, extrapolation continues the groups that hold next to its edge."""
        found = self._groups.neighbours(area, pitch)
        if found.covered.all():
            return found
        low, high = self.area_range
        inset = min(10 * EDGE, (high - low) / 2)
        at_edge = self._groups.neighbours(np.clip(area, low + inset, high - inset), np.clip(pitch, *self.pitch_range))
        return found._replace(
            below=np.where(found.covered, found.below, at_edge.below),
            above=np.where(found.covered, found.above, at_edge.above),
        )

    def _weaker_of(self, neighbours: Neighbours) -> Index:
        above_is_weaker = self._weakness[neighbours.above] > self._weakness[neighbours.below]
        return np.where((self._groups.gap(neighbours) > 0) & above_is_weaker, neighbours.above, neighbours.below)

    def _curves_of(
        self, regression: Regression, area: Array, pitch: Array, scale: Scale | None
    ) -> tuple[Curves, Index | int]:
        """One regression's curves at the scale, and the place in SCALINGS of what brought them there."""
        regression.require_current()
        if regression.is_ducted != self.is_ducted:
            what = f"The curve {regression.label!r} in the series {self.series}"
            raise OutOfDateError(say("{} has no nozzle, and others beside it have. See `history()`.", what))
        curves = regression.curves(self.blades, area, pitch, degree=self.degree)
        if scale is None:
            return curves, NONE
        applied = add_scale_effect(
            curves.polynomials,
            scale,
            regression=regression,
            conventions=self.conventions,
            blades=self.blades,
            area=area,
            pitch=pitch,
        )
        return replace(curves, scaled=True), applied


def families(
    connection: Connection, series: str | None = None, blades: int | None = None, *, ducted: bool | None = None
) -> list[Family]:
    """Every series and blade number that has curves, in order; narrowed by whichever arguments are given."""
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
    """The curves that may apply to one propeller; there may be none."""
    return _family(connection, propeller, regressions.of_propeller(connection, propeller), scaled=scaled)


def family_of_each(connection: Connection, propellers: Sequence[Any], *, scaled: bool) -> list[Family]:
    found = zip(propellers, regressions.of_propellers(connection, propellers), strict=True)
    return [_family(connection, propeller, its, scaled=scaled) for propeller, its in found]


def _family(connection: Connection, propeller: Any, found: regressions.OfPropeller, *, scaled: bool) -> Family:
    own = conventions.of_propeller(connection, propeller, with_section=scaled)
    return Family(propeller.series, propeller.blades, found.answering, own, found.withheld)
