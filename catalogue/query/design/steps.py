"""The steps of the 1956 procedure in order, from a case to a blade; and its last two, camber and pitch."""

from dataclasses import dataclass, replace

import numpy as np

from catalogue.errors import OutOfRangeError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import equations_1956 as theory
from catalogue.hydro.design.camber_factor import flow_curvature, solved_camber_correction
from catalogue.query.design import chart_readings
from catalogue.query.design.agreement import require_agreement
from catalogue.query.design.case import AT_07, Faired, Readings, X
from catalogue.query.design.circulation import check_read_efficiency
from catalogue.query.design.scantlings import LARGEST_AREA, ROOT, Scantlings, Suction, check_fairing
from catalogue.query.design.sizing import Sizing, size
from catalogue.query.design.starting_point import Start


@dataclass(frozen=True)
class Camber:
    """`effective` is over the chord, and `height` is the geometric camber in m."""

    effective: Array
    k1: Array
    height: Array
    notes: list[str]


@dataclass(frozen=True)
class Pitch:
    """Angles in radians. `uncorrected` is a ratio, and `length` is in m."""

    friction_angle: Array
    angle: Array
    uncorrected: Array
    length: Array


@dataclass(frozen=True)
class Procedure:
    """The paper's result. `notes` are those on doubtful readings and fairing."""

    start: Start
    sizing: Sizing
    camber: Camber
    pitch: Pitch
    notes: list[str]

    @property
    def pitch_ratio(self) -> float:
        """At 0.7R."""
        return float(self.pitch.length[AT_07] / self.start.diameter)


def run(start: Start) -> Procedure:
    require_agreement(start)
    on_efficiency = []
    if read := start.readings.ideal_efficiency:
        unread = size(replace(start, readings=Readings(), faired=Faired()))
        on_efficiency = check_read_efficiency(read, unread.flow, start.propeller.blades)
    sizing = size(start)
    blade = sizing.blade
    on_thickness_ratio = Suction(start, sizing.flow, blade.cavitation_factor).check_readings(blade.thickness)
    on_fairing = check_fairing(start, blade)
    _require_room(start, blade)
    camber = _camber(start, sizing)
    notes = [*on_efficiency, *sizing.flow.notes, *on_thickness_ratio, *on_fairing, *camber.notes]
    return Procedure(start, sizing, camber, _pitch(start, sizing), notes)


def _require_room(start: Start, blade: Scantlings) -> None:
    if blade.area_ratio <= LARGEST_AREA + 0.001:
        if blade.chord[ROOT] > start.diameter:
            raise OutOfRangeError(
                f"The root's chord would be {blade.chord[ROOT]:.3g} m, more than the diameter. Take more blades."
            )
        return
    area = f"an area ratio of {blade.area_ratio:.2f}, and a design ends at {LARGEST_AREA}"
    if start.faired.chord:
        raise OutOfRangeError(f"faired.chord gives {area}.")
    if start.faired.thickness:
        raise OutOfRangeError(f"With faired.thickness, the sections need {area}. Make them thinner.")
    raise OutOfRangeError(
        f"For strength and against cavitation this duty needs {area}; Keller's least is {blade.keller_area_ratio:.2f}. "
        "Lower the rpm or the load, or take a stronger material."
    )


def _camber(start: Start, sizing: Sizing) -> Camber:
    """Section 8 and Table 4. Like the paper, it works from 0.3R outwards, and 0.2R repeats 0.3R."""
    flow, chord, line, readings = sizing.flow, sizing.blade.chord, start.propeller.mean_line, start.readings
    effective = theory.effective_camber(flow.lift_chord / chord, sizing.blade.thickness / chord, line)
    read = chart_readings.given(readings, "effective_camber")
    notes = chart_readings.check_along("effective_camber", read, effective)
    effective = chart_readings.read_or(read, effective)

    outline = (chord / start.diameter, start.paper.forward)
    curvature = flow_curvature(X, *outline, start.propeller.blades, flow.induced_advance, line)
    k1 = solved_camber_correction(curvature, start.constants.camber_kept(line), start.paper.k2)
    read = theory.camber_correction(chart_readings.given(readings, "k1"), readings.k1_slope, flow.induced_advance, line)
    notes += chart_readings.check_along("k1", read, k1)
    k1 = chart_readings.read_or(read, k1)

    height = chord * theory.geometric_camber(effective, k1)
    height[ROOT], k1[ROOT] = height[ROOT + 1], np.nan
    return Camber(effective, k1, height, notes)


def _pitch(start: Start, sizing: Sizing) -> Pitch:
    """Section 9 and Table 5. Here too 0.2R repeats 0.3R."""
    lift = sizing.flow.lift_chord / sizing.blade.chord
    friction = theory.friction_angle(start.paper.k2, lift)
    angle = theory.pitch_angle(sizing.flow.beta_i, friction, lift, start.propeller.mean_line)
    uncorrected = theory.uncorrected_pitch_ratio(X, angle)
    length = start.diameter * theory.corrected_pitch_ratio(uncorrected)
    length[ROOT] = length[ROOT + 1]
    return Pitch(friction, angle, uncorrected, length)
