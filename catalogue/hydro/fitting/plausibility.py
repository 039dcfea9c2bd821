"""Whether open-water points can be a propeller's, and if not, which of the classic mistakes would explain them."""

from collections.abc import Callable

import numpy as np

from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.openwater import ideal_torque

_MISTAKES: dict[str, Callable[[Array, Array], tuple[Array, Array]]] = {
    "the values are ten times too large for KQ. If they are 10 KQ, head the column 10KQ": lambda t, q: (t, q / 10),
    "the values are ten times too small. If they are KQ itself, head the column KQ": lambda t, q: (t, q * 10),
    "KT and KQ seem to be swapped": lambda t, q: (q, t),
    "KT and 10 KQ seem to be swapped": lambda t, q: (q * 10, t / 10),
    "KT and KQ seem to be swapped, and the values under KT to be 10 KQ": lambda t, q: (q, t / 10),
    "the values under KT seem to be 10 KT": lambda t, q: (t / 10, q),
}


def too_little_torque(j: Array, kt: Array, kq: Array) -> Mask:
    """Points more efficient than an actuator disc. Those at next to no thrust are within the noise of a tank."""
    return (kt > 0.005) & (kq < ideal_torque(j, kt))


def too_much_torque(j: Array, kt: Array, kq: Array, pitch_ratio: float) -> Mask:
    """Published series need up to 2.5 times the ideal torque, and at zero thrust KQ is below 0.01·(P/D)² or so."""
    return np.asarray(kq > 3 * ideal_torque(j, kt) + 0.02 * max(pitch_ratio, 1) ** 2)


def unlike_its_pitch(j: Array, kt: Array, pitch_ratio: float) -> bool:
    """Whether most of the thrust lies outside a wide wedge around KT = 0.45·(P/D − J), which holds every series."""
    above = kt > np.maximum(0.9 * (1.2 * pitch_ratio + 0.1 - j), 0.05)
    below = (j < 0.7 * pitch_ratio) & (kt < 0.17 * (0.85 * pitch_ratio - j))
    return bool(np.mean(above | below) > 0.3)


def classic_mistake(j: Array, kt: Array, kq: Array, pitch_ratio: float) -> str | None:
    """The one mistake whose undoing makes the points possible, preferring one that also suits the pitch."""

    def wrong(thrust: Array, torque: Array) -> float:
        return float(np.mean(too_little_torque(j, thrust, torque) | too_much_torque(j, thrust, torque, pitch_ratio)))

    if wrong(kt, kq) < 0.2:
        return None
    mended = {cause: undo(kt, kq) for cause, undo in _MISTAKES.items() if wrong(*undo(kt, kq)) < 0.1}
    # A propeller runs out of thrust before it runs out of torque, so KQ/KT rises with J.
    rising = {cause: pair for cause, pair in mended.items() if _torque_share_rises(j, *pair)} or mended
    return min(rising, key=lambda cause: unlike_its_pitch(j, rising[cause][0], pitch_ratio), default=None)


def _torque_share_rises(j: Array, kt: Array, kq: Array) -> bool:
    first, last = np.argmin(j), np.argmax(j)
    return bool(kq[last] * kt[first] >= kq[first] * kt[last])
