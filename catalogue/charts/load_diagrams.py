"""Design charts of a group: efficiency and advance over a load coefficient that leaves out the diameter."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from catalogue.charts.figure import EFFICIENCY, INK, PALETTE, THRUST, credit, grid, line_style, new_figure
from catalogue.hydro.arrays import Array
from catalogue.hydro.loads import taylor_advance_constant, taylor_power_constant
from catalogue.hydro.openwater import Coefficient
from catalogue.query.curves.load_maps import LoadMap

_BP = taylor_power_constant()


@dataclass(frozen=True)
class Kind:
    """The load is the `coefficient` over a `power` of J; the functions turn it and J into what is drawn."""

    coefficient: Coefficient
    power: int
    loads: tuple[float, float]
    label: str
    advance_label: str = "$J$"
    abscissa: Callable[[Array], Array] = np.asarray
    advance: Callable[[Array], Array] = np.asarray
    remark: str = ""


KINDS = {
    "kt-j4": Kind("kt", 4, (0.08, 100), "$K_T\\,/\\,J^4$"),
    "kq-j5": Kind("kq", 5, (0.015, 30), "$K_Q\\,/\\,J^5$"),
    "bp-delta": Kind(
        "kq",
        5,
        ((4 / _BP) ** 2, (200 / _BP) ** 2),
        "$B_P = N\\,\\sqrt{P}\\,/\\,V_A^{2.5}$",
        "$\\delta = N\\,D\\,/\\,V_A$",
        lambda load: _BP * np.sqrt(load),
        lambda j: taylor_advance_constant() / j,
        "N in rpm, P in PS, VA in British knots, D in m, fresh water.",
    ),
}


def load_diagram(title: str, kind: Kind, found: LoadMap, citations: Iterable[str]) -> Figure:
    figure = new_figure(title, (11, 7))
    axes, x, style = figure.subplots(), kind.abscissa(found.loads), line_style(found.basis)
    advance = kind.advance(found.j)
    levels = MaxNLocator(22, steps=[1, 2, 5, 10]).tick_values(float(np.nanmin(advance)), float(np.nanmax(advance)))
    for values, steps, colour in ((found.eta, np.arange(0.1, 0.95, 0.025), EFFICIENCY), (advance, levels, THRUST)):
        lines = axes.contour(x, found.pitches, values, steps, colors=colour, linewidths=0.8, linestyles=style)
        _logarithmic(axes, kind.label, f"Pitch ratio $P/D$ ({found.pitch_basis})")
        axes.clabel(lines, fmt="%.4g", fontsize=7.5)
    axes.plot(x, found.best()[0], color=INK, linewidth=2.2, linestyle=style)
    entries = ((EFFICIENCY, "$\\eta_O$", 1), (THRUST, kind.advance_label, 1), (INK, "optimum diameter", 2.2))
    handles = [
        Line2D([], [], color=colour, label=label, linewidth=width, linestyle=style) for colour, label, width in entries
    ]
    axes.legend(handles=handles, loc="upper right", framealpha=1)
    credit(
        figure,
        [found.basis],
        citations,
        *found.cautions,
        kind.remark,
        "The optimum is drawn where it lies inside the pitch range.",
    )
    return figure


def optimum_diagram(title: str, maps: Sequence[LoadMap], citations: Iterable[str]) -> Figure:
    """Efficiency, J and pitch of the best diameter, for each blade number."""
    figure = new_figure(title, (9, 9))
    panels = figure.subplots(3, 1, sharex=True)
    for colour, found in zip(PALETTE * 2, maps, strict=False):
        pitch, j, eta = found.best()
        for axes, values in zip(panels, (eta, j, pitch), strict=True):
            label = f"Z = {found.blades}" + (", extended in pitch by Lerbs' method" if found.extended else "")
            axes.plot(found.loads, values, line_style(found.basis), color=colour, label=label)
    for axes, label in zip(panels, ("$\\eta_O$", "$J$", f"$P/D$ ({maps[0].pitch_basis})"), strict=True):
        _logarithmic(axes, KINDS["kq-j5"].label if axes is panels[-1] else "", label)
    panels[0].legend()
    credit(figure, [found.basis for found in maps], citations, "Drawn where the optimum lies inside the pitch range.")
    return figure


def _logarithmic(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xscale("log")
    grid(axes, x_label, y_label)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
