"""A selection put to the other kind of propeller: ducted beside open, or open beside ducted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.family import families
from catalogue.hydro.openwater import is_loaded_beyond
from catalogue.messages import Parameter, joined, say
from catalogue.selection.candidates import Candidate, in_full, whole
from catalogue.selection.demands import at_speed
from catalogue.selection.misfits import is_usable
from catalogue.selection.picks import Pick, best_first, searches
from catalogue.selection.request import Limits
from catalogue.ship.demand import Demand
from catalogue.ship.nozzle_gain import gain_in_words

_HEAVY_LOADING = 3.0
"""From this thrust loading, 8·KT/(πJ²), a selection among open propellers also looks at what a nozzle would do."""
_MOST_SEARCHES = 5
"""A row with a power or speed of its own takes a search of its own. Only so many leaders get one."""


@dataclass(frozen=True, kw_only=True)
class OtherKind:
    """A selection's limits, put to every series of the kind that it did not search.

    `narrowed_by` are the selection's other parameters, which that search goes without.
    """

    connection: Connection
    limits: Limits
    blades: int | None
    ducted: bool
    narrowed_by: Sequence[Parameter]

    def gains_over_open(self, ducted: Sequence[Pick]) -> tuple[list[float], list[str]]:
        """The share by which each gives more thrust than the best open one of its power and speed, and a note."""
        rivals: dict[tuple[float, ...], Pick | None] = {}
        gains = []
        for pick in ducted:
            gear = pick.search.asked.engine.gear_ratio if pick.search.asked.engine else 1.0
            duty = (float(f"{pick['power']:.9g}"), pick["speed"], gear)
            if duty not in rivals and len(rivals) < _MOST_SEARCHES:
                rivals[duty] = self._rival_of(pick)
            gains.append(pick["thrust"] / rival["thrust"] - 1 if (rival := rivals.get(duty)) else np.nan)
        if (rival := next(iter(rivals.values()))) is None:
            return gains, ["No open propeller fits this duty and power, so the nozzle's gain is not known."]
        size = f"{rival['diameter']:.3g} m at {60 * rival['revolutions']:.4g} rpm"
        figures = f"{size}, {rival['thrust'] / 1e3:.4g} kN for {rival['power'] / 1e3:.4g} kW"
        versus = f"the best open propeller of the same power ({rival.candidate.title}: {figures})"
        return gains, [f"The nozzle {gain_in_words(gains[0])} over {versus}."]

    def advice(self, best_open: Pick) -> list[str]:
        """Where a nozzle would do better."""
        if not is_loaded_beyond(best_open["j"], best_open["kt"], _HEAVY_LOADING):
            return []
        rival = self._rival_of(best_open)
        if rival is None or (gain := rival["thrust"] / best_open["thrust"] - 1) < 0.01:
            return []
        return [say("For the same power a nozzle {}: {}", gain_in_words(gain), self._ask_again())]

    def instead(self, demands: Sequence[Demand]) -> list[str]:
        """Where a nozzle would fit, though no open propeller does."""
        return [say("A propeller in a nozzle fits: {}", self._ask_again())] if self._best(demands) else []

    def _ask_again(self) -> str:
        without = say(", and without {}", joined(" and ", self.narrowed_by)) if self.narrowed_by else ""
        return say("ask again with `ducted=True`{}.", without)

    def _rival_of(self, pick: Pick) -> Pick | None:
        return self._best([at_speed(pick.search.asked, np.array(pick["speed"]), {"power": np.array(pick["power"])})])

    def _best(self, demands: Sequence[Demand]) -> Pick | None:
        if not self._candidates:
            return None
        return next(filter(is_usable, best_first(searches(self._candidates, demands, self.limits)).values()), None)

    @cached_property
    def _candidates(self) -> list[Candidate]:
        found = families(self.connection, blades=self.blades, ducted=self.ducted)
        wholes = filter(None, (whole(family, None, "nominal") for family in found if not family.is_outdated))
        return [part for candidate in wholes for part in in_full(candidate)]
