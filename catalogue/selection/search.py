"""The area and pitch ratio at which each candidate meets a duty best, over every gear ratio and way of sizing it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from catalogue.curves.family import Answer
from catalogue.curves.scale import Scale
from catalogue.curves.subject import Subject
from catalogue.hydro.arrays import Array, Mask, Real, bracketed_root
from catalogue.hydro.curve_set import HIGHEST_J, Curves, side_by_side
from catalogue.hydro.grid_search import Assessment, best_points
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.selection.candidates import Candidate
from catalogue.selection.demands import at_speed
from catalogue.selection.grid_curves import Nodes, Stack
from catalogue.selection.limits import Blades, Bound, bounds
from catalogue.selection.request import Limits
from catalogue.ship.demand import Demand
from catalogue.ship.point import POWER, THRUST, TORQUE, Point
from catalogue.ship.running import Speeds, speeds_for

_AREA_NODES, _PITCH_NODES = 13, 21
_CLEARANCE = 1e-11
"""The search keeps this slack to every limit. The answer is computed once more, in arrays of another shape and in
the user's units, and its last bits then differ with the processor; this keeps it inside all the same."""
_CLEAR = 1e-9
"""A propeller that is sized to a limit gets this slack, which is more than the search asks for."""


def searches(candidates: Sequence[Candidate], demands: Sequence[Demand], limits: Limits) -> list["Search"]:
    return [search for demand in demands for search in _ways_to_size(Search(candidates, limits, demand, demand))]


def best_first(found: Sequence["Search"]) -> list["Pick"]:
    """Return the best pick of each title. Those that do not fit come last."""
    merits = np.array([search.optimum.merit for search in found])
    best: dict[str, Pick] = {}
    for index in np.argsort(-merits, axis=None, kind="stable").tolist():
        which, place = divmod(index, merits.shape[1])
        best.setdefault(found[which].candidates[place].title, Pick(found[which], place))
    return list(best.values())


def _ways_to_size(search: "Search") -> Iterator["Search"]:
    """With n and D both free, the optimum is as large or slow as a limit allows, or gains nothing from that."""
    demand, limits = search.asked, search.limits
    if demand.revolutions is not None or demand.diameter is not None:
        yield search
        return
    if limits.max_diameter_m:
        yield replace(search, demand=replace(demand, diameter=limits.max_diameter_m), binds=("max-diameter",))
    torque = demand.engine.limits.get(TORQUE) if demand.engine else None
    for_the_torque = demand.loads[POWER].item() / (2 * np.pi * torque) if torque and POWER in demand.loads else 0.0
    fewest = max((limits.min_rpm or 0.0) / 60, for_the_torque)
    if 0 < fewest <= (limits.max_rpm or np.inf) / 60:
        slowest = replace(demand, revolutions=np.array(fewest))
        yield replace(search, demand=slowest, binds=("min-rpm",) if fewest > for_the_torque else ())
    if torque and THRUST in demand.loads:
        yield replace(search, torque=torque)
    if demand.speed > 0:
        yield search


class Optimum(NamedTuple):
    """The best propeller of each candidate. Its merit is positive if it meets the duty within the limits."""

    blades: Blades
    answers: list[Answer]
    point: Point
    bounds: list[Bound]
    merit: Array


class _Propellers(NamedTuple):
    """Some propellers of every candidate, in flat arrays. The curve of one that is not `covered` means nothing."""

    blades: Blades
    curves: Curves
    covered: Mask


class _OfFamilies(NamedTuple):
    """A value for each candidate, shaped to broadcast over their grids."""

    blades: Array
    chord_per_area: Array
    expanded_linear: Array
    expanded_quadratic: Array


@dataclass(frozen=True)
class Search:
    """One way of sizing the candidates for the demand that was `asked`. Each is searched by itself, all in one array.

    Its own `demand` may fix the diameter or the revolutions at a limit, which `binds` names. With both still free, it
    sizes them to take a `torque` if there is one. Given the place of a bound as `easing`, the search is for the
    propeller that comes closest to that bound and meets the others.
    """

    candidates: Sequence[Candidate]
    limits: Limits
    asked: Demand
    demand: Demand
    binds: tuple[str, ...] = ()
    torque: float | None = None
    easing: int | None = None

    @cached_property
    def optimum(self) -> Optimum:
        """Candidates of a single pitch ratio may be thousands, and are kept out of the others' grids."""
        low, high = np.transpose([(candidate.areas, candidate.pitches) for candidate in self.candidates])
        has_pitches = high[1] > low[1]
        if self._load_fixes_pitch:
            high[1] = low[1]
        has_choice = (high > low).any(axis=0)
        best, score = low.copy(), np.empty(len(self.candidates))
        for some in (np.flatnonzero(has_choice & kind) for kind in (has_pitches, ~has_pitches)):
            if some.size:
                part = replace(self, candidates=[self.candidates[place] for place in some.tolist()])
                free = (high[:, some] > low[:, some]).any(axis=1)
                nodes = (_AREA_NODES if free[0] else 1, _PITCH_NODES if free[1] else 1)
                best[:, some], score[some] = best_points(part._assess, low[:, some], high[:, some], nodes)
        propellers, answers = self._looked_up(*best)
        point, found = self._at_work(propellers)
        merit = np.where(has_choice, score, self._assessment(point, found, score.shape).scores)
        return Optimum(propellers.blades, answers, point, found, merit)

    @property
    def _load_fixes_pitch(self) -> bool:
        """With n and D both given, J is known, and only one pitch gives the load."""
        return self.demand.diameter is not None and self.demand.revolutions is not None

    @cached_property
    def _stack(self) -> Stack:
        return Stack([candidate.family for candidate in self.candidates])

    @cached_property
    def _of_families(self) -> _OfFamilies:
        rows = []
        for family in self._stack.families:
            own, chord = family.conventions, family.chord_over_d(np.array(1.0)).item()
            rows.append([family.blades, chord, own.expanded_area_linear, own.expanded_area_quadratic])
        return _OfFamilies(*np.transpose(rows)[..., None, None])

    def _looked_up(self, area: Array, pitch: Array) -> tuple[_Propellers, list[Answer]]:
        """Give one propeller of each candidate the curve of a look-up, which has labels and bands."""
        area, pitch = area[:, None, None], pitch[:, None, None]
        scale, blades = None, self._blades(area, pitch)
        if self._load_fixes_pitch or self.demand.scale != "model":
            scale, (blades, _, _) = self._on_grids(area, pitch)
        areas, pitches = blades.area_ratio[:, None], np.nan_to_num(blades.pitch_ratio[:, None], nan=1.0)
        answers = [
            family.answer(areas[row], pitches[row], scale and scale.take(slice(row, row + 1)))
            for row, family in enumerate(self._stack.families)
        ]
        covered = np.hstack([answer.covered for answer in answers])
        return _Propellers(blades, side_by_side([answer.curves for answer in answers]), covered), answers

    def _assess(self, area: Array, pitch: Array) -> Assessment:
        """Here and below, the ratios have the axes of `Nodes`."""
        _, propellers = self._on_grids(area, pitch)
        return self._assessment(*self._at_work(propellers), np.broadcast(area, pitch).shape)

    def _assessment(self, point: Point, found: list[Bound], shape: tuple[int, ...]) -> Assessment:
        merit = self.demand.merit(point)
        slacks = np.array([np.broadcast_to(bound.slack, merit.size) for bound in found]).reshape(-1, merit.size)
        if self.easing is not None:
            merit = np.where(np.isnan(merit), np.nan, 2 + slacks[self.easing])
            slacks = np.delete(slacks, self.easing, 0)
        return Assessment(merit.reshape(shape), slacks.reshape(len(slacks), *shape) - _CLEARANCE)

    def _on_grids(self, area: Array, pitch: Array) -> tuple[Scale | None, _Propellers]:
        """Find the scale, the pitch if the load fixes it, and the curves at both."""
        fixed = None if self._load_fixes_pitch else Nodes(self._stack, area, pitch)

        def at(scale: Scale | None) -> _Propellers:
            its_pitch = pitch if fixed else self._pitch_for_load(area, scale)
            nodes = fixed or Nodes(self._stack, area, np.nan_to_num(its_pitch, nan=1.0))
            return _Propellers(self._blades(area, its_pitch), nodes.curves(scale), nodes.covered)

        chord_over_d = _flat(self._of_families.chord_per_area * area, pitch)
        scale = self.demand.settled_scale(lambda scale: self._point_of(at(scale)), chord_over_d)
        return scale, at(scale)

    def _blades(self, area: Array, pitch: Array) -> Blades:
        own = self._of_families
        expanded = area * (own.expanded_linear + own.expanded_quadratic * area)
        return Blades(_flat(own.blades, area, pitch), _flat(expanded, pitch), _flat(area, pitch), _flat(pitch, area))

    def _pitch_for_load(self, area: Array, scale: Scale | None) -> Array:
        """The pitch is NaN where none in the candidate's range gives the load."""
        ((load, wanted),) = self.demand.loads.items()

        def excess(pitch: Array) -> Array:
            curves = Nodes(self._stack, area, pitch).curves(scale)
            point = self.demand.point_on(curves, _highest_j(curves, pitch.ravel()))
            # Far past zero thrust a polynomial means nothing; all that matters there is that the pitch is too low.
            amount = np.where(point.j > past_zero_thrust(pitch.ravel()), 0.0, load.of(point))
            return np.asarray(amount / wanted - 1).reshape(area.shape)

        least, greatest = np.transpose([candidate.pitches for candidate in self.candidates])[..., None, None]
        pitch = bracketed_root(excess, np.broadcast_to(least, area.shape), np.broadcast_to(greatest, area.shape))
        if not self.demand.hull.has_hump:
            return pitch
        # Where she gets over a hump the power jumps, and a search for a zero may end on the jump.
        return np.where(np.abs(excess(np.nan_to_num(pitch, nan=1.0))) < 1e-7, pitch, np.nan)

    def _at_work(self, propellers: _Propellers) -> tuple[Point, list[Bound]]:
        """KT is NaN where the point is outside its curve, or the propeller outside its family."""
        (blades, curves, covered), point = propellers, self._point_of(propellers)
        on_curve = curves.holds(np.where(np.isnan(point.j), 2 * HIGHEST_J, point.j)) & (point.j >= curves.j_min - 1e-12)
        point = replace(point, kt=np.where(covered & np.isfinite(blades.pitch_ratio) & on_curve, point.kt, np.nan))
        return point, bounds(self.limits, self.demand, point, blades)

    def _point_of(self, propellers: _Propellers) -> Point:
        blades, curves, _ = propellers
        highest = _highest_j(curves, blades.pitch_ratio)
        if self.demand.revolutions is not None or self.demand.diameter is not None:
            return self.demand.point_on(curves, highest)
        zero_thrust = bracketed_root(curves.kt, curves.j_min, highest)
        end = np.where(np.isnan(zero_thrust), highest, 0.999 * zero_thrust)
        if self.torque is not None:
            return self._sized_for_torque(curves, end, self.torque)
        return self._best_sized(curves, end, blades)

    def _best_sized(self, curves: Curves, end: Array, blades: Blades) -> Point:
        """Work at the peak of efficiency; or as little past it, larger and slower, as it takes to meet the limits."""
        demand, start = self.demand, np.maximum(curves.j_min, 0.01 * end)
        peak = bracketed_root(curves.efficiency_rise, start, end)
        peak = np.where(np.isnan(peak), np.where(curves.efficiency_rise(end) > 0, end, start), peak)

        def slack(j: Array) -> Array:
            found = bounds(self.limits, demand, demand.point_by_j(curves, j), blades)
            eased = [bound.slack for bound in found if bound.eased_by_size]
            return np.asarray(reduce(np.minimum, eased, np.ones_like(j)) - _CLEAR)

        with np.errstate(divide="ignore", invalid="ignore"):
            if not (broken := slack(peak) < 0).any():
                return demand.point_by_j(curves, peak)
            met = bracketed_root(slack, peak, np.where(broken, end, peak))
            return demand.point_by_j(curves, np.where(broken & np.isfinite(met), met, peak))

    def _sized_for_torque(self, curves: Curves, end: Array, torque: float) -> Point:
        """For a thrust, Q/T = D·KQ/KT gives the diameter at each J, the thrust then n, and J·n·D must be the speed."""
        demand, thrust, density = self.demand, self.demand.loads[THRUST], self.demand.water.density
        lever = (1 - _CLEAR) * torque * demand.rotative / thrust

        def excess(j: Array) -> Array:
            kt, kq = curves.at(j)
            return np.asarray(j * np.sqrt(thrust / density) * kq - demand.advance * lever * np.maximum(kt, 0) ** 1.5)

        j = bracketed_root(excess, curves.j_min, end)
        values = curves.at(j)
        diameter = lever * values.kt / values.kq
        return demand.point_at(curves, j, values, np.sqrt(thrust / (density * values.kt)) / diameter**2, diameter)


@dataclass(frozen=True)
class Pick:
    """What a search found for one candidate. If that does not fit, it is the one that came closest."""

    search: Search
    place: int

    @property
    def candidate(self) -> Candidate:
        return self.search.candidates[self.place]

    @property
    def fits(self) -> bool:
        return self.own(self.search.optimum.merit) > 0

    @property
    def area_ratio(self) -> float:
        return self.own(self.search.optimum.blades.area_ratio)

    @property
    def pitch_ratio(self) -> float:
        return self.own(self.search.optimum.blades.pitch_ratio)

    @property
    def answer(self) -> Answer:
        return self.search.optimum.answers[self.place]

    @cached_property
    def point(self) -> Point:
        every = self.search.optimum.point
        parts = (every.j, every.kt, every.kq, every.revolutions, every.diameter, every.speed, every.rotative)
        j, kt, kq, revolutions, diameter, speed, rotative = (np.array(self.own(part)) for part in parts)
        ktn = None if every.ktn is None else np.array(self.own(every.ktn))
        return Point(j, kt, kq, revolutions, diameter, speed, rotative, every.density, ktn)

    def own(self, values: Real) -> float:
        """Take its value from those of its search, which may have one for all."""
        values = np.asarray(values)
        return float(values.item(self.place if values.size > 1 else 0))

    def alone(self) -> tuple[Subject, Demand]:
        """Return this very propeller, and the demand on it with neither a load nor the revolutions known."""
        subject = Subject.of(self.candidate.family, np.array(self.area_ratio), np.array(self.pitch_ratio))
        demand = at_speed(self.search.asked, self.point.speed.ravel(), {})
        return subject, replace(demand, revolutions=None, diameter=self.point.diameter.item())

    @cached_property
    def held_by_hump(self) -> Speeds | None:
        """Return her speeds if she cannot reach this one from rest, with all the engine has or else this power."""
        if not self.search.asked.hull.has_hump:
            return None
        subject, demand = self.alone()
        by_engine = demand.engine is not None and demand.engine.limits.keys() & {POWER, TORQUE}
        found = speeds_for(subject, demand if by_engine else demand.knowing(POWER, self.point.power, demand.speed))
        return None if not found.speed.size or found.from_rest[0] > 0.999 * self.point.speed else found


def _highest_j(curves: Curves, pitch: Array) -> Array:
    return np.minimum(curves.j_max, past_zero_thrust(np.fmax(pitch, 0)))


def _flat(values: Array, *others: Array) -> Array:
    """Return one value for each node of the grids that these arrays span together."""
    return np.full(np.broadcast(values, *others).shape, values).ravel()
