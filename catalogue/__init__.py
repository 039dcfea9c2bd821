"""A catalogue of ship-propeller series in which every number says where it came from and how far to trust it.

What this module exports is the public API, and is kept from release to release. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from catalogue.errors import CatalogueError, DatabaseError, InputError, NotFoundError, OutOfDateError, OutOfRangeError

if TYPE_CHECKING:
    from catalogue.api import Catalogue
    from catalogue.archive.trial import Trial
    from catalogue.curves.tabulation import Curve
    from catalogue.particulars import Particulars
    from catalogue.selection.request import Limits
    from catalogue.ship.request import Drive, Duty
    from catalogue.simulation.model import Loads, Model
    from catalogue.table import Design, Table

__all__ = [
    "Catalogue",
    "CatalogueError",
    "Curve",
    "DatabaseError",
    "Design",
    "Drive",
    "Duty",
    "InputError",
    "Limits",
    "Loads",
    "Model",
    "NotFoundError",
    "OutOfDateError",
    "OutOfRangeError",
    "Particulars",
    "Table",
    "Trial",
]

_HOMES = {
    "Catalogue": "api",
    "Curve": "curves.tabulation",
    "Design": "table",
    "Drive": "ship.request",
    "Duty": "ship.request",
    "Limits": "selection.request",
    "Loads": "simulation.model",
    "Model": "simulation.model",
    "Particulars": "particulars",
    "Table": "table",
    "Trial": "archive.trial",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Each loads on first use, so that a command pays only for what it needs.
        if name not in _HOMES:
            raise AttributeError(f"module 'catalogue' has no attribute {name!r}")
        return getattr(import_module(f"catalogue.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
