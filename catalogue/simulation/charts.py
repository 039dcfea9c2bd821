"""CT* and 10 CQ* around the whole circle of β."""

from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from catalogue.curves.charts import MOST_SPELT_OUT
from catalogue.hydro.arrays import Array
from catalogue.render.figure import Chart, Colour, caption, credit, grid, is_narrow, legend, new_figure, small
from catalogue.render.lettering import describe, last_row, listed
from catalogue.simulation.quadrants import Circle
from catalogue.table import Table

_QUADRANTS = (("ahead", "ahead"), ("ahead", "astern"), ("astern", "astern"), ("astern", "ahead"))
"""In each quadrant, the first is how the ship moves and the second how the propeller turns."""
_QUANTITIES = (("ct_star", "$C_T^*$", 1, Colour.THRUST), ("cq_star", "$10\\,C_Q^*$", 10, Colour.TORQUE))
_MOST_MARKED = 120


def plot_quadrants(asked: Table, cite: Callable[[Array], Iterable[str]]) -> Chart:
    """The rows `asked` for are marked, unless they are so many that they make a line. `cite` spells out sources."""
    table = asked.at(_whole_turn(asked["beta_deg"])) if isinstance(asked, Circle) else asked
    row = last_row(asked)
    figure = new_figure(f"{row['name'] or row['series']} in four quadrants: {describe(row)}", (10, 6), 4.4)
    axes, rows = figure.subplots(), table.take(np.argsort(table["beta_deg"].ravel()))
    beta = rows["beta_deg"]
    for key, _, factor, colour in _QUANTITIES:
        axes.plot(beta, factor * rows[key], color=colour, linewidth=1.4, gid=key)
        axes.plot(beta, factor * rows[f"fourier_{key}"], ":", color=colour, linewidth=1)
    first, last = int(beta[0] // 90), max(int(np.ceil(beta[-1] / 90)), int(beta[0] // 90) + 1)
    _name_quadrants(axes, first, last)
    axes.axhline(0, color=Colour.INK, linewidth=0.7)
    grid(axes, "Advance angle $\\beta = \\arctan(V_A / 0.7 \\pi n D)$, °", "$C_T^*$,  $10\\,C_Q^*$")
    step = 90 if is_narrow() or last - first > 4 else 30
    axes.set(xlim=(90 * first, 90 * last), xticks=np.arange(90 * first, 90 * last + 1, step))
    legend(axes, [Line2D([], [], color=colour, label=label) for _, label, _, colour in _QUANTITIES], lift=2.8 * small())
    remarks = ["Ahead running is from the open-water curve. Dotted: the Fourier series alone."]
    if is_narrow():
        remarks.append("Above each quadrant: how the ship moves and the screw turns.")
    if len(asked) <= _MOST_MARKED:
        remarks.append(_mark_asked(axes, asked.take(slice(None))))
    credit(figure, rows["basis"], cite(table["source"]), *remarks)
    return figure


def _whole_turn(asked: Array) -> Array:
    """Return the degrees of a whole turn that starts at a quadrant and has all the angles asked, if one does."""
    starts = (start for start in (0, -180, -90, -270, -360) if start <= asked.min() and asked.max() <= start + 360)
    return np.asarray(next(starts, 0) + np.linspace(0, 360, 721))


def _name_quadrants(axes: Axes, first: int, last: int) -> None:
    words = "V {}\nn {}" if is_narrow() else "speed {}\nturning {}"
    for quadrant in range(first, last):
        axes.axvline(90 * quadrant, color=Colour.INK, linewidth=0.7)
        name = axes.text(90 * quadrant + 45, 1.01, words.format(*_QUADRANTS[quadrant % 4]), ha="center", va="bottom")
        name.set(transform=axes.get_xaxis_transform(), fontsize=small(), color=Colour.INK)


def _mark_asked(axes: Axes, asked: Table) -> str:
    (start, end), beta, is_few = axes.get_xlim(), asked["beta_deg"], len(asked) <= MOST_SPELT_OUT
    on_the_chart = np.where((beta >= start) & (beta <= end), beta, start + (beta - start) % 360)
    for key, label, factor, colour in _QUANTITIES:
        (marks,) = axes.plot(on_the_chart, factor * asked[key], "s", color=colour, label=label, gid="asked", zorder=4)
        marks.set(markersize=6 if is_few else 2.5, markeredgecolor=Colour.INK if is_few else colour, clip_on=False)
    if is_few:
        figures = [(f"β {r['beta_deg']:g}°", f"CT* {r['ct_star']:.4f}", f"CQ* {r['cq_star']:.5f}") for r in asked]
        caption(axes, *(listed(*parts) for parts in figures))
    return "Squares: the rows of the table."
