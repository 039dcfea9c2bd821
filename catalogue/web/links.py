"""Where a page's links lead: to a catalogued propeller, or to the same propeller at the same point in another answer.

No number is rounded on the way, but for noise in a speed's last digits.
"""

import math
from collections.abc import Iterable
from typing import Any

from catalogue import Catalogue, Particulars
from catalogue.columns import with_unit
from catalogue.curves.request import Choice
from catalogue.errors import NotFoundError
from catalogue.lookup.compare import AT
from catalogue.lookup.proximity import PITCH_FACTORS
from catalogue.options import options_of
from catalogue.selection.request import SelectRequest
from catalogue.ship.request import CavitationRequest, Drive, Duty, HullInputs, OperateRequest
from catalogue.table import Row
from catalogue.units import KNOT
from catalogue.web.inputs import Asked
from catalogue.web.page_tables import Link

Parameters = dict[str, Any]

_FULL_THROTTLE = ("engine-power", "engine-torque")
_LOADS = {"rpm": "rpm", "thrust": "thrust_kn", "torque": "torque_knm", "power": "power_kw"}
_DUTY = tuple(option.key for option in options_of(Duty))
_SHIP = (*_DUTY, *(option.key for part in (HullInputs, Drive) for option in options_of(part)))
_STEPS = tuple(size * 10.0**power for power in range(-3, 3) for size in (1, 2, 5))
_MOST_STEPS = 10


def is_group(row: Row) -> bool:
    return bool(row["pitch_ratio_max"] > row["pitch_ratio_min"])


def at_pitch(catalogue: Catalogue, name: str, pitch: float, basis: str = "nominal") -> Link:
    """Link as near to this pitch ratio as the propeller has one. The remark says which that is."""
    try:
        (stored,) = catalogue.show(name)
    except NotFoundError:
        return Link("propeller", {"name": name, "pitch_ratio": pitch}, name, f"at P/D {pitch:.3f}")
    factor = _over_nominal(stored, basis)
    nearest = min(max(pitch, factor * stored["pitch_ratio_min"]), factor * stored["pitch_ratio_max"])
    if not is_group(stored):
        return Link("propeller", {"name": name}, name, f"has P/D {nearest:.3f}")
    query = {"name": name, "pitch_ratio": nearest, "pitch_basis": None if factor == 1 else basis}
    return Link("propeller", query, name, f"{'at' if nearest == pitch else 'ends at'} P/D {nearest:.3f}")


def hits(catalogue: Catalogue, found: Iterable[Row]) -> list[Link]:
    """Link rows that show the propeller's own name and pitch ratio, as those of `nearest` do."""
    return [
        at_pitch(catalogue, row["name"], row["pitch_ratio"], row["pitch_basis"])._replace(remark="") for row in found
    ]


def nearest_model(catalogue: Catalogue, row: Row) -> Link | None:
    """Link the model nearest to a propeller of a series; or, where that has a range of areas, a member of it."""
    if (name := row["nearest_model"]) is None and row["series"] is not None:
        particulars = Particulars(row["blades"], row["area_ratio"], row["pitch_ratio"])
        bases = {basis: row[basis] for basis in ("pitch_basis", "area_basis")}
        found = catalogue.nearest(particulars, series=row["series"], limit=1, **bases)
        name = next((hit["name"] for hit in found if hit["near"]), None)
    return None if name is None else at_pitch(catalogue, name, row["pitch_ratio"], row["pitch_basis"])


def as_compared(catalogue: Catalogue, link: Link) -> str:
    """Return how `compare` names what a link leads to: B4-55@0.9, with the nominal pitch ratio."""
    name: str = link.query["name"]
    if (pitch := link.query.get("pitch_ratio")) is None:
        return name
    if basis := link.query.get("pitch_basis"):
        (stored,) = catalogue.show(name)
        pitch /= _over_nominal(stored, basis)
    return f"{name}{AT}{pitch:.12g}"


def of_a_compared(catalogue: Catalogue, row: Row) -> Link:
    """A group's curve is labelled with its pitch, though a propeller's own name may end like that too."""
    label: str = row["name"]
    try:
        catalogue.show(label)
    except NotFoundError:
        return Link("propeller", {"name": label.rpartition(AT)[0] or label, "pitch_ratio": row["pitch_ratio"]})
    return Link("propeller", {"name": label})


def _over_nominal(stored: Row, basis: str) -> float:
    """Where the source does not relate the two, the nominal pitch stands in, as it does in `nearest`."""
    if basis in ("nominal", stored["pitch_basis"]):
        return 1.0
    return float(stored[PITCH_FACTORS[basis]] or 1.0)


def from_a_selection(asked: Asked[SelectRequest], row: Row) -> Parameters:
    """Return the parameters of Operate for a row of a selection."""
    duty, screws = asked.request.duty, asked.request.limits.screws
    which = ("name", "pitch_ratio") if asked.request.stock else ("series", "blades", "area_ratio", "pitch_ratio")
    parameters = (
        {name: row[name] for name in which} | asked.given(*_SHIP) | {"rpm": None, "diameter": row["diameter_m"]}
    )
    if asked.request.drive.gear_ratio is not None:
        parameters["gear_ratio"] = row["gear_ratio"]
    at_full_throttle = any(limit in (row["binds"] or "") for limit in _FULL_THROTTLE)
    set_by_the_hull = asked.request.hull.table is not None and duty.speed_m_s is not None
    if duty.thrust_kn is None and duty.power_kw is None and not (set_by_the_hull or at_full_throttle):
        parameters["power"] = row["power_kw"]
    return _written(parameters | {"screws": None if screws == "single" else screws})


def operation(asked: Asked[OperateRequest]) -> Parameters:
    """Return the question as the route, the chart and the sheet take it."""
    towing = {"towing": "true" if asked.request.towing else None}
    return _written(_propeller(asked) | asked.given(*_SHIP) | towing)


def one_row(asked: Asked[OperateRequest], row: Row) -> Parameters | None:
    """Return the parameters of Operate for that row alone. An empty row has nothing more to show."""
    if row["made_from"] is None:
        return None
    set_by_the_hull = asked.request.hull.table is not None and not asked.request.towing
    loads = {name: None if set_by_the_hull else row[_LOADS[name]] for name in asked.given(*_LOADS)}
    return _written(operation(asked) | loads | {"speed": _speed(row)} | asked.given("screws"))


def duty_point(asked: Asked[OperateRequest], row: Row) -> Parameters:
    """Return the parameters of Cavitation and the charts. Speed, wake and revolutions fix the point."""
    point = {"diameter": row["diameter_m"], "speed": _speed(row), "wake": row["wake"] or None, "rpm": row["rpm"]}
    return _written(_propeller(asked) | point | asked.given("depth", "scale", "water", "temperature"))


def from_a_check(asked: Asked[CavitationRequest]) -> Parameters | None:
    """Return the parameters of Operate and the charts, unless the point was stated whole or has no curve."""
    duty = asked.request.duty
    if (duty.rpm is not None and duty.thrust_kn is not None) or asked.request.propeller.title is None:
        return None
    return _written(_propeller(asked) | asked.given(*_DUTY))


def other_speeds(asked: Asked[OperateRequest], row: Row) -> tuple[str, Parameters]:
    """Return a heading, and the parameters of Operate for a range of speeds about one working point."""
    parameters, table = operation(asked) | asked.given("screws"), asked.request.hull.table
    if table and asked.request.towing:
        return "The pull at other speeds", _written(parameters | {"speed": None})
    without_a_load = parameters | dict.fromkeys(_LOADS)
    if table:
        speeds = _round_speeds(table.speeds[0] / KNOT, table.speeds[-1] / KNOT)
        return "Speed and power", _written(without_a_load | {"speed": speeds})
    # Thrust ends about where the propeller advances by its pitch in each turn.
    without_slip = row["pitch_m"] * row["rpm"] / 60 / (1 - row["wake"]) / KNOT
    speeds = _round_speeds(0, max(min(1.3 * row["speed_kn"], without_slip), 0.7 * without_slip))
    if not asked.given(*_LOADS):
        return "Other speeds, at full throttle", _written(without_a_load | {"speed": speeds})
    heading = f"Other speeds, at {with_unit('rpm', row['rpm'])} rpm"
    return heading, _written(without_a_load | {"speed": speeds, "rpm": row["rpm"]})


def _propeller(asked: Asked[OperateRequest] | Asked[CavitationRequest]) -> Parameters:
    """A pitch that was typed as a length has become a ratio."""
    choice = asked.request.propeller
    return {option.key: value for option in options_of(Choice) if option.is_given(value := option.value_in(choice))}


def _speed(row: Row) -> str:
    return f"{row['speed_kn']:.13g}kn"


def _round_speeds(low: float, high: float) -> str:
    """Write a range between these, in knots."""
    step = next((step for step in _STEPS if (high - low) / step <= _MOST_STEPS), _STEPS[-1])
    first, last = step * math.ceil(round(low / step, 9)), step * math.floor(round(high / step, 9))
    return f"{first:.12g}:{last:.12g}:{step:g}kn" if last > first else f"{low:.13g}kn"


def _written(parameters: Parameters) -> Parameters:
    given = {name: value for name, value in parameters.items() if value is not None}
    return {name: str(value).removesuffix(".0") if isinstance(value, float) else value for name, value in given.items()}
