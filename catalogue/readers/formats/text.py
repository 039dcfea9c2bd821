"""Tables in text that is not simply delimited: OpenFOAM's, Markdown's and the IST geometry file."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import expanded_area_ratio
from catalogue.hydro.solver.blade import mean_line
from catalogue.messages import Parameter, say
from catalogue.readers.tables import cells

_FOAM_ROW = re.compile(r"\s*\(\s*[-+.\d][-+.\deE\s()]*\)[\s;]*(//.*)?")
_FOAM_MARKS = re.compile(r"[-+.\deE\s();]*")
_MARKDOWN_RULE = re.compile(r"[\s|:]*-[-\s:]*\|[-\s|:]*")
_YAML_ENTRY = re.compile(r"\s*(- |[^\s:,;][^:,;]{0,80}:(\s|$))")
_NUMBERS_FIRST = re.compile(r"[\s(|\"]*[-+]?[.\d]")
_RADIAL = ("r/R", "c/D", "P/D", "rake/D", "skew [deg]", "t/c", "f/c")
_WHOLE = ("diameter [m]", "hub_ratio", "blades", "name")
_MOST_RADII = _MOST_STATIONS = 500
_SIZES_LINE = 5
_AREA_AGREES, _SHAPE_AGREES = 0.03, 0.02
Numbered = list[tuple[int, list[Any]]]


def without_markup(text: str, top: Sequence[str]) -> str:
    """Take off the marks of OpenFOAM or Markdown, which the `top` lines show, and keep each line in its place."""
    if any(map(_FOAM_ROW.fullmatch, top)):
        return "\n".join(map(_without_brackets, re.split(r"\r\n|\r|\n", text)))
    if any(map(_MARKDOWN_RULE.fullmatch, top)):
        return re.sub(r"\*\*|`", "", text)
    return text


def _without_brackets(line: str) -> str:
    data, _, comment = line.partition("//")
    if not data.strip():
        return f"# {comment}" if comment.strip() else ""
    return " ".join(re.sub("[();]", " ", data).split()) if _FOAM_MARKS.fullmatch(data) else line


def is_yaml(top: Sequence[str]) -> bool:
    """Titles may be written as keys too, but then rows of numbers follow."""
    lines = [line for line in top if line.strip() and not line.lstrip().startswith(("#", "---"))]
    entries = sum(_YAML_ENTRY.match(line) is not None for line in lines)
    return entries > max(0.8 * len(lines), 2) and not any(map(_NUMBERS_FIRST.match, lines))


def ist_table(label: str, text: str) -> tuple[Numbered, list[str]]:
    """Return the radial table under its headings, with the particulars on its first row; and notes on the rest."""
    lines = text.splitlines()
    filled = ((line, words) for line, text in enumerate(lines, 1) if line > 3 and (words := text.split()))
    top = list(islice(filled, 2))
    if len(top) < 2:
        raise CatalogueError(f"{label} is an IST geometry file that ends before line {_SIZES_LINE}.")
    diameter, hub, blades, stated_area = _numbers(
        label, *top[0], "the diameter, hub diameter, blades and area ratio", 4
    )
    radii, stations = _numbers(label, *top[1], "the numbers of radii and of stations", 2)
    if diameter <= 0 or not (1 <= radii <= _MOST_RADII and 0 <= stations <= _MOST_STATIONS):
        raise CatalogueError(
            f"{label}, lines {top[0][0]} and {top[1][0]}: the diameter must be above 0, "
            f"with 1 to {_MOST_RADII} radii and up to {_MOST_STATIONS} stations."
        )
    radial = list(islice(filled, int(radii)))
    if len(radial) < radii:
        raise CatalogueError(f"{label} states {radii:g} radii, and has lines for {len(radial)}.")
    table = np.array([_numbers(label, *row, ", ".join(_RADIAL), len(_RADIAL)) for row in radial])
    rest = list(islice(filled, int(radii * stations) + 1))
    if rest and len(rest) != radii * stations:
        raise CatalogueError(
            f"{label} states {radii:g} radii of {stations:g} stations, and its ordinates differ in number."
        )
    ordinates = np.array([_numbers(label, *row, "x/c, the back and the face", 3) for row in rest])

    rows: Numbered = [(line, values) for (line, _), values in zip(radial, table.tolist(), strict=True)]
    rows[0][1].extend([diameter, round(hub / diameter, 6), blades, lines[1].strip() or None])
    notes = _notes_on_area(label, table, blades, hub / diameter, stated_area)
    if rest:
        nearest_07 = np.abs(table[:, 0] - 0.7).argmin()
        notes.append(_note_on_sections(label, ordinates.reshape(len(table), -1, 3)[nearest_07]))
    return [(top[1][0], [*_RADIAL, *_WHOLE]), *rows], notes


def _numbers(label: str, line: int, written: list[str], what: str, count: int) -> list[float]:
    if len(written) != count or not all(map(cells.is_number, written)) or any("%" in cell for cell in written):
        raise CatalogueError(f"{label}, line {line}: an IST geometry file has {count} numbers here: {what}.")
    return [cells.number(cell) for cell in written]


def _notes_on_area(label: str, table: Array, blades: float, hub_ratio: float, stated: float) -> list[str]:
    """A table that is out of order is refused later, with its line."""
    x, chord = table[:, 0], table[:, 1]
    if len(x) < 2 or (np.diff(x) <= 0).any() or x[-1] > 1 or not 0 <= hub_ratio < 1:
        return []
    area = expanded_area_ratio(x, chord, int(blades), hub_ratio)
    if abs(stated - area) > _AREA_AGREES * area:
        return [f"{label}: it states an area ratio of {stated:g}, but its chords give {area:.3f}, which counts."]
    return []


def _note_on_sections(label: str, section: Array) -> str:
    """The ordinates at one radius show which of the known mean lines comes nearest."""
    said = f"{label}: of its sections only the greatest thickness and camber are used, not the ordinates."
    x, back, face = section.T
    middle = (back + face) / 2
    if middle.max() <= 0 or x.min() < 0 or x.max() > 1:
        return said
    misses = {
        name: np.std(middle / middle.max() - mean_line(name, x)) for name in ("naca-a0.8", "naca-a1.0", "circular")
    }
    nearest = min(misses, key=misses.__getitem__)
    if np.ptp(face) < _SHAPE_AGREES * back.max():
        nearest = "flat-face"
    elif misses[nearest] > _SHAPE_AGREES:
        return f"{said} Their mean line is none of the known ones."
    return say("{} They suit {}.", said, Parameter("mean_line", nearest))
