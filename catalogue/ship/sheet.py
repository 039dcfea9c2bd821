"""The sheet of a propeller at work, whose parts the sheets of a selection and a design share."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.columns import TO_ORDER, bare_title, measure_of, operation_columns, what_the_ratios_mean
from catalogue.curves.charts import FINE_STEP, curve_panel
from catalogue.curves.like import subject_of
from catalogue.curves.subject import Subject
from catalogue.curves.tabulation import j_grid
from catalogue.errors import CatalogueError, DatabaseError, message_of
from catalogue.hydro.openwater import efficiency
from catalogue.lookup.browse import citations, series_list
from catalogue.messages import Background, Hint, notes_of, say
from catalogue.options import Request, options_of
from catalogue.readers.resistance_file import ResistanceTable
from catalogue.render.command_line import command_for
from catalogue.render.sheet import Contents, Fact, Listing, Panel, facts_of, listing, on_the_basis, spelt
from catalogue.ship.cavitation import SCOPE, SINGLE_MARGIN, cavitation
from catalogue.ship.cavitation_charts import SOURCE as BURRILL
from catalogue.ship.cavitation_charts import draw_burrill
from catalogue.ship.demand import Demand
from catalogue.ship.operate import Operation, runs_ahead
from catalogue.ship.request import Duty, HullInputs
from catalogue.ship.running import running_ahead
from catalogue.table import Row, Table
from catalogue.units import KNOT

CRITERIA = f"Cavitation: Keller (1966); {BURRILL}"
_MOST_POINTS, _MOST_SPEEDS = 12, 16
_LABELS = {"wake": "Wake fraction", "depth_m": "Shaft depth", "rpm": "Revolutions", "cavitation": "Cavitation limit"}
_LABELS |= {"power_kw": "Delivered power", "scale": "Scale", "stock": "Tested propellers only"}
_VERDICT = ("criterion", "quantity", "value", "limit", "limit_uncertainty", "verdict", "limit_basis")


class DutyPointParts(NamedTuple):
    """What a sheet shows of its duty point."""

    panels: list[Panel]
    cavitation: Listing
    notes: list[str]
    sources: list[str]


def of_operate(connection: Connection, found: Operation, units: str) -> Contents:
    request, rows = found.request, found.take(slice(None))
    place = _heaviest(rows)
    (row,) = rows.take(slice(place, place + 1))
    if runs_ahead(rows)[place]:
        subject = subject_of(connection, request.propeller, scaled=True)
        parts = duty_point_parts(connection, subject, request.duty, row, request.screws, units)
    else:
        parts = _not_checked([], "The criteria and the open-water curve are for running ahead.")

    kept = np.unique([*_spread(len(rows), _MOST_POINTS), place])
    heading = "The pull" if found.towing else "Working points" if len(rows) > 1 else "Working point"
    if kept.size < len(rows):
        heading += f": {kept.size} of the {len(rows):,} rows"
    left_out = ["kt", "ktn", "kq", "j", "effective_power_kw", "gear_ratio"]
    if "resistance_kn" in row:
        left_out.append("torque_knm")
    if len(set(rows["basis"][kept].tolist())) == 1:
        left_out.append("basis")
    names = [name for name in operation_columns(found, towing=found.towing) if name not in left_out]
    in_service = " The resistance includes the sea margin." if request.hull.sea_margin else ""
    points = listing(heading, rows.take(kept), names, units, what_the_ratios_mean([row]) + in_service)
    sheet = shared_contents(connection, "operate", request, request.hull, rows, row, parts, points, units)
    can_give = " that the engine can give" if not row["exceeds"] and any(rows["exceeds"].tolist()) else ""
    which = f" The duty point is the row of greatest thrust{can_give}." if len(rows) > 1 else ""
    beyond = f"The engine cannot give this: it is beyond {row['exceeds']}. " if row["exceeds"] else ""
    return replace(sheet, kind="Propeller at work", warning=beyond + sheet.warning, standing=sheet.standing + which)


def shared_contents(
    connection: Connection,
    job: str,
    request: Request,
    hull: HullInputs,
    found: Table,
    row: Row,
    parts: DutyPointParts,
    results: Listing,
    units: str,
) -> Contents:
    """Return what the sheets of `operate` and `select` share. `row` is the duty point."""
    last = "pull_kn" if row.get("pull_kn") is not None else "eta" if row["eta"] else "thrust_kn"
    merit = ("speed_kn", "speed_from_rest_kn", last)
    words, remark = command_for(job, request, units, is_pasted=hull.table is not None and hull.resistance is None)
    whose = f"Like {row['carried_from']}" if row.get("carried_from") else f"Series {row['series']}"
    # A ranking puts the names of its rows before a note, so a note is looked for in the text of the others.
    said = " ".join(found.notes)
    return Contents(
        kind="",
        subject=row.get("name") or f"{whose}, {row['blades']} blades",
        headline=facts_of({**row, "rpm_uncertainty": None}, (*TO_ORDER, "blades", *merit), units),
        warning=row["caution"] or "",
        standing=on_the_basis(row["basis"], has_band=row["kt_uncertainty"] is not None),
        facts=_inputs(request, units),
        above=[*_resistance(hull.table, units), results],
        panels=parts.panels,
        below=[parts.cavitation],
        notes=spelt([*notes_of(found), *(note for note in parts.notes if note not in said)]),
        sources=[*_cited(connection, found), *parts.sources],
        command=words,
        on_the_command=remark,
    )


def duty_point_parts(
    connection: Connection, subject: Subject, duty: Duty, row: Row, screws: str, units: str
) -> DutyPointParts:
    """`row` is one of `select` or `operate`, running ahead. Its revolutions and speed of advance fix the point."""
    duty = replace(duty, thrust_kn=None, torque_knm=None, power_kw=None)
    duty = replace(duty, speed_m_s=[row["speed_m_s"]], wake=row["wake"], rpm=[row["rpm"]], diameter_m=row["diameter_m"])
    scale = "at model scale" if row["scaling"] == "none" else "scaled to the ship"
    curve = curve_panel(f"Open-water curve, {scale}", _curve_at(subject, duty, row), row)
    try:
        verdicts = cavitation(connection, subject, duty, screws)
    except DatabaseError:
        raise
    except CatalogueError as refusal:
        why = say("Give `depth_m`, that of the shaft.") if duty.depth_m is None else message_of(refusal)
        return _not_checked([curve], why)
    notes = [note for note in notes_of(verdicts) if not isinstance(note, Background | Hint) or note == SCOPE]
    if screws == "single" and row["input_propellers"] > 1:
        notes.append(SINGLE_MARGIN)
    return DutyPointParts([curve, burrill_panel(verdicts)], verdict_listing(verdicts, screws, units), notes, [CRITERIA])


def verdict_listing(verdicts: Table, screws: str, units: str) -> Listing:
    remark = f"Keller's margin is that for a {screws.replace('-', ' ')} screw. Burrill's lines are for 2.5, 5 and 10 % "
    remark += "of the back cavitating."
    return listing("Cavitation at the duty point", verdicts, _VERDICT, units, remark, whose="limit")


def burrill_panel(verdicts: Table) -> Panel:
    return Panel("Burrill diagram", partial(draw_burrill, cavitation_answer=Table(verdicts.columns)))


def _not_checked(panels: list[Panel], why: str) -> DutyPointParts:
    return DutyPointParts(panels, Listing("Cavitation", [], " ".join(spelt([say("Not checked. {}", why)]))), [], [])


def _curve_at(subject: Subject, duty: Duty, row: Row) -> Table:
    answer = running_ahead(subject, Demand.from_duty(duty)).answer
    curves = answer.curves
    j = j_grid(curves.j_min.item(), curves.j_end.item(), FINE_STEP)
    (kt, kq), bands = curves.at(j), answer.uncertainty(j)
    columns = {"j": j, "kt": kt, "kq": kq, "eta": efficiency(j, kt, kq)}
    columns |= {"ktn": curves.ktn(j) if curves.nozzle is not None else np.nan * j}
    columns |= {"kt_uncertainty": bands.kt, "kq_uncertainty": bands.kq, "extrapolated": np.zeros(j.shape, dtype=bool)}
    labels = {"basis": row["basis"], "pitch_ratio": row["pitch_ratio"], "caution": None}
    return Table(columns | {name: np.full(j.shape, value) for name, value in labels.items()})


def _heaviest(rows: Table) -> int:
    """Find the row of greatest thrust. Those that run ahead go first, and among them those that the engine can give."""
    possible = ~rows["exceeds"].astype(bool) & np.isfinite(rows["thrust_kn"])
    return int(np.lexsort((np.abs(np.nan_to_num(rows["thrust_kn"])), possible, runs_ahead(rows)))[-1])


def _spread(count: int, most: int) -> list[int]:
    """Return evenly spaced places among so many rows, with the first and the last."""
    step = math.ceil((count - 1) / (most - 1)) or 1
    return sorted({*range(0, count, step), count - 1})


def _inputs(request: Request, units: str) -> list[Fact]:
    facts = []
    for option in options_of(type(request)):
        name, value = option.name, option.value_in(request)
        is_stated = option.in_answer and name != "resistance" and option.is_given(value)
        if is_stated or name in ("water", "temperature_c"):
            column, factor = ("speed_kn", 1 / KNOT) if name == "speed_m_s" else (name, 1.0)
            facts.append(Fact(_LABELS.get(name) or bare_title(column), as_given(column, value, units, factor)))
    return facts


def as_given(column: str, value: Any, units: str, factor: float = 1.0) -> str:
    """An input keeps more figures than a result, and gains no zeros."""
    if isinstance(value, str | bool):
        return "yes" if value is True else str(value)
    _, unit, to_unit = measure_of(column, units)
    numbers = [f"{number:z.6g}" for number in factor * to_unit * np.asarray(value, dtype=float).ravel()]
    is_range = len(numbers) > 1 and column in ("speed_kn", "rpm", "thrust_kn", "torque_knm", "power_kw")
    written = f"{numbers[0]} to {numbers[-1]}" if is_range else ", ".join(numbers)
    return f"{written} {unit}".rstrip()


def _resistance(table: ResistanceTable | None, units: str) -> list[Listing]:
    if table is None:
        return []
    whole = Table({"speed_kn": table.speeds / KNOT, "resistance_kn": table.resistance / 1e3, **table.factors})
    kept = _spread(len(whole), _MOST_SPEEDS)
    heading = "Resistance on trial, from the table"
    if len(kept) < len(whole):
        heading += f": {len(kept)} of the {len(whole):,} speeds"
    return [listing(heading, whole.take(np.array(kept)), list(whole.columns), units, across=True)]


def _cited(connection: Connection, found: Table) -> list[str]:
    """An estimate's source is the method, so its series' publication is cited too."""
    of_series = {row["series"]: row["source"] for row in series_list(connection)}
    keys = [
        key
        for series, source, basis in dict.fromkeys(zip(found["series"], found["source"], found["basis"], strict=True))
        for key in (of_series.get(series) if basis == "estimated" else None, source)
    ]
    return list(dict.fromkeys(citations(connection, np.array(keys, dtype=object))))
