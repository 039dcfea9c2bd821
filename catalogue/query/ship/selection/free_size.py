"""The best size of a propeller whose diameter and revolutions are both free, and which no upper limit holds."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.query.ship.duty import Demand
from catalogue.query.ship.point import Point
from catalogue.query.ship.selection.limits import Bound

_EASED_BY_SIZE = ("max_rpm", "max_tip_speed_m_s", "cavitation")
_CLEAR = 1e-9
"""More slack than the search asks for."""


def best_sized(demand: Demand, curves: Curves, highest: Array, bounds: Callable[[Point], list[Bound]]) -> Point:
    """At the peak of efficiency; or as little past it, larger and slower, as it takes to meet the limits."""
    zero_thrust = bracketed_root(curves.kt, curves.j_min, highest)
    end = np.where(np.isnan(zero_thrust), highest, 0.999 * zero_thrust)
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
