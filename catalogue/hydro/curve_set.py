"""Open-water curves of one or many propellers, each a pair of polynomials in J with the range it holds in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask, Real, bracketed_root
from catalogue.hydro.openwater import Pair, efficiency, ideal_torque
from catalogue.hydro.polynomials import SAMPLES, ZERO, derivative, evaluate, stays_positive

HIGHEST_J = 5.0
"""No propeller gives thrust beyond this; it bounds the search where a source states no limit."""

PLAUSIBLE = 0.95
"""A scale correction can take away nearly all torque at light load. A corrected curve ends where its efficiency
reaches this share of the actuator disc's, which no real propeller does."""

NOZZLE_DEGREE = 8
"""The polynomial of a nozzle's thrust is padded to the highest degree there is, whatever that of KT and KQ."""

EDGE = 1e-6
"""Slack at the ends of a range, so that a converted or rounded value on the edge is inside."""


@dataclass(frozen=True)
class Curves:
    """KT and KQ as polynomials, and likewise the 95 % half-widths of curves that state any.

    Ducted propellers have a polynomial for the `nozzle`'s share of KT as well.
    """

    polynomials: Pair
    half_widths: Pair | None
    j_min: Array
    j_max: Array
    scaled: bool = False
    nozzle: Array | None = None

    def kt(self, j: Real) -> Array:
        return evaluate(self.polynomials.kt, j)

    def kq(self, j: Real) -> Array:
        return evaluate(self.polynomials.kq, j)

    def ktn(self, j: Real) -> Array:
        """Return the nozzle's share of KT, which is zero without a nozzle."""
        return np.zeros_like(self.j_min + j) if self.nozzle is None else evaluate(self.nozzle, j)

    def at(self, j: Real) -> Pair:
        return Pair(self.kt(j), self.kq(j))

    def eta(self, j: Real) -> Array:
        return efficiency(j, self.kt(j), self.kq(j))

    def uncertainty(self, j: Real) -> Pair:
        """Return the half-widths at J, or zeros for curves that state none."""
        if self.half_widths is None:
            zero = np.zeros_like(self.j_min + j)
            return Pair(zero, zero)
        return Pair(evaluate(self.half_widths.kt, j), evaluate(self.half_widths.kq, j))

    def padded(self, degree: int) -> "Curves":
        """Return the same curves as polynomials of a degree that is at least their own."""

        def of(pair: Pair) -> Pair:
            return Pair(*np.pad(np.array(pair), ((0, 0), (0, degree + 1 - len(pair.kt)), (0, 0))))

        return replace(self, polynomials=of(self.polynomials), half_widths=self.half_widths and of(self.half_widths))

    def stretched(self, along_j: Array, gains: Pair) -> "Curves":
        """Return the same shapes and bands, drawn out along J and multiplied by a gain for KT and one for KQ."""

        def drawn_out(polynomial: Array) -> Array:
            return np.asarray(polynomial * along_j ** -np.arange(len(polynomial), dtype=float)[:, None])

        def of(pair: Pair) -> Pair:
            return Pair(drawn_out(pair.kt) * gains.kt, drawn_out(pair.kq) * gains.kq)

        return replace(
            self,
            polynomials=of(self.polynomials),
            half_widths=self.half_widths and of(self.half_widths),
            j_min=self.j_min * along_j,
            j_max=self.j_max * along_j,
            nozzle=None if self.nozzle is None else drawn_out(self.nozzle) * gains.kt,
        )

    def holds(self, j: Array) -> Mask:
        """Tell whether J is inside the stated limits and not past the first zero of KT."""
        inside = (j >= self.j_min - EDGE) & (j <= self.j_max + EDGE)
        if self.scaled:
            inside &= self._plausibility(np.linspace(self.j_min, j, SAMPLES + 1)).min(axis=0) >= -ZERO
        return inside & stays_positive(self.polynomials.kt, self.j_min, j)

    def _plausibility(self, j: Array) -> Array:
        """Return the torque less the least that this thrust can take, which is positive while η is plausible."""
        return self.kq(j) - ideal_torque(j, self.kt(j), self.ktn(j)) / PLAUSIBLE

    def _margin(self, j: Array) -> Array:
        return np.minimum(self.kt(j), self._plausibility(j)) if self.scaled else self.kt(j)

    @cached_property
    def j_end(self) -> Array:
        """Return where each curve ends: the first zero of KT, or the stated or plausible limit if that comes first."""
        grid = np.linspace(self.j_min, self.j_max, 4 * SAMPLES + 1)
        negative = self._margin(grid) < 0
        first, each = np.argmax(negative, axis=0), np.arange(grid.shape[1])
        zero = bracketed_root(self._margin, grid[np.maximum(first - 1, 0), each], grid[first, each])
        return np.where(negative.any(axis=0), np.where(first > 0, zero, self.j_min), self.j_max)

    def slopes(self, j: Real) -> Pair:
        return Pair(*(evaluate(derivative(polynomial), j) for polynomial in self.polynomials))

    def efficiency_rise(self, j: Array) -> Array:
        """Return a number with the sign of η's slope."""
        values, slopes = self.at(j), self.slopes(j)
        return (values.kt + j * slopes.kt) * values.kq - j * values.kt * slopes.kq

    def j_at_peak(self) -> Array:
        """Return J at the highest efficiency, or the end of the curve if the efficiency still rises there."""
        grid = np.linspace(self.j_min, self.j_end, SAMPLES + 1)
        best, each = np.argmax(np.nan_to_num(self.eta(grid)), axis=0), np.arange(grid.shape[1])
        before, after = grid[np.maximum(best - 1, 0), each], grid[np.minimum(best + 1, SAMPLES), each]
        peak = bracketed_root(self.efficiency_rise, before, after)
        return np.where(np.isnan(peak), grid[best, each], peak)

    def sensible_range(self) -> tuple[float, float]:
        """Return how far one curve can go on while thrust falls with J and takes less power than the shaft gives."""
        slope, ends = derivative(self.polynomials.kt), []
        for start, stop in ((self.j_min.item(), -HIGHEST_J), (self.j_end.item(), HIGHEST_J)):
            j = np.linspace(start, stop, 2001)
            sensible = (evaluate(slope, j) < 0) & (2 * np.pi * self.kq(j) > j * self.kt(j))
            ends.append(stop if sensible.all() else float(j[max(int(np.argmin(sensible)) - 1, 0)]))
        return ends[0], ends[1]

    def is_inside(self, j: Array) -> Mask:
        """Tell whether J is clear of both ends. In the last 0.01, scatter alone can turn a fit's efficiency over."""
        return (j > self.j_min + EDGE) & (j < self.j_end - 0.01)


def side_by_side(parts: Sequence[Curves]) -> Curves:
    """Join the curves of several sets of propellers, without their uncertainties. All are open, or all ducted."""
    j_min, j_max = np.concatenate([part.j_min for part in parts]), np.concatenate([part.j_max for part in parts])
    joint = Pair(*np.zeros((2, max(len(part.polynomials.kt) for part in parts), j_min.size)))
    start = 0
    for part in parts:
        powers, count = part.polynomials.kt.shape
        joint.kt[:powers, start : start + count] = part.polynomials.kt
        joint.kq[:powers, start : start + count] = part.polynomials.kq
        start += count
    nozzles = [part.nozzle for part in parts if part.nozzle is not None]
    return Curves(joint, None, j_min, j_max, parts[0].scaled, np.hstack(nozzles) if nozzles else None)


class WeightedSum:
    """Curves built up from others, each propeller from its own. The sum holds where all its parts do."""

    def __init__(self, degree: int, count: int) -> None:
        self._polynomials = Pair(*np.zeros((2, degree + 1, count)))
        self._half_widths = Pair(*np.zeros((2, degree + 1, count)))
        self._j_min, self._j_max = np.zeros(count), np.full(count, HIGHEST_J)
        self._nozzle: Array | None = None

    def add(self, propellers: Index, part: Curves, *, weight: Array, band_weight: Array) -> None:
        self._polynomials.kt[:, propellers] += weight * part.polynomials.kt
        self._polynomials.kq[:, propellers] += weight * part.polynomials.kq
        if part.half_widths is not None:
            self._half_widths.kt[:, propellers] += band_weight * part.half_widths.kt
            self._half_widths.kq[:, propellers] += band_weight * part.half_widths.kq
        if part.nozzle is not None:
            if self._nozzle is None:
                self._nozzle = np.zeros((NOZZLE_DEGREE + 1, self._j_min.size))
            self._nozzle[:, propellers] += weight * part.nozzle
        self._j_min[propellers] = np.maximum(self._j_min[propellers], part.j_min)
        self._j_max[propellers] = np.minimum(self._j_max[propellers], part.j_max)

    def widen(self, share: Array) -> None:
        """Add a share of each curve's value at rest to its band."""
        self._half_widths.kt[0] += share * np.abs(self._polynomials.kt[0])
        self._half_widths.kq[0] += share * np.abs(self._polynomials.kq[0])

    def curves(self, *, scaled: bool) -> Curves:
        return Curves(self._polynomials, self._half_widths, self._j_min, self._j_max, scaled, self._nozzle)
