"""The table of one propeller's working points at known speeds: ahead, or astern, braking, windmilling and locked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from catalogue.curves.family import Answer
from catalogue.curves.labels import Labels, subject_columns, with_parent
from catalogue.curves.scale import NONE, SCALINGS
from catalogue.curves.subject import Subject
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array, Mask, bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import Pair, coefficients, past_zero_thrust
from catalogue.hydro.quadrants import SECTION, advance_angle, k_over_star, section_force
from catalogue.messages import Message, say
from catalogue.ship import bands, cautions, engine
from catalogue.ship.demand import Demand
from catalogue.ship.hull import in_knots
from catalogue.ship.point import THRUST, TORQUE, Point
from catalogue.ship.running import Ahead, running_ahead
from catalogue.simulation.quadrants import Screw, made_from, screw_of, which_screws_were_tested
from catalogue.store.regressions import method_constants, widest_publication
from catalogue.table import Table
from catalogue.units import KNOT

Columns = dict[str, NDArray[Any]]
_WAKE_ASTERN = "The wake fraction is applied to the speed astern too, where a ship has far less of it."


class _Manoeuvres(NamedTuple):
    """Columns for the rows that are `answered`, notes, and why the first of the other rows is not."""

    answered: Mask
    columns: Columns
    notes: list[str]
    why_not: Message | None


def working_points(
    connection: Connection,
    subject: Subject,
    demand: Demand,
    *,
    ahead_only: bool = True,
    throttle: bool = False,
    free_running: bool = False,
) -> Table:
    """Give a row for each value of the demand's flat arrays. One with no answer is empty, unless that is all of them.

    The bands hold the known quantity, or at full `throttle` the engine's limit; and the speed unless `free_running`.
    """
    assert demand.diameter is not None
    family, area, pitch = subject.only()
    ahead = running_ahead(subject, demand)
    point, shape = ahead.point, demand.speed.shape
    labels = Labels(subject, shape, ahead.scale)
    labels.add(family, slice(None), ahead.answer, area)
    columns = with_parent(subject_columns(subject, shape) | _ahead_columns(demand, ahead, labels), subject.carried_from)
    notes = [*labels.notes(), *demand.notes()]
    if family.is_ducted:
        expanded_area = family.conventions.expanded_area(area).item()
        columns["nozzle_gain"], on_the_gain = _nozzle_gain(connection, point, family.blades, expanded_area)
        notes.append(on_the_gain)
    notes += _on_scale(subject, demand, ahead)
    if not ahead.found.all():
        notes += _fill_rows_off_the_curve(connection, subject, demand, ahead, columns, ahead_only=ahead_only)
    revolutions = columns["rpm"] / 60
    cautions.require_possible(revolutions, demand.diameter, demand.typed)
    earned = cautions.earned(point, demand, area, pitch)
    columns["caution"] = cautions.with_cautions(columns["caution"], earned)
    notes += _on_the_cautions(earned, demand.speed)

    blank, no_words = np.broadcast_to(np.nan, shape), np.broadcast_to(np.array(None), shape)
    columns |= dict.fromkeys(bands.COLUMNS, blank) | demand.hull.factor_columns(demand.speed)
    columns |= dict.fromkeys(engine.COLUMNS, blank) | {"binds": no_words, "exceeds": no_words}
    columns |= {"trial_speed_kn": blank, "pull_kn": blank, "pitch_m": columns["pitch_ratio"] * columns["diameter_m"]}
    if ahead.answer.has_uncertainty.any():
        driving = demand.engine if throttle else None
        held = driving.holding(point.revolutions, point.torque) if driving else np.array(demand.known_quantity)
        doubt = _doubt(connection, ahead, columns)
        columns |= bands.bands(point, doubt, held, demand.hull if free_running else None)
    if demand.engine:
        torque = 1e3 * columns["torque_knm"]
        columns |= demand.engine.columns(revolutions, torque) | demand.engine.verdicts(revolutions, torque)
        notes += _on_the_engine(columns["exceeds"])
    return Table(columns, tuple(notes))


def _ahead_columns(demand: Demand, ahead: Ahead, labels: Labels) -> Columns:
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


def _doubt(connection: Connection, ahead: Ahead, columns: Columns) -> bands.Doubt:
    half_widths = Pair(columns["kt_uncertainty"], columns["kq_uncertainty"])
    eta_share = np.where(columns["basis"] == "estimated", method_constants(connection, "uncertainty")["eta"], np.nan)
    return bands.Doubt(half_widths, ahead.answer.curves.slopes(ahead.point.j), eta_share)


def _nozzle_gain(connection: Connection, point: Point, blades: int, area_ratio: float) -> tuple[Array, str]:
    """Return the share by which the thrust is higher than that of an open propeller of the same power, and a note.

    The open propeller is of the widest published series, with the same diameter and revolutions, and with the pitch at
    which it takes the same torque. The gain is NaN where the series has no such pitch, or gives no thrust with it.
    """
    guide, j = widest_publication(connection), np.nan_to_num(point.j)
    area = np.full(j.size, area_ratio)

    def pitched(pitch: Array) -> Curves:
        return guide.nearest_curves(blades, area, np.broadcast_to(pitch, j.shape), degree=guide.degree)

    def excess_torque(pitch: Array) -> Array:
        return np.where(j < past_zero_thrust(pitch), pitched(pitch).kq(j), 0.0) - point.kq

    pitch = bracketed_root(excess_torque, np.array([guide.pitch_ratio_min]), np.array([guide.pitch_ratio_max]))
    rival = pitched(np.nan_to_num(pitch, nan=guide.pitch_ratio_min))
    gain = point.kt / np.where(np.isfinite(pitch) & rival.holds(j), rival.kt(j), np.nan) - 1
    about = f"an open {guide.series} propeller of the same diameter, revolutions and power"
    if not np.isfinite(gain).any():
        return gain, f"The nozzle's gain is not known: no pitch ratio makes {about}."
    at = int(np.nanargmin(np.where(np.isfinite(gain), j, np.nan)))
    theirs = f"which has pitch ratio {pitch[at]:.3g} and gives {point.thrust[at] / (1 + gain[at]) / 1e3:.4g} kN"
    each = " For each row's nozzle_gain, the open propeller is pitched anew." if j.size > 1 else ""
    return gain, f"At J {j[at]:.3g} the nozzle {gain_in_words(gain[at])} over {about}, {theirs}.{each}"


def gain_in_words(gain: float) -> str:
    return f"{'gains' if gain >= 0 else 'loses'} {100 * abs(gain):.0f} % of thrust"


def _fill_rows_off_the_curve(
    connection: Connection, subject: Subject, demand: Demand, ahead: Ahead, columns: Columns, *, ahead_only: bool
) -> list[str]:
    """Fill in the rows that are at rest or in another quadrant, mark the others as empty, and return notes."""
    at_rest = (demand.speed == 0) & (demand.known == 0)
    _fill(columns, at_rest, {"rpm": 0.0, "thrust_kn": 0.0, "torque_knm": 0.0, "power_kw": 0.0, "made_from": None})
    if ahead.point.ktn is not None:
        _fill(columns, at_rest, {"nozzle_thrust_kn": 0.0})
    empty, notes = ~ahead.found & ~at_rest, list[str]()
    if not empty.any():
        return notes
    why: Message | None = _why_off_the_curve(demand.take(empty), ahead.answer.curves)
    if not ahead_only:
        answered = empty.copy()
        answered[empty], found, notes, why = _manoeuvres(connection, subject, ahead.answer, demand.take(empty))
        _fill(columns, answered, found)
        empty &= ~answered
    if why is None:
        return notes
    if empty.all():
        raise OutOfRangeError(why)
    known = demand.known_quantity
    _fill(columns, empty, {"rpm": np.nan, "made_from": None} | {known.column: demand.known[empty] / known.size})
    columns["caution"] = cautions.with_cautions(columns["caution"], {"The propeller has no working point here.": empty})
    return [*notes, say("{:,} of the {:,} rows are left empty. {}", empty.sum(), empty.size, why)]


def _fill(columns: Columns, rows: Mask, values: Mapping[str, Any]) -> None:
    """Write into copies, since a column may be a view of one value or share its memory with a Point."""
    for name, value in values.items():
        columns[name] = columns[name].copy()
        columns[name][rows] = value


def _why_off_the_curve(demand: Demand, curves: Curves) -> Message:
    """Say why the demand's first row has no answer."""
    if demand.typed:
        cause = say("this {}", demand.typed[0])
    else:
        cause = say("the thrust that `resistance` asks for") if demand.loads else say("full throttle")
    return say(
        "At {:.4g} m/s ({}) {} puts the propeller outside its curve, which gives thrust from J {:.3g} to {:.3g}.",
        *(demand.speed[0], in_knots(demand.speed[0]), cause, curves.j_min[0], curves.j_end[0]),
    )


def _manoeuvres(connection: Connection, subject: Subject, answer: Answer, demand: Demand) -> _Manoeuvres:
    """Answer rows that are off the open-water curve from the screw's four quadrants, if it has them."""
    screw = screw_of(connection, subject, subject.answer() if demand.scale == "series" else answer)
    none, off_the_curve = np.zeros(demand.speed.shape, dtype=bool), _why_off_the_curve(demand, answer.curves)
    if screw is None:
        return _Manoeuvres(none, {}, [], say("{}\n{}", off_the_curve, which_screws_were_tested(connection)))
    if demand.scale == "series":
        way_on = say("Reynolds terms hold only there. For all four quadrants, give `scale=ittc` or `scale=model`.")
        return _Manoeuvres(none, {}, [], say("{} {}", off_the_curve, way_on))
    revolutions, why_not = _revolutions_in_quadrants(screw, demand)
    if not (answered := np.isfinite(revolutions)).any():
        return _Manoeuvres(none, {}, [], why_not)
    astern = [_WAKE_ASTERN] if demand.hull.factors["wake"].any() and demand.speed.min() < 0 else []
    columns = _quadrant_columns(screw, answer, demand.take(answered), revolutions[answered])
    return _Manoeuvres(answered, columns, [*screw.notes, *astern], why_not)


def _revolutions_in_quadrants(screw: Screw, demand: Demand) -> tuple[Array, Message | None]:
    """Return the revolutions, which are NaN unless just one rate gives the load, and why the first NaN is one."""
    assert demand.diameter is not None
    if demand.revolutions is not None:
        return demand.revolutions, None
    load, amount = demand.open_water_load()
    rates = screw.quadrants.revolutions_for(load.name, amount, demand.advance, demand.diameter, demand.water.density)
    if not (unsettled := np.isfinite(rates).sum(axis=1) != 1).any():
        return rates[:, 0], None
    row = int(np.argmax(unsettled))
    several = ", ".join(f"{60 * rate:.4g}" for rate in rates[row] if np.isfinite(rate))
    cause = f"comes at each of {several} rpm, as the blades stall" if several else "comes at no revolutions"
    where = demand.speed[row], demand.given()[0], demand.known[row] / load.size
    why = say("At `speed_m_s` {:.4g} m/s, {} {:.4g} {}. Give `rpm` instead.", *where, cause)
    return np.where(unsettled, np.nan, rates[:, 0] if rates.size else np.nan), why


def _quadrant_columns(screw: Screw, answer: Answer, demand: Demand, revolutions: Array) -> Columns:
    assert demand.diameter is not None
    speed, diameter, density = demand.advance, demand.diameter, demand.water.density
    beta = advance_angle(speed, revolutions, diameter)
    stars, force = screw.quadrants.at(beta), section_force(density, speed, revolutions, diameter)
    # A load that was given comes back as it was, so that a free shaft shows no torque at all.
    thrust = demand.loads.get(THRUST, stars.ct * force)
    torque = demand.loads.get(TORQUE, stars.cq * force * diameter / demand.rotative)
    origin = made_from(screw, beta)
    turning = np.where(np.abs(revolutions) > 1e-9, revolutions, np.nan)
    j, kt, kq = coefficients(speed, turning, thrust, torque * demand.rotative, diameter, density)
    return {
        "rpm": 60 * revolutions,
        "j": j,
        "thrust_kn": thrust / 1e3,
        "torque_knm": torque / 1e3,
        "power_kw": 2 * np.pi * revolutions * torque / 1e3 + 0.0,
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


def _on_scale(subject: Subject, demand: Demand, ahead: Ahead) -> list[str]:
    if demand.scale == "model":
        can_scale = cautions.can_be_scaled(subject.only()[0], ahead.answer, demand.diameter or 0)
        return [cautions.as_tested(can_scale=can_scale)]
    if not ahead.found.any():
        return []
    row = int(np.nanargmax(ahead.point.thrust))
    scaling = int(np.broadcast_to(ahead.answer.scaling, ahead.found.shape)[row])
    j, kt, kq = (values[row] for values in (ahead.point.j, ahead.point.kt, ahead.point.kq))
    tested = subject.answer().curves.at(j)
    return [] if scaling == NONE else [cautions.on_the_change(scaling, j, tested, Pair(kt, kq))]


def _on_the_cautions(earned: Mapping[str, Mask], speed: Array) -> list[str]:
    """A caution that holds for only some rows says which."""
    notes = []
    for text, rows in earned.items():
        speeds = speed[np.broadcast_to(rows, speed.shape)]
        if 0 < speeds.size < speed.size:
            at = " to ".join(dict.fromkeys(map(in_knots, (speeds.min(), speeds.max()))))
            notes.append(f"{text} That is in {speeds.size:,} of the {speed.size:,} rows, at {at}.")
        elif speeds.size:
            notes.append(text)
    return notes


def _on_the_engine(exceeds: NDArray[Any]) -> list[str]:
    if not (beyond := [words for words in exceeds.tolist() if words]):
        return []
    limits = ", ".join(dict.fromkeys(limit for words in beyond for limit in words.split(", ")))
    which = "this" if exceeds.size == 1 else f"{len(beyond):,} of the {exceeds.size:,} rows"
    return [f"The engine cannot give {which}: beyond the limit of {limits}."]
