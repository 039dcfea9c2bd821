"""The page of one catalogued propeller, with its charts and its sheet."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from catalogue import Catalogue, Table
from catalogue.lookup.browse import usual_pitch
from catalogue.store.names import UnlistedError, name_in_range
from catalogue.web import inputs
from catalogue.web.catalogued import is_group
from catalogue.web.downloads import sheet
from catalogue.web.opening import Open
from catalogue.web.page_inputs import PropellerChart, PropellerPage, QuadrantChart
from catalogue.web.rendering import attempt, noting, render, svg

router = APIRouter(include_in_schema=False)


@router.get("/propeller")
def propeller(request: Request, catalogue: Open, query: Annotated[PropellerPage, Query()]) -> Response:
    query = query.with_ratio(catalogue, query.name)
    try:
        (row,) = catalogue.show(query.name)
    except UnlistedError as unlisted:
        return _unlisted_page(request, catalogue, query, unlisted)
    parts = {
        part: catalogue.show(query.name, part, limit=inputs.MOST_ROWS)
        for part in ("points", "geometry", "curves", "errata")
    }
    asked = _asked(catalogue, query)
    at_its_pitch = {name: asked[name] for name in ("pitch_ratio", "pitch_basis") if asked[name]}
    circle = attempt(lambda: catalogue.quadrants(asked["name"], **at_its_pitch))
    found = parts | {
        "row": row,
        "is_group": is_group(row),
        "has_design_charts": is_group(row) or any(map(is_group, parts["curves"])),
        "pitch_was_asked": query.pitch_ratio is not None,
        "curve": attempt(lambda: noting(query, _curve(catalogue, asked))),
        "quadrants": None if query.variant else circle["table"],
        "asked": asked,
        "other_areas": _other_areas(catalogue, row),
        "publications": catalogue.sources()["source"].tolist(),
    }
    return render(request, "propeller.html", found=found, most=inputs.MOST_ROWS)


@router.get("/propeller.pdf")
def propeller_sheet(catalogue: Open, query: Annotated[PropellerPage, Query()]) -> Response:
    query = query.with_ratio(catalogue, query.name)
    answer = stored = catalogue.show(query.name)
    if query.pitch_ratio is not None or query.variant is not None:
        answer = _curve(catalogue, _asked(catalogue, query))
    return sheet(catalogue.report(answer, units=query.units), stored["name"][0])


@router.get("/curve.svg")
def curve_chart(catalogue: Open, query: Annotated[PropellerChart, Query()]) -> Response:
    curve = _curve(catalogue, _asked(catalogue, query.with_ratio(catalogue, query.name)))
    return svg(lambda: catalogue.plot(curve), narrow=query.narrow)


@router.get("/quadrants.svg")
def quadrant_chart(catalogue: Open, query: Annotated[QuadrantChart, Query()]) -> Response:
    circle = catalogue.quadrants(**query.with_ratio(catalogue, query.name).arguments())
    return svg(lambda: catalogue.plot(circle), narrow=query.narrow)


@router.get("/blade.svg")
def blade_chart(catalogue: Open, query: Annotated[PropellerChart, Query()]) -> Response:
    pitch = query.with_ratio(catalogue, query.name).options("pitch_ratio", "pitch_basis")
    return svg(lambda: catalogue.chart("blade", query.name, **pitch), narrow=query.narrow)


def _unlisted_page(request: Request, catalogue: Catalogue, query: inputs.OneCurve, unlisted: UnlistedError) -> Response:
    """A series' member that is not catalogued has a curve and nothing else. Its pitch is asked for where needed."""
    asked = _asked(catalogue, query)
    curve = attempt(lambda: noting(query, _curve(catalogue, asked)), as_typed=False)
    source = next(row["source"] for row in catalogue.series() if row["series"] == unlisted.member.series)
    found = {"asked": asked, "curve": curve, "member": unlisted.member}
    return render(request, "unlisted.html", found=found | {"source": source if unlisted.member.seeded else None})


def _asked(catalogue: Catalogue, query: inputs.OneCurve) -> dict[str, Any]:
    """Until another is chosen, a group is shown at its usual pitch ratio, which is a nominal one."""
    asked = {name: getattr(query, name) for name in ("name", "pitch_ratio", "pitch_basis", "variant")}
    try:
        (row,) = catalogue.show(query.name)
    except UnlistedError:
        return asked
    if query.pitch_ratio is None and is_group(row):
        asked |= {"pitch_ratio": usual_pitch(row, catalogue.show(query.name, "curves")), "pitch_basis": None}
    return asked | {"name": row["name"]}


def _curve(catalogue: Catalogue, asked: dict[str, Any]) -> Table:
    chosen = {name: value for name, value in asked.items() if name != "name" and value is not None}
    return catalogue.curve(asked["name"], **chosen)


def _other_areas(catalogue: Catalogue, row: dict[str, Any]) -> dict[float, str]:
    """Of a series that has a range of areas in place of models: the name at each round area ratio."""
    if row["area_ratio_max"] is None:
        return {}
    ranges = [
        (each["area_ratio"], each["area_ratio_max"])
        for each in catalogue.list(
            series=row["series"], blades=row["blades"], name=row["name"].rpartition(" ")[0], limit=10
        )
        if each["area_ratio_max"] is not None
    ]
    areas = [tenths / 10 for tenths in range(1, 21) if any(low <= tenths / 10 <= high for low, high in ranges)]
    return {area: name_in_range(row["name"], area) for area in areas}
