"""What all charts share: the look, the line that tells an estimate from the rest, the credit, and saving."""

import io
import textwrap
from collections.abc import Iterable
from pathlib import Path
from threading import Lock
from typing import Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from catalogue.errors import InputError
from catalogue.files.formatting import printable
from catalogue.store.atomic import replacing

FORMATS = ("png", "svg", "pdf")
THRUST, TORQUE, EFFICIENCY, INK = "#1f5f8b", "#b4541a", "#2e7d4f", "#222222"
NOZZLE = "#7b4ea3"
PALETTE = (THRUST, TORQUE, EFFICIENCY, NOZZLE, "#a8861b", "#b03060", "#4a8f9c")
_RENDERING = Lock()


def new_figure(title: str, size: tuple[float, float] = (9, 6)) -> Figure:
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(plain(title), fontsize=13, color=INK)
    return figure


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")


def grid(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.minorticks_on()
    axes.grid(which="major", color="#c9c9c9", linewidth=0.6)
    axes.grid(which="minor", color="#ededed", linewidth=0.4)


def line_style(basis: str) -> Literal["-", "--"]:
    return "--" if basis == "estimated" else "-"


def credit(figure: Figure, bases: Iterable[str], citations: Iterable[str], *more: str) -> None:
    """The basis and the source, under the chart."""
    kinds = [f"{basis} (dashed)" if basis == "estimated" else basis for basis in dict.fromkeys(bases)]
    text = " ".join(
        [f"Basis: {', '.join(kinds)}.", *filter(None, more), f"Source: {'; '.join(dict.fromkeys(citations))}."]
    )
    figure.supxlabel(plain_lines(text, int(17 * figure.get_figwidth())), fontsize=7.5, color="#555555")


def plain_lines(text: str, width: int) -> str:
    return "\n".join(plain(line) for line in textwrap.wrap(text, width, max_lines=5))


def file_format(path: Path) -> str:
    if (suffix := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"A chart is written as {', '.join(FORMATS)}; {path.name} is none of them.")
    return suffix


def render(figure: Figure, kind: str) -> bytes:
    """matplotlib's settings and font cache are shared, so threads take turns."""
    out = io.BytesIO()
    with _RENDERING, matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(out, format=kind, dpi=130)
    return out.getvalue()


def saved(figure: Figure, path: Path | str | None) -> Figure:
    if path is not None:
        picture = render(figure, file_format(Path(path)))
        with replacing(Path(path)) as scratch:
            scratch.write_bytes(picture)
    return figure
