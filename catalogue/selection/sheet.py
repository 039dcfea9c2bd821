"""The sheet of a selection."""

from dataclasses import replace

from sqlalchemy import Connection

from catalogue.columns import selection_columns, what_the_ratios_mean
from catalogue.curves.like import subject_of
from catalogue.curves.subject import Choice
from catalogue.particulars import Particulars
from catalogue.render.sheet import Contents, listing
from catalogue.selection.ranking import as_printed
from catalogue.ship.question import Question
from catalogue.ship.sheet import _NO_ROOM, MOST_RANKED, _contents, duty_point
from catalogue.table import Table


def of_select(connection: Connection, found: Table, question: Question, units: str) -> Contents:
    leaders = as_printed(found).take(slice(MOST_RANKED))
    exact, best = next(iter(found)), next(iter(leaders))
    if "name" in exact:
        what, choice = exact["name"], Choice(pitch_ratio=exact["pitch_ratio"])
    else:
        what = Particulars(exact["blades"], exact["area_ratio"], exact["pitch_ratio"])
        choice = Choice(series=exact["series"])
    subject = subject_of(connection, what, choice, scaled=True)
    shown = duty_point(connection, subject, exact, question.inputs["screws"], units)

    first, *names = selection_columns(found)
    names = [first, *(name for name in names if name not in _NO_ROOM)]
    heading = "The choice and its runners-up" if len(found) > 1 else "The choice"
    heading += f": the best {MOST_RANKED} of {len(found)}" * (len(found) > MOST_RANKED)
    ranking = listing(heading, leaders, names, units, what_the_ratios_mean(list(leaders)))
    held = f" Limits that bind: {best['binds']}." if best["binds"] else ""
    model = f" Its nearest model is {best['nearest_model']}." if best["nearest_model"] and "name" not in best else ""
    sheet = _contents(connection, leaders, best, question, shown, ranking, units)
    return replace(sheet, kind="Propeller selection", standing=sheet.standing + held + model)
