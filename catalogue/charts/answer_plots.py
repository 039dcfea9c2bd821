"""The chart that goes with an answer of curve, estimate, compare, quadrants, operate or design."""

import textwrap

import numpy as np
from matplotlib.figure import Figure
from sqlalchemy import Connection

from catalogue.charts.curve_diagrams import comparison_diagram, open_water_diagram
from catalogue.charts.engine_diagram import engine_diagram, require_a_demand
from catalogue.charts.quadrant_diagram import quadrant_diagram
from catalogue.charts.towing_diagram import require_speeds, towing_diagram
from catalogue.errors import InputError
from catalogue.query.lookup.browse import citations, part_of
from catalogue.query.ship.operate import Operation
from catalogue.store.names import Unlisted, find_named
from catalogue.table import Design, Table

MOST_POINTS = 5000


def diagram_of(connection: Connection, answer: Table) -> Figure:
    if isinstance(answer, Design):
        from catalogue.charts.blade_drawing import blade_diagram
        from catalogue.query.design.offsets import blade_of
        from catalogue.query.design.paper_tables import SOURCE

        (whole,) = answer.summary
        title = "D = {diameter_m:g} m, Z = {blades}, AE/A0 {area_ratio:.3f}, P0.7/D {pitch_ratio:.3f}".format(**whole)
        remark = (
            "The sections' thickness form is schematic; the ordinates are exact. The procedure is that of the source."
        )
        return blade_diagram(
            title, blade_of(answer.geometry), "design", citations(connection, np.array([SOURCE])), remark
        )
    if isinstance(answer, Operation):
        return _at_work(connection, answer)
    if answer.columns.keys().isdisjoint(("weight", "extrapolated", "fourier_ct_star")) or "j_power" in answer.columns:
        raise InputError("Only the answers of curve, estimate, compare, quadrants, operate and design can be plotted.")
    last = {name: column.flat[-1] for name, column in answer.columns.items()}
    particulars = describe(last)
    if "beta_deg" in answer.columns:
        title = f"{last['name'] or last['series']} in four quadrants: {particulars}"
        return quadrant_diagram(title, answer, citations(connection, answer["source"]))
    if "weight" in answer.columns:
        return comparison_diagram(f"Series compared: {particulars}", answer, citations(connection, answer["source"]))
    if any((answer[name] != last[name]).any() for name in ("blades", "area_ratio", "pitch_ratio")):
        raise InputError("A plot shows the curve of one propeller, not of arrays of particulars.")
    points = None
    if last["series"] and last["name"] and not isinstance(find_named(connection, last["name"]), Unlisted):
        points = part_of(connection, last["name"], "points", limit=MOST_POINTS)
        mine = points["pitch_ratio"] == last["pitch_ratio"]
        if last["variant"] in points["test"].tolist():
            mine &= points["test"] == last["variant"]
        points = points.take(mine)
    title = f"{last['name'] or last['series']}: {particulars}"
    if last["carried_from"] and not last["name"]:
        title = f"Like {last['carried_from']}: {particulars}"
    sources = np.append(answer["source"], points["source"] if points else [])
    return open_water_diagram(title, [answer], citations(connection, sources), points)


def require_a_line(answer: Operation) -> None:
    """Refuse what `diagram_of` would, without drawing anything."""
    (require_speeds if answer.towing else require_a_demand)(answer)


def _at_work(connection: Connection, answer: Operation) -> Figure:
    first = next(iter(answer))
    name = first["name"] or (f"Like {first['carried_from']}" if first["carried_from"] else first["series"])
    title = (
        f"{name}{' towing' * answer.towing}: D = {first['diameter_m']:.4g} m, {describe(first | {'reynolds': None})}"
    )
    scale = "The curves are at model scale." if first["scaling"] == "none" else "The curves are scaled to the ship."
    on_every_row = first["caution"] if (answer["caution"] == first["caution"]).all() else None
    draw = towing_diagram if answer.towing else engine_diagram
    sources = citations(connection, answer["source"])
    return draw(title, answer, sources, scale, textwrap.shorten(on_every_row or "", 200))


def describe(row: dict[str, object]) -> str:
    text = (
        f"Z = {row['blades']}, area ratio {row['area_ratio']:.3g}, P/D {row['pitch_ratio']:.4g} ({row['pitch_basis']})"
    )
    reynolds = row.get("reynolds")
    return f"{text}, Rn {reynolds:.2g}" if isinstance(reynolds, float) and reynolds > 0 else text
