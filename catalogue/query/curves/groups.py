"""Which of a family's regressions a propeller lies on or between, and how much each of them counts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import EDGE
from catalogue.store.regressions import Regression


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
