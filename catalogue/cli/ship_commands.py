"""Commands that start from a ship: choosing a propeller, running it, and checking it for cavitation."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import CONTEXT, show
from catalogue.files.quantities import typed_duty, typed_limits
from catalogue.query.particulars import propeller_arguments

if TYPE_CHECKING:
    from catalogue import Duty

app = typer.Typer()

Speed = Annotated[
    str | None,
    Option("--speed", metavar="SPEED", help="Speed with its unit, such as 17.2kn; the ship's if --wake is given."),
]
Wake = Annotated[float, Option(metavar="W", help="Taylor wake fraction.")]
Thrust = Annotated[str | None, Option(metavar="FORCE", help="Thrust, in kN or as 116.7tf.")]
Torque = Annotated[str | None, Option("--torque", metavar="TORQUE", help="Torque, in kNm or as 20Nm.")]
Power = Annotated[str | None, Option("--power", metavar="POWER", help="Delivered power, in kW or as 15800PS.")]
Rpm = Annotated[str | None, Option("--rpm", metavar="N", help="Revolutions, in rpm or as 15rps.")]
Depth = Annotated[str | None, Option(metavar="LENGTH", help="Depth of the shaft below the surface.")]
ScaleOption = Annotated[
    str,
    Option(
        "--scale",
        metavar="KIND",
        help="model (as tested), ittc (ITTC 1978), or series (its own Reynolds terms, else ITTC).",
    ),
]
Screws = Annotated[str, Option(metavar="KIND", help="For Keller's margin: single, twin or fast-twin.")]
_DETAIL = ("kt", "kq", "ktn", "kt_uncertainty", "kq_uncertainty", "source", "area_basis")


def _duty(ctx: Context) -> "Duty":
    """The duty that the command's options describe."""
    from catalogue import Duty

    return Duty(**typed_duty(ctx.params))


@app.command()
def select(
    ctx: Context,
    speed: Speed = None,
    wake: Wake = 0.0,
    thrust: Thrust = None,
    power: Power = None,
    rpm: Rpm = None,
    diameter: o.Diameter = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    area_basis: o.AreaBasis = "nominal",
    depth: Depth = None,
    cavitation: Annotated[
        str | None,
        Option(
            metavar="LIMIT", help="keller (the default, given --depth), burrill-2.5, burrill-5, burrill-10 or none."
        ),
    ] = None,
    screws: Screws = "single",
    max_diameter: Annotated[str | None, Option(metavar="LENGTH", help="Largest diameter that fits.")] = None,
    min_rpm: Annotated[str | None, Option(metavar="N", help="Fewest revolutions.")] = None,
    max_rpm: Annotated[str | None, Option(metavar="N", help="Most revolutions.")] = None,
    max_tip_speed: Annotated[str | None, Option(metavar="SPEED", help="Highest π·n·D, with its unit.")] = None,
    scale: ScaleOption = "model",
    water: o.Water = "salt",
    temperature: o.Temperature = 15.0,
    stock: Annotated[bool, Option("--stock", help="Rank the tested propellers as they are, by name.")] = False,
    ducted: o.Ducted = False,
) -> None:
    """Rank the best propeller of each series and blade number for a duty.

    Give --speed and --thrust or --power. With --rpm it finds the diameter, with --diameter the revolutions, and with
    both the pitch.
    """
    from catalogue import Limits

    duty, limits = _duty(ctx), Limits(**typed_limits(ctx.params))
    found = o.catalogue(ctx).select(
        duty,
        limits,
        series=series,
        blades=blades,
        area_ratio=area_ratio,
        area_basis=area_basis,
        stock=stock,
        ducted=ducted,
    )
    same = ("rpm", "diameter_m", "thrust_kn", "power_kw", "scaling") if len(found) > 1 else ()
    hidden = (*_DETAIL, "torque_knm", "tip_speed_m_s", *(["nearest_model"] if stock else []))
    show(ctx, found, same, hide=hidden)


@app.command()
def operate(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    variant: o.Variant = None,
    basis: o.Basis = None,
    diameter: o.Diameter = None,
    speed: Speed = None,
    wake: Wake = 0.0,
    rpm: Rpm = None,
    thrust: Thrust = None,
    torque: Torque = None,
    power: Power = None,
    resistance: Annotated[
        Path | None, Option(metavar="FILE", help="A table of speed and resistance, with units.")
    ] = None,
    thrust_deduction: Annotated[float, Option(metavar="T", help="Thrust deduction fraction, for --resistance.")] = 0.0,
    propellers: Annotated[int, Option(metavar="N", help="How many share the --resistance.")] = 1,
    rotative_efficiency: Annotated[float, Option(metavar="ETA", help="Relative rotative efficiency.")] = 1.0,
    scale: ScaleOption = "model",
    water: o.Water = "salt",
    temperature: o.Temperature = 15.0,
) -> None:
    """Run a given propeller: any one of --rpm, --thrust, --torque and --power gives the others.

    The speed or that quantity may be a range, such as 0:18:2kn. With --resistance it gives the speed–power table.
    For a screw that `quadrants` has, the speed, revolutions, thrust and torque may be zero or negative.
    """
    which = propeller_arguments(name, like, blades, area_ratio, pitch_ratio)
    duty = _duty(ctx)
    found = o.catalogue(ctx).operate(
        **which,
        duty=duty,
        series=series,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        variant=variant,
        basis=basis,
        resistance=resistance,
        thrust_deduction=thrust_deduction,
        propellers=propellers,
        rotative_efficiency=rotative_efficiency,
    )
    hidden = ["advance_speed_m_s", "speed_m_s", "ct_star", "cq_star"]
    if {"join", "fourier"}.isdisjoint(found["made_from"].flat):
        hidden += ["beta_deg", "made_from"]
    else:
        hidden += ["kt", "kq", "source", "reynolds"]
    show(ctx, found, (*CONTEXT, "diameter_m"), hide=hidden)


@app.command("cavitation")
def check_cavitation(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    diameter: o.Diameter = None,
    depth: Depth = None,
    speed: Speed = None,
    wake: Wake = 0.0,
    rpm: Rpm = None,
    thrust: Thrust = None,
    power: Power = None,
    screws: Screws = "single",
    scale: ScaleOption = "model",
    water: o.Water = "salt",
    temperature: o.Temperature = 15.0,
) -> None:
    """Hold a propeller at its duty against Keller's least area, Burrill's lines and the KD-cavitation chart.

    Give one of --rpm, --thrust and --power, or both --rpm and --thrust, which need no curve.
    """
    which = propeller_arguments(name, like, blades, area_ratio, pitch_ratio)
    duty = _duty(ctx)
    found = o.catalogue(ctx).cavitation(
        **which, duty=duty, series=series, pitch_basis=pitch_basis, area_basis=area_basis, screws=screws
    )
    show(ctx, found, ("kt", "thrust_kn", "rpm", "carried_from", "ktn", "nozzle_thrust_kn"))
