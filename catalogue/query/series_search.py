"""Selections for a design's duty. The rooms of the ship and of the design do not use each other, and meet here."""

from dataclasses import dataclass

from sqlalchemy import Connection

from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.water import WATERS, Water
from catalogue.query.design.case import Ship
from catalogue.query.ship.duty import SMALLEST_SHIP_PROPELLER, Duty
from catalogue.query.ship.hull import Hull
from catalogue.query.ship.selection.limits import Limits
from catalogue.query.ship.selection.select import select
from catalogue.store.regressions import widest_publication
from catalogue.table import Table


@dataclass(frozen=True)
class SeriesSearch:
    """It answers `starting_point.Series`."""

    connection: Connection

    def reference(self, ship: Ship, blades: int) -> Table | None:
        """As tested, like the design charts that the paper reads."""
        return self._select(ship, blades, series=widest_publication(self.connection).series)

    def best(self, ship: Ship, blades: int, diameter: float) -> Table | None:
        """At a ship's scale, like the design, unless it is as small as a model."""
        scale = "ittc" if diameter >= SMALLEST_SHIP_PROPELLER else "model"
        return self._select(ship, blades, diameter=diameter, scale=scale)

    def _select(
        self, ship: Ship, blades: int, *, series: str | None = None, diameter: float | None = None, scale: str = "model"
    ) -> Table | None:
        # A selection knows two waters and a case has any density, so loads go there and back in proportion to it.
        densities = {water: Water.at(water, Duty().temperature_c).density for water in WATERS}
        water = min(densities, key=lambda name: abs(densities[name] - ship.density))
        denser = ship.density / densities[water]
        load = ship.load / denser / 1e3
        duty = Duty(
            speed_m_s=ship.advance_speed,
            thrust_kn=None if ship.from_power else load,
            power_kw=load if ship.from_power else None,
            rpm=ship.rpm,
            diameter_m=diameter,
            depth_m=ship.depth,
            water=water,
            scale=scale,
        )
        limits = Limits(screws=ship.screws)
        try:
            found = select(
                self.connection,
                duty,
                limits,
                Hull.of(),
                [],
                series=series,
                blades=blades,
                area_ratio=None,
                area_basis="nominal",
            )
        except (InputError, OutOfRangeError):
            return None
        return Table({**found.columns, **{name: denser * found[name] for name in ("thrust_kn", "power_kw")}})
