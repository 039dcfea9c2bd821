"""The commands that start from a ship: choosing a propeller, running it, charting it and designing one."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Context

from catalogue import particulars as shared
from catalogue.api import ask
from catalogue.charts.request import ChartRequest
from catalogue.cli.options import Plot, Report
from catalogue.cli.output import note, show, show_hits, show_record, write_report
from catalogue.cli.session import Format, catalogue
from catalogue.columns import curve_columns, operation_columns, selection_columns, what_the_ratios_mean
from catalogue.design.request import DesignRequest
from catalogue.messages import notes_of
from catalogue.options import File, OneOf, Option
from catalogue.selection.request import SelectRequest
from catalogue.ship.request import CavitationRequest, OperateRequest
from catalogue.table import Design, Table

_DUTY = (
    *("speed_kn", "thrust_kn", "power_kw", "scaling", "binds"),
    *("gear_ratio", "engine_rpm", "brake_power_kw", "light_running_margin"),
)
"""These are stated above a selection's table, where they are the same in every row."""
_PROPELLER = ("name", "carried_from", "series", "blades", "diameter_m", "pitch_m", "pitch_ratio", "area_ratio")
_PARTS = ("tables", "summary", "ordinates", "geometry", "nearest", "comparison")
_TABLES_OF_A_DESIGN = {
    "Table 1: circulation": "wake tan_beta tan_beta_i kappa cl_chord_m",
    "Table 2: cavitation number": "velocity_m_s sigma allowed_suction",
    "Table 3: chord": "thickness_m chord_computed_m chord_m thickness_ratio cl",
    "Table 4: camber": "effective_camber_ratio k1 camber_ratio camber_m",
    "Table 5: pitch": "beta_i_deg friction_angle_deg pitch_angle_deg pitch_ratio_uncorrected pitch_m blade_angle_deg "
    "corrected_pitch_m",
    "Table 6: outline": "chord_m forward_m aft_m",
}


def select(ctx: Context, request: SelectRequest, report: Report = None) -> None:
    """Rank the best propeller of each series and blade number for a duty.

    Give --speed and --thrust or --power. Or give --resistance: with --speed it finds the least power, and with --power
    or an engine the highest speed. With --rpm or --engine-rpm it finds the diameter, with --diameter the revolutions,
    with both the pitch, and with only --max-diameter all three.
    """
    from catalogue.selection.ranking import as_printed
    from catalogue.selection.select import select

    found = ask(catalogue(ctx), select, request)
    write_report(ctx, catalogue(ctx), found, report)
    if ctx.obj.format is not Format.table:
        return show(ctx, found)
    names, meanings = selection_columns(found), what_the_ratios_mean(list(found))
    return show(ctx, as_printed(found), _DUTY, only=names, keys=2, footnote=meanings)


def operate(
    ctx: Context,
    request: OperateRequest,
    plot: Annotated[
        Path | None, File(help="Draw the demand over the engine's envelope, or with --towing the pull.")
    ] = None,
    report: Report = None,
) -> None:
    """Run a given propeller: any one of --rpm, --thrust, --torque and --power gives the others.

    The speed or that quantity may be a range, such as 0:18:2kn. With --resistance it gives the speed–power table,
    or with --power, --rpm or an engine the speed that she makes. An engine with nothing else runs at full throttle.
    For a screw that `quadrants` has, the speed, revolutions, thrust and torque may be zero or negative.
    """
    from catalogue.ship.operate import operate

    found = ask(catalogue(ctx), operate, request)
    if request.screws != "single" and report is None:
        note("--screws is not used without --report.")
    if plot:
        catalogue(ctx).plot(found, plot, units=ctx.obj.units.value)
    write_report(ctx, catalogue(ctx), found, report)
    of_the_curve = curve_columns(found)
    columns = (*_PROPELLER, *operation_columns(found, towing=request.towing), *of_the_curve)
    show(ctx, found, (*_PROPELLER, *of_the_curve, "basis", "gear_ratio"), only=columns)


def cavitation(
    ctx: Context,
    request: CavitationRequest,
    plot: Annotated[Path | None, File(help="Also draw it on Burrill's diagram.")] = None,
) -> None:
    """Hold a propeller at its duty against Keller's least area, Burrill's lines and the KD-cavitation chart.

    Give one of --rpm, --thrust and --power, or both --rpm and --thrust, which need no curve.
    """
    from catalogue.ship.cavitation import check_cavitation

    found = ask(catalogue(ctx), check_cavitation, request)
    if plot:
        catalogue(ctx).plot(found, plot, units=ctx.obj.units.value)
    point = ("pitch_basis", "area_basis", "rpm", "thrust_kn", "nozzle_thrust_kn", "kt", "ktn", "curve_basis")
    verdicts = ("criterion", "quantity", "value", "limit", "limit_uncertainty", "verdict", "limit_basis")
    more = ("cavitation_number", "max_lift_coefficient", "hull_pressure", "hull_pressure_of")
    show(ctx, found, (*_PROPELLER, *point), only=(*_PROPELLER, *point, *verdicts, *more), whose="limit")


def chart(
    ctx: Context,
    request: ChartRequest,
    plot: Annotated[Path | None, File(help="The .png, .svg or .pdf file to draw. Else KIND.png.")] = None,
) -> None:
    """Draw a chart of a propeller or of a group in a series. Estimates are dashed.

    To mark a duty, give --speed, --rpm and --thrust or --power. The mark is the optimum diameter, or with --pitch-ratio
    or --diameter that propeller. The cavitation charts need --depth too. With --units imperial, δ is in feet.
    """
    from catalogue.charts.chart import chart
    from catalogue.render.figure import saved

    path = plot or Path(f"{request.kind}.png")
    figure = saved(ask(catalogue(ctx), chart, replace(request, units=ctx.obj.units.value)), path)
    note(*notes_of(figure), f"Drew {path}.")


def design(
    ctx: Context,
    request: DesignRequest,
    part: Annotated[
        str | None,
        OneOf(help=f"Give only one of: {', '.join(_PARTS)}.", choices={part: part for part in _PARTS}, metavar="PART"),
    ] = None,
    geometry: Annotated[Path | None, File(help="Write the blade as estimate and import read it.")] = None,
    plot: Plot = None,
    save: Annotated[
        str | None, Option(help="Put the design in the catalogue, with an estimated curve.", metavar="NAME")
    ] = None,
    replace: Annotated[bool, shared.REPLACE] = False,
    report: Report = None,
) -> None:
    """Design a wake-adapted propeller by the vortex theory of Lindgren & Johnsson (1956)."""
    from catalogue.archive.export import write_tables

    found = catalogue(ctx).design(request.case)
    if geometry:
        write_tables({"geometry": found.geometry}, geometry, replace=replace)
    if plot:
        catalogue(ctx).plot(found, plot)
    write_report(ctx, catalogue(ctx), found, report)
    if save is not None:
        catalogue(ctx).save_design(found, save, replace=replace)
    _show_design(ctx, found, part)
    note(*notes_of(found), "" if save is None else f"Saved as {save}.")


def _show_design(ctx: Context, found: Design, part: str | None) -> None:
    if part == "summary":
        show_record(ctx, found.summary)
    elif part == "nearest":
        show_hits(ctx, found.nearest)
    elif part not in (None, "tables"):
        show(ctx, getattr(found, str(part)))
    elif ctx.obj.format is not Format.table:
        show(ctx, Table(found.columns))
    else:
        for title, names in _TABLES_OF_A_DESIGN.items():
            print(title)
            show(ctx, Table({name: found[name] for name in ("r_over_r", *names.split())}))
            print()
        if part is None:
            show_record(ctx, found.summary)
            print("\nBeside the best of each series for this duty")
            assert found.comparison is not None
            show(ctx, found.comparison, hide=("blades", "diameter_m", "area_basis"))
            print("\nThe nearest catalogued propellers")
            show_hits(ctx, found.nearest)
