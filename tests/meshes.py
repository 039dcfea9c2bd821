"""A propeller measured from its STL file alone, as a surveyor would: by cutting it with cylinders about the shaft."""

from dataclasses import dataclass

import numpy as np
import trimesh


def _where(aft, station, values):
    """The rows of `values` at the places where a loop passes a station."""
    start = np.flatnonzero((aft < station) != (np.roll(aft, -1) < station))
    end = (start + 1) % len(aft)
    share = (station - aft[start]) / (aft[end] - aft[start])
    return values[start] + share[:, None] * (values[end] - values[start])


@dataclass
class Section:
    """A cut rolled out flat. Each row of `loop` is an arc about +x from the z axis, and x."""

    radius: float
    loop: np.ndarray

    def nose_to_tail(self):
        """The middles of the forward and the after edge."""
        along = np.linalg.svd(self.loop - self.loop.mean(axis=0), full_matrices=False)[2][0]
        for inset in (1e-2, 1e-3, 1e-4):
            aft = self.loop @ (along * -np.sign(along[1]))
            aft = (aft - aft.min()) / np.ptp(aft)
            nose, tail = (_where(aft, station, self.loop).mean(axis=0) for station in (inset, 1 - inset))
            along = (nose - tail) / np.linalg.norm(nose - tail)
        return nose, tail

    @property
    def chord(self):
        return np.linalg.norm(np.subtract(*self.nose_to_tail()))

    @property
    def pitch(self):
        """From nose to tail. It is positive for a right-handed screw."""
        arc, advance = np.subtract(*self.nose_to_tail())
        return 2 * np.pi * self.radius * advance / arc

    def ordinates(self, stations, pitch=None):
        """The after and the forward side, as heights ahead of a helix through the nose."""
        angle = np.arctan((pitch or self.pitch) / (2 * np.pi * self.radius))
        arc, x = (self.loop - self.nose_to_tail()[0]).T
        aft = -np.sign(angle) * (arc * np.cos(angle) + x * np.sin(angle))
        aft, height = (aft - aft.min()) / np.ptp(aft), x * np.cos(angle) - arc * np.sin(angle)
        return np.array([sorted(_where(aft, station, height[:, None])[:, 0]) for station in stations]).T

    def face_pitch(self, between=(0.35, 0.5)):
        """Of the after side between two stations."""
        (first, second), _ = self.ordinates(between)
        tilt = np.arctan((second - first) / (self.chord * np.ptp(between)))
        return 2 * np.pi * self.radius * np.tan(np.arctan(self.pitch / (2 * np.pi * self.radius)) - tilt)

    def thickness(self, pitch=None):
        face, back = self.ordinates(np.linspace(0.2, 0.7, 26), pitch)
        return (back - face).max()

    def crosses_itself(self):
        start, step = self.loop, np.roll(self.loop, -1, axis=0) - self.loop
        offset = start[None] - start[:, None]
        side = step[:, None, 0] * offset[..., 1] - step[:, None, 1] * offset[..., 0]
        straddles = side * np.roll(side, -1, axis=1) < 0
        return (straddles & straddles.T).any()


class Casting:
    def __init__(self, path):
        self.mesh = trimesh.load_mesh(path)
        self._vertices, self._faces = np.array(self.mesh.vertices), np.array(self.mesh.faces)
        self._radii = np.hypot(*self._vertices[:, 1:].T)
        self.diameter = 2 * self._radii.max()
        hub_ends = self._faces[np.abs(self.mesh.face_normals[:, 0]) > 1 - 1e-12]
        self.hub_ratio = 2 * np.median(self._radii[hub_ends]) / self.diameter

    def sections(self, r_over_r):
        """One for each blade; the first is the one nearest to the z axis."""
        radius = r_over_r * self.diameter / 2
        outside = (self._radii > radius)[self._faces]
        crossed = outside.any(axis=1) & ~outside.all(axis=1)
        following = {}
        for face, out in zip(self._faces[crossed].tolist(), outside[crossed].tolist(), strict=True):
            edges = {out[k]: tuple(sorted((face[k], face[k - 1]))) for k in range(3) if out[k] != out[k - 1]}
            following[edges[True]] = edges[False]
        found = []
        while following:
            loop = [next(iter(following))]
            while (edge := following.pop(loop[-1])) != loop[0]:
                loop.append(edge)
            found.append(self._rolled_out(radius, *np.array(loop).T))
        return sorted(found, key=lambda section: abs(section.loop[:, 0].mean()))

    def _rolled_out(self, radius, first, second):
        share = (radius - self._radii[first]) / (self._radii[second] - self._radii[first])
        x, y, z = (self._vertices[first] + share[:, None] * (self._vertices[second] - self._vertices[first])).T
        angle = np.unwrap(np.arctan2(-y, z))
        angle -= 2 * np.pi * np.round(angle.mean() / (2 * np.pi))
        return Section(radius, np.column_stack([radius * angle, x]))

    def section(self, r_over_r):
        return self.sections(r_over_r)[0]

    def expanded_area_ratio(self):
        """Gauss' rule in √(1 − r/R), in which a round tip is smooth."""
        nodes, weights = np.polynomial.legendre.leggauss(8)
        span = np.sqrt(1 - self.hub_ratio)
        depth = span * (nodes + 1) / 2
        chords = [len(cut) * cut[0].chord for cut in map(self.sections, 1 - depth**2)]
        return 2 / np.pi * (span * weights * depth) @ chords / self.diameter
