"""The charts that are made from curves: open water, the load charts and the optimum, each with any duty marked."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from catalogue.charts.load_diagrams import extended_in_pitch, load_diagram, load_map, optimum_diagram, scale_of
from catalogue.charts.request import LEAST_J, ChartRequest
from catalogue.charts.subject import Charted, DutyPoint, charted, duty_point, one_demand
from catalogue.curves.charts import FINE_STEP, draw_open_water, mark_duty
from catalogue.curves.family import Family, families
from catalogue.curves.ranges import converted_pitch, span
from catalogue.curves.subject import Subject, conversion_notes
from catalogue.curves.tabulation import curve
from catalogue.errors import InputError, OutOfRangeError, message_of
from catalogue.hydro.arrays import Array
from catalogue.hydro.curve_set import EDGE
from catalogue.lookup.browse import citations, group_points, part_of
from catalogue.lookup.charts import MOST_POINTS
from catalogue.messages import notes_of, say
from catalogue.particulars import Bases
from catalogue.render.figure import Chart, caption, credit, is_narrow, new_figure, noted
from catalogue.render.lettering import listed
from catalogue.ship.request import Duty
from catalogue.store.names import find_series
from catalogue.table import Table

_NO_LINES = "At this area ratio there are curves only at single pitch ratios, so the chart has no lines."
_NEAR_THE_BOLLARD = (
    "At the bollard the load of this chart is infinite, so it ends at J {:g}, and the duty is at J {:.2g}."
)


def open_water_chart(connection: Connection, request: ChartRequest) -> Chart:
    """A duty singles out one propeller of the group."""
    group, duty = charted(connection, request), _as_tested(request)
    point = duty_point(connection, group, duty) if duty else None
    points = _points_of(connection, group)
    if point:
        group = point.propeller
    tested = np.unique(points["pitch_ratio"].astype(float))
    pitches = np.array([group.pitch]) if group.has_pitch else _round_pitches(group, tested)
    curves = [curve(group.at(pitch).subject, None, step=FINE_STEP) for pitch in pitches]
    title, shown = group.title, (np.abs(points["pitch_ratio"].astype(float)[:, None] - pitches) <= EDGE).any(axis=1)
    if len(curves) == 1:
        title += f", {listed(group.at(pitches[0]).pitch_in_words)}"
        shown &= (points["test"] == curves[0]["variant"][0]) | (curves[0]["variant"][0] not in points["test"].tolist())
    sources = np.concatenate([found["source"][:1] for found in curves])
    if group.family.regressions[0].is_publication:
        shown &= np.isin(points["source"], sources)

    figure = new_figure(title)
    axes = figure.subplots()
    remarks = draw_open_water(axes, curves, points.take(shown))
    if point:
        mark_duty(axes, point.row["j"], point.row["kt"], point.row["kq"])
        caption(axes, f"{point.how}: {point.figures(request.units)}", point.forces(request.units))
        remarks += point.remarks(remarks)
    bases = [*(str(found["basis"][0]) for found in curves), *(["measured (circles)"] if shown.any() else [])]
    credit(figure, bases, citations(connection, np.append(sources, points["source"][shown])), *remarks)
    return noted(figure, *(note for found in curves for note in notes_of(found)), *_further_cautions(group, point))


def load_chart(connection: Connection, request: ChartRequest) -> Chart:
    duty, scale = _as_tested(request), scale_of(request.kind, request.units)
    group = charted(connection, request, uses_pitch=duty is not None)
    if group.family.pitch_range[0] == group.family.pitch_range[1]:
        title = " ".join(group.title.split())
        raise OutOfRangeError(f"A design chart needs a range of pitch ratios, and {title} has one.")
    point = _under_way(connection, group, duty) if duty else None
    loads = scale.taking_in([point] if point else [])
    mapped = load_map(group.family, group.area, scale, loads)
    cited = citations(connection, np.append(mapped.sources, [point.row["source"]] if point else []))
    figure = load_diagram(group.title, scale, mapped, cited, point, request.units)
    is_empty = np.isfinite(mapped.j).any(axis=1).sum() < 3
    return noted(figure, *group.subject.notes, *_further_cautions(group, point), _NO_LINES if is_empty else "")


def optimum_chart(connection: Connection, request: ChartRequest) -> Chart:
    if request.series is None or request.area_ratio is None:
        instead = "" if request.name is None else ", in place of a name"
        raise InputError(say("The optimum chart needs `series` and `area_ratio`{}.", instead))
    key, asked = find_series(connection, request.series).key, np.array(request.area_ratio)
    groups, scale = _groups_at(connection, key, request, asked), scale_of("kq-j5", request.units)
    points, notes = _points_by_blades(connection, [group for group, _ in groups], request)
    loads = scale.taking_in(points.values())
    maps = [load_map(group.family, group.area, scale, loads, extended=extended) for group, extended in groups]
    first, cited = groups[0][0], citations(connection, np.concatenate([mapped.sources for mapped in maps]))
    area = listed(f"{first.family.conventions.area_basis} area ratio {first.area:.3g}")
    title = f"{key}: propellers of optimum diameter, {area}"
    figure = optimum_diagram(title, scale, maps, cited, points, request.units)
    return noted(figure, *first.subject.notes, *notes)


def _as_tested(request: ChartRequest) -> Duty | None:
    """The lines of a chart are for no size, so a corrected point would not lie on them."""
    return request.duty_to_mark and replace(request.duty_to_mark, scale="model")


def _further_cautions(group: Charted, point: DutyPoint | None) -> list[str]:
    return point.cautions_beyond([group.family.conventions.caution or ""]) if point else []


def _under_way(connection: Connection, group: Charted, duty: Duty) -> DutyPoint:
    point = duty_point(connection, group, duty) if one_demand(duty).speed > 0 else None
    if point is None or point.row["j"] < LEAST_J:
        cause = _NEAR_THE_BOLLARD.format(LEAST_J, point.row["j"] if point else 0)
        raise OutOfRangeError(say("{} Give a higher `speed_m_s`, or mark it on the open-water chart.", cause))
    return point


def _points_of(connection: Connection, group: Charted) -> Table:
    if group.subject.name is not None:
        return part_of(connection, group.subject.name, "points", limit=MOST_POINTS)
    return group_points(connection, group.family.series, group.family.blades, group.area, limit=MOST_POINTS)


def _round_pitches(group: Charted, tested: Array) -> Array:
    """Return round steps across the range, where there are curves. A tested pitch takes the place of its neighbours."""
    (low, high), most = group.pitches, 5 if is_narrow() else 7

    def every(step: float) -> Array:
        return (np.arange(np.ceil((low - EDGE) / step), np.floor((high + EDGE) / step) + 1) * step).round(9)

    steps = (0.1, 0.2, 0.5) if every(0.1).size > 2 else (0.05,)
    even = next((every(step) for step in steps if every(step).size <= (most + 1 if step > 0.1 else most)), every(1.0))
    even = even if even.size > 1 else np.array([low, high])
    apart = np.abs(even[:, None] - tested).min(axis=1, initial=1) > 0.04
    pitches = np.unique(np.concatenate([even[apart], tested[:: len(tested) // 10 + 1]]))
    covered = pitches[group.family.covers(np.full_like(pitches, group.area), pitches)]
    return covered if covered.size else np.array([group.pitch])


def _groups_at(connection: Connection, key: str, request: ChartRequest, asked: Array) -> list[tuple[Charted, bool]]:
    """Return a group for each blade number tested at this area, with whether it had to be extended in pitch."""
    found: list[tuple[Family, Array]] = []
    for family in families(connection, key, request.blades):
        area = family.conventions.nominal_area(asked, request.area_basis)
        if family.area_range[0] <= area <= family.area_range[1] and not family.untested(area):
            found.append((family, area))
    if not (ranges := [family.pitch_range for family, _ in found if np.ptp(family.pitch_range)]):
        raise OutOfRangeError(
            f"The {key} series has no tested group with a range of pitch ratios at area ratio {asked.item():g}."
        )
    groups = []
    for family, area in found:
        is_lone = family.pitch_range not in ranges
        if is_lone and (family.is_ducted or not family.conventions.solidity_factor):
            continue
        wide = extended_in_pitch(family, area.item(), ranges[0]) if is_lone else family
        pitch = np.array(wide.pitch_range[0])
        notes = conversion_notes(family, (asked, pitch), (area, pitch), Bases(area=request.area_basis))
        subject = Subject.of(wide, area, pitch)._replace(notes=tuple(notes))
        groups.append((Charted(subject, wide.pitch_range, has_pitch=False), is_lone))
    return groups


def _points_by_blades(
    connection: Connection, groups: list[Charted], request: ChartRequest
) -> tuple[dict[int, DutyPoint], list[str]]:
    """Return the duty's point for each blade number, and notes on those that have none. Refuse if none has one."""
    if (duty := _as_tested(request)) is None:
        return {}, []
    points, misses = {}, {}
    for group in groups:
        try:
            points[group.family.blades] = _under_way(connection, _at_pitch(group, request), duty)
        except OutOfRangeError as error:
            misses[group.family.blades] = error
    if not points:
        raise next(iter(misses.values()))
    return points, [say("No point is marked for {} blades. {}", z, message_of(error)) for z, error in misses.items()]


def _at_pitch(group: Charted, request: ChartRequest) -> Charted:
    if request.pitch_ratio is None:
        return group
    asked, area = np.array([request.pitch_ratio]), np.array([group.area])
    pitch = converted_pitch(group.family.conventions, asked, area, request.pitch_basis, group.family.series)
    if not group.family.covers(area, pitch).all():
        raise OutOfRangeError(f"Pitch ratio {pitch.item():.4g} is outside the series ({span(*group.pitches)}).")
    return group.at(pitch.item())
