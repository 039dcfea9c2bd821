"""The limits on a selection, each as a quantity that must stay on one side of a bound."""

from typing import NamedTuple

import numpy as np

from catalogue.hydro import criteria
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.criteria import KELLER_MARGINS
from catalogue.messages import Parameter, say
from catalogue.selection.request import Limits
from catalogue.ship.cautions import tip_speed
from catalogue.ship.cavitation import SINGLE_MARGIN
from catalogue.ship.demand import Demand
from catalogue.ship.point import Point
from catalogue.typed_options import typed_name

_TURNS = "turns at {:.4g} rpm, against {:.4g}"
_TIP = "has a tip speed of {:.4g} m/s, against {:.4g}"
_AREA = "needs an area ratio of {:.3f}, and has {:.3f}"
_LOADING = "has a thrust loading of {:.3f}, and the line is at {:.3f}"
_POWER = "needs {:.5g} kW of the engine, which has {:.5g}"
_TORQUE = "needs {:.4g} kNm of the engine, which has {:.4g}"
_WORDS = {"max_torque_knm": "engine-torque"}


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
        name, criterion = self.parameter
        return f"{name} {criterion}" if criterion else _WORDS.get(name, typed_name(name).replace("_", "-"))

    @property
    def slack(self) -> Real:
        return np.asarray(self.sign * (self.limit - self.value) / (np.abs(self.limit) + np.abs(self.value)))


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
