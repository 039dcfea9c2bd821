"""The JSON routes. Each gives what its command gives with --format json, or with format=csv a download."""

import json
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from catalogue import Table
from catalogue.api import ask
from catalogue.curves.request import CurveForm, CurveRequest
from catalogue.curves.tabulation import requested_curve
from catalogue.lookup import browse
from catalogue.lookup.compare import compare
from catalogue.lookup.nearest import nearest
from catalogue.lookup.request import CompareRequest, ListRequest, NearestRequest, Paged, ShowRequest
from catalogue.messages import notes_of
from catalogue.selection.request import SelectRequest
from catalogue.selection.select import select
from catalogue.ship.cavitation import check_cavitation
from catalogue.ship.operate import operate
from catalogue.ship.request import CavitationRequest, OperateRequest
from catalogue.simulation.quadrants import quadrants
from catalogue.simulation.request import QuadrantsRequest
from catalogue.web.inputs import PAGED, Asked, Open, asking
from catalogue.web.rendering import csv_file
from catalogue.web.wording import for_programs

_LONGEST_NOTES = 3000


class Refusal(BaseModel):
    detail: str


_REFUSALS = {400: "A wrong call", 404: "No such name", 422: "Outside the data", 503: "The database cannot be reached"}
_RESPONSES: dict[int | str, Any] = {code: {"model": Refusal, "description": why} for code, why in _REFUSALS.items()}
_RESPONSES[200] = {"content": {"text/csv": {}}}
_ROWS: dict[str, Any] = {"response_model": list[dict[str, str | bool | float | None]]}
router = APIRouter(
    prefix="/api/v1",
    responses=_RESPONSES,
)


@router.get("/health")
def health(catalogue: Open) -> dict[str, str]:
    """200 while the database answers and has this program's schema, and else 503."""
    catalogue.check()
    return {"status": "ok"}


@router.get("/nearest", name="nearest", **_ROWS)
def nearest_route(asked: Annotated[Asked[NearestRequest], asking(NearestRequest, defaults={"limit": 5})]) -> Response:
    """The catalogued propellers closest to some particulars."""
    return _response(asked.answer(nearest), asked, "nearest")


@router.get("/curve", **_ROWS)
def curve(asked: Annotated[Asked[CurveRequest], asking(CurveRequest, also=CurveForm)]) -> Response:
    """The open-water curve of a propeller, or of particulars inside a series."""
    form, found = asked.read(CurveForm), ask(asked.catalogue, requested_curve, asked.request)
    table: Table = found.peak_efficiency() if form.peak else found
    if form.polynomial is not None:
        table = found.polynomial(form.polynomial)
    return _response(asked.noting(table), asked, f"{asked.request.propeller.title} curve")


@router.get("/quadrants", name="quadrants", **_ROWS)
def quadrants_route(asked: Annotated[Asked[QuadrantsRequest], asking(QuadrantsRequest)]) -> Response:
    """Thrust and torque in all four quadrants, as CT* and CQ* against the advance angle β."""
    return _response(asked.answer(quadrants), asked, f"{asked.request.propeller.title} quadrants")


@router.get("/compare", name="compare", **_ROWS)
def compare_route(asked: Annotated[Asked[CompareRequest], asking(CompareRequest)]) -> Response:
    """The curves of named propellers; or of every series that covers the particulars, and one combined from them."""
    return _response(asked.answer(compare), asked, "compare")


@router.get("/select", name="select", **_ROWS)
def select_route(asked: Annotated[Asked[SelectRequest], asking(SelectRequest)]) -> Response:
    """The best propeller of each series and blade number for a duty."""
    return _response(asked.answer(select), asked, "select")


@router.get("/operate", name="operate", **_ROWS)
def operate_route(asked: Annotated[Asked[OperateRequest], asking(OperateRequest, without=("screws",))]) -> Response:
    """A given propeller at work: alone, against a hull's resistance, with an engine, or towing."""
    return _response(asked.answer(operate), asked, "operate")


@router.get("/cavitation", **_ROWS)
def cavitation(asked: Annotated[Asked[CavitationRequest], asking(CavitationRequest)]) -> Response:
    """A propeller at its duty, held against Keller's least area, Burrill's lines and the KD-cavitation chart."""
    return _response(asked.answer(check_cavitation), asked, "cavitation")


@router.get("/propellers", **_ROWS)
def propellers(asked: Annotated[Asked[ListRequest], asking(ListRequest, defaults=PAGED)], request: Request) -> Response:
    """The catalogued propellers, a page at a time."""
    found = ask(asked.catalogue, browse.propellers, replace(asked.request, limit=asked.request.most + 1))
    return _page(found, asked, request, "propellers")


@router.get("/propeller", **_ROWS)
def propeller(
    asked: Annotated[Asked[ShowRequest], asking(ShowRequest, defaults={**PAGED, "name": ..., "part": "particulars"})],
    request: Request,
) -> Response:
    """One part of what is stored about a propeller."""
    found = ask(asked.catalogue, browse.show, replace(asked.request, limit=asked.request.most + 1))
    return _page(found, asked, request, f"{asked.request.name} {asked.request.part}")


@router.get("/sources", **_ROWS)
def sources(asked: Annotated[Asked[Paged], asking(Paged, defaults=PAGED)], request: Request) -> Response:
    """The publications, with how their figures reached the catalogue."""
    return _page(asked.catalogue.sources().take(slice(asked.request.offset, None)), asked, request, "sources")


def _page(table: Table, asked: Asked[Any], request: Request, title: str) -> Response:
    """The table has a row more than the page if there is a next one."""
    page: Paged = asked.request
    response = _response(table.take(slice(page.most)), asked, title)
    if len(table) > page.most:
        following = request.url.include_query_params(offset=page.offset + page.most)
        response.headers["Link"] = f'<?{following.query}>; rel="next"'
    return response


def _response(table: Table, asked: Asked[Any], title: str) -> Response:
    notes = [for_programs(note) for note in notes_of(table)]
    while len(json.dumps(notes)) > _LONGEST_NOTES:
        notes.pop()
    headers = {"X-Notes": json.dumps(notes)} if notes else {}
    if asked.shown.format == "csv":
        return csv_file(table, title, headers)
    return Response(json.dumps(list(table), allow_nan=False), media_type="application/json", headers=headers)
