"""What all charts share: the look at either width, the legend, the caption, the credit, and saving."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from threading import Lock
from typing import Literal

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from catalogue.errors import InputError
from catalogue.messages import keep_notes, printable
from catalogue.render.lettering import POINTS, TIE, fonts_for, plain, width_of, wrapped
from catalogue.store.atomic import replacing

FORMATS = ("png", "svg", "pdf")
NARROW_WIDTH = 4.2
"""This is in inches. Shown 340 px wide, letters of 9 points are 10 px high."""
_MARGIN = 0.15
_LINE, _HANDLE, _BESIDE_HANDLE, _BETWEEN_COLUMNS, _BETWEEN_ROWS = 1.22, 1.7, 0.5, 1.2, 0.3
"""The height of a line of text and the parts of a legend are measured in sizes of the font."""
_MOST_TITLE, _MOST_CREDIT = 300, 2000
_RENDERING = Lock()
_NARROW = ContextVar("narrow", default=False)


class Colour:
    THRUST, TORQUE, EFFICIENCY, NOZZLE = "#1f5f8b", "#b4541a", "#2e7d4f", "#7b4ea3"
    DUTY, INK, GREY = "#c8102e", "#222222", "#666666"
    PALETTE = (THRUST, TORQUE, EFFICIENCY, NOZZLE, "#a8861b", "#b03060", "#4a8f9c")


class Chart(Figure):
    """A figure with `notes`, as a table has them."""

    notes: tuple[str, ...] = ()


@contextmanager
def narrow() -> Iterator[None]:
    """Inside it, every diagram is laid out for the screen of a phone. It may be rendered later."""
    token = _NARROW.set(True)
    try:
        yield
    finally:
        _NARROW.reset(token)


def is_narrow() -> bool:
    return _NARROW.get()


def small() -> float:
    """Return the size of labels and legends, in points."""
    return 9.0 if is_narrow() else 8.0


def new_figure(title: str, size: tuple[float, float] = (9, 6), narrow_height: float = 4.0) -> Chart:
    """The figure grows with the lines of its title, legend, caption and credit, so that the panels keep their size."""
    figure = Chart(figsize=(NARROW_WIDTH, narrow_height) if is_narrow() else size, layout="constrained")
    points = 11 if is_narrow() else 13
    lines = _lines(_shortened(title, _MOST_TITLE), figure.get_figwidth() - _MARGIN, points)
    figure.suptitle("\n".join(lines), fontsize=points, color=Colour.INK)
    _make_room(figure, len(lines) - 1, points)
    return figure


def noted(figure: Chart, *notes: str) -> Chart:
    """Give the figure these notes, each once."""
    keep_notes(figure, dict.fromkeys(filter(None, notes)))
    return figure


def grid(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.minorticks_on()
    axes.grid(which="major", color="#c9c9c9", linewidth=0.6)
    axes.grid(which="minor", color="#ededed", linewidth=0.4)


def logarithmic(axes: Axes, low: float, high: float) -> None:
    """Make the x axis logarithmic, with as many round numbers as there is room for."""
    axes.set(xscale="log", xlim=(low, high))
    per_decade = _width(axes) / np.log10(high / low)
    steps = (1, 1.5, 2, 3, 4, 5, 7) if per_decade > 3.5 else (1, 2, 5) if per_decade > 1.4 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=30))
    axes.xaxis.set_minor_locator(LogLocator(subs=tuple(range(1, 10)), numticks=30))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def line_style(basis: str) -> Literal["-", "--"]:
    return "--" if basis == "estimated" else "-"


def legend(axes: Axes, handles: Sequence[Artist] | None = None, *, lift: float = 0.0) -> None:
    """Put the legend above the axes, where it hides nothing, in as many columns as fit. `lift` is in points."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    size, room = small(), _width(axes)
    handle, gap = (_HANDLE + _BESIDE_HANDLE) * size / POINTS, _BETWEEN_COLUMNS * size / POINTS
    labels = [_legend_lines(str(each.get_label()), room - handle, size) for each in handles]
    widths = np.array([handle + max(width_of(_as_seen(line), size) for line in lines) for lines in labels])

    def fits(columns: int) -> bool:
        return bool(sum(column.max() + gap for column in np.array_split(widths, columns)) - gap <= room)

    columns = next(filter(fits, range(len(labels), 1, -1)), 1)
    axes.legend(
        handles,
        ["\n".join(lines) for lines in labels],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        bbox_transform=axes.transAxes + ScaledTranslation(0, lift / POINTS, axes.figure.dpi_scale_trans),
        ncols=columns,
        fontsize=size,
        frameon=False,
        borderpad=0,
        borderaxespad=0.6,
        handlelength=_HANDLE,
        handletextpad=_BESIDE_HANDLE,
        columnspacing=_BETWEEN_COLUMNS,
        labelspacing=_BETWEEN_ROWS,
    )
    heights = np.array([len(lines) + _BETWEEN_ROWS for lines in labels])
    _make_room(axes.figure, max(column.sum() for column in np.array_split(heights, columns)) - 1, size)


def long_legend(axes: Axes, *, lift: float = 0.0) -> None:
    """Put the legend beside the panels where there is room, and else above these axes."""
    handles, labels = axes.get_legend_handles_labels()
    if is_narrow() or len(handles) > 12:
        legend(axes, handles, lift=lift)
    else:
        broken = ["\n".join(_legend_lines(label, 2.2, small())) for label in labels]
        axes.figure.legend(handles, broken, loc="outside right center", fontsize=small(), frameon=False)


def panel_title(axes: Axes, text: str) -> None:
    """Put a title above the legend of these axes."""
    size, key = small() + 1.5, axes.get_legend()
    lines = _lines(_shortened(text, _MOST_TITLE), _width(axes), size)
    height = key.get_window_extent().height * POINTS / axes.figure.dpi + small() if key else 0.0
    axes.set_title("\n".join(lines), fontsize=size, pad=height + 3)


def caption(axes: Axes, *paragraphs: str) -> None:
    """Write the figures of what is marked under the label of the x axis."""
    size = 9.0 if is_narrow() else 9.5
    lines = [line for paragraph in paragraphs for line in _lines(paragraph, _width(axes), size)]
    text = axes.annotate("\n".join(lines), (0, 0), (0, -7), (axes.transAxes, axes.xaxis.label), "offset points")
    text.set(verticalalignment="top", fontsize=size, color=Colour.INK, gid="caption")
    _make_room(axes.figure, len(lines) + 0.5, size)


def credit(figure: Figure, bases: Iterable[str], citations: Iterable[str], *more: str) -> None:
    """Write the basis, any further remarks that are not empty, and the source under the chart."""
    kinds = [f"{basis} (dashed)" if basis == "estimated" else basis for basis in dict.fromkeys(bases)]
    remarks = _shortened(" ".join(filter(None, more)), _MOST_CREDIT)
    sources = _shortened("; ".join(dict.fromkeys(citations)), _MOST_CREDIT)
    size = 8.5 if is_narrow() else 7.5
    lines = _lines(f"Basis: {', '.join(kinds)}. {remarks} Source: {sources}.", figure.get_figwidth() - _MARGIN, size)
    figure.supxlabel("\n".join(lines), fontsize=size, color="#555555", multialignment="left")
    _make_room(figure, len(lines) - 1, size)


def _lines(text: str, width: float, size: float) -> list[str]:
    tied = TIE.join(map(printable, text.split(TIE)))
    return [plain(line.replace(TIE, " ")) for line in wrapped(tied, width, size)]


def _legend_lines(label: str, width: float, size: float) -> list[str]:
    """A formula cannot be broken."""
    if re.search(r"(?<!\\)\$", label):
        return [label]
    return [line for part in label.split("\n") for line in wrapped(part, width, size)]


def _as_seen(label: str) -> str:
    """Strip a formula to plain letters, which is near enough to measure it by."""
    return re.sub(r"\\[a-z]+", "n", label).translate(dict.fromkeys(map(ord, "$_^{}\\")))


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]} […]"


def _width(axes: Axes) -> float:
    """Return the width in inches. Before the layout is done, it is a little less than it will be."""
    return float(axes.bbox.width / axes.figure.dpi)


def _make_room(figure: object, lines: float, size: float) -> None:
    """A figure that someone else made, such as a sheet of paper, keeps its size."""
    if isinstance(figure, Chart):
        figure.set_figheight(figure.get_figheight() + lines * _LINE * size / POINTS)


def render(figure: Figure, kind: str) -> bytes:
    """matplotlib's settings and font cache are shared, so threads take turns."""
    out = io.BytesIO()
    with _RENDERING, matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        # A letter that no font here has shows as a box, though in SVG the reader's fonts draw it.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for text in figure.findobj(Text) if isinstance(figure, Chart) else ():
            if len(fonts := fonts_for(text.get_text())) > 1:
                text.set_fontfamily(fonts)
        figure.savefig(out, format=kind, dpi=130)
    return out.getvalue()


def saved(figure: Figure, path: Path | str | None) -> Figure:
    if path is not None:
        path = Path(path)
        if (kind := path.suffix.lower().lstrip(".")) not in FORMATS:
            raise InputError(f"A chart is written as {', '.join(FORMATS)}; {path.name} is none of them.")
        picture = render(figure, kind)
        with replacing(path) as scratch:
            scratch.write_bytes(picture)
    return figure
