"""What Operate adds to a single working point: its cavitation, its charts and the same propeller at other speeds."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from catalogue import Catalogue, Table
from catalogue.charts.request import LEAST_J
from catalogue.columns import for_people, operation_columns, with_unit
from catalogue.ship.cavitation import SINGLE_MARGIN
from catalogue.ship.operate import Operation
from catalogue.web import inputs, ship_inputs
from catalogue.web.at_work import onward
from catalogue.web.page_inputs import OperatePage
from catalogue.web.page_tables import Link
from catalogue.web.rendering import attempt, link

Row = Mapping[str, Any]
_LOAD_CHARTS = ("bp-delta", "bu-delta", "kt-j4", "kq-j5")
_PITCH_STEP = 0.03
_OF_A_CURVE = ("name", "like", "series", "blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis")


def about_the_point(catalogue: Catalogue, query: OperatePage, found: Operation, row: Row) -> dict[str, Any]:
    point = onward.duty_point(query, row)
    checked = point | {"screws": query.screws or "single"}
    heading, speeds = onward.other_speeds(query, found, row)
    return {
        "checked": checked,
        "on_the_margin": [SINGLE_MARGIN] * (checked["screws"] == "single" and (query.propellers or 1) > 1),
        "verdicts": None if query.depth is None else attempt(lambda: _verdicts(catalogue, checked), as_typed=False),
        "speeds": {"heading": heading, "asked": speeds}
        | attempt(lambda: _at_speeds(catalogue, speeds), as_typed=False),
        "charts": _charts(catalogue, query, point, row),
    }


def working_points(query: OperatePage, found: Table) -> dict[str, Any]:
    """The rows, the columns to show, and where each row leads. What is alike in all of them is said once, elsewhere."""
    rows = list(found)
    said_once = {"gear_ratio"} | ({"basis"} if len({row["basis"] for row in rows}) == 1 else set())
    names = [name for name in operation_columns(found, towing=query.towing) if name not in said_once]
    links = [(asked := onward.one_row(query, row)) and Link("operate", asked) for row in rows]
    return {"table": found, "rows": rows, "names": names, "links": links}


def _verdicts(catalogue: Catalogue, checked: onward.Asked) -> Table:
    return ship_inputs.Cavitation(**checked).verdicts(catalogue)


def _at_speeds(catalogue: Catalogue, asked: onward.Asked) -> dict[str, Any]:
    query = OperatePage(**asked)
    return working_points(query, catalogue.operate(**query.arguments()))


def _charts(catalogue: Catalogue, query: OperatePage, point: onward.Asked, row: Row) -> dict[str, Any]:
    """The curve with the duty on it, the design charts that can hold that duty, and where their numbers differ."""
    unscaled = {name: value for name, value in point.items() if name not in ("scale", "depth")}
    as_tested = attempt(lambda: catalogue.operate(**ship_inputs.Operate(**unscaled).arguments()), as_typed=False)
    if as_tested["why"] or not onward.runs_ahead(tested := next(iter(as_tested["table"]))):
        why = "The charts are of the curves as tested, and this duty lies beyond their end."
        return {"curve": None, "kinds": (), "remarks": [why]}
    remarks = _on_the_footing(row, tested, query.units)
    which = {name: point[name] for name in (*_OF_A_CURVE, "variant", "basis") if name in point}
    if query.like or query.basis:
        why = "There are design charts only of a propeller’s usual curves, not with “Like” or “Basis of curve”."
        return {"curve": link("open-water.svg", which, j=tested["j"]), "kinds": (), "remarks": [*remarks, why]}
    why_none = _why_no_design_chart(catalogue, which, tested["j"], query.pitch_ratio or row["pitch_ratio"])
    by_name_alone = {"series": None} if query.name else {}
    units = None if query.units == "metric" else query.units
    return {
        "curve": link("chart.svg", unscaled, by_name_alone, kind="open-water", units=units),
        "kinds": () if why_none else _LOAD_CHARTS,
        "asked": point | by_name_alone,
        "remarks": [*remarks, *why_none],
    }


def _on_the_footing(row: Row, tested: Row, units: str) -> list[str]:
    remarks = []
    if row["scaling"] != "none":
        thrust, power = (with_unit(name, tested[name], units) for name in ("thrust_kn", "power_kw"))
        remarks.append(
            "The charts are at model scale, and the figures above are scaled to the ship. At the same speed and "
            f"revolutions the charts give η {for_people('eta', tested['eta'])}, {thrust} and {power}."
        )
    if (rotative := row["rotative_efficiency"]) != 1:
        remarks.append(
            "The charts have the power in open water. Above, it is that behind the hull, with a relative rotative "
            f"efficiency of {rotative:.4g}."
        )
    return remarks


def _why_no_design_chart(catalogue: Catalogue, which: onward.Asked, j: float, pitch: float) -> list[str]:
    def has_a_curve(other: float) -> bool:
        query = inputs.Curve.model_validate(which | {"pitch_ratio": other})
        return attempt(lambda: catalogue.curve(**query.arguments()), as_typed=False)["why"] is None

    def lies_on_its_series_chart() -> bool:
        """As a model does, which has one pitch. Drawing takes long, so this is asked last."""
        draw = partial(catalogue.chart, _LOAD_CHARTS[0], which.get("name"), variant=which.get("variant"))
        return "name" in which and attempt(draw, as_typed=False)["why"] is None

    if j < LEAST_J:
        return ["The design charts cannot show this duty: at the bollard their load is infinite."]
    if not (has_a_curve(pitch + _PITCH_STEP) or has_a_curve(pitch - _PITCH_STEP) or lies_on_its_series_chart()):
        return ["A design chart needs a range of pitch ratios, and this propeller has only one."]
    return []
