"""Sizes for a propeller whose diameter and revolutions are both free: the best one, and that of a given torque."""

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
