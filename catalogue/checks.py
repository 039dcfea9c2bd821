"""Checks of a caller's values against limits and choices, for every layer that takes any."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index
from catalogue.messages import Parameter, joined, say

MOST_VALUES = 20_000_000
"""One call of the API computes at most so many rows."""

_Word = TypeVar("_Word", bound=str | None)


def checked(what: str | Parameter, value: ArrayLike, limits: tuple[float, float], unit: str = "") -> Array:
    """Return the value as an array of floats, or refuse it if any is outside the limits."""
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(say("{} must be a number, not {!r:.40}.", what, value)) from None
    low, high = limits
    if values.size == 0:
        raise InputError(say("{} has no values.", what))
    if not (values.min() >= low and values.max() <= high):
        bad = values[~((values >= low) & (values <= high))].flat[0]
        per_cent = isinstance(what, str) and "ratio" in what and bad >= 10 and low <= bad / 100 <= high
        hint = f" Did you mean {bad / 100:g}?" if per_cent else ""
        unit = f" {unit}".rstrip()
        raise InputError(
            say("{} {:g}{} is not possible: it lies between {:g} and {:g}{}.{}", what, bad, unit, low, high, unit, hint)
        )
    return values


def one_number(what: str | Parameter, value: ArrayLike, limits: tuple[float, float], unit: str = "") -> float:
    if (values := checked(what, value, limits, unit)).size > 1:
        raise InputError(say("{} takes one value, not {:,}.", what, values.size))
    return float(values.item())


def checked_range(what: str, ends: ArrayLike, limits: tuple[float, float]) -> tuple[float, float]:
    values = checked(what, ends, limits)
    if values.shape != (2,) or values[0] > values[1]:
        raise InputError(f"A range of {what.lower()} has a lower and an upper end, such as 0.5 and 1.1.")
    return values[0].item(), values[1].item()


def common_shape(*arrays: Array | Index) -> tuple[int, ...]:
    """Return the shape that the arrays broadcast to, or refuse one that is too large to compute."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        raise InputError(f"Arrays of shapes {[array.shape for array in arrays]} do not broadcast together.") from None
    if math.prod(shape) > MOST_VALUES:
        raise InputError(f"Shape {shape} is more than the {MOST_VALUES:,} rows of one call. Ask in parts.")
    return shape


def one_of(what: str | Parameter, value: _Word, choices: Sequence[str | None]) -> _Word:
    if value not in choices:
        raise InputError(say("{} {!r} is not one of: {}.", what, value, joined(", ", choices)))
    return value
