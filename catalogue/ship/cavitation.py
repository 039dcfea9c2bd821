"""A propeller at its operating point, held against Keller's area, Burrill's lines and the KD-cavitation chart."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.like import subject_of
from catalogue.curves.subject import Subject
from catalogue.errors import InputError, OutOfRangeError, message_of
from catalogue.hydro import criteria
from catalogue.hydro.arrays import Real
from catalogue.hydro.criteria import BURRILL_LINES, KELLER_MARGINS, MARGINAL, CavitationChart, Observations
from catalogue.hydro.curve_set import EDGE
from catalogue.hydro.openwater import reference_force
from catalogue.messages import Background, Parameter, notes_of, say
from catalogue.particulars import Bases, Particulars, single
from catalogue.ship import cautions
from catalogue.ship.answer import Answered, with_inputs
from catalogue.ship.demand import Demand
from catalogue.ship.operate import one_point
from catalogue.ship.point import THRUST
from catalogue.ship.request import CavitationRequest, Duty
from catalogue.store.database import rows
from catalogue.store.regressions import widest_publication
from catalogue.table import Row, Table, tabulate

COLUMNS = (
    *("criterion", "quantity", "value", "limit", "verdict", "basis", "limit_uncertainty", "cavitation_number"),
    *("max_lift_coefficient", "hull_pressure", "hull_pressure_of", "kt", "thrust_kn", "rpm", "carried_from"),
    *("ktn", "nozzle_thrust_kn", "name", "series", "blades", "area_ratio", "pitch_ratio", "diameter_m", "pitch_m"),
    *("curve_basis", "pitch_basis", "area_basis"),
)
_CONTRADICTION = 0.05
"""A stated thrust that differs from the curve's by more than this share gets a note."""
_BESIDE_THE_GUIDE = 0.3
"""Bare particulars get it at this share, being held against a series whose sections may be quite unlike theirs."""
_LAST_DECIMAL = 0.0005
_UNSURE = "Below a cavitation number of 0.2, the public fits of Burrill's lines differ by 30 % and more."
_IN_A_NOZZLE = (
    "The criteria take the propeller's own {:.4g} kN of the {:.4g} kN. They were made for open propellers, and allow "
    "neither for the faster flow in a nozzle nor for cavitation in the gap at the tips."
)
SCOPE = "The KD lines hold for KD propellers in that paper's container-ship wake, and its table has no 30 % data."
_ASSUMED = (
    "The paper calls its cavitation number local, and it is taken at 0.8R with the blade upright. Its hull pressures "
    "are measured model values in a unit that it does not state, so they are not converted to full scale."
)
SINGLE_MARGIN = say("Keller's margin is that of a single screw. For her own, give `screws=twin`.")
_TIP_CLEARANCE = "SELECT value FROM reference_value WHERE source = :key AND quantity = 'tip_clearance_over_d'"
_CLEARANCE = "The hull pressures were measured on a flat plate, with a tip clearance of {:g} % of the diameter."
_PASSED_OVER = "At {:g} %, the nearest test is {} at KT {:g}. Its hull pressure, {:.3f}, is doubtful and passed over."


@dataclass(frozen=True)
class Working:
    """One propeller at one operating point, in SI. `nozzle_share` is that of the thrust, or None if it is open.

    `basis` is that of the curve which gave the point, or None if the point was stated.
    """

    blades: int
    area_ratio: float
    expanded_area: float
    pitch_ratio: float
    diameter: float
    revolutions: float
    thrust: float
    kt: float
    nozzle_share: float | None
    basis: str | None = None

    @property
    def blade_thrust(self) -> float:
        return self.thrust * (1 - (self.nozzle_share or 0.0))


def check_cavitation(connection: Connection, request: CavitationRequest) -> Answered:
    choice = request.propeller
    what: Subject | Particulars
    if (choice.name, choice.series, choice.like) == (None, None, None):
        what = choice.particulars()
        if choice.bases != Bases():
            raise InputError(say("Converting with `pitch_basis` or `area_basis` needs a name or a `series`."))
        if (choice.variant, choice.basis) != (None, None):
            raise InputError(say("Choosing with `variant` or `basis` needs a name or a `series`."))
    else:
        what = subject_of(connection, choice, scaled=True)
    table = cavitation(connection, what, request.duty, request.screws)
    return Answered(with_inputs(table, request), notes_of(table), request=request)


def cavitation(connection: Connection, what: Subject | Particulars, duty: Duty, screws: str) -> Table:
    """With a curve, the load or the revolutions are enough. Bare particulars need both thrust and revolutions."""
    demand = Demand.from_duty(duty)
    if demand.depth is None:
        raise InputError(say("Cavitation needs `depth_m`, that of the shaft."))
    if demand.has_ranges:
        raise InputError("Cavitation is checked for one duty at a time.")
    subject = what if isinstance(what, Subject) else None
    at, notes = _working(connection, what, duty, demand)
    if demand.depth < at.diameter / 2:
        raise InputError(
            say("At `depth_m` {:g} m a propeller of `diameter_m` {:g} m breaks the surface.", demand.depth, at.diameter)
        )
    water, speed = demand.water, demand.advance.item()
    head, margin = float(water.head(demand.depth)), KELLER_MARGINS[screws]
    records, on_the_area = keller_and_burrill(at, density=water.density, speed=speed, head=head, margin=margin)
    notes += on_the_area
    sigma = records[-1]["cavitation_number"]
    if cautions.is_fully_cavitating(demand.speed, sigma):
        notes.append(cautions.FULLY_CAVITATING)
    elif sigma < criteria.LOWEST_SURE:
        notes.append(_UNSURE)
    if at.nozzle_share is not None:
        notes.append(_IN_A_NOZZLE.format(at.blade_thrust / 1e3, at.thrust / 1e3))
    pressure = criteria.dynamic_pressure(water.density, speed, at.revolutions, at.diameter, 0.8)
    local_sigma = float(water.head(demand.depth - 0.4 * at.diameter) / pressure)
    kd_records, on_kd = _kd_rows(connection, at, local_sigma, subject.series if subject else None)
    shared = _in_every_row(at, subject)
    return tabulate(COLUMNS, [record | shared for record in records + kd_records], notes + on_kd)


def keller_and_burrill(
    at: Working, *, density: float, speed: float, head: float, margin: float
) -> tuple[list[dict[str, Any]], list[str]]:
    """Return their rows and notes. `speed` is that of advance, and `head` the pressure above vapour at the shaft."""
    least = float(criteria.keller_area_ratio(at.blade_thrust, at.diameter, at.blades, head, margin))
    lacking = least - at.expanded_area
    passes = lacking <= _rounding(at, least - margin)
    records = [_row("keller", "expanded area ratio", at.expanded_area, least, "passes" if passes else "fails")]
    pressure = criteria.dynamic_pressure(density, speed, at.revolutions, at.diameter, 0.7)
    loading = criteria.burrill_loading(at.blade_thrust, pressure, at.diameter, at.area_ratio, at.pitch_ratio)
    for per_cent in BURRILL_LINES:
        line = criteria.burrill_limit(head / pressure, per_cent)
        verdict = _verdict(line - loading, MARGINAL * line)
        record = _row(f"burrill-{per_cent:g}", "thrust loading", loading, line, verdict)
        records.append(record | {"cavitation_number": head / pressure})
    short = f"The area ratio is {lacking:.1g} short of Keller's, which is within the particulars' rounding."
    return records, [short] if passes and lacking > EDGE else []


def _rounding(at: Working, loaded_area: float) -> float:
    """Return how far Keller's margin moves when area, pitch and diameter are rounded to three decimals, as printed.

    At given revolutions, the thrust over the disc goes at most as the cube of the pitch and the fourth power of D.
    """
    return _LAST_DECIMAL * (1 + loaded_area * (3 / at.pitch_ratio + 4 / max(at.diameter, 0.3)))


def _in_every_row(at: Working, subject: Subject | None) -> dict[str, Any]:
    """Return the columns that say which propeller works where."""
    cells: dict[str, Any] = {"kt": at.kt, "thrust_kn": at.thrust / 1e3, "rpm": 60 * at.revolutions}
    cells |= {"blades": at.blades, "area_ratio": at.area_ratio, "pitch_ratio": at.pitch_ratio, "curve_basis": at.basis}
    cells |= {"diameter_m": at.diameter, "pitch_m": at.pitch_ratio * at.diameter}
    if at.nozzle_share is not None:
        cells |= {"ktn": at.nozzle_share * at.kt, "nozzle_thrust_kn": at.nozzle_share * at.thrust / 1e3}
    if subject:
        own = subject.families[at.blades].conventions
        cells |= {"carried_from": subject.carried_from, "name": subject.name, "series": subject.series}
        cells |= {"pitch_basis": own.pitch_basis, "area_basis": own.area_basis}
    return cells


def _working(
    connection: Connection, what: Subject | Particulars, duty: Duty, demand: Demand
) -> tuple[Working, list[str]]:
    """Take the operating point as it is stated, or else from the propeller's curve."""
    is_stated = demand.given() == [Parameter("thrust_kn"), Parameter("rpm")]
    if not (is_stated or isinstance(what, Subject)):
        raise InputError(say("Without a name or a `series` there is no curve, so give both `thrust_kn` and `rpm`."))
    blades, area, pitch = single(Particulars(what.blades, what.area_ratio, what.pitch_ratio))
    expanded, diameter = area, demand.diameter
    if isinstance(what, Subject):
        expanded = what.families[blades].conventions.expanded_area(what.area_ratio).item()
        diameter = diameter or what.diameter
    if diameter is None:
        raise InputError(say("The propeller needs a `diameter_m`."))
    row: Row | None
    if isinstance(what, Subject) and not is_stated:
        (row,) = table = one_point(connection, what, duty)
        thrust, revolutions, basis = 1e3 * row["thrust_kn"], row["rpm"] / 60, row["basis"]
        notes = [*notes_of(table), Background(f"The operating point is from a curve whose basis is {basis}.")]
    else:
        thrust, revolutions, basis = demand.loads[THRUST].item(), np.asarray(demand.revolutions).item(), None
        cautions.require_possible(revolutions, diameter, [Parameter("rpm")])
        if isinstance(what, Subject):
            row, contradiction = _held_against_curve(connection, what, duty, thrust)
        else:
            row, contradiction = None, _held_against_guide(connection, demand, blades, area, pitch)
        notes = [demand.water_note, *contradiction]
    nozzle_share = None if row is None or row["ktn"] is None else row["ktn"] / max(row["kt"], EDGE)
    kt = thrust / reference_force(demand.water.density, revolutions, diameter).item()
    return Working(blades, area, expanded, pitch, diameter, revolutions, thrust, kt, nozzle_share, basis), notes


def _held_against_curve(
    connection: Connection, subject: Subject, duty: Duty, thrust: float
) -> tuple[Row | None, list[str]]:
    """Return the curve's own point at the stated revolutions, and a note if it does not bear out the thrust in N."""
    try:
        (row,) = one_point(connection, subject, replace(duty, thrust_kn=None))
    except OutOfRangeError as error:
        if subject.only()[0].is_ducted:
            raise
        return None, [say("{}. {}", _as_stated(thrust), message_of(error))]
    if abs(1e3 * row["thrust_kn"] / thrust - 1) <= _CONTRADICTION:
        return row, []
    own = f"the propeller gives {row['thrust_kn']:.4g} kN"
    return row, [say("{}, but at this `rpm` {}. They cannot both hold: leave one out.", _as_stated(thrust), own)]


def _held_against_guide(connection: Connection, demand: Demand, blades: int, area: float, pitch: float) -> list[str]:
    """Return a note if no ordinary propeller of these particulars gives anything like the stated thrust."""
    guide, pitches = widest_publication(connection), np.array([pitch])
    curves = guide.nearest_curves(blades, np.array([area]), pitches, degree=guide.degree)
    point, thrust = demand.point_on(curves, curves.j_max), demand.loads[THRUST].item()
    theirs = point.thrust.item() if curves.holds(point.j).item() else 0.0
    if abs(theirs / thrust - 1) <= _BESIDE_THE_GUIDE:
        return []
    like_it = f"a {guide.series} propeller of these particulars gives about {theirs / 1e3:.4g} kN"
    return [say("{}, but at this `rpm` {}.", _as_stated(thrust), like_it)]


def _as_stated(thrust: float) -> str:
    return say("The verdicts are for the `thrust_kn` given, {:.4g} kN", thrust / 1e3)


def observed(connection: Connection) -> tuple[list[Any], Observations]:
    """Return the published observations, as rows and as arrays."""
    found = rows(
        connection,
        """SELECT p.area_ratio, p.pitch_ratio_min, c.kt, max_lift_coefficient, cavitating_area_percent,
                  cavitation_number, hull_pressure, c.caution, p.name, p.series, p.blades, p.source
           FROM cavitation_observation c JOIN propeller p ON p.id = c.propeller_id
           WHERE c.seeded ORDER BY p.name, c.kt""",
    )
    return found, Observations(*np.array([row[:6] for row in found], dtype=float).T)


def _kd_rows(
    connection: Connection, at: Working, sigma: float, series: str | None
) -> tuple[list[dict[str, Any]], list[str]]:
    found, seen = observed(connection)
    if series not in (None, *(row.series for row in found)) or at.blades not in {row.blades for row in found}:
        return [], [Background(f"The KD-cavitation chart is left out. {SCOPE}")]
    for what, value, column in (
        ("Area ratio", at.area_ratio, seen.area_ratio),
        ("Pitch ratio", at.pitch_ratio, seen.pitch_ratio),
        ("KT", at.kt, seen.kt),
    ):
        if not column.min() - EDGE <= value <= column.max() + EDGE:
            return [], [f"{what} {value:.3g} is outside the KD-cavitation chart ({column.min():g}–{column.max():g})."]
    chart, (lift_errors, errors) = CavitationChart.fit(seen), criteria.left_out_errors(seen)
    lift, records = chart.lift(at.area_ratio, at.pitch_ratio, at.kt).item(), []
    distance = np.hypot(np.hypot(seen.area_ratio - at.area_ratio, seen.pitch_ratio - at.pitch_ratio), seen.kt - at.kt)
    doubts = []
    for per_cent in chart.lines:
        mine, line = seen.per_cent == per_cent, chart.line(per_cent, lift).item()
        band = line * np.quantile(np.abs(1 / (1 + errors[mine]) - 1), 0.95)
        closest = found[np.argmin(np.where(mine & [row.caution is None for row in found], distance, np.inf))]
        if (nearest := found[np.argmin(np.where(mine, distance, np.inf))]).caution:
            doubts.append(_PASSED_OVER.format(per_cent, nearest.name, nearest.kt, nearest.hull_pressure))
        record = _row(f"kd-{per_cent:g}", "cavitation number", sigma, line, _verdict(sigma - line, band))
        record |= {"basis": "fitted", "limit_uncertainty": band, "cavitation_number": sigma}
        record |= {"max_lift_coefficient": lift, "hull_pressure": closest.hull_pressure}
        records.append(record | {"hull_pressure_of": f"{closest.name} at KT {closest.kt:g}"})
    lift_rms, rms = (100 * np.sqrt(np.mean(part**2)) for part in (lift_errors, errors))
    error = f"RMS error, leaving out one propeller at a time: {lift_rms:.1f} % in lift, {rms:.0f} % in the lines."
    clearances = [_CLEARANCE.format(100 * row.value) for row in rows(connection, _TIP_CLEARANCE, key=found[0].source)]
    return records, list(map(Background, (SCOPE, error, _ASSUMED, *clearances, *doubts)))


def _row(criterion: str, quantity: str, value: Real, limit: Real, verdict: str) -> dict[str, Any]:
    found = {"criterion": criterion, "quantity": quantity, "value": value, "limit": limit, "verdict": verdict}
    return dict.fromkeys(COLUMNS) | found | {"basis": "published"}


def _verdict(room: Any, doubt: Real) -> str:
    return "marginal" if abs(room) <= doubt else "passes" if room > 0 else "fails"
