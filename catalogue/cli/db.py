"""The admin's commands."""

import typer
from typer import Context

from catalogue.cli.options import database
from catalogue.cli.output import note, show, show_record
from catalogue.errors import CatalogueError

app = typer.Typer(name="db", help="Set up, check and look after the database.", no_args_is_help=True)


@app.command()
def init(ctx: Context) -> None:
    """Create or upgrade the schema and load the seeds, in one transaction. It can be repeated."""
    from catalogue.store.lifecycle import initialise

    target = database(ctx)
    note(*initialise(target), f"{target} is ready.")


@app.command()
def seed(ctx: Context) -> None:
    """Bring the published data up to date with this program. The company's own data are left alone."""
    from catalogue.query.status import seed_report
    from catalogue.store.lifecycle import reseed

    show(ctx, seed_report(reseed(database(ctx))))


@app.command()
def status(ctx: Context) -> None:
    """Say which database this is, whether it is up to date and how much it holds. Nothing is changed."""
    from catalogue.query.status import status as read_status

    show_record(ctx, read_status(database(ctx)))


@app.command()
def verify(ctx: Context) -> None:
    """Recompute what the sources allow, and compare the published data with the seeds. Fails on a corrupt figure."""
    from catalogue.query.verify import verify as run_checks
    from catalogue.store.lifecycle import make_ready

    target = database(ctx)
    note(*make_ready(target))
    with target.snapshot() as connection:
        report = run_checks(connection)
    show(ctx, report)
    if failed := report["failed"].sum():
        raise CatalogueError(f"{failed} checks failed. `propcat db seed` restores published figures.")
