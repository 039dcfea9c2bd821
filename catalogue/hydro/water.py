"""Fresh and sea water at atmospheric pressure."""

from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Real
from catalogue.vocabulary import WATERS

GRAVITY = 9.80665
ATMOSPHERE = 101_325.0

# Computed with CoolProp 8.1: fresh water by the IAPWS formulations, and sea water of 35.165 g/kg by the correlations
# of Sharqawy, Lienhard & Zubair (2010). For each: density in kg/m³, viscosity in mm²/s and vapour pressure in Pa.
_TABLE = np.array(
    [
        (0, 999.844, 1.79141, 611.7, 1028.120, 1.83717, 601.0),
        (4, 999.975, 1.56733, 813.5, 1027.831, 1.62704, 797.2),
        (8, 999.851, 1.38493, 1073.0, 1027.372, 1.44915, 1049.4),
        (12, 999.500, 1.23466, 1402.8, 1026.750, 1.29817, 1370.6),
        (16, 998.946, 1.10925, 1818.8, 1025.975, 1.16939, 1776.3),
        (20, 998.207, 1.00340, 2339.3, 1025.052, 1.05900, 2284.8),
        (24, 997.299, 0.91315, 2985.8, 1023.990, 0.96393, 2917.3),
        (28, 996.236, 0.83552, 3783.1, 1022.794, 0.88168, 3698.6),
        (32, 995.028, 0.76823, 4759.6, 1021.471, 0.81020, 4656.8),
        (36, 993.685, 0.70947, 5947.9, 1020.028, 0.74781, 5824.0),
        (40, 992.216, 0.65785, 7384.9, 1018.469, 0.69314, 7236.6),
    ]
)
_LOGARITHMS = [np.polynomial.Chebyshev.fit(_TABLE[:, 0], np.log(column), 5) for column in _TABLE.T[1:]]


@dataclass(frozen=True)
class Water:
    """Density is in kg/m³, kinematic viscosity in m²/s and vapour pressure in Pa."""

    density: float
    viscosity: float
    vapour_pressure: float

    @classmethod
    def at(cls, kind: str, temperature: float) -> "Water":
        """The temperature is in °C."""
        first = 3 * WATERS.index(kind)
        density, viscosity, vapour = (float(np.exp(fit(temperature))) for fit in _LOGARITHMS[first : first + 3])
        return cls(density, viscosity * 1e-6, vapour)

    def head(self, depth: Real) -> Real:
        """Return the static minus vapour pressure at a depth in m, in Pa."""
        return ATMOSPHERE + self.density * GRAVITY * depth - self.vapour_pressure
