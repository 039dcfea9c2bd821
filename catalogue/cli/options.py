"""A Typer command made from a function whose parameters are a request and, perhaps, some options of its own."""

import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from catalogue.cli.output import note
from catalogue.cli.session import Units, catalogue
from catalogue.options import File, Flag, Number, Option, Request, Unstated
from catalogue.typed_options import Typed, flag_of, offered, read_request
from catalogue.typed_text import unit_of
from catalogue.units import split_name

Plot = Annotated[Path | None, File(help="Also draw it, to a .png, .svg or .pdf file.")]
Report = Annotated[Path | None, File(help="Also write it all on one A4 sheet.", metavar="FILE.pdf")]


class Without:
    """As in `Annotated[ListRequest, Without("limit")]`: inputs of a request that the command does not offer."""

    def __init__(self, *names: str) -> None:
        self.names = names


def command_of(function: Callable[..., None], name: str, epilog: str) -> Any:
    """Every value reaches the function through the one reader of typed text, so Typer takes them all as text."""
    _, *parameters = inspect.signature(function).parameters.values()
    requests: dict[str, type[Request]] = {}
    own: list[Option] = []
    options: list[Option] = []
    for parameter in parameters:
        kind = getattr(parameter.annotation, "__origin__", parameter.annotation)
        (declared,) = getattr(parameter.annotation, "__metadata__", (Without(),))
        if isinstance(declared, Without):
            requests[parameter.name] = kind
            options += offered(kind, declared.names)
        else:
            own.append(replace(declared, path=(parameter.name,), default=parameter.default))
            options.append(own[-1])

    def run(ctx: typer.Context, **_: Any) -> None:
        typed = _typed(ctx)
        if ctx.obj.units is Units.imperial:
            note(*_on_bare_numbers(options, typed))
        arguments = {
            option.name: option.check(value)
            for option in own
            if option.key in typed and (value := option.read(typed[option.key])) is not None
        }
        of_requests = {key: texts for key, texts in typed.items() if all(key != option.key for option in own)}
        for parameter, kind in requests.items():
            arguments[parameter] = read_request(kind, of_requests, lambda name: catalogue(ctx).show(name), note)
        function(ctx, **arguments)

    context = inspect.Parameter("ctx", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    run.__signature__ = inspect.Signature([context, *map(_parameter, options)])  # type: ignore[attr-defined]
    run.__annotations__ = {}
    app = typer.Typer(add_completion=False)
    # Help is wrapped to the terminal, so a docstring's own line ends must go.
    app.command(name, help=re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.getdoc(function) or ""), epilog=epilog)(run)
    return typer.main.get_command(app)


def _parameter(option: Option) -> inspect.Parameter:
    kind: Any = bool if isinstance(option, Flag) else list[str] if option.repeats else str
    if option.positional:
        declared = typer.Argument(metavar=option.metavar, help=option.help)
    else:
        metavar = None if isinstance(option, Flag) else _metavar(option)
        declared = typer.Option(
            flag_of(option.key),
            metavar=metavar,
            help=option.help,
            rich_help_panel=option.group or None,
            show_default=not isinstance(option.default, Unstated),
        )
    default = None if option.hides_default else option.default
    return inspect.Parameter(
        option.key, inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[kind, declared], default=default
    )


def _metavar(option: Option) -> str:
    """A quantity that takes a unit is called by its dimension, such as LENGTH."""
    if isinstance(option, Number) and option.dimension and option.metavar == "N" and not option.unit:
        return option.dimension.upper()
    return option.metavar


def _typed(ctx: typer.Context) -> Typed:
    """Leave the defaults out, so that a zero which was typed can be told from one that was not."""
    sources = {key: ctx.get_parameter_source(key) for key in ctx.params}
    given = {key: ctx.params[key] for key, source in sources.items() if source and source.name != "DEFAULT"}
    return {key: list(value) if isinstance(value, list | tuple) else [str(value)] for key, value in given.items()}


def _on_bare_numbers(options: list[Option], typed: Typed) -> list[str]:
    """Whoever asks for horsepower may well have meant a bare 300 as such."""
    notes = []
    for option in options:
        unit, text = split_name(option.name)[1], (typed.get(option.key) or [""])[-1]
        if unit and unit.imperial != unit.metric and unit.dimension != "speed" and unit_of(text) == "":
            notes.append(
                f"{flag_of(option.key)} {text} is taken in {unit.metric}, since --units changes only what is shown. "
                f"For {unit.imperial}, write {text}{unit.imperial}."
            )
    return notes
