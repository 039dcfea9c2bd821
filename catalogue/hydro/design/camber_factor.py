"""The camber correction k1 from the vortex lattice, in place of Fig. 13 of Lindgren & Johnsson (1956)."""

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.goldstein import goldstein_factor
from catalogue.hydro.solver.lattice import Lattice, Panels
from catalogue.hydro.solver.sections import STATIONS, plain_thickness

_PANELS = Panels(spanwise=20, chordwise=16)
"""With the solver's eight, a wide root's straight vortices cut across its helix, and the curvature there is lost."""


def flow_curvature(x: Array, chord: Array, forward: Array, blades: int, induced_advance: float, line: str) -> Array:
    """The camber that each section needs on the blade, over what it needs in plane flow.

    `chord` is over the diameter, and `forward` is its share ahead of the generator line. The chart depends on the
    outline and λi but not on the wake, so the load is the optimum one of Goldstein.
    """
    nothing = np.zeros_like(x)
    helicoid = Blade(
        blades=blades,
        hub_ratio=x[0],
        mean_line=line,
        r_over_r=x,
        chord=chord,
        pitch=np.full_like(x, np.pi * induced_advance),
        thickness=nothing,
        mid_chord=chord * (0.5 - forward),
        rake=nothing,
        camber=np.outer(nothing, STATIONS),
        thickness_form=np.tile(plain_thickness(), (len(x), 1)),
    )
    lattice = Lattice(helicoid, _PANELS)
    radii = lattice.strips.r_over_r
    circulation = goldstein_factor(radii, induced_advance, blades) * radii**2 / (radii**2 + induced_advance**2)
    return np.asarray(np.interp(x, radii, lattice.camber_factor(circulation)))


def solved_camber_correction(curvature: Array, camber_kept: float, k2: Array) -> Array:
    """k1, where friction leaves a section the share `camber_kept` of its camber's lift.

    The angle k2·CL of equation 19 makes up part of that loss, at a thin section's 2π of lift for each radian.
    """
    left_to_camber = 1 - 2 * np.pi * np.radians(k2)
    return np.asarray(camber_kept / (curvature * left_to_camber))
