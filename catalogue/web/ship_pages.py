"""Select, Operate and Cavitation, with their charts and sheets."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response

from catalogue import Catalogue, Table
from catalogue.api import ask
from catalogue.charts.request import LEAST_J
from catalogue.columns import curve_columns, for_people, operation_columns, selection_columns, with_unit
from catalogue.curves.request import Choice, CurveRequest
from catalogue.curves.tabulation import requested_curve
from catalogue.options import options_of
from catalogue.selection.ranking import as_printed
from catalogue.selection.request import SelectRequest
from catalogue.selection.select import select
from catalogue.ship.cavitation import SINGLE_MARGIN, check_cavitation
from catalogue.ship.charts import require_a_line
from catalogue.ship.operate import Operation, operate, runs_ahead
from catalogue.ship.request import CavitationRequest, OperateRequest
from catalogue.table import Row
from catalogue.web import links
from catalogue.web.inputs import Asked, asking
from catalogue.web.links import Parameters
from catalogue.web.page_tables import Link
from catalogue.web.rendering import attempt, is_blank, link, plotted, render, sheet

router = APIRouter(include_in_schema=False)
_ONLY_A_PROPELLER = {"name", "pitch_ratio", "pitch_basis", "variant", "units"}
"""A propeller's own page links here with just these, whereas a form sends all its fields."""


_LOAD_CHARTS = ("bp-delta", "bu-delta", "kt-j4", "kq-j5")
_PITCH_STEP = 0.03


@router.get("/select")
def select_page(request: Request, asked: Annotated[Asked[SelectRequest], asking(SelectRequest, "units")]) -> Response:
    if is_blank(request):
        return render(request, "ship/select.html")
    exact = asked.answer(select)
    table = as_printed(exact)
    models = [None if asked.request.stock else links.nearest_model(asked.catalogue, row) for row in table]
    found = {
        "table": table,
        "rows": [row | {"nearest_model": model and model.words} for row, model in zip(table, models, strict=True)],
        "names": selection_columns(exact),
        "links": [Link("operate", links.from_a_selection(asked, row)) for row in exact],
        "models": models,
        "is_rounded_up": bool((table["area_ratio"] != exact["area_ratio"]).any()),
    }
    return render(request, "ship/select.html", found=found)


@router.get("/select.pdf")
def selection_sheet(asked: Annotated[Asked[SelectRequest], asking(SelectRequest, "units")]) -> Response:
    return sheet(asked.catalogue.report(asked.answer(select), units=asked.shown.units), "selection")


@router.get("/operate")
def operate_page(
    request: Request, asked: Annotated[Asked[OperateRequest], asking(OperateRequest, "units")]
) -> Response:
    if is_blank(request):
        return render(request, "ship/operate.html")
    if set(request.query_params) <= _ONLY_A_PROPELLER:
        return render(request, "ship/operate.html", invited=True)
    table = asked.answer(operate)
    points = _working_points(asked, table)
    first, *others = points["rows"]
    cited = table["source"].ravel().tolist()
    found = points | {
        "asked": links.operation(asked),
        "towing": table.towing,
        "footing": _footing(points["rows"], ["series", "carried_from", *curve_columns(table)]),
        "stored": _stored(asked, first),
        "publications": [key for key in asked.catalogue.sources()["source"] if key in cited],
        "no_chart": attempt(lambda: require_a_line(table), as_typed=False)["why"],
        "point": None if others or not runs_ahead(table).all() else _about_the_point(asked, first),
    }
    return render(request, "ship/operate.html", found=found)


@router.get("/operate.svg")
def operation_chart(
    asked: Annotated[Asked[OperateRequest], asking(OperateRequest, "units", "narrow", without=("screws",))],
) -> Response:
    return plotted(asked, asked.answer(operate))


@router.get("/operate.pdf")
def operation_sheet(asked: Annotated[Asked[OperateRequest], asking(OperateRequest, "units")]) -> Response:
    document = asked.catalogue.report(asked.answer(operate), units=asked.shown.units)
    return sheet(document, f"{asked.request.propeller.title} at work")


@router.get("/cavitation")
def cavitation_page(
    request: Request, asked: Annotated[Asked[CavitationRequest], asking(CavitationRequest, "units")]
) -> Response:
    if is_blank(request):
        return render(request, "ship/cavitation.html")
    table = asked.answer(check_cavitation)
    found = {"table": table, "at_work": links.from_a_check(asked), "screws": asked.request.screws}
    return render(request, "ship/cavitation.html", found=found)


@router.get("/cavitation.svg")
def burrill_chart(asked: Annotated[Asked[CavitationRequest], asking(CavitationRequest, "units", "narrow")]) -> Response:
    return plotted(asked, asked.answer(check_cavitation))


def _footing(rows: list[dict[str, Any]], names: list[str]) -> dict[str, Any]:
    """Return what holds for all the rows. Where they differ, words are listed and a number is left out."""
    footing = {}
    for name in names:
        values = list(dict.fromkeys(row[name] for row in rows if row[name] is not None))
        if len(values) == 1:
            footing[name] = values[0]
        elif values and isinstance(values[0], str):
            footing[name] = ", ".join(values)
    return footing


def _stored(asked: Asked[OperateRequest], row: Row) -> Link | None:
    """Link the page of the propeller that runs here, or of the one that its curve was carried from."""
    if (name := row["carried_from"] or row["name"]) is None:
        return None
    page = links.at_pitch(asked.catalogue, name, row["pitch_ratio"])
    variant = row["variant"] if asked.given("variant", "basis") else None
    return page._replace(query={**page.query, "variant": variant})


def _working_points(asked: Asked[OperateRequest], found: Operation) -> dict[str, Any]:
    """Return the rows, the columns to show, and where each row leads. What is alike in all is said once, elsewhere."""
    rows = list(found)
    said_once = {"gear_ratio"} | ({"basis"} if len({row["basis"] for row in rows}) == 1 else set())
    names = [name for name in operation_columns(found, towing=found.towing) if name not in said_once]
    to_rows = [(parameters := links.one_row(asked, row)) and Link("operate", parameters) for row in rows]
    return {"table": found, "rows": rows, "names": names, "links": to_rows}


def _about_the_point(asked: Asked[OperateRequest], row: Row) -> dict[str, Any]:
    """A single working point also gets its cavitation, its charts and the same propeller at other speeds."""
    wanted, point = asked.request, links.duty_point(asked, row)
    checked = point | {"screws": wanted.screws}
    heading, speeds = links.other_speeds(asked, row)

    def verdicts() -> Table:
        return asked.following(CavitationRequest, checked).answer(check_cavitation)

    def at_other_speeds() -> dict[str, Any]:
        other = asked.following(OperateRequest, speeds)
        return _working_points(other, ask(asked.catalogue, operate, other.request))

    return {
        "checked": checked,
        "on_the_margin": [SINGLE_MARGIN] if wanted.screws == "single" and wanted.hull.propellers > 1 else [],
        "verdicts": None if wanted.duty.depth_m is None else attempt(verdicts, as_typed=False),
        "speeds": {"heading": heading, "asked": speeds} | attempt(at_other_speeds, as_typed=False),
        "charts": _charts(asked, point, row),
    }


def _charts(asked: Asked[OperateRequest], point: Parameters, row: Row) -> dict[str, Any]:
    """Return the curve with the duty on it, the design charts that can hold that duty, and where they differ."""
    choice, system = asked.request.propeller, asked.shown.units
    unscaled = {name: value for name, value in point.items() if name not in ("scale", "depth")}
    as_tested = attempt(lambda: asked.following(OperateRequest, unscaled).answer(operate), as_typed=False)
    if as_tested["why"] or not runs_ahead(as_tested["table"]).all():
        why = "The charts are of the curves as tested, and this duty lies beyond their end."
        return {"curve": None, "kinds": (), "remarks": [why]}
    (tested,) = as_tested["table"]
    remarks = _on_the_footing(row, tested, system)
    if choice.like or choice.basis:
        which = {option.key: point.get(option.key) for option in options_of(Choice)}
        why = "There are design charts only of a propeller’s usual curves, not with “Like” or “Basis of curve”."
        return {"curve": link("open-water.svg", which, j=tested["j"]), "kinds": (), "remarks": [*remarks, why]}
    why_none = _why_no_design_chart(
        asked.catalogue, choice, tested["j"], float(point.get("pitch_ratio") or row["pitch_ratio"])
    )
    by_name_alone = {"series": None} if choice.name else {}
    units = None if system == "metric" else system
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


def _why_no_design_chart(catalogue: Catalogue, choice: Choice, j: float, pitch: float) -> list[str]:
    def has_a_curve(step: float) -> bool:
        def curve() -> Table:
            other = replace(choice, pitch_ratio=pitch + step)
            return ask(catalogue, requested_curve, CurveRequest(propeller=other))

        return attempt(curve, as_typed=False)["why"] is None

    def lies_on_its_series_chart() -> bool:
        """A model does, though it has one pitch. Drawing takes long, so this is asked last."""
        draw = partial(catalogue.chart, _LOAD_CHARTS[0], choice.name, variant=choice.variant)
        return choice.name is not None and attempt(draw, as_typed=False)["why"] is None

    if j < LEAST_J:
        return ["The design charts cannot show this duty: at the bollard their load is infinite."]
    if not (has_a_curve(_PITCH_STEP) or has_a_curve(-_PITCH_STEP) or lies_on_its_series_chart()):
        return ["A design chart needs a range of pitch ratios, and this propeller has only one."]
    return []
