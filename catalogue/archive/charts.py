"""The diagrams of tests that are imported or only tried: their points, curves and bands."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from sqlalchemy import Connection

from catalogue.archive.entries import Outcome
from catalogue.archive.trial import THIS_TEST, Trial
from catalogue.curves.charts import FINE_STEP, draw_open_water, quantities_of
from catalogue.curves.request import Choice
from catalogue.curves.subject import resolve
from catalogue.curves.tabulation import curve, whole_curve
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.lookup.browse import citations, part_of, points_of_test
from catalogue.lookup.charts import MOST_POINTS, comparison_diagram
from catalogue.messages import joined, notes_of, say
from catalogue.render.figure import Chart, Colour, credit, is_narrow, long_legend, new_figure, panel_title
from catalogue.render.lettering import describe

MOST_PANELS = 12
_SOURCE = "a visitor's test, which is not in the catalogue"


def import_diagram(connection: Connection, outcomes: Sequence[Outcome]) -> Chart:
    """Draw a panel for each test, or of many tests for those that their curves fit worst."""
    tests = [outcome for outcome in outcomes if outcome.part == "points" and outcome.status != "removed"]
    if not tests:
        raise InputError(say("`plot` draws open-water tests, and this import has none. Nothing was imported."))
    shown = tests if len(tests) <= MOST_PANELS else sorted(tests, key=lambda test: -(test.kt_rms or 0))[:MOST_PANELS]
    columns = 1 if len(shown) == 1 or is_narrow() else 2 if len(shown) <= 4 else 3
    lines = -(-len(shown) // columns)
    worst = f"The {len(shown)} of {len(tests):,} tests with the largest residuals"
    title = "Imported tests" if shown is tests else worst
    figure = new_figure(title, (9, 6) if len(shown) == 1 else (5.5 * columns, 4 * lines + 0.8), 3.4 * lines + 0.8)
    sources, remarks = [], []
    for place, test in enumerate(shown, start=1):
        points = points_of_test(connection, test.name, test.label or "", most=MOST_POINTS)
        pitch, variants = float(points["pitch_ratio"][0]), part_of(connection, test.name, "curves")["variant"]
        # A published test has a curve of its own name or none; the company's always has one.
        choice = Choice(
            name=test.name, pitch_ratio=pitch, variant=test.label if test.label in variants.tolist() else None
        )
        fitted = curve(resolve(connection, choice), None, step=FINE_STEP)
        axes = figure.add_subplot(lines, columns, place)
        remarks += draw_open_water(axes, [fitted], points)
        panel_title(axes, f"{test.name}, {test.label}")
        sources.append(points["source"][0])
    credit(figure, ["fitted", "measured (circles)"], citations(connection, np.array(sources)), *dict.fromkeys(remarks))
    return figure


def fit_diagram(trial: Trial) -> Chart:
    (summary,) = trial.summary
    figure = new_figure(f"{THIS_TEST}: {describe(summary)}")
    axes = figure.subplots()
    remarks = draw_open_water(axes, [whole_curve(trial, FINE_STEP)], trial.points)
    credit(figure, ["fitted", "measured (circles)"], [_SOURCE], *remarks, *_mark_suspects(axes, trial))
    return figure


def overlay_diagram(trial: Trial) -> Chart:
    if not len(trial.comparison):
        raise OutOfRangeError(joined("\n", notes_of(trial.comparison)))
    (summary,) = trial.summary
    title = f"{THIS_TEST} among the series: {describe(summary)}"
    figure = comparison_diagram(title, trial.comparison, [*trial._citations, _SOURCE])
    fitted = whole_curve(trial, FINE_STEP)
    used = trial.points.take(np.isfinite(trial.points["kt_residual"]) | np.isfinite(trial.points["kq_residual"]))
    for axes, quantity in zip(figure.axes, quantities_of(trial.comparison), strict=True):
        values, measured = (quantity.factor * rows[quantity.key].astype(float) for rows in (fitted, used))
        label = f"{THIS_TEST.lower()} (fitted; circles measured)"
        axes.plot(fitted["j"], values, color=Colour.DUTY, linewidth=2.0, zorder=5, label=label, gid="test")
        axes.plot(used["j"], measured, "o", color=Colour.DUTY, markersize=4, fillstyle="none", zorder=5)
        _widen(axes, fitted["j"], values)
    # The legend was made before the test was drawn.
    figure.legends.clear()
    long_legend(figure.axes[0])
    return figure


def _widen(axes: Axes, j: Array, values: Array) -> None:
    """Take in the test's curve, since the limits were set for the series alone."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set_xlim(left, max(right, 1.03 * j.max()))
    lowest, highest = 1.05 * float(np.nanmin(values)), 1.05 * float(np.nanmax(values))
    axes.set_ylim(min(bottom, lowest) if bottom < 0 else bottom, max(top, highest))


def _mark_suspects(axes: Axes, trial: Trial) -> list[str]:
    """Mark outliers and points left out, and return the remarks that explain the marks."""
    points, j, red = trial.points, trial.points["j"], Colour.DUTY
    has_outliers = has_left_out = False
    for quantity in quantities_of(trial):
        if quantity.key == "eta":
            continue
        values = quantity.factor * points[quantity.key].astype(float)
        outliers = points[f"{quantity.key}_outlier"]
        left_out = np.isfinite(values) & np.isnan(points[f"{quantity.key}_residual"])
        axes.plot(j[outliers], values[outliers], "D", color=red, markersize=10, fillstyle="none", gid="outliers")
        axes.plot(j[left_out], values[left_out], "x", color=red, markersize=7, gid="left-out")
        has_outliers, has_left_out = has_outliers or any(outliers), has_left_out or any(left_out)
    on_outliers = "Red diamonds: outliers, still in the fit." if has_outliers else ""
    return [on_outliers, "Red crosses: left out of the fit." if has_left_out else ""]
