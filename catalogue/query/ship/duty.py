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
from catalogue.query.curves.scale import Scale
from catalogue.query.particulars import checked_diameter

SCALES = ("model", "ittc", "series")
_SMALLEST_SHIP_PROPELLER = 0.5
_PASSES = 5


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
            raise InputError("The duty lacks --speed. For a bollard pull, give 0kn.")
        given = {"thrust": (duty.thrust_kn, "kN"), "torque": (duty.torque_knm, "kNm"), "power": (duty.power_kw, "kW")}
        water = Water.at(
            one_of("--water", duty.water, WATERS),
            checked("--temperature", duty.temperature_c, TEMPERATURES, "°C").item(),
        )
        diameter = None if duty.diameter_m is None else checked_diameter(duty.diameter_m)
        if one_of("--scale", duty.scale, SCALES) != "model" and diameter and diameter < _SMALLEST_SHIP_PROPELLER:
            raise InputError(
                f"--scale {duty.scale} is for a ship's propeller, and --diameter {diameter:g} m is a model's."
            )
        return cls(
            checked("--speed", duty.speed_m_s, (0, 60), "m/s"),
            checked("--wake", duty.wake, (-0.2, 0.9)).item(),
            {
                name: 1e3 * checked(f"--{name}", v, (1e-6, 5e5), unit)
                for name, (v, unit) in given.items()
                if v is not None
            },
            None if duty.rpm is None else checked("--rpm", duty.rpm, (1, 12_000)) / 60,
            diameter,
            None if duty.depth_m is None else checked("--depth", duty.depth_m, (0, 1000), "m").item(),
            water,
            duty.scale,
            f"{duty.water.capitalize()} water at {duty.temperature_c:g} °C, {water.density:.1f} kg/m³.",
        )

    @cached_property
    def advance(self) -> Array:
        return np.asarray(self.speed * (1 - self.wake))

    @property
    def has_ranges(self) -> bool:
        return any(part is not None and part.size > 1 for part in (self.speed, self.revolutions, *self.loads.values()))

    def given(self) -> list[str]:
        """The options among the loads and the revolutions that were given."""
        return [f"--{name}" for name in self.loads] + (["--rpm"] if self.revolutions is not None else [])

    def notes(self) -> list[str]:
        model = ["The curves are at model scale, as tested. --scale ittc corrects them for a ship."]
        return [self.description, *(model if self.scale == "model" else [])]

    def point_on(self, curves: Curves, highest: Array) -> Point:
        """Where the curves meet the duty, at a J up to `highest`. With both n and D given, the load plays no part."""
        density, rate, size = self.water.density, self.revolutions, self.diameter
        if rate is not None and size is not None:
            j = self.advance / (rate * size) + np.zeros_like(highest)
            return Point(j, curves.kt(j), curves.kq(j), rate, np.array(size), density)
        ((name, amount),) = self.loads.items()
        load = LOADS[name]
        lightness, power = load.lightness(amount, density, self.advance, rate, size)
        j = advance_ratio_for(curves, load.row, np.atleast_1d(lightness), power, highest)
        values = curves.kt(j), curves.kq(j)
        # From the coefficient rather than from J, which says nothing at rest.
        with np.errstate(invalid="ignore", divide="ignore"):
            unknown = (amount / load.amount(values[load.row], density, 1.0 if rate is None else rate, size or 1.0)) ** (
                1 / power
            )
        return Point(
            j, *values, unknown if rate is None else rate, unknown if size is None else np.array(size), density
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
