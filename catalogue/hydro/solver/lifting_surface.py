"""Open-water KT and KQ from a blade's geometry: the lattice, an aligned wake, and what viscosity and separation add.

The inviscid forces come from the circulation and the wake's velocity on a lifting line, which by Munk's stagger
theorem is exact for the lattice and converges much faster than summing pressures. docs/estimates.md has the method.
"""

from dataclasses import dataclass

import numpy as np

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array, Real, bracketed_root
from catalogue.hydro.ittc import model_drag
from catalogue.hydro.solver.lattice import OMEGA, WAKE_RANGE, Lattice
from catalogue.hydro.solver.sections import zero_lift_angle
from catalogue.hydro.solver.vortices import horseshoe_axial_velocity

CAMBER_GAIN = {"flat-face": 1.0, "circular": 1.0, "naca-a0.8": 1.24, "naca-a1.0": 0.93}
"""How much of its camber a mean line keeps in a real fluid, over a circular arc (Lindgren & Johnsson 1956, III.8)."""

_MOST_ITERATIONS = 60
_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Constants:
    """What is calibrated. The defaults leave out every such effect."""

    camber_loss: float = 0.0
    camber_loss_per_thickness: float = 0.0
    suction_limit: float = np.inf
    vortex_lift: float = 0.0
    tip_vortex_lift: float = 0.0
    drag_per_lift: float = 0.0
    flat_face_drag: float = 1.0
    kh18_camber_gain: float = 1.0

    def camber_kept(self, mean_line: str, thickness_over_chord: Real) -> Array:
        """The share of its camber's lift that the boundary layer leaves a section."""
        kept = 1 - self.camber_loss - self.camber_loss_per_thickness * thickness_over_chord
        return np.asarray(CAMBER_GAIN.get(mean_line, self.kh18_camber_gain) * np.maximum(kept, 0))


@dataclass(frozen=True)
class Flow:
    """The inviscid solution on each strip, for each J: circulation, U·c·A0, and the relative velocity."""

    circulation: Array
    nose: Array
    axial: Array
    tangential: Array


@dataclass(frozen=True)
class Solver:
    """`reynolds` is taken at 0.75R, and `extra_drag` is added to every section's drag coefficient."""

    lattice: Lattice
    constants: Constants
    reynolds: float
    extra_drag: float = 0.0

    def open_water(self, j: Array) -> tuple[Array, Array]:
        """KT and KQ at each J."""
        strips, constants, flow = self.lattice.strips, self.constants, self.flow(j)
        radius, chord, thickness = strips.r_over_r, 2 * strips.chord, strips.thickness / strips.chord
        speed = np.hypot(flow.axial, flow.tangential)
        lift = 2 * flow.circulation / (speed * chord)

        local = np.hypot(2 * j[:, None], OMEGA * radius) * chord
        reference = np.hypot(2 * j[:, None], OMEGA * 0.75) * np.interp(0.75, radius, chord)
        friction = model_drag(self.reynolds * local / reference, thickness)
        friction *= constants.flat_face_drag if strips.mean_line == "flat-face" else 1.0
        drag = friction + self.extra_drag + constants.drag_per_lift * lift**2

        # A nose holds suction in proportion to its radius, which goes with (t/c)². What it loses turns into lift
        # from a leading-edge vortex (Polhamus 1966).
        suction = 2 * np.pi * (flow.nose / (speed * chord)) ** 2 / self.lattice.cos_sweep
        lost = suction**2 / (suction + constants.suction_limit * thickness**2)
        normal = constants.vortex_lift * np.sign(flow.nose) * lost / self.lattice.cos_sweep
        normal += constants.tip_vortex_lift * lift * np.abs(lift) * chord

        pitch_angle = np.arctan2(strips.pitch, np.pi * radius)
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
        """J at which the thrust is gone."""
        grid = np.pi * self.lattice.advance * np.linspace(0.6, 1.7, 12)
        after = int(np.argmax(self.open_water(grid)[0] < 0))
        if after == 0:
            raise CatalogueError("The solver finds no zero of thrust near the blade's pitch. Check pitch and camber.")
        return bracketed_root(lambda j: self.open_water(j)[0], grid[after - 1 : after], grid[after : after + 1]).item()

    def flow(self, j: Array) -> Flow:
        """The flow once the wake's pitch agrees with the mean velocity that momentum theory gives at the disc."""
        lattice, strips = self.lattice, self.lattice.strips
        radius, speed = strips.r_over_r, 2 * j
        undisturbed = np.hypot(speed[:, None], OMEGA * radius)
        inputs = np.column_stack([speed, np.ones_like(speed), undisturbed, -undisturbed * self._angle_lost()])
        widths, disc = strips.blades * np.diff(lattice.edges), np.pi * (1 - strips.hub_ratio**2)
        low, high = lattice.advance * np.array(WAKE_RANGE)
        wake, before = np.clip(speed / OMEGA, 0.75 * lattice.advance, high), None
        for _ in range(_MOST_ITERATIONS):
            circulation, nose = np.einsum("jqsi,ji->qjs", lattice.response(wake), inputs)
            matrix = horseshoe_axial_velocity(radius, lattice.edges, wake, strips.blades, strips.hub_ratio)
            induced = np.einsum("jst,jt->js", matrix, circulation)
            flow = Flow(circulation, nose, speed[:, None] + induced, OMEGA * radius - induced * wake[:, None] / radius)
            thrust, torque = (circulation * flow.tangential) @ widths, (circulation * flow.axial * radius) @ widths
            through = np.maximum((speed + np.sqrt(np.maximum(speed**2 + 2 * thrust / disc, 0))) / 2, 1e-3)
            miss = through / (OMEGA - torque / (disc * through * (1 + strips.hub_ratio**2))) - wake
            if np.abs(miss).max() < _TOLERANCE:
                return flow
            gain = np.full_like(wake, 0.7)
            if before is not None:
                np.divide(before[0] - wake, miss - before[1], out=gain, where=miss != before[1])
            before, wake = (wake, miss), np.clip(wake + np.clip(gain, 0.1, 3) * miss, low, high)
        raise CatalogueError(
            f"The solver did not converge at J {j[np.argmax(np.abs(miss))]:.3g}: the wake finds no pitch."
        )

    def _angle_lost(self) -> Array:
        """Viscous loss of lift, as the share of each strip's zero-lift angle that the boundary layer takes."""
        strips = self.lattice.strips
        kept = self.constants.camber_kept(strips.mean_line, strips.thickness / strips.chord)
        return np.asarray(zero_lift_angle(strips.camber) * (1 - kept))
