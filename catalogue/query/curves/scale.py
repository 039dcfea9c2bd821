"""Which scale correction applies to a regression, and what it adds. There is never more than one."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.hydro.arrays import Array, Index
from catalogue.hydro.ittc import drag_correction, model_drag, ship_drag
from catalogue.query.curves.conventions import Conventions
from catalogue.store.regressions import Regression

SCALINGS = ("none", "series-reynolds-terms", "ittc-friction-line", "ittc-1978")
UNSCALED = "no Reynolds number or no geometry is known, so its curve is left as tested"


@dataclass(frozen=True)
class Scale:
    """Where to bring a curve, for each propeller.

    A Reynolds number alone means smooth blades. A diameter, in m, means a ship's rough blades; given both, a series
    with Reynolds terms of its own uses those.
    """

    reynolds: Array | None = None
    diameter: Array | None = None

    def take(self, which: Index | slice) -> "Scale":
        parts = {name: part[which] for name, part in vars(self).items() if part is not None and part.size > 1}
        return replace(self, **parts)


def add_scale_effect(
    values: Array,
    regression: Regression,
    conventions: Conventions,
    particulars: tuple[Array, Array, int],
    scale: Scale,
) -> Index | int:
    """Correct KT and KQ in place. Returns the place in SCALINGS of what was applied to each propeller."""
    pitch, area, blades = particulars
    tested = regression.reynolds
    if tested is None:
        return 0
    own = np.zeros(pitch.shape, dtype=bool)
    if scale.reynolds is not None and "kt_reynolds" in regression.quantities:
        own |= scale.reynolds > tested
        logarithm = np.log10(scale.reynolds) - (regression.log_reynolds_offset or 0.0)
        terms = regression.pair(("kt_reynolds", "kq_reynolds"), values.shape[1] - 1, blades)
        values += own * terms.collapse(pitch, area, logarithm)
    if conventions.solidity_factor is None or conventions.thickness_over_d is None:
        return own.astype(int)
    solidity = conventions.solidity_factor * area
    thickness = conventions.thickness_over_d * blades / solidity
    if scale.diameter is not None:
        method, drag = np.array(3), ship_drag(solidity / blades * scale.diameter, thickness)
    else:
        reynolds = tested if scale.reynolds is None else scale.reynolds
        method, drag = np.where(reynolds == tested, 0, 2), model_drag(reynolds, thickness)
    values[:, 0] += ~own * np.array(drag_correction(model_drag(tested, thickness) - drag, pitch, solidity))
    return np.where(own, 1, method)
