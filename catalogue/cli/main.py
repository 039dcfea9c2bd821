"""The entry point: options that every command takes, loading commands on demand, and reporting failures."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from catalogue.cli.session import Format, Session, Units, spell, terminal
from catalogue.errors import CatalogueError, InputError, message_of

_MODULES = {
    "lookup_commands": "nearest curve compare quadrants estimate list show",
    "ship_commands": "select operate cavitation chart design",
    "archive_commands": "import fit export remove edit history undo examples",
    "admin_commands": "serve sql db",
}
COMMANDS = {command: module for module, commands in _MODULES.items() for command in commands.split()}
"""Each command and the module that holds its function. Only the one that is called gets imported."""

_SHARED = {"--db": 1, "--format": 1, "--units": 1, "--debug": 0}
_EPILOG = "Every command also takes --db URL, --format table|csv|json, --units metric|imperial and --debug."


class Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            from difflib import get_close_matches

            hint = "".join(f" Did you mean {match}?" for match in get_close_matches(cmd_name, COMMANDS, n=1))
            ctx.fail(f"No such command {cmd_name!r}.{hint}")
        from catalogue.cli.options import command_of

        module = vars(import_module(f"catalogue.cli.{COMMANDS[cmd_name]}"))
        found = module.get(f"{cmd_name}_") or module[cmd_name]
        if not isinstance(found, typer.Typer):
            return command_of(found, cmd_name, _EPILOG)
        group = typer.main.get_group(found)
        for command in group.commands.values():
            command.epilog = _EPILOG
        return group

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Tell the terminal's wording which flags there are, so that it offers no other."""
        name, command, rest = super().resolve_command(ctx, args)
        running: Any = command.commands.get(rest[0]) if isinstance(command, TyperGroup) and rest else command
        terminal.at_hand = running and {*_SHARED, *(flag for option in running.params for flag in option.opts)}
        return name, command, rest

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Take the shared options wherever they stand, before the command or after it."""
        shared, rest, waiting = [], [], list(args)
        while waiting and waiting[0] != "--":
            word = waiting.pop(0)
            if word.partition("=")[0] not in _SHARED:
                rest.append(word)
            elif not _SHARED.get(word):
                shared.append(word)
            else:
                shared += [word, waiting.pop(0) if waiting else ctx.fail(f"Option {word} needs a value.")]
        return super().parse_args(ctx, shared + rest + waiting)


app = typer.Typer(cls=Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("propeller-catalogue"))
        raise typer.Exit


@app.callback()
def propcat(
    ctx: typer.Context,
    db: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="A SQLite file or a postgresql:// URL. Else PROPCAT_DATABASE_URL, else your own file."
        ),
    ] = None,
    format: Annotated[Format, typer.Option(help="How to print the answer.")] = Format.table,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of a failure.")] = False,
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
    units: Annotated[
        Units, typer.Option(help="Imperial shows inches, horsepower and pounds in tables and sheets.")
    ] = Units.metric,
) -> None:
    """A catalogue of ship-propeller series. Every number says where it came from and how far to trust it."""
    ctx.obj = Session(db, format, units)


def main(arguments: list[str]) -> int:
    """Run one command. Exit status 0 is an answer, 1 a refusal and 2 a wrong call."""
    try:
        app(arguments, prog_name="propcat")
    except SystemExit as done:
        return int(done.code or 0)
    except Exception as error:
        if "--debug" in arguments:
            raise
        print(_message(error), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        terminal.at_hand = None
    return 0


def _message(error: Exception) -> str:
    if isinstance(error, CatalogueError):
        return spell(message_of(error))
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}\nRun it again with --debug, and report what that prints."


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    status = main(sys.argv[1:])
    try:
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # This spares the last collection, at exit.
    sys.exit(status)
