"""A selection put to the other kind of propeller: ducted beside open, or open beside ducted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.family import families
from catalogue.curves.labels import DUCTED
from catalogue.hydro.openwater import is_loaded_beyond
from catalogue.messages import Parameter, joined, say
from catalogue.selection.candidates import Candidate, in_full, whole
from catalogue.selection.demands import at_speed
from catalogue.selection.misfits import best_usable
from catalogue.selection.request import SelectRequest
from catalogue.selection.search import Pick, searches
from catalogue.ship.demand import Demand
from catalogue.ship.point import POWER
from catalogue.ship.working_points import gain_in_words

_HEAVY_LOADING = 3.0
"""From this thrust loading, 8·KT/(πJ²), a selection among open propellers also looks at what a nozzle would do."""
_MOST_SEARCHES = 5
"""A row with a power or speed of its own takes a search of its own. Only so many leaders get one."""


@dataclass(frozen=True)
class OtherKind:
    """A selection's limits and blade number, put to every series of the kind that it did not search."""

    connection: Connection
    request: SelectRequest
    ducted: bool

    def compared_with(self, picks: Sequence[Pick]) -> tuple[list[float], list[str]]:
        """Return the nozzle's gain in each row of a selection, and notes. Open propellers have none, but get advice."""
        if self.ducted:
            return [np.nan] * len(picks), self._where_a_nozzle_gains(picks[0])
        rivals: dict[tuple[float, ...], Pick | None] = {}
        gains = []
        for pick in picks:
            gear = pick.search.asked.engine.gear_ratio if pick.search.asked.engine else 1.0
            duty = (float(f"{pick.point.power:.9g}"), pick.point.speed.item(), gear)
            if duty not in rivals and len(rivals) < _MOST_SEARCHES:
                rivals[duty] = self._rival_of(pick)
            gains.append(_gain(pick, rival) if (rival := rivals.get(duty)) else np.nan)
        if (rival := next(iter(rivals.values()))) is None:
            return gains, [DUCTED, "No open propeller fits this duty and power, so the nozzle's gain is not known."]
        size = f"{rival.point.diameter:.3g} m at {60 * rival.point.revolutions:.4g} rpm"
        figures = f"{size}, {rival.point.thrust / 1e3:.4g} kN for {rival.point.power / 1e3:.4g} kW"
        versus = f"the best open propeller of the same power ({rival.candidate.title}: {figures})"
        return gains, [DUCTED, f"The nozzle {gain_in_words(gains[0])} over {versus}."]

    def instead(self, demands: Sequence[Demand]) -> list[str]:
        """Say so if a nozzle would fit, where no open propeller does."""
        fits = self.ducted and self._best(demands)
        return [say("A propeller in a nozzle fits: {}", self._ask_again())] if fits else []

    def _where_a_nozzle_gains(self, best_open: Pick) -> list[str]:
        if not is_loaded_beyond(best_open.point.j, best_open.point.kt, _HEAVY_LOADING):
            return []
        rival = self._rival_of(best_open)
        if rival is None or (gain := _gain(rival, best_open)) < 0.01:
            return []
        return [say("For the same power a nozzle {}: {}", gain_in_words(gain), self._ask_again())]

    def _ask_again(self) -> str:
        narrowing = {"series": self.request.series, "area_ratio": self.request.area_ratio, "stock": self.request.stock}
        given = joined(" and ", [Parameter(name) for name, value in narrowing.items() if value])
        return say("ask again with `ducted=True`{}.", say(", and without {}", given) if given else "")

    def _rival_of(self, pick: Pick) -> Pick | None:
        """Find the best of the other kind at the same power and speed."""
        return self._best([at_speed(pick.search.asked, pick.point.speed, {POWER: pick.point.power})])

    def _best(self, demands: Sequence[Demand]) -> Pick | None:
        return best_usable(searches(self._candidates, demands, self.request.limits)) if self._candidates else None

    @cached_property
    def _candidates(self) -> list[Candidate]:
        found = families(self.connection, blades=self.request.blades, ducted=self.ducted)
        wholes = filter(None, (whole(family, None, "nominal") for family in found if not family.is_outdated))
        return [part for candidate in wholes for part in in_full(candidate)]


def _gain(ducted: Pick, not_ducted: Pick) -> float:
    return float(ducted.point.thrust / not_ducted.point.thrust - 1)
