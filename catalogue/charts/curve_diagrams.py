"""Open-water diagrams: one propeller, a group at several pitch ratios, or every series side by side."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from catalogue.charts.figure import (
    EFFICIENCY,
    INK,
    PALETTE,
    THRUST,
    TORQUE,
    credit,
    grid,
    line_style,
    new_figure,
    plain,
)
from catalogue.store.vocabulary import COMBINED
from catalogue.table import Table

_QUANTITIES = (("kt", "$K_T$", 1, THRUST), ("kq", "$10\\,K_Q$", 10, TORQUE), ("eta", "$\\eta_O$", 1, EFFICIENCY))
_J = "Advance ratio $J$"
_BAND = "Shaded: the 95 % band."


def open_water_diagram(
    title: str, curves: Sequence[Table], citations: Iterable[str], points: Table | None = None
) -> Figure:
    """Several curves are labelled with their pitch ratios; a single one shows its band."""
    figure = new_figure(title)
    remarks = draw_open_water(figure.subplots(), curves, points)
    bases = [str(curve["basis"].flat[0]) for curve in curves]
    credit(figure, [*bases, *(["measured (circles)"] if points else [])], citations, *remarks)
    return figure


def draw_open_water(axes: Axes, curves: Sequence[Table], points: Table | None) -> list[str]:
    """Returns the remarks that go under the chart."""
    for curve in curves:
        order = np.argsort(curve["j"].ravel())
        j, basis = curve["j"].ravel()[order], str(curve["basis"].flat[0])
        for key, _, factor, colour in _QUANTITIES:
            values = factor * curve[key].ravel()[order]
            axes.plot(j, values, line_style(basis), color=colour, linewidth=1.4, marker="." if j.size < 4 else "")
            beyond = curve["extrapolated"].ravel()[order]
            axes.plot(j[beyond], values[beyond], "x", color=colour, markersize=4)
            if len(curves) > 1:
                at = int(np.nanargmax(values)) if key == "eta" else len(j) // (8 if key == "kq" else 4)
                _tag(axes, f"{curve['pitch_ratio'].flat[0]:.3g}", j[at], values[at], colour)
            elif key != "eta":
                band = factor * curve[f"{key}_uncertainty"].ravel()[order]
                axes.fill_between(j, values - band, values + band, color=colour, alpha=0.13, linewidth=0)
    style = line_style(str(curves[0]["basis"].flat[0]))
    legend = [Line2D([], [], color=c, linestyle=style, label=label) for _, label, _, c in _QUANTITIES]
    has_band = np.isfinite(curves[0]["kt_uncertainty"]).any()
    remarks = ["Figures on the curves are P/D."] if len(curves) > 1 else [_BAND] if has_band else []
    remarks += ["Crosses: extrapolated."] if any(curve["extrapolated"].any() for curve in curves) else []
    remarks += [caution] if (caution := curves[0]["caution"].flat[0]) else []
    if points is not None and len(points):
        for key, _, factor, colour in _QUANTITIES:
            axes.plot(
                points["j"], factor * points[key].astype(float), "o", color=colour, markersize=4, fillstyle="none"
            )
        legend.append(Line2D([], [], color=INK, marker="o", fillstyle="none", linestyle="", label="measured"))
    grid(axes, _J, "$K_T$,  $10\\,K_Q$,  $\\eta_O$")
    top = max(np.nanmax([10 * curve["kq"].max(), np.nanmax(np.minimum(curve["eta"], 1))]) for curve in curves)
    axes.set(xlim=(0, None), ylim=(0, 1.15 * top))
    axes.legend(handles=legend, loc="upper right", ncols=4, fontsize=9)
    return remarks


def comparison_diagram(title: str, table: Table, citations: Iterable[str]) -> Figure:
    figure = new_figure(title, (13, 4.8))
    names = list(dict.fromkeys(table["series"]))
    for axes, (key, label, factor, _) in zip(figure.subplots(1, 3), _QUANTITIES, strict=True):
        for place, name in enumerate(names):
            mine = np.flatnonzero(table["series"] == name)
            mine = mine[np.argsort(table["j"][mine])]
            j, values, basis = table["j"][mine], factor * table[key][mine], table["basis"][mine[0]]
            parent = table["carried_from"][mine[0]]
            words = f"{parent} (carried, {basis})" if parent else f"{name} ({basis})"
            colour, width = (INK, 2.0) if name == COMBINED else (PALETTE[place % len(PALETTE)], 1.2)
            style = ":" if place >= len(PALETTE) and name != COMBINED else line_style(basis)
            axes.plot(j, values, linestyle=style, color=colour, linewidth=width, label=plain(words))
            if name == COMBINED and key != "eta":
                band = factor * table[f"{key}_uncertainty"][mine]
                axes.fill_between(j, values - band, values + band, color=INK, alpha=0.1, linewidth=0)
        grid(axes, _J, label)
        axes.set(xlim=(0, None), ylim=(0, None))
    figure.axes[-1].legend(fontsize=8.5, loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0)
    credit(figure, table["basis"], citations, "Shaded: where 95 % of real propellers with these particulars lie.")
    return figure


def _tag(axes: Axes, text: str, x: float, y: float, colour: str) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    axes.text(x, y, text, color=colour, fontsize=8, ha="center", va="center", bbox=box, clip_on=True)
