"""Commands for the company's own data."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from catalogue.cli import options as o
from catalogue.cli.output import note, show, show_record
from catalogue.errors import InputError
from catalogue.messages import notes_of
from catalogue.typed_text import parse_values

app = typer.Typer()

Test = Annotated[str | None, Option(metavar="LABEL", help="The name of one test of the propeller.")]
PitchRange = Annotated[
    str | None, Option(metavar="LOW:HIGH", help="Pitch ratios that the curve is for, such as 0.5:1.1.")
]
Part = Annotated[
    str | None, Option("--part", metavar="PART", help="points, geometry or coefficients; a template also takes runs.")
]
NameOption = Annotated[str | None, Option("--name", metavar="NAME", help="The propeller's name.")]


@app.command("import")
def import_(
    ctx: Context,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A CSV, text, xlsx, JSON or Parquet file, or a folder of them.")
    ] = None,
    name: NameOption = None,
    series: o.Series = None,
    blades: o.Blades = None,
    area_ratio: o.AreaRatio = None,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    pitch_range: PitchRange = None,
    pitch_basis: o.PitchBasis = "nominal",
    area_basis: o.AreaBasis = "nominal",
    diameter: o.Diameter = None,
    hub_ratio: o.HubRatio = None,
    mean_line: o.MeanLine = None,
    test: Test = None,
    variant: o.Variant = None,
    citation: Annotated[str | None, Option(metavar="TEXT", help="The report that the data come from.")] = None,
    reynolds: Annotated[float | None, Option(metavar="RN", help="Reynolds number of the test.")] = None,
    water: o.Water = "fresh",
    temperature: o.Temperature = None,
    chord: Annotated[
        str | None, Option(metavar="LENGTH", help="Chord at 0.7R, for the Reynolds number of raw runs.")
    ] = None,
    hub_runs: Annotated[
        Path | None, Option(metavar="FILE", help="Dummy-hub runs (V, n, R, Q) to correct raw runs with.")
    ] = None,
    correction: Annotated[
        str | None, Option(metavar="KIND", help="What the thrust is: with-hub or blades-only.")
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Code page of a text file, such as cp1252.")] = None,
    replace: o.Replace = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what is understood, and store nothing.")] = False,
    template: Annotated[bool, Option("--template", help="Write FILE as an empty table to fill in.")] = False,
    part: Part = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the tests' points, curves and bands in a .png, .svg or .pdf file."),
    ] = None,
    ducted: Annotated[
        bool, Option("--ducted", help="They work in nozzles. Tests and coefficients show that by their KTN.")
    ] = False,
    sheet: o.Sheet = None,
    column: o.Column = None,
    ahead_only: Annotated[
        bool, Option("--ahead-only", help="Leave out the rows that are not ahead running, in place of refusing them.")
    ] = False,
) -> None:
    """Import open-water points, raw runs, blade geometry or coefficients: all of it or nothing.

    Particulars come from options or from columns. A test gets its fitted curve at once, and notes say where that is
    weak and which other answers changed.
    """
    if template:
        from catalogue.archive.export import write_template

        file = file or Path("template.csv")
        write_template(file, part or "points", replace=replace)
        return note(f"Wrote {file}. A row is a point; the particulars need stand only on a propeller's first row.")
    if file is None or part is not None:
        raise InputError("Name the FILE to import. --part goes with --template; a file's columns show what it is.")
    pitch_ratio = o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name, uses_diameter=True)
    with _progress_bar() as progress:
        report = o.catalogue(ctx).import_(
            file,
            name=name,
            series=series,
            blades=blades,
            area_ratio=area_ratio,
            pitch_ratio=pitch_ratio,
            pitch_range=_range(pitch_range),
            pitch_basis=pitch_basis,
            area_basis=area_basis,
            diameter_m=o.quantity("--diameter", diameter),
            hub_ratio=hub_ratio,
            mean_line=mean_line,
            test=test,
            variant=variant,
            citation=citation,
            reynolds=reynolds,
            water=water,
            temperature_c=temperature,
            chord_m=o.quantity("--chord", chord),
            hub_runs=hub_runs,
            correction=correction,
            encoding=encoding,
            replace=replace,
            dry_run=dry_run,
            progress=progress,
            plot=plot,
            ducted=ducted,
            sheet=sheet,
            column=o.pairs("--column", column),
            ahead_only=ahead_only,
        )
    return show(ctx, report, hide=() if dry_run else ("columns",))


@app.command()
def remove(
    ctx: Context, name: o.OptionalName = None, test: Test = None, variant: o.Variant = None, series: o.Series = None
) -> None:
    """Remove an own propeller, one test or one imported curve. Published data cannot be removed."""
    show(ctx, o.catalogue(ctx).remove(name, test=test, variant=variant, series=series))


@app.command()
def fit(
    ctx: Context,
    name: o.Name,
    test: Test = None,
    group: Annotated[
        bool, Option("--group", help="Fit in J and P/D over its series' tests of the same Z and area.")
    ] = False,
    method: Annotated[
        str, Option("--method", metavar="METHOD", help="polynomial, or lerbs for a group.")
    ] = "polynomial",
    degree: Annotated[
        int | None, Option(metavar="N", help="Plain least squares of this degree in J, in place of the automatic fit.")
    ] = None,
    pitch_range: PitchRange = None,
    residuals: Annotated[bool, Option("--residuals", help="Give each point's residual instead of a summary.")] = False,
) -> None:
    """Fit curves to measured points, store them as fitted, and flag outliers."""
    fits = o.catalogue(ctx).fit(
        name, test=test, group=group, method=method, degree=degree, pitch_range=_range(pitch_range), residuals=residuals
    )
    show(ctx, fits, ("name", "method", "basis"))


@app.command()
def export(
    ctx: Context,
    file: Annotated[
        Path | None,
        Argument(metavar="FILE", help="A .csv, .xlsx, .json, .parquet or .stl file. Else the rows are printed."),
    ] = None,
    name: NameOption = None,
    series: o.Series = None,
    part: Part = None,
    replace: o.Replace = False,
    pitch_ratio: o.PitchRatio = None,
    pitch: o.Pitch = None,
    diameter: o.Diameter = None,
    hand: Annotated[
        str | None, Option("--hand", metavar="HAND", help="For .stl: right (clockwise from astern; default) or left.")
    ] = None,
) -> None:
    """Export a propeller, a series or else all the company's own data, in a form that import reads back.

    An .stl file gets one propeller as a solid in mm, at a --diameter and, for a group, a --pitch-ratio.
    """
    from catalogue.archive.export import is_mesh

    table = o.catalogue(ctx).export(
        file,
        name=name,
        series=series,
        part=part,
        replace=replace,
        pitch_ratio=o.ratio_of_pitch(ctx, pitch_ratio, pitch, diameter, name, uses_diameter=True),
        diameter_m=o.quantity("--diameter", diameter),
        hand=hand,
    )
    if file and is_mesh(file):
        return show_record(ctx, table)
    return note(*notes_of(table)) if file else show(ctx, table, tuple(table.columns))


def _range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    ends = parse_values("--pitch-range", text.replace(":", ","))
    if len(ends) != 2:
        raise InputError("--pitch-range has a lower and an upper end, such as 0.5:1.1.")
    return ends[0], ends[1]


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda done, total: bar.update(task, description="Storing", completed=done, total=total)


@app.command()
def examples(
    where: Annotated[str, Argument(metavar="FOLDER", help="Where to write them.")] = "examples",
) -> None:
    """Write the example files that the manual's commands read. A file that is already there is left as it is."""
    from catalogue.store.resources import EXAMPLES

    folder = Path(where)
    folder.mkdir(parents=True, exist_ok=True)
    files = sorted(path for path in EXAMPLES.iterdir() if path.is_file())
    missing = [path for path in files if not (folder / path.name).exists()]
    changed = [p.name for p in files if p not in missing and (folder / p.name).read_bytes() != p.read_bytes()]
    for path in missing:
        (folder / path.name).write_bytes(path.read_bytes())
    note(f"Wrote {len(missing)} of the {len(files)} example files to {folder}.")
    note(f"These differ from the manual's, and were kept: {', '.join(changed)}." * bool(changed))
