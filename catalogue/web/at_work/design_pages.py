"""A wake-adapted design from the text of its case, with its blade and its sheet."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from catalogue.columns import design_and_rivals
from catalogue.web import catalogued
from catalogue.web.downloads import sheet
from catalogue.web.opening import Open
from catalogue.web.page_inputs import DesignChart, DesignPage
from catalogue.web.rendering import is_blank, render, svg

router = APIRouter(include_in_schema=False)


@router.get("/design")
def design(request: Request, catalogue: Open, query: Annotated[DesignPage, Query()]) -> Response:
    if is_blank(request):
        return render(request, "ship/design.html")
    designed = catalogue.design(query.stream())
    assert designed.comparison is not None
    (summary,) = designed.summary
    own, *rivals = design_and_rivals(designed.comparison)
    found = {
        "design": designed,
        "summary": summary,
        "own": own | {"rpm": summary["rpm"]},
        "rivals": [own, *rivals],
        "models": [None, *(row["nearest_model"] and catalogued.nearest_model(catalogue, row) for row in rivals)],
        "hits": catalogued.hits(catalogue, designed.nearest),
    }
    return render(request, "ship/design.html", found=found)


@router.get("/design.svg")
def blade_chart(catalogue: Open, query: Annotated[DesignChart, Query()]) -> Response:
    designed = catalogue.design(query.stream())
    return svg(lambda: catalogue.plot(designed), narrow=query.narrow)


@router.get("/design.pdf")
def design_sheet(catalogue: Open, query: Annotated[DesignPage, Query()]) -> Response:
    return sheet(catalogue.report(catalogue.design(query.stream()), units=query.units), "design")
