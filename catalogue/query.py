"""Opens what was pickled under a release that had a package of this name. A pickle names a class by its module."""

import sys
from types import ModuleType

import catalogue

_MODULES = """curve duty limits table particulars curves curves.tabulation design design.case lookup lookup.compare
lookup.overlay lookup.trial ship ship.duty ship.engine ship.hull ship.operate ship.question ship.selection
ship.selection.limits"""
_ANSWERS = ("Answered", "Comparison", "Operation")


class _Dropped:
    """Stands in for what an answer kept for its plot and its sheet. The answer keeps its columns and notes."""


class _Released(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        if name in catalogue.__all__:
            return getattr(catalogue, name)
        if self.__name__.endswith(".design.case"):
            from catalogue.design import case

            return getattr(case, name)
        return catalogue.Table if name in _ANSWERS else float if name == "Typed" else _Dropped


for _name in _MODULES.split():
    sys.modules[f"{__name__}.{_name}"] = _Released(f"{__name__}.{_name}")
