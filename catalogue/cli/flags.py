"""How the terminal spells the parameters and commands that a message mentions."""

from catalogue.files.typed_options import typed_name
from catalogue.messages import Parameter, Wording


class Flags(Wording):
    def parameter(self, mention: Parameter) -> str:
        flag = "--db" if mention.name == "url" else f"--{typed_name(mention.name).replace('_', '-')}"
        return f"{flag} {mention.value}" if isinstance(mention.value, str) else flag

    def command(self, name: str) -> str:
        return f"`propcat {name}`"

    def offers(self, name: str) -> bool:
        return True


spell = Flags().spell
