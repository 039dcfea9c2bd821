"""Open-water KT and KQ from a blade's geometry: the lattice, an aligned wake, and what viscosity and separation add.

The inviscid forces come from the circulation and the wake's velocity on a lifting line, which by Munk's stagger
theorem is exact for the lattice and converges much faster than summing pressures. docs/estimates.md has the method.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, bracketed_root
from catalogue.hydro.ittc import model_drag
from catalogue.hydro.solver.blade import zero_lift_angle
from catalogue.hydro.solver.lattice import OMEGA, WAKE_RANGE, Lattice
from catalogue.hydro.solver.vortices import helix_axial_velocity

CAMBER_GAIN = {"flat-face": 1.0, "circular": 1.0, "naca-a0.8": 1.24, "naca-a1.0": 0.93}
"""A mean line keeps this much of its camber in a real fluid, over a circular arc (Lindgren & Johnsson 1956, III.8)."""
_LIFT_OFF = 0.5
"""The CL at which an edge vortex, rising from the blade, has lost half its effect."""
_LOAD_SCALE = 30.0
_LOCAL_PITCH = (0.5, 1.5)
"""The least and greatest pitch of one helix, over the wake's mean."""
_MOST_ITERATIONS = 60
_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Constants:
    """These constants are calibrated. The defaults leave out every such effect."""

    camber_loss: float = 0.0
    lift_loss_per_thickness: float = 0.0
    suction_limit: float = np.inf
    vortex_lift: float = 0.0
    tip_vortex_lift: float = 0.0
    drag_per_lift: float = 0.0
    flat_face_drag: float = 1.0
    aerofoil_drag: float = 1.0
    kh18_camber_gain: float = 1.0
    sweep_lift: float = 0.0

    def camber_kept(self, mean_line: str) -> float:
        """Return the share of its camber's lift that the boundary layer leaves a thin section."""
        return CAMBER_GAIN.get(mean_line, self.kh18_camber_gain) * (1 - self.camber_loss)


@dataclass(frozen=True)
class Flow:
    """The inviscid solution on each strip, for each J: circulation, U·c·A0, and the relative velocity."""

    circulation: Array
    nose: Array
    axial: Array
    tangential: Array


class _Induction(NamedTuple):
    """For each J, two matrices turn the strips' circulation into axial velocity and swirl at the strips."""

    axial: Array
    swirl: Array


@dataclass(frozen=True)
class Solver:
    """`reynolds` is taken at 0.75R, and `extra_drag` is added to every section's drag coefficient.

    `extra_pitch` is a share by which the whole blade's pitch is raised, to first order and without a new lattice.
    """

    lattice: Lattice
    constants: Constants
    reynolds: float
    extra_drag: float = 0.0
    extra_pitch: float = 0.0

    def open_water(self, j: Array) -> tuple[Array, Array]:
        """Return KT and KQ at each J."""
        strips, constants, flow = self.lattice.strips, self.constants, self.flow(j)
        radius, chord, thickness = strips.r_over_r, 2 * strips.chord, strips.thickness / strips.chord
        speed = np.hypot(flow.axial, flow.tangential)
        lift = 2 * flow.circulation / (speed * chord)

        local = np.hypot(2 * j[:, None], OMEGA * radius) * chord
        reference = np.hypot(2 * j[:, None], OMEGA * 0.75) * np.interp(0.75, radius, chord)
        friction = model_drag(self.reynolds * local / reference, thickness)
        friction *= constants.flat_face_drag if strips.mean_line == "flat-face" else constants.aerofoil_drag
        drag = friction + self.extra_drag + constants.drag_per_lift * lift**2

        # A nose holds suction in proportion to its radius, which goes with (t/c)². What it loses turns into lift
        # from a leading-edge vortex (Polhamus 1966).
        suction = 2 * np.pi * (flow.nose / (speed * chord)) ** 2 / self.lattice.cos_sweep
        lost = suction**2 / (suction + constants.suction_limit * thickness**2)
        normal = constants.vortex_lift * np.sign(flow.nose) * lost / self.lattice.cos_sweep
        # The vortex along the tip, and along a leading edge that skew sweeps back, lifts the blade behind it.
        edge_vortex = constants.tip_vortex_lift * chord + constants.sweep_lift * (1 - self.lattice.cos_sweep**2)
        normal += edge_vortex * lift * np.abs(lift) / (1 + np.abs(lift) / _LIFT_OFF)

        pitch_angle = self._pitch_angle(self.extra_pitch)
        sine, cosine = np.sin(pitch_angle), np.cos(pitch_angle)
        pressure = speed**2 * chord / 2
        forward = flow.circulation * flow.tangential + pressure * (
            normal * cosine - lost * sine - drag * flow.axial / speed
        )
        against = flow.circulation * flow.axial + pressure * (
            normal * sine + lost * cosine + drag * flow.tangential / speed
        )
        widths = strips.blades * np.diff(self.lattice.edges)
        return forward @ widths / 2**4, (against * radius) @ widths / 2**5

    def zero_thrust(self) -> float:
        grid = np.pi * self.lattice.advance * np.linspace(0.6, 1.7, 12)
        on_grid = self.open_water(grid)[0]
        after = int(np.argmax(on_grid < 0))
        if after == 0:
            raise CatalogueError("The solver finds no zero of thrust near the blade's pitch. Check pitch and camber.")

        def thrust(j: Array) -> Array:
            return on_grid[grid == j] if j in grid else self.open_water(j)[0]

        return bracketed_root(thrust, grid[[after - 1]], grid[[after]]).item()

    def flow(self, j: Array) -> Flow:
        """Return the flow once the wake's pitch, in the mean and along the radius, agrees with the blade's load."""
        lattice, speed = self.lattice, 2 * j
        radius, widths = lattice.strips.r_over_r, lattice.strips.blades * np.diff(lattice.edges)
        low, high = lattice.advance * np.array(WAKE_RANGE)

        # The state is the wake's mean advance and the three terms of the smoothed load, scaled to a like size.
        def flow_in(state: Array) -> Flow:
            shape = _radial_shape(lattice, speed, _LOAD_SCALE * state[:, 1:])
            return self._flow_in_wake(speed, np.clip(state[:, 0], low, high), shape)

        def improved(state: Array) -> Array:
            flow = flow_in(state)
            thrust = (flow.circulation * flow.tangential) @ widths
            torque = (flow.circulation * flow.axial * radius) @ widths
            load = flow.circulation @ self._smoothing / _LOAD_SCALE
            return np.column_stack([_mean_advance(lattice, speed, thrust, torque), load])

        start = np.zeros((len(j), 4))
        start[:, 0] = np.clip(speed / OMEGA, 0.75 * lattice.advance, high)
        state, settled = _settle(improved, improved(start))
        if not (found := settled & (state[:, 0] >= low) & (state[:, 0] <= high)).all():
            raise CatalogueError(f"The solver did not converge at J {j[~found][0]:.3g}: the wake finds no pitch.")
        return flow_in(state)

    @cached_property
    def _smoothing(self) -> Array:
        """Return the matrix that turns one blade's circulation into that of all, as a parabola in the radius.

        A wake rolls up, and does not follow finer detail.
        """
        strips = self.lattice.strips
        return np.asarray(strips.blades * np.linalg.pinv(np.vander(strips.r_over_r, 3)).T)

    @cached_property
    def _angle_lost(self) -> Array:
        strips = self.lattice.strips
        return zero_lift_angle(strips.camber) * (1 - self.constants.camber_kept(strips.mean_line))

    def _pitch_angle(self, extra_pitch: float) -> Array:
        strips = self.lattice.strips
        return np.asarray(np.arctan2((1 + extra_pitch) * strips.pitch, np.pi * strips.r_over_r))

    def _flow_in_wake(self, speed: Array, advance: Array, shape: Array) -> Flow:
        """The lattice is solved for a wake of even pitch. All else enters as a flow through the strips."""
        lattice, strips = self.lattice, self.lattice.strips
        radius, count = strips.r_over_r, len(strips.r_over_r)
        undisturbed = np.hypot(speed[:, None], OMEGA * radius)
        through = -undisturbed * self._angle_lost
        if self.extra_pitch:
            built, turned = self._pitch_angle(0.0), self._pitch_angle(self.extra_pitch)
            through += (turned - built) * (speed[:, None] * np.sin(built) + OMEGA * radius * np.cos(built))
        inputs = np.column_stack([speed, np.ones_like(speed), undisturbed, through])
        response = lattice.response(advance)
        circulation, nose = np.einsum("jqsi,ji->qjs", response, inputs)

        # Two such flows grow with the circulation: the downwash that the wake's uneven pitch adds, and the angle that
        # the boundary layer of a thick section takes (Γ = π·c·U·α for a thin one).
        even, aligned = _induction(lattice, advance[:, None]), _induction(lattice, advance[:, None] * shape)
        angle = np.arctan2(advance[:, None], radius)[..., None]
        downwash = (aligned.axial - even.axial) * np.cos(angle) + (aligned.swirl - even.swirl) * np.sin(angle)
        lift_lost = self.constants.lift_loss_per_thickness * strips.thickness / strips.chord
        downwash += np.diag(lift_lost / (2 * np.pi * strips.chord))
        less_circulation, less_nose = response[..., -count:].swapaxes(0, 1) @ downwash
        solved = np.linalg.solve(np.eye(count) + less_circulation, circulation[..., None])
        return Flow(
            circulation=solved[..., 0],
            nose=nose - (less_nose @ solved)[..., 0],
            axial=speed[:, None] + (aligned.axial @ solved)[..., 0],
            tangential=OMEGA * radius - (aligned.swirl @ solved)[..., 0],
        )


def _induction(lattice: Lattice, advance: Array) -> _Induction:
    """`advance` is the pitch over 2π of the helix that leaves each edge of a strip, with a row for each J.

    One value in a row stands for all its edges.
    """
    strips, advance = lattice.strips, advance[:, None, :]
    radius = strips.r_over_r[:, None]
    with_images = np.array([lattice.edges, strips.hub_ratio**2 / lattice.edges])[:, None, None, :]
    real, image = helix_axial_velocity(radius, with_images, advance, strips.blades)
    helices = real - image
    return _Induction(np.diff(helices), np.diff(helices * advance / radius))


def _mean_advance(lattice: Lattice, speed: Array, thrust: Array, torque: Array) -> Array:
    """Return the wake's mean pitch over 2π, from the mean flow through the disc by momentum theory."""
    hub = lattice.strips.hub_ratio
    disc = np.pi * (1 - hub**2)
    through = np.maximum((speed + np.sqrt(np.maximum(speed**2 + 2 * thrust / disc, 0))) / 2, 1e-3)
    return np.asarray(through / (OMEGA - torque / (disc * through * (1 + hub**2))))


def _radial_shape(lattice: Lattice, speed: Array, load: Array) -> Array:
    """Return each helix's pitch over the mean. Water passes faster at a loaded blade, and slower at a light tip."""
    edges, speed = lattice.edges, speed[:, None]
    pressure_jump = OMEGA * (load @ np.vander(edges, 3).T) / (2 * np.pi)
    through = (speed + np.sqrt(np.maximum(speed**2 + 2 * pressure_jump, 0.01))) / 2
    return np.asarray(np.clip(through / (through @ edges / edges.sum())[:, None], *_LOCAL_PITCH))


def _settle(improved: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """Find by Broyden's method the states, a row for each J, that `improved` leaves alone; also say which settled."""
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
