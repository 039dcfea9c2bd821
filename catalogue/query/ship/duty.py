"""What a ship asks of a propeller, and the point at which some curves meet it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from catalogue.checks import checked, one_of
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.ittc import HIGHEST_REYNOLDS
from catalogue.hydro.loads import LOADS, advance_ratio_for
from catalogue.hydro.openwater import efficiency, section_reynolds
from catalogue.hydro.water import TEMPERATURES, WATERS, Water
from catalogue.messages import Parameter, say
from catalogue.query.curves.scale import Scale
from catalogue.query.particulars import checked_diameter

SCALES = ("model", "ittc", "series")
RPM = (1, 12_000)
_SMALLEST_SHIP_PROPELLER = 0.5
_PASSES = 5
_LOAD_FIELDS = {"thrust": ("thrust_kn", "kN"), "torque": ("torque_knm", "kNm"), "power": ("power_kw", "kW")}


@dataclass(frozen=True, kw_only=True)
class Duty:
    """The speed, and whichever of the load, the revolutions and the diameter are known.

    `speed_m_s` is the ship's speed if a `wake` is given, and else the speed of advance. `depth_m` is that of the shaft.
    `scale` is "model" for the curves as tested, "ittc" for the ITTC 1978 correction, or "series" for a series' own
    Reynolds terms where it has them and ITTC 1978 elsewhere. `operate` takes arrays for the speed and what is given.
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
    """Operating points in SI; NaN where the curve has none."""

    j: Array
    kt: Array
    kq: Array
    revolutions: Array
    diameter: Array
    density: float

    @cached_property
    def thrust(self) -> Array:
        return LOADS["thrust"].amount(self.kt, self.density, self.revolutions, self.diameter)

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
    def of(cls, duty: Duty) -> "Demand":
        if duty.speed_m_s is None:
            raise InputError(say("The duty lacks `speed_m_s`. For a bollard pull, give a speed of 0."))
        loads = {
            name: 1e3 * checked(Parameter(field), amount, (1e-6, 5e5), unit)
            for name, (field, unit) in _LOAD_FIELDS.items()
            if (amount := getattr(duty, field)) is not None
        }
        water = Water.at(
            one_of(Parameter("water"), duty.water, WATERS),
            checked(Parameter("temperature_c"), duty.temperature_c, TEMPERATURES, "°C").item(),
        )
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
            speed=checked(Parameter("speed_m_s"), duty.speed_m_s, (0, 60), "m/s"),
            wake=checked(Parameter("wake"), duty.wake, (-0.2, 0.9)).item(),
            loads=loads,
            revolutions=None if duty.rpm is None else checked(Parameter("rpm"), duty.rpm, RPM) / 60,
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
            return Point(j, curves.kt(j), curves.kq(j), revolutions=rate, diameter=np.array(size), density=density)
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
