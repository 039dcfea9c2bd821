"""One propeller running ahead on its open-water curve, and why a row may have no place on it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Mask
from catalogue.hydro.curve_set import Curves
from catalogue.messages import Message, say
from catalogue.query.curves.family import Answer
from catalogue.query.curves.scale import Scale
from catalogue.query.curves.subject import Subject
from catalogue.query.ship.duty import Demand
from catalogue.query.ship.hull import in_knots
from catalogue.query.ship.point import Point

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
