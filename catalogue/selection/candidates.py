"""What a selection searches: ranges of particulars in the series, or the tested propellers as they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sqlalchemy import Connection, select, text

from catalogue.curves import conventions
from catalogue.curves.family import Family
from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.messages import say
from catalogue.store import regressions, schema
from catalogue.store.regressions import Regression
from catalogue.vocabulary import OF_A_TESTED_PROPELLER

MOST_STOCK = 20_000
Span = tuple[float, float]


@dataclass(frozen=True)
class Candidate:
    """The area and pitch ratios to search in a family, which may be part of a series. Stock has its `propeller`."""

    family: Family
    areas: Span
    pitches: Span
    propeller: Any = None

    @property
    def title(self) -> str:
        return str(self.propeller.name) if self.propeller else f"{self.family.series} Z{self.family.blades}"


def whole(family: Family, area: Array | None, basis: str) -> Candidate | None:
    """Left to choose, the search keeps to the areas that were tested with this blade number."""
    (low, high), own = family.area_range, family.conventions
    if area is None:
        areas = max(low, own.tested_area_min or low), min(high, own.tested_area_max or high)
        return Candidate(family, areas, family.pitch_range)
    nominal = own.nominal_area(area, basis).item()
    return Candidate(family, (nominal, nominal), family.pitch_range) if low - EDGE <= nominal <= high + EDGE else None


def in_full(series: Candidate) -> Iterator[Candidate]:
    """A grid over the whole range would step over a company's one-off tests, and over a group that stands apart."""
    family, (low, high) = series.family, series.areas
    ranged = [r for r in family.regressions if r.pitch_ratio_max > r.pitch_ratio_min]
    yield from [series] if ranged else []
    for r in ranged:
        if not r.seeded and high > low and low <= r.area_ratio_min <= high:
            yield Candidate(family, (r.area_ratio_min, r.area_ratio_min), (r.pitch_ratio_min, r.pitch_ratio_max))
    for pitch, models in _one_offs(family, ranged).items():
        for r in models:
            if low - EDGE <= r.area_ratio_min <= high + EDGE:
                yield Candidate(replace(family, regressions=[r]), (r.area_ratio_min, r.area_ratio_min), (pitch, pitch))
        along = replace(family, regressions=[r for r in ranged if _has_pitch(r, pitch)] + models)
        least, greatest = max(low, along.area_range[0]), min(high, along.area_range[1])
        if len(along.regressions) > 1 and least <= greatest:
            yield Candidate(along, (least, greatest), (pitch, pitch))


def _has_pitch(r: Regression, pitch: float) -> bool:
    return r.pitch_ratio_min - EDGE <= pitch <= r.pitch_ratio_max + EDGE


def _one_offs(family: Family, ranged: Sequence[Regression]) -> dict[float, list[Regression]]:
    """By pitch ratio, the curves of single models that no group's curve or preferred test stands in for."""
    found: dict[float, dict[float, Regression]] = defaultdict(dict)
    for r in family.regressions:
        area, pitch = r.area_ratio_min, r.pitch_ratio_min
        in_group = any(_has_pitch(g, pitch) and g.area_ratio_min <= area <= g.area_ratio_max for g in ranged)
        if r.pitch_ratio_max == pitch and not in_group:
            found[pitch].setdefault(area, r)
    return {pitch: list(by_area.values()) for pitch, by_area in found.items()}


def stock(
    connection: Connection, *, series: str | None, blades: int | None, ducted: bool, scaled: bool
) -> list[Candidate]:
    """Each tested propeller at each pitch it was tested at, with the curve that answers for its name."""
    tested = select(schema.regression.c.propeller_id).where(text(OF_A_TESTED_PROPELLER))
    given = {name: value for name, value in {"series": series, "blades": blades}.items() if value is not None}
    query = select(schema.propeller).filter_by(**given, ducted=ducted).where(schema.propeller.c.id.in_(tested))
    propellers = connection.execute(query.order_by(schema.propeller.c.id).limit(MOST_STOCK + 1)).all()
    if len(propellers) > MOST_STOCK:
        raise OutOfRangeError(say("`stock` ranks at most {:,} propellers. Give `series` or `blades`.", MOST_STOCK))
    curves = defaultdict(list)
    for curve in regressions.of_tested(connection, series=series, blades=blades):
        curves[curve.propeller_id].append(curve)
    found = []
    for propeller in propellers:
        own = conventions.of_propeller(connection, propeller, with_section=scaled)
        for curve in _settings(sorted(curves[propeller.id], key=partial(regressions.rank_by_name, propeller))):
            family = Family(propeller.series, propeller.blades, [curve], own)
            found.append(Candidate(family, family.area_range, family.pitch_range, propeller))
    return found


def _settings(curves: Sequence[Regression]) -> list[Regression]:
    """The preferred curve at each tested pitch. Printed coefficients may have only a range, which is then searched."""
    by_pitch = {r.pitch_ratio_min: r for r in reversed(curves) if r.pitch_ratio_min == r.pitch_ratio_max}
    return list(by_pitch.values() or curves[:1])
