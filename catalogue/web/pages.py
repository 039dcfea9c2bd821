"""The pages, rendered on the server. A page's URL holds all that was asked, so it can be shared.

Here are those that find propellers and compare them.
"""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from catalogue import Table
from catalogue.columns import first_of_each
from catalogue.errors import InputError
from catalogue.lookup.overlay import MOST_NAMES
from catalogue.messages import say
from catalogue.vocabulary import COMBINED
from catalogue.web import catalogued, propeller_pages
from catalogue.web.at_work import chart_pages, design_pages, ship_pages
from catalogue.web.opening import Open
from catalogue.web.page_inputs import BrowsePage, CompareChart, ComparePage, LookUpPage
from catalogue.web.page_tables import Link
from catalogue.web.rendering import attempt, is_blank, noting, render, svg
from catalogue.web.rendering import refusal_page as refusal_page

router = APIRouter(include_in_schema=False)


@router.get("/")
def look_up(request: Request, catalogue: Open, query: Annotated[LookUpPage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "look-up.html")
    query = query.with_ratio(catalogue)
    particulars = query.particulars()
    asked = query.options("blades", "area_ratio", "pitch_ratio") | {"pitch_basis": "0.7r", "area_basis": "expanded"}
    asked |= query.options("pitch_basis", "area_basis")
    asked |= {"ducted": "true"} if query.ducted else {}
    options: dict[str, Any] = {name: asked[name] for name in ("pitch_basis", "area_basis")} | {"ducted": query.ducted}
    nearest = noting(query, catalogue.nearest(particulars, limit=8, **options))
    links = catalogued.hits(catalogue, nearest)
    compared = attempt(lambda: catalogue.compare(particulars, **options))
    curves = {} if compared["why"] else _each_curve(compared["table"], "series")
    found = {
        "asked": asked,
        "nearest": nearest,
        "links": links,
        "ticks": [
            basis and catalogued.as_compared(catalogue, link)
            for link, basis in zip(links, nearest["basis"], strict=True)
        ],
        "compared": compared,
        "curves": {name: curves[name] for name in sorted(curves, key=lambda name: (name != COMBINED, name))},
    }
    return render(request, "look-up.html", found=found)


@router.get("/propellers")
def propellers(request: Request, catalogue: Open, query: Annotated[BrowsePage, Query()]) -> Response:
    found = catalogue.list(
        **query.options("series", "blades", "name", "offset"), **query.filters(), limit=query.limit + 1
    )
    table = found.take(slice(query.limit))
    links = [Link("propeller", {"name": name}) for name in table["name"]]
    page = {"table": table, "links": links, "more": len(found) > query.limit, "query": query}
    page["ticks"] = [row["curve_basis"] and row["name"] for row in table]
    return render(request, "propellers.html", found=page, series=catalogue.series()["series"])


@router.get("/compare")
def compare(request: Request, catalogue: Open, query: Annotated[ComparePage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "compare.html")
    if not query.names:
        raise InputError(say("Tick or type from 1 to {} names. For particulars, see `compare()`.", MOST_NAMES))
    query = query.with_ratio(catalogue)
    table = noting(query, catalogue.compare(**query.arguments()))
    firsts = first_of_each(table, "name")
    asked = query.options("pitch_ratio", "pitch_basis", "reynolds", "j") | {"name": query.names}
    found = {"asked": asked, "table": table, "firsts": firsts, "curves": _each_curve(table, "name")}
    return render(
        request, "compare.html", found=found | {"links": [catalogued.of_a_compared(catalogue, row) for row in firsts]}
    )


@router.get("/compare.svg")
def compare_chart(catalogue: Open, query: Annotated[CompareChart, Query()]) -> Response:
    compared = catalogue.compare(**query.with_ratio(catalogue).arguments())
    return svg(lambda: catalogue.plot(compared), narrow=query.narrow)


@router.get("/sources")
def sources(request: Request, catalogue: Open) -> Response:
    return render(request, "sources.html", found=catalogue.sources(), series=list(catalogue.series()))


def _each_curve(compared: Table, label: str) -> dict[str, Table]:
    return {name: compared.take(compared[label] == name) for name in dict.fromkeys(compared[label])}


for _module in (propeller_pages, ship_pages, chart_pages, design_pages):
    router.include_router(_module.router)
