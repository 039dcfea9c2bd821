"""What `import`, `try_test`, `fit`, `edit`, `remove`, `export`, `history` and `undo` are asked."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from catalogue import particulars as shared
from catalogue import vocabulary
from catalogue.errors import InputError
from catalogue.lookup.request import MOST_HITS
from catalogue.messages import say
from catalogue.options import Count, File, Flag, Number, OneOf, Option, Pairs, Request, Span
from catalogue.particulars import FILE

if TYPE_CHECKING:
    from catalogue.readers.tables.grids import FileOrStream
    from catalogue.readers.tables.layout import ColumnNames

_THE_TEST = "The test"
_NAME = Option(help="The propeller's name.", group=shared.PROPELLER, metavar="NAME", example="KP214")
_TEST = Option(help="The name of one test of the propeller.", metavar="LABEL")
_PITCH_RANGE = Span(
    help="Pitch ratios that the curve is for, such as 0.5:1.1.",
    limits=vocabulary.PITCH_RATIO,
    metavar="LOW:HIGH",
    noun="Pitch ratio",
)
PARTS = ("points", "geometry", "coefficients", "particulars")


def _unless_stated(basis: OneOf) -> OneOf:
    """Of a file, a nominal basis means that none is given beside it. Files write theirs in any case."""
    choices = {**basis.choices, "nominal": "not stated"}
    return dataclasses.replace(basis, choices=choices, any_case=True, group=shared.PROPELLER)


@dataclass(frozen=True, kw_only=True)
class BesideAFile(Request):
    """What is said beside a file of tests, whether that is imported or only tried. Its columns may say it too."""

    name: Annotated[str | None, _NAME] = None
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[int | None, shared.BLADES] = None
    area_ratio: Annotated[float | None, shared.AREA_RATIO] = None
    pitch_ratio: Annotated[float | None, shared.PITCH_RATIO] = None
    pitch_basis: Annotated[str, _unless_stated(shared.PITCH_BASIS)] = "nominal"
    area_basis: Annotated[str, _unless_stated(shared.AREA_BASIS)] = "nominal"
    diameter_m: Annotated[float | None, shared.DIAMETER] = None
    ducted: Annotated[
        bool,
        dataclasses.replace(
            shared.DUCTED,
            help="They work in nozzles. Tests and coefficients show that by their KTN.",
            words=("not stated", "in a nozzle"),
        ),
    ] = False
    reynolds: Annotated[
        float | None,
        dataclasses.replace(
            shared.REYNOLDS,
            help="Reynolds number of the test.",
            limits=vocabulary.REYNOLDS,
            group=_THE_TEST,
            example="5e5",
        ),
    ] = None
    water: Annotated[str, dataclasses.replace(shared.KIND_OF_WATER, group=_THE_TEST)] = "fresh"
    temperature_c: Annotated[float | None, dataclasses.replace(shared.TEMPERATURE, group=_THE_TEST)] = None
    chord_m: Annotated[
        float | None,
        Number(
            help="Chord at 0.7R, for the Reynolds number of raw runs.",
            limits=(0.005, 8.0),
            group=_THE_TEST,
            label="Chord at 0.7R",
            example="78mm",
        ),
    ] = None
    hub_runs: Annotated[
        "FileOrStream | None", File(help="Dummy-hub runs (V, n, R, Q) to correct raw runs with.", group=_THE_TEST)
    ] = None
    correction: Annotated[
        str | None,
        OneOf(
            help="What the thrust is: with-hub or blades-only.",
            choices={kind: kind for kind in vocabulary.CORRECTIONS},
            unset="not stated",
            any_case=True,
            group=_THE_TEST,
            label="The thrust is",
            noun="Correction",
        ),
    ] = None
    encoding: Annotated[
        str | None, Option(help="Code page of a text file, such as cp1252.", group=FILE, example="cp1252")
    ] = None
    sheet: Annotated[str | None, shared.SHEET] = None
    column: Annotated["ColumnNames | None", shared.COLUMN] = None
    ahead_only: Annotated[
        bool,
        Flag(
            help="Leave out the rows that are not ahead running, in place of refusing them.",
            words=("refuse", "leave out"),
            group=FILE,
            label="Rows astern",
        ),
    ] = False

    def stated(self) -> dict[str, Any]:
        """Return what a column of the same name could also give, with None for what was left to the file."""
        names = ("name", "series", "blades", "area_ratio", "pitch_ratio", "diameter_m", "correction")
        bases = {"pitch_basis": self.pitch_basis, "area_basis": self.area_basis}
        return {name: getattr(self, name) for name in names} | bases | {"ducted": self.ducted or None}


@dataclass(frozen=True, kw_only=True)
class ImportRequest(BesideAFile):
    path: Annotated[
        Path | str | None, File(help="A CSV, text, xlsx, JSON or Parquet file, or a folder of them.", positional=True)
    ] = None
    pitch_range: Annotated[tuple[float, float] | None, _PITCH_RANGE] = None
    hub_ratio: Annotated[float | None, shared.HUB_RATIO] = None
    mean_line: Annotated[str | None, shared.MEAN_LINE] = None
    test: Annotated[str | None, dataclasses.replace(_TEST, group=_THE_TEST)] = None
    variant: Annotated[str | None, Option(help="A label for imported coefficients.", metavar="LABEL")] = None
    citation: Annotated[str | None, Option(help="The report that the data come from.", group=_THE_TEST)] = None
    replace: Annotated[bool, shared.REPLACE] = False
    dry_run: Annotated[bool, Flag(help="Show what is understood, and store nothing.")] = False
    plot: Annotated[
        Path | str | None, File(help="Draw the tests' points, curves and bands in a .png, .svg or .pdf file.")
    ] = None

    def stated(self) -> dict[str, Any]:
        names = ("test", "variant", "citation", "hub_ratio", "mean_line")
        return super().stated() | {name: getattr(self, name) for name in names}


@dataclass(frozen=True, kw_only=True)
class TrialRequest(BesideAFile):
    file: Annotated["FileOrStream | None", File(help="The test.", label="Test file")] = None
    pick: Annotated[
        int | None,
        Number(help="One of the file's tests.", limits=(-1e6, 1e6), whole=True, label="Which test", example="2"),
    ] = None
    limit: Annotated[int, dataclasses.replace(shared.LIMIT, limits=(0, MOST_HITS))] = 5


@dataclass(frozen=True, kw_only=True)
class FitRequest(Request):
    name: Annotated[str, shared.NAME]
    test: Annotated[str | None, _TEST] = None
    group: Annotated[bool, Flag(help="Fit in J and P/D over its series' tests of the same Z and area.")] = False
    method: Annotated[
        str,
        OneOf(
            help="polynomial, or lerbs for a group.",
            choices={method: method for method in ("polynomial", vocabulary.LERBS)},
            noun="Method",
        ),
    ] = "polynomial"
    degree: Annotated[
        int | None,
        Count(
            help="Plain least squares of this degree in J, in place of the automatic fit.",
            limits=(1, vocabulary.POWER[1]),
            noun="Degree",
        ),
    ] = None
    pitch_range: Annotated[tuple[float, float] | None, _PITCH_RANGE] = None
    residuals: Annotated[bool, Flag(help="Give each point's residual instead of a summary.")] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        lerbs = self.method == vocabulary.LERBS
        if (self.degree and lerbs) or (self.pitch_range and not lerbs) or (self.test and self.is_of_the_group):
            raise InputError(
                say(
                    "`degree` goes with polynomials, `pitch_range` with `method=lerbs`, "
                    "and `test` with neither that nor `group=True`."
                )
            )

    @property
    def is_of_the_group(self) -> bool:
        return self.group or self.method == vocabulary.LERBS


@dataclass(frozen=True, kw_only=True)
class EditRequest(Request):
    name: Annotated[str, shared.NAME]
    rename: Annotated[str | None, Option(help="Its new name.", metavar="NEW")] = None
    set: Annotated[
        Mapping[str, object] | None,
        Pairs(help="A particular or an attribute; without a value it is taken away.", metavar="KEY=VALUE"),
    ] = None


@dataclass(frozen=True, kw_only=True)
class RemoveRequest(Request):
    name: Annotated[str | None, shared.NAME] = None
    test: Annotated[str | None, _TEST] = None
    variant: Annotated[str | None, shared.VARIANT] = None
    series: Annotated[str | None, shared.SERIES] = None


@dataclass(frozen=True, kw_only=True)
class ExportRequest(Request):
    """`series` and `part` are only for tables, and the last three only for a mesh."""

    path: Annotated[
        Path | str | None,
        File(help="A .csv, .xlsx, .json, .parquet or .stl file. Else the rows are printed.", positional=True),
    ] = None
    name: Annotated[str | None, _NAME] = None
    series: Annotated[str | None, shared.SERIES] = None
    part: Annotated[
        str | None,
        OneOf(help=f"One of {', '.join(PARTS)}.", choices={part: part for part in PARTS}, metavar="PART", noun="Part"),
    ] = None
    replace: Annotated[bool, shared.REPLACE] = False
    pitch_ratio: Annotated[float | None, shared.PITCH_RATIO] = None
    diameter_m: Annotated[float | None, shared.DIAMETER] = None
    hand: Annotated[str | None, shared.HAND] = None


@dataclass(frozen=True, kw_only=True)
class HistoryRequest(Request):
    name: Annotated[
        str | None,
        Option(help="Only this propeller's changes. A former name will do.", metavar="NAME", positional=True),
    ] = None
    limit: Annotated[int, Count(help="How many changes to give.", limits=(1, 1e9), noun="Limit")] = 100


@dataclass(frozen=True, kw_only=True)
class UndoRequest(Request):
    change: Annotated[
        int,
        Number(
            help="Its number in the history.",
            limits=(1, 2**31 - 1),
            whole=True,
            metavar="CHANGE",
            noun="Change",
            positional=True,
        ),
    ]
