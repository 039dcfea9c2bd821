"""What a ship asks of a propeller, and the point at which some curves meet it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from catalogue.curves.scale import Scale
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS
from catalogue.hydro.loads import LOADS, advance_ratio_for
from catalogue.hydro.openwater import Pair, section_reynolds
from catalogue.hydro.water import Water
from catalogue.messages import Background, Parameter, say
from catalogue.ship.engine import Engine
from catalogue.ship.hull import Hull
from catalogue.ship.point import Point
from catalogue.ship.request import Duty
from catalogue.units import UNITS, split_name

SMALLEST_SHIP_PROPELLER = 0.5
_PASSES = 5
FIELDS = {"thrust": "thrust_kn", "torque": "torque_knm", "power": "power_kw", "revolutions": "rpm"}
"""What may be known of a Point, and its name in a Duty and in an answer."""


@dataclass(frozen=True)
class Demand:
    """A duty checked and in SI. `loads` has the thrust, torque or power, by that name.

    `typed` are the parameters that the caller gave for these and the revolutions, whatever was derived since.
    """

    speed: Array
    hull: Hull
    engine: Engine | None
    loads: dict[str, Array]
    revolutions: Array | None
    diameter: float | None
    depth: float | None
    water: Water
    scale: str
    description: str
    typed: tuple[Parameter, ...]

    @classmethod
    def of(cls, duty: Duty, hull: Hull, engine: Engine | None = None) -> Self:
        """Bring a duty that its request has checked to SI."""
        if duty.speed_m_s is None:
            raise InputError(say("The duty lacks `speed_m_s`. For a bollard pull, give a speed of 0."))
        require_a_ships(duty.scale, duty.diameter_m or np.inf)
        loads = {"thrust": duty.thrust_kn, "torque": duty.torque_knm, "power": duty.power_kw}
        water = Water.at(duty.water, duty.temperature_c)
        return cls(
            speed=np.asarray(duty.speed_m_s, dtype=float),
            hull=hull,
            engine=engine,
            loads={name: 1e3 * np.asarray(load, dtype=float) for name, load in loads.items() if load is not None},
            revolutions=None if duty.rpm is None else np.asarray(duty.rpm, dtype=float) / 60,
            diameter=duty.diameter_m,
            depth=duty.depth_m,
            water=water,
            scale=duty.scale,
            description=Background(
                f"{duty.water.capitalize()} water at {duty.temperature_c:g} °C, {water.density:.1f} kg/m³."
            ),
            typed=tuple(Parameter(field) for field in FIELDS.values() if getattr(duty, field) is not None),
        )

    @cached_property
    def advance(self) -> Array:
        return self.hull.advance(self.speed)

    @cached_property
    def rotative(self) -> Array:
        return self.hull.factor("rotative_efficiency", self.speed)

    @property
    def has_ranges(self) -> bool:
        return any(part is not None and part.size > 1 for part in (self.speed, self.revolutions, *self.loads.values()))

    @property
    def has_limits(self) -> bool:
        """Whether there is an engine that has a full throttle."""
        return self.engine is not None and bool(self.engine.limits)

    @property
    def on_trial(self) -> "Demand":
        return replace(self, hull=replace(self.hull, sea_margin=0.0))

    @property
    def known(self) -> Array:
        """The revolutions, or else the one load."""
        return self.revolutions if self.revolutions is not None else next(iter(self.loads.values()))

    @property
    def known_name(self) -> str:
        """Of that property of a Point."""
        return "revolutions" if self.revolutions is not None else next(iter(self.loads))

    def knowing(self, name: str, known: Real, speed: Array) -> "Demand":
        """With another property of a Point as the one thing known, at a flat array of speeds."""
        values = np.broadcast_to(known, speed.shape)
        revolutions, loads = (values, {}) if name == "revolutions" else (None, {name: values})
        return replace(self, speed=speed, revolutions=revolutions, loads=loads)

    def under_way(self, speed: Array) -> "Demand":
        """With the thrust that the hull asks for at these speeds."""
        return self.knowing("thrust", self.hull.thrust(speed), speed)

    def open_water_load(self) -> tuple[str, Array]:
        """The one load by name, as it would be without the hull."""
        ((name, amount),) = self.loads.items()
        return name, amount if name == "thrust" else amount * self.rotative

    def with_rows(self, speed: Array, known: Array) -> "Demand":
        """At other speeds, and with other values of the one thing that is `known`."""
        return self.knowing(self.known_name, known, speed)

    def take(self, rows: Mask) -> "Demand":
        return self.with_rows(self.speed[rows], self.known[rows])

    def given(self) -> list[Parameter]:
        """Which of the loads and the revolutions were given."""
        loads = [Parameter(FIELDS[name]) for name in self.loads]
        return loads if self.revolutions is None else [*loads, Parameter("rpm")]

    def notes(self) -> list[str]:
        each = [Background("Thrust, torque and power are for each propeller.")] * (self.hull.propellers > 1)
        return [self.description, *self.hull.notes, *(self.engine.notes if self.engine else ()), *each]

    def point_on(self, curves: Curves, highest: Array) -> Point:
        """Where the curves meet the duty, at a J up to `highest`. With both n and D given, the load plays no part."""
        density, rate, size = self.water.density, self.revolutions, self.diameter
        if rate is not None and size is not None:
            j = self.advance / (rate * size) + np.zeros_like(highest)
            return self.point_at(curves, j, curves.at(j), rate, np.array(size))
        name, amount = self.open_water_load()
        load = LOADS[name]
        lightness, power = load.lightness(amount, density, self.advance, rate, size)
        j = advance_ratio_for(
            curves, load.coefficient, lightness=np.atleast_1d(lightness), power=power, highest=highest
        )
        values = curves.at(j)
        # The unknown one of n and D follows from the coefficient rather than from J, which says nothing at rest.
        at_unity = load.amount(values.of(load.coefficient), density, 1.0 if rate is None else rate, size or 1.0)
        with np.errstate(invalid="ignore", divide="ignore"):
            unknown = (amount / at_unity) ** (1 / power)
        return self.point_at(
            curves, j, values, unknown if rate is None else rate, unknown if size is None else np.array(size)
        )

    def point_at(self, curves: Curves, j: Array, values: Pair, revolutions: Array, diameter: Array) -> Point:
        return Point(
            j=j,
            kt=values.kt,
            kq=values.kq,
            revolutions=revolutions,
            diameter=diameter,
            density=self.water.density,
            speed=self.speed,
            rotative=self.rotative,
            ktn=None if curves.nozzle is None else curves.ktn(j),
        )

    def point_by_j(self, curves: Curves, j: Array) -> Point:
        """With neither n nor D known: the size and the revolutions at which the duty is met at this J."""
        name, amount = self.open_water_load()
        load, values, n_times_d = LOADS[name], curves.at(j), self.advance / j
        # At a given J, each load goes as a power of D: that of D in its formula, less that of n.
        at_one_metre = load.amount(values.of(load.coefficient), self.water.density, n_times_d, 1.0)
        size = (amount / at_one_metre) ** (1 / (load.size_power - load.rate_power))
        return self.point_at(curves, j, values, n_times_d / size, size)

    def merit(self, point: Point) -> Array:
        """Thrust for power, which is η over the speed and still tells propellers apart at rest."""
        return point.thrust / point.power

    def at_scale(self, solve: Callable[[Scale | None], Point], chord_over_d: Real) -> Point:
        """The correction depends on the size and speed of the blade, so it is repeated until the two agree."""
        if self.scale == "model":
            return solve(None)
        if self.scale == "ittc" and self.diameter is not None:
            return solve(Scale(diameter=np.array([self.diameter])))
        point = solve(None)
        for _ in range(_PASSES):
            point = solve(self._scale_at(point, chord_over_d))
        return point

    def _scale_at(self, point: Point, chord_over_d: Real) -> Scale:
        size = np.maximum(
            np.nan_to_num(np.broadcast_to(point.diameter, point.j.shape), nan=5.0), SMALLEST_SHIP_PROPELLER
        )
        if self.scale == "ittc":
            return Scale(diameter=size)
        reynolds = section_reynolds(
            point.advance, point.revolutions, size, chord_over_d * size, self.water.viscosity, 0.75
        )
        # Without a chord there is no Reynolds number, and 1 is below where any terms begin.
        return Scale(np.minimum(np.nan_to_num(reynolds, nan=1.0), HIGHEST_REYNOLDS), size)


def unit_of_known(name: str) -> tuple[str, float]:
    """Return the unit that one of the FIELDS is asked and answered in, and its size in SI."""
    unit = split_name(FIELDS[name])[1]
    if unit is None or unit.dimension is None:
        return "", UNITS["revolutions"]["rpm"]
    return unit.metric, UNITS[unit.dimension][unit.metric]


def require_a_ships(scale: str, diameter: float) -> None:
    if scale != "model" and diameter < SMALLEST_SHIP_PROPELLER:
        raise InputError(
            say(
                "{} is for a ship's propeller, and one of {:.3g} m is a model's size. Give `scale=model`.",
                Parameter("scale", scale),
                diameter,
            )
        )
