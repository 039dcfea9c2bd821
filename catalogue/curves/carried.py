"""A family's curves carried to particulars that it does not cover, along the trends of a published series."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from sqlalchemy import Connection

from catalogue.curves.family import Answer, Family
from catalogue.curves.scale import Scale
from catalogue.hydro import carrying
from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.carrying import UNSTATED_BAND, Drift
from catalogue.hydro.curve_set import EDGE, Curves
from catalogue.store.regressions import Regression, ducted_publication, method_constants, widest_publication

OPEN_BAND = (
    "The band was found on open propellers, and is not validated in a nozzle. Another nozzle may differ by more."
)


@dataclass(frozen=True)
class Trend:
    """How curves change with pitch and area, and how far that has been found to be off."""

    guide: Regression
    drift: Drift

    @classmethod
    def stored(cls, connection: Connection, blades: int, *, ducted: bool) -> Self:
        guide = ducted_publication(connection, blades) if ducted else widest_publication(connection)
        return cls(guide, Drift(**method_constants(connection, "carrying")))

    def guide_for(self, family: Family, area: Array, pitch: Array) -> tuple[Curves, Array]:
        """The guide's curves at a family's nominal ratios, and their zero-thrust J."""
        own = family.conventions
        pitch = own.pitch_at_07(pitch, area)
        degree = max(family.degree, self.guide.degree)
        curves = self.guide.nearest_curves(family.blades, own.expanded_area(area), pitch, degree=degree)
        return curves, carrying.zero_thrust(curves, pitch)

    def carry(
        self, family: Family, start: tuple[Array, Array], end: tuple[Array, Array], scale: Scale | None, *, floor: float
    ) -> Answer:
        """From one area and pitch ratio to another. `floor` stands in for the band of a curve that states none."""
        known = family.answer(*start, scale)
        (here, zero_here), (there, zero_there) = self.guide_for(family, *start), self.guide_for(family, *end)
        doubt = self.drift.share(end[1] - start[1], end[0] - start[0]) + floor * ~known.has_uncertainty
        padded = known.curves.padded(len(here.polynomials.kt) - 1)
        curves = carrying.carry(padded, here, there, stretch=zero_there / zero_here, doubt=doubt)
        return replace(known, curves=curves, has_uncertainty=np.array([True]))


@dataclass(frozen=True, kw_only=True)
class CarriedFamily(Family):
    """One propeller's curves, at any particulars within reach. Its regressions are marked as estimates."""

    parent: Family
    parent_area: float
    parent_pitches: tuple[float, float]
    trend: Trend

    def start(self, pitch: Array) -> tuple[Array, Array]:
        """The parent's area ratio, and the nearest pitch ratio at which it has a curve."""
        own = np.clip(pitch, *self.parent_pitches)
        offered = np.array([np.clip(own, r.pitch_ratio_min, r.pitch_ratio_max) for r in self.parent.regressions])
        return np.full_like(pitch, self.parent_area), offered[np.abs(offered - own).argmin(axis=0), np.arange(own.size)]

    def distance(self, area: Array, pitch: Array) -> Array:
        return carrying.distance(pitch - self.start(pitch)[1], area - self.parent_area)

    def covers(self, area: Array, pitch: Array) -> Mask:
        return self.distance(area, pitch) <= 1 + EDGE

    def answer(self, area: Array, pitch: Array, scale: Scale | None = None) -> Answer:
        carried = self.trend.carry(self.parent, self.start(pitch), (area, pitch), scale, floor=UNSTATED_BAND)
        return replace(carried, covered=self.covers(area, pitch))
