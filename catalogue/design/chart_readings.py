"""The values that a case reads from charts and curves, held against the computed ones or their own neighbours."""

import numpy as np

from catalogue.design.case import Readings, X
from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array

_NOTED_AND_REFUSED = {
    "ideal_efficiency": (0.04, 0.12),
    "kappa": (0.03, 0.10),
    "thickness_ratio": (0.05, 0.15),
    "effective_camber": (0.10, 0.30),
    "k1": (0.12, 0.25),
}
"""The paper's own readings pass without a note. Its charts and the program's sections are not quite alike."""
_K1_LEEWAY = np.where(X > 0.85, 2.5, 1.0)
"""Near the tip the chart and the lattice differ by this many times as much as further in."""


def given(readings: Readings, name: str) -> Array:
    """At each radius, with NaN where the case reads nothing."""
    values = np.array([0, *(getattr(readings, name) or [0] * (len(X) - 1))], dtype=float)
    return np.where(values > 0, values, np.nan)


def read_or(read: Array, computed: Array) -> Array:
    return np.where(np.isnan(read), computed, read)


def origin(readings: Readings, name: str) -> str:
    values = np.atleast_1d(getattr(readings, name) or 0)
    return "given" if values.all() else "partly given" if values.any() else "computed"


def check_along(name: str, read: Array, computed: Array) -> list[str]:
    """Refuse a list of readings that lies far from the computed values, and return a note on one that is doubtful."""
    if np.isnan(read).all():
        return []
    difference = np.abs(read / computed - 1) / (_K1_LEEWAY if name == "k1" else 1.0)
    worst = np.nanargmax(difference)
    words = (
        f"readings.{name} gives {read[worst]:.3g} at {X[worst]}R, where the program finds {computed[worst]:.3g} "
        f"({read[worst] / computed[worst] - 1:+.0%})."
    )
    return check(name, difference[worst], words)


def check_kinks(key: str, values: Array, kinks: Array, noted_and_refused: tuple[float, float]) -> list[str]:
    """A slip in one value of a list shows as a kink there, or beside it at an end."""
    worst = int(kinks.argmax())
    around = ", ".join(f"{value:g}" for value in values[max(worst - 1, 0) : worst + 2])
    words = f"{key} has a kink at {X[worst]}R: {around}."
    if kinks[worst] > noted_and_refused[1]:
        raise CatalogueError(f"{words} The blade would have it too. Check these values, and fair them.")
    return [words] * bool(kinks[worst] > noted_and_refused[0])


def check(name: str, difference: float, words: str) -> list[str]:
    noted, refused = _NOTED_AND_REFUSED[name]
    if difference > refused:
        raise CatalogueError(f"{words} Read the chart again, or leave the reading out to have it computed.")
    return [words] * bool(difference > noted)
