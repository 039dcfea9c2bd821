"""The pages that find, list, compare and show propellers. A page's address holds all that was asked."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response

from catalogue import Catalogue, Table
from catalogue.api import ask
from catalogue.columns import first_of_each
from catalogue.curves.request import Choice, CurveForm, CurveRequest
from catalogue.curves.tabulation import requested_curve
from catalogue.errors import InputError
from catalogue.lookup import browse
from catalogue.lookup.browse import usual_pitch
from catalogue.lookup.compare import MOST_NAMES, compare
from catalogue.lookup.nearest import nearest
from catalogue.lookup.request import CompareRequest, ListRequest, NearestRequest
from catalogue.messages import say
from catalogue.simulation.quadrants import quadrants
from catalogue.simulation.request import QuadrantsRequest
from catalogue.store.names import UnlistedError, name_in_range
from catalogue.vocabulary import COMBINED
from catalogue.web import links
from catalogue.web.inputs import MOST_ROWS, PAGED, Asked, Open, asking
from catalogue.web.links import is_group
from catalogue.web.page_tables import Link
from catalogue.web.rendering import attempt, is_blank, plotted, render, sheet, svg

router = APIRouter(include_in_schema=False)


_OF_ONE_CURVE = ("like", "series", "blades", "area_ratio", "area_basis", "basis")
_HITS = 8


def _one_curve(*shown: str) -> Any:
    return asking(Choice, *shown, without=_OF_ONE_CURVE, defaults={"name": ...})


@router.get("/")
def look_up(
    request: Request,
    asked: Annotated[Asked[CompareRequest], asking(CompareRequest, "units", without=("names", "j", "reynolds"))],
) -> Response:
    if is_blank(request):
        return render(request, "look-up.html")
    catalogue, wanted = asked.catalogue, asked.request
    names = ("blades", "area_ratio", "pitch_ratio", "pitch_basis", "area_basis")
    particulars = {name: getattr(wanted, name) for name in names}
    hits = asked.noting(ask(catalogue, nearest, NearestRequest(**particulars, ducted=wanted.ducted, limit=_HITS)))
    to_hits = links.hits(catalogue, hits)
    compared = attempt(lambda: ask(catalogue, compare, wanted))
    curves = {} if compared["why"] else _each_curve(compared["table"], "series")
    found = {
        "asked": particulars | ({"ducted": "true"} if wanted.ducted else {}),
        "nearest": hits,
        "links": to_hits,
        "ticks": [
            basis and links.as_compared(catalogue, hit) for hit, basis in zip(to_hits, hits["basis"], strict=True)
        ],
        "compared": compared,
        "curves": {name: curves[name] for name in sorted(curves, key=lambda name: (name != COMBINED, name))},
    }
    return render(request, "look-up.html", found=found)


@router.get("/propellers")
def propellers(
    request: Request, asked: Annotated[Asked[ListRequest], asking(ListRequest, "units", defaults=PAGED)]
) -> Response:
    wanted = asked.request
    found = ask(asked.catalogue, browse.propellers, replace(wanted, limit=wanted.most + 1))
    table = found.take(slice(wanted.most))
    page = {
        "table": table,
        "links": [Link("propeller", {"name": name}) for name in table["name"]],
        "ticks": [row["curve_basis"] and row["name"] for row in table],
        "more": len(found) > wanted.most,
        "query": wanted,
        "where": asked.typed.get("where", []),
    }
    return render(request, "propellers.html", found=page, series=asked.catalogue.series()["series"])


@router.get("/compare")
def compare_page(
    request: Request, asked: Annotated[Asked[CompareRequest], asking(CompareRequest, "units")]
) -> Response:
    if is_blank(request):
        return render(request, "compare.html")
    if "name" not in asked.typed:
        raise InputError(say("Tick or type from 1 to {} names. For particulars, see `compare()`.", MOST_NAMES))
    table = asked.answer(compare)
    firsts = first_of_each(table, "name")
    found = {
        "asked": {
            "pitch_ratio": asked.request.pitch_ratio,
            **asked.given("pitch_basis", "reynolds", "j"),
            "name": asked.request.names,
        },
        "table": table,
        "firsts": firsts,
        "curves": _each_curve(table, "name"),
        "links": [links.of_a_compared(asked.catalogue, row) for row in firsts],
    }
    return render(request, "compare.html", found=found)


@router.get("/compare.svg")
def compare_chart(asked: Annotated[Asked[CompareRequest], asking(CompareRequest, "narrow")]) -> Response:
    return plotted(asked, asked.answer(compare))


@router.get("/sources")
def sources(request: Request, catalogue: Open) -> Response:
    return render(request, "sources.html", found=catalogue.sources(), series=list(catalogue.series()))


def _each_curve(compared: Table, label: str) -> dict[str, Table]:
    return {name: compared.take(compared[label] == name) for name in dict.fromkeys(compared[label])}


@router.get("/propeller")
def propeller(request: Request, asked: Annotated[Asked[Choice], _one_curve("units")]) -> Response:
    catalogue, name, choice = asked.catalogue, str(asked.request.name), _shown_curve(asked)
    try:
        (row,) = catalogue.show(name)
    except UnlistedError as unlisted:
        return _unlisted_page(request, asked, unlisted)
    parts = {part: catalogue.show(name, part, limit=MOST_ROWS) for part in ("points", "geometry", "curves", "errata")}
    circle = attempt(lambda: ask(catalogue, quadrants, QuadrantsRequest(propeller=replace(choice, variant=None))))
    found = parts | {
        "row": row,
        "is_group": is_group(row),
        "has_design_charts": is_group(row) or any(map(is_group, parts["curves"])),
        "pitch_was_asked": asked.request.pitch_ratio is not None,
        "curve": attempt(lambda: asked.noting(_curve(catalogue, choice))),
        "quadrants": None if choice.variant else circle["table"],
        "asked": _parameters(choice),
        "other_areas": _other_areas(catalogue, row),
        "publications": catalogue.sources()["source"].tolist(),
    }
    return render(request, "propeller.html", found=found, most=MOST_ROWS)


@router.get("/propeller.pdf")
def propeller_sheet(asked: Annotated[Asked[Choice], _one_curve("units")]) -> Response:
    catalogue, choice = asked.catalogue, asked.request
    answer = stored = catalogue.show(str(choice.name))
    if choice.pitch_ratio is not None or choice.variant is not None:
        answer = _curve(catalogue, _shown_curve(asked))
    return sheet(catalogue.report(answer, units=asked.shown.units), stored["name"][0])


@router.get("/curve.svg")
def curve_chart(asked: Annotated[Asked[Choice], _one_curve("narrow")]) -> Response:
    return plotted(asked, _curve(asked.catalogue, _shown_curve(asked)))


@router.get("/open-water.svg")
def any_curve_chart(asked: Annotated[Asked[CurveRequest], asking(CurveRequest, "narrow", also=CurveForm)]) -> Response:
    """Draw any curve that the route of that name gives, a carried one too, with its `j` marked."""
    asked.read(CurveForm)
    return plotted(asked, asked.answer(requested_curve))


@router.get("/quadrants.svg")
def quadrant_chart(asked: Annotated[Asked[QuadrantsRequest], asking(QuadrantsRequest, "narrow")]) -> Response:
    return plotted(asked, asked.answer(quadrants))


@router.get("/blade.svg")
def blade_chart(asked: Annotated[Asked[Choice], _one_curve("narrow")]) -> Response:
    which = {key: value for key, value in _parameters(asked.request).items() if value is not None and key != "variant"}
    return svg(lambda: asked.catalogue.chart("blade", **which), narrow=asked.shown.narrow)


def _unlisted_page(request: Request, asked: Asked[Choice], unlisted: UnlistedError) -> Response:
    """A series' member that is not catalogued has a curve and nothing else. Its pitch is asked for where needed."""
    catalogue, member = asked.catalogue, unlisted.member
    source = next(row["source"] for row in catalogue.series() if row["series"] == member.series)
    found = {
        "asked": _parameters(asked.request),
        "curve": attempt(lambda: asked.noting(_curve(catalogue, asked.request)), as_typed=False),
        "member": member,
        "source": source if member.seeded else None,
    }
    return render(request, "unlisted.html", found=found)


def _shown_curve(asked: Asked[Choice]) -> Choice:
    """Until another is chosen, a group is shown at its usual pitch ratio, which is a nominal one."""
    catalogue, choice = asked.catalogue, asked.request
    try:
        (row,) = catalogue.show(str(choice.name))
    except UnlistedError:
        return choice
    if choice.pitch_ratio is None and is_group(row):
        pitch = usual_pitch(row, catalogue.show(row["name"], "curves"))
        choice = replace(choice, pitch_ratio=pitch, pitch_basis="nominal")
    return replace(choice, name=row["name"])


def _parameters(choice: Choice) -> dict[str, Any]:
    basis = None if choice.pitch_basis == "nominal" else choice.pitch_basis
    return {"name": choice.name, "pitch_ratio": choice.pitch_ratio, "pitch_basis": basis, "variant": choice.variant}


def _curve(catalogue: Catalogue, choice: Choice) -> Table:
    return ask(catalogue, requested_curve, CurveRequest(propeller=choice))


def _other_areas(catalogue: Catalogue, row: dict[str, Any]) -> dict[float, str]:
    """For a series that has a range of areas in place of models, return the name at each round area ratio."""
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
