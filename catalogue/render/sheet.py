"""What a sheet says, and how that is set on one A4 page. Lengths are in mm from the top left, and type is in points.

A sheet is one matplotlib figure, so its charts are vectors and all its text can be copied. fpdf2, under the LGPL, would
save fewer than 100 lines, since fitting the page stays our job. It takes charts only as SVG, whose labels it spaces
wrongly or turns into outlines, and it needs twice the time.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from catalogue.columns import cells_of, defined_title, for_people, nonempty_columns, rename_basis, title, with_unit
from catalogue.errors import CatalogueError
from catalogue.messages import printable, warnings_first
from catalogue.render.command_line import lines_of
from catalogue.render.figure import Colour
from catalogue.render.lettering import FONT, POINTS, font_with, fonts_for, width_of, wrapped
from catalogue.table import Row, Table
from catalogue.typed_options import FlagNames

_MEANINGS = {
    "published": "a printed regression",
    "fitted": "the catalogue's fit to measured points",
    "estimated": "computed, not measured",
}
WIDTH, HEIGHT, INCH = 210.0, 297.0, 25.4
LEFT, TOP, BOTTOM = 15.0, 12.0, 286.0
ROOM = WIDTH - 2 * LEFT
QUIET = "#56636e"
_TYPED = "DejaVu Sans Mono"
_BOLDER = 1.14
_TYPED_LETTER, _LEADING, _ASCENT = 0.602, 1.3, 0.8
"""A typed letter's width, the height of a line and that of its upper part are measured in sizes of the type."""
_AROUND_AXES = (12.0, 7.0, 2.0, 10.0)
"""A chart's labels and legend need this room left of, above, right of and below its axes."""
_wrapped = lru_cache(maxsize=512)(wrapped)
_SIZES = (8.0, 7.5, 7.0, 6.5, 6.0)
"""The body is set in the largest of these with which all fits."""
_LOWEST_CHART, _TALLEST_CHART = 56.0, 82.0
_FACTS_ACROSS, _GUTTER = 3, 6.0
_LONGEST_CELL, _LONGEST_TEXT = 36, 700


class Fact(NamedTuple):
    label: str
    text: str


class ListedColumn(NamedTuple):
    heading: str
    cells: Sequence[str]
    worded: bool


@dataclass(frozen=True)
class Listing:
    """A table. One that runs `across` has a line for each column, which suits few columns of many rows."""

    heading: str
    columns: Sequence[ListedColumn]
    remark: str = ""
    across: bool = False


@dataclass(frozen=True)
class Panel:
    """A chart. `draw` returns the remarks that go under the chart."""

    heading: str
    draw: Callable[[Axes], list[str]]


@dataclass(frozen=True, kw_only=True)
class Contents:
    """All that a sheet says, from the top down. `command` has the words that repeat it."""

    kind: str
    subject: str
    headline: Sequence[Fact]
    warning: str = ""
    standing: str
    facts_heading: str = "Inputs"
    facts: Sequence[Fact]
    above: Sequence[Listing]
    panels: Sequence[Panel]
    below: Sequence[Listing] = ()
    notes: Sequence[str]
    sources: Sequence[str]
    command: Sequence[str]
    on_the_command: str = ""


def listing(
    heading: str,
    table: Table,
    names: Sequence[str],
    units: str,
    remark: str = "",
    *,
    across: bool = False,
    whose: str = "",
) -> Listing:
    """List those named columns that have anything in them. `basis` goes by the name `{whose}_basis`, if given."""
    if whose:
        table = rename_basis(table, whose)
    columns = []
    for name in nonempty_columns(table, names):
        values = table[name].ravel().tolist()
        worded = any(isinstance(value, str) for value in values)
        cells = cells_of(name, values, units)
        cells = [cell.replace(", engine-", ", ") for cell in cells] if name in ("binds", "exceeds") else cells
        columns.append(ListedColumn(title(name, units), cells, worded))
    return Listing(heading, columns, remark, across)


def facts_of(row: Row, names: Iterable[str], units: str) -> list[Fact]:
    """Return the named figures that are known, each with its band where the row has one."""
    facts = []
    for name in (name for name in names if row.get(name) is not None):
        text = with_unit(name, row[name], units)
        if band := row.get(f"{name}_uncertainty"):
            text = f"{for_people(name, row[name], units)} ± {with_unit(f'{name}_uncertainty', band, units)}"
        facts.append(Fact(defined_title(name, row), text))
    return facts


def on_the_basis(basis: str, *, has_band: bool) -> str:
    band = "A ± figure is a 95 % half-width." if has_band else "Its uncertainty is not known, so none is shown."
    return f"Basis of the curve: {basis} ({_MEANINGS[basis]}). {band}"


def spelt(notes: Iterable[str]) -> list[str]:
    """Spell notes with the flags of the command that is on the sheet."""
    return list(filter(None, map(FlagNames().spell, warnings_first(dict.fromkeys(notes)))))


class _DrawnPanel(NamedTuple):
    heading: str
    axes: Axes
    remarks: str


class Paper:
    """One trial of the layout. `y` is how far down it has been written; only `print_on` touches the figure."""

    def __init__(self, size: float) -> None:
        self.size, self.y = size, TOP
        self._strokes: list[Callable[[Figure], object]] = []

    def print_on(self, figure: Figure) -> Figure:
        for stroke in self._strokes:
            stroke(figure)
        return figure

    @staticmethod
    def width(text: str, size: float, *, bold: bool = False) -> float:
        return INCH * width_of(legible(text), size) * (_BOLDER if bold else 1.0)

    @staticmethod
    def leading(size: float) -> float:
        return _LEADING * size * INCH / POINTS

    def write(
        self,
        left: float,
        top: float,
        text: str,
        *,
        size: float | None = None,
        colour: str | None = None,
        bold: bool = False,
        right: bool = False,
        typed: bool = False,
    ) -> None:
        """Write one line, which is never read as mathematics. It ends at `left` if it is set to the `right`."""
        size, text = size or self.size, legible(text)
        look: dict[str, Any] = {"fontsize": size, "color": colour or Colour.INK, "weight": "bold" if bold else "normal"}
        look |= {"ha": "right" if right else "left", "family": fonts_for(text, _TYPED if typed else FONT)}
        at = _on_the_figure(left, top + _ASCENT * size * INCH / POINTS)
        if text:
            self._strokes.append(lambda figure: figure.text(*at, text, parse_math=False, **look))

    def paragraph(
        self, text: str, *, left: float = LEFT, width: float = ROOM, size: float | None = None, **look: Any
    ) -> None:
        size = size or self.size
        for line in _wrapped(legible(text), width / INCH / (_BOLDER if look.get("bold") else 1.0), size):
            self.write(left, self.y, line, size=size, **look)
            self.y += self.leading(size)

    def rule(self, left: float = LEFT, width: float = ROOM) -> None:
        ends = zip(_on_the_figure(left, self.y), _on_the_figure(left + width, self.y), strict=True)
        line = Line2D(*ends, color="#b9c3cb", linewidth=0.5)
        self._strokes.append(lambda figure: figure.add_artist(line))
        self.y += 1.2

    def tint(self, top: float, height: float) -> None:
        band = Rectangle(_on_the_figure(LEFT, top + height), ROOM / WIDTH, height / HEIGHT, color="#eef3f7", zorder=0)
        self._strokes.append(lambda figure: figure.add_artist(band))

    def chart(self, axes: Axes, left: float, width: float, height: float) -> None:
        box = _chart_box(left, self.y, width, height)
        self._strokes.append(lambda _: axes.set_position(box))
        self.y += height


def typeset(contents: Contents) -> Figure:
    """What does not fit even in the smallest type is shortened from the last note up, and the sheet says so."""
    figure = Figure(figsize=(WIDTH / INCH, HEIGHT / INCH))
    panels = [_drawn(figure, panel, _column_width(len(contents.panels))) for panel in contents.panels]
    shortened = (_shortened(contents, kept) for kept in range(len(contents.notes), -1, -1))
    for attempt, size in (*((contents, size) for size in _SIZES), *((each, _SIZES[-1]) for each in shortened)):
        spare = BOTTOM - _lay_out(attempt, panels, size, _LOWEST_CHART).y
        if spare >= 0:
            return _lay_out(attempt, panels, size, min(_LOWEST_CHART + spare, _TALLEST_CHART)).print_on(figure)
    raise CatalogueError("This answer's inputs and command are too long for one sheet.")


def _drawn(figure: Figure, panel: Panel, width: float) -> _DrawnPanel:
    """A chart is drawn before the page is laid out, because its remarks take room. Its place and height come later."""
    axes = figure.add_axes(_chart_box(LEFT, TOP, width, _LOWEST_CHART))
    remarks = panel.draw(axes)
    axes.tick_params(labelsize=7)
    for text in (axes.xaxis.label, axes.yaxis.label, axes.title):
        text.set_fontsize(7.5)
    return _DrawnPanel(panel.heading, axes, " ".join(remarks))


def _shortened(contents: Contents, kept: int) -> Contents:
    notes = [_cut(note, _LONGEST_TEXT) for note in contents.notes[:kept]]
    if lost := len(contents.notes) - kept:
        notes.append(f"{lost} more notes have no room here. The command prints them.")
    facts = [Fact(label, _cut(text, _LONGEST_TEXT)) for label, text in contents.facts]
    return replace(contents, notes=notes, facts=facts, sources=[_cut(text, 250) for text in contents.sources])


def _lay_out(contents: Contents, panels: Sequence[_DrawnPanel], size: float, chart_height: float) -> Paper:
    paper = Paper(size)
    paper.write(LEFT + ROOM, TOP, f"Propeller catalogue, {date.today()}", colour=QUIET, right=True)
    paper.paragraph(contents.kind.upper(), colour=Colour.THRUST, bold=True)
    paper.paragraph(contents.subject, size=14, bold=True)
    _headline(paper, contents.headline)
    paper.paragraph(contents.warning, colour=Colour.DUTY, bold=True)
    paper.paragraph(contents.standing)
    _heading(paper, contents.facts_heading)
    _facts(paper, contents.facts)
    for each in contents.above:
        _listing(paper, each)
    _panels(paper, panels, chart_height)
    for each in contents.below:
        _listing(paper, each)
    for heading, texts in (("Notes", contents.notes), ("Sources", contents.sources)):
        if texts:
            _heading(paper, heading)
        for text in texts:
            paper.write(LEFT, paper.y, "•", size=size - 0.5)
            paper.paragraph(text, left=LEFT + 2.5, width=ROOM - 2.5, size=size - 0.5)
    _heading(paper, "To repeat it")
    for line in lines_of(contents.command, int(ROOM / (_TYPED_LETTER * (size - 0.5) * INCH / POINTS))):
        paper.write(LEFT, paper.y, line, size=size - 0.5, typed=True)
        paper.y += paper.leading(size - 0.5)
    paper.paragraph(contents.on_the_command, size=size - 0.5, colour=QUIET)
    return paper


def _heading(paper: Paper, text: str) -> None:
    paper.y += 0.3 * paper.size
    paper.paragraph(text, size=paper.size + 0.5, colour=Colour.THRUST, bold=True)
    paper.rule()


def _headline(paper: Paper, facts: Sequence[Fact]) -> None:
    """Set large figures on a tinted band, each under its label."""
    widths = [max(paper.width(label, 7.5), paper.width(text, 11, bold=True)) for label, text in facts]
    shrunk = min(1.0, (ROOM - 4 * (len(facts) + 1)) / sum(widths))
    gap = min((ROOM - 8 - shrunk * sum(widths)) / max(len(facts) - 1, 1), 12)
    paper.tint(paper.y + 1, 12.5)
    lefts = accumulate((shrunk * width + gap for width in widths), initial=LEFT + 4)
    for left, (label, text) in zip(lefts, facts, strict=False):
        paper.write(left, paper.y + 2.6, label, size=7.5 * shrunk, colour=QUIET)
        paper.write(left, paper.y + 7, text, size=11 * shrunk, bold=True)
    paper.y += 15.5


def _facts(paper: Paper, facts: Sequence[Fact]) -> None:
    """Short facts stand three to a line. A long one has its own, after them."""
    width = _column_width(_FACTS_ACROSS)
    short = [fact for fact in facts if paper.width(f"{fact.label}  {fact.text}", paper.size) <= width]
    lines = -(-len(short) // _FACTS_ACROSS)
    for place in range(0, len(short), lines or 1):
        column, left = short[place : place + lines], LEFT + place // lines * (width + _GUTTER)
        indent = max(paper.width(f"{label}   ", paper.size) for label, _ in column)
        for line, (label, text) in enumerate(column):
            top = paper.y + line * paper.leading(paper.size)
            paper.write(left, top, label, colour=QUIET)
            paper.write(left + min(indent, width - paper.width(text, paper.size)), top, text)
    paper.y += lines * paper.leading(paper.size)
    for label, text in (fact for fact in facts if fact not in short):
        indent = paper.width(f"{label}   ", paper.size)
        paper.write(LEFT, paper.y, label, colour=QUIET)
        paper.paragraph(text, left=LEFT + indent, width=ROOM - indent)


def _listing(paper: Paper, listing: Listing) -> None:
    _heading(paper, listing.heading)
    cells = [[_cut(legible(cell), _LONGEST_CELL) for cell in column.cells] for column in listing.columns]
    if listing.across:
        grid = [[column.heading for column in listing.columns], *map(list, zip(*cells, strict=True))]
        worded, heading_lines = [True, *[False] * (len(grid) - 1)], 0
    else:
        headings = [_in_two(paper, column.heading, own) for column, own in zip(listing.columns, cells, strict=True)]
        heading_lines = max(map(len, headings), default=0)
        grid = [[*[""] * (heading_lines - len(top)), *top, *own] for top, own in zip(headings, cells, strict=True)]
        worded = [column.worded for column in listing.columns]
    if grid and grid[0]:
        _grid(paper, grid, worded, quiet_lines=heading_lines, quiet_columns=int(listing.across))
        paper.paragraph(listing.remark, size=paper.size - 1, colour=QUIET)
    else:
        paper.paragraph(listing.remark)


def _grid(
    paper: Paper, columns: Sequence[Sequence[str]], worded: Sequence[bool], *, quiet_lines: int, quiet_columns: int
) -> None:
    """A table that is too wide is set in smaller type. It is written line by line, which is how it will be copied."""
    widths = [max(paper.width(text, paper.size) for text in column) for column in columns]
    shrunk = min(1.0, (ROOM - 1.8 * (len(columns) - 1)) / sum(widths))
    gap = min((ROOM - shrunk * sum(widths)) / max(len(columns) - 1, 1), 9)
    lefts = list(accumulate((shrunk * width + gap for width in widths), initial=LEFT))
    for line, texts in enumerate(zip(*columns, strict=True)):
        for place, text in enumerate(texts):
            at = lefts[place] if worded[place] else lefts[place + 1] - gap
            colour = QUIET if line < quiet_lines or place < quiet_columns else None
            paper.write(at, paper.y, text, size=shrunk * paper.size, colour=colour, right=not worded[place])
        paper.y += paper.leading(shrunk * paper.size)


def _in_two(paper: Paper, heading: str, cells: Sequence[str]) -> list[str]:
    """A unit goes under its name, and so does the end of a name that is wider than its column."""
    if ", " in heading:
        return list(heading.rsplit(", ", 1))
    words = heading.split(" ")
    if len(words) == 1 or paper.width(heading, paper.size) <= max(paper.width(cell, paper.size) for cell in cells):
        return [heading]
    return [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]


def _panels(paper: Paper, panels: Sequence[_DrawnPanel], height: float) -> None:
    if not panels:
        return
    width = _column_width(len(panels))
    top, ends = paper.y + 0.3 * paper.size, []
    for place, panel in enumerate(panels):
        left, paper.y = LEFT + place * (width + _GUTTER), top
        heading = _cut(legible(panel.heading), 50)
        paper.paragraph(heading, left=left, width=ROOM, size=paper.size + 0.5, colour=Colour.THRUST, bold=True)
        paper.rule(left, width)
        paper.chart(panel.axes, left, width, height)
        paper.paragraph(panel.remarks, left=left, width=width, size=paper.size - 1, colour=QUIET)
        ends.append(paper.y)
    paper.y = max(ends)


def legible(text: str) -> str:
    """A letter that no installed font has is spelt by its number, where a blank box would lose it."""
    text = " ".join(map(printable, text.split("\N{NO-BREAK SPACE}")))
    return text if text.isascii() else "".join(c if font_with(c) else f"[U+{ord(c):04X}]" for c in text)


def _on_the_figure(left: float, top: float) -> tuple[float, float]:
    return left / WIDTH, 1 - top / HEIGHT


def _chart_box(left: float, top: float, width: float, height: float) -> tuple[float, float, float, float]:
    before, above, after, below = _AROUND_AXES
    corner = _on_the_figure(left + before, top + height - below)
    return *corner, (width - before - after) / WIDTH, (height - above - below) / HEIGHT


def _column_width(columns: int) -> float:
    return (ROOM + _GUTTER) / columns - _GUTTER


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
