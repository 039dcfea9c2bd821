"""Selections for a design's duty. The rooms of the ship and of the design do not use each other, and meet here."""

from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection

from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.criteria import KELLER_MARGINS, keller_area_ratio
from catalogue.hydro.water import WATERS, Water
from catalogue.query.curves.family import families
from catalogue.query.design.case import Ship
from catalogue.query.design.starting_point import BestSize
from catalogue.query.ship.duty import SMALLEST_SHIP_PROPELLER, Demand, Duty
from catalogue.query.ship.hull import Hull
from catalogue.query.ship.selection.limits import Limits
from catalogue.query.ship.selection.select import select
from catalogue.store.regressions import widest_publication
from catalogue.table import Table

_PITCHES, _AREA_PASSES = 46, 6
_SHARPNESS = 600
"""A propeller that is 0.1 % less efficient than the best counts about half as much."""


@dataclass(frozen=True)
class SeriesSearch:
    """It answers `starting_point.Series`."""

    connection: Connection

    def best_size(self, ship: Ship, blades: int) -> BestSize:
        """As tested, like the design charts that the paper reads, and with the tested area nearest to Keller's.

        The efficiency can have two peaks along the pitch, and the higher one would jump from one to the other. So
        the diameter is a mean over the pitches, weighted steeply towards the best.
        """
        publication = widest_publication(self.connection)
        (family,) = families(self.connection, publication.series, blades)
        family = replace(family, regressions=[publication])
        tested, (low, high) = family.conventions, family.area_range
        areas = tested.tested_area_min or low, tested.tested_area_max or high
        demand = Demand.of(_duty(ship)[0], Hull.of())
        pitch, area = np.linspace(*family.pitch_range, _PITCHES), np.full(_PITCHES, areas[0])
        for _ in range(_AREA_PASSES):
            curves = family.answer(area, pitch).curves
            point = demand.point_on(curves, curves.j_end)
            head = float(ship.head()) * point.density / ship.density
            keller = keller_area_ratio(point.thrust, point.diameter, blades, head, KELLER_MARGINS[ship.screws])
            area = np.clip(np.nan_to_num(keller), *areas)
        merit = np.nan_to_num(demand.merit(point))
        if merit.max() <= 0:
            raise OutOfRangeError("No diameter can be chosen for so light a load. Give propeller.diameter.")
        weights = (np.maximum(merit, 0) / merit.max()) ** _SHARPNESS
        diameter = float(np.average(np.nan_to_num(point.diameter), weights=weights))
        return BestSize(family.series, diameter, at_an_end=int(merit.argmax()) in (0, _PITCHES - 1))

    def best(self, ship: Ship, blades: int, diameter: float) -> Table | None:
        """At a ship's scale, like the design, unless it is as small as a model."""
        duty, denser = _duty(ship)
        duty = replace(duty, diameter_m=diameter, scale="ittc" if diameter >= SMALLEST_SHIP_PROPELLER else "model")
        limits = Limits(screws=ship.screws)
        try:
            found = select(
                self.connection,
                duty,
                limits,
                Hull.of(),
                [],
                series=None,
                blades=blades,
                area_ratio=None,
                area_basis="nominal",
            )
        except (InputError, OutOfRangeError):
            return None
        return Table({**found.columns, **{name: denser * found[name] for name in ("thrust_kn", "power_kw")}})


def _duty(ship: Ship) -> tuple[Duty, float]:
    """A duty knows two waters and a case has any density. So the load is divided by their ratio, which is returned."""
    densities = {water: Water.at(water, Duty().temperature_c).density for water in WATERS}
    water = min(densities, key=lambda name: abs(densities[name] - ship.density))
    denser = ship.density / densities[water]
    load = ship.load / denser / 1e3
    thrust, power = (None, load) if ship.from_power else (load, None)
    duty = Duty(
        speed_m_s=ship.advance_speed, thrust_kn=thrust, power_kw=power, rpm=ship.rpm, depth_m=ship.depth, water=water
    )
    return duty, denser
