"""Scale effect on KT and KQ through the drag of the section at 0.75R (ITTC 1978 performance prediction)."""

import numpy as np

from catalogue.hydro.arrays import Array, Real

ROUGHNESS = 30e-6
"""Blade roughness of a ship's propeller, in m."""

LOWEST_REYNOLDS = 2e5
HIGHEST_REYNOLDS = 2e9
REFERENCE_REYNOLDS = 2e6
"""Series meet and estimates are made at this number unless told otherwise. It is that of the B-series regression."""


def model_drag(reynolds: Real, thickness_over_chord: Real) -> Array:
    """Return a smooth section's drag coefficient. Below 2×10⁵ the line does not hold, so its value there is used."""
    reynolds = np.maximum(reynolds, LOWEST_REYNOLDS)
    return np.asarray(2 * (1 + 2 * thickness_over_chord) * (0.044 / reynolds ** (1 / 6) - 5 / reynolds ** (2 / 3)))


def ship_drag(chord: Real, thickness_over_chord: Real) -> Array:
    """Return the drag coefficient of a rough full-scale section; chord in m."""
    return np.asarray(2 * (1 + 2 * thickness_over_chord) * (1.89 + 1.62 * np.log10(chord / ROUGHNESS)) ** -2.5)


def drag_correction(drag_lost: Real, pitch_ratio: Real, solidity: Real) -> tuple[Real, Real]:
    """Return what to add to KT and KQ when the drag coefficient falls by `drag_lost`; `solidity` is c·Z/D."""
    return 0.3 * drag_lost * pitch_ratio * solidity, -0.25 * drag_lost * solidity
