"""Burrill's diagram and the KD-cavitation chart, with the point of a `cavitation` answer."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from catalogue.errors import OutOfRangeError
from catalogue.hydro.criteria import BURRILL_LINES, LOWEST_SURE, MARGINAL, CavitationChart, Observations, burrill_limit
from catalogue.messages import Parameter, Wording, notes_of
from catalogue.render.figure import Chart, Colour, caption, credit, grid, legend, logarithmic, new_figure
from catalogue.render.label_placement import label_line, mark
from catalogue.render.lettering import amount, describe, listed, propeller_name, rounded, stated_diameter
from catalogue.ship import cautions
from catalogue.ship.cavitation import SCOPE
from catalogue.table import Row, Table

SOURCE = "fits in public use of Burrill's lines; his chart itself was not at hand"
_USUAL_RANGE = (0.1, 2.0)
_ROOM = 1.4
_ON_THE_POINT = (
    "The verdicts are for",
    "The operating point is from",
    "The criteria take",
    cautions.FULLY_CAVITATING,
    cautions.HUGE,
)
"""Without the notes that begin like this, an answer's point could mislead."""
_USUAL_LIFT = (0.05, 0.35)


def plot_cavitation(answer: Table, units: str) -> Chart:
    row = next(iter(answer))
    size, basis = listed(stated_diameter(row, units)), row["pitch_basis"] or "as given"
    whose = f"{name}: " if (name := propeller_name(row)) else ""
    return burrill_diagram(f"Burrill diagram. {whose}{size}, {describe(row | {'pitch_basis': basis})}", answer, units)


def burrill_diagram(title: str, answer: Table | None, units: str = "metric", *paragraphs: str) -> Chart:
    """The `paragraphs` go before the answer's own figures."""
    figure = new_figure(title, narrow_height=4.2)
    axes = figure.subplots()
    remarks = draw_burrill(axes, answer)
    if answer is not None:
        rows = _burrill_rows(answer)
        point = f"σ {rows[0]['cavitation_number']:.4f}", f"τc {rows[0]['value']:.4f}"
        caption(axes, *paragraphs, listed(*point, *_working_point(answer, units)), _verdicts(rows, "τc"))
    credit(figure, ["published"], [SOURCE], *remarks)
    return figure


def draw_burrill(axes: Axes, cavitation_answer: Table | None) -> list[str]:
    """Draw the lines, and return the remarks that go under them. The axes widen to take in the answer's point."""
    (low, high), top = _USUAL_RANGE, 0.0
    if cavitation_answer is not None:
        row = _burrill_rows(cavitation_answer)[0]
        sigma, top = row["cavitation_number"], row["value"]
        low, high = min(low, sigma / _ROOM), max(high, sigma * _ROOM)
        mark(axes, sigma, top, f"σ {sigma:.3f}\nτc {top:.3f}")
    unsure, sure = np.geomspace(low, LOWEST_SURE, 60), np.geomspace(LOWEST_SURE, high, 60)
    handles: list[Any] = []
    for per_cent, colour in zip(BURRILL_LINES, (Colour.EFFICIENCY, Colour.THRUST, Colour.TORQUE), strict=True):
        limit = burrill_limit(sure, per_cent)
        (line,) = axes.plot(sure, limit, color=colour, linewidth=1.6, label=f"{per_cent:g} %")
        axes.plot(unsure, burrill_limit(unsure, per_cent), ":", color=colour, linewidth=1.2)
        axes.fill_between(sure, (1 - MARGINAL) * limit, (1 + MARGINAL) * limit, color=colour, alpha=0.11, linewidth=0)
        label_line(axes, line, f"{per_cent:g} %", 0.85)
        handles.append(line)
        top = max(top, float(np.max(limit)))
    hatched: dict[str, Any] = {"facecolor": "none", "edgecolor": (Colour.GREY, 0.35), "hatch": "//", "linewidth": 0}
    axes.axvspan(low, LOWEST_SURE, **hatched)
    grid(axes, "Cavitation number $\\sigma$ at $0.7R$", "Thrust loading $\\tau_c$")
    logarithmic(axes, low, high)
    axes.set_ylim(0, 1.15 * top)
    legend(axes, [*handles, Patch(label="unsure", **hatched)])
    return [
        "Above a line, more than that share of the back cavitates.",
        f"Shaded: within {100 * MARGINAL:g} % of a line, which is marginal.",
        f"Hatched: below σ {LOWEST_SURE:g}, where the fits of the lines differ by 30 % and more.",
        *([] if cavitation_answer is None else _remarks_on(cavitation_answer)),
    ]


def _burrill_rows(answer: Table) -> Sequence[Row]:
    return [row for row in answer if row["criterion"].startswith("burrill")]


def cavitation_diagram(
    title: str,
    seen: Observations,
    citations: Iterable[str],
    answer: Table | None = None,
    units: str = "metric",
    *paragraphs: str,
) -> Chart:
    """Draw the KD chart, with the point of an `answer` of `cavitation`, whose figures follow the `paragraphs`."""
    rows = [] if answer is None else _kd_rows(answer)
    figure, chart = new_figure(title, narrow_height=4.2), CavitationChart.fit(seen)
    axes, handles = figure.subplots(), []
    for per_cent, colour, marker in zip(chart.lines, Colour.PALETTE, "o^s", strict=False):
        mine = seen.take(seen.per_cent == per_cent)
        lift = np.linspace(mine.lift.min(), mine.lift.max(), 50)
        axes.plot(mine.cavitation_number, mine.lift, marker, color=colour, fillstyle="none", markersize=5)
        axes.plot(chart.line(per_cent, lift), lift, color=colour)
        handles.append(Line2D([], [], color=colour, marker=marker, fillstyle="none", label=f"{per_cent:g} %"))
    grid(axes, "Local cavitation number $\\sigma$", "Greatest lift coefficient at $0.8R$")
    axes.set_ylim(_USUAL_LIFT)
    remarks = ["Left of a line, more than that share of the blade cavitates.", SCOPE]
    if answer is not None:
        caption(axes, *paragraphs, listed(*_mark(axes, rows[0]), *_working_point(answer, units)), _verdicts(rows, "σ"))
        remarks += _remarks_on(answer)
    axes.set_xlim(0, None)
    legend(axes, [*handles, *(line for line in axes.lines if line.get_label() == "duty")])
    credit(figure, ["fitted (lines)", "measured (marks)"], citations, *remarks)
    return figure


def _kd_rows(answer: Table) -> Sequence[Row]:
    if rows := [row for row in answer if row["criterion"].startswith("kd-")]:
        return rows
    why = [note for note in answer.notes if "KD-cavitation chart" in note]
    reason = " ".join(why).removeprefix("The KD-cavitation chart is left out. ")
    raise OutOfRangeError(f"This duty cannot be marked. {reason} The burrill chart takes any propeller.")


def _mark(axes: Axes, row: Row) -> tuple[str, str]:
    sigma, lift = row["cavitation_number"], row["max_lift_coefficient"]
    axes.axhline(lift, color=Colour.DUTY, linewidth=0.6)
    mark(axes, sigma, lift).set_label("duty")
    axes.set_ylim(min(_USUAL_LIFT[0], 0.8 * lift), max(_USUAL_LIFT[1], 1.1 * lift))
    return f"σ {sigma:.4f}", f"lift coefficient {lift:.4f}"


def _working_point(answer: Table, units: str) -> tuple[str, ...]:
    row = next(iter(answer))
    return f"thrust {amount(row['thrust_kn'], 'kN', units)}", f"{rounded(row['rpm'])} rpm", f"KT {row['kt']:.4f}"


def _verdicts(rows: Sequence[Row], symbol: str) -> str:
    """Give the verdict on each line, with where it lies at the duty."""
    words = "{} % line ({} {:.3f}): {}"
    return listed(*(words.format(r["criterion"].partition("-")[2], symbol, r["limit"], r["verdict"]) for r in rows))


def on_the_point(answer: Table) -> list[str]:
    return [note for note in notes_of(answer) if note.startswith(_ON_THE_POINT)]


class _OnPaper(Wording):
    def parameter(self, mention: Parameter) -> str:
        return mention.name.partition("_")[0]


def _remarks_on(answer: Table) -> list[str]:
    return list(map(_OnPaper().spell, on_the_point(answer)))
