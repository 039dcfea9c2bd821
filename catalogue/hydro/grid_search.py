"""The best point of several two-variable problems at once, under constraints, by narrowing grids.

The merit of a propeller is piecewise smooth, with kinks at each group of a series, and cheap for whole arrays. A grid
takes the kinks in its stride and finds the global optimum; a gradient method would do neither.

Points are arrays with a row for x and one for y, and a column for each problem. Grids have an axis for the problems,
then one for the nodes in x and one for those in y.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Mask

_FINEST_CELL = 2e-6
_FINEST_IN_CORNER = 2e-7
"""A node can be aimed at one constraint, but it comes no nearer than a cell to where two of them meet."""
_MOST_ROUNDS = 30
_MOST_LATER_NODES = 15
"""Only the first grid must be fine enough to tell the hills apart. The count is odd, to put a node at the centre."""
_INSET = 1e-3
"""The share of a cell by which to aim inside a constraint, so that the next grid's central node meets it."""


class Assessment(NamedTuple):
    """Grids of the merit, positive or NaN, and of each constraint's slack, which is negative where it is broken."""

    merit: Array
    slacks: Array

    @property
    def scores(self) -> Array:
        """Return the merit where the constraints are met, else the worst slack; −∞ where there is no merit."""
        worst_slack = self.slacks.min(axis=0, initial=np.inf)
        scores = np.where(worst_slack >= 0, self.merit, worst_slack)
        return np.where(np.isnan(self.merit) | np.isnan(scores), -np.inf, scores)


class Best(NamedTuple):
    """A point for each problem. Its score is its merit, or if no point meets the constraints its worst slack."""

    point: Array
    score: Array

    def or_better(self, other: "Best") -> "Best":
        better = other.score > self.score
        return Best(np.where(better, other.point, self.point), np.where(better, other.score, self.score))


def best_points(assess: Callable[[Array, Array], Assessment], low: Array, high: Array, nodes: tuple[int, int]) -> Best:
    """Return the best point between `low` and `high`. It is always one that was assessed, never an interpolated one.

    `assess` gets x with a single node in y, and y with a single node in x, and returns whole grids.
    """
    best = Best(low, np.full(low.shape[1], -np.inf))
    start, stop = low, high
    for _ in range(_MOST_ROUNDS):
        cells, steps = np.maximum(np.array(nodes) - 1, 1)[:, None], np.indices(nodes, sparse=True)
        cell = (stop - start) / cells
        x, y = (np.minimum(_each(start[k]) + _each(cell[k]) * steps[k], _each(high[k])) for k in range(2))
        found = assess(x, y)

        node = _highest(found.scores)
        improved = node.score > best.score
        best = best.or_better(Best(np.minimum(start + cell * node.point, high), node.score))
        if cell.max() < _FINEST_CELL and not (_has_corner(found) & (cell.max(axis=0) > _FINEST_IN_CORNER)).any():
            break

        # An optimum on a constraint lies between the nodes, and the next window must be centred there.
        aim = node.or_better(_best_on_constraints(found, "x")).or_better(_best_on_constraints(found, "y"))
        centre = np.where(np.isfinite(aim.score), start + cell * aim.point, best.point)
        # An optimum on the window's own edge may lie beyond it, so there the window moves instead of shrinking.
        on_edge: Mask = ((aim.point < 0.01) & (start > low)) | ((aim.point > cells - 0.01) & (stop < high))
        reach = np.where(on_edge.any(axis=0) & improved, (stop - start) / 2, 1.1 * cell)
        start, stop = np.maximum(centre - reach, low), np.minimum(centre + reach, high)
        if min(nodes) > 1:
            nodes = min(nodes[0], _MOST_LATER_NODES), min(nodes[1], _MOST_LATER_NODES)
    return best


def _each(points: Array) -> Array:
    """Shape the points to broadcast over their grids."""
    return points[..., None, None]


def _has_corner(found: Assessment) -> Mask:
    """Tell whether two constraints cut each grid. The edge of where there is a merit counts as one."""
    broken = np.concatenate([found.slacks < 0, np.isnan(found.merit)[None]])
    cuts = broken.any(axis=(-2, -1)) & ~broken.all(axis=(-2, -1))
    return np.asarray(cuts.sum(axis=0) > 1)


def _best_on_constraints(found: Assessment, along: str) -> Best:
    """Return the best point on the lines between neighbouring nodes, taking merit and slacks as linear there."""
    axis = {"x": -2, "y": -1}[along]
    if found.merit.shape[axis] < 2 or not len(found.slacks):
        return Best(np.zeros((2, len(found.merit))), np.full(len(found.merit), -np.inf))
    line_starts = np.s_[..., :-1, :] if along == "x" else np.s_[..., :-1]
    line_ends = np.s_[..., 1:, :] if along == "x" else np.s_[..., 1:]
    slack, merit = found.slacks[line_starts], found.merit[line_starts]
    slack_gain, merit_gain = found.slacks[line_ends] - slack, found.merit[line_ends] - merit

    # As shares of each line: where each constraint is just met, and from where to where all of them hold.
    with np.errstate(divide="ignore", invalid="ignore"):
        just_met = -slack / slack_gain
    allowed_from = np.where(slack < 0, np.where(slack_gain > 0, just_met, np.inf), 0).max(axis=0)
    allowed_to = np.minimum(np.where(slack_gain < 0, just_met, 1).min(axis=0), 1)
    share = np.minimum(np.where(merit_gain > 0, allowed_to, allowed_from), 1)

    line = _highest(np.where(allowed_from <= allowed_to, merit + share * merit_gain, np.nan))
    chosen = (np.arange(len(share)), *line.point.astype(int))
    inset = np.clip((allowed_to[chosen] + allowed_from[chosen]) / 2 - share[chosen], -_INSET, _INSET)
    line.point[axis] += share[chosen] + np.where((share[chosen] > 0) & (share[chosen] < 1), inset, 0.0)
    return line


def _highest(scores: Array) -> Best:
    """Return the node of each grid with the highest score, counted in cells from its corner."""
    flat = np.fmax(scores, -np.inf).reshape(len(scores), -1)
    node = np.unravel_index(flat.argmax(axis=1), scores.shape[1:])
    return Best(np.array(node, dtype=float), flat.max(axis=1))
