"""The check, on every run of a command, that what it prints to stderr names no way on that it lacks."""

import re
from functools import cache

import typer

from catalogue import vocabulary
from catalogue.cli.main import app
from catalogue.vocabulary import WATERS

VALUES = {
    "--area-basis": ("nominal", *vocabulary.AREA_BASES),
    "--basis": vocabulary.CURVE_BASES,
    "--cavitation": ("keller", "burrill-2.5", "burrill-5", "burrill-10", "none"),
    "--format": ("table", "csv", "json"),
    "--method": ("polynomial", "lerbs"),
    "--pitch-basis": ("nominal", *vocabulary.PITCH_BASES),
    "--role": ("analyst", "editor", "none"),
    "--scale": ("model", "ittc", "series"),
    "--units": ("metric", "imperial"),
    "--water": WATERS,
}
"""The flags that take the same few words in every command."""

_SHARED = {"--db": 1, "--format": 1, "--units": 1, "--debug": 0, "--help": 0}
_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*)(?: ([a-z0-9][\w.-]*\w))?")
_COMMAND = re.compile(r"`propcat ([a-z -]+)")
_PROSE = re.compile(r"and|or|nor|to|for|of|in|on|if|with|without|instead|may|must|can|cannot|are|go|\w+s")
"""A word after a flag that goes on with the sentence, such as a verb, and is no value."""


def commands(group=None, path=()):
    group = group or typer.main.get_command(app)
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield from commands(command, (*path, name)) if hasattr(command, "commands") else [((*path, name), command)]


@cache
def _flags():
    return {path: {flag for option in command.params for flag in option.opts} for path, command in commands()}


def _flags_of(words):
    """Those of the command that the words start with, or None if there is no such command."""
    return _flags().get(tuple(words[:2]), _flags().get(tuple(words[:1])))


def _without_shared(arguments):
    waiting = iter(arguments)
    for word in waiting:
        if _SHARED.get(word):
            next(waiting, None)
        elif word.partition("=")[0] not in _SHARED:
            yield word


def dead_ends(arguments, err):
    """A flag must be the running command's, or that of a command named in the same line; or else an echo."""
    if "--" not in err and "`propcat" not in err:
        return []
    arguments = list(map(str, arguments))
    own = _flags_of(list(_without_shared(arguments)))
    typed = {flag for word in arguments for flag, _ in _FLAG.findall(word)}
    found = []
    for line in err.splitlines():
        named = {name: _flags_of(name.split()) for name in _COMMAND.findall(line)}
        found += [f"propcat {name}" for name, flags in named.items() if flags is None]
        known = typed.union(_SHARED, {"--version"} if own is None else own, *filter(None, named.values()))
        for flag, word in _FLAG.findall(line):
            if flag not in known:
                found.append(flag)
            elif word and word not in (*VALUES.get(flag, [word]), *arguments) and not _PROSE.fullmatch(word):
                found.append(f"{flag} {word}")
    return found


def require_no_dead_end(arguments, err):
    found = dead_ends(arguments, err)
    assert not found, f"propcat {' '.join(map(str, arguments))}\ncannot be given {', '.join(found)}, but says:\n{err}"
