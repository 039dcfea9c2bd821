"""Select, Operate and Cavitation, with their charts and sheets."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from catalogue import Catalogue
from catalogue.columns import curve_columns, selection_columns
from catalogue.selection.ranking import as_printed
from catalogue.ship.charts import require_a_line
from catalogue.ship.operate import Operation
from catalogue.web import catalogued, ship_inputs
from catalogue.web.at_work import onward
from catalogue.web.at_work.one_point import about_the_point, working_points
from catalogue.web.downloads import sheet
from catalogue.web.opening import Open
from catalogue.web.page_inputs import (
    CavitationChart,
    CavitationPage,
    OperatePage,
    OperationChart,
    SelectPage,
)
from catalogue.web.page_tables import Link
from catalogue.web.rendering import attempt, is_blank, noting, render, svg

router = APIRouter(include_in_schema=False)
_ONLY_A_PROPELLER = {"name", "pitch_ratio", "pitch_basis", "variant", "units"}
"""As its page in the catalogue gives them. A form sends all its fields."""


@router.get("/select")
def select(request: Request, catalogue: Open, query: Annotated[SelectPage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "ship/select.html")
    exact = catalogue.select(**query.arguments())
    table = noting(query, as_printed(exact))
    models = [None if query.stock else catalogued.nearest_model(catalogue, row) for row in table]
    found = {
        "table": table,
        "rows": [row | {"nearest_model": model and model.words} for row, model in zip(table, models, strict=True)],
        "names": selection_columns(exact),
        "links": [Link("operate", onward.from_a_selection(query, row)) for row in exact],
        "models": models,
        "is_rounded_up": bool((table["area_ratio"] != exact["area_ratio"]).any()),
    }
    return render(request, "ship/select.html", found=found)


@router.get("/select.pdf")
def selection_sheet(catalogue: Open, query: Annotated[SelectPage, Query()]) -> Response:
    found = noting(query, catalogue.select(**query.arguments()))
    return sheet(catalogue.report(found, units=query.units), "selection")


@router.get("/operate")
def operate(request: Request, catalogue: Open, query: Annotated[OperatePage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "ship/operate.html")
    if set(request.query_params) <= _ONLY_A_PROPELLER:
        return render(request, "ship/operate.html", invited=True)
    query = query.settled(catalogue)
    table = _operation(catalogue, query)
    points = working_points(query, table)
    first, *others = points["rows"]
    found = points | {
        "asked": onward.operation(query),
        "towing": query.towing,
        "footing": _footing(points["rows"], ["series", "carried_from", *curve_columns(table)]),
        "stored": _stored(catalogue, query, first),
        "publications": [key for key in catalogue.sources()["source"] if key in table["source"].ravel().tolist()],
        "no_chart": attempt(lambda: require_a_line(table), as_typed=False)["why"],
        "point": None if others or not onward.runs_ahead(first) else about_the_point(catalogue, query, table, first),
    }
    return render(request, "ship/operate.html", found=found)


@router.get("/operate.svg")
def operation_chart(catalogue: Open, query: Annotated[OperationChart, Query()]) -> Response:
    found = _operation(catalogue, query.settled(catalogue))
    return svg(lambda: catalogue.plot(found, units=query.units), narrow=query.narrow)


@router.get("/operate.pdf")
def operation_sheet(catalogue: Open, query: Annotated[OperatePage, Query()]) -> Response:
    found = _operation(catalogue, query.settled(catalogue))
    return sheet(catalogue.report(found, units=query.units), f"{query.name or query.like or query.series} at work")


@router.get("/cavitation")
def cavitation(request: Request, catalogue: Open, query: Annotated[CavitationPage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "ship/cavitation.html")
    query = query.settled(catalogue)
    table = noting(query, query.verdicts(catalogue))
    found = {"table": table, "at_work": onward.from_a_check(query), "screws": query.screws or "single"}
    return render(request, "ship/cavitation.html", found=found)


@router.get("/cavitation.svg")
def burrill_chart(catalogue: Open, query: Annotated[CavitationChart, Query()]) -> Response:
    verdicts = query.settled(catalogue).verdicts(catalogue)
    return svg(lambda: catalogue.plot(verdicts, units=query.units), narrow=query.narrow)


def _operation(catalogue: Catalogue, query: ship_inputs.Operate) -> Operation:
    found = catalogue.operate(**query.arguments())
    assert isinstance(found, Operation)
    return noting(query, found)


def _footing(rows: list[dict[str, Any]], names: list[str]) -> dict[str, Any]:
    """What holds for all the rows. Where they differ, words are listed and a number is left out."""
    footing = {}
    for name in names:
        values = list(dict.fromkeys(row[name] for row in rows if row[name] is not None))
        if len(values) == 1:
            footing[name] = values[0]
        elif values and isinstance(values[0], str):
            footing[name] = ", ".join(values)
    return footing


def _stored(catalogue: Catalogue, query: OperatePage, row: dict[str, Any]) -> Link | None:
    """The catalogue's page of the propeller that runs here, or of the one that its curve was carried from."""
    if (name := row["carried_from"] or row["name"]) is None:
        return None
    page = catalogued.at_pitch(catalogue, name, row["pitch_ratio"])
    return page._replace(query={**page.query, "variant": row["variant"] if query.variant or query.basis else None})
