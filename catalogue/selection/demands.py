"""What a selection is asked for: a duty, a hull and an engine, made into one demand for each gear ratio."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.hydro.loads import LOADS
from catalogue.hydro.openwater import efficiency
from catalogue.messages import say
from catalogue.selection.request import Limits
from catalogue.ship import cautions
from catalogue.ship.demand import Demand
from catalogue.ship.engine import AT_A_LIMIT, Engine, engines_of
from catalogue.ship.hull import require_no_shares
from catalogue.ship.point import POWER, REVOLUTIONS, THRUST, TORQUE, Point, Quantity
from catalogue.ship.request import NO_DRIVE, NO_HULL, Drive, Duty, HullInputs

_FINE_STEP = 3e-4
"""The hull is tabulated at speeds this share apart, so that straight lines between them err by some 1e-8."""
_HUMP_SAMPLES = 64


def demands_of(
    duty: Duty, limits: Limits, hull: HullInputs = NO_HULL, drive: Drive = NO_DRIVE
) -> tuple[list[Demand], list[str]]:
    """Return a demand for each gear ratio, and a note on the ratios that are left out."""
    engines = engines_of(drive)
    demand = _without_an_engine(duty, hull)
    if not _is_within_rpm(demand, limits):
        raise InputError(say("`rpm` is outside `min_rpm` and `max_rpm`."))
    if demand.revolutions is not None and demand.diameter is not None:
        cautions.require_possible(demand.revolutions, demand.diameter, demand.typed)
    if len(engines) > 1 and (demand.revolutions is not None or not engines[0].revolutions):
        raise InputError(say("To choose among several of `gear_ratio`, give `engine_rpm` and leave out `rpm`."))
    demands, notes = _within_rpm([_driven(demand, engine) for engine in engines] or [demand], limits)
    _require_enough(demands[0], limits)
    return demands, notes


def _without_an_engine(duty: Duty, hull: HullInputs) -> Demand:
    """With a resistance table, a speed sets the thrust; and without a speed, that is to be found."""
    if duty.speed_m_s is None and hull.table is not None:
        demand: Demand = UnknownSpeed.from_duty(replace(duty, speed_m_s=hull.table.speeds[0]), hull)
    else:
        demand = Demand.from_duty(duty, hull)
    if len(demand.loads) > 1 or TORQUE in demand.loads:
        raise InputError(say("Give either `thrust_kn` or `power_kw`{}.", ", not both" if len(demand.loads) > 1 else ""))
    if demand.has_ranges:
        ranges = say("a range of `speed_m_s`, `rpm`, `thrust_kn` or `power_kw`")
        raise InputError(say("A selection is for one duty, not for {}.", ranges))
    if hull.table is None:
        require_no_shares(hull)
        return demand
    if THRUST in demand.loads:
        raise InputError(say("`resistance` sets the thrust, so leave out `thrust_kn`."))
    if isinstance(demand, UnknownSpeed):
        demand.hull.require_a_curve()
        return demand
    if demand.loads:
        either = say("`speed_m_s` for the least power or `power_kw` for the most speed")
        raise InputError(say("With `resistance`, give {}, not both.", either))
    demand.hull.require_inside(demand.speed)
    return replace(demand, loads={THRUST: demand.hull.thrust(demand.speed)})


def _driven(demand: Demand, engine: Engine) -> Demand:
    """Run at the engine's rated revolutions, and with all the power that it has there, unless the duty says less."""
    rated, revolutions = engine.limits.get(REVOLUTIONS), demand.revolutions
    if rated and revolutions is None:
        revolutions = np.array(rated)
    if rated and revolutions is not None and revolutions > rated * (1 + AT_A_LIMIT):
        raise InputError(say("`rpm` is above the {:.5g} that `engine_rpm` and `gear_ratio` give.", 60 * rated))
    most: Array = engine.most_power(np.inf if revolutions is None else revolutions)
    if demand.loads.get(POWER, 0.0) > most * (1 + AT_A_LIMIT):
        raise InputError(say("`power_kw` is above the {:.5g} kW that the engine delivers.", most.item() / 1e3))
    loads = demand.loads or ({POWER: most} if np.isfinite(most) else {})
    return replace(demand, engine=engine, revolutions=revolutions, loads=loads)


def _is_within_rpm(demand: Demand, limits: Limits) -> bool:
    low, high = (limits.min_rpm or 0) / 60, (limits.max_rpm or np.inf) / 60
    return demand.revolutions is None or bool(low - 1e-12 <= demand.revolutions <= high + 1e-12)


def _within_rpm(demands: list[Demand], limits: Limits) -> tuple[list[Demand], list[str]]:
    inside = [demand for demand in demands if _is_within_rpm(demand, limits)]
    outside = [f"{each.engine.gear_ratio:g}" for each in demands if each.engine and not _is_within_rpm(each, limits)]
    why = say("`engine_rpm` over `gear_ratio` {} is outside `min_rpm` and `max_rpm`.", ", ".join(outside))
    if not inside:
        raise InputError(why)
    return inside, [why] if outside else []


def _require_enough(demand: Demand, limits: Limits) -> None:
    if not demand.loads and isinstance(demand, UnknownSpeed):
        either = say("`speed_m_s` for the least power, or `power_kw` or `engine_power_kw`")
        raise InputError(say("With `resistance`, give {}.", either))
    if not demand.loads:
        raise InputError(say("Give either `thrust_kn` or `power_kw`; or `resistance`, or `engine_power_kw`."))
    if demand.revolutions is None and demand.diameter is None and not (limits.max_diameter_m or limits.min_rpm):
        why = "Without, a larger and slower propeller is always better."
        raise InputError(say("Give `rpm`, `diameter_m` or both; or bound them with `max_diameter_m`. {}", why))


class _Tabulated(NamedTuple):
    speed: Array
    advance: Array
    thrust: Array
    rotative: Array


@dataclass(frozen=True)
class UnknownSpeed(Demand):
    """A demand for the highest speed on a power. Its own `speed` plays no part. Of several, the highest is taken.

    The relative rotative efficiency multiplies the power that open water would take, and at a given J both n·D and
    the thrust go as a power of that. So J alone gives them as if it were 1, and the hull's table is brought to the same
    terms. That leaves one equation in J, with no second search for the speed inside it.
    """

    def merit(self, point: Point) -> Array:
        return np.where(np.isnan(point.kt), np.nan, point.speed)

    def point_on(self, curves: Curves, highest: Array) -> Point:
        hull = self._hull
        speed_power, thrust_power = self._exponents
        plain_advance = np.maximum.accumulate(hull.advance / hull.rotative**speed_power)
        plain_thrust = hull.thrust / hull.rotative**thrust_power

        def excess(j: Array) -> Array:
            rate, size = self._taking_the_power(curves.kq(j))
            needed = np.interp(j * rate * size, plain_advance, plain_thrust)
            return curves.kt(j) - needed / LOADS["thrust"].amount(1.0, self.water.density, rate, size)

        j = self._last_zero(excess, curves.j_min, highest)
        values = curves.at(j)
        rate, size = self._taking_the_power(values.kq)
        speed = np.interp(j * rate * size, plain_advance, hull.speed)
        rotative = self.hull.factor("rotative_efficiency", speed)
        if rotative.ndim or rotative != 1:
            rate, size = self._taking_the_power(values.kq / rotative)
        return replace(self.point_at(curves, j, values, rate, size), speed=speed, rotative=rotative)

    def point_by_j(self, curves: Curves, j: Array) -> Point:
        hull = self._hull
        thrust_power = hull.thrust * hull.advance / hull.rotative
        least_from_here_on = np.minimum.accumulate(thrust_power[::-1])[::-1]
        speed = np.interp(efficiency(j, *curves.at(j)) * self.loads[POWER], least_from_here_on, hull.speed)
        return at_speed(self, speed, self.loads).point_by_j(curves, j)

    @property
    def _exponents(self) -> tuple[float, float]:
        """Return the exponents of the power by which n·D and the thrust go at a given J."""
        if self.revolutions is None:
            return 1 / 3, 2 / 3
        return (1 / 5, 4 / 5) if self.diameter is None else (0.0, 0.0)

    def _taking_the_power(self, kq: Array) -> tuple[Array, Array]:
        """Return n and D. With both given, it is the pitch that must suit the power."""
        rate, size = self.revolutions, None if self.diameter is None else np.array(self.diameter)
        n_cubed_d_fifth = self.loads[POWER] / (2 * np.pi * self.water.density * np.maximum(kq, 1e-9))
        if size is None:
            assert rate is not None
            return rate, (n_cubed_d_fifth / rate**3) ** 0.2
        return np.cbrt(n_cubed_d_fifth / size**5) if rate is None else rate, size

    def _last_zero(self, excess: Callable[[Array], Array], low: Array, high: Array) -> Array:
        """Where the curve has no zero, return a J just outside it, so that the power stays continuous in the pitch."""
        start, stop = low, high
        if self.hull.has_hump:
            samples, each = np.linspace(low, high, _HUMP_SAMPLES + 1), np.arange(high.size)
            last = _HUMP_SAMPLES - 1 - np.argmax(excess(samples[-2::-1]) > 0, axis=0)
            start, stop = samples[last, each], samples[last + 1, each]
        j = bracketed_root(excess, start, stop)
        if (missing := np.isnan(j)).any():
            j = np.where(missing, np.where(excess(high) > 0, high + 2 * EDGE, low - 2 * EDGE), j)
        return j

    @cached_property
    def _hull(self) -> _Tabulated:
        """Tabulate it from rest to well past its table, so that a search can tell which end it is beyond."""
        table = self.hull.speeds
        inside = np.geomspace(table[0], table[-1], min(int(np.log(table[-1] / table[0]) / _FINE_STEP) + 2, 30_000))
        outside = np.linspace(0, table[0], 64), np.geomspace(table[-1], 30 * table[-1], 256)
        speed = np.unique(np.concatenate([table, inside, *outside]))
        rotative = np.broadcast_to(self.hull.factor("rotative_efficiency", speed), speed.shape)
        return _Tabulated(speed, self.hull.advance(speed), self.hull.thrust(speed), rotative)


def at_speed(demand: Demand, speed: Array, loads: dict[Quantity, Array]) -> Demand:
    """Return any kind of demand as one whose speed is known, with other loads."""
    the_rest = demand.depth, demand.scale, demand.water, demand.water_note, demand.hull, demand.engine, demand.typed
    return Demand(speed, loads, demand.revolutions, demand.diameter, *the_rest)
