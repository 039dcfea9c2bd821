"""Forgetting the oldest changes. Only the oldest, since an undo must know all that came after its change."""

from datetime import date

from sqlalchemy import Connection

from catalogue.errors import InputError
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.history import journal
from catalogue.store.history.recording import Change, newest, recorded


def purge(connection: Connection, before: str) -> int:
    """Before a change's number or a day. The purge is itself a change, so no number comes twice. Returns how many."""
    first_kept = _first_kept(connection, before.strip())
    ((count,),) = rows(connection, "SELECT count(*) FROM propcat_change WHERE change < :kept", kept=first_kept)
    if count:
        change = Change("purge", f"{count} changes before change {first_kept}", reversible=False)
        with recorded(connection, change, even_if_empty=True):
            for table in journal.KEPT:
                connection.execute(table.delete().where(table.c.change < first_kept))
    return int(count)


def _first_kept(connection: Connection, before: str) -> int:
    following = newest(connection) + 1
    if before.isascii() and before.isdecimal():
        # 20270131 is a date without its dashes, and must not be taken for a change beyond all others.
        if len(before) > 10 or int(before) > following:
            raise InputError(
                f"There is no change {before:.20}; the latest is {following - 1}. Write a day as 2027-01-31."
            )
        return int(before)
    try:
        day = date.fromisoformat(before)
    except ValueError:
        raise InputError(
            say("`before` takes a change's number or a day such as 2027-01-31, not {!r:.40}.", before)
        ) from None
    ((first,),) = rows(connection, "SELECT min(change) FROM propcat_change WHERE made_at >= :day", day=day.isoformat())
    return int(first or following)
