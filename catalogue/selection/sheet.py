"""The sheet of a selection."""

from dataclasses import replace

from sqlalchemy import Connection

from catalogue.columns import selection_columns, what_the_ratios_mean
from catalogue.curves.like import subject_of
from catalogue.curves.request import Choice
from catalogue.render.sheet import Contents, listing
from catalogue.selection.ranking import as_printed
from catalogue.selection.request import SelectRequest
from catalogue.ship.sheet import duty_point_parts, shared_contents
from catalogue.table import Table

_MOST_RANKED = 6
_NO_ROOM = ("nearest_model", "edge", "binds", "engine_rpm", "brake_power_kw", "rpm_uncertainty", "series")


def of_select(connection: Connection, found: Table, request: SelectRequest, units: str) -> Contents:
    leaders = as_printed(found).take(slice(_MOST_RANKED))
    exact, best = next(iter(found)), next(iter(leaders))
    which = ("name", "pitch_ratio") if request.stock else ("series", "blades", "area_ratio", "pitch_ratio")
    subject = subject_of(connection, Choice(**{name: exact[name] for name in which}), scaled=True)
    parts = duty_point_parts(connection, subject, request.duty, exact, request.limits.screws, units)

    first, *names = selection_columns(found)
    names = [first, *(name for name in names if name not in _NO_ROOM)]
    heading = "The choice and its runners-up" if len(found) > 1 else "The choice"
    if len(found) > len(leaders):
        heading += f": the best {len(leaders)} of {len(found)}"
    ranking = listing(heading, leaders, names, units, what_the_ratios_mean(list(leaders)))
    held = f" Limits that bind: {best['binds']}." if best["binds"] else ""
    model = f" Its nearest model is {best['nearest_model']}." if best["nearest_model"] and "name" not in best else ""
    sheet = shared_contents(connection, "select", request, request.hull, leaders, best, parts, ranking, units)
    return replace(sheet, kind="Propeller selection", standing=sheet.standing + held + model)
