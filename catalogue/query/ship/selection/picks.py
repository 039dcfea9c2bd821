"""The best propeller of each title, over every gear ratio and every way of sizing it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Real
from catalogue.query.curves.subject import Subject
from catalogue.query.ship.duty import Demand
from catalogue.query.ship.selection.candidates import Candidate
from catalogue.query.ship.selection.limits import Limits
from catalogue.query.ship.selection.optimum import Optimum, Problem


@dataclass(frozen=True)
class Search:
    """One way of sizing a propeller for the demand that was `asked`. It may put it at a limit, named in `binds`."""

    asked: Demand
    problem: Problem
    binds: tuple[str, ...] = ()

    @cached_property
    def optimum(self) -> Optimum:
        return self.problem.solve()


@dataclass(frozen=True)
class Pick:
    """What a search found for one candidate. If that does not fit, it is the one that came closest."""

    search: Search
    place: int

    @property
    def candidate(self) -> Candidate:
        return self.search.problem.candidates[self.place]

    @property
    def fits(self) -> bool:
        return bool(self.search.optimum.merit[self.place] > 0)

    def own(self, values: Real) -> float:
        """Its value among those of its search."""
        return float(np.ravel(values)[self.place if np.size(values) > 1 else 0])

    def __getitem__(self, name: str) -> float:
        """A property of its Point."""
        return self.own(getattr(self.search.optimum.trial.point, name))

    @property
    def subject(self) -> Subject:
        family, trial = self.candidate.family, self.search.optimum.trial
        area, pitch = np.array(self.own(trial.area)), np.array(self.own(trial.pitch))
        return Subject(None, family.series, {family.blades: family}, np.array(family.blades), area, pitch)


def searches(candidates: Sequence[Candidate], demands: Sequence[Demand], limits: Limits) -> list[Search]:
    return [search for demand in demands for search in _ways_to_size(Problem(candidates, demand, limits))]


def best_first(found: Sequence[Search]) -> dict[str, Pick]:
    """By title. Those that do not fit come last."""
    merits = np.array([search.optimum.merit for search in found])
    best: dict[str, Pick] = {}
    for which, place in zip(
        *np.unravel_index(np.argsort(-merits, axis=None, kind="stable"), merits.shape), strict=True
    ):
        if (title := found[which].problem.candidates[place].title) not in best:
            best[title] = Pick(found[which], int(place))
    return best


def _ways_to_size(problem: Problem) -> Iterator[Search]:
    """With n and D both free, the optimum is as large or as slow as it may be, or else gains nothing from either."""
    demand, limits = problem.demand, problem.limits
    if demand.revolutions is not None or demand.diameter is not None:
        yield Search(demand, problem)
        return
    if limits.max_diameter_m:
        largest = replace(demand, diameter=float(limits.max_diameter_m))
        yield Search(demand, replace(problem, demand=largest), ("max-diameter",))
    if limits.min_rpm:
        slowest = replace(demand, revolutions=np.array(limits.min_rpm / 60))
        yield Search(demand, replace(problem, demand=slowest), ("min-rpm",))
    if demand.speed > 0:
        yield Search(demand, problem)
