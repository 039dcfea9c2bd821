"""A user's own query."""

from itertools import chain, islice
from typing import Annotated, Any

import typer
from typer import Argument, Context, Option

from catalogue.cli.options import Format, Units, database
from catalogue.cli.output import note, print_aligned, write
from catalogue.columns import for_people

app = typer.Typer()

_ROWS_MEASURED = 1000


@app.command()
def sql(
    ctx: Context,
    query: Annotated[str, Argument(metavar="QUERY", help="One statement that returns rows.")],
    timeout: Annotated[float, Option(metavar="SECONDS", help="Stop the query after this long.")] = 30,
) -> None:
    """Run a query on a connection that cannot write, and print the rows as they arrive."""
    from catalogue.admin.lifecycle import make_ready
    from catalogue.checks import checked
    from catalogue.store.readonly import run_query

    seconds, source = checked("--timeout", timeout, (0.001, 86_400), "s").item(), database(ctx)
    note(*make_ready(source))
    with run_query(source, query, seconds) as (names, rows):
        first = list(islice(rows, _ROWS_MEASURED))
        if ctx.obj.format is not Format.table:
            write(ctx, names, chain(first, rows))
            return
        note("--units is not used: a query's columns are as it gives them." * (ctx.obj.units is not Units.metric))
        worded = [any(isinstance(row[place], str) for row in first) for place in range(len(names))]
        lines = (list(map(_cell, row)) for row in chain([names], first, rows))
        print_aligned(lines, worded, _ROWS_MEASURED)


def _cell(value: Any) -> str:
    """Nothing is known of a query's columns, so each number is rounded by itself."""
    if isinstance(value, float):
        return f"{value:z.0f}" if 1e4 <= abs(value) < 1e5 else f"{value:z.5g}"
    return for_people("", value)
