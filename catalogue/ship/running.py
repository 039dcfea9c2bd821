"""One propeller running ahead: its point at known speeds, its revolutions at full throttle, and the speed it makes."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogue.curves.family import Answer
from catalogue.curves.scale import Scale
from catalogue.curves.subject import Subject
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index, Mask, bracketed_root
from catalogue.messages import Message, say
from catalogue.ship.demand import Demand
from catalogue.ship.hull import in_knots
from catalogue.ship.point import Point

MOST_TARGETS = 1000
_SAMPLES = 400
"""A resistance curve is searched for crossings at so many speeds, beside its own."""
_SAME = 1e-9
_NEXT_TO_NOTHING = 1e-9
"""Revolutions or a load below this, in SI, would make J overflow."""


class Ahead(NamedTuple):
    """The open-water curve at the scale that was asked for, the points on it, and which rows have one."""

    answer: Answer
    scale: Scale | None
    point: Point
    found: Mask


class Speeds(NamedTuple):
    """Each speed at which one of the targets is met, by `target` and then rising.

    `from_rest` is the speed that she gets to with each target: the lowest, or NaN if she sticks before that,
    where the table or the curve does not reach. `misses` has a reason for each target that no speed meets.
    """

    speed: Array
    target: Index
    from_rest: Array
    notes: list[str]
    misses: list[Message]


def running_ahead(subject: Subject, demand: Demand) -> Ahead:
    """Meet a demand that has flat arrays of one length. The point is NaN in the rows that are not on the curve."""
    family, area, pitch = subject.only()
    possible = (demand.speed >= 0) & (demand.known > _NEXT_TO_NOTHING)
    if not possible.all():
        demand = demand.with_rows(np.where(possible, demand.speed, 0.0), lambda known: np.where(possible, known, 1.0))

    def solved_at(scale: Scale | None) -> tuple[Answer, Point]:
        count = 1 if scale is None or scale.reynolds is None else scale.reynolds.size
        answer = family.answer(np.repeat(area, count), np.repeat(pitch, count), scale)
        return answer, demand.point_on(answer.curves, answer.curves.j_end)

    scale = demand.settled_scale(lambda scale: solved_at(scale)[1], family.chord_over_d(area))
    answer, point = solved_at(scale)
    found = possible & (point.j >= answer.curves.j_min - 1e-9) & (point.j <= answer.curves.j_end + 1e-9)
    if not found.all():
        j, kt, kq = (np.where(found, values, np.nan) for values in (point.j, point.kt, point.kq))
        point = replace(point, j=j, kt=kt, kq=kq, ktn=None if point.ktn is None else np.where(found, point.ktn, np.nan))
    return Ahead(answer, scale, point, found)


def under_way(subject: Subject, demand: Demand, speed: Array) -> Point:
    """Return the points at which the propeller gives the thrust that the hull asks for at these speeds."""
    return running_ahead(subject, demand.under_way(speed)).point


def full_throttle(subject: Subject, demand: Demand) -> Array:
    """Return the revolutions at a flat array of speeds, or NaN. Of the limits, the one that breaks no other holds."""
    assert demand.engine is not None
    revolutions = np.full(demand.speed.shape, np.nan)
    for quantity, most in demand.engine.limits.items():
        point = running_ahead(subject, demand.knowing(quantity, most, demand.speed)).point
        holds = demand.engine.load(point.revolutions, point.torque) <= 1 + _SAME
        revolutions[holds] = point.revolutions[holds]
    return revolutions


def light_running_on_trial(subject: Subject, demand: Demand, power: Array) -> Array:
    """Return the margin at these powers without the sea margin. Past the end of the table, it is that at the end."""
    assert demand.engine is not None
    trial = under_way(subject, demand.on_trial, _grid(demand))
    if not (known := np.isfinite(trial.power)).any():
        return np.full_like(power, np.nan)
    margins = demand.engine.light_running(trial.revolutions, trial.power)
    return np.asarray(np.interp(power, np.maximum.accumulate(trial.power[known]), margins[known]))


def speeds_for(subject: Subject, demand: Demand) -> Speeds:
    """Find the speeds at which the hull asks for what the demand knows, or else for all that the engine has."""
    demand.hull.require_a_curve()
    given = demand.given()
    targets = demand.known.ravel() if given else np.ones(1)
    if targets.size > MOST_TARGETS:
        raise InputError(say("A speed is found for at most {:,} values of {}.", MOST_TARGETS, given[0]))

    def needed(speed: Array) -> Array:
        point = under_way(subject, demand, speed)
        if demand.engine and not given:
            return demand.engine.load(point.revolutions, point.torque)
        return demand.known_quantity.of(point)

    grid, on_the_grid = _sampled(_grid(demand), needed)
    # The excess has a row for each target, and a column for each speed of the grid.
    excess = on_the_grid / targets[:, None] - 1
    excess[np.abs(excess) < _SAME] = 0.0
    met_target, met_at = np.nonzero(excess == 0)
    crossed, after = np.nonzero(excess[:, :-1] * excess[:, 1:] < 0)
    between = grid[after]
    if crossed.size:
        between = bracketed_root(lambda speed: needed(speed) / targets[crossed] - 1, grid[after], grid[after + 1])
    speed, target = np.concatenate([grid[met_at], between]), np.concatenate([met_target, crossed])
    order = np.lexsort((speed, target))
    speed, target = speed[order], target[order]

    counts = np.bincount(target, minlength=targets.size)
    misses = [_why_no_speed(subject, demand, place, grid, excess[place]) for place in np.flatnonzero(counts == 0)[:3]]
    lowest = np.full(targets.size, np.nan)
    np.fmin.at(lowest, target, speed)
    stuck = ((excess > 0) & (grid < lowest[:, None])).any(axis=1)
    from_rest = np.where(stuck, np.nan, lowest)
    notes: list[str] = [
        say("{} {}", _with_target(demand, place), on_a_hump(speed[target == place], from_rest[place]))
        for place in np.flatnonzero((counts > 1) | stuck)[:3]
    ]
    if ((counts > 0) & (excess[:, -1] < 0)).any():
        notes.append("Once over the hump she would go faster than the resistance table reaches.")
    return Speeds(speed, target, from_rest, notes, misses)


def on_a_hump(speeds: Array, from_rest: float) -> str:
    """Return a clause on the speeds that one target gives."""
    several = "several speeds: " if speeds.size > 1 else ""
    reached = "none of that: she does not get over the hump" if np.isnan(from_rest) else "only the lowest"
    listed = ", ".join(map(in_knots, speeds[:10]))
    return f"the hump in her resistance gives {several}{listed}. From rest she reaches {reached}."


def _grid(demand: Demand) -> Array:
    table = demand.hull.speeds
    grid = np.union1d(table, np.linspace(table[0], table[-1], _SAMPLES))
    return np.asarray(grid[np.diff(grid, prepend=0) > 100 * _SAME])


def _sampled(grid: Array, needed: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Return speeds and their values. Halving adds the last speeds at which the propeller is still on its curve."""
    values = needed(grid)
    known = np.isfinite(values)
    if not (before := np.flatnonzero(known[:-1] != known[1:])).size:
        return grid, values
    on, off = grid[before + ~known[before]], grid[before + known[before]]
    for _ in range(30):
        middle = (on + off) / 2
        is_on = np.isfinite(needed(middle))
        on, off = np.where(is_on, middle, on), np.where(is_on, off, middle)
    grid = np.union1d(grid, on)
    return grid, needed(grid)


def _with_target(demand: Demand, place: int) -> Message:
    if not (given := demand.given()):
        return say("At full throttle")
    quantity = demand.known_quantity
    return say("With {} {}", given[0], f"{demand.known.flat[place] / quantity.size:.6g} {quantity.unit}".rstrip())


def _why_no_speed(subject: Subject, demand: Demand, place: int, grid: Array, excess: Array) -> Message:
    """Name the nearest end of the table, or of the part of it in which the propeller is on its curve."""
    if not (on_curve := np.flatnonzero(np.isfinite(excess))).size:
        return say("At every speed of `resistance`, the thrust that she needs puts the propeller outside its curve.")
    falls_short = excess[on_curve[0]] > 0
    end = on_curve[0 if falls_short else -1]
    point = under_way(subject, demand, grid[[end]])
    needs = f"{point.power.item() / 1e3:.5g} kW at {60 * point.revolutions.item():.4g} rpm"
    if engine := demand.engine:
        at_flange = engine.columns(point.revolutions, point.torque)
        brake, rpm = at_flange["brake_power_kw"].item(), at_flange["engine_rpm"].item()
        needs += f" ({brake:.5g} kW at {rpm:.4g} rpm of the engine)"
        if falls_short and (beyond := engine.verdicts(point.revolutions, point.torque)["exceeds"].item()):
            needs += f", beyond the limit of {beyond}"
    inside = "the resistance table" if end in (0, grid.size - 1) else "the range of the propeller's curve"
    why = f"there is no speed inside {inside}: she is {'slower' if falls_short else 'faster'}"
    nearest = f"The nearest end is {in_knots(grid[end])}, which takes {needs}."
    return say("{} {}. {}", _with_target(demand, place), why, nearest)
