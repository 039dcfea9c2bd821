"""Text on a chart: how it words a propeller and its figures, and how it is measured, wrapped and given fonts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from catalogue.columns import with_unit
from catalogue.messages import printable
from catalogue.table import Row, Table
from catalogue.units import ENDINGS, METRES_OR_FEET

FONT = "DejaVu Sans"
POINTS = 72
"""So many points make an inch."""
TIE = "\N{NO-BREAK SPACE}"
_SLACK = 1.04
"""Hinting, and the font that a browser puts in its place, can make a line this much longer."""


def last_row(answer: Table) -> Row:
    return {name: column.flat[-1] for name, column in answer.columns.items()}


def propeller_name(row: Row) -> str:
    """Bare particulars are nobody's, so their name is empty."""
    return row["name"] or (f"Like {row['carried_from']}" if row["carried_from"] else row["series"] or "")


def stated_diameter(row: Row, units: str) -> str:
    size = row["diameter_m"]
    return f"D = {size:.4g} m" if units == "metric" else f"D = {with_unit('diameter_m', size, units)}"


def describe(row: Row) -> str:
    reynolds = row.get("reynolds")
    return listed(
        f"Z = {row['blades']}",
        f"area ratio {row['area_ratio']:.3g}",
        f"P/D {row['pitch_ratio']:.4g} ({row['pitch_basis']})",
        f"Rn {reynolds:.2g}" if isinstance(reynolds, float) and reynolds > 0 else "",
    )


def rounded(value: float) -> str:
    """Round to four figures, but never with an exponent."""
    decimals = 3 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:.{min(max(decimals, 0), 9)}f}"


def amount(value: float, unit: str, units: str = "metric") -> str:
    """Return a length in m, a force in kN or a power in kW, with its unit. On a chart, lengths go to feet."""
    shown, factor = (METRES_OR_FEET if unit == "m" else ENDINGS[unit.lower()]).shown_in(units)
    return f"{rounded(factor * value)} {shown}"


def with_band(value: float, band: float | None, decimals: int) -> str:
    return f"{value:.{decimals}f}" + (f" ± {band:.{decimals}f}" if band and math.isfinite(band) else "")


def listed(*parts: str) -> str:
    """Join the parts that are not empty with commas. No line will break inside a part."""
    return ", ".join(part.replace(" ", TIE) for part in parts if part)


def plain(text: str) -> str:
    """Keep matplotlib from reading the text as mathematics."""
    return printable(text).replace("$", r"\$")


def width_of(text: str, size: float) -> float:
    """Return the inches that one line takes in a font of `size` points."""
    return _SLACK * size / POINTS * sum(map(_advance, text))


def wrapped(text: str, width: float, size: float) -> list[str]:
    """Return lines of at most `width` inches. They break at plain spaces, so a number can be tied to its unit."""
    lines: list[str] = []
    for word in (piece for whole in text.split(" ") if whole for piece in _pieces(whole, width, size)):
        if lines and word[0] in "%±" and " " in lines[-1] and width_of(f"{lines[-1]} {word}", size) > width:
            lines[-1], _, number = lines[-1].rpartition(" ")
            lines.append(f"{number} {word}")
        elif lines and width_of(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _pieces(word: str, width: float, size: float) -> Iterator[str]:
    """A name may be one word that is longer than a line."""
    start = 0
    if width_of(word, size) > width:
        for end in range(2, len(word) + 1):
            if width_of(word[start:end], size) > width:
                yield word[start : end - 1]
                start = end - 1
    yield word[start:]


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    """Return a letter's width over the size of the font. A letter that the font lacks is taken to be square."""
    font = get_font(findfont(FontProperties()))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, POINTS)
    return font.load_char(ord(character)).linearHoriAdvance / 2**16 / 100


def fonts_for(text: str, first: str = FONT) -> list[str]:
    """Return the `first` font, and others after it where the text has letters that only those have."""
    others = (font_with(letter) for letter in text if not letter.isascii())
    return list(dict.fromkeys([first, *filter(None, others)]))


@lru_cache(maxsize=4096)
def font_with(letter: str) -> str | None:
    """Return the charts' own font if it has the letter, and else any installed one that does."""
    if get_font(findfont(FontProperties(family=[FONT]))).get_char_index(ord(letter)):
        return FONT
    installed = {font.name: font.fname for font in fontManager.ttflist if "Last Resort" not in font.name}
    for name, path in sorted(installed.items()):
        with suppress(OSError, RuntimeError):
            if get_font(path).get_char_index(ord(letter)):
                return name
    return None
