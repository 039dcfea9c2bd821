"""The limits on a selection, each as a quantity that must stay on one side of a bound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catalogue.checks import checked, one_of
from catalogue.errors import InputError
from catalogue.hydro import criteria
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.criteria import BURRILL_LINES, KELLER_MARGINS
from catalogue.query.particulars import checked_diameter
from catalogue.query.ship.duty import Demand, Point

CRITERIA = ("keller", *(f"burrill-{per_cent:g}" for per_cent in BURRILL_LINES), "none")


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`cavitation` is "keller", "burrill-2.5", "burrill-5", "burrill-10" or "none"; by default Keller's, given a
    depth.
    """

    max_diameter_m: float | None = None
    min_rpm: float | None = None
    max_rpm: float | None = None
    max_tip_speed_m_s: float | None = None
    cavitation: str | None = None
    screws: str = "single"


class Blades(NamedTuple):
    number: Real
    expanded_area: Array
    area: Array
    pitch: Array


class Bound(NamedTuple):
    """`value` must not exceed `limit`, or with a `sign` of −1 not fall below it."""

    option: str
    unit: str
    value: Real
    limit: Real
    sign: int = 1

    @property
    def slack(self) -> Real:
        return np.asarray(self.sign * (self.limit - self.value) / (np.abs(self.limit) + np.abs(self.value)))


def check_limits(limits: Limits, demand: Demand) -> None:
    """Refuse limits that make no sense, or that what is given already breaks."""
    one_of("--screws", limits.screws, tuple(KELLER_MARGINS))
    if one_of("--cavitation", limits.cavitation, (None, *CRITERIA)) not in (None, "none") and demand.depth is None:
        raise InputError("--cavitation needs the shaft's --depth.")
    if limits.max_tip_speed_m_s is not None:
        checked("--max-tip-speed", limits.max_tip_speed_m_s, (0.1, 300), "m/s")
    if limits.max_diameter_m is not None and (demand.diameter or 0) > checked_diameter(limits.max_diameter_m):
        raise InputError("--diameter is above --max-diameter.")
    low, high = (
        d if v is None else checked(o, v, (1, 12_000)).item()
        for o, v, d in (("--min-rpm", limits.min_rpm, 0), ("--max-rpm", limits.max_rpm, np.inf))
    )
    if low > high:
        raise InputError("--min-rpm is above --max-rpm.")
    if demand.revolutions is not None and not low / 60 <= demand.revolutions.item() <= high / 60:
        raise InputError("--rpm is outside --min-rpm and --max-rpm.")


def bounds(limits: Limits, demand: Demand, point: Point, blades: Blades) -> list[Bound]:
    found = []
    if limits.max_diameter_m and demand.diameter is None:
        found.append(Bound("--max-diameter", "m", point.diameter, limits.max_diameter_m))
    if limits.max_rpm and demand.revolutions is None:
        found.append(Bound("--max-rpm", "rpm", 60 * point.revolutions, limits.max_rpm))
    if limits.min_rpm and demand.revolutions is None:
        found.append(Bound("--min-rpm", "rpm", 60 * point.revolutions, limits.min_rpm, -1))
    if limits.max_tip_speed_m_s:
        found.append(
            Bound("--max-tip-speed", "m/s", np.pi * point.revolutions * point.diameter, limits.max_tip_speed_m_s)
        )
    if demand.depth is None or limits.cavitation == "none":
        return found
    head = float(demand.water.head(demand.depth))
    if limits.cavitation in (None, "keller"):
        least = criteria.keller_area_ratio(
            point.thrust, point.diameter, blades.number, head, KELLER_MARGINS[limits.screws]
        )
        return [*found, Bound("--cavitation keller", "of area ratio", least, blades.expanded_area)]
    pressure = criteria.dynamic_pressure(point.density, demand.advance, point.revolutions, point.diameter, 0.7)
    loading = criteria.burrill_loading(point.thrust, pressure, point.diameter, blades.area, blades.pitch)
    line = criteria.burrill_limit(head / pressure, float(limits.cavitation.removeprefix("burrill-")))
    return [*found, Bound(f"--cavitation {limits.cavitation}", "of thrust loading", loading, line)]
