"""The limits on a selection, each as a quantity that must stay on one side of a bound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catalogue.checks import checked, one_of
from catalogue.errors import InputError
from catalogue.hydro import criteria
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.criteria import BURRILL_LINES, KELLER_MARGINS
from catalogue.messages import Parameter, say
from catalogue.particulars import checked_diameter
from catalogue.ship.cautions import tip_speed
from catalogue.ship.cavitation import SINGLE_MARGIN
from catalogue.ship.demand import RPM, Demand
from catalogue.ship.point import Point
from catalogue.ship.question import checked_screws

CRITERIA = ("keller", *(f"burrill-{per_cent:g}" for per_cent in BURRILL_LINES), "none")
_TURNS = "turns at {:.4g} rpm, against {:.4g}"
_TIP = "has a tip speed of {:.4g} m/s, against {:.4g}"
_AREA = "needs an area ratio of {:.3f}, and has {:.3f}"
_LOADING = "has a thrust loading of {:.3f}, and the line is at {:.3f}"
_POWER = "needs {:.5g} kW of the engine, which has {:.5g}"
_TORQUE = "needs {:.4g} kNm of the engine, which has {:.4g}"
_WORDS = {
    "max_diameter_m": "max-diameter",
    "min_rpm": "min-rpm",
    "max_rpm": "max-rpm",
    "max_tip_speed_m_s": "max-tip-speed",
    "engine_power_kw": "engine-power",
    "max_torque_knm": "engine-torque",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`cavitation` is "keller" (the default, given a depth), "burrill-2.5", "burrill-5", "burrill-10" or "none"."""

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
    """`value` must not exceed `limit`, or with a `sign` of −1 not fall below it.

    `breach` says in words that it does, and has places for the two.
    """

    parameter: Parameter
    breach: str
    value: Real
    limit: Real
    sign: int = 1

    @property
    def word(self) -> str:
        """Its name in the column `binds`, which is the same in every front end."""
        return _WORDS.get(self.parameter.name) or f"cavitation {self.parameter.value}"

    @property
    def slack(self) -> Real:
        return np.asarray(self.sign * (self.limit - self.value) / (np.abs(self.limit) + np.abs(self.value)))


def check_limits(limits: Limits, demand: Demand) -> None:
    """Refuse limits that make no sense, or that what is given already breaks."""
    checked_screws(limits.screws)
    criterion = one_of(Parameter("cavitation"), limits.cavitation, (None, *CRITERIA))
    if criterion not in (None, "none") and demand.depth is None:
        raise InputError(say("`cavitation` needs `depth_m`."))
    if limits.max_tip_speed_m_s is not None:
        checked(Parameter("max_tip_speed_m_s"), limits.max_tip_speed_m_s, (0.1, 300), "m/s")
    if limits.max_diameter_m is not None and (demand.diameter or 0) > checked_diameter(limits.max_diameter_m):
        raise InputError(say("`diameter_m` is above `max_diameter_m`."))
    low = 0.0 if limits.min_rpm is None else checked(Parameter("min_rpm"), limits.min_rpm, RPM).item()
    high = np.inf if limits.max_rpm is None else checked(Parameter("max_rpm"), limits.max_rpm, RPM).item()
    if low > high:
        raise InputError(say("`min_rpm` is above `max_rpm`."))
    if demand.revolutions is not None and not low / 60 <= demand.revolutions.item() <= high / 60:
        raise InputError(say("`rpm` is outside `min_rpm` and `max_rpm`."))


def notes_on(limits: Limits, demand: Demand) -> list[str]:
    """What was not applied, or was applied against the grain of the rest."""
    by_keller = demand.depth is not None and limits.cavitation in (None, "keller")
    notes = [say("No cavitation limit was applied. Give `depth_m` for one.")] * (demand.depth is None)
    if limits.screws != "single" and not by_keller:
        notes.append(say("`screws` is not used: it sets the margin in Keller's area."))
    if by_keller and limits.screws == "single" and demand.hull.propellers > 1:
        notes.append(SINGLE_MARGIN)
    return list(notes)


def bounds(limits: Limits, demand: Demand, point: Point, blades: Blades) -> list[Bound]:
    found = []
    if limits.max_diameter_m and demand.diameter is None:
        found.append(
            Bound(
                Parameter("max_diameter_m"), "measures {:.4g} m, against {:.4g}", point.diameter, limits.max_diameter_m
            )
        )
    if limits.max_rpm and demand.revolutions is None:
        found.append(Bound(Parameter("max_rpm"), _TURNS, 60 * point.revolutions, limits.max_rpm))
    if limits.min_rpm and demand.revolutions is None:
        found.append(Bound(Parameter("min_rpm"), _TURNS, 60 * point.revolutions, limits.min_rpm, sign=-1))
    if limits.max_tip_speed_m_s:
        tips = tip_speed(point.revolutions, point.diameter)
        found.append(Bound(Parameter("max_tip_speed_m_s"), _TIP, tips, limits.max_tip_speed_m_s))
    found += _of_the_engine(demand, point)
    if demand.depth is None or limits.cavitation == "none":
        return found
    head, criterion = float(demand.water.head(demand.depth)), limits.cavitation or "keller"
    if criterion == "keller":
        margin = KELLER_MARGINS[limits.screws]
        least = criteria.keller_area_ratio(point.blade_thrust, point.diameter, blades.number, head, margin)
        return [*found, Bound(Parameter("cavitation", criterion), _AREA, least, blades.expanded_area)]
    pressure = criteria.dynamic_pressure(point.density, point.advance, point.revolutions, point.diameter, 0.7)
    loading = criteria.burrill_loading(point.blade_thrust, pressure, point.diameter, blades.area, blades.pitch)
    line = criteria.burrill_limit(head / pressure, float(criterion.removeprefix("burrill-")))
    return [*found, Bound(Parameter("cavitation", criterion), _LOADING, loading, line)]


def _of_the_engine(demand: Demand, point: Point) -> list[Bound]:
    """Those of its limits that the duty does not settle. Its revolutions, if rated, are always the duty's."""
    engine, found = demand.engine, list[Bound]()
    if engine is None:
        return found
    if "power" not in demand.loads and engine.power:
        brake = point.power / engine.efficiency
        most = engine.power if demand.revolutions is None else engine.most_power(demand.revolutions) / engine.efficiency
        found.append(Bound(Parameter("engine_power_kw"), _POWER, brake / 1e3, most / 1e3))
    power_settles_it = demand.revolutions is not None and (found or "power" in demand.loads)
    if engine.torque and not power_settles_it:
        torque = point.torque / (engine.gear_ratio * engine.efficiency)
        found.append(Bound(Parameter("max_torque_knm"), _TORQUE, torque / 1e3, engine.torque / 1e3))
    return found
