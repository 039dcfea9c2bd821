"""Open-water diagrams: one propeller, or a group at several pitch ratios."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from catalogue.curves.labels import DUCTED
from catalogue.hydro.arrays import Array
from catalogue.hydro.openwater import efficiency
from catalogue.render.figure import Colour, caption, grid, legend, line_style
from catalogue.render.label_placement import label_line, mark
from catalogue.render.lettering import listed, with_band
from catalogue.render.sheet import Panel
from catalogue.table import Row, Table

J_LABEL = "Advance ratio $J$"
BAND, SQUARES = "Shaded: the 95 % band.", "Squares: the points asked for."
FINE_STEP = 0.004
"""Curves are drawn in this step of J, because efficiency turns from its peak to zero within a tenth."""
MOST_SPELT_OUT = 3
_MOST_MARKED, _CROSSES = 200, 20


class Quantity(NamedTuple):
    """A quantity that is drawn. `share` is how far along its curve a label is best put."""

    key: str
    label: str
    factor: int
    colour: str
    share: float


_QUANTITIES = (
    Quantity("kt", "$K_T$", 1, Colour.THRUST, 0.85),
    Quantity("kq", "$10\\,K_Q$", 10, Colour.TORQUE, 0.08),
    Quantity("eta", "$\\eta_O$", 1, Colour.EFFICIENCY, 0.7),
)
NOZZLE_SHARE = Quantity("ktn", "$K_{TN}$", 1, Colour.NOZZLE, 0.15)


def draw_open_water(axes: Axes, curves: Sequence[Table], points: Table | None) -> list[str]:
    """Draw the curves, and return the remarks that go under the chart.

    Several curves are labelled with their pitch ratios, and a single one shows its band.
    """
    quantities, is_group = quantities_of(curves[0]), len(curves) > 1
    for quantity in quantities:
        for curve in curves:
            _draw_one(axes, curve.take(np.argsort(curve["j"].ravel())), quantity, is_group=is_group)
    style = line_style(str(curves[0]["basis"].flat[0]))
    handles = [Line2D([], [], color=each.colour, linestyle=style, label=each.label) for each in quantities]
    if points is not None and len(points):
        for key, _, factor, colour, _ in quantities:
            values = factor * points[key].astype(float)
            axes.plot(points["j"], values, "o", color=colour, markersize=4, fillstyle="none")
        handles.append(Line2D([], [], color=Colour.INK, marker="o", fillstyle="none", linestyle="", label="measured"))
    grid(axes, J_LABEL, "$K_T$,  $10\\,K_Q$,  $\\eta_O$")
    _frame(axes, curves)
    legend(axes, handles)

    remarks = []
    if is_group:
        remarks.append("Figures on the curves are P/D.")
    elif np.isfinite(curves[0]["kt_uncertainty"]).any():
        remarks.append(BAND)
    if any(curve["extrapolated"].any() for curve in curves):
        remarks.append("Crosses: extrapolated.")
    if NOZZLE_SHARE in quantities:
        remarks.append(DUCTED)
    return [*remarks, caution] if (caution := curves[0]["caution"].flat[0]) else remarks


def _draw_one(axes: Axes, curve: Table, quantity: Quantity, *, is_group: bool) -> None:
    key, _, factor, colour, share = quantity
    j, values, style = curve["j"], factor * curve[key], line_style(str(curve["basis"][0]))
    (line,) = axes.plot(j, values, style, color=colour, linewidth=1.4, marker="." if j.size < 4 else "")
    if (beyond := np.flatnonzero(curve["extrapolated"])[:: j.size // _CROSSES + 1]).size:
        axes.plot(j[beyond], values[beyond], "x", color=colour, markersize=4)
    if is_group:
        label_line(axes, line, str(round(float(curve["pitch_ratio"][0]), 3)), share)
    elif key in ("kt", "kq"):
        band = factor * curve[f"{key}_uncertainty"]
        axes.fill_between(j, values - band, values + band, color=colour, alpha=0.13, linewidth=0)


def _frame(axes: Axes, curves: Sequence[Table]) -> None:
    def of_all(key: str) -> Array:
        return np.concatenate([curve[key].ravel() for curve in curves])

    bands = [np.nan_to_num(of_all(f"{key}_uncertainty")) if len(curves) == 1 else 0.0 for key in ("kt", "kq")]
    forces = np.concatenate([of_all("kt"), 10 * of_all("kq"), of_all("ktn")])
    highest = np.concatenate([of_all("kt") + bands[0], 10 * (of_all("kq") + bands[1])])
    top = max(np.nanmax(highest), np.nanmax(np.minimum(of_all("eta"), 1), initial=0))
    bottom = np.nanmin(forces, initial=0)
    axes.set(xlim=(min(of_all("j").min(), 0), None), ylim=(1.1 * bottom if bottom < -1e-6 else 0, 1.1 * top))


def curve_panel(heading: str, curve: Table, point: Row, *remarks: str) -> Panel:
    def draw(axes: Axes) -> list[str]:
        on_the_curve = draw_open_water(axes, [curve], None)
        mark_duty(axes, point["j"], point["kt"], point["kq"])
        return [f"Marked: the duty point, at J {point['j']:.4f}.", *remarks, *on_the_curve]

    return Panel(heading, draw)


def mark_duty(axes: Axes, j: float, kt: float, kq: float) -> None:
    """Mark a working point with its figures. Each has its curve's colour, as two may be close."""
    eta = float(efficiency(np.array(j), np.array(kt), np.array(kq)))
    axes.axvline(j, color=Colour.DUTY, linewidth=0.8)
    for quantity, value in zip(_QUANTITIES, (kt, 10 * kq, eta), strict=True):
        if np.isfinite(value):
            mark(axes, j, value, f"{quantity.label} {value:.3f}", quantity.colour)


def mark_asked(axes: Axes, asked: Table) -> None:
    rows = thinned(asked)
    is_few = len(rows) <= MOST_SPELT_OUT
    for key, _, factor, colour, _ in quantities_of(rows):
        (marks,) = axes.plot(rows["j"], factor * rows[key], "s", color=colour, zorder=4, gid="asked")
        marks.set(markeredgecolor=Colour.INK, markeredgewidth=0.6, markersize=6 if is_few else 3.5)
    if is_few:
        for j in rows["j"]:
            axes.axvline(j, color=Colour.INK, linewidth=0.6)
        caption(axes, *map(_figures, rows))


def _figures(row: Row) -> str:
    figures = [
        f"{name} {with_band(row[key], row.get(f'{key}_uncertainty'), decimals)}"
        for key, name, decimals in (("kt", "KT", 4), ("kq", "KQ", 5), ("eta", "η", 3), ("ktn", "KTN", 4))
        if row[key] is not None
    ]
    return listed(f"J {row['j']:.4g}", *figures, "extrapolated" if row["extrapolated"] else "")


def quantities_of(table: Table) -> list[Quantity]:
    return [*_QUANTITIES, NOZZLE_SHARE] if np.isfinite(table["ktn"].astype(float)).any() else list(_QUANTITIES)


def thinned(rows: Table) -> Table:
    """Keep evenly spaced rows, since more marks would only thicken the line."""
    return rows.take(slice(None, None, math.ceil(len(rows) / _MOST_MARKED)))
