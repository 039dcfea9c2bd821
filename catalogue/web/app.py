"""The service: its routes, its headers, and how a refusal becomes a status."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from catalogue.errors import CatalogueError, DatabaseError, InputError, message_of
from catalogue.messages import Parameter, say
from catalogue.web import design_pages, inputs, lookup_pages, routes, ship_pages, trial_pages
from catalogue.web.rendering import refusal_page, status_of
from catalogue.web.wording import for_programs

HEADERS = [
    # The charts style their own elements; no script may run at all.
    (
        "Content-Security-Policy",
        "default-src 'none'; img-src 'self'; style-src 'self' 'unsafe-inline'; form-action 'self'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-cache"),
]
_ABOUT = f"""Read-only. Parameters are the command line's options, with underscores. An answer is an array of flat
objects, and its notes are a JSON array in the X-Notes header. A page, a list or a range has at most
{inputs.MOST_ROWS} rows."""


def create_app(url: str | None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        if app.state.catalogue is not None:
            app.state.catalogue.close()

    # The interactive docs would load scripts from other hosts.
    app = FastAPI(
        title="Propeller catalogue",
        version=version("propeller-catalogue"),
        description=_ABOUT,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        exception_handlers={CatalogueError: _refuse, RequestValidationError: _refuse},
    )
    app.state.url, app.state.catalogue = url, None
    for module in (routes, lookup_pages, ship_pages, design_pages, trial_pages):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    return app


async def _refuse(request: Request, raised: CatalogueError | RequestValidationError) -> Response:
    error = raised if isinstance(raised, CatalogueError) else _missing(raised)
    status = status_of(error)
    if status == 503:
        # Where the database is, and who connects to it, is for the admin's log and not for visitors.
        logging.getLogger("uvicorn.error").warning("%s", error)
        error = DatabaseError("The database cannot be reached just now. Try again shortly.")
    if request.url.path.startswith("/api/"):
        return JSONResponse({"detail": for_programs(message_of(error))}, status)
    return refusal_page(request, error, status)


def _missing(raised: RequestValidationError) -> InputError:
    """FastAPI checks only that a required parameter is there."""
    return InputError(say("{} is missing.", Parameter(str(raised.errors()[0]["loc"][-1]))))
