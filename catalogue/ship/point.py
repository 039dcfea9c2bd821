"""Where propellers work, and the forces and columns that follow from that."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalogue.hydro import criteria
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.loads import LOADS
from catalogue.hydro.openwater import efficiency


@dataclass(frozen=True)
class Point:
    """Operating points in SI; NaN where the curve has none. `ktn` is None without a nozzle.

    `speed` is the ship's. KQ is that of open water; torque and power are behind the hull, where they are those of open
    water over the relative `rotative` efficiency.
    """

    j: Array
    kt: Array
    kq: Array
    revolutions: Array
    diameter: Array
    speed: Array
    rotative: Array
    density: float
    ktn: Array | None

    @cached_property
    def advance(self) -> Array:
        return np.asarray(self.j * self.revolutions * self.diameter)

    @cached_property
    def thrust(self) -> Array:
        return LOADS["thrust"].amount(self.kt, self.density, self.revolutions, self.diameter)

    @cached_property
    def blade_thrust(self) -> Array:
        """This is the propeller's own share, which is what makes it cavitate."""
        if self.ktn is None:
            return self.thrust
        return LOADS["thrust"].amount(self.kt - self.ktn, self.density, self.revolutions, self.diameter)

    @cached_property
    def torque(self) -> Array:
        return LOADS["torque"].amount(self.kq / self.rotative, self.density, self.revolutions, self.diameter)

    @cached_property
    def power(self) -> Array:
        return np.asarray(2 * np.pi * self.revolutions * self.torque)

    def on_burrills_diagram(self, head: Real, area_ratio: Real, pitch_ratio: Real) -> tuple[Real, Real]:
        """Return the cavitation number at 0.7R and the thrust loading. `head` is that at the shaft, in Pa."""
        pressure = criteria.dynamic_pressure(self.density, self.advance, self.revolutions, self.diameter, 0.7)
        loading = criteria.burrill_loading(self.blade_thrust, pressure, self.diameter, area_ratio, pitch_ratio)
        return head / pressure, loading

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


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a duty may state of a Point. A Duty and an answer have it as `column`, in a `unit` of this `size` in SI."""

    name: str
    column: str
    unit: str
    size: float
    of: Callable[[Point], Array]


THRUST = Quantity("thrust", "thrust_kn", "kN", 1e3, lambda point: point.thrust)
TORQUE = Quantity("torque", "torque_knm", "kNm", 1e3, lambda point: point.torque)
POWER = Quantity("power", "power_kw", "kW", 1e3, lambda point: point.power)
REVOLUTIONS = Quantity("rpm", "rpm", "", 1 / 60, lambda point: point.revolutions)
