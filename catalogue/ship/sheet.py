"""The sheet of a propeller at work, whose parts the sheets of a selection and a design share."""

from collections.abc import Iterable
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
from catalogue.ship.hull import Hull
from catalogue.ship.operate import Operation
from catalogue.ship.request import Duty, HullInputs
from catalogue.ship.running import running_ahead
from catalogue.table import Row, Table
from catalogue.units import KNOT

CRITERIA = f"Cavitation: Keller (1966); {BURRILL}"
_VERDICT = ("criterion", "quantity", "value", "limit", "limit_uncertainty", "verdict", "limit_basis")


class Shown(NamedTuple):
    panels: list[Panel]
    cavitation: Listing
    notes: list[str]
    sources: list[str]


def duty_point(connection: Connection, subject: Subject, row: Row, screws: str, units: str) -> Shown:
    """`row` is one of `select` or `operate`, running ahead. Its revolutions and speed of advance fix the point."""
    duty = Duty(
        **{name: row[name] for name in ("speed_m_s", "wake", "rpm", "diameter_m")},
        **{name: row[f"input_{name}"] for name in ("depth_m", "water", "temperature_c", "scale")},
    )
    scale = "at model scale" if row["scaling"] == "none" else "scaled to the ship"
    curve = curve_panel(f"Open-water curve, {scale}", _curve_at(subject, duty, row), row)
    try:
        verdicts = cavitation(connection, subject, duty, screws)
    except DatabaseError:
        raise
    except CatalogueError as refusal:
        why = say("Give `depth_m`, that of the shaft.") if duty.depth_m is None else message_of(refusal)
        return Shown([curve], not_checked(why), [], [])
    notes = [note for note in notes_of(verdicts) if not isinstance(note, Background | Hint) or note == SCOPE]
    if screws == "single" and row["input_propellers"] > 1:
        notes.append(SINGLE_MARGIN)
    return Shown([curve, burrill_panel(verdicts)], verdict_listing(verdicts, screws, units), notes, [CRITERIA])


def not_checked(why: str) -> Listing:
    return Listing("Cavitation", [], " ".join(spelt([say("Not checked. {}", why)])))


def verdict_listing(verdicts: Table, screws: str, units: str) -> Listing:
    remark = f"Keller's margin is that for a {screws.replace('-', ' ')} screw. Burrill's lines are for 2.5, 5 and 10 % "
    remark += "of the back cavitating."
    return listing("Cavitation at the duty point", verdicts, _VERDICT, units, remark, whose="limit")


def burrill_panel(verdicts: Table) -> Panel:
    return Panel("Burrill diagram", partial(draw_burrill, cavitation_answer=Table(verdicts.columns)))


def _curve_at(subject: Subject, duty: Duty, row: Row) -> Table:
    one_row = replace(duty, speed_m_s=[row["speed_m_s"]], rpm=[row["rpm"]])
    answer = running_ahead(subject, Demand.of(one_row, Hull.of(wake=duty.wake))).answer
    curves = answer.curves
    j = j_grid(curves.j_min.item(), curves.j_end.item(), FINE_STEP)
    (kt, kq), bands = curves.at(j), answer.uncertainty(j)
    columns = {"j": j, "kt": kt, "kq": kq, "eta": efficiency(j, kt, kq)}
    columns |= {"ktn": curves.ktn(j) if curves.nozzle is not None else np.nan * j}
    columns |= {"kt_uncertainty": bands.kt, "kq_uncertainty": bands.kq, "extrapolated": np.zeros(j.shape, dtype=bool)}
    labels = {"basis": row["basis"], "pitch_ratio": row["pitch_ratio"], "caution": None}
    return Table(columns | {name: np.full(j.shape, value) for name, value in labels.items()})


MOST_POINTS, MOST_SPEEDS = 12, 16
_LABELS = {"wake": "Wake fraction", "depth_m": "Shaft depth", "rpm": "Revolutions", "cavitation": "Cavitation limit"}
_LABELS |= {"power_kw": "Delivered power", "scale": "Scale", "stock": "Tested propellers only"}


def of_operate(connection: Connection, found: Operation, units: str) -> Contents:
    request, rows = found.request, found.take(slice(None))
    place, is_ahead = _heaviest(rows)
    (row,) = rows.take(slice(place, place + 1))
    if not is_ahead:
        shown = Shown([], not_checked("The criteria and the open-water curve are for running ahead."), [], [])
    else:
        shown = duty_point(
            connection, subject_of(connection, request.propeller, scaled=True), row, request.screws, units
        )

    kept = np.unique([*_spread(len(rows), MOST_POINTS), place])
    heading = "The pull" if found.towing else "Working points" if len(rows) > 1 else "Working point"
    heading += f": {kept.size} of the {len(rows):,} rows" * (kept.size < len(rows))
    left_out = ["kt", "ktn", "kq", "j", "effective_power_kw", "gear_ratio", *["torque_knm"] * ("resistance_kn" in row)]
    left_out += ["basis"] * (len(set(rows["basis"][kept].tolist())) == 1)
    names = [name for name in operation_columns(found, towing=found.towing) if name not in left_out]
    in_service = " The resistance includes the sea margin." * bool(request.hull.sea_margin)
    points = listing(heading, rows.take(kept), names, units, what_the_ratios_mean([row]) + in_service)
    sheet = shared_contents(connection, "operate", request, request.hull, rows, row, shown, points, units)
    can_give = " that the engine can give" * (not row["exceeds"] and any(rows["exceeds"].tolist()))
    which = f" The duty point is the row of greatest thrust{can_give}." * (len(rows) > 1)
    beyond = f"The engine cannot give this: it is beyond {row['exceeds']}. " if row["exceeds"] else ""
    return replace(sheet, kind="Propeller at work", warning=beyond + sheet.warning, standing=sheet.standing + which)


def shared_contents(
    connection: Connection,
    job: str,
    request: Request,
    hull: HullInputs,
    found: Table,
    row: Row,
    shown: Shown,
    results: Listing,
    units: str,
) -> Contents:
    """What the two sheets share. `row` is the duty point."""
    last = "pull_kn" if row.get("pull_kn") is not None else "eta" if row["eta"] else "thrust_kn"
    merit = ("speed_kn", "speed_from_rest_kn", last)
    words, remark = command_for(job, request, units, is_pasted=hull.table is not None and hull.resistance is None)
    return Contents(
        kind="",
        subject=_subject(row),
        headline=facts_of({**row, "rpm_uncertainty": None}, (*TO_ORDER, "blades", *merit), units),
        warning=row["caution"] or "",
        standing=on_the_basis(row["basis"], has_band=row["kt_uncertainty"] is not None),
        facts=_inputs(request, units),
        above=[*_resistance(hull.table, units), results],
        panels=shown.panels,
        below=[shown.cavitation],
        notes=spelt([*notes_of(found), *_new(shown.notes, found.notes)]),
        sources=[*_cited(connection, found), *shown.sources],
        command=words,
        on_the_command=remark,
    )


def _subject(row: Row) -> str:
    if row.get("name"):
        return str(row["name"])
    whose = f"Like {row['carried_from']}" if row.get("carried_from") else f"Series {row['series']}"
    return f"{whose}, {row['blades']} blades"


def _heaviest(rows: Table) -> tuple[int, bool]:
    """The row of greatest thrust, and whether it lies on the open-water curve.

    Those that do go before the rest, and among them those that the engine can give.
    """
    thrust = np.nan_to_num(rows["thrust_kn"])
    ahead = (rows["made_from"] == "polynomial") & (rows["rpm"] > 0) & (rows["speed_m_s"] >= 0) & (thrust > 0)
    possible = np.array([words is None for words in rows["exceeds"].tolist()]) & np.isfinite(rows["thrust_kn"])
    place = int(np.lexsort((np.abs(thrust), possible, ahead))[-1])
    return place, bool(ahead[place])


def _spread(count: int, most: int) -> list[int]:
    """Evenly spaced places among so many rows, with the first and the last."""
    return sorted({*range(0, count, -(-(count - 1) // (most - 1)) or 1), count - 1})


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
    return f"{f'{numbers[0]} to {numbers[-1]}' if is_range else ', '.join(numbers)} {unit}".rstrip()


def _resistance(table: ResistanceTable | None, units: str) -> list[Listing]:
    if table is None:
        return []
    whole = Table({"speed_kn": table.speeds / KNOT, "resistance_kn": table.resistance / 1e3, **table.factors})
    kept = _spread(len(whole), MOST_SPEEDS)
    heading = "Resistance on trial, from the table" + f": {len(kept)} of the {len(whole):,} speeds" * (
        len(kept) < len(whole)
    )
    return [listing(heading, whole.take(np.array(kept)), list(whole.columns), units, across=True)]


def _new(notes: Iterable[str], said: Iterable[str]) -> list[str]:
    """A ranking puts the names of its rows before a note."""
    everything = " ".join(said)
    return [note for note in notes if note not in everything]


def _cited(connection: Connection, found: Table) -> list[str]:
    """An estimate's source is the method, so its series' publication is cited too."""
    of_series = {row["series"]: row["source"] for row in series_list(connection)}
    keys = [
        key
        for series, source, basis in dict.fromkeys(zip(found["series"], found["source"], found["basis"], strict=True))
        for key in (of_series.get(series) if basis == "estimated" else None, source)
    ]
    return list(dict.fromkeys(citations(connection, np.array(keys, dtype=object))))
