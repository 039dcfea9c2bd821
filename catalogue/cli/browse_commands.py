"""Commands that show what the catalogue holds."""

from typing import Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli import output
from catalogue.errors import InputError

app = typer.Typer()


@app.command("list")
def list_propellers(
    ctx: Context,
    series: o.Series = None,
    blades: o.Blades = None,
    min_diameter: o.MinDiameter = None,
    max_diameter: o.MaxDiameter = None,
    where: o.Where = None,
) -> None:
    """List the catalogued propellers."""
    sizes = o.diameters(min_diameter, max_diameter)
    output.show(ctx, o.catalogue(ctx).list(series=series, blades=blades, where=o.pairs("--where", where), **sizes))


@app.command()
def show(
    ctx: Context,
    name: o.Name,
    points: Annotated[bool, Option("--points", help="Its measured open-water points.")] = False,
    geometry: Annotated[bool, Option("--geometry", help="Its blade, radius by radius.")] = False,
    curves: Annotated[bool, Option("--curves", help="Its curves, with their basis and range.")] = False,
    errata: Annotated[bool, Option("--errata", help="The misprints found in its source.")] = False,
) -> None:
    """Show one propeller's particulars and source, or another part of what is stored about it."""
    flags = {"points": points, "geometry": geometry, "curves": curves, "errata": errata}
    asked = [part for part, wanted in flags.items() if wanted]
    if len(asked) > 1:
        raise InputError(f"Give one of --{' and --'.join(asked)} at a time.")
    table = o.catalogue(ctx).show(name, *asked)
    if asked:
        output.show(ctx, table, output.CONTEXT)
    else:
        output.show_record(ctx, table)
