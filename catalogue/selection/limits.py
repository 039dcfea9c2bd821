"""The limits on a selection, each as a quantity that must stay on one side of a bound."""

from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.criteria import KELLER_MARGINS, burrill_limit, keller_area_ratio
from catalogue.messages import Parameter, say
from catalogue.selection.request import Limits
from catalogue.ship.cautions import tip_speed
from catalogue.ship.cavitation import SINGLE_MARGIN
from catalogue.ship.demand import Demand
from catalogue.ship.point import POWER, Point
from catalogue.units import split_name


class Blades(NamedTuple):
    """The particulars of the propellers that a Point is of."""

    number: Real
    expanded_area_ratio: Array
    area_ratio: Array
    pitch_ratio: Array


class Bound(NamedTuple):
    """`value` must not exceed `limit`, or with a `sign` of −1 not fall below it.

    `breach` says in words that it does, and has places for the two. Where diameter and revolutions are both free, the
    search goes to a larger and slower propeller to meet a bound that is `eased_by_size`.
    """

    parameter: Parameter
    value: Real
    limit: Real
    breach: str
    sign: int = 1
    eased_by_size: bool = False

    @property
    def word(self) -> str:
        """This is its name in the column `binds`, which is the same in every front end."""
        name, criterion = self.parameter
        if criterion:
            return f"{name} {criterion}"
        return "engine-torque" if name == "max_torque_knm" else split_name(name)[0].replace("_", "-")

    @property
    def slack(self) -> Real:
        return np.asarray(self.sign * (self.limit - self.value) / (np.abs(self.limit) + np.abs(self.value)))


def bounds(limits: Limits, demand: Demand, point: Point, blades: Blades) -> list[Bound]:
    """Return the bounds on these propellers. The search, `binds` and the advice on what to relax follow from them.

    With diameter and revolutions both free, the search never tries a smaller and faster propeller to meet a bound. A
    limit that calls for one needs a way of its own in `search._ways_to_size`, as the largest diameter has.
    """
    # A diameter or revolutions that the demand fixes were held to their limits before the search.
    max_diameter = limits.max_diameter_m if demand.diameter is None else None
    min_rpm, max_rpm = (limits.min_rpm, limits.max_rpm) if demand.revolutions is None else (None, None)
    rpm, tip = 60 * point.revolutions, tip_speed(point.revolutions, point.diameter)
    stated = [
        _bound("max_diameter_m", point.diameter, max_diameter, "measures {:.4g} m"),
        _bound("max_rpm", rpm, max_rpm, "turns at {:.4g} rpm", eased_by_size=True),
        _bound("min_rpm", rpm, min_rpm, "turns at {:.4g} rpm", sign=-1),
        _bound("max_tip_speed_m_s", tip, limits.max_tip_speed_m_s, "has a tip speed of {:.4g} m/s", eased_by_size=True),
    ]
    return [*filter(None, stated), *_of_the_engine(demand, point), *_of_cavitation(limits, demand, point, blades)]


def _bound(
    name: str, value: Real, limit: float | None, words: str, *, sign: int = 1, eased_by_size: bool = False
) -> Bound | None:
    """Return the bound of one field of Limits, if that is set. `words` have a place for the value."""
    breach = words + ", against {:.4g}"
    return None if limit is None else Bound(Parameter(name), value, limit, breach, sign, eased_by_size)


def _of_the_engine(demand: Demand, point: Point) -> list[Bound]:
    """Return those of its limits that the duty does not settle. Its revolutions, if rated, are always the duty's."""
    engine, found = demand.engine, list[Bound]()
    if engine is None:
        return found
    if POWER not in demand.loads and engine.power:
        most = engine.power if demand.revolutions is None else engine.most_power(demand.revolutions) / engine.efficiency
        breach = "needs {:.5g} kW of the engine, which has {:.5g}"
        found.append(Bound(Parameter("engine_power_kw"), point.power / engine.efficiency / 1e3, most / 1e3, breach))
    power_settles_it = demand.revolutions is not None and (found or POWER in demand.loads)
    if engine.torque and not power_settles_it:
        torque = point.torque / (engine.gear_ratio * engine.efficiency)
        breach = "needs {:.4g} kNm of the engine, which has {:.4g}"
        found.append(Bound(Parameter("max_torque_knm"), torque / 1e3, engine.torque / 1e3, breach))
    return found


def _of_cavitation(limits: Limits, demand: Demand, point: Point, blades: Blades) -> list[Bound]:
    if demand.depth is None or limits.cavitation == "none":
        return []
    head, criterion = float(demand.water.head(demand.depth)), limits.cavitation or "keller"
    limit: Real
    if criterion == "keller":
        margin = KELLER_MARGINS[limits.screws]
        value = keller_area_ratio(point.blade_thrust, point.diameter, blades.number, head, margin)
        limit, breach = blades.expanded_area_ratio, "needs an area ratio of {:.3f}, and has {:.3f}"
    else:
        number, value = point.on_burrills_diagram(head, blades.area_ratio, blades.pitch_ratio)
        limit = burrill_limit(number, float(criterion.removeprefix("burrill-")))
        breach = "has a thrust loading of {:.3f}, and the line is at {:.3f}"
    return [Bound(Parameter("cavitation", criterion), value, limit, breach, eased_by_size=True)]


def notes_on_cavitation(limits: Limits, demand: Demand) -> list[str]:
    """Say what was not applied, or was applied against the grain of the rest."""
    by_keller, notes = demand.depth is not None and limits.cavitation in (None, "keller"), list[str]()
    if demand.depth is None:
        notes.append(say("No cavitation limit was applied. Give `depth_m` for one."))
    if limits.screws != "single" and not by_keller:
        notes.append(say("`screws` is not used: it sets the margin in Keller's area."))
    if by_keller and limits.screws == "single" and demand.hull.propellers > 1:
        notes.append(SINGLE_MARGIN)
    return notes
