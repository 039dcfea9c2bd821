"""A given propeller at work: any one of revolutions, thrust, torque or power gives the others."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.checks import checked, common_shape
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.loads import KNOT
from catalogue.hydro.quadrants import SECTION, k_over_star
from catalogue.messages import Parameter, joined, notes_of, say
from catalogue.query.curves.family import Answer, Family
from catalogue.query.curves.labels import Labels, subject_columns, with_parent
from catalogue.query.curves.scale import Scale
from catalogue.query.curves.subject import Subject, flat
from catalogue.query.ship.duty import Demand, Duty, Point
from catalogue.query.ship.manoeuvring import manoeuvres, off_the_curve
from catalogue.query.ship.nozzle_gain import gain_over_open
from catalogue.table import Table

_NEXT_TO_NOTHING = 1e-9
"""Revolutions or a load below this, in SI, would make J overflow."""


class _Ahead(NamedTuple):
    """The open-water curve at the scale that was asked for, the points on it, and which rows have one."""

    answer: Answer
    scale: Scale | None
    point: Point
    found: Mask


def operate(
    connection: Connection, subject: Subject, duty: Duty, rotative: float = 1.0, *, ahead_only: bool = False
) -> Table:
    """`rotative` is the relative rotative efficiency: behind the hull, torque and power are those of open water over
    it.
    """
    if np.prod(subject.shape) > 1:
        raise InputError("This takes one propeller at a time; the duty may have arrays.")
    own_size = duty.diameter_m is None and subject.diameter is not None
    demand = _checked(replace(duty, diameter_m=subject.diameter) if own_size else duty, signed=not ahead_only)
    rotative = checked(Parameter("rotative_efficiency"), rotative, (0.8, 1.2)).item()
    shape = common_shape(demand.speed, demand.known)
    to_open_water = rotative if demand.loads.keys() & {"torque", "power"} else 1.0
    demand = demand.with_rows(flat(demand.speed, shape), flat(demand.known, shape) * to_open_water)

    family, area, pitch = subject.only()
    ahead = _running_ahead(family, area, pitch, demand)
    labels = Labels(subject, demand.speed.shape, ahead.scale)
    labels.add(family, slice(None), ahead.answer, area)
    columns, notes = _columns(demand, ahead, labels), [*labels.notes(), *demand.notes()]
    if family.is_ducted:
        expanded_area = family.conventions.expanded_area(area).item()
        columns["nozzle_gain"], remarks = gain_over_open(connection, ahead.point, family.blades, expanded_area)
        notes += remarks

    at_rest = (demand.speed == 0) & (demand.known == 0)
    if at_rest.any():
        idle = ("rpm", "thrust_kn", "torque_knm", "power_kw", *["nozzle_thrust_kn"] * family.is_ducted)
        columns = _overwritten(columns, at_rest, dict.fromkeys(idle, np.array(0.0)) | {"made_from": np.array(None)})
    if (beyond := ~ahead.found & ~at_rest).any():
        if ahead_only:
            raise OutOfRangeError(off_the_curve(demand.take(beyond), ahead.answer.curves))
        found = manoeuvres(connection, subject, ahead.answer, demand.take(beyond))
        columns = _overwritten(columns, beyond, found.columns)
        notes += found.notes

    columns |= {name: columns[name] / rotative for name in ("torque_knm", "power_kw") if rotative != 1}
    notes += [f"The diameter is the catalogued one, {demand.diameter:g} m."] if own_size else []
    shaped = {name: values.reshape(shape) for name, values in columns.items()}
    return Table(with_parent(subject_columns(subject, shape) | shaped, subject.carried_from), tuple(notes))


def _checked(duty: Duty, *, signed: bool) -> Demand:
    demand = Demand.of(duty, signed=signed)
    if len(given := demand.given()) != 1:
        instead = say(", not {}", joined(" and ", given)) if given else ""
        raise InputError(say("Give one of `rpm`, `thrust_kn`, `torque_knm` and `power_kw`{}.", instead))
    if demand.diameter is None:
        raise InputError(say("The propeller needs a `diameter_m`."))
    return demand


def _running_ahead(family: Family, area: Array, pitch: Array, demand: Demand) -> _Ahead:
    """The point is NaN in the rows that are not found on the curve."""
    possible = (demand.speed >= 0) & (demand.known > _NEXT_TO_NOTHING)
    if not possible.all():
        demand = demand.with_rows(np.where(possible, demand.speed, 0.0), np.where(possible, demand.known, 1.0))
    answers: list[tuple[Answer, Scale | None]] = []

    def solve(scale: Scale | None) -> Point:
        count = 1 if scale is None or scale.reynolds is None else scale.reynolds.size
        answers.append((family.answer(np.repeat(area, count), np.repeat(pitch, count), scale), scale))
        return demand.point_on(answers[-1][0].curves, answers[-1][0].curves.j_end)

    point = demand.at_scale(solve, family.chord_over_d(area))
    answer, scale = answers[-1]
    found = possible & (point.j >= answer.curves.j_min - 1e-9) & (point.j <= answer.curves.j_end + 1e-9)
    if not found.all():
        blank = np.where(found, 1.0, np.nan)
        point = replace(
            point,
            j=point.j * blank,
            kt=point.kt * blank,
            kq=point.kq * blank,
            ktn=None if point.ktn is None else point.ktn * blank,
        )
    return _Ahead(answer, scale, point, found)


def _columns(demand: Demand, ahead: _Ahead, labels: Labels) -> dict[str, NDArray[Any]]:
    point, uncertainty = ahead.point, ahead.answer.uncertainty(ahead.point.j)
    to_stars = 1 / k_over_star(point.j)
    return {
        "speed_kn": demand.speed / KNOT,
        "speed_m_s": demand.speed,
        "advance_speed_m_s": demand.advance,
        **point.columns(),
        "kt_uncertainty": uncertainty.kt,
        "kq_uncertainty": uncertainty.kq,
        **labels.columns(),
        **point.nozzle_columns(),
        "nozzle_gain": np.full(point.j.shape, np.nan),
        "beta_deg": np.degrees(np.arctan(point.j / SECTION)),
        "ct_star": point.kt * to_stars,
        "cq_star": point.kq * to_stars,
        "made_from": np.broadcast_to(np.array("polynomial", dtype=object), point.j.shape),
    }


def _overwritten(
    columns: dict[str, NDArray[Any]], rows: Mask, values: dict[str, NDArray[Any]]
) -> dict[str, NDArray[Any]]:
    changed = {name: columns[name].copy() for name in values}
    for name, column in changed.items():
        column[rows] = values[name]
    return columns | changed


def speed_power(
    connection: Connection,
    subject: Subject,
    duty: Duty,
    curve: tuple[Array, Array],
    *,
    thrust_deduction: float,
    propellers: int,
    rotative: float,
) -> Table:
    """The operating points that overcome a resistance curve of speeds in m/s and forces in N."""
    from scipy.interpolate import PchipInterpolator

    speeds, forces = curve
    demand = Demand.of(duty if duty.speed_m_s is not None else replace(duty, speed_m_s=speeds))
    if demand.given():
        raise InputError(say("`resistance` sets the thrust, so leave out {}.", joined(" and ", demand.given())))
    if demand.speed.min() < speeds[0] - 1e-9 or demand.speed.max() > speeds[-1] + 1e-9:
        raise OutOfRangeError(
            say(
                "`speed_m_s` is outside the resistance curve, which runs from {:.4g} to {:.4g} m/s.",
                speeds[0],
                speeds[-1],
            )
        )
    resistance = PchipInterpolator(speeds, forces)(demand.speed) / 1e3 if len(speeds) > 1 else forces / 1e3
    share = (1 - checked(Parameter("thrust_deduction"), thrust_deduction, (-0.1, 0.6))) * checked(
        Parameter("propellers"), propellers, (1, 8)
    )
    table = operate(
        connection,
        subject,
        replace(duty, speed_m_s=demand.speed, thrust_kn=resistance / share),
        rotative,
        ahead_only=True,
    )
    hull = {"resistance_kn": resistance, "effective_power_kw": resistance * demand.speed}
    return Table(
        with_parent({**table.columns, **hull}, subject.carried_from),
        notes_of(table) + (("Thrust, torque and power are for each propeller.",) if propellers > 1 else ()),
    )
