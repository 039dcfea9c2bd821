"""The 1956 design procedure."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note, show, show_hits, show_record, write_report
from catalogue.messages import notes_of

app = typer.Typer()

_PARTS = ("tables", "summary", "ordinates", "geometry", "nearest", "comparison")
_TABLES = {
    "Table 1: circulation": ("wake", "tan_beta", "tan_beta_i", "kappa", "cl_chord_m"),
    "Table 2: cavitation number": ("velocity_m_s", "sigma", "allowed_suction"),
    "Table 3: chord": ("thickness_m", "chord_computed_m", "chord_m", "thickness_ratio", "cl"),
    "Table 4: camber": ("effective_camber_ratio", "k1", "camber_ratio", "camber_m"),
    "Table 5: pitch": (
        "beta_i_deg",
        "friction_angle_deg",
        "pitch_angle_deg",
        "pitch_ratio_uncorrected",
        "pitch_m",
        "blade_angle_deg",
        "corrected_pitch_m",
    ),
    "Table 6: outline": ("chord_m", "forward_m", "aft_m"),
}


@app.command()
def design(
    ctx: Context,
    case: Annotated[Path, Argument(metavar="CASE", help="A TOML case file; see examples/tanker-1956.toml.")],
    part: Annotated[
        str | None, Option("--part", metavar="PART", help=f"Give only one of: {', '.join(_PARTS)}.")
    ] = None,
    geometry: Annotated[
        Path | None, Option(metavar="FILE", help="Write the blade as estimate and import read it.")
    ] = None,
    plot: o.Plot = None,
    save: Annotated[
        str | None, Option(metavar="NAME", help="Put the design in the catalogue, with an estimated curve.")
    ] = None,
    replace: o.Replace = False,
    report: o.Report = None,
) -> None:
    """Design a wake-adapted propeller by the vortex theory of Lindgren & Johnsson (1956)."""
    from catalogue import Table
    from catalogue.archive.export import write_tables
    from catalogue.checks import one_of

    one_of("--part", part, (None, *_PARTS))
    catalogue = o.catalogue(ctx)
    found = catalogue.design(case)
    if geometry:
        write_tables({"geometry": found.geometry}, geometry, replace=replace)
    if plot:
        catalogue.plot(found, plot)
    write_report(ctx, catalogue, found, report)
    if save is not None:
        catalogue.save_design(found, save, replace=replace)
    if part in (None, "tables") and ctx.obj.format is o.Format.table:
        for title, names in _TABLES.items():
            print(title)
            show(ctx, Table({name: found[name] for name in ("r_over_r", *names)}))
            print()
        if part is None:
            show_record(ctx, found.summary)
            print("\nBeside the best of each series for this duty")
            assert found.comparison is not None
            show(ctx, found.comparison, hide=("blades", "diameter_m", "area_basis"))
            print("\nThe nearest catalogued propellers")
            show_hits(ctx, found.nearest)
    elif part in (None, "tables"):
        show(ctx, Table(found.columns))
    elif part == "summary":
        show_record(ctx, found.summary)
    else:
        (show_hits if part == "nearest" else show)(ctx, getattr(found, str(part)))
    note(*notes_of(found), *([f"Saved as {save}."] if save is not None else []))
