"""Open-water diagrams: one propeller, a group at several pitch ratios, or every series side by side."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from catalogue.charts.figure import (
    EFFICIENCY,
    INK,
    NOZZLE,
    PALETTE,
    THRUST,
    TORQUE,
    credit,
    grid,
    line_style,
    new_figure,
    plain,
)
from catalogue.query.curves.carried import OPEN_BAND
from catalogue.query.curves.labels import DUCTED
from catalogue.store.vocabulary import COMBINED
from catalogue.table import Table

_QUANTITIES = (("kt", "$K_T$", 1, THRUST), ("kq", "$10\\,K_Q$", 10, TORQUE), ("eta", "$\\eta_O$", 1, EFFICIENCY))
_NOZZLE = ("ktn", "$K_{TN}$", 1, NOZZLE)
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
    quantities = _quantities_of(curves[0])
    for curve in curves:
        order = np.argsort(curve["j"].ravel())
        j, basis = curve["j"].ravel()[order], str(curve["basis"].flat[0])
        for key, _, factor, colour in quantities:
            values = factor * curve[key].ravel()[order]
            axes.plot(j, values, line_style(basis), color=colour, linewidth=1.4, marker="." if j.size < 4 else "")
            beyond = curve["extrapolated"].ravel()[order]
            axes.plot(j[beyond], values[beyond], "x", color=colour, markersize=4)
            if len(curves) > 1:
                at = int(np.nanargmax(values)) if key == "eta" else len(j) // (8 if key == "kq" else 4)
                _tag(axes, f"{curve['pitch_ratio'].flat[0]:.3g}", j[at], values[at], colour)
            elif key in ("kt", "kq"):
                band = factor * curve[f"{key}_uncertainty"].ravel()[order]
                axes.fill_between(j, values - band, values + band, color=colour, alpha=0.13, linewidth=0)
    style = line_style(str(curves[0]["basis"].flat[0]))
    legend = [Line2D([], [], color=c, linestyle=style, label=label) for _, label, _, c in quantities]
    has_band = np.isfinite(curves[0]["kt_uncertainty"]).any()
    remarks = ["Figures on the curves are P/D."] if len(curves) > 1 else [_BAND] if has_band else []
    remarks += ["Crosses: extrapolated."] if any(curve["extrapolated"].any() for curve in curves) else []
    remarks += [DUCTED] * (_NOZZLE in quantities)
    remarks += [caution] if (caution := curves[0]["caution"].flat[0]) else []
    if points is not None and len(points):
        for key, _, factor, colour in quantities:
            axes.plot(
                points["j"], factor * points[key].astype(float), "o", color=colour, markersize=4, fillstyle="none"
            )
        legend.append(Line2D([], [], color=INK, marker="o", fillstyle="none", linestyle="", label="measured"))
    grid(axes, _J, "$K_T$,  $10\\,K_Q$,  $\\eta_O$")
    top = max(
        np.nanmax([curve["kt"].max(), 10 * curve["kq"].max(), np.nanmax(np.minimum(curve["eta"], 1))])
        for curve in curves
    )
    bottom = min(np.nanmin(curve["ktn"], initial=0) for curve in curves)
    axes.set(xlim=(0, None), ylim=(1.1 * bottom, 1.15 * top))
    axes.legend(handles=legend, loc="upper right", ncols=5, fontsize=9)
    return remarks


def comparison_diagram(title: str, table: Table, citations: Iterable[str]) -> Figure:
    figure = new_figure(title, (13, 4.8))
    names, quantities = list(dict.fromkeys(table["series"])), _quantities_of(table)
    for axes, (key, label, factor, _) in zip(figure.subplots(1, len(quantities)), quantities, strict=True):
        for place, name in enumerate(names):
            mine = np.flatnonzero(table["series"] == name)
            mine = mine[np.argsort(table["j"][mine])]
            j, values, basis = table["j"][mine], factor * table[key][mine], table["basis"][mine[0]]
            parent = table["carried_from"][mine[0]]
            words = f"{parent} (carried, {basis})" if parent else f"{name} ({basis})"
            colour, width = (INK, 2.0) if name == COMBINED else (PALETTE[place % len(PALETTE)], 1.2)
            style = ":" if place >= len(PALETTE) and name != COMBINED else line_style(basis)
            axes.plot(j, values, linestyle=style, color=colour, linewidth=width, label=plain(words))
            if name == COMBINED and key in ("kt", "kq"):
                band = factor * table[f"{key}_uncertainty"][mine]
                axes.fill_between(j, values - band, values + band, color=INK, alpha=0.1, linewidth=0)
        grid(axes, _J, label)
        axes.set(xlim=(0, None), ylim=(None if key == "ktn" else 0, None))
    figure.axes[-1].legend(fontsize=8.5, loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0)
    shaded = "Shaded: where 95 % of real propellers with these particulars lie."
    credit(figure, table["basis"], citations, *([DUCTED, _BAND, OPEN_BAND] if _NOZZLE in quantities else [shaded]))
    return figure


def _quantities_of(table: Table) -> list[tuple[str, str, int, str]]:
    """Each with its label, its factor and its colour."""
    return [*_QUANTITIES, *[_NOZZLE] * bool(np.isfinite(table["ktn"]).any())]


def _tag(axes: Axes, text: str, x: float, y: float, colour: str) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    axes.text(x, y, text, color=colour, fontsize=8, ha="center", va="center", bbox=box, clip_on=True)
