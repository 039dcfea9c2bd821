"""What every page shares: its template's surroundings, links, charts, and how a refusal is shown."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.templating import Jinja2Templates
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from catalogue import Table
from catalogue.columns import for_people, side_by_side, title, what_the_ratios_mean
from catalogue.errors import CatalogueError, DatabaseError, InputError, message_of
from catalogue.messages import keep_notes, notes_of
from catalogue.render import figure
from catalogue.web import page_tables
from catalogue.web.inputs import Query
from catalogue.web.page_inputs import CHARTS, LONGEST_CASE
from catalogue.web.ship_inputs import LONGEST_TABLE
from catalogue.web.wording import for_pages, label

_Answer = TypeVar("_Answer", bound=Table)


def link(path: str, *mappings: Any, **more: Any) -> str:
    """A relative link, so that the pages also work under a proxy's prefix."""
    given = {name: value for mapping in (*mappings, more) for name, value in dict(mapping).items()}
    query = urlencode({name: value for name, value in given.items() if value not in (None, "")}, doseq=True)
    return f"{path}?{query}" if query else path


_environment = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters |= {"spelt": for_pages, "shortened": page_tables.shortened}
_environment.globals |= {"link": link, "heading": title, "for_people": for_people, "label": label}
_environment.globals |= {"notes_of": notes_of, "in_order": page_tables.notes_in_order, "meanings": what_the_ratios_mean}
_environment.globals |= {"blocks_of": page_tables.blocks_of, "figures_of": page_tables.figures_of}
_environment.globals |= {"longest_table": LONGEST_TABLE, "longest_case": LONGEST_CASE, "chart_titles": CHARTS}
_environment.globals |= {"side_by_side": side_by_side}
# For macros that are imported without a page's context.
_environment.globals |= {"units": "metric", "to": link}
_templates = Jinja2Templates(env=_environment)
_FORMS = {"/": "look-up.html", "/compare": "compare.html", "/test": "test.html"}
_FORMS |= {f"/{page}": f"ship/{page}.html" for page in ("select", "operate", "cavitation", "chart", "design")}


def render(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    """In a template, `to` is a `link` to another page that keeps the units, and `asked` has all else of the address."""
    given = request.query_params
    is_imperial = given.get("units") == "imperial"
    question = {name: given.getlist(name) for name in given if name != "units"}
    shared = {
        "asked": {name: values[-1] for name, values in question.items()},
        "units": "imperial" if is_imperial else "metric",
        "to": partial(link, units="imperial") if is_imperial else link,
        "in_other_units": link(f".{request.url.path}", question, units=None if is_imperial else "imperial"),
        "refusal": None,
        "found": None,
    }
    return _templates.TemplateResponse(request, template, shared | context, status_code=status)


def is_blank(request: Request) -> bool:
    """Whether a form is opened with nothing asked yet."""
    return set(request.query_params) <= {"units"}


def noting(query: Query, table: _Answer) -> _Answer:
    """The table, with the notes on how the query was taken before its own."""
    keep_notes(table, (*query.notes(), *notes_of(table)))
    return table


def refusal_page(request: Request, error: CatalogueError, status: int) -> Response:
    """A form is shown again, with what was typed in it."""
    template = "refusal.html" if status == 503 else _FORMS.get(request.url.path, "refusal.html")
    return render(request, template, status, refusal=for_pages(message_of(error)))


def attempt(ask: Callable[[], Any], *, as_typed: bool = True) -> dict[str, Any]:
    """One part of a page may have no answer while the others do. A wrong call `as_typed` refuses the whole page."""
    try:
        return {"table": ask(), "why": None}
    except CatalogueError as error:
        if isinstance(error, DatabaseError) or (as_typed and isinstance(error, InputError)):
            raise
        return {"table": None, "why": for_pages(message_of(error))}


def svg(draw: Callable[[], Figure], *, narrow: bool) -> Response:
    """A `narrow` one is laid out for a phone."""
    with figure.narrow() if narrow else nullcontext():
        drawn = draw()
    return Response(figure.render(drawn, "svg"), media_type="image/svg+xml")
