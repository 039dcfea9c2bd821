"""The form, the upload that turns into an address, and the answer at that address with its charts and tables."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from catalogue import Catalogue
from catalogue.checks import one_of
from catalogue.errors import CatalogueError, DatabaseError, InputError, NotFoundError, message_of
from catalogue.messages import Background, notes_of
from catalogue.render.csv_and_json import write_csv
from catalogue.web.opening import Open
from catalogue.web.rendering import link, render, svg
from catalogue.web.trial import receiving, sharing
from catalogue.web.trial.receiving import Received, TooMuchError
from catalogue.web.trial.sharing import Shared
from catalogue.web.trial.trial_form import LABELS, Sent, filled_in, spelt

if TYPE_CHECKING:
    from catalogue.archive.trial import Trial

router = APIRouter(include_in_schema=False)

_NEAREST = 5
_STATUS = {TooMuchError: 413, InputError: 400, NotFoundError: 404}
_PARTS = ("curve", "points", "differences", "nearest")


@router.get("/test")
def try_a_test(request: Request, catalogue: Open) -> Response:
    shared = None
    try:
        shared = Shared.of_query(request.query_params.multi_items())
        if not shared.points and not shared.quoted:
            filled_in(Sent, shared.particulars)
            return _page(request)
        trial = shared.tried(catalogue, limit=_NEAREST)
    except DatabaseError:
        raise
    except CatalogueError as error:
        return _refusal(request, error, shared=shared)
    return _page(request, shared=shared, found=_found(trial, shared))


@router.post("/test")
async def upload(request: Request, catalogue: Open) -> Response:
    received = Received()
    try:
        received = await receiving.receive(request)
        shared = await run_in_threadpool(_read, catalogue, received)
    except DatabaseError:
        raise
    except CatalogueError as error:
        return _refusal(request, error, asked=received.fields, had_a_file=bool(received.files))
    return RedirectResponse(f"test?{shared.query}", status_code=303)


@router.get("/test.svg")
def fit_chart(request: Request, catalogue: Open) -> Response:
    from catalogue.archive.charts import fit_diagram

    return _chart(request, catalogue, fit_diagram)


@router.get("/test-compared.svg")
def overlay_chart(request: Request, catalogue: Open) -> Response:
    from catalogue.archive.charts import overlay_diagram

    return _chart(request, catalogue, overlay_diagram)


@router.get("/test.csv")
def download(request: Request, catalogue: Open) -> Response:
    part = one_of("Part", request.query_params.get("part", "curve"), _PARTS)
    trial = _shared(request, "part").tried(catalogue, limit=_NEAREST if part == "nearest" else 0)
    table, out = trial if part == "curve" else getattr(trial, part), io.StringIO()
    write_csv(list(table.columns), (list(row.values()) for row in table), out)
    saved_as = {"Content-Disposition": f'attachment; filename="test-{part}.csv"'}
    return Response(out.getvalue().encode("utf-8-sig"), media_type="text/csv", headers=saved_as)


def _read(catalogue: Catalogue, received: Received) -> Shared:
    sent = filled_in(Sent, {name: text for name, text in received.fields.items() if name != "table"})
    test, hub_runs = received.test(), received.files.get("hub_runs")
    for file in (test, *received.files.values()):
        receiving.require_small(file)
    trial = catalogue.try_test(test, **sent.arguments(), hub_runs=hub_runs, limit=0)
    return Shared.of_trial(catalogue, trial, sent.notes())


def _found(trial: "Trial", shared: Shared) -> dict[str, Any]:
    (summary,), (peak,) = trial.summary, trial.peak_efficiency()
    return {
        "trial": trial,
        "summary": summary,
        "peak": peak,
        "query": shared.without_notes.query,
        "notes": shared.own_notes(trial),
        "on_comparison": _spelt(*notes_of(trial.comparison), *notes_of(trial.differences)),
        "on_nearest": _spelt(*notes_of(trial.nearest)),
        "links": [
            link("propeller", name=row["name"], pitch_ratio=f"{row['pitch_ratio']:.10g}") for row in trial.nearest
        ],
    }


def _spelt(*notes: str) -> list[str]:
    """Background stays so, for the page to set it apart."""
    worded = (Background(spelt(note)) if isinstance(note, Background) else spelt(note) for note in notes)
    return list(filter(None, dict.fromkeys(worded)))


def _chart(request: Request, catalogue: Catalogue, draw: Callable[["Trial"], Any]) -> Response:
    trial = _shared(request, "narrow").tried(catalogue, limit=0)
    narrow = one_of("Narrow", request.query_params.get("narrow", "false"), ("true", "false"))
    return svg(lambda: draw(trial), narrow=narrow == "true")


def _shared(request: Request, but_for: str) -> Shared:
    return Shared.of_query(pair for pair in request.query_params.multi_items() if pair[0] != but_for)


def _refusal(request: Request, error: CatalogueError, **context: Any) -> Response:
    status = next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 422)
    return _page(request, status, refusal=spelt(message_of(error)), **context)


def _page(request: Request, status: int = 200, **context: Any) -> Response:
    limits = {"megabytes": receiving.MOST_BYTES / 1e6, "points": sharing.MOST_POINTS}
    usual = {"shared": None, "had_a_file": False, "labels": LABELS, "limits": limits}
    return render(request, "test.html", status, **(usual | context))
