"""The command that gives a sheet's answer again, whether that was asked in a terminal, on a page or in Python."""

import shlex
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from catalogue.render.lettering import font_with
from catalogue.render.text_table import width_of
from catalogue.ship.question import Question
from catalogue.typed_options import flag_of
from catalogue.units import UNITS

_DEFAULTS = {"water": "salt", "temperature_c": 15.0, "scale": "model", "screws": "single", "propellers": 1}
_DEFAULTS |= {"sea_margin": 0.0, "pitch_basis": "nominal", "area_basis": "nominal"}
_CLEARLY_SHORTER = 2
PASTED = "resistance.csv"
_SPELLINGS = {
    # The ending of a parameter's name, its dimension, and its own unit before the others that people type.
    "_m_s": ("speed", ("m/s", "kn", "mph", "km/h", "ft/s")),
    "_m": ("length", ("m", "in", "ft")),
    "_knm": ("torque", ("kNm", "lbft", "kpm")),
    "_kn": ("force", ("kN", "tf", "lbf")),
    "_kw": ("power", ("kW", "hp", "PS")),
}


def is_given(question: Question, name: str) -> bool:
    """Whether leaving that input out would make another question."""
    value = question.inputs[name]
    return value is not None and value is not False and (np.size(value) > 1 or bool(value != _DEFAULTS.get(name)))


def repeating(question: Question) -> tuple[list[str], str]:
    """The words after `propcat`, and what their reader must see to, if anything."""
    words, remarks = [question.command], []
    for name, value in question.inputs.items():
        if name == "name" or not is_given(question, name):
            continue
        if value is True:
            words.append(flag_of(name))
        elif np.size(value) > 1 and name != "gear_ratio" and not _is_a_range(np.ravel(value)):
            words += [flag_of(name), _typed(name, np.ravel(value)[0])]
            remarks.append(f"It gives the first row; repeat it for each {flag_of(name)}, as these are no even range.")
        else:
            words += [flag_of(name), _typed(name, value)]
    if question.resistance is not None:
        words += ["--resistance", question.file.get("path", PASTED), *_layout(question)]
        remarks += [f"Save the resistance table that was given as {PASTED} first."] * ("path" not in question.file)
    return words, " ".join(remarks)


def command(words: Sequence[str], argument: str | None, units: str) -> list[str]:
    """Whole, with the flags that make the sheet. An `argument` that looks like a flag goes last, after `--`."""
    verb, *options = words
    options += [*["--units", units] * (units != "metric"), "--report", f"{verb}.pdf"]
    if argument is None:
        return ["propcat", verb, *options]
    return ["propcat", verb, *([*options, "--", argument] if argument.startswith("-") else [argument, *options])]


def lines_of(words: Sequence[str], letters: int) -> list[str]:
    """For a POSIX shell, at most so many letters long. A flag stays beside its value where both fit."""
    lines = [""]
    for phrase in _phrases(words):
        if lines[-1] and width_of(lines[-1]) + width_of(quoted := " ".join(map(_quoted, phrase))) + 3 <= letters:
            lines[-1] += f" {quoted}"
            continue
        *flag, word = phrase
        pieces = [*_pieces(word, letters - 2 - len(shlex.join(flag)) - 4)]
        pieces[0] = " ".join([*map(shlex.quote, flag), pieces[0]])
        lines = [*lines[:-1], f"{lines[-1]} \\"] if lines[-1] else []
        lines += [*(f"{piece}\\" for piece in pieces[:-1]), pieces[-1]]
    return lines


def _phrases(words: Sequence[str]) -> list[list[str]]:
    phrases: list[list[str]] = []
    for word in words:
        follows_a_flag = phrases and len(phrases[-1]) == 1 and phrases[-1][0].startswith("--")
        phrases += [] if follows_a_flag and not word.startswith("--") else [[]]
        phrases[-1].append(word)
    return phrases


def _pieces(word: str, letters: int) -> Iterator[str]:
    """Each is quoted by itself, and the shell puts them together again."""
    piece = ""
    for letter in word:
        if piece and width_of(_quoted(piece + letter)) > letters:
            yield _quoted(piece)
            piece = ""
        piece += letter
    yield _quoted(piece)


def _quoted(word: str) -> str:
    """A letter that cannot be printed is written as its bytes, which the shell turns back into it."""
    if all(letter.isprintable() and font_with(letter) for letter in word):
        return shlex.quote(word)
    as_bytes = (
        chr(byte) if byte < 128 and chr(byte).isalnum() else f"\\{byte:03o}" for byte in word.encode(errors="replace")
    )
    return f"$'{''.join(as_bytes)}'"


def _layout(question: Question) -> list[str]:
    sheet, columns = question.file.get("sheet"), question.file.get("column") or {}
    pairs = [word for heading, quantity in columns.items() for word in ("--column", f"{heading}={quantity}")]
    return [*(["--sheet", sheet] if sheet is not None else []), *pairs]


def _is_a_range(values: Any) -> bool:
    steps = np.diff(np.asarray(values, dtype=float))
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-9, atol=0))


def _typed(name: str, value: Any) -> str:
    """In whichever unit writes it shortest, which is the one that it was typed in."""
    if isinstance(value, str):
        return value
    numbers = np.asarray(value, dtype=float).ravel()
    if name == "gear_ratio":
        return ",".join(map(_number, numbers))
    if numbers.size > 1:
        numbers = np.array([numbers[0], numbers[-1], (numbers[-1] - numbers[0]) / (numbers.size - 1)])
    dimension, units = next((found for ending, found in _SPELLINGS.items() if name.endswith(ending)), ("", ()))
    if not units:
        return ":".join(map(_number, numbers))
    in_si = numbers * UNITS[dimension][units[0]]
    written = {unit: ":".join(map(_number, in_si / UNITS[dimension][unit])) for unit in units}
    # A number that was computed is long in every unit, and may by chance be a little shorter in another.
    unit = min(written, key=lambda unit: len(written[unit]) - _CLEARLY_SHORTER * (unit == units[0]))
    return written[unit] + unit


def _number(value: float) -> str:
    return f"{value:z.12g}"
