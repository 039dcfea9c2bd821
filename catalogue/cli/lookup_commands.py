"""Look-ups: the nearest propellers, and curves ahead and in four quadrants."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import CONTEXT, show, show_curve, show_hits
from catalogue.errors import InputError
from catalogue.particulars import name_or_particulars, particulars_from, propeller_arguments
from catalogue.typed_text import parse_values

if TYPE_CHECKING:
    from catalogue import Table

app = typer.Typer()


@app.command()
def nearest(
    ctx: Context,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.PitchDiameter = None,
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
    sheet: o.Sheet = None,
    column: o.Column = None,
) -> None:
    """List the catalogued propellers closest to some particulars.

    A distance of 1 is 0.15 in area ratio or 0.10 in pitch ratio; a blade more or less counts as 5.
    """
    if curve is not None:
        narrowed = where or {like, area_ratio, pitch_ratio, pitch, diameter, min_diameter, max_diameter} != {None}
        if narrowed or {pitch_basis, area_basis} != {"nominal"}:
            raise InputError("--curve can be narrowed by --blades, --series and --ducted, and by nothing else.")
        columns = o.pairs("--column", column)
        closest = o.catalogue(ctx).nearest_curve(
            curve, series=series, blades=blades, limit=limit, ducted=ducted, sheet=sheet, column=columns
        )
        show(ctx, closest)
        return
    if sheet is not None or column:
        raise InputError("--sheet and --column describe the file of --curve, and none is given.")
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, like)
    what, its_pitch = name_or_particulars(like, blades, area_ratio, pitch_ratio)
    hits = o.catalogue(ctx).nearest(
        what,
        series=series,
        limit=limit,
        pitch_ratio=its_pitch,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        where=o.pairs("--where", where),
        ducted=ducted,
        **o.diameters(min_diameter, max_diameter),
    )
    show_hits(ctx, hits)


@app.command()
def curve(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.PitchDiameter = None,
    j: o.AdvanceRatios = None,
    peak: o.Peak = False,
    reynolds: o.Reynolds = None,
    variant: o.Variant = None,
    basis: o.Basis = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    extrapolate: o.Extrapolate = False,
    plot: o.Plot = None,
    polynomial: Annotated[
        int | None, Option(metavar="DEGREE", help="Give KT and KQ as terms in J, fitted over the curve or over --j.")
    ] = None,
) -> None:
    """Give the open-water curve of a propeller, of one like it, or of any particulars inside a series."""
    if polynomial is not None and (peak or plot):
        raise InputError("--polynomial gives terms, so it goes with neither --peak nor --plot.")
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name or like)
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
    if polynomial is None:
        show_curve(ctx, catalogue, found, peak=peak, plot=plot)
    else:
        show(ctx, found.polynomial(polynomial), (*CONTEXT, "j_min", "j_max"))


@app.command()
def compare(
    ctx: Context,
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Propellers to lay over each other. A group's pitch may follow: B4-55@0.9."),
    ] = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.PitchDiameter = None,
    j: o.AdvanceRatios = None,
    reynolds: o.Reynolds = None,
    pitch_basis: o.PitchBasis = "0.7r",
    area_basis: o.AreaBasis = "expanded",
    plot: o.Plot = None,
    ducted: o.Ducted = False,
) -> None:
    """Lay curves over each other: those of named propellers, or all that are known for some particulars.

    Particulars give the curve of every series that covers them, of tested propellers nearby, and one combined. These
    are brought to one Reynolds number, 2e6 unless given. Named propellers stay as tested unless one is given.
    """
    if names and (blades, area_ratio) != (None, None):
        raise InputError("Named propellers have their own blade number and area ratio. Leave out the names or those.")
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter)
    what, values = names or particulars_from(blades, area_ratio, pitch_ratio), o.advance_ratios(j)
    catalogue = o.catalogue(ctx)
    found = catalogue.compare(
        what,
        values,
        reynolds=reynolds,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        ducted=ducted,
        pitch_ratio=pitch_ratio if names else None,
    )
    if plot:
        catalogue.plot(found, plot)
    _show_comparison(ctx, found, "name" if names else "series")


def _show_comparison(ctx: Context, found: "Table", label: str) -> None:
    """People get a line on each curve, and then the curves together at each J."""
    if ctx.obj.format is not o.Format.table:
        return show(ctx, found)
    from catalogue.columns import first_of_each, side_by_side

    particulars = ("blades", "area_ratio", "area_basis", "pitch_ratio", "pitch_basis", "reynolds")
    described = ("name", "series", *particulars, "variant") if label == "name" else ("series", *particulars)
    show(ctx, first_of_each(found, label), only=described)
    print()
    figures = ("kt", "kt_uncertainty", "ktn", "kq", "kq_uncertainty", "eta", "basis", "weight")
    return show(ctx, side_by_side(found), only=("j", label, *figures), keys=2)


@app.command()
def quadrants(
    ctx: Context,
    name: o.OptionalName = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.PitchDiameter = None,
    beta: Annotated[
        str | None, Option(metavar="DEGREES", help="Advance angles: 90, or 0,180, or 0:360:1. Else every 5°.")
    ] = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    plot: o.Plot = None,
) -> None:
    """Give thrust and torque in all four quadrants, as CT* and CQ* against the advance angle β.

    β is 0° at the bollard ahead, 90° locked while moving ahead, and 180° at the bollard astern.
    """
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name)
    what, its_pitch = name_or_particulars(name, blades, area_ratio, pitch_ratio)
    angles, catalogue = None if beta is None else parse_values("--beta", beta), o.catalogue(ctx)
    ask = partial(
        catalogue.quadrants, what, series=series, pitch_ratio=its_pitch, pitch_basis=pitch_basis, area_basis=area_basis
    )
    found = ask(angles)
    if plot:
        catalogue.plot(ask(range(361)) if angles is None else found, plot)
    show(ctx, found, (*CONTEXT, "basis"), hide=("source",))
