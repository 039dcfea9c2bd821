"""The charts of a propeller at work: its demand over the engine's envelope, and its pull against speed."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from sqlalchemy import Connection

from catalogue.columns import measure_of, with_unit
from catalogue.errors import InputError
from catalogue.hydro.arrays import Array
from catalogue.lookup.browse import citations
from catalogue.messages import say
from catalogue.render.figure import Chart, Colour, credit, grid, is_narrow, legend, line_style, long_legend, new_figure
from catalogue.render.label_placement import ABOVE_LEFT, BELOW_RIGHT, Sides, label_point
from catalogue.render.lettering import describe, propeller_name, stated_diameter, with_band
from catalogue.ship.engine import Engine
from catalogue.ship.operate import DemandLine, Operation, operate
from catalogue.table import Row, Table
from catalogue.units import TONNE_FORCE

_LIMITS = {
    "engine-torque": ("torque limit", Colour.TORQUE),
    "engine-power": ("power limit", Colour.NOZZLE),
    "engine-rpm": ("rpm limit", Colour.PALETTE[4]),
}
"""These are the words and the colour for each limit that the columns `binds` and `exceeds` name."""
_OVERLOAD = 1.5
"""The demand is followed up to so many times the power of the engine or of the rows, whichever is more."""
_MOST_NAMED, _MOST_BARS, _FINE_ROWS = 3, 25, 121
_SECOND_AXIS = 34
"""The axis of the propeller's revolutions is so many points high, with its label."""
_TONNE = TONNE_FORCE / 1e3
_ONE_POINT = say(
    "One working point gives no line to draw. Give a range of `speed_m_s` or `rpm`, a `resistance` of several speeds, "
    "or `engine_power_kw` and `engine_rpm`."
)
_ONE_SPEED = say(
    "The pull at one speed gives no line to draw. Give a range of `speed_m_s`, or `resistance` in its place to go from "
    "the bollard to free running."
)


@dataclass(frozen=True)
class _Shaft:
    """Revolutions and power at the engine's flange, or without an engine at the propeller."""

    engine: Engine | None

    @property
    def gear_ratio(self) -> float:
        return self.engine.gear_ratio if self.engine else 1.0

    @property
    def rpm_label(self) -> str:
        is_the_engines = self.engine and (self.engine.revolutions or self.gear_ratio != 1)
        return "Engine revolutions, rpm" if is_the_engines else "Propeller revolutions, rpm"

    @property
    def power_label(self) -> str:
        return "Brake power, kW" if self.engine else "Delivered power, kW"

    def rpm(self, at_the_propeller: Array) -> Array:
        return at_the_propeller * self.gear_ratio

    def power(self, delivered: Array) -> Array:
        return delivered / (self.engine.efficiency if self.engine else 1.0)


def plot_operation(connection: Connection, answer: Operation, units: str) -> Chart:
    require_a_line(answer)
    first = next(iter(answer))
    name, size = propeller_name(first), stated_diameter(first, units)
    title = f"{name}{' towing' if answer.towing else ''}: {size}, {describe(first | {'reynolds': None})}"
    scale = "The curves are at model scale." if first["scaling"] == "none" else "The curves are scaled to the ship."
    on_every_row = first["caution"] if (answer["caution"] == first["caution"]).all() else None
    draw = _towing_diagram if answer.towing else _engine_diagram
    sources = citations(connection, answer["source"])
    has_a_line_of_its_own = not answer.towing and answer.demands
    line = answer if has_a_line_of_its_own else _finer(connection, answer)
    return draw(title, answer, line, sources, scale, textwrap.shorten(on_every_row or "", 200), units=units)


def require_a_line(answer: Operation) -> None:
    """Refuse what `plot_operation` would, without drawing anything."""
    if answer.towing:
        if np.unique(answer["speed_kn"][np.isfinite(answer["pull_kn"])]).size < 2:
            raise InputError(_ONE_SPEED)
    elif not len(rows := _driven_ahead(answer)):
        raise InputError(say("The chart is of a propeller that is driven ahead. Give an `rpm` or `power_kw` above 0."))
    elif len(rows) == 1 and not _demands(answer) and not (answer.engine and answer.engine.limits):
        raise InputError(_ONE_POINT)


def _finer(connection: Connection, answer: Operation) -> Operation:
    """Ask the same question over its one range, in steps fine enough to draw a line through."""
    duty = answer.request.duty
    ranges = [name for name, values in vars(duty).items() if np.size(values) > 1]
    if answer.towing and not ranges:
        ranges = ["speed_m_s"]
    if len(ranges) != 1 or not 2 <= len(answer) < _FINE_ROWS:
        return answer
    given = answer[ranges[0]]
    steps: dict[str, Any] = {ranges[0]: np.union1d(np.linspace(np.nanmin(given), np.nanmax(given), _FINE_ROWS), given)}
    return operate(connection, replace(answer.request, duty=replace(duty, **steps)))


def _engine_diagram(
    title: str, answer: Operation, fine: Operation, citations: Iterable[str], *remarks: str, units: str
) -> Chart:
    """Without a resistance table, the line of demand runs through the rows of `fine`."""
    figure, shaft, rows = new_figure(title, (9, 6.5), 4.8), _Shaft(answer.engine), _driven_ahead(answer)
    axes, demands = figure.subplots(), _demands(answer)
    along = _driven_ahead(fine)
    own = DemandLine("demand", along["speed_kn"], shaft.rpm(along["rpm"]), shaft.power(along["power_kw"]))
    lines = demands or ([own] if len(along) > 1 else [])
    grid(axes, shaft.rpm_label, shaft.power_label)
    _frame(axes, own, lines, answer.engine)
    if shaft.gear_ratio != 1:
        scales = (lambda rpm: np.divide(rpm, shaft.gear_ratio), lambda rpm: np.multiply(rpm, shaft.gear_ratio))
        axes.secondary_xaxis("top", functions=scales).set_xlabel("Propeller revolutions, rpm")
    if units == "imperial":
        _imperial_scale(axes, "power_kw")
    if answer.engine:
        _envelope(axes, answer.engine, units)
    looks = (Colour.THRUST, ABOVE_LEFT), (Colour.EFFICIENCY, BELOW_RIGHT)
    for line, (colour, side) in zip(reversed(lines), looks, strict=False):
        label = line.name if np.ptp(line.knots) else f"{line.name} at {line.knots[0]:.4g} kn"
        axes.plot(line.rpm, line.power, line_style(rows["basis"][0]), color=colour, linewidth=1.6, label=label)
        _label_speeds(axes, line, colour, side)
    has_bands = _mark_rows(axes, rows, shaft, units)
    long_legend(axes, lift=0 if shaft.gear_ratio == 1 else _SECOND_AXIS)
    left_out = len(answer) - len(rows)
    on_rows = f"Not drawn: {left_out:,} of the {len(answer):,} rows, which are empty or not driven ahead."
    on_bands = "Bars: the 95 % band." if has_bands else ""
    credit(figure, rows["basis"], citations, on_bands, on_rows if left_out else "", *remarks)
    return figure


def _driven_ahead(answer: Operation) -> Table:
    return answer.take(((answer["rpm"] > 0) & (answer["power_kw"] > 0)).ravel())


def _demands(answer: Operation) -> list[DemandLine]:
    shaft = _Shaft(answer.engine)
    return [
        line._replace(rpm=shaft.rpm(line.rpm), power=shaft.power(line.power))
        for line in answer.demands
        if np.ptp(line.knots) and np.isfinite(line.power).sum() > 1
    ]


def _frame(axes: Axes, own: DemandLine, lines: list[DemandLine], engine: Engine | None) -> None:
    """Frame the rows, the engine's limits and the demand, of which a long table has far more than matters."""
    rpm, power = [own.rpm], [own.power]
    if engine and engine.revolutions:
        rpm.append(60 * engine.revolutions * np.array([0.7, 1]))
    if engine and (engine.power or engine.torque):
        power.append(np.atleast_1d(_most_power(engine, np.concatenate(rpm).max())))
    ceiling = _OVERLOAD * np.concatenate(power).max() if engine and engine.limits else np.inf
    for line in lines:
        rpm.append(line.rpm[line.power <= ceiling])
        power.append(line.power[line.power <= ceiling])
    low, high = np.concatenate(rpm).min(), np.concatenate(rpm).max()
    margin = max(0.1 * (high - low), 0.05 * high)
    axes.set(xlim=(max(low - margin, 0), high + margin), ylim=(0, 1.12 * np.concatenate(power).max()))


def _most_power(engine: Engine, rpm: Array) -> Array:
    """Return the brake power in kW, at the engine's revolutions."""
    return engine.most_power(rpm / 60 / engine.gear_ratio) / engine.efficiency / 1e3


def _envelope(axes: Axes, engine: Engine, units: str) -> None:
    if not engine.limits:
        return
    last = 60 * engine.revolutions if engine.revolutions else axes.get_xlim()[1]
    # The torque line meets the power limit at the knee.
    knee = 60 * engine.power / (2 * np.pi * engine.torque) if engine.power and engine.torque else None
    rpm = np.array([1e-9, min(knee or (last if engine.torque else 1e-9), last), last])
    power = np.minimum(_most_power(engine, rpm), 2 * axes.get_ylim()[1] if not engine.torque else np.inf)
    axes.fill_between(rpm, power, color=Colour.INK, alpha=0.05, linewidth=0)

    def draw(limit: str, x: Array | list[float], y: Array | list[float], amount: str) -> None:
        words, colour = _LIMITS[limit]
        axes.plot(x, y, color=colour, linewidth=2, label=f"{words}, {amount}")

    if engine.torque:
        draw("engine-torque", rpm[:2], power[:2], with_unit("torque_knm", engine.torque / 1e3, units))
    if engine.power and rpm[1] < last * (1 - 1e-9):
        draw("engine-power", rpm[1:], power[1:], with_unit("power_kw", engine.power / 1e3, units))
    elif engine.power:
        axes.axhline(engine.power / 1e3, color=_LIMITS["engine-power"][1], linewidth=0.8, label="power limit")
    if engine.revolutions:
        draw("engine-rpm", [last, last], [0, power[-1]], f"{last:.5g} rpm")
    if engine.power and engine.revolutions:
        rated, across = engine.power / 1e3, np.linspace(*axes.get_xlim(), 60)
        axes.plot(across, rated * (across / last) ** 3, color=Colour.GREY, linewidth=0.6, label="cube law")
        rating = f"rating, {with_unit('power_kw', rated, units)}"
        axes.plot(last, rated, "D", color=Colour.INK, markerfacecolor="white", markersize=8, label=rating)


def _label_speeds(axes: Axes, line: DemandLine, colour: str, side: Sides) -> None:
    """Label round speeds, wherever there is room."""
    if not np.ptp(line.knots):
        return
    order, to_shares = np.argsort(line.knots), axes.transLimits.transform
    knots, points = line.knots[order], np.column_stack([line.rpm, line.power])[order]
    seen = knots[(np.abs(to_shares(points) - 0.5) <= 0.5).all(axis=1)]
    if seen.size < 2:
        return
    speeds = np.asarray(MaxNLocator(7 if is_narrow() else 13, steps=[1, 2, 5, 10]).tick_values(seen[0], seen[-1]))
    for speed in speeds[(speeds >= seen[0] - 1e-6) & (speeds <= seen[-1] + 1e-6)]:
        (dot,) = axes.plot(*(np.interp(speed, knots, values) for values in points.T), ".", color=colour, markersize=6)
        label_point(axes, dot, f"{speed:g} kn", side)


def _mark_rows(axes: Axes, rows: Table, shaft: _Shaft, units: str) -> bool:
    """Mark the working points, and return whether any has a band."""
    shown = rows.take(slice(None, None, -(-len(rows) // _MOST_BARS)))
    rpm, power = shaft.rpm(shown["rpm"]), shaft.power(shown["power_kw"])
    bands = np.nan_to_num([shaft.rpm(shown["rpm_uncertainty"]), shaft.power(shown["power_kw_uncertainty"])])
    if bands.any():
        axes.errorbar(rpm, power, xerr=bands[0], yerr=bands[1], fmt="none", color=Colour.INK, linewidth=0.8, zorder=3)
    beyond = shown["exceeds"].astype(bool)
    groups = [(~beyond, "working points"), (beyond, "beyond the engine")]
    if len(rows) <= _MOST_NAMED:
        groups = [(np.arange(len(rows)) == at, _named(row, rpm[at], power[at], units)) for at, row in enumerate(shown)]
    for (mine, label), marker in zip(groups, "os^", strict=False):
        if mine.any():
            face = "white" if beyond[mine].all() else Colour.INK
            axes.plot(rpm[mine], power[mine], marker, color=Colour.INK, markerfacecolor=face, label=label, zorder=4)
    return bool(bands.any())


def _named(row: Row, rpm: float, power: float, units: str) -> str:
    speed = with_band(row["speed_kn"], row["speed_kn_uncertainty"], 2)
    _, unit, factor = measure_of("power_kw", units)
    shown = f"{factor * power:.0f}" if factor * power >= 100 else f"{factor * power:.3g}"
    return f"{speed} kn\n{rpm:.0f} rpm, {shown} {unit}" + ("\nbeyond the engine" if row["exceeds"] else "")


def _towing_diagram(
    title: str, answer: Operation, fine: Operation, citations: Iterable[str], *remarks: str, units: str
) -> Chart:
    """The lines run through the rows of `fine`."""
    figure, shaft = new_figure(title, (9, 8.5), 7.2), _Shaft(answer.engine)
    forces, revolutions, power = figure.subplots(3, 1, sharex=True, height_ratios=(3, 1, 1))
    rows = fine.take(np.argsort(fine["speed_kn"].ravel()))
    speed, found = rows["speed_kn"], np.isfinite(rows["pull_kn"])
    style = line_style(rows["basis"][found][0])

    useful = rows["pull_kn"] + rows.columns.get("resistance_kn", 0.0)
    band = rows["thrust_kn_uncertainty"] * useful / np.where(rows["thrust_kn"] > 0, rows["thrust_kn"], np.nan)
    _banded(forces, speed, rows["pull_kn"], band, style, label="pull")
    if answer.demands:
        forces.plot(speed, useful, style, color=Colour.EFFICIENCY, linewidth=1.2, label="useful thrust")
        _resistance(forces, speed, rows["resistance_kn"], answer.demands[0].knots[0])
    _mark_ends(forces, rows, band, units)
    grid(forces, "", "Force on the whole ship, kN")
    forces.set_xlim(speed[0], speed[-1])
    forces.set_ylim(min(0, np.nanmin(rows["pull_kn"])), 1.05 * forces.get_ylim()[1])
    if units == "imperial":
        _imperial_scale(forces, "pull_kn")
        _imperial_scale(power, "power_kw")
    else:
        _second_scale(forces, "tonnes", 1 / _TONNE)
    legend(forces)

    for axes, name, convert, label in (
        (revolutions, "rpm", shaft.rpm, shaft.rpm_label),
        (power, "power_kw", shaft.power, shaft.power_label),
    ):
        values = convert(rows[name])
        _banded(axes, speed, values, convert(rows[f"{name}_uncertainty"]), style)
        grid(axes, "Speed, kn" if axes is power else "", label.replace(" ", "\n", 1))
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0.95 * np.nanmin(values)), max(high, 1.05 * np.nanmax(values)))
    _mark_limits(revolutions, power, rows)

    on_bands = "Shaded along a line: the 95 % band." if np.isfinite(band).any() else ""
    on_hull = "" if answer.demands else "Her own resistance is not taken off."
    empty = np.isnan(answer["pull_kn"])
    on_rows = f"{empty.sum():,} of the {empty.size:,} rows are empty." if empty.any() else ""
    on_shafts = "Revolutions and power are for each shaft."
    credit(figure, rows["basis"][found], citations, on_bands, on_hull, on_rows, on_shafts, *remarks)
    return figure


def _banded(axes: Axes, speed: Array, values: Array, band: Array, style: str, label: str | None = None) -> None:
    axes.plot(speed, values, style, color=Colour.THRUST, linewidth=2 if label else 1.4, label=label)
    axes.fill_between(speed, values - band, values + band, color=Colour.THRUST, alpha=0.13, linewidth=0)


def _resistance(axes: Axes, speed: Array, resistance: Array, first: float) -> None:
    """Draw her resistance, which below the table's `first` speed is assumed."""
    knots = np.union1d(speed, np.clip(first, speed[0], speed[-1]))
    values = np.interp(knots, speed, resistance)
    for mine, style, label in (
        (knots >= first, "-", "her resistance"),
        (knots <= first, ":", f"her resistance, assumed below {first:.3g} kn"),
    ):
        if mine.sum() > 1:
            axes.plot(knots[mine], values[mine], style, color=Colour.GREY, linewidth=1.4, label=label)


def _mark_ends(axes: Axes, rows: Table, band: Array, units: str) -> None:
    speed, pull = rows["speed_kn"], rows["pull_kn"]
    if speed[0] == 0 and np.isfinite(pull[0]):
        _, unit, factor = measure_of("pull_kn", units)
        force, tonnes = (
            with_band(pull[0] / size, band[0] / size, _decimals(pull[0] / size)) for size in (1 / factor, _TONNE)
        )
        label = f"bollard pull {force} {unit}, {tonnes} t"
        axes.plot(0, pull[0], "o", color=Colour.INK, clip_on=False, zorder=4, label=label)
    if speed[-1] > 0 and abs(pull[-1]) < 1e-4 * np.nanmax(pull):
        label = f"free running, {speed[-1]:.2f} kn"
        axes.plot(speed[-1], 0, "s", color=Colour.INK, clip_on=False, zorder=4, label=label)


def _decimals(value: float) -> int:
    """Return the decimals that give three figures."""
    return int(np.clip(2 - np.floor(np.log10(max(abs(value), 1e-4))), 0, 6))


def _mark_limits(upper: Axes, lower: Axes, rows: Table) -> None:
    """Shade each stretch of speed in the colour of the limit that binds there; it ends halfway to the next row."""
    speed = rows["speed_kn"]
    edges = np.concatenate([speed[:1], (speed[:-1] + speed[1:]) / 2, speed[-1:]])
    states = [(row["exceeds"] or row["binds"], bool(row["exceeds"])) for row in rows]
    named = set()
    for (limits, is_beyond), stretch in groupby(range(len(states)), states.__getitem__):
        if not limits:
            continue
        places, each = list(stretch), [_LIMITS[limit] for limit in limits.split(", ")]
        words, colour = (f"the {each[0][0]}", each[0][1]) if len(each) == 1 else ("several limits", Colour.GREY)
        label = f"{'beyond' if is_beyond else 'at'} {words}"
        for axes in (upper, lower):
            span = axes.axvspan(edges[places[0]], edges[places[-1] + 1], label=None if label in named else label)
            span.set(facecolor=(colour, 0.14), edgecolor=(colour, 0.4), hatch="//" if is_beyond else "", linewidth=0)
            named.add(label)
    if named:
        legend(upper)


def _second_scale(axes: Axes, label: str, factor: float) -> None:
    """Add a scale on the right, with the values of the left one times `factor`."""
    scales = (lambda value: np.multiply(value, factor), lambda value: np.divide(value, factor))
    axes.secondary_yaxis("right", functions=scales).set_ylabel(label)


def _imperial_scale(axes: Axes, column: str) -> None:
    _, unit, factor = measure_of(column, "imperial")
    _second_scale(axes, unit, factor)
