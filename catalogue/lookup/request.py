"""What `nearest`, `compare`, `list` and `show` are asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from numpy.typing import ArrayLike

from catalogue import particulars as shared
from catalogue import vocabulary
from catalogue.curves.request import HAS_ITS_OWN, Choice
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.options import Count, File, OneOf, Option, Pairs, Request, Texts
from catalogue.particulars import PROPELLER, Bases, Particulars, or_array, single

if TYPE_CHECKING:
    from catalogue.readers.tables.layout import ColumnNames

MOST_HITS = 1000
PARTS = ("particulars", "points", "geometry", "curves", "errata")

_ONLY = "Only those that have"
_HITS = replace(shared.LIMIT, limits=(1, MOST_HITS))
MEASURED_CURVE = File(help="Find the curves closest to these measured points.")


@dataclass(frozen=True, kw_only=True)
class Filters(Request):
    """What a search keeps to. With either limit on the diameter, a propeller of unknown size is left out."""

    min_diameter_m: Annotated[
        float | None, replace(shared.DIAMETER, help="Only propellers at least this large, such as 200mm.", group=_ONLY)
    ] = None
    max_diameter_m: Annotated[
        float | None, replace(shared.DIAMETER, help="Only propellers at most this large.", group=_ONLY)
    ] = None
    where: Annotated[
        Mapping[str, object] | None,
        Pairs(
            help="Only propellers with this attribute, such as shelf=B3. It can be repeated.",
            group=_ONLY,
            metavar="KEY=VALUE",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_diameter_m and self.max_diameter_m and self.min_diameter_m > self.max_diameter_m:
            raise InputError(say("`min_diameter_m` is above `max_diameter_m`."))

    @property
    def by_size(self) -> bool:
        return self.min_diameter_m is not None or self.max_diameter_m is not None

    def diameters(self) -> tuple[float, float]:
        """Return the least and the greatest, wider by what converting a unit can lose."""
        return (self.min_diameter_m or 0.0) - 1e-9, (self.max_diameter_m or vocabulary.DIAMETER[1]) + 1e-9

    def notes(self) -> list[str]:
        return ["Propellers without a stored diameter are left out."] if self.by_size else []


NO_FILTERS = Filters()


@dataclass(frozen=True, kw_only=True)
class NearestRequest(Request):
    """What `nearest` is asked."""

    blades: Annotated[ArrayLike | None, or_array(shared.BLADES)] = None
    area_ratio: Annotated[ArrayLike | None, or_array(shared.AREA_RATIO)] = None
    pitch_ratio: Annotated[ArrayLike | None, or_array(shared.PITCH_RATIO)] = None
    like: Annotated[
        str | None, Option(help="Take the particulars of this propeller.", group=PROPELLER, metavar="NAME")
    ] = None
    series: Annotated[str | None, shared.SERIES] = None
    ducted: Annotated[bool, shared.DUCTED] = False
    pitch_basis: Annotated[str, shared.PITCH_BASIS] = "nominal"
    area_basis: Annotated[str, shared.AREA_BASIS] = "nominal"
    limit: Annotated[int, _HITS] = 5
    filters: Filters = NO_FILTERS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.like is not None and (self.blades is not None or self.area_ratio is not None):
            raise InputError(HAS_ITS_OWN)

    @property
    def bases(self) -> Bases:
        return Bases(self.pitch_basis, self.area_basis)


@dataclass(frozen=True, kw_only=True)
class NearestCurveRequest(Request):
    """What `nearest_curve` is asked."""

    curve: Annotated[Path | str, MEASURED_CURVE]
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[int | None, shared.BLADES] = None
    ducted: Annotated[bool, shared.DUCTED] = False
    limit: Annotated[int, _HITS] = 5
    sheet: Annotated[str | None, shared.SHEET] = None
    column: Annotated["ColumnNames | None", shared.COLUMN] = None


@dataclass(frozen=True, kw_only=True)
class CompareRequest(Request):
    """What `compare` is asked."""

    names: Annotated[
        Sequence[str] | None,
        Texts(
            help="Propellers to lay over each other, in place of particulars. A group's pitch may follow: B4-55@0.9.",
            metavar="[NAME]...",
            typed_as="name",
            positional=True,
        ),
    ] = None
    blades: Annotated[int | None, shared.BLADES] = None
    area_ratio: Annotated[float | None, shared.AREA_RATIO] = None
    pitch_ratio: Annotated[float | None, shared.PITCH_RATIO] = None
    pitch_basis: Annotated[str, shared.PITCH_BASIS] = "0.7r"
    area_basis: Annotated[str, shared.AREA_BASIS] = "expanded"
    ducted: Annotated[bool, shared.DUCTED] = False
    j: Annotated[ArrayLike | None, shared.ADVANCE_RATIOS] = None
    reynolds: Annotated[float | None, shared.REYNOLDS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.names is not None and (self.blades is not None or self.area_ratio is not None):
            own = "Named propellers have their own blade number and area ratio."
            raise InputError(say("{} Leave out the names, or `blades` and `area_ratio`.", own))

    @property
    def bases(self) -> Bases:
        return Bases(self.pitch_basis, self.area_basis)

    def of(self, propellers: Particulars | Sequence[str]) -> "CompareRequest":
        """Return this request with the particulars or the names that Python gives as one argument."""
        if isinstance(propellers, Particulars):
            if self.pitch_ratio is not None:
                raise InputError("The particulars already have a pitch ratio.")
            blades, area, pitch = single(Choice().of(propellers).particulars())
            return replace(self, blades=blades, area_ratio=area, pitch_ratio=pitch)
        is_a_list = isinstance(propellers, Sequence) and not isinstance(propellers, str)
        if not (is_a_list and all(isinstance(name, str) for name in propellers)):
            raise InputError(f"Give Particulars, or a list of propellers' names; not {propellers!r:.40}.")
        return replace(self, names=list(propellers))


@dataclass(frozen=True, kw_only=True)
class Paged(Request):
    """Which rows of a long answer to give."""

    limit: Annotated[int | None, shared.LIMIT] = None
    offset: Annotated[int, Count(help="How many rows to pass over.", limits=(0, 2**31 - 1), noun="Offset")] = 0

    @property
    def most(self) -> int:
        return self.limit or int(shared.LIMIT.limits[1])


@dataclass(frozen=True, kw_only=True)
class ListRequest(Paged):
    """What `list` is asked."""

    name: Annotated[str | None, Option(help="Keep the names that contain this.")] = None
    series: Annotated[str | None, shared.SERIES] = None
    blades: Annotated[int | None, shared.BLADES] = None
    filters: Filters = NO_FILTERS


@dataclass(frozen=True, kw_only=True)
class ShowRequest(Paged):
    """What `show` is asked."""

    name: Annotated[str, replace(shared.NAME, example="VP1304")]
    part: Annotated[
        str, OneOf(help="Which part of what is stored.", choices={part: part for part in PARTS}, noun="Part")
    ] = "particulars"
