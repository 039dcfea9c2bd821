"""Velocities induced by straight vortices, line sources and helical vortices, each of unit strength.

Goldstein's factor and Kramer's ideal efficiency follow from the helices. Points are arrays whose first axis holds x, y
and z, with x along the shaft and pointing downstream.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist

from catalogue.hydro.arrays import Array, Real

_STRIPS = 80
_ANGLES = (np.arange(_STRIPS) + 0.5) * np.pi / _STRIPS
_RADII = (1 - np.cos(_ANGLES)) / 2
_EDGES = np.maximum((1 - np.cos(np.linspace(0, np.pi, _STRIPS + 1))) / 2, 1e-9)


def vortex_normal_velocity(points: Array, normals: Array, nodes: Array) -> Array:
    """Return the velocity along `normals` at `points` (3, P) from each segment of the lines `nodes` (3, L, N).

    The result has the shape (P, L, N − 1). It is by Biot–Savart.
    """
    start, end = nodes[..., :-1], nodes[..., 1:]
    # n·((p − a) × (p − b)) = (n × p)·(a − b) + n·(a × b), which is one product of matrices for all points and segments.
    of_points = np.vstack([np.cross(normals, points, axis=0), normals])
    of_segments = np.vstack([start - end, np.cross(start, end, axis=0)])
    velocity = np.tensordot(of_points, of_segments, (0, 0))
    distance, denominator = _rays(points, nodes)
    inverse = 1 / distance
    velocity *= inverse[..., :-1] + inverse[..., 1:]
    return np.asarray(velocity / denominator)


def source_normal_velocity(points: Array, normals: Array, nodes: Array) -> Array:
    """Return the normal velocity from segments that each emit a unit volume flow, evenly along their length."""
    distance, denominator = _rays(points, nodes)
    along = ((normals * points).sum(axis=0)[:, None, None] - np.tensordot(normals, nodes, (0, 0))) / distance
    return np.asarray((along[..., :-1] + along[..., 1:]) / denominator)


def _rays(points: Array, nodes: Array) -> tuple[Array, Array]:
    """Return each point's distance from each node, and 4π·(|a||b| + a·b) for the rays from a segment's ends."""
    distance = cdist(points.T, nodes.reshape(3, -1).T).reshape(-1, *nodes.shape[1:])
    length_squared = (np.diff(nodes) ** 2).sum(axis=0)
    return distance, 2 * np.pi * ((distance[..., :-1] + distance[..., 1:]) ** 2 - length_squared)


def helix_axial_velocity(radius: Real, vortex_radius: Real, advance: Real, blades: int) -> Array:
    """Return the axial velocity on a lifting line from Z helical vortices that start on such lines (Wrench 1957).

    `advance` is the helices' pitch over 2π. The velocity inside them is positive. Between two helices of one pitch and
    opposite sense, the swirl is the axial velocity times advance / radius.
    """
    # Each radius has its terms worked out by itself, since only their sums need the size of the whole result.
    y, y0 = radius / advance, vortex_radius / advance
    square, square0 = 1 + y**2, 1 + y0**2
    root, root0 = np.sqrt(square), np.sqrt(square0)
    exponent = blades * (root + np.log(y / (root + 1))) - blades * (root0 + np.log(y0 / (root0 + 1)))
    series = 1 / np.expm1(np.minimum(np.abs(exponent), 100))
    of_vortex, of_point = (9 * square0 - 7) / (square0 * root0), (3 * square - 5) / (square * root)
    second_order = of_vortex / (24 * blades) + of_point / (24 * blades)
    periodic = np.sqrt(root0) / np.sqrt(root) * (second_order * np.log1p(series) - np.copysign(series, exponent))
    return np.asarray(blades / (4 * np.pi * advance) * np.where(exponent < 0, 1 + periodic, periodic))


def horseshoe_axial_velocity(radii: Array, edges: Array, advance: Real, blades: int, hub: float = 0.0) -> Array:
    """Return the matrix that turns the circulation between `edges` into axial velocity at `radii`; a hub adds images.

    An array of advances gives a matrix for each.
    """
    advance = np.asarray(advance)[..., None, None]
    helices = helix_axial_velocity(radii[:, None], edges, advance, blades)
    if hub:
        helices -= helix_axial_velocity(radii[:, None], hub**2 / edges, advance, blades)
    return np.diff(helices)


def _factors(advance: float, blades: int) -> Array:
    """Solve for the circulation whose helicoids of pitch 2π·`advance` move as rigid surfaces (Goldstein 1929)."""
    axial = _RADII**2 / (_RADII**2 + advance**2)
    circulation = np.linalg.solve(horseshoe_axial_velocity(_RADII, _EDGES, advance, blades), axial)
    return np.asarray(blades * circulation / (4 * np.pi * advance * axial))


def goldstein_factor(r_over_r: Real, advance: float, blades: int) -> Array:
    """Return κ, the mean swirl at a radius over the swirl at the blade. `advance` is λi = x·tan βi."""
    spline = CubicSpline(np.append(_ANGLES, np.pi), np.append(_factors(advance, blades), 0.0))
    return np.asarray(spline(np.arccos(1 - 2 * np.asarray(r_over_r))))


def ideal_thrust_loading(advance: float, efficiency: float, blades: int) -> float:
    """Return CT of the optimum frictionless propeller with this λ = V/(πnD) and efficiency (Kramer's chart)."""
    wake = advance / efficiency
    swirl = (wake - advance) * wake * _RADII / (_RADII**2 + wake**2)
    loading = 8 * _factors(wake, blades) * _RADII * swirl * (_RADII - swirl) / advance**2
    return float(loading @ np.diff(_EDGES))
