"""Sections 1 and 2 of the procedure: a case with its wake along the radius and its diameter settled."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from catalogue.errors import CatalogueError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design.equations_1956 import disc_mean
from catalogue.hydro.outline import kinks
from catalogue.hydro.solver.lifting_surface import Constants
from catalogue.query.design.case import DIAMETERS, Case, Faired, Propeller, Readings, Ship, Strength, X
from catalogue.query.design.chart_readings import check_kinks
from catalogue.query.design.paper_tables import PaperTables
from catalogue.table import Table

_BEHIND_A_HULL = 0.95
"""The best diameter behind a hull over that in open water (section 2)."""
_WAKE_NOTED, _WAKE_REFUSED = 0.015, 0.04
_WAKE_KINK = (0.04, 0.08)
_WAKE_LEEWAY = np.where(X < 0.35, 2.5, 1.0)
"""Behind a shaft or a boss, the wake can fall steeply from the hub."""
_WAKE_ROUNDING = 0.005
_STILL_WATER = 0.9


class BestSize(NamedTuple):
    """The best diameter in open water, in m, and whether that propeller is at an end of the series' pitches."""

    series: str
    diameter: float
    at_an_end: bool


class Series(Protocol):
    """What a design asks of the series. A selection answers it, and that lies outside this folder."""

    def best_size(self, ship: Ship, blades: int) -> BestSize:
        """In the widest published series."""

    def best(self, ship: Ship, blades: int, diameter: float) -> Table | None:
        """The best propeller of each series with Keller's area, best first; None if there is none."""


@dataclass(frozen=True)
class Start:
    """All that the steps work from. `notes` say what was chosen for the case, and what is doubtful in it."""

    ship: Ship
    propeller: Propeller
    strength: Strength
    readings: Readings
    faired: Faired
    paper: PaperTables
    constants: Constants
    wake: Array
    diameter: float
    notes: tuple[str, ...]


def start_of(case: Case, paper: PaperTables, constants: Constants, series: Series) -> Start:
    wake, on_wake = _wake(case.ship, paper)
    diameter, on_diameter = _diameter(case.ship, case.propeller, series)
    notes = (*on_wake, *on_diameter)
    return Start(**dict(case), paper=paper, constants=constants, wake=wake, diameter=diameter, notes=notes)


def _wake(ship: Ship, paper: PaperTables) -> tuple[Array, list[str]]:
    if ship.wake_by_radius is None:
        return np.full(len(X), ship.wake), []
    if ship.wake_by_radius == "typical":
        wake = ship.wake * paper.typical_wake
        if wake.max() >= _STILL_WATER:
            raise OutOfRangeError(
                f"With ship.wake {ship.wake:g}, the typical wake would be {wake.max():.2f} at the root, where it must "
                f"stay below {_STILL_WATER}. Give her own ship.wake_by_radius."
            )
        return wake, ["The wake along the radius is that of the paper's single-screw tanker, scaled to ship.wake."]
    wake = np.array(ship.wake_by_radius)
    on_kinks, mean = (
        check_kinks("ship.wake_by_radius", wake, kinks(X, wake) / _WAKE_LEEWAY, _WAKE_KINK),
        disc_mean(X, wake),
    )
    differ = f"ship.wake is {ship.wake:g}, but ship.wake_by_radius has a mean of {mean:.3f} over the disc."
    is_among = wake.min() - _WAKE_ROUNDING <= ship.wake <= wake.max() + _WAKE_ROUNDING
    if abs(mean - ship.wake) > _WAKE_REFUSED or not is_among:
        raise CatalogueError(
            f"{differ} The list runs from 0.2R outwards. If it is a nominal wake, scale it to the effective one."
        )
    return wake, on_kinks + [differ] * (abs(mean - ship.wake) > _WAKE_NOTED)


def _diameter(ship: Ship, propeller: Propeller, series: Series) -> tuple[float, list[str]]:
    if propeller.diameter:
        return propeller.diameter, []
    best = series.best_size(ship, propeller.blades)
    reduced = _BEHIND_A_HULL * best.diameter
    diameter = min(reduced, propeller.max_diameter or np.inf)
    chosen = (
        f"The best diameter in {best.series} is {best.diameter:.3f} m, "
        f"and the paper takes {1 - _BEHIND_A_HULL:.0%} less behind a hull: {reduced:.3f} m."
    ) + f" propeller.max_diameter holds it to {diameter:g} m." * (diameter < reduced)
    if not DIAMETERS[0] <= diameter <= DIAMETERS[1]:
        raise OutOfRangeError(f"{chosen} A design is for {DIAMETERS[0]:g} to {DIAMETERS[1]:g} m.")
    if diameter > 2 * ship.depth:
        raise OutOfRangeError(
            f"{chosen} At ship.depth {ship.depth:g} m it breaks the surface. "
            f"Give propeller.max_diameter as {2 * ship.depth:g} m or less."
        )
    at_an_end = " The series' best is at an end of its pitches, so another rpm would suit better."
    return diameter, [chosen + at_an_end * (best.at_an_end and diameter == reduced)]
