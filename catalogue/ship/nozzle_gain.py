"""What a nozzle gains: the thrust of a ducted propeller against that of an open one which takes the same power."""

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import past_zero_thrust
from catalogue.ship.point import Point
from catalogue.store.regressions import widest_publication


def gain_over_open(connection: Connection, point: Point, blades: int, area_ratio: float) -> tuple[Array, list[str]]:
    """The share by which the thrust is higher, and a note.

    The open propeller is of the widest published series, with the same diameter and revolutions, and with the pitch at
    which it takes the same torque. The gain is NaN where the series has no such pitch, or gives no thrust with it.
    """
    guide, j = widest_publication(connection), np.nan_to_num(point.j)
    area = np.full(j.size, area_ratio)

    def pitched(pitch: Array) -> Curves:
        return guide.nearest_curves(blades, area, np.broadcast_to(pitch, j.shape), degree=guide.degree)

    def excess_torque(pitch: Array) -> Array:
        return np.where(j < past_zero_thrust(pitch), pitched(pitch).kq(j), 0.0) - point.kq

    pitch = bracketed_root(excess_torque, np.array([guide.pitch_ratio_min]), np.array([guide.pitch_ratio_max]))
    rival = pitched(np.nan_to_num(pitch, nan=guide.pitch_ratio_min))
    gain = point.kt / np.where(np.isfinite(pitch) & rival.holds(j), rival.kt(j), np.nan) - 1
    about = f"an open {guide.series} propeller of the same diameter, revolutions and power"
    if not np.isfinite(gain).any():
        return gain, [f"The nozzle's gain is not known: no pitch ratio makes {about}."]
    at = int(np.nanargmin(np.where(np.isfinite(gain), j, np.nan)))
    theirs = f"which has pitch ratio {pitch[at]:.3g} and gives {point.thrust[at] / (1 + gain[at]) / 1e3:.4g} kN"
    each = " For each row's nozzle_gain, the open propeller is pitched anew." * (j.size > 1)
    return gain, [f"At J {j[at]:.3g} the nozzle {gain_in_words(gain[at])} over {about}, {theirs}.{each}"]


def gain_in_words(gain: float) -> str:
    return f"{'gains' if gain >= 0 else 'loses'} {100 * abs(gain):.0f} % of thrust"
