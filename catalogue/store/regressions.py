"""Stored regressions, read with their terms and put in order of preference."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property, partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Executable, and_, bindparam, select, text

from catalogue.errors import DatabaseError, OutOfDateError
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE, HIGHEST_J, NOZZLE_DEGREE, Curves
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, TermPair
from catalogue.messages import say
from catalogue.store import handles
from catalogue.store.database import Query, rows
from catalogue.vocabulary import AUTOMATIC, CORRECTED, CURVE_BASES, OF_A_TESTED_PROPELLER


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
    j_min_per_pitch: float | None
    j_max: float | None
    reynolds: float | None
    log_reynolds_offset: float | None
    source: str
    test_id: int | None
    method: str | None
    seeded: bool
    terms: tuple[Term, ...]
    outdated_by: int | None = None
    propeller_is_ducted: bool | None = None

    @property
    def is_publication(self) -> bool:
        """Tell whether it is published and ships with the program, so that nothing of the company's displaces it."""
        return bool(self.seeded) and self.basis == "published"

    @property
    def rests_on_tests(self) -> bool:
        """Tell whether the catalogue made it from the company's tests, and can make it again."""
        return not self.seeded and (self.basis == "fitted" or self.method == CORRECTED)

    @property
    def is_outdated(self) -> bool:
        """The view `outdated_curves` has the same condition."""
        return self.outdated_by is not None or not self.quantities >= {"kt", "kq"} or self._is_of_another_kind

    @property
    def _is_of_another_kind(self) -> bool:
        return self.propeller_is_ducted is not None and bool(self.propeller_is_ducted) != ("ktn" in self.quantities)

    def require_current(self) -> None:
        if self.is_outdated:
            raise OutOfDateError(self.why_outdated())

    def why_outdated(self) -> str:
        """Say why it gives no answer, and name the way on."""
        if self.seeded:
            way_on = say("An admin runs `db seed()`.")
        elif self.rests_on_tests:
            way_on = say("To fit it afresh, use `fit()` on its propeller, or `db repair()` for all.")
        else:
            way_on = say("To have it checked, store it again with `import()` or `design()`.")
        cause, undo = "it lacks KT or KQ", ""
        if self._is_of_another_kind and self.quantities >= {"kt", "kq"}:
            cause = "only one of it and its propeller has a nozzle"
        if self.outdated_by is not None:
            cause = f"change {self.outdated_by} altered it or what it rests on"
            undo = say(" A change in plain SQL can also be taken back with `undo()`.")
        what = f"The curve {self.label!r} in the series {self.series}"
        return say("{} is out of date: {}. {}{}", what, cause, way_on, undo)

    @property
    def has_band(self) -> bool:
        return "kt_uncertainty" in self.quantities

    @property
    def is_ducted(self) -> bool:
        return "ktn" in self.quantities or bool(self.propeller_is_ducted)

    @cached_property
    def degree(self) -> int:
        """Return the highest power of J in KT, KQ and their bands."""
        return max((term.j_power for term in self.terms if term.quantity != "ktn"), default=0)

    @cached_property
    def quantities(self) -> frozenset[str]:
        return frozenset(term.quantity for term in self.terms)

    @cached_property
    def pair(self) -> Callable[[tuple[str, str], int, int], TermPair]:
        """Give the terms of two quantities, by degree in J and blade number. Each pair is built once."""
        return cache(partial(TermPair, self.terms))

    def curves(self, blades: int, area: Array, pitch: Array, *, degree: int) -> Curves:
        """Return its curves at some area and pitch ratios, padded to a degree, with their limits in J."""
        polynomials = Pair(*self.pair(("kt", "kq"), degree, blades).collapse(pitch, area))
        half_widths = None
        if self.has_band:
            half_widths = Pair(*self.pair(("kt_uncertainty", "kq_uncertainty"), degree, blades).collapse(pitch, area))
        j_min = np.maximum(self.j_min, (self.j_min_per_pitch or 0.0) * pitch)
        j_max = np.full(area.size, self.j_max or HIGHEST_J)
        if not self.quantities.isdisjoint(("j_min", "j_max")):
            (lowest,), (highest,) = self.pair(("j_min", "j_max"), 0, blades).collapse(pitch, area)
            j_min = np.maximum(j_min, lowest)
            j_max = np.minimum(j_max, highest) if "j_max" in self.quantities else j_max
        nozzle = self.pair(("ktn", ""), NOZZLE_DEGREE, blades).collapse(pitch, area)[0] if self.is_ducted else None
        return Curves(polynomials, half_widths, j_min, j_max, nozzle=nozzle)

    def nearest_curves(self, blades: int, area: Array, pitch: Array, *, degree: int, beyond: float = 0.0) -> Curves:
        """Return the nearest curves inside its box, or so far `beyond` it in pitch, stretched to the pitch asked."""
        inside = np.clip(pitch, self.pitch_ratio_min - beyond, self.pitch_ratio_max + beyond)
        blades = min(max(blades, self.blades_min), self.blades_max)
        curves = self.curves(blades, np.clip(area, self.area_ratio_min, self.area_ratio_max), inside, degree=degree)
        # At equal J over P/D, KT goes about as the pitch ratio, and KQ as its square.
        stretch = pitch / inside
        return curves.stretched(stretch, Pair(stretch, stretch**2))


_curve, _term = handles.regression.c, handles.regression_term.c
_HEAD = [field.name for field in fields(Regression) if field.name != "terms"]
_QUANTITY_AND_POWERS = itemgetter(0, *range(2, len(Term._fields)))
_IN_A_NOZZLE = select(handles.propeller.c.ducted).where(handles.propeller.c.id == _curve.propeller_id)
_HEADS = select(*_curve[tuple(_HEAD[:-1])], _IN_A_NOZZLE.scalar_subquery())
# An outer join, so that a curve which has lost its terms is refused, and no other silently answers in its place.
_WITH_TERMS = _HEADS.add_columns(*_term[Term._fields]).select_from(
    handles.regression.outerjoin(handles.regression_term, _term.regression_id == _curve.id)
)
_HAS_BLADES = and_(_curve.blades_min <= bindparam("blades"), _curve.blades_max >= bindparam("blades"))
_OF_PROPELLER = _WITH_TERMS.where(_curve.propeller_id == bindparam("id"))
_OF_ITS_SERIES = _WITH_TERMS.where(_curve.propeller_id.is_(None), _curve.series == bindparam("series"), _HAS_BLADES)
_OF_MEMBER = _OF_PROPELLER.union_all(_OF_ITS_SERIES)
_OF_PROPELLERS = _WITH_TERMS.where(_curve.propeller_id.in_(bindparam("ids", expanding=True)))
_SHIPPED_ESTIMATES = _WITH_TERMS.where(_curve.seeded, _curve.basis == "estimated")
# Bare, as the partial index has it: SQLite does not take `serves_series = 1` for the same condition.
_SERVING = _WITH_TERMS.where(text("serves_series"))
_WIDEST = text("""(
    SELECT id FROM regression WHERE serves_series AND seeded AND basis = 'published'
    ORDER BY blades_max - blades_min DESC, area_ratio_max - area_ratio_min DESC LIMIT 1)""")
_DUCTED_PUBLICATIONS = text("""
    serves_series AND regression.seeded AND basis = 'published'
    AND EXISTS (SELECT 1 FROM regression_term n WHERE n.regression_id = regression.id AND n.quantity = 'ktn')""")
_UNSEEDED = say("The database lacks the published series. An admin runs `db seed()`.")
_WITHHELD = """NOT regression.seeded AND regression.series IN (
    SELECT series FROM regression WHERE serves_series AND seeded AND basis = 'published')"""
OWN_PROPELLER_BASES = ("fitted", "published", "estimated")
"""This is the order of preference for a propeller of the company's: its tests come first."""


class OfPropeller(NamedTuple):
    """The curves that answer for a propeller's name, and those that must be asked for by their variant or basis."""

    answering: list[Regression]
    withheld: list[Regression]


def of_series(connection: Connection, series: str | None, blades: int | None = None) -> list[Regression]:
    """Return the curves that answer look-ups by particulars. Beside a publication, none of the company's do."""
    query = _serving(in_series=series is not None, with_blades=blades is not None)
    read = _read_many if series is None else _read
    return sorted(read(connection, query, series=series, blades=blades), key=_rank_in_series)


def withheld_from_series(connection: Connection, series: str, blades: int) -> list[Regression]:
    """Return the company's curves that `of_series` leaves out."""
    query = _SERVING.where(_curve.series == bindparam("series"), _HAS_BLADES, text(_WITHHELD))
    return sorted(_read(connection, query, series=series, blades=blades), key=_rank_in_series)


def of_propeller(connection: Connection, propeller: Any) -> OfPropeller:
    """Return a propeller's own curves, and those of its series if it is a member."""
    query = _OF_MEMBER if propeller.systematic else _OF_PROPELLER
    found = _read(connection, query, id=propeller.id, series=propeller.series, blades=propeller.blades)
    return _in_order(propeller, found)


def of_propellers(connection: Connection, propellers: Sequence[Any]) -> list[OfPropeller]:
    """Return what `of_propeller` gives for each, reading each series only once. This needs a snapshot."""
    own = defaultdict(list)
    for r in _read_many(connection, _OF_PROPELLERS, ids=[p.id for p in propellers]) if propellers else []:
        own[r.propeller_id].append(r)
    shared = {
        (series, blades): _read_many(connection, _OF_ITS_SERIES, series=series, blades=blades)
        for series, blades in {(p.series, p.blades) for p in propellers if p.systematic}
    }
    return [_in_order(p, own[p.id] + (shared[p.series, p.blades] if p.systematic else [])) for p in propellers]


def _in_order(propeller: Any, found: list[Regression]) -> OfPropeller:
    found.sort(key=partial(rank_by_name, propeller))
    if not any(regression.is_publication for regression in found):
        return OfPropeller(found, [])

    def answers(r: Regression) -> bool:
        return r.seeded or (not propeller.seeded and abs(r.area_ratio_min - propeller.area_ratio) <= EDGE)

    return OfPropeller([r for r in found if answers(r)], [r for r in found if not answers(r)])


def widest_publication(connection: Connection) -> Regression:
    """Return the publication that spans the most blade numbers, and then areas. Its trends stand for all series'."""
    if not (found := _read(connection, _WITH_TERMS.where(_curve.id == _WIDEST))):
        raise DatabaseError(_UNSEEDED)
    return found[0]


def ducted_publication(connection: Connection, blades: int) -> Regression:
    """Return the publication in a nozzle that is nearest in blade number. Its trends stand for all ducted ones'."""
    if not (found := _read(connection, _WITH_TERMS.where(_DUCTED_PUBLICATIONS))):
        raise DatabaseError(_UNSEEDED)
    return min(found, key=lambda r: (max(r.blades_min - blades, blades - r.blades_max, 0), r.label))


def of_tested(connection: Connection, *, series: str | None, blades: int | None) -> list[Regression]:
    """Return the curves that rest on single propellers' own tests."""
    query = _WITH_TERMS.where(text(OF_A_TESTED_PROPELLER))
    query = query if series is None else query.where(_curve.series == series)
    return _read(connection, query if blades is None else query.where(_curve.blades_min == blades))


def by_numbers(connection: Connection, numbers: Sequence[int]) -> dict[int, Regression]:
    return {r.id: r for r in _read(connection, _WITH_TERMS.where(_curve.id.in_(numbers)))} if numbers else {}


def own_fits(connection: Connection) -> list[Regression]:
    return _read(connection, _WITH_TERMS.where(~_curve.seeded, _curve.basis == "fitted"))


def outdated(connection: Connection, propeller: Mapping[str, Any] | None = None) -> list[Regression]:
    """Return the company's curves that give no answer, oldest first: all, or those of a propeller and its series."""
    lacks = "NOT EXISTS (SELECT 1 FROM regression_term t WHERE t.regression_id = regression.id AND t.quantity = '{}')"
    other_kind = f"(SELECT ducted FROM propeller WHERE id = propeller_id) = ({lacks.format('ktn')})"
    condition = f"(outdated_by IS NOT NULL OR {lacks.format('kt')} OR {lacks.format('kq')} OR {other_kind})"
    query = _WITH_TERMS.where(~_curve.seeded, text(condition))
    if propeller is not None:
        in_series = _curve.series == propeller["series"], _curve.blades_min == propeller["blades"]
        query = query.where((_curve.propeller_id == propeller["id"]) | and_(_curve.propeller_id.is_(None), *in_series))
    return _read(connection, query)


def of_one(connection: Connection, propeller_id: int) -> list[Regression]:
    """Return a propeller's own curves, oldest first."""
    return _read(connection, _OF_PROPELLER, id=propeller_id)


def by_number(connection: Connection, regression_id: int) -> Regression:
    return _read(connection, _WITH_TERMS.where(_curve.id == regression_id))[0]


def terms_of(connection: Connection, regression_id: int) -> list[Term]:
    """Return a curve's terms. A damaged curve may have none."""
    query = select(*_term[Term._fields]).where(_term.regression_id == regression_id)
    return [Term._make(term) for term in connection.execute(query)]


@cache
def _serving(*, in_series: bool, with_blades: bool) -> Query:
    query = _SERVING.where(text(f"NOT ({_WITHHELD})"))
    if in_series:
        query = query.where(_curve.series == bindparam("series"))
    return query.where(_HAS_BLADES) if with_blades else query


def _read(connection: Connection, query: Executable, **parameters: Any) -> list[Regression]:
    """The terms are put in one order, so that not even the last bit of their sum depends on the database."""
    first = len(_HEAD)
    found = list(map(tuple, connection.execute(query, parameters).all()))
    found.sort(key=itemgetter(0, first, slice(first + 2, None)))
    return [
        Regression(
            **dict(zip(_HEAD, head, strict=True)),
            terms=tuple(Term._make(row[first:]) for row in terms if row[first] is not None),
        )
        for head, terms in groupby(found, key=itemgetter(slice(first)))
    ]


def _read_many(connection: Connection, query: Query, **parameters: Any) -> list[Regression]:
    """Return what `_read` does, without the cost of a regression's row beside each term. This needs a snapshot."""
    of_heads, of_terms = _apart(query)
    terms = defaultdict(list)
    for row in connection.execute(of_terms, parameters).all():
        terms[row[0]].append(Term._make(row[1:]))
    return [
        Regression(**dict(zip(_HEAD, head, strict=True)), terms=tuple(sorted(terms[head[0]], key=_QUANTITY_AND_POWERS)))
        for head in connection.execute(of_heads, parameters)
    ]


@cache
def _apart(query: Query) -> tuple[Query, Query]:
    """Return a statement for the regressions that meet this one's conditions, and one for their terms."""
    assert query.whereclause is not None
    heads = _HEADS.where(query.whereclause)
    terms = select(_term.regression_id, *_term[Term._fields])
    return heads.order_by(_curve.id), terms.where(_term.regression_id.in_(heads.with_only_columns(_curve.id)))


def _rank_in_series(r: Regression) -> tuple[float, ...]:
    """A group's curve goes before one model's, so as not to jump there. `propcat_series_curve` has the same order."""
    return CURVE_BASES.index(r.basis), r.propeller_id is not None, *_among_equals(r)


def rank_by_name(propeller: Any, r: Regression) -> tuple[float, ...]:
    """Rank a curve among those for a propeller's name. The view `propcat_applying` has the same order."""
    of_series, automatic = r.propeller_id is None, r.method == AUTOMATIC
    if not propeller.seeded:
        across_tests = automatic and r.test_id is None
        return of_series, r.seeded, OWN_PROPELLER_BASES.index(r.basis), across_tests, *_among_equals(r)
    # One test of a published group would make a step at its pitch ratio; the corrected estimate runs through it.
    makes_a_step = automatic and r.test_id is not None and propeller.pitch_ratio_max > propeller.pitch_ratio_min
    return not r.is_publication, CURVE_BASES.index(r.basis), makes_a_step, of_series, *_among_equals(r)


def _among_equals(r: Regression) -> tuple[float, ...]:
    return r.seeded, -(r.reynolds or 0), r.correction != "blades-only", -r.id


def method_constants(connection: Connection, group: str) -> dict[str, float]:
    """Return the constants named `group.NAME`, by NAME."""
    found = rows(connection, "SELECT name, value FROM method_constant WHERE name LIKE :start", start=f"{group}.%")
    if not found:
        raise DatabaseError(say("The database lacks the {} constants. An admin runs `db seed()`.", group))
    return {row.name.removeprefix(f"{group}."): row.value for row in found}
