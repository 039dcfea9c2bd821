"""A route's parameters, made from its job's request. An unknown one is refused rather than ignored."""

import io
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Generic, TypeVar

import fastapi
import numpy as np
from pydantic import Field, WithJsonSchema, create_model
from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from catalogue import Catalogue, Table
from catalogue.api import ask
from catalogue.errors import InputError, lacking
from catalogue.messages import Parameter, keep_notes, notes_of, say
from catalogue.options import Count, File, Flag, Number, Numbers, OneOf, Option, Request, Texts
from catalogue.particulars import SYSTEM_OF_UNITS
from catalogue.typed_options import offered, read_request

MOST_ROWS = 1000
PAGED = {"limit": 100, "offset": 0}
LONGEST_FILE = 4000
"""In characters. Even if each needs three in an address, that fits the 16 KiB that uvicorn takes with the headers."""
OF_A_FILE = ("sheet", "column")
"""A table that is pasted can be headed anew, so a page has no use for these."""
_LONGEST_TEXT, _LONGEST_LIST, _MOST_REPEATS = 200, 5000, 100

_Request = TypeVar("_Request", bound=Request)
_Other = TypeVar("_Other", bound=Request)
_Answer = TypeVar("_Answer", bound=Table)


@dataclass(frozen=True, kw_only=True)
class Presentation(Request):
    """How an answer is to be shown."""

    format: Annotated[str, OneOf(help="csv is a download.", choices={"json": "JSON", "csv": "CSV"})] = "json"
    units: Annotated[str, SYSTEM_OF_UNITS] = "metric"
    narrow: Annotated[bool, Flag(help="Lay the chart out for a phone.")] = False


@dataclass
class Asked(Generic[_Request]):
    """What was typed for a job, by key. Its request is made on first use, since a blank form has none."""

    catalogue: Catalogue
    kind: type[_Request]
    typed: dict[str, list[str]]
    files: Mapping[str, Any] = field(default_factory=dict)
    """Uploads, by the name of their input."""
    notes: list[str] = field(default_factory=list)
    """On how the text was taken."""

    def __post_init__(self) -> None:
        self.shown = self.read(Presentation)

    @cached_property
    def request(self) -> _Request:
        return self.read(self.kind)

    def read(self, kind: type[_Other]) -> _Other:
        """A file's parameter holds its text. Read as a path, it would name a file on the server."""
        files = [option for option in offered(kind) if isinstance(option, File)]
        pasted = {option.name: io.StringIO(self.typed[option.key][-1]) for option in files if option.key in self.typed}
        typed = {key: texts for key, texts in self.typed.items() if all(key != option.key for option in files)}
        request = read_request(kind, typed, self.catalogue.show, self.notes.append, {**pasted, **self.files})
        for option in offered(kind):
            if isinstance(option, Numbers) or option.name == "limit":
                _require_few_rows(option, option.value_in(request))
        return request

    def answer(self, job: Callable[[Connection, _Request], _Answer]) -> _Answer:
        with lacking(*self.kind.NOT_OFFERED):
            return self.noting(ask(self.catalogue, job, self.request))

    def noting(self, table: _Answer) -> _Answer:
        """Put the notes on how the text was taken before the table's own."""
        keep_notes(table, (*self.notes, *notes_of(table)))
        return table

    def given(self, *keys: str) -> dict[str, str]:
        """Return those of these parameters that were typed, as they were typed."""
        return {key: self.typed[key][-1] for key in keys if key in self.typed}

    def following(self, kind: type[_Other], parameters: Mapping[str, Any]) -> "Asked[_Other]":
        """Return what a link with these parameters would ask."""
        return Asked(self.catalogue, kind, {key: [str(value)] for key, value in parameters.items()})


async def _catalogue(request: fastapi.Request) -> Catalogue:
    """Open the catalogue on first need, so that the service can start before its database."""
    state = request.app.state
    if state.catalogue is None:
        opened = await run_in_threadpool(Catalogue.open, state.url)
        if state.catalogue is None:
            state.catalogue = opened
        else:
            opened.close()
    catalogue: Catalogue = state.catalogue
    return catalogue


Open = Annotated[Catalogue, fastapi.Depends(_catalogue)]


def asking(
    kind: type[Request],
    *shown: str,
    also: type[Request] | None = None,
    without: Collection[str] = (),
    defaults: Mapping[str, Any] = {},
) -> Any:
    """Make the dependency that gives a route its `Asked`.

    The route takes the options of `kind` and of `also`, and beside `format` those of a Presentation that are `shown`.
    It has its own `defaults` for some, and `...` there makes one required.
    """
    options = [*offered(kind, (*without, *OF_A_FILE)), *(offered(also) if also else ())]
    presentation = [option for option in offered(Presentation) if option.name in ("format", *shown)]
    published = {option.key: option.default for option in presentation} | dict(defaults)
    by_key = {option.key: option for option in (*options, *presentation)}
    schema = create_model(kind.__name__, **{key: _schema(option, published) for key, option in by_key.items()})
    unless_typed = {key: [str(value)] for key, value in defaults.items() if value not in (..., "")}

    async def asked(request: fastapi.Request, catalogue: Open, _: Annotated[schema, fastapi.Query()]) -> Asked[Any]:  # type: ignore[valid-type]
        request.state.form = {option.key: option for option in options}
        typed = typed_in(request.query_params.multi_items(), by_key)
        if lacking := [key for key, value in defaults.items() if value is ... and key not in typed]:
            raise InputError(say("{} is missing.", Parameter(lacking[0])))
        return Asked(catalogue, kind, unless_typed | typed)

    return fastapi.Depends(asked)


def typed_in(pairs: Iterable[tuple[str, str]], options: Mapping[str, Option]) -> dict[str, list[str]]:
    """Sort the parameters of an address or a form by key. A form sends every field, so blank ones are left out.

    Of a parameter that is repeated the last counts, unless it takes several texts.
    """
    typed: dict[str, list[str]] = {}
    for key, sent in pairs:
        if not sent.strip():
            if key in options and not isinstance(options[key], Texts):
                typed.pop(key, None)
            continue
        if (option := options.get(key)) is None:
            raise InputError(f"{key:.60}: there is no such parameter.")
        # A form sends each line's end as two characters.
        text = sent.replace("\r\n", "\n") if isinstance(option, File) else sent.strip()
        _require_short(option, text)
        typed[key] = [*typed.get(key, ()), text] if isinstance(option, Texts) else [text]
        if len(typed[key]) > _MOST_REPEATS:
            raise InputError(say("{} is given more than {} times.", Parameter(key), _MOST_REPEATS))
    return typed


def _require_short(option: Option, text: str) -> None:
    is_a_list = isinstance(option, Texts) or (isinstance(option, Numbers) and option.typed == "list")
    longest, way_on = (_LONGEST_LIST if is_a_list else _LONGEST_TEXT), "."
    if isinstance(option, File):
        longest, way_on = LONGEST_FILE, ", so that it fits in an address. Shorten it, or give it to the command line."
    if len(text) > longest:
        too_long = say("{} has {:,} characters; the limit is {:,}", Parameter(option.key), len(text), longest)
        raise InputError(say("{}{}", too_long, way_on))


def _require_few_rows(option: Option, value: Any) -> None:
    rows = (value or 0) if option.name == "limit" else np.size(value)
    if rows > MOST_ROWS:
        raise InputError(say("{} would make {:,} rows; the limit is {:,}.", Parameter(option.name), rows, MOST_ROWS))


def _schema(option: Option, published: Mapping[str, Any]) -> Any:
    """Describe a parameter for OpenAPI. pydantic checks none of it: the request does."""
    described: dict[str, Any] = {"type": "string"}
    default, about = published.get(option.key), option.help
    if isinstance(option, Flag):
        described, default = {"type": "boolean"}, False
    elif isinstance(option, OneOf):
        described["enum"] = list(option.choices)
    elif isinstance(option, Texts):
        return list[str], Field([], description=about)
    elif isinstance(option, File):
        about += f" Give its text, of up to {LONGEST_FILE:,} characters."
    elif isinstance(option, Count):
        most = MOST_ROWS if option.name == "limit" else option.limits[1]
        described = {"type": "integer", "minimum": option.limits[0], "maximum": most}
    elif isinstance(option, Number) and (option.per_cent or option.dimension == "temperature"):
        described = {"type": ["number", "string"]}
    elif isinstance(option, Number) and not option.dimension and getattr(option, "typed", "one") == "one":
        described = {"type": "integer" if option.whole else "number"}
    examples = [option.example] if option.example and described["type"] == "string" else None
    return Annotated[Any, WithJsonSchema(described)], Field(default, description=about, examples=examples)
