"""A design beside the best propeller of each series for its duty, and notes where they differ beyond reason."""

from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from catalogue.query.curves import conventions
from catalogue.store.derived import Record
from catalogue.store.names import find_propeller
from catalogue.store.own.propellers import sections_of
from catalogue.table import Table, tabulate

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
    """The thickness at 0.2R of the series' nearest model, at this diameter."""
    name = row["nearest_model"]
    sections = sections_of(connection, find_propeller(connection, name).id) if name else []
    known = [(each["r_over_r"], each["thickness_over_d"]) for each in sections if each["thickness_over_d"]]
    has_a_root = known and known[0][0] <= 0.25
    return {"root_thickness_m": row["diameter_m"] * float(np.interp(0.2, *np.array(known).T)) if has_a_root else None}


def _differences(own: Record, rivals: list[Record]) -> list[str]:
    """Against the best. For the root, that is the best whose thickness is known."""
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
