"""A given propeller at work: alone, against a hull's resistance, with an engine, or towing."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.like import subject_of
from catalogue.curves.subject import Subject, flat
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.messages import Background, Hint, joined, notes_of, say
from catalogue.ship import cautions as extremes
from catalogue.ship.answer import INPUT, Answered, with_inputs
from catalogue.ship.balance import Speeds, full_throttle, light_running_on_trial, speeds_for
from catalogue.ship.demand import Demand
from catalogue.ship.engine import AT_A_LIMIT, Engine, engines_of
from catalogue.ship.hull import Hull, in_knots
from catalogue.ship.request import Duty, OperateRequest
from catalogue.ship.running import running_ahead
from catalogue.ship.working_points import working_points
from catalogue.table import Table
from catalogue.units import KNOT

_TOWING_ROWS, _LINE_POINTS, _FINE_ROWS = 21, 61, 121
_OCCASIONAL = ("trial_speed_kn", "pull_kn")
_BELOW_THE_TABLE = "Below the table's lowest speed, the resistance is taken to go as the square of the speed."


@dataclass(frozen=True, eq=False)
class Operation(Answered):
    """An answer with what its chart needs: the propeller's demand over the whole resistance table, and the engine."""

    demands: dict[str, dict[str, Array]] = field(kw_only=True)
    engine: Engine | None = field(kw_only=True)
    request: OperateRequest = field(kw_only=True, repr=False)

    @property
    def towing(self) -> bool:
        return self.request.towing


def operate(connection: Connection, request: OperateRequest) -> Operation:
    duty, towing = request.duty, request.towing
    hull = Hull.of(request.hull, wake=duty.wake)
    subject = subject_of(connection, request.propeller, scaled=True)
    demand = _demand(subject, duty, hull, engines_of(request.drive), towing=towing)
    has_speed = duty.speed_m_s is not None
    if towing:
        table = _towing(connection, subject, demand, has_speed=has_speed)
    elif hull.table is None:
        table = _at_speeds(connection, subject, demand)
    elif has_speed or not (demand.given() or demand.has_limits):
        table = _speed_power(connection, subject, demand)
    else:
        table = _free_running(connection, subject, demand)
    blank = np.broadcast_to(np.nan, table["rpm"].shape)
    columns = {name: values for name, values in table.columns.items() if name not in _OCCASIONAL}
    columns |= {name: table.columns.get(name, blank) for name in _OCCASIONAL}
    columns["pitch_m"] = table["pitch_ratio"] * table["diameter_m"]
    notes = list(notes_of(table))
    if duty.diameter_m is None:
        notes.append(f"The diameter is the catalogued one, {demand.diameter:g} m.")
    return Operation(
        with_inputs(Table(columns), request),
        tuple(dict.fromkeys(notes)),
        request=request,
        demands=_demands(subject, demand),
        engine=demand.engine,
    )


def finer(connection: Connection, answer: Operation) -> Operation:
    """The same question over its one range, in steps fine enough to draw a line through."""
    duty = answer.request.duty
    ranges = [name for name, values in vars(duty).items() if np.size(values) > 1]
    if answer.towing and not ranges:
        ranges = ["speed_m_s"]
    if len(ranges) != 1 or not 2 <= len(answer) < _FINE_ROWS:
        return answer
    given = answer[f"{INPUT}{ranges[0]}"] if np.size(getattr(duty, ranges[0])) > 1 else answer["speed_m_s"]
    steps: dict[str, Any] = {ranges[0]: np.union1d(np.linspace(np.nanmin(given), np.nanmax(given), _FINE_ROWS), given)}
    return operate(connection, replace(answer.request, duty=replace(duty, **steps)))


def one_point(connection: Connection, subject: Subject, duty: Duty) -> Table:
    """Running ahead, at the one speed and load of a duty."""
    demand = _demand(subject, duty, Hull.of(wake=duty.wake), [], towing=False)
    return working_points(connection, subject, _flat(demand), ahead_only=True)


def _demand(subject: Subject, duty: Duty, hull: Hull, engines: list[Engine], *, towing: bool) -> Demand:
    if np.prod(subject.shape) > 1:
        raise InputError("This takes one propeller at a time; the duty may have arrays.")
    if len(engines) > 1:
        raise InputError(say("`gear_ratio` takes one value here; `select()` compares several. Write 2.5, not 2,5."))
    if hull.table is None and not towing:
        hull.require_no_share()
    speed = hull.speeds if duty.speed_m_s is None and hull.table is not None else duty.speed_m_s
    filled = replace(duty, speed_m_s=speed, diameter_m=subject.diameter if duty.diameter_m is None else duty.diameter_m)
    demand = Demand.of(filled, hull, next(iter(engines), None))
    given = demand.given()
    if len(given) > 1 or not (given or demand.has_limits or (hull.table is not None and not towing)):
        instead = say(", not {}", joined(" and ", given)) if given else ""
        torque = Hint(say(", `torque_knm`"))
        raise InputError(say("Give one of `rpm`, `thrust_kn`{} and `power_kw`{}.", torque, instead))
    if demand.diameter is None:
        raise InputError(say("The propeller needs a `diameter_m`."))
    if demand.revolutions is not None:
        extremes.require_possible(demand.revolutions, demand.diameter, demand.typed)
    return demand


def _flat(demand: Demand) -> Demand:
    shape = common_shape(demand.speed, demand.known)
    return demand.with_rows(flat(demand.speed, shape), flat(demand.known, shape))


def _shaped(table: Table, shape: tuple[int, ...]) -> Table:
    return Table({name: values.reshape(shape) for name, values in table.columns.items()}, notes_of(table))


def _extended(table: Table, columns: dict[str, NDArray[Any]], notes: list[str]) -> Table:
    return Table({**table.columns, **columns}, (*notes_of(table), *notes))


def _at_speeds(connection: Connection, subject: Subject, demand: Demand, *, ahead_only: bool = False) -> Table:
    """With the one thing that is known, or else at full throttle."""
    if demand.given():
        table = working_points(connection, subject, _flat(demand), ahead_only=ahead_only)
        return _shaped(table, common_shape(demand.speed, demand.known))
    speed = demand.speed.ravel()
    revolutions = full_throttle(subject, replace(demand, speed=speed))
    if np.isnan(revolutions).all():
        raise OutOfRangeError(say("At full throttle and this `speed_m_s`, the propeller is outside its curve."))
    running = demand.knowing("revolutions", revolutions, speed)
    table = working_points(connection, subject, running, ahead_only=True, throttle=True)
    return _shaped(table, demand.speed.shape)


def _speed_power(connection: Connection, subject: Subject, demand: Demand) -> Table:
    if given := demand.given():
        raise InputError(
            say(
                "`resistance` with `speed_m_s` sets the thrust. Leave out {}, or `speed_m_s` to have it found. "
                "For the pull that is left over, add `towing=True`.",
                joined(" and ", given),
            )
        )
    demand.hull.require_inside(demand.speed)
    table = working_points(connection, subject, demand.under_way(demand.speed.ravel()), ahead_only=True)
    on_a_hump = speeds_for(subject, demand).notes if demand.has_limits and demand.hull.has_hump else []
    return _shaped(_extended(_with_light_running(subject, demand, table), {}, on_a_hump), demand.speed.shape)


def _free_running(connection: Connection, subject: Subject, demand: Demand) -> Table:
    found = speeds_for(subject, demand)
    if not found.speed.size:
        raise OutOfRangeError(joined("\n", [*found.misses, *(demand.engine.notes if demand.engine else ())]))
    given = demand.given()
    running = demand.with_rows(found.speed, demand.known.flat[found.target]) if given else demand.under_way(found.speed)
    table = working_points(connection, subject, running, ahead_only=True, throttle=not given, free_running=True)
    left_out = [say("Values that give no speed have no row. {}", joined(" ", found.misses))] if found.misses else []
    table = _extended(_with_light_running(subject, demand, table), {}, [*found.notes, *left_out])
    return _with_trial_speed(subject, demand, found, table) if demand.hull.sea_margin else table


def _with_light_running(subject: Subject, demand: Demand, table: Table) -> Table:
    if demand.engine is None or not demand.hull.sea_margin:
        return table
    margin = light_running_on_trial(subject, demand, 1e3 * table["power_kw"])
    return _extended(table, {"light_running_margin": margin}, [])


def _with_trial_speed(subject: Subject, demand: Demand, in_service: Speeds, table: Table) -> Table:
    """Where a hump gives several speeds, none can be paired with a row."""
    on_trial = speeds_for(subject, demand.on_trial)
    speeds = np.full(in_service.speed.shape, np.nan)
    for row, target in enumerate(in_service.target):
        if (mine := on_trial.speed[on_trial.target == target]).size == 1 == np.sum(in_service.target == target):
            speeds[row] = mine.item() / KNOT
    notes: list[str] = [say("On trial: {}", text) for text in (*on_trial.notes, *on_trial.misses)[:1]]
    notes *= bool(np.isnan(speeds).any())
    if demand.engine and demand.has_limits and demand.given():
        point = running_ahead(subject, demand.on_trial.under_way(np.nan_to_num(speeds * KNOT))).point
        if (beyond := demand.engine.load(point.revolutions, point.torque) > 1 + AT_A_LIMIT).any():
            speeds[beyond] = np.nan
            notes.append(
                say("On trial the engine cannot give this {}. Leave it out for full throttle.", *demand.given())
            )
    return _extended(table, {"trial_speed_kn": speeds}, notes)


def _towing(connection: Connection, subject: Subject, demand: Demand, *, has_speed: bool) -> Table:
    """From the bollard to free running, unless speeds are given."""
    hull, notes = demand.hull, list[str]()
    if demand.given() and demand.known.size > 1:
        raise InputError(say("`towing` takes one value of {}.", demand.given()[0]))
    if not has_speed:
        found = speeds_for(subject, demand)
        last = hull.speeds[-1] if np.isnan(found.from_rest[0]) else found.from_rest[0]
        demand, notes = replace(demand, speed=np.linspace(0, last, _TOWING_ROWS)), [*found.notes, *found.misses]
    if hull.table is not None:
        hull.require_inside(demand.speed, from_rest=True)
    table = _at_speeds(connection, subject, demand, ahead_only=True)
    speed = table["speed_m_s"]
    pull = hull.useful_thrust(table["thrust_kn"], speed) - table.columns.get("resistance_kn", 0.0)
    below = np.asarray((speed > 0) & (speed < (0 if hull.table is None else hull.speeds[0] - 1e-9)))
    cautions = extremes.with_cautions(table["caution"], {_BELOW_THE_TABLE: below})
    notes.append(Background(_on_the_pull(hull)))
    notes += [f"{_BELOW_THE_TABLE} That is {in_knots(hull.speeds[0])}."] if below.any() else []
    # Free running leaves a pull of a few millinewtons either way, which is the search's and not the ship's.
    return _extended(table, {"caution": cautions, "pull_kn": np.asarray(np.round(pull, 6) + 0.0)}, notes)


def _on_the_pull(hull: Hull) -> str:
    own = say("; her own resistance is not known without `resistance`") if hull.table is None else " and her resistance"
    kept = " The deduction is kept down to the bollard, where it is mostly less than in free running."
    kept *= bool(hull.factors["thrust_deduction"].any() and hull.table is not None)
    return say("The pull is the thrust of all propellers, less the thrust deduction{}.{}", own, kept)


def _demands(subject: Subject, demand: Demand) -> dict[str, dict[str, Array]]:
    """On trial, and with a sea margin in service."""
    if demand.hull.table is None:
        return {}
    speed = np.linspace(demand.hull.speeds[0], demand.hull.speeds[-1], _LINE_POINTS)
    conditions = {"on trial": demand.on_trial} | ({"in service": demand} if demand.hull.sea_margin else {})
    return {
        name: {"speed_kn": speed / KNOT} | running_ahead(subject, each.under_way(speed)).point.columns()
        for name, each in conditions.items()
    }
