"""The ways the catalogue says no. Each message names the cause and, where there is one, the way on."""


class CatalogueError(Exception):
    """A refusal. The command line prints the message and exits with 1."""


class InputError(CatalogueError, ValueError):
    """A call that makes no sense whatever the catalogue holds. The command line exits with 2."""


class NotFoundError(CatalogueError, LookupError):
    """No propeller, series or curve goes by that name."""


class OutOfRangeError(CatalogueError):
    """The request lies outside what the data cover."""


class DatabaseError(CatalogueError):
    """The database cannot be reached, read or changed."""
