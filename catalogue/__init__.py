"""A catalogue of ship-propeller series in which every number says where it came from and how far to trust it.

What this module exports is the public API, and is kept from release to release. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from catalogue.errors import CatalogueError, DatabaseError, InputError, NotFoundError, OutOfRangeError

if TYPE_CHECKING:
    from catalogue.api import Catalogue, Curve, Design, Duty, Limits, Particulars, Table

__all__ = [
    "Catalogue",
    "CatalogueError",
    "Curve",
    "DatabaseError",
    "Design",
    "Duty",
    "InputError",
    "Limits",
    "NotFoundError",
    "OutOfRangeError",
    "Particulars",
    "Table",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # numpy and SQLAlchemy load on first use, so that the command line can tune the interpreter before they do.
        if name not in __all__:
            raise AttributeError(f"module 'catalogue' has no attribute {name!r}")
        return getattr(import_module("catalogue.api"), name)
