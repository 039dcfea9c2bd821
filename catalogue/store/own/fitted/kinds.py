"""Open and ducted never share a propeller or a series, since nothing may be interpolated between them."""

from sqlalchemy import Connection

from catalogue.errors import CatalogueError
from catalogue.hydro.fitting.methods import CORRECTED
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.own.entries import COMPANY

# Fitted curves are left out: they follow their tests, and may be about to be made again.
_GIVEN_CURVES = f"""
    SELECT label FROM regression r WHERE basis <> 'fitted' AND coalesce(method, '') <> '{CORRECTED}'
    AND EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn') <> :ducted"""
_UNLIKE_MEMBER = """
    SELECT name FROM propeller WHERE series = :series AND (systematic OR seeded) AND ducted <> :ducted LIMIT 1"""
_UNLIKE_GROUP = f"{_GIVEN_CURVES} AND series = :series AND propeller_id IS NULL LIMIT 1"
_UNLIKE_CURVE = f"{_GIVEN_CURVES} AND propeller_id = :id LIMIT 1"
_UNLIKE_TEST = """
    SELECT label FROM open_water_test t WHERE propeller_id = :id
    AND EXISTS (SELECT 1 FROM open_water_point WHERE test_id = t.id AND ktn IS NOT NULL) <> :ducted LIMIT 1"""


def kind(ducted: object) -> str:
    return "ducted" if ducted else "open"


def unlike_in_series(connection: Connection, series: str, *, ducted: bool) -> str | None:
    """A member or a group's curve that is of the other kind. The one-off propellers may be of both."""
    if series == COMPANY:
        return None
    if members := rows(connection, _UNLIKE_MEMBER, series=series, ducted=ducted):
        return str(members[0].name)
    curves = rows(connection, _UNLIKE_GROUP, series=series, ducted=ducted)
    return f"the curve {curves[0].label!r}" if curves else None


def is_mixed(connection: Connection, series: str) -> bool:
    return all(unlike_in_series(connection, series, ducted=ducted) for ducted in (False, True))


def series_clash(connection: Connection, name: str, series: str, *, ducted: bool) -> str | None:
    """Why a propeller or a curve of this kind cannot be in the series, if it cannot."""
    if (other := unlike_in_series(connection, series, ducted=ducted)) is None:
        return None
    return (
        f"{name} is {kind(ducted)}, but {other} in the series {series} is {kind(not ducted)}, "
        "and a series holds only one kind"
    )


def require_data_of_kind(connection: Connection, name: str, number: int, *, ducted: bool) -> None:
    """That all of a propeller's tests and coefficients have a nozzle's thrust, or that none has."""
    for what, sql in (("test", _UNLIKE_TEST), ("curve", _UNLIKE_CURVE)):
        if found := rows(connection, sql, id=number, ducted=ducted):
            raise CatalogueError(
                say(
                    "{} cannot be {}: its {} {!r} has {}KTN. `import()` the right figures with `replace=True`.",
                    *(name, kind(ducted), what, found[0].label, "no " if ducted else ""),
                )
            )
