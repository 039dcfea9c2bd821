"""Triangles on shared vertices, and what makes them the surface of one solid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from catalogue.hydro.arrays import Array, Index

_PASSES = 10


@dataclass(frozen=True)
class Mesh:
    """Each triangle is three places in `vertices`, anticlockwise as seen from outside."""

    vertices: Array
    triangles: Index

    @cached_property
    def corners(self) -> Array:
        """Return the corners by triangle, corner and axis."""
        return self.vertices[self.triangles]

    @cached_property
    def normals(self) -> Array:
        """Each normal points outward, and is twice as long as the triangle's area."""
        first, second, third = self.corners.swapaxes(0, 1)
        return np.cross(second - first, third - first)

    @cached_property
    def sides(self) -> Array:
        """Return the lengths from each corner to the next."""
        corners = self.corners
        return np.asarray(np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2))

    @cached_property
    def heights(self) -> Array:
        """Return each triangle's height above its longest side."""
        return np.asarray(np.linalg.norm(self.normals, axis=1) / self.sides.max(axis=1))

    @cached_property
    def volume(self) -> float:
        return float((self.corners[:, 0] * self.normals).sum() / 6)

    def mirrored(self) -> "Mesh":
        """Mirror the mesh in the plane y = 0."""
        return Mesh(self.vertices * [1, -1, 1], self.triangles[:, ::-1])

    def in_single_precision(self, scale: float) -> "Mesh":
        """Scale the mesh, and round it as a file of 32-bit numbers will have it."""
        return Mesh((scale * self.vertices).astype(np.float32).astype(float), self.triangles)

    def is_sound(self) -> bool:
        """Tell whether it is one closed body that faces outwards, with no triangle thinner than the rounding."""
        rounding = float(np.spacing(np.float32(np.abs(self.vertices).max())))
        return bool(self.heights.min() > rounding) and self._is_closed() and self._is_one_body() and self.volume > 0

    def _edges(self) -> tuple[Index, Index]:
        return self.triangles.ravel(), np.roll(self.triangles, -1, axis=1).ravel()

    def _is_closed(self) -> bool:
        """Every edge is run once in each direction. A file knows vertices only by place, so no two may share one."""
        (start, end), count = self._edges(), len(self.vertices)
        there, back = np.sort(start * count + end), np.sort(end * count + start)
        paired = np.array_equal(there, back) and bool(np.diff(there).all())
        in_order = self.vertices[np.lexsort(self.vertices.T)]
        return paired and bool(np.diff(in_order, axis=0).any(axis=1).all())

    def _is_one_body(self) -> bool:
        start, end = self._edges()
        links = coo_array((np.ones(len(start)), (start, end)), shape=(len(self.vertices), len(self.vertices)))
        return connected_components(links, directed=False)[0] == 1


def without_slivers(mesh: Mesh, least_height: float) -> Mesh:
    """Give each lower triangle and its neighbour across its longest side their other diagonal, if that is better.

    A union leaves such triangles on three points nearly in line, and this moves no vertex. manifold3d can remove them
    too, but it then also merges vertices of the thin tip, and leaves new slivers there.
    """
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
    """Flip one triangle in `patch` itself, and tell whether that was done."""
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
