"""Each blade as a closed mesh, and the blades joined with the hub into one solid."""

from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, Mesh64, OpType

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Index, Mask
from catalogue.hydro.solid.mesh import Mesh, without_slivers
from catalogue.hydro.solid.profiles import TIP_BAND, Profiles

HUB_MARGIN = 0.02
"""The hub reaches this share of the diameter beyond the blades' roots at each end."""
_HUB_FACETS = 180
_TURNS = 12
_SLIVER = 3e-7
"""This share of the diameter is several times what rounding to 32 bits can move a vertex."""
_ACROSS_THE_HUB = 0.003
"""One strip of triangles reaches this share of the radius into the hub and out of it, so the hub meets no vertex."""
_WIDEST_STRIP, _NARROWEST_STRIP = 0.02, 2e-5
_MOST_SAG = 5e-5
"""The middle of a strip may lie this share of the diameter from the blade."""
_MOST_SHEAR = 0.25


@dataclass(frozen=True)
class Solid:
    mesh: Mesh
    hub_length: float
    blades_meet: bool
    """This tells whether neighbouring blades run into each other outside the hub."""


def propeller_solid(profiles: Profiles, diameter: float) -> Solid:
    """Return a right-handed propeller in the unit of `diameter`, which is sound in single precision."""
    count, hub_ratio = profiles.blade.blades, profiles.blade.hub_ratio
    blade = _manifold(blade_mesh(profiles))
    blades = [blade.rotate((360 * place / count, 0, 0)) for place in range(count)]
    root = profiles.points(np.array([hub_ratio]))[..., 0]
    aft, length = root.min() - HUB_MARGIN, float(np.ptp(root)) + 2 * HUB_MARGIN
    facets = count * -(-_HUB_FACETS // count)
    hub = Manifold.cylinder(length, hub_ratio / 2, quality=facets).rotate((0, 90, 0)).translate((aft, 0, 0))
    meet = not ((blades[0] ^ blades[1]) - hub).is_empty()
    all_blades = Manifold.batch_boolean(blades, OpType.Add)
    # An edge of the hub that passes very near one of a blade leaves a needle, which a small turn takes away.
    for turn in np.arange(0.5, _TURNS) / _TURNS * 360 / facets:
        joined = _mesh(all_blades + hub.rotate((turn, 0, 0)))
        mesh = without_slivers(joined, _SLIVER).in_single_precision(diameter)
        if mesh.is_sound():
            return Solid(mesh, length * diameter, meet)
    raise CatalogueError("These sections make no sound solid. Look for one whose chord, pitch or thickness is amiss.")


def _manifold(mesh: Mesh) -> Manifold:
    return Manifold(Mesh64(np.ascontiguousarray(mesh.vertices), np.ascontiguousarray(mesh.triangles, dtype=np.uint64)))


def _mesh(solid: Manifold) -> Mesh:
    found = solid.to_mesh64()
    return Mesh(np.array(found.vert_properties), np.array(found.tri_verts, dtype=np.int64))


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
    """Return two triangles for each cell of a grid of vertices."""
    first, along, opposite, across = places[:-1, :-1], places[:-1, 1:], places[1:, 1:], places[1:, :-1]
    return np.stack([first, opposite, along, first, across, opposite], axis=-1).reshape(-1, 3)


def _radii(profiles: Profiles) -> Array:
    """Return the tabulated radii, and as many between them as the shape needs."""
    hub, tabulated = profiles.blade.hub_ratio, profiles.blade.r_over_r
    between = tabulated[(tabulated > hub + 2 * _ACROSS_THE_HUB) & (tabulated < 1 - 2 * TIP_BAND)]
    x = np.array([hub + _ACROSS_THE_HUB, *np.unique(between.round(3)), 1 - TIP_BAND, 1])
    while (coarse := _too_coarse(profiles, x)).any():
        x = np.union1d(x, (x[:-1] + x[1:])[coarse] / 2)
    return np.append(hub - _ACROSS_THE_HUB, x)


def _too_coarse(profiles: Profiles, x: Array) -> Mask:
    """Mark each strip between two radii that needs to be halved."""
    points, middles, width = profiles.points(x), profiles.points((x[:-1] + x[1:]) / 2), np.diff(x)
    sag = np.linalg.norm((points[:-1] + points[1:]) / 2 - middles, axis=2).max(axis=1)
    # A step s along a section falls s²/2r below its tangent. If that is more than the strip is wide, triangles fold.
    shear = 2 * (np.diff(points, axis=0) ** 2).sum(axis=2).max(axis=1) / (x[:-1] * width)
    coarse = (width > _WIDEST_STRIP) | (sag > _MOST_SAG) | (shear > _MOST_SHEAR)
    return np.asarray(coarse & (width > 2 * _NARROWEST_STRIP))
