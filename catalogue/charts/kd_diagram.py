"""The KD-cavitation chart, with the observations that it is rebuilt from."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from catalogue.charts.figure import PALETTE, credit, grid, new_figure
from catalogue.hydro.criteria import CavitationChart, Observations
from catalogue.query.ship.cavitation import SCOPE


def cavitation_diagram(seen: Observations, citations: Iterable[str]) -> Figure:
    figure, chart = new_figure("KD-cavitation chart"), CavitationChart.fit(seen)
    axes = figure.subplots()
    for per_cent, colour, marker in zip(chart.lines, PALETTE, "o^s", strict=False):
        mine = seen.take(seen.per_cent == per_cent)
        lift = np.linspace(mine.lift.min(), mine.lift.max(), 50)
        axes.plot(mine.cavitation_number, mine.lift, marker, color=colour, fillstyle="none", markersize=5)
        axes.plot(chart.line(per_cent, lift), lift, color=colour, label=f"{per_cent:g} % of the blade cavitates")
        axes.annotate(f" {per_cent:g} %", (chart.line(per_cent, lift[-1]).item(), lift[-1]), color=colour, va="bottom")
    grid(axes, "Local cavitation number $\\sigma$", "Greatest lift coefficient at $0.8R$")
    axes.set(xlim=(0, None), ylim=(0.05, 0.35))
    axes.legend(loc="lower right")
    credit(figure, ["fitted (lines)", "measured (marks)"], citations, SCOPE)
    return figure
