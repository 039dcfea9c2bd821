"""The area and pitch ratio at which each of several families meets a duty best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from catalogue.curves.family import Answer, Family
from catalogue.curves.scale import Scale
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.curve_set import HIGHEST_J, Curves, side_by_side
from catalogue.hydro.grid_search import Assessment, best_points
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.selection.candidates import Candidate
from catalogue.selection.grid_curves import Nodes, Stack
from catalogue.selection.limits import Blades, Bound, bounds
from catalogue.selection.request import Limits
from catalogue.ship.demand import Demand
from catalogue.ship.point import Point

_EASED_BY_SIZE = ("max_rpm", "max_tip_speed_m_s", "cavitation")
_CLEAR = 1e-9
"""More slack than the search asks for."""


def best_sized(demand: Demand, curves: Curves, highest: Array, bounds: Callable[[Point], list[Bound]]) -> Point:
    """At the peak of efficiency; or as little past it, larger and slower, as it takes to meet the limits."""
    end = _end_of_thrust(curves, highest)
    start = np.maximum(curves.j_min, 0.01 * end)
    peak = bracketed_root(curves.efficiency_rise, start, end)
    peak = np.where(np.isnan(peak), np.where(curves.efficiency_rise(end) > 0, end, start), peak)

    def slack(j: Array) -> Array:
        eased = [b.slack for b in bounds(demand.point_by_j(curves, j)) if b.parameter.name in _EASED_BY_SIZE]
        return np.asarray(reduce(np.minimum, eased, np.ones_like(j)) - _CLEAR)

    with np.errstate(divide="ignore", invalid="ignore"):
        if not (broken := slack(peak) < 0).any():
            return demand.point_by_j(curves, peak)
        met = bracketed_root(slack, peak, np.where(broken, end, peak))
        return demand.point_by_j(curves, np.where(broken & np.isfinite(met), met, peak))


def sized_for_torque(demand: Demand, curves: Curves, highest: Array, torque: float) -> Point:
    """For a thrust. Q/T = D·KQ/KT gives the diameter at each J, the thrust then n, and J·n·D must be the speed."""
    thrust, density = demand.loads["thrust"], demand.water.density
    lever = (1 - _CLEAR) * torque * demand.rotative / thrust

    def excess(j: Array) -> Array:
        kt, kq = curves.at(j)
        return np.asarray(j * np.sqrt(thrust / density) * kq - demand.advance * lever * np.maximum(kt, 0) ** 1.5)

    j = bracketed_root(excess, curves.j_min, _end_of_thrust(curves, highest))
    values = curves.at(j)
    size = lever * values.kt / values.kq
    return demand.point_at(curves, j, values, np.sqrt(thrust / (density * values.kt)) / size**2, size)


def _end_of_thrust(curves: Curves, highest: Array) -> Array:
    zero = bracketed_root(curves.kt, curves.j_min, highest)
    return np.where(np.isnan(zero), highest, 0.999 * zero)


_AREA_NODES, _PITCH_NODES = 13, 21
_CLEARANCE = 1e-11
"""The slack that the search keeps to every limit. The answer is computed once more, in arrays of another shape and in
the user's units, and its last bits then differ with the processor; this keeps it inside all the same."""


@dataclass(frozen=True)
class Trial:
    """Some propellers of every family at work. The arrays are flat, family by family.

    Inside the search, which needs no labels or bands, there are no `answers`.
    """

    area: Array
    pitch: Array
    point: Point
    bounds: list[Bound]
    answers: list[Answer]

    @property
    def slacks(self) -> Array:
        """A row for each bound."""
        count = self.area.size
        return np.array([np.broadcast_to(bound.slack, count) for bound in self.bounds]).reshape(-1, count)


@dataclass(frozen=True)
class Optimum:
    """The best propeller of each family. It `fits` if it meets the duty within the limits."""

    trial: Trial
    merit: Array

    @property
    def fits(self) -> Mask:
        return self.merit > 0


class _OfFamilies(NamedTuple):
    """Shaped to broadcast over the families' grids."""

    blades: Array
    chord_per_area: Array
    expanded_linear: Array
    expanded_quadratic: Array


class _Settled(NamedTuple):
    """The last pass of `Demand.at_scale`. The point may still lie outside its curve."""

    pitch: Array
    blades: Blades
    scale: Scale | None
    curves: Curves
    covered: Mask
    point: Point


@dataclass(frozen=True)
class Problem:
    """Each candidate is searched by itself, all in the same arrays.

    With n and D both free, it is sized to take a `torque` if there is one. Given the place of a bound as `easing`, the
    search is for the propeller that comes closest to that bound and meets the others.
    """

    candidates: Sequence[Candidate]
    demand: Demand
    limits: Limits
    torque: float | None = None
    easing: int | None = None

    @property
    def _load_fixes_pitch(self) -> bool:
        """With n and D both given, J is known, and only one pitch gives the load."""
        return self.demand.diameter is not None and self.demand.revolutions is not None

    @cached_property
    def families(self) -> list[Family]:
        return [candidate.family for candidate in self.candidates]

    @cached_property
    def _stack(self) -> Stack:
        return Stack(self.families)

    @cached_property
    def _of_families(self) -> _OfFamilies:
        def row(family: Family) -> list[float]:
            own, chord = family.conventions, family.chord_over_d(np.array(1.0)).item()
            return [family.blades, chord, own.expanded_area_linear, own.expanded_area_quadratic]

        return _OfFamilies(*np.transpose([row(family) for family in self.families])[..., None, None])

    def solve(self) -> Optimum:
        """Candidates of a single pitch ratio may be thousands, and are kept out of the others' grids."""
        low, high = np.transpose([(candidate.areas, candidate.pitches) for candidate in self.candidates])
        has_pitches = high[1] > low[1]
        high[1] = low[1] if self._load_fixes_pitch else high[1]
        has_choice = (high > low).any(axis=0)
        point, score = low.copy(), np.empty(len(self.candidates))
        for some in (np.flatnonzero(has_choice & kind) for kind in (has_pitches, ~has_pitches)):
            if some.size:
                part = replace(self, candidates=[self.candidates[place] for place in some.tolist()])
                free = (high[:, some] > low[:, some]).any(axis=1)
                nodes = (_AREA_NODES if free[0] else 1, _PITCH_NODES if free[1] else 1)
                point[:, some], score[some] = best_points(part._assess, low[:, some], high[:, some], nodes)
        trial = self.trial(point[0, :, None], point[1, :, None])
        return Optimum(trial, np.where(has_choice, score, self._assessment(trial, score.shape).scores))

    def trial(self, area: Array, pitch: Array) -> Trial:
        """Put propellers to work on the curves that a look-up gives. Their ratios have a row for each family."""
        scale = None
        if self._load_fixes_pitch or self.demand.scale != "model":
            settled = self._settle(area[..., None], pitch[..., None])
            pitch, scale = settled.pitch[..., 0], settled.scale
        size, known_pitch = area.shape[1], np.nan_to_num(pitch, nan=1.0)
        answers = [
            family.answer(area[row], known_pitch[row], scale and scale.take(slice(row * size, (row + 1) * size)))
            for row, family in enumerate(self.families)
        ]
        curves = side_by_side([answer.curves for answer in answers])
        covered = np.concatenate([np.broadcast_to(answer.covered, size) for answer in answers])
        blades = self._blades(area[..., None], pitch[..., None])
        point = _where_it_holds(self._point_on(curves, blades), curves, covered & np.isfinite(blades.pitch))
        return Trial(blades.area, blades.pitch, point, bounds(self.limits, self.demand, point, blades), answers)

    def _assess(self, area: Array, pitch: Array) -> Assessment:
        settled = self._settle(area, pitch)
        blades = settled.blades
        point = _where_it_holds(settled.point, settled.curves, settled.covered & np.isfinite(blades.pitch))
        trial = Trial(blades.area, blades.pitch, point, bounds(self.limits, self.demand, point, blades), answers=[])
        return self._assessment(trial, np.broadcast(area, pitch).shape)

    def _settle(self, area: Array, pitch: Array) -> _Settled:
        """Find the scale, and the pitch if the load fixes it. Here and below, the ratios have the axes of `Nodes`."""
        fixed = None if self._load_fixes_pitch else Nodes(self._stack, area, pitch)
        settled: _Settled

        def point_at(scale: Scale | None) -> Point:
            nonlocal settled
            its_pitch = pitch if fixed else self._pitch_for_load(area, scale)
            nodes = fixed or Nodes(self._stack, area, np.nan_to_num(its_pitch, nan=1.0))
            curves = nodes.curves(scale)
            blades = self._blades(area, its_pitch)
            point = self._point_on(curves, blades)
            settled = _Settled(its_pitch, blades, scale, curves, nodes.covered, point)
            return point

        self.demand.at_scale(point_at, _flat(self._of_families.chord_per_area * area, pitch))
        return settled

    def _point_on(self, curves: Curves, blades: Blades) -> Point:
        demand, highest_j = self.demand, _highest_j(curves, blades.pitch)
        if self.torque is not None:
            return sized_for_torque(demand, curves, highest_j, self.torque)
        if demand.revolutions is None and demand.diameter is None:
            return best_sized(demand, curves, highest_j, lambda point: bounds(self.limits, demand, point, blades))
        return demand.point_on(curves, highest_j)

    def _blades(self, area: Array, pitch: Array) -> Blades:
        own = self._of_families
        expanded = area * (own.expanded_linear + own.expanded_quadratic * area)
        return Blades(
            number=_flat(own.blades, area, pitch),
            expanded_area=_flat(expanded, pitch),
            area=_flat(area, pitch),
            pitch=_flat(pitch, area),
        )

    def _pitch_for_load(self, area: Array, scale: Scale | None) -> Array:
        """NaN where no pitch in the family's range gives the load."""
        ((name, wanted),) = self.demand.loads.items()

        def excess(pitch: Array) -> Array:
            curves = Nodes(self._stack, area, pitch).curves(scale)
            point = self.demand.point_on(curves, _highest_j(curves, pitch.ravel()))
            # Far past zero thrust a polynomial means nothing; all that matters there is that the pitch is too low.
            amount = np.where(point.j > past_zero_thrust(pitch.ravel()), 0.0, getattr(point, name))
            return np.asarray(amount / wanted - 1).reshape(area.shape)

        least, greatest = np.transpose([candidate.pitches for candidate in self.candidates])[..., None, None]
        pitch = bracketed_root(excess, np.broadcast_to(least, area.shape), np.broadcast_to(greatest, area.shape))
        if not self.demand.hull.has_hump:
            return pitch
        # Where she gets over a hump the power jumps, and a search for a zero may end on the jump.
        return np.where(np.abs(excess(np.nan_to_num(pitch, nan=1.0))) < 1e-7, pitch, np.nan)

    def _assessment(self, trial: Trial, shape: tuple[int, ...]) -> Assessment:
        merit, slacks = self.demand.merit(trial.point), trial.slacks
        if self.easing is not None:
            merit, slacks = (
                np.where(np.isnan(merit), np.nan, 2 + slacks[self.easing]),
                np.delete(slacks, self.easing, 0),
            )
        return Assessment(merit.reshape(shape), slacks.reshape(len(slacks), *shape) - _CLEARANCE)


def _highest_j(curves: Curves, pitch: Array) -> Array:
    return np.minimum(curves.j_max, past_zero_thrust(np.fmax(pitch, 0)))


def _where_it_holds(point: Point, curves: Curves, covered: Mask) -> Point:
    """With a KT of NaN where the point is outside its curve, or the propeller outside its family."""
    on_curve = curves.holds(np.where(np.isnan(point.j), 2 * HIGHEST_J, point.j)) & (point.j >= curves.j_min - 1e-12)
    return replace(point, kt=np.where(covered & on_curve, point.kt, np.nan))


def _flat(values: Array, *others: Array) -> Array:
    """One value for each node of the grids that these arrays span together."""
    return np.full(np.broadcast(values, *others).shape, values).ravel()
