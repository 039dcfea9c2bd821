"""Labels inside the axes. They are placed as the chart is drawn, when its size is known, and never overlap."""

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.render.figure import Colour, small
from catalogue.render.lettering import POINTS

Sides = tuple[tuple[int, int], ...]
"""A label may stand on these sides of its point, best first: to the right or left, and above or below."""
ABOVE_LEFT, BELOW_RIGHT = ((-1, 1),), ((1, -1),)
AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_CELL, _GAP, _MARK = 3.0, 1.5, 7.0
"""These are in points: the grain in which lines are looked for, and the room around a label and a duty's mark."""
_PROBES = np.stack(np.meshgrid(np.linspace(-0.5, 0.5, 9), np.linspace(-0.5, 0.5, 3)), axis=-1).reshape(-1, 2)
_DETOUR = 12.0
"""A label goes the whole length of its line from the wanted place to avoid so many probes that hit other lines."""


@dataclass(frozen=True)
class _Label:
    """A label on a `line`, near a `share` of its length; or with `sides`, `distance` points from its one point."""

    text: Annotation
    line: Line2D
    share: float = 0.5
    sides: Sides = ()
    distance: float = 3.0


@dataclass(frozen=True)
class _Places:
    """The places where a label might go, in points on the page. Each has an anchor, an offset, an angle and a cost."""

    anchors: Array
    offsets: Array
    angles: Array
    costs: Array


def label_line(axes: Axes, line: Line2D, text: str, share: float = 0.5) -> None:
    """Put a label on the line and along it."""
    _Placer.of(axes).labels.append(_Label(_annotation(axes, text, line), line, share))


def label_point(axes: Axes, point: Line2D, text: str, sides: Sides) -> None:
    _Placer.of(axes).labels.append(_Label(_annotation(axes, text, point), point, sides=sides))


def mark(axes: Axes, x: float, y: float, text: str = "", colour: str = Colour.DUTY) -> Line2D:
    """Mark a duty's point. No label covers it, and its own is placed first."""
    look = {"color": colour, "markeredgecolor": "white", "markeredgewidth": 1.0, "markersize": 8}
    point = Line2D([x], [y], marker="o", linestyle="", zorder=6, clip_on=False, gid="duty", **look)  # type: ignore[arg-type]
    axes.add_line(point)
    placer = _Placer.of(axes)
    placer.marks.append(point)
    if text:
        placer.labels.insert(0, _Label(_annotation(axes, text, point), point, sides=AROUND, distance=_MARK + 2 * _GAP))
    return point


def _annotation(axes: Axes, text: str, line: Line2D) -> Annotation:
    return axes.annotate(
        text,
        tuple(np.asarray(line.get_xydata())[0]),
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        color=line.get_color(),
        fontsize=small(),
        bbox={"facecolor": "white", "alpha": 0.9, "linewidth": 0, "pad": 0.5},
        annotation_clip=False,
        in_layout=False,
        zorder=5,
    )


class _Placer(Artist):
    """Drawn before the labels, it moves each to its best free place, or hides one that has none."""

    zorder = 0

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self._panel = axes
        self.labels: list[_Label] = []
        self.marks: list[Line2D] = []
        self.set_in_layout(False)

    @classmethod
    def of(cls, axes: Axes) -> "_Placer":
        if (placer := next((artist for artist in axes.artists if isinstance(artist, cls)), None)) is None:
            axes.add_artist(placer := cls(axes))
        return placer

    def draw(self, renderer: RendererBase) -> None:
        to_points = POINTS / self._panel.figure.dpi
        frame = self._panel.bbox.get_points() * to_points
        traces = {line: _trace(line, to_points, frame) for line in self._panel.lines}
        ink = _Ink(frame, traces)
        centres = [traces[point][0] for point in self.marks if len(traces[point])]
        taken = np.array([[centre - _MARK, centre + _MARK] for centre in centres]).reshape(-1, 2, 2)
        for label in self.labels:
            label.text.set(visible=True, rotation=0)
            size = np.array(label.text.get_window_extent(renderer).size) * to_points
            places = (
                _beside(label, traces[label.line], size) if label.sides else _along(label, traces[label.line], size)
            )
            boxes = _boxes(places, size)
            if not (free := _free(boxes, frame, taken)).any():
                label.text.set_visible(False)
                continue
            best = np.argmin(np.where(free, places.costs + ink.under(places, size, but=label.line), np.inf))
            label.text.xy = tuple(self._panel.transData.inverted().transform(places.anchors[best] / to_points))
            label.text.set(position=tuple(places.offsets[best]), rotation=np.degrees(places.angles[best]))
            taken = np.concatenate([taken, boxes[None, best]])


class _Ink:
    """The number of lines that run through each cell of the axes."""

    def __init__(self, frame: Array, traces: dict[Line2D, Array]) -> None:
        self._corner, self._shape = frame[0], ((frame[1] - frame[0]) // _CELL).astype(int) + 1
        self._cells = {line: np.unique(self._cell_of(trace)) for line, trace in traces.items()}
        self._counts = np.bincount(np.concatenate(list(self._cells.values())), minlength=self._shape.prod())

    def under(self, places: _Places, size: Array, but: Line2D) -> Array:
        along, across = (_PROBES * size).T[:, None, :]
        cos, sin = np.cos(places.angles)[:, None], np.sin(places.angles)[:, None]
        turned = np.stack([along * cos - across * sin, along * sin + across * cos], axis=-1)
        cells = self._cell_of((places.anchors + places.offsets)[:, None] + turned)
        return np.asarray((self._counts[cells] - np.isin(cells, self._cells[but])).sum(axis=1))

    def _cell_of(self, points: Array) -> Index:
        place = np.clip((points - self._corner) // _CELL, 0, self._shape - 1).astype(int)
        return np.asarray(place[..., 0] * self._shape[1] + place[..., 1])


def _trace(line: Line2D, to_points: float, frame: Array) -> Array:
    """Return what shows of a line, as points on the page half a cell apart; or its markers."""
    points = line.get_transform().transform(np.asarray(line.get_xydata())) * to_points
    points = points[np.isfinite(points).all(axis=1)]
    if line.get_linestyle() != "None" and len(points) > 1:
        run = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        even = np.linspace(0, run[-1], int(min(2 * run[-1] / _CELL, 5000)) + 2)
        points = np.column_stack([np.interp(even, run, part) for part in points.T])
    return np.asarray(points[((points >= frame[0] - 1) & (points <= frame[1] + 1)).all(axis=1)])


def _along(label: _Label, trace: Array, size: Array) -> _Places:
    reach = int(size[0] / _CELL) + 1
    middles = np.arange(reach, len(trace) - reach, 2)
    chords = trace[middles + reach] - trace[middles - reach]
    upright = (np.arctan2(chords[:, 1], chords[:, 0]) + np.pi / 2) % np.pi - np.pi / 2
    bend = np.hypot(*(trace[middles + reach] - chords / 2 - trace[middles]).T)
    costs = _DETOUR * np.abs(middles / max(len(trace), 1) - label.share) + bend
    return _Places(trace[middles], np.zeros_like(chords), upright, costs)


def _beside(label: _Label, trace: Array, size: Array) -> _Places:
    """A point that is off the chart has no places."""
    sides = np.array(label.sides if len(trace) else ()).reshape(-1, 2)
    anchors = np.repeat(trace[:1], len(sides), axis=0)
    return _Places(anchors, sides * (size / 2 + label.distance), np.zeros(len(sides)), np.arange(len(sides)) / 10)


def _boxes(places: _Places, size: Array) -> Array:
    """Return the labels' bounds by place, corner and axis."""
    cos, sin = np.abs(np.cos(places.angles)), np.abs(np.sin(places.angles))
    half = np.column_stack([size[0] * cos + size[1] * sin, size[0] * sin + size[1] * cos]) / 2 + _GAP
    centres = places.anchors + places.offsets
    return np.stack([centres - half, centres + half], axis=1)


def _free(boxes: Array, frame: Array, taken: Array) -> Mask:
    inside = ((boxes[:, 0] >= frame[0]) & (boxes[:, 1] <= frame[1])).all(axis=1)
    overlaps = ((boxes[:, None, 0] < taken[:, 1]) & (boxes[:, None, 1] > taken[:, 0])).all(axis=2)
    return np.asarray(inside & ~np.any(overlaps, axis=1))
