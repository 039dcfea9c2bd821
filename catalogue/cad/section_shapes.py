"""The shape of a stored blade's sections: its own ordinates, a tabulated form that it names, or a stand-in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.errors import CatalogueError
from catalogue.hydro.arrays import Array
from catalogue.hydro.design.lofting import usual_trailing_edge, with_trailing_edge
from catalogue.hydro.solid.profiles import Profiles, face_of, round_nosed
from catalogue.hydro.solver.blade import Blade, mean_line
from catalogue.store.database import rows
from catalogue.table import Row

_NOSE = "nose radius"
_FORM = "SELECT row_label, value FROM reference_value WHERE quantity = :form"
_FACES = "SELECT face FROM section_ordinate WHERE propeller_id = :id"
_MEAN_LINES = {
    None: "the mean line is not given, and NACA a = 0.8 stands in",
    "kh18": "the KH18 mean line is not published, and NACA a = 0.8 stands in",
}
_SAME_CAMBER = 0.1


@dataclass(frozen=True)
class Shapes:
    """`origin` is one word for the answer's column, and the notes say the rest."""

    profiles: Profiles
    origin: str
    notes: Sequence[str]


def shapes_of(connection: Connection, propeller: Any, blade: Blade, sections: Sequence[Row]) -> Shapes:
    if faces := [row.face for row in rows(connection, _FACES, id=propeller.id)]:
        return _from_ordinates(blade, sections, has_faces=None not in faces)
    if blade.mean_line == "flat-face":
        return _segments(blade, sections)
    form = (propeller.section_type or "").lower().replace(" ", "-")
    cells = {row.row_label: row.value for row in rows(connection, _FORM, form=form)}
    edges = np.array([section["trailing_edge_thickness"] for section in sections], dtype=float)
    # An own propeller keeps its section type when an import replaces its blade, but not its edges.
    if _NOSE in cells and (propeller.seeded or np.isfinite(edges).any()):
        return _from_form(propeller, blade, cells, edges)
    return _schematic(propeller, blade)


def _from_ordinates(blade: Blade, sections: Sequence[Row], *, has_faces: bool) -> Shapes:
    radii = blade.r_over_r[np.isfinite(blade.thickness_form).all(axis=1)]
    if len(radii) < 2:
        raise CatalogueError(
            f"Ordinates and max_thickness_position are both stored for {len(radii)} of its sections; a blade needs 2. "
            "Add them, or delete its rows of section_ordinate."
        )
    notes = [
        f"The sections follow the stored ordinates from r/R {radii[0]:g} to {radii[-1]:g}, and keep the nearest "
        "shape beyond. The pitch is that of the face."
    ]
    if not has_faces:
        notes.append("Assumed: the face lifts towards the edges as a parabola, and the edges are cut square.")
        if all(section["leading_edge_thickness"] is None for section in sections):
            notes.append("Assumed: the leading edge is as thick as the trailing edge.")
    return Shapes(Profiles(blade, face_of(blade)), "ordinates", notes)


def _segments(blade: Blade, sections: Sequence[Row]) -> Shapes:
    """A flat face makes the camber half the thickness, whatever the table says."""
    back = np.tile(mean_line("flat-face"), (len(sections), 1))
    notes = [
        "The sections are schematic, for no ordinates are stored: a flat face on the pitch line, and a parabolic back "
        "that is thickest at mid-chord."
    ]
    camber = np.array([section["camber_over_chord"] for section in sections], dtype=float) * blade.chord
    unlike = (blade.chord > 0) & (np.abs(2 * camber - blade.thickness) > _SAME_CAMBER * blade.thickness)
    if unlike.any():
        notes.append(
            f"The stored camber is not used. A flat face makes it half the thickness, which at r/R "
            f"{blade.r_over_r[unlike][0]:g} it is not."
        )
    return Shapes(Profiles(replace(blade, thickness_form=back), np.zeros_like(back)), "schematic", notes)


def _from_form(propeller: Any, blade: Blade, cells: dict[str, float], edges: Array) -> Shapes:
    """Shape them as the design procedure does. `edges` are the trailing edges over the greatest thickness."""
    labels = sorted(cells.keys() - {_NOSE}, key=float)
    stations, form = np.array(labels, dtype=float), np.array([cells[label] for label in labels])
    notes = [
        f"The sections have the thickness form {propeller.section_type} on the mean line {blade.mean_line}, with a "
        "thickened trailing edge. The pitch is that from nose to tail."
    ]
    if np.isnan(edges).all():
        edges = np.where(blade.chord > 0, usual_trailing_edge(blade.thickness, 1.0) / blade.thickness, np.nan)
        notes.append("Assumed: the trailing edge is as thick as the design procedure makes it by default.")
    known = np.isfinite(edges)
    thickened = with_trailing_edge(stations, np.tile(form, (known.sum(), 1)), edges[known])
    forms = np.full_like(blade.thickness_form, np.nan)
    forms[known] = [round_nosed(stations, row, cells[_NOSE]) for row in thickened]
    return Shapes(Profiles(replace(blade, thickness_form=forms)), "form", notes)


def _schematic(propeller: Any, blade: Blade) -> Shapes:
    line = _MEAN_LINES.get(propeller.mean_line, f"the mean line is {propeller.mean_line}")
    note = (
        "The sections are schematic, for only their greatest thickness and camber are stored: the thickness form is "
        f"an elliptic nose with a parabolic tail; {line}. The pitch is that from nose to tail."
    )
    return Shapes(Profiles(blade), "schematic", [note])
