"""How the pages and the JSON API spell what a message mentions."""

from catalogue.archive.request import TrialRequest
from catalogue.charts.request import ChartRequest
from catalogue.curves.request import CurveRequest
from catalogue.messages import Parameter, Wording
from catalogue.options import Flag, OneOf
from catalogue.selection.request import SelectRequest
from catalogue.ship.request import OperateRequest
from catalogue.typed_options import offered, typed_name
from catalogue.web.inputs import OF_A_FILE

TRIAL_FIELDS = {option.key: option for option in offered(TrialRequest, ("limit",))}
_FIELDS = TRIAL_FIELDS | {
    option.key: option
    for kind in (ChartRequest, CurveRequest, OperateRequest, SelectRequest)
    for option in offered(kind)
}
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


def label(key: str) -> str:
    """Return the label of a parameter's field, which a form and a message share."""
    return (key in _FIELDS and _FIELDS[key].label) or key.replace("_", " ").capitalize()


class QueryNames(Wording):
    """The JSON API names its query parameters and its routes."""

    def parameter(self, mention: Parameter) -> str:
        name, value = typed_name(mention.name), "true" if mention.value is True else mention.value
        return f"`{name}`" if value is None else f"`{name}={value}`"

    def command(self, name: str) -> str:
        return f"`/api/v1/{_ROUTES[name]}`" if name in _ROUTES else f"the `{name}` command"

    def offers(self, name: str) -> bool:
        return name not in OF_A_FILE and super().offers(name)


class FieldLabels(Wording):
    """A page names its fields as they are labelled, and other pages as its menu does."""

    def parameter(self, mention: Parameter) -> str:
        key, value = typed_name(mention.name), mention.value
        option = _FIELDS.get(key)
        if isinstance(option, Flag) and option.words and value is True:
            value = option.words[1]
        elif isinstance(option, OneOf) and isinstance(value, str):
            value = option.choices.get(value, value)
        return f"“{label(key)}” set to “{value}”" if isinstance(value, str) else f"“{label(key)}”"

    def command(self, name: str) -> str:
        return _PAGES.get(name) or f"the {name} command"

    def offers(self, name: str) -> bool:
        return name not in ("extrapolate", "like", *OF_A_FILE)


class TrialLabels(FieldLabels):
    """Unlike the other pages, the one that tries a test takes a file, and has fields for its sheet and its columns."""

    def offers(self, name: str) -> bool:
        return typed_name(name) in TRIAL_FIELDS


for_programs, for_pages, for_trials = QueryNames().spell, FieldLabels().spell, TrialLabels().spell
