"""The design charts."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note
from catalogue.cli.ship_commands import Depth, Power, Rpm, ScaleOption, Speed, Thrust, Wake
from catalogue.messages import notes_of
from catalogue.typed_options import power_notes, typed_duty

app = typer.Typer()
_KINDS = "open-water, kt-j4, kq-j5, bp-delta, bu-delta, optimum, burrill, kd-cavitation or blade."


@app.command()
def chart(
    ctx: Context,
    kind: Annotated[str, Argument(metavar="KIND", help=_KINDS)],
    name: o.OptionalName = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    variant: o.Variant = None,
    diameter: o.Diameter = None,
    speed: Speed = None,
    wake: Wake = 0.0,
    rpm: Rpm = None,
    thrust: Thrust = None,
    power: Power = None,
    depth: Depth = None,
    scale: ScaleOption = "model",
    water: o.Water = "salt",
    temperature: o.Temperature = 15.0,
    hand: Annotated[
        str | None, Option(metavar="SIDE", help="Of a blade: right or left. Else its stored rotation, or right.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="The .png, .svg or .pdf file to draw. Else KIND.png.")
    ] = None,
) -> None:
    """Draw a chart of a propeller or of a group in a series. Estimates are dashed.

    To mark a duty, give --speed, --rpm and --thrust or --power. The mark is the optimum diameter, or with --pitch-ratio
    or --diameter that propeller. The cavitation charts need --depth too. With --units imperial, δ is in feet.
    """
    from catalogue import Duty

    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name, uses_diameter=True)
    is_at_work = kind != "blade" and (speed, rpm, thrust, power) != (None,) * 4
    only_for_the_pitch = {"diameter": None} if pitch is not None and not is_at_work else {}
    duty, path = Duty(**typed_duty(ctx.params | only_for_the_pitch)), plot or Path(f"{kind}.png")
    note(*power_notes(ctx.params))
    figure = o.catalogue(ctx).chart(
        kind,
        name,
        path=path,
        series=series,
        blades=blades,
        area_ratio=area_ratio,
        pitch_ratio=pitch_ratio,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        variant=variant,
        duty=duty,
        hand=hand,
        units=ctx.obj.units.value,
    )
    note(*notes_of(figure), f"Drew {path}.")
