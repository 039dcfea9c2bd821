"""What a ship asks of a propeller, and the point at which some curves meet it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from catalogue.checks import checked, one_of
from catalogue.curves.scale import Scale
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS
from catalogue.hydro.loads import LOADS, advance_ratio_for
from catalogue.hydro.openwater import Pair, section_reynolds
from catalogue.hydro.water import Water
from catalogue.messages import Background, Parameter, say
from catalogue.particulars import checked_diameter, checked_water
from catalogue.ship.engine import Engine
from catalogue.ship.hull import Hull
from catalogue.ship.point import Point
from catalogue.vocabulary import FASTEST_RPM, FASTEST_SPEED

SCALES = ("model", "ittc", "series")
RPM = (1, FASTEST_RPM)
SMALLEST_SHIP_PROPELLER = 0.5
_PASSES = 5
_LOADS = (1e-6, 5e5)
FIELDS = {
    "thrust": ("thrust_kn", "kN", 1e3),
    "torque": ("torque_knm", "kNm", 1e3),
    "power": ("power_kw", "kW", 1e3),
    "revolutions": ("rpm", "", 1 / 60),
}
"""What may be known of a Point: its field in a Duty and column in an answer, its unit there, and that in SI."""


@dataclass(frozen=True, kw_only=True)
class Duty:
    """The speed, and whichever of the load, the revolutions and the diameter are known.

    `speed_m_s` is the ship's speed if a `wake` is given, and else the speed of advance. `depth_m` is that of the shaft.
    `scale` is "model" for the curves as tested, "ittc" for the ITTC 1978 correction, or "series" for a series' own
    Reynolds terms where it has them and ITTC 1978 elsewhere. `operate` takes arrays for the speed and what is given,
    and either sign for all of them but the power.
    """

    speed_m_s: ArrayLike | None = None
    wake: float = 0.0
    thrust_kn: ArrayLike | None = None
    torque_knm: ArrayLike | None = None
    power_kw: ArrayLike | None = None
    rpm: ArrayLike | None = None
    diameter_m: float | None = None
    depth_m: float | None = None
    water: str = "salt"
    temperature_c: float = 15.0
    scale: str = "model"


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
    def of(cls, duty: Duty, hull: Hull, engine: Engine | None = None, *, signed: bool = False) -> Self:
        """If `signed`, the speed, revolutions, thrust and torque may be zero or negative."""

        def limits(low: float, high: float) -> tuple[float, float]:
            return (-high if signed else low), high

        if duty.speed_m_s is None:
            raise InputError(say("The duty lacks `speed_m_s`. For a bollard pull, give a speed of 0."))
        loads = {
            name: size * checked(Parameter(field), amount, _LOADS if name == "power" else limits(*_LOADS), unit)
            for name, (field, unit, size) in FIELDS.items()
            if name in LOADS and (amount := getattr(duty, field)) is not None
        }
        water = checked_water(duty.water, duty.temperature_c)
        diameter = None if duty.diameter_m is None else checked_diameter(duty.diameter_m)
        require_a_ships(one_of(Parameter("scale"), duty.scale, SCALES), diameter or np.inf)
        typed = [Parameter(field) for field, *_ in FIELDS.values() if getattr(duty, field) is not None]
        return cls(
            speed=checked(Parameter("speed_m_s"), duty.speed_m_s, limits(0, FASTEST_SPEED), "m/s"),
            hull=hull,
            engine=engine,
            loads=loads,
            revolutions=None if duty.rpm is None else checked(Parameter("rpm"), duty.rpm, limits(*RPM)) / 60,
            diameter=diameter,
            depth=None if duty.depth_m is None else checked(Parameter("depth_m"), duty.depth_m, (0, 1000), "m").item(),
            water=water,
            scale=duty.scale,
            description=Background(
                f"{duty.water.capitalize()} water at {duty.temperature_c:g} °C, {water.density:.1f} kg/m³."
            ),
            typed=tuple(typed),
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
        loads = [Parameter(FIELDS[name][0]) for name in self.loads]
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


def require_a_ships(scale: str, diameter: float) -> None:
    if scale != "model" and diameter < SMALLEST_SHIP_PROPELLER:
        raise InputError(
            say(
                "{} is for a ship's propeller, and one of {:.3g} m is a model's size. Give `scale=model`.",
                Parameter("scale", scale),
                diameter,
            )
        )
