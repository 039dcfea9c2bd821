"""How a series' own labels relate to other definitions of pitch and area."""

from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, select

from catalogue.hydro.arrays import Array
from catalogue.store import handles
from catalogue.store.database import rows


class Conventions(NamedTuple):
    """The conventions of one blade number in a series, or of one propeller. The subseries table explains them."""

    pitch_basis: str
    area_basis: str
    expanded_area_linear: float = 1.0
    expanded_area_quadratic: float = 0.0
    tested_area_min: float | None = None
    tested_area_max: float | None = None
    pitch_07_slope: float | None = None
    pitch_07_offset: float | None = 0.0
    pitch_07_per_area: float | None = 0.0
    mean_pitch_slope: float | None = None
    solidity_factor: float | None = None
    thickness_over_d: float | None = None
    caution: str | None = None
    section_type: str | None = None

    def nominal_area(self, area: Array, basis: str) -> Array:
        """Where a source gives no relation between developed and expanded area, the two are taken as equal."""
        if basis != "expanded" or not self.expanded_area_quadratic:
            return area
        linear, quadratic = self.expanded_area_linear, self.expanded_area_quadratic
        return np.asarray(2 * area / (linear + np.sqrt(linear**2 + 4 * quadratic * area)))

    def expanded_area(self, nominal_area: Array) -> Array:
        return np.asarray(nominal_area * (self.expanded_area_linear + self.expanded_area_quadratic * nominal_area))

    def pitch_at_07(self, pitch: Array, nominal_area: Array) -> Array:
        """Convert a nominal pitch ratio, which stays as it is where the geometry is not known."""
        offset = (self.pitch_07_offset or 0.0) + (self.pitch_07_per_area or 0.0) * nominal_area
        return np.asarray((self.pitch_07_slope or 1.0) * pitch + offset)

    def nominal_pitch(self, pitch: Array, nominal_area: Array, basis: str) -> Array:
        """Convert a pitch ratio in a basis. The result is NaN where the geometry is not known."""
        if basis in ("nominal", self.pitch_basis):
            return pitch
        if basis == "mean":
            return pitch / (self.mean_pitch_slope or np.nan)
        offset = (self.pitch_07_offset or 0.0) + (self.pitch_07_per_area or 0.0) * nominal_area
        return (pitch - offset) / (self.pitch_07_slope or np.nan)


_FIELDS = Conventions._fields
_OF_EVERY_SERIES = select(
    handles.subseries, *handles.series.c[tuple(name for name in _FIELDS if name in handles.series.c)]
).where(handles.series.c.key == handles.subseries.c.series)
_OF_ONE_SERIES = _OF_EVERY_SERIES.where(handles.series.c.key == bindparam("series"))


def of_series(connection: Connection, series: str | None) -> dict[tuple[str, int], Conventions]:
    """Return the conventions by series and blade number, of every series if none is named."""
    found = connection.execute(_OF_ONE_SERIES if series else _OF_EVERY_SERIES, {"series": series}).mappings()
    return {(row["series"], row["blades"]): Conventions._make(row[name] for name in _FIELDS) for row in found}


def of_propeller(connection: Connection, propeller: Any, *, with_section: bool) -> Conventions:
    """`with_section` also reads the section at 0.75R, which only scale corrections need."""
    solidity = thickness = None
    if with_section:
        sql = """SELECT r_over_r, chord_over_d, thickness_over_d FROM blade_section
                 WHERE propeller_id = :id AND thickness_over_d IS NOT NULL ORDER BY r_over_r"""
        if sections := rows(connection, sql, id=propeller.id):
            x, chords, thicknesses = np.array(sections).T
            solidity = float(np.interp(0.75, x, chords)) * propeller.blades / propeller.area_ratio
            thickness = float(np.interp(0.75, x, thicknesses))
        elif propeller.systematic:
            shared = of_series(connection, propeller.series).get((propeller.series, propeller.blades))
            solidity, thickness = (shared.solidity_factor, shared.thickness_over_d) if shared else (None, None)
    return Conventions(
        propeller.pitch_basis,
        propeller.area_basis,
        pitch_07_slope=propeller.pitch_07_factor,
        mean_pitch_slope=propeller.mean_pitch_factor,
        solidity_factor=solidity,
        thickness_over_d=thickness,
        caution=propeller.caution,
    )
