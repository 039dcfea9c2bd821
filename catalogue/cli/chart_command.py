"""The design charts."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note

app = typer.Typer()
_OF_ONE_PITCH = ("open-water", "blade")


@app.command()
def chart(
    ctx: Context,
    kind: Annotated[
        str, Argument(metavar="KIND", help="open-water, kt-j4, kq-j5, bp-delta, optimum, kd-cavitation or blade.")
    ],
    name: o.OptionalName = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.PitchDiameter = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="The .png, .svg or .pdf file to draw. Else KIND.png.")
    ] = None,
) -> None:
    """Draw a chart of a propeller or of a group in a series. Estimates are dashed."""
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name)
    path = plot or Path(f"{kind}.png")
    o.catalogue(ctx).chart(
        kind, name, path=path, series=series, blades=blades, area_ratio=area_ratio, pitch_ratio=pitch_ratio
    )
    if pitch_ratio is not None and kind not in _OF_ONE_PITCH:
        note(f"The {kind} chart is not drawn for one pitch ratio, so {pitch_ratio:.4g} is not used.")
    note(f"Drew {path}.")
