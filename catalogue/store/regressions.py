"""Stored regressions, read with their terms in one statement and put in order of preference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property, partial
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import Connection, Executable, and_, bindparam, select, text

from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import HIGHEST_J, Curves
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair
from catalogue.store import handles
from catalogue.store.vocabulary import CURVE_BASES


@dataclass(frozen=True)
class Regression:
    """A row of the regression table, with its terms."""

    id: int
    series: str
    propeller_id: int | None
    label: str
    basis: str
    correction: str | None
    blades_min: int
    blades_max: int
    area_ratio_min: float
    area_ratio_max: float
    pitch_ratio_min: float
    pitch_ratio_max: float
    j_min: float
    j_max: float | None
    reynolds: float | None
    log_reynolds_offset: float | None
    source: str
    terms: tuple[Term, ...]

    @property
    def degree(self) -> int:
        return max(term.j_power for term in self.terms)

    @cached_property
    def quantities(self) -> frozenset[str]:
        return frozenset(term.quantity for term in self.terms)

    @cached_property
    def pair(self) -> Callable[[tuple[str, str], int, int], TermPair]:
        """The terms of two quantities, by degree in J and blade number. Each is built once."""
        return cache(partial(TermPair, self.terms))

    def curves(self, blades: int, area: Array, pitch: Array, *, degree: int) -> Curves:
        """Its curves at some area and pitch ratios, with polynomials padded to a degree, and their limits in J."""
        polynomials = Pair(*self.pair(("kt", "kq"), degree, blades).collapse(pitch, area))
        half_widths = None
        if "kt_uncertainty" in self.quantities:
            half_widths = Pair(*self.pair(("kt_uncertainty", "kq_uncertainty"), degree, blades).collapse(pitch, area))
        j_min, j_max = np.full(area.size, self.j_min), np.full(area.size, self.j_max or HIGHEST_J)
        if not self.quantities.isdisjoint(("j_min", "j_max")):
            (lowest,), (highest,) = self.pair(("j_min", "j_max"), 0, blades).collapse(pitch, area)
            j_min = np.maximum(j_min, lowest)
            j_max = np.minimum(j_max, highest) if "j_max" in self.quantities else j_max
        return Curves(polynomials, half_widths, j_min, j_max)


_curve, _term = handles.regression.c, handles.regression_term.c
_HEAD = [field.name for field in fields(Regression) if field.name != "terms"]
_WITH_TERMS = select(*_curve[tuple(_HEAD)], *_term[Term._fields]).where(_term.regression_id == _curve.id)
_HAS_BLADES = and_(_curve.blades_min <= bindparam("blades"), _curve.blades_max >= bindparam("blades"))
_OF_PROPELLER = _WITH_TERMS.where(_curve.propeller_id == bindparam("id"))
_OF_MEMBER = _OF_PROPELLER.union_all(
    _WITH_TERMS.where(_curve.propeller_id.is_(None), _curve.series == bindparam("series"), _HAS_BLADES)
)


def of_series(connection: Connection, series: str | None, blades: int | None = None) -> list[Regression]:
    """The curves that answer look-ups by particulars. A group's goes before one model's, so as not to jump there."""
    query = _serving(in_series=series is not None, with_blades=blades is not None)
    return _preferred_first(_read(connection, query, series=series, blades=blades), own_first=False)


def of_propeller(connection: Connection, propeller: Any) -> list[Regression]:
    """A propeller's own curves, and those of its series if it is a member."""
    query = _OF_MEMBER if propeller.systematic else _OF_PROPELLER
    found = _read(connection, query, id=propeller.id, series=propeller.series, blades=propeller.blades)
    return _preferred_first(found, own_first=True)


def terms_of(connection: Connection, regression_id: int) -> list[Term]:
    query = select(*_term[Term._fields]).where(_term.regression_id == regression_id)
    return [Term._make(term) for term in connection.execute(query)]


@cache
def _serving(*, in_series: bool, with_blades: bool) -> Executable:
    # Bare, as the partial index has it: SQLite does not take `serves_series = 1` for the same condition.
    query = _WITH_TERMS.where(text("serves_series"))
    if in_series:
        query = query.where(_curve.series == bindparam("series"))
    return query.where(_HAS_BLADES) if with_blades else query


def _read(connection: Connection, query: Executable, **parameters: Any) -> list[Regression]:
    found = sorted(map(tuple, connection.execute(query, parameters)), key=lambda row: row[0])
    return [
        Regression(**dict(zip(_HEAD, head, strict=True)), terms=tuple(Term._make(row[len(_HEAD) :]) for row in terms))
        for head, terms in groupby(found, key=lambda row: row[: len(_HEAD)])
    ]


def _preferred_first(regressions: Sequence[Regression], *, own_first: bool) -> list[Regression]:
    return sorted(
        regressions,
        key=lambda r: (
            CURVE_BASES.index(r.basis),
            (r.propeller_id is None) == own_first,
            -(r.reynolds or 0),
            r.correction != "blades-only",
            -r.id,
        ),
    )
