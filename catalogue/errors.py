"""The ways the catalogue says no. Each message names the cause and, where there is one, the way on."""

from collections.abc import Iterator
from contextlib import contextmanager

from catalogue.messages import Message, without


class CatalogueError(Exception):
    """A refusal. The command line prints the message and exits with 1."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """Name the parameters that the message mentions."""
        return message_of(self).parameters


class InputError(CatalogueError, ValueError):
    """A call that makes no sense whatever the catalogue holds. The command line exits with 2."""


class NotFoundError(CatalogueError, LookupError):
    """No propeller, series or curve goes by that name."""


class OutOfRangeError(CatalogueError):
    """The request lies outside what the data cover."""


class OutOfDateError(CatalogueError):
    """The curve that would answer was changed in plain SQL, or what it rests on was."""


class DatabaseError(CatalogueError):
    """The database cannot be reached, read or changed."""


def message_of(error: Exception) -> Message:
    """Unlike `str(error)`, this can still be spelt for any front end."""
    return Message(error.args[0] if error.args and isinstance(error.args[0], Message) else str(error))


@contextmanager
def lacking(*names: str) -> Iterator[None]:
    """Take the hints that need one of these parameters out of a refusal by shared code, for a call that lacks them."""
    try:
        yield
    except CatalogueError as error:
        if set(names) & set(error.parameters):
            error.args = (Message(without(names, message_of(error))),)
        raise
