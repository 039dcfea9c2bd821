"""Mending the triangles that a union leaves on three points nearly in line, without moving any vertex.

manifold3d can remove them too, but it then also merges vertices of the thin tip, and leaves new slivers there.
"""

import numpy as np

from catalogue.hydro.arrays import Array, Index
from catalogue.hydro.solid.mesh import Mesh

_PASSES = 10


def without_slivers(mesh: Mesh, least_height: float) -> Mesh:
    """Each lower triangle and its neighbour across its longest side take their other diagonal, if that is better."""
    vertices, triangles = mesh.vertices, mesh.triangles.copy()
    is_thin = mesh.heights < least_height
    near = np.flatnonzero(np.isin(triangles, triangles[is_thin]).any(axis=1))
    patch = triangles[near]
    for _ in range(_PASSES):
        thin = np.flatnonzero(Mesh(vertices, patch).heights < least_height)
        if not sum(_flip(vertices, patch, int(place)) for place in thin):
            break
    triangles[near] = patch
    return Mesh(vertices, triangles)


def _flip(vertices: Array, patch: Index, place: int) -> bool:
    """Changes `patch`, and says whether it did."""
    start, end, apex = np.roll(patch[place], -Mesh(vertices, patch[[place]]).sides.argmax())
    across = np.argwhere((patch == end) & (np.roll(patch, -1, axis=1) == start))
    if len(across) != 1:
        return False
    neighbour, corner = across[0]
    far = patch[neighbour, corner - 1]
    old = Mesh(vertices, patch[[place, neighbour]])
    new = Mesh(vertices, np.array([[start, far, apex], [far, end, apex]]))
    if new.heights.min() <= old.heights.min() or (new.normals @ old.normals[1] <= 0).any():
        return False
    patch[[place, neighbour]] = new.triangles
    return True
