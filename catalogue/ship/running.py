"""One propeller at known speeds: ahead on its open-water curve, or astern, braking, windmilling and locked."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.curves.family import Answer
from catalogue.curves.scale import NONE, SCALINGS, Scale
from catalogue.curves.subject import Subject
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import coefficients
from catalogue.hydro.quadrants import advance_angle, section_force
from catalogue.messages import Message, say
from catalogue.ship.demand import Demand
from catalogue.ship.hull import in_knots
from catalogue.ship.point import Point
from catalogue.simulation.quadrants import Screw, made_from, screw_of, which_screws_were_tested

_NEXT_TO_NOTHING = 1e-9
"""Revolutions or a load below this, in SI, would make J overflow."""


class Ahead(NamedTuple):
    """The open-water curve at the scale that was asked for, the points on it, and which rows have one."""

    answer: Answer
    scale: Scale | None
    point: Point
    found: Mask


def running_ahead(subject: Subject, demand: Demand) -> Ahead:
    """The demand has flat arrays of one length. The point is NaN in the rows that are not found on the curve."""
    family, area, pitch = subject.only()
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
    return Ahead(answer, scale, point, found)


def off_the_curve(demand: Demand, curves: Curves) -> Message:
    """Why the demand's first row has no answer."""
    if demand.typed:
        cause = say("this {}", demand.typed[0])
    else:
        cause = say("the thrust that `resistance` asks for") if demand.loads else say("full throttle")
    return say(
        "At {:.4g} m/s ({}) {} puts the propeller outside its curve, which gives thrust from J {:.3g} to {:.3g}.",
        *(demand.speed[0], in_knots(demand.speed[0]), cause, curves.j_min[0], curves.j_end[0]),
    )


_WAKE_ASTERN = "The wake fraction is applied to the speed astern too, where a ship has far less of it."


class Manoeuvres(NamedTuple):
    """Columns of `operate` for the rows that are `answered`, notes, and why the first of the others is not."""

    answered: Mask
    columns: dict[str, NDArray[Any]]
    notes: list[str]
    why_not: Message | None


def manoeuvres(connection: Connection, subject: Subject, answer: Answer, demand: Demand) -> Manoeuvres:
    """The demand has a diameter, and flat arrays of one length."""
    family, area, pitch = subject.only()
    screw = screw_of(connection, subject, family.answer(area, pitch) if demand.scale == "series" else answer)
    none = np.zeros(demand.speed.shape, dtype=bool)
    if screw is None:
        return Manoeuvres(
            none, {}, [], say("{}\n{}", off_the_curve(demand, answer.curves), which_screws_were_tested(connection))
        )
    if demand.scale == "series":
        way_on = say("Reynolds terms hold only there. For all four quadrants, give `scale=ittc` or `scale=model`.")
        return Manoeuvres(none, {}, [], say("{} {}", off_the_curve(demand, answer.curves), way_on))
    rate, why_not = _revolutions(screw, demand) if demand.revolutions is None else (demand.revolutions, None)
    if not (answered := np.isfinite(rate)).any():
        return Manoeuvres(none, {}, [], why_not)
    astern = [_WAKE_ASTERN] * bool(demand.hull.factors["wake"].any() and demand.speed.min() < 0)
    columns = _columns(screw, answer, demand.take(answered), rate[answered])
    return Manoeuvres(answered, columns, [*screw.notes, *astern], why_not)


def _columns(screw: Screw, answer: Answer, demand: Demand, rate: Array) -> dict[str, NDArray[Any]]:
    assert demand.diameter is not None
    speed, size, density = demand.advance, demand.diameter, demand.water.density
    beta = advance_angle(speed, rate, size)
    stars, force = screw.quadrants.at(beta), section_force(density, speed, rate, size)
    # A load that was given comes back as it was, so that a free shaft shows no torque at all.
    thrust = demand.loads.get("thrust", stars.ct * force)
    torque = demand.loads.get("torque", stars.cq * force * size / demand.rotative)
    origin = made_from(screw, beta)
    turning = np.where(np.abs(rate) > 1e-9, rate, np.nan)
    j, kt, kq = coefficients(speed, turning, thrust, torque * demand.rotative, size, density)
    return {
        "rpm": 60 * rate,
        "j": j,
        "thrust_kn": thrust / 1e3,
        "torque_knm": torque / 1e3,
        "power_kw": 2 * np.pi * rate * torque / 1e3 + 0.0,
        "kt": kt,
        "kq": kq,
        "reynolds": np.array(np.nan),
        "scaling": np.where(origin == "fourier", SCALINGS[NONE], SCALINGS[answer.scaling.item()]).astype(object),
        "source": np.array(screw.source, dtype=object),
        "beta_deg": np.degrees(beta),
        "ct_star": stars.ct,
        "cq_star": stars.cq,
        "made_from": origin,
    }


def _revolutions(screw: Screw, demand: Demand) -> tuple[Array, Message | None]:
    """Those that give the load; NaN unless just one rate does, and then the reason for the first such row."""
    assert demand.diameter is not None
    load, amount = demand.open_water_load()
    rates = screw.quadrants.revolutions_for(load, amount, demand.advance, demand.diameter, demand.water.density)
    if not (unsettled := np.isfinite(rates).sum(axis=1) != 1).any():
        return rates[:, 0], None
    row = int(np.argmax(unsettled))
    several = ", ".join(f"{60 * rate:.4g}" for rate in rates[row] if np.isfinite(rate))
    cause = f"comes at each of {several} rpm, as the blades stall" if several else "comes at no revolutions"
    where = demand.speed[row], demand.given()[0], demand.known[row] / 1e3
    why = say("At `speed_m_s` {:.4g} m/s, {} {:.4g} {}. Give `rpm` instead.", *where, cause)
    return np.where(unsettled, np.nan, rates[:, 0] if rates.size else np.nan), why
