"""What a selection searches: ranges of particulars in the series, or the tested propellers as they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, select, text

from catalogue.curves import conventions
from catalogue.curves.family import Family, families
from catalogue.curves.ranges import left_out_of_date, span
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.curve_set import EDGE
from catalogue.messages import Parameter, joined, say
from catalogue.selection.request import SelectRequest
from catalogue.ship.demand import Demand
from catalogue.store import regressions, schema
from catalogue.store.names import find_series, wants_ducted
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


class Scope(NamedTuple):
    """A candidate for each title, the `parts` in which those are searched, and a note on any that are out of date."""

    wholes: list[Candidate]
    parts: list[Candidate]
    ducted: bool
    left_out: list[str]


def scope_of(connection: Connection, request: SelectRequest, demand: Demand) -> Scope:
    """Find what a request asks to have searched. Refuse it if that is nothing, or if all of it is out of date."""
    series = None if request.series is None else find_series(connection, request.series).key
    ducted = wants_ducted(connection, request.ducted, series)
    if request.stock:
        _require_a_free_size(demand)
        found = _stock(connection, request, series, ducted=ducted)
    else:
        found = _series(families(connection, series, request.blades, ducted=ducted), request)
    current = [candidate for candidate in found if not candidate.family.is_outdated]
    if not current:
        for regression in found[0].family.regressions:
            regression.require_current()
    parts = current if request.stock else [part for candidate in current for part in in_full(candidate)]
    outdated = [candidate.title for candidate in found if candidate.family.is_outdated]
    return Scope(current, parts, ducted, left_out_of_date(outdated))


def _series(found: Sequence[Family], request: SelectRequest) -> list[Candidate]:
    wholes = filter(None, (whole(family, request.area_ratio, request.area_basis) for family in found))
    if with_curves := [candidate for candidate in wholes if any(in_full(candidate))]:
        return with_curves
    there = [f"{f.series} with {f.blades} blades has area ratios {span(*f.area_range)}." for f in found[:12]]
    there = there or [say("One-off tests that belong to no series are ranked with `stock=True`.")]
    raise OutOfRangeError(joined("\n", [say("No curves match `series`, `blades` and `area_ratio`."), *there]))


def whole(family: Family, area: float | None, basis: str) -> Candidate | None:
    """Left to choose, the search keeps to the areas that were tested with this blade number."""
    (low, high), own = family.area_range, family.conventions
    if area is None:
        areas = max(low, own.tested_area_min or low), min(high, own.tested_area_max or high)
        return Candidate(family, areas, family.pitch_range)
    nominal = own.nominal_area(np.array(area), basis).item()
    return Candidate(family, (nominal, nominal), family.pitch_range) if low - EDGE <= nominal <= high + EDGE else None


def in_full(series: Candidate) -> Iterator[Candidate]:
    """A grid over the whole range would step over a company's one-off tests, and over a group that stands apart."""
    family, (low, high) = series.family, series.areas
    ranged = [r for r in family.regressions if r.pitch_ratio_max > r.pitch_ratio_min]
    if ranged:
        yield series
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
    """Return, by pitch ratio, the curves of single models that no group's curve or preferred test stands in for."""
    found: dict[float, dict[float, Regression]] = defaultdict(dict)
    for r in family.regressions:
        area, pitch = r.area_ratio_min, r.pitch_ratio_min
        in_group = any(_has_pitch(g, pitch) and g.area_ratio_min <= area <= g.area_ratio_max for g in ranged)
        if r.pitch_ratio_max == pitch and not in_group:
            found[pitch].setdefault(area, r)
    return {pitch: list(by_area.values()) for pitch, by_area in found.items()}


def _require_a_free_size(demand: Demand) -> None:
    if demand.revolutions is not None and demand.diameter is not None:
        fixed = Parameter("rpm" if Parameter("rpm") in demand.typed else "engine_rpm")
        why = say("A `stock` propeller keeps its pitch, so {} and `diameter_m` cannot both be fixed.", fixed)
        raise InputError(say("{} Give one, and bound the other with `min_rpm`, `max_rpm` or `max_diameter_m`.", why))


def _stock(connection: Connection, request: SelectRequest, series: str | None, *, ducted: bool) -> list[Candidate]:
    """Return each tested propeller at each pitch it was tested at, with the curve that answers for its name."""
    blades, area = request.blades, request.area_ratio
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
        own = conventions.of_propeller(connection, propeller, with_section=request.duty.scale != "model")
        for curve in _settings(sorted(curves[propeller.id], key=partial(regressions.rank_by_name, propeller))):
            family = Family(propeller.series, propeller.blades, [curve], own)
            if area is None or abs(family.area_range[0] - area) <= EDGE:
                found.append(Candidate(family, family.area_range, family.pitch_range, propeller))
    if not found:
        kind = "ducted propeller" if ducted else "propeller"
        why = say("No {} with a test of its own matches `series`, `blades` and `area_ratio`.", kind)
        raise OutOfRangeError(say("{} Without `stock`, the series are searched.", why))
    return found


def _settings(curves: Sequence[Regression]) -> list[Regression]:
    """Return the preferred curve at each tested pitch. Printed coefficients may have only a range to search."""
    by_pitch = {r.pitch_ratio_min: r for r in reversed(curves) if r.pitch_ratio_min == r.pitch_ratio_max}
    return list(by_pitch.values() or curves[:1])
