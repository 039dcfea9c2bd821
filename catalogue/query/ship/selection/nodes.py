"""The curves at the nodes of a search's grids: what `Family.answer` gives, for all families at once and without bands.

Area ratios have the axes (family, area node, 1). Pitch ratios have (family, 1, pitch node), or the axes of the areas
if each area has a pitch of its own. What comes out is flat over the nodes, family by family. Before that axis there
may be one for the two sides: the regression below a node's area ratio, and the one above it.
"""

from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Array, Mask
from catalogue.hydro.curve_set import EDGE, HIGHEST_J, Curves
from catalogue.hydro.ittc import drag_correction, model_drag, ship_drag
from catalogue.hydro.openwater import Pair
from catalogue.hydro.polynomials import evaluate
from catalogue.query.curves.scale import Scale
from catalogue.query.ship.selection.stack import Stack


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
        """As tested, or at the scale of a ship, which has a diameter."""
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
        """Correct KT and KQ in place. Returns on which sides of which nodes a series' own terms did that."""
        stack, rows = self._stack, self._rows
        if scale.reynolds is None or not self._reynolds_terms:
            return np.array(False)
        applies: Mask = stack.has_reynolds_terms[rows] & (scale.reynolds > stack.rows.reynolds[rows])
        logarithm = np.log10(scale.reynolds) - stack.rows.log_reynolds_offset[rows]
        for polynomial, terms in zip(polynomials, self._reynolds_terms, strict=False):
            polynomial[: terms.shape[1]] += self._weighed(applies * evaluate(terms, logarithm))
        return applies

    @cached_property
    def _reynolds_terms(self) -> list[Array]:
        return [self._collapsed(name) for name in ("kt_reynolds", "kq_reynolds") if name in self._stack.terms]

    def _drag_correction(self, scale: Scale) -> Pair:
        """ITTC 1978 on each side; NaN where the Reynolds number of the test or the section is not known."""
        assert scale.diameter is not None
        solidity, chord_over_d, thickness, tested_drag = self._section
        drag_lost = tested_drag - ship_drag(chord_over_d * scale.diameter, thickness)
        return Pair(*map(np.asarray, drag_correction(drag_lost, self._pitch, solidity)))

    @cached_property
    def _section(self) -> tuple[Array, ...]:
        """At 0.75R on each side: c·Z/D, c/D, t/c and the drag coefficient in the test."""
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
    """From the zeroth on, along a new axis before the last."""
    powers = np.ones((len(values), count, values.shape[1]))
    for power in range(1, count):
        np.multiply(powers[:, power - 1], values, out=powers[:, power])
    return powers
