"""The commands that find propellers and give their curves."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Context

from catalogue import particulars as shared
from catalogue.api import ask
from catalogue.cli import output
from catalogue.cli.options import Plot, Report, Without
from catalogue.cli.output import CONTEXT
from catalogue.cli.session import Format, catalogue
from catalogue.columns import first_of_each, side_by_side, what_the_ratios_mean
from catalogue.curves.request import PEAK, CurveForm, CurveRequest, EstimateRequest
from catalogue.errors import InputError
from catalogue.lookup.request import MEASURED_CURVE, CompareRequest, ListRequest, NearestRequest, ShowRequest
from catalogue.options import Flag, options_of
from catalogue.simulation.request import QuadrantsRequest

_NARROW_A_CURVE = {"blades", "series", "ducted", "limit"}
_LISTED = (
    *("name", "series", "blades", "area_ratio", "area_ratio_max", "pitch_ratio_min", "pitch_ratio_max"),
    *("diameter_m", "particulars_basis", "curve_basis", "ducted"),
)


def nearest(
    ctx: Context,
    request: NearestRequest,
    curve: Annotated[Path | None, MEASURED_CURVE] = None,
    sheet: Annotated[str | None, shared.SHEET] = None,
    column: Annotated[dict[str, str] | None, shared.COLUMN] = None,
) -> None:
    """List the catalogued propellers closest to some particulars.

    A distance of 1 is 0.15 in area ratio or 0.10 in pitch ratio; a blade more or less counts as 5.
    """
    from catalogue.lookup.nearest import nearest

    if curve is None:
        if sheet is not None or column:
            raise InputError("--sheet and --column describe the file of --curve, and none is given.")
        return output.show_hits(ctx, ask(catalogue(ctx), nearest, request))
    given = {option.name for option in options_of(NearestRequest) if option.is_given(option.value_in(request))}
    if not given <= _NARROW_A_CURVE:
        raise InputError("--curve can be narrowed by --blades, --series and --ducted, and by nothing else.")
    narrowed = {name: getattr(request, name) for name in given}
    return output.show(ctx, catalogue(ctx).nearest_curve(curve, **narrowed, sheet=sheet, column=column))


def curve(ctx: Context, request: CurveRequest, form: CurveForm, plot: Plot = None) -> None:
    """Give the open-water curve of a propeller, of one like it, or of any particulars inside a series."""
    from catalogue.curves.tabulation import requested_curve

    if form.polynomial is not None and plot:
        raise InputError("--polynomial gives terms, so it does not go with --plot.")
    found = ask(catalogue(ctx), requested_curve, request)
    if form.polynomial is None:
        output.show_curve(ctx, catalogue(ctx), found, peak=form.peak, plot=plot)
    else:
        output.show(ctx, found.polynomial(form.polynomial), (*CONTEXT, "j_min", "j_max"))


def estimate(ctx: Context, request: EstimateRequest, peak: Annotated[bool, PEAK] = False, plot: Plot = None) -> None:
    """Estimate the open-water curve of a blade with the lifting-surface solver.

    A geometry file has the columns r/R, c/D, P/D, t/c and f/c, and may have skew and rake/D; or the same as lengths
    with their unit. The Reynolds number is 2e6 unless given.
    """
    from catalogue.curves.estimate import requested_estimate

    output.show_curve(ctx, catalogue(ctx), ask(catalogue(ctx), requested_estimate, request), peak=peak, plot=plot)


def compare(ctx: Context, request: CompareRequest, plot: Plot = None) -> None:
    """Lay curves over each other: those of named propellers, or all that are known for some particulars.

    Particulars give the curve of every series that covers them, of tested propellers nearby, and one combined. These
    are brought to one Reynolds number, 2e6 unless given. Named propellers stay as tested unless one is given.
    """
    from catalogue.lookup.compare import compare

    found = ask(catalogue(ctx), compare, request)
    if plot:
        catalogue(ctx).plot(found, plot)
    if ctx.obj.format is not Format.table:
        return output.show(ctx, found)
    # People get a line on each curve, and then the curves together at each J.
    label = "name" if found.named else "series"
    particulars = ("blades", "area_ratio", "area_basis", "pitch_ratio", "pitch_basis", "reynolds")
    described = ("name", "series", *particulars, "variant") if found.named else ("series", *particulars)
    output.show(ctx, first_of_each(found, label), only=described)
    print()
    figures = ("kt", "kt_uncertainty", "ktn", "kq", "kq_uncertainty", "eta", "basis", "weight")
    return output.show(ctx, side_by_side(found), only=("j", label, *figures), keys=2)


def quadrants(ctx: Context, request: QuadrantsRequest, plot: Plot = None) -> None:
    """Give thrust and torque in all four quadrants, as CT* and CQ* against the advance angle β.

    β is 0° at the bollard ahead, 90° locked while moving ahead, and 180° at the bollard astern.
    """
    from catalogue.simulation.quadrants import quadrants

    found = ask(catalogue(ctx), quadrants, request)
    if plot:
        whole_circle = request.beta_deg is None
        drawn = ask(catalogue(ctx), quadrants, replace(request, beta_deg=range(361))) if whole_circle else found
        catalogue(ctx).plot(drawn, plot)
    output.show(ctx, found, (*CONTEXT, "basis"), hide=("source",))


def list_(ctx: Context, request: Annotated[ListRequest, Without("name", "limit", "offset")]) -> None:
    """List the catalogued propellers."""
    from catalogue.lookup.browse import propellers

    found = ask(catalogue(ctx), propellers, request)
    meanings = what_the_ratios_mean(list(found)) if ctx.obj.format is Format.table else ""
    output.show(ctx, found, ("series", "particulars_basis"), only=_LISTED, footnote=meanings, whose="particulars")


def show(
    ctx: Context,
    request: Annotated[ShowRequest, Without("part", "limit", "offset")],
    points: Annotated[bool, Flag(help="Its measured open-water points.")] = False,
    geometry: Annotated[bool, Flag(help="Its blade, radius by radius.")] = False,
    curves: Annotated[bool, Flag(help="Its curves, with their basis and range.")] = False,
    errata: Annotated[bool, Flag(help="The misprints found in its source.")] = False,
    report: Report = None,
    pitch_ratio: Annotated[
        float | None, replace(shared.PITCH_RATIO, help="Of a group's curve on the --report.", group="")
    ] = None,
    variant: Annotated[str | None, replace(shared.VARIANT, help="Which curve goes on the --report.", group="")] = None,
) -> None:
    """Show one propeller's particulars and source, or another part of what is stored about it."""
    flags = {"points": points, "geometry": geometry, "curves": curves, "errata": errata}
    parts = [part for part, wanted in flags.items() if wanted]
    if len(parts) > 1:
        raise InputError(f"Give one of --{' and --'.join(parts)} at a time.")
    chooses_a_curve = (pitch_ratio, variant) != (None, None)
    if chooses_a_curve and report is None:
        raise InputError("--pitch-ratio and --variant choose the curve on a --report. `propcat curve` prints one.")
    opened, name = catalogue(ctx), request.name
    table = opened.show(name, *parts)
    if report is not None:
        subject = opened.curve(name, pitch_ratio=pitch_ratio, variant=variant) if chooses_a_curve else opened.show(name)
        output.write_report(ctx, opened, subject, report)
    if parts:
        output.show(ctx, table, CONTEXT)
    else:
        output.show_record(ctx, table, whose="particulars")
