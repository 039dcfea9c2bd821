"""Thrust and torque at any speed and revolutions: a Fourier series in β, joined to the curve for ahead running.

β = atan2(Va, 0.7πnD), in radians here. CT* is the thrust over (π/8)·ρ·V²·D², and CQ* the torque over that times D,
with V² = Va² + (0.7πnD)². The formulas take floats as well as arrays, since a simulator asks for one point at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real, bracketed_root
from catalogue.hydro.criteria import dynamic_pressure
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.polynomials import derivative, evaluate

SECTION = 0.7 * np.pi
"""The speed of the section at 0.7R in its rotation, over n·D."""
JOIN = np.radians(10.0)
"""The polynomial's difference from the Fourier series dies away over this much of β, beyond each end of its range."""
_ROUNDING = 1e-9
_ALL_BUT_AT_REST = 1e-6
"""So close to a bollard in β, a search for β would be less exact than ignoring the speed."""


class Stars(NamedTuple):
    """CT* and CQ*, or their slopes."""

    ct: Any
    cq: Any


def advance_angle(speed: Real, revolutions: Real, diameter: Real) -> Array:
    """Return β from 0 to 2π, from the speed of advance in m/s, revolutions in 1/s and the diameter in m."""
    # Adding zero turns a negative zero, which atan2 takes for astern, into a plain one.
    return np.arctan2(speed + 0.0, SECTION * revolutions * diameter + 0.0) % (2 * np.pi)


def section_force(density: float, speed: Real, revolutions: Real, diameter: Real) -> Real:
    """Return (π/8)·ρ·V²·D² in N, which CT* is the thrust over."""
    return dynamic_pressure(density, speed, revolutions, diameter, 0.7) * np.pi / 4 * diameter**2


def k_over_star(j: Real) -> Real:
    """Return KT over CT*, and likewise KQ over CQ*."""
    return np.pi / 8 * (j**2 + SECTION**2)


@dataclass(frozen=True)
class FourierSeries:
    """Each harmonic a·cos kβ + b·sin kβ is held as a − ib, so that the sum is the real part of a polynomial in e^iβ."""

    ct: Sequence[complex]
    cq: Sequence[complex]

    def at(self, beta: Real) -> Stars:
        turn = np.e ** (1j * beta)
        thrust: Any = 0j
        torque: Any = 0j
        for of_thrust, of_torque in zip(reversed(self.ct), reversed(self.cq), strict=True):
            thrust, torque = thrust * turn + of_thrust, torque * turn + of_torque
        return Stars(thrust.real, torque.real)

    def slope(self, beta: Real) -> Stars:
        ct, cq = ([1j * k * term for k, term in enumerate(terms)] for terms in (self.ct, self.cq))
        return FourierSeries(ct, cq).at(beta)


class _Seam(NamedTuple):
    """An end of the polynomial, and what it has there over the Fourier series. β leaves it by the sign `outward`."""

    beta: float
    outward: int
    gap: Stars
    slope: Stars

    def distance(self, beta: Real) -> Real:
        """Count outward, in widths of the join. A β that rounding puts just inside is not a whole turn away."""
        share: Real = ((self.outward * (beta - self.beta) + _ROUNDING) % (2 * np.pi) - _ROUNDING) / JOIN
        return share

    def remainder(self, beta: Real) -> Stars:
        """Return Hermite's cubic from the polynomial to the Fourier series, with the value and slope of each."""
        t = self.distance(beta)
        fading = (t < 1) * (1 - t) ** 2
        of_gap, of_slope = fading * (1 + 2 * t), fading * t * JOIN * self.outward
        return Stars(of_gap * self.gap.ct + of_slope * self.slope.ct, of_gap * self.gap.cq + of_slope * self.slope.cq)


@dataclass(frozen=True)
class FourQuadrants:
    """One propeller: its curve `ahead` wherever that holds, and elsewhere the Fourier series."""

    ahead: Curves
    fourier: FourierSeries

    @cached_property
    def _seams(self) -> tuple[_Seam, _Seam]:
        return self._seam(self.ahead.j_min.item(), outward=-1), self._seam(self.ahead.j_end.item(), outward=1)

    def _seam(self, j: float, outward: int) -> _Seam:
        beta, ratio = float(np.arctan2(j, SECTION)), float(k_over_star(j))
        gaps, slopes = [], []
        for polynomial, value, slope in zip(
            self.ahead.polynomials, self.fourier.at(beta), self.fourier.slope(beta), strict=True
        ):
            star = evaluate(polynomial, j).item() / ratio
            along_j = (evaluate(derivative(polynomial), j).item() - star * np.pi / 4 * j) / ratio
            gaps.append(star - value)
            slopes.append(along_j * (j**2 + SECTION**2) / SECTION - slope)
        return _Seam(beta, outward, Stars(*map(float, gaps)), Stars(*map(float, slopes)))

    @property
    def ahead_range(self) -> tuple[float, float]:
        return self._seams[0].beta, self._seams[1].beta

    def is_ahead(self, beta: Array) -> Mask:
        first, last = self.ahead_range
        return np.asarray((beta >= first) & (beta <= last))

    def is_in_join(self, beta: Array) -> Mask:
        before, after = (seam.distance(beta) for seam in self._seams)
        return np.asarray(~self.is_ahead(beta) & (np.minimum(before, after) < 1))

    def beyond(self, beta: Real) -> Stars:
        """Return CT* and CQ* where the propeller is not running ahead."""
        series, before, after = self.fourier.at(beta), self._seams[0].remainder(beta), self._seams[1].remainder(beta)
        return Stars(series.ct + before.ct + after.ct, series.cq + before.cq + after.cq)

    def at(self, beta: Array) -> Stars:
        """Return CT* and CQ* at a flat array of β from 0 to 2π."""
        ahead = self.is_ahead(beta)
        j = SECTION * np.tan(np.where(ahead, beta, 0.0))
        return Stars(*np.where(ahead, np.array(self.ahead.at(j)) / k_over_star(j), self.beyond(beta)))

    def greatest_difference(self) -> tuple[float, float]:
        """Return how far the polynomial and the Fourier series lie apart at most, running ahead, in KT and in KQ."""
        j = np.linspace(self.ahead.j_min.item(), self.ahead.j_end.item(), 200)
        fourier = np.array(self.fourier.at(np.arctan2(j, SECTION))) * k_over_star(j)
        in_kt, in_kq = np.abs(np.array(self.ahead.at(j)) - fourier).max(axis=1)
        return float(in_kt), float(in_kq)

    def revolutions_for(self, load: str, amount: Array, speed: Array, diameter: float, density: float) -> Array:
        """Return every rate in 1/s that gives a thrust, torque or power (turning ahead) in SI at a speed in m/s.

        There is a row for each amount, filled up with NaN. Where the blades stall, several rates give one load.
        """
        at_rest = np.array([0.0, np.pi])
        unit_load = self._load(load, at_rest, 0.0, np.array([1.0, -1.0]), diameter, density)
        exponent = 3 if load == "power" else 2
        found = np.full((amount.size, 1), np.nan)
        found[:, 0] = np.sign(amount) * (amount / np.where(amount > 0, *unit_load)) ** (1 / exponent)
        under_way = np.abs(speed) > _ALL_BUT_AT_REST * (SECTION * diameter * np.abs(found[:, 0]) + _ALL_BUT_AT_REST)
        for direction in (1.0, -1.0):
            if (rows := np.flatnonzero(under_way & (np.sign(speed) == direction))).size:
                # At one β every load goes as a power of the speed, so all rows are solved at a speed of 1 m/s.
                size = np.abs(speed[rows])
                rates = self._rates_at_unit_speed(load, amount[rows] / size**exponent, direction, diameter, density)
                found = np.pad(found, ((0, 0), (0, max(rates.shape[1] - found.shape[1], 0))), constant_values=np.nan)
                found[rows, : rates.shape[1]] = rates * size[:, None]
        return np.sort(found, axis=1)

    def _rates_at_unit_speed(self, load: str, amount: Array, speed: float, diameter: float, density: float) -> Array:
        """Return a column for each stretch of β in which the load only rises or only falls."""

        def rate_at(angle: Array) -> Array:
            """The angle is |β|, from 0 at full revolutions ahead to π at full revolutions astern."""
            return np.asarray(1 / (SECTION * diameter * np.tan(angle)))

        def load_at(angle: Array) -> Array:
            return self._load(load, (speed * angle) % (2 * np.pi), speed, rate_at(angle), diameter, density)

        angles = np.linspace(1e-9, np.pi / 2 if load == "power" else np.pi - 1e-9, 3601)
        turns = 1 + np.flatnonzero(np.diff(np.sign(np.diff(load_at(angles)))))
        ends = angles[[0, *turns, -1]]
        roots = [
            bracketed_root(lambda angle: (load_at(angle) - amount) * np.sin(angle) ** 2, ends[[k]], ends[[k + 1]])
            for k in range(len(ends) - 1)
        ]
        return rate_at(np.column_stack(roots))

    def _load(self, load: str, beta: Array, speed: float, rate: Array, diameter: float, density: float) -> Array:
        stars, force = self.at(beta), section_force(density, speed, rate, diameter)
        if load == "thrust":
            return np.asarray(stars.ct * force)
        torque = stars.cq * force * diameter
        return np.asarray(torque if load == "torque" else 2 * np.pi * rate * torque)
