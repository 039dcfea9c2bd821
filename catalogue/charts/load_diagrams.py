"""Design charts of a group: efficiency and advance over pitch and a load coefficient that leaves out the diameter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator

from catalogue.charts.subject import DutyPoint
from catalogue.curves.family import Family
from catalogue.curves.labels import DUCTED, cautions
from catalogue.hydro import loads
from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.fitting.chosen import lerbs_fairing
from catalogue.hydro.fitting.fairing import Points
from catalogue.hydro.loads import advance_ratio_for
from catalogue.hydro.openwater import Coefficient
from catalogue.render.figure import (
    Chart,
    Colour,
    caption,
    credit,
    grid,
    is_narrow,
    legend,
    line_style,
    logarithmic,
    new_figure,
)
from catalogue.render.label_placement import label_line, mark
from catalogue.render.lettering import listed, rounded
from catalogue.units import BRITISH_KNOT, FOOT, HORSEPOWER, KNOT, METRIC_HORSEPOWER
from catalogue.vocabulary import CURVE_BASES

_PITCHES, _LOADS = 91, 200
_JUMP = 0.08
"""An optimum that moves by this share of the pitch range from one load to the next has gone over to another ridge."""

FRESH_WATER = 1000.0
"""This is in kg/m³. Taylor's coefficients leave the density out, so they hold for one."""
_ROOM = 2.5
"""A duty's load is kept this many times inside the ends of the chart."""
_NEAR_THE_BEST = 0.1
"""Where too fine a pitch loses more of the best efficiency, the lines crowd, and only every tenth of η is drawn."""
_OWN_CURVE = "The mark is from the {} curve at its own pitch, so its figures may differ from the lines."
_INSIDE = "The optimum is drawn where it lies inside the pitch range."

_METRIC = "PS (735.5 W), VA in British knots (1853.2 m an hour), D in m"
_IMPERIAL = "hp (550 ft·lbf/s, 745.7 W), VA in knots (1852 m an hour), D in feet (0.3048 m)"


@dataclass(frozen=True)
class LoadScale:
    """The load is the `coefficient` over a `power` of J, and usually within `loads`.

    A Taylor chart draws `load_constant` times its root, and `advance_constant` over J.
    """

    coefficient: Coefficient
    power: int
    loads: tuple[float, float]
    name: str
    label: str
    advance_label: str = "$J$"
    load_constant: float | None = None
    advance_constant: float | None = None
    remark: str = ""

    def abscissa(self, load: Real) -> Array:
        return np.asarray(load if self.load_constant is None else self.load_constant * np.sqrt(load))

    def advance(self, j: Real) -> Array:
        return np.asarray(j if self.advance_constant is None else self.advance_constant / j)

    def load_of(self, point: DutyPoint) -> float:
        return float(point.row[self.coefficient] / point.row["j"] ** self.power)

    def taking_in(self, points: Iterable[DutyPoint]) -> tuple[float, float]:
        """Return the ends of a chart that has room for these points."""
        (low, high), marked = self.loads, list(map(self.load_of, points))
        return min([low, *(load / _ROOM for load in marked)]), max([high, *(load * _ROOM for load in marked)])


@dataclass(frozen=True)
class _TaylorUnits:
    """The units of a Taylor chart, each with its size in SI."""

    horsepower: float
    knot: float
    length: float
    symbol: str
    in_words: str


_TAYLOR_UNITS = {
    "metric": _TaylorUnits(METRIC_HORSEPOWER, BRITISH_KNOT, 1.0, "m", _METRIC),
    "imperial": _TaylorUnits(HORSEPOWER, KNOT, FOOT, "ft", _IMPERIAL),
}


def scale_of(kind: str, units: str) -> LoadScale:
    if kind == "kt-j4":
        return LoadScale("kt", 4, (0.08, 100), "KT/J⁴", "$K_T\\,/\\,J^4$")
    if kind == "kq-j5":
        return LoadScale("kq", 5, (0.015, 30), "KQ/J⁵", "$K_Q\\,/\\,J^5$")
    own, is_of_power = _TAYLOR_UNITS[units], kind == "bp-delta"
    constant_of = loads.taylor_power_constant if is_of_power else loads.taylor_thrust_constant
    constant, (low, high) = constant_of(FRESH_WATER, own.horsepower, own.knot), (4, 200) if is_of_power else (3, 120)
    letter, meaning = ("P", "delivered power P") if is_of_power else ("U", "thrust power U = T·VA")
    return LoadScale(
        coefficient="kq" if is_of_power else "kt",
        power=5 if is_of_power else 4,
        loads=((low / constant) ** 2, (high / constant) ** 2),
        name=f"B{letter.lower()}",
        label=f"$B_{letter} = N\\,{letter}^{{0.5}}\\,/\\,V_A^{{2.5}}$",
        advance_label=f"$\\delta = N\\,D\\,/\\,V_A$, $D$ in {own.symbol}",
        load_constant=constant,
        advance_constant=loads.taylor_advance_constant(own.knot) / own.length,
        remark=f"N in rpm, {meaning} in {own.in_words}, fresh water.",
    )


@dataclass(frozen=True)
class LoadMap:
    """`j` and `eta` have a row for each pitch and a column for each load, with NaN outside the curves."""

    blades: int
    pitch_basis: str
    basis: str
    sources: Array
    cautions: list[str]
    extended: bool
    pitches: Array
    loads: Array
    j: Array
    eta: Array

    def best(self) -> Array:
        """Return pitch, J and η of the highest efficiency at each load, by a parabola; NaN where that is on an edge."""
        each, top = np.arange(len(self.loads)), np.nan_to_num(self.eta).argmax(axis=0)
        around = np.clip(top, 1, len(self.pitches) - 2) + np.array([[-1], [0], [1]])
        before, at, after = self.eta[around, each]
        shift = np.where(around[1] == top, (before - after) / (2 * (before - 2 * at + after)), np.nan)
        shift[1:][np.abs(np.diff(self.pitches[top])) > _JUMP * np.ptp(self.pitches)] = np.nan
        parts = self.pitches[around], self.j[around, each], self.eta[around, each]
        return np.array([b + shift * (c - a) / 2 + shift**2 * (a - 2 * b + c) / 2 for a, b, c in parts])


def load_map(
    family: Family, area: float, scale: LoadScale, loads: tuple[float, float], *, extended: bool = False
) -> LoadMap:
    # A single test answers at its own pitch alone, which would put a notch in every line that crosses it.
    ranged = [r for r in family.regressions if r.pitch_ratio_max > r.pitch_ratio_min]
    family = replace(family, regressions=ranged or family.regressions)
    pitches, columns = np.linspace(*family.pitch_range, _PITCHES), np.geomspace(*loads, _LOADS)
    ends = np.repeat(family.answer(np.full_like(pitches, area), pitches).curves.j_end, _LOADS)
    pitch, load = (part.ravel() for part in np.meshgrid(pitches, columns, indexing="ij"))
    answer = family.answer(np.full_like(pitch, area), pitch)
    j = advance_ratio_for(answer.curves, scale.coefficient, lightness=1 / load, power=scale.power, highest=ends)
    j = np.where(answer.covered, j, np.nan)
    used = [family.regressions[place] for place in np.unique(answer.leading)]
    warnings = ([DUCTED] if family.is_ducted else []) + cautions(family, bool(family.untested(np.array(area))))
    return LoadMap(
        blades=family.blades,
        pitch_basis=family.conventions.pitch_basis,
        basis=max((r.basis for r in used), key=CURVE_BASES.index),
        sources=np.array([r.source for r in used]),
        cautions=warnings,
        extended=extended,
        pitches=pitches,
        loads=columns,
        j=j.reshape(_PITCHES, _LOADS),
        eta=answer.curves.eta(j).reshape(_PITCHES, _LOADS),
    )


def extended_in_pitch(family: Family, area: float, pitch_range: tuple[float, float]) -> Family:
    """Carry a group with one pitch ratio to others by Lerbs' method, as SSPA did for its six-bladed propeller."""
    pitch = np.array(family.pitch_range[:1])
    answer, own = family.answer(np.array([area]), pitch), family.conventions
    j = np.linspace(answer.curves.j_min.item(), answer.curves.j_end.item(), 20)
    points = Points(j, np.repeat(pitch, len(j)), *answer.curves.at(j))
    solidity = family.blades * family.chord_over_d(np.array(area)).item()
    faired = lerbs_fairing(
        points, blades=family.blades, solidity=solidity, pitch_factor=own.pitch_07_slope or 1.0, pitch_range=pitch_range
    )
    wider = replace(
        family.regressions[answer.leading.item()],
        terms=tuple(faired.terms),
        basis="estimated",
        pitch_ratio_min=pitch_range[0],
        pitch_ratio_max=pitch_range[1],
        j_min=faired.j_range[0],
        j_max=faired.j_range[1],
    )
    return replace(family, regressions=[wider])


def load_diagram(
    title: str, scale: LoadScale, found: LoadMap, citations: Iterable[str], point: DutyPoint | None, units: str
) -> Chart:
    figure = new_figure(title, (11, 7), 4.8)
    axes, x, style = figure.subplots(), scale.abscissa(found.loads), line_style(found.basis)
    axes.plot(x, found.best()[0], color=Colour.INK, linewidth=2.2, linestyle=style, zorder=3, gid="optimum")
    _draw_advance(axes, scale, found)
    _draw_efficiency(axes, x, found)
    grid(axes, scale.label, f"Pitch ratio $P/D$ ({found.pitch_basis})")
    has_curves = x[np.isfinite(found.j).any(axis=0)]
    logarithmic(axes, *(has_curves if has_curves.size > 1 else x)[[0, -1]])
    axes.set_ylim(found.pitches[0], found.pitches[-1])
    axes.yaxis.set_major_locator(MultipleLocator(0.1 if np.ptp(found.pitches) >= 0.3 else 0.02))
    handles = [
        Line2D([], [], color=Colour.EFFICIENCY, label="$\\eta_O$", linewidth=1, linestyle=style),
        Line2D([], [], color=Colour.THRUST, label=scale.advance_label, linewidth=1, linestyle=style),
        Line2D([], [], color=Colour.INK, label="optimum diameter", linewidth=2.2, linestyle=style),
    ]
    remarks = [*found.cautions, scale.remark, _INSIDE]
    if point:
        handles.append(_mark_duty(axes, scale, point, units))
        remarks += [*point.remarks(found.cautions), _on_the_water(scale, point)]
        if point.row["basis"] != found.basis:
            remarks.append(_OWN_CURVE.format(point.row["basis"]))
    legend(axes, handles)
    credit(figure, [found.basis, *([point.row["basis"]] if point else [])], citations, *remarks)
    return figure


def optimum_diagram(
    title: str,
    scale: LoadScale,
    maps: Sequence[LoadMap],
    citations: Iterable[str],
    points: Mapping[int, DutyPoint],
    units: str,
) -> Chart:
    """Draw efficiency, J and pitch of the best diameter for each blade number, by which the `points` go too."""
    figure = new_figure(title, (9, 9), 7.2)
    panels, shown, figures, remarks = figure.subplots(3, 1, sharex=True), [], [], [_INSIDE]
    for colour, found in zip(Colour.PALETTE * 2, maps, strict=False):
        pitch, j, eta = found.best()
        label = f"Z = {found.blades}" + (", extended in pitch by Lerbs' method" if found.extended else "")
        for axes, values in zip(panels, (eta, j, pitch), strict=True):
            axes.plot(found.loads, values, line_style(found.basis), color=colour, label=label)
        shown += found.loads[np.isfinite(pitch)].tolist()
        if point := points.get(found.blades):
            shown.append(load := scale.load_of(point))
            for axes, name in zip(panels, ("eta", "j", "pitch_ratio"), strict=True):
                mark(axes, load, point.row[name], colour=colour)
            bands = f", {listed(*point.coefficients)}" if point.row["kt_uncertainty"] is not None else ""
            figures.append(f"Z = {found.blades}: {point.figures(units, f'{scale.name} {rounded(load)}')}{bands}")
            remarks += [f"Z = {found.blades}: {caution}" for caution in point.cautions_beyond(found.cautions)]
    for axes, label in zip(panels, ("$\\eta_O$", "$J$", f"$P/D$ ({maps[0].pitch_basis})"), strict=True):
        grid(axes, scale.label if axes is panels[-1] else "", label)
        axes.autoscale_view(scalex=False)
    logarithmic(panels[-1], min(shown or scale.loads) / 1.3, max(shown or scale.loads) * 1.3)
    legend(panels[0])
    if point := next(iter(points.values()), None):
        caption(panels[-1], f"{point.how}:", *figures)
        remarks += point.remarks(point.cautions)
    cautions = dict.fromkeys(caution for found in maps for caution in found.cautions)
    credit(figure, [found.basis for found in maps], citations, *cautions, *remarks)
    return figure


def _mark_duty(axes: Axes, scale: LoadScale, point: DutyPoint, units: str) -> Line2D:
    x = scale.abscissa(scale.load_of(point)).item()
    axes.axvline(x, color=Colour.DUTY, linewidth=0.8)
    marked = mark(axes, x, point.row["pitch_ratio"])
    marked.set_label("duty")
    # A single test may lie outside the range of the group's curves.
    axes.set(xlim=_around(axes.get_xlim(), x), ylim=_around(axes.get_ylim(), point.row["pitch_ratio"]))
    delta = f"δ {rounded(scale.advance(point.row['j']).item())}" if scale.advance_constant else ""
    caption(axes, f"{point.how}: {point.figures(units, f'{scale.name} {rounded(x)}', delta)}", point.forces(units))
    return marked


def _around(limits: tuple[float, float], value: float) -> tuple[float, float]:
    return min(limits[0], value), max(limits[1], value)


def _on_the_water(scale: LoadScale, point: DutyPoint) -> str:
    share = FRESH_WATER / point.demand.water.density
    power = "power" if scale.coefficient == "kq" else "thrust"
    reduced = f"In {scale.name}, the duty's {power} is multiplied by {share:.4f} to bring it to {FRESH_WATER:g} kg/m³."
    return reduced if scale.load_constant else ""


def _draw_advance(axes: Axes, scale: LoadScale, found: LoadMap) -> None:
    advance, x = scale.advance(found.j), scale.abscissa(found.loads)
    twentieths = np.arange(0.05, 5, 0.05)
    round_j = twentieths[1::2] if is_narrow() else twentieths
    levels = _round_deltas() if scale.advance_constant else round_j
    for level, line in _contours(axes, x, found, advance, levels, Colour.THRUST):
        label_line(axes, line, f"{level:.4g}" if scale.advance_constant else f"{level:.2f}", 0.88)


def _round_deltas() -> Array:
    """The levels are a tenth apart at most, or on a narrow screen a quarter."""
    ranges = ((1, 2, 0.2), (2, 5, 0.5), (5, 10, 1)) if is_narrow() else ((1, 2, 0.1), (2, 5, 0.2), (5, 10, 0.5))
    decade = np.concatenate([np.arange(start, end - step / 2, step) for start, end, step in ranges])
    return np.outer([1, 10, 100, 1000], decade).ravel()


def _draw_efficiency(axes: Axes, x: Array, found: LoadMap) -> None:
    hundredths = np.arange(10, 95, 5 if is_narrow() else 2)
    known = np.nan_to_num(found.eta)
    is_coarser = found.pitches[:, None] >= found.pitches[known.argmax(axis=0)]
    is_near = is_coarser | (known >= known.max(axis=0) - _NEAR_THE_BEST)
    tenths, between = hundredths[hundredths % 10 == 0] / 100, hundredths[hundredths % 10 > 0] / 100
    for levels, eta, width in ((tenths, found.eta, 1.2), (between, np.where(is_near, found.eta, np.nan), 0.7)):
        for level, line in reversed(_contours(axes, x, found, eta, levels, Colour.EFFICIENCY)):
            line.set_linewidth(width)
            label_line(axes, line, f"{level:.2f}", 0.7)


def _contours(
    axes: Axes, x: Array, found: LoadMap, values: Array, levels: Array, colour: str
) -> list[tuple[float, Line2D]]:
    """Draw contours as plain lines, which labels can follow and avoid. Each runs towards the higher pitch."""
    if not np.isfinite(values).any():
        return []
    levels = levels[(levels > np.nanmin(values)) & (levels < np.nanmax(values))]
    if not levels.size:
        return []
    traced = axes.contour(x, found.pitches, values, levels)
    traced.remove()
    lines = []
    for level, pieces in zip(levels, traced.allsegs, strict=True):
        for piece in (piece for piece in pieces if len(piece) > 5):
            upward = piece if piece[0, 1] <= piece[-1, 1] else piece[::-1]
            (line,) = axes.plot(*upward.T, line_style(found.basis), color=colour, linewidth=0.8, gid=f"{level:.4g}")
            lines.append((float(level), line))
    return lines
