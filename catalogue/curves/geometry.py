"""Stored or imported sections turned into a blade that the solver can take."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalogue.checks import checked, one_of
from catalogue.curves.subject import own_pitch
from catalogue.errors import CatalogueError, InputError
from catalogue.hydro.arrays import Array
from catalogue.hydro.solver import blade as shapes
from catalogue.hydro.solver.blade import Blade, mid_chord_from_skew
from catalogue.messages import say
from catalogue.particulars import BLADES
from catalogue.store.database import rows
from catalogue.store.names import find_propeller, sections_of
from catalogue.table import Row
from catalogue.vocabulary import MEAN_LINES

USUAL_MEAN_LINE = "naca-a0.8"


def named_blade(connection: Connection, name: str, pitch_ratio: float | None) -> tuple[str, Blade]:
    propeller = find_propeller(connection, name)
    if propeller.ducted:
        raise CatalogueError(
            say("{} works in a nozzle, which the solver does not model. See `curve()`.", propeller.name)
        )
    pitch = own_pitch(propeller, pitch_ratio)
    blade = stored_blade(connection, propeller, pitch)
    built = pitch_of(blade) / (propeller.pitch_07_factor or 1.0)
    if abs(built / pitch - 1) > 0.021:
        raise CatalogueError(f"The stored blade of {propeller.name} is set to pitch ratio {built:.3g}, not {pitch:g}.")
    return propeller.name, blade


def given_blade(sections: Sequence[Row], whole: Row) -> Blade:
    """Make a blade of a user's sections. `whole` has the blade number, and perhaps the hub ratio and mean line."""
    if whole.get("blades") is None:
        raise InputError(say("A geometry file needs `blades`."))
    one_of("Mean line", whole.get("mean_line"), (None, *MEAN_LINES))
    if whole.get("hub_ratio") is not None:
        first = sections[0]["r_over_r"]
        checked("Hub ratio", whole["hub_ratio"], (max(first - 0.15, 0.05), first + 0.1))
    return blade_from({**whole, "blades": BLADES.check(whole["blades"])}, sections)


def stored_blade(connection: Connection, propeller: Any, pitch_ratio: float) -> Blade:
    """Return the blade of a model, or of a group at a nominal pitch ratio."""
    sections = sections_of(connection, propeller.id)
    if not sections:
        raise CatalogueError(f"The catalogue has no geometry for {propeller.name}.")
    if not any(section["pitch_over_d"] or section["pitch_factor"] for section in sections):
        raise CatalogueError(
            say("Of {} only the outline is known, not the pitch along the radius. `show()` has it.", propeller.name)
        )
    sql = "SELECT * FROM section_ordinate WHERE propeller_id = :id ORDER BY r_over_r, position"
    ordinates = [row._asdict() for row in rows(connection, sql, id=propeller.id)]
    return blade_from(propeller._asdict() | {"pitch_ratio": pitch_ratio}, sections, ordinates)


def blade_from(propeller: Row, sections: Sequence[Row], ordinates: Sequence[Row] = ()) -> Blade:
    """`propeller` needs blades, and may have hub_ratio, rake_deg, mean_line and, for a group, pitch_ratio."""

    def column(name: str, otherwise: Array | float = np.nan) -> Array:
        values = np.array([section.get(name) for section in sections], dtype=float)
        return values if np.isfinite(values).sum() > 1 else np.broadcast_to(otherwise, values.shape)

    x, chord = column("r_over_r"), column("chord_over_d")
    pitch = column("pitch_over_d", column("pitch_factor") * propeller.get("pitch_ratio", np.nan))
    thickness = column("thickness_over_d", np.where(chord > 0, column("thickness_over_chord") * chord, np.nan))
    skewed = mid_chord_from_skew(x, pitch, column("skew_deg", 0.0))
    ahead = column("leading_edge_over_d")
    mid_chord = chord / 2 - ahead if np.isfinite(ahead).any() else skewed
    rake = column("rake_over_d", np.tan(np.radians(propeller.get("rake_deg") or 0.0)) * x / 2)
    mean_line = propeller.get("mean_line") or USUAL_MEAN_LINE
    if ordinates:
        forms = [_forms(s, [o for o in ordinates if o["r_over_r"] == s["r_over_r"]]) for s in sections]
        middle, form = np.moveaxis(np.array(forms), 1, 0)
        camber = middle * (thickness / np.where(chord > 0, chord, np.nan))[:, None]
    else:
        greatest = np.where(chord > 0, column("camber_over_chord"), np.nan)
        camber = np.outer(greatest, shapes.mean_line(mean_line))
        form = np.tile(shapes.plain_thickness(), (len(x), 1))
    return Blade(
        blades=propeller["blades"],
        hub_ratio=propeller.get("hub_ratio") or x[0],
        mean_line=mean_line,
        r_over_r=x,
        chord=chord,
        pitch=pitch,
        thickness=thickness,
        mid_chord=mid_chord,
        rake=rake,
        camber=camber,
        thickness_form=form,
    )


def pitch_of(blade: Blade) -> float:
    """Return the pitch ratio at 0.7R."""
    return blade.at(np.array([0.7])).pitch.item()


def _forms(section: Row, ordinates: Sequence[Row]) -> tuple[Array, Array]:
    """Return the mean line and the thickness, both over the greatest thickness."""
    thickest = section.get("max_thickness_position")
    if not ordinates or thickest is None:
        return np.nan * shapes.STATIONS, np.nan * shapes.STATIONS
    position, backs, faces = np.array([[o["position"], o["back"], o["face"]] for o in ordinates], dtype=float).T
    back = shapes.from_ordinates(position, backs, thickest)
    if np.isfinite(faces).all():
        face = shapes.from_ordinates(position, faces, thickest)
    else:
        tail = section["trailing_edge_thickness"] or 0.0
        heights = (back[0] - (section["leading_edge_thickness"] or tail), back[-1] - tail)
        face = shapes.lifted_face(heights, (section["face_lift_leading"] or 0.0, section["face_lift_trailing"] or 0.0))
    return (back + face) / 2, back - face
