"""A given propeller at work: any one of revolutions, thrust, torque or power gives the others."""

from dataclasses import replace

import numpy as np

from catalogue.checks import checked, common_shape
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.loads import KNOT
from catalogue.messages import Parameter, joined, notes_of, say
from catalogue.query.curves.family import Answer
from catalogue.query.curves.labels import Labels, subject_columns, with_parent
from catalogue.query.curves.scale import Scale
from catalogue.query.curves.subject import Subject, flat
from catalogue.query.ship.duty import Demand, Duty, Point
from catalogue.table import Table


def operate(subject: Subject, duty: Duty, rotative: float = 1.0) -> Table:
    """`rotative` is the relative rotative efficiency: behind the hull, torque and power are those of open water over
    it.
    """
    if np.prod(subject.shape) > 1:
        raise InputError("This takes one propeller at a time; the duty may have arrays.")
    own_size = duty.diameter_m is None and subject.diameter is not None
    demand = Demand.of(replace(duty, diameter_m=subject.diameter) if own_size else duty)
    if len(given := demand.given()) != 1:
        instead = say(", not {}", joined(" and ", given)) if given else ""
        raise InputError(say("Give one of `rpm`, `thrust_kn`, `torque_knm` and `power_kw`{}.", instead))
    if demand.diameter is None:
        raise InputError(say("The propeller needs a `diameter_m`."))
    rotative = checked(Parameter("rotative_efficiency"), rotative, (0.8, 1.2)).item()
    known = demand.revolutions if demand.revolutions is not None else next(iter(demand.loads.values()))
    shape = common_shape(demand.speed, known)
    demand = replace(
        demand,
        speed=flat(demand.speed, shape),
        revolutions=None if demand.revolutions is None else flat(known, shape),
        loads={name: flat(known, shape) * (1.0 if name == "thrust" else rotative) for name in demand.loads},
    )
    ((family, everywhere, area, pitch),) = subject.blocks(())
    answers: list[tuple[Answer, Scale | None]] = []

    def solve(scale: Scale | None) -> Point:
        count = 1 if scale is None or scale.reynolds is None else scale.reynolds.size
        answers.append((family.answer(np.repeat(area, count), np.repeat(pitch, count), scale), scale))
        return demand.point_on(answers[-1][0].curves, answers[-1][0].curves.j_end)

    point = demand.at_scale(solve, family.chord_over_d(area))
    answer, scale = answers[-1]
    curves = answer.curves
    if (outside := ~((point.j >= curves.j_min - 1e-9) & (point.j <= curves.j_end + 1e-9))).any():
        raise OutOfRangeError(
            say(
                "At `speed_m_s` {:.4g} m/s this {} puts the propeller outside its curve, which gives thrust from J "
                "{:.3g} to {:.3g}.",
                demand.speed[outside][0],
                given[0],
                curves.j_min[0],
                curves.j_end[0],
            )
        )
    labels = Labels(subject, shape, scale)
    labels.add(family, everywhere, answer, area)
    numbers = {
        "speed_kn": demand.speed / KNOT,
        "speed_m_s": demand.speed,
        "advance_speed_m_s": demand.advance,
    } | point.columns()
    numbers |= {name: numbers[name] / rotative for name in ("torque_knm", "power_kw") if rotative != 1}
    uncertainty = answer.uncertainty(point.j)
    numbers |= {"kt_uncertainty": uncertainty.kt, "kq_uncertainty": uncertainty.kq}
    columns = {name: values.reshape(shape) for name, values in numbers.items()}
    notes = [*labels.notes(), *demand.notes()]
    notes += [f"The diameter is the catalogued one, {demand.diameter:g} m."] if own_size else []
    return Table(
        with_parent(subject_columns(subject, shape) | columns | labels.columns(), subject.carried_from), tuple(notes)
    )


def speed_power(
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
    table = operate(subject, replace(duty, speed_m_s=demand.speed, thrust_kn=resistance / share), rotative)
    hull = {"resistance_kn": resistance, "effective_power_kw": resistance * demand.speed}
    return Table(
        with_parent({**table.columns, **hull}, subject.carried_from),
        notes_of(table) + (("Thrust, torque and power are for each propeller.",) if propellers > 1 else ()),
    )
