"""Checks of a caller's values against limits and choices, for every layer that takes any."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index

MOST_VALUES = 20_000_000
"""The most rows that one call of the API computes."""

Choice = TypeVar("Choice", bound=str | None)


def checked(what: str, value: ArrayLike, limits: tuple[float, float], unit: str = "") -> Array:
    """The value as an array of floats, all of them inside the limits."""
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a number, not {value!r:.40}.") from None
    low, high = limits
    if values.size == 0:
        raise InputError(f"{what} has no values.")
    if not (values.min() >= low and values.max() <= high):
        bad = values[~((values >= low) & (values <= high))].flat[0]
        hint = f" Did you mean {bad / 100:g}?" if "ratio" in what and bad >= 10 and low <= bad / 100 <= high else ""
        unit = f" {unit}".rstrip()
        raise InputError(f"{what} {bad:g}{unit} is not possible: it lies between {low:g} and {high:g}{unit}.{hint}")
    return values


def common_shape(*arrays: Array | Index) -> tuple[int, ...]:
    """The shape that the arrays broadcast to, if that is not too large to compute."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        raise InputError(f"Arrays of shapes {[array.shape for array in arrays]} do not broadcast together.") from None
    if np.prod(shape, dtype=float) > MOST_VALUES:
        raise InputError(f"Shape {shape} is more than the {MOST_VALUES:,} rows of one call. Ask in parts.")
    return shape


def one_of(what: str, value: Choice, choices: Sequence[str | None]) -> Choice:
    if value not in choices:
        raise InputError(f"{what} {value!r} is not one of: {', '.join(choice for choice in choices if choice)}.")
    return value
