"""The array types that the formulas share, and root finding on whole arrays."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.integer[Any]]
Real: TypeAlias = float | Array

_ROOT_TOLERANCE = 1e-13
_MOST_STEPS = 100


def bracketed_root(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Find a zero of `function` between `low` and `high`, element by element; NaN where they bracket none.

    This is Chandrupatla's method (1997). scipy has it too, but importing that takes longer than a whole look-up may.
    """
    a, b, fa, fb = np.broadcast_arrays(low, high, function(low), function(high))
    bracketed = fa * fb <= 0
    with np.errstate(divide="ignore", invalid="ignore"):
        step = np.where(bracketed & (fa != fb), fa / (fa - fb), 0.5)
        for _ in range(_MOST_STEPS):
            x = a + step * (b - a)
            fx = function(x)
            kept = (fx > 0) == (fa > 0)
            c, fc = np.where(kept, a, b), np.where(kept, fa, fb)
            a, b, fa, fb = x, np.where(kept, b, a), fx, np.where(kept, fb, fa)
            least = _ROOT_TOLERANCE / np.abs(b - a)
            done = (least > 0.5) | (fa == 0) | (fb == 0) | ~bracketed
            if done.all():
                return np.where(bracketed, np.where(np.abs(fa) <= np.abs(fb), a, b), np.nan)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            step = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5)
            step = np.where(done, 0.0, np.minimum(np.maximum(step, least), 1 - least))
    raise ArithmeticError("A root search did not converge.")
