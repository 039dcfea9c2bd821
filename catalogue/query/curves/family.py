"""The curves of one blade number in a series, or of one propeller, for any area and pitch ratio they cover."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import EDGE, HIGHEST_J, Curves
from catalogue.query.curves import conventions
from catalogue.query.curves.conventions import Conventions
from catalogue.query.curves.scale import Scale, add_scale_effect
from catalogue.store import regressions
from catalogue.store.regressions import Regression
from catalogue.store.vocabulary import CURVE_BASES


@dataclass(frozen=True)
class Answer:
    """Curves for some propellers. Where one is not `covered`, its curve is extrapolated or meaningless.

    `leading` is the place in the family of the regression that labels each curve: of two that are interpolated, the
    one with the weaker basis. `scaling` is a place in SCALINGS. A single value stands for all.
    """

    curves: Curves
    covered: Mask
    leading: Index
    scaling: Index


@dataclass(frozen=True)
class Family:
    """Regressions in order of preference. Between two groups, curves are linear in the area ratio."""

    series: str
    blades: int
    regressions: Sequence[Regression]
    conventions: Conventions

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
    def _boxes(self) -> Array:
        boxes = [(r.area_ratio_min, r.area_ratio_max, r.pitch_ratio_min, r.pitch_ratio_max) for r in self.regressions]
        return np.array(boxes).T

    @cached_property
    def _ranks(self) -> Index:
        return np.array([CURVE_BASES.index(regression.basis) for regression in self.regressions])

    def covers(self, area: Array, pitch: Array) -> Mask:
        return self._bracket(area, pitch)[2]

    def covers_throughout(self, area: Array, pitch: Array) -> bool:
        """A quick proof for many propellers: one regression holds at every value between their extremes."""
        lowest, highest = np.array([[area.min()], [pitch.min()]]), np.array([[area.max()], [pitch.max()]])
        return bool(((self._boxes[::2] <= lowest) & (self._boxes[1::2] >= highest)).all(axis=0).any())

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
            curves, scaling = self._alone(self.regressions[0], area, pitch, scale)
            covered = np.array([True]) if self.covers_throughout(area, pitch) else self.covers(area, pitch)
            return Answer(curves, covered, np.array([0]), np.atleast_1d(scaling))
        lower, upper, covered = self._bracket(area, pitch)
        if not covered.all():
            near_lower, near_upper, _ = self._bracket(*self._just_inside(area, pitch))
            lower, upper = np.where(covered, lower, near_lower), np.where(covered, upper, near_upper)
        below, above = self._boxes[1, lower], self._boxes[0, upper]
        between = above > below + EDGE
        share = np.where(between, (area - below) / np.where(between, above - below, 1.0), 0.0)
        values, uncertainties = np.zeros((2, 2, self.degree + 1, area.size))
        j_min, j_max = np.zeros(area.size), np.full(area.size, HIGHEST_J)
        leading = np.where(between & (self._ranks[upper] > self._ranks[lower]), upper, lower)
        scalings = np.zeros(area.size, dtype=int)
        for place in {*lower.tolist(), *upper[between].tolist()}:
            mine = np.flatnonzero((lower == place) | (between & (upper == place)))
            weight = np.where(lower == place, 1 - share, share)[mine]
            own_area = np.where(between, np.clip(area, *self._boxes[:2, place]), area)[mine]
            part, scaling = self._alone(self.regressions[place], own_area, pitch[mine], scale and scale.take(mine))
            values[..., mine] += weight * part.values
            if part.uncertainties is not None:
                uncertainties[..., mine] += np.abs(weight) * part.uncertainties
            j_min[mine], j_max[mine] = np.maximum(j_min[mine], part.j_min), np.minimum(j_max[mine], part.j_max)
            scalings[mine] = np.maximum(scalings[mine], scaling)
        return Answer(Curves(values, uncertainties, j_min, j_max, scale is not None), covered, leading, scalings)

    def _bracket(self, area: Array, pitch: Array) -> tuple[Index, Index, Mask]:
        """The preferred regressions nearest below and above each area, among those that cover the pitch."""
        area_min, area_max, pitch_min, pitch_max = self._boxes[..., None]
        at_pitch = (pitch >= pitch_min - EDGE) & (pitch <= pitch_max + EDGE)
        is_lower, is_upper = at_pitch & (area >= area_min - EDGE), at_pitch & (area <= area_max + EDGE)
        lower = np.where(is_lower, np.maximum(area - area_max - EDGE, 0), np.inf).argmin(axis=0)
        upper = np.where(is_upper, np.maximum(area_min - area - EDGE, 0), np.inf).argmin(axis=0)
        return lower, upper, is_lower.any(axis=0) & is_upper.any(axis=0)

    def _just_inside(self, area: Array, pitch: Array) -> tuple[Array, Array]:
        """Extrapolation continues the curves that hold next to the edge of the range."""
        low, high = self.area_range
        inset = min(10 * EDGE, (high - low) / 2)
        return np.clip(area, low + inset, high - inset), np.clip(pitch, *self.pitch_range)

    def _alone(
        self, regression: Regression, area: Array, pitch: Array, scale: Scale | None
    ) -> tuple[Curves, Index | int]:
        values = regression.pair(("kt", "kq"), self.degree, self.blades).collapse(pitch, area)
        scaling = (
            add_scale_effect(values, regression, self.conventions, (pitch, area, self.blades), scale) if scale else 0
        )
        half_widths = None
        if "kt_uncertainty" in regression.quantities:
            half_widths = regression.pair(("kt_uncertainty", "kq_uncertainty"), self.degree, self.blades).collapse(
                pitch, area
            )
        j_min, j_max = np.full(area.size, regression.j_min), np.full(area.size, regression.j_max or HIGHEST_J)
        if not regression.quantities.isdisjoint(("j_min", "j_max")):
            low, high = regression.pair(("j_min", "j_max"), 0, self.blades).collapse(pitch, area)[:, 0]
            j_min = np.maximum(j_min, low)
            j_max = np.minimum(j_max, high) if "j_max" in regression.quantities else j_max
        return Curves(values, half_widths, j_min, j_max, scale is not None), scaling


def families(
    connection: Connection, series: str | None = None, blades: int | None = None, basis: str | None = None
) -> list[Family]:
    """Every series and blade number that has curves, in order; narrowed by whichever arguments are given."""
    known = conventions.of_series(connection, series)
    found = [r for r in regressions.of_series(connection, series, blades) if basis in (None, r.basis)]
    members = [(r.series, z, r) for r in found for z in range(r.blades_min, r.blades_max + 1) if blades in (None, z)]
    members.sort(key=lambda member: member[:2])
    return [
        Family(key[0], key[1], [member[2] for member in group], known[key])
        for key, group in groupby(members, key=lambda member: member[:2])
        if key in known
    ]


def family_of(connection: Connection, propeller: Any, *, scaled: bool) -> Family:
    """The curves that may apply to one propeller; there may be none."""
    own = conventions.of_propeller(connection, propeller, with_section=scaled)
    return Family(propeller.series, propeller.blades, regressions.of_propeller(connection, propeller), own)
