"""How the pages head their columns, and how they and the JSON API spell what a message mentions."""

from collections.abc import Mapping, Sequence
from typing import Any

from catalogue.files.typed_options import typed_name
from catalogue.messages import Parameter, Wording

_HEADINGS = {
    "j": "J",
    "kt": "KT",
    "ktn": "KTN",
    "kq": "10 KQ",
    "eta": "η",
    "kt_uncertainty": "± KT",
    "kq_uncertainty": "± 10 KQ",
    "eta_uncertainty": "± η",
    "pitch_ratio": "P/D",
    "pitch_ratio_min": "P/D from",
    "pitch_ratio_max": "P/D to",
    "area_ratio_max": "Area ratio to",
    "model_diameter_m": "Model, m",
    "area_difference": "Δ area",
    "pitch_difference": "Δ P/D",
    "diameter_m": "Diameter, m",
    "thrust_kn": "Thrust, kN",
    "nozzle_thrust_kn": "Nozzle’s share, kN",
    "nozzle_gain": "Gain over open",
    "power_kw": "Power, kW",
    "rpm": "rpm",
    "rake_deg": "Rake, °",
    "skew_deg": "Skew, °",
    "r_over_r": "r/R",
    "chord_over_d": "c/D",
    "pitch_over_d": "P/D",
    "pitch_factor": "P over nominal",
    "thickness_over_chord": "t/c",
    "camber_over_chord": "f/c",
    "pitch_07_factor": "Pitch at 0.7R over nominal",
    "mean_pitch_factor": "Mean pitch over nominal",
    "reynolds": "Rn",
    "test_reynolds": "Rn of the tests",
    "design_j": "Design J",
    "design_kt": "Design KT",
    "binds": "Limit that binds",
    "edge": "Edge of series",
    "speed_kn": "Speed, kn",
    "speed_from_rest_kn": "From rest, kn",
    "trial_speed_kn": "On trial, kn",
    "speed_kn_uncertainty": "±\N{NO-BREAK SPACE}kn",
    "rpm_uncertainty": "±\N{NO-BREAK SPACE}rpm",
    "thrust_kn_uncertainty": "±\N{NO-BREAK SPACE}kN",
    "power_kw_uncertainty": "±\N{NO-BREAK SPACE}kW",
    "torque_knm": "Torque, kNm",
    "resistance_kn": "Resistance, kN",
    "pull_kn": "Pull, kN",
    "brake_power_kw": "Brake power, kW",
    "light_running_margin": "Light running",
    "exceeds": "Beyond the limit of",
    "beta_deg": "β, °",
}
_LABELS = {
    "wake": "Wake fraction",
    "rpm": "Revolutions",
    "depth": "Shaft depth",
    "variant": "Curve",
    "pitch_basis": "The pitch is",
    "area_basis": "The area is",
    "ducted": "The propeller is",
    "j": "J",
}
_MENU_ITEMS = {"0.7r": "at 0.7R", "nominal": "each series’ own", "ittc": "ship, ITTC 1978", "keller": "Keller"}
_MENU_ITEMS |= {"model": "model, as tested", "none": "no limit", "fast-twin": "fast twin"}
_ROUTES = {"list": "propellers"} | {name: name for name in ("curve", "compare", "quadrants", "select", "operate")}
_PAGES = {
    "list": "“Browse”",
    "curve": "“Look up”",
    "compare": "“Look up”",
    "select": "“Select”",
    "operate": "“Operate”",
}


def heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()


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


def column_styles(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> dict[str, str]:
    """The columns that have anything in them, each with the class that lays it out."""
    styles = {}
    for name in names:
        if cells := [row[name] for row in rows if row.get(name) is not None]:
            worded = isinstance(cells[0], str)
            styles[name] = "number" if not worded else "prose" if max(map(len, cells)) > 22 else ""
    return styles
