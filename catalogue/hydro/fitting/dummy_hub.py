"""Corrections of an open-water test from runs with a dummy hub, as in the Potsdam report (Barkmann 2011)."""

from dataclasses import dataclass

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Index

_SAME_RATE = 0.03
_REACH = 1.1
"""The hub's resistance is taken up to this multiple of its fastest run; the report goes to 1.05."""


@dataclass(frozen=True)
class HubRuns:
    """Speed is in m/s, revolutions in 1/s, axial force in N (negative against the thrust) and idle torque in Nm."""

    speed: Array
    revolutions: Array
    force: Array
    torque: Array

    def corrections(self, speed: Array, revolutions: Array, *, blades_only: bool) -> tuple[Array, Array]:
        """Return what the hub adds to the thrust and torque that are read: the gap force, or its whole resistance."""
        order = np.argsort(self.revolutions)
        groups = np.split(order, 1 + np.flatnonzero(np.diff(np.log(self.revolutions[order])) > _SAME_RATE))
        groups = [runs for runs in groups if not blades_only or len(np.unique(self.speed[runs])) > 2]
        rates = np.array([self.revolutions[runs].mean() for runs in groups])
        lowest, highest = revolutions.min() * (1 + _SAME_RATE), revolutions.max() * (1 - _SAME_RATE)
        if not groups or lowest < rates[0] or highest > rates[-1]:
            need = "at rest and at two speeds or more" if blades_only else "at rest"
            raise CatalogueError(f"The hub runs must include runs {need}, at or around {revolutions.mean():.3g} rev/s.")
        total = np.zeros((2, len(speed)))
        for runs, share in zip(groups, np.eye(len(groups)), strict=True):
            weight = np.interp(revolutions, rates, share)
            if blades_only and np.any((weight > 0.1) & (speed > _REACH * self.speed[runs].max())):
                raise CatalogueError(f"The hub runs end at {self.speed[runs].max():g} m/s, short of the test's speeds.")
            total += weight * self._at_one_rate(runs, speed, blades_only)
        return total[0], total[1]

    def _at_one_rate(self, runs: Index, speed: Array, blades_only: bool) -> Array:
        """The resistance is faired as a parabola through the force at rest, and the idle torque as its mean."""
        v, force = self.speed[runs], self.force[runs]
        if not (at_rest := v < 1e-3).any():
            raise CatalogueError(f"The hub runs at {self.revolutions[runs].mean():.3g} rev/s lack one at rest.")
        gap = force[at_rest].mean()
        linear, square = np.linalg.lstsq(np.column_stack([v, v**2]), force - gap)[0] if blades_only else (0.0, 0.0)
        return np.array([gap + linear * speed + square * speed**2, np.full_like(speed, self.torque[runs].mean())])
