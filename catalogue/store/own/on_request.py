"""The fits that someone asks for by name, and the report on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from sqlalchemy import Connection

from catalogue.checks import checked, checked_range, one_of
from catalogue.errors import CatalogueError, InputError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.names import find_propeller
from catalogue.store.own.fitted.expected import Expectations
from catalogue.store.own.fitted.fit_report import Fitted, capped
from catalogue.store.own.fitted.fits import refit_test, with_points
from catalogue.store.own.fitted.group_fits import GroupFits, Method
from catalogue.store.own.refitting import bring_up_to_date
from catalogue.store.vocabulary import PITCH_RATIO, POWER, name_key
from catalogue.table import Table, tabulate


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    test: str | None
    group: bool
    method: str
    degree: int | None
    pitch_range: tuple[float, float] | None

    @classmethod
    def checked(
        cls, *, test: str | None, group: bool, method: str, degree: int | None, pitch_range: tuple[float, float] | None
    ) -> Self:
        lerbs = one_of("Method", method, ("polynomial", "lerbs")) == "lerbs"
        if (degree is not None and lerbs) or (pitch_range and not lerbs) or (test and (group or lerbs)):
            raise InputError(
                say(
                    "`degree` goes with polynomials, `pitch_range` with `method=lerbs`, "
                    "and `test` with neither that nor `group=True`."
                )
            )
        return cls(
            test=test,
            group=group or lerbs,
            method=method,
            degree=None if degree is None else int(checked("Degree", degree, (1, POWER[1])).item()),
            pitch_range=checked_range("Pitch ratio", pitch_range, PITCH_RATIO),
        )


class NamedFits(NamedTuple):
    name: str
    fits: list[Fitted]
    notes: list[str]


def fit(connection: Connection, name: str, request: FitRequest) -> NamedFits:
    """Whatever else of the propeller's is out of date is fitted afresh as well."""
    notes = bring_up_to_date(connection, find_propeller(connection, name)._asdict())
    propeller, expectations = find_propeller(connection, name)._asdict(), Expectations(connection)
    if request.group:
        method = Method(lerbs=request.method == "lerbs", degree=request.degree, pitch_range=request.pitch_range)
        return NamedFits(propeller["name"], [GroupFits(connection, expectations).fit(propeller, method)], notes)
    tests = rows(connection, "SELECT * FROM open_water_test WHERE propeller_id = :id ORDER BY id", id=propeller["id"])
    chosen = [t._asdict() for t in tests if request.test is None or name_key(t.label) == name_key(request.test)]
    if not chosen:
        raise CatalogueError(
            f"{propeller['name']} has no such test. It has: {', '.join(t.label for t in tests[:20]) or 'none'}."
        )
    tested = (with_points(connection, propeller, test) for test in chosen)
    return NamedFits(
        propeller["name"], [refit_test(connection, expectations, one, request.degree) for one in tested], notes
    )


def fit_table(found: NamedFits, changes: Sequence[str], *, residuals: bool) -> Table:
    """A row for each fit, or with `residuals` one for each point."""
    notes = [note for fitted in found.fits for note in fitted.notes(found.name)]
    if residuals:
        records = [record for fitted in found.fits for record in fitted.residual_rows()]
    else:
        records = [{"name": found.name} | fitted.summary() for fitted in found.fits]
    return tabulate(records[0], records, [*capped(notes), *found.notes, *changes])
