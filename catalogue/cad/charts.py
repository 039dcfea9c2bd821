"""A blade drawing: the propeller from aft and from the side, the expanded outline with its sections, and the pitch.

The views are of the points from which the solid is made, where x is forward, y to port and z up.
"""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import MaxNLocator

from catalogue.hydro.arrays import Array
from catalogue.hydro.solid.profiles import Profiles
from catalogue.hydro.solver.blade import STATIONS, Blade
from catalogue.render.figure import Chart, Colour, credit, grid, is_narrow, new_figure, small
from catalogue.vocabulary import HANDS

ASSUMED_HAND = "No hand is given, so right-handed is assumed."
_LEADING, _TRAILING = "leading edge", "trailing edge"
_BLADE, _HUB = (Colour.THRUST, 0.18), "#dddddd"
_ARROW_RADIUS, _ARROW_REACH = 1.1, np.radians(24)
_TOP, _AFT_WIDTH, _PITCH_WIDTH = 1.05, 1.2, 0.4
"""These are measured in radii of the side view."""


def blade_diagram(
    title: str, blade: Blade, basis: str, citations: Iterable[str], *remarks: str, hand: str | None = None
) -> Chart:
    figure = new_figure(title, (13, 5.6), 11.2)
    if is_narrow():
        plan = [["aft", "aft"], ["expanded", "expanded"], ["side", "pitch"]]
        panels = figure.subplot_mosaic(plan, height_ratios=(1.3, 1, 0.9), width_ratios=(1.2, 1))  # type: ignore[arg-type]
    else:
        panels = figure.subplot_mosaic([["aft", "side", "expanded", "pitch"]])
    on_the_hand = draw_outline(panels["aft"], blade, hand=hand)
    _draw_expanded(panels["expanded"], blade, _side_of_the_nose(hand))
    on_the_rake = _draw_side(panels["side"], blade)
    _draw_pitch(panels["pitch"], blade)
    if not is_narrow():
        _to_one_scale(*(panels[name] for name in ("side", "expanded", "pitch")))
    credit(figure, [basis], citations, *on_the_hand, on_the_rake, *remarks)
    return figure


def draw_outline(axes: Axes, blade: Blade, hand: str | None = None) -> list[str]:
    """Draw the propeller as seen from aft, in radii, and return the remarks that go under it."""
    side = _side_of_the_nose(hand)
    edges = [-side * edge[:, 1] + 1j * edge[:, 2] for edge in _edges(blade)]
    turns = np.exp(2j * np.pi * np.arange(blade.blades) / blade.blades)
    for turn in turns:
        leading, trailing = (turn * edge for edge in edges)
        outline = np.concatenate([leading, trailing[::-1]])
        axes.fill(outline.real, outline.imag, facecolor=_BLADE, edgecolor=Colour.INK, linewidth=0.9)
        axes.plot(leading.real, leading.imag, color=Colour.TORQUE, linewidth=2, gid=_LEADING)
    axes.add_patch(Circle((0, 0), blade.hub_ratio, facecolor=_HUB, edgecolor=Colour.INK, linewidth=0.9, zorder=3))
    axes.add_patch(Circle((0, 0), 1, fill=False, edgecolor="#999999", linewidth=0.6))
    _draw_rotation(axes, side)
    axes.set(aspect="equal", xlim=(-1.15, 1.15), ylim=(-1.04, 1.3))
    axes.axis("off")
    sense = "clockwise" if side > 0 else "anticlockwise"
    handed = f"{hand.capitalize()}-handed" if hand else f"{HANDS[0].capitalize()}-handed (assumed)"
    axes.set_title(f"From aft, looking forward\n{handed}", fontsize=small() + 1.5)
    looks = ((Colour.TORQUE, 2.0, _LEADING), (Colour.INK, 0.9, _TRAILING))
    handles = [Line2D([], [], color=colour, linewidth=width, label=words) for colour, width, words in looks]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, fontsize=small(), frameon=False)
    return [*([] if hand else [ASSUMED_HAND]), f"Driving ahead, it turns {sense} as seen from aft."]


def _to_one_scale(side: Axes, expanded: Axes, pitch: Axes) -> None:
    """Make a radius run straight across the three panels. The view from aft stands to their left."""
    widths = [float(np.ptp(axes.get_xlim())) for axes in (side, expanded)]
    pitch.set_box_aspect(_TOP / _PITCH_WIDTH)
    if (plan := side.get_gridspec()) is not None:
        plan.set_width_ratios([_AFT_WIDTH, *widths, _PITCH_WIDTH])


def _side_of_the_nose(hand: str | None) -> int:
    """Return 1 where the upright blade's leading edge is to the right as seen from aft, and else -1."""
    return -1 if hand == "left" else 1


def _radii(blade: Blade) -> Array:
    """The radii lie closer towards the tip, where the outline turns."""
    return np.asarray(1 - np.linspace(np.sqrt(1 - blade.hub_ratio), 0, 120) ** 2)


def _edges(blade: Blade) -> tuple[Array, Array]:
    """Return the leading and the trailing edge of a right-handed blade, in radii, midway between face and back."""
    face, back = np.hsplit(2 * Profiles(blade).points(_radii(blade)), 2)
    return (face[:, 0] + back[:, -1]) / 2, (face[:, -1] + back[:, 0]) / 2


def _draw_rotation(axes: Axes, side: int) -> None:
    angle = side * np.linspace(-_ARROW_REACH, _ARROW_REACH, 40)
    x, y = _ARROW_RADIUS * np.sin(angle), _ARROW_RADIUS * np.cos(angle)
    axes.plot(x[:-2], y[:-2], color=Colour.INK, linewidth=1.2, gid="rotation")
    head = {"arrowstyle": "-|>", "color": Colour.INK, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
    axes.annotate("", (x[-1], y[-1]), (x[-5], y[-5]), arrowprops=head)
    axes.text(0, _ARROW_RADIUS + 0.03, "turning ahead", ha="center", va="bottom", fontsize=small(), color=Colour.INK)


def _draw_expanded(axes: Axes, blade: Blade, side: int) -> None:
    """Draw it the same way round as the upright blade in the view from aft. The sections have their backs upwards."""
    x = _radii(blade)
    whole = blade.at(x)
    leading, trailing = -2 * side * (whole.mid_chord + np.array([[-0.5], [0.5]]) * whole.chord)
    axes.plot(np.append(trailing, leading[-1]), np.append(x, x[-1]), color=Colour.INK, linewidth=0.9)
    axes.plot(leading, x, color=Colour.TORQUE, linewidth=2, gid=_LEADING)
    sections = blade.at(np.arange(np.ceil(10 * blade.hub_ratio - 1e-6), 10) / 10)
    for place, r in enumerate(sections.r_over_r):
        stations = -2 * side * (sections.mid_chord[place] + (STATIONS - 0.5) * sections.chord[place])
        middle = r + 2 * sections.chord[place] * sections.camber[place]
        half = sections.thickness[place] * sections.thickness_form[place]
        axes.fill_between(stations, middle - half, middle + half, color=Colour.THRUST, alpha=0.55, linewidth=0.5)
    axes.axvline(0, color=Colour.GREY, linewidth=0.8, linestyle="-.")
    grid(axes, f"Along the chord, over $R$\nLeading edge to the {'right' if side > 0 else 'left'}", "$r/R$")
    reach = max(0.5, 1.08 * np.abs([leading, trailing]).max())
    axes.set(aspect="equal", xlim=(-reach, reach), ylim=(0, _TOP))
    axes.set_title("Expanded outline and sections", fontsize=small() + 1.5)


def _draw_side(axes: Axes, blade: Blade) -> str:
    """Draw what the turning blade sweeps, which is the same for either hand, and return a remark on the rake."""
    x = _radii(blade)
    forward, rake = 2 * Profiles(blade).points(x)[..., 0], 2 * blade.at(x).rake
    aftmost, foremost = forward.min(axis=1), forward.max(axis=1)
    axes.fill_betweenx(x, aftmost, foremost, facecolor=_BLADE, edgecolor=Colour.INK, linewidth=0.9)
    axes.plot(_edges(blade)[0][:, 0], x, color=Colour.TORQUE, linewidth=2, gid=_LEADING)
    axes.plot(-rake, x, color=Colour.GREY, linewidth=1.1, linestyle="-.", gid="generator line")
    hub = Rectangle((aftmost[0], 0), foremost[0] - aftmost[0], blade.hub_ratio, facecolor=_HUB, edgecolor=Colour.INK)
    axes.add_patch(hub)
    grid(axes, "← aft   $x/R$   forward →", "$r/R$")
    middle, reach = (foremost.max() + aftmost.min()) / 2, max(0.28, 0.56 * (foremost.max() - aftmost.min()))
    axes.set(aspect="equal", xlim=(middle - reach, middle + reach), ylim=(0, _TOP))
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    angle = np.degrees(np.arctan(rake[-1]))
    words = f"Tip rake {abs(angle):.1f}° {'aft' if angle > 0 else 'forward'}" if rake.any() else "No rake"
    axes.set_title(f"From starboard\n{words}", fontsize=small() + 1.5)
    return "The side view is the outline that the blade sweeps. Dash and dot: the generator line."


def _draw_pitch(axes: Axes, blade: Blade) -> None:
    x = _radii(blade)
    pitch = blade.at(x).pitch
    axes.plot(pitch, x, color=Colour.INK)
    grid(axes, "$P/D$", "")
    axes.set(ylim=(0, _TOP), xlim=(0, 1.15 * pitch.max()))
    axes.set_title("Pitch", fontsize=small() + 1.5)
