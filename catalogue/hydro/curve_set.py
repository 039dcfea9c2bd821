"""Open-water curves of one or many propellers, each a pair of polynomials in J with the range it holds in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real, bracketed_root
from catalogue.hydro.openwater import efficiency, ideal_torque
from catalogue.hydro.polynomials import SAMPLES, ZERO, derivative, evaluate, stays_positive

HIGHEST_J = 5.0
"""No propeller gives thrust beyond this; it bounds the search where a source states no limit."""

PLAUSIBLE = 0.95
"""A scale correction can take away nearly all torque at light load. A corrected curve ends where its efficiency
reaches this share of the actuator disc's, which no real propeller does."""

EDGE = 1e-6
"""Slack at the ends of a range, so that a converted or rounded value on the edge is inside."""


@dataclass(frozen=True)
class Curves:
    """`values` holds KT and KQ and `uncertainties` their 95 % half-widths, shaped (2, powers of J, propellers)."""

    values: Array
    uncertainties: Array | None
    j_min: Array
    j_max: Array
    scaled: bool = False

    def kt(self, j: Real) -> Array:
        return evaluate(self.values[0], j)

    def kq(self, j: Real) -> Array:
        return evaluate(self.values[1], j)

    def eta(self, j: Real) -> Array:
        return efficiency(j, self.kt(j), self.kq(j))

    def uncertainty(self, j: Real) -> tuple[Array, Array]:
        """Half-widths of KT and KQ, or zeros for curves that state none."""
        half_widths = np.zeros_like(self.values[:, :1]) if self.uncertainties is None else self.uncertainties
        return evaluate(half_widths[0], j), evaluate(half_widths[1], j)

    def holds(self, j: Array) -> Mask:
        """Whether J is inside the stated limits and not past the first zero of KT."""
        inside = (j >= self.j_min - EDGE) & (j <= self.j_max + EDGE)
        if self.scaled:
            inside &= self._plausibility(np.linspace(self.j_min, j, SAMPLES + 1)).min(axis=0) >= -ZERO
        return inside & stays_positive(self.values[0], self.j_min, j)

    def _plausibility(self, j: Array) -> Array:
        """Positive while the efficiency is plausible: the torque less the least that this thrust can take."""
        return self.kq(j) - ideal_torque(j, self.kt(j)) / PLAUSIBLE

    def _margin(self, j: Array) -> Array:
        return np.minimum(self.kt(j), self._plausibility(j)) if self.scaled else self.kt(j)

    @cached_property
    def j_end(self) -> Array:
        """Where each curve ends: the first zero of KT, or the stated or plausible limit if that comes first."""
        grid = np.linspace(self.j_min, self.j_max, 4 * SAMPLES + 1)
        negative = self._margin(grid) < 0
        first, each = np.argmax(negative, axis=0), np.arange(grid.shape[1])
        zero = bracketed_root(self._margin, grid[np.maximum(first - 1, 0), each], grid[first, each])
        return np.where(negative.any(axis=0), np.where(first > 0, zero, self.j_min), self.j_max)

    def j_at_peak(self) -> Array:
        """J of the highest efficiency; the end of the curve if it still rises there."""
        kt_slope, kq_slope = derivative(self.values[0]), derivative(self.values[1])

        def rise(j: Array) -> Array:
            return (self.kt(j) + j * evaluate(kt_slope, j)) * self.kq(j) - j * self.kt(j) * evaluate(kq_slope, j)

        grid = np.linspace(self.j_min, self.j_end, SAMPLES + 1)
        best, each = np.argmax(np.nan_to_num(self.eta(grid)), axis=0), np.arange(grid.shape[1])
        peak = bracketed_root(rise, grid[np.maximum(best - 1, 0), each], grid[np.minimum(best + 1, SAMPLES), each])
        return np.where(np.isnan(peak), grid[best, each], peak)


def side_by_side(parts: Sequence[Curves]) -> Curves:
    """The curves of several sets of propellers as one set, without their uncertainties."""
    values = np.zeros((2, max(part.values.shape[1] for part in parts), sum(part.j_min.size for part in parts)))
    start = 0
    for part in parts:
        values[:, : part.values.shape[1], start : start + part.j_min.size] = part.values
        start += part.j_min.size
    j_min, j_max = np.concatenate([part.j_min for part in parts]), np.concatenate([part.j_max for part in parts])
    return Curves(values, None, j_min, j_max, parts[0].scaled)
