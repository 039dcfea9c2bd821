"""The estimate of a curve from geometry."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import show_curve

app = typer.Typer()


@app.command()
def estimate(
    ctx: Context,
    geometry: Annotated[str, Argument(metavar="FILE|NAME", help="A geometry file, or a catalogued propeller.")],
    blades: o.Blades = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: Annotated[
        str | None, Option(metavar="LENGTH", help="Diameter, for --pitch or for a file that gives lengths.")
    ] = None,
    hub_ratio: o.HubRatio = None,
    mean_line: o.MeanLine = None,
    like: Annotated[
        str | None, Option(metavar="NAME", help="Correct the solver by its error on this tested relative.")
    ] = None,
    j: o.AdvanceRatios = None,
    peak: o.Peak = False,
    reynolds: o.Reynolds = None,
    extrapolate: o.Extrapolate = False,
    plot: o.Plot = None,
    sheet: o.Sheet = None,
    column: o.Column = None,
) -> None:
    """Estimate the open-water curve of a blade with the lifting-surface solver.

    A geometry file has the columns r/R, c/D, P/D, t/c and f/c, and may have skew and rake/D; or the same as lengths
    with their unit. The Reynolds number is 2e6 unless given.
    """
    path = Path(geometry)
    is_file = blades is not None or path.is_file() or path.suffix[1:].isalpha()
    ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, geometry, uses_diameter=is_file)
    catalogue = o.catalogue(ctx)
    found = catalogue.estimate(
        path if is_file else geometry,
        o.advance_ratios(j),
        blades=blades,
        pitch_ratio=ratio,
        hub_ratio=hub_ratio,
        mean_line=mean_line,
        reynolds=reynolds,
        extrapolate=extrapolate,
        like=like,
        diameter_m=o.quantity("--diameter", diameter) if is_file else None,
        sheet=sheet,
        column=o.pairs("--column", column),
    )
    show_curve(ctx, catalogue, found, peak=peak, plot=plot)
