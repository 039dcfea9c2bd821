"""The JSON routes. Each gives what its command gives with --format json, or with format=csv a download."""

import io
import json
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from catalogue import Table
from catalogue.messages import notes_of
from catalogue.render.csv_and_json import write_csv
from catalogue.web import inputs, ship_inputs
from catalogue.web.downloads import download
from catalogue.web.opening import Open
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


@router.get("/nearest", **_ROWS)
def nearest(catalogue: Open, query: Annotated[inputs.Nearest, Query()]) -> Response:
    """The catalogued propellers closest to some particulars."""
    query = query.with_ratio(catalogue, query.like)
    return _answer(
        catalogue.nearest(
            **query.propeller(query.like), **query.options("series", "limit", "ducted"), **query.filters()
        ),
        query,
        "nearest",
    )


@router.get("/curve", **_ROWS)
def curve(catalogue: Open, query: Annotated[inputs.Curve, Query()]) -> Response:
    """The open-water curve of a propeller, or of particulars inside a series."""
    query = query.with_ratio(catalogue, query.name or query.like)
    found, title = catalogue.curve(**query.arguments()), f"{query.name or query.like or query.series} curve"
    if query.polynomial is not None:
        return _answer(found.polynomial(query.polynomial), query, title)
    return _answer(found.peak_efficiency() if query.peak else found, query, title)


@router.get("/quadrants", **_ROWS)
def quadrants(catalogue: Open, query: Annotated[inputs.Quadrants, Query()]) -> Response:
    """Thrust and torque in all four quadrants, as CT* and CQ* against the advance angle β."""
    query = query.with_ratio(catalogue, query.name)
    return _answer(catalogue.quadrants(**query.arguments()), query, f"{query.name or query.series} quadrants")


@router.get("/compare", **_ROWS)
def compare(catalogue: Open, query: Annotated[inputs.Compare, Query()]) -> Response:
    """The curves of named propellers; or of every series that covers the particulars, and one combined from them."""
    query = query.with_ratio(catalogue)
    return _answer(catalogue.compare(**query.arguments()), query, "compare")


@router.get("/select", **_ROWS)
def select(catalogue: Open, query: Annotated[ship_inputs.Select, Query()]) -> Response:
    """The best propeller of each series and blade number for a duty."""
    return _answer(catalogue.select(**query.arguments()), query, "select")


@router.get("/operate", **_ROWS)
def operate(catalogue: Open, query: Annotated[ship_inputs.Operate, Query()]) -> Response:
    """A given propeller at work: alone, against a hull's resistance, with an engine, or towing."""
    query = query.settled(catalogue)
    return _answer(catalogue.operate(**query.arguments()), query, "operate")


@router.get("/cavitation", **_ROWS)
def cavitation(catalogue: Open, query: Annotated[ship_inputs.Cavitation, Query()]) -> Response:
    """A propeller at its duty, held against Keller's least area, Burrill's lines and the KD-cavitation chart."""
    query = query.settled(catalogue)
    return _answer(query.verdicts(catalogue), query, "cavitation")


@router.get("/propellers", **_ROWS)
def propellers(catalogue: Open, query: Annotated[inputs.Propellers, Query()], request: Request) -> Response:
    """The catalogued propellers, a page at a time."""
    found = catalogue.list(
        **query.options("series", "blades", "name", "offset"), **query.filters(), limit=query.limit + 1
    )
    return _page(found, query, request, "propellers")


@router.get("/propeller", **_ROWS)
def propeller(catalogue: Open, query: Annotated[inputs.Propeller, Query()], request: Request) -> Response:
    """One part of what is stored about a propeller."""
    found = catalogue.show(query.name, query.part, limit=query.limit + 1, offset=query.offset)
    return _page(found, query, request, f"{query.name} {query.part}")


@router.get("/sources", **_ROWS)
def sources(catalogue: Open, query: Annotated[inputs.Paged, Query()], request: Request) -> Response:
    """The publications, with how their figures reached the catalogue."""
    return _page(catalogue.sources().take(slice(query.offset, None)), query, request, "sources")


def _page(table: Table, query: inputs.Paged, request: Request, title: str) -> Response:
    """The table has a row more than the page if there is a next one."""
    response = _answer(table.take(slice(query.limit)), query, title)
    if len(table) > query.limit:
        response.headers["Link"] = (
            f'<?{request.url.include_query_params(offset=query.offset + query.limit).query}>; rel="next"'
        )
    return response


def _answer(table: Table, query: inputs.Query, title: str) -> Response:
    notes = [for_programs(note) for note in (*query.notes(), *notes_of(table))]
    while len(json.dumps(notes)) > _LONGEST_NOTES:
        notes.pop()
    headers = {"X-Notes": json.dumps(notes)} if notes else {}
    if query.format == "json":
        return Response(json.dumps(list(table), allow_nan=False), media_type="application/json", headers=headers)
    out = io.StringIO()
    write_csv(list(table.columns), (list(row.values()) for row in table), out)
    return Response(out.getvalue().encode("utf-8-sig"), media_type="text/csv", headers=headers | download(title, "csv"))
