"""Curves laid over each other, a panel for each quantity: those of every series, or of some named propellers."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from sqlalchemy import Connection

from catalogue.curves.carried import OPEN_BAND
from catalogue.curves.charts import (
    BAND,
    FINE_STEP,
    J_LABEL,
    MOST_SPELT_OUT,
    NOZZLE_SHARE,
    Quantity,
    open_water_diagram,
    quantities_of,
    thinned,
)
from catalogue.curves.labels import DUCTED
from catalogue.curves.tabulation import whole_curve
from catalogue.errors import InputError
from catalogue.lookup.browse import citations, part_of
from catalogue.lookup.compare import Comparison
from catalogue.render.figure import INK, PALETTE, Chart, credit, grid, is_narrow, line_style, long_legend, new_figure
from catalogue.render.lettering import _whose, describe, plain
from catalogue.store.names import Unlisted, find_named
from catalogue.table import Table
from catalogue.vocabulary import COMBINED

_SPREAD = "Shaded: where 95 % of real propellers with these particulars lie."
_LATER_MARKERS = ("", "o", "^", "v", "D")
"""Dashes tell the basis, so when the colours come round again the lines get markers."""


class _Curve(NamedTuple):
    rows: Table
    asked: Table | None
    label: str
    colour: str
    marker: str
    is_combined: bool
    is_shaded: bool


def comparison_diagram(
    title: str, table: Table, citations: Iterable[str], asked: Table | None = None, *, named: bool = False
) -> Chart:
    """`table` has the whole curves, and `asked` the rows to mark on them."""
    quantities, curves = quantities_of(table), _curves(table, asked, named=named)
    figure = new_figure(title, (13, 4.8), 0.9 + 2.2 * len(quantities))
    panels = figure.subplots(*((len(quantities), 1) if is_narrow() else (1, len(quantities))), sharex=True)
    asked_j = np.array([]) if asked is None else np.unique(asked["j"])
    for axes, quantity in zip(panels, quantities, strict=True):
        for curve in curves:
            _draw(axes, curve, quantity)
        for j in asked_j if asked_j.size <= MOST_SPELT_OUT else ():
            axes.axvline(j, color=INK, linewidth=0.6)
        grid(axes, J_LABEL if axes is panels[-1] or not is_narrow() else "", quantity.label)
        axes.set_ylim(None if quantity is NOZZLE_SHARE else 0, None)
    panels[0].set_xlim(0, None)
    long_legend(panels[0])
    is_ducted = NOZZLE_SHARE in quantities
    if named:
        on_bands = [BAND] * bool(np.isfinite(table["kt_uncertainty"].astype(float)).any())
    else:
        on_bands = [BAND, OPEN_BAND] if is_ducted else [_SPREAD]
    on_marks = "Squares: the points asked for." * (asked is not None)
    credit(figure, table["basis"], citations, DUCTED * is_ducted, *on_bands, on_marks)
    return figure


def _curves(table: Table, asked: Table | None, *, named: bool) -> list[_Curve]:
    column, curves = "name" if named else "series", []
    for place, name in enumerate(dict.fromkeys(table[column])):
        rows = table.take(table[column] == name)
        basis, parent, is_combined = rows["basis"][0], rows["carried_from"][0], not named and name == COMBINED
        turn, colour = divmod(place, len(PALETTE))
        curves.append(
            _Curve(
                rows=rows.take(np.argsort(rows["j"])),
                asked=None if asked is None else asked.take(asked[column] == name),
                label=plain(f"{parent} (carried, {basis})" if parent and not named else f"{name} ({basis})"),
                colour=INK if is_combined else PALETTE[colour],
                marker="" if is_combined else _LATER_MARKERS[turn % len(_LATER_MARKERS)],
                is_combined=is_combined,
                is_shaded=named or is_combined,
            )
        )
    return curves


def _draw(axes: Axes, curve: _Curve, quantity: Quantity) -> None:
    rows, key, factor = curve.rows, quantity.key, quantity.factor
    j, values = rows["j"], factor * rows[key].astype(float)
    (line,) = axes.plot(j, values, line_style(rows["basis"][0]), color=curve.colour)
    line.set(label=curve.label.replace("_", "\N{ZERO WIDTH SPACE}_", curve.label.startswith("_")))
    line.set(linewidth=2.0 if curve.is_combined else 1.2, markersize=3.5)
    line.set(marker=curve.marker or "." * (j.size < 4), markevery=j.size // 10 + 1)
    if curve.is_shaded and key in ("kt", "kq"):
        band = factor * rows[f"{key}_uncertainty"].astype(float)
        axes.fill_between(j, values - band, values + band, color=curve.colour, alpha=0.11, linewidth=0)
    if curve.asked is not None and len(curve.asked):
        asked = thinned(curve.asked)
        size, values = 5 if len(asked) <= MOST_SPELT_OUT else 3, factor * asked[key].astype(float)
        axes.plot(asked["j"], values, "s", color=curve.colour, markersize=size, zorder=4, gid="asked")


MOST_POINTS = 5000


_MOST_IN_A_TITLE = 4


def _compared(connection: Connection, answer: Table, last: dict[str, Any]) -> Chart:
    whole, named = (answer.whole(connection), answer.named) if isinstance(answer, Comparison) else (answer, False)
    title = f"Series compared: {describe(last)}"
    if named:
        names = list(dict.fromkeys(whole["name"]))
        more = f" and {len(names) - _MOST_IN_A_TITLE} more" * (len(names) > _MOST_IN_A_TITLE)
        title = f"Compared: {', '.join(names[:_MOST_IN_A_TITLE])}{more}"
    return comparison_diagram(title, whole, citations(connection, whole["source"]), _asked(answer, whole), named=named)


def _one_curve(connection: Connection, answer: Table, last: dict[str, Any]) -> Chart:
    if any((answer[name] != last[name]).any() for name in ("blades", "area_ratio", "pitch_ratio")):
        raise InputError("A plot shows the curve of one propeller, not of arrays of particulars.")
    points = None
    if last["series"] and last["name"] and not isinstance(find_named(connection, last["name"]), Unlisted):
        points = measured_points(connection, last)
    title = f"{_whose(last)}: {describe(last)}"
    whole = whole_curve(answer, FINE_STEP)
    sources = np.append(answer["source"], points["source"] if points else [])
    return open_water_diagram(title, [whole], citations(connection, sources), points, _asked(answer, whole))


def measured_points(connection: Connection, row: Mapping[str, Any]) -> Table:
    """Those that go with a row of a catalogued propeller's curve: at its pitch, and of its own test if it has one."""
    points = part_of(connection, row["name"], "points", limit=MOST_POINTS)
    mine = points["pitch_ratio"] == row["pitch_ratio"]
    if row["variant"] in points["test"].tolist():
        mine &= points["test"] == row["variant"]
    return points.take(mine)


def _asked(answer: Table, whole: Table) -> Table | None:
    """The rows to mark. A table that runs through the whole range asks for no points of its own."""
    j, every = np.unique(answer["j"]), whole["j"]
    runs_through = j.size > 3 and j[0] <= every.min() + 1e-9 and j[-1] >= every.max() - 1e-9
    return None if runs_through else answer
