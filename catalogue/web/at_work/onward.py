"""The parameters that lead from a row of one answer to the same propeller, at the same point, in another.

No number is rounded on the way, but for noise in a speed's last digits.
"""

import math
from collections.abc import Mapping
from typing import Any

from catalogue.columns import with_unit
from catalogue.ship.operate import Operation
from catalogue.units import KNOT
from catalogue.web.page_inputs import OperatePage
from catalogue.web.ship_inputs import AtWork, Cavitation, OnePropeller, Select, Ship

Row = Mapping[str, Any]
Asked = dict[str, Any]
_FULL_THROTTLE = ("engine-power", "engine-torque")
_LOADS = {"rpm": "rpm", "thrust": "thrust_kn", "torque": "torque_knm", "power": "power_kw"}
_PARTICULARS = ("name", "like", "series", "blades", "area_ratio", "pitch_ratio")
_CURVE = ("pitch_basis", "area_basis", "variant", "basis")
_STEPS = tuple(size * 10.0**power for power in range(-3, 3) for size in (1, 2, 5))
_MOST_STEPS = 10


def from_a_selection(query: Select, row: Row) -> Asked:
    """For Operate."""
    which = ("name", "pitch_ratio") if query.stock else ("series", "blades", "area_ratio", "pitch_ratio")
    asked = {name: row[name] for name in which} | query.options(*Ship.model_fields)
    asked |= {"rpm": None, "diameter": row["diameter_m"], "resistance": query.table}
    if query.gear_ratio:
        asked["gear_ratio"] = row["gear_ratio"]
    at_full_throttle = any(limit in (row["binds"] or "") for limit in _FULL_THROTTLE)
    if not (query.thrust or query.power or (query.table and query.speed) or at_full_throttle):
        asked["power"] = row["power_kw"]
    if query.screws not in (None, "single"):
        asked["screws"] = query.screws
    return _written(asked)


def operation(query: OperatePage) -> Asked:
    """The question as the route, the chart and the sheet take it."""
    asked = _propeller(query) | query.options(*Ship.model_fields, "torque")
    return _written(asked | {"resistance": query.table, "towing": "true" if query.towing else None})


def one_row(query: OperatePage, row: Row) -> Asked | None:
    """For Operate, with that row alone. An empty row has nothing more to show."""
    if row["made_from"] is None:
        return None
    set_by_the_hull = query.table is not None and not query.towing
    loads = {name: None if set_by_the_hull else row[_LOADS[name]] for name in query.options(*_LOADS)}
    return _written(operation(query) | loads | {"speed": _speed(row), "screws": query.screws})


def runs_ahead(row: Row) -> bool:
    """On the open-water curve, where alone the charts and the cavitation criteria hold."""
    return bool(row["made_from"] == "polynomial" and row["rpm"] > 0 and row["speed_m_s"] >= 0)


def duty_point(query: OperatePage, row: Row) -> Asked:
    """For Cavitation and the charts. Speed, wake and revolutions fix the point, whatever hull and engine led to it."""
    point = {"diameter": row["diameter_m"], "speed": _speed(row), "wake": row["wake"] or None, "rpm": row["rpm"]}
    return _written(_propeller(query) | point | query.options("depth", "scale", "water", "temperature"))


def from_a_check(query: Cavitation) -> Asked | None:
    """For Operate and the charts. A point that was stated whole, or that has no curve, would be another one there."""
    if (query.rpm and query.thrust) or not query.options("name", "like", "series"):
        return None
    return _written(_propeller(query) | query.options(*AtWork.model_fields))


def other_speeds(query: OperatePage, found: Operation, row: Row) -> tuple[str, Asked]:
    """A heading, and the parameters of Operate for a range of speeds about one working point."""
    asked = operation(query) | {"screws": query.screws}
    hull = found.question and found.question.resistance
    if hull and query.towing:
        return "The pull at other speeds", _written(asked | {"speed": None})
    without_a_load = asked | dict.fromkeys(_LOADS)
    if hull:
        speeds = _round_speeds(hull.speeds[0] / KNOT, hull.speeds[-1] / KNOT)
        return "Speed and power", _written(without_a_load | {"speed": speeds})
    # Thrust ends about where the propeller advances by its pitch in each turn.
    without_slip = row["pitch_m"] * row["rpm"] / 60 / (1 - row["wake"]) / KNOT
    speeds = _round_speeds(0, max(min(1.3 * row["speed_kn"], without_slip), 0.7 * without_slip))
    if not query.options(*_LOADS):
        return "Other speeds, at full throttle", _written(without_a_load | {"speed": speeds})
    heading = f"Other speeds, at {with_unit('rpm', row['rpm'])} rpm"
    return heading, _written(without_a_load | {"speed": speeds, "rpm": row["rpm"]})


def _propeller(query: OnePropeller) -> Asked:
    return query.options(*_PARTICULARS, *_CURVE)


def _speed(row: Row) -> str:
    return f"{row['speed_kn']:.13g}kn"


def _round_speeds(low: float, high: float) -> str:
    """A range between these, in knots."""
    step = next((step for step in _STEPS if (high - low) / step <= _MOST_STEPS), _STEPS[-1])
    first, last = step * math.ceil(round(low / step, 9)), step * math.floor(round(high / step, 9))
    return f"{first:.12g}:{last:.12g}:{step:g}kn" if last > first else f"{low:.13g}kn"


def _written(asked: Asked) -> Asked:
    """As an address has them. JSON is the default format."""
    given = {name: value for name, value in asked.items() if value is not None and name != "format"}
    return {name: str(value).removesuffix(".0") if isinstance(value, float) else value for name, value in given.items()}
