"""Definitions of the open-water quantities."""

import numpy as np

from catalogue.hydro.arrays import Array, Real


def efficiency(j: Real, kt: Real, kq: Real) -> Array:
    """Open-water efficiency J·KT / (2π·KQ); NaN where the propeller absorbs no torque."""
    with np.errstate(divide="ignore", invalid="ignore"):
        eta = np.asarray(np.divide(j * kt, 2 * np.pi * kq))
    return eta if np.min(kq) > 0 else np.where(np.greater(kq, 0), eta, np.nan)


def actuator_disc_efficiency(j: Real, kt: Real) -> Array:
    """The efficiency that no propeller at this loading can reach: 2 / (1 + √(1 + CTh)), for KT ≥ 0."""
    root = np.sqrt(j**2 + 8 / np.pi * np.maximum(kt, 0))
    return np.asarray(2 * j / np.maximum(j + root, np.finfo(float).tiny))


def coefficients(
    speed: Real, revolutions: Real, thrust: Real, torque: Real, diameter: Real, density: Real
) -> tuple[Array, Array, Array]:
    """J, KT and KQ from speed in m/s, revolutions in 1/s, thrust in N, torque in Nm, diameter in m and kg/m³."""
    force = density * revolutions**2 * diameter**4
    return np.divide(speed, revolutions * diameter), np.divide(thrust, force), np.divide(torque, force * diameter)


def section_reynolds(
    speed: Real, revolutions: Real, diameter: Real, chord: Real, viscosity: Real, r_over_r: float
) -> Array:
    """Reynolds number of the section at `r_over_r`; chord in m and kinematic viscosity in m²/s."""
    return np.asarray(chord * np.hypot(speed, r_over_r * np.pi * revolutions * diameter) / viscosity)
