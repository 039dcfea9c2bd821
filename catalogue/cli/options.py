"""Options that several commands share, defined once so that they mean the same everywhere."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer import Argument, Option

from catalogue.cli.flags import spell
from catalogue.messages import notes_of
from catalogue.typed_options import typed_pitch_ratio
from catalogue.typed_text import parse_pairs, parse_quantity, parse_values, unit_of

if TYPE_CHECKING:
    from catalogue import Catalogue
    from catalogue.store.database import Database


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Units(StrEnum):
    metric = "metric"
    imperial = "imperial"


class Session(NamedTuple):
    url: str | None
    format: Format
    units: Units


Name = Annotated[str, Argument(metavar="NAME", help="A propeller's name, in any case and spacing.")]
OptionalName = Annotated[
    str | None,
    Argument(
        metavar="NAME", help="A propeller's name, or a usual one such as B4-65. Or give --series with particulars."
    ),
]
Blades = Annotated[int | None, Option(metavar="Z", help="Number of blades.")]
AreaRatio = Annotated[float | None, Option(metavar="A", help="Blade area ratio, such as 0.55.")]
PitchRatio = Annotated[float | None, Option(metavar="P", help="Pitch ratio P/D, such as 0.9.")]
Pitch = Annotated[
    str | None,
    Option(metavar="LENGTH", help="Pitch with its unit, such as 15in. With --diameter, in place of --pitch-ratio."),
]
PitchDiameter = Annotated[
    str | None, Option(metavar="LENGTH", help="Diameter, in m or as 14in. It only turns --pitch into a ratio.")
]
Series = Annotated[str | None, Option(metavar="KEY", help="A series, such as wageningen-b, kd, sspa or mau.")]
PitchBasis = Annotated[
    str, Option(metavar="BASIS", help="What the pitch ratio means: nominal (the series' own label), mean or 0.7r.")
]
AreaBasis = Annotated[
    str, Option(metavar="BASIS", help="What the area ratio means: nominal (the series' own), expanded or developed.")
]
AdvanceRatios = Annotated[
    str | None, Option("--j", metavar="J", help="Advance ratios: 0.5, or 0.2,0.4, or 0:0.8:0.05. Else the whole curve.")
]
Reynolds = Annotated[float | None, Option(metavar="RN", help="Reynolds number at 0.75R to bring the curve to.")]
Variant = Annotated[str | None, Option(metavar="LABEL", help="One of a propeller's curves; see `show NAME --curves`.")]
Basis = Annotated[
    str | None, Option("--basis", metavar="BASIS", help="Use only published, fitted or estimated curves.")
]
Extrapolate = Annotated[bool, Option("--extrapolate", help="Answer outside the range too, and mark each such row.")]
Like = Annotated[
    str | None,
    Option(metavar="NAME", help="Carry this propeller's curve to another --pitch-ratio or --area-ratio."),
]
MinDiameter = Annotated[
    str | None, Option(metavar="LENGTH", help="Only propellers at least this large, such as 200mm.")
]
MaxDiameter = Annotated[str | None, Option(metavar="LENGTH", help="Only propellers at most this large.")]
Where = Annotated[
    list[str] | None,
    Option(metavar="KEY=VALUE", help="Only propellers with this attribute, such as shelf=B3. It can be repeated."),
]
Ducted = Annotated[bool, Option("--ducted", help="Propellers in nozzles, in place of open ones.")]
Peak = Annotated[bool, Option("--peak", help="Give only the point of highest efficiency.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Also draw it, to a .png, .svg or .pdf file.")]
Report = Annotated[Path | None, Option(metavar="FILE.pdf", help="Also write it all on one A4 sheet.")]
HubRatio = Annotated[float | None, Option(metavar="H", help="Hub diameter over diameter. Else the first radius.")]
MeanLine = Annotated[
    str | None,
    Option(
        metavar="KIND", help="Shape of the camber: naca-a0.8 (the default), naca-a1.0, circular, kh18 or flat-face."
    ),
]
Diameter = Annotated[str | None, Option(metavar="LENGTH", help="Diameter, in m or as 250mm or 22ft.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The one sheet or table of the file to read.")]
Column = Annotated[
    list[str] | None,
    Option(
        metavar="HEADING=QUANTITY",
        help="What a column is, by its heading or its position: x=J, 3=10KQ, Mx=-Q[Nm], 5=ignore. It can be repeated.",
    ),
]
Water = Annotated[str, Option(metavar="KIND", help="fresh or salt.")]
Temperature = Annotated[float | None, Option(metavar="°C", help="Temperature of the water.")]
Replace = Annotated[bool, Option("--replace", help="Overwrite what is already there.")]
Limit = Annotated[int, Option(metavar="N", help="How many rows to give.")]
_BARE = {
    **dict.fromkeys(("diameter", "min_diameter", "max_diameter"), ("m", "in")),
    **dict.fromkeys(("power", "engine_power"), ("kW", "hp")),
    **dict.fromkeys(("torque", "max_torque"), ("kNm", "lbft")),
    "thrust": ("kN", "lbf"),
    "depth": ("m", "ft"),
}
"""The unit that a bare number has in each option, and the imperial one."""


def catalogue(ctx: typer.Context) -> "Catalogue":
    from catalogue import Catalogue

    opened = ctx.with_resource(Catalogue.open(ctx.obj.url))
    on_units = _bare_quantities(ctx.params) if ctx.obj.units is Units.imperial and "opened" not in ctx.meta else []
    ctx.meta["opened"] = True
    for note in (*notes_of(opened), *on_units):
        print(spell(note), file=sys.stderr)
    return opened


def _bare_quantities(options: dict[str, Any]) -> list[str]:
    """Whoever asks for horsepower may well have meant a bare 300 as such."""
    return [
        f"--{option.replace('_', '-')} {text} is taken in {metric}, since --units changes only what is shown. "
        f"For {imperial}, write {text}{imperial}."
        for option, (metric, imperial) in _BARE.items()
        if isinstance(text := options.get(option), str) and unit_of(text) == ""
    ]


def quantity(option: str, text: str | None, dimension: str = "length", unit: str = "m") -> float | None:
    return None if text is None else parse_quantity(option, text, dimension, unit)


def ratio_of_pitch(
    ctx: typer.Context,
    pitch_ratio: float | None,
    pitch: str | None,
    diameter: str | None,
    name: str | None = None,
    *,
    uses_diameter: bool = False,
) -> float | None:
    """As `typed_pitch_ratio`. The note is printed at once, so that it also explains a refusal of the ratio."""
    ratio, notes = typed_pitch_ratio(
        pitch_ratio,
        pitch,
        diameter,
        name=name,
        show=lambda name: catalogue(ctx).show(name),
        uses_diameter=uses_diameter,
    )
    for note in notes:
        print(spell(note), file=sys.stderr)
    return ratio


def diameters(least: str | None, greatest: str | None) -> dict[str, Any]:
    return {"min_diameter_m": quantity("--min-diameter", least), "max_diameter_m": quantity("--max-diameter", greatest)}


def pairs(option: str, written: list[str] | None) -> dict[str, str] | None:
    return parse_pairs(option, written) if written else None


def advance_ratios(j: str | None) -> list[float] | None:
    return None if j is None else parse_values("--j", j)


def database(ctx: typer.Context) -> "Database":
    """The database as it is, for the admin's commands."""
    from catalogue.store.database import Database

    found = Database(ctx.obj.url)
    ctx.call_on_close(found.close)
    return found
