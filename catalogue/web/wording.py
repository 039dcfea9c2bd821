"""How the pages and the JSON API spell what a message mentions."""

from catalogue.messages import Parameter, Wording
from catalogue.typed_options import typed_name

_LABELS = {
    "wake": "Wake fraction",
    "rpm": "Revolutions",
    "depth": "Shaft depth",
    "variant": "Curve",
    "pitch_basis": "The pitch is",
    "area_basis": "The area is",
    "ducted": "The propeller is",
    "j": "J",
    "basis": "Basis of curve",
    "reynolds": "Reynolds number",
    "kind": "Chart",
}
_MENU_ITEMS = {"0.7r": "at 0.7R", "nominal": "each series’ own", "ittc": "ship, ITTC 1978", "keller": "Keller"}
_MENU_ITEMS |= {"model": "model, as tested", "none": "no limit", "fast-twin": "fast twin"}
_ROUTES = {name: name for name in ("curve", "compare", "quadrants", "select", "operate", "cavitation")}
_ROUTES["list"] = "propellers"
_PAGES = {
    "list": "“Browse”",
    "curve": "“Look up”",
    "compare": "“Look up”",
    "select": "“Select”",
    "operate": "“Operate”",
    "cavitation": "“Cavitation”",
}


_OF_A_FILE = ("sheet", "column")
"""A table that is pasted can be headed anew instead."""


def label(parameter: str) -> str:
    """Of the field for a query parameter, in a form and in a message alike."""
    return _LABELS.get(parameter) or parameter.replace("_", " ").capitalize()


class QueryNames(Wording):
    """The JSON API names its query parameters and its routes."""

    def parameter(self, mention: Parameter) -> str:
        name, value = typed_name(mention.name), "true" if mention.value is True else mention.value
        return f"`{name}`" if value is None else f"`{name}={value}`"

    def command(self, name: str) -> str:
        return f"`/api/v1/{_ROUTES[name]}`" if name in _ROUTES else f"the `{name}` command"

    def offers(self, name: str) -> bool:
        return name not in _OF_A_FILE and super().offers(name)


class FieldLabels(Wording):
    """A page names its fields as they are labelled, and other pages as its menu does."""

    def parameter(self, mention: Parameter) -> str:
        field = f"“{label(typed_name(mention.name))}”"
        if mention == Parameter("ducted", True):
            return f"{field} set to “in a nozzle”"
        if not isinstance(mention.value, str):
            return field
        return f"{field} set to “{_MENU_ITEMS.get(mention.value, mention.value)}”"

    def command(self, name: str) -> str:
        return _PAGES.get(name) or f"the {name} command"

    def offers(self, name: str) -> bool:
        return name not in ("extrapolate", "like", *_OF_A_FILE)


for_programs, for_pages = QueryNames().spell, FieldLabels().spell
