"""The propeller or the group that a chart is of."""

from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection

from catalogue.charts.request import ChartRequest
from catalogue.curves.family import Family, families, family_of
from catalogue.curves.request import Choice
from catalogue.curves.subject import Subject, chosen_in_series, narrowed, resolve
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.particulars import Particulars
from catalogue.render.lettering import listed
from catalogue.store.names import Unlisted, find_named, find_propeller, find_series

Span = tuple[float, float]


@dataclass(frozen=True)
class Charted:
    """Unless it `has_pitch`, the subject's pitch ratio is just one that its curves cover."""

    subject: Subject
    pitches: Span
    has_pitch: bool

    @property
    def family(self) -> Family:
        return self.subject.only()[0]

    @property
    def area(self) -> float:
        return float(self.subject.area_ratio.item())

    @property
    def pitch(self) -> float:
        return float(self.subject.pitch_ratio.item())

    @property
    def title(self) -> str:
        area = f"{self.family.conventions.area_basis} area ratio {self.area:.3g}"
        return f"{self.subject.name or self.subject.series}: {listed(f'Z = {self.family.blades}', area)}"

    @property
    def pitch_in_words(self) -> str:
        return f"P/D {self.pitch:.4g} ({self.family.conventions.pitch_basis})"

    def at(self, pitch: float) -> "Charted":
        """At a nominal pitch ratio."""
        return replace(self, subject=replace(self.subject, pitch_ratio=np.array(pitch)), has_pitch=True)


def charted(connection: Connection, request: ChartRequest, *, uses_pitch: bool = True, scaled: bool = False) -> Charted:
    request = _spelt_out(connection, request)
    pitch = request.pitch_ratio if uses_pitch else None
    choice = Choice(variant=request.variant, pitch_basis="nominal" if pitch is None else request.pitch_basis)
    if request.name is not None:
        low, high = _pitches_of_name(connection, request.name, choice)
        choice = replace(choice, name=request.name, pitch_ratio=pitch or low)
    elif request.series is None or request.blades is None or request.area_ratio is None:
        raise InputError(say("Give a name, or `series`, `blades` and `area_ratio`."))
    else:
        there = families(connection, find_series(connection, request.series).key, request.blades)
        low, high = chosen_in_series(connection, there[0], choice).pitch_range if there else (1.0, 1.0)
        particulars = Particulars(request.blades, request.area_ratio, pitch or (low + high) / 2)
        choice = replace(choice, series=request.series, area_basis=request.area_basis).of(particulars)
    return Charted(resolve(connection, choice, scaled=scaled), (low, high), bool(pitch) or low == high)


def _spelt_out(connection: Connection, request: ChartRequest) -> ChartRequest:
    """With a series and particulars in place of a usual name that is not catalogued."""
    if request.name is None or not isinstance(named := find_named(connection, request.name), Unlisted):
        return request
    return replace(
        request, name=None, series=named.series, blades=named.blades, area_ratio=named.area_ratio, area_basis="nominal"
    )


def _pitches_of_name(connection: Connection, name: str, choice: Choice) -> Span:
    """A variant may be the test of one setting of the pitch."""
    propeller = find_propeller(connection, name)
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    if choice.variant is None or not (family := family_of(connection, propeller, scaled=False)).regressions:
        return low, high
    least, greatest = np.clip(narrowed(family, choice, propeller.name).pitch_range, low, high)
    return float(least), float(greatest)
