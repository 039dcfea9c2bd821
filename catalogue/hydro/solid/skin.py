"""One blade as a closed mesh, from inside the hub to the tip."""

import numpy as np

from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.solid.mesh import Mesh
from catalogue.hydro.solid.profiles import TIP_BAND, Profiles

_ACROSS_THE_HUB = 0.003
"""Over the radius. One strip of triangles reaches this far into the hub and out of it, so the hub meets no vertex."""
_WIDEST_STRIP, _NARROWEST_STRIP = 0.02, 2e-5
_MOST_SAG = 5e-5
"""Over the diameter: how far the middle of a strip may lie from the blade."""
_MOST_SHEAR = 0.25


def blade_mesh(profiles: Profiles) -> Mesh:
    points = profiles.points(_radii(profiles))
    places = np.arange(points[..., 0].size).reshape(points.shape[:2])
    face, back = np.hsplit(places, 2)
    back = back[:, ::-1]
    # Face and back are split along the same diagonals. Otherwise, where the blade is thin and twisted, they cross.
    sheets = [
        _sheet(face),
        _sheet(back)[:, ::-1],
        _sheet(np.column_stack([back[:, 0], face[:, 0]])),
        _sheet(np.column_stack([face[:, -1], back[:, -1]])),
        _sheet(np.array([back[0], face[0]])),
        _sheet(np.array([face[-1], back[-1]])),
    ]
    return Mesh(points.reshape(-1, 3), np.vstack(sheets))


def _sheet(places: Index) -> Index:
    """Two triangles for each cell of a grid of vertices."""
    first, along, opposite, across = places[:-1, :-1], places[:-1, 1:], places[1:, 1:], places[1:, :-1]
    return np.stack([first, opposite, along, first, across, opposite], axis=-1).reshape(-1, 3)


def _radii(profiles: Profiles) -> Array:
    """The tabulated radii, and as many between them as the shape needs."""
    hub, tabulated = profiles.blade.hub_ratio, profiles.blade.r_over_r
    between = tabulated[(tabulated > hub + 2 * _ACROSS_THE_HUB) & (tabulated < 1 - 2 * TIP_BAND)]
    x = np.array([hub + _ACROSS_THE_HUB, *np.unique(between.round(3)), 1 - TIP_BAND, 1])
    while (coarse := _too_coarse(profiles, x)).any():
        x = np.union1d(x, (x[:-1] + x[1:])[coarse] / 2)
    return np.append(hub - _ACROSS_THE_HUB, x)


def _too_coarse(profiles: Profiles, x: Array) -> Mask:
    """For each strip between two radii."""
    points, middles, width = profiles.points(x), profiles.points((x[:-1] + x[1:]) / 2), np.diff(x)
    sag = np.linalg.norm((points[:-1] + points[1:]) / 2 - middles, axis=2).max(axis=1)
    # A step s along a section falls s²/2r below its tangent. If that is more than the strip is wide, triangles fold.
    shear = 2 * (np.diff(points, axis=0) ** 2).sum(axis=2).max(axis=1) / (x[:-1] * width)
    coarse = (width > _WIDEST_STRIP) | (sag > _MOST_SAG) | (shear > _MOST_SHEAR)
    return np.asarray(coarse & (width > 2 * _NARROWEST_STRIP))
