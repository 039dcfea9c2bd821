"""What a selection is asked for: a duty, a hull and an engine, made into one demand for each gear ratio."""

from dataclasses import replace

import numpy as np

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array
from catalogue.messages import joined, say
from catalogue.query.ship import extremes
from catalogue.query.ship.duty import Demand, Duty
from catalogue.query.ship.engine import AT_A_LIMIT, Engine
from catalogue.query.ship.hull import Hull
from catalogue.query.ship.selection.limits import Limits, check_limits
from catalogue.query.ship.selection.unknown_speed import UnknownSpeed


def demands_of(duty: Duty, limits: Limits, hull: Hull, engines: list[Engine]) -> tuple[list[Demand], list[str]]:
    """And notes on the gear ratios that are left out."""
    finds_speed = duty.speed_m_s is None and hull.table is not None
    demand = _checked(replace(duty, speed_m_s=hull.speeds[0]) if finds_speed else duty, hull, finds_speed=finds_speed)
    check_limits(limits, demand)
    if demand.revolutions is not None and demand.diameter is not None:
        extremes.require_possible(demand.revolutions, demand.diameter, demand.typed)
    if hull.table is not None and not finds_speed:
        demand = replace(demand, loads={"thrust": hull.thrust(demand.speed)})
    if len(engines) > 1 and (demand.revolutions is not None or not engines[0].revolutions):
        raise InputError(say("To choose among several of `gear_ratio`, give `engine_rpm` and leave out `rpm`."))
    demands, notes = _within_rpm([_driven(demand, engine) for engine in engines] or [demand], limits)
    _require_enough(demands[0], limits, finds_speed=finds_speed)
    return [UnknownSpeed.like(each) if finds_speed else each for each in demands], notes


def _checked(duty: Duty, hull: Hull, *, finds_speed: bool) -> Demand:
    demand = Demand.of(duty, hull)
    if len(demand.loads) > 1 or "torque" in demand.loads:
        raise InputError(say("Give either `thrust_kn` or `power_kw`{}.", ", not both" if len(demand.loads) > 1 else ""))
    if demand.has_ranges:
        raise InputError(
            say("A selection is for one duty, not for a range of `speed_m_s`, `rpm`, `thrust_kn` or `power_kw`.")
        )
    if hull.table is None:
        hull.require_no_share()
    elif "thrust" in demand.loads:
        raise InputError(say("`resistance` sets the thrust, so leave out `thrust_kn`."))
    elif finds_speed:
        hull.require_a_curve()
    elif demand.loads:
        raise InputError(
            say("With `resistance`, give `speed_m_s` for the least power or `power_kw` for the most speed, not both.")
        )
    else:
        hull.require_inside(demand.speed)
    return demand


def _driven(demand: Demand, engine: Engine) -> Demand:
    """At the engine's rated revolutions, and with all the power that it has there, unless the duty says less."""
    rated, rate = engine.limits.get("revolutions"), demand.revolutions
    if rated and rate is not None and rate > rated * (1 + AT_A_LIMIT):
        raise InputError(say("`rpm` is above the {:.5g} that `engine_rpm` and `gear_ratio` give.", 60 * rated))
    rate = np.array(rated) if rate is None and rated else rate
    most: Array = engine.most_power(np.inf if rate is None else rate)
    if demand.loads.get("power", 0.0) > most * (1 + AT_A_LIMIT):
        raise InputError(say("`power_kw` is above the {:.5g} kW that the engine delivers.", most.item() / 1e3))
    loads = demand.loads or ({"power": most} if np.isfinite(most) else {})
    return replace(demand, engine=engine, revolutions=rate, loads=loads)


def _within_rpm(demands: list[Demand], limits: Limits) -> tuple[list[Demand], list[str]]:
    low, high = (limits.min_rpm or 0) / 60, (limits.max_rpm or np.inf) / 60
    outside = [d for d in demands if d.revolutions is not None and not low - 1e-12 <= d.revolutions <= high + 1e-12]
    if not outside:
        return demands, []
    ratios = joined(", ", [f"{each.engine.gear_ratio:g}" for each in outside if each.engine])
    why = say("`engine_rpm` over `gear_ratio` {} is outside `min_rpm` and `max_rpm`.", ratios)
    if len(outside) == len(demands):
        raise InputError(why)
    return [demand for demand in demands if all(demand is not each for each in outside)], [why]


def _require_enough(demand: Demand, limits: Limits, *, finds_speed: bool) -> None:
    if not demand.loads and finds_speed:
        raise InputError(
            say("With `resistance`, give `speed_m_s` for the least power, or `power_kw` or `engine_power_kw`.")
        )
    if not demand.loads:
        raise InputError(say("Give either `thrust_kn` or `power_kw`; or `resistance`, or `engine_power_kw`."))
    if demand.revolutions is None and demand.diameter is None and not (limits.max_diameter_m or limits.min_rpm):
        raise InputError(
            say(
                "Give `rpm`, `diameter_m` or both; or bound them with `max_diameter_m`. Without, a larger and slower "
                "propeller is always better."
            )
        )
