"""Sections 1 and 2 of the procedure: a case with its wake along the radius and its diameter settled."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from catalogue.errors import CatalogueError, OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design.equations_1956 import disc_mean
from catalogue.hydro.solver.lifting_surface import Constants
from catalogue.query.design.case import DIAMETERS, Case, Faired, Propeller, Readings, Ship, Strength, X
from catalogue.query.design.paper_tables import PaperTables
from catalogue.table import Table

_BEHIND_A_HULL = 0.95
"""The best diameter behind a hull over that in open water (section 2)."""
_WAKE_NOTED, _WAKE_REFUSED = 0.015, 0.04
_WAKE_ROUNDING = 0.005
_STILL_WATER = 0.9


class Series(Protocol):
    """What a design asks of the series. A selection answers it, and that lies outside this folder."""

    def reference(self, ship: Ship, blades: int) -> Table | None:
        """The best propeller of the widest published series at a free diameter, if one has Keller's area."""

    def best(self, ship: Ship, blades: int, diameter: float) -> Table | None:
        """Likewise at this diameter, for each series and best first."""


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
    mean = disc_mean(X, wake)
    differ = f"ship.wake is {ship.wake:g}, but ship.wake_by_radius has a mean of {mean:.3f} over the disc."
    is_among = wake.min() - _WAKE_ROUNDING <= ship.wake <= wake.max() + _WAKE_ROUNDING
    if abs(mean - ship.wake) > _WAKE_REFUSED or not is_among:
        raise CatalogueError(
            f"{differ} The list runs from 0.2R outwards. If it is a nominal wake, scale it to the effective one."
        )
    return wake, [differ] * (abs(mean - ship.wake) > _WAKE_NOTED)


def _diameter(ship: Ship, propeller: Propeller, series: Series) -> tuple[float, list[str]]:
    if propeller.diameter:
        return propeller.diameter, []
    if (found := series.reference(ship, propeller.blades)) is None:
        raise OutOfRangeError(
            f"No diameter can be chosen: the series has no propeller of {propeller.blades} blades that carries this "
            f"load at {ship.rpm:g} rpm with Keller's area. Check the load and the rpm, or give propeller.diameter."
        )
    (best,) = found
    reduced = _BEHIND_A_HULL * best["diameter_m"]
    diameter = min(reduced, propeller.max_diameter or np.inf)
    chosen = (
        f"The best diameter in {best['series']} is {best['diameter_m']:.3f} m, "
        f"and the paper takes {1 - _BEHIND_A_HULL:.0%} less behind a hull: {reduced:.3f} m."
    )
    if not DIAMETERS[0] <= diameter <= DIAMETERS[1]:
        raise OutOfRangeError(f"{chosen} A design is for {DIAMETERS[0]:g} to {DIAMETERS[1]:g} m.")
    if diameter > 2 * ship.depth:
        raise OutOfRangeError(
            f"{chosen} At ship.depth {ship.depth:g} m it breaks the surface. Give propeller.max_diameter."
        )
    notes = [chosen + f" propeller.max_diameter holds it to {diameter:g} m." * (diameter < reduced)]
    if "pitch" in (best["edge"] or "") and diameter == reduced:
        notes.append(f"That propeller is at the edge of its series ({best['edge']}), so another rpm would suit better.")
    return diameter, notes
