"""How the terminal spells the parameters and commands that a message mentions."""

from collections.abc import Collection

from catalogue.messages import Hint, Parameter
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
