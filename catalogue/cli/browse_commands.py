"""Commands that show what the catalogue holds."""

from typing import Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli import output
from catalogue.columns import what_the_ratios_mean
from catalogue.errors import InputError

app = typer.Typer()
_LISTED = (
    *("name", "series", "blades", "area_ratio", "area_ratio_max", "pitch_ratio_min", "pitch_ratio_max"),
    *("diameter_m", "particulars_basis", "curve_basis", "ducted"),
)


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
    found = o.catalogue(ctx).list(series=series, blades=blades, where=o.pairs("--where", where), **sizes)
    meanings = what_the_ratios_mean(list(found)) if ctx.obj.format is o.Format.table else ""
    output.show(ctx, found, ("series", "particulars_basis"), only=_LISTED, footnote=meanings, whose="particulars")


@app.command()
def show(
    ctx: Context,
    name: o.Name,
    points: Annotated[bool, Option("--points", help="Its measured open-water points.")] = False,
    geometry: Annotated[bool, Option("--geometry", help="Its blade, radius by radius.")] = False,
    curves: Annotated[bool, Option("--curves", help="Its curves, with their basis and range.")] = False,
    errata: Annotated[bool, Option("--errata", help="The misprints found in its source.")] = False,
    report: o.Report = None,
    pitch_ratio: Annotated[float | None, Option(metavar="P", help="Of a group's curve on the --report.")] = None,
    variant: Annotated[str | None, Option(metavar="LABEL", help="Which of its curves goes on the --report.")] = None,
) -> None:
    """Show one propeller's particulars and source, or another part of what is stored about it."""
    flags = {"points": points, "geometry": geometry, "curves": curves, "errata": errata}
    asked = [part for part, wanted in flags.items() if wanted]
    if len(asked) > 1:
        raise InputError(f"Give one of --{' and --'.join(asked)} at a time.")
    chooses_a_curve = (pitch_ratio, variant) != (None, None)
    if chooses_a_curve and report is None:
        raise InputError("--pitch-ratio and --variant choose the curve on a --report. `propcat curve` prints one.")
    catalogue = o.catalogue(ctx)
    table = catalogue.show(name, *asked)
    if report is not None:
        subject = catalogue.curve(name, pitch_ratio=pitch_ratio, variant=variant) if chooses_a_curve else None
        output.write_report(ctx, catalogue, subject or catalogue.show(name), report)
    if asked:
        output.show(ctx, table, output.CONTEXT)
    else:
        output.show_record(ctx, table, whose="particulars")
