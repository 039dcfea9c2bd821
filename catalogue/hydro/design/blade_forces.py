"""The forces on a designed blade, summed from its sections' lift and drag. SI units; x is r/R."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.ittc import ship_drag
from catalogue.hydro.outline import chord_at

_POINTS = 401


def section_drag_ratio(chord: Array, thickness: Array, lift_chord: Array, drag_per_lift: float) -> Array:
    """Return CD/CL on a ship's blade: the drag of ITTC 1978 for a rough section, and a part that grows as CL²."""
    lift = lift_chord / chord
    return np.asarray((ship_drag(chord, thickness / chord) + drag_per_lift * lift**2) / lift)


@dataclass(frozen=True)
class Forces:
    """`lift` is that of all blades on a metre of span, at right angles to the flow that comes in at `beta_i`.

    Every sum runs from the first radius to nothing at the tip.
    """

    x: Array
    diameter: float
    lift: Array
    beta_i: Array
    drag_ratio: Array

    @property
    def thrust(self) -> float:
        return self._sum(self._forward)

    @property
    def torque(self) -> float:
        return self._sum(self._turning * self._radii * self.diameter / 2)

    @property
    def mean_drag_ratio(self) -> float:
        """Return the one drag ratio that loses as much power as these."""
        weight = self.lift * self.x / np.cos(self.beta_i)
        return self._sum(self._spread(weight * self.drag_ratio)) / self._sum(self._spread(weight))

    @property
    def bending_moments(self) -> Array:
        """Return the moment of all blades at each radius, about the section's chord, from the forces outside it."""
        arms = np.maximum(self._radii - self.x[:, None], 0) * self.diameter / 2
        across = np.outer(np.cos(self.beta_i), self._forward) + np.outer(np.sin(self.beta_i), self._turning)
        return np.array([self._sum(moments) for moments in arms * across])

    @cached_property
    def _forward(self) -> Array:
        return self._spread(self.lift * (np.cos(self.beta_i) - self.drag_ratio * np.sin(self.beta_i)))

    @cached_property
    def _turning(self) -> Array:
        return self._spread(self.lift * (np.sin(self.beta_i) + self.drag_ratio * np.cos(self.beta_i)))

    @cached_property
    def _radii(self) -> Array:
        return np.asarray(1 - np.linspace(np.sqrt(1 - self.x[0]), 0, _POINTS) ** 2)

    def _spread(self, values: Array) -> Array:
        return chord_at(self.x, values, self._radii)

    def _sum(self, per_metre: Array) -> float:
        return float(np.trapezoid(per_metre, self._radii)) * self.diameter / 2
