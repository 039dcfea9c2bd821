"""The form, the upload that turns into an address, and the answer at that address with its charts and tables."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from catalogue import Catalogue
from catalogue.api import ask
from catalogue.archive.request import TrialRequest
from catalogue.checks import one_of
from catalogue.errors import CatalogueError, DatabaseError, message_of
from catalogue.messages import Background, notes_of
from catalogue.options import File
from catalogue.web.inputs import Asked, Open, typed_in
from catalogue.web.rendering import csv_file, link, render, status_of, svg
from catalogue.web.trial_address import MOST_POINTS, TrialAddress
from catalogue.web.upload import MOST_BYTES, Received, receive, require_small
from catalogue.web.wording import TRIAL_FIELDS, for_trials

if TYPE_CHECKING:
    from catalogue.archive.trial import Trial

router = APIRouter(include_in_schema=False)

_NEAREST = 5
_TYPED = {key: option for key, option in TRIAL_FIELDS.items() if not isinstance(option, File)}
_PARTS = ("curve", "points", "differences", "nearest")


@router.get("/test")
def try_a_test(request: Request, catalogue: Open) -> Response:
    shared = None
    try:
        shared = TrialAddress.of_query(request.query_params.multi_items())
        if not shared.points and not shared.quoted:
            Asked(catalogue, TrialRequest, typed_in(shared.particulars.items(), _TYPED)).read(TrialRequest)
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
        received = await receive(request)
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
    return csv_file(trial if part == "curve" else getattr(trial, part), f"test-{part}")


def _read(catalogue: Catalogue, received: Received) -> TrialAddress:
    from catalogue.archive.jobs import try_file

    typed = typed_in((pair for pair in received.fields.items() if pair[0] != "table"), _TYPED)
    if "column" in typed:
        typed["column"] = list(filter(str.strip, re.split("[,;]", typed["column"][0])))
    files = received.files | {"file": received.test()}
    for file in files.values():
        require_small(file)
    asked = Asked(catalogue, TrialRequest, typed, files)
    return TrialAddress.of_trial(catalogue, ask(catalogue, try_file, replace(asked.request, limit=0)), asked.notes)


def _found(trial: "Trial", shared: TrialAddress) -> dict[str, Any]:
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
    worded = (Background(for_trials(note)) if isinstance(note, Background) else for_trials(note) for note in notes)
    return list(filter(None, dict.fromkeys(worded)))


def _chart(request: Request, catalogue: Catalogue, draw: Callable[["Trial"], Any]) -> Response:
    trial = _shared(request, "narrow").tried(catalogue, limit=0)
    narrow = one_of("Narrow", request.query_params.get("narrow", "false"), ("true", "false"))
    return svg(lambda: draw(trial), narrow=narrow == "true")


def _shared(request: Request, but_for: str) -> TrialAddress:
    return TrialAddress.of_query(pair for pair in request.query_params.multi_items() if pair[0] != but_for)


def _refusal(request: Request, error: CatalogueError, **context: Any) -> Response:
    return _page(request, status_of(error), refusal=for_trials(message_of(error)), **context)


def _page(request: Request, status: int = 200, **context: Any) -> Response:
    limits = {"megabytes": MOST_BYTES / 1e6, "points": MOST_POINTS}
    usual = {"shared": None, "had_a_file": False, "form": TRIAL_FIELDS, "limits": limits}
    return render(request, "test.html", status, **(usual | context))
