"""The area and pitch ratio at which each of several families meets a duty with the most thrust for its power."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.curve_set import HIGHEST_J, Curves, side_by_side
from catalogue.hydro.grid_search import Assessment, best_points
from catalogue.hydro.loads import LOADS
from catalogue.hydro.openwater import Pair, past_zero_thrust
from catalogue.query.curves.family import Answer, Family
from catalogue.query.curves.scale import Scale
from catalogue.query.ship.duty import Demand, Point
from catalogue.query.ship.selection.candidates import Candidate
from catalogue.query.ship.selection.limits import Blades, Bound, Limits, bounds

_AREA_NODES, _PITCH_NODES = 13, 21
_CLEARANCE = 1e-11
"""The slack that the search keeps to every limit. The answer is computed once more, in arrays of another shape and in
the user's units, and its last bits then differ with the processor; this keeps it inside all the same."""


@dataclass(frozen=True)
class Trial:
    """Some propellers of every family at work. The arrays are flat, family by family."""

    area: Array
    pitch: Array
    point: Point
    bounds: list[Bound]
    answers: list[Answer]

    @property
    def merit(self) -> Array:
        """Thrust for power, which is η over the speed and still tells propellers apart at rest."""
        return self.point.thrust / self.point.power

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


@dataclass(frozen=True)
class Problem:
    """Each candidate is searched by itself, all in the same arrays."""

    candidates: Sequence[Candidate]
    demand: Demand
    limits: Limits

    @property
    def _load_fixes_pitch(self) -> bool:
        """With n and D both given, J is known, and only one pitch gives the load."""
        return self.demand.diameter is not None and self.demand.revolutions is not None

    @cached_property
    def families(self) -> list[Family]:
        return [candidate.family for candidate in self.candidates]

    def solve(self) -> Optimum:
        """Candidates of a single pitch ratio may be thousands, and are kept out of the others' grids."""
        low, high = np.transpose([(candidate.areas, candidate.pitches) for candidate in self.candidates])
        has_pitches = high[1] > low[1]
        kinds = np.where(has_pitches, 2, high[0] > low[0])
        high[1] = low[1] if self._load_fixes_pitch else high[1]
        point, score = np.empty_like(low), np.empty(len(self.candidates))
        for some in (np.flatnonzero(kinds == kind) for kind in set(kinds.tolist())):
            part = replace(self, candidates=[self.candidates[place] for place in some.tolist()])
            free = (high[:, some] > low[:, some]).any(axis=1)
            nodes = (_AREA_NODES if free[0] else 1, _PITCH_NODES if free[1] else 1)
            point[:, some], score[some] = best_points(part._assess, low[:, some], high[:, some], nodes)
        return Optimum(self.trial(point[0, :, None], point[1, :, None]), score)

    def trial(self, area: Array, pitch: Array) -> Trial:
        """Put propellers to work. Their area and pitch ratios have a row for each family."""
        answers: list[Answer] = []

        def point_at(scale: Scale | None) -> Point:
            nonlocal pitch, answers
            if self._load_fixes_pitch:
                pitch = self._pitch_for_load(area, scale)
            answers = self._answers(area, np.nan_to_num(pitch, nan=1.0), scale)
            return self._working_point(answers, pitch)

        rows = list(zip(self.families, area, strict=True))
        point = self.demand.at_scale(point_at, np.concatenate([family.chord_over_d(row) for family, row in rows]))
        blades = Blades(
            number=np.repeat([float(family.blades) for family in self.families], area.shape[1]),
            expanded_area=np.concatenate([family.conventions.expanded_area(row) for family, row in rows]),
            area=area.ravel(),
            pitch=pitch.ravel(),
        )
        return Trial(blades.area, blades.pitch, point, bounds(self.limits, self.demand, point, blades), answers)

    def _assess(self, area: Array, pitch: Array) -> Assessment:
        trial = self.trial(area.reshape(len(area), -1), pitch.reshape(len(area), -1))
        return Assessment(trial.merit.reshape(area.shape), trial.slacks.reshape(-1, *area.shape) - _CLEARANCE)

    def _answers(self, area: Array, pitch: Array, scale: Scale | None) -> list[Answer]:
        size = area.shape[1]
        return [
            family.answer(area[row], pitch[row], scale and scale.take(slice(row * size, (row + 1) * size)))
            for row, family in enumerate(self.families)
        ]

    def _working_point(self, answers: Sequence[Answer], pitch: Array) -> Point:
        """Where each propeller meets the duty. Its KT is NaN if that is outside its curve, or if it has no pitch."""
        curves = _joint_curves(answers)
        highest_j = np.minimum(curves.j_max, past_zero_thrust(np.nan_to_num(pitch.ravel())))
        point = self.demand.point_on(curves, highest_j)
        covered = np.concatenate([np.broadcast_to(answer.covered, pitch.shape[1]) for answer in answers])
        on_curve = curves.holds(np.nan_to_num(point.j, nan=2 * HIGHEST_J))
        return replace(point, kt=np.where(covered & on_curve & np.isfinite(pitch.ravel()), point.kt, np.nan))

    def _pitch_for_load(self, area: Array, scale: Scale | None) -> Array:
        """NaN where no pitch in the family's range gives the load."""
        ((name, wanted),) = self.demand.loads.items()
        load = LOADS[name]

        def excess(pitch: Array) -> Array:
            curves = _joint_curves(self._answers(area, pitch, scale))
            point = self.demand.point_on(curves, curves.j_max)
            coefficient = Pair(point.kt, point.kq).of(load.coefficient)
            # Far past zero thrust a polynomial means nothing; all that matters there is that the pitch is too low.
            coefficient = np.where(point.j > past_zero_thrust(pitch.ravel()), 0.0, coefficient)
            amount = load.amount(coefficient, point.density, point.revolutions, point.diameter)
            return np.asarray(amount / wanted - 1).reshape(area.shape)

        least, greatest = np.transpose([candidate.pitches for candidate in self.candidates])[..., None]
        return bracketed_root(excess, np.broadcast_to(least, area.shape), np.broadcast_to(greatest, area.shape))


def _joint_curves(answers: Sequence[Answer]) -> Curves:
    return side_by_side([answer.curves for answer in answers])
