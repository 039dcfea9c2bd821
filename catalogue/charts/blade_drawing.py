"""A blade drawing: the expanded outline with its sections, the projected outline, and the pitch."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from catalogue.charts.figure import INK, THRUST, credit, grid, new_figure
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.sections import STATIONS


def blade_diagram(title: str, blade: Blade, basis: str, citations: Iterable[str], remark: str = "") -> Figure:
    figure = new_figure(title, (12, 5.6))
    projected, expanded, pitch = figure.subplots(1, 3, width_ratios=[3, 3, 1.4])
    x = 1 - np.linspace(np.sqrt(1 - blade.hub_ratio), 0, 120) ** 2
    whole = blade.at(x)
    edges = 2 * (whole.mid_chord + np.array([[-0.5], [0.5]]) * whole.chord)
    along, radius = np.concatenate([edges[0], edges[1][::-1]]), np.concatenate([x, x[::-1]])

    expanded.plot(along, radius, color=INK, linewidth=1.3)
    sections = blade.at(np.arange(np.ceil(10 * blade.hub_ratio - 1e-6), 10) / 10)
    for place, r in enumerate(sections.r_over_r):
        stations = 2 * (sections.mid_chord[place] + (STATIONS - 0.5) * sections.chord[place])
        middle = r + 2 * sections.chord[place] * sections.camber[place]
        half = sections.thickness[place] * sections.thickness_form[place]
        expanded.fill_between(stations, middle - half, middle + half, color=THRUST, alpha=0.55, linewidth=0.5)
    expanded.axvline(0, color=INK, linewidth=0.5)
    grid(expanded, "Along the chord, over $R$; leading edge to the left", "$r/R$")
    expanded.set(title="Expanded outline and sections", aspect="equal", ylim=(0, 1.05))

    angle = along / np.hypot(radius, np.concatenate([whole.pitch, whole.pitch[::-1]]) / np.pi)
    for turn in 2 * np.pi * np.arange(blade.blades) / blade.blades:
        projected.fill(
            radius * np.sin(angle + turn), radius * np.cos(angle + turn), facecolor=THRUST + "30", edgecolor=INK
        )
    circle = np.linspace(0, 2 * np.pi, 120)
    projected.fill(
        blade.hub_ratio * np.sin(circle), blade.hub_ratio * np.cos(circle), facecolor="#dddddd", edgecolor=INK
    )
    projected.plot(np.sin(circle), np.cos(circle), color="#999999", linewidth=0.6)
    projected.set(title="Projected, turning anticlockwise", aspect="equal")
    projected.axis("off")

    pitch.plot(whole.pitch, x, color=INK)
    grid(pitch, "$P/D$", "")
    pitch.set(title="Pitch", ylim=(0, 1.05), xlim=(0, 1.15 * whole.pitch.max()))
    credit(figure, [basis], citations, remark)
    return figure
