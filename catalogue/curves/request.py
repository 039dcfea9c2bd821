"""What `curve` and `estimate` are asked, and how any job singles out a propeller."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from numpy.typing import ArrayLike

from catalogue import particulars as shared
from catalogue.errors import InputError
from catalogue.messages import Hint, say
from catalogue.options import File, Flag, Number, OneOf, Option, Request
from catalogue.particulars import WHICH_CURVE, Bases, Particulars, or_array, particulars_from
from catalogue.vocabulary import CURVE_BASES, POWER

if TYPE_CHECKING:
    from catalogue.readers.tables.layout import ColumnNames

_LIKE = Option(
    help="Carry this propeller's curve to another pitch ratio or area ratio.",
    group=WHICH_CURVE,
    metavar="NAME",
    remark="this propeller",
)
_BASIS = OneOf(
    help="Use only published, fitted or estimated curves.",
    choices={basis: basis for basis in CURVE_BASES},
    unset="the best there is",
    group=WHICH_CURVE,
    metavar="BASIS",
    label="Basis of curve",
    noun="Basis",
)
HAS_ITS_OWN = "A named propeller has its own blade number and area ratio. Leave out the name or those two."
PEAK = Flag(help="Give only the point of highest efficiency.")
DEGREE = Number(
    help="Give KT and KQ as terms in J of this degree, fitted over the curve or over the J asked for.",
    limits=(1, POWER[1]),
    whole=True,
    metavar="DEGREE",
    noun="Degree",
)


@dataclass(frozen=True, kw_only=True)
class Choice(Request):
    """Which propeller is meant, and which of its curves.

    It is one by `name`, or particulars in a `series`, or one `like` a named one but for its area or pitch ratio.
    """

    name: Annotated[
        str | None,
        replace(
            shared.NAME, help="A propeller's name, or a usual one such as B4-65. Or give a series with particulars."
        ),
    ] = None
    like: Annotated[str | None, _LIKE] = None
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[ArrayLike | None, or_array(shared.BLADES)] = None
    area_ratio: Annotated[ArrayLike | None, or_array(shared.AREA_RATIO)] = None
    pitch_ratio: Annotated[ArrayLike | None, or_array(shared.PITCH_RATIO)] = None
    pitch_basis: Annotated[str, shared.PITCH_BASIS] = "nominal"
    area_basis: Annotated[str, shared.AREA_BASIS] = "nominal"
    variant: Annotated[str | None, shared.VARIANT] = None
    basis: Annotated[str | None, _BASIS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.name is not None and self.like is None and (self.blades is not None or self.area_ratio is not None):
            way_on = Hint(say(" To carry its curve to another area, give the name as `like`."))
            raise InputError(say("{}{}", HAS_ITS_OWN, way_on))

    @property
    def bases(self) -> Bases:
        return Bases(self.pitch_basis, self.area_basis)

    @property
    def title(self) -> str | None:
        return self.name or self.like or self.series

    def particulars(self) -> Particulars:
        return particulars_from(self.blades, self.area_ratio, self.pitch_ratio)

    def of(self, propeller: Particulars | str | None) -> "Choice":
        """Return this choice with the name or the particulars that Python gives as one argument."""
        if propeller is None or isinstance(propeller, str):
            return replace(self, name=propeller)
        if not isinstance(propeller, Particulars):
            raise InputError(
                f"Give one propeller's name, or Particulars, which may hold arrays; not {propeller!r:.40}."
            )
        if self.pitch_ratio is not None or self.area_ratio is not None:
            raise InputError("The particulars already have a pitch ratio and an area ratio.")
        return replace(
            self, blades=propeller.blades, area_ratio=propeller.area_ratio, pitch_ratio=propeller.pitch_ratio
        )


@dataclass(frozen=True, kw_only=True)
class CurveRequest(Request):
    """What `curve` is asked."""

    propeller: Choice
    j: Annotated[ArrayLike | None, shared.ADVANCE_RATIOS] = None
    reynolds: Annotated[float | None, shared.REYNOLDS] = None
    extrapolate: Annotated[bool, shared.EXTRAPOLATE] = False


@dataclass(frozen=True, kw_only=True)
class CurveForm(Request):
    """The other forms in which a command or a route gives a curve. Python has a method of the curve for each."""

    peak: Annotated[bool, PEAK] = False
    polynomial: Annotated[int | None, DEGREE] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.peak and self.polynomial is not None:
            raise InputError(say("Give `peak` or `polynomial`, not both."))


class _FileOrName(File):
    def parse(self, text: str) -> Any:
        path = Path(text)
        return path if path.is_file() or path.suffix[1:].isalpha() else text


@dataclass(frozen=True, kw_only=True)
class EstimateRequest(Request):
    """What `estimate` is asked."""

    geometry: Annotated[
        Path | str,
        _FileOrName(help="A geometry file, or a catalogued propeller.", metavar="FILE|NAME", positional=True),
    ]
    blades: Annotated[int | None, shared.BLADES] = None
    pitch_ratio: Annotated[float | None, shared.PITCH_RATIO] = None
    diameter_m: Annotated[
        float | None, replace(shared.DIAMETER, help="Diameter, for the pitch or for a file that gives lengths.")
    ] = None
    hub_ratio: Annotated[float | None, shared.HUB_RATIO] = None
    mean_line: Annotated[str | None, shared.MEAN_LINE] = None
    like: Annotated[
        str | None, Option(help="Correct the solver by its error on this tested relative.", metavar="NAME")
    ] = None
    j: Annotated[ArrayLike | None, shared.ADVANCE_RATIOS] = None
    reynolds: Annotated[float | None, shared.REYNOLDS] = None
    extrapolate: Annotated[bool, shared.EXTRAPOLATE] = False
    sheet: Annotated[str | None, shared.SHEET] = None
    column: Annotated["ColumnNames | None", shared.COLUMN] = None

    @classmethod
    def uses_diameter(cls, values: Mapping[str, Any]) -> bool:
        return isinstance(values["geometry"], Path) or "blades" in values
