"""The tables of Lindgren & Johnsson (1956) that hold for any ship, as the catalogue stores them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy import Connection

from catalogue.hydro.arrays import Array
from catalogue.query.design.case import RADII, Propeller
from catalogue.store.database import rows

SOURCE = "sspa-1956"
_CELLS = "SELECT reference, quantity, row_label, value FROM reference_value WHERE source = :key"


@dataclass(frozen=True)
class PaperTables:
    """By radius: k2, the share of the chord ahead of the generator line, and the typical wake over its mean.

    The rest are the forms of a propeller's sections, from Table 10.
    """

    k2: Array
    forward: Array
    typical_wake: Array
    stations: Array
    thickness_form: Array
    camber_form: Array
    nose_radius: float

    @classmethod
    def stored(cls, connection: Connection, propeller: Propeller) -> Self:
        columns: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for table, quantity, label, value in rows(connection, _CELLS, key=SOURCE):
            columns[table, quantity][label] = value

        def by_radius(table: str, quantity: str) -> Array:
            return np.array([columns[table, quantity][f"{x:g}"] for x in RADII])

        # The third column of Table 1 is (1 − w)/(1 − wr), which gives back the example's mean wake w.
        wake = by_radius("Table 1", "wake")
        mean_wake = 1 - np.mean(by_radius("Table 1", "wake_ratio") * (1 - wake))
        thickness, camber = columns["Table 10", propeller.thickness_form], columns["Table 10", propeller.mean_line]
        nose_radius = thickness.pop("nose radius")
        stations = sorted(thickness, key=float)
        return cls(
            k2=by_radius("Table 8", "k2"),
            forward=by_radius("Table 9", "forward_percent") / 100,
            typical_wake=wake / mean_wake,
            stations=np.array(stations, dtype=float),
            thickness_form=np.array([thickness[station] for station in stations]),
            camber_form=np.array([camber.get(station, 0.0) for station in stations]),
            nose_radius=nose_radius,
        )
