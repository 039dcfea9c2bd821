"""What all commands of one run share: the global options, the database, and how messages are spelt."""

import sys
from collections.abc import Collection
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

import typer

from catalogue.messages import Hint, Parameter, notes_of
from catalogue.typed_options import FlagNames


class Flags(FlagNames):
    at_hand: Collection[str] | None = None
    """The flags of the command that is running, if one is."""

    def parameter(self, mention: Parameter) -> str:
        is_saved = mention.name == "name" and "--save" in (self.at_hand or ())
        return super().parameter(mention._replace(name="save") if is_saved else mention)

    def offers(self, name: str) -> bool:
        return self.at_hand is None or self.parameter(Parameter(name)) in self.at_hand

    def can_follow(self, hint: Hint) -> bool:
        """The flags in a hint that names a command are that command's."""
        return hint.names_a_command or super().can_follow(hint)


terminal = Flags()
spell = terminal.spell


if TYPE_CHECKING:
    from catalogue import Catalogue
    from catalogue.store.database import Database


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Units(StrEnum):
    metric = "metric"
    imperial = "imperial"


class Session(NamedTuple):
    url: str | None
    format: Format
    units: Units


def catalogue(ctx: typer.Context) -> "Catalogue":
    """Open the catalogue, once for the command."""
    from catalogue import Catalogue

    if "catalogue" not in ctx.meta:
        ctx.meta["catalogue"] = ctx.with_resource(Catalogue.open(ctx.obj.url))
        for note in notes_of(ctx.meta["catalogue"]):
            print(spell(note), file=sys.stderr)
    opened: Catalogue = ctx.meta["catalogue"]
    return opened


def database(ctx: typer.Context) -> "Database":
    """Return the database as it is, for the admin's commands."""
    from catalogue.store.database import Database

    found = Database(ctx.obj.url)
    ctx.call_on_close(found.close)
    return found
