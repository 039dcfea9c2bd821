"""Lerbs' equivalent profile (1951): a propeller's KT and KQ as the lift and drag of its section at 0.75R, and back."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.solver.vortices import goldstein_factor

X = 0.75
_WHOLE_BLADE = quad(lambda x: x**2 * np.sqrt(1 - x), 0.2, 1)[0] / (X**2 * np.sqrt(1 - X))
"""KT over dKT/dx at 0.75R, and the same for KQ, for a loading that goes as x²·√(1 − x)."""
_LIFT_DEGREE, _DRAG_DEGREE = 3, 4


@dataclass(frozen=True)
class EquivalentProfile:
    """`solidity` is c·Z/D at 0.75R."""

    blades: int
    solidity: float

    def lift_and_drag(self, j: Array, pitch_ratio: Array, kt: Array, kq: Array) -> tuple[Array, Array, Array]:
        """Return the angle of attack from the pitch line in radians, CL and CD; NaN where there is no solution."""
        inflow = np.arctan(j / (np.pi * X))

        def resolved(angle: Array) -> tuple[Array, Array]:
            forward, against = kt / self._force(angle, inflow), 2 * kq / (X * self._force(angle, inflow))
            return forward * np.cos(angle) + against * np.sin(angle), against * np.cos(angle) - forward * np.sin(angle)

        angle = bracketed_root(lambda a: resolved(a)[0] - self._lift_shed(a, inflow), inflow * 0.6, inflow + 0.5)
        return (np.arctan(pitch_ratio / (np.pi * X)) - angle, *resolved(angle))

    def open_water(self, j: Array, pitch_ratio: Array, lift: Polynomial, drag: Polynomial) -> tuple[Array, Array]:
        """Return KT and KQ of a propeller whose profile has these curves against the angle of attack."""
        inflow, pitch_angle = np.arctan(j / (np.pi * X)), np.arctan(pitch_ratio / (np.pi * X))
        low, high = np.minimum(inflow, pitch_angle), np.maximum(inflow, pitch_angle) + 0.1
        angle = bracketed_root(lambda a: lift(pitch_angle - a) - self._lift_shed(a, inflow), low, high)
        cl, cd, force = lift(pitch_angle - angle), drag(pitch_angle - angle), self._force(angle, inflow)
        forward, against = cl * np.cos(angle) - cd * np.sin(angle), cl * np.sin(angle) + cd * np.cos(angle)
        return force * forward, force * X / 2 * against

    def _force(self, angle: Array, inflow: Array) -> Array:
        return np.asarray(_WHOLE_BLADE * self.solidity * (np.pi * X * np.cos(angle - inflow) / np.cos(inflow)) ** 2 / 4)

    def _lift_shed(self, angle: Array, inflow: Array) -> Array:
        """Return the CL that turns the flow from `inflow` to the hydrodynamic pitch angle `angle`."""
        kappa = _kappa(self.blades)(np.clip(angle, 0.02, 1.3))
        return np.asarray(4 * np.pi * X * kappa * np.sin(angle) * np.tan(angle - inflow) / self.solidity)


@dataclass(frozen=True)
class Polar:
    """Lift and drag curves common to a group of propellers, by least squares over all their points."""

    lift: Polynomial
    drag: Polynomial

    @classmethod
    def fit(cls, profile: EquivalentProfile, j: Array, pitch_ratio: Array, kt: Array, kq: Array) -> "Polar":
        attack, lift, drag = profile.lift_and_drag(j, pitch_ratio, kt, kq)
        solved = np.isfinite(attack)
        if len(np.unique(attack[solved].round(4))) <= _DRAG_DEGREE + 1:
            raise CatalogueError(f"Lerbs' method needs at least {_DRAG_DEGREE + 2} points with both KT and KQ.")
        attack, lift, drag = attack[solved], lift[solved], drag[solved]
        return cls(Polynomial.fit(attack, lift, _LIFT_DEGREE), Polynomial.fit(attack, drag, _DRAG_DEGREE))

    @cached_property
    def minimum_drag(self) -> float:
        return float(self.drag.linspace(1001)[1].min())


@cache
def _kappa(blades: int) -> CubicSpline:
    angles = np.linspace(0.02, 1.3, 25)
    return CubicSpline(angles, [goldstein_factor(X, X * np.tan(angle), blades) for angle in angles])
