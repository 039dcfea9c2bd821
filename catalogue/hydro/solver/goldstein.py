"""The ideal propeller with a finite number of blades: Goldstein's factor, and Kramer's efficiency from it."""

import numpy as np
from scipy.interpolate import CubicSpline

from catalogue.hydro.arrays import Array, Real
from catalogue.hydro.solver.vortices import horseshoe_axial_velocity

_STRIPS = 80
_ANGLES = (np.arange(_STRIPS) + 0.5) * np.pi / _STRIPS
_RADII = (1 - np.cos(_ANGLES)) / 2
_EDGES = np.maximum((1 - np.cos(np.linspace(0, np.pi, _STRIPS + 1))) / 2, 1e-9)


def _factors(advance: float, blades: int) -> Array:
    """Goldstein's problem (1929): the circulation whose helicoids of pitch 2π·`advance` move as rigid surfaces."""
    axial = _RADII**2 / (_RADII**2 + advance**2)
    circulation = np.linalg.solve(horseshoe_axial_velocity(_RADII, _EDGES, advance, blades), axial)
    return np.asarray(blades * circulation / (4 * np.pi * advance * axial))


def goldstein_factor(r_over_r: Real, advance: float, blades: int) -> Array:
    """κ, the mean swirl at a radius over the swirl at the blade. `advance` is λi = x·tan βi."""
    spline = CubicSpline(np.append(_ANGLES, np.pi), np.append(_factors(advance, blades), 0.0))
    return np.asarray(spline(np.arccos(1 - 2 * np.asarray(r_over_r))))


def ideal_thrust_loading(advance: float, efficiency: float, blades: int) -> float:
    """CT of the optimum frictionless propeller with this λ = V/(πnD) and efficiency (Kramer's chart)."""
    wake = advance / efficiency
    swirl = (wake - advance) * wake * _RADII / (_RADII**2 + wake**2)
    loading = 8 * _factors(wake, blades) * _RADII * swirl * (_RADII - swirl) / advance**2
    return float(loading @ np.diff(_EDGES))
