"""The inviscid part of the lifting-surface solver: how a blade's strips answer to their inflow.

Horseshoe vortices and thickness sources lie on the mean surface, in even strips along the radius and with cosine
spacing along the chord (Lan 1974), which is exact for a two-dimensional section. The hub is a wall of images, and the
wake a helicoid. The tip radius is 1 and the blade turns once in unit time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from catalogue.hydro.arrays import Array
from catalogue.hydro.solver.blade import STATIONS, Blade, mean_line, slope_series
from catalogue.hydro.solver.vortices import source_normal_velocity, vortex_normal_velocity

OMEGA = 2 * np.pi
WAKE_RANGE = (0.33, 2.2)
"""The wake pitches that are prepared for, over the blade's pitch at 0.7R."""
_WAKE_PITCHES = 6
_WAKE_LENGTH = 2.5
_CHUNK = 80
"""This many control points are taken at once. Both half and twice as many were measured to be slower."""


@dataclass(frozen=True)
class Panels:
    spanwise: int = 20
    chordwise: int = 8


class Lattice:
    """One blade's influence matrices, solved for every speed and every wake pitch when first asked."""

    def __init__(self, blade: Blade, panels: Panels = Panels()) -> None:
        self.blade, self._count = blade, panels.chordwise
        # Ending the lattice a quarter of a strip inside the tip makes even strips converge quickly.
        width = (1 - blade.hub_ratio) / (panels.spanwise + 0.25)
        self.edges = blade.hub_ratio + width * np.arange(panels.spanwise + 1)
        self.strips = blade.at(self.edges[:-1] + width / 2)
        self.advance = float(blade.at(np.array([0.7])).pitch[0] / np.pi)

        self._vortex_angles = (np.arange(self._count) + 0.5) * np.pi / self._count
        control_angles = self._vortex_angles + np.pi / (2 * self._count)
        sides = blade.at(self.edges)
        self._nodes = _surface(sides, np.append(self._vortex_angles, np.pi))
        beside = _surface(sides, control_angles)
        self._points = ((beside[:, 1:] + beside[:, :-1]) / 2).reshape(3, -1)
        tangents = _tangents(sides, control_angles, beside)
        normals = np.cross(np.diff(beside, axis=1), tangents[:, 1:] + tangents[:, :-1], axis=0).reshape(3, -1)
        self._normals = normals / np.linalg.norm(normals, axis=0) * -np.sign(normals[0])
        self.cos_sweep = _cos_sweep(sides, self.strips)

        self._on_blade = self._blade_influence()

    @cached_property
    def _series(self) -> Array:
        """Return the response as a Chebyshev series in the wake's pitch, with its terms on the first axis."""
        forcing, grid = self._forcing(), chebyshev.chebpts1(_WAKE_PITCHES)
        pitches = self.advance * np.exp(np.interp(grid, (-1, 1), np.log(WAKE_RANGE)))
        solved = [self._per_strip(np.linalg.solve(self._on_blade + self._wake_influence(p), forcing)) for p in pitches]
        terms = chebyshev.chebfit(grid, np.reshape(solved, (len(grid), -1)), len(grid) - 1)
        return np.asarray(terms.reshape(-1, *solved[0].shape))

    def response(self, wake_advance: Array) -> Array:
        """Return each strip's circulation and nose singularity (U·c·A0 of thin sections), per unit of input.

        The shape is (wakes, 2, strips, inputs). The inputs are the speed of advance, the rotation, each strip's speed
        (for its thickness), and an extra flow through each strip from face to back.
        """
        low, high = np.log(WAKE_RANGE)
        place = (2 * np.log(wake_advance / self.advance) - low - high) / (high - low)
        return np.tensordot(chebyshev.chebvander(place, _WAKE_PITCHES - 1), self._series, 1)

    def camber_factor(self, circulation: Array) -> Array:
        """Return each strip's camber for this circulation and its mean line's load, over that of a 2D section."""
        angles, orders = self._vortex_angles, np.arange(self._count)
        slopes = slope_series(mean_line(self.blade.mean_line), self._count)
        load = np.sin(angles) * (np.sin(np.outer(angles, orders)) @ slopes)
        vortices = np.outer(circulation, load / load.sum()).ravel()
        induced = (self._on_blade + self._wake_influence(self.advance)) @ vortices
        at_controls = np.cos(np.outer(angles + np.pi / (2 * self._count), orders))
        curvature = np.linalg.solve(at_controls, induced.reshape(-1, self._count).T)[1]
        return np.asarray(curvature * np.pi * self.strips.chord / circulation)

    def _per_strip(self, vortices: Array) -> Array:
        by_strip = vortices.reshape(-1, self._count, vortices.shape[1])
        angles, orders = self._vortex_angles, np.arange(1, self._count)
        at_nose = (1 + 2 * np.cos(np.outer(angles, orders)).sum(axis=1)) / (2 * np.pi)
        return np.array([by_strip.sum(axis=1), at_nose @ by_strip])

    def _sum_over_blades(self, nodes: Array, *, sources: bool = False, whole_lines: bool = False) -> Array:
        """Sum the normal velocity at the control points from these lines on every blade, and their hub images."""
        kernel = source_normal_velocity if sources else vortex_normal_velocity
        images = nodes.copy()
        images[1:] *= self.blade.hub_ratio**2 / (nodes[1] ** 2 + nodes[2] ** 2)
        total = np.zeros((self._points.shape[1], nodes.shape[1], 1 if whole_lines else nodes.shape[2] - 1))
        for angle in 2 * np.pi * np.arange(self.blade.blades) / self.blade.blades:
            points, normals = _turned(self._points, angle), _turned(self._normals, angle)
            for start in range(0, len(total), _CHUNK):
                some = slice(start, start + _CHUNK)
                real, image = (kernel(points[:, some], normals[:, some], lines) for lines in (nodes, images))
                both = real + image if sources else real - image
                total[some] += both.sum(axis=2, keepdims=True) if whole_lines else both
        return total

    def _blade_influence(self) -> Array:
        bound = self._sum_over_blades(self._nodes[..., :-1].swapaxes(1, 2)).swapaxes(1, 2)
        to_trailing_edge = self._sum_over_blades(self._nodes)[..., ::-1].cumsum(axis=2)[..., ::-1]
        return np.asarray((bound + np.diff(to_trailing_edge, axis=1)).reshape(len(bound), -1))

    def _wake_influence(self, advance: float) -> Array:
        steps, step = [0.0], 0.04
        while sum(steps) < max(_WAKE_LENGTH / advance, np.pi):
            steps.append(step)
            step = min(1.2 * step, 0.5)
        turned = np.cumsum(steps)
        # A polygon with the area of the circle it stands for induces the same velocity from afar.
        swell = 1 / np.sqrt(np.sinc(np.array(steps) / np.pi))
        tail = self._nodes[..., -1:]
        nodes = _turned(np.broadcast_to(tail, (3, len(self.edges), len(steps))), turned)
        nodes[0] += advance * turned
        nodes[1:] *= swell
        near = self._sum_over_blades(nodes, whole_lines=True)[..., 0]
        # The rest of each helix is a semi-infinite solenoid, seen from near its axis.
        distance = nodes[0, :, -1] - self._points[0][:, None]
        off_axis = (self._points[1:] ** 2).sum(axis=0)[:, None]
        radii = np.array([self.edges, self.blade.hub_ratio**2 / self.edges])[:, None, :]
        to_rim_squared = distance**2 + radii**2
        real, image = 1 - distance / np.sqrt(to_rim_squared) * (1 + 0.75 * radii**2 * off_axis / to_rim_squared**2)
        far = self.blade.blades / (4 * np.pi * advance) * (real - image) * self._normals[0][:, None]
        return np.repeat(np.diff(near + far, axis=1), self._count, axis=1)

    def _forcing(self) -> Array:
        strips = self.strips
        ends = (1 - np.cos(np.linspace(0, np.pi, self._count + 1))) / 2
        form = np.array([np.interp(ends, STATIONS, row) for row in strips.thickness_form])
        form[:, [0, -1]] = 0
        emitted = np.diff(form) * (2 * strips.thickness * np.diff(self.edges))[:, None]
        sources = self._sum_over_blades(self._nodes[..., :-1].swapaxes(1, 2), sources=True).swapaxes(1, 2)
        (_, y, z), normals = self._points, self._normals
        through = np.repeat(np.eye(len(emitted)), self._count, axis=0)
        rotation = OMEGA * (y * normals[2] - z * normals[1])
        return -np.column_stack([normals[0], rotation, (sources * emitted).sum(axis=2), through])


def _turned(vectors: Array, angle: float | Array) -> Array:
    x, y, z = vectors
    return np.array([x, y * np.cos(angle) - z * np.sin(angle), y * np.sin(angle) + z * np.cos(angle)])


def _pitch_angle(sections: Blade) -> Array:
    return np.asarray(np.arctan2(sections.pitch, np.pi * sections.r_over_r)[:, None])


def _surface(sections: Blade, angles: Array) -> Array:
    """Return points (3, radii, angles) of the mean surface. The angle about the shaft grows towards the tail."""
    stations = (1 - np.cos(angles)) / 2
    radius, chord, pitch_angle = sections.r_over_r[:, None], 2 * sections.chord[:, None], _pitch_angle(sections)
    along = 2 * sections.mid_chord[:, None] + chord * (stations - 0.5)
    camber = chord * np.array([np.interp(stations, STATIONS, row) for row in sections.camber])
    x = 2 * sections.rake[:, None] + along * np.sin(pitch_angle) - camber * np.cos(pitch_angle)
    around = (along * np.cos(pitch_angle) + camber * np.sin(pitch_angle)) / radius
    return np.array([x, radius * np.cos(around), radius * np.sin(around)])


def _tangents(sections: Blade, angles: Array, points: Array) -> Array:
    """Return the chord's directions. As many terms of Glauert's series as panels keep lift and moment exact."""
    slope = slope_series(sections.camber, len(angles)) @ np.cos(np.outer(np.arange(len(angles)), angles))
    incline = _pitch_angle(sections) - np.arctan(slope)
    around = np.cos(incline) / sections.r_over_r[:, None]
    return np.array([np.sin(incline), -points[2] * around, points[1] * around])


def _cos_sweep(sides: Blade, strips: Blade) -> Array:
    edge = np.diff(_surface(sides, np.zeros(1))[..., 0])
    nose = _surface(strips, np.zeros(1))
    chordwise = _tangents(strips, np.zeros(1), nose)[..., 0]
    return np.asarray(np.sqrt(1 - ((edge * chordwise).sum(axis=0) / np.linalg.norm(edge, axis=0)) ** 2))
