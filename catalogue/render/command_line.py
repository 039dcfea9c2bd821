"""The command that gives a sheet's answer again, whether that was asked in a terminal, on a page or in Python."""

import shlex
from collections.abc import Iterator, Sequence

import numpy as np

from catalogue.options import Request, options_of
from catalogue.render.lettering import font_with
from catalogue.render.text_table import width_of
from catalogue.typed_options import flag_of
from catalogue.typed_text import as_range

PASTED = "resistance.csv"


def command_for(job: str, request: Request, units: str, *, is_pasted: bool) -> tuple[list[str], str]:
    """Return the words of the command that repeats a request, and what their reader must see to, if anything.

    A resistance table that `is_pasted` was given as text or arrays, and so has no file yet.
    """
    words, argument, remarks = [job], None, []
    for option in options_of(type(request)):
        flag, value = flag_of(option.key), option.value_in(request)
        if not option.is_given(value):
            continue
        if option.positional:
            argument = value
        elif value is True:
            words.append(flag)
        else:
            words += [word for text in option.write(value) for word in (flag, text)]
        if np.size(value) > 1 and not option.repeats and as_range(np.ravel(value).tolist()) is None:
            remarks.append(f"It gives the first row; repeat it for each {flag}, as these are no even range.")
    if is_pasted:
        words += ["--resistance", PASTED]
        remarks.append(f"Save the resistance table that was given as {PASTED} first.")
    return command(words, argument, units), " ".join(remarks)


def command(words: Sequence[str], argument: str | None, units: str) -> list[str]:
    """Add the flags that make the sheet. An `argument` that looks like a flag goes last, after `--`."""
    verb, *options = words
    if units != "metric":
        options += ["--units", units]
    options += ["--report", f"{verb}.pdf"]
    if argument is None:
        return ["propcat", verb, *options]
    return ["propcat", verb, *([*options, "--", argument] if argument.startswith("-") else [argument, *options])]


def lines_of(words: Sequence[str], letters: int) -> list[str]:
    """Break a command for a POSIX shell into lines of so many letters. A flag stays beside its value where both fit."""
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
