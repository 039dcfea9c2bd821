"""The plots of look-ups: one curve, or those of every series or of some named propellers laid over each other."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from sqlalchemy import Connection

from catalogue.curves.charts import (
    BAND,
    FINE_STEP,
    J_LABEL,
    MOST_SPELT_OUT,
    NOZZLE_SHARE,
    SQUARES,
    Quantity,
    draw_open_water,
    mark_asked,
    quantities_of,
    thinned,
)
from catalogue.curves.labels import DUCTED
from catalogue.curves.like import OPEN_BAND
from catalogue.curves.tabulation import whole_curve
from catalogue.errors import InputError
from catalogue.lookup.browse import citations, part_of
from catalogue.lookup.compare import Comparison
from catalogue.render.figure import Chart, Colour, credit, grid, is_narrow, line_style, long_legend, new_figure
from catalogue.render.lettering import describe, last_row, plain, propeller_name
from catalogue.store.names import Unlisted, find_named
from catalogue.table import Row, Table
from catalogue.vocabulary import COMBINED

_SPREAD = "Shaded: where 95 % of real propellers with these particulars lie."
_LATER_MARKERS = ("", "o", "^", "v", "D")
"""Dashes tell the basis, so when the colours come round again the lines get markers."""
MOST_POINTS = 5000
_MOST_IN_A_TITLE = 4


def plot_curve(connection: Connection, answer: Table) -> Chart:
    last = last_row(answer)
    if any((answer[name] != last[name]).any() for name in ("blades", "area_ratio", "pitch_ratio")):
        raise InputError("A plot shows the curve of one propeller, not of arrays of particulars.")
    points = None
    if last["series"] and last["name"] and not isinstance(find_named(connection, last["name"]), Unlisted):
        points = measured_points(connection, last)
    whole = whole_curve(answer, FINE_STEP)
    figure = new_figure(f"{propeller_name(last)}: {describe(last)}")
    axes = figure.subplots()
    remarks = draw_open_water(axes, [whole], points)
    if (asked := _asked(answer, whole)) is not None:
        mark_asked(axes, asked)
        remarks.append(SQUARES)
    bases, sources = [str(whole["basis"].flat[0])], answer["source"]
    if points:
        bases, sources = [*bases, "measured (circles)"], np.append(sources, points["source"])
    credit(figure, bases, citations(connection, sources), *remarks)
    return figure


def plot_comparison(connection: Connection, answer: Table) -> Chart:
    whole, named = (answer.whole(connection), answer.named) if isinstance(answer, Comparison) else (answer, False)
    title = f"Series compared: {describe(last_row(answer))}"
    if named:
        names = list(dict.fromkeys(whole["name"]))
        more = f" and {len(names) - _MOST_IN_A_TITLE} more" if len(names) > _MOST_IN_A_TITLE else ""
        title = f"Compared: {', '.join(names[:_MOST_IN_A_TITLE])}{more}"
    return comparison_diagram(title, whole, citations(connection, whole["source"]), _asked(answer, whole), named=named)


def comparison_diagram(
    title: str, table: Table, citations: Iterable[str], asked: Table | None = None, *, named: bool = False
) -> Chart:
    """Draw a panel for each quantity. `table` has the whole curves, and `asked` the rows to mark on them."""
    quantities = quantities_of(table)
    figure = new_figure(title, (13, 4.8), 0.9 + 2.2 * len(quantities))
    panels = figure.subplots(*((len(quantities), 1) if is_narrow() else (1, len(quantities))), sharex=True)
    _draw_curves(list(zip(panels, quantities, strict=True)), table, asked, named=named)
    asked_j = np.array([]) if asked is None else np.unique(asked["j"])
    for axes, quantity in zip(panels, quantities, strict=True):
        for j in asked_j if asked_j.size <= MOST_SPELT_OUT else ():
            axes.axvline(j, color=Colour.INK, linewidth=0.6)
        grid(axes, J_LABEL if axes is panels[-1] or not is_narrow() else "", quantity.label)
        axes.set_ylim(None if quantity is NOZZLE_SHARE else 0, None)
    panels[0].set_xlim(0, None)
    long_legend(panels[0])
    remarks = [DUCTED] if NOZZLE_SHARE in quantities else []
    if not named:
        remarks += [BAND, OPEN_BAND] if NOZZLE_SHARE in quantities else [_SPREAD]
    elif np.isfinite(table["kt_uncertainty"].astype(float)).any():
        remarks.append(BAND)
    credit(figure, table["basis"], citations, *remarks, "" if asked is None else SQUARES)
    return figure


def _draw_curves(panels: list[tuple[Axes, Quantity]], table: Table, asked: Table | None, *, named: bool) -> None:
    column = "name" if named else "series"
    for place, name in enumerate(dict.fromkeys(table[column])):
        rows = table.take(table[column] == name)
        basis, parent, is_combined = rows["basis"][0], rows["carried_from"][0], not named and name == COMBINED
        rows = rows.take(np.argsort(rows["j"]))
        marked = None if asked is None else asked.take(asked[column] == name)
        label = plain(f"{parent} (carried, {basis})" if parent and not named else f"{name} ({basis})")
        if label.startswith("_"):  # matplotlib would leave it out of the legend.
            label = f"\N{ZERO WIDTH SPACE}{label}"
        turn, shade = divmod(place, len(Colour.PALETTE))
        colour = Colour.INK if is_combined else Colour.PALETTE[shade]
        marker = "" if is_combined else _LATER_MARKERS[turn % len(_LATER_MARKERS)]
        for axes, (key, _, factor, _, _) in panels:
            j, values = rows["j"], factor * rows[key].astype(float)
            (line,) = axes.plot(j, values, line_style(rows["basis"][0]), color=colour, label=label, markersize=3.5)
            line.set(marker=marker or ("." if j.size < 4 else ""), markevery=j.size // 10 + 1)
            line.set_linewidth(2.0 if is_combined else 1.2)
            if (named or is_combined) and key in ("kt", "kq"):
                band = factor * rows[f"{key}_uncertainty"].astype(float)
                axes.fill_between(j, values - band, values + band, color=colour, alpha=0.11, linewidth=0)
            if marked:
                few = thinned(marked)
                size, values = 5 if len(few) <= MOST_SPELT_OUT else 3, factor * few[key].astype(float)
                axes.plot(few["j"], values, "s", color=colour, markersize=size, zorder=4, gid="asked")


def measured_points(connection: Connection, row: Row) -> Table:
    """Return the points for a row of a catalogued propeller's curve: at its pitch, and of its test if it has one."""
    points = part_of(connection, row["name"], "points", limit=MOST_POINTS)
    mine = points["pitch_ratio"] == row["pitch_ratio"]
    if row["variant"] in points["test"].tolist():
        mine &= points["test"] == row["variant"]
    return points.take(mine)


def _asked(answer: Table, whole: Table) -> Table | None:
    """Return the rows to mark. A table that runs through the whole range asks for no points of its own."""
    j, every = np.unique(answer["j"]), whole["j"]
    runs_through = j.size > 3 and j[0] <= every.min() + 1e-9 and j[-1] >= every.max() - 1e-9
    return None if runs_through else answer
