"""A designed blade for the drawing office: its sections as a geometry file has them, and their ordinates."""

from typing import Any

import numpy as np

from catalogue.curves.geometry import blade_from
from catalogue.design.case import AT_07, X
from catalogue.design.steps import Procedure
from catalogue.hydro.arrays import Array
from catalogue.hydro.design import lofting
from catalogue.hydro.solver.blade import Blade, skew_from_mid_chord
from catalogue.table import Table, tabulate


def geometry(done: Procedure, pitch_factor: float = 1.0) -> Table:
    """Return the rows of a geometry file, closed at the tip. The pitch is the procedure's times a factor."""
    start, blade, propeller = done.start, done.sizing.blade, done.start.propeller
    pitch, chord = pitch_factor * done.pitch.length / start.diameter, blade.chord / start.diameter
    columns = {
        "r_over_r": X,
        "chord_over_d": chord,
        "pitch_over_d": pitch,
        "thickness_over_chord": blade.thickness / blade.chord,
        "camber_over_chord": done.camber.height / blade.chord,
        "skew_deg": skew_from_mid_chord(X, pitch, chord * (0.5 - start.paper.forward)),
        "rake_over_d": np.tan(np.radians(propeller.rake_deg)) * X / 2,
        "thickness_over_d": blade.thickness / start.diameter,
    }
    sections: list[dict[str, Any]] = list(Table(columns))
    tip = {name: 2 * sections[-1][name] - sections[-2][name] for name in ("pitch_over_d", "skew_deg", "rake_over_d")}
    tip |= {"r_over_r": 1.0, "chord_over_d": 0.0, "thickness_over_d": propeller.tip_thickness_ratio}
    whole: dict[str, Any] = {"mean_line": propeller.mean_line, "blades": propeller.blades}
    whole |= {"area_ratio": blade.area_ratio, "pitch_ratio": pitch[AT_07]}
    return tabulate([*columns, *whole], [section | whole for section in (*sections, dict.fromkeys(columns) | tip)])


def blade_of(geometry: Table) -> Blade:
    sections = list(geometry)
    return blade_from({name: sections[0][name] for name in ("blades", "mean_line")}, sections)


def ordinates(done: Procedure) -> Table:
    """Make Table 7 for every radius. As at SSPA, thickness is laid off at right angles to the nose-to-tail line."""
    paper, blade = done.start.paper, done.sizing.blade
    chord, camber, thickness = (1e3 * part[:, None] for part in (blade.chord, done.camber.height, blade.thickness))
    middle = camber * paper.camber_form
    half = lofting.with_trailing_edge(paper.stations, thickness * paper.thickness_form, 1e3 * _trailing_edge(done)) / 2
    columns = {"r_over_r": X[:, None], "station": paper.stations, "station_mm": chord * paper.stations}
    columns |= {"camber_mm": middle, "half_thickness_mm": half, "back_mm": middle + half, "face_mm": middle - half}
    columns |= {"nose_radius_mm": paper.nose_radius * thickness**2 / chord, "basis": np.array("design", dtype=object)}
    edges = 2 * half[:, -1]
    note = (
        f"The trailing edge is {edges.min():.1f} to {edges.max():.1f} mm thick. propeller.trailing_edge sets the least."
    )
    return Table({name: np.broadcast_to(values, half.shape).ravel() for name, values in columns.items()}, (note,))


def _trailing_edge(done: Procedure) -> Array:
    given, thickness = done.start.propeller.trailing_edge, done.sizing.blade.thickness
    return lofting.usual_trailing_edge(thickness, done.start.diameter) if given is None else np.full(len(X), given)
