"""Commands that start from a ship: choosing a propeller, running it, and checking it for cavitation."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note, show, write_report
from catalogue.columns import curve_columns, operation_columns, selection_columns, what_the_ratios_mean
from catalogue.particulars import propeller_arguments
from catalogue.typed_options import power_notes, typed_drive, typed_duty, typed_hull, typed_limits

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
        help="model (as tested), ittc (ITTC 1978: use it for a ship), or series (its own terms, for smooth blades).",
    ),
]
Screws = Annotated[str, Option(metavar="KIND", help="For Keller's margin: single, twin or fast-twin.")]
_HULL, _ENGINE = "The hull", "The engine"
Resistance = Annotated[
    Path | None,
    Option(metavar="FILE", help="A table of speed and resistance or effective power.", rich_help_panel=_HULL),
]
ThrustDeduction = Annotated[float, Option(metavar="T", help="Thrust deduction fraction.", rich_help_panel=_HULL)]
Propellers = Annotated[int, Option(metavar="N", help="How many share the --resistance.", rich_help_panel=_HULL)]
Rotative = Annotated[float, Option(metavar="ETA", help="Relative rotative efficiency.", rich_help_panel=_HULL)]
SeaMargin = Annotated[
    str | None, Option(metavar="SHARE", help="Added to the resistance in service: 0.15 or 15%.", rich_help_panel=_HULL)
]
EnginePower = Annotated[
    str | None,
    Option(metavar="POWER", help="Rated brake power of each engine, in kW or as 450hp.", rich_help_panel=_ENGINE),
]
EngineRpm = Annotated[str | None, Option(metavar="N", help="Its rated revolutions.", rich_help_panel=_ENGINE)]
GearRatio = Annotated[
    list[str] | None,
    Option(
        metavar="RATIO",
        help="Engine rpm over propeller rpm. `select` chooses among several, as 2.5,3,3.5.",
        rich_help_panel=_ENGINE,
    ),
]
ShaftEfficiency = Annotated[
    str | None, Option(metavar="ETA", help="Delivered over brake power, such as 0.97.", rich_help_panel=_ENGINE)
]
MaxTorque = Annotated[
    str | None,
    Option(
        metavar="TORQUE", help="At the engine, in kNm or as 1800Nm. Else the rated torque.", rich_help_panel=_ENGINE
    ),
]
_DUTY = (
    *("speed_kn", "thrust_kn", "power_kw", "scaling", "binds"),
    *("gear_ratio", "engine_rpm", "brake_power_kw", "light_running_margin"),
)
"""Of a selection; stated above its table where they are the same in every row."""
_PROPELLER = ("name", "carried_from", "series", "blades", "diameter_m", "pitch_m", "pitch_ratio", "area_ratio")


def _typed(ctx: Context) -> dict[str, Any]:
    """Without the defaults, so that a zero which was typed can be told from one that was not."""
    sources = {name: ctx.get_parameter_source(name) for name in ctx.params}
    return {name: ctx.params[name] for name, source in sources.items() if source and source.name != "DEFAULT"}


def _duty(ctx: Context) -> "Duty":
    """The duty that the command's options describe."""
    from catalogue import Duty

    duty = Duty(**typed_duty(_typed(ctx)))
    note(*power_notes(ctx.params))
    return duty


def _ship(ctx: Context, resistance: Path | None) -> dict[str, Any]:
    """The hull and the drive that they describe, as keyword arguments."""
    from catalogue import Drive

    layout = {"sheet": ctx.params["sheet"], "column": o.pairs("--column", ctx.params["column"])}
    return layout | {"resistance": resistance, "drive": Drive(**typed_drive(ctx.params))} | typed_hull(_typed(ctx))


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
    resistance: Resistance = None,
    sheet: o.Sheet = None,
    column: o.Column = None,
    thrust_deduction: ThrustDeduction = 0.0,
    propellers: Propellers = 1,
    rotative_efficiency: Rotative = 1.0,
    sea_margin: SeaMargin = None,
    engine_power: EnginePower = None,
    engine_rpm: EngineRpm = None,
    gear_ratio: GearRatio = None,
    shaft_efficiency: ShaftEfficiency = None,
    max_torque: MaxTorque = None,
    report: o.Report = None,
) -> None:
    """Rank the best propeller of each series and blade number for a duty.

    Give --speed and --thrust or --power. Or give --resistance: with --speed it finds the least power, and with --power
    or an engine the highest speed. With --rpm or --engine-rpm it finds the diameter, with --diameter the revolutions,
    with both the pitch, and with only --max-diameter all three.
    """
    from catalogue import Limits
    from catalogue.selection.ranking import as_printed

    duty, limits = _duty(ctx), Limits(**typed_limits(ctx.params))
    catalogue = o.catalogue(ctx)
    found = catalogue.select(
        duty,
        limits,
        series=series,
        blades=blades,
        area_ratio=area_ratio,
        area_basis=area_basis,
        stock=stock,
        ducted=ducted,
        **_ship(ctx, resistance),
    )
    write_report(ctx, catalogue, found, report)
    if ctx.obj.format is not o.Format.table:
        return show(ctx, found)
    names, meanings = selection_columns(found), what_the_ratios_mean(list(found))
    return show(ctx, as_printed(found), _DUTY, only=names, keys=2, footnote=meanings)


@app.command()
def operate(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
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
    depth: Depth = None,
    resistance: Resistance = None,
    sheet: o.Sheet = None,
    column: o.Column = None,
    thrust_deduction: ThrustDeduction = 0.0,
    propellers: Propellers = 1,
    rotative_efficiency: Rotative = 1.0,
    sea_margin: SeaMargin = None,
    engine_power: EnginePower = None,
    engine_rpm: EngineRpm = None,
    gear_ratio: GearRatio = None,
    shaft_efficiency: ShaftEfficiency = None,
    max_torque: MaxTorque = None,
    towing: Annotated[bool, Option("--towing", help="Give the pull, from the bollard to free running.")] = False,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the demand over the engine's envelope, or with --towing the pull."),
    ] = None,
    scale: ScaleOption = "model",
    water: o.Water = "salt",
    temperature: o.Temperature = 15.0,
    report: o.Report = None,
    screws: Annotated[
        str, Option(metavar="KIND", help="For Keller's margin on the --report: single, twin or fast-twin.")
    ] = "single",
) -> None:
    """Run a given propeller: any one of --rpm, --thrust, --torque and --power gives the others.

    The speed or that quantity may be a range, such as 0:18:2kn. With --resistance it gives the speed–power table,
    or with --power, --rpm or an engine the speed that she makes. An engine with nothing else runs at full throttle.
    For a screw that `quadrants` has, the speed, revolutions, thrust and torque may be zero or negative.
    """
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name or like, uses_diameter=True)
    which = propeller_arguments(name, like, blades, area_ratio, pitch_ratio)
    duty = _duty(ctx)
    catalogue = o.catalogue(ctx)
    found = catalogue.operate(
        **which,
        duty=duty,
        series=series,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        variant=variant,
        basis=basis,
        towing=towing,
        screws=screws,
        **_ship(ctx, resistance),
    )
    if screws != "single" and report is None:
        note("--screws is not used without --report.")
    if plot:
        catalogue.plot(found, plot, units=ctx.obj.units.value)
    write_report(ctx, catalogue, found, report)
    above = (*_PROPELLER, *curve_columns(found), "basis", "gear_ratio")
    show(ctx, found, above, only=(*_PROPELLER, *operation_columns(found, towing=towing), *curve_columns(found)))


@app.command("cavitation")
def check_cavitation(
    ctx: Context,
    name: o.OptionalName = None,
    like: o.Like = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    variant: o.Variant = None,
    basis: o.Basis = None,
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
    plot: Annotated[Path | None, Option(metavar="FILE", help="Also draw it on Burrill's diagram.")] = None,
) -> None:
    """Hold a propeller at its duty against Keller's least area, Burrill's lines and the KD-cavitation chart.

    Give one of --rpm, --thrust and --power, or both --rpm and --thrust, which need no curve.
    """
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name or like, uses_diameter=True)
    which = propeller_arguments(name, like, blades, area_ratio, pitch_ratio)
    duty = _duty(ctx)
    catalogue = o.catalogue(ctx)
    found = catalogue.cavitation(
        **which,
        duty=duty,
        series=series,
        pitch_basis=pitch_basis,
        area_basis=area_basis,
        screws=screws,
        variant=variant,
        basis=basis,
    )
    if plot:
        catalogue.plot(found, plot, units=ctx.obj.units.value)
    above = (
        *_PROPELLER,
        "pitch_basis",
        "area_basis",
        "rpm",
        "thrust_kn",
        "nozzle_thrust_kn",
        "kt",
        "ktn",
        "curve_basis",
    )
    verdicts = ("criterion", "quantity", "value", "limit", "limit_uncertainty", "verdict", "limit_basis")
    more = ("cavitation_number", "max_lift_coefficient", "hull_pressure", "hull_pressure_of")
    show(ctx, found, above, only=(*above, *verdicts, *more), whose="limit")
