"""Stored regressions, read with their terms in one statement and put in order of preference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property, partial
from itertools import groupby
from typing import Any

from sqlalchemy import Connection

from catalogue.hydro.polynomials import Term, TermPair
from catalogue.store.database import rows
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


_HEAD = [field.name for field in fields(Regression)][:-1]
_SELECT = f"""
    SELECT {", ".join(f"r.{name}" for name in _HEAD)}, {", ".join(f"t.{name}" for name in Term._fields)}
    FROM regression r JOIN regression_term t ON t.regression_id = r.id"""


def of_series(connection: Connection, series: str | None, blades: int | None = None) -> list[Regression]:
    """The curves that answer look-ups by particulars. A group's goes before one model's, so as not to jump there."""
    conditions = ["r.serves_series"]
    conditions += ["r.series = :series"] if series else []
    conditions += ["r.blades_min <= :blades AND r.blades_max >= :blades"] if blades else []
    found = _read(connection, f"{_SELECT} WHERE {' AND '.join(conditions)}", series=series, blades=blades)
    return _preferred_first(found, own_first=False)


def of_propeller(connection: Connection, propeller: Any) -> list[Regression]:
    """A propeller's own curves, and those of its series if it is a member."""
    sql = f"{_SELECT} WHERE r.propeller_id = :id"
    if propeller.systematic:
        sql += f""" UNION ALL {_SELECT}
            WHERE r.propeller_id IS NULL AND r.series = :series AND :blades BETWEEN r.blades_min AND r.blades_max"""
    found = _read(connection, sql, id=propeller.id, series=propeller.series, blades=propeller.blades)
    return _preferred_first(found, own_first=True)


def _read(connection: Connection, sql: str, **parameters: Any) -> list[Regression]:
    found = sorted((tuple(row) for row in rows(connection, sql, **parameters)), key=lambda row: row[0])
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


def terms_of(connection: Connection, regression_id: int) -> list[Term]:
    sql = f"SELECT {', '.join(Term._fields)} FROM regression_term WHERE regression_id = :id"
    return [Term._make(term) for term in rows(connection, sql, id=regression_id)]
