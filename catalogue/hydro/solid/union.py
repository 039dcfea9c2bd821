"""Blades and hub joined into one solid."""

from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, Mesh64, OpType

from catalogue.errors import CatalogueError
from catalogue.hydro.solid.mesh import Mesh
from catalogue.hydro.solid.profiles import Profiles
from catalogue.hydro.solid.skin import blade_mesh
from catalogue.hydro.solid.slivers import without_slivers

HUB_MARGIN = 0.02
"""Over the diameter: how far the hub reaches beyond the blades' roots at each end."""
_HUB_FACETS = 180
_TURNS = 12
_SLIVER = 3e-7
"""Over the diameter, and several times what rounding to 32 bits can move a vertex."""


@dataclass(frozen=True)
class Solid:
    mesh: Mesh
    hub_length: float
    blades_meet: bool
    """Whether neighbouring blades run into each other outside the hub."""


def propeller_solid(profiles: Profiles, diameter: float) -> Solid:
    """A right-handed propeller in the unit of `diameter`, which is sound in single precision."""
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
