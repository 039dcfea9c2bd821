"""Which scale correction applies to a regression, and what it adds. There is never more than one."""

from typing import NamedTuple

import numpy as np

from catalogue.curves.conventions import Conventions
from catalogue.hydro.arrays import Array, Index
from catalogue.hydro.ittc import drag_correction, model_drag, ship_drag
from catalogue.hydro.openwater import Pair
from catalogue.store.regressions import Regression

SCALINGS = ("none", "series-reynolds-terms", "ittc-friction-line", "ittc-1978")
NONE, SERIES_TERMS, FRICTION_LINE, ITTC_1978 = range(len(SCALINGS))
UNSCALED = "no Reynolds number or no geometry is known, so its curve is left as tested"


class Scale(NamedTuple):
    """Where to bring a curve, for each propeller.

    A Reynolds number alone means smooth blades. A diameter, in m, means a ship's rough blades; given both, a series
    with Reynolds terms of its own uses those.
    """

    reynolds: Array | None = None
    diameter: Array | None = None

    def take(self, which: Index | slice) -> "Scale":
        return Scale(*(part if part is None or part.size <= 1 else part[which] for part in self))


def add_scale_effect(
    polynomials: Pair,
    scale: Scale,
    regression: Regression,
    conventions: Conventions,
    blades: int,
    area: Array,
    pitch: Array,
) -> Index | int:
    """Correct KT and KQ in place, and return the place in SCALINGS of what was applied to each propeller."""
    tested = regression.reynolds
    if tested is None:
        return NONE
    by_own_terms = np.zeros(pitch.shape, dtype=bool)
    if scale.reynolds is not None and "kt_reynolds" in regression.quantities:
        by_own_terms |= scale.reynolds > tested
        logarithm = np.log10(scale.reynolds) - (regression.log_reynolds_offset or 0.0)
        terms = regression.pair(("kt_reynolds", "kq_reynolds"), len(polynomials.kt) - 1, blades)
        added = Pair(*terms.collapse(pitch, area, logarithm))
        polynomials.kt[:] += np.where(by_own_terms, added.kt, 0.0)
        polynomials.kq[:] += np.where(by_own_terms, added.kq, 0.0)
    if conventions.solidity_factor is None or conventions.thickness_over_d is None:
        return np.where(by_own_terms, SERIES_TERMS, NONE)
    solidity = conventions.solidity_factor * area
    thickness = conventions.thickness_over_d * blades / solidity
    if scale.diameter is not None:
        method, drag = np.array(ITTC_1978), ship_drag(solidity / blades * scale.diameter, thickness)
    else:
        reynolds = tested if scale.reynolds is None else scale.reynolds
        method, drag = np.where(reynolds == tested, NONE, FRICTION_LINE), model_drag(reynolds, thickness)
    more_thrust, more_torque = drag_correction(model_drag(tested, thickness) - drag, pitch, solidity)
    polynomials.kt[0] += np.where(by_own_terms, 0.0, more_thrust)
    polynomials.kq[0] += np.where(by_own_terms, 0.0, more_torque)
    return np.where(by_own_terms, SERIES_TERMS, method)
