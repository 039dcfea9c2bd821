"""What `nearest` is asked, and what it says of each hit. The formulas take one request, or arrays of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import hypot
from types import SimpleNamespace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.conventions import Conventions
from catalogue.lookup.proximity import AREA_STEP, BLADE_STEP, FINENESS, PITCH_FACTORS, PITCH_STEP, Scope
from catalogue.lookup.request import NO_FILTERS, Filters
from catalogue.particulars import Bases
from catalogue.store.names import name_in_range

NEAR = 1.0

COLUMNS = (
    *("name", "series", "blades", "area_ratio", "pitch_ratio", "distance", "basis"),
    *("blades_difference", "area_difference", "pitch_difference", "near"),
    *("pitch_ratio_min", "pitch_ratio_max", "pitch_basis", "area_basis", "diameter_m"),
)


@dataclass(frozen=True, kw_only=True)
class Search:
    """Blades, area and pitch are three numbers, or for a fleet three arrays of one shape."""

    blades: Any = 0
    area: Any = 0.0
    pitch: Any = 0.0
    bases: Bases
    series: str | None
    most: int
    ducted: bool
    without: int | None = None
    seeded_only: bool = False
    filters: Filters = NO_FILTERS
    ranges: Sequence[Any] = ()
    conditions: Mapping[str, str] = field(default_factory=dict)

    def scope(self, connection: Connection) -> Scope:
        return Scope(
            connection.dialect.name,
            self.bases,
            in_series=self.series is not None,
            without_one=self.without is not None,
            seeded_only=self.seeded_only,
            sized=self.filters.by_size,
            conditions=len(self.conditions) // 2,
        )

    def parameters(self) -> dict[str, Any]:
        """The parameters that a statement of its scope takes."""
        parameters: dict[str, Any] = {"series": self.series, "without": self.without, "ducted": self.ducted}
        if self.filters.by_size:
            parameters["least_diameter"], parameters["greatest_diameter"] = self.filters.diameters()
        return {**parameters, **self.conditions}


def described(offer: Any, search: Search) -> dict[str, Any]:
    """The columns of the answer, from those that `closest_first` gives."""
    blades, area, pitch = offer.blades - search.blades, offer.area - search.area, offer.pitch - search.pitch
    distance = _length(blades / BLADE_STEP, area / AREA_STEP, pitch / PITCH_STEP)
    return {
        "name": offer.name,
        "series": offer.series,
        "blades": offer.blades,
        "area_ratio": offer.area,
        "pitch_ratio": offer.pitch,
        "distance": distance,
        "basis": offer.basis,
        "blades_difference": blades,
        "area_difference": area,
        "pitch_difference": pitch,
        "near": distance <= NEAR + 1e-9,
        "pitch_ratio_min": offer.pitch_ratio_min * offer.factor,
        "pitch_ratio_max": offer.pitch_ratio_max * offer.factor,
        "pitch_basis": offer.pitch_basis,
        "area_basis": offer.area_basis,
        "diameter_m": offer.diameter_m,
    }


def rank(hit: Mapping[str, Any]) -> tuple[Any, ...]:
    """The keys of a stable sort that merges the members of ranges with the listed hits, which follow them in a tie."""
    squared = FINENESS * (hit["distance"] * hit["distance"])
    closeness = np.rint(squared) if isinstance(squared, np.ndarray) else round(squared)
    return closeness, hit["pitch_ratio_max"] > hit["pitch_ratio_min"], hit["series"]


def nearest_in_range(row: Any, search: Search) -> Any:
    """The nearest member of a range of areas and pitches, with the columns that `closest_first` gives."""
    bases = search.bases
    own = Conventions(row.pitch_basis, row.area_basis, row.expanded_area_linear, row.expanded_area_quadratic)
    nominal_area = _held(own.nominal_area(np.asarray(search.area), bases.area), row.area_ratio, row.area_ratio_max)
    area = own.expanded_area(nominal_area) if bases.area == "expanded" else nominal_area
    known_factor = getattr(row, PITCH_FACTORS.get(bases.pitch, ""), None)
    factor = known_factor or 1.0
    pitch = _held(search.pitch, row.pitch_ratio_min * factor, row.pitch_ratio_max * factor)
    if isinstance(search.area, np.ndarray):
        areas, which = np.unique(nominal_area, return_inverse=True)
        names = np.array([name_in_range(row.name, each) for each in areas.tolist()], dtype=object)
        member = {"name": names[which].reshape(area.shape), "area": area, "pitch": pitch}
    else:
        member = {"name": name_in_range(row.name, float(nominal_area)), "area": float(area), "pitch": float(pitch)}
    converted = {
        "factor": factor,
        "pitch_basis": row.pitch_basis if known_factor is None else bases.pitch,
        "area_basis": row.area_basis if bases.area == "nominal" else bases.area,
    }
    return SimpleNamespace(**row._asdict() | member | converted)


def _held(value: Any, low: float, high: float) -> Any:
    return np.minimum(np.maximum(value, low), high)


def _length(*steps: Any) -> Any:
    """By Python's `hypot` for arrays too, since numpy's differs from it in the last bit."""
    if not isinstance(steps[0], np.ndarray):
        return hypot(*steps)
    lengths = map(hypot, *(step.ravel().tolist() for step in steps))
    return np.fromiter(lengths, float, steps[0].size).reshape(steps[0].shape)
