"""Where a propeller works for a given load, and the load coefficients of the design charts. SI throughout."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from catalogue.hydro.arrays import Array, Real, bracketed_root
from catalogue.hydro.curve_set import Curves
from catalogue.hydro.openwater import Coefficient
from catalogue.hydro.polynomials import derivative, evaluate
from catalogue.units import BRITISH_KNOT, METRIC_HORSEPOWER

_NEWTON_STEPS = 10
_LAST_STEP = 1e-8
"""After a Newton step this small, the error is about its square."""


@dataclass(frozen=True)
class Load:
    """A thrust, torque or power: amount = factor · ρ · K · n^rate_power · D^size_power, with K as KT or KQ."""

    coefficient: Coefficient
    factor: float
    rate_power: int
    size_power: int

    def amount(self, coefficient: Real, density: float, revolutions: Real, diameter: Real) -> Array:
        return np.asarray(
            coefficient
            * _power(revolutions, self.rate_power)
            * (self.factor * density * _power(diameter, self.size_power))
        )

    def lightness(
        self, amount: Real, density: float, speed: Real, revolutions: Real | None, diameter: Real | None
    ) -> tuple[Array, int]:
        """With one of n and D known, the load fixes J^m / K. Returns that, which is zero at rest, and m."""
        if diameter is not None:
            return self.amount(1 / amount, density, speed / diameter, diameter), self.rate_power
        assert revolutions is not None
        return self.amount(1 / amount, density, revolutions, speed / revolutions), self.size_power


LOADS = {
    "thrust": Load("kt", factor=1.0, rate_power=2, size_power=4),
    "torque": Load("kq", factor=1.0, rate_power=2, size_power=5),
    "power": Load("kq", factor=2 * np.pi, rate_power=3, size_power=5),
}


def advance_ratio_for(
    curves: Curves, coefficient: Coefficient, *, lightness: Array, power: int, highest: Array
) -> Array:
    """Return the J up to `highest` at which J^power equals lightness times KT or KQ; NaN where there is none."""
    polynomial = curves.polynomials.of(coefficient)

    def excess(j: Array) -> Array:
        return np.asarray(lightness * evaluate(polynomial, j) - _power(j, power))

    if polynomial.shape[1] > 1:
        return _on_many_curves(lightness * polynomial, power, curves.j_min, highest)
    if lightness.size == 1:
        return bracketed_root(excess, curves.j_min, highest)
    # For many loads on one curve, a table gives a guess that two Newton steps make exact.
    table = np.linspace(curves.j_min.item(), highest.item(), 513)
    place = table / (table + np.maximum(evaluate(polynomial, table), 0) ** (1 / power))
    root = lightness ** (1 / power)
    j, slope = np.interp(root / (1 + root), place, table, np.nan, np.nan), derivative(polynomial)
    for _ in range(_NEWTON_STEPS):
        step = excess(j) / (lightness * evaluate(slope, j) - power * _power(j, power - 1) - 1e-300)
        j -= step
        if not np.any(np.abs(step) > _LAST_STEP):
            return np.asarray(j)
    return bracketed_root(excess, curves.j_min, highest)


def _on_many_curves(polynomial: Array, power: int, low: Array, high: Array) -> Array:
    """Return where each polynomial equals J^power; NaN unless `low` and `high` bracket that.

    A falling curve meets J^power before its first value does, and from there Newton's steps close in from one side. The
    few curves on which they do not settle are left to the slower search that cannot fail.
    """
    excess = np.zeros((max(len(polynomial), power + 1), polynomial.shape[1]))
    excess[: len(polynomial)] = polynomial
    excess[power] -= 1
    low, high, slope = np.broadcast_to(low, excess[0].shape), np.broadcast_to(high, excess[0].shape), derivative(excess)
    at_low = evaluate(excess, low)
    bracketed = at_low * evaluate(excess, high) <= 0
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        j = np.where(bracketed, np.fmin((at_low + _power(low, power)) ** (1 / power), high), np.nan)
        for _ in range(_NEWTON_STEPS):
            step = evaluate(excess, j) / (evaluate(slope, j) - 1e-300)
            j -= step
            if not (np.abs(step) > _LAST_STEP).any():
                break
    settled = (np.abs(step) <= _LAST_STEP) & (j >= low) & (j <= high)
    if (left := np.flatnonzero(bracketed & ~settled)).size:
        j[left] = bracketed_root(partial(evaluate, excess[:, left]), low[left], high[left])
    return j


def taylor_power_constant(
    density: float = 1000.0, horsepower: float = METRIC_HORSEPOWER, knot: float = BRITISH_KNOT
) -> float:
    """Bp = N·√P / VA^2.5, in rpm, horsepower and knots, is this times √(KQ/J⁵). The defaults are the KD paper's."""
    return float(60 * knot**2.5 * np.sqrt(2 * np.pi * density / horsepower))


def taylor_thrust_constant(
    density: float = 1000.0, horsepower: float = METRIC_HORSEPOWER, knot: float = BRITISH_KNOT
) -> float:
    """Bu = N·√U / VA^2.5, with U = T·VA the thrust power, is this times √(KT/J⁴). The units are those of Bp."""
    return float(60 * knot**2.5 * np.sqrt(density / horsepower))


def taylor_advance_constant(knot: float = BRITISH_KNOT) -> float:
    """δ = N·D / VA, in rpm, metres and knots, is this over J."""
    return 60 * knot


def _power(base: Real, exponent: int) -> Real:
    """This is several times faster than ** on arrays."""
    return reduce(np.multiply, [base] * exponent)
