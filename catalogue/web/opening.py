"""The catalogue behind the service, opened on first need so that the service can start before its database."""

from typing import Annotated

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool

from catalogue import Catalogue


async def _catalogue(request: Request) -> Catalogue:
    state = request.app.state
    if state.catalogue is None:
        opened = await run_in_threadpool(Catalogue.open, state.url)
        if state.catalogue is None:
            state.catalogue = opened
        else:
            opened.close()
    catalogue: Catalogue = state.catalogue
    return catalogue


Open = Annotated[Catalogue, Depends(_catalogue)]
