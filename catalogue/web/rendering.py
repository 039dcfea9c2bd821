"""What every page shares: its template's surroundings, links, charts, and how a refusal is shown."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.templating import Jinja2Templates
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from catalogue import Table
from catalogue.charts.request import KINDS
from catalogue.columns import for_people, side_by_side, title, what_the_ratios_mean
from catalogue.errors import CatalogueError, DatabaseError, InputError, NotFoundError, message_of
from catalogue.messages import notes_of
from catalogue.options import File, Flag, Number, OneOf, Option
from catalogue.render import figure
from catalogue.render.csv_and_json import write_csv
from catalogue.units import split_name
from catalogue.web import page_tables
from catalogue.web.inputs import LONGEST_FILE, Asked
from catalogue.web.upload import TooMuchError
from catalogue.web.wording import for_pages, label

_LONGEST_NAME = 100
_STATUS = {TooMuchError: 413, InputError: 400, NotFoundError: 404, DatabaseError: 503}


class Field(NamedTuple):
    """An option as a form shows it. `kind` is "text", "menu", "switch" or "pasted"."""

    key: str
    label: str
    kind: str
    hint: str = ""
    is_numeric: bool = False
    menu: Sequence[tuple[str, str]] = ()


def field_of(option: Option) -> Field:
    name = label(option.key)
    if isinstance(option, File):
        return Field(option.key, f"{name}, a pasted table of up to {LONGEST_FILE:,} characters", "pasted")
    if isinstance(option, Flag) and option.words:
        return Field(option.key, name, "menu", menu=list(zip(("", "true"), option.words, strict=True)))
    if isinstance(option, OneOf):
        # The first item is the default, and sends nothing.
        usual = option.choices.get(option.default, option.unset)
        others = [(value, words) for value, words in option.choices.items() if words != usual]
        return Field(option.key, name, "menu", menu=[("", usual), *others] if usual else others)
    remark, hint = option.remark, option.example and f"e.g. {option.example}"
    if isinstance(option, Number) and not remark and not name.endswith(option.own_unit):
        remark = "with unit" if option.needs_unit else option.own_unit
    if isinstance(option, Number) and option.default:
        hint = f"{option.default:g}"
    # A phone's pad of digits has no letters for a unit, no colon for a range and no sign for per cent.
    is_numeric = isinstance(option, Number) and not option.dimension and option.limits[1] < 1e4 and not option.repeats
    is_numeric = is_numeric and not set(option.example) & set("%:")
    kind = "switch" if isinstance(option, Flag) else "text"
    return Field(option.key, f"{name}, {remark}" if remark else name, kind, hint, is_numeric)


def as_typed(option: Option, text: str) -> str:
    """Quote what was typed, with the unit that a bare number has."""
    if isinstance(option, Flag):
        return (option.words or ("no", "yes"))[option.parse(text)]
    unit = split_name(option.name)[1]
    shortened = page_tables.shortened(text)
    return f"{shortened} {unit.metric}" if unit and text.strip()[-1].isdigit() else shortened


def status_of(error: CatalogueError) -> int:
    return next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 422)


def link(path: str, *mappings: Any, **more: Any) -> str:
    """Make a relative link, so that the pages also work under a proxy's prefix."""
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
_environment.filters |= {"spelt": for_pages}
_environment.globals |= {"link": link, "heading": title, "for_people": for_people, "label": label}
_environment.globals |= {"notes_of": notes_of, "in_order": page_tables.notes_in_order, "meanings": what_the_ratios_mean}
_environment.globals |= {"blocks_of": page_tables.blocks_of, "figures_of": page_tables.figures_of}
_environment.globals |= {
    "longest_file": LONGEST_FILE,
    "chart_titles": KINDS,
    "field_of": field_of,
    "as_typed": as_typed,
}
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
        "form": getattr(request.state, "form", {}),
        "refusal": None,
        "found": None,
    }
    return _templates.TemplateResponse(request, template, shared | context, status_code=status)


def is_blank(request: Request) -> bool:
    """Tell whether a form is opened with nothing asked yet."""
    return set(request.query_params) <= {"units"}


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


def download(title: str, ending: str) -> dict[str, str]:
    """Return the header that names a file, in ASCII and in full. Of a user's title, only harmless letters are kept."""

    def keeping(letters: str) -> str:
        name = re.sub(rf"(?:[^{letters}.]|\.\.+)+", "-", title)[:_LONGEST_NAME].strip("-. ")
        return f"{name or 'propeller'}.{ending}"

    plain, in_full = keeping("A-Za-z0-9"), quote(keeping(r"\w "), safe="")
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{in_full}"}


def csv_file(table: Table, title: str, headers: Mapping[str, str] = {}) -> Response:
    out = io.StringIO()
    write_csv(list(table.columns), (list(row.values()) for row in table), out)
    saved_as = download(title, "csv")
    return Response(out.getvalue().encode("utf-8-sig"), media_type="text/csv", headers={**headers, **saved_as})


def sheet(document: bytes, title: str) -> Response:
    return Response(document, media_type="application/pdf", headers=download(title, "pdf"))


def plotted(asked: Asked[Any], answer: Table) -> Response:
    return svg(lambda: asked.catalogue.plot(answer, units=asked.shown.units), narrow=asked.shown.narrow)
