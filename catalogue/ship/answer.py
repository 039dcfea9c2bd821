"""An answer of `select`, `operate` or `cavitation`, which lists its inputs and keeps its request for its sheet."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalogue.options import Option, Request, Unstated, options_of
from catalogue.table import Table
from catalogue.units import KNOT


@dataclass(frozen=True, eq=False)
class Answered(Table):
    request: Request = field(kw_only=True, repr=False)


def with_inputs(table: Table, request: Request) -> dict[str, NDArray[Any]]:
    """Return the table's columns, followed by one for each input of the request."""
    shape = next(iter(table.columns.values())).shape
    options = sorted((option for option in options_of(type(request)) if option.in_answer), key=lambda o: o.release)
    inputs = {f"input_{option.name}": np.broadcast_to(_column(option, request, table), shape) for option in options}
    return {**table.columns, **inputs}


def _column(option: Option, request: Any, table: Table) -> NDArray[Any]:
    value = option.value_in(request)
    if option.name == "resistance" and request.hull.table is not None:
        knots = request.hull.table.speeds / KNOT
        value = f"{knots.size} speeds, {knots[0]:.4g} to {knots[-1]:.4g} kn"
    elif option.name == "gear_ratio" and value is not None:
        value = " ".join(f"{ratio:.12g}" for ratio in np.ravel(value))
    elif np.size(value) > 1:
        # A range has given each row a value of its own, and a value with no answer may have no row.
        return table[option.name]
    if value is None or isinstance(value, Unstated):
        return np.array(None, dtype=object)
    return np.array(value, dtype=object) if isinstance(value, str) else np.array(np.ravel(value)[0].item())
