"""Definitions of the open-water quantities."""

from typing import Literal, NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array, Mask, Real

Coefficient = Literal["kt", "kq"]
COEFFICIENTS: tuple[Coefficient, ...] = ("kt", "kq")


class Pair(NamedTuple):
    """Anything that there is one of for thrust and one for torque: values, polynomials, half-widths, residuals."""

    kt: Array
    kq: Array

    def of(self, coefficient: Coefficient) -> Array:
        return self.kt if coefficient == "kt" else self.kq


def efficiency(j: Real, kt: Real, kq: Real) -> Array:
    """Return the open-water efficiency J·KT / (2π·KQ); NaN where the propeller absorbs no torque."""
    with np.errstate(divide="ignore", invalid="ignore"):
        eta = np.asarray(np.divide(j * kt, 2 * np.pi * kq))
    return eta if np.min(kq, initial=1) > 0 else np.where(np.greater(kq, 0), eta, np.nan)


def ideal_torque(j: Real, kt: Real, ktn: Real = 0.0) -> Array:
    """Return the KQ with which an actuator disc would give this thrust, at rest too; zero where there is no thrust.

    In a nozzle that carries `ktn` of it, only the disc's own share speeds up the water. That is the bound η ≤ 2/(1 +
    √(1 + τ·CT)), with CT = 8·KT/(πJ²) and τ = 1 − KTN/KT.
    """
    on_the_disc = np.maximum(kt - ktn, 0)
    return np.asarray(np.maximum(kt, 0) * (j + np.sqrt(j**2 + 8 / np.pi * on_the_disc)) / (4 * np.pi))


def is_loaded_beyond(j: Real, kt: Real, loading: float) -> Mask:
    """Tell whether the thrust loading 8·KT/(πJ²) is more than this; at rest it has no bound."""
    return np.asarray(8 * kt / np.pi > loading * j**2)


def past_zero_thrust(pitch_ratio: Real) -> Real:
    """Return a J by which thrust is always gone, and no polynomial has turned up again."""
    return 1.3 * pitch_ratio + 0.2


def reference_force(density: Real, revolutions: Real, diameter: Real) -> Array:
    """Return ρ·n²·D⁴ in N, which KT is the thrust over."""
    return np.asarray(density * revolutions**2 * diameter**4)


def coefficients(
    speed: Real, revolutions: Real, thrust: Real, torque: Real, diameter: Real, density: Real
) -> tuple[Array, Array, Array]:
    """Return J, KT and KQ from speed in m/s, revolutions in 1/s, thrust in N, torque in Nm, diameter in m and kg/m³."""
    force = reference_force(density, revolutions, diameter)
    return np.divide(speed, revolutions * diameter), np.divide(thrust, force), np.divide(torque, force * diameter)


def section_reynolds(
    speed: Real, revolutions: Real, diameter: Real, chord: Real, viscosity: Real, r_over_r: float
) -> Array:
    """Return the reynolds number of the section at `r_over_r`; chord in m and kinematic viscosity in m²/s."""
    return np.asarray(chord * np.hypot(speed, r_over_r * np.pi * revolutions * diameter) / viscosity)
