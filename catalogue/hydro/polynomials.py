"""The one representation of a curve: terms in J, P/D, area ratio, Z and log Rn, collapsed to a polynomial in J.

A polynomial is an array whose first axis runs over the powers of J and whose last runs over propellers.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real

ZERO = 1e-12
"""A KT this far below zero still counts as zero, so that a curve can be asked for at its own end."""

SAMPLES = 32
"""Intervals in which a curve is searched for an earlier zero. The SQL functions use the same number."""


class Term(NamedTuple):
    """One term: coefficient · J^j_power · (P/D)^pitch_power · (area ratio)^area_power · Z^blades_power · (log Rn)^…"""

    quantity: str
    coefficient: float
    j_power: int = 0
    pitch_power: int = 0
    area_power: int = 0
    blades_power: int = 0
    log_reynolds_power: int = 0


class TermPair:
    """The terms of two quantities, such as KT and KQ, for one blade number: ready to collapse for many propellers."""

    def __init__(self, terms: Iterable[Term], quantities: tuple[str, str], degree: int, blades: int) -> None:
        columns: dict[tuple[int, int, int], list[float]] = defaultdict(lambda: [0.0] * (2 * (degree + 1)))
        first_rows = {quantities[1]: degree + 1, quantities[0]: 0}
        for quantity, coefficient, j_power, pitch_power, area_power, blades_power, log_power in terms:
            if quantity in first_rows:
                column = columns[pitch_power, area_power, log_power]
                column[first_rows[quantity] + j_power] += coefficient * float(blades) ** blades_power
        self._monomials = sorted(columns)
        in_order = np.array([columns[powers] for powers in self._monomials]).reshape(-1, 2 * (degree + 1))
        self._matrix: Array = np.ascontiguousarray(in_order.T)

    def __bool__(self) -> bool:
        return bool(self._monomials)

    def collapse(self, pitch_ratio: Array, area_ratio: Real, log_reynolds: Real = 0.0) -> Array:
        """Return two polynomials in J for each propeller."""
        variables = (pitch_ratio, area_ratio, log_reynolds)
        if pitch_ratio.size == 1:
            return (self._matrix @ self._monomials_of_one(variables)).reshape(2, -1, 1)
        ladders: list[list[Real]] = [[1.0, variable] for variable in variables]
        values = np.empty((len(self._monomials), pitch_ratio.size))
        for row, powers in zip(values, self._monomials, strict=True):
            for ladder, power in zip(ladders, powers, strict=True):
                while len(ladder) <= power:
                    ladder.append(ladder[-1] * ladder[1])
            np.multiply(ladders[0][powers[0]], ladders[1][powers[1]], out=row)
            if powers[2]:
                row *= ladders[2][powers[2]]
        return (self._matrix @ values).reshape(2, -1, pitch_ratio.size)

    def _monomials_of_one(self, variables: Iterable[Real]) -> Array:
        """For a single propeller, plain floats are several times quicker than arrays."""
        pitch, area, log_reynolds = (np.asarray(variable).item() for variable in variables)
        return np.array([pitch**t * area**u * log_reynolds**w for t, u, w in self._monomials])


def evaluate(polynomial: Array, j: Real) -> Array:
    """Return the polynomial's value at J, by Horner's rule."""
    value: Array = polynomial[-1] * (j if len(polynomial) > 1 else np.ones_like(j))
    for power in range(len(polynomial) - 2, -1, -1):
        value += polynomial[power]
        if power:
            value *= j
    return value


def derivative(polynomial: Array) -> Array:
    return polynomial[1:] * np.arange(1.0, len(polynomial))[:, None]


def stays_positive(polynomial: Array, start: Array, j: Array) -> Mask:
    """Tell whether the polynomial keeps clear of negative values all the way from `start` to `j`.

    Positive Bernstein coefficients on [0, j] prove it cheaply. Only the few cases they leave open are sampled.
    """
    scaled = np.empty((len(polynomial), len(j)))
    power = np.ones_like(j)
    for row, coefficient in zip(scaled, polynomial, strict=True):
        np.multiply(coefficient, power, out=row)
        power *= j
    bernstein = _to_bernstein(len(polynomial) - 1) @ scaled
    positive: Mask = bernstein.min(axis=0) >= 0
    undecided = np.flatnonzero(~positive & (bernstein[-1] >= -ZERO))
    if undecided.size:
        samples = np.linspace(np.broadcast_to(start, j.shape)[undecided], j[undecided], SAMPLES + 1)
        theirs = np.broadcast_to(polynomial, scaled.shape)[:, undecided]
        positive[undecided] = evaluate(theirs, samples).min(axis=0) >= -ZERO
    return positive


@cache
def _to_bernstein(degree: int) -> Array:
    return np.array([[comb(k, i) / comb(degree, i) for i in range(degree + 1)] for k in range(degree + 1)])
