"""The propeller or the group that a chart is of."""

from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection

from catalogue.charts.request import Wanted
from catalogue.checks import one_number
from catalogue.curves.family import Family, families, family_of
from catalogue.curves.subject import Choice, Subject, chosen_in_series, narrowed, resolve
from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.particulars import Bases, Particulars, checked_blades
from catalogue.render.lettering import listed
from catalogue.store.names import Unlisted, find_named, find_propeller, find_series
from catalogue.vocabulary import PITCH_RATIO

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


def charted(connection: Connection, wanted: Wanted, *, uses_pitch: bool = True, scaled: bool = False) -> Charted:
    wanted = _spelt_out(connection, wanted)
    pitch = wanted.pitch_ratio if uses_pitch else None
    pitch = None if pitch is None else one_number("Pitch ratio", pitch, PITCH_RATIO)
    choice = Choice(variant=wanted.variant, bases=Bases("nominal" if pitch is None else wanted.bases.pitch))
    if wanted.name is not None:
        low, high = _pitches_of_name(connection, wanted.name, choice)
        choice = replace(choice, pitch_ratio=low if pitch is None else pitch)
        return Charted(resolve(connection, wanted.name, choice, scaled=scaled), (low, high), bool(pitch) or low == high)
    if wanted.series is None or wanted.blades is None or wanted.area_ratio is None:
        raise InputError(say("Give a name, or `series`, `blades` and `area_ratio`."))
    choice = replace(choice, series=wanted.series, bases=Bases(choice.bases.pitch, wanted.bases.area))
    there = families(connection, find_series(connection, wanted.series).key, int(checked_blades(wanted.blades).item()))
    low, high = chosen_in_series(connection, there[0], choice).pitch_range if there else (1.0, 1.0)
    particulars = Particulars(wanted.blades, wanted.area_ratio, (low + high) / 2 if pitch is None else pitch)
    return Charted(resolve(connection, particulars, choice, scaled=scaled), (low, high), bool(pitch) or low == high)


def _spelt_out(connection: Connection, wanted: Wanted) -> Wanted:
    """With a series and particulars in place of a usual name that is not catalogued."""
    if wanted.name is None or not isinstance(named := find_named(connection, wanted.name), Unlisted):
        return wanted
    bases = Bases(wanted.bases.pitch)
    return replace(
        wanted, name=None, series=named.series, blades=named.blades, area_ratio=named.area_ratio, bases=bases
    )


def _pitches_of_name(connection: Connection, name: str, choice: Choice) -> Span:
    """A variant may be the test of one setting of the pitch."""
    propeller = find_propeller(connection, name)
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    if choice.variant is None or not (family := family_of(connection, propeller, scaled=False)).regressions:
        return low, high
    least, greatest = np.clip(narrowed(family, choice, propeller.name).pitch_range, low, high)
    return float(least), float(greatest)
