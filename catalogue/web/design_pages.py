"""The design charts, and a wake-adapted design from the text of its case."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from matplotlib.figure import Figure

from catalogue import Design
from catalogue.api import ask
from catalogue.charts.request import KINDS, ChartRequest
from catalogue.columns import design_and_rivals
from catalogue.design.request import DesignRequest
from catalogue.errors import InputError, lacking
from catalogue.messages import notes_of, say
from catalogue.web import links
from catalogue.web.inputs import Asked, asking
from catalogue.web.rendering import attempt, is_blank, plotted, render, sheet, svg

router = APIRouter(include_in_schema=False)


def _a_chart(*shown: str) -> Any:
    return asking(ChartRequest, "units", *shown, defaults={"kind": "open-water"})


def _a_case(shown: str) -> Any:
    return asking(DesignRequest, shown, defaults={"case": ""})


@router.get("/chart")
def chart(request: Request, asked: Annotated[Asked[ChartRequest], _a_chart()]) -> Response:
    if is_blank(request):
        return render(request, "ship/chart.html")
    wanted, drawn = asked.request, attempt(lambda: _chart(asked))
    found = {
        "kind": wanted.kind,
        "kinds": _kinds(wanted),
        "why": drawn["why"],
        "notes": [] if drawn["why"] else [*asked.notes, *notes_of(drawn["table"])],
        "is_at_work": wanted.duty_to_mark is not None,
    }
    return render(request, "ship/chart.html", 422 if drawn["why"] else 200, found=found)


@router.get("/chart.svg")
def chart_of_a_kind(asked: Annotated[Asked[ChartRequest], _a_chart("narrow")]) -> Response:
    return svg(lambda: _chart(asked), narrow=asked.shown.narrow)


def _chart(asked: Asked[ChartRequest]) -> Figure:
    from catalogue.charts.chart import chart

    with lacking(*ChartRequest.NOT_OFFERED):
        return ask(asked.catalogue, chart, replace(asked.request, units=asked.shown.units))


def _kinds(wanted: ChartRequest) -> list[str]:
    """Return the kinds of chart that take the same parameters."""
    is_at_work = wanted.duty_to_mark is not None
    can_be_drawn = {"optimum": wanted.name is None, "blade": wanted.name is not None and not is_at_work}
    can_be_drawn |= dict.fromkeys(("burrill", "kd-cavitation"), is_at_work and wanted.duty.depth_m is not None)
    return [kind for kind in KINDS if kind == wanted.kind or can_be_drawn.get(kind, True)]


@router.get("/design")
def design(request: Request, asked: Annotated[Asked[DesignRequest], _a_case("units")]) -> Response:
    if is_blank(request):
        return render(request, "ship/design.html")
    catalogue, designed = asked.catalogue, _design(asked)
    assert designed.comparison is not None
    (summary,) = designed.summary
    own, *rivals = design_and_rivals(designed.comparison)
    found = {
        "design": designed,
        "summary": summary,
        "own": own | {"rpm": summary["rpm"]},
        "rivals": [own, *rivals],
        "models": [None, *(row["nearest_model"] and links.nearest_model(catalogue, row) for row in rivals)],
        "hits": links.hits(catalogue, designed.nearest),
    }
    return render(request, "ship/design.html", found=found)


@router.get("/design.svg")
def blade_chart(asked: Annotated[Asked[DesignRequest], _a_case("narrow")]) -> Response:
    return plotted(asked, _design(asked))


@router.get("/design.pdf")
def design_sheet(asked: Annotated[Asked[DesignRequest], _a_case("units")]) -> Response:
    return sheet(asked.catalogue.report(_design(asked), units=asked.shown.units), "design")


def _design(asked: Asked[DesignRequest]) -> Design:
    if "case" not in asked.typed:
        raise InputError(say("Paste the text of a case file into `case`."))
    return asked.catalogue.design(asked.request.case)
