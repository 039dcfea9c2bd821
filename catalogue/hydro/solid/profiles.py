"""The face and back of a blade's sections at any radius, in space.

The x axis points forward along the shaft and z along the blade's generator line. The blade is right-handed: driving
ahead, it turns from y towards z.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from catalogue.hydro.arrays import Array
from catalogue.hydro.outline import chord_at
from catalogue.hydro.solver.blade import STATIONS, Blade

LEAST_THICKNESS = 1e-4
"""This share of the diameter keeps face and back apart at a knife edge."""
TIP_BAND = 1e-3
"""Within this share of the radius from the tip the outline is straight, for a round one runs along the sections."""
_EVERY_OTHER = slice(None, None, 2)


@dataclass(frozen=True)
class Profiles:
    """`face` is its height above the pitch line over the greatest thickness, with a row of stations for each radius.

    Where it is given, it takes the place of the blade's camber. That is held over the chord, which would bend a flat
    face between the tabulated radii and towards the tip.
    """

    blade: Blade
    face: Array | None = None

    def points(self, x: Array) -> Array:
        """Return points by radius, place and axis. The places run aft along the face, and forward along the back."""
        sections, chord = self.blade.at(x), self._chord(x)[:, None]
        thickness = np.maximum(sections.thickness[:, None] * sections.thickness_form, LEAST_THICKNESS)
        if self.face is None:
            face = chord * sections.camber - thickness / 2
        else:
            face = sections.thickness[:, None] * replace(self.blade, camber=self.face).at(x).camber
        behind = sections.mid_chord[:, None] + chord * (STATIONS - 0.5)
        return _wrapped(sections, _round_the_section(behind, behind), _round_the_section(face, face + thickness))

    def _chord(self, x: Array) -> Array:
        radii, chords = self.blade.r_over_r, self.blade.chord
        near_tip, tip = chord_at(radii, chords, np.array([1 - TIP_BAND, 1]))
        straight = np.interp(x, [1 - TIP_BAND, 1], [near_tip, max(tip, near_tip / 2)])
        return np.where(x > 1 - TIP_BAND, straight, chord_at(radii, chords, x))


def _round_the_section(face: Array, back: Array) -> Array:
    return np.hstack([face[:, _EVERY_OTHER], back[:, _EVERY_OTHER][:, ::-1]])


def _wrapped(sections: Blade, behind: Array, above: Array) -> Array:
    """Lay points on each section's cylinder, `behind` the generator line along the pitch helix and `above` it."""
    radius = sections.r_over_r[:, None] / 2
    pitch_angle = np.arctan2(sections.pitch[:, None], 2 * np.pi * radius)
    forward = above * np.cos(pitch_angle) - behind * np.sin(pitch_angle) - sections.rake[:, None]
    lag = (behind * np.cos(pitch_angle) + above * np.sin(pitch_angle)) / radius
    return np.stack([forward, radius * np.sin(lag), radius * np.cos(lag)], axis=-1)


def face_of(blade: Blade) -> Array:
    """Return the `face` of `Profiles`, for a blade whose camber and thickness form were both read from ordinates."""
    return np.asarray(blade.camber * (blade.chord / blade.thickness)[:, None] - blade.thickness_form / 2)


def round_nosed(stations: Array, thickness_form: Array, nose_radius: float) -> Array:
    """Return a tabulated thickness form at all stations. The nose radius is a multiple of thickness² over chord."""
    # Near the nose half the thickness is √(2·radius·x), so the form is smooth in √x and starts with a known slope.
    roots, form = np.sqrt(np.append(0, stations)), np.append(0, thickness_form)
    spline = CubicSpline(roots, form, bc_type=((1, np.array(2 * np.sqrt(2 * nose_radius))), "not-a-knot"))
    return np.asarray(spline(np.sqrt(STATIONS)))
