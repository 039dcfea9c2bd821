"""The best propeller of each title, over every gear ratio and every way of sizing it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalogue.curves.family import Answer
from catalogue.curves.subject import Subject
from catalogue.hydro.arrays import Real
from catalogue.selection.candidates import Candidate
from catalogue.selection.demands import at_speed
from catalogue.selection.request import Limits
from catalogue.selection.search import Optimum, Problem
from catalogue.ship.balance import Speeds, speeds_for
from catalogue.ship.demand import Demand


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
    def area(self) -> float:
        return self.own(self.search.optimum.trial.area)

    @property
    def pitch(self) -> float:
        return self.own(self.search.optimum.trial.pitch)

    @property
    def answer(self) -> Answer:
        return self.search.optimum.trial.answers[self.place]

    @property
    def subject(self) -> Subject:
        family, area, pitch = self.candidate.family, np.array(self.area), np.array(self.pitch)
        return Subject(None, family.series, {family.blades: family}, np.array(family.blades), area, pitch)

    @property
    def own_demand(self) -> Demand:
        """That on this very propeller, with nothing known."""
        asked = at_speed(self.search.asked, np.array([self["speed"]]), {})
        return replace(asked, revolutions=None, diameter=self["diameter"])

    @cached_property
    def held_by_hump(self) -> Speeds | None:
        """Her speeds, if she cannot reach this one from rest: with all the engine has, or else with this power."""
        if not self.search.asked.hull.has_hump:
            return None
        own = self.own_demand
        by_engine = own.engine is not None and own.engine.limits.keys() & {"power", "torque"}
        found = speeds_for(self.subject, own if by_engine else own.knowing("power", self["power"], own.speed))
        return None if not found.speed.size or found.from_rest[0] > 0.999 * self["speed"] else found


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
    """With n and D both free, the optimum is as large or slow as a limit allows, or gains nothing from that."""
    demand, limits = problem.demand, problem.limits
    if demand.revolutions is not None or demand.diameter is not None:
        yield Search(demand, problem)
        return
    if limits.max_diameter_m:
        largest = replace(demand, diameter=float(limits.max_diameter_m))
        yield Search(demand, replace(problem, demand=largest), ("max-diameter",))
    torque = demand.engine.limits.get("torque") if demand.engine else None
    for_the_torque = demand.loads["power"].item() / (2 * np.pi * torque) if torque and "power" in demand.loads else 0.0
    fewest = max((limits.min_rpm or 0.0) / 60, for_the_torque)
    if 0 < fewest <= (limits.max_rpm or np.inf) / 60:
        slowest = replace(demand, revolutions=np.array(fewest))
        yield Search(demand, replace(problem, demand=slowest), ("min-rpm",) if fewest > for_the_torque else ())
    if torque and "thrust" in demand.loads:
        yield Search(demand, replace(problem, torque=torque))
    if demand.speed > 0:
        yield Search(demand, problem)
