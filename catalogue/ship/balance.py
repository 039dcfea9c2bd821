"""One propeller between hull and engine: the speed that it makes, and its revolutions at full throttle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from catalogue.curves.subject import Subject
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Index, bracketed_root
from catalogue.messages import Message, Parameter, say
from catalogue.ship.demand import FIELDS, Demand, unit_of_known
from catalogue.ship.hull import in_knots
from catalogue.ship.point import Point
from catalogue.ship.running import running_ahead

MOST_TARGETS = 1000
_SAMPLES = 400
"""Speeds at which a resistance curve is searched for crossings, beside its own."""
_SAME = 1e-9


class Speeds(NamedTuple):
    """Each speed at which one of the targets is met, by `target` and then rising; and what else there is to say.

    `from_rest` is the speed that she gets to with each target: the lowest, or NaN if she sticks before that,
    where the table or the curve does not reach. `misses` has a reason for each target that no speed meets.
    """

    speed: Array
    target: Index
    from_rest: Array
    notes: list[str]
    misses: list[Message]


def speeds_for(subject: Subject, demand: Demand) -> Speeds:
    """The speeds at which the hull asks for what the demand knows, or with nothing known for all the engine has."""
    demand.hull.require_a_curve()
    measure, targets = _goal(demand)
    if targets.size > MOST_TARGETS:
        raise InputError(say("A speed is found for at most {:,} values of {}.", MOST_TARGETS, demand.given()[0]))

    def needed(speed: Array) -> Array:
        return measure(running_ahead(subject, demand.under_way(speed)).point)

    grid, on_the_grid = _sampled(_grid(demand), needed)
    # A row for each target, and a column for each speed of the grid.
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
        say("{} {}", _asked(demand, place), on_a_hump(speed[target == place], from_rest[place]))
        for place in np.flatnonzero((counts > 1) | stuck)[:3]
    ]
    if ((counts > 0) & (excess[:, -1] < 0)).any():
        notes.append("Once over the hump she would go faster than the resistance table reaches.")
    return Speeds(speed, target, from_rest, notes, misses)


def on_a_hump(speeds: Array, from_rest: float) -> str:
    """A clause on the speeds that one target gives."""
    every = f"the hump in her resistance gives {'several speeds: ' * (speeds.size > 1)}"
    every += ", ".join(map(in_knots, speeds[:10]))
    if np.isnan(from_rest):
        return f"{every}. From rest she reaches none of that: she does not get over the hump."
    return f"{every}. From rest she reaches only the lowest."


def full_throttle(subject: Subject, demand: Demand) -> Array:
    """The revolutions at a flat array of speeds, or NaN. Of the limits, the one that breaks no other holds."""
    assert demand.engine is not None
    revolutions = np.full(demand.speed.shape, np.nan)
    for name, most in demand.engine.limits.items():
        point = running_ahead(subject, demand.knowing(name, most, demand.speed)).point
        holds = demand.engine.load(point.revolutions, point.torque) <= 1 + _SAME
        revolutions[holds] = point.revolutions[holds]
    return revolutions


def light_running_on_trial(subject: Subject, demand: Demand, power: Array) -> Array:
    """The margin at these powers without the sea margin. Past the end of the table, it is that at the end."""
    assert demand.engine is not None
    trial = running_ahead(subject, demand.on_trial.under_way(_grid(demand))).point
    if not (known := np.isfinite(trial.power)).any():
        return np.full_like(power, np.nan)
    margins = demand.engine.light_running(trial.revolutions, trial.power)
    return np.asarray(np.interp(power, np.maximum.accumulate(trial.power[known]), margins[known]))


def _grid(demand: Demand) -> Array:
    table = demand.hull.speeds
    grid = np.union1d(table, np.linspace(table[0], table[-1], _SAMPLES))
    return np.asarray(grid[np.diff(grid, prepend=0) > 100 * _SAME])


def _sampled(grid: Array, needed: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The speeds and their values, with the last at which the propeller is still on its curve, found by halving."""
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


def _goal(demand: Demand) -> tuple[Callable[[Point], Array], Array]:
    """What to measure of a working point, and the values that it is to have."""
    if demand.given():
        return lambda point: np.asarray(getattr(point, demand.known_name)), demand.known.ravel()
    engine = demand.engine
    assert engine is not None
    return lambda point: engine.load(point.revolutions, point.torque), np.ones(1)


def _asked(demand: Demand, place: int) -> Message:
    if not demand.given():
        return say("At full throttle")
    field, (unit, size) = FIELDS[demand.known_name], unit_of_known(demand.known_name)
    return say("With {} {}", Parameter(field), f"{demand.known.flat[place] / size:.6g} {unit}".rstrip())


def _why_no_speed(subject: Subject, demand: Demand, place: int, grid: Array, excess: Array) -> Message:
    """With the nearest end of the table, or of the part of it in which the propeller is on its curve."""
    if not (on_curve := np.flatnonzero(np.isfinite(excess))).size:
        return say("At every speed of `resistance`, the thrust that she needs puts the propeller outside its curve.")
    falls_short = excess[on_curve[0]] > 0
    end = on_curve[0 if falls_short else -1]
    point = running_ahead(subject, demand.under_way(grid[[end]])).point
    needs = f"{point.power.item() / 1e3:.5g} kW at {60 * point.revolutions.item():.4g} rpm"
    if engine := demand.engine:
        at_flange = engine.columns(point.revolutions, point.torque)
        brake, rpm = at_flange["brake_power_kw"].item(), at_flange["engine_rpm"].item()
        needs += f" ({brake:.5g} kW at {rpm:.4g} rpm of the engine)"
        if falls_short and (beyond := engine.verdicts(point.revolutions, point.torque)["exceeds"].item()):
            needs += f", beyond the limit of {beyond}"
    return say(
        "{} there is no speed inside {}: she is {}. The nearest end is {}, which takes {}.",
        _asked(demand, place),
        "the resistance table" if end in (0, grid.size - 1) else "the range of the propeller's curve",
        "slower" if falls_short else "faster",
        in_knots(grid[end]),
        needs,
    )
