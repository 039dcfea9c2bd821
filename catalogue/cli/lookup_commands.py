"""Look-ups: the nearest propellers, and curves."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import HIT_DETAIL, show, show_curve
from catalogue.errors import InputError
from catalogue.query.particulars import name_or_particulars, particulars_from, propeller_arguments

app = typer.Typer()


@app.command()
def nearest(
    ctx: Context,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    like: Annotated[str | None, Option(metavar="NAME", help="Take the particulars of this propeller.")] = None,
    curve: Annotated[
        Path | None, Option(metavar="FILE", help="Find the curves closest to these measured points.")
    ] = None,
    series: o.Series = None,
    limit: o.Limit = 5,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    min_diameter: o.MinDiameter = None,
    max_diameter: o.MaxDiameter = None,
    where: o.Where = None,
    ducted: o.Ducted = False,
) -> None:
    """List the catalogued propellers closest to some particulars.

    A distance of 1 is 0.15 in area ratio or 0.10 in pitch ratio; a blade more or less counts as 5.
    """
    if curve is not None:
        narrowed = where or {like, area_ratio, pitch_ratio, min_diameter, max_diameter} != {None}
        if narrowed or {pitch_basis, area_basis} != {"nominal"}:
            raise InputError("--curve can be narrowed by --blades, --series and --ducted, and by nothing else.")
        show(ctx, o.catalogue(ctx).nearest_curve(curve, series=series, blades=blades, limit=limit, ducted=ducted))
        return
    what, pitch = name_or_particulars(like, blades, area_ratio, pitch_ratio)
    hits = o.catalogue(ctx).nearest(
        what,
        series=series,
        limit=limit,
        pitch_ratio=pitch,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        where=o.pairs("--where", where),
        ducted=ducted,
        **o.diameters(min_diameter, max_diameter),
    )
    show(ctx, hits, hide=HIT_DETAIL)


@app.command()
def curve(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    j: o.AdvanceRatios = None,
    peak: o.Peak = False,
    reynolds: o.Reynolds = None,
    variant: o.Variant = None,
    basis: o.Basis = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    extrapolate: o.Extrapolate = False,
    plot: o.Plot = None,
) -> None:
    """Give the open-water curve of a propeller, of one like it, or of any particulars inside a series."""
    which = propeller_arguments(name, like, blades, area_ratio, pitch_ratio)
    values, catalogue = o.advance_ratios(j), o.catalogue(ctx)
    found = catalogue.curve(
        **which,
        j=values,
        series=series,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        variant=variant,
        basis=basis,
        reynolds=reynolds,
        extrapolate=extrapolate,
    )
    show_curve(ctx, catalogue, found, peak=peak, plot=plot)


@app.command()
def compare(
    ctx: Context,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    j: o.AdvanceRatios = None,
    reynolds: o.Reynolds = None,
    pitch_basis: o.PitchBasis = "0.7r",
    area_basis: o.AreaBasis = "expanded",
    plot: o.Plot = None,
    ducted: o.Ducted = False,
) -> None:
    """Give the curve of every series that covers the particulars, of tested propellers nearby, and one combined.

    All are brought to one Reynolds number, 2e6 unless given.
    """
    what, values, catalogue = particulars_from(blades, area_ratio, pitch_ratio), o.advance_ratios(j), o.catalogue(ctx)
    found = catalogue.compare(
        what, values, reynolds=reynolds, pitch_basis=pitch_basis, area_basis=area_basis, ducted=ducted
    )
    if plot:
        catalogue.plot(found, plot)
    show(ctx, found, ("blades",), hide=("source", "area_basis", "scaling", "carried_from"))
