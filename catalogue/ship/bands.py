"""How the uncertainty of a curve reaches the speed, the revolutions, the thrust and the power.

An error in KT and one in KQ each move the working point, to first order, while one quantity is held: the one that was
given, or the engine's limit that binds. The ship's speed is held too, unless it follows from a resistance curve.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.openwater import Pair
from catalogue.ship.hull import Hull
from catalogue.ship.point import POWER, REVOLUTIONS, THRUST, TORQUE, Point
from catalogue.units import KNOT

COLUMNS = ("speed_kn_uncertainty", "rpm_uncertainty", "thrust_kn_uncertainty", "power_kw_uncertainty")
_STEP = 1e-4
"""The slopes of the hull's curves are taken over this step in speed, in m/s."""


class Doubt(NamedTuple):
    """The half-widths of KT and KQ at each point, their slopes in J, and the share by which η may be off, or NaN."""

    half_widths: Pair
    slopes: Pair
    eta_share: Real


def bands(point: Point, doubt: Doubt, held: NDArray[Any], free_running: Hull | None) -> dict[str, Array]:
    """Return the COLUMNS. `held` has the Quantity that is held, for all rows or for each."""
    with np.errstate(divide="ignore", invalid="ignore"):
        by_kt, by_kq = (_moves(point, doubt.slopes, held, free_running, error) for error in np.eye(2))
        kt_share, kq_share = doubt.half_widths.kt / point.kt, doubt.half_widths.kq / point.kq
        # An estimate errs in KT and KQ mostly the same way, which is why its η is better known than either.
        together = np.nan_to_num((kt_share**2 + kq_share**2 - doubt.eta_share**2) / 2)
        covariance = np.clip(together, 0, kt_share * kq_share)
        variance = (by_kt * kt_share) ** 2 + (by_kq * kq_share) ** 2 + 2 * by_kt * by_kq * covariance
        speed, *shares = np.sqrt(np.maximum(variance, 0))
    amounts = 60 * point.revolutions, point.thrust / 1e3, point.power / 1e3
    found = [speed / KNOT, *(share * amount for share, amount in zip(shares, amounts, strict=True))]
    # What is held has no band of its own; where it comes out as zero, that is by definition and not by knowledge.
    sizes = [speed, *shares]
    return {name: np.where(size > 1e-12, band, np.nan) for name, band, size in zip(COLUMNS, found, sizes, strict=True)}


def _moves(point: Point, slopes: Pair, held: NDArray[Any], hull: Hull | None, error: Array) -> Array:
    """Return the changes in speed and in the logarithms of n, T and P, per `error` in the logarithms of KT and KQ."""
    one, zero = np.ones_like(point.j), np.zeros_like(point.j)
    advance_slope, thrust_slope, rotative_slope = _slopes_in_speed(hull, point.speed) if hull else (0.0, 0.0, 0.0)

    # Each change is linear in that of ln n and that of the speed: its three rows are their factors, and a constant.
    revolutions, speed, constant = np.array([one, zero, zero]), np.array([zero, one, zero]), np.array([zero, zero, one])
    j = advance_slope / (point.revolutions * point.diameter) * speed - point.j * revolutions
    thrust = 2 * revolutions + slopes.kt / point.kt * j + error[0] * constant
    torque = 2 * revolutions + slopes.kq / point.kq * j + error[1] * constant - rotative_slope * speed
    power = torque + revolutions

    changes = {REVOLUTIONS: revolutions, THRUST: thrust, TORQUE: torque, POWER: power}
    stays = np.select([held == quantity for quantity in changes], list(changes.values()))
    balance = thrust - thrust_slope * speed if hull else speed
    # Both are zero, so the solution is at right angles to both.
    solution = np.cross(stays, balance, axis=0)
    return np.array([(change * solution).sum(axis=0) / solution[2] for change in (speed, revolutions, thrust, power)])


def _slopes_in_speed(hull: Hull, speed: Array) -> tuple[Array, Array, Array]:
    """Return the slopes of the speed of advance, and of the logarithms of the thrust and the rotative efficiency."""
    low, high = np.maximum(speed - _STEP, hull.speeds[0]), np.minimum(speed + _STEP, hull.speeds[-1])
    rotative = hull.factor("rotative_efficiency", high) / hull.factor("rotative_efficiency", low)
    return (
        (hull.advance(high) - hull.advance(low)) / (high - low),
        np.log(hull.thrust(high) / hull.thrust(low)) / (high - low),
        np.log(rotative) / (high - low),
    )
