"""Refusals and notes that know which parameters and commands they mention, so that each front end can spell them.

In a template, what stands between backticks is a mention, by its name in the Python API:

    say("{} is a group. Choose with `pitch_ratio`, or see `list()`.", name)
    say("Try `method=lerbs`, or add `extrapolate=True`.")

Only the template is read in that way. Users' text goes in as a value, and stays text.
"""

from collections.abc import Collection, Iterable, Iterator
from string import Formatter
from typing import Any, NamedTuple, Self

_METHODS = {name: name for name in ("compare", "curve", "edit", "history", "list", "quadrants", "undo")}
_METHODS |= {"import": "import_", "db repair": "repair"}


class Parameter(NamedTuple):
    """A mention of a parameter. `value` is what to give it, if the message says, and True switches it on."""

    name: str
    value: str | bool | None = None


class Command(NamedTuple):
    name: str


class Wording:
    """How Python's users read a mention. Each other front end has a subclass."""

    def parameter(self, mention: Parameter) -> str:
        return f"`{mention.name}`" if mention.value is None else f"`{mention.name}={mention.value!r}`"

    def command(self, name: str) -> str:
        return f"`Catalogue.{_METHODS[name]}`" if name in _METHODS else f"the `{name}` command"

    def offers(self, name: str) -> bool:
        """Tell whether its users can give this parameter at all."""
        return name != "template"

    def can_follow(self, hint: "Hint") -> bool:
        return all(map(self.offers, hint.parameters))

    def spell(self, part: "str | Parameter | Command") -> str:
        if isinstance(part, Parameter):
            return self.parameter(part)
        if isinstance(part, Command):
            return self.command(part.name)
        if not isinstance(part, Message):
            return part
        if isinstance(part, Hint) and not self.can_follow(part):
            return ""
        return "".join(map(self.spell, part.parts)).rstrip()


class Message(str):
    """Text in Python's wording, which keeps the parts it was made of."""

    parts: tuple[str | Parameter | Command, ...]

    def __new__(cls, *parts: str | Parameter | Command) -> Self:
        message = super().__new__(cls, "".join(map(Wording().spell, parts)))
        message.parts = parts
        return message

    @property
    def parameters(self) -> tuple[str, ...]:
        """Name the parameters that it mentions, each once."""
        return tuple(dict.fromkeys(part.name for part in _mentions(self) if isinstance(part, Parameter)))


class Hint(Message):
    """A way on, which a front end leaves out if it lacks a parameter that it takes."""

    @property
    def names_a_command(self) -> bool:
        return any(isinstance(part, Command) for part in _mentions(self))


class Background(Message):
    """A note on what was assumed or left out as a matter of course. A front end sets these apart from warnings."""


def say(template: str, *values: object) -> Message:
    """Do as `template.format(*values)` does. A value may itself be a message or a mention."""
    parts: list[str | Parameter | Command] = []
    formatter, waiting = Formatter(), iter(values)
    for literal, field, spec, conversion in formatter.parse(template):
        pieces = enumerate(literal.split("`"))
        parts += [_mention(piece) if place % 2 else piece for place, piece in pieces]
        if field is not None:
            value = formatter.convert_field(next(waiting), conversion)
            parts.append(value if isinstance(value, Message | Parameter | Command) else format(value, spec or ""))
    return Message(*parts)


def joined(separator: str, parts: Iterable[str | Parameter | None]) -> Message:
    """Do as `separator.join(parts)` does, without the empty parts."""
    pieces = [piece for part in parts if part for piece in (separator, part)]
    return Message(*pieces[1:])


def without(names: Collection[str], text: str) -> Message:
    """Return the text without the hints that take one of these parameters, for a call that lacks them."""
    if not isinstance(text, Message):
        return Message(text)
    if isinstance(text, Hint) and not text.names_a_command and any(name in names for name in text.parameters):
        return Message()
    return type(text)(*(without(names, part) if isinstance(part, Message) else part for part in text.parts))


def warnings_first(notes: Iterable[str]) -> list[str]:
    """Return the warnings, and then all the background as one note."""
    notes = list(notes)
    warnings = [note for note in notes if not isinstance(note, Background)]
    background = joined(" ", [note for note in notes if isinstance(note, Background)])
    return [*warnings, Background(background)] if background else warnings


def keep_notes(holder: object, notes: Iterable[str]) -> None:
    """Give it `notes` of plain text, which any serialiser takes, and keep the messages aside for `notes_of`."""
    messages = tuple(notes)
    vars(holder).update(notes=tuple(map(str, messages)), _messages=messages)


def notes_of(holder: Any) -> tuple[str, ...]:
    """Unlike `holder.notes`, these can still be spelt for any front end."""
    return tuple(getattr(holder, "_messages", holder.notes))


def printable(text: str) -> str:
    """Return stored text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _mentions(message: Message) -> Iterator[Parameter | Command]:
    for part in message.parts:
        if isinstance(part, Message):
            yield from _mentions(part)
        elif not isinstance(part, str):
            yield part


def _mention(written: str) -> Parameter | Command:
    if written.endswith("()"):
        return Command(written.removesuffix("()"))
    name, _, value = written.partition("=")
    return Parameter(name, True if value == "True" else value or None)
