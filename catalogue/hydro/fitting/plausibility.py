"""Whether open-water points can be a propeller's, and if not, which of the classic mistakes would explain them.

KT is the total thrust. KTN is the nozzle's share: zero without a nozzle, and NaN where it was not measured.
"""

from collections.abc import Callable

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.openwater import ideal_torque, is_loaded_beyond

MOST_NOZZLE_SHARE = 0.8
"""Nozzle 19A carries half the thrust at rest, and less under way. By momentum theory, this share would take a jet of
2.5 times the disc's area."""
_MOST_NOZZLE_DRAG = -0.1
"""KTN stays above this up to zero total thrust."""

_Undoing = Callable[[Array, Array, Real], tuple[Array, Array, Real]]
_MISTAKES: dict[str, _Undoing] = {
    "the values are ten times too large for KQ. If they are 10 KQ, head the column 10KQ": (
        lambda t, q, n: (t, q / 10, n)
    ),
    "the values are ten times too small. If they are KQ itself, head the column KQ": lambda t, q, n: (t, q * 10, n),
    "KT and KQ seem to be swapped": lambda t, q, n: (q, t, n),
    "KT and 10 KQ seem to be swapped": lambda t, q, n: (q * 10, t / 10, n),
    "KT and KQ seem to be swapped, and the values under KT to be 10 KQ": lambda t, q, n: (q, t / 10, n),
    "the values under KT seem to be 10 KT": lambda t, q, n: (t / 10, q, n),
    "the values under KTN seem to be 10 KTN": lambda t, q, n: (t, q, n / 10),
    "the values of thrust seem to be 10 KT and 10 KTN": lambda t, q, n: (t / 10, q, n / 10),
}


def too_little_torque(j: Array, kt: Array, kq: Array, ktn: Real = 0.0) -> Mask:
    """Mark the points that beat an actuator disc. Those at next to no thrust are within the noise of a tank."""
    most_helpful = np.where(np.isnan(ktn), MOST_NOZZLE_SHARE * kt, ktn)
    return (kt > 0.005) & (kq < ideal_torque(j, kt, most_helpful))


def too_much_torque(j: Array, kt: Array, kq: Array, pitch_ratio: float, ktn: Real = 0.0) -> Mask:
    """Published series need up to 2.5 times the ideal torque, and at zero thrust KQ is below 0.01·(P/D)² or so.

    Where a nozzle drags, the propeller's own thrust is more than the total, and it is that which takes the torque.
    """
    least_helpful = np.where(np.isnan(ktn), _MOST_NOZZLE_DRAG, ktn)
    ideal = np.maximum(ideal_torque(j, kt, least_helpful), ideal_torque(j, kt - least_helpful))
    return np.asarray(kq > 3 * ideal + 0.02 * max(pitch_ratio, 1) ** 2)


def idle_propeller(kt: Array, ktn: Real) -> Mask:
    """Mark the points where the nozzle would carry nearly all of a thrust that is clear of the noise."""
    return np.asarray((kt > 0.02) & (ktn > MOST_NOZZLE_SHARE * kt))


def impossible(j: Array, kt: Array, kq: Array, pitch_ratio: float, ktn: Real = 0.0) -> Mask:
    wrong_torque = too_little_torque(j, kt, kq, ktn) | too_much_torque(j, kt, kq, pitch_ratio, ktn)
    return wrong_torque | idle_propeller(kt, ktn)


def unlike_its_pitch(j: Array, kt: Array, pitch_ratio: float) -> bool:
    """Tell whether most of the thrust lies outside a wide wedge around KT = 0.45·(P/D − J).

    The wedge holds every series, and the total thrust of the ducted ones.
    """
    above = kt > np.maximum(0.9 * (1.2 * pitch_ratio + 0.1 - j), 0.05)
    below = (j < 0.7 * pitch_ratio) & (kt < 0.17 * (0.85 * pitch_ratio - j))
    return bool(np.mean(above | below) > 0.3)


def suggests_a_nozzle(j: Array, kt: Array, kq: Array, pitch_ratio: float) -> bool:
    """Tell whether the open disc is beaten, but only at heavy load and by no more than a nozzle would explain."""
    beyond = too_little_torque(j, kt, kq)
    explained = (j < 0.5 * pitch_ratio) & ~too_little_torque(j, kt, kq, kt / 2)
    return bool(beyond.any() and explained[beyond].all())


def better_than_open(j: Array, kt: Array, kq: Array) -> bool:
    """Tell whether, heavily loaded, it needs less torque than open propellers do.

    None of the series gets below 1.23 times the disc's, and at rest the Ka screws need 0.9 to 1.15 times.
    """
    heavy = _is_heavy(j, kt)
    return bool(heavy.any() and (kq[heavy] / ideal_torque(j[heavy], kt[heavy])).min() < 1.18)


def nozzle_share_rises(j: Array, kt: Array, ktn: Array) -> bool:
    """A nozzle pulls most at rest. A share that grows with J is the propeller's."""
    known = np.isfinite(ktn) & (kt > 0.25 * kt.max(initial=0)) & (kt > 0)
    if known.sum() < 3:
        return False
    share, first = ktn[known] / kt[known], np.argmin(j[known])
    return bool(0 < share[first] < MOST_NOZZLE_SHARE and np.median(share) > share[first] + 0.05)


def idle_nozzle(j: Array, kt: Array, ktn: Array) -> bool:
    """Tell whether it carries under a tenth of the thrust at the heaviest load. Nozzle 19A carries a fifth or more."""
    heavy = _is_heavy(j, kt) & np.isfinite(ktn)
    return bool(heavy.any() and (ktn[heavy] / kt[heavy]).max() < 0.1)


def _is_heavy(j: Array, kt: Array) -> Mask:
    return (kt > 0.02) & is_loaded_beyond(j, kt, 5)


def is_the_propellers_part(j: Array, kt: Array, kq: Array, ktn: Array, pitch_ratio: float, *, stated: bool) -> bool:
    """Tell whether KT cannot be the total, but can be the propeller's own thrust. The pitch is `stated`, or a guess."""

    def wrong(total: Array) -> float:
        if stated and _blades_do_too_little(j, total, kq, ktn, pitch_ratio):
            return 1.0
        return float(np.mean(impossible(j, total, kq, pitch_ratio, ktn)))

    return wrong(kt) > 0 and wrong(kt + ktn) == 0


def classic_mistake(j: Array, kt: Array, kq: Array, pitch_ratio: float, ktn: Real = 0.0) -> str | None:
    """Return the one mistake whose undoing makes the points possible, preferring one that also suits the pitch."""

    def wrong(thrust: Array, torque: Array, nozzle: Real) -> float:
        return float(np.mean(impossible(j, thrust, torque, pitch_ratio, nozzle)))

    if wrong(kt, kq, ktn) < 0.2:
        return None
    mended = {cause: undo(kt, kq, ktn) for cause, undo in _MISTAKES.items() if wrong(*undo(kt, kq, ktn)) < 0.1}
    # A propeller runs out of thrust before it runs out of torque, so KQ/KT rises with J.
    rising = {cause: found for cause, found in mended.items() if _torque_share_rises(j, *found[:2])} or mended
    return min(rising, key=lambda cause: unlike_its_pitch(j, rising[cause][0], pitch_ratio), default=None)


def _blades_do_too_little(j: Array, kt: Array, kq: Array, ktn: Array, pitch_ratio: float) -> bool:
    """Judge this at the heaviest load, if the nozzle carries a good share there.

    A screw without friction has 2π·KQ/KTP = P/D. At such a load the Ka screws have up to 0.4 more.
    """
    if not (known := np.flatnonzero(np.isfinite(j + kt + kq + ktn))).size:
        return False
    at = known[np.argmin(j[known])]
    is_heavy = ktn[at] > 0.25 * kt[at] > 0
    return bool(is_heavy and 2 * np.pi * kq[at] > (1.25 * pitch_ratio + 0.35) * (kt[at] - ktn[at]))


def _torque_share_rises(j: Array, kt: Array, kq: Array) -> bool:
    first, last = np.argmin(j), np.argmax(j)
    return bool(kq[last] * kt[first] >= kq[first] * kt[last])
