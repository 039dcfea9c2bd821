"""Look-ups: the nearest propellers, and curves."""

from typing import Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import CONTEXT, note, show
from catalogue.files.quantities import parse_values

app = typer.Typer()


@app.command()
def nearest(
    ctx: Context,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    like: Annotated[str | None, Option(metavar="NAME", help="Take the particulars of this propeller.")] = None,
    series: o.Series = None,
    limit: o.Limit = 5,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
) -> None:
    """List the catalogued propellers closest to some particulars.

    A distance of 1 is 0.15 in area ratio or 0.10 in pitch ratio; a blade more or less counts as 5.
    """
    what, pitch = o.name_or_particulars(like, blades, area_ratio, pitch_ratio)
    hits = o.catalogue(ctx).nearest(
        what, series=series, limit=limit, pitch_ratio=pitch, pitch_basis=pitch_basis, area_basis=area_basis
    )
    show(ctx, hits, hide=("pitch_ratio_min", "pitch_ratio_max", "area_basis"))


@app.command()
def curve(
    ctx: Context,
    name: o.OptionalName = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    j: o.AdvanceRatios = None,
    peak: Annotated[bool, Option("--peak", help="Give only the point of highest efficiency.")] = False,
    reynolds: o.Reynolds = None,
    variant: o.Variant = None,
    basis: o.Basis = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    extrapolate: o.Extrapolate = False,
) -> None:
    """Give the open-water curve of a propeller, or of any particulars inside a series."""
    what, pitch = o.name_or_particulars(name, blades, area_ratio, pitch_ratio)
    values = None if j is None else parse_values("--j", j)
    found = o.catalogue(ctx).curve(
        what,
        values,
        series=series,
        pitch_ratio=pitch,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        variant=variant,
        basis=basis,
        reynolds=reynolds,
        extrapolate=extrapolate,
    )
    best = found.peak_efficiency()
    show(ctx, best if peak else found, CONTEXT)
    if not peak:
        note(f"Highest efficiency {best.eta.item():.3f}, at J {best.j.item():.3f}.")
