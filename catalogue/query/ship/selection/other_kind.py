"""A selection put to the other kind of propeller: ducted beside open, or open beside ducted."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array
from catalogue.hydro.openwater import is_loaded_beyond
from catalogue.messages import Parameter, joined, say
from catalogue.query.curves.family import families
from catalogue.query.ship.nozzle_gain import gain_in_words
from catalogue.query.ship.selection.candidates import Candidate, in_full, whole
from catalogue.query.ship.selection.optimum import Optimum, Problem

_HEAVY_LOADING = 3.0
"""From this thrust loading, 8·KT/(πJ²), a selection among open propellers also looks at what a nozzle would do."""
_MOST_SEARCHES = 5
"""For a given thrust each row has a power of its own, which takes a search of its own. Only so many leaders get one."""


class _Rival(NamedTuple):
    title: str
    point: dict[str, float]


@dataclass(frozen=True)
class OtherKind:
    """A selection's duty and limits, put to every series of the kind that it did not search.

    `narrowed_by` are the selection's other parameters, which that search goes without.
    """

    connection: Connection
    problem: Problem
    _: KW_ONLY
    blades: int | None
    ducted: bool
    narrowed_by: Sequence[Parameter]

    def gains_over_open(self, ducted: Optimum, ranked: Sequence[int]) -> tuple[Array, list[str]]:
        """The share by which each ducted optimum gives more thrust than the best open one of its power, and a note."""
        point, gains = ducted.trial.point, np.full_like(ducted.merit, np.nan)
        given = self.problem.demand.loads.get("power")
        powers = (
            {place: float(point.power[place]) for place in ranked[:_MOST_SEARCHES]}
            if given is None
            else dict.fromkeys(ranked, given.item())
        )
        rivals = {power: self._best(power) for power in set(powers.values())}
        for place, power in powers.items():
            if rival := rivals[power]:
                gains[place] = point.thrust[place] / (1e3 * rival.point["thrust_kn"]) - 1
        if (rival := rivals[powers[ranked[0]]]) is None:
            return gains, ["No open propeller fits this duty and power, so the nozzle's gain is not known."]
        figures = "{diameter_m:.3g} m at {rpm:.4g} rpm, {thrust_kn:.4g} kN for {power_kw:.4g} kW".format(**rival.point)
        versus = f"the best open propeller of the same power ({rival.title}: {figures})"
        return gains, [f"The nozzle {gain_in_words(gains[ranked[0]])} over {versus}."]

    def advice(self, without_nozzle: Optimum) -> list[str]:
        """Where a nozzle would do better, or would fit though no open propeller does."""
        without = say(", and without {}", joined(" and ", self.narrowed_by)) if self.narrowed_by else ""
        if not without_nozzle.fits.any():
            fits = self._best(None) is not None
            return [say("A propeller in a nozzle fits: ask again with `ducted=True`{}.", without)] * fits
        best, point = int(np.argmax(without_nozzle.merit)), without_nozzle.trial.point
        if not is_loaded_beyond(point.j[best], point.kt[best], _HEAVY_LOADING):
            return []
        rival = self._best(float(point.power[best]))
        if rival is None or (gain := 1e3 * rival.point["thrust_kn"] / point.thrust[best] - 1) < 0.01:
            return []
        return [say("For the same power a nozzle {}: ask again with `ducted=True`{}.", gain_in_words(gain), without)]

    def _best(self, power: float | None) -> _Rival | None:
        """For the duty as it is, or with a power in W as its load; None if nothing fits."""
        if not self._candidates:
            return None
        demand = (
            self.problem.demand if power is None else replace(self.problem.demand, loads={"power": np.array(power)})
        )
        optimum = replace(self.problem, candidates=self._candidates, demand=demand).solve()
        place = int(np.argmax(optimum.merit))
        point = {name: float(values[place]) for name, values in optimum.trial.point.columns().items()}
        return _Rival(self._candidates[place].title, point) if optimum.fits[place] else None

    @cached_property
    def _candidates(self) -> list[Candidate]:
        found = families(self.connection, blades=self.blades, ducted=self.ducted)
        wholes = filter(None, (whole(family, None, "nominal") for family in found if not family.is_outdated))
        return [part for candidate in wholes for part in in_full(candidate)]
