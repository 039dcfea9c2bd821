"""The best point of several two-variable problems at once, under constraints, by narrowing grids.

The merit of a propeller is piecewise smooth, with kinks at each group of a series, and cheap for whole arrays. A grid
takes the kinks in its stride and finds the global optimum; a gradient method would do neither.
"""

from collections.abc import Callable

import numpy as np

from catalogue.hydro.arrays import Array

_FINEST = 2e-6
_MOST_ROUNDS = 30

Assess = Callable[[Array, Array], tuple[Array, Array]]
"""From x and y (problems, rows, columns): the merit, positive or NaN, and the slacks (constraints, problems, …)."""


def best_points(assess: Assess, low: Array, high: Array, shape: tuple[int, int]) -> tuple[Array, Array]:
    """x and y (2, problems) within the bounds, and each merit. A merit below zero is the least violation found."""
    count = low.shape[1]
    each, steps = np.arange(count), np.maximum(np.array(shape) - 1, 1)[:, None]
    start, stop, best, record = low, high, low.copy(), np.full(count, -np.inf)
    for _ in range(_MOST_ROUNDS):
        cell = (stop - start) / steps
        x, y = np.minimum(
            start[..., None, None] + cell[..., None, None] * np.indices(shape)[:, None], high[..., None, None]
        )
        merit, slacks = assess(x, y)
        worst = slacks.min(axis=0, initial=np.inf)
        score = np.nan_to_num(np.where(worst >= 0, merit, worst + 0 * merit), nan=-np.inf).reshape(count, -1)
        top = score.argmax(axis=1)
        place, value = np.array(np.unravel_index(top, shape), dtype=float), score[each, top]
        better = value > record
        best[:, better], record[better] = np.array([x, y]).reshape(2, count, -1)[:, each, top][:, better], value[better]
        if cell.max() < _FINEST:
            break
        for axis in (0, 1) if len(slacks) else ():
            place, value = _along_boundaries(merit, slacks, axis, place, value)
        centre = np.where(np.isfinite(value), start + cell * place, best)
        # An optimum on the window's own edge may lie beyond it, so there the window moves instead of shrinking.
        at_edge = ((place < 0.01) & (start > low)) | ((place > steps - 0.01) & (stop < high))
        reach = np.where(at_edge.any(axis=0) & better, (stop - start) / 2, 1.1 * cell)
        start, stop = np.maximum(centre - reach, low), np.minimum(centre + reach, high)
    return best, record


def _along_boundaries(merit: Array, slacks: Array, axis: int, place: Array, value: Array) -> tuple[Array, Array]:
    """Improve on the best node with the points between nodes where a constraint is just met."""
    if merit.shape[axis + 1] < 2:
        return place, value
    count = len(value)
    first = slacks[..., :-1, :] if axis == 0 else slacks[..., :-1]
    change, gain = np.diff(slacks, axis=axis + 2), np.diff(merit, axis=axis + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = -first / change
    earliest = np.where(first < 0, np.where(change > 0, crossing, np.inf), 0).max(axis=0)
    latest = np.minimum(np.where(change < 0, crossing, 1).min(axis=0), 1)
    share = np.minimum(np.where(gain > 0, latest, earliest), 1)
    between = np.where(earliest <= latest, (merit[:, :-1] if axis == 0 else merit[..., :-1]) + share * gain, np.nan)
    score = np.nan_to_num(between, nan=-np.inf).reshape(count, -1)
    top, each = score.argmax(axis=1), np.arange(count)
    found = np.array(np.unravel_index(top, gain.shape[1:]), dtype=float)
    found[axis] += share.reshape(count, -1)[each, top]
    better = score[each, top] > value
    return np.where(better, found, place), np.where(better, score[each, top], value)
