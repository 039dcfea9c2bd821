"""A design beside the best propeller of each series for its duty, and notes where they differ beyond reason."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.curves import conventions
from catalogue.curves.family import families
from catalogue.design.case import Ship
from catalogue.errors import InputError, OutOfRangeError
from catalogue.hydro.criteria import KELLER_MARGINS, keller_area_ratio
from catalogue.hydro.water import Water
from catalogue.selection.request import Limits, SelectRequest
from catalogue.selection.select import select
from catalogue.ship.demand import SMALLEST_SHIP_PROPELLER, Demand
from catalogue.ship.request import Duty
from catalogue.store.derived import Record
from catalogue.store.names import find_propeller, sections_of
from catalogue.store.regressions import widest_publication
from catalogue.table import Table, tabulate
from catalogue.vocabulary import WATERS

_PITCHES, _AREA_PASSES = 46, 6
_SHARPNESS = 600
"""A propeller that is 0.1 % less efficient than the best counts about half as much."""
COLUMNS = (
    *("series", "blades", "area_ratio", "pitch_ratio", "diameter_m", "thrust_kn", "power_kw", "eta"),
    *("eta_uncertainty", "root_thickness_m", "basis", "pitch_basis", "area_basis", "scaling", "nearest_model"),
)


class Likeness(NamedTuple):
    """Bounds on the design's value over the series propeller's, and what to say below and above them."""

    low: float
    high: float
    if_less: str
    if_more: str


_ONE_THICKNESS = "A series has one thickness for all loads; check the power and the material."
_PLAUSIBLE = {
    "power for its thrust": Likeness(0.9, 1.1, "Do not count on that gain.", "The series propeller may be the better."),
    "pitch": Likeness(
        0.88, 1.12, "Camber stands in for pitch here, so neither pitch suits the other blade.", "Check the wake."
    ),
    "area": Likeness(0.8, 1.4, "Check it for cavitation.", "Sections free of cavitation need more than Keller's area."),
    "root thickness": Likeness(0.6, 1.6, _ONE_THICKNESS, _ONE_THICKNESS),
}


class BestSize(NamedTuple):
    """The best diameter in open water, in m, and whether that propeller is at an end of the series' pitches."""

    series: str
    diameter: float
    at_an_end: bool


@dataclass(frozen=True)
class SeriesSearch:
    """What a design asks of the series."""

    connection: Connection

    def best_size(self, ship: Ship, blades: int) -> BestSize:
        """Find it in the widest published series, with the tested area nearest to Keller's.

        The series is taken as tested, like the design charts that the paper reads.
        The efficiency can have two peaks along the pitch, and the higher one would jump from one to the other. So
        the diameter is a mean over the pitches, weighted steeply towards the best.
        """
        publication = widest_publication(self.connection)
        (family,) = families(self.connection, publication.series, blades)
        family = replace(family, regressions=[publication])
        tested, (low, high) = family.conventions, family.area_range
        areas = tested.tested_area_min or low, tested.tested_area_max or high
        demand = Demand.from_duty(_duty(ship)[0])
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
        """Return the best propeller of each series with Keller's area, best first, or None if there is none.

        They are at a ship's scale, like the design, unless it is as small as a model.
        """
        duty, denser = _duty(ship)
        duty = replace(duty, diameter_m=diameter, scale="ittc" if diameter >= SMALLEST_SHIP_PROPELLER else "model")
        limits = Limits(screws=ship.screws)
        try:
            found = select(self.connection, SelectRequest(duty=duty, limits=limits, blades=blades))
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


def comparison(connection: Connection, own: Record, found: Table | None) -> Table:
    """The design's row comes first. Pitch is at 0.7R and area expanded, wherever a series' own can be converted."""
    own = dict.fromkeys(COLUMNS) | own | {"basis": "design", "pitch_basis": "0.7r", "area_basis": "expanded"}
    if found is None:
        none = f"No series propeller of {own['blades']} blades meets this duty with Keller's area, to compare with."
        return tabulate(COLUMNS, [own], [none])
    known = conventions.of_series(connection, None)
    rivals = [
        row | _on_the_designs_basis(row, known.get((row["series"], row["blades"]))) | _root(connection, row)
        for row in found
    ]
    return tabulate(COLUMNS, [own, *rivals], _differences(own, rivals))


def _on_the_designs_basis(row: Record, own: conventions.Conventions | None) -> Record:
    converted: Record = {}
    area, pitch = np.array(row["area_ratio"]), np.array(row["pitch_ratio"])
    if own and own.pitch_07_slope:
        converted |= {"pitch_ratio": own.pitch_at_07(pitch, area).item(), "pitch_basis": "0.7r"}
    if own and own.expanded_area_quadratic:
        converted |= {"area_ratio": own.expanded_area(area).item(), "area_basis": "expanded"}
    return converted


def _root(connection: Connection, row: Record) -> Record:
    """Return the thickness at 0.2R of the series' nearest model, at this diameter."""
    name = row["nearest_model"]
    sections = sections_of(connection, find_propeller(connection, name).id) if name else []
    known = [(each["r_over_r"], each["thickness_over_d"]) for each in sections if each["thickness_over_d"]]
    has_a_root = known and known[0][0] <= 0.25
    return {"root_thickness_m": row["diameter_m"] * float(np.interp(0.2, *np.array(known).T)) if has_a_root else None}


def _differences(own: Record, rivals: list[Record]) -> list[str]:
    """Hold the design against the best rival. For the root, that is the best whose thickness is known."""
    best = rivals[0]
    ratios = [
        ("power for its thrust", best, best["eta"] / own["eta"]),
        ("pitch", best, own["pitch_ratio"] / best["pitch_ratio"]),
        ("area", best, own["area_ratio"] / best["area_ratio"]),
    ]
    if rooted := next((rival for rival in rivals if rival["root_thickness_m"]), None):
        ratios.append(("root thickness", rooted, own["root_thickness_m"] / rooted["root_thickness_m"]))
    notes = []
    for what, rival, ratio in ratios:
        if not (like := _PLAUSIBLE[what]).low <= ratio <= like.high:
            more, why = ("more", like.if_more) if ratio > 1 else ("less", like.if_less)
            notes.append(f"The design has {abs(ratio - 1):.0%} {more} {what} than the best of {rival['series']}. {why}")
    return notes
