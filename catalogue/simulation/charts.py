"""CT* and 10 CQ* around the whole circle of β."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from catalogue.curves.charts import MOST_SPELT_OUT
from catalogue.hydro.arrays import Array
from catalogue.render.figure import (
    INK,
    THRUST,
    TORQUE,
    Chart,
    caption,
    credit,
    grid,
    is_narrow,
    legend,
    new_figure,
    small,
)
from catalogue.render.lettering import listed
from catalogue.table import Table

_QUADRANTS = (("ahead", "ahead"), ("ahead", "astern"), ("astern", "astern"), ("astern", "ahead"))
"""The ship's motion and the propeller's."""
_QUANTITIES = (("ct_star", "$C_T^*$", 1, THRUST), ("cq_star", "$10\\,C_Q^*$", 10, TORQUE))
_MOST_MARKED = 120


def circle_for(asked: Array) -> Array:
    """The angles to draw, in degrees: a whole turn that starts at a quadrant and has all those asked, if one does."""
    starts = (start for start in (0, -180, -90, -270, -360) if start <= asked.min() and asked.max() <= start + 360)
    return np.asarray(next(starts, 0) + np.linspace(0, 360, 721))


def quadrant_diagram(title: str, table: Table, citations: Iterable[str], asked: Table) -> Chart:
    """The rows `asked` for are marked, unless they are so many that they make a line."""
    figure = new_figure(title, (10, 6), 4.4)
    axes, rows = figure.subplots(), table.take(np.argsort(table["beta_deg"].ravel()))
    beta = rows["beta_deg"]
    for key, _, factor, colour in _QUANTITIES:
        axes.plot(beta, factor * rows[key], color=colour, linewidth=1.4, gid=key)
        axes.plot(beta, factor * rows[f"fourier_{key}"], ":", color=colour, linewidth=1)
    first, last = int(beta[0] // 90), max(int(np.ceil(beta[-1] / 90)), int(beta[0] // 90) + 1)
    _name_quadrants(axes, first, last)
    axes.axhline(0, color=INK, linewidth=0.7)
    grid(axes, "Advance angle $\\beta = \\arctan(V_A / 0.7 \\pi n D)$, °", "$C_T^*$,  $10\\,C_Q^*$")
    step = 90 if is_narrow() or last - first > 4 else 30
    axes.set(xlim=(90 * first, 90 * last), xticks=np.arange(90 * first, 90 * last + 1, step))
    legend(axes, [Line2D([], [], color=colour, label=label) for _, label, _, colour in _QUANTITIES], lift=2.8 * small())
    remarks = ["Ahead running is from the open-water curve. Dotted: the Fourier series alone."]
    remarks += ["Above each quadrant: how the ship moves and the screw turns."] * is_narrow()
    if len(asked) <= _MOST_MARKED:
        remarks.append(_mark_asked(axes, asked.take(slice(None))))
    credit(figure, rows["basis"], citations, *remarks)
    return figure


def _name_quadrants(axes: Axes, first: int, last: int) -> None:
    words = "V {}\nn {}" if is_narrow() else "speed {}\nturning {}"
    for quadrant in range(first, last):
        axes.axvline(90 * quadrant, color=INK, linewidth=0.7)
        name = axes.text(90 * quadrant + 45, 1.01, words.format(*_QUADRANTS[quadrant % 4]), fontsize=small(), color=INK)
        name.set(transform=axes.get_xaxis_transform(), horizontalalignment="center", verticalalignment="bottom")


def _mark_asked(axes: Axes, asked: Table) -> str:
    (start, end), beta, is_few = axes.get_xlim(), asked["beta_deg"], len(asked) <= MOST_SPELT_OUT
    on_the_chart = np.where((beta >= start) & (beta <= end), beta, start + (beta - start) % 360)
    for key, label, factor, colour in _QUANTITIES:
        (marks,) = axes.plot(on_the_chart, factor * asked[key], "s", color=colour, label=label, gid="asked")
        marks.set(markersize=6 if is_few else 2.5, markeredgecolor=INK if is_few else colour, clip_on=False, zorder=4)
    if is_few:
        figures = [(f"β {r['beta_deg']:g}°", f"CT* {r['ct_star']:.4f}", f"CQ* {r['cq_star']:.5f}") for r in asked]
        caption(axes, *(listed(*parts) for parts in figures))
    return "Squares: the rows of the table."
