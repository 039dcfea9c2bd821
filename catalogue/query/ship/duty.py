"""What a ship asks of a propeller, and the point at which some curves meet it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from catalogue.checks import checked, one_of
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Mask, Real
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS
from catalogue.hydro.loads import LOADS, advance_ratio_for
from catalogue.hydro.openwater import efficiency, section_reynolds
from catalogue.hydro.water import Water
from catalogue.messages import Parameter, say
from catalogue.query.curves.scale import Scale
from catalogue.query.particulars import checked_diameter, checked_water
from catalogue.store.vocabulary import FASTEST_RPM, FASTEST_SPEED

SCALES = ("model", "ittc", "series")
RPM = (1, FASTEST_RPM)
_SMALLEST_SHIP_PROPELLER = 0.5
_PASSES = 5
_LOADS = (1e-6, 5e5)
_LOAD_FIELDS = {"thrust": ("thrust_kn", "kN"), "torque": ("torque_knm", "kNm"), "power": ("power_kw", "kW")}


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
class Point:
    """Operating points in SI; NaN where the curve has none. `ktn` is None without a nozzle."""

    j: Array
    kt: Array
    kq: Array
    revolutions: Array
    diameter: Array
    density: float
    ktn: Array | None = None

    @cached_property
    def thrust(self) -> Array:
        return LOADS["thrust"].amount(self.kt, self.density, self.revolutions, self.diameter)

    @cached_property
    def blade_thrust(self) -> Array:
        """The propeller's own share, which is what makes it cavitate."""
        if self.ktn is None:
            return self.thrust
        return LOADS["thrust"].amount(self.kt - self.ktn, self.density, self.revolutions, self.diameter)

    @cached_property
    def torque(self) -> Array:
        return LOADS["torque"].amount(self.kq, self.density, self.revolutions, self.diameter)

    @cached_property
    def power(self) -> Array:
        return np.asarray(2 * np.pi * self.revolutions * self.torque)

    def columns(self) -> dict[str, Array]:
        return {
            "diameter_m": np.broadcast_to(self.diameter, self.j.shape),
            "rpm": np.broadcast_to(60 * self.revolutions, self.j.shape),
            "j": self.j,
            "eta": efficiency(self.j, self.kt, self.kq),
            "thrust_kn": self.thrust / 1e3,
            "torque_knm": self.torque / 1e3,
            "power_kw": self.power / 1e3,
            "kt": self.kt,
            "kq": self.kq,
        }

    def nozzle_columns(self) -> dict[str, Array]:
        if self.ktn is None:
            return dict.fromkeys(("ktn", "nozzle_thrust_kn"), np.full(self.j.shape, np.nan))
        return {"ktn": self.ktn, "nozzle_thrust_kn": (self.thrust - self.blade_thrust) / 1e3}


@dataclass(frozen=True)
class Demand:
    """A duty checked and in SI. `loads` has the thrust, torque or power, by that name."""

    speed: Array
    wake: float
    loads: dict[str, Array]
    revolutions: Array | None
    diameter: float | None
    depth: float | None
    water: Water
    scale: str
    description: str

    @classmethod
    def of(cls, duty: Duty, *, signed: bool = False) -> "Demand":
        """If `signed`, the speed, revolutions, thrust and torque may be zero or negative."""

        def limits(low: float, high: float) -> tuple[float, float]:
            return (-high if signed else low), high

        if duty.speed_m_s is None:
            raise InputError(say("The duty lacks `speed_m_s`. For a bollard pull, give a speed of 0."))
        loads = {
            name: 1e3 * checked(Parameter(field), amount, _LOADS if name == "power" else limits(*_LOADS), unit)
            for name, (field, unit) in _LOAD_FIELDS.items()
            if (amount := getattr(duty, field)) is not None
        }
        water = checked_water(duty.water, duty.temperature_c)
        diameter = None if duty.diameter_m is None else checked_diameter(duty.diameter_m)
        if (
            one_of(Parameter("scale"), duty.scale, SCALES) != "model"
            and diameter
            and diameter < _SMALLEST_SHIP_PROPELLER
        ):
            raise InputError(
                say(
                    "{} is for a ship's propeller, and `diameter_m` {:g} m is a model's.",
                    Parameter("scale", duty.scale),
                    diameter,
                )
            )
        return cls(
            speed=checked(Parameter("speed_m_s"), duty.speed_m_s, limits(0, FASTEST_SPEED), "m/s"),
            wake=checked(Parameter("wake"), duty.wake, (-0.2, 0.9)).item(),
            loads=loads,
            revolutions=None if duty.rpm is None else checked(Parameter("rpm"), duty.rpm, limits(*RPM)) / 60,
            diameter=diameter,
            depth=None if duty.depth_m is None else checked(Parameter("depth_m"), duty.depth_m, (0, 1000), "m").item(),
            water=water,
            scale=duty.scale,
            description=f"{duty.water.capitalize()} water at {duty.temperature_c:g} °C, {water.density:.1f} kg/m³.",
        )

    @cached_property
    def advance(self) -> Array:
        return np.asarray(self.speed * (1 - self.wake))

    @property
    def has_ranges(self) -> bool:
        return any(part is not None and part.size > 1 for part in (self.speed, self.revolutions, *self.loads.values()))

    @property
    def known(self) -> Array:
        """The revolutions, or else the one load."""
        return self.revolutions if self.revolutions is not None else next(iter(self.loads.values()))

    def with_rows(self, speed: Array, known: Array) -> "Demand":
        """At other speeds, and with other values of the one thing that is `known`."""
        revolutions = None if self.revolutions is None else known
        return replace(self, speed=speed, revolutions=revolutions, loads=dict.fromkeys(self.loads, known))

    def take(self, rows: Mask) -> "Demand":
        return self.with_rows(self.speed[rows], self.known[rows])

    def given(self) -> list[Parameter]:
        """Which of the loads and the revolutions were given."""
        loads = [Parameter(_LOAD_FIELDS[name][0]) for name in self.loads]
        return loads if self.revolutions is None else [*loads, Parameter("rpm")]

    def notes(self) -> list[str]:
        model = [say("The curves are at model scale, as tested. `scale=ittc` corrects them for a ship.")]
        return [self.description, *(model if self.scale == "model" else [])]

    def point_on(self, curves: Curves, highest: Array) -> Point:
        """Where the curves meet the duty, at a J up to `highest`. With both n and D given, the load plays no part."""
        density, rate, size = self.water.density, self.revolutions, self.diameter
        if rate is not None and size is not None:
            j = self.advance / (rate * size) + np.zeros_like(highest)
            return Point(
                j,
                curves.kt(j),
                curves.kq(j),
                revolutions=rate,
                diameter=np.array(size),
                density=density,
                ktn=_ktn(curves, j),
            )
        ((name, amount),) = self.loads.items()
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
        return Point(
            j=j,
            kt=values.kt,
            kq=values.kq,
            revolutions=unknown if rate is None else rate,
            diameter=unknown if size is None else np.array(size),
            density=density,
            ktn=_ktn(curves, j),
        )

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
            np.nan_to_num(np.broadcast_to(point.diameter, point.j.shape), nan=5.0), _SMALLEST_SHIP_PROPELLER
        )
        if self.scale == "ittc":
            return Scale(diameter=size)
        reynolds = section_reynolds(
            self.advance, point.revolutions, size, chord_over_d * size, self.water.viscosity, 0.75
        )
        # Without a chord there is no Reynolds number, and 1 is below where any terms begin.
        return Scale(np.minimum(np.nan_to_num(reynolds, nan=1.0), HIGHEST_REYNOLDS), size)


def _ktn(curves: Curves, j: Array) -> Array | None:
    return None if curves.nozzle is None else curves.ktn(j)
