"""The curves at the nodes of a search's grids: what `Family.answer` gives, for all families at once and without bands.

Area ratios have the axes (family, area node, 1). Pitch ratios have (family, 1, pitch node), or the axes of the areas
if each area has a pitch of its own. What comes out is flat over the nodes, family by family. Before that axis there
may be one for the two sides: the regression below a node's area ratio, and the one above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from catalogue.curves.family import Boxes, Family, Neighbours
from catalogue.curves.scale import Scale
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.curve_set import EDGE, HIGHEST_J, Curves
from catalogue.hydro.ittc import drag_correction, model_drag, ship_drag
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import Term, evaluate

_FEW = 6
"""Families with up to so many regressions have their neighbours found together."""
_TERM = np.dtype(list(zip(Term._fields, [object, float, *[np.int8] * 5], strict=True)))


class _Rows(NamedTuple):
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
        """Return where the rows of each listed family begin."""
        starts = np.cumsum([0, *(len(family.regressions) for family in self._distinct)])
        start_of = dict(zip(map(id, self._distinct), starts.tolist(), strict=False))
        return np.array([start_of[id(family)] for family in self.families])

    @cached_property
    def sizes(self) -> Index:
        """Return how many rows each listed family has."""
        return np.array([len(family.regressions) for family in self.families])

    @cached_property
    def rows(self) -> _Rows:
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
        return _Rows(*np.array(values, dtype=float).T)

    @cached_property
    def terms(self) -> dict[str, Array]:
        """Return the coefficients of each quantity that any row has, bands aside, with the blade number put in.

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
        """Find them as places in each family. The ratios have an axis for the families, and span a grid for each."""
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
        """Return those of each family's first few regressions, with the last one repeated where it has fewer."""
        places = np.minimum(np.arange(min(self.sizes.max(), _FEW))[:, None], self.sizes - 1)
        rows, mine = self.rows, (self.first_rows + places)[..., None, None]
        return Boxes(rows.area_min[mine], rows.area_max[mine], rows.pitch_min[mine], rows.pitch_max[mine])


class Nodes:
    """Where a node is not `covered`, its curve is extrapolated or meaningless."""

    def __init__(self, stack: Stack, area: Array, pitch: Array) -> None:
        neighbours = stack.neighbours(area, pitch)
        self._stack, self._shape = stack, neighbours.covered.shape
        self.covered: Mask = neighbours.covered.ravel()
        self._pitch = np.broadcast_to(pitch, self._shape).ravel()

        # Across a gap, the weights are linear in the area ratio. Elsewhere the regression below stands on both sides.
        rows, first = stack.rows, stack.first_rows[:, None, None]
        lower_edge = rows.area_max[first + neighbours.below]
        gap = rows.area_min[first + neighbours.above] - lower_edge
        self._share_above = ((area - lower_edge) / np.where(gap > EDGE, gap, np.inf)).ravel()
        places = np.array([neighbours.below, np.where(gap > EDGE, neighbours.above, neighbours.below)])
        self._rows = (first + places).reshape(2, -1)

        # A sheet is one regression over its family's whole grid. Only those that some node lies on or beside are made.
        starts = np.cumsum(stack.sizes) - stack.sizes
        sheets = (starts[:, None, None] + places).reshape(2, len(starts), -1)
        needed = np.bincount(sheets.ravel()) > 0
        nodes_each = sheets.shape[-1]
        self._on_sheets = ((np.cumsum(needed) - 1)[sheets] * nodes_each + np.arange(nodes_each)).reshape(2, -1)
        made = np.flatnonzero(needed)
        family = np.searchsorted(starts, made, side="right") - 1
        self._sheet_rows = stack.first_rows[family] + made - starts[family]

        # Across a gap, each regression is taken at its near edge.
        asked = area[family, :, 0]
        near_edge = np.clip(asked, rows.area_min[self._sheet_rows, None], rows.area_max[self._sheet_rows, None])
        self._sheet_areas = np.where(np.abs(near_edge - asked) <= EDGE, asked, near_edge)
        self._sheet_pitches = pitch[family].reshape(len(family), -1)

    def curves(self, scale: Scale | None) -> Curves:
        """Return the curves as tested, or at the scale of a ship, which has a diameter."""
        tested = self._as_tested
        if scale is None:
            return tested
        polynomials = Pair(tested.polynomials.kt.copy(), tested.polynomials.kq.copy())
        by_own_terms = self._add_reynolds_terms(polynomials, scale)
        for polynomial, more in zip(polynomials, self._drag_correction(scale), strict=True):
            polynomial[0] += self._weighed(np.where(by_own_terms | np.isnan(more), 0.0, more))
        return Curves(polynomials, None, tested.j_min, tested.j_max, scaled=True, nozzle=tested.nozzle)

    @cached_property
    def _as_tested(self) -> Curves:
        terms = self._stack.terms
        polynomials = Pair(*np.zeros((2, max(2, *(table.shape[1] for table in terms.values())), self._pitch.size)))
        for quantity, polynomial in zip(Pair._fields, polynomials, strict=True):
            polynomial[: terms[quantity].shape[1]] = self._weighed(self._collapsed(quantity)[0])
        nozzle = self._weighed(self._collapsed("ktn")[0]) if "ktn" in terms else None
        return Curves(polynomials, None, *self._limits_in_j(), nozzle=nozzle)

    def _limits_in_j(self) -> tuple[Array, Array]:
        """A curve holds where both its sides do."""
        stack, rows = self._stack, self._rows
        j_min = np.maximum(stack.rows.j_min[rows], stack.rows.j_min_per_pitch[rows] * self._pitch)
        j_max = stack.rows.j_max[rows]
        if "j_min" in stack.terms:
            j_min = np.maximum(j_min, self._collapsed("j_min")[0, 0])
        if "j_max" in stack.terms:
            j_max = np.where(stack.has_j_max[rows], np.minimum(j_max, self._collapsed("j_max")[0, 0]), j_max)
        return j_min.max(axis=0), j_max.min(axis=0, initial=HIGHEST_J)

    def _add_reynolds_terms(self, polynomials: Pair, scale: Scale) -> Mask:
        """Correct KT and KQ in place, and return on which sides of which nodes a series' own terms did that."""
        stack, rows = self._stack, self._rows
        if scale.reynolds is None or not self._reynolds_terms:
            return np.array(False)
        applies: Mask = stack.has_reynolds_terms[rows] & (scale.reynolds > stack.rows.reynolds[rows])
        logarithm = np.log10(scale.reynolds) - stack.rows.log_reynolds_offset[rows]
        for polynomial, terms in zip(polynomials, self._reynolds_terms, strict=False):
            polynomial[: terms.shape[1]] += self._weighed(np.where(applies, evaluate(terms, logarithm), 0.0))
        return applies

    @cached_property
    def _reynolds_terms(self) -> list[Array]:
        return [self._collapsed(name) for name in ("kt_reynolds", "kq_reynolds") if name in self._stack.terms]

    def _drag_correction(self, scale: Scale) -> Pair:
        """Return ITTC 1978 on each side, or NaN where the Reynolds number of the test or the section is not known."""
        assert scale.diameter is not None
        solidity, chord_over_d, thickness, tested_drag = self._section
        drag_lost = tested_drag - ship_drag(chord_over_d * scale.diameter, thickness)
        return Pair(*map(np.asarray, drag_correction(drag_lost, self._pitch, solidity)))

    @cached_property
    def _section(self) -> tuple[Array, ...]:
        """Return c·Z/D, c/D, t/c and the drag coefficient in the test, at 0.75R on each side."""
        rows, mine = self._stack.rows, self._sheet_rows[:, None]
        solidity = rows.solidity_factor[mine] * self._sheet_areas
        thickness = rows.thickness_over_d[mine] * rows.blades[mine] / solidity
        section = solidity, solidity / rows.blades[mine], thickness, model_drag(rows.reynolds[mine], thickness)
        return tuple(part.take(self._on_sheets // self._shape[2]) for part in section)

    def _collapsed(self, quantity: str) -> Array:
        """The axes are the power of log Rn, that of J, the side and the node."""
        table = self._stack.terms[quantity][:, :, self._sheet_rows]
        in_pitch = _powers(self._sheet_areas, table.shape[-2]).mT @ table
        pitch_powers = _powers(self._sheet_pitches, table.shape[-1])
        is_grid = self._shape[2] > 1
        sheets = in_pitch @ pitch_powers if is_grid else (in_pitch * pitch_powers.mT).sum(axis=-1)
        return np.asarray(sheets.reshape(*table.shape[:2], -1).take(self._on_sheets, axis=-1))

    def _weighed(self, sides: Array) -> Array:
        below, above = sides[..., 0, :], sides[..., 1, :]
        return np.asarray(below + self._share_above * (above - below))


def _powers(values: Array, count: int) -> Array:
    """Return the powers from the zeroth on, along a new axis before the last."""
    powers = np.ones((len(values), count, values.shape[1]))
    for power in range(1, count):
        np.multiply(powers[:, power - 1], values, out=powers[:, power])
    return powers
