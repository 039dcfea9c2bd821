"""The table of one propeller's working points, at speeds that are known."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Connection

from catalogue.curves.labels import Labels, subject_columns, with_parent
from catalogue.curves.scale import NONE
from catalogue.curves.subject import Subject
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.openwater import Pair
from catalogue.hydro.quadrants import SECTION, k_over_star
from catalogue.messages import Message, say
from catalogue.ship import bands, engine
from catalogue.ship import cautions as extremes
from catalogue.ship import cautions as full_scale
from catalogue.ship.demand import FIELDS, Demand, unit_of_known
from catalogue.ship.hull import in_knots
from catalogue.ship.nozzle_gain import gain_over_open
from catalogue.ship.running import Ahead, manoeuvres, off_the_curve, running_ahead
from catalogue.store.regressions import method_constants
from catalogue.table import Table
from catalogue.units import KNOT

Columns = dict[str, NDArray[Any]]
_NO_POINT = "The propeller has no working point here."


def working_points(
    connection: Connection,
    subject: Subject,
    demand: Demand,
    *,
    ahead_only: bool = False,
    throttle: bool = False,
    free_running: bool = False,
) -> Table:
    """A row for each of the demand's flat arrays. One that has no answer is left empty, unless that is all of them.

    The bands hold the known quantity, or at full `throttle` the engine's limit; and the speed unless `free_running`.
    """
    assert demand.diameter is not None
    family, area, pitch = subject.only()
    ahead = running_ahead(subject, demand)
    labels = Labels(subject, demand.speed.shape, ahead.scale)
    labels.add(family, slice(None), ahead.answer, area)
    columns, notes = _columns(demand, ahead, labels), [*labels.notes(), *demand.notes()]
    if family.is_ducted:
        expanded_area = family.conventions.expanded_area(area).item()
        columns["nozzle_gain"], remarks = gain_over_open(connection, ahead.point, family.blades, expanded_area)
        notes += remarks
    columns, remarks = _off_the_curve(connection, subject, demand, ahead, columns, ahead_only=ahead_only)
    extremes.require_possible(columns["rpm"] / 60, demand.diameter, demand.typed)
    cautions = extremes.doubts(ahead.point, demand, area, pitch)
    columns["caution"] = extremes.with_cautions(columns["caution"], cautions)
    notes += [*_on_scale(subject, demand, ahead), *remarks, *_on_the_cautions(cautions, demand)]

    columns = with_parent(subject_columns(subject, demand.speed.shape) | columns, subject.carried_from)
    point, driving = ahead.point, demand.engine if throttle else None
    held = driving.holding(point.revolutions, point.torque) if driving else demand.known_name
    columns |= _bands(connection, demand, ahead, columns, held, free_running)
    columns |= demand.hull.factor_columns(demand.speed)
    columns |= _engine_columns(demand, columns)
    notes += _on_the_engine(columns["exceeds"]) if demand.engine else []
    return Table(columns, tuple(notes))


def _columns(demand: Demand, ahead: Ahead, labels: Labels) -> Columns:
    point, uncertainty = ahead.point, ahead.answer.uncertainty(ahead.point.j)
    to_stars = 1 / k_over_star(point.j)
    columns = {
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
    if demand.hull.table is not None:
        resistance = demand.hull.resistance(demand.speed) / 1e3
        columns |= {"resistance_kn": resistance, "effective_power_kw": resistance * demand.speed}
    return columns


def _off_the_curve(
    connection: Connection, subject: Subject, demand: Demand, ahead: Ahead, columns: Columns, *, ahead_only: bool
) -> tuple[Columns, list[str]]:
    """The columns with the rows filled in that are at rest or in another quadrant, and notes."""
    if ahead.found.all():
        return columns, []
    at_rest = (demand.speed == 0) & (demand.known == 0)
    idle = ("rpm", "thrust_kn", "torque_knm", "power_kw", *["nozzle_thrust_kn"] * subject.only()[0].is_ducted)
    columns = _overwritten(columns, at_rest, dict.fromkeys(idle, 0.0) | {"made_from": None})
    empty, notes = ~ahead.found & ~at_rest, list[str]()
    why: Message | None = off_the_curve(demand.take(empty), ahead.answer.curves) if empty.any() else None
    if empty.any() and not ahead_only:
        found = manoeuvres(connection, subject, ahead.answer, demand.take(empty))
        answered = empty.copy()
        answered[empty] = found.answered
        columns, notes, why = _overwritten(columns, answered, found.columns), found.notes, found.why_not
        empty &= ~answered
    if why is None:
        return columns, notes
    if empty.all():
        raise OutOfRangeError(why)
    known, (_, size) = FIELDS[demand.known_name], unit_of_known(demand.known_name)
    blanks = {"rpm": np.nan, "made_from": None} | {known: demand.known[empty] / size}
    columns = _overwritten(columns, empty, blanks)
    columns["caution"] = extremes.with_cautions(columns["caution"], {_NO_POINT: empty})
    return columns, [*notes, say("{:,} of the {:,} rows are left empty. {}", empty.sum(), empty.size, why)]


def _overwritten(columns: Columns, rows: Mask, values: Mapping[str, Any]) -> Columns:
    changed = {name: columns[name].copy() for name in values}
    for name, column in changed.items():
        column[rows] = values[name]
    return columns | changed


def _on_the_cautions(cautions: Mapping[str, Mask], demand: Demand) -> list[str]:
    """One that holds for only some rows says which."""
    notes = []
    for text, rows in cautions.items():
        speeds = demand.speed[np.broadcast_to(rows, demand.speed.shape)]
        if 0 < speeds.size < demand.speed.size:
            at = " to ".join(dict.fromkeys(map(in_knots, (speeds.min(), speeds.max()))))
            notes.append(f"{text} That is in {speeds.size:,} of the {demand.speed.size:,} rows, at {at}.")
        elif speeds.size:
            notes.append(text)
    return notes


def _on_scale(subject: Subject, demand: Demand, ahead: Ahead) -> list[str]:
    family, area, pitch = subject.only()
    if demand.scale == "model":
        return [full_scale.as_tested(can_scale=full_scale.can_be_scaled(family, ahead.answer, demand.diameter or 0))]
    if not ahead.found.any():
        return []
    row = int(np.nanargmax(ahead.point.thrust))
    scaling = int(np.broadcast_to(ahead.answer.scaling, ahead.found.shape)[row])
    j, kt, kq = (values[row] for values in (ahead.point.j, ahead.point.kt, ahead.point.kq))
    tested = family.answer(area, pitch).curves.at(j)
    return [] if scaling == NONE else [full_scale.on_the_change(scaling, j, tested, Pair(kt, kq))]


def _bands(
    connection: Connection, demand: Demand, ahead: Ahead, columns: Columns, held: ArrayLike, free_running: bool
) -> dict[str, Array]:
    point, answer = ahead.point, ahead.answer
    if not answer.has_uncertainty.any():
        return dict.fromkeys(bands.COLUMNS, np.broadcast_to(np.nan, point.j.shape))
    half_widths = Pair(columns["kt_uncertainty"], columns["kq_uncertainty"])
    eta_share = np.where(columns["basis"] == "estimated", method_constants(connection, "uncertainty")["eta"], np.nan)
    doubt = bands.Doubt(half_widths, answer.curves.slopes(point.j), eta_share)
    return bands.bands(point, doubt, held, demand.hull if free_running else None)


def _engine_columns(demand: Demand, columns: Columns) -> Columns:
    if demand.engine is None:
        numbers, words = (np.broadcast_to(blank, demand.speed.shape) for blank in (np.nan, np.array(None)))
        return dict.fromkeys(engine.COLUMNS, numbers) | {"binds": words, "exceeds": words}
    at = columns["rpm"] / 60, 1e3 * columns["torque_knm"]
    return demand.engine.columns(*at) | demand.engine.verdicts(*at)


def _on_the_engine(exceeds: NDArray[Any]) -> list[str]:
    if not (beyond := [words for words in exceeds.tolist() if words]):
        return []
    limits = ", ".join(dict.fromkeys(", ".join(dict.fromkeys(beyond)).split(", ")))
    which = "this" if exceeds.size == 1 else f"{len(beyond):,} of the {exceeds.size:,} rows"
    return [f"The engine cannot give {which}: beyond the limit of {limits}."]
