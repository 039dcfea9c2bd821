"""The pitch of the trailing vortices, from momentum theory, and the velocities that they induce on a lifting line."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from catalogue.hydro.arrays import Array
from catalogue.hydro.solver.lattice import OMEGA, Lattice
from catalogue.hydro.solver.vortices import helix_axial_velocity

_LOCAL_PITCH = (0.5, 1.5)
"""The least and greatest pitch of one helix, over the wake's mean."""
_MOST_ITERATIONS = 60
_TOLERANCE = 1e-11


class Induction(NamedTuple):
    """For each J, the matrices that turn the strips' circulation into axial velocity and swirl at the strips."""

    axial: Array
    swirl: Array


def induction(lattice: Lattice, advance: Array) -> Induction:
    """`advance` is the pitch over 2π of the helix that leaves each edge of a strip, with a row for each J.

    One value in a row stands for all its edges.
    """
    strips, advance = lattice.strips, advance[:, None, :]
    radius = strips.r_over_r[:, None]
    helices = helix_axial_velocity(radius, lattice.edges, advance, strips.blades)
    helices -= helix_axial_velocity(radius, strips.hub_ratio**2 / lattice.edges, advance, strips.blades)
    return Induction(np.diff(helices), np.diff(helices * advance / radius))


def mean_advance(lattice: Lattice, speed: Array, thrust: Array, torque: Array) -> Array:
    """The wake's mean pitch over 2π: that of the mean flow through the disc."""
    hub = lattice.strips.hub_ratio
    disc = np.pi * (1 - hub**2)
    through = np.maximum((speed + np.sqrt(np.maximum(speed**2 + 2 * thrust / disc, 0))) / 2, 1e-3)
    return np.asarray(through / (OMEGA - torque / (disc * through * (1 + hub**2))))


def smoothed_load(lattice: Lattice, circulation: Array) -> Array:
    """The circulation of all blades as a parabola in the radius. A wake rolls up, and does not follow finer detail."""
    strips = lattice.strips
    return np.asarray(strips.blades * circulation @ np.linalg.pinv(np.vander(strips.r_over_r, 3)).T)


def radial_shape(lattice: Lattice, speed: Array, load: Array) -> Array:
    """Each helix's pitch over the mean: water passes faster where the blade is loaded, and slower at a light tip."""
    edges, speed = lattice.edges, speed[:, None]
    pressure_jump = OMEGA * (load @ np.vander(edges, 3).T) / (2 * np.pi)
    through = (speed + np.sqrt(np.maximum(speed**2 + 2 * pressure_jump, 0.01))) / 2
    return np.asarray(np.clip(through / (through @ edges / edges.sum())[:, None], *_LOCAL_PITCH))


def settle(improved: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """Broyden's method for states, a row for each J, that `improved` leaves as they are. Also says which did settle."""
    state, miss = start, improved(start) - start
    inverse = np.tile(0.7 * np.eye(start.shape[1]), (len(start), 1, 1))
    for _ in range(_MOST_ITERATIONS):
        moving = ~(np.abs(miss).max(axis=1) < _TOLERANCE)
        if not moving.any():
            break
        step = moving[:, None] * np.einsum("jab,jb->ja", inverse, miss)
        state = state + step
        before, miss = miss, improved(state) - state
        change = before - miss
        lacking = step - np.einsum("jab,jb->ja", inverse, change)
        inverse += lacking[:, :, None] * change[:, None, :] / np.maximum((change**2).sum(axis=1), 1e-300)[:, None, None]
    return state, ~moving
