"""A given propeller at work: alone, against a hull's resistance, with an engine, or towing."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import common_shape
from catalogue.curves.like import subject_of
from catalogue.curves.subject import Subject, flat
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, Mask
from catalogue.messages import Background, Hint, joined, notes_of, say
from catalogue.ship import cautions
from catalogue.ship.answer import Answered, with_inputs
from catalogue.ship.demand import Demand
from catalogue.ship.engine import AT_A_LIMIT, Engine, engines_of
from catalogue.ship.hull import Hull, in_knots, require_no_shares
from catalogue.ship.point import REVOLUTIONS
from catalogue.ship.request import NO_DRIVE, NO_HULL, Drive, Duty, HullInputs, OperateRequest
from catalogue.ship.running import Speeds, full_throttle, light_running_on_trial, speeds_for, under_way
from catalogue.ship.working_points import Columns, working_points
from catalogue.table import Table
from catalogue.units import KNOT

_TOWING_ROWS, _LINE_POINTS = 21, 61
_BELOW_THE_TABLE = "Below the table's lowest speed, the resistance is taken to go as the square of the speed."


class DemandLine(NamedTuple):
    """The rpm and the power in kW that a propeller takes along some speeds."""

    name: str
    knots: Array
    rpm: Array
    power: Array


@dataclass(frozen=True, eq=False)
class Operation(Answered):
    """An answer with what its chart needs: the propeller's demand over the whole resistance table, and the engine."""

    demands: list[DemandLine] = field(kw_only=True)
    engine: Engine | None = field(kw_only=True)
    request: OperateRequest = field(kw_only=True, repr=False)

    @property
    def towing(self) -> bool:
        return self.request.towing


def operate(connection: Connection, request: OperateRequest) -> Operation:
    subject = subject_of(connection, request.propeller, scaled=True)
    demand = _demand_on(subject, request.duty, request.hull, request.drive, towing=request.towing)
    has_speed = request.duty.speed_m_s is not None
    if request.towing:
        table = _towing(connection, subject, demand, has_speed=has_speed)
    elif demand.hull.table is None:
        table = _at_speeds(connection, subject, demand, ahead_only=False)
    elif has_speed or not (demand.given() or demand.has_full_throttle):
        table = _speed_power(connection, subject, demand)
    else:
        table = _free_running(connection, subject, demand)
    notes = list(notes_of(table))
    if request.duty.diameter_m is None:
        notes.append(f"The diameter is the catalogued one, {demand.diameter:g} m.")
    columns, lines = with_inputs(table, request), _demand_lines(subject, demand)
    return Operation(columns, tuple(dict.fromkeys(notes)), request=request, demands=lines, engine=demand.engine)


def one_point(connection: Connection, subject: Subject, duty: Duty) -> Table:
    """Run a propeller ahead, at the one speed and load of a duty."""
    return _at_speeds(connection, subject, _demand_on(subject, duty, NO_HULL, NO_DRIVE, towing=False), ahead_only=True)


def runs_ahead(answer: Table) -> Mask:
    """Tell which rows lie on the open-water curve, where alone the charts and the cavitation criteria hold."""
    drives_ahead = (answer["rpm"] > 0) & (answer["speed_m_s"] >= 0) & (answer["thrust_kn"] > 0)
    return np.asarray((answer["made_from"] == "polynomial") & drives_ahead)


def _demand_on(subject: Subject, duty: Duty, hull: HullInputs, drive: Drive, *, towing: bool) -> Demand:
    """Fill in the table's speeds and the catalogued diameter, and refuse a duty that states too much or too little."""
    engines = engines_of(drive)
    if np.prod(subject.shape) > 1:
        raise InputError("This takes one propeller at a time; the duty may have arrays.")
    if len(engines) > 1:
        raise InputError(say("`gear_ratio` takes one value here; `select()` compares several. Write 2.5, not 2,5."))
    if hull.table is None and not towing:
        require_no_shares(hull)
    speed = hull.table.speeds if duty.speed_m_s is None and hull.table is not None else duty.speed_m_s
    duty = replace(duty, speed_m_s=speed, diameter_m=duty.diameter_m or subject.diameter)
    demand = replace(Demand.from_duty(duty, hull), engine=next(iter(engines), None))
    given = demand.given()
    if len(given) > 1 or not (given or demand.has_full_throttle or (hull.table is not None and not towing)):
        instead = say(", not {}", joined(" and ", given)) if given else ""
        torque = Hint(say(", `torque_knm`"))
        raise InputError(say("Give one of `rpm`, `thrust_kn`{} and `power_kw`{}.", torque, instead))
    if demand.diameter is None:
        raise InputError(say("The propeller needs a `diameter_m`."))
    if demand.revolutions is not None:
        cautions.require_possible(demand.revolutions, demand.diameter, demand.typed)
    return demand


def _at_speeds(connection: Connection, subject: Subject, demand: Demand, *, ahead_only: bool) -> Table:
    """Run at the demand's speeds with the one quantity that is known, or else at full throttle."""
    if demand.given():
        shape = common_shape(demand.speed, demand.known)
        rows = demand.with_rows(flat(demand.speed, shape), lambda known: flat(known, shape))
        return _shaped(working_points(connection, subject, rows, ahead_only=ahead_only), shape)
    speed = demand.speed.ravel()
    revolutions = full_throttle(subject, replace(demand, speed=speed))
    if np.isnan(revolutions).all():
        raise OutOfRangeError(say("At full throttle and this `speed_m_s`, the propeller is outside its curve."))
    rows = demand.knowing(REVOLUTIONS, revolutions, speed)
    return _shaped(working_points(connection, subject, rows, throttle=True), demand.speed.shape)


def _speed_power(connection: Connection, subject: Subject, demand: Demand) -> Table:
    """Give the thrust that the hull asks for at each of the demand's speeds."""
    if given := joined(" and ", demand.given()):
        way_on = say("or `speed_m_s` to have it found. For the pull that is left over, add `towing=True`.")
        raise InputError(say("`resistance` with `speed_m_s` sets the thrust. Leave out {}, {}", given, way_on))
    demand.hull.require_inside(demand.speed)
    table = working_points(connection, subject, demand.under_way(demand.speed.ravel()))
    on_a_hump = speeds_for(subject, demand).notes if demand.has_full_throttle and demand.hull.has_hump else []
    return _shaped(_extended(table, _light_running(subject, demand, table), on_a_hump), demand.speed.shape)


def _free_running(connection: Connection, subject: Subject, demand: Demand) -> Table:
    """Find the speeds that she makes with the one quantity that is known, or else at full throttle."""
    found = speeds_for(subject, demand)
    if not found.speed.size:
        raise OutOfRangeError(joined("\n", [*found.misses, *(demand.engine.notes if demand.engine else ())]))
    if demand.given():
        rows = demand.with_rows(found.speed, lambda known: known.ravel()[found.target])
    else:
        rows = demand.under_way(found.speed)
    table = working_points(connection, subject, rows, throttle=not demand.given(), free_running=True)
    left_out = [say("Values that give no speed have no row. {}", joined(" ", found.misses))] if found.misses else []
    table = _extended(table, _light_running(subject, demand, table), [*found.notes, *left_out])
    return _extended(table, *_trial_speed(subject, demand, found)) if demand.hull.sea_margin else table


def _towing(connection: Connection, subject: Subject, demand: Demand, *, has_speed: bool) -> Table:
    """Give the pull at the demand's speeds, or else from the bollard to free running."""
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
    caution = cautions.with_cautions(table["caution"], {_BELOW_THE_TABLE: below})
    notes.append(Background(_on_the_pull(hull)))
    if below.any():
        notes.append(f"{_BELOW_THE_TABLE} That is {in_knots(hull.speeds[0])}.")
    # Free running leaves a pull of a few millinewtons either way, which is the search's and not the ship's.
    return _extended(table, {"caution": caution, "pull_kn": np.asarray(np.round(pull, 6) + 0.0)}, notes)


def _on_the_pull(hull: Hull) -> str:
    pull = "The pull is the thrust of all propellers, less the thrust deduction"
    if hull.table is None:
        return say("{}; her own resistance is not known without `resistance`.", pull)
    kept = " The deduction is kept down to the bollard, where it is mostly less than in free running."
    return f"{pull} and her resistance.{kept if hull.factors['thrust_deduction'].any() else ''}"


def _light_running(subject: Subject, demand: Demand, table: Table) -> Columns:
    """The margin is that on trial, so with a sea margin it is not that of the table's own points."""
    if demand.engine is None or not demand.hull.sea_margin:
        return {}
    return {"light_running_margin": light_running_on_trial(subject, demand, 1e3 * table["power_kw"])}


def _trial_speed(subject: Subject, demand: Demand, in_service: Speeds) -> tuple[Columns, list[str]]:
    """Return its column and notes. Where a hump gives several speeds, none can be paired with a row."""
    on_trial = speeds_for(subject, demand.on_trial)
    speeds, notes = np.full(in_service.speed.shape, np.nan), list[str]()
    for row, target in enumerate(in_service.target):
        if (mine := on_trial.speed[on_trial.target == target]).size == 1 == np.sum(in_service.target == target):
            speeds[row] = mine.item()
    if np.isnan(speeds).any():
        notes += [say("On trial: {}", text) for text in (*on_trial.notes, *on_trial.misses)[:1]]
    if demand.engine and demand.has_full_throttle and (given := demand.given()):
        point = under_way(subject, demand.on_trial, np.nan_to_num(speeds))
        if (beyond := demand.engine.load(point.revolutions, point.torque) > 1 + AT_A_LIMIT).any():
            speeds[beyond] = np.nan
            notes.append(say("On trial the engine cannot give this {}. Leave it out for full throttle.", *given))
    return {"trial_speed_kn": speeds / KNOT}, notes


def _demand_lines(subject: Subject, demand: Demand) -> list[DemandLine]:
    """Return the demand over the whole resistance table: on trial, and with a sea margin in service too."""
    if demand.hull.table is None:
        return []
    speed = np.linspace(demand.hull.speeds[0], demand.hull.speeds[-1], _LINE_POINTS)
    points = {"on trial": under_way(subject, demand.on_trial, speed)}
    if demand.hull.sea_margin:
        points["in service"] = under_way(subject, demand, speed)
    return [DemandLine(name, speed / KNOT, 60 * at.revolutions, at.power / 1e3) for name, at in points.items()]


def _shaped(table: Table, shape: tuple[int, ...]) -> Table:
    return Table({name: values.reshape(shape) for name, values in table.columns.items()}, notes_of(table))


def _extended(table: Table, columns: Columns, notes: list[str]) -> Table:
    return Table({**table.columns, **columns}, (*notes_of(table), *notes))
