"""The web service."""

import gc
from typing import Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note
from catalogue.errors import CatalogueError, DatabaseError, message_of

app = typer.Typer()


@app.command()
def serve(
    ctx: Context,
    host: Annotated[
        str, Option(metavar="H", help="Address to listen on. There is no login: use your proxy's.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="Port to listen on.")] = 8000,
) -> None:
    """Serve the catalogue read-only, as pages for people and as JSON for programs."""
    try:
        import uvicorn

        from catalogue.web.app import HEADERS, create_app
    except ModuleNotFoundError as error:
        raise CatalogueError(f'Serving needs {error.name}. In the clone, run: pip install ".[web]"') from error
    try:
        o.catalogue(ctx).close()
    except DatabaseError as error:
        note(message_of(error), "Requests get 503 until the database answers.")
    # A look-up's process spares itself collections; one that runs for months needs them.
    gc.freeze()
    gc.set_threshold(10_000)
    uvicorn.run(create_app(ctx.obj.url), host=host, port=port, headers=HEADERS, server_header=False, access_log=False)
