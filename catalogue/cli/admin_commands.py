"""The commands that look after the database, query it in SQL, and serve it."""

import gc
import os
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Option

from catalogue import options
from catalogue.cli.output import note, print_aligned, show, show_changes, show_record, write
from catalogue.cli.session import Format, Units, catalogue, database
from catalogue.columns import for_people
from catalogue.errors import CatalogueError, DatabaseError, message_of

PASSWORD_VARIABLE = "PROPCAT_USER_PASSWORD"

Replace = Annotated[bool, Option("--replace", help="Overwrite what is already there.")]

db = typer.Typer(name="db", help="Set up, check and look after the database.", no_args_is_help=True)


@db.command()
def init(ctx: Context) -> None:
    """Create or upgrade the schema and load the seeds, in one transaction. It can be repeated."""
    from catalogue.admin.lifecycle import initialise

    target = database(ctx)
    note(*initialise(target), f"{target} is ready.")


@db.command()
def seed(ctx: Context) -> None:
    """Bring the published data up to date with this program. The company's own data are left alone."""
    from catalogue.admin.lifecycle import reseed
    from catalogue.admin.status import seed_report

    show(ctx, seed_report(reseed(database(ctx))))


@db.command()
def status(ctx: Context) -> None:
    """Say which database this is, whether it is up to date and how much it holds. Nothing is changed."""
    from catalogue.admin.status import status as read_status

    show_record(ctx, read_status(database(ctx)))


@db.command()
def verify(ctx: Context) -> None:
    """Check the published data against the seeds and each other, and the company's for what plain SQL can damage."""
    from catalogue.admin.damage import verify_all as run_checks
    from catalogue.admin.lifecycle import make_ready

    target = database(ctx)
    note(*make_ready(target))
    with target.snapshot() as connection:
        report = run_checks(connection)
    show(ctx, report)
    if failed := report["failed"].sum():
        raise CatalogueError(
            f"{failed} checks failed. `propcat db seed` restores published figures, and `propcat db repair` mends "
            "the company's."
        )


@db.command()
def repair(ctx: Context) -> None:
    """Fit afresh the curves that plain SQL put out of date, and clear what it left behind. It can be undone."""
    show_changes(ctx, catalogue(ctx).repair())


@db.command()
def purge_history(
    ctx: Context,
    before: Annotated[
        str,
        Option(metavar="CHANGE|DATE", help="Keep this change or this day (2027-01-31, UTC), and all that is later."),
    ],
) -> None:
    """Forget old changes for good, with the rows that could undo them. Only the catalogue's owner can."""
    from catalogue.admin.lifecycle import make_ready
    from catalogue.admin.roles import require_owner
    from catalogue.archive.history import purge

    target = database(ctx)
    note(*make_ready(target))
    with target.writing() as connection:
        require_owner(connection)
        count = purge(connection, before)
    note(f"Purged {count:,} changes." if count else "No change is that old.")


@db.command()
def grant(
    ctx: Context,
    user: Annotated[str, Argument(metavar="USER", help="A PostgreSQL user. One that does not exist is created.")],
    role: Annotated[
        str,
        Option(
            "--role", metavar="ROLE", help="analyst reads everything; editor also imports and removes; none revokes."
        ),
    ],
    ask_password: Annotated[
        bool, Option("--ask-password", help=f"Prompt for the user's password. Else {PASSWORD_VARIABLE}, if set.")
    ] = False,
) -> None:
    """Give a user of the PostgreSQL database a role. The database enforces it."""
    from catalogue.admin.lifecycle import require_current
    from catalogue.admin.roles import grant as give_role
    from catalogue.admin.roles import require_owner

    target = database(ctx)
    if target.path is not None:
        raise CatalogueError("Roles need PostgreSQL. A SQLite catalogue is guarded by its file's permissions.")
    password = os.environ.get(PASSWORD_VARIABLE)
    if ask_password:
        password = typer.prompt(f"Password for {user}", hide_input=True, confirmation_prompt=True, err=True)
    with target.writing() as connection:
        require_owner(connection)
        require_current(target, connection)
        granted = give_role(connection, user, role, password)
    note(f"{user} now has the role {role}.", *granted.notes)
    if granted.created and password is None:
        note("The user is new and has no password. To set one, repeat this with --ask-password.")


@db.command()
def backup(
    ctx: Context, file: Annotated[Path, Argument(metavar="FILE", help="The backup to write.")], replace: Replace = False
) -> None:
    """Write a consistent snapshot of the whole catalogue, which either engine can restore."""
    from catalogue.admin.backup import back_up
    from catalogue.admin.lifecycle import require_current

    source = database(ctx)
    if source.path is not None and not source.path.exists():
        raise CatalogueError(f"There is no catalogue at {source}.")
    with source.reading() as connection:
        require_current(source, connection)
    note(f"Wrote {sum(table.rows for table in back_up(source, file, replace=replace).tables):,} rows to {file}.")


@db.command()
def restore(
    ctx: Context, file: Annotated[Path, Argument(metavar="FILE", help="The backup to read.")], replace: Replace = False
) -> None:
    """Check a backup, then make the database hold the data that it holds, in one transaction. The history is kept."""
    from catalogue.admin.lifecycle import make_ready
    from catalogue.admin.restoring import restore as load

    target = database(ctx)
    manifest, notes = load(target, file, replace=replace)
    note(
        f"Restored {sum(table.rows for table in manifest.tables):,} rows, as of {manifest.created}.",
        *notes,
        *make_ready(target),
    )


_ROWS_MEASURED = 1000


def sql(
    ctx: Context,
    query: Annotated[str, options.Option(help="One statement that returns rows.", metavar="QUERY", positional=True)],
    timeout: Annotated[
        float, options.Number(help="Stop the query after this long.", limits=(0.001, 86_400), metavar="SECONDS")
    ] = 30,
) -> None:
    """Run a query on a connection that cannot write, and print the rows as they arrive."""
    from catalogue.admin.lifecycle import make_ready
    from catalogue.store.readonly import run_query

    source = database(ctx)
    note(*make_ready(source))
    with run_query(source, query, timeout) as (names, rows):
        first = list(islice(rows, _ROWS_MEASURED))
        if ctx.obj.format is not Format.table:
            write(ctx, names, chain(first, rows))
            return
        if ctx.obj.units is not Units.metric:
            note("--units is not used: a query's columns are as it gives them.")
        worded = [any(isinstance(row[place], str) for row in first) for place in range(len(names))]
        lines = (list(map(_cell, row)) for row in chain([names], first, rows))
        print_aligned(lines, worded, _ROWS_MEASURED)


def _cell(value: Any) -> str:
    """Nothing is known of a query's columns, so each number is rounded by itself."""
    if isinstance(value, float):
        return f"{value:z.0f}" if 1e4 <= abs(value) < 1e5 else f"{value:z.5g}"
    return for_people("", value)


def serve(
    ctx: Context,
    host: Annotated[
        str, options.Option(help="Address to listen on. There is no login: use your proxy's.", metavar="H")
    ] = "127.0.0.1",
    port: Annotated[int, options.Number(help="Port to listen on.", limits=(0, 65535), whole=True)] = 8000,
) -> None:
    """Serve the catalogue read-only, as pages for people and as JSON for programs."""
    try:
        import uvicorn

        from catalogue.web.app import HEADERS, create_app
    except ModuleNotFoundError as error:
        raise CatalogueError(f'Serving needs {error.name}. In the clone, run: pip install ".[web]"') from error
    try:
        catalogue(ctx).close()
    except DatabaseError as error:
        note(message_of(error), "Requests get 503 until the database answers.")
    # A look-up's process spares itself collections; one that runs for months needs them.
    gc.freeze()
    gc.set_threshold(10_000)
    uvicorn.run(create_app(ctx.obj.url), host=host, port=port, headers=HEADERS, server_header=False, access_log=False)
