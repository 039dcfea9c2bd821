"""The charts that can be asked for by kind, each from a name or from a series and particulars."""

from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.cad import assumptions
from catalogue.cad.charts import blade_diagram
from catalogue.cad.solid import stored_hand
from catalogue.charts.design_charts import load_chart, open_water_chart, optimum_chart
from catalogue.charts.request import CAVITATION_KINDS, ChartRequest, unused
from catalogue.charts.subject import charted, duty_point, one_demand
from catalogue.curves import conventions
from catalogue.curves.geometry import pitch_of, stored_blade
from catalogue.curves.ranges import converted_pitch
from catalogue.curves.subject import own_pitch
from catalogue.errors import InputError, lacking
from catalogue.lookup.browse import citations
from catalogue.messages import notes_of, say, without
from catalogue.particulars import Bases, particulars_from
from catalogue.render.figure import Chart, noted
from catalogue.render.lettering import amount, describe, listed
from catalogue.ship.cavitation import cavitation, observed
from catalogue.ship.cavitation_charts import burrill_diagram, cavitation_diagram, on_the_point
from catalogue.ship.point import THRUST
from catalogue.ship.request import Duty
from catalogue.store.names import find_propeller, sections_of
from catalogue.table import Table

_SCREWS = "single"
"""It sets only Keller's margin, which neither chart shows."""

_LACKED = ("like", "basis", "extrapolate")


def chart(connection: Connection, request: ChartRequest) -> Chart:
    is_bare = request.kind in CAVITATION_KINDS and request.duty_to_mark is None
    if request.name is not None and request.has_particulars and not is_bare:
        raise InputError(say("Give a name, or `series` with particulars, not both."))
    drawers = {"blade": _blade_chart, "optimum": optimum_chart, "open-water": open_water_chart}
    draw = _cavitation_chart if request.kind in CAVITATION_KINDS else drawers.get(request.kind, load_chart)
    with lacking(*_LACKED):
        figure = draw(connection, request)
    return noted(figure, *(without(_LACKED, note) for note in notes_of(figure)), *unused(request))


def _blade_chart(connection: Connection, request: ChartRequest) -> Chart:
    if request.name is None:
        instead = ", in place of a series and particulars" if request.has_particulars else ""
        raise InputError(f"The blade chart needs a propeller's name{instead}.")
    propeller = find_propeller(connection, request.name)
    blade = stored_blade(connection, propeller, _pitch_of_blade(connection, propeller, request))
    stored = stored_hand(connection, propeller)
    hand = request.hand or stored
    remarks = []
    if stored:
        remarks.append(f"The hand is {'the stored one' if hand == stored else 'the mirror image of the stored one'}.")
    lacks = assumptions.on_the_table(propeller, blade, sections_of(connection, propeller.id))
    remarks += [remark for remark in lacks if remark.startswith("Assumed: no ")]
    if blade.mean_line != "flat-face":
        remarks.append("Sections have their true thickness and camber, on an assumed form.")
    title, cited = f"{propeller.name}, P0.7/D {pitch_of(blade):.4g}", citations(connection, [propeller.source])
    figure = blade_diagram(title, blade, propeller.basis, cited, *remarks, hand=hand)
    return noted(figure, assumptions.on_the_hand(hand or "right", asked=request.hand, stored=stored))


def _pitch_of_blade(connection: Connection, propeller: Any, request: ChartRequest) -> float:
    """Return the nominal pitch ratio. A group is drawn at the middle of its range, unless a pitch is given."""
    if request.pitch_ratio is None:
        return own_pitch(propeller, (propeller.pitch_ratio_min + propeller.pitch_ratio_max) / 2)
    own = conventions.of_propeller(connection, propeller, with_section=False)
    asked, area = np.array(request.pitch_ratio), np.array(propeller.area_ratio)
    return own_pitch(propeller, converted_pitch(own, asked, area, request.pitch_basis, propeller.name).item())


class _CavitationCheck(NamedTuple):
    answer: Table
    title: str
    paragraphs: tuple[str, ...]
    notes: tuple[str, ...] = ()


def _cavitation_chart(connection: Connection, request: ChartRequest) -> Chart:
    title = "Burrill diagram" if request.kind == "burrill" else "KD-cavitation chart"
    answer, paragraphs, notes = None, [], []
    if duty := request.duty_to_mark:
        checked = _check_cavitation(connection, request, duty)
        answer, title, paragraphs = checked.answer, f"{title}. {checked.title}", list(checked.paragraphs)
        notes = [*checked.notes, *on_the_point(answer)]
    if request.kind == "burrill":
        return noted(burrill_diagram(title, answer, request.units, *paragraphs), *notes)
    found, seen = observed(connection)
    cited = citations(connection, [row.source for row in found])
    return noted(cavitation_diagram(title, seen, cited, answer, request.units, *paragraphs), *notes)


def _check_cavitation(connection: Connection, request: ChartRequest, duty: Duty) -> _CavitationCheck:
    demand = one_demand(duty)
    if demand.depth is None:
        raise InputError(say("Cavitation needs `depth_m`, that of the shaft."))
    depth = f"shaft {amount(demand.depth, 'm', request.units)} deep"
    if request.name is None and request.series is None and request.has_particulars:
        return _without_a_curve(connection, request, duty, depth)
    group = charted(connection, request, scaled=True)
    size = demand.diameter or group.subject.diameter
    if group.has_pitch and size and THRUST in demand.loads and demand.revolutions is not None:
        stated = listed(group.pitch_in_words, f"D {amount(size, 'm', request.units)}", depth)
        answer = cavitation(connection, group.subject, duty, _SCREWS)
        return _CavitationCheck(answer, group.title, (f"Thrust and rpm as given: {stated}",), group.subject.notes)
    point = duty_point(connection, group, duty)
    answer = cavitation(connection, point.propeller.subject, point.duty, _SCREWS)
    scaling = "" if point.row["scaling"] == "none" else f"scaled by {point.row['scaling']}"
    figures = f"{point.how}: {point.figures(request.units)}, {listed(depth, scaling)}"
    cautions = point.cautions_beyond(on_the_point(answer))
    return _CavitationCheck(answer, group.title, (figures, *cautions), (*group.subject.notes, *cautions))


def _without_a_curve(connection: Connection, request: ChartRequest, duty: Duty, depth: str) -> _CavitationCheck:
    if request.bases != Bases() or request.variant is not None:
        raise InputError(say("`pitch_basis`, `area_basis` and `variant` need a name or a `series`."))
    particulars = particulars_from(request.blades, request.area_ratio, request.pitch_ratio)
    answer = cavitation(connection, particulars, duty, _SCREWS)
    size = f"D {amount(float(duty.diameter_m or 0), 'm', request.units)}"
    title = describe(vars(particulars) | {"pitch_basis": "as given"})
    return _CavitationCheck(answer, title, (f"Thrust and rpm as given: {listed(size, depth)}",))
