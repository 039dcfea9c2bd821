"""The regressions of many families in one set of arrays, so that a search can evaluate them all at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import HIGHEST_J
from catalogue.hydro.polynomials import Term
from catalogue.query.curves.family import Family
from catalogue.query.curves.groups import Boxes, Neighbours

_FEW = 6
"""Families with up to so many regressions have their neighbours found together."""
_TERM = np.dtype(list(zip(Term._fields, [object, float, *[np.int8] * 5], strict=True)))


class Rows(NamedTuple):
    """A value for each row of a stack; NaN where none is known."""

    blades: Array
    area_min: Array
    area_max: Array
    pitch_min: Array
    pitch_max: Array
    j_min: Array
    j_min_per_pitch: Array
    j_max: Array
    reynolds: Array
    log_reynolds_offset: Array
    solidity_factor: Array
    thickness_over_d: Array


@dataclass(frozen=True)
class Stack:
    """A row for each regression of each family. A family that is listed several times has its rows once."""

    families: Sequence[Family]

    @cached_property
    def _distinct(self) -> list[Family]:
        return list({id(family): family for family in self.families}.values())

    @cached_property
    def first_rows(self) -> Index:
        """Where the rows of each listed family begin."""
        starts = np.cumsum([0, *(len(family.regressions) for family in self._distinct)])
        start_of = dict(zip(map(id, self._distinct), starts.tolist(), strict=False))
        return np.array([start_of[id(family)] for family in self.families])

    @cached_property
    def sizes(self) -> Index:
        """How many rows each listed family has."""
        return np.array([len(family.regressions) for family in self.families])

    @cached_property
    def rows(self) -> Rows:
        values = [
            (
                family.blades,
                r.area_ratio_min,
                r.area_ratio_max,
                r.pitch_ratio_min,
                r.pitch_ratio_max,
                r.j_min,
                r.j_min_per_pitch or 0.0,
                r.j_max or HIGHEST_J,
                r.reynolds,
                r.log_reynolds_offset or 0.0,
                family.conventions.solidity_factor,
                family.conventions.thickness_over_d,
            )
            for family in self._distinct
            for r in family.regressions
        ]
        return Rows(*np.array(values, dtype=float).T)

    @cached_property
    def terms(self) -> dict[str, Array]:
        """The coefficients of each quantity that any row has, bands aside, with the blade number put in.

        The axes are the power of log Rn, that of J, the row, the power of the area ratio and that of the pitch ratio.
        """
        of_rows = [r.terms for family in self._distinct for r in family.regressions]
        terms = np.fromiter(chain.from_iterable(of_rows), _TERM)
        row = np.repeat(np.arange(len(of_rows)), [len(own) for own in of_rows])
        coefficients = terms["coefficient"] * self.rows.blades[row] ** terms["blades_power"]
        axes = terms["log_reynolds_power"], terms["j_power"], row, terms["area_power"], terms["pitch_power"]
        tables: dict[str, Array] = {}
        for quantity in set(terms["quantity"]) - {"kt_uncertainty", "kq_uncertainty"}:
            mine = terms["quantity"] == quantity
            places = tuple(axis[mine] for axis in axes)
            shape = [int(place.max()) + 1 for place in places]
            tables[quantity] = np.zeros((*shape[:2], len(of_rows), *shape[3:]))
            np.add.at(tables[quantity], places, coefficients[mine])
        return tables

    @cached_property
    def has_j_max(self) -> Mask:
        return self._rows_with("j_max")

    @cached_property
    def has_reynolds_terms(self) -> Mask:
        return self._rows_with("kt_reynolds")

    def _rows_with(self, quantity: str) -> Mask:
        return np.array([quantity in r.quantities for family in self._distinct for r in family.regressions])

    def neighbours(self, area: Array, pitch: Array) -> Neighbours:
        """As places in each family. The ratios have an axis for the families, and broadcast to a grid for each."""
        boxes = self._first_boxes
        # Where every regression has every pitch, as in the publications, one pitch stands for all.
        has_all = ((pitch >= boxes.pitch_min) & (pitch <= boxes.pitch_max)).all()
        found = boxes.neighbours(area, pitch[..., :1] if has_all else pitch)
        left = (self.sizes > _FEW) | ((self.sizes > 1) & ~found.covered.all(axis=(1, 2)))
        shape = np.broadcast(area, pitch).shape
        below, above, covered = (np.full(shape, part) for part in found)
        # A family knows itself how to extrapolate, and one of many regressions would widen the arrays for all.
        for place in np.flatnonzero(left).tolist():
            below[place], above[place], covered[place] = self.families[place].neighbours(area[place], pitch[place])
        return Neighbours(below, above, covered)

    @cached_property
    def _first_boxes(self) -> Boxes:
        """Those of each family's first few regressions, with the last one repeated where it has fewer."""
        places = np.minimum(np.arange(min(self.sizes.max(), _FEW))[:, None], self.sizes - 1)
        rows, mine = self.rows, (self.first_rows + places)[..., None, None]
        return Boxes(rows.area_min[mine], rows.area_max[mine], rows.pitch_min[mine], rows.pitch_max[mine])
