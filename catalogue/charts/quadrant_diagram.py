"""CT* and 10 CQ* around the whole circle of β."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from catalogue.charts.figure import INK, THRUST, TORQUE, credit, grid, new_figure
from catalogue.table import Table

_QUADRANTS = (
    "speed ahead\nturning ahead",
    "speed ahead\nturning astern",
    "speed astern\nturning astern",
    "speed astern\nturning ahead",
)


def quadrant_diagram(title: str, table: Table, citations: Iterable[str]) -> Figure:
    figure = new_figure(title, (10, 6))
    axes, rows = figure.subplots(), table.take(np.argsort(table["beta_deg"].ravel()))
    beta = rows["beta_deg"]
    for key, label, factor, colour in (("ct_star", "$C_T^*$", 1, THRUST), ("cq_star", "$10\\,C_Q^*$", 10, TORQUE)):
        axes.plot(beta, factor * rows[key], color=colour, linewidth=1.4, marker="." * (beta.size < 30), label=label)
        axes.plot(beta, factor * rows[f"fourier_{key}"], ":", color=colour, linewidth=1)
    first, last = int(beta[0] // 90), max(int(np.ceil(beta[-1] / 90)), int(beta[0] // 90) + 1)
    for quadrant in range(first, last):
        axes.axvline(90 * quadrant, color=INK, linewidth=0.7)
        where = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "bottom"}
        axes.text(90 * quadrant + 45, 1.01, _QUADRANTS[quadrant % 4], fontsize=8.5, color=INK, **where)  # type: ignore[arg-type]
    axes.axhline(0, color=INK, linewidth=0.7)
    grid(axes, "Advance angle $\\beta = \\arctan(V_A / 0.7 \\pi n D)$, degrees", "$C_T^*$,  $10\\,C_Q^*$")
    axes.set(xlim=(90 * first, 90 * last), xticks=np.arange(90 * first, 90 * last + 1, 30 if last - first < 5 else 90))
    axes.legend(loc="upper left", ncols=2, fontsize=9)
    remark = "Ahead running is from the open-water curve. Dotted: the Fourier series alone."
    credit(figure, rows["basis"], citations, remark)
    return figure
