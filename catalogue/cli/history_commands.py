"""Commands that correct the company's data, tell who changed what, and take a change back."""

from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import show, show_changes

app = typer.Typer()


@app.command()
def edit(
    ctx: Context,
    name: o.Name,
    rename: Annotated[str | None, Option(metavar="NEW", help="Its new name.")] = None,
    values: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A particular or an attribute; without a value it is taken away."),
    ] = None,
) -> None:
    """Rename an own propeller, correct its particulars, or set the company's attributes.

    The particulars are series, blades, area_ratio, pitch_ratio, pitch_basis, area_basis, diameter, hub_ratio,
    mean_line and caution. Any other key, such as yard_number or customer, is an attribute for --where to filter on.
    """
    show(ctx, o.catalogue(ctx).edit(name, rename=rename, set=o.pairs("--set", values)), ("name",))


@app.command()
def history(
    ctx: Context,
    name: Annotated[
        str | None, Argument(metavar="NAME", help="Only this propeller's changes. A former name will do.")
    ] = None,
    limit: Annotated[int, Option(metavar="N", help="How many changes to give.")] = 100,
) -> None:
    """List who changed what and when, newest first. CSV and JSON also have each file's path and checksum."""
    show_changes(ctx, o.catalogue(ctx).history(name, limit=limit))


@app.command()
def undo(
    ctx: Context, change: Annotated[int, Argument(metavar="CHANGE", help="Its number in `propcat history`.")]
) -> None:
    """Take a change back, bit for bit, unless a later one depends on it. An undo can itself be undone."""
    show_changes(ctx, o.catalogue(ctx).undo(change))
